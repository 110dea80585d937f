"""Flags, which are read one way everywhere, and values that differ only in their spelling."""

from __future__ import annotations

from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number, present
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.once import once
from pkreport.wording import count, listed

YES = ("y", "yes", "1", "true")
NO = ("n", "no", "0", "false")
_NOT_STATED = ("", "u", "unk", "unknown", "na", "n/a", "not applicable")


def fold(text: str) -> str:
    """What is left of a value without its case and spacing.

    >>> fold("Back  pain") == fold("BACK PAIN")
    True
    """
    return "".join(normalize("NFKC", text).casefold().split())


def says_yes(flag: str) -> bool:
    """
    >>> [says_yes(flag) for flag in ("Y", "y", "Yes", "1", "N", "")]
    [True, True, True, True, False, False]
    """
    return fold(flag) in YES


def is_yes(flags: pd.Series | pd.Categorical) -> np.ndarray:
    return each(flags, says_yes)


def is_no(flags: pd.Series | pd.Categorical) -> np.ndarray:
    """Where the flag says no. A blank says neither."""
    return each(flags, lambda flag: fold(flag) in NO)


@once
def flagged(dataset: Dataset, name: str) -> np.ndarray:
    """The rows in which a flag is set. A value that is neither yes nor no is a doubt."""
    flags = dataset.categories(name)
    known = {*YES, *NO, *map(fold, _NOT_STATED)}
    if strange := [value for value in flags.categories if fold(value) not in known]:
        as_set = f'case when {name} in ("Y", ...) then "Y" else "N" end'
        doubt(
            dataset,
            name,
            "flags",
            reading=f"{name} is not taken as set where it holds {listed(strange)}.",
            evidence="Only Y, Yes, 1 and True set a flag.",
            otherwise=f"name the values that set it, as in {definition(dataset, name, as_set)}",
        )
    return is_yes(flags)


def respellings(values: Iterable[str]) -> list[list[str]]:
    """The sets of values that differ only in case or spacing.

    >>> respellings(["HEADACHE", "Headache", "Nausea"])
    [['HEADACHE', 'Headache']]
    """
    alike: dict[str, list[str]] = {}
    for value in sorted(values):
        alike.setdefault(fold(value), []).append(value)
    return [spellings for spellings in alike.values() if len(spellings) > 1]


@once
def doubt_spellings(dataset: Dataset, name: str) -> None:
    """For a column that is counted, grouped or filtered.

    `Week 2` and `WEEK 2` stay apart, as they would in SAS, but are seldom meant to.
    """
    if standard.is_identifier(name) or is_number(dataset.column(name).stored):
        return
    if not dataset.holds(name):
        owner, _, column = name.rpartition(".")
        lender = dataset.study.dataset(owner) if owner else dataset.study.subject_level()
        if lender is not None:
            doubt_spellings(lender, column)
    elif found := respellings(present(dataset.categories(name))):
        (first, second, *_), others = found[0], len(found) - 1
        more = f" So it is with {count(others, 'other value')}." if others else ""
        joined = definition(dataset, name, f"upcase(compbl({name}))")
        doubt(
            dataset,
            name,
            "spelling",
            reading=f'{name} holds both "{first}" and "{second}", which are kept apart.',
            evidence=f"They differ only in case or spacing.{more}",
            otherwise=f"join them, as with {joined}",
        )
