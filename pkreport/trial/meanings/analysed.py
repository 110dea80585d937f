"""Which of a subject's records stands for a visit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.model.reading import Reading
from pkreport.trial import baselines, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import flagged, fold
from pkreport.trial.meanings.meaning import Found
from pkreport.trial.meanings.timing import timepoints
from pkreport.trial.pooled import studies_of
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.standard import FOR_ANALYSIS

_AVERAGES = ("average", "mean")
_SORTS = (*standard.POSITION, *standard.SPECIMEN, *standard.QUALIFIER, baselines.KIND, "APERIOD")
"""Records that differ in one of these do not compete for a visit."""
_MOSTLY = 2 / 3


def is_average(dataset: Dataset) -> np.ndarray:
    """The records that the dataset derived as the mean of replicates."""
    if not dataset.holds(standard.DERIVATION):
        return np.zeros(dataset.rows, dtype=bool)
    return each(dataset.categories(standard.DERIVATION), lambda kind: fold(kind) in _AVERAGES)


def analysed_records(dataset: Dataset) -> Found:
    """Of a subject's records at a visit and timepoint, those that the data put first."""
    derived, averaged = np.zeros(dataset.rows, dtype=bool), is_average(dataset)
    if dataset.holds(standard.DERIVATION):
        derived = each(dataset.categories(standard.DERIVATION), bool)
    params, visit = param_codes(dataset), dataset.first(standard.VISIT)
    sorts = map(dataset.categories, filter(dataset.holds, _SORTS))
    columns = [dataset.subjects(), params, *([dataset.categories(visit)] if visit else [])]
    columns += (values for values in sorts if len(set(values.categories) - {""}) > 1)
    # With as many rows as keys, pandas would take bare categoricals for one key's values.
    keys = [pd.Series(column) for column in columns]
    original, when = pd.Series(~derived), pd.Series(timepoints(dataset)[0])
    baseline, marked = baselines.is_baseline(dataset), np.zeros(dataset.rows, dtype=bool)
    if dataset.holds(FOR_ANALYSIS):
        marked = flagged(dataset, FOR_ANALYSIS)
    rank = pd.Series(1.0 + 2 * baseline + marked)
    usable = original | ~original.groupby(params).transform("any")
    # An average stands for its replicates. One across timepoints must be flagged above them.
    above = ~(rank <= rank.where(original).groupby(keys).transform("max"))
    usable |= averaged & (above | original.groupby([*keys, when]).transform("any"))
    rank += 0.5 * averaged
    passed_over, rule = _passed_over(marked, keys, studies_of(dataset))
    usable &= baseline | ~passed_over
    results = read_results(dataset, result_column(dataset))
    numberless = np.isnan(results.value)
    # A result such as `>500` stays where there is no other, so that a summary can tell of it.
    # One that is flagged stays in any case, and no other takes its place.
    ranks = pd.Series(np.where(numberless & ~marked, 0, rank))
    ranks = ranks.where(usable & (~numberless | marked | results.below | results.above))
    best = ranks.groupby([*keys, when]).transform("max")
    averages = "; an average stands for its replicates" if averaged.any() else ""
    return (ranks == best).to_numpy(), f"{rule}{averages}; no copies"


def _passed_over(
    marked: np.ndarray, keys: list[pd.Series], studies: pd.Series
) -> tuple[np.ndarray, str]:
    """The visits of a subject that the flag leaves out altogether, as after rescue therapy.

    `keys` are the subject, the parameter, and any visit and sorts of record. A flag that most
    subjects lack at a visit has another purpose, such as marking the worst value.
    """
    own = pd.Series(marked).groupby(keys).transform("any")
    in_use = own.groupby([studies, *keys[1:]]).transform("any")
    share = own.where(in_use).astype(float).groupby([studies, keys[1]]).transform("mean")
    passed_over = (in_use & ~own & (share > _MOSTLY)).to_numpy()
    rule = f"at each visit a subject's baseline, else their records with {FOR_ANALYSIS} = Y"
    lenient = (~own & ~passed_over).any()
    if passed_over.any() and lenient:
        return passed_over, f"{rule}, else all where the flag is not in use"
    return passed_over, f"{rule}, else all" if lenient else rule


def analysis_flag_passed_over(dataset: Dataset) -> None:
    """The flag marks one record a visit, and a search for the worst must see the others too."""
    if dataset.holds(FOR_ANALYSIS):
        dataset.column(FOR_ANALYSIS)
        reading = f"Tables of what came after baseline look at records without {FOR_ANALYSIS} too."
        setting = f'`where: {FOR_ANALYSIS} = "Y"` leaves them out.'
        dataset.study.note(Reading(dataset.name, "flags", reading, setting=setting))
