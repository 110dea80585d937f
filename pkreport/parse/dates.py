"""Dates and times as people write them, as ISO 8601 text, and as SAS numbers.

SAS counts dates in days and datetimes in seconds from 1960-01-01, and times in seconds from
midnight. A clock time is kept as written: a time zone after it is not applied.
"""

from __future__ import annotations

import re
from datetime import date

import numpy as np
import pandas as pd

from pkreport.parse.numbers import AmbiguousError, Floats, Mask, matches, number_text

DAY = 86_400
UNIX_EPOCH_DAY = 3_653
SPREADSHEET_EPOCH_DAY = -21_916
_EPOCH = np.datetime64("1960-01-01", "us")
_FIRST_DAY, _LAST_DAY = -715_509, 2_936_549  # Years 1 and 9999.
_FIRST_TWO_DIGIT_YEAR = 1940

_MONTH_NAMES = (
    "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_YEAR = r"(?P<y>\d{4}|\d\d)"
_CLOCK = (
    r"(?P<h>\d{1,3}):(?P<min>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d{1,9})?))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
)
_TIME = re.compile(rf"(?P<sign>-)?{_CLOCK}", re.ASCII)
_DATES = [
    re.compile(rf"{form}(?:(?:[T:]|,? +){_CLOCK})?", re.ASCII)
    for form in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?|[A-Z]{3})[-/.](?P<d>\d\d?)",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)(?:ST|ND|RD|TH)?[-/. ]{{0,2}}(?P<m>[A-Z]{{3,9}})[-/., ]{{0,2}}{_YEAR}",
        r"(?:[A-Z]{3,6}DAY, )?(?P<m>[A-Z]{3,9})\.? (?P<d>\d\d?)(?:ST|ND|RD|TH)?,? (?P<y>\d{4})",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
    )
]
_UNKNOWN = r"(?:UNK?N?|U[KU]|NK|XXX?|--|\?\?\??)"
_PARTIAL_DATES = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?:{_UNKNOWN}[-/. ]?){{1,2}}(?P<y>\d{{4}})",
        rf"(?P<y>\d{{4}})(?:[-/.]{_UNKNOWN}){{1,2}}",
        rf"(?:{_UNKNOWN}[-/. ]?)?(?P<m>[A-Z]{{3,9}})[-/. ]?(?P<y>\d{{4}})",
        rf"(?:{_UNKNOWN}[-/. ])?(?P<m>\d\d?)[-/.](?P<y>\d{{4}})",
        rf"(?P<m>\d\d?)/{_UNKNOWN}/(?P<y>\d{{4}})",
        rf"(?P<y>\d{{4}})[-/.](?P<m>\d\d?|[A-Z]{{3}})(?:[-/.]{_UNKNOWN})?",
    )
]
_ISO_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ISO_COMPLETE = rf"{_ISO_DATE}(?:T[0-9]{{2}}:[0-9]{{2}}(?::[0-9]{{2}}(?:\.[0-9]{{1,6}})?)?)?"
# The known leading parts of a --DTC value. Unknown parts are dashes, and an interval has a slash.
_ISO_START = (
    r"^([0-9]{4}(?:-[0-9]{2}(?:-[0-9]{2}(?:[T ][0-9]{2}(?::[0-9]{2}"
    r"(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?)?)?)?)(?:[0-9]{0,3}Z|(?:--|T-|:-|/[0-9]{4}|/P).*)?$"
)
_ZONE = r"(:[0-9]{2}(?:\.[0-9]{1,6})?)[0-9]{0,3}(?:[-+][0-9]{2}(?::?[0-9]{2})?)?$"


def iso_text(values: Floats, kind: str) -> pd.Series:
    """SAS numbers of a kind ("date", "datetime" or "time") as ISO text, with "" for missing.

    A number outside the calendar stays a number.
    """
    codes, distinct = pd.factorize(np.asarray(values, dtype=np.float64), use_na_sentinel=False)
    days = np.floor(distinct if kind == "date" else distinct / DAY)
    known = (days >= _FIRST_DAY) & (days <= _LAST_DAY)
    seconds = days[known] * DAY if kind == "date" else distinct[known]
    micros = np.round(seconds * 1e6).astype(np.int64)
    if kind == "time":
        written = pd.Series([_clock_text(count) for count in micros.tolist()], dtype="str")
    else:
        unit = "D" if kind == "date" else "us"
        written = pd.Series(np.datetime_as_string(_EPOCH + micros, unit), dtype="str")  # type: ignore[call-overload]
    texts = np.empty(len(distinct), dtype=object)
    texts[known] = written.str.replace(r"(\.[0-9]*[1-9])0*$|\.0+$", r"\1", regex=True)
    texts[~known] = number_text(distinct[~known])
    return pd.Series(pd.array(texts, dtype="str").take(codes))


def _clock_text(micros: int) -> str:
    seconds, fraction = divmod(abs(micros), 10**6)
    sign = "-" if micros < 0 else ""
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:06}"


