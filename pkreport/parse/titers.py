"""Anti-drug antibody titers and results, as laboratories write them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal


@dataclass(frozen=True)
class Titer:
    """`value` is the reciprocal dilution, or its logarithm if that is what was written.

    `weak` marks a positive sample too weak to titrate, which has no value.
    """

    value: float | None = None
    weak: bool = False


_LONGEST = 200
_THOUSANDS = r"[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d+)?"
_TITER = re.compile(
    r"(?:pos(?:itive)?[ ,:;(-]*)?(?:tit(?:er|re)[ :=]*)?(?P<sign>[<>≤≥]?=?) ?"
    r"(?P<ratio>1 ?(?::|/|in) ?)?"
    rf"(?:(?P<grouped>{_THOUSANDS})|(?P<plain>(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d\d?)?))\)?"
)
_WEAK = re.compile(
    r"neg(?:ative)? tit(?:er|re)|tit(?:er|re) neg(?:ative)?|(?:< ?|below )(?:mrd|mrt|l?loq)"
)
_BLANK = re.compile(
    r"[.-]*|n[./]?[adrs]\.?|nan|null|qns|missing|pending|cancell?ed|quantity not sufficient"
    r"|not (?:done|tested|analy[sz]ed|collected|reported|reportable|available|applicable|performed)"
    r"|no (?:sample|result|specimen|data)|insufficient (?:sample|volume)"
)
_UNSETTLED = re.compile(
    r"inconclusive|indeterminate|equivocal|borderline|unknown|potential|putative|presumptive|false"
    r"|unconfirmed|not confirmed|\b(?:not|non)[ -]?(?:pos|neg|treatment|te\b)"
)
_NEGATIVE = re.compile(
    r"\bneg(?:ative)?\b|\b(?:not|non|un)[ -]?(?:detect|reactive)|\babsent\b|^(?:ada|nab) ?-$"
)
_POSITIVE = re.compile(r"\bpos(?:itive)?\b|\b(?:detected|reactive|present)\b|^(?:ada|nab) ?\+$")
_CODES: dict[str, Literal["positive", "negative"]] = {
    **dict.fromkeys(("y", "yes", "true", "p", "+", "+ve", "1", "1.0"), "positive"),
    **dict.fromkeys(("n", "no", "false", "-", "-ve", "0", "0.0"), "negative"),
}


@lru_cache(maxsize=4096)
def parse_titer(text: str) -> Titer:
    """Reads `160`, `1:160`, `1/160` or `2.30`. `<1:20` is weak, and `>1:10240` is 10240."""
    text = _normalize(text)
    found = _TITER.fullmatch(text)
    if not found:
        return Titer(weak=bool(_WEAK.fullmatch(text)))
    if found["sign"].startswith(("<", "≤")):
        return Titer(weak=True)
    if found["grouped"]:
        return Titer(float(re.sub("[, ']", "", found["grouped"])))
    return Titer(float(found["plain"].replace(",", ".")))


@lru_cache(maxsize=4096)
def parse_result(text: str) -> Literal["positive", "negative", "", "other"]:
    """A sample's result: "" where there is none, and `other` where the text does not settle it.

    A dilution such as `1:160` is positive. A plain number other than 0 or 1 may as well be a signal
    or a concentration, so it is `other`; where titers are expected, ask `parse_titer` too.
    """
    text = _normalize(text)
    if text in _CODES:
        return _CODES[text]
    if _BLANK.fullmatch(text):
        return ""
    if titer := _TITER.fullmatch(text):
        return "positive" if titer["ratio"] or text.startswith("pos") else "other"
    if _WEAK.fullmatch(text) and "tit" in text:
        return "positive"
    negative, positive = _NEGATIVE.search(text), _POSITIVE.search(_NEGATIVE.sub(" ", text))
    if _UNSETTLED.search(text) or bool(negative) == bool(positive):
        return "other"
    return "positive" if positive else "negative"


def _normalize(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.strip()[:_LONGEST]).casefold()[:_LONGEST]
    return " ".join(re.sub("[‐-―−]", "-", text).replace("_", " ").split())
