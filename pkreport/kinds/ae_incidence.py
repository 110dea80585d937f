"""Subjects with events by organ class and term, and the differences in risk between arms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.counts import EVENTS, Counts, count_subjects
from pkreport.analysis.differences import (
    DIFFERENCE,
    add_differences,
    choose_contrast,
    describe_differences,
)
from pkreport.analysis.events import (
    COUNTING,
    EventOptions,
    describe_none,
    event_noun,
    held_column,
    split_events,
)
from pkreport.analysis.facets import Facet
from pkreport.analysis.lasting import select_occurrences
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import select_subjects
from pkreport.columns import constant, present, recode
from pkreport.config import base
from pkreport.config.figure import ChartOptions, Confidence
from pkreport.config.shell import ShellOptions
from pkreport.layout.fields import RISK_DIFFERENCE, SHARE, WITH_EVENTS, apply_formats
from pkreport.layout.pivot import Heading, Key, check_cells, tabulate
from pkreport.layout.risks import (
    dot_plot,
)
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import counted_groups
from pkreport.model.output import Block, Table
from pkreport.stats.rounding import at_least
from pkreport.trial import standard
from pkreport.trial.flags import doubt_spellings
from pkreport.wording import count

UNCODED = "Uncoded"
_DOTS = 40
"""As many as stand apart on a printed page."""


class Options(ShellOptions, EventOptions, ChartOptions, Confidence):
    unused = ("y_axis",)

    organ_class: base.Column | None = None
    """The column that gathers terms: by default AEBODSYS, else AESOC."""
    term: base.Column | None = None
    """The column of the coded term: by default AEDECOD."""
    reference: str | None = None
    """The group that the others are compared with, or `none`: by default the design's."""
    sort: Literal["incidence", "name"] = "incidence"
    """The order of organ classes, and of the terms in each."""
    min_percent: float = Field(0, ge=0, le=100)
    """Shows only the terms that reach this percentage in some group. The results keep all."""
    top: int | None = Field(None, ge=0)
    """How many of the most frequent terms the dot plot shows: by default up to 15."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    check_cells(scope, EVENTS)
    subjects = select_subjects(scope, safety=True, total=options.total)
    events = select_occurrences(subjects, options.emergent)
    events = _add_terms(events, options)
    for facet, sizes in split_events(events, subjects):
        contrast = choose_contrast(facet, options.reference)
        yield _sheet(facet, sizes, options, contrast.reference, list(contrast.compared))


def _add_terms(events: Slice, options: Options) -> Slice:
    """Adds `organ` and `term`. Without a column of organ classes, `organ` is empty."""
    organ = options.organ_class or held_column(events, standard.ORGAN_CLASS)
    term = options.term or next(filter(events.dataset.holds, standard.TERM), None)
    if term is None:
        message = f"{events.dataset.name} has no AEDECOD. Name the column of the coded term here."
        raise events.scope.error("term", message)
    for name, column in (("organ", organ), ("term", term)):
        if column is None:
            values = constant("", len(events.frame))
        else:
            values = recode(events.categories(column), lambda text: text or UNCODED)
            doubt_spellings(events.dataset, column, present(values))
        events = events.assign(**{name: values})
    by = " and ".join(filter(None, (organ, term)))
    events.scope.notes.append(f"Events are counted by {by}.")
    return events


def _lines(frame: pd.DataFrame, sort: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table's lines in order: any event, then each organ class followed by its terms.

    Also the events, each repeated for the lines that it counts in.
    """
    terms = frame[["subject", "series", "organ", "term"]].astype({"organ": "str", "term": "str"})
    organs = terms[terms["organ"] != ""].assign(term="")
    rows = pd.concat([terms.assign(organ="", term=""), organs, terms])
    subjects = rows.groupby(["organ", "term"])["subject"].nunique().to_dict() | {("", ""): 0}

    def rank(line: tuple[str, str]) -> tuple[object, ...]:
        name = line[1] or line[0]
        return name == UNCODED, -subjects[line] * (sort == "incidence"), name.casefold(), name

    order = sorted(
        subjects, key=lambda line: (any(line), rank((line[0], "")), bool(line[1]), rank(line))
    )
    index = pd.MultiIndex.from_tuples(order, names=["organ", "term"])
    rows["line"] = index.get_indexer(pd.MultiIndex.from_frame(rows[["organ", "term"]]))
    return index.to_frame(index=False).assign(subjects=[subjects[line] for line in order]), rows


