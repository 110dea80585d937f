"""All laboratory parameters on one page, ranked by how far the arms differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import mark_later
from pkreport.analysis.counts import Counts, count_subjects, group_sizes
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike, unify_units
from pkreport.columns import present
from pkreport.config.figure import ChartOptions, LaterOptions
from pkreport.layout.marks import dodge, legend, number_axis, series_looks
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.model.plot import Chart, Intervals, Look, Plot, Points, Slot, SlotAxis
from pkreport.trial.dataset import ColumnError
from pkreport.trial.passed_over import doubt_unranged
from pkreport.trial.standard import VALUE
from pkreport.wording import count, listed

_DIRECTIONS = ("High", "Low")
_UNDIRECTED = "Abnormal"
_ROWS = 22
"""Parameters in one column of the figure."""
_SPARSE = 0.5
"""A parameter measured in less than this share of the most subjects is ranked after the others."""


class Options(LaterOptions, ChartOptions):
    unused = ("pools", "y", "y_axis")


@dataclass(frozen=True)
class _Parameter:
    counts: Counts
    """A line for each of `directions`."""
    directions: tuple[str, ...]

    @property
    def facet(self) -> Facet:
        return self.counts.facet

    @property
    def subjects(self) -> int:
        return self.facet.frame["subject"].nunique()

    def gaps(self, compared: bool) -> np.ndarray:
        """For each direction: how far the groups lie apart, or with one group its percentage."""
        percent = self.counts.values["percent"]
        return percent.max(axis=1) - (percent.min(axis=1) if compared else 0)

    def line(self, compared: bool) -> int:
        """The direction in which the groups differ more, else that with more subjects."""
        order = zip(self.gaps(compared).round(9), self.counts.values["n"].sum(axis=1), strict=True)
        return max(enumerate(order), key=lambda entry: entry[1])[0]

    def hidden(self, compared: bool) -> str:
        """The directions that are not drawn, unless fewer subjects have them."""
        sizes, shown = self.counts.values["n"].sum(axis=1).astype(int), self.line(compared)
        least = max(sizes[shown], 1)
        others = (line for line, size in enumerate(sizes) if size >= least and line != shown)
        return listed(f"{self.name(line)} ({count(sizes[line], 'subject')})" for line in others)

    def name(self, line: int) -> str:
        name = self.facet.name.removesuffix(f"({self.facet.unit})").strip()
        return ", ".join(filter(None, (name, self.facet.detail, self.directions[line].lower())))


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope)
    every = present(records.frame["param"])
    records = _later_classes(records)
    facets = [facet for facet in split_facets(records) if facet.frame["later"].any()]
    details = {facet.detail for facet in facets}
    shared = details.pop() if len(details) == 1 else ""  # The title says it once for all.
    parameters = [_count(replace(facet, detail="") if shared else facet) for facet in facets]
    if not parameters:
        return
    seen = {series for one in parameters for series in one.facet.groups}
    groups = {series: group for series, group in records.groups.items() if series in seen}
    compared = len(groups) > 1
    enough = _SPARSE * max(one.subjects for one in parameters)
    parameters.sort(key=lambda one: (one.subjects < enough, -round(one.gaps(compared).max(), 9)))
    blank: dict[str, Any] = dict.fromkeys(("param", "panel", "timepoint", "name", "detail"), "")
    whole = replace(
        parameters[0].facet, **blank, frame=records.frame, groups=groups, notes=(), by={}
    )
    lacking = [code for code in every if code not in {one.facet.param for one in parameters}]
    order = "the widest gap between groups" if compared else "the percentage"
    notes = [
        "A point is the percentage of subjects with a value after baseline who went above (high) "
        "or below (low) their normal range, having not been so at baseline.",
        f"Parameters are ranked by {order}, and shown in the direction in which that is greater. "
        "The ranking guides the reading, and is no test.",
    ]
    if any(_UNDIRECTED in one.directions for one in parameters):
        notes.append("Abnormal is a result that the data flag so, with no direction.")
    if sparse := sum(one.subjects < enough for one in parameters):
        notes.append(f"Ranked last, as few subjects have them: {count(sparse, 'parameter')}.")
    if hidden := list(filter(None, (one.hidden(compared) for one in parameters))):
        notes.append(
            f"Not drawn, though at least as common as the other direction: {listed(hidden, 4)}."
        )
    if lacking:
        notes.append(f"With no normal range or no later value, so not shown: {listed(lacking)}.")
    yield Sheet(
        ", ".join(
            filter(None, ("Laboratory overview: subjects with a new abnormal value", shared))
        ),
        [_chart(whole, parameters, sparse, options)],
        _results(parameters, compared),
        notes=notes,
        details=[_table(whole, parameters)],
        cells=[cell for one in parameters for cell in _cells(one)],
        facet=whole,
    )


def _later_classes(records: Slice) -> Slice:
    """Adds `later`, and `new`: the class of a record that is not in the class of its baseline."""
    with records.scope.at("data"):
        classes = records.categories("TRIAL.RANGE")
        records = records.assign(y=records.numbers("TRIAL.VALUE"), place=classes.astype("str"))
    doubt_unranged(records.dataset, records.frame.index[records.frame["place"] == ""])
    records = records.drop(records.frame["place"] == "", "no value or no normal range")
    records = add_groups(drop_excluded(records))
    if records.overlaid:
        raise records.scope.error("group", "each parameter has a row already. Remove PARAMCD.")
    records = mark_later(split_unlike(unify_units(records, [VALUE])))
    frame = records.frame
    start = frame["place"].reindex(frame["baseline"]).set_axis(frame.index)
    if start.isna().any():  # Later records may carry a baseline that has no record here.
        with suppress(ColumnError):
            carried = records.dataset.categories("TRIAL.BASELINE_RANGE")[frame.index]
            start = start.fillna(pd.Series(carried.astype("str"), frame.index))
    return records.assign(new=frame["place"].where(frame["place"] != start, ""))


def _count(facet: Facet) -> _Parameter:
    later = facet.frame[facet.frame["later"]]
    groups = {series: facet.groups[series] for series in present(later["series"])}
    facet = replace(facet, frame=later, groups=groups)
    directions = (
        (*_DIRECTIONS, _UNDIRECTED) if (later["place"] == _UNDIRECTED).any() else _DIRECTIONS
    )
    rows = later.assign(line=pd.Index(directions).get_indexer(later["new"]))
    sizes = group_sizes(facet, later)
    counts = count_subjects(facet, rows[rows["line"] >= 0], len(directions), sizes)
    return _Parameter(counts, directions)


def _cells(one: _Parameter) -> list[Cell]:
    return one.counts.cells(map(one.name, range(len(one.directions))))


def _first_cells(parameters: Sequence[_Parameter]) -> np.ndarray:
    """Where each parameter's cells start among the panel's."""
    return np.cumsum([0, *(len(one.counts.rows) for one in parameters)])[:-1]


def _chart(whole: Facet, parameters: Sequence[_Parameter], sparse: int, options: Options) -> Chart:
    compared, looks = len(whole.groups) > 1, series_looks(whole)
    rows, slots = [], []
    for rank, (one, first) in enumerate(zip(parameters, _first_cells(parameters), strict=True), 1):
        line, text = one.line(compared), one.counts.text
        slots.append(Slot(rank, f"{rank}. {one.name(line)}"))
        for at, (series, group) in enumerate(one.facet.groups.items()):
            share = f"{text['n'][line, at]} of {text['denominator'][line, at]}"
            told = (f"{one.name(line)}, {group.label}", f"{share} ({text['percent'][line, at]}%)")
            cell = first + line * len(one.facet.groups) + at
            rows.append((one.counts.values["percent"][line, at], rank, series, *told, cell))
    points = pd.DataFrame(rows, columns=["x", "y", "series", "about", "text", "cell"])
    x = number_axis(options.x_axis, "Subjects (%)", include=(0.0,))
    # One subject in one must not squeeze the rest. The chart counts what lies beyond its axis.
    steady = points["x"][points["y"] <= len(parameters) - sparse].max()
    if x.max is None and points["x"].max() > (end := 5.0 * (steady // 5 + 1)):
        x = replace(x, max=end)
    per_plot = math.ceil(len(slots) / math.ceil(len(slots) / _ROWS))
    plots = []
    for start in range(0, len(slots), per_plot):
        own = points[points["y"].between(start + 1, start + per_plot)]
        spans = own.groupby("y")["x"].agg(low="min", high="max").reset_index().assign(series="gap")
        if x.max is not None:  # A gap is no error bar, so it ends with the axis unremarked.
            spans = spans.assign(high=spans["high"].clip(upper=x.max))[spans["low"] <= x.max]
        own = own.assign(y=own["y"] + dodge(own["series"], list(whole.groups), 0.4))
        marks = (Intervals(spans, along="x", caps=()), Points(own, "summary"))
        y = SlotAxis(tuple(slots[start : start + per_plot]))
        plots.append(Plot(x, y, marks, looks | {"gap": Look("#b8bec5")}))
    return Chart(tuple(plots), legend(whole, looks, "marker"), min(len(plots), 2), switch="none")


def _results(parameters: Sequence[_Parameter], compared: bool) -> pd.DataFrame:
    frames = []
    for rank, one in enumerate(parameters, 1):
        shown = one.directions[one.line(compared)].lower()
        ranked = {
            "category": [shown],
            "group": "",
            "stat": "rank",
            "value": rank,
            "text": str(rank),
        }
        counted = one.counts.results(category=[name.lower() for name in one.directions])
        keys = {name: getattr(one.facet, name) for name in ("param", "panel", "timepoint")}
        frames += [counted.assign(**keys), pd.DataFrame(ranked).assign(**keys)]
    return pd.concat(frames, ignore_index=True)


def _table(whole: Facet, parameters: Sequence[_Parameter]) -> Table:
    rows = []
    for one, first in zip(parameters, _first_cells(parameters), strict=True):
        text, places = one.counts.text, {series: at for at, series in enumerate(one.facet.groups)}
        for line in range(len(one.directions)):
            values, cells = [one.name(line)], list[int | None]([None])
            for at in map(places.get, whole.groups):
                parts = (text[stat][line, at] for stat in ("n", "denominator", "percent"))
                values.append("" if at is None else "{}/{} ({})".format(*parts))
                cell = None if at is None else one.counts.places(line)[at]
                cells.append(None if cell is None else int(first) + cell)
            rows.append(Row(tuple(values), tuple(cells)))
    columns = (Column(group.label, span="n/N (%)") for group in whole.groups.values())
    return Table((Column("Parameter", "left"), *columns), tuple(rows), "Statistics")


KIND = Kind(Options, build, "Laboratory overview", "Laboratory")
