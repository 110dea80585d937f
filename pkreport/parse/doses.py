"""What the names of treatment arms say: placebo or active, the dose, and the words they share."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from pkreport.parse.regimens import parse_interval

_LONGEST = 500
# Each unit's kind, and its size as a power of ten.
_UNITS = {
    "ng": ("mass", -6),
    "mcg|ug|[µμ]g|micrograms?": ("mass", -3),
    "mg|milligrams?": ("mass", 0),
    "g|grams?": ("mass", 3),
    "iu|u|units?": ("units", 0),
    "miu|mu": ("units", 6),
    "ml": ("volume", 0),
    "%": ("percent", 0),
    "[µμu]mol": ("moles", -3),
    "mmol": ("moles", 0),
    "mbq": ("radioactivity", 0),
    "gbq": ("radioactivity", 3),
}
_DOSE = re.compile(
    r"(?<![\d.])(?:(?P<times>\d\d?) ?[x×] ?)?"
    r"(?:(?P<grouped>[1-9]\d{0,2}(?:,\d{3}){1,3})|(?P<plain>\d{1,12}(?:[.,]\d{1,9})?|\.\d{1,9}))"
    rf"[ -]?(?P<unit>{'|'.join(_UNITS)})(?![a-z]|(?<=\b[gu])-[a-z])(?: ?/ ?(?P<per>kg|m\^?[2²]))?",
    re.I,
)
_LEVELS = ("very low|lowest", "low|lower", "mid|medium|middle|intermediate", "high|higher")
_LEVEL = re.compile("|".join(rf"\b({words})\b" for words in (*_LEVELS, "very high|highest")))
_PLACEBO = re.compile(r"(?<![a-z])(?<!non.)(?:placebos?|pbo|plb|plc|pcb|vehicle|sham)(?![a-z])")
_MATCHING = re.compile(r"(?:to[ -]match|matched to|matching to)")
# A slash parts two periods, except in a unit, a route or a number.
_SEQUENCE = re.compile(
    r"-?>|→|/(?! ?(?:kg|m\^?2|ml|day|d|dose|iv|sc|im|po)\b|(?<=\d/)\d)|\b(?:then|to|followed by)\b"
)
_COMBINATION = re.compile(r"[+&;]|\b(?:and|plus|with)\b|(?<=placebo) ?[-,](?= ?[a-z])")
_UNTREATED = re.compile(r"screen(?:ing)? fail|not (?:assigned|treated|randomi[sz]ed)|unassigned")
# A number stays with what it counts or measures.
_WORD = re.compile(
    rf"\S*?(?:{_DOSE.pattern})\S*"
    r"|(?:cohort|part|arm|group|level|stage|phase) \d\S*|\(?[\d.]+ [^\W\d]\S*|\S+",
    re.I,
)


def natural_key(text: str) -> tuple[Any, ...]:
    """Sorts the numbers within text by size, so that `Site 2` precedes `Site 10`. Ignores case."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text.casefold())
    return (tuple(float(part) if i % 2 else part for i, part in enumerate(parts)), text)


@lru_cache(maxsize=4096)
def is_placebo(name: str) -> bool:
    """True of `Matching placebo` and `Placebo + chemotherapy`; false of `Drug 10 mg + Placebo`."""
    for period in _SEQUENCE.split(_MATCHING.sub(" ", _normalize(name))):
        first, *others = _COMBINATION.split(period)
        active = (part for part in others if not _PLACEBO.search(part))
        if not _PLACEBO.search(first) or any(_doses(p) or _LEVEL.search(p) for p in active):
            return False
    return True


@lru_cache(maxsize=4096)
def arm_key(name: str) -> tuple[Any, ...]:
    """Sorts placebo first, then by dose, low before high, then naturally; the untreated last.

    >>> sorted(["10 mg BID", "10 mg QD", "5 mg BID"], key=arm_key)
    ['5 mg BID', '10 mg QD', '10 mg BID']
    """
    text = _normalize(name)
    group = 0 if is_placebo(name) else 2 if _UNTREATED.search(text) else 1
    doses, level = _doses(text), _LEVEL.search(text)
    often = 0 if math.isnan(hours := parse_interval(text)) or not hours else 1 / hours
    rank = level.lastindex if level else math.inf
    return (group, not doses, doses, rank, often, natural_key(name))


def short_labels(labels: Sequence[str]) -> list[str]:
    """The labels without the words that all active arms share, where that leaves each one clear.

    A dose and its unit count as one word: `ABC 5 mg QD` and `ABC 10 mg QD` give `5 mg` and `10 mg`.
    """
    if any(len(label) > _LONGEST for label in labels):
        return list(labels)
    words = {label: [found[0] for found in _WORD.finditer(label)] for label in labels}
    active = [label for label in words if arm_key(label)[0] == 1]
    if len(active) < 2:
        return list(labels)
    shared = set.intersection(*({_bare(word) for word in words[label]} for label in active))
    short = {label: _without(words[label], shared) for label in words}
    # A bare number would read as a dose or a count.
    clear = all(any(char.isalpha() or char == "%" for char in text) for text in short.values())
    distinct = len(set(short.values())) == len(short)
    return [short[label] for label in labels] if clear and distinct and shared else list(labels)


def _normalize(name: str) -> str:
    text = unicodedata.normalize("NFKC", name.strip()[:_LONGEST]).casefold()
    return " ".join(text.replace("_", " ").split())


def _doses(text: str) -> tuple[tuple[str, str, float], ...]:
    """Each dose as what it is per, its kind, and its size. Only like doses compare by size."""
    doses = []
    for found in _DOSE.finditer(text):
        number = (found["grouped"] or "").replace(",", "") or found["plain"].replace(",", ".")
        kind, power = next(v for k, v in _UNITS.items() if re.fullmatch(k, found["unit"], re.I))
        size = float(f"{number}e{power}") * int(found["times"] or 1)
        doses.append(((found["per"] or "")[:1], kind, size))
    return tuple(doses)


def _bare(word: str) -> str:
    return word.strip(",:;").casefold()


def _without(words: list[str], shared: set[str]) -> str:
    """Signs and words with a bracket stay, so that what remains still reads as it did."""
    kept = (w for w in words if _bare(w) not in shared or not re.fullmatch(r"\w[^()]*|\(.*\)", w))
    text = " ".join(kept).strip(" ,:;+/–-")
    text = re.sub(r"^\(([^()]*)\)$", r"\1", text)
    return text if text.count("(") == text.count(")") else ""
