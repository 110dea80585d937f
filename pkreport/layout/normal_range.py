"""The limits of the normal range, which belong to each record and may differ between them."""

from __future__ import annotations

import re

import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.values import value_column
from pkreport.config.figure import LoggedColumn
from pkreport.layout.marks import exact_text
from pkreport.model.note import Note
from pkreport.model.plot import Reference
from pkreport.trial import ranges, standard
from pkreport.trial.ranges import NormalRange
from pkreport.trial.results import result_column
from pkreport.trial.units import scaled


def read_limits(facet: Facet) -> NormalRange:
    """The limits of a panel's rows, in the unit in which they are drawn."""
    frame = facet.frame
    found, scale = (
        ranges.normal_range(facet.records.dataset)[frame.index],
        frame["scale"].to_numpy(),
    )
    return NormalRange(scaled(found.low, scale), scaled(found.high, scale), found.names)


def has_limits(facet: Facet) -> bool:
    """Whether the normal range applies to what is drawn, as it does not to a change."""
    column = value_column(facet.records)
    plain = column in (result_column(facet.records.dataset), standard.BASELINE_VALUE)
    return plain and not isinstance(column, LoggedColumn)


def normal_range(facet: Facet) -> tuple[list[Reference], str]:
    """A line at each limit, or a band where records disagree; and the footnote that says which."""
    records = facet.records
    if records.overlaid or not has_limits(facet):
        return [], ""
    found, marks, words = read_limits(facet), [], []
    limits = pd.DataFrame({"LLN": found.low, "ULN": found.high})
    for name, label in zip(found.names, limits, strict=True):
        low, high = limits[label].min(), limits[label].max()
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
        if records.dataset.has(standard.SEX):
            by_sex = limits.groupby(records.categories(standard.SEX, rows=facet.frame)).nunique()
            if by_sex.max(axis=None) <= 1:
                final = re.sub(r" \([^()]*\)", "", note)
                note = Note(f"{note} Panels by sex (by: SEX) would settle them.", final)
    return marks, note
