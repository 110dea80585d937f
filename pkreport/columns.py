"""Columns as numbers, as text, and as categories of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from pkreport.parse.dates import iso_text
from pkreport.parse.numbers import number_text


def is_number(values: pd.Series) -> bool:
    return values.dtype == np.float64


def as_text(values: pd.Series, kind: str = "number") -> pd.Series:
    """Numbers in their shortest spelling, dates as ISO text, and "" for what is missing."""
    if not is_number(values):
        return values
    numbers = values.to_numpy()
    text = iso_text(numbers, kind) if kind in ("date", "datetime", "time") else number_text(numbers)
    return text.set_axis(values.index)


def as_categories(values: pd.Series, kind: str = "number") -> pd.Categorical:
    """Sorted by value, so that nothing later depends on the order of rows."""
    codes, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
    places, names = pd.factorize(as_text(pd.Series(distinct), kind))
    return pd.Categorical.from_codes(places[codes], names, validate=False)


def as_plain(frame: pd.DataFrame) -> pd.DataFrame:
    """With its categories as ordinary text."""
    coded = {name: own.array for name, own in frame.items() if own.dtype == "category"}
    texts = {
        name: own.categories.astype("str").array.take(own.codes, allow_fill=True)
        for name, own in coded.items()
    }
    return picked(frame, frame.columns, **texts) if texts else frame.copy(deep=False)


def _categorical(values: pd.Series | pd.Categorical) -> pd.Categorical:
    """As `pd.Categorical(values)`, which copies what is one already."""
    own = getattr(values, "array", values)
    return own if isinstance(own, pd.Categorical) else pd.Categorical(values)


def picked(frame: pd.DataFrame, names: Iterable[str], /, **added: Any) -> pd.DataFrame:
    """As `frame[names].assign(**added)`, several times as fast. Series are taken in their order."""
    columns = {name: frame[name] for name in names} | added
    arrays = {name: getattr(values, "array", values) for name, values in columns.items()}
    return pd.DataFrame(arrays, frame.index)


def constant(text: str, length: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(length, np.int8), dtype=_sole(text), validate=False)


def all_missing(length: int) -> np.ndarray:
    """NaN for every row. It takes no memory, and cannot be written to."""
    return np.broadcast_to(np.nan, length)


@lru_cache(maxsize=256)
def _sole(text: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index([text], dtype="str"))


def recode(values: pd.Series | pd.Categorical, rename: Callable[[str], str]) -> pd.Categorical:
    """Each category renamed. Those that come to share a name merge."""
    values = _categorical(values)
    old = values.categories.tolist()
    if (new := list(map(rename, old))) == old and values.categories.dtype == "str":
        return values
    places, names = pd.factorize(pd.Series(new, dtype="str"))
    return pd.Categorical.from_codes(places[values.codes], names, validate=False)


def blank_unless(chosen: np.ndarray, values: pd.Series | pd.Categorical) -> pd.Categorical:
    """The chosen rows' values and "" elsewhere, with the categories that occur in sorted order.

    >>> list(blank_unless(np.array([True, False]), pd.Categorical(["b", "a"])))
    ['b', '']
    """
    values = _categorical(values)
    codes, kept = pd.factorize(np.where(chosen, values.codes, -1))
    return pd.Categorical(np.array([*values.categories.tolist(), ""])[kept])[codes]


def reorder(values: pd.Series | pd.Categorical, order: Iterable[str]) -> pd.Categorical:
    return _categorical(values).set_categories(pd.Index(list(order), dtype="str"))


def present(values: pd.Series | pd.Categorical) -> list[str]:
    """The categories that occur, in their order."""
    values = _categorical(values)
    occurs = np.bincount(values.codes, minlength=len(values.categories)) > 0
    return values.categories.array[occurs].tolist()


def each(values: pd.Series | pd.Categorical, compute: Callable[[str], object]) -> np.ndarray:
    """`compute` of every row, worked out once for each category."""
    values = _categorical(values)
    return np.array([compute(name) for name in values.categories.tolist()] or [False])[values.codes]


def group_numbers(keys: Iterable[pd.Series]) -> np.ndarray:
    """One number from 0 for each combination of the keys, in the order in which they first occur.

    It is `groupby(keys, sort=False, dropna=False).ngroup()`, which is slow on categories.

    >>> group_numbers([pd.Series(list("abab"), dtype="category"), pd.Series([1, 1, 1, None])])
    array([0, 1, 0, 2])
    """
    return pd.factorize(_as_one(map(_codes, keys)))[0]


def group_places(keys: Iterable[pd.Series | pd.Categorical]) -> dict[tuple[str, ...], np.ndarray]:
    """Each combination of texts that occurs, in the order of their categories, with its rows.

    >>> group_places([pd.Categorical(list("abab"), ["b", "a"])])
    {('b',): array([1, 3]), ('a',): array([0, 2])}
    """
    joined, members = combine(list(map(_categorical, keys)))
    ends = np.cumsum(np.bincount(joined.codes))
    return dict(zip(members, np.split(np.argsort(joined.codes, kind="stable"), ends), strict=False))


def is_repeat(
    frame: pd.DataFrame, names: Iterable[str] | None = None, keep: Literal["first", False] = "first"
) -> np.ndarray:
    """As `frame.duplicated(names, keep)`, which is slow on categories.

    >>> is_repeat(pd.DataFrame({"a": pd.Categorical(list("abab")), "b": [1, 1, 1, None]}))
    array([False, False,  True, False])
    """
    numbers = _as_one(_codes(frame[name]) for name in (frame if names is None else names))
    return pd.Index(numbers, copy=False).duplicated(keep)


def distinct_rows(frame: pd.DataFrame, names: Iterable[str] | None = None) -> pd.DataFrame:
    """As `frame.drop_duplicates(names)`."""
    return frame.take(np.flatnonzero(~is_repeat(frame, names)))


def _codes(key: pd.Series) -> np.ndarray:
    return key.array.codes if isinstance(key.dtype, pd.CategoricalDtype) else pd.factorize(key)[0]


def _as_one(columns: Iterable[np.ndarray]) -> np.ndarray:
    """One number for each row's codes, which sorts as they do, however many columns there are."""
    numbers: Any = 0
    size = 1
    for codes in columns:
        least = int(codes.min(initial=0))  # A missing value has the code -1.
        width = int(codes.max(initial=0)) - least + 1
        if size * width > 2**62:
            numbers, size = pd.factorize(numbers, sort=True)[0], len(codes)
        if size == 1:
            numbers = np.subtract(codes, least, dtype=np.int64)
        elif width > 1:  # In place, since the rows may be millions.
            numbers *= width
            numbers += codes
            numbers -= least
        size *= width
    return numbers


