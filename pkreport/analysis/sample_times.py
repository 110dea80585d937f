"""Concentration records on a time axis: their time, their dosing interval, and gaps in sampling."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.categories import shown_levels
from pkreport.analysis.sampling import is_predose
from pkreport.analysis.schedule import timepoint_column
from pkreport.analysis.slice import Slice
from pkreport.columns import constant
from pkreport.parse.numbers import number_text
from pkreport.parse.windows import hours_per
from pkreport.trial import dosing
from pkreport.trial.results import definitions
from pkreport.trial.units import column_units, common_unit, convert, unit_column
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
    if time == "ARRLT" and not records.dataset.has(time) and records.dataset.has("NRRLT"):
        columns = [time, "NRRLT"]  # Some samples may lack the clock times that it comes from.
    if not columns:
        message = (
            f"{records.dataset.name} has no {'' if actual else 'nominal '}time "
            f"({' or '.join(wanted)}). "
            f"Name a column here, or define one, as in `columns: {{{records.dataset.name.lower()}: "
            f"{{{nominal}: {'TIME' if actual else 'round(TIME, 0.5)'}}}}}`."
        )
        raise records.scope.error("time", message)
    times = _in_one_unit(records, columns[0])
    if len(columns) > 1 and (lacking := times.isna() & records.numbers(columns[1]).notna()).any():
        times, stand_ins = times.fillna(_in_one_unit(records, columns[1])), times.index[lacking]
        records = records.noting(lambda rows: _describe_stand_ins(rows.index.isin(stand_ins).sum()))
    records = records.assign(time=times)
    records = records.drop(times.isna(), "no time")
    if not actual:
        records = _merge_times(records)
    blank = constant("", len(records.frame))
    intervals = shown_levels(records, interval, "interval")[0] if interval else blank
    return records.assign(category=intervals), columns[0]


def _in_one_unit(records: Slice, column: str) -> pd.Series:
    """Times in the unit that most of the dataset's records have."""
    times = records.numbers(column, "time")
    units = column_units(records.dataset, column)[times.index]
    return pd.Series(convert(times, units, _stated_unit(records, column)), times.index)


def _stated_unit(records: Slice, column: str) -> str:
    with records.scope.at(records.key("time")):
        return common_unit(records.dataset, column)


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
    if stated := _stated_unit(records, column):
        return _UNITS.get(hours_per(stated) or 0, stated)
    dataset = records.dataset
    return "" if unit_column(dataset, column) or column in definitions(dataset) else "h"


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
    nominal = dosing.SINCE_FIRST[0]
    frame["nominal"] = _in_one_unit(records, nominal) if dataset.has(nominal) else frame["time"]
    if (planned := dosing.dose_times(dataset)) is not None:
        frame["dose"] = planned[frame.index]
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
