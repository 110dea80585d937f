"""The treatment of every record: its own, or that of its period."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.parse.dates import DAY
from pkreport.parse.visits import parse_visit, precedes_treatment
from pkreport.trial import arms, dates
from pkreport.trial.baselines import is_baseline
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.placing import BASELINE_LEAD, EXPOSURE, OCCURRENCES, RowPeriods, record_periods
from pkreport.wording import count


def record_treatments(dataset: Dataset, planned: bool = False) -> pd.Categorical:
    """Each record's own TRTA (with `planned`, TRTP), else its period's. Blank where unknown.

    A safety record whose TRTA is none of its subject's treatments, as after a change of dose,
    counts under its period's treatment, so that every table has the same subjects in each arm.
    """
    return dataset.remember(("treatments", planned), lambda inner: _treatments(inner, planned))


def stated_treatments(dataset: Dataset, name: str) -> pd.Categorical:
    """The dataset's own TRTA or TRTP, for a figure that names it.

    Only a record from before treatment, which names no arm, is given that of its period. So are
    all, if the column is blank throughout.
    """
    own, planned = dataset.categories(name), name == "TRTP"
    if dataset.study.subject_level() is None:
        return own
    _doubt_outdated(dataset, name, planned)
    if not (waiting := _awaits_treatment(dataset, own) | (own == "").all()).any():
        return own
    found = np.asarray(record_treatments(dataset.aside(), planned))
    return pd.Categorical(np.where(waiting, found, np.asarray(own)))


def unplaced(dataset: Dataset) -> np.ndarray:
    """The records that could be under any of several treatments, for want of a period."""
    blank = np.asarray(record_treatments(dataset) == "")
    if not blank.any():
        return blank
    return blank & (RowPeriods(dataset).over("treatment", "nunique") > 1).to_numpy()


def _treatments(dataset: Dataset, planned: bool) -> pd.Categorical:
    names = arms.planned_columns(dataset) if planned else arms.treatment_columns(dataset)
    name = next((one for one in names if dataset.holds(one) and not arms.by_period([one])), None)
    if dataset.study.subject_level() is None and not arms.by_period(names):
        return arms.texts(dataset, name)
    if dataset.study.subject_level() is None:
        return _from_own_periods(dataset, name, arms.by_period(names))
    column, periods = "planned" if planned else "treatment", RowPeriods(dataset, planned)
    own = arms.texts(dataset, name if name in ("TRTA", "TRTP") else None)
    known = pd.Index(sorted({"", *periods.table[column], *own.categories}), dtype="str")

    def codes(values: pd.Series | pd.Categorical) -> np.ndarray:
        values = pd.Categorical(values)
        return known.get_indexer(values.categories)[values.codes]

    mine = codes(own)
    given = {number: codes(periods.of(number, column)) for number in periods.numbers}
    stray = (mine > 0) & ~np.any([mine == values for values in given.values()], axis=0)
    if stray.any():
        stray &= _follows_subject(dataset, name, own, set(periods.table[column]))
    if name in ("TRTA", "TRTP"):
        _doubt_outdated(dataset, name, planned)
    if not ((mine == 0) | stray).any():
        return own
    period = record_periods(dataset).period
    found = np.where(periods.over(column, "nunique") == 1, codes(periods.over(column, "first")), 0)
    for number, values in given.items():
        found = np.where((period == number) & (values > 0), values, found)
    stray &= (found > 0) & (np.isnan(period) | (period <= periods.over("period", "max")))
    if stray.any() and (doubtful := stray & ~_awaits_treatment(dataset, own)).any():
        _doubt_strays(dataset, str(name), doubtful)
    chosen = np.where((mine == 0) | stray, found, mine)
    if not chosen.any() and name:  # ADSL gives no arm, though the dataset has one of its own.
        return dataset.categories(name)
    return pd.Categorical.from_codes(chosen, known).remove_unused_categories()


def _doubt_outdated(dataset: Dataset, name: str, planned: bool) -> None:
    """A TRTA that was copied from TRT01A goes on naming a treatment that the subject has left.

    So does a TRTP that was copied from TRT01P.
    """
    role = arms.role_by_layout(dataset)
    defined = name in dataset.study.plan.file.columns.get(dataset.name, {})
    if defined or role in (*EXPOSURE, "antibodies", "medications"):
        return
    with suppress(InputError, LeftOut):
        periods, own = RowPeriods(dataset, planned), dataset.categories(name)
        if len(periods.numbers) < 2:
            return
        taken, outdated = np.zeros((2, dataset.rows), dtype=bool)
        for number in periods.numbers:
            given = pd.Categorical(periods.of(number, "planned" if planned else "treatment"))
            surely, possibly = _since_period(dataset.aside(), periods, number)
            same = (own.codes == given.set_categories(own.categories).codes) & (own != "")
            outdated |= taken & (given != "") & surely
            outdated &= ~(same & possibly)  # A treatment may be taken again.
            taken |= same
        if outdated.any():
            blank = definition(dataset, name, '""')
            doubt(
                dataset,
                name,
                "treatment",
                reading=f"Records count under their own {name}, whatever their date.",
                evidence=f"In {count(int(outdated.sum()))} it is an earlier period's treatment, "
                "though the subject had begun the next.",
                otherwise=f"take each period's treatment with {blank}",
            )


def _since_period(
    dataset: Dataset, periods: RowPeriods, number: int
) -> tuple[np.ndarray, np.ndarray]:
    """The records that are surely of that period or a later one, and those that may be."""
    role = arms.role_by_layout(dataset)
    if role == "survival":  # The date of a time to an event is that of its outcome.
        since = record_periods(dataset).period >= number
        return since, since
    dated, lead = dates.starts(dataset), 0 if role in OCCURRENCES else BASELINE_LEAD
    day = np.floor(periods.of(number, "start").to_numpy() / DAY) * DAY
    return dated.start >= day + DAY, ~(dated.stop <= day - lead)


def _awaits_treatment(dataset: Dataset, own: pd.Categorical) -> np.ndarray:
    """Records from before treatment may rightly have a blank for it, or a word like Screening."""
    named = each(own, lambda name: precedes_treatment(name) or parse_visit(name).baseline)
    if not (unarmed := (named | (own == "")).astype(bool)).any():
        return unarmed
    seen = dataset.aside()
    days = dates.study_days(seen)
    return unarmed & (is_baseline(seen) | (days < 1) | (named & ~(days > 1)))


def _from_own_periods(
    dataset: Dataset, name: str | None, periods: dict[int, str]
) -> pd.Categorical:
    """With no ADSL, a dataset may carry TRT01A and TRT02A itself."""
    found = np.asarray(arms.texts(dataset, name), dtype=object)
    period = arms.stated_periods(dataset) if len(periods) > 1 else np.ones(dataset.rows)
    given = {number: np.asarray(dataset.categories(column)) for number, column in periods.items()}
    first = next(iter(given.values()))
    steady = np.all([(values == first) | (values == "") for values in given.values()], axis=0)
    for number, values in given.items():
        found = np.where((found == "") & ((period == number) | steady), values, found)
    return pd.Categorical(pd.array(found, dtype="str"))


def _follows_subject(
    dataset: Dataset, name: str | None, own: pd.Categorical, listed: set[str]
) -> np.ndarray:
    """The rows in which ADSL has the last word. PK follows the dose taken instead.

    So does a TRTA that the study file defines, or one that only has its own name for an arm.
    """
    role = arms.role_by_layout(dataset)
    if role in EXPOSURE or name in dataset.study.plan.file.columns.get(dataset.name, {}):
        return np.zeros(dataset.rows, dtype=bool)
    pairs = pd.DataFrame({"subject": dataset.subjects(), "name": own})[np.asarray(own != "")]
    pairs = pairs.drop_duplicates()
    changed = pairs["name"][pairs["subject"].duplicated(keep=False)]
    shared = not listed.isdisjoint(pairs["name"].unique())
    return (own.isin([*listed, *changed]) | (role == "events")) & shared


def _doubt_strays(dataset: Dataset, name: str, stray: np.ndarray) -> None:
    design, roster = dataset.study.plan.file.design, dataset.study.subject_level()
    subjects = len(set(dataset.subjects()[stray]))
    first = "TRT01A" if name == "TRTA" else "TRT01P"
    dataset.study.note(
        Reading(
            dataset.name,
            "treatment",
            f"Records count under the treatment that {roster.name if roster else 'ADSL'} gives "
            f"their subject, such as the starting dose, even where their {name} is another.",
            f"{name} is another in {count(int(stray.sum()))} of {count(subjects, 'subject')}.",
            f"design: {{groups: {first}}}",
            doubt=not (design and design.groups),
        )
    )
