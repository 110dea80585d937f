"""The keys that figure kinds share. A kind's options inherit the groups that make sense for it."""

from __future__ import annotations

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from pkreport.config.base import Column, ColumnName, Label, Many, Name, Settings, Where
from pkreport.config.document import ExportSettings
from pkreport.config.statistics import StatFormat, Statistic

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def _file_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9]([\w.-]{0,62}[A-Za-z0-9_])?", text, re.ASCII) or ".." in text:
        raise ValueError(f"{text!r} names files: use up to 64 letters, digits, - _ and dots.")
    if _RESERVED.fullmatch(text.split(".")[0]):
        raise ValueError(f"Windows allows no file named {text}; choose another id.")
    return text


def _none_is_empty(value: Any) -> Any:
    return () if isinstance(value, str) and value.lower() == "none" else value


def _distinct(items: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(items))


def _whiskers(value: Any) -> Any:
    if value in ("tukey", "minmax"):
        return value
    if re.fullmatch(r"\d+(\.\d+)?", str(value)) and float(value) <= 25:
        return float(value)
    raise ValueError(f"{value} is not tukey, minmax, or a percentile from 0 to 25 such as 5.")


class LoggedColumn(ColumnName):
    """A column written as `log NAME`: its natural log is analysed."""


def _analysed(text: str) -> ColumnName:
    if logged := re.fullmatch(r"LOG(?:\s+(\S.*)|\s*\((.+)\))", text):
        return LoggedColumn((logged[1] or logged[2]).strip())
    return ColumnName(text)


def _written(name: str) -> str:
    return f"log {name}" if isinstance(name, LoggedColumn) else str(name)


Analysed = Annotated[Name, AfterValidator(_analysed), PlainSerializer(_written)]
Columns = Annotated[Many[Column], BeforeValidator(_none_is_empty), AfterValidator(_distinct)]
Statistics = Annotated[
    Many[Statistic],
    BeforeValidator(_none_is_empty, json_schema_input_type=Many[Statistic] | Literal["none"]),
    AfterValidator(_distinct),
]
Whiskers = Annotated[Literal["tukey", "minmax"] | float, BeforeValidator(_whiskers)]
BlqRule = Literal["as_is", "zero", "half_lloq", "lloq", "exclude"]
Repeats = Literal["error", "all", "first", "last", "mean"]
Marker = Literal[
    "circle",
    "square",
    "diamond",
    "cross",
    "plus",
    "triangle-up",
    "triangle-down",
    "triangle-left",
    "triangle-right",
]


def _place(value: Any) -> Any:
    try:
        return float(value)
    except (TypeError, ValueError):
        return value


def _percent(level: float) -> float:
    if not 50 <= level < 100:
        raise ValueError(f"{level:g} is no level from 50 to below 100; write a percentage, as 90.")
    return level


class ReferenceSettings(Settings):
    at: Annotated[
        Many[Annotated[float | str, BeforeValidator(_place)]], Field(min_length=1, max_length=2)
    ]
    """A value for a line, or two for a band. On an axis of visits, their labels."""
    label: Label = ""
    """Printed at its end."""
    params: Many[str] = ()
    """The parameters whose panels show it. By default all."""


def _reference(value: Any) -> Any:
    return value if isinstance(value, dict) else {"at": value}


class AxisSettings(Settings):
    scale: Literal["linear", "log", "log_decades"] | None = None
    """`log` is fitted to the data; `log_decades` ends on powers of ten."""
    min: float | None = None
    """The lower end. Values beyond it are counted in a footnote and stay in the statistics."""
    max: float | None = None
    """The upper end."""
    step: float | None = Field(None, gt=0)
    """The distance between the ticks of a linear axis."""
    label: Label | None = None
    """The axis title."""
    ticks: Many[float] = ()
    """The values that get a tick and a label."""
    lines: Many[
        Annotated[
            ReferenceSettings,
            BeforeValidator(_reference, json_schema_input_type=ReferenceSettings | float),
        ]
    ] = ()
    """Reference lines and bands. A bare number is a line without a label."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        ends = [end for end in (self.min, self.max) if end is not None]
        if len(ends) == 2 and ends[0] >= ends[1]:
            raise ValueError("min should be below max.")
        if self.step and self.ticks:
            raise ValueError("step and ticks both set the ticks; remove one.")
        if self.scale in ("log", "log_decades") and any(end <= 0 for end in ends):
            raise ValueError("a log axis cannot end at or below zero; raise that end or remove it.")
        return self


class FigureOptions(Settings):
    """What every kind takes."""

    unused: ClassVar[tuple[str, ...]] = ()
    """Inherited keys that mean nothing to the kind: it refuses them, and `defaults` skips them."""

    id: Annotated[str, AfterValidator(_file_name)]
    """Names the figure in results, file names and `--only`."""
    kind: str
    """What is drawn."""
    standard: str | None = None
    """A standard output, which gives every key that the figure does not."""
    data: Name
    """The dataset."""
    population: str | None = None
    """A key of `populations`. By default all subjects; for adverse events, SAFFL = Y."""
    where: Where | None = None
    """A SAS WHERE expression that selects records."""
    subject: Column | None = None
    """The column that identifies a subject: by default USUBJID, else SUBJID."""
    title: Label | None = None
    """Replaces the generated title."""
    subtitle: Label | None = None
    """A line under the title, above the analysis set."""
    name: str | None = None
    """A short name for the site's navigation."""
    number: str | None = None
    """The output's number, such as 14.2.1.3. By default outputs are counted from 1."""
    number_panels: bool = False
    """Gives each panel a number of its own, such as 14.2.1.1 and 14.2.1.2."""
    section: str | None = None
    """The part of the site and documents in which it stands."""
    footnotes: Many[Label] = ()
    """Printed after the generated footnotes."""
    requires: str | None = None
    """What it needs, in words. If the data lack that, it is listed as left out, and is no error."""
    if_none: Label | None = None
    """Printed when no record is selected, which then draws no warning: `No subject died.`"""
    skip: bool = False
    """Leaves the figure out, as when it is inherited through `extends`."""


