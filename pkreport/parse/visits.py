"""What a visit's name says: its cycle, its time, and whether it is a time at all."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import lru_cache
from typing import Any, Literal

from pkreport.parse.doses import natural_key


@dataclass(frozen=True)
class VisitName:
    """A `label`, such as End of Treatment or Maximum, is no time: no line joins it to the rest.

    `prefix` holds the words before `cycle`, and `day` is the day within it. `days` is the time from
    the study's start that any other name states; follow-up and periods have another origin.
    """

    kind: Literal["scheduled", "unscheduled", "label"] = "scheduled"
    cycle: int | None = None
    prefix: str = ""
    day: float | None = None
    days: float | None = None
    baseline: bool = False


class _Stage(IntEnum):
    SCREENING = auto()
    RUN_IN = auto()
    TREATMENT = auto()
    CONSOLIDATION = auto()
    MAINTENANCE = auto()
    EXTENSION = auto()
    END_OF_TREATMENT = auto()
    FOLLOW_UP = auto()
    LONG_FOLLOW_UP = auto()
    END_OF_STUDY = auto()
    DERIVED = auto()


def _words(pattern: str) -> re.Pattern[str]:
    """Matches whole words, where a blank in `pattern` may be a blank, a hyphen or nothing."""
    return re.compile(f"(?<![a-z])(?:{pattern.replace(' ', '[ -]?')})(?![a-z])")


_PERIOD = re.compile(r"(?<![a-z])(?:(?:treatment )?period ?|p)0?(\d+)", re.IGNORECASE)
_LONGEST = 300
_UNSCHEDULED = _words(
    r"(un|non) sched\w*|uns(ch?)?|unsv|usv|unplanned|ad hoc|re (test|check|draw)s?"
    r"|repeat(?=[\W\d]*$|.(labs?|test|visit|ecg|sample)\b)"
)
_BASELINE = _words(r"(?<!post.)(?<!pre.)(?<!from.)(base line|bl|bsl)")
_RANDOMIZATION = _words("randomi[sz]ation|enroll?ment")
_POST_BASELINE = _words("post (base line|bl)|on (treatment|therapy)")
_POSTDOSE = _words("post( dose)?|after")
_DERIVED = _words(
    r"maximum|minimum|^max|^min|worst|highest|lowest|overall|end point|[lwb]ocf|lov|lvot|average"
    r"|mean|nadir|^any( time)?|all visits|last(?! (dos|inj|inf|day|visit))"
)
# The first that fits.
_STAGES = {
    _Stage.LONG_FOLLOW_UP: _words("long term (follow up|fup?)|ltfu|survival"),
    _Stage.FOLLOW_UP: _words(
        "follow up|s?fup?|f/u|(?<!day.1.)post (treatment|study|therapy)"
        "|(after|post) (the )?(last|final|eot|end of t[a-z]+)"
    ),
    _Stage.END_OF_STUDY: _words(
        "end of (the )?(study|trial)|eos|study (end|exit|completion)|exit|final( visit)?$"
        "|last visit"
    ),
    _Stage.END_OF_TREATMENT: _words(
        "end of (treatment|trt|therapy|dosing)|eot|et|ed|early (term|disc)[a-z]*|termination"
        "|discontinu[a-z]+|withdraw[a-z]+|treatment (end|completion)|off treatment"
    ),
    _Stage.SCREENING: _words("(pre|re)?screen(ing)?|scrn?|pre (base line|study)|^pre treatment"),
    _Stage.RUN_IN: _words("run in|lead in"),
    _Stage.EXTENSION: _words("extension|ext|ole|lte|open label|cross over|re treatment"),
    _Stage.MAINTENANCE: _words("maintenance"),
    _Stage.CONSOLIDATION: _words("consolidation"),
}
_ENDS = (_Stage.END_OF_TREATMENT, _Stage.END_OF_STUDY)

_UNITS = {
    "cycle": "cycle|cyc|cy|course|c",
    "period": "period|per|p",
    "visit": "visit|vis|v",
    "year": "years?|yrs?|y",
    "month": "months?|mths?|mos?|m",
    "week": "weeks?|wks?|w",
    "day": "days?|d",
    "hour": "hours?|hrs?|h",
    "minute": "minutes?|mins?",
}
_DAYS = {"year": 365.25, "month": 30.4375, "week": 7, "day": 1}
_NUMBER = r"(?<![0-9])[0-9]{1,6}(?:\.[0-9]{1,6})?(?![0-9])"
_UNIT = "|".join(_UNITS.values())
_TIME_UNIT = "|".join(list(_UNITS.values())[3:])
# "Week 8" or "8 weeks", and in "Part 2 Week 8" the unit belongs to the number after it.
_COUNT = re.compile(
    rf"(?<![a-z])(?P<unit>{_UNIT})\.?(?P<gap> ?[-+#:(]? ?-?)(?P<number>{_NUMBER})"
    rf"|(?P<leading>(?:(?<!\w)-)?{_NUMBER})[ -]?(?P<after>{_TIME_UNIT})(?![a-z]| ?-?[0-9])"
)
_TOLERANCE = re.compile(rf"(?:±|\+/?-) ?{_NUMBER}(?: ?(?:{_TIME_UNIT})\b)?")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_ROMAN_COUNT = re.compile(rf"\b(cycle|period|visit) ({'|'.join(_ROMAN)})\b")


@lru_cache(maxsize=4096)
def parse_visit(name: str) -> VisitName:
    """Reads names such as `Week 8`, `Crossover Cycle 2`, `C3D1` and `End of Treatment`."""
    text = _normalize(name)
    counts, prefix = _read_counts(text)
    stage = _find_stage(text, counts)
    unscheduled = bool(_UNSCHEDULED.search(text))
    if not unscheduled and (stage in _ENDS or stage is _Stage.DERIVED):
        return VisitName("label")
    kind: Literal["scheduled", "unscheduled"] = "unscheduled" if unscheduled else "scheduled"
    baseline = bool(_BASELINE.search(text))
    if "cycle" in counts:
        return VisitName(kind, int(counts["cycle"]), prefix, _days(counts), None, baseline)
    days = _time(counts)
    if days is None and baseline:
        days = 0.0
    from_start = stage is _Stage.TREATMENT or (stage < _Stage.TREATMENT and (days or 0) <= 0)
    return VisitName(
        kind, days=days if from_start and "period" not in counts else None, baseline=baseline
    )


@lru_cache(maxsize=4096)
def order_key(name: str) -> tuple[Any, ...] | None:
    """Sorts visits that have no numbers into a trial's order; None if the name does not tell."""
    text = _normalize(name)
    counts, prefix = _read_counts(text)
    stage, time = _find_stage(text, counts), _time(counts)
    if stage is _Stage.DERIVED:
        return (stage, -math.inf if time is None else time, natural_key(text))
    starts = bool(_BASELINE.search(text) or _RANDOMIZATION.search(text))
    if re.fullmatch(_NUMBER, text):
        counts["visit"] = float(text)
    if time is None and starts:
        time = 0.0
    elif time is None and "cycle" in counts and text.startswith("end"):
        time = math.inf
    if stage is _Stage.TREATMENT and time is None and not counts:
        return None
    place = (counts.get(unit, -math.inf) for unit in ("period", "visit", "cycle"))
    # What is left to tell Screening 1 from Screening 2, and a day's predose from its postdose.
    numbers = tuple(map(float, re.findall(_NUMBER, _COUNT.sub(" ", text))))
    last = (not text.startswith("pre"), not starts, bool(_POSTDOSE.search(text)), numbers)
    return (stage, natural_key(prefix), *place, -math.inf if time is None else time, *last)


