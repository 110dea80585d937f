"""Numbers as people write them, and numbers as text."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

SPECIAL_MISSING = r"\.[A-Z_]"
BLANK = rf"|\.|{SPECIAL_MISSING}|NA|#?N/A|N\.A\.|<NA>|<MISSING>|NAN|NAT|NULL|NONE|\\N|[-–—]|--"
"""The ways in which programs and people write a missing number."""
# Spaces of every width and apostrophes only ever group thousands.
_GROUPERS = " \u00a0\u202f\u2009'\u2019"


class AmbiguousError(ValueError):
    """`text` can be read in two ways, and no other value settles which."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


def _pattern(mark: str) -> str:
    other = "," if mark == "." else "."
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{c}][0-9]{{3}})+" for c in (other, _GROUPERS))
    digits = rf"(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return rf"[-+−]?(?:{digits})(?:[eE][-+]?[0-9]{{1,4}})?"


_NUMBER = {mark: _pattern(mark) for mark in ".,"}


def matches(texts: pd.Series, pattern: str) -> Mask:
    """Which texts match `pattern` from end to end, in any letter case."""
    return np.array(texts.str.fullmatch(f"(?:{pattern})", case=False), dtype=bool)


def is_number(texts: pd.Series, marks: Sequence[str] = ".,") -> Mask:
    """Which texts are numbers with one of these decimal marks."""
    return matches(texts, "|".join(_NUMBER[mark] for mark in marks))


def decimal_mark(texts: pd.Series, doubt_point: bool = False) -> str:
    """The decimal mark of a column, as shown by the values that can be read in only one way.

    Where no value shows it, `1,234` is ambiguous. So is `1.234` with `doubt_point`, which is for
    files that give reason to expect decimal commas.
    """
    if not doubt_point and not texts.str.contains(",", regex=False).any():
        return "."
    point, comma = is_number(texts, "."), is_number(texts, ",")
    if (point != comma).any():
        return "," if (comma & ~point).sum() > (point & ~comma).sum() else "."
    unclear = texts[point & matches(texts, ".*[.,].*" if doubt_point else ".*,.*")]
    differing = unclear[parse_numbers(unclear, ".") != parse_numbers(unclear, ",")]
    if len(differing):
        raise AmbiguousError(differing.iloc[0])
    return "."


def parse_numbers(texts: pd.Series, mark: str = ".") -> Floats:
    """The double nearest to each text, or NaN where the text is no finite number."""
    readable = is_number(texts, mark)
    plain = texts[readable].str.replace(
        f"[{_GROUPERS}{',' if mark == '.' else '.'}]", "", regex=True
    )
    plain = plain.str.replace(",", ".").str.replace("−", "-")
    values = np.full(len(texts), np.nan)
    values[readable] = plain.astype("float64[pyarrow]").to_numpy(dtype=np.float64)
    values[np.isinf(values)] = np.nan
    return values


def number_text(values: Floats) -> pd.Series:
    """The shortest text that reads back as each value: 2.0 is "2", and NaN is ""."""
    codes, distinct = pd.factorize(np.asarray(values, dtype=np.float64), use_na_sentinel=False)
    texts = pd.array([shortest_text(value) for value in distinct.tolist()], dtype="str")
    return pd.Series(texts.take(codes))


def shortest_text(value: float) -> str:
    """`number_text` for one value. Exponents are kept for the very large and the very small."""
    if value != value:
        return ""
    text = repr(value + 0.0)  # Adding zero turns -0.0 into 0.0.
    if "e" in text and 1e-10 <= abs(value) < 1e21:
        text = format(Decimal(text), "f")
    return text.removesuffix(".0")
