"""The parameters of a sparse design: one estimate for each group, and none for an animal."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.parameters import headings_of
from pkreport.derivations.nca import Working
from pkreport.layout.estimates import Estimates, fixed, significant
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.wording import listed

_COLUMNS = (
    Column("Parameter", "left"),
    Column("Arm", "left"),
    Column("n"),
    Column("Estimate"),
    Column("SE"),
)
_CELL = ["param", "visit", "series"]
_NOTE = (
    "Sampling was sparse, so each estimate is that of the arm's mean profile, and n counts the "
    "subjects whose samples are in it. Only an area that the samples cover has a standard error."
)


def sparse_sheet(facet: Facet) -> Sheet | None:
    """None unless each cell holds one value of a mean profile."""
    scope, options, name = facet.records.scope, facet.records.options, facet.records.options.data
    working = scope.data.derived(name).working if name in scope.plan.file.derive else None
    if not (isinstance(working, Working) and working.options.sparse):
        return None
    frame = facet.frame[~facet.frame["series"].map(lambda s: facet.groups[s].pooled).astype(bool)]
    if frame.empty or frame.duplicated(_CELL).any():
        return None
    if keys := [f"`{key}`" for key in ("individual", "cells", "stats") if getattr(options, key)]:
        scope.warn(
            "A sparse design has one estimate for each arm, and no subjects' values to list or "
            f"summarise, so its table is not changed by {listed(keys)}. Remove that setting."
        )
    samples = working.analysis.samples
    sampled = samples[samples["unused"] == ""].groupby("profile")["subject"].unique()
    frame = frame.assign(
        subject=[list(sampled.get(one, ())) for one in working.values["profile"].iloc[frame.index]],
        error=_errors(working),
    ).sort_values(_CELL)
    heading, rows, results, cells = headings_of(facet), [], [], list[Cell]()
    for place, one in frame.iterrows():
        group, measure = facet.groups[one["series"]], heading(one["param"], one["visit"])
        line = Estimates(param=one["param"], visit=one["visit"], group=group.value)
        line.add(fixed(0), n_subjects=len(one["subject"]))
        line.add(significant(3), estimate=one["y"])
        if pd.notna(one["error"]):
            line.add(significant(3), se=one["error"])
        results.append(line.results())
        error = line["se"] if "se" in line.values else ""
        texts = (measure, group.label, line["n_subjects"], line["estimate"], error)
        rows.append(Row(texts, (None, None, len(cells), len(cells), len(cells) if error else None)))
        cells.append(facet.records.cell(f"{measure}, {group.label}", pd.Index([place]).to_numpy()))
    return Sheet(
        facet.title("PK parameters of the mean profiles"),
        [Table(_COLUMNS, tuple(rows), stub=2)],
        pd.concat(results),
        notes=[_NOTE],
        cells=cells,
        facet=replace(facet, frame=frame.explode("subject")),  # The heading's N counts them too.
    )


def _errors(working: Working) -> pd.Series:
    """The standard error of each row of the dataset, where it has one."""
    values, keys = working.values, ["profile", "code", "start", "end"]
    wanted = values[keys].assign(code=values["code"].astype("str") + "SE")
    return wanted.merge(values[[*keys, "value"]], how="left")["value"]
