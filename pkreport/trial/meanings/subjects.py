"""A subject's time in the study, and how it ended."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, present
from pkreport.errors import LeftOut
from pkreport.model.reading import Reading
from pkreport.trial import dates
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import flagged
from pkreport.trial.meanings.meaning import Found, Meaning, first_of, lacking
from pkreport.trial.periods import orders_of, subject_periods
from pkreport.trial.results import read_numbers
from pkreport.trial.stay import DEATH_DATES, LAST_SEEN
from pkreport.wording import count, listed

DURATIONS = ("TRTDURD", "TRTDUR")
_FAILED = ("ARM", "TRT01P", "ARMNRS", "DCDECOD", "DCSREAS")
"""The columns in which a screen failure may be named."""
_REASONS = ("DCSREAS", "DCTREAS", "DCDECOD")
_SCREEN_FAILURE = re.compile(r"scr(ee)?n(ing)?.?fail", re.IGNORECASE)
_ONGOING = re.compile(
    r"((study|treatment) )?(on-?going|continuing)( .*)?|active|"
    r"((still|remains|currently) )?(on|in|receiving) (study|treatment|study (drug|treatment))",
    re.IGNORECASE,
)
_STOPPED = re.compile(
    r"discontinu|withdr[ae]w|terminat|stop|\boff\b|(not |in|non-?)complet|drop|early|prematur|lost|"
    r"death|died|dead|adverse|progress|decision|efficacy|protocol|complian|consent|fail|other",
    re.IGNORECASE,
)
_NOT_STOPPED = re.compile(rf"|(study |treatment )?complet.*|{_ONGOING.pattern}", re.IGNORECASE)


def _days_until(names: tuple[str, ...], dataset: Dataset) -> np.ndarray:
    return dates.read_moments(dataset, *names).date - dates.first_dose(dataset).date + 1


def _duration(dataset: Dataset) -> Found:
    _refuse_periods(dataset)
    if name := dataset.first(DURATIONS):
        days = read_numbers(dataset, name)
        return _possible(dataset, name, days < 0, _with_ongoing(dataset, days, name))
    if np.isnan(days := _days_until(dates.LAST_DOSE, dataset)).all() and dataset.rows:
        raise lacking(dataset, "TRTEDT")
    found = _with_ongoing(dataset, days, "from the first dose to the last, both days counted")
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


def _with_ongoing(dataset: Dataset, days: np.ndarray, rule: str) -> Found:
    """Those still on treatment have had it longest, so leaving them out understates exposure."""
    if not (np.isnan(days).any() and dataset.has("DCUTDT")):
        return days, rule
    if (status := dataset.first(("EOTSTT", "EOSSTT"))) is None:
        return days, rule
    ongoing = each(dataset.categories(status), lambda text: bool(_ONGOING.fullmatch(text)))
    to_cut = _days_until(("DCUTDT",), dataset)
    if not (open_ended := ongoing & np.isnan(days) & (to_cut > 0)).any():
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
    return np.where(open_ended, to_cut, days), f"{rule}; to DCUTDT for those still on treatment"


def _follow_up(dataset: Dataset) -> Found:
    _refuse_periods(dataset)
    days, used = np.full(dataset.rows, np.nan), []
    for name in filter(dataset.has, LAST_SEEN):
        found = _days_until((name,), dataset)
        used += [name] if (np.isnan(days) & ~np.isnan(found)).any() else []
        days = np.where(np.isnan(days), found, days)
    if not used and dataset.rows:
        raise lacking(dataset, LAST_SEEN[0])
    if "DCUTDT" in used:
        _doubt_leavers(dataset)
    rule = f"from the first dose to {', else '.join(used)}, both days counted"
    if names := tuple(filter(dataset.has, DEATH_DATES)):
        lived = _days_until(names, dataset)
        if (shorter := (lived >= 1) & ~(days <= lived)).any():
            return np.where(shorter, lived, days), f"{rule}, and never past death"
    return days, rule


def _doubt_leavers(dataset: Dataset) -> None:
    """The data cut ends the follow-up only of those who are still in the study."""
    if not dataset.has("EOSSTT"):
        return
    left = each(dataset.categories("EOSSTT"), lambda text: bool(text and not _ONGOING.match(text)))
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


def _refuse_periods(dataset: Dataset) -> None:
    if any(len(set(order)) > 1 for order in orders_of(subject_periods(dataset.study)).values()):
        raise ColumnError(
            "subjects were treated in several periods, so their time in the study is not that on "
            "one treatment. Define the time of one period in `columns`, and name that."
        )


def _died(dataset: Dataset) -> Found:
    signs = {"DTHFL = Y": flagged(dataset, "DTHFL")} if dataset.has("DTHFL") else {}
    if name := dataset.first(DEATH_DATES):
        signs[f"a date in {name}"] = np.asarray(dataset.categories(name) != "")
    for name in filter(dataset.has, _REASONS):
        said = each(dataset.categories(name), lambda text: text.casefold() in ("death", "died"))
        if (said & ~np.any([np.zeros(dataset.rows, bool), *signs.values()], axis=0)).any():
            signs[f"{name} says so"] = said
    if not signs:
        raise lacking(dataset, "DTHFL")
    return np.any(list(signs.values()), axis=0), ", or ".join(signs)


def _last_period(dataset: Dataset) -> Found:
    last = subject_periods(dataset.study).groupby("subject")["period"].max()
    return last.reindex(dataset.subjects().astype("str")).to_numpy(float), ""


def _screen_failure(dataset: Dataset) -> Found:
    failed, rules = np.zeros(dataset.rows, dtype=bool), []
    for name in filter(dataset.has, _FAILED):
        said = each(dataset.categories(name), lambda text: bool(_SCREEN_FAILURE.search(text)))
        rules += [f"{name} says so"] if (said & ~failed).any() else []
        failed |= said
    if dataset.has("SCRFFL"):
        failed |= flagged(dataset, "SCRFFL")
        rules.append("SCRFFL = Y")
    if dataset.has("SCRFDT"):
        failed |= np.asarray(dataset.categories("SCRFDT") != "")
        rules.append("SCRFDT has a date")
    return failed, ", or ".join(rules)


def _known_screen_failure(dataset: Dataset) -> Found:
    """Often only the arm marks them, and a blinded build that found none would say 0."""
    failed, rule = _screen_failure(dataset)
    unseen = dataset.study.plan.blind and not rule
    if unseen and np.isnan(dates.first_dose(dataset).date).any() and _hides_failures(dataset):
        raise LeftOut("Only the arm could tell who failed screening, and blinding hides it.")
    return failed, rule


def _hides_failures(dataset: Dataset) -> bool:
    return any(name in dataset.source.columns and not dataset.has(name) for name in _FAILED)


def _discontinued(dataset: Dataset) -> Found:
    """By the end of treatment where the data give that, and else by the end of the study."""
    statuses, name = first_of(("EOTSTT", "EOSSTT", "DCDECOD"), dataset)
    stopped = _has_stopped(statuses) & ~_screen_failure(dataset)[0]
    unclear = [text for text in present(statuses[stopped]) if not _STOPPED.search(text)]
    if unclear and name != "DCDECOD":  # That holds reasons, which may be anything.
        doubt(
            dataset,
            name,
            "disposition",
            reading=f"A subject counts as having stopped early where {name} is {listed(unclear)}.",
            evidence="That says neither completed, ongoing nor discontinued.",
            otherwise=f"Reword {name} in `columns`",
        )
    return stopped, f"{name} is neither completed nor ongoing"


def _has_stopped(statuses: np.ndarray | pd.Categorical) -> np.ndarray:
    return each(pd.Categorical(statuses), lambda text: not _NOT_STOPPED.fullmatch(text))


def _left(reason: str, status_names: tuple[str, ...], dataset: Dataset) -> Found:
    """Everyone who should have a reason, so that the reasons add up."""
    left = np.asarray(first_of((reason,), dataset)[0] != "")
    if (status := dataset.first(status_names)) is None:
        return left, f"{reason} gives a reason"
    rule = f"{reason} gives a reason, or {status} is neither completed nor ongoing"
    return left | _has_stopped(dataset.categories(status)), rule


MEANINGS = {
    "subject": Meaning("Subject", lambda dataset: (dataset.subjects(), "")),
    "duration": Meaning("Duration of treatment (days)", _duration),
    "follow_up": Meaning("Follow-up (days)", _follow_up),
    "screen_failure": Meaning("Screen failure", _known_screen_failure),
    "discontinued": Meaning("Stopped early", _discontinued),
    "left_treatment": Meaning("Left treatment", partial(_left, "DCTREAS", ("EOTSTT",))),
    "left_study": Meaning("Left the study", partial(_left, "DCSREAS", ("EOSSTT", "DCDECOD"))),
    "died": Meaning("Died", _died),
    "last_period": Meaning("Last period entered", _last_period),
}
