"""What the two ADA box plots share: slots by visit, arm and status, and a look for each status."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from PIL.ImageColor import getcolor
from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from pkreport.analysis.cells import BOX, Cells, every_cell, summarize_cells
from pkreport.analysis.cycles import order_slots
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.analysis.query import select_records
from pkreport.analysis.schedule import keep_scheduled, visit_column, visit_kind
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Group
from pkreport.columns import each, present, recode
from pkreport.config.base import Color, Column, Many
from pkreport.config.figure import BoxOptions, Columns, Marker
from pkreport.config.study_file import ValueStyle
from pkreport.derivations.ada_records import NEGATIVE, POSITIVE, is_overall
from pkreport.layout.marks import box_marks, jitter, mean_marks, point_rows, sample_marks
from pkreport.layout.notes import describe_boxes
from pkreport.layout.sheet import Sheet, with_table
from pkreport.layout.unseen import boxed_rows
from pkreport.model.plot import (
    INK,
    Chart,
    Key,
    Look,
    NumberAxis,
    Plot,
    Points,
    Slot,
    SlotAxis,
    StatRow,
)
from pkreport.parse.titers import Titer, parse_result, parse_titer
from pkreport.trial import looks as palette
from pkreport.wording import listed

_SHORT = {NEGATIVE: "Neg", POSITIVE: "Pos"}
_LOOKS = {NEGATIVE: Look("#14568f", "circle"), POSITIVE: Look("#b3400b", "triangle-up")}
_TOO_LIGHT = 215


class AdaBoxOptions(BoxOptions):
    """For kinds that draw boxes by visit or cycle, and by antibody result."""

    group: Annotated[Columns, Field(max_length=2)] | None = ()
    """The column that separates arms. By default they are pooled."""
    x: Literal["visit", "cycle"] = "visit"
    """A slot for each visit, or for each cycle with its visits pooled."""
    slots: Literal["observed", "all"] = "observed"
    """`all` keeps a slot for every visit of the dataset and every status, even when empty."""
    status: Column | None = None
    """The column of ADA results that splits the boxes."""
    statuses: Annotated[Many[str], Field(min_length=1)] = ("NEGATIVE", "POSITIVE")
    """The values of `status` that are drawn, in order."""
    colors: Many[Color] = ()
    """For each status, the colour of its boxes."""
    marker_colors: Many[Color] = ()
    """For each status, the colour of its points: by default that of its boxes."""
    markers: Many[Marker] = ()
    """For each status, the shape of its points."""
    marker_sizes: Many[Annotated[float, Field(gt=0, le=5)]] = ()
    """For each status, a factor on the width of its points."""

    @field_validator("statuses")
    @classmethod
    def _distinct(cls, statuses: tuple[str, ...]) -> tuple[str, ...]:
        if len({status.casefold() for status in statuses}) < len(statuses):
            raise ValueError("names a status twice. Remove one.")
        return statuses

    @field_validator("colors", "marker_colors", "markers", "marker_sizes", mode="wrap")
    @classmethod
    def _one_each(
        cls, value: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> Any:
        """A list of the wrong length is reported together with its wrong entries."""
        statuses = info.data.get("statuses")
        size = len(value) if isinstance(value, list | tuple) else 1
        if statuses is None or size in (0, len(statuses)):
            return validate(value)
        message = (
            f"lists {size}, but `statuses` lists {len(statuses)} ({listed(statuses)}). "
            "Give one for each."
        )
        try:
            validate(value)
        except ValidationError as error:
            wrong = (
                str(one.get("ctx", {}).get("error") or f"{one['input']} is not allowed.")
                for one in error.errors()
            )
            message = f"{message} Also, {' '.join(wrong)}"
        raise ValueError(message)


def fill_slots(records: Slice, options: AdaBoxOptions) -> Slice:
    """Turns `visit` into slots, keeping each record's own in `sampled`."""
    names = present(records.frame["visit"])
    if options.slots == "all":
        every = records.dataset.categories(visit_column(records)).categories
        planned = (
            n for n in every if not is_overall(n) and visit_kind(records, n) != "unscheduled"
        )
        names = list(dict.fromkeys([*names, *planned]))
    records = records.assign(sampled=records.frame["visit"])
    return order_slots(records, names, pool=options.x == "cycle")