def _sheet(
    facet: Facet, sizes: np.ndarray, options: Options, against: str, compared: list[str]
) -> Sheet:
    noun = event_noun(facet.records)
    lines, rows = _lines(facet.frame, options.sort)
    counts = count_subjects(facet, rows, len(lines), sizes)
    counts = add_differences(counts, against) if against else counts
    lines["label"] = lines["term"].where(lines["term"] != "", lines["organ"])
    lines.loc[0, "label"] = f"Any {noun}"
    lines["percent"] = counts.values["percent"].max(axis=1)
    terms = lines[(lines["term"] != "") & at_least(lines["percent"], options.min_percent)]
    headings = (lines["term"] == "") & lines["organ"].isin(["", *terms["organ"]])
    shown = lines[headings | lines.index.isin(terms.index)]

    results = apply_formats(_results(counts, lines, compared), options)
    table = _table(counts, results, shown, [])
    blocks: list[Block] = [table]
    notes = [describe_none(facet), COUNTING, _describe_cut(lines, terms, options.min_percent)]
    points, drawn = None, compared or list(facet.groups)
    most = min(15, max(_DOTS // len(drawn), 4)) if options.top is None else options.top
    top = terms.sort_values(["subjects", "term"], ascending=[False, True])[:most]
    if len(top):
        twice = top["term"].duplicated(keep=False)
        labels = top["term"].mask(twice, top["term"] + " (" + top["organ"] + ")")
        chart, dots = dot_plot(counts, list(top.index), list(labels), against, drawn)
        points = dots.join(lines, on="line").rename(columns={"organ": "panel", "term": "param"})
        blocks.insert(0, chart)
        if len(top) < len(terms):
            notes.append(f"The plot shows the most frequent {len(top)} of {len(terms):,} terms.")
    details = []
    if against:
        notes.append(describe_differences(facet, against))
        details.append(replace(_table(counts, results, shown, compared), title="Risk differences"))
    return Sheet(
        facet.title(f"{noun}s by {'organ class and ' if lines['organ'].any() else ''}term"),
        blocks,
        results,
        points,
        notes,
        details,
        counts.cells(lines["label"]),
        facet,
    )


def _table(
    counts: Counts, results: pd.DataFrame, lines: pd.DataFrame, compared: list[str]
) -> Table:
    """With groups to compare, their differences stand in place of the numbers of events."""
    records, groups = counts.facet.records, counts.facet.groups
    headings = {
        line: Heading(
            label, indent=int(bool(organ and term)), bold=not term, weight=percent if term else None
        )
        for line, organ, term, label, percent in lines[
            ["organ", "term", "label", "percent"]
        ].itertuples()
    }
    span = f"Risk difference ({records.options.confidence:g}% CI)"
    against = {
        groups[series].value: Heading(groups[series].short, span=span) for series in compared
    }
    keys = [
        replace(counted_groups(counts), compared=dict(against.items())),
        Key("category", "", headings, "line"),
    ]
    form = (
        replace(WITH_EVENTS, fields=[SHARE], difference=RISK_DIFFERENCE)
        if compared
        else WITH_EVENTS
    )
    stub = "Organ class and term" if lines["organ"].any() else "Term"
    table = tabulate(records.scope, results, keys, [form], ["group", "stat"], stub=stub)
    if "category" in (records.options.across or ()):
        return table
    return replace(table, interactive=True, threshold="Least incidence (%)")


def _results(counts: Counts, lines: pd.DataFrame, compared: list[str]) -> pd.DataFrame:
    """The organ class takes `panel`, so the `by` values go in `category`."""
    stats = EVENTS + DIFFERENCE if compared else EVENTS
    results = counts.results(stats, panel=list(lines["organ"]), param=list(lines["term"]))
    wanted = results["group"].isin([counts.facet.groups[series].value for series in compared])
    return results[wanted | results["stat"].isin(EVENTS)].assign(category=counts.facet.panel)


def _describe_cut(lines: pd.DataFrame, terms: pd.DataFrame, least: float) -> str:
    if not (hidden := int((lines["term"] != "").sum()) - len(terms)):
        return ""
    return (
        f"Not shown: {count(hidden, 'term')} below {least:g}% in every group. "
        "Their events still count in their organ class and in the first row."
    )


KIND = Kind(Options, build, "Incidence by term", "Adverse events")
