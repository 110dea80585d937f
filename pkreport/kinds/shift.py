"""The category at baseline against the worst later one, high and low apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import count_absent, mark_later
from pkreport.analysis.counts import Counts, count_subjects, group_sizes
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups, add_pools
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike, unify_units
from pkreport.analysis.values import read_values, value_column
from pkreport.columns import present
from pkreport.config import base
from pkreport.config.figure import LaterOptions
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.note import Note
from pkreport.model.output import Column, Row, Table
from pkreport.trial import ranges
from pkreport.trial.ranges import CATEGORIES
from pkreport.trial.results import Results, result_column
from pkreport.wording import count, listed

_BASELINES = (*CATEGORIES, "Missing")
_WORST = {"maximum": "Highest after baseline", "minimum": "Lowest after baseline"}
_LINES = tuple(product(_WORST, _BASELINES, CATEGORIES))


class Options(LaterOptions):
    indicator: base.Column | None = None
    """A column such as ANRIND that gives the category, in place of each record's limits."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope)
    describe_absent = count_absent(records, "with no value after baseline that can be classed")
    records = _judge(records, options)
    records = drop_excluded(records)
    records = add_groups(records)
    if records.overlaid:
        raise scope.error("group", "a shift table has a page for each parameter. Remove PARAMCD.")
    records = split_unlike(records)
    records = mark_later(records)
    frame = records.frame
    alone = ~frame["later"] & ~frame.index.isin(frame["baseline"][frame["later"]])
    records = records.drop(alone, "a baseline with no later value")
    records = _add_start(records, options)
    records = add_pools(records)
    for facet in split_facets(records):
        if len(later := facet.frame[facet.frame["later"]]):
            groups = {series: facet.groups[series] for series in present(later["series"])}
            yield _sheet(replace(facet, frame=later, groups=groups), describe_absent(later))


def _judge(records: Slice, options: Options) -> Slice:
    """Adds `place` in CATEGORIES: `by_limits` where they can tell, else `by_indicator`."""
    dataset, value = records.dataset, value_column(records)
    records = unify_units(records, [value])
    frame, indicator = records.frame, options.indicator or ranges.indicator_column(dataset)
    normal = ranges.normal_range(dataset)[frame.index]
    limits = normal.columns if normal.known.any() else []
    if not limits and indicator is None and len(frame):
        message = (
            f"{dataset.name} has neither normal limits nor ANRIND. Define ANRLO and ANRHI in "
            "`columns`, or name the column of categories in `indicator`."
        )
        raise records.scope.error("data", message)
    results = Results.of(np.full(len(frame), np.nan))
    if limits or dataset.has(value):
        results = read_values(records, value)
    frame["y"], frame["by_limits"] = results.value, ranges.classify(results, normal)
    frame["bounded"] = np.isnan(results.value) & ~np.isnan(results.bound)
    frame["by_indicator"] = (
        ranges.classify_indicators(records.categories(indicator)) if indicator else np.nan
    )
    frame["place"] = frame["by_limits"].mask(frame["by_limits"].isna() | bool(options.indicator))
    frame["place"] = frame["place"].fillna(frame["by_indicator"])
    unclassed = frame["place"].isna() & frame["bounded"] & normal.known
    records = records.with_frame(frame).drop(unclassed, "a bound that settles no category")
    frame = records.frame
    records = records.drop(frame["place"].isna() & frame["y"].isna(), "no value")
    records = records.drop(records.frame["place"].isna(), "no normal range")
    return records.noting(partial(_describe_source, limits, indicator, bool(options.indicator)))


