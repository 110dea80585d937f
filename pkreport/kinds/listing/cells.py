"""One column of a listing: its heading, its digits, and the marks beside its values."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.facets import Facet
from pkreport.columns import as_text, is_number, present
from pkreport.config.base import Name
from pkreport.config.figure import FigureOptions
from pkreport.config.shell import Digits, LabelOptions
from pkreport.layout.fields import format_digits
from pkreport.layout.pivot import relabel, span_over
from pkreport.layout.tables import EXCLUDED
from pkreport.model.output import Column
from pkreport.trial import meanings, ranges, units
from pkreport.trial.characteristics import CHARACTERISTICS, NAMES
from pkreport.trial.dataset import Dataset
from pkreport.trial.dates import imputed_parts
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.results import is_result, param_codes, result_column
from pkreport.trial.worded import in_words

_FIGURES = 12
OUT_OF_RANGE = "L: below the normal range. H: above it."
ABNORMAL = "A: flagged as abnormal, in no direction."


class PrintOptions(LabelOptions, FigureOptions):
    formats: dict[Name, Digits] = Field(default_factory=dict)
    """The digits of a column of numbers: `{AVAL: {significant: 3}}`. By default, as recorded."""
    param_formats: dict[str, Digits] = Field(default_factory=dict)
    """The digits of one parameter's results, baselines, changes and limits."""
    mark_range: bool = True
    """Puts L or H after a result that is outside its normal range, and A if it is just abnormal."""


@dataclass(frozen=True)
class Printed:
    column: Column
    texts: list[str]
    notes: list[str]


def print_column(
    facet: Facet, name: str, is_subject: bool, options: PrintOptions, beside: Collection[str] = ()
) -> Printed:
    """`beside` are the listing's columns."""
    dataset, rows = facet.records.dataset, facet.frame.index
    column = dataset.column(name)
    values = column.values.iloc[rows]
    numeric = column.kind == "number" and is_number(values) and not is_subject
    text = as_text(values, column.kind)
    if meanings.is_condition(dataset, name):
        numeric, text = False, pd.Series(meanings.answers(dataset, name)[rows], rows, dtype="str")
    if numeric:
        text = _with_digits(facet, name, values, text, options)
    elif name in options.formats:
        raise facet.records.scope.error("formats", f"{name} holds no numbers. Remove it here.")
    if column.tokens is not None:
        text = text.mask(text == "", column.tokens.iloc[rows])
    if (words := in_words(dataset, name)) and words not in beside:
        text = text.mask(text == "", np.asarray(dataset.categories(words)[rows], object))
    notes, filled = [], (text != "").to_numpy()
    for mark, marked, note in _marks(facet, name, options):
        if (marked := marked & filled).any():
            text = text.mask(marked, text + mark)
            notes.append(note)
    label, names = column.label or _usual_label(dataset, name), (name, name.lower())
    heading = Column(
        relabel(options, label, *names),
        "decimal" if numeric else "left",
        span_over(options, label, *names),
    )
    return Printed(heading, text.tolist(), notes)


def _usual_label(dataset: Dataset, name: str) -> str:
    """A subject's weight and the like have words, and their unit if the data state one."""
    if not any(name in names for names in CHARACTERISTICS):
        return name
    stated = list(filter(None, present(units.column_units(dataset, name))))
    return f"{NAMES[name]} ({stated[0]})" if len(stated) == 1 else NAMES[name]


def _with_digits(
    facet: Facet, name: str, values: pd.Series, text: pd.Series, options: PrintOptions
) -> pd.Series:
    rules = [(values.notna(), options.formats[name])] if name in options.formats else []
    if options.param_formats and units.is_in_result_unit(name):
        params = param_codes(facet.records.dataset)[values.index]
        rules += [
            (values.notna() & (params == code), own) for code, own in options.param_formats.items()
        ]
    # What is past 12 figures is the noise of binary arithmetic, as in 1.3000000000000007.
    noisy = (text.str.len() > _FIGURES + 2) & (values % 1 != 0)
    text = text.mask(
        noisy, as_text(values[noisy].map(lambda value: float(f"{value:.{_FIGURES}g}")))
    )
    for rows, digits in rules:
        if rows.any():
            text[rows] = format_digits("", values[rows].to_numpy(), digits)
    return text


def _marks(facet: Facet, name: str, options: PrintOptions) -> list[tuple[str, np.ndarray, str]]:
    """Each mark, the rows that bear it, and its footnote."""
    dataset, rows = facet.records.dataset, facet.frame.index
    parts = imputed_parts(dataset, name)[rows]
    imputed = f"* Not recorded in full, and imputed: {'; '.join(sorted(set(parts) - {''}))}."
    marks = [("*", np.asarray(parts != ""), imputed)]
    if is_result(dataset, name):
        marks.append(("†", is_excluded(dataset)[rows], EXCLUDED))
    if options.mark_range and name == result_column(dataset):
        places = ranges.classify_records(dataset)[0][rows]
        marks += [
            (" L", places == ranges.LOW, OUT_OF_RANGE),
            (" H", places == ranges.HIGH, OUT_OF_RANGE),
            (" A", places == ranges.ABNORMAL, ABNORMAL),
        ]
    return marks
