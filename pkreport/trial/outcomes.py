"""What the data say of an outcome, beyond the columns that a figure names for it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from pkreport.columns import each
from pkreport.trial import dates, endings, meanings, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.stay import DEATH_DATES, days_since
from pkreport.wording import count

_DEATH = (f"{meanings.PREFIX}DIED", *endings.DEATH)
_DESCRIPTION = "EVNTDESC"
_NO_EVENT = re.compile(r"(censor|no event|alive|last known)", re.IGNORECASE)


def days_of_death(dataset: Dataset, named: Sequence[str]) -> np.ndarray | None:
    """The study days, where a condition on subjects names their death and nothing else."""
    if dataset.name not in standard.SUBJECT_DATASETS or not named or set(named) - set(_DEATH):
        return None
    if not (columns := tuple(filter(dataset.shows, DEATH_DATES))):
        return None
    died = dates.read_moments(dataset, *columns).date
    return dates.compute_study_day(died, dates.first_dose(dataset).date)


def doubt_early_deaths(
    dataset: Dataset,
    named: Sequence[str],
    time: str,
    rows: np.ndarray,
    days: np.ndarray,
    starts: np.ndarray,
) -> None:
    """`rows` end in the event `days` after their `starts`. Survival may be followed for longer."""
    if not meanings.is_of_stay(time) or (died := days_of_death(dataset, named)) is None:
        return
    if early := int((days_since(dataset, rows, died[rows], starts) > days).sum()):
        doubt(
            dataset,
            time,
            "times to death",
            reading=f"A death counts on the last day of {meanings.spelled(time)}.",
            evidence=f"The date of death is later for {count(early, 'subject')}.",
            otherwise="Define a time that runs to the date of death in `columns`, and name it in "
            "`time`",
        )


def doubt_censoring_code(dataset: Dataset, rows: np.ndarray) -> None:
    """`rows` count as events. Outside ADaM, 1 usually marks the event and 0 the censored time."""
    if not dataset.shows(_DESCRIPTION):
        return
    denied = each(dataset.categories(_DESCRIPTION), lambda text: bool(_NO_EVENT.match(text)))
    if n := int(denied[rows].sum()):
        doubt(
            dataset,
            meanings.CENSORED,
            "censoring",
            reading=f"A record with {meanings.CENSORED} = 0 counts as an event.",
            evidence=f"{_DESCRIPTION} describes a censored time in {count(n)} of those.",
            otherwise="Say which records are events in `event`",
        )
