"""Concentration records on a time axis: their time, their dosing interval, and gaps in sampling."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.categories import shown_levels
from pkreport.analysis.sampling import is_predose
from pkreport.analysis.schedule import timepoint_column
from pkreport.analysis.slice import Slice
from pkreport.columns import constant, present
from pkreport.parse.numbers import number_text
from pkreport.parse.windows import hours_per
from pkreport.wording import count

_UNITS = {1 / 60: "min", 1.0: "h", 24.0: "days", 168.0: "weeks"}


def derive_times(
    records: Slice, time: str | None, interval: str | None, actual: bool
) -> tuple[Slice, str]:
    """Adds `time`, `category` (the dosing interval) and, unless `actual`, `timepoint`.

    Time runs from the first dose, or with an `interval` from the last. An actual time gives way
    to the nominal one where it is missing. Also returns the column that the time came from.
    """
    nominal, measured = ("NRRLT", "ARRLT") if interval else ("NFRLT", "AFRLT")
    wanted = [time] if time else [measured, nominal] if actual else [nominal]
    columns = wanted if time else list(filter(records.dataset.has, wanted))
    if not columns:
        message = (
            f"{records.dataset.name} has no {'' if actual else 'nominal '}time "
            f"({' or '.join(wanted)}). "
            f"Name a column here, or define one, as in `columns: {{{records.dataset.name.lower()}: "
            f"{{{nominal}: {'TIME' if actual else 'round(TIME, 0.5)'}}}}}`."
        )
        raise records.scope.error("time", message)
    times = records.numbers(columns[0], "time")
    if len(columns) > 1 and (lacking := times.isna() & records.numbers(columns[1]).notna()).any():
        times, stand_ins = times.fillna(records.numbers(columns[1])), times.index[lacking]
        records = records.noting(lambda rows: _describe_stand_ins(rows.index.isin(stand_ins).sum()))
    records = records.assign(time=times)
    records = records.drop(times.isna(), "no time")
    if not actual:
        records = _merge_times(records)
    blank = constant("", len(records.frame))
    intervals = shown_levels(records, interval, "interval")[0] if interval else blank
    return records.assign(category=intervals), columns[0]


def _describe_stand_ins(number: int) -> str:
    text = f"Drawn at nominal time, having no actual time: {count(number, 'sample')}."
    return text if number else ""


def _merge_times(records: Slice) -> Slice:
    """Nominal times that are equal to nine decimals are one, spelled as the shortest of them."""
    codes, distinct = pd.factorize(records.frame["time"], sort=True)
    spelled = pd.DataFrame({"time": distinct, "text": number_text(distinct.to_numpy())})
    merged = spelled["time"].round(9).factorize()[0]
    chosen = spelled.loc[spelled["text"].str.len().groupby(merged).idxmin()]
    records = records.assign(time=chosen["time"].to_numpy()[merged[codes]])
    return records.assign(timepoint=pd.Categorical.from_codes(merged[codes], chosen["text"]))


def time_unit(records: Slice, column: str) -> str:
    """The unit of one of ADaM's relative times, which is hours unless the data say otherwise."""
    if column[1:] not in ("FRLT", "RRLT"):
        return ""
    holder = records.dataset.first((f"{column[1:]}U", "FRLTU", "RRLTU"))
    stated = [name for name in present(records.categories(holder)) if name] if holder else []
    if len({hours_per(name) for name in stated}) > 1:
        message = (
            f"{holder} holds {' and '.join(stated)}. Convert the times to one unit in `columns`."
        )
        raise records.scope.error("time", message)
    if not stated:
        return (
            "h"
            if holder is None
            and column not in records.scope.plan.file.columns.get(records.dataset.name, {})
            else ""
        )
    return _UNITS.get(hours_per(stated[0]) or 0, stated[0])


def describe_time(records: Slice, column: str) -> tuple[str, str]:
    """A column of times in words, and its unit."""
    if column[1:] not in ("FRLT", "RRLT"):
        return records.dataset.column(column).label or str(column), ""
    origin = "first" if "FRLT" in column else "last"
    label = f"{'Actual' if column[0] == 'A' else 'Nominal'} time since {origin} dose"
    return label, time_unit(records, column)


def derive_doses(records: Slice) -> Slice:
    """Adds what `find_breaks` needs: `nominal` time, that of the reference `dose`, and `trough`."""
    dataset, frame = records.dataset, records.frame
    column = timepoint_column(records)
    texts = records.categories(column) if column else constant("", len(frame))
    frame["trough"] = is_predose(records, texts)
    frame["nominal"] = records.numbers("NFRLT") if dataset.has("NFRLT") else frame["time"]
    if dataset.has("NFRLT") and dataset.has("NRRLT"):
        frame["dose"] = (frame["nominal"] - records.numbers("NRRLT")).round(6)
    else:  # A predose sample marks a dose, to which the samples after it belong.
        doses = np.unique(np.append(frame["nominal"][frame["trough"]], 0))
        latest = np.searchsorted(doses, frame["nominal"], side="right") - 1
        frame["dose"] = doses[np.maximum(latest, 0)]
    return records.with_frame(frame)


def find_breaks(points: pd.DataFrame, line: np.ndarray, tau: float | None) -> np.ndarray:
    """Which of the points, in order of line and time, start a new stretch of their line.

    A line that crossed unsampled doses would show a steady fall where there were peaks. Without
    `tau`, the dosing interval, it goes on to the next dose only if sampling covered most of the
    way. Troughs alone are always joined.
    """
    starts = np.append(True, line[1:] != line[:-1])[: len(line)]
    if points["trough"].all():
        return starts
    before = points[["nominal", "dose", "trough"]].shift()
    step = points["dose"] - before["dose"]
    if tau is None:
        sampled = points["dose"] - before["nominal"] < before["nominal"] - before["dose"]
    else:
        sampled = (step <= tau * 1.001) & (before["nominal"] > before["dose"])
    return starts | ((step > 0) & ~sampled).to_numpy()
