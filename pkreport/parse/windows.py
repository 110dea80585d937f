"""The planned time or sampling window that a timepoint's text states."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True)
class Timepoint:
    """Hours from the dose. A single time has `low == high`; a text without one has neither."""

    low: float | None = None
    high: float | None = None
    predose: bool = False


_LONGEST = 300
_SECONDS = {
    "seconds?|secs?|s": 1,
    "minutes?|mins?|mn|m": 60,
    "hours?|hrs?|h": 3600,
    "days?|d": 86_400,
    "weeks?|wks?|w": 604_800,
}
_UNIT = rf"(?:{'|'.join(_SECONDS)})(?![a-z])"
_NUMBER = r"(?:\d{1,3}:[0-5]\d|(?:\d )?\d/[234](?!\d)|\d{1,6}(?:[.,]\d{1,20})?|\.\d{1,20})"
# "1 h 30 min", and "1h30" where the minutes go without saying.
_AMOUNT = rf"{_NUMBER}(?:[ -]?{_UNIT}(?:\.?,? ?{_NUMBER} ?{_UNIT}){{0,2}}(?:(?<=h)[0-5]\d\b)?)"
_PART = re.compile(rf"({_NUMBER})[ -]?({_UNIT})?")
_TO = r"\.? ?(?:-{1,2}|~|to|and|through|until) ?[<≤]?=? ?"
_TIMES = re.compile(
    rf"(?<![\d.])(?:(?P<from_sign>(?<!\w)-)?(?P<from>{_AMOUNT}|{_NUMBER})"
    rf"(?: ?post[ -]?dose)?{_TO}\+?)?(?P<sign>(?<![^ (\[:=t])-)?(?P<to>{_AMOUNT})"
)
_TOLERANCE = re.compile(rf"(?:±|\+ ?/? ?-) ?({_AMOUNT})")
# A number that counts visits or doses is no time, unless it comes first, as in "1 day 4 h".
_VISIT = re.compile(
    rf"(?P<amount>(?<![\w.]){_AMOUNT})|(?<![a-z])"
    r"(?:(?:cycle|day|week|wk|month|visit|period|part|cohort|[cdwv]) ?-?"
    r"|(?<!post.)(?<!pre.)(?<!after.)(?<!before.)(?:dose|sample) ?#?(?=\d+[ :,]+[^a-z]|\d+ p))"
    r"\d++(?!\.\d)-?"
)
_UNIT_FIRST = re.compile(rf"(?<![a-z])(hours?|hr|h|minutes?) ?(-?{_NUMBER}(?:-{_NUMBER})?)(?!\d)")
_ISO_DURATION = re.compile(r"-?p(?:\d+d)?(?:t(?:[\d.]+[hms]){1,3})?")
_DOSE = r"(?:dos|infus|inject|admin|treat|drug|imp\b|inhal|applic)"
_WHICH = "(?:(?:to|the|start|of|next|first|morning|evening|am|pm|study)[ -])*"
_BEFORE = re.compile(
    rf"(?<![a-z])(?:(?:pre|before|prior)[ -]?(?:{_WHICH}{_DOSE}|$)|pre(?![a-z]| ?-? ?[a-z]))"
)
_TROUGH = re.compile(r"\bc?trough")
_AFTER = re.compile(r"(?<![a-z])(?:post|after)")
_OTHER_EVENT = re.compile(r"(?:before|prior to|pre)[ -](?:the )?(?:end|eoi)|\bfor \d")
_FROM_END = re.compile(r"\beoi\b|\bend[ -]of\b")
_INFUSION_END = re.compile(r"\beoi\b|\bend[ -]of[ -](?:the )?(?:iv )?inf")
_AT_MOST = re.compile(r"(?:within|up to|[<≤]=?) ?$")
_OVER = re.compile(r"(?:over|more than|[>≥]=?) ?$")


def hours_per(unit_text: str) -> float | None:
    """Hours in one of the unit, such as `h`, `MIN` or `Days`; None for anything else."""
    seconds = _seconds_per(unit_text.casefold().replace("(s)", "").strip(" .()[]"))
    return seconds / 3600 if seconds else None


@lru_cache(maxsize=4096)
def parse_timepoint(text: str) -> Timepoint:
    """Reads `1 - 4 hrs postdose`, `30 Min Post-dose`, `2 h ± 15 min` and the like.

    A time before the dose is negative, and a plain `Predose` or `Trough` is at 0.
    """
    text = _normalize(text)
    tolerance = _TOLERANCE.search(text)
    text = _TOLERANCE.sub(" ", text)
    before = _BEFORE.search(text)
    predose = bool(before or _TROUGH.search(text))
    # In "2 h (1.5-2.5 h)" the window says more than the time.
    found = max(_TIMES.finditer(text), key=lambda times: bool(times["from"]), default=None)
    if not found or _OTHER_EVENT.search(text):
        return Timepoint(0.0, 0.0, True) if predose else Timepoint()
    low, high = _read_ends(found)
    if not found["from"] and _AT_MOST.search(text, 0, found.start()):
        low = 0.0
    elif not found["from"] and _OVER.search(text, 0, found.start()):
        return Timepoint(predose=predose)
    elif tolerance and low == high:
        low, high = low - _seconds(tolerance[1]), high + _seconds(tolerance[1])
    # In "24 h (predose)" the time counts from the dose before.
    if before and min(low, high) >= 0 and not _AFTER.search(text):
        aside = before.start() >= found.end() and text[found.end() : before.start()].strip(" .-")
        low, high = (low, high) if aside else (-low, -high)
    low, high = sorted((low / 3600 + 0.0, high / 3600 + 0.0))
    return Timepoint(low, high, predose or (low < 0 and high <= 0))


def strip_visit(timepoint: str, visit: str) -> str:
    """`Cycle 1 Day 15: predose` at the visit Cycle 1 Day 15 is `predose`. Never empty."""
    words = re.findall(r"-?\d+|[^\W\d_]+", visit[:_LONGEST])
    if not any(word.isalpha() for word in words) or len(timepoint) > _LONGEST:
        return timepoint
    # The lookarounds keep Day 1 from matching in Day 15 or Day 1.5.
    name = r"(?:[\s_,:/(.–]|-(?!\d))*+".join(map(re.escape, words))
    found = re.search(rf"(?<![^\W_]){name}(?![^\W_]|\.\d)", timepoint, re.I)
    if not found:
        return timepoint
    head, tail = timepoint[: found.start()], timepoint[found.end() :]
    if not head.strip(" (["):
        rest = re.sub(r"^[)\]]?[-–]?(?:[\s_,:;/|]|[-–—](?![\d.]))*", "", tail)
    elif not tail.strip(" )]"):
        rest = re.sub(r" (?:on|at|of)$", "", head.rstrip(" _,:;/|([-–—"), flags=re.I)
    else:
        return timepoint
    return re.sub(r"^\(([^()]*)\)$", r"\1", rest.strip()).strip() or timepoint


def _normalize(text: str) -> str:
    """Lower case, plain dashes, each time as a number before its unit, and no visit names."""
    text = re.sub(r"(?<=\d)(?=[¼½¾])", " ", text.strip()[:_LONGEST])
    text = unicodedata.normalize("NFKC", text).casefold().replace("⁄", "/").replace("_", " ")
    text = " ".join(re.sub("[‐-―−]", "-", text).split())
    if _ISO_DURATION.fullmatch(text):
        return text.replace("p", "").replace("t", "")
    text = _VISIT.sub(lambda found: found["amount"] or " ", text)
    if not _TIMES.search(text):
        text = _UNIT_FIRST.sub(r"\2 \1", text)
    return re.sub(r"\bpre[ -]?dose to ", "0 to ", text)


def _read_ends(found: re.Match[str]) -> tuple[float, float]:
    """The two ends in seconds. In `1 - 4 h` the first takes its unit from the second."""
    high = _seconds(found["to"]) * (-1 if found["sign"] else 1)
    if not found["from"]:
        return high, high
    unit = _PART.findall(found["to"])[0][1]
    return _seconds(found["from"], unit) * (-1 if found["from_sign"] else 1), high


def _seconds(amount: str, default_unit: str = "min") -> float:
    parts = _PART.findall(amount)
    return sum(_number(number) * _seconds_per(unit or default_unit) for number, unit in parts)


def _seconds_per(unit: str) -> int:
    return next((size for words, size in _SECONDS.items() if re.fullmatch(words, unit)), 0)


def _number(text: str) -> float:
    """A decimal, `1:30` or `1 1/2`."""
    if ":" in text:
        whole, sixtieths = text.split(":")
        return int(whole) + int(sixtieths) / 60
    if "/" in text:
        return int(text[:-3] or 0) + int(text[-3]) / int(text[-1])
    return float(text.replace(",", "" if re.fullmatch(r"[1-9]\d?,\d{3}", text) else "."))


def names_infusion_end(text: str) -> bool:
    return _INFUSION_END.search(_normalize(text)) is not None


def since_infusion_end(text: str) -> Timepoint:
    """Hours from the end of an infusion, for a text that counts from there.

    >>> [since_infusion_end(text).low for text in ("1 h post EOI", "End of infusion", "1 h")]
    [1.0, 0.0, None]
    """
    if not names_infusion_end(text):
        return Timepoint()
    if not re.search(r"\d", _normalize(text)):
        return Timepoint(0.0, 0.0)
    # In "2 h (EOI)" the time may well run from the start.
    after = re.search(r"post|after|from|eoi ?\+", text.casefold())
    return parse_timepoint(text) if after else Timepoint()


def counts_from_end(text: str) -> bool:
    """Whether its time runs from an infusion's end, while relative times run from the start."""
    return _FROM_END.search(text.casefold()) is not None
