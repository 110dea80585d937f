"""Axes, boxes, points and legends as several kinds arrange them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pkreport.analysis.cells import Cells
from pkreport.analysis.facets import Facet
from pkreport.columns import group_numbers, picked
from pkreport.config.figure import AxisSettings
from pkreport.model.plot import Boxes, Key, Look, NumberAxis, Points, Slot, SlotAxis
from pkreport.stats.rounding import format_significant

_BOX_TOOLTIP = ("n", "mean", "sd", "max", "q3", "median", "q1", "min")


def number_axis(settings: AxisSettings, label: str, **defaults: Any) -> NumberAxis:
    """The kind's axis, with whatever the user set."""
    given = {key: value for key, value in settings if key != "lines" and value not in (None, ())}
    return replace(NumberAxis(label, **defaults), **given)


def visit_axis(facet: Facet, visits: Sequence[str]) -> SlotAxis:
    """Evenly spaced from 1. A rule parts End of Treatment and the like from the timed visits."""
    known = [facet.records.visits[name] for name in visits]
    slots = (
        Slot(place + 1, visit.label, apart=place > 0 and visit.timed != known[place - 1].timed)
        for place, visit in enumerate(known)
    )
    return SlotAxis(tuple(slots), facet.records.options.x_axis.label or "")


def positions(values: pd.Series, order: Iterable[str]) -> np.ndarray:
    """Each value's place in `order`, counted from 1."""
    return pd.Index(list(order), dtype="str").get_indexer(values.astype("str")) + 1.0


def dodge(series: pd.Series, order: Sequence[str], width: float) -> np.ndarray:
    """Offsets that set the series side by side within `width` of their slot."""
    return (positions(series, order) - (len(order) + 1) / 2) * width / len(order)


def jitter(rows: pd.DataFrame, within: Sequence[str] = ("cell",)) -> np.ndarray:
    """Offsets from −0.5 to 0.5, evenly spaced among the subjects of a cell, so ties stay apart.

    The order comes from a hash of each subject's values. So it is the same whatever the order of
    the rows, and a point's place cannot be worked out from a list of the identifiers.
    """
    subjects = rows["subject"].array
    values = np.zeros(len(subjects.categories), dtype=np.uint64)
    numbers = pd.util.hash_pandas_object(rows[[n for n in ("x", "y") if n in rows]], index=False)
    np.add.at(values, subjects.codes, numbers.to_numpy())
    names = pd.util.hash_array(subjects.categories.to_numpy(dtype=object))
    order = np.lexsort((names, values)).argsort()
    cells = pd.Series(order[subjects.codes]).groupby(group_numbers(rows[key] for key in within))
    return ((cells.rank(method="dense") - 0.5) / cells.transform("nunique") - 0.5).to_numpy()


def series_looks(facet: Facet, **changes: Any) -> dict[str, Look]:
    size = facet.records.options.marker_size
    return {
        series: replace(group.look, marker_size=size, **changes)
        for series, group in facet.groups.items()
    }


def legend(
    facet: Facet, looks: Mapping[str, Look], *shows: Literal["box", "line", "marker", "hollow"]
) -> tuple[Key, ...]:
    """The series, unless all subjects are one."""
    groups = facet.groups.items()
    return tuple(Key(group.label, looks[series], shows) for series, group in groups if series)


def box_marks(cells: Cells, width: float | np.ndarray, shown: Iterable[str] = ()) -> Boxes:
    marks = cells.marks(
        dict.fromkeys([*_BOX_TOOLTIP, *shown]),
        low="whisker_low",
        q1="q1",
        median="median",
        q3="q3",
        high="whisker_high",
    )
    return Boxes(marks.assign(width=np.broadcast_to(width, len(cells.table))[marks.index]))


def mean_marks(cells: Cells, looks: dict[str, Look], marker: str) -> Points:
    """Each box's mean, in its series' colour. Adds the looks that this needs to `looks`."""
    marks = cells.marks(("n", "mean", "sd"), y="mean")
    for series in list(looks):
        looks[f"{series}\tmean"] = replace(looks[series], marker=marker)
    return Points(marks.assign(series=marks["series"] + "\tmean"), "summary")


def sample_marks(cells: Cells, rows: pd.DataFrame, x: np.ndarray | pd.Series) -> pd.DataFrame:
    """A point for each of `rows`, some of `cells.rows`, with its subject and exact value."""
    return picked(
        rows,
        ["subject", "series", "y"],
        x=np.asarray(x),
        row=rows.index + 1,
        about=pd.Categorical(cells.table["about"])[rows["cell"].to_numpy()],
        text=value_text(
            rows,
            cells.facet.unit if cells.facet.quantity().endswith(f"({cells.facet.unit})") else "",
        ),
    )


def value_text(rows: pd.DataFrame, unit: str = "") -> pd.Categorical:
    """Each row's `y` as recorded, to at most seven figures, with BLQ or ALQ where it is so."""
    codes, values = pd.factorize(rows["y"], use_na_sentinel=False)
    texts = [f"{exact} {unit}".rstrip() for exact in exact_text(values)]
    flags = sum(
        (
            rows[name].to_numpy() * worth
            for worth, name in enumerate(("blq", "alq"), 1)
            if name in rows
        ),
        0,
    )
    chosen, distinct = pd.factorize(codes * 3 + flags)
    names = [texts[code // 3] + ("", " (BLQ)", " (ALQ)")[code % 3] for code in distinct]
    return pd.Categorical(names)[chosen]


def exact_text(values: Any, figures: int = 7) -> list[str]:
    """Numbers without needless zeros."""
    texts = format_significant(values, figures)
    return [text.rstrip("0").rstrip(".") if "." in text else text for text in texts]


def point_rows(facet: Facet, rows: pd.DataFrame, x: np.ndarray | pd.Series) -> pd.DataFrame:
    """`rows` as the points file has them."""
    spelled = {series: group.value for series, group in facet.groups.items()}
    carried = ["subject", "param", "visit", "timepoint", "y"]
    return picked(rows, carried, group=rows["series"].map(spelled), x=np.asarray(x))