def _describe_source(
    limits: list[str], indicator: str | None, chosen: bool, rows: pd.DataFrame
) -> str:
    rows = rows[~rows.index.duplicated()]
    unjudged = int(rows["by_limits"].isna().sum())
    if chosen or unjudged == len(rows):
        text = f"Categories are those of {indicator}."
    else:
        text = f"Categories come from each record's own limits ({listed(limits)})"
        if unjudged:
            text += f", or from {indicator} for {count(unjudged)} lacking them or a value"
        text += "; a value on a limit is normal."
    if bounded := int((rows["bounded"] & rows["by_limits"].notna()).sum()):
        text += f" Classed by a bound, such as >1000: {count(bounded, 'result')}."
    if differing := int(_disagree(rows).sum()):
        text += f" {indicator} and the limits disagree in {differing:,} of {count(len(rows))}."
    final = text.replace(f" ({listed(limits)})", "").replace(f". {indicator} ", ". The flags ")
    return Note(text, final.replace(indicator, "the laboratory's flags") if indicator else final)


def _disagree(rows: pd.DataFrame) -> pd.Series:
    return (rows["by_limits"] - rows["by_indicator"]).abs() > 0


def _add_start(records: Slice, options: Options) -> Slice:
    """Adds `start`, the place in _BASELINES.

    Where `where` or the dataset leaves out the baseline record, later ones may carry its result.
    """
    frame, dataset = records.frame, records.dataset
    start = frame["place"].reindex(frame["baseline"]).set_axis(frame.index)
    carried = ranges.carried_classes(
        dataset,
        indicator=options.indicator == ranges.INDICATORS[0] or not _disagree(frame).any(),
        limits=value_column(records) == result_column(dataset) and not options.indicator,
    )
    for name, classes in carried.items():
        places = pd.Series(classes[frame.index], frame.index)
        filled = frame.index[frame["later"] & start.isna() & places.notna()]
        records = records.noting(partial(_describe_carried, name, filled))
        start = start.fillna(places)
    return records.assign(start=start)


def _describe_carried(column: str, filled: pd.Index, rows: pd.DataFrame) -> str:
    subjects = rows["subject"][rows.index.isin(filled)].nunique()
    text = f"{column} gives the baseline of {count(subjects, 'subject')} with no baseline record."
    return text if subjects else ""


def _sheet(facet: Facet, absent: str) -> Sheet:
    rows = facet.frame
    subjects = rows.groupby(["subject", "series"])
    start = subjects["start"].transform("first").fillna(len(CATEGORIES)).to_numpy()
    lined = []
    for direction, extreme in enumerate(("max", "min")):
        worst = subjects["place"].transform(extreme).to_numpy()
        line = (direction * len(_BASELINES) + start) * len(CATEGORIES) + worst
        lined.append(rows.assign(line=line)[rows["place"].to_numpy() == worst])
    shifts = pd.concat(lined)
    baselines = shifts[shifts["baseline"] >= 0].set_index("baseline")
    counts = count_subjects(
        facet, pd.concat([shifts, baselines]), len(_LINES), group_sizes(facet, rows)
    )
    names = [f"{extreme}: {first} to {last}" for extreme, first, last in _LINES]
    note = (
        "Cells show n (%) of N, the subjects with a value after baseline. Each counts once by "
        "their highest category, and once by their lowest."
    )
    return Sheet(
        facet.title("shift from baseline to the worst later value"),
        [_table(counts)],
        counts.results(category=names),
        notes=[note, absent],
        cells=counts.cells(name.capitalize() for name in names),
        facet=facet,
    )


def _table(counts: Counts) -> Table:
    columns = [Column(name, span=span) for span in _WORST.values() for name in CATEGORIES]
    rows = []
    for at, heading in enumerate(counts.headings()):
        rows.append(Row((heading, *[""] * len(columns)), heading=True))
        for name in _BASELINES:
            lines = [line for line, (_, first, _) in enumerate(_LINES) if first == name]
            values = (counts.shares(line)[at] for line in lines)
            rows.append(Row((name, *values), (None, *(counts.places(n)[at] for n in lines)), 1))
    return Table((Column("Group and baseline", "left"), *columns), tuple(rows))


KIND = Kind(Options, build, "Shifts from baseline", noun="Table")
