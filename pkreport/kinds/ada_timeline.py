"""A row for each subject who was ever positive: the samples over time, shaded by titer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.cycles import order_slots
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups
from pkreport.analysis.schedule import keep_scheduled
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.config.ada import StatusOptions
from pkreport.config.figure import ChartOptions
from pkreport.derivations.ada_doubts import warn_of_titers
from pkreport.derivations.ada_records import NEGATIVE, POSITIVE
from pkreport.derivations.ada_status import (
    derive_statuses,
    describe_rules,
    select_histories,
    whole_histories,
)
from pkreport.layout.marks import exact_text, number_axis, point_rows, positions, visit_axis
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.plot import INK, Axis, Chart, Key, Lines, Look, Plot, Points, Slot, SlotAxis
from pkreport.wording import count

_GREY = "#8a929b"
_SHADES = ("#fde3b4", "#f9b45f", "#e8762b", "#b3400b", "#5c1a02")
_OTHERS = {
    NEGATIVE: Key("Negative", Look("#59626c", marker_color="#ffffff", marker_size=0.8)),
    "other": Key("Unclear result", Look(_GREY, "x")),
    POSITIVE: Key(
        "Positive, no titer", Look(INK, "diamond", marker_color="#ffffff", marker_size=1.5)
    ),
}
_RING = Key("NAb positive", Look(INK, marker_size=2.4), ("hollow",))
_WORDS = ("persistent", "transient", "boosted")


class Options(StatusOptions, ChartOptions):
    unused = ("pools",)


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_histories(scope)
    warn_of_titers(records)
    records = add_groups(records)
    histories = records.frame
    records = _keep_positive_subjects(records)
    records, dated = _place(records)
    for facet in split_facets(records):
        rows = whole_histories(histories, facet.frame)
        if facet.frame["binding"].any():
            yield _sheet(replace(facet, name=rows["assay"].iloc[0]), rows, options, dated)


def _keep_positive_subjects(records: Slice) -> Slice:
    frame = records.frame
    positive = frame["binding"] & (frame["result"] == POSITIVE)
    ever = positive.groupby([frame["subject"], frame["param"], frame["unlike"]]).transform("any")
    return records.drop(~ever, "of a subject who was never positive", footnote=False)


def _place(records: Slice) -> tuple[Slice, bool]:
    """Adds `x`: the study day, or in data that give none, the visit's slot. Tells which."""
    frame = records.frame
    samples = frame["flag"] == ""
    if frame["day"][samples & frame["later"]].notna().any() or not frame["later"].any():
        records = records.assign(x=frame["day"])
        return records.drop(samples & frame["day"].isna(), "no date or study day"), True
    records = records.with_frame(frame[samples])
    records = keep_scheduled(records)
    records = order_slots(records, present(records.frame["visit"]))
    return records.assign(x=positions(records.frame["visit"], records.visits)), False


