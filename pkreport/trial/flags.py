"""Flags, which are read one way everywhere, and values that differ only in their spelling."""

from __future__ import annotations

from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.expr import parse
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.once import once
from pkreport.wording import count, listed

YES = ("y", "yes", "1", "true")
NO = ("n", "no", "0", "false")
_SEXES = ("f", "female", "m", "male")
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
            reading=f"{name} is taken as set only where it holds Y, Yes, 1 or True.",
            evidence=f"It also holds {listed(strange)}.",
            otherwise=f"name the values that set it, as in {definition(dataset, name, as_set)}",
        )
    return is_yes(flags)


def respellings(values: Iterable[str]) -> list[list[str]]:
    """The sets of values that differ only in case or spacing, or in a word for yes or a sex.

    >>> respellings(["HEADACHE", "Headache", "Nausea"]), respellings(["Y", "Yes", "N"])
    ([['HEADACHE', 'Headache']], [['Y', 'Yes']])
    """
    folded = {value: fold(value) for value in sorted(values)}
    if set(folded.values()) <= {*_SEXES, *_NOT_STATED}:
        folded = {value: text[0] if text in _SEXES else text for value, text in folded.items()}
    elif set(folded.values()) <= {*YES, *NO, ""}:
        folded = {value: str(text in YES) for value, text in folded.items() if text}
    alike: dict[str, list[str]] = {}
    for value, text in folded.items():
        alike.setdefault(text, []).append(value)
    return [spellings for spellings in alike.values() if len(spellings) > 1]


def doubt_spellings(dataset: Dataset, name: str, among: Iterable[str] | None = None) -> None:
    """For a column that is counted or grouped, if the values in play, `among`, are affected.

    `Week 2` and `WEEK 2` stay apart, as they would in SAS, but are seldom meant to.
    """
    if standard.is_identifier(name) or (among is not None and not respellings(among)):
        return
    if not dataset.holds(name):
        owner, _, column = name.rpartition(".")
        lender = dataset.study.dataset(owner) if owner else dataset.study.subject_level()
        if lender is not None and lender.holds(column):
            doubt_spellings(lender, column)
    elif found := respellings(dataset.categories(name).categories):
        (first, second, *_), others = found[0], len(found) - 1
        more = f", and {count(others, 'more such pair')}" if others else ""
        joined = f"upcase(compbl({name}))"
        if fold(first) != fold(second):
            joined = f"upcase(substr({name}, 1, 1))"
        doubt(
            dataset,
            name,
            "spelling",
            reading=f"Values of {name} that differ only in their spelling are kept apart.",
            evidence=f'{name} holds both "{first}" and "{second}"{more}.',
            otherwise=f"join them, as with {definition(dataset, name, joined)}",
        )


def doubt_filter(dataset: Dataset, where: str, inputs: pd.DataFrame | None = None) -> None:
    """Doubts each column of a condition that selects other rows if it is spelled one way."""
    inputs = dataset.inputs(where) if inputs is None else inputs
    for name, values in inputs.items():
        if is_number(values) or not (found := respellings(values.unique())):
            continue
        chosen = parse(where).select(inputs)
        for end in (0, -1):
            joined = {one: spellings[end] for spellings in found for one in spellings}
            respelled = inputs.assign(**{name: values.astype("str").replace(joined)})
            if (parse(where).select(respelled) != chosen).any():
                doubt_spellings(dataset, name)
