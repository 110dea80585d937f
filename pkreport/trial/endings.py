"""How a subject's treatment or study ended: what a status says, what is a reason, and who died."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import each, first_filled
from pkreport.errors import LeftOut
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import flagged
from pkreport.trial.once import once
from pkreport.trial.stay import DEATH_DATES

FLAG = "DTHFL"
DEATH = (FLAG, *DEATH_DATES)
"""The columns whose purpose is to tell of a death."""
DEATH_DETAILS = ("DTHDT", "DTHCAUS")
REASONS = {"EOTSTT": "DCTREAS", "EOSSTT": "DCSREAS"}
"""Each status with the column of its reasons."""
ONGOING = re.compile(
    r"((study|treatment) )?(on-?going|continuing)( .*)?|active|"
    r"((still|remains|currently) )?(on|in|receiving) (study|treatment|study (drug|treatment))",
    re.IGNORECASE,
)
_NOT_STOPPED = re.compile(rf"|(study |treatment )?complet.*|{ONGOING.pattern}", re.IGNORECASE)
_NOTHING = re.compile(
    r"none|n/?a|not applicable|alive|[-.]+|(normal |planned )?end of (study|trial|treatment)",
    re.IGNORECASE,
)
_DEAD = re.compile(r"((subject|patient) )?(death|died|dead|deceased)( due to .*)?", re.IGNORECASE)


def has_stopped(statuses: np.ndarray | pd.Categorical) -> np.ndarray:
    """Where a status is neither completed, ongoing nor blank."""
    return each(pd.Categorical(statuses), lambda text: not _NOT_STOPPED.fullmatch(text))


def study_statuses(roster: Dataset) -> np.ndarray:
    """`completed`, `ongoing` or `discontinued`, however the data word it; else blank."""
    names = filter(roster.shows, ("EOSSTT", "DCDECOD"))
    texts = first_filled([roster.categories(name) for name in names], roster.rows)
    going = each(texts, lambda text: bool(ONGOING.fullmatch(text)))
    cases = [np.asarray(texts == "") | each(texts, _says_nothing), has_stopped(texts), going]
    return np.select(cases, ["", "discontinued", "ongoing"], "completed")


def gives_reason(reasons: np.ndarray | pd.Categorical) -> np.ndarray:
    """Some sponsors fill the column for everyone.

    >>> gives_reason(np.array(["ADVERSE EVENT", "COMPLETED", "Not applicable", ""])).tolist()
    [True, False, False, False]
    """
    return has_stopped(reasons) & ~each(pd.Categorical(reasons), _says_nothing)


def _says_nothing(text: str) -> bool:
    return bool(_NOTHING.fullmatch(text))


def says_dead(reasons: pd.Categorical) -> np.ndarray:
    return each(reasons, lambda text: bool(_DEAD.fullmatch(text)))


def died(roster: Dataset) -> tuple[np.ndarray, list[str]]:
    """Whoever any column says died, and the signs that were read. Without one, nothing tells."""
    signs = {f"{FLAG} = Y": flagged(roster, FLAG)} if roster.has(FLAG) else {}
    if name := roster.first(DEATH_DATES):
        signs[f"a date in {name}"] = np.asarray(roster.categories(name) != "")
    dead = np.any([np.zeros(roster.rows, bool), *signs.values()], axis=0)
    rules = list(signs)
    for name in filter(roster.has, ("DCSREAS", "DCTREAS", "DCDECOD", *REASONS, "DTHCAUS")):
        if roster.holds(name) and not roster.shows(name):
            continue  # It is defined from what blinding hides.
        texts = roster.categories(name)
        said = gives_reason(texts) if name == "DTHCAUS" else says_dead(texts)
        if (said & ~dead).any():
            dead = dead | said
            rules.append(f"{name} says so")
    return dead, rules


@once
def has_unflagged_deaths(roster: Dataset) -> bool:
    """Whether a dataset that records deaths tells of one whose flag is not set."""
    with suppress(LeftOut):
        seen = roster.aside()
        if any(map(seen.has, DEATH)):
            unflagged = ~flagged(seen, FLAG) if seen.has(FLAG) else True
            return bool((died(seen)[0] & unflagged).any())
    return False
