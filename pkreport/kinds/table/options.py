"""The keys of `table`, and of each block of its rows."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from pkreport.config.base import Column, Label, Many, Name, Settings, Where
from pkreport.config.figure import Confidence, PanelOptions, Statistics
from pkreport.config.shell import CellFormats, ShellOptions
from pkreport.parse.cuts import parse_cut
from pkreport.wording import listed

SEPARATOR = " | "
"""Joins the parts of a `category` in the results."""

Sort = Literal["count", "levels", "thresholds", "summary", "rate"]

_BELONGS: dict[str, tuple[Sort, ...]] = {
    **dict.fromkeys(("cuts", "bands", "unit", "convert"), ("thresholds",)),
    **dict.fromkeys(("time", "until", "counting", "per"), ("rate",)),
    **dict.fromkeys(("declared", "sort", "min_percent", "any", "missing"), ("levels", "rate")),
    **dict.fromkeys(("worst", "empty_grades"), ("levels",)),
    "stats": ("summary",),
    "average": ("thresholds", "summary"),
}


def _cut(text: str) -> str:
    parse_cut(text)
    return text.strip()


class Among(Settings):
    where: Where
    """Selects subjects if ADSL has all its columns, and otherwise those with such a record."""


def _which_of(value: Any) -> str:
    return "<where>" if isinstance(value, dict | Among) else "<word>"


Of = Annotated[
    Annotated[Literal["population", "with_value", "parent", "subgroup"], Tag("<word>")]
    | Annotated[Among, Tag("<where>")],
    Discriminator(_which_of),
]


class Block(Settings):
    """Some rows of a table. It has one of `count`, `levels`, `thresholds`, `summary` and `rate`."""

    id: str = Field("", pattern=r"^[^|]*$")
    """Starts the `category` of its results. By default `row1`, `row2` and so on."""
    label: Label | None = None
    """Its heading, or the label of its one row."""
    count: Where | None = None
    """Counts the subjects who have a record that meets this."""
    levels: Many[Name] = ()
    """Columns whose values each get a row, one nested in the other."""
    thresholds: Name | None = None
    """The column that is held against `cuts`."""
    summary: Name | None = None
    """The column to summarise."""
    rate: Where | None = None
    """The records that count as events, per person-years of `time`. It may have `levels`."""

    dataset: Name | None = Field(None, alias="data")
    """Another dataset than the table's. The table's `where` and `params` do not apply to it."""
    where: Where | None = None
    """Selects the block's records among the table's."""
    params: Many[str] = ()
    """The block's own parameters."""
    take: Literal["max", "min", "first", "last", "mean", "sum", "all"] | None = None
    """Leaves one value for each subject."""
    average: bool = False
    """First averages a subject's replicates: the records of one day, visit and timepoint."""
    of: Of = "population"
    """The denominator: `population`, `with_value`, `parent`, `subgroup` or `{where: ...}`."""

    worst: Name | None = None
    """A column of grades. In each row a subject counts once, at their worst."""
    declared: dict[Name, Many[str]] = Field(default_factory=dict)
    """A column's values in order, lowest grade first. They keep their rows with no subject."""
    sort: Literal["order", "name", "frequency", "difference"] = "order"
    """The order of levels. `order` is that of the values themselves, as in every figure."""
    min_percent: float = Field(0, ge=0, le=100)
    """Shows only the levels that reach this in some group. The results keep all."""
    empty_grades: bool = True
    """Whether a level has a row for a grade of `worst` that is nobody's. The results keep all."""
    any: bool | None = None
    """Whether the row for any level is shown: by default unless the data are ADSL."""
    missing: Label = "Missing"
    """The label of a blank level, or `none` to leave its row unprinted."""

    cuts: Many[Annotated[str, AfterValidator(_cut)]] = ()
    """Such as `">450"`, `"<3.5 mmol/L"`, `">=3 x ULN"` or `">450 to <=480"`."""
    bands: bool = False
    """Ends each cut at the next, so that a subject counts under one alone."""
    unit: str = ""
    """The unit of the cuts that state none. By default it is that of the data."""
    convert: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """What one of another unit is in that of the cuts: `{mmol/L: 18.016}` for glucose in mg/dL."""

    stats: Statistics | None = None
    """The statistics of a summary: by default n, mean, sd, median, min and max."""

    time: Name | None = None
    """The column of each subject's time at risk, in days unless it has a unit."""
    until: Name | None = None
    """The column of an event's study day. A subject's time then ends at their first event."""
    counting: Literal["subjects", "events"] = "subjects"
    """What a rate counts."""
    per: float = Field(100, gt=0)
    """The person-years that a rate is per."""

    cells: CellFormats = ()
    """What this block's cells print, in place of the table's `cells`."""
    indent: int = Field(0, ge=0, le=5)
    """Sets its rows in under the block before, which is then its `parent`."""
    note: Label | None = None
    """A footnote, printed if the block is."""
    optional: bool | None = None
    """Leaves the block out, with a footnote, where the data lack its column or parameter."""
    fallback: bool = False
    """Prints the block only if every block before it was left out."""
    skip: bool = False
    """Leaves the block out, as when it is inherited from a standard output."""

    @property
    def sort_of(self) -> Sort:
        given: list[Sort] = ["rate", "count", "thresholds", "summary"]
        return next((name for name in given if getattr(self, name)), "levels")

    @model_validator(mode="after")
    def _is_of_one_sort(self) -> Self:
        if problem := None if self.skip else self._problem():
            raise ValueError(f"block {self.id}: {problem}")
        return self

    def _problem(self) -> str | None:
        sort = self.sort_of
        given = [name for name in ("count", "thresholds", "summary", "rate") if getattr(self, name)]
        given += ["levels"] if (self.levels or self.worst) and sort != "rate" else []
        if len(given) != 1:
            has = f" It has {listed(given)}; a condition can go in `where`." if given else ""
            return f"give it one of count, levels, thresholds, summary and rate.{has}"
        for key in sorted(self.model_fields_set & _BELONGS.keys()):
            if sort not in _BELONGS[key]:
                return f"`{key}` belongs with `{_BELONGS[key][0]}`, not `{sort}`. Remove it."
        refusals = {
            'give it `cuts`, such as [">450", ">480"].': sort == "thresholds" and not self.cuts,
            "a cut is given twice. Keep one.": len(set(self.cuts)) < len(self.cuts),
            "name the column of time at risk in `time`.": sort == "rate" and not self.time,
            "`until` ends the time at a first event, and so cannot count events. Remove one.": (
                bool(self.until) and self.counting == "events"
            ),
            "`take` keeps one event, and so cannot find the first or count all. Remove it.": (
                self.take not in (None, "all") and (bool(self.until) or self.counting == "events")
            ),
            f"`take: {self.take}` needs numbers. Use it with thresholds or summary.": (
                self.take in ("mean", "sum") and sort not in ("thresholds", "summary")
            ),
            "`of: subgroup` needs `levels` that ADSL has, such as SEX.": (
                self.of == "subgroup" and (sort != "levels" or not self.levels)
            ),
            f"`of: parent` needs counts. Give a {sort} `of: {{where: ...}}`.": (
                self.of == "parent" and sort in ("summary", "rate")
            ),
        }
        if strange := [name for name in self.declared if name not in (*self.levels, self.worst)]:
            return f"`declared` names {strange[0]}, which is in neither `levels` nor `worst`."
        return next((message for message, applies in refusals.items() if applies), None)