def _sheet(facet: Facet, histories: pd.DataFrame, options: Options, dated: bool) -> Sheet:
    statuses = derive_statuses(facet.records, histories)
    rows = facet.frame[facet.frame["binding"]].sort_values("order")
    subjects = _arrange(rows, statuses.table)
    rows = rows.assign(y=positions(rows["subject"], subjects.index)).sort_values("y", kind="stable")
    slots = [
        Slot(
            place,
            f"{subject}{f', {words}' if words else ''}",
            facet.groups[series].label if series else "",
        )
        for place, (subject, series, words) in enumerate(subjects.itertuples(name=None), 1)
    ]
    classes, keys = _shade(rows)
    found = facet.frame[facet.frame["nab"] == POSITIVE]
    sample = ["subject", "visit", "x"]
    ringed = pd.MultiIndex.from_frame(rows[sample]).isin(pd.MultiIndex.from_frame(found[sample]))
    points = rows[["subject", "x", "y"]].assign(
        series=classes, about=rows["visit"], text=_texts(rows, ringed, dated)
    )
    keys |= {"ring": _RING} if ringed.any() else {}
    looks = {
        series: replace(key.look, marker_size=key.look.marker_size * options.marker_size)
        for series, key in keys.items()
    }
    marks = (
        Lines(points[["subject", "x", "y"]].assign(line=points["y"], series="line"), "sample"),
        Points(points, "flag"),
        Points(points[ringed].assign(series="ring"), "flag", hollow=True),
    )
    x: Axis = number_axis(options.x_axis, "Study day", unit="days")
    if not dated:
        x = visit_axis(facet, list(facet.records.visits))
    y = SlotAxis(tuple(slots), options.y_axis.label or "")
    plot = Plot(x, y, marks, looks | {"line": Look(_GREY)})
    sizes = subjects["series"].value_counts(sort=False).loc[lambda sizes: sizes > 0]
    groups = [facet.groups[series].value for series in sizes.index]
    lead = f"{count(len(subjects), 'subject')} with a positive sample, in order of the first."
    return Sheet(
        ", ".join(
            filter(None, ("Antibody titers over time in ADA-positive subjects", facet.label))
        ),
        [Chart((plot,), tuple(keys.values()), switch="none")],
        pd.DataFrame(
            {"group": groups, "stat": "n", "value": sizes.array, "text": [*map(str, sizes)]}
        ),
        point_rows(facet, rows, rows["x"]),
        [lead, *describe_rules(options, statuses)],
        facet=facet,
    )


def _arrange(rows: pd.DataFrame, statuses: pd.DataFrame) -> pd.DataFrame:
    """Each subject's `series` and status in `words`: by arm, then by the first positive sample."""
    rows = rows.astype({"subject": "str"})
    subjects = rows.groupby("subject")[["series"]].first()
    subjects["first"] = rows[rows["result"] == POSITIVE].groupby("subject")["x"].min()
    flags = statuses.loc[subjects.index]
    subjects["words"] = np.select([flags[word] for word in _WORDS], _WORDS, "")
    return subjects.sort_values(["series", "first"], kind="stable")[["series", "words"]]


def _shade(rows: pd.DataFrame) -> tuple[pd.Series, dict[str, Key]]:
    """Each sample's class: its result, or one of up to five equal steps of log titer."""
    titers = rows["titer"].where(rows["result"] == POSITIVE).dropna()
    classes = rows["result"].copy()
    keys = {}
    if len(titers):
        logs = np.log(titers / titers.min())
        steps = np.minimum(logs / (logs.max() or 1) * len(_SHADES) + 1e-9, len(_SHADES) - 1)
        for step, mine in titers.groupby(steps.astype(int)):
            ends = dict.fromkeys(_titer_text([mine.min(), mine.max()]))
            look = Look(INK, marker_color=_SHADES[step], marker_size=1.5)
            keys[f"titer {step}"] = Key(f"Titer {' to '.join(ends)}", look)
            classes[mine.index] = f"titer {step}"
    return classes, {name: key for name, key in _OTHERS.items() if (classes == name).any()} | keys


def _titer_text(titers: list[float] | pd.Series) -> list[str]:
    return exact_text(np.where(np.asarray(titers) < 10, np.round(titers, 2), np.round(titers)))


def _texts(rows: pd.DataFrame, ringed: np.ndarray, dated: bool) -> list[str]:
    titers = zip(_titer_text(rows["titer"]), rows["titer"].notna(), rows["result"], strict=True)
    results = (
        f"Titer {text}" if known else _OTHERS[result].label for text, known, result in titers
    )
    return [
        f"{result}{', NAb positive' if ring else ''}" + f"\nDay {day}" * dated
        for result, ring, day in zip(results, ringed, exact_text(rows["x"]), strict=True)
    ]


KIND = Kind(Options, build, "ADA timeline", "Immunogenicity", reveals_arm=True, lists_subjects=True)
