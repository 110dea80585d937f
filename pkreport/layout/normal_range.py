"""The limits of the normal range, which belong to each record and may differ between them."""

from __future__ import annotations

import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.slice import Slice
from pkreport.analysis.values import value_column
from pkreport.config.figure import LoggedColumn
from pkreport.layout.marks import exact_text
from pkreport.model.plot import Reference
from pkreport.trial.standard import NORMAL_LIMITS


def read_limits(records: Slice, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """The first pair of columns, low then high, that holds a limit for these rows, if any."""
    index = (records.frame if rows is None else rows).index
    for pair in NORMAL_LIMITS:
        held = {
            name: records.numbers(name, rows=rows).array
            for name in pair
            if records.dataset.has(name)
        }
        limits = pd.DataFrame(held, index).reindex(columns=pair)
        if limits.notna().any(axis=None):
            return limits
    return pd.DataFrame(index=index)


def normal_range(facet: Facet) -> tuple[list[Reference], str]:
    """A line at each limit, or a band where records disagree; and the footnote that says which."""
    records, column = facet.records, value_column(facet.records)
    if isinstance(column, LoggedColumn) or records.overlaid or column not in ("AVAL", "BASE"):
        return [], ""
    limits, marks, words = read_limits(records, facet.frame), [], []
    for name, label in zip(limits, ("LLN", "ULN"), strict=False):
        low, high = limits[name].min(), limits[name].max()
        if pd.notna(low):
            ends = list(dict.fromkeys(exact_text([low, high], 5)))
            marks.append(
                Reference(low, high if len(ends) > 1 else None, f"{label} {'–'.join(ends)}")
            )
            words.append(f"{label} {' to '.join(ends)} ({name})")
    if not marks:
        return [], ""
    note = f"Normal range: {', '.join(words)}."
    if any(mark.high is not None for mark in marks):
        note += " Limits differ between subjects, and a band shows their range."
        if records.dataset.has("SEX"):
            by_sex = limits.groupby(records.categories("SEX", rows=facet.frame)).nunique()
            note += (
                " Panels by sex (by: SEX) would settle them." if by_sex.max(axis=None) <= 1 else ""
            )
    return marks, note
