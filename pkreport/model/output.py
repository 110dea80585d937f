"""What a figure kind returns: everything that any writer needs, and nothing still to compute."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, get_args

from pkreport.model.plot import Chart, Look
from pkreport.model.reading import Reading

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from pkreport.config.document import ExportSettings

RESULT_KEYS = ("figure", "param", "panel", "group", "visit", "timepoint", "category", "stat")
RESULT_COLUMNS = (*RESULT_KEYS, "value", "text")
POINT_COLUMNS = (
    *("subject", "param", "panel", "group", "visit", "timepoint"),
    *("frame", "x", "y", "interpolated"),
)

USED = "used"

SECTIONS = (
    "Subjects",
    "Pharmacokinetics",
    "Immunogenicity",
    "Laboratory",
    "Vital signs",
    "ECG",
    "Adverse events",
)
"""In the reviewer's order. A section that the study file names itself follows these."""


@dataclass(frozen=True)
class Cell:
    """The records behind one box, summary point or table cell."""

    label: str
    dataset: str
    rows: NDArray[np.int64]
    """Source row numbers, counted from 1."""


@dataclass(frozen=True)
class Column:
    label: str
    align: Literal["left", "center", "right", "decimal"] = "decimal"
    span: str = ""
    """Neighbouring columns with one span stand under it."""
    look: Look | None = None
    """Shows an arm's marker beside the label."""


@dataclass(frozen=True)
class Row:
    values: tuple[str, ...]
    cells: tuple[int | None, ...] = ()
    """For each value, an index into `Panel.cells`. Empty when no value has records."""
    indent: int = 0
    heading: bool = False
    """Set in bold, and kept with the indented rows that follow."""
    subject: str = ""
    """The subject that the row is about."""
    weight: float | None = None
    """What `Table.threshold` filters on."""
    new_page: bool = False
    """In print, it starts a page."""


@dataclass(frozen=True)
class Table:
    """Finished strings."""

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    title: str = ""
    stub: int = 1
    """Leading columns that name the row, and repeat where a wide table continues."""
    interactive: bool = False
    """On the site the reader can search and sort it."""
    threshold: str = ""
    """Labels a control on the site that hides rows whose weight is too small."""

    @property
    def sentence(self) -> str:
        """What a table of one cell and no heading says, such as that no subject died."""
        bare = len(self.rows) == len(self.columns) == 1 and not (
            self.columns[0].label or self.title
        )
        return self.rows[0].values[0] if bare else ""


Block = Chart | Table


@dataclass(frozen=True)
class Panel:
    """One entry of a figure's picker, and one page or more in print."""

    key: str
    """Unique in its output, and safe in a file name and an address. Empty for a lone panel."""
    label: str
    """As the picker lists it."""
    title: str
    blocks: tuple[Block, ...]
    """Empty when nothing was selected; a footnote then says so."""
    param: str = ""
    footnotes: tuple[str, ...] = ()
    details: tuple[Table, ...] = ()
    """Tables behind the figure, for the site alone. Each one's title names its tab."""
    cells: tuple[Cell, ...] = ()
    caption: str = ""
    """A few words beside the thumbnail."""
    number: str = ""
    """Its own, where panels are numbered apart."""
    subtitle: str = ""
    """In place of the output's, where the panel covers other subjects."""


@dataclass(frozen=True)
class Usage:
    """What became of each row of one dataset."""

    dataset: str
    """In upper case."""
    reasons: dict[str, NDArray[np.int64]]
    """Source row numbers under each reason, in the order applied, with `USED` last."""
    columns: tuple[str, ...]


Topic = Literal["Safety", "PK", "ADA", "Data"]
TOPICS: tuple[Topic, ...] = get_args(Topic)
"""In the order in which findings are listed."""


@dataclass(frozen=True)
class Finding:
    """Something for the front page's "needs attention"."""

    topic: Topic
    text: str
    warning: bool = False
    """A doubt about the data or the settings: printed by the command, and fails `--strict`."""
    figure: str = ""
    panel: str = ""
    evidence: Table | None = None


@dataclass(frozen=True)
class Output:
    id: str
    kind: str
    section: str
    name: str
    """Short, for navigation."""
    noun: Literal["Figure", "Table", "Listing"]
    number: str
    subtitle: str
    """The analysis set and its size."""
    panels: tuple[Panel, ...]
    results: pd.DataFrame
    """`RESULT_COLUMNS`."""
    points: pd.DataFrame
    """`POINT_COLUMNS`."""
    usage: tuple[Usage, ...]
    sources: tuple[str, ...] = ()
    """Every dataset that was consulted, in upper case."""
    consulted: tuple[tuple[str, str], ...] = ()
    """Every column that was read, with its dataset."""
    findings: tuple[Finding, ...] = ()
    readings: tuple[Reading, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    """The options in force, as JSON values."""
    export: ExportSettings | None = None
    footnoted_columns: tuple[str, ...] = ()
    """The words in its footnotes that are names of columns, whether or not the data have them."""

    def subtitle_of(self, panel: Panel) -> str:
        return panel.subtitle or self.subtitle

    def heading(self, panel: Panel) -> str:
        """Such as `Figure 3`. An output may have both charts and tables, under its one number.

        A table stays one where a chart follows to illustrate it.
        """
        leading = panel.blocks if self.noun == "Figure" else panel.blocks[:1]
        drawn = any(isinstance(block, Chart) for block in leading)
        tabular = "Table" if self.noun == "Figure" and panel.blocks else self.noun
        number = panel.number or self.number
        return f"{'Figure' if drawn else tabular} {number}" if number else ""
