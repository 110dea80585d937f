"""A subject's days on treatment and under observation: in the study, and in each period."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.model.reading import Reading
from pkreport.parse.dates import iso_text
from pkreport.trial import dates
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.endings import ONGOING
from pkreport.trial.meanings.meaning import Found, Meaning, lacking
from pkreport.trial.once import once
from pkreport.trial.periods import orders_of, subject_periods
from pkreport.trial.placing import record_periods
from pkreport.trial.results import read_numbers
from pkreport.trial.stay import DEATH_DATES, LAST_SEEN, Calendar, calendar_of, period_dates
from pkreport.wording import count

DURATIONS = ("TRTDURD", "TRTDUR")
_DOSE_TO_DOSE = "from the first dose to the last, both days counted"
_TO_CUT = "to DCUTDT for those still on treatment"


def _days_until(names: tuple[str, ...], dataset: Dataset) -> np.ndarray:
    return dates.read_moments(dataset, *names).date - dates.first_dose(dataset).date + 1


def _whole_duration(dataset: Dataset) -> Found:
    if name := dataset.first(DURATIONS):
        days, rule = read_numbers(dataset, name), name
        if np.isnan(days).any():
            dated = _days_until(dates.LAST_DOSE, dataset)
            if (filled := np.isnan(days) & (dated >= 1)).any():
                days, rule = np.where(filled, dated, days), f"{name}, else {_DOSE_TO_DOSE}"
        return _possible(dataset, name, days < 0, _with_ongoing(dataset, days, rule))
    if np.isnan(days := _days_until(dates.LAST_DOSE, dataset)).all() and dataset.rows:
        raise lacking(dataset, "TRTEDT")
    found = _with_ongoing(dataset, days, _DOSE_TO_DOSE)
    return _possible(dataset, dataset.first(dates.LAST_DOSE) or "TRTEDT", days < 1, found)


def _possible(dataset: Dataset, column: str, backwards: np.ndarray, found: Found) -> Found:
    """A slip in the year of one date would else move the mean of the whole arm."""
    if not backwards.any():
        return found
    subjects = count(dataset.subjects()[backwards].unique().size, "subject")
    doubt(
        dataset,
        column,
        "exposure",
        reading="A treatment that ends before it begins has no duration.",
        evidence=f"By {column}, that holds for {subjects}.",
        otherwise=f"Correct {column}",
    )
    return np.where(backwards, np.nan, found[0]), f"{found[1]}; not known where that is negative"


def days_treated_so_far(dataset: Dataset) -> tuple[np.ndarray, str]:
    """The days to the data cut of those still on treatment, and the column that says who is."""
    if not (dataset.has("DCUTDT") and (status := dataset.first(("EOTSTT", "EOSSTT")))):
        return np.full(dataset.rows, np.nan), ""
    ongoing = each(dataset.categories(status), lambda text: bool(ONGOING.fullmatch(text)))
    # At an interim cut, the status often lags behind the report of a death.
    days = _days_until(("DCUTDT",), dataset)
    days = np.where((lived := _days_until(DEATH_DATES, dataset)) < days, lived, days)
    return np.where(ongoing & (days > 0), days, np.nan), status


def _with_ongoing(dataset: Dataset, days: np.ndarray, rule: str) -> Found:
    """Those still on treatment have had it longest, so leaving them out understates exposure."""
    if not np.isnan(days).any():
        return days, rule
    to_cut, status = days_treated_so_far(dataset)
    if not (open_ended := np.isnan(days) & (to_cut > 0)).any():
        return days, rule
    reading = Reading(
        "",
        "exposure",
        "Subjects who are still on treatment count as treated until the data cut, DCUTDT.",
        f"{status} says that they are ongoing, and they have no duration of treatment.",
        "Give them a TRTDURD in `columns`.",
        doubt=True,
    )
    dataset.study.note(reading)
    died = (open_ended & (to_cut < _days_until(("DCUTDT",), dataset))).any()
    rule = f"{rule}; {_TO_CUT}" + ("; never past death" if died else "")
    return np.where(open_ended, to_cut, days), rule


def _whole_follow_up(dataset: Dataset) -> Found:
    days, used = np.full(dataset.rows, np.nan), []
    for name in filter(dataset.has, LAST_SEEN):
        found = _days_until((name,), dataset)
        used += [name] if (np.isnan(days) & ~np.isnan(found)).any() else []
        days = np.where(np.isnan(days), found, days)
    if not used and dataset.rows:
        raise lacking(dataset, LAST_SEEN[0])
    if "DCUTDT" in used:
        _doubt_leavers(dataset)
    _offer_cut(dataset, np.isnan(days))
    rule = f"from the first dose to {', else '.join(used)}, both days counted"
    if names := tuple(filter(dataset.has, DEATH_DATES)):
        lived = _days_until(names, dataset)
        if (shorter := (lived >= 1) & ~(days <= lived)).any():
            days, rule = np.where(shorter, lived, days), f"{rule}, and never past death"
    # A later date is a planned one, or from a search for survivors. Events end at the cut.
    cut = _days_until(("DCUTDT",), dataset)
    if (shorter := (cut >= 1) & (cut < days)).any():
        days, rule = np.where(shorter, cut, days), f"{rule}, but not past DCUTDT"
    return days, rule


def _offer_cut(dataset: Dataset, unended: np.ndarray) -> None:
    """Those who are still in the study have been in it longest, and often had no event."""
    if not (unended.any() and (status := dataset.first(("EOSSTT", "EOTSTT")))):
        return
    ongoing = each(dataset.categories(status), lambda text: bool(ONGOING.fullmatch(text)))
    if not (lost := unended & ongoing & dates.first_dose(dataset).known).any():
        return
    names = (*dates.FIRST_DOSE, *dates.LAST_DOSE, *LAST_SEEN, *DEATH_DATES)
    known = np.concatenate([dates.read_moments(dataset, name).date for name in names])
    # The last date is some subject's own, and so stays out of a build without subjects.
    shown = dataset.study.plan.subjects and not np.isnan(known).all()
    last = iso_text(np.array([np.nanmax(known)]), "date").iloc[0] if shown else "YYYY-MM-DD"
    subjects = count(len(set(dataset.subjects()[lost])), "subject")
    offer = definition(dataset.study.subject_level() or dataset, "DCUTDT", f'"{last}"')
    doubt(
        dataset,
        status,
        "follow-up",
        reading="Subjects who are still in the study have no time at risk, which overstates risks.",
        evidence=f"No date ends the follow-up of {subjects}."
        + (f" The subjects' last known date is {last}." if shown else ""),
        otherwise=f"Give the date of the data cut, as in {offer}",
    )


def _doubt_leavers(dataset: Dataset) -> None:
    """The data cut ends the follow-up only of those who are still in the study."""
    if not dataset.has("EOSSTT"):
        return
    left = each(dataset.categories("EOSSTT"), lambda text: bool(text and not ONGOING.match(text)))
    left = left & ~np.isnan(_days_until(("DCUTDT",), dataset))
    for name in filter(dataset.has, (*LAST_SEEN, *DEATH_DATES)):
        if name != "DCUTDT":
            left &= np.isnan(_days_until((name,), dataset))
    if left.any():
        doubt(
            dataset,
            "EOSSTT",
            "follow-up",
            reading="Subjects who left the study on no known date count as followed until the "
            "data cut, which overstates their time at risk.",
            evidence=f"By EOSSTT, that holds for {count(int(left.sum()), 'subject')}.",
            otherwise="Define EOSDT in `columns`",
        )


def _durations(roster: Dataset, calendar: Calendar) -> Found:
    stated = [f"TR{number:02}DURD" for number in calendar.numbers]
    blank = np.full(roster.rows, np.nan)
    days = np.column_stack([read_numbers(roster, n) if roster.has(n) else blank for n in stated])
    rule = "TRxxDURD, else " if any(map(roster.has, stated)) else ""
    rule += "from the first dose of each period to its last, both days counted"
    ends = period_dates(roster, calendar.numbers, "TR{:02}EDT")
    days = np.where(np.isnan(days), ends - calendar.dosed + 1, days)
    if (unended := (np.isnan(days) & calendar.last).any(axis=1)).any():
        whole = np.where(unended, _days_until(dates.LAST_DOSE, roster), 0)
        whole, rule = _with_ongoing(roster, whole, rule)
        days = np.where(np.isnan(days) & calendar.last, _of_last(roster, calendar, whole), days)
    closed = period_dates(roster, calendar.numbers, "AP{:02}EDT") - calendar.dosed + 1
    # Where other subjects have a last dose in the period, its end is no stand-in for one.
    guessed = calendar.entered & np.isnan(days) & ~np.isnan(closed) & np.isnan(ends).all(axis=0)
    if guessed.any():
        number = calendar.numbers[guessed.any(axis=0)][0]
        doubt(
            roster,
            f"AP{number:02}EDT",
            "exposure",
            reading="A treatment lasts to the end of its period, so any washout counts with it.",
            evidence=f"{roster.name} does not give the last dose of period {number}.",
            otherwise=f"Define TR{number:02}EDT in `columns`",
        )
        rule += "; to APxxEDT where no last dose is given"
    return np.where(guessed, closed, days), rule


def _follow_ups(roster: Dataset, calendar: Calendar) -> Found:
    """As events are placed: a washout belongs to the treatment before it."""
    stated = period_dates(roster, calendar.numbers, "AP{:02}EDT")
    ends = np.fmin(stated, calendar.next_start - 1)  # A day that two periods share is of the later.
    days, rule = ends - calendar.dosed + 1, "from the first dose of each period to "
    rule += "" if np.isnan(stated).all() else "APxxEDT, else to "
    rule += "the day before the next period, and in the last to the end of the study"
    if np.isnan(days[calendar.last]).any():
        with suppress(ColumnError):
            to_end = _of_last(roster, calendar, _whole_follow_up(roster)[0])
            days = np.where(calendar.last & np.isnan(days), to_end, days)
    for names in (DEATH_DATES, LAST_SEEN[:1]):
        until = _of_last(roster, calendar, _days_until(names, roster))
        days = np.where(calendar.last & (until >= 1) & (until < days), until, days)
    # For a subject who has not left, APxxEDT may be the day on which the period is due to end.
    staying = np.isnan(_days_until(LAST_SEEN[:1], roster))[:, np.newaxis]
    cut = _of_last(roster, calendar, _days_until(("DCUTDT",), roster))
    if (due := calendar.last & staying & ~np.isnan(stated) & (cut >= 1) & (cut < days)).any():
        days, rule = np.where(due, cut, days), f"{rule}, but not past DCUTDT"
    return days, f"{rule}, both days counted"


def _of_last(roster: Dataset, calendar: Calendar, whole: np.ndarray) -> np.ndarray:
    """Days since the study's first dose, as days since that of each period."""
    return (dates.first_dose(roster).date + whole)[:, np.newaxis] - calendar.dosed


