"""Who a subject is, and how their time in the study ended."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from pkreport.columns import each, present
from pkreport.errors import LeftOut
from pkreport.trial import dates, endings
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import flagged
from pkreport.trial.meanings.meaning import Found, Meaning, first_of, lacking
from pkreport.trial.periods import subject_periods
from pkreport.wording import count, listed

_FAILED = ("ARM", "TRT01P", "ARMNRS", "DCDECOD", "DCSREAS")
"""The columns in which a screen failure may be named."""
_ENDINGS = ("EOTSTT", "DCTREAS", "EOSSTT", "DCSREAS", "DCDECOD")
"""Where one is blank, the next may tell whether a subject stopped."""
_SCREEN_FAILURE = re.compile(r"scr(ee)?n(ing)?.?fail", re.IGNORECASE)
_STOPPED = re.compile(
    r"discontinu|withdr[ae]w|terminat|stop|\boff\b|(not |in|non-?)complet|drop|early|prematur|lost|"
    r"death|died|dead|adverse|progress|decision|efficacy|protocol|complian|consent|fail|other",
    re.IGNORECASE,
)


def _died(dataset: Dataset) -> Found:
    dead, signs = endings.died(dataset)
    if not signs:
        raise lacking(dataset, "DTHFL")
    return dead, ", or ".join(signs)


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


def has_failed_screening(dataset: Dataset) -> np.ndarray:
    """As far as the build can see."""
    return _screen_failure(dataset)[0]


def _known_screen_failure(dataset: Dataset) -> Found:
    """Often only the arm marks them, and a blinded build that found none would say 0."""
    failed, rule = _screen_failure(dataset)
    unseen = dataset.study.plan.blind and not rule
    if unseen and np.isnan(dates.first_dose(dataset).date).any() and _hides_failures(dataset):
        raise LeftOut("Only the arm could tell who failed screening, and blinding hides it.")
    if not rule:
        _doubt_unmarked_failures(dataset)
    return failed, rule


def _doubt_unmarked_failures(dataset: Dataset) -> None:
    if (name := dataset.first(("ENRLFL", "RANDFL"))) is None:
        return
    outside = ~flagged(dataset, name) & np.isnan(dates.first_dose(dataset).date)
    if outside.any() and not outside.all():
        doubt(
            dataset,
            name,
            "screen failures",
            reading="Nobody counts as a screen failure, since no column marks one.",
            evidence=f"But {name} is not Y for {count(int(outside.sum()), 'subject')} never dosed.",
            otherwise="Define SCRFFL in `columns` as Y for those who failed",
        )


def _hides_failures(dataset: Dataset) -> bool:
    return any(name in dataset.source.columns and not dataset.has(name) for name in _FAILED)


def _randomised(dataset: Dataset) -> Found:
    name = first_of(("RANDFL", "RANDDT", "RANDDTC"), dataset)[1]
    date = dataset.first(("RANDDT", "RANDDTC"))
    dated = np.asarray(dataset.categories(date) != "") if date else np.zeros(dataset.rows, bool)
    if name == date:
        return dated, f"{date} has a date"
    dated = dated & np.asarray(dataset.categories(name) == "")
    return flagged(dataset, name) | dated, f"{name} = Y" + (f", else {date}" if dated.any() else "")


def _discontinued(dataset: Dataset) -> Found:
    """EOTSTT may tell only of the controlled period, and EOT02STT of the extension."""
    stopped, rule = _stopped_by_status(dataset)
    for name, told in _stopped_in_last_period(dataset):
        if (told & ~stopped).any():
            stopped, rule = stopped | told, f"{rule}, or {name} tells of stopping"
    return stopped, rule


def _stopped_in_last_period(dataset: Dataset) -> Iterator[tuple[str, np.ndarray]]:
    """Each EOTxxSTT, with those whom it says stopped in the last period that they entered."""
    for number in sorted(set(subject_periods(dataset.study)["period"])):
        if dataset.has(name := f"EOT{number:02}STT"):
            statuses = dataset.categories(name)
            told = each(statuses, lambda text: bool(_STOPPED.search(text)))
            yield name, told & endings.has_stopped(statuses) & (_last_period(dataset)[0] == number)


def _stopped_by_status(dataset: Dataset) -> Found:
    """By the end of treatment where the data give that, and else by the end of the study."""
    statuses, name = first_of(("EOTSTT", "EOSSTT", "DCDECOD"), dataset)
    enrolled = ~has_failed_screening(dataset)
    stopped = endings.has_stopped(statuses) & enrolled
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
    rule, blank = f"{name} is neither completed nor ongoing", np.asarray(statuses == "") & enrolled
    if not blank.any():
        return stopped, rule
    if name == "EOTSTT":  # It is blank too for those who left before any treatment.
        blank &= dates.first_dose(dataset).known
    for other in filter(dataset.has, _ENDINGS[_ENDINGS.index(name) + 1 :]):
        if (told := blank & endings.gives_reason(dataset.categories(other))).any():
            stopped, rule = stopped | told, f"{rule}, or is blank and {other} tells of stopping"
        blank &= np.asarray(dataset.categories(other) == "")
    return stopped, rule


def _withdrew(dataset: Dataset) -> Found:
    """One may leave the study after the last dose, as after a single one, or before the first."""
    stopped, rule = _discontinued(dataset)
    enrolled = ~has_failed_screening(dataset)
    for name in filter(None, (dataset.first(("EOSSTT", "DCDECOD")), dataset.first(["DCSREAS"]))):
        if (told := enrolled & ~stopped & endings.gives_reason(dataset.categories(name))).any():
            stopped, rule = stopped | told, f"{rule}, or {name} tells of leaving the study"
    return stopped, rule


def _left(reason: str, status_names: tuple[str, ...], dataset: Dataset) -> Found:
    """Everyone who should have a reason, so that the reasons add up."""
    left = endings.gives_reason(first_of((reason,), dataset)[0])
    if (status := dataset.first(status_names)) is None:
        return left, f"{reason} gives a reason"
    rule = f"{reason} gives a reason, or {status} is neither completed nor ongoing"
    return left | endings.has_stopped(dataset.categories(status)), rule


def _left_treatment(dataset: Dataset) -> Found:
    """A period's own status has reasons of its own, which DCTREAS would leave uncounted."""
    left, rule = _left("DCTREAS", ("EOTSTT",), dataset)
    for name, told in _stopped_in_last_period(dataset):
        if missed := len(set(dataset.subjects()[told & ~left])):
            doubt(
                dataset,
                name,
                "disposition",
                reading="EOTSTT and DCTREAS are taken to tell how all treatment ended.",
                evidence=f"{name} tells of stopping where they do not: {count(missed, 'subject')}.",
                otherwise="Define both from the last period's columns in `columns`",
            )
    return left, rule


MEANINGS = {
    "subject": Meaning("Subject", lambda dataset: (dataset.subjects(), "")),
    "screen_failure": Meaning("Screen failure", _known_screen_failure),
    "randomised": Meaning("Randomised", _randomised),
    "discontinued": Meaning("Stopped early", _discontinued),
    "withdrew": Meaning(
        "Withdrew",
        _withdrew,
        final={"": "A withdrawal is an early end of the treatment, of the study, or of both."},
    ),
    "left_treatment": Meaning("Left treatment", _left_treatment),
    "left_study": Meaning("Left the study", partial(_left, "DCSREAS", ("EOSSTT", "DCDECOD"))),
    "died": Meaning("Died", _died),
    "last_period": Meaning("Last period entered", _last_period),
}
