"""When a sample was planned, and how early or late it was drawn."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pkreport.columns import each, present
from pkreport.parse.windows import counts_from_end, hours_per, parse_timepoint
from pkreport.stats.rounding import above
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.results import read_numbers
from pkreport.trial.units import unit_column
from pkreport.wording import listed

Windows = Mapping[str, tuple[float, float]]


def read_hours(dataset: Dataset, rows: pd.Index, column: str) -> np.ndarray:
    """A relative time in hours, converted by RRLTU or FRLTU where the data have those."""
    values = read_numbers(dataset, column)[rows]
    holder = unit_column(dataset, column) or dataset.first(["RRLTU"])
    if holder is None:
        return values
    units = dataset.categories(holder)[rows]
    stated = [name for name in present(units) if name]
    if unknown := [name for name in stated if hours_per(name) is None]:
        raise ColumnError(
            f"{holder} holds {listed(unknown)}, which is no unit of time. Replace it in `columns`."
        )
    usual = stated[0] if len(stated) == 1 else "h"
    return values * each(units, lambda name: hours_per(name or usual) or np.nan)


def find_predose(dataset: Dataset, rows: pd.Index, timepoints: pd.Categorical) -> np.ndarray:
    """The text says predose or trough; or it states no time, and NRRLT is not above zero."""
    said = each(timepoints, lambda text: parse_timepoint(text).predose)
    if not dataset.has("NRRLT"):
        return said
    later = each(timepoints, lambda text: (parse_timepoint(text).high or 0) > 0)
    return said | (~later & (read_numbers(dataset, "NRRLT")[rows] <= 0))


def find_windows(
    dataset: Dataset, timepoints: pd.Series, windows: Windows, time: str | None
) -> pd.DataFrame:
    """For each row: `predose`; its window `low` to `high`; its `time`; and whether `outside`.

    All are in hours. The window comes from `windows`, else a range in the timepoint's text, else
    NRRLT, else a single time in the text. A single time has no width to lie outside of,
    and a range after the end of an infusion counts as one, since that end is not known.
    """
    rows = timepoints.index
    given = {text.casefold(): window for text, window in windows.items()}

    def stated(text: str) -> tuple[float | None, float | None]:
        parsed, tail = parse_timepoint(text), text.rpartition(":")[2].strip()
        return given.get(text.casefold()) or given.get(tail.casefold()) or (parsed.low, parsed.high)

    low = each(timepoints, lambda text: stated(text)[0]).astype(float)
    high = each(timepoints, lambda text: stated(text)[1]).astype(float)
    declared = each(timepoints, lambda text: text.casefold() in given).astype(bool)
    shifted = each(timepoints, counts_from_end).astype(bool) & ~declared
    low, high = np.where(shifted, [(low + high) / 2] * 2, [low, high])
    if dataset.has("NRRLT"):
        nominal = read_hours(dataset, rows, "NRRLT")
        single = ~(low < high) & ~declared & ~np.isnan(nominal)
        low, high = np.where(single, nominal, low), np.where(single, nominal, high)
    predose = find_predose(dataset, rows, timepoints.array) & ~(declared & (high > 0))
    actual = read_hours(dataset, rows, time) if time else np.full(len(low), np.nan)
    outside = ~predose & (low < high) & (above(low, actual) | above(actual, high))
    columns = {"predose": predose, "low": low, "high": high, "time": actual, "outside": outside}
    return pd.DataFrame(columns, rows)
