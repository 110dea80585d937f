"""The keys that make any table match a sponsor's shell."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from pkreport.config.base import Label, Many, Settings
from pkreport.config.statistics import LABELS, StatFormat, percentile_of
from pkreport.errors import suggest
from pkreport.parse.patterns import parse_pattern

TABLE_LABELS = {
    "denominator": "N",
    "percent": "%",
    "n_events": "Events",
    "n_censored": "Censored",
    "n_at_risk": "At risk",
    "person_years": "Person-years",
    "rate": "Rate",
    "survival": "Survival",
    "cumulative": "Cumulative incidence",
    "risk_difference": "Risk difference",
    "mean_difference": "Difference in means",
    "rate_difference": "Rate difference",
    "value": "Value",
    **{
        f"{stat}_{end}": word
        for stat in ("rate", "difference", "survival", "cumulative", "q1", "median", "q3")
        for end, word in (("low", "Lower"), ("high", "Upper"))
    },
}
"""The statistics that only tables have."""


def _statistic(text: str) -> str:
    name = text.strip().lower()
    if (percent := percentile_of(name)) is not None:
        return f"p{percent:g}"
    if name not in LABELS and name not in TABLE_LABELS:
        raise ValueError(f"{text} is no statistic{suggest(name, [*LABELS, *TABLE_LABELS, 'p5'])}")
    return name


def _statistic_or_all(text: str) -> str:
    return "all" if text.strip().lower() == "all" else _statistic(text)


def _pattern(text: str) -> str:
    for name in parse_pattern(text).names:
        if _statistic(name) != name:
            raise ValueError(f"write {{{name}}} as {{{_statistic(name)}}}.")
    return text


def _group_heading(text: str) -> str:
    if not set(parse_pattern(text).names) <= {"group", "n"}:
        raise ValueError('may hold only {group} and {N}, as in "{group} (N={N})".')
    return text


TableStatistic = Annotated[str, AfterValidator(_statistic), WithJsonSchema({"type": "string"})]
Across = Literal["group", "stat", "param", "visit", "timepoint", "category", "grade", "subject"]


class CellFormat(Settings):
    pattern: Annotated[Label, AfterValidator(_pattern)]
    """Statistics in braces, amid any text."""
    label: Label | None = None
    """By default the pattern, filled with the statistics' labels."""


def _cell(value: Any) -> Any:
    if isinstance(value, dict) and not value:
        raise ValueError('put the pattern in quotes, as in "{mean} ({sd})".')
    return {"pattern": value} if isinstance(value, str) else value


CellFormats = Many[
    Annotated[CellFormat, BeforeValidator(_cell, json_schema_input_type=CellFormat | str)]
]


class Digits(Settings):
    decimals: int | None = Field(None, ge=0, le=10)
    """Digits after the point."""
    significant: int | None = Field(None, ge=1, le=12)
    """Significant figures, where `decimals` is not set."""


class LabelOptions(Settings):
    """For tables and listings."""

    labels: dict[str, Label] = Field(default_factory=dict)
    """What to print for a heading, row or statistic, under its value or its usual label."""
    spans: dict[Label, Many[str]] = Field(default_factory=dict)
    """Headings, each with the columns that stand under it."""


class ShellOptions(LabelOptions):
    """For kinds that lay results out as a table."""

    cells: CellFormats = ()
    """What cells print, such as `"{mean} ({sd})"`. Each pattern has a row or column of its own."""
    across: Many[Across] | None = None
    """What stands across the page, outermost first. The rest goes down."""
    group_heading: Annotated[Label, AfterValidator(_group_heading)] = "{group} (N = {N})"
    """How a group is named with its size."""
    zero_percent: bool = False
    """Prints a count of none as `0 (0.0)`, and not as `0`."""
    stat_formats: dict[TableStatistic, StatFormat] = Field(default_factory=dict)
    """A statistic's own label and decimals."""
    param_formats: dict[str, dict[Annotated[str, AfterValidator(_statistic_or_all)], Digits]] = (
        Field(default_factory=dict)
    )
    """Digits for one parameter, by statistic or for `all`: `{CMAX: {all: {significant: 4}}}`."""


def stats_in(cells: tuple[CellFormat, ...]) -> list[str]:
    return list(dict.fromkeys(name for one in cells for name in parse_pattern(one.pattern).names))
