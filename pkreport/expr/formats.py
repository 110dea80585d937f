"""The SAS formats that `put` writes and `input` reads."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from pkreport.expr.constants import MONTHS, read_date, read_datetime, read_time, to_date
from pkreport.expr.tree import MistakeAt, shorten
from pkreport.stats.rounding import format_fixed

_FORMAT = re.compile(r"([a-z]\w*?)??([0-9]{0,2})\.([0-9]{0,2})", re.A)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.A)
_ISO_DATES = ("yymmdd", "e8601da", "is8601da")
_MOMENTS = {
    **dict.fromkeys(("date", *_ISO_DATES), read_date),
    **dict.fromkeys(("datetime", "e8601dt", "is8601dt"), read_datetime),
    **dict.fromkeys(("time", "e8601tm", "is8601tm"), read_time),
}
_NAMES = {"input": ("", "best", "comma", *_MOMENTS), "put": ("", "best", "z", "date", *_ISO_DATES)}
_CHOICES = {
    "input": "best., 8., comma8., date9., yymmdd10., e8601da., e8601dt., datetime20. or time8.",
    "put": "best., 8.2, z3., date9., yymmdd10. or e8601da.",
}
_BEST_WIDTH = 12


@dataclass(frozen=True)
class Format:
    """`z8.2` has the name z, width 8 and 2 decimals. `quiet` is the ?? of `input`."""

    name: str
    width: int | None = None
    decimals: int = 0
    quiet: bool = False

    def read(self, text: str) -> float:
        """The number in the first `width` characters; NaN if there is none."""
        text = text[: self.width].strip()
        if self.name in _MOMENTS:
            # An ISO date is read from the front of a --DTC value, whatever follows.
            return _MOMENTS[self.name](text[:10] if self.name in _ISO_DATES else text)
        if self.name == "comma":
            text = text.replace(",", "")
        if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
            return math.nan
        return value if "." in text else value / 10**self.decimals

    def write(self, value: float) -> str:
        """`value` as text, without the blanks that SAS pads it with."""
        if not math.isfinite(value):
            return "."
        if self.name == "best":
            return _best(value, self.width or _BEST_WIDTH)
        if self.name in _MOMENTS:
            return self._write_date(value)
        text = format_fixed([value], self.decimals)[0]
        return text.zfill(self.width or 0) if self.name == "z" else text

    def _write_date(self, days: float) -> str:
        if not (day := to_date(days)):
            return "."
        if self.name != "date":
            return day.isoformat()[2 if self.name == "yymmdd" and (self.width or 8) < 10 else 0 :]
        width = self.width or 7
        year = f"{day.year:04}"[0 if width >= 9 else 2 :]
        return ("-" if width >= 11 else "").join([f"{day.day:02}", MONTHS[day.month - 1], year])


BEST = Format("best")


def read_format(function: str, text: str, position: int, quiet: bool) -> Format:
    """The format that `text` names as the second argument of `input` or `put`."""
    found = _FORMAT.fullmatch(text.lower())
    if not found or (found[1] or "") not in _NAMES[function] or not (found[1] or found[2]):
        message = f"{function} has no format {shorten(text)}; use {_CHOICES[function]}"
        raise MistakeAt(position, message)
    return Format(found[1] or "", int(found[2] or 0) or None, int(found[3] or 0), quiet)


def _best(value: float, width: int) -> str:
    """As many digits as fit in `width`, with an exponent where that shows more of them."""
    shortest = f"{Decimal(repr(value + 0.0)):f}".removesuffix(".0")
    if len(shortest) <= width:
        return shortest
    whole = len(str(int(abs(value)))) + (value < 0)
    if whole <= width and abs(value) >= 1e-4:
        text = format_fixed([value], max(0, width - whole - 1))[0]
        return text.rstrip("0").rstrip(".") if "." in text else text
    exponent = f"E{math.floor(math.log10(abs(value)))}"
    digits = f"{value:.{max(1, width - len(exponent) - 2 - (value < 0))}e}".split("e")
    return f"{digits[0].rstrip('0').rstrip('.')}E{int(digits[1])}"