def check_slots(scope: Scope) -> None:
    """Refuses slots without an order or a label of their own, whatever the other columns."""
    records = select_records(scope, by=())
    records = keep_scheduled(records)
    records = records.drop(each(records.frame["visit"], is_overall), "no visit")
    fill_slots(records, records.options)


def match_statuses(values: pd.Categorical, statuses: Sequence[str]) -> pd.Categorical:
    """Each value as one of `statuses`, in their order and the data's spelling; "" for any other.

    Data that never say POSITIVE or NEGATIVE may say `Neg`, `ADA+` or a titer instead.
    """
    held, found, order = present(values), dict[str, str](), []
    for status in statuses:
        alike = [text for text in held if text.casefold() == status.casefold()]
        alike = alike or [text for text in held if _meaning(text) == status.casefold()]
        worded = len(alike) == 1 and parse_titer(alike[0]) == Titer()
        order.append(alike[0] if worded or alike[:1] == [status] else status)
        found = dict.fromkeys(alike, order[-1]) | found
    return recode(values, lambda text: found.get(text, "")).set_categories(
        [*dict.fromkeys(order), ""]
    )


def _meaning(text: str) -> str:
    titer = parse_titer(text)
    return POSITIVE if titer.weak or titer.value else parse_result(text)


def summarize_slots(facet: Facet, stats: Iterable[str], formats: Formats) -> Cells:
    """A cell for each visit, arm and status, at `x`. Its series is the arm with the status.

    `facet.frame` may have a `status`, as `match_statuses` gives it. The table keeps the `arm`.
    """
    options, frame = facet.records.options, facet.frame
    statuses = (
        [name for name in frame["status"].cat.categories if name] if "status" in frame else [""]
    )
    members = {
        f"{arm}\t{status}" if status else arm: _group(facet, group, status, place)
        for arm, group in facet.groups.items()
        for place, status in enumerate(statuses)
    }
    series = frame["series"].astype("str")
    if "status" in frame:
        frame = frame[frame["status"] != ""]
        series = series[facet.frame["status"] != ""] + "\t" + frame["status"].astype("str").array
    frame = frame.assign(series=pd.Categorical(series, list(members)))
    grid = None
    if options.slots == "all":
        grid = every_cell(visit=facet.records.visits, series=members)
    split = replace(facet, frame=frame, groups=members)
    cells = summarize_cells(split, ["visit", "series"], [*BOX, *stats], formats, grid)
    cells.table["x"] = cells.table.index + 1.0
    cells.table["arm"] = [key.partition("\t")[0] for key in cells.table["series"]]
    return cells


def _group(facet: Facet, arm: Group, status: str, place: int) -> Group:
    """Boxes take the look of their status, or else of their arm."""
    options, named = facet.records.options, any(facet.groups)
    styles = facet.records.scope.plan.file.values.get(options.status or "", {})
    style = styles.get(status, ValueStyle())
    if status:
        look = _LOOKS.get(status.casefold()) or palette.category(place)
        look = replace(look, color=style.color or look.color, marker=style.marker or look.marker)
    else:
        look = arm.look if named else Look(INK, marker_color=arm.look.color)
    look = replace(look, fill="#ffffff", dash=(), marker_size=options.marker_size)
    label = style.label or status
    short = style.short or style.label or _SHORT.get(status.casefold(), status)
    words = ((arm.value, status), (arm.label * named, label), (arm.short * named, short))
    value, label, short = (", ".join(filter(None, pair)) for pair in words)
    return Group(
        value, label, short, look if named and not status else _styled(look, options, place)
    )