@dataclass(frozen=True)
class _Time:
    whole: Callable[[Dataset], Found]
    by_period: Callable[[Dataset, Calendar], Found]
    end: str
    """The column that ends it in a period."""
    names: tuple[str, str]
    """What its first and last days are called."""


_TIMES = {
    "duration": _Time(_whole_duration, _durations, "TR{:02}EDT", ("first dose", "last dose")),
    "follow_up": _Time(_whole_follow_up, _follow_ups, "AP{:02}EDT", ("start", "end")),
}


@once
def days_by_period(roster: Dataset, rule: str) -> tuple[np.ndarray, str]:
    """As the arrays of its `Calendar`, with 0 in a period that the subject did not enter.

    Raises ColumnError if the data give the time of some period for nobody.
    """
    calendar, time = calendar_of(roster), _TIMES[rule]
    found, said = time.by_period(roster, calendar)
    days = np.where(calendar.entered, found, 0)
    several = calendar.entered.sum(axis=1) > 1
    for place, number in enumerate(calendar.numbers):
        own, end = calendar.entered[:, place] & several, time.end.format(number)
        begun = not np.isnan(calendar.dosed[own, place]).all()
        if own.any() and np.isnan(days[own, place]).all() and not (begun and roster.has(end)):
            absent = {} if begun else {time.names[0]: f"TR{number:02}SDT"}
            absent |= {} if roster.has(end) else {time.names[1]: end}
            raise ColumnError(
                f"subjects were treated in several periods, and {roster.name} does not give the "
                f"{' and '.join(absent)} of period {number}. "
                f"Define {' and '.join(absent.values())} in `columns`."
            )
    if (alone := calendar.entered & ~several[:, np.newaxis] & np.isnan(days)).any():
        with suppress(ColumnError):
            days = np.where(alone, time.whole(roster)[0][:, np.newaxis], days)
    if (backwards := calendar.entered & (days < 1)).any():
        column = time.end.format(calendar.numbers[backwards.any(axis=0)][0])
        said = _possible(roster, column, backwards.any(axis=1), (days[:, 0], said))[1]
    return np.where(backwards, np.nan, days), said