class PanelOptions(FigureOptions):
    """For kinds that set arms side by side, in one panel or several."""

    params: Annotated[Many[str], AfterValidator(_distinct)] = ()
    """PARAMCD values, each with its own panel. By default all."""
    group: Annotated[Columns, Field(max_length=2)] | None = None
    """The column that separates arms, two columns, or `none`. By default actual treatment."""
    pools: dict[str, Many[str]] = Field(default_factory=dict)
    """Further groups, each made of several values of `group`."""
    by: Columns = ()
    """Columns that split the figure into panels."""


class LaterOptions(PanelOptions):
    """For kinds that look for the worst value after baseline."""

    y: Column | None = None
    """The column that is compared with the normal range, by default AVAL."""
    visit: Column | None = None
    """The column that names the visit: by default AVISIT, else VISIT."""
    timepoint: Column | None = None
    """The column that names the timepoint: by default ATPT."""


class ValueOptions(PanelOptions):
    """For kinds that analyse a measured value."""

    y: Analysed | None = None
    """The column to analyse, by default AVAL. `log NAME` analyses its natural log."""
    visit: Column | None = None
    """The column that names the visit: by default AVISIT, else VISIT."""
    timepoint: Column | None = None
    """The column that names the timepoint: by default ATPT, else PCTPT."""
    blq: BlqRule = "as_is"
    """What a result below the limit of quantification counts as."""
    blq_predose: BlqRule | None = None
    """The rule before the first dose: `zero` under `half_lloq` and `lloq`, else the same."""
    lloq: float | None = Field(None, gt=0)
    """The lower limit of quantification, where the record gives none."""
    drop_after_blq: bool = False
    """Drops what follows two BLQ results in a row after a profile's peak."""
    repeats: Repeats | None = None
    """What to do with several records of one subject in one cell."""


class Confidence(FigureOptions):
    """For kinds that give confidence intervals."""

    confidence: Annotated[float, AfterValidator(_percent)] = 95
    """The level of confidence intervals, in percent."""


class BarOptions(Confidence):
    """For kinds that draw error bars round a centre."""

    bars: Literal["both", "upper", "lower"] = "both"
    """Which halves of the error bars are drawn."""


class SummaryOptions(ValueOptions, Confidence):
    """For kinds that print statistics."""

    stats: Statistics | None = None
    """The statistics shown, in order. `p5` is the 5th percentile."""
    stat_formats: dict[Statistic, StatFormat] = Field(default_factory=dict)
    """A statistic's own label and decimals."""
    percentile_definition: int = Field(5, ge=1, le=5)
    """SAS's PCTLDEF."""
    table: bool = False
    """Prints a figure's table of statistics after it; the site always has it."""


class ChartOptions(FigureOptions):
    """For kinds that draw."""

    y_axis: AxisSettings = AxisSettings()
    """The vertical axis."""
    x_axis: AxisSettings = AxisSettings()
    """The horizontal axis. An axis of visits takes only `label` and `lines`."""
    share_axes: bool | None = None
    """Gives the panels of one parameter the same axes: by default unless that flattens one."""
    legend: Literal["top", "bottom", "right", "none"] | None = None
    """Where the legend stands, by default at the top."""
    marker_size: float = Field(1.0, gt=0, le=5)
    """A factor on the width of markers."""
    font_size: float | None = Field(None, ge=8, le=20)
    """The size in points of the text inside a printed chart."""
    export: ExportSettings | None = None
    """Lays the PNG and SVG files out afresh, as for a slide."""


class BoxOptions(SummaryOptions, ChartOptions):
    """For kinds that draw boxes."""

    whiskers: Whiskers = "tukey"
    """`tukey`, `minmax`, or a percentile such as 5."""
    box_width: float | None = Field(None, gt=0, le=1)
    """The part of its slot that a box fills."""
    scatter: bool = False
    """Draws every value as a point."""


class SharedOptions(BoxOptions, BarOptions):
    """What `defaults` may set."""

    id: str = "defaults"
    kind: str = ""
    data: Name = ""
    """The dataset."""


OWN_KEYS = frozenset({"id", "kind", "standard", "number"})
"""Keys that `defaults` may not set."""

SELECTING = frozenset(
    {"data", "population", "where", "subject", "params", "group", "by", "y"}
    | {"visit", "timepoint", "repeats", "blq", "time", "interval", "status", "concentrations"}
)
"""Keys without which a figure would look at other records than the user meant."""