class Options(ShellOptions, PanelOptions, Confidence):
    rows: Annotated[Many[Block], Field(min_length=1)]
    """The blocks of rows, in order."""
    total: bool | None = None
    """Adds the group `Total`: by default where the design calls for it, as a crossover does."""
    differences: bool = False
    """Adds each group's difference from the reference, with its interval."""
    reference: str | None = None
    """The group that the others are compared with: by default the design's."""
    safety: bool = False
    """Takes the subjects with SAFFL = Y, where no `population` is named."""
    emergent: bool = False
    """Keeps only treatment-emergent events."""
    after_baseline: bool = False
    """Keeps only records after baseline, unscheduled ones included, and no derived copies."""
    by_visit: bool = False
    """Repeats the rows for each scheduled visit. Naming `visit` does so too."""
    visit: Column | None = None
    """The column that names the visit: by default AVISIT, else VISIT."""
    timepoint: Column | None = None
    """A column for whose every value the rows are repeated."""
    stack: bool = False
    """Sets all parameters in one table, each under its name, and not in a panel each."""
    stub: Label | None = None
    """The heading of the first column."""
    optional: bool = False
    """Makes every block `optional`."""
    percentile_definition: int = Field(5, ge=1, le=5)
    """SAS's PCTLDEF."""

    @field_validator("rows", mode="before")
    @classmethod
    def _number_blocks(cls, rows: Any) -> Any:
        listed_rows = rows if isinstance(rows, list | tuple) else [rows]
        return [
            {"id": f"row{place}"} | block if isinstance(block, dict) else block
            for place, block in enumerate(listed_rows, 1)
        ]

    @field_validator("rows")
    @classmethod
    def _have_own_ids(cls, rows: tuple[Block, ...]) -> tuple[Block, ...]:
        ids = [block.id for block in rows]
        if twice := [id for id in ids if ids.count(id) > 1]:
            raise ValueError(f"two blocks have the id {twice[0]}. Give each its own.")
        return rows
