"""Values during evaluation: arrays of numbers or truths, and text as codes into its spellings.

A constant has one row, and numpy broadcasts it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Truths = NDArray[np.bool_]


@dataclass(frozen=True)
class Text:
    """Row i holds `levels[codes[i]]`. A column has few spellings, so work is done once on each."""

    levels: Sequence[str]
    codes: NDArray[np.intp]

    @classmethod
    def constant(cls, text: str) -> Text:
        return cls([text], np.zeros(1, dtype=np.intp))


Value = Text | NDArray[Any]


def is_missing(value: Value) -> Truths:
    if isinstance(value, Text):
        return np.array([not level.strip(" ") for level in value.levels], dtype=bool)[value.codes]
    return np.isnan(value)


def finite(numbers: NDArray[Any]) -> Numbers:
    """A calculation's result: what overflowed or is undefined is the ordinary missing value."""
    return np.where(np.isfinite(numbers), numbers + 0.0, np.nan)


def map_rows(function: Callable[..., Any], values: Sequence[Value], result: type) -> Any:
    """`function` of each row, called once for each distinct row. `result` is str, float or bool."""
    columns, codes = _distinct_rows(values)
    results = list(map(function, *columns))
    return Text(results, codes) if result is str else np.array(results, dtype=result)[codes]


def _distinct_rows(values: Sequence[Value]) -> tuple[list[Sequence[Any]], NDArray[np.intp]]:
    """The distinct rows, as a list for each value, and which of them each row is."""
    first, codes = _encode(values[0])
    columns = [first]
    for value in values[1:]:
        levels, inner = _encode(value)
        count = len(columns[0])
        if len(inner) == 1:
            columns.append([levels[inner[0]]] * count)
            continue
        codes, pairs = _factorize(codes.astype(np.int64) * len(levels) + inner)
        left, right = (part.tolist() for part in np.divmod(pairs, max(1, len(levels))))
        columns = [[column[i] for i in left] for column in columns]
        columns.append([levels[i] for i in right])
    return columns, codes


def _encode(value: Value) -> tuple[Sequence[Any], NDArray[np.intp]]:
    if isinstance(value, Text):
        return value.levels, value.codes
    codes, bits = _factorize(np.ascontiguousarray(value, dtype=np.float64).view(np.int64))
    return bits.view(np.float64).tolist(), codes


def _factorize(keys: NDArray[np.int64]) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    # Parsing looks functions up, and must not wait for pandas to load.
    from pandas import factorize

    return factorize(keys)


def choose(conditions: Sequence[Truths], choices: Sequence[Value]) -> Value:
    """In each row, the choice whose condition is the first to hold, else the last choice."""
    texts = [choice for choice in choices if isinstance(choice, Text)]
    arrays: list[Any] = list(choices)
    if texts:
        offsets = np.cumsum([0, *(len(text.levels) for text in texts[:-1])])
        arrays = [text.codes + offset for text, offset in zip(texts, offsets, strict=True)]
    chosen = arrays[-1]
    for condition, array in reversed(list(zip(conditions, arrays, strict=False))):
        chosen = np.where(condition, array, chosen)
    return Text([level for text in texts for level in text.levels], chosen) if texts else chosen
