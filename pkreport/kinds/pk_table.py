"""A table of concentrations by arm and nominal time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pkreport.analysis.categories import shown_levels
from pkreport.analysis.concentrations import (
    ConcentrationOptions,
    concentration_label,
    select_concentrations,
    summarize_concentrations,
)
from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.repeats import refuse_copies, settle_repeats
from pkreport.analysis.sample_times import describe_time
from pkreport.analysis.schedule import add_any_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.config.shell import ShellOptions, stats_in
from pkreport.layout.notes import describe_geomean
from pkreport.layout.pivot import Key, check_cells, named, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import (
    VALUE,
    describe_individuals,
    describe_shared_subjects,
    individual_results,
    series_key,
    subject_key,
    summary_form,
    summary_results,
    summary_stats,
)
from pkreport.layout.times import time_text
from pkreport.trial import dosing, standard
from pkreport.trial.pk_doubts import doubt_samples

_SHOWN = ("n", "n_blq", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")


_AS_MEASURED = {"blq": "as_is", "blq_predose": "as_is", "drop_after_blq": False}
_KEYS = ["category", "visit", "timepoint"]


class Options(ShellOptions, ConcentrationOptions):
    unused = ("table",)

    individual: bool = False
    """Sets subjects down and times across, with the statistics beneath."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records, time = _select(scope, options)
    records = settle_repeats(records, ["visit", "category", "timepoint"])
    meaning, unit = describe_time(records, time)
    heading = f"Time ({unit})" if unit else records.dataset.column(time).label or str(time)
    if unit:
        scope.notes.append(f"Time is {meaning.lower()}.")
    singles = {}
    if options.individual:
        shown, _ = _select(scope, options, individual=True)
        singles = {one.key: one for one in split_facets(shown, by_timepoint=False)}
    for facet in split_facets(records, by_timepoint=False):
        yield _sheet(facet, options, heading, singles.get(facet.key))


def _select(scope: Scope, options: Options, individual: bool = False) -> tuple[Slice, str]:
    records, time = select_concentrations(
        scope, options, individual, nominal=True, **(_AS_MEASURED if individual else {})
    )
    doubt_samples(records.dataset, records.frame.index)
    records = add_any_visits(records)
    refuse_copies(records, _KEYS if time in dosing.SINCE_LAST else ["category", "timepoint"])
    return _part_intervals(records), time


def _part_intervals(records: Slice) -> Slice:
    """Dosing intervals that share a visit and a time stay apart, even unasked."""
    if records.options.interval or not records.dataset.holds(standard.DOSING_INTERVAL):
        return records
    frame = records.frame.assign(
        category=shown_levels(records, standard.DOSING_INTERVAL, "interval")[0]
    )
    # Where subjects cross over, one treatment's intervals are named after different periods.
    within = ["subject"] if is_within_subject(records, frame) else []
    cells = frame.groupby([*within, "param", "series", "visit", "timepoint"])
    if (cells["category"].nunique() > 1).any():
        return records.with_frame(frame)
    return records


def _sheet(facet: Facet, options: Options, time_heading: str, singles: Facet | None) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    stats = summary_stats(shown, options)
    cells, suppressed = summarize_concentrations(facet, ["series", *_KEYS], stats, options)
    table, scope = cells.table, facet.records.scope
    check_cells(scope, cells.stats)
    words = (
        cells.labels("series"),
        table["category"],
        cells.labels("visit"),
        time_text(table["time"]),
    )
    table["about"] = [", ".join(filter(None, cell)) for cell in zip(*words, strict=True)]
    results, form = summary_results(cells), summary_form(cells, shown)
    keys, span = _keys(singles or facet, time_heading), concentration_label(facet, options)
    notes = [suppressed, describe_geomean(cells, stats_in(options.cells) or shown)]
    notes.append(describe_shared_subjects(facet))
    if singles and singles.frame["visit"].nunique() > 1:
        # Each visit repeats the span, and a trough has but one narrow column.
        notes.insert(0, f"Values: {span}.")
        span = time_heading
    elif singles or "timepoint" in (options.across or ()):
        span = f"{span} by {time_heading[0].lower()}{time_heading[1:]}"
    if singles is None:
        laid_out = tabulate(scope, results, [series_key(facet), *keys], [form], ["stat"], span=span)
    else:
        values = individual_results(singles, _KEYS).assign(form=0)
        both = pd.concat([values, results.assign(subject="", form=1)])
        keys = [
            series_key(replace(singles, groups=singles.groups | facet.groups)),
            subject_key(both),
            *keys,
        ]
        laid_out = tabulate(scope, both, keys, [VALUE, form], _KEYS, stub="Subject", span=span)
        notes += describe_individuals(laid_out)
    return Sheet(
        facet.title("{} by nominal time", "summary" if singles is None else "individual values"),
        [laid_out],
        results,
        notes=notes,
        cells=cells.records(),
        facet=facet,
    )


def _keys(facet: Facet, time_heading: str) -> list[Key]:
    frame, visits = facet.frame, facet.records.visits
    times = frame.groupby("timepoint")["time"].first()
    repeats_visit = frame["category"].astype("str").equals(frame["visit"].astype("str"))
    return [
        Key(
            "category",
            "Interval",
            named((name, "" if repeats_visit else name) for name in present(frame["category"])),
            apart=True,
        ),
        Key(
            "visit",
            "Visit",
            named((name, visits[name].label) for name in present(frame["visit"])),
            apart=True,
        ),
        Key(
            "timepoint",
            time_heading,
            named(zip(times.index, time_text(times), strict=True)),
            apart=True,
        ),
    ]


KIND = Kind(Options, build, "Concentration table", "Pharmacokinetics", "Table", reveals_arm=True)
