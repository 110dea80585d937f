"""Each record's baseline, and its change from that."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.trial import baselines, standard, units
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.matching import find_record
from pkreport.trial.meanings.analysed import is_average
from pkreport.trial.meanings.meaning import Found, lacking
from pkreport.trial.meanings.timing import occasions, shared_timepoints
from pkreport.trial.placing import record_periods
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.wording import count

CHANGES = {
    standard.CHANGE: (1, False),
    standard.PERCENT_CHANGE: (1, True),
    "TRIAL.CHANGE": (1, False),
    "TRIAL.FALL": (-1, False),
    "TRIAL.PERCENT_FALL": (-1, True),
}
"""Each with its sign, and whether it is in percent."""


def own_value(dataset: Dataset) -> Found:
    return read_results(dataset, result_column(dataset)).value, ""


def at_baseline(
    dataset: Dataset, values: np.ndarray, carried: np.ndarray | None, replicates: str = ""
) -> np.ndarray:
    """What each record carries of its baseline, else the value in the flagged record.

    `replicates` names the statistic that makes one value of several that are flagged together.
    """
    if carried is not None and not np.isnan(carried).all():
        return _from_averages(dataset, carried)
    if not len(flags := np.flatnonzero(baselines.is_baseline(dataset))):
        raise lacking(dataset, f"{standard.BASELINE_VALUE} or {baselines.FLAGS[0]}")
    kinds = baselines.baseline_kinds(dataset, record_periods(dataset).period)
    keys = [dataset.subjects(), param_codes(dataset), kinds]
    if replicates:
        flags, values = _join_replicates(dataset, flags, values, keys, replicates)
    rows, twice = find_record(keys, [key[flags] for key in keys])
    for apart in ((*standard.TIMEPOINT, *standard.POSITION), standard.PARAM_NAME, standard.UNIT):
        if twice.size and (name := dataset.first(apart)):
            keys.append(dataset.categories(name))
            rows, twice = find_record(keys, [key[flags] for key in keys])
    if twice.size:
        raise ColumnError(
            f"{dataset.name} flags several baselines of one parameter for a subject. "
            f"Define {standard.BASELINE_VALUE}, or a narrower {baselines.FLAGS[0]}, in `columns`."
        )
    return np.append(values[flags], np.nan)[rows]


def _join_replicates(
    dataset: Dataset, flags: np.ndarray, values: np.ndarray, keys: list[pd.Categorical], how: str
) -> tuple[np.ndarray, np.ndarray]:
    """The first of each set of flagged replicates, and the values with theirs joined."""
    own = [pd.Series(key[flags]) for key in keys]
    if not pd.DataFrame(dict(enumerate(own))).duplicated().any():
        return flags, values
    names = filter(None, map(dataset.first, (standard.PARAM_NAME, standard.UNIT)))
    apart = [occasions(dataset)[0], *map(dataset.categories, names)]
    sets = pd.Series(values[flags]).groupby([*own, *(pd.Series(key[flags]) for key in apart)])
    values = values.copy()
    values[flags] = sets.transform(how)
    return flags[sets.cumcount() == 0], values


def _from_averages(dataset: Dataset, carried: np.ndarray) -> np.ndarray:
    """Replicates often carry no baseline, and then have that of their average."""
    visit = dataset.first(standard.VISIT)
    if not visit or not (averaged := is_average(dataset)).any():
        return carried
    kinds = baselines.baseline_kinds(dataset, record_periods(dataset).period)
    keys = [dataset.subjects(), param_codes(dataset), kinds, dataset.categories(visit)]
    when, offered = shared_timepoints(dataset), pd.Series(carried).where(averaged)
    for values, by in ((offered, [*keys, when]), (offered.where(np.asarray(when == "")), keys)):
        alike = values.groupby([pd.Series(key) for key in by], dropna=False)
        found = alike.transform("max").where(alike.transform("nunique") == 1)
        carried = np.where(np.isnan(carried) & ~averaged, found, carried)
    return carried


def own_baseline(dataset: Dataset) -> Found:
    carried = baselines.baseline_values(dataset)
    found = at_baseline(dataset, own_value(dataset)[0], carried, replicates="mean")
    looked_up = carried is None or np.isnan(carried).all()
    return _in_own_unit(dataset, found) if looked_up else found, ""


def has_bounded_baseline(dataset: Dataset) -> np.ndarray:
    """The records that have no baseline because it is only known to be beyond a limit."""
    results = read_results(dataset, result_column(dataset))
    bounded = baselines.is_baseline(dataset) & results.only_bounded
    if not bounded.any():
        return bounded
    profiles = pd.Series(bounded).groupby([dataset.subjects().codes, param_codes(dataset).codes])
    return profiles.transform("any").to_numpy() & np.isnan(own_baseline(dataset)[0])


def _in_own_unit(dataset: Dataset, flagged: np.ndarray) -> np.ndarray:
    """The flagged record may be from another laboratory than the one that it is held against."""
    own = units.record_units(dataset)
    codes = at_baseline(dataset, own.codes.astype(float), None, replicates="first")
    codes = np.where(np.isnan(codes), own.codes, codes).astype(int)
    if (codes == own.codes).all():
        return flagged
    converted = units.convert(flagged, pd.Categorical.from_codes(codes, dtype=own.dtype), own)
    if lost := int((np.isnan(converted) & ~np.isnan(flagged)).sum()):
        doubt(
            dataset,
            result_column(dataset),
            "units",
            reading="A result has no baseline if the unit of that does not convert to its own.",
            evidence=f"That holds for {count(lost)}.",
            otherwise="Give the test one unit, by defining AVAL and AVALU in `columns`",
        )
    return converted


def change_to(dataset: Dataset, name: str, values: np.ndarray) -> np.ndarray:
    """What a change of that name in CHANGES would be, if the records had these values."""
    (sign, percent), start = CHANGES[name], np.asarray(own_baseline(dataset)[0])
    change = sign * (values - start)
    change = 100 * change / np.where(start > 0, start, np.nan) if percent else change
    return change.round(10) + 0.0


def own_change(name: str, dataset: Dataset) -> Found:
    return change_to(dataset, name, np.asarray(own_value(dataset)[0])), ""