def iso_seconds(texts: pd.Series) -> Floats:
    """--DTC text as SAS seconds, for ordering; NaN where it is unreadable.

    A partial value counts as its earliest moment: 2021-03 is midnight on 1 March.
    """
    codes, found = pd.factorize(texts, use_na_sentinel=False)
    distinct = pd.Series(found, dtype="str").fillna("").str.strip()
    distinct = distinct.str.replace(_ZONE, r"\1", regex=True)
    start = distinct.where(matches(distinct, _ISO_START), "")
    start = start.str.replace(_ISO_START, r"\1", regex=True)
    moments = pd.to_datetime(start, format="ISO8601", errors="coerce").to_numpy("datetime64[us]")
    return np.asarray((moments - _EPOCH) / np.timedelta64(1, "s"))[codes]


def is_date(texts: pd.Series) -> Mask:
    """Which texts are complete dates, with or without a time, in either order of day and month."""
    found = np.array(_as_iso(texts, "dmy") != "")
    found[~found] = _as_iso(texts[~found], "mdy") != ""
    return found


def dates_as_iso(texts: pd.Series, order: str | None = None) -> pd.Series:
    """Complete dates and datetimes rewritten as ISO text, and "" for any other text.

    `order` ("dmy" or "mdy") says how to read 03/04/2021. Without it the other values must show.
    """
    if order or not matches(texts, r"[0-9]{1,2}[-/][0-9]{1,2}[-/].*").any():
        return _as_iso(texts, order or "dmy")
    day_first, month_first = _as_iso(texts, "dmy"), _as_iso(texts, "mdy")
    lead = int((day_first != "").sum()) - int((month_first != "").sum())
    differing = (day_first != month_first) & (day_first != "") & (month_first != "")
    if lead == 0 and differing.any():
        raise AmbiguousError(texts[differing].iloc[0])
    return day_first if lead >= 0 else month_first


def partial_as_iso(text: str) -> str:
    """A date with an unknown day or month, as a case report form has it, or "" for other text.

    >>> [partial_as_iso(one) for one in ("UN-MAR-2021", "UNK/UNK/2021", "2021-03-UK", "Mar 2021")]
    ['2021-03', '2021', '2021-03', '2021-03']
    """
    match = next(filter(None, (form.fullmatch(text.upper()) for form in _PARTIAL_DATES)), None)
    if match is None:
        return ""
    if (month := match.groupdict().get("m")) is None:
        return match["y"]
    number = int(month) if month.isdigit() else _MONTHS.get(month, 0)
    return f"{match['y']}-{number:02}" if 1 <= number <= 12 else ""


def time_seconds(texts: pd.Series) -> Floats:
    """Times such as 8:30, 25:00:00 and 8:30 PM in seconds; NaN for any other text."""
    seconds = np.full(len(texts), np.nan)
    for position, text in enumerate(texts.tolist()):
        if (match := _TIME.fullmatch(text.upper())) and (hour := _hour(match)) is not None:
            rest = int(match["min"]) * 60 + float((match["s"] or "0").replace(",", "."))
            seconds[position] = (hour * 3600 + rest) * (-1 if match["sign"] else 1)
    return seconds


def _as_iso(texts: pd.Series, order: str) -> pd.Series:
    iso = texts.str.replace(rf"^({_ISO_DATE}) ", r"\1T", regex=True).str.upper()
    iso = iso.str.replace(r"(T[0-9:.]+)Z$", r"\1", regex=True)
    done = matches(iso, _ISO_COMPLETE)
    done[done] = ~np.isnan(iso_seconds(iso[done]))
    result = iso.to_numpy(dtype=object, copy=True)
    result[~done] = [_rewrite(text.upper(), order) for text in texts[~done].tolist()]
    return pd.Series(result, index=texts.index, dtype="str")


def _rewrite(text: str, order: str) -> str:
    match = next(filter(None, (form.fullmatch(text) for form in _DATES)), None)
    if match is None:
        return ""
    if "first" in match.re.groupindex:
        day, month = match.group(*("first", "second")[:: 1 if order == "dmy" else -1])
    else:
        day, month = match.group("d", "m")
    year = int(match["y"])
    if len(match["y"]) == 2:
        year = _FIRST_TWO_DIGIT_YEAR + (year - _FIRST_TWO_DIGIT_YEAR) % 100
    try:
        iso = date(year, _MONTHS.get(month) or int(month), int(day)).isoformat()
    except ValueError:
        return ""
    if match["h"] is None:
        return iso
    if (hour := _hour(match)) is None or hour > 23:
        return ""
    seconds = f":{match['s'].replace(',', '.')[:9]}" if match["s"] else ""
    return f"{iso}T{hour:02}:{match['min']}{seconds}"


def _hour(clock: re.Match[str]) -> int | None:
    hour = int(clock["h"])
    if not clock["half"]:
        return hour
    return hour % 12 + (12 if clock["half"] == "PM" else 0) if hour <= 12 else None
