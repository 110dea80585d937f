"""The period and the treatment of every record, by one rule for all datasets."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.parse.dates import DAY
from pkreport.parse.visits import follows_treatment, parse_visit, precedes_treatment, split_period
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import arms, dates, standard
from pkreport.trial.baselines import is_baseline
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.flags import is_yes
from pkreport.trial.periods import subject_periods
from pkreport.trial.units import days_in, record_units
from pkreport.wording import count

_OCCURRENCES = ("events", "medications", "history", "disposition", "doses")
_EXPOSURE = ("concentrations", "parameters", "doses")
_BASELINE_LEAD = 7 * DAY
"""How long before its first dose a period's baseline may be taken."""


@dataclass(frozen=True)
class Placed:
    """An array for each field, over all the rows of a dataset."""

    period: np.ndarray
    """The period whose treatment the record counts under. NaN where nothing tells."""
    follow_up: np.ndarray
    """Where the record lies after the subject's last period, which `period` then names."""


class _Periods:
    """The subjects' periods, looked up for each row of a dataset."""

    def __init__(self, dataset: Dataset, planned: bool = False) -> None:
        self.table = subject_periods(dataset.study, planned)
        self.numbers = np.unique(self.table["period"]).tolist()
        self._subjects = dataset.subjects()

    def of(self, period: int, column: str) -> pd.Series:
        """That period's value for each row's subject, and NaN where the subject lacks it."""
        values = self.table[self.table["period"] == period].set_index("subject")[column]
        return self._spread(values)

    def over(self, column: str, how: str) -> pd.Series:
        return self._spread(self.table.groupby("subject")[column].agg(how))

    def _spread(self, values: pd.Series) -> pd.Series:
        known = values.reindex(self._subjects.categories)
        if not pd.api.types.is_numeric_dtype(known):
            known = known.fillna("").astype("category")
        return known.take(self._subjects.codes).reset_index(drop=True)


def record_periods(dataset: Dataset) -> Placed:
    """By APERIOD or the visit's name, else by date and time, else by the record's own treatment.

    Only a record before the first dose falls to the first period.
    """
    return dataset.remember("periods", _place)


def _place(dataset: Dataset) -> Placed:
    periods = _Periods(dataset)
    period = arms.stated_periods(dataset)
    follow_up = np.zeros(dataset.rows, dtype=bool)
    first, last = (periods.over("period", how).to_numpy(float) for how in ("min", "max"))
    if len(periods.numbers) < 2:
        return Placed(np.where(np.isnan(period), np.nan_to_num(first, nan=1), period), follow_up)

    def fill(found: np.ndarray, how: str = "") -> None:
        nonlocal period
        if how and (np.isnan(period) & ~np.isnan(found) & (first < last)).any():
            dataset.study.note(Reading(dataset.name, "periods", f"A record with no period {how}."))
        period = np.where(np.isnan(period), found, period)

    visits = arms.texts(dataset, arms.own_column(dataset, standard.VISIT))
    after = each(visits, follows_treatment)
    # Some sponsors number screening as period 0, and follow-up as one more than the last.
    period = np.where(period < 1, first, np.where(after & (period > last), np.nan, period))
    if declared := _declared_baselines(dataset):  # A period's baseline may be taken before it.
        opened = each(arms.texts(dataset, "BASETYPE"), lambda text: declared.get(text, np.nan))
        period = np.where(is_baseline(dataset) & ~np.isnan(opened), opened, period)
    if np.isnan(period).any() and _holds_times(dataset):
        fill(_by_origin(dataset, periods), "is of the one in which its time to event began")
    if np.isnan(period).any():
        fill(_by_baseline_type(dataset), "is of the one that its BASETYPE names")
        follow_up = np.isnan(period) & after
        moments = _moments(dataset)
        dated = _by_date(dataset, periods, moments)
        ended = periods.over("end", "max").to_numpy(float)
        closed = periods.over("end", "count") == periods.over("end", "size")
        follow_up |= np.isnan(period) & closed.to_numpy() & (moments.start >= ended)
        fill(
            np.where(follow_up, last, np.nan),
            "that lies after the last is follow-up, and counts under the last treatment taken",
        )
        fill(dated, "is of the last one that had begun by its date and time")
        fill(_by_treatment(dataset, periods), "is of the one in which its treatment was given")
        fill(np.where((first == last) | _precedes_dosing(dataset, visits), first, np.nan))
    return Placed(period, follow_up)


