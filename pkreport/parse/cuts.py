"""Thresholds as a shell writes them: `>450`, `<3.6 mmol/L`, `>=3 x ULN`, `>450 to <=480 ms`."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass

_LONGEST = 80
_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)"
_END = rf"([<>]=?) ?({_NUMBER})"
_UNIT = r"(?: ?(?![Ee][-+]?\d|(?:to|and|or)\b)((?:[^\W\d]|[%×*°/])[^<>=]*)| (10[\^*Ee][^<>=]*))?"
_ONE_END = re.compile(_END + _UNIT)
_TWO_ENDS = re.compile(rf"(>=?)? ?({_NUMBER}) ?(?:to|and|-) ?(<=?)? ?({_NUMBER}){_UNIT}")
_BRACKETS = re.compile(rf"([\[(]) ?({_NUMBER}) ?, ?({_NUMBER}) ?([\])]){_UNIT}")
_MULTIPLE = re.compile(r"(?:[x×*]|times)? ?(ULN|LLN|baseline)", re.IGNORECASE)
_SPELLINGS = {"≥": ">=", "≤": "<=", "=>": ">=", "=<": "<=", "−": "-", "–": "-"}


@dataclass(frozen=True)
class Cut:
    """The values between two ends, of which one may be infinite."""

    low: float = -math.inf
    high: float = math.inf
    holds_low: bool = False
    holds_high: bool = False
    unit: str = ""
    multiple_of: str = ""
    """`ULN`, `LLN` or `baseline`, where the ends are multiples of that."""

    @property
    def direction(self) -> int:
        """1 for the values above a limit, -1 for those below one, and 0 for a band."""
        return math.isinf(self.high) - math.isinf(self.low)


def parse_cut(text: str) -> Cut:
    """Raises ValueError, with a remedy, for anything else.

    >>> parse_cut("≥3 x ULN")
    Cut(low=3.0, high=inf, holds_low=True, holds_high=False, unit='', multiple_of='ULN')
    >>> parse_cut(">450 to <=480 ms") == parse_cut("(450, 480] ms")
    True
    """
    if len(text) > _LONGEST:
        raise ValueError(f"a cut has at most {_LONGEST} characters. Put the rest in `labels`.")
    # Normalising would make 10⁹ into 109.
    plain = unicodedata.normalize("NFKC", re.sub("[⁰¹²³⁴-⁹]+", r"^\g<0>", text))
    plain = " ".join(plain.split())
    for written, meant in _SPELLINGS.items():
        plain = plain.replace(written, meant)
    if found := _ONE_END.fullmatch(plain):
        sign, limit = found[1], float(found[2])
        ends = (limit, math.inf) if ">" in sign else (-math.inf, limit)
        held = (sign == ">=", sign == "<=")
    elif found := _TWO_ENDS.fullmatch(plain):
        ends, held = (float(found[2]), float(found[4])), (found[1] != ">", found[3] != "<")
    elif found := _BRACKETS.fullmatch(plain):
        ends, held = (float(found[2]), float(found[3])), (found[1] == "[", found[4] == "]")
    else:
        raise ValueError(
            f'{text!r} is no cut. Write one such as ">450", "<=3.5 mmol/L", ">=3 x ULN" or '
            '">450 to <=480", in quotes and with a point for decimals.'
        )
    if ends[0] >= ends[1]:
        raise ValueError(f"{text!r} holds no values. Put the lower end first.")
    unit = next(filter(None, found.groups()[-2:]), "")
    if multiple := _MULTIPLE.fullmatch(unit):
        name = multiple[1].upper().replace("BASELINE", "baseline")
        return Cut(*ends, *held, multiple_of=name)
    return Cut(*ends, *held, unit=unit)
