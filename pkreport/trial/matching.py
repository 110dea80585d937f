"""Subjects and records matched between datasets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

STUDY = ("STUDYID", "STUDY")
ENROLMENT = (*STUDY, "PART", "COHORT")
"""What may tell apart two rows of ADSL that share an identifier."""


def tell_apart(subjects: pd.Categorical, studies: pd.Categorical) -> pd.Categorical:
    """An identifier that stands in several studies gets each study's name after it.

    >>> list(tell_apart(pd.Categorical(["1", "1", "2"]), pd.Categorical(["A", "B", "A"])))
    ['1 (A)', '1 (B)', '2']
    """
    if len(studies.categories) < 2:
        return subjects
    named = np.asarray((studies != "") & (subjects != ""))
    pairs = pd.DataFrame({"subject": subjects.codes, "study": studies.codes})[named]
    pairs = pairs.drop_duplicates()
    shared = named & np.isin(subjects.codes, pairs["subject"][pairs["subject"].duplicated()])
    if not shared.any():
        return subjects
    names = pd.Series(subjects).astype("str")
    return pd.Categorical(names.mask(shared, names + " (" + pd.Series(studies).astype("str") + ")"))


def match_subjects(
    mine: pd.Index, theirs: pd.Categorical, standard: pd.Categorical
) -> dict[str, str]:
    """The `standard` spelling of those of `mine` that stand in `theirs`, a column beside it.

    A file that stored identifiers as numbers has lost their leading zeros. So 7 matches 007,
    but only where one side has no leading zero at all and nothing else could be meant.
    """
    pairs = pd.DataFrame({"key": theirs, "name": standard}).astype("str").drop_duplicates()
    pairs = pairs[~pairs["key"].duplicated(keep=False) & (pairs["key"] != "")]
    names = dict(zip(pairs["key"].tolist(), pairs["name"].tolist(), strict=True))
    if _padded(mine) != _padded(theirs.categories):
        known = _by_number(list(names))
        for number, name in _by_number(mine.tolist()).items():
            if name not in names and number in known:
                names[name] = names[known[number]]
    return names


def _padded(names: pd.Index) -> bool:
    return bool(names.str.fullmatch(r"0\d+").any())


def _by_number(names: list[str]) -> dict[str, str]:
    digits = pd.Series([name for name in names if name.isdecimal()], dtype="str")
    numbers = digits.str.lstrip("0")
    sole = ~numbers.duplicated(keep=False)
    return dict(zip(numbers[sole], digits[sole], strict=True))


def sole_match(
    asked: Sequence[np.ndarray], keys: Sequence[pd.Categorical], values: pd.Categorical
) -> np.ndarray:
    """For each row of `asked`, the value of the one row with those keys, or else NaN."""
    offered = pd.MultiIndex.from_arrays(keys)
    sole = pd.Series(np.asarray(values), offered)[~offered.duplicated(keep=False)]
    return sole.reindex(pd.MultiIndex.from_arrays(asked)).to_numpy()


def find_record(
    mine: Sequence[pd.Categorical], theirs: Sequence[pd.Categorical]
) -> tuple[np.ndarray, np.ndarray]:
    """For each of my rows, the place of their row with equal keys, or -1.

    Also the places of their rows that share their keys and that one of mine asks for.
    """
    keys = {
        place: np.append(own.categories.get_indexer(other.categories)[other.codes], own.codes)
        for place, (own, other) in enumerate(zip(mine, theirs, strict=True))
    }
    codes = pd.DataFrame(keys).groupby(list(keys), sort=False).ngroup().to_numpy()
    offered, asked = np.split(codes, [len(theirs[0])])
    places = np.full(len(codes), -1)
    places[offered] = np.arange(len(offered))
    twice = np.flatnonzero((np.bincount(offered)[offered] > 1) & np.isin(offered, asked))
    return places[asked], twice[np.argsort(offered[twice], kind="stable")]


def best_records(
    keys: Sequence[pd.Categorical], ranks: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """A mask of the record with the highest rank for each key. Ties stay if their values differ."""
    rows = pd.DataFrame(dict(enumerate(keys))).assign(rank=ranks, value=values)
    highest = rows.groupby(list(range(len(keys))))["rank"].transform("max")
    return ((rows["rank"] == highest) & ~rows.duplicated()).to_numpy()
