"""Antibody titer by visit or cycle, with the share of subjects who have one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.cells import Cells
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.schedule import keep_scheduled
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.config.ada import SampleKeys
from pkreport.config.figure import Analysed, LoggedColumn, Whiskers
from pkreport.derivations.ada_doubts import warn_of_titers
from pkreport.derivations.ada_records import POSITIVE
from pkreport.derivations.ada_samples import select_samples
from pkreport.layout.ada_boxes import (
    AdaBoxOptions,
    box_sheet,
    check_slots,
    fill_slots,
    match_statuses,
    summarize_slots,
)
from pkreport.layout.marks import number_axis
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.plot import StatRow
from pkreport.trial.arms import treatment_columns
from pkreport.wording import count, listed

_SHOWN = ("mean", "median", "n")
_COUNTS = ("n_positive", "denominator", "percent")
_LABELS = {"n_positive": "Positive", "denominator": "N", "percent": "%", "geomean": "GMT"}


class Options(AdaBoxOptions, SampleKeys):
    unused = ("blq", "blq_predose", "lloq", "drop_after_blq")

    y: Analysed | None = None
    """The titer: by default TITERN, TITER, AVAL or ISSTRESN. `log NAME` takes natural logs."""
    whiskers: Whiskers = 5.0
    """`tukey`, `minmax`, or a percentile."""
    scatter: bool = True
    """Draws every titer as a point."""
    percent: bool = True
    """Prints n/N and its percentage under each box."""
    denominator: Literal["visit", "overall"] = "visit"
    """N counts the subjects with an ADA result at that visit, or with one at any visit."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_samples(scope)
    records = keep_scheduled(records)
    records = drop_excluded(records)
    warn_of_titers(records)
    records = fill_slots(records, options)
    records = add_groups(records)
    _warn_of_schedules(records)
    titers = records.frame["titer"]
    records = records.assign(y=np.log(titers) if isinstance(options.y, LoggedColumn) else titers)
    records = settle_repeats(records, ["visit"], "last", sample=["sampled", "when"])
    if options.status:
        statuses = match_statuses(records.categories(options.status), options.statuses)
        records = records.assign(status=statuses)
        records = records.set_aside(statuses == "", "another status", footnote=True)
    for facet in split_facets(records):
        if not options.status or options.slots == "all" or (facet.frame["status"] != "").any():
            yield _sheet(replace(facet, name=facet.frame["assay"].iloc[0]), options)


def _warn_of_schedules(records: Slice) -> None:
    """Where pooled arms were sampled at different visits, each box describes another mixture."""
    columns = treatment_columns(records.dataset)
    if not columns or any(records.groups):
        return
    frame = records.frame.assign(arm=records.categories(columns[0]))
    panels = ["param", "unlike", "panel"]
    arms = frame.groupby(panels)["arm"].transform("nunique")
    partial = frame.groupby([*panels, "visit"])["arm"].transform("nunique") < arms
    if partial.any():
        visits = [
            records.visits[name].label for name in frame["visit"][partial].sort_values().unique()
        ]
        records.scope.warn(
            f"The arms are pooled, but were sampled at different visits: not all have a result at "
            f"{listed(visits)}. To keep them apart, set `group` or `by` to {columns[0]}."
        )


def _sheet(facet: Facet, options: Options) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    logged = isinstance(options.y, LoggedColumn)
    scaled = {"mean": "Mean (ln)", "median": "Median (ln)", "sd": "SD (ln)"} if logged else {}
    decimals = 2 if logged or facet.frame["titer"].max() < 10 else 1
    formats = Formats(decimals, own=options.stat_formats, labels=_LABELS | scaled)
    cells = summarize_slots(facet, [*shown, "geomean"], formats)
    if logged:  # Geometric statistics are of the titers themselves.
        titers = replace(facet, frame=facet.frame.assign(y=np.exp(facet.frame["y"])))
        cells.table.update(summarize_slots(titers, shown, formats).table.filter(like="geo"))
    cells = _with_counts(cells, facet, options)

    kind = "Neutralizing" if facet.frame["neutralizing"].all() else "Anti-drug"
    y = number_axis(options.y_axis, "Natural log of titer" if logged else "Titer")
    table = [*(_count_rows(cells) if options.percent else ()), *map(cells.stat_row, shown)]
    title = f"{kind} antibody titer by {options.x}"
    title = ", ".join(filter(None, (title, facet.label)))
    return box_sheet(cells, title, y, table, _notes(cells, options, shown))


def _with_counts(cells: Cells, facet: Facet, options: Options) -> Cells:
    """N is of the arm whatever the status, so that a visit's percentages add up."""
    table, rows = cells.table, cells.rows
    positive = rows[rows["y"].notna() | (rows["result"] == POSITIVE)]
    table["n_positive"] = (
        positive.groupby("cell")["subject"].nunique().reindex(table.index, fill_value=0)
    )
    keys = ["series", "visit"] if options.denominator == "visit" else ["series"]
    sampled = facet.frame.astype(dict.fromkeys(keys, "str")).groupby(keys)["subject"].nunique()
    wanted = table.assign(series=table["arm"])[keys]
    table["denominator"] = wanted.join(sampled, on=keys)["subject"].fillna(0)
    table["percent"] = 100 * table["n_positive"] / table["denominator"].replace(0, np.nan)
    return replace(cells, stats=(*_COUNTS, *cells.stats))


def _count_rows(cells: Cells) -> list[StatRow]:
    n, total, percent = (cells.text[stat] for stat in _COUNTS)
    rows = {
        "n/N": list(map("{}/{}".format, n, total)),
        "": [f"({text})" if text == "NC" else f"({text}%)" for text in percent],
    }
    places = pd.DataFrame({"x": cells.table["x"], "cell": cells.table.index})
    return [StatRow(name, places.assign(label=texts), inside=True) for name, texts in rows.items()]


def _notes(cells: Cells, options: Options, shown: tuple[str, ...]) -> Iterator[str]:
    rows = cells.rows
    slot = f"that {options.x}" if options.denominator == "visit" else "any visit"
    yield (
        f"n/N: subjects with a titer at that {options.x}, or positive but too weak to titrate, out "
        f"of those with an ADA result, negative ones included, at {slot}."
    )
    scale = ", as natural logarithms" if isinstance(options.y, LoggedColumn) else ""
    yield f"Boxes and the table describe the titers above zero{scale}; means are arithmetic."
    if untitrated := (rows["y"].isna() & (rows["result"] == POSITIVE)).sum():
        yield f"{count(untitrated, 'positive sample')} without a titer: in n/N, not in the boxes."
    if imputed := (rows["weak"] & rows["y"].notna()).sum():
        yield f"{count(imputed, 'sample')} too weak to titrate: at the titer that the data give."
    if "geomean" in shown:
        yield "GMT = geometric mean titer."


KIND = Kind(Options, build, "ADA titers", "Immunogenicity", reveals_arm=True, check=check_slots)
