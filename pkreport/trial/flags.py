"""Flags, which are read one way everywhere, and values that differ only in their spelling."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.model.reading import Reading
from pkreport.trial.dataset import Dataset
from pkreport.trial.once import once
from pkreport.wording import listed

YES = ("y", "yes", "1", "true")
NO = ("n", "no", "0", "false")
_NOT_STATED = ("", "u", "unk", "unknown", "na", "n/a", "not applicable")


def fold(text: str) -> str:
    """What is left of a value without its case and spacing.

    >>> fold("Back  pain") == fold("BACK PAIN")
    True
    """
    return "".join(text.casefold().split())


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
        dataset.study.note(
            Reading(
                dataset.name,
                "flags",
                f"{name} is not taken as set where it holds {listed(strange)}.",
                "Only Y, Yes, 1 and True set a flag.",
                f"columns: {{{dataset.name.lower()}: {{{name}: "
                f'case when {name} in ("Y", ...) then "Y" else "N" end}}}}',
                doubt=True,
            )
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
