"""The tables of ratios, of FDA's scaled criterion, and of shifts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pkreport.analysis.troubles import UNSOUND
from pkreport.kinds.pk_comparison.fits import Fitted
from pkreport.layout.estimates import percent
from pkreport.model.output import Column, Row, Table

_Field = tuple[Column, Callable[[Fitted], str]]


def comparison_tables(fits: Sequence[Fitted]) -> Iterator[Table]:
    """A row's cell is the place of its fit."""
    level = f"{fits[0].facet.records.options.confidence:g}% CI"
    tables = (
        ("ratio", _ratios(level), ""),
        ("scaled_bound", _scaling(), "Reference-scaled criterion"),
        ("shift", _shifts(level), "Times"),
    )
    for stat, fields, title in tables:
        chosen = {at: one for at, one in enumerate(fits) if stat in one.numbers.values}
        if chosen:
            yield _table(chosen, fields, title)


def _table(fits: dict[int, Fitted], fields: list[_Field], title: str) -> Table:
    """Each contrast heads its parameters. A column that no line fills is left out."""
    fields = [(column, text) for column, text in fields if any(map(text, fits.values()))]
    rows, above = [], ""
    for at, one in fits.items():
        if one.contrast != above:
            rows.append(Row((one.contrast, *[""] * len(fields)), heading=True))
            above = one.contrast
        values = (one.measure.heading, *(text(one) for _, text in fields))
        rows.append(Row(values, (None, *[at] * len(fields)), indent=1))
    columns = (Column("Comparison and parameter", "left"), *(column for column, _ in fields))
    return Table(columns, tuple(rows), title)


def _stat(label: str, stat: str, span: str = "") -> _Field:
    return Column(label, span=span), lambda one: one.numbers[stat]


def _pair(span: str, stat: str) -> list[_Field]:
    return [_stat("Test", f"{stat}_test", span), _stat("Reference", f"{stat}_reference", span)]


def _ratios(level: str) -> list[_Field]:
    return [
        *_pair("n", "n"),
        *_pair("Geometric LS mean", "lsmean"),
        (Column("Ratio (%)"), lambda one: one.numbers["ratio"] + ("" if one.sound else UNSOUND)),
        (Column(level, "center"), lambda one: one.numbers.interval("ratio")),
        _stat("Pooled", "cv", "CV (%)"),
        *_pair("CV (%)", "cv"),
        (Column("Limits", "center"), _limits),
        (Column("Within limits", "center"), _verdict),
    ]


def _scaling() -> list[_Field]:
    return [
        _stat("n", "n_scaled"),
        _stat("Ratio (%)", "scaled"),
        _stat("SD of the reference", "sd_reference"),
        _stat("Upper bound", "scaled_bound"),
    ]


def _shifts(level: str) -> list[_Field]:
    return [
        *_pair("n", "n"),
        *_pair("Median", "median"),
        _stat("Shift", "shift"),
        (Column(level, "center"), lambda one: one.numbers.interval("shift")),
    ]


def _limits(one: Fitted) -> str:
    return "Scaled" if np.isnan(one.limits[0]) else " to ".join(map(percent, one.limits))


def _verdict(one: Fitted) -> str:
    if one.passes is None:
        return "NC"
    return ("Yes" if one.passes else "No") + ("" if one.sound else UNSOUND)
