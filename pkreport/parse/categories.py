"""Categories whose names give their order: ranges such as `<65`, severities, and the like."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection
from typing import Any

_LONGEST = 200
_SEVERITIES = (
    "none|normal|healthy|absent",
    "mild",
    "moderate",
    "severe",
    "life.?threatening|disabling|end.?stage|esrd|very severe",
    "fatal|death",
)
_ROMAN = "i|ii|iii|iv|v"
_GRADED = re.compile(r"(\w+\.)?((A|AE)SEVN?|\w*TOXGR[HL]?N?)|TRIAL\.\w*GRADE")
_NO_GRADE = re.compile(r"-?([89]|88+|9+[789])")
_SCALES = (
    ("low low", "low", "normal", "high", "high high"),
    (
        "none|not related|unrelated",
        "remote|doubtful|unlikely( related)?",
        "possibl[ey]( related)?",
        "(probabl[ey]|likely)( related)?",
        "related|(definite|certain)(ly related)?",
    ),
)
_UNGRADED = re.compile(
    r"u|unk|unknown|missing|n/?[ad]|ungraded|"
    r"not (applicable|assess(ed|able)|available|done|evaluable|graded|known|recorded|reported)"
)
_NUMBER = r"[-−]?\d+(?:\.\d+)?"
_UNDER = r"<=?|=<|≤|under|below|less than|up to|younger than"
_OVER = r">=?|=>|≥|over|above|(?:more|greater|older) than|at least"
_AND_MORE = r"\+|(?:and|or) (?:over|above|older|more)"


def is_ungraded(text: str) -> bool:
    """Words that say that there is no grade.

    >>> is_ungraded("Not reported"), is_ungraded("NONE")
    (True, False)
    """
    return bool(_UNGRADED.fullmatch(text[:_LONGEST].casefold()))


def severity_rank(text: str) -> int | None:
    """A severity or toxicity grade on CTCAE's scale, from 0 to 5. None for any other text.

    >>> [severity_rank(text) for text in ("MILD", "Grade 3", "4", "Life-threatening", "bad")]
    [1, 3, 4, 4, None]
    >>> [severity_rank(text) for text in ("Grade IV", "II", "Grade III - severe", "IV push")]
    [4, 2, 3, None]
    """
    text = text[:_LONGEST].casefold().strip()
    if found := re.fullmatch(rf"(?:ctcae )?(?:grade|gr?)[ .]*({_ROMAN})\b.*|({_ROMAN})", text):
        return _ROMAN.split("|").index(found[1] or found[2]) + 1
    if found := re.fullmatch(
        r"(?:(?:ctcae )?(?:grade|gr?)[ .]*)?([0-5])(?:\.0+)?(?![\d.])\b.*", text
    ):
        return int(found[1])
    said = (rank for rank, words in enumerate(_SEVERITIES) if re.match(rf"({words})\b", text))
    return next(said, None)


def grades_between(grades: Collection[str]) -> set[str]:
    """Those that these skip, spelled as they are. Of words, only moderate is in every scale.

    >>> grades_between(["Grade 3", "Grade 5"]), grades_between(["MILD", "SEVERE", "FATAL"])
    ({'Grade 4'}, {'MODERATE'})
    """
    known = {rank: text for text in sorted(grades) if (rank := severity_rank(text)) is not None}
    if not known:
        return set()
    lowest, skipped = known[min(known)], set(range(min(known), max(known))) - known.keys()
    if numbered := re.fullmatch(r"(\D*)\d", lowest):
        return {f"{numbered[1]}{rank}" for rank in skipped}
    moderate = {"MILD": "MODERATE", "Mild": "Moderate", "mild": "moderate"}.get(known.get(1, ""))
    return {moderate} if moderate and 2 in skipped else set()


def is_grade(name: str) -> bool:
    """Whether a column is known to hold severities or toxicity grades, which end at 5."""
    return bool(_GRADED.fullmatch(name))


def is_ungraded_code(text: str) -> bool:
    """Whether it is a code that forms give to unknown, not done and the like."""
    return bool(_NO_GRADE.fullmatch(text))


def signed_grade(text: str) -> float:
    """
    >>> [signed_grade(text) for text in ("-2", "Grade 3", "")]
    [-2.0, 3.0, nan]
    """
    rank = severity_rank(text.lstrip("+-"))
    return math.nan if rank is None else float(-rank if text.startswith("-") else rank)


def _range_key(text: str) -> tuple[float, bool, float] | None:
    """Where a range starts, whether it leaves its start out, and where it ends."""
    text = text[:_LONGEST].casefold()
    spaced = re.sub(r"(?<=\d) ?[-–]", " to ", text)
    numbers = [float(one.replace("−", "-")) for one in re.findall(rf"(?<![\w.]){_NUMBER}", spaced)]
    if not numbers:
        return None
    if re.match(rf"[^\d]*?(?:{_UNDER}) ?{_NUMBER}", text):
        return (-math.inf, False, numbers[0])
    strict = bool(re.match(r"[^\d]*?(>(?!=)|over|above|than|\()", text))
    if len(numbers) > 1 and numbers[1] > numbers[0]:
        return (numbers[0], strict, numbers[1])
    if re.search(f"{_OVER}|{_AND_MORE}", text):
        return (numbers[0], strict, math.inf)
    return (numbers[0], False, numbers[0]) if re.fullmatch(_NUMBER, text) else None


def _place_in(scale: tuple[str, ...]) -> Callable[[str], int | None]:
    def place(text: str) -> int | None:
        fits = (at for at, words in enumerate(scale) if re.fullmatch(words, text.casefold()))
        return next(fits, None)

    return place


def _worded_severity(text: str) -> int | None:
    """`2 mg` is no grade."""
    return None if re.match(r"\d+ ?[^\W\d]", text) else severity_rank(text)


def ranks_by_meaning(values: Collection[str]) -> dict[str, Any]:
    """Something to sort each value by, if all are ranges or all lie on one scale; else nothing.

    >>> ages = ["65-80", ">80", "<65"]
    >>> sorted(ages, key=ranks_by_meaning(ages).get)
    ['<65', '65-80', '>80']
    >>> ranks_by_meaning(["SEVERE", "LIFE THREATENING", "MILD"])
    {'SEVERE': 3, 'LIFE THREATENING': 4, 'MILD': 1}
    """
    for rank in (_range_key, *map(_place_in, _SCALES), _worded_severity):
        ranks = {value: rank(value) for value in values}
        if None not in ranks.values():
            return ranks
    return {}