def states_order(name: str) -> bool:
    """Whether the name alone places a visit: Screening and Week 8 do, Follow-up does not."""
    text = _normalize(name)
    counts, _ = _read_counts(text)
    early = _find_stage(text, counts) <= _Stage.TREATMENT
    return order_key(name) is not None and (early or bool(counts.keys() - {"visit", "period"}))


def is_pretreatment(name: str) -> bool:
    """Screening, Baseline, and the visit of the first dose, whose samples are taken before it."""
    text, visit = _normalize(name), parse_visit(name)
    counts, _ = _read_counts(text)
    stage = _find_stage(text, counts)
    if stage is not _Stage.TREATMENT or visit.baseline or _POSTDOSE.search(text):
        return stage < _Stage.TREATMENT or visit.baseline
    if visit.cycle is not None:
        return not visit.prefix and visit.cycle <= 1 and (visit.day or 1) <= 1
    return visit.days is not None and visit.days <= 1


def precedes_treatment(name: str) -> bool:
    """Screening and run-in, which come before every period."""
    text = _normalize(name)
    return _find_stage(text, _read_counts(text)[0]) < _Stage.TREATMENT


def follows_treatment(name: str) -> bool:
    """Follow-up and the end of the study, which come after every period."""
    text = _normalize(name)
    return _Stage.FOLLOW_UP <= _find_stage(text, _read_counts(text)[0]) <= _Stage.END_OF_STUDY