def varies_within(values: pd.Series, keys: Iterable[pd.Series]) -> pd.Series:
    """For each row, whether the rows that share its keys hold several values that are not NaN."""
    groups = group_numbers(keys)
    pairs = pd.Series(group_numbers([pd.Series(groups), values]))
    firsts = ~pairs.duplicated().to_numpy() & values.notna().to_numpy()
    return pd.Series(np.bincount(groups, firsts)[groups] > 1, values.index)


def combine(parts: Sequence[pd.Categorical]) -> tuple[pd.Categorical, list[tuple[str, ...]]]:
    """The combinations that occur, in order and joined by commas, and the parts of each."""
    codes, distinct = pd.factorize(_as_one(part.codes for part in parts), sort=True)
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[codes] = np.arange(len(codes))
    members = list(
        zip(*(part.categories[part.codes[examples]].tolist() for part in parts), strict=True)
    )
    names: dict[str, None] = {}
    for member in members:
        name = ", ".join(filter(None, member))
        while name in names:  # "a, b" with "c" must not merge with "a" with "b, c".
            name += "′"
        names[name] = None
    categories = pd.Index(list(names), dtype="str")
    return pd.Categorical.from_codes(codes, categories, validate=False), members


def first_filled(parts: Sequence[pd.Categorical], length: int) -> pd.Categorical:
    """For each row, the first of the parts that is not blank."""
    if len(parts) < 2:
        return parts[0] if parts else constant("", length)
    joined, members = combine(parts)
    firsts = (next(filter(None, member), "") for member in members)
    return recode(joined, dict(zip(joined.categories, firsts, strict=True)).__getitem__)