def _holds_times(dataset: Dataset) -> bool:
    return arms.role_by_layout(dataset) == "survival"


def _by_origin(dataset: Dataset, periods: _Periods) -> np.ndarray:
    """ADT is the outcome, and to go by it would leave an early period only the early events.

    Without STARTDT, a subject's only time began in the first period that any of its kind ended in.
    """
    began = _by_date(dataset, periods, dates.read_moments(dataset, "STARTDT"))
    times = _subject_parameters(dataset)
    ended = pd.Series(_by_date(dataset, periods, _moments(dataset)))
    earliest = ended.groupby(times["code"]).transform("min").to_numpy(float)
    earliest = np.where(np.isnan(earliest), _by_treatment(dataset, periods), earliest)
    earliest = np.fmax(earliest, periods.over("period", "min").to_numpy(float))
    repeated = times.duplicated().groupby(times["code"]).transform("any").to_numpy()
    return np.where(np.isnan(began) & ~repeated, earliest, began)


def _subject_parameters(dataset: Dataset) -> pd.DataFrame:
    codes = arms.texts(dataset, arms.own_column(dataset, standard.PARAM_CODE))
    return pd.DataFrame({"subject": dataset.subjects(), "code": codes})


def outlasts_period(dataset: Dataset) -> np.ndarray:
    """The times to events that end after the day on which a later period than their own began."""
    later = np.zeros(dataset.rows, dtype=bool)
    if not _holds_times(dataset) or len((periods := _Periods(dataset)).numbers) < 2:
        return later
    period, ended = record_periods(dataset).period, _moments(dataset).date
    if dataset.shows(standard.VALUE) and is_number(times := dataset.values(standard.VALUE)):
        # A time in weeks or months is longer than as many days, so this errs on the early side.
        began = dates.read_moments(dataset, "STARTDT").otherwise(dates.first_dose(dataset)).date
        in_days = each(record_units(dataset), lambda unit: (days_in(unit) or 0) >= 1)
        ended = np.where(np.isnan(ended) & in_days, began + times.to_numpy() - 1, ended)
    for number in periods.numbers[1:]:
        later |= (period < number) & (ended > periods.of(number, "start").to_numpy() // DAY)
    return later


def spans_study(dataset: Dataset) -> bool:
    """Whether it holds one time to each event for each subject, which runs across the periods."""
    return bool(
        outlasts_period(dataset).any() and not _subject_parameters(dataset).duplicated().any()
    )


def days_into_period(dataset: Dataset) -> np.ndarray:
    """0 on the first day of the record's period. NaN where either date is unknown."""
    periods, period = _Periods(dataset), record_periods(dataset).period
    start = np.full(dataset.rows, np.nan)
    for number in periods.numbers:
        start = np.where(period == number, periods.of(number, "start"), start)
    return _moments(dataset).date - np.floor(start / DAY)


def _declared_baselines(dataset: Dataset) -> dict[str, float]:
    design = dataset.study.plan.file.design
    if not (design and isinstance(design.periods, dict) and dataset.shows("BASETYPE")):
        return {}
    return {one.baseline: float(number) for number, one in design.periods.items() if one.baseline}


def _by_baseline_type(dataset: Dataset) -> np.ndarray:
    """Such as PERIOD 2. The first period's baseline may serve the later ones too."""
    declared = _declared_baselines(dataset)
    types = arms.texts(dataset, arms.own_column(dataset, ["BASETYPE"]))
    named = each(types, lambda text: declared.get(text) or float(split_period(text)[0] or "nan"))
    return np.where(named > 1, named, np.nan)


def _moments(dataset: Dataset) -> dates.Moments:
    """Each record's date and time, or else the date of its study day."""
    moments = dates.starts(dataset)
    if moments.known.all() or not any(map(dataset.shows, dates.START_DAYS)):
        return moments
    days = dates.study_days(dataset)
    start = (dates.first_dose(dataset).date + days - (days > 0)) * DAY
    return moments.otherwise(dates.Moments(start, start + DAY))


def _by_date(dataset: Dataset, periods: _Periods, moments: dates.Moments) -> np.ndarray:
    """The last period that had begun. A partial date that spans a period's start tells nothing."""
    found = np.where(moments.known, periods.over("period", "min"), np.nan)
    if not moments.known.any():
        return found
    lead, earlier = _measurement_rules(dataset)
    partial = moments.stop - moments.start > DAY
    undecided = np.zeros(dataset.rows, dtype=bool)
    for number in periods.numbers[1:]:
        entered = periods.of(number, "period").notna().to_numpy()
        start, start_by = (periods.of(number, name).to_numpy() for name in ("start", "start_by"))
        day = np.floor(start / DAY) * DAY
        overlaps = (moments.stop > start) & (moments.start < start_by)
        begun = (moments.start >= start_by) | (overlaps & ~partial & ~earlier)
        begun |= ~partial & (moments.start >= day - lead)
        undecided = ~begun & (undecided | (entered & np.isnan(start)) | (overlaps & partial))
        found = np.where(begun, number, found)
    return np.where(undecided, np.nan, found)


def _measurement_rules(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """How long before a period's first day a record may belong to it; and which ones close one.

    A predose sample belongs to that day's dose, and a baseline to the period that it opens. A
    visit such as Week 12, on the day that the next period begins, ends the period before.
    """
    lead = np.full(dataset.rows, np.nan)
    if arms.role_by_layout(dataset) in _OCCURRENCES:
        return lead, np.zeros(dataset.rows, dtype=bool)
    timepoints = arms.texts(dataset, arms.own_column(dataset, standard.TIMEPOINT))
    visits = arms.texts(dataset, arms.own_column(dataset, standard.VISIT))
    days = each(visits, lambda name: parse_visit(name).days or 0)
    timed = np.asarray(timepoints != "") | (arms.role_by_layout(dataset) in _EXPOSURE)
    lead[each(timepoints, lambda text: parse_timepoint(text).predose)] = 0
    if dataset.shows("NRRLT") and is_number(hours := dataset.values("NRRLT")):
        lead[hours <= 0] = 0
        late = (hours >= 24).to_numpy() & ~dates.starts(dataset).timed
    else:
        late = np.zeros(dataset.rows, dtype=bool)
    baseline = is_baseline(dataset)
    lead[baseline | (days < 0)] = _BASELINE_LEAD
    lead[each(visits, precedes_treatment) & ~baseline] = np.nan
    # The first period's baseline may lie within a week of the second period too.
    first = np.floor(dates.first_dose(dataset).start / DAY)
    lead[dates.starts(dataset).date <= first] = np.nan
    return lead, late | ((days > 1) & ~timed)


def _by_treatment(dataset: Dataset, periods: _Periods) -> np.ndarray:
    found = np.full(dataset.rows, np.nan)
    for name, column in (("TRTA", "treatment"), ("TRTP", "planned")):
        if not dataset.shows(name):
            continue
        own = np.asarray(dataset.categories(name))
        hits = [(own != "") & (own == np.asarray(periods.of(n, column))) for n in periods.numbers]
        sole = np.isnan(found) & (np.sum(hits, axis=0) == 1)
        found = np.where(sole, np.take(periods.numbers, np.argmax(hits, axis=0)), found)
    return found


def _precedes_dosing(dataset: Dataset, visits: pd.Categorical) -> np.ndarray:
    """Undated records that their visit, their study day or TRTEMFL puts before the first dose."""
    early = each(visits, precedes_treatment) | (dates.study_days(dataset) < 1)
    early |= dates.starts(dataset).before(dates.first_dose(dataset))
    codes = arms.texts(dataset, arms.own_column(dataset, standard.PARAM_CODE))
    cells = pd.DataFrame({"subject": dataset.subjects(), "visit": visits, "code": codes})
    once = ~cells.duplicated(keep=False).to_numpy()
    early |= each(visits, lambda name: name.casefold() == "baseline") & once
    if dataset.shows("TRTEMFL"):
        flags = is_yes(dataset.categories("TRTEMFL"))
        early |= ~flags & flags.any()
    return early


def record_treatments(dataset: Dataset, planned: bool = False) -> pd.Categorical:
    """Each record's own TRTA (with `planned`, TRTP), else its period's. Blank where unknown.

    A safety record whose TRTA is none of its subject's treatments, as after a change of dose,
    counts under its period's treatment, so that every table has the same subjects in each arm.
    """
    return dataset.remember(("treatments", planned), lambda inner: _treatments(inner, planned))


def unplaced(dataset: Dataset) -> np.ndarray:
    """The records that could be under any of several treatments, for want of a period."""
    blank = np.asarray(record_treatments(dataset) == "")
    if not blank.any():
        return blank
    return blank & (_Periods(dataset).over("treatment", "nunique") > 1).to_numpy()


def _treatments(dataset: Dataset, planned: bool) -> pd.Categorical:
    names = arms.planned_columns(dataset) if planned else arms.treatment_columns(dataset)
    name = next((one for one in names if dataset.holds(one) and not arms.by_period([one])), None)
    if dataset.study.subject_level() is None and not arms.by_period(names):
        return arms.texts(dataset, name)
    if dataset.study.subject_level() is None:
        return _from_own_periods(dataset, name, arms.by_period(names))
    column, periods = "planned" if planned else "treatment", _Periods(dataset, planned)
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
    if name == "TRTA" and len(given) > 1:
        _doubt_outdated(dataset, periods, mine, given)
    if not ((mine == 0) | stray).any():
        return own
    period = record_periods(dataset).period
    found = np.where(periods.over(column, "nunique") == 1, codes(periods.over(column, "first")), 0)
    for number, values in given.items():
        found = np.where((period == number) & (values > 0), values, found)
    stray &= (found > 0) & (np.isnan(period) | (period <= periods.over("period", "max")))
    if stray.any():
        _doubt_strays(dataset, str(name), stray)
    chosen = np.where((mine == 0) | stray, found, mine)
    if not chosen.any() and name:  # ADSL gives no arm, though the dataset has one of its own.
        return dataset.categories(name)
    return pd.Categorical.from_codes(chosen, known).remove_unused_categories()


def _doubt_outdated(
    dataset: Dataset, periods: _Periods, mine: np.ndarray, given: dict[int, np.ndarray]
) -> None:
    """A TRTA that was copied from TRT01A goes on naming a treatment that the subject has left."""
    defined = "TRTA" in dataset.study.plan.file.columns.get(dataset.name, {})
    lasting = ("antibodies", "medications", "survival")
    if defined or arms.role_by_layout(dataset) in (*_EXPOSURE, *lasting):
        return
    with suppress(InputError, LeftOut):
        dated = dates.starts(dataset.aside())
        lead = 0 if arms.role_by_layout(dataset) in _OCCURRENCES else _BASELINE_LEAD
        taken, outdated = np.zeros((2, dataset.rows), dtype=bool)
        for number, values in given.items():
            day = np.floor(periods.of(number, "start").to_numpy() / DAY) * DAY
            same = (mine == values) & (mine > 0)
            outdated |= taken & (values > 0) & (dated.start >= day + DAY)
            outdated &= ~(same & ~(dated.stop <= day - lead))  # A treatment may be taken again.
            taken |= same
        if outdated.any():
            blank = definition(dataset, "TRTA", '""')
            doubt(
                dataset,
                "TRTA",
                "treatment",
                reading="Records count under their own TRTA, whatever their date.",
                evidence=f"In {count(int(outdated.sum()))} it is an earlier period's treatment, "
                "though the subject had begun the next.",
                otherwise=f"take each period's treatment with {blank}",
            )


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
    if role in _EXPOSURE or name in dataset.study.plan.file.columns.get(dataset.name, {}):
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
