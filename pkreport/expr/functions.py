"""SAS's everyday functions. Those on numbers take whole arrays; those on text take one row."""

from __future__ import annotations

import math
import re
import string
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from pkreport.errors import near_matches
from pkreport.expr.constants import DAY, read_date, to_date
from pkreport.expr.formats import BEST
from pkreport.expr.tree import MistakeAt, Node, shorten
from pkreport.expr.values import Numbers, Value, choose, finite, is_missing, map_rows
from pkreport.stats.rounding import round_to

# INT, FLOOR, CEIL and MOD take a value this close to a whole number for that number.
_FUZZ = 1e-12
# SAS's longest text. Nested replacements would otherwise grow without bound.
_LONGEST = 32_767
_DELIMITERS = " !$%&()*+,-./;<^|"
_CLASSES = {
    "a": string.ascii_letters,
    "d": string.digits,
    "l": string.ascii_lowercase,
    "p": string.punctuation,
    "s": string.whitespace,
    "u": string.ascii_uppercase,
}
_MODIFIERS = {"compress": "adiklpstu", "find": "it"}
_ELSEWHERE = {
    "is.na": "missing",
    "isna": "missing",
    "isnull": "missing",
    "toupper": "upcase",
    "tolower": "lowcase",
    "ln": "log",
    "ifelse": "case when ... then ... else ... end",
    "as.numeric": "input(X, best.)",
    "prxmatch": "like, contains or find",
    "grepl": "like, contains or find",
}


@dataclass(frozen=True)
class Function:
    """`usage` names each argument's type; `?` marks an optional one and `...` repeats the last."""

    usage: str
    apply: Callable[..., Value]

    def accepts(self, count: int) -> bool:
        words = self.usage.split(", ")
        least = sum(not word.endswith(("?", "...")) for word in words)
        return least <= count and (count <= len(words) or words[-1] == "...")

    def kinds(self, count: int) -> list[str]:
        words = self.usage.removesuffix(", ...").replace("?", "").split(", ")
        return (words + words[-1:] * count)[:count]


def check_call(call: Node) -> None:
    """Refuses an unknown function or modifier, or the wrong number of arguments."""
    name, args = call.value, call.args
    if name not in FUNCTIONS:
        close = [_ELSEWHERE[name]] if name in _ELSEWHERE else near_matches(name, FUNCTIONS, 1)
        remedy = f"did you mean {close[0]}?" if close else f"use {', '.join(sorted(FUNCTIONS))}."
        raise MistakeAt(call.start, f"there is no function {shorten(name)}; {remedy}")
    skippable = args[1:2] if name == "compress" else ()
    skipped = any(arg.kind == "omitted" and arg not in skippable for arg in args)
    if skipped or not FUNCTIONS[name].accepts(len(args)):
        usage = re.sub(r", (\w+)\?", r"[, \1]", FUNCTIONS[name].usage)
        raise MistakeAt(call.start, f"the arguments do not fit; write {name}({usage}).")
    for arg in args[2:] if name in _MODIFIERS else ():
        letters = arg.value.lower() if arg.kind == "constant" and isinstance(arg.value, str) else ""
        if letters.strip(_MODIFIERS[name] + " "):
            raise MistakeAt(arg.start, f"{name} takes the modifiers {', '.join(_MODIFIERS[name])}.")


def _numeric(function: Callable[..., Any], usage: str = "number") -> Function:
    return Function(usage, lambda *values: finite(function(*values)))


def _by_row(function: Callable[..., Any], usage: str = "text", result: type = str) -> Function:
    return Function(usage, lambda *values: map_rows(function, values, result))


def _fuzzed(values: Numbers) -> Numbers:
    whole = np.rint(values)
    return np.where(np.abs(values - whole) < _FUZZ, whole, values)


def _round(values: Numbers, unit: Numbers | float = 1.0) -> Numbers:
    # The reciprocal of a smaller unit would overflow.
    return round_to(values, np.where(unit > 1e-290, unit, np.nan))


def _mod(values: Numbers, divisor: Numbers) -> Numbers:
    quotient = _fuzzed(values / divisor)
    remainder = np.fmod(values, divisor)
    is_inexact = (values != np.rint(values)) | (divisor != np.rint(divisor))
    return np.where(is_inexact & (quotient == np.rint(quotient)), 0 * quotient, remainder)


def _count_missing(*values: Value) -> Numbers:
    return reduce(np.add, (is_missing(value).astype(np.float64) for value in values))


def _count(*values: Numbers) -> Numbers:
    return len(values) - _count_missing(*values)


def _sum(*values: Numbers) -> Numbers:
    total = reduce(np.add, (np.where(np.isnan(value), 0.0, value) for value in values))
    return np.where(_count(*values) > 0, total, np.nan)


def _coalesce(*values: Value) -> Value:
    return choose([~is_missing(value) for value in values[:-1]], values)


def _calendar(part: str) -> Function:
    return _by_row(lambda days: getattr(to_date(days), part, math.nan), "number", float)


def _mdy(month: float, day: float, year: float) -> float:
    return read_date(f"{year:04.0f}-{month:02.0f}-{day:02.0f}")


def _substr(text: str, start: float, length: float = math.inf) -> str:
    if not 1 <= start <= len(text):
        return ""
    # SAS takes the rest of the text when the length is missing or not positive.
    return text[int(start) - 1 :][: int(length) if 1 <= length < math.inf else None]


