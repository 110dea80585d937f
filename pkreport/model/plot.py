"""What a chart shows, in data units, whatever the medium.

A kind fills these in from its results. `charts` lays them out for a screen, a page or a slide.
Every number that is printed arrives here as a finished string.

Each mark holds a frame with the columns that its class names, and may add any of these:

- `series`: a key of `Plot.looks`. Without it the mark takes the look under `""`, else plain ink.
- `subject`: the subject that the row is.
- `about`, `text`: a tooltip's context (arm, visit) and its exact values, lines parted by `\\n`.
- `cell`: an index into `Panel.cells`, the records behind the row.
- `frame`: the frame of an animation that shows the row. Without it, every frame does.
- `row`: the source row that a point is, counted from 1.
- `new`: true for a point that the previous data cut did not have.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

Scale = Literal["linear", "log", "log_decades"]
LegendPlace = Literal["top", "bottom", "right", "none"]

INK = "#1c2229"


@dataclass(frozen=True)
class Look:
    """How one series is told from the others.

    `marker` is `circle`, `square`, `diamond`, `triangle-up` (`-down`, `-left`, `-right`), `cross`,
    `star`, or one of the open `plus`, `x`, `stroke` and `tick`. A `marker_color` fills the marker,
    and `color` outlines it if it is pale.
    """

    color: str = INK
    marker: str = "circle"
    dash: tuple[float, ...] = ()
    fill: str = "#ffffff"
    """The inside of a box or bar."""
    marker_color: str | None = None
    marker_size: float = 1.0
    """A factor on the marker's width."""


@dataclass(frozen=True)
class NumberAxis:
    """An axis of values. Ends that are not set are the ticks that enclose the marks."""

    label: str = ""
    scale: Scale = "linear"
    min: float | None = None
    max: float | None = None
    step: float | None = None
    include: tuple[float, ...] = ()
    """Values to enclose besides the marks, such as zero."""
    unit: Literal["", "hours", "days", "count"] = ""
    """Steers linear ticks: multiples of 6 or 24 hours, of 7 days, or whole numbers."""
    zero_label: str = "0"
    """Names the strip that holds what a log axis cannot."""
    ticks: tuple[float, ...] = ()
    """The values to label, in place of those that would be chosen. They suit `scale` alone."""


@dataclass(frozen=True)
class Slot:
    """One labelled position on an axis."""

    position: float
    label: str
    band: str = ""
    """Neighbouring slots with one band stand under its name, and on one page."""
    apart: bool = False
    """A rule parts this slot from the one before."""
    together: str = ""
    """Neighbouring slots with one value stay on one page, as in a band, but nothing is printed."""


@dataclass(frozen=True)
class SlotAxis:
    """An axis of positions: left to right as x, top to bottom as y."""

    slots: tuple[Slot, ...]
    label: str = ""


Axis = NumberAxis | SlotAxis


@dataclass(frozen=True)
class Boxes:
    """Columns `x`, `width` (in x units), `low`, `q1`, `median`, `q3`, `high`."""

    data: pd.DataFrame


@dataclass(frozen=True)
class Points:
    """Columns `x`, `y`. Jitter is already in `x`."""

    data: pd.DataFrame
    role: Literal["sample", "summary", "flag"] = "sample"
    """A `sample` is one record, small and a little transparent; a cloud of them may be thinned.

    A `summary` is a statistic and a `flag` a record that must be seen, such as an outlier.
    """
    hollow: bool = False
    """A hollow `sample` is interpolated rather than measured, so no footnote counts it."""


@dataclass(frozen=True)
class Lines:
    """Columns `x`, `y`, `line`. Rows with one `series` and `line` are joined in row order."""

    data: pd.DataFrame
    role: Literal["sample", "summary"] = "summary"
    """A `sample` line is one subject's, drawn thin."""
    step: bool = False
    """Each value holds until the next row's `x`, as in a Kaplan-Meier curve."""


@dataclass(frozen=True)
class Ribbon:
    """Columns `x`, `low`, `high`: a band between two curves, in a tint of its series' colour.

    Rows with one `series` are joined in the order of `x`. A missing end breaks the band.
    """

    data: pd.DataFrame
    step: bool = False
    """Each row's ends hold until the next row's `x`."""


@dataclass(frozen=True)
class Bars:
    """Filled bars: columns `y`, `width` (in y units), `low`, `high`; or `x` when along y."""

    data: pd.DataFrame
    along: Literal["x", "y"] = "x"