def follows_first_dose(name: str) -> bool:
    """Whether the name says so. Visit 2 and an unscheduled visit may lie on either side."""
    text = _normalize(name)
    counts, _ = _read_counts(text)
    timed = bool(counts.keys() - {"visit", "period"})
    return not is_pretreatment(name) and (timed or _find_stage(text, counts) > _Stage.TREATMENT)


def _normalize(name: str) -> str:
    text = unicodedata.normalize("NFKC", name.strip()[:_LONGEST]).casefold()
    text = " ".join(re.sub("[‐-―−]", "-", text).replace("_", " ").split())
    text = _TOLERANCE.sub("", text)
    return _ROMAN_COUNT.sub(lambda found: f"{found[1]} {_ROMAN.index(found[2]) + 1}", text)


def _read_counts(text: str) -> tuple[dict[str, float], str]:
    """The first number given for each unit, and the words before the cycle."""
    counts: dict[str, float] = {}
    prefix = ""
    for found in _COUNT.finditer(text):
        word = found["unit"] or found["after"]
        unit = next(unit for unit, words in _UNITS.items() if re.fullmatch(words, word))
        number = float(found["leading"]) if found["leading"] else _signed(found, unit, counts)
        if unit not in counts and number is not None:
            counts[unit] = number
            if unit == "cycle":
                prefix = _prefix(text[: found.start()])
                # A week or month before the cycle counts from the study's start, not the cycle's.
                counts = {k: v for k, v in counts.items() if k not in ("year", "month", "week")}
    return counts, prefix


def _signed(found: re.Match[str], unit: str, earlier: dict[str, float]) -> float | None:
    """The hyphen is a minus in `Day -7` and `Day-1`, not in `Week-4`. `Day-8` may be either."""
    number, gap = float(found["number"]), found["gap"]
    if not gap.endswith("-"):
        return number
    if gap != "-" or found["unit"] == "d":
        return -number
    if unit != "day" or earlier:
        return number
    return -number if number == 1 or _STAGES[_Stage.SCREENING].search(found.string) else None


def _prefix(text: str) -> str:
    text = _COUNT.sub(lambda found: found[0] if found[0].startswith("p") else " ", text)
    text = re.sub(r"\bvisit\b|\b((start|end) )?of $", " ", text)
    text = re.sub(r"\b(cross|re)[ -](over|treatment)", r"\1\2", text)
    for words in (_UNSCHEDULED, _BASELINE):
        text = words.sub(" ", text)
    return " ".join(word.capitalize() for word in re.findall(r"\w+", text))


def _find_stage(text: str, counts: dict[str, float]) -> _Stage:
    timed = bool(counts.keys() - {"visit", "period"})
    stages = (stage for stage, words in _STAGES.items() if words.search(text))
    # "Week 24/End of Treatment" is planned for a time, and is placed by it.
    stage = next((s for s in stages if not (timed and s in _ENDS)), _Stage.TREATMENT)
    if stage in (_Stage.FOLLOW_UP, _Stage.LONG_FOLLOW_UP) and not _DERIVED.match(text):
        return stage
    if _DERIVED.search(text) and not _BASELINE.search(text):
        return _Stage.DERIVED
    if stage is _Stage.TREATMENT and _POST_BASELINE.search(text) and not re.search(r"\d", text):
        return _Stage.DERIVED
    return stage


def _time(counts: dict[str, float]) -> float | None:
    """The days stated, with any hours and minutes."""
    days = _days(counts)
    if not counts.keys() & {"hour", "minute"}:
        return days
    return (days or 0) + counts.get("hour", 0) / 24 + counts.get("minute", 0) / 1440


def _days(counts: dict[str, float]) -> float | None:
    """`Week 2 Day 3` is the second week's third day, and `Week 4 Day 29` is day 29."""
    units = [unit for unit in counts if unit in _DAYS]
    if not units:
        return None
    unit = min(units, key=_DAYS.__getitem__)
    days = counts[unit] * _DAYS[unit]
    for larger in units[: units.index(unit)][-1:]:
        if 0 < days <= _DAYS[larger]:
            days += max(0, counts[larger] - 1) * _DAYS[larger]
    return days


def split_period(name: str) -> tuple[str, str]:
    """`Period 2, Day 7` and `P2D7` are period 2, and `Day 7` and `D7`. Either may be empty."""
    found = _PERIOD.search(name)
    if found is None:
        return "", name
    rest = f"{name[: found.start()]} {name[found.end() :]}"
    return found[1], " ".join(rest.split()).strip(" ,:;/_-")
