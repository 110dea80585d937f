"""Comparisons by SAS's rules: missing values are lowest, and trailing blanks do not count."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pkreport.expr.values import Numbers, Text, Truths, map_rows
from pkreport.missing import missing_rank


def compare_numbers(name: str, left: Numbers, right: Numbers) -> Truths:
    """`name` is eq, ne, lt, le, gt or ge."""
    test = getattr(operator, name)
    result = test(left, right)
    rows = np.flatnonzero(np.isnan(left) | np.isnan(right))
    if rows.size:
        ranks = (missing_rank(side if len(side) == 1 else side[rows]) for side in (left, right))
        result[rows] = test(*ranks)
    return result


def compare_text(name: str, left: Text, right: Text, cut: Sequence[int] = ()) -> Truths:
    """Pads the shorter side with blanks. `cut` lists the sides, 0 or 1, that limit the length."""
    test = getattr(operator, name)

    def padded(a: str, b: str) -> bool:
        return test(a.ljust(len(b)), b.ljust(len(a)))

    def truncated(*sides: str) -> bool:
        width = max(1, min(len(sides[side]) for side in cut))
        return padded(sides[0][:width], sides[1][:width])

    return map_rows(truncated if cut else padded, [left, right], bool)


def number_in(values: Numbers, members: Sequence[float], spans: list[list[float]]) -> Truths:
    """Whether each value is a member, or a whole number within one of the spans."""
    listed = np.array(members, dtype=np.float64)
    result = np.isin(values, listed)
    if (missing := listed[np.isnan(listed)]).size:
        result |= np.isin(missing_rank(values), missing_rank(missing))
    for low, high in spans:
        result |= (low <= values) & (values <= high) & (values == np.floor(values))
    return result


def text_in(values: Text, members: Sequence[str], as_prefixes: bool) -> Truths:
    if as_prefixes:
        prefixes = tuple(member or " " for member in members)
        width = max(map(len, prefixes))
        return map_rows(lambda text: text.ljust(width).startswith(prefixes), [values], bool)
    listed = {member.rstrip(" ") for member in members}
    return map_rows(lambda text: text.rstrip(" ") in listed, [values], bool)


def is_like(text: str, pattern: str, escape: str) -> bool:
    return _like_regex(pattern, escape).fullmatch(text.rstrip(" ")) is not None


@lru_cache(maxsize=256)
def _like_regex(pattern: str, escape: str) -> re.Pattern[str]:
    runs: list[list[str]] = [[]]
    characters = iter(pattern.rstrip(" "))
    for character in characters:
        if character == escape:
            runs[-1].append(re.escape(next(characters, escape)))
        elif character == "%":
            runs.append([])
        else:
            runs[-1].append("." if character == "_" else re.escape(character))
    first, *others = ("".join(run) for run in runs)
    # The earliest place for each inner run is as good as any, so the match never backtracks.
    inner = "".join(f"(?>.*?{run})" for run in others[:-1] if run)
    return re.compile(first + inner + (f".*{others[-1]}" if others else ""), re.S)