@dataclass(frozen=True)
class Intervals:
    """Error bars: columns `x`, `low`, `high`; or `y`, `low`, `high` when they lie along x."""

    data: pd.DataFrame
    along: Literal["x", "y"] = "y"
    caps: tuple[Literal["low", "high"], ...] = ("low", "high")
    """The ends that are limits. The other end of a one-sided bar is the statistic itself."""


@dataclass(frozen=True)
class Labels:
    """Columns `x`, `y`, `label`: text beside a position.

    Text that belongs to a group, but takes no look from it, has `of_group` in place of `series`.
    """

    data: pd.DataFrame
    side: Literal["above", "below", "left", "right", "center"] = "right"


@dataclass(frozen=True)
class Reference:
    """A dashed line across the plot at `low`, or a band when `high` is given too."""

    low: float
    high: float | None = None
    label: str = ""
    axis: Literal["x", "y"] = "y"


@dataclass(frozen=True)
class Corner:
    """Text in a corner of the plot, such as a quadrant's count or a fitted slope."""

    text: str
    where: Literal["top left", "top right", "bottom left", "bottom right"] = "top left"


Mark = Boxes | Points | Lines | Ribbon | Bars | Intervals | Labels | Reference | Corner


def columns_on(mark: Mark, along: Literal["x", "y"]) -> tuple[str, ...]:
    """The columns of a mark's data that are positions on one axis."""
    if isinstance(mark, Reference | Corner):
        return ()
    if isinstance(mark, Boxes) and along == "y":
        return ("low", "q1", "median", "q3", "high")
    if isinstance(mark, Ribbon) and along == "y":
        return ("low", "high")
    if isinstance(mark, Bars | Intervals) and along == mark.along:
        return ("low", "high")
    return (along,)


@dataclass(frozen=True)
class StatRow:
    """A row of the table that is aligned with the x axis. Columns `x`, `label`."""

    name: str
    data: pd.DataFrame
    series: str | None = None
    """Shows that series' marker beside the name."""
    inside: bool = False
    """Stands at the foot of the plot, above the axis."""


@dataclass(frozen=True)
class Plot:
    """One pair of axes and what lies on them. Marks are drawn in order, the last on top."""

    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    looks: dict[str, Look] = field(default_factory=dict)
    table: tuple[StatRow, ...] = ()
    table_heading: str = ""
    title: str = ""
    """Names the plot among several."""
    width: float = 1.0
    """Its share of a row of the grid, against the other plots there."""
    unseen: tuple[Points, ...] = ()
    """Values that the site draws only for a subject who is picked or marked, as those in a box."""


@dataclass(frozen=True)
class Key:
    """One entry of a legend: a sample of how `look` is drawn, and its meaning."""

    label: str
    look: Look = Look()
    shows: tuple[Literal["box", "band", "line", "marker", "hollow"], ...] = ("marker",)
    """A `box` stands for boxes and bars, and a `band` for a ribbon."""
    moving: bool = False
    """Explains interpolated frames, so print, which has none, leaves it out."""


@dataclass(frozen=True)
class Frame:
    """One step of an animation."""

    label: str
    observed: bool = True


@dataclass(frozen=True)
class Animation:
    frames: tuple[Frame, ...]
    seconds: float
    hold: int = 4
    loop: bool = True
    trail: bool = False
    inches: tuple[float, float] = (8.0, 4.8)
    """The size of the GIF."""


@dataclass(frozen=True)
class Chart:
    """One plot, or a grid of them, under one legend. Plots with equal axes share their range."""

    plots: tuple[Plot, ...]
    legend: tuple[Key, ...] = ()
    columns: int | None = None
    """Plots in a row of the grid; by default as many as the room allows."""
    switch: Literal["none", "screen", "both"] = "screen"
    """Whether the site offers linear and log y axes; with `both`, print has them side by side."""
    animation: Animation | None = None
    font_size: float | None = None
    """Points in print, where the study file sets it."""
    legend_place: LegendPlace = "top"
    spec: dict[str, Any] = field(default_factory=dict)
    """A user's own Vega-Lite specification with its data. Such a chart has no plots."""

    def with_data(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Chart:
        """The chart with `change` applied to the rows of each mark and each row of statistics."""

        def changed(items: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(
                replace(item, data=change(item.data)) if hasattr(item, "data") else item
                for item in items
            )

        plots = (
            replace(p, marks=changed(p.marks), table=changed(p.table), unseen=changed(p.unseen))
            for p in self.plots
        )
        return replace(self, plots=tuple(plots))

    def without(self, *columns: str) -> Chart:
        def dropped(rows: pd.DataFrame) -> pd.DataFrame:
            held = [name for name in columns if name in rows]
            return rows.drop(columns=held) if held else rows

        return self.with_data(dropped)
