"""SAS's special missing values (`._` and `.A` to `.Z`), carried in the payload of a NaN.

Everything that does not ask sees an ordinary NaN, so only readers and WHERE need to know.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_QUIET_NAN = 0x7FF8 << 48
_TAG = 0x5A5 << 32


def special_missing(letter: str) -> float:
    """The missing value that SAS writes as a dot and `letter`."""
    bits = np.array([_QUIET_NAN | _TAG | ord(letter.upper())], dtype=np.uint64)
    return float(bits.view(np.float64)[0])


def missing_rank(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """SAS's order: 0 for `._`, 1 for `.`, 2 to 27 for `.A` to `.Z`, and 28 for any number."""
    bits = np.ascontiguousarray(values, dtype=np.float64).view(np.int64)
    letter = bits & 0xFF
    tagged = (bits & (0xFFF << 32)) == _TAG
    rank = np.where(tagged, np.where(letter == ord("_"), 0, letter - ord("A") + 2), 1)
    return np.where(np.isnan(values), rank, 28)
