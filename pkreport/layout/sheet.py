"""What a figure kind is, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.scope import Scope
from pkreport.config.figure import FigureOptions, SummaryOptions
from pkreport.model.output import Block, Cell, Table
from pkreport.model.plot import Chart


@dataclass(frozen=True)
class Sheet:
    """One panel as its kind makes it. Titles, footnotes and accounting are completed around it."""

    title: str
    """Says what is shown, the parameter included. A user's `title` replaces it."""
    blocks: Sequence[Block]
    results: pd.DataFrame | None = None
    """`stat`, `value` and `text`, with whichever keys of the results apply."""
    points: pd.DataFrame | None = None
    """`x` and `y`, with whichever other columns of the points file apply."""
    notes: Sequence[str] = ()
    """Footnotes; empty ones are passed over."""
    details: Sequence[Table] = ()
    cells: Sequence[Cell] = ()
    facet: Facet | None = None
    """Gives the panel its key, label and footnotes, and fills in the keys of its results."""
    label: str = ""
    """For the picker, where there is no part or a part has several sheets."""
    key: str = ""
    """Stands for the label in file names and addresses, where that is too long."""
    name: str = ""
    """Names an untitled output that begins with this sheet, in place of its kind's name."""


@dataclass(frozen=True)
class Kind:
    """A module or folder in `kinds/` is a kind when it has one of these, named KIND."""

    options: type[FigureOptions]
    build: Callable[[Scope, Any], Iterable[Sheet]]
    """A pure function of the data and its options. No sheet means that nothing was selected."""
    name: str
    """Short, for navigation."""
    section: str = ""
    """By default the dataset's name decides."""
    noun: Literal["Figure", "Table", "Listing"] = "Figure"
    reveals_arm: bool = False
    """Left out of a blinded build."""
    lists_subjects: bool = False
    """Left out of a build without subjects."""
    check: Callable[[Scope], None] | None = None
    """Raises for what else is wrong, where a missing column keeps `build` from running."""


def with_table(chart: Chart, statistics: Table, options: SummaryOptions) -> list[Block]:
    """The chart, followed by its statistics where `table` asks to print them."""
    return [chart, statistics] if options.table else [chart]
