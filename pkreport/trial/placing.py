"""The period of every record, by one rule for all datasets."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.model.reading import Reading
from pkreport.parse.dates import DAY
from pkreport.parse.visits import follows_treatment, parse_visit, precedes_treatment, split_period
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import arms, dates, standard
from pkreport.trial.baselines import is_baseline
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import is_yes
from pkreport.trial.periods import subject_periods
from pkreport.trial.units import days_in, record_units

OCCURRENCES = ("events", "medications", "history", "disposition", "doses")
EXPOSURE = ("concentrations", "parameters", "doses")
_PERIOD_FLAG = re.compile(r"(TRTEM|TREM|ONTRT?|TEAE)\d+FL")
BASELINE_LEAD = 7 * DAY
"""How long before its first dose a period's baseline may be taken."""


@dataclass(frozen=True)
class Placed:
    """An array for each field, over all the rows of a dataset."""

    period: np.ndarray
    """The period whose treatment the record counts under. NaN where nothing tells."""
    follow_up: np.ndarray
    """Where the record lies after the subject's last period, which `period` then names."""


class RowPeriods:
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
    periods = RowPeriods(dataset)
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
    if (beyond := period > last).any():
        for name in filter(dataset.shows, ("APERIODC", "APHASE", "EPOCH")):
            after = after | (beyond & each(dataset.categories(name), follows_treatment))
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


def _by_origin(dataset: Dataset, periods: RowPeriods) -> np.ndarray:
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
    if not _holds_times(dataset) or len((periods := RowPeriods(dataset)).numbers) < 2:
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
    periods, period = RowPeriods(dataset), record_periods(dataset).period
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


def _by_date(dataset: Dataset, periods: RowPeriods, moments: dates.Moments) -> np.ndarray:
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
    if arms.role_by_layout(dataset) in OCCURRENCES:
        return lead, np.zeros(dataset.rows, dtype=bool)
    timepoints = arms.texts(dataset, arms.own_column(dataset, standard.TIMEPOINT))
    visits = arms.texts(dataset, arms.own_column(dataset, standard.VISIT))
    days = each(visits, lambda name: parse_visit(name).days or 0)
    timed = np.asarray(timepoints != "") | (arms.role_by_layout(dataset) in EXPOSURE)
    lead[each(timepoints, lambda text: parse_timepoint(text).predose)] = 0
    if dataset.shows("NRRLT") and is_number(hours := dataset.values("NRRLT")):
        lead[hours <= 0] = 0
        late = (hours >= 24).to_numpy() & ~dates.starts(dataset).timed
    else:
        late = np.zeros(dataset.rows, dtype=bool)
    baseline = is_baseline(dataset)
    lead[baseline | (days < 0)] = BASELINE_LEAD
    lead[each(visits, precedes_treatment) & ~baseline] = np.nan
    # The first period's baseline may lie within a week of the second period too.
    first = np.floor(dates.first_dose(dataset).start / DAY)
    lead[dates.starts(dataset).date <= first] = np.nan
    return lead, late | ((days > 1) & ~timed)


def _by_treatment(dataset: Dataset, periods: RowPeriods) -> np.ndarray:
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


def marks_period(dataset: Dataset, name: str) -> bool:
    """Whether it is a flag such as TRTEM01FL that marks the records of one period of several."""
    if not (_PERIOD_FLAG.fullmatch(name) and dataset.holds(name)):
        return False
    periods = pd.Series(record_periods(dataset).period)
    return periods[is_yes(dataset.categories(name))].nunique() == 1 < periods.nunique()
