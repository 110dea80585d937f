"""Whether a column is text, a number, a date or a time, where the file does not settle it."""

from __future__ import annotations

from collections.abc import Container, Iterator

import numpy as np
import pandas as pd

from pkreport.config.reading import ReadingSettings
from pkreport.parse.dates import DAY, is_date, time_seconds
from pkreport.parse.numbers import Floats, is_number, matches
from pkreport.parse.results import is_token
from pkreport.reading import names
from pkreport.reading.convert import BOOLEAN, is_blank
from pkreport.reading.table import Cells, Field, Texts, ValueType

# Up to this share of a column's distinct values may be slips, to be reported with their rows.
_STRAY_SHARE = 0.1
_SAMPLE = 200
_MIDNIGHT = r"[^:]*(?:[T: ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)(?:Z|[-+][0-9:]+)?)?"


def decide_type(
    field: Field,
    others: Container[str],
    settings: ReadingSettings,
    defined: ValueType | None,
    content: Iterator[Cells],
) -> ValueType:
    """The first to speak decides: settings, the file's types, define.xml, the name, the content.

    Identifiers and --DTC columns are text even where the file stores them otherwise.
    `content` yields the column, and is drawn on only if the decision needs it.
    """
    name, stored = field.name, field.stored
    if name in settings.number:
        return "number"
    if name in settings.text or names.is_identifier(name) or name.endswith("DTC"):
        return "text"
    named = names.named_type(name, others)
    if stored in ("number", "boolean") and named == "text" and np.isnan(_numbers(content)).all():
        return "text"  # pandas and R make an empty column numeric, whatever it was meant to hold.
    if stored == "boolean":
        return "text" if names.is_flag(name) else "number"
    if stored == "number":
        return named if named in ("date", "datetime", "time") else "number"
    if stored == "timestamp":
        return "datetime" if named == "datetime" or np.nansum(_numbers(content) % DAY) else "date"
    if stored not in ("string", "untyped"):
        return stored
    if stored == "untyped" and defined is not None and defined != "number":
        return defined
    if named == "text" or (stored == "string" and named is None):
        return "text"
    column = next(content)
    assert isinstance(column, Texts)
    values = column.values[~is_blank(column.values, settings)]
    if values.empty:
        dots = (column.values == ".").any()  # How SAS writes a missing number.
        return named or defined or ("number" if dots else names.usual_type(name))
    return _retyped(values, named) if stored == "string" else _inferred(values, named, defined)


def _inferred(values: pd.Series, named: ValueType | None, defined: ValueType | None) -> ValueType:
    """The content decides last, except that it may show a date to have a time of day."""
    found = _content_type(values, named)
    if named in (None, "date") and found in ("date", "datetime", "time"):
        return found
    return named or defined or found


def _retyped(values: pd.Series, named: ValueType | None) -> ValueType:
    """Text that a typed file holds under the name of a number or date is one, if it reads so."""
    if named == "number":
        return "number" if (is_number(values) | is_token(values)).any() else "text"
    found = _content_type(values, None)
    if found == "date" and named == "datetime":
        return named
    return "text" if found == "number" else found


def _numbers(content: Iterator[Cells]) -> Floats:
    """A column's numbers. Dataset-JSON may write them as text, and those count as present."""
    column = next(content)
    return np.zeros(1) if isinstance(column, Texts) else column


def _content_type(values: pd.Series, named: ValueType | None) -> ValueType:
    """What values look like, none of them blank."""
    if named == "number" or matches(values, BOOLEAN).all():
        return "number"
    if matches(values, r"0[0-9]+|[0-9]{16,}").any():
        return "text"  # Codes, which would lose their zeros or last digits as numbers.
    numbers = is_number(values)
    if numbers.any() and np.mean(~numbers & ~is_token(values)) <= _STRAY_SHARE:
        return "number"
    sample = values.iloc[:: len(values) // _SAMPLE + 1]
    dates = is_date(sample)
    # A column with partial dates stays text, unless its name promises whole ones.
    if (named and dates.any()) or (dates.all() and is_date(values).all()):
        return "date" if matches(values, _MIDNIGHT).all() else "datetime"
    # 1:10 and 1:20 alone are titers.
    if not np.isnan(time_seconds(sample)).any() and (named or not is_token(sample).all()):
        return "time"
    return "text"
