"""One number of ours beside the number that was expected."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

_FLOAT_NOISE = 1e-6
"""Of the tolerance. A value that ends in 5 lies exactly one tolerance from its rounded form."""


@dataclass(frozen=True)
class Check:
    rule: str
    source: str
    item: str
    """Which of the rule's values this is."""
    expected: float
    """Missing where the source says that it cannot be calculated."""
    got: float | None
    """None if the product has no such result at all."""
    tolerance: float
    convention: str = ""
    """Why a difference is expected, where the source follows another convention."""

    @property
    def outcome(self) -> Literal["agrees", "other convention", "differs"]:
        """
        >>> Check("", "", "", 1.25, 1.254, 0.005).outcome, Check("", "", "", 1, None, 9).outcome
        ('agrees', 'differs')
        """
        if self.got is None:
            return "differs"
        allowed = self.tolerance * (1 + _FLOAT_NOISE) + 1e-14 * abs(self.expected)
        both_missing = math.isnan(self.expected) and math.isnan(self.got)
        if both_missing or abs(self.got - self.expected) <= allowed:
            return "agrees"
        return "other convention" if self.convention else "differs"


def as_printed(rule: str, source: str, item: str, printed: str, got: float | None) -> Check:
    """Against a published text, to half a unit of its last digit.

    >>> [as_printed("", "", "", text, 0.00004).outcome for text in ("<0.0001", "0.000", "NE")]
    ['agrees', 'agrees', 'differs']
    """
    if printed in ("NA", "NE"):
        return Check(rule, source, item, math.nan, got, 0)
    if printed.startswith("<"):
        return Check(rule, source, item, 0, got, float(printed[1:]))
    half_unit = 0.5 * 10 ** -len(printed.partition(".")[2])
    return Check(rule, source, item, float(printed), got, half_unit)
