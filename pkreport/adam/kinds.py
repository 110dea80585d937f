"""Whether a column is text, a number, a date or a time, where the file does not settle it."""

from __future__ import annotations

from collections.abc import Callable, Container

import numpy as np
import pandas as pd

from pkreport.adam import names
from pkreport.adam.convert import BOOLEAN, is_blank
from pkreport.adam.table import Column, Field, Kind, Texts
from pkreport.config.reading import ReadingSettings
from pkreport.parse.dates import DAY, is_date, time_seconds
from pkreport.parse.numbers import is_number, matches
from pkreport.parse.results import is_token

# Up to this share of a column's distinct values may be slips, to be reported with their rows.
_STRAY_SHARE = 0.1
_SAMPLE = 500


def decide_kind(
    field: Field,
    others: Container[str],
    settings: ReadingSettings,
    defined: Kind | None,
    load: Callable[[], Column],
) -> Kind:
    """The first to speak decides: settings, the file's types, define.xml, the name, the content.

    Identifiers and --DTC columns are text even where the file stores them otherwise.
    """
    name, stored = field.name, field.stored
    if name in settings.number:
        return "number"
    if name in settings.text or names.is_identifier(name) or name.endswith("DTC"):
        return "text"
    named = names.named_kind(name, others)
    if stored == "boolean":
        return "text" if names.is_flag(name) else "number"
    if stored == "number":
        return named if named in ("date", "datetime", "time") else "number"
    if stored == "timestamp":
        return "datetime" if named == "datetime" or _has_times(load()) else "date"
    if stored not in ("string", "untyped"):
        return stored
    if stored == "untyped" and defined and not (defined == "number" and named != "text"):
        return defined
    if named == "text" or (stored == "string" and named is None):
        return "text"
    column = load()
    assert isinstance(column, Texts)
    found = _content_kind(column.values, settings, named or defined)
    if stored == "string" and found == "text":
        return "text"
    return _reconcile(name, named or defined, found, column.values)


def _has_times(seconds: Column) -> bool:
    assert not isinstance(seconds, Texts)
    return bool((seconds[np.isfinite(seconds)] % DAY).any())


def _reconcile(name: str, named: Kind | None, found: Kind | None, values: pd.Series) -> Kind:
    """The kind of a column from what its name says and what it holds; None says nothing."""
    if found is None:
        return named or ("number" if (values == ".").any() else names.usual_kind(name))
    if named in ("date", "number") and found in ("date", "datetime", "time"):
        return "number" if named == "number" and name in ("AVAL", "DV") else found
    return named or found


def _content_kind(values: pd.Series, settings: ReadingSettings, named: Kind | None) -> Kind | None:
    """What the values look like; None if all are missing."""
    values = values[~is_blank(values, settings)]
    if values.empty:
        return None
    if matches(values, BOOLEAN).all():
        return "number"
    numbers = is_number(values)
    if named == "number":
        if (numbers | is_token(values)).any():
            return "number"
    elif named is None and matches(values, r"0[0-9]+|[0-9]{16,}").any():
        return "text"  # Codes, which would lose their zeros or last digits as numbers.
    elif numbers.any() and _mostly(numbers | is_token(values)):
        return "number"
    sample = values.iloc[:: len(values) // _SAMPLE + 1]
    dates = is_date(sample)
    if _mostly(dates) or (named in ("date", "datetime") and dates.any()):
        if named is None and not is_date(values).all():
            return "text"  # Partial dates.
        return "datetime" if matches(values, r".*(?:[1-9]0?:[0-9]{2}|:0?[1-9]).*").any() else "date"
    # 1:10 and 1:20 are titers, so times need two digits for the hour, or other hours.
    if not np.isnan(time_seconds(sample)).any() and (named or not is_token(sample).all()):
        return "time"
    return "text"


def _mostly(mask: np.ndarray) -> bool:
    return bool((~mask).sum() <= _STRAY_SHARE * len(mask))