def _time_spent(rule: str, dataset: Dataset) -> Found:
    """A record has the time of its own period. In ADSL it is the sum of the subject's periods."""
    roster, table = dataset.study.subject_level(), subject_periods(dataset.study)
    if not table["subject"].duplicated().any():
        return _TIMES[rule].whole(dataset)
    try:
        if roster is None:
            raise ColumnError("subjects had several periods. Add ADSL with their dates.")
        days, said = days_by_period(roster, rule)
    except ColumnError:
        if any(len(set(order)) > 1 for order in orders_of(table).values()):
            raise
        return _TIMES[rule].whole(dataset)
    calendar, said = calendar_of(roster), f"{said}; periods that count together add up"
    if dataset.name == roster.name:
        total = np.where(calendar.entered.any(axis=1), days.sum(axis=1), np.nan)
        return total, said
    known = pd.DataFrame(np.where(calendar.entered, days, np.nan), roster.subjects().astype("str"))
    known = known[~known.index.duplicated()].reindex(dataset.subjects().astype("str"))
    own = record_periods(dataset).period[:, np.newaxis] == calendar.numbers
    return known.where(own).max(axis=1).to_numpy(), said


MEANINGS = {
    "duration": Meaning(
        "Duration of treatment (days)",
        partial(_time_spent, "duration"),
        final={
            _DOSE_TO_DOSE: f"The duration of treatment runs {_DOSE_TO_DOSE}.",
            _TO_CUT: "Subjects who are still on treatment count as treated until the data cut.",
        },
    ),
    "follow_up": Meaning("Follow-up (days)", partial(_time_spent, "follow_up")),
}
