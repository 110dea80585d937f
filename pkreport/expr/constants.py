"""Constants as SAS writes them: quoted text, numbers, missing values, dates and times."""

from __future__ import annotations

import math
import re
from datetime import date, timedelta

DAY = 86_400
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

_EPOCH = date(1960, 1, 1)
# SAS 9.4 reads a two-digit year as one of the hundred from 1926.
_YEAR_CUTOFF = 1926
_SAS_DATE = re.compile(r"(\d\d?)[- /]?([A-Z]{3})[- /]?(\d{4}|\d\d)", re.A)
_ISO_DATE = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)", re.A)
_TIME = re.compile(r"(\d{1,4}):([0-5]?\d)(?::([0-5]?\d(?:\.\d*)?))? ?([AP]M)?", re.A)
_DATETIME = re.compile(r"(.{6,10}?\d)[T: ](\d\d?:.*)", re.A)


def literal(value: str | float) -> str:
    """`value` as WHERE source: `"Week 2"`, `4.5`, or `.` for a missing number."""
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return repr(float(value)).removesuffix(".0") if math.isfinite(value) else "."


def to_date(days: float) -> date | None:
    """The date of a SAS day; None if it is missing or beyond the calendar."""
    if (date.min - _EPOCH).days <= days <= (date.max - _EPOCH).days:
        return _EPOCH + timedelta(math.floor(days))
    return None


def read_date(text: str) -> float:
    """Days from 1960-01-01 of `01JAN2021` or `2021-01-01`; NaN for anything else."""
    text = text.strip().upper()
    try:
        if found := _SAS_DATE.fullmatch(text):
            year = int(found[3])
            if len(found[3]) == 2:
                year = _YEAR_CUTOFF + (year - _YEAR_CUTOFF) % 100
            return float((date(year, MONTHS.index(found[2]) + 1, int(found[1])) - _EPOCH).days)
        if found := _ISO_DATE.fullmatch(text):
            return float((date(*map(int, found.groups())) - _EPOCH).days)
    except ValueError:
        pass
    return math.nan


def read_time(text: str) -> float:
    """Seconds from midnight of `9:30`, `09:30:15.5` or `9:30 pm`; NaN for anything else."""
    found = _TIME.fullmatch(text.strip().upper())
    if not found or (found[4] and int(found[1]) > 12):
        return math.nan
    hours = int(found[1]) % 12 + 12 * (found[4] == "PM") if found[4] else int(found[1])
    return hours * 3600 + int(found[2]) * 60 + float(found[3] or 0)


def read_datetime(text: str) -> float:
    """Seconds from 1960 of a date and a time joined by `:`, `T` or a blank; else NaN."""
    found = _DATETIME.fullmatch(text.strip().upper())
    return read_date(found[1]) * DAY + read_time(found[2]) if found else math.nan
