"""Any column against another, by group: exposure against response, weight or QTc."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, mark_excluded, select_records
from pkreport.analysis.repeats import keep_repeats, refuse_copies, settle_repeats, times_taken
from pkreport.analysis.schedule import name_visits, timepoint_column
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import EVERYONE, Group
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_value_pairs, as_y
from pkreport.config import base
from pkreport.config.figure import ChartOptions, Confidence, ValueOptions
from pkreport.layout.excluded import points_marking
from pkreport.layout.marks import legend, number_axis, point_rows, series_looks, value_text
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.model.plot import Chart, Key, Lines, Look, Mark, Plot
from pkreport.stats.models import fit_line
from pkreport.stats.rounding import format_fixed, format_significant
from pkreport.trial import standard

_LABELS = {
    "n": "Points",
    "n_subjects": "Subjects",
    "slope": "Slope",
    "slope_low": "Lower {:g}% CI",
    "slope_high": "Upper {:g}% CI",
    "intercept": "Intercept",
    "r": "r",
}
_EVERYONE = "\tall"


class Options(ValueOptions, ChartOptions, Confidence):
    x: base.Column | None = None
    """The column on the horizontal axis: by default BASE."""
    join: bool = False
    """Joins each subject's points in the order in which they were taken."""
    fit: bool | Literal["group"] = False
    """`true` draws a least-squares line through all points, and `group` one for each group."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    if options.x is None and not scope.dataset().has(standard.BASELINE_VALUE):
        raise scope.error("x", "is required. Name the column for the horizontal axis.")
    x = options.x or standard.BASELINE_VALUE
    for facet in split_facets(_select(scope, options, x), by_timepoint=False):
        yield _sheet(facet, options, x)


def _select(scope: Scope, options: Options, x: str) -> Slice:
    """Every record is a point, unless `repeats` leaves each subject one."""
    records = select_records(scope)
    records = add_value_pairs(records, x)
    records = mark_excluded(drop_excluded(records) if options.fit else records)
    records = name_visits(records)
    if timepoint := timepoint_column(records):
        records = records.assign(timepoint=records.categories(timepoint, "timepoint"))
    records = add_groups(records)
    records = split_unlike(records)
    frame = records.frame
    frame["order"] = np.argsort(np.lexsort([frame.index, *_times(records)[::-1]]))
    if options.repeats == "mean":
        subjects = frame.groupby(["subject", "param", "panel", "unlike", "series"])
        frame["x"] = subjects["x"].transform("mean")
        frame[["x_blq", "x_alq"]] = subjects[["x_blq", "x_alq"]].transform("all")
    records = records.with_frame(frame)
    if options.repeats in (None, "all"):
        # A maximum or a last value stands under a visit of its own, but keeps its original's date.
        taken = times_taken(records)
        records = records.assign(taken=np.where(np.isnan(taken), -1 - frame["order"], taken))
        refuse_copies(records, ["taken", "x", "y"])
        records = keep_repeats(records, ["visit", "timepoint", "x"])
    else:
        records = settle_repeats(records, [])
    return records


def _times(records: Slice) -> list[np.ndarray]:
    names = filter(records.dataset.holds, standard.ORDER_IN_TIME)
    numbers = [records.numbers(name).to_numpy() for name in names]
    return [times_taken(records), *numbers]


def _sheet(facet: Facet, options: Options, column: str) -> Sheet:
    arms = {series: group for series, group in facet.groups.items() if not group.pooled}
    rows = facet.frame[facet.frame["series"].isin(list(arms))]
    sets = {series: facet.frame[facet.frame["series"] == series] for series in facet.groups}
    groups = dict(facet.groups)
    if options.fit is True and len(groups) > 1:
        sets[_EVERYONE], groups[_EVERYONE] = rows, replace(EVERYONE, look=Look())
    fitted = list(sets)[-1:] if options.fit is True else list(sets) if options.fit else []
    table = pd.DataFrame(
        [
            _statistics(members, series in fitted, options.confidence)
            for series, members in sets.items()
        ],
        list(sets),
    )
    text = table.apply(_texts)

    x_label, looks = _x_label(facet, column), series_looks(facet) | {_EVERYONE: Look()}
    marks: list[Mark] = [*points_marking(_samples(facet, rows, column), rows["excluded"])]
    if options.join:
        paths = rows.sort_values(["subject", "order"])
        marks.insert(0, Lines(paths[["x", "y", "series"]].assign(line=paths["subject"]), "sample"))
    keys = list(legend(replace(facet, groups=arms), looks, "marker"))
    if drawn := [series for series in fitted if np.isfinite(table["slope"][series])]:
        marks.append(Lines(pd.concat(_line(series, sets[series], table) for series in drawn)))
        if options.fit is True:
            keys.append(Key("Least-squares line", looks[drawn[0]], ("line",)))
        else:
            keys = list(legend(facet, looks, "marker", "line"))
    x, y = number_axis(options.x_axis, x_label), number_axis(options.y_axis, facet.quantity())
    cells = [facet.records.cell(groups[key].label, sets[key].index.to_numpy()) for key in sets]
    joined = "Lines join each subject's points in order of time."
    return Sheet(
        facet.title(f"{{}} against {_in_sentence(x_label)}", _plain_y(facet, options)),
        [Chart((Plot(x, y, tuple(marks), looks),), tuple(keys))],
        _results(table, text, groups, fitted),
        point_rows(facet, rows, rows["x"]),
        [
            _describe_fit(text.loc[fitted], groups, rows, options.confidence),
            joined if options.join else "",
        ],
        [_detail(text, groups, fitted, cells, options.confidence)],
        cells,
        facet,
    )


def _statistics(rows: pd.DataFrame, fitted: bool, level: float) -> dict[str, float]:
    counts = {"n": len(rows), "n_subjects": rows["subject"].nunique()}
    if not fitted:
        return counts
    line = fit_line(rows["x"], rows["y"], level / 100)
    return counts | {stat: getattr(line, stat) for stat in list(_LABELS)[2:]}


def _texts(values: pd.Series) -> list[str]:
    if values.name in ("n", "n_subjects", "r"):
        return format_fixed(values, 3 * (values.name == "r"))
    return format_significant(values, 3)


def _line(series: str, rows: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """In many steps, since a straight line bends on a log axis."""
    low, high = rows["x"].min(), rows["x"].max()
    x = np.linspace(low, high, 25)
    if high > 0:
        x = np.union1d(x, np.geomspace(rows["x"][rows["x"] > 0].min(), high, 25))
    y = table["intercept"][series] + table["slope"][series] * x
    return pd.DataFrame({"x": x, "y": y, "series": series, "line": 0})


def _samples(facet: Facet, rows: pd.DataFrame, x: str) -> pd.DataFrame:
    labels = rows["series"].map({series: group.label for series, group in facet.groups.items()})
    places = zip(labels, rows["visit"], rows["timepoint"], strict=True)
    y = facet.records.options.y or standard.VALUE
    values = zip(value_text(as_y(rows)), value_text(rows), strict=True)
    return rows[["subject", "series", "x", "y"]].assign(
        about=[", ".join(filter(None, place)) for place in places],
        text=[f"{x}: {across}\n{y}: {up}" for across, up in values],
    )


def _x_label(facet: Facet, column: str) -> str:
    return facet.records.options.x_axis.label or facet.quantity(column=column)


def _plain_y(facet: Facet, options: Options) -> str:
    if options.y in (None, standard.VALUE):
        return "values"
    return _in_sentence(options.y_axis.label or facet.quantity())


def _in_sentence(label: str) -> str:
    """Without its unit, and without the capitals that labels give to ordinary words."""
    words = label.split(" (")[0].split()
    return " ".join(
        word.lower() if word[1:].islower() and word.isalpha() else word for word in words
    )


def _results(
    table: pd.DataFrame, text: pd.DataFrame, groups: dict[str, Group], fitted: list[str]
) -> pd.DataFrame:
    return pd.DataFrame(
        {"group": group.value, "stat": stat, "value": table[stat][key], "text": text[stat][key]}
        | ({"param": group.param} if any(other.param for other in groups.values()) else {})
        for key, group in groups.items()
        for stat in (table if key in fitted else list(table)[:2])
    )


def _detail(
    text: pd.DataFrame, groups: dict[str, Group], fitted: list[str], cells: list[Cell], level: float
) -> Table:
    rows = []
    for at, (series, group) in enumerate(groups.items()):
        values = [v if series in fitted or i < 2 else "" for i, v in enumerate(text.loc[series])]
        rows.append(Row((group.label, *values), (None, *[at] * len(values))))
    columns = (Column("Group", "left"), *(Column(_LABELS[stat].format(level)) for stat in text))
    return Table(columns, tuple(rows), "Statistics")


def _describe_fit(
    text: pd.DataFrame, groups: dict[str, Group], rows: pd.DataFrame, level: float
) -> str:
    if text.empty:
        return ""
    lines = (
        f"{groups[series].label}: slope {fit.slope} "
        f"({level:g}% CI {fit.slope_low} to {fit.slope_high}), "
        f"intercept {fit.intercept}, r = {fit.r}."
        for series, fit in zip(text.index, text.itertuples(), strict=True)
    )
    caution = (
        " A subject's points are taken as independent, so the interval may be too narrow."
        if rows["subject"].duplicated().any()
        else ""
    )
    return f"Ordinary least squares, whatever the axes' scales. {' '.join(lines)}{caution}"


KIND = Kind(Options, build, "Scatter plot")