def _styled(look: Look, options: AdaBoxOptions, place: int) -> Look:
    """With what the figure sets for the status at `place`. A pale colour fills the box."""
    keys = {
        "color": options.colors,
        "marker_color": options.marker_colors,
        "marker": options.markers,
        "marker_size": options.marker_sizes,
    }
    own: dict[str, Any] = {key: values[place] for key, values in keys.items() if values}
    if "color" in own and getcolor(own["color"], "L") > _TOO_LIGHT:  # type: ignore[operator]
        own |= {"fill": own["color"], "color": INK}
    own["marker_size"] = own.get("marker_size", 1) * options.marker_size
    return replace(look, **own)


def box_sheet(
    cells: Cells,
    title: str,
    y: NumberAxis,
    table: Sequence[StatRow],
    notes: Iterable[str],
) -> Sheet:
    """Boxes with their means as diamonds, and either all points or the outliers."""
    facet, options = cells.facet, cells.facet.records.options
    width = options.box_width or 0.6
    rows = cells.rows[cells.rows["y"].notna() if options.scatter else cells.rows["outlier"]]
    slot = rows["cell"].to_numpy() + 1.0
    samples = sample_marks(cells, rows, slot + jitter(rows) * 0.8 * width * options.scatter)
    looks = {series: group.look for series, group in facet.groups.items()}
    keys = _legend(cells)
    means = mean_marks(cells, looks, "diamond")
    for series in facet.groups:
        looks[f"{series}\tmean"] = Look(INK, "diamond", marker_color="#ffffff", marker_size=1.2)
    keys.append(Key("Mean", looks[f"{next(iter(facet.groups))}\tmean"]))
    marks = (
        box_marks(cells, width, options.stats or ()),
        Points(samples, "sample" if options.scatter else "flag"),
        means,
    )
    boxed = boxed_rows(cells, options.scatter)
    unseen = Points(sample_marks(cells, boxed, boxed["cell"].to_numpy() + 1.0))
    plot = Plot(_axis(cells), y, marks, looks, tuple(table), unseen=(unseen,))
    headings = {"Visit": cells.labels("visit")}
    detail = cells.detail(
        headings | ({"Group": cells.labels("series")} if any(facet.groups) else {})
    )
    dots = "Points are all values." if options.scatter else "Points lie beyond the whiskers."
    return Sheet(
        title,
        with_table(Chart((plot,), tuple(keys)), detail, options),
        cells.results(),
        point_rows(facet, rows, slot),
        [f"{describe_boxes(options)} {dots}", *notes, _describe_cycles(cells)],
        [detail],
        cells.records(),
        facet,
    )


def _legend(cells: Cells) -> list[Key]:
    """The statuses, or else the arms: whichever gives the boxes their look."""
    keys = {}
    for series, group in cells.facet.groups.items():
        arm, _, status = series.partition("\t")
        label = group.label.removeprefix(f"{cells.facet.records.groups[arm].label}, ")
        keys[status or arm] = Key(label, group.look, ("box", "marker"))
    return [key for name, key in keys.items() if name]


def _axis(cells: Cells) -> SlotAxis:
    """Ticks such as `C1, Neg`. Where arms are separated, the visit stands over its boxes."""
    table, visits = cells.table, cells.labels("visit")
    shorts = [cells.facet.groups[series].short for series in table["series"]]
    if table["arm"].any():
        slots = list(map(Slot, table["x"], shorts, visits))
    else:
        ticks = (", ".join(filter(None, words)) for words in zip(visits, shorts, strict=True))
        places = zip(table["x"], ticks, visits, strict=True)
        slots = [Slot(x, tick, together=visit) for x, tick, visit in places]
    return SlotAxis(tuple(slots), cells.facet.records.options.x_axis.label or "")


def _describe_cycles(cells: Cells) -> str:
    visits = [cells.facet.records.visits[name] for name in np.unique(cells.table["visit"])]
    if all(visit.name.cycle is None for visit in visits):
        return ""
    if cells.facet.records.options.x == "cycle":
        return "C = cycle; the visits of a cycle are pooled."
    days = any(visit.label.endswith(f"D{visit.name.day or 0:g}") for visit in visits)
    return "C = cycle; D = day." if days else "C = cycle."
