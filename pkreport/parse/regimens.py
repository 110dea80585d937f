"""What the words for a dose say of its route, and of how often it is given."""

from __future__ import annotations

import re

_ROUTES = {
    "bolus": r"bolus|push",
    "infusion": r"infus|drip",
    "intravenous": r"intra ?ven|intra ?vasc|\bi\.?v\b",
    "extravascular": r"extra ?vasc|oral|\bp\.?o\b|mouth|cutan|\bs\.?[cq]\b|muscul|\bi\.?m\b|dermal"
    r"|inhal|nasal|lingual|buccal|rectal|topical|periton|vitreal|ophthalm|vaginal|thecal|respir",
}


def parse_route(text: str) -> str:
    """`extravascular`, `bolus`, `infusion`, `intravenous` if it says no more, or blank.

    >>> [parse_route(text) for text in ("ORAL", "INTRAVENOUS DRIP", "10 mg IV", "Fed")]
    ['extravascular', 'infusion', 'intravenous', '']
    """
    words = text.casefold().replace("-", " ")
    return next((route for route, pattern in _ROUTES.items() if re.search(pattern, words)), "")


def parse_duration(text: str) -> float:
    """The hours that a treatment's name says that its infusion lasts, or NaN.

    >>> names = ("5 mg IV over 30 min", "5 mg, 2-hour infusion", "5 mg IV q12h", "Oral over 24 h")
    >>> [parse_duration(name) for name in (*names, "1-2 h infusion", "IV every 12 h infusion")]
    [0.5, 2.0, nan, nan, nan, nan]
    """
    length = r"(\d+(?:\.\d+)?)[ -]?(min(?:ute)?s?|h(?:ou)?rs?|h)\b"
    alone = r"(?<![\w.,/–-])(?<!every )(?<!to )(?<!h )"
    pattern = rf"\bover {length}(?! ?\d)|{alone}{length} (?:iv )?infusion"
    found = re.findall(pattern, text.casefold())
    if len(found) != 1 or parse_route(text) not in ("infusion", "intravenous"):
        return float("nan")
    number, unit = filter(None, found[0])
    return float(number) / (60 if unit.startswith("m") else 1)


_FREQUENCIES = {
    r"q\.?d|od|qam|qpm|qhs|once (?:a day|daily)|(?<!twice )(?<!times )daily": 24,
    r"b\.?i\.?d|twice (?:a day|daily)": 12,
    r"t\.?i\.?d|three times (?:a day|daily)": 8,
    r"q\.?i\.?d": 6,
    r"qod": 48,
    r"qw|(?<!twice )(?<!times )weekly|every week": 168,
}


def parse_interval(text: str) -> float:
    """The hours between doses that a frequency or a treatment's name states, or NaN.

    >>> [parse_interval(text) for text in ("Drug 5 mg BID", "Q3W", "EVERY 2 WEEKS", "ONCE")]
    [12.0, 504.0, 336.0, nan]
    """
    words = text.casefold()
    found = {
        int(number) * {"h": 1, "d": 24, "w": 168}[unit]
        for number, unit in re.findall(r"\b(?:q|every )(\d+) ?([hdw])", words)
    }
    found |= {hours for named, hours in _FREQUENCIES.items() if re.search(rf"\b({named})\b", words)}
    return float(found.pop()) if len(found) == 1 else float("nan")