def _find(text: str, part: str, *options: str | float) -> int:
    """`options` are modifiers and a start, in either order. A negative start searches leftwards."""
    modifiers = "".join(option for option in options if isinstance(option, str)).lower()
    start = next((option for option in options if not isinstance(option, str)), 1)
    if "i" in modifiers:
        text, part = text.lower(), part.lower()
    if "t" in modifiers:
        text, part = text.rstrip(" "), part.rstrip(" ")
    if not part or not 1 <= abs(start) < math.inf:
        return 0
    at = int(min(abs(start), len(text) + 1)) - 1
    return 1 + (text.find(part, at) if start > 0 else text.rfind(part, 0, at + len(part)))


def _scan(text: str, count: float, delimiters: str = _DELIMITERS) -> str:
    words = re.findall(f"[^{re.escape(delimiters or ' ')}]+", text)
    if not 1 <= abs(count) <= len(words):
        return ""
    return words[int(count) - (count > 0)]


def _compress(text: str, characters: str = "", modifiers: str = "") -> str:
    modifiers = modifiers.lower()
    listed = characters.rstrip(" ") if "t" in modifiers else characters
    listed += "".join(_CLASSES.get(modifier, "") for modifier in modifiers)
    if "i" in modifiers:
        listed += listed.swapcase()
    return "".join(char for char in text if (char in (listed or " ")) == ("k" in modifiers))


def _stripped(*values: str | float) -> list[str]:
    return [value.strip(" ") if isinstance(value, str) else BEST.write(value) for value in values]


def _catx(separator: str, *values: str | float) -> str:
    return separator.join(filter(None, _stripped(*values)))[:_LONGEST]


def _upcase(text: str) -> str:
    """Leaves the micro sign alone: its Greek capital looks like the M of mega."""
    return "µ".join(part.upper() for part in text.split("µ"))


def _propcase(text: str) -> str:
    return re.sub(r"[^ /\-(.\t]+", lambda word: word[0].capitalize(), text)


_NUMBERS = "number, ..."
FUNCTIONS = {
    "missing": Function("value", is_missing),
    "cmiss": Function("value, ...", _count_missing),
    "nmiss": Function(_NUMBERS, _count_missing),
    "n": Function(_NUMBERS, _count),
    "coalesce": Function(_NUMBERS, _coalesce),
    "coalescec": Function("text, ...", _coalesce),
    "ifn": Function("test, number, number", lambda test, *choices: choose([test], choices)),
    "ifc": Function("test, text, text", lambda test, *choices: choose([test], choices)),
    "abs": _numeric(np.abs),
    "sign": _numeric(np.sign),
    "sqrt": _numeric(np.sqrt),
    "exp": _numeric(np.exp),
    "log": _numeric(np.log),
    "log2": _numeric(np.log2),
    "log10": _numeric(np.log10),
    "int": _numeric(lambda values: np.trunc(_fuzzed(values))),
    "floor": _numeric(lambda values: np.floor(_fuzzed(values))),
    "ceil": _numeric(lambda values: np.ceil(_fuzzed(values))),
    "round": _numeric(_round, "number, number?"),
    "mod": _numeric(_mod, "number, number"),
    "min": _numeric(lambda *values: reduce(np.fmin, values), _NUMBERS),
    "max": _numeric(lambda *values: reduce(np.fmax, values), _NUMBERS),
    "sum": _numeric(_sum, _NUMBERS),
    "mean": _numeric(lambda *values: _sum(*values) / _count(*values), _NUMBERS),
    "datepart": _numeric(lambda seconds: np.floor(seconds / DAY)),
    "timepart": _numeric(lambda seconds: seconds % DAY),
    "year": _calendar("year"),
    "month": _calendar("month"),
    "day": _calendar("day"),
    "mdy": _by_row(_mdy, "number, number, number", float),
    "upcase": _by_row(_upcase),
    "upper": _by_row(_upcase),
    "lowcase": _by_row(str.lower),
    "lower": _by_row(str.lower),
    "propcase": _by_row(_propcase),
    "strip": _by_row(lambda text: text.strip(" ")),
    "trim": _by_row(lambda text: text.rstrip(" ") or " "),
    "trimn": _by_row(lambda text: text.rstrip(" ")),
    "left": _by_row(lambda text: text.lstrip(" ").ljust(len(text))),
    "compbl": _by_row(lambda text: re.sub(" +", " ", text)),
    "compress": _by_row(_compress, "text, text?, text?"),
    "substr": _by_row(_substr, "text, number, number?"),
    "scan": _by_row(_scan, "text, number, text?"),
    "tranwrd": _by_row(
        lambda text, old, new: text.replace(old or " ", new or " ")[:_LONGEST], "text, text, text"
    ),
    "cats": _by_row(lambda *values: "".join(_stripped(*values)), "value, ..."),
    "catx": _by_row(_catx, "text, value, ..."),
    "length": _by_row(lambda text: len(text.rstrip(" ")) or 1, result=float),
    "lengthn": _by_row(lambda text: len(text.rstrip(" ")), result=float),
    "index": _by_row(_find, "text, text", float),
    "find": _by_row(_find, "text, text, value?, value?", float),
}
