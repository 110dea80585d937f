"""The category at baseline against the worst later one, high and low apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import count_absent, mark_later
from pkreport.analysis.counts import SUBJECTS, count_subjects, group_sizes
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
from pkreport.config.shell import ShellOptions
from pkreport.layout.fields import COUNTS, apply_formats
from pkreport.layout.pivot import Key, check_cells, named, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import counted_groups
from pkreport.model.note import Note
from pkreport.trial import ranges
from pkreport.trial.grades import carried_grades, read_grades
from pkreport.trial.ranges import ABNORMAL, CATEGORIES, CLASSES, HIGH, LOW, NORMAL
from pkreport.trial.results import Results, result_column
from pkreport.wording import count, listed

_WORST = {"maximum": "Highest after baseline", "minimum": "Lowest after baseline"}


class Options(ShellOptions, LaterOptions):
    indicator: base.Column | None = None
    """A column such as ANRIND or ATOXGR that gives the category, in place of the limits."""


@dataclass(frozen=True)
class _Scale:
    """The categories, from lowest to highest."""

    names: tuple[str, ...] = CATEGORIES
    extremes: tuple[str, ...] = tuple(_WORST)
    grades: np.ndarray | None = None
    """Where they are toxicity grades, each row's place among them."""

    def label(self, name: str) -> str:
        return f"Grade {name}" if name[-1].isdigit() else name

    def ranks(self, places: pd.Series, extreme: str) -> pd.Series:
        """Abnormal in no direction is worse than normal, and gives way to the extreme itself."""
        if self.names != CLASSES:
            return places
        return places.replace(ABNORMAL, NORMAL + (0.5 if extreme == "maximum" else -0.5))


def _choose_scale(records: Slice, options: Options) -> _Scale:
    """Grades that have no sign rise with harm, so that the lowest tells nothing."""
    grades = read_grades(records.dataset, options.indicator) if options.indicator else None
    if grades is None or not (grades >= 0).any():
        return _Scale()
    least, most = int(min(np.nanmin(grades), 0)), int(np.nanmax(grades))
    extremes = tuple(_WORST) if least < 0 else ("maximum",)
    return _Scale(tuple(map(str, range(least, most + 1))), extremes, grades - least)


def _judge_grades(records: Slice, scale: _Scale, column: str) -> Slice:
    assert scale.grades is not None
    places = scale.grades[records.frame.index]
    records.scope.notes.append(Note(f"Grades are those of {column}."))
    return records.assign(y=places, place=places).drop(np.isnan(places), "no grade")


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope)
    describe_absent = count_absent(records, "with no value after baseline that can be classed")
    check_cells(scope, COUNTS.stats)
    scale = _choose_scale(records, options)
    graded = scale.grades is not None
    records = (
        _judge_grades(records, scale, str(options.indicator))
        if graded
        else _judge(records, options)
    )
    records = drop_excluded(records)
    records = add_groups(records)
    if records.overlaid:
        raise scope.error("group", "a shift table has a page for each parameter. Remove PARAMCD.")
    records = split_unlike(records)
    records = mark_later(records)
    frame = records.frame
    alone = ~frame["later"] & ~frame.index.isin(frame["baseline"][frame["later"]])
    records = records.drop(alone, "a baseline with no later value")
    records = _add_start(records, scale, options)
    records = add_pools(records)
    for facet in split_facets(records):
        if len(later := facet.frame[facet.frame["later"]]):
            groups = {series: facet.groups[series] for series in present(later["series"])}
            yield _sheet(replace(facet, frame=later, groups=groups), scale, describe_absent(later))


def _judge(records: Slice, options: Options) -> Slice:
    """Adds `place` in CLASSES: `by_limits` where they can tell, else `by_indicator`."""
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
    if indicator:
        said = ranges.read_classes(records.categories(indicator))
        frame["place"] = frame["place"].where(frame["place"].notna(), said)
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


def _add_start(records: Slice, scale: _Scale, options: Options) -> Slice:
    """Adds `start`, the place on the scale at baseline.

    Where `where` or the dataset leaves out the baseline record, later ones may carry its result.
    """
    frame, dataset = records.frame, records.dataset
    start = frame["place"].reindex(frame["baseline"]).set_axis(frame.index)
    if scale.grades is None:
        carried = ranges.carried_classes(
            dataset,
            indicator=options.indicator == ranges.INDICATORS[0] or not _disagree(frame).any(),
            limits=value_column(records) == result_column(dataset) and not options.indicator,
        )
    else:
        own = carried_grades(dataset, str(options.indicator))
        places = {name: grades - int(scale.names[0]) for name, grades in own.items()}
        known = np.arange(len(scale.names))
        carried = {name: np.where(np.isin(at, known), at, np.nan) for name, at in places.items()}
    for name, classes in carried.items():
        given = pd.Series(classes[frame.index], frame.index)
        filled = frame.index[frame["later"] & start.isna() & given.notna()]
        records = records.noting(partial(_describe_carried, name, filled))
        start = start.fillna(given)
    return records.assign(start=start)


def _describe_carried(column: str, filled: pd.Index, rows: pd.DataFrame) -> str:
    subjects = rows["subject"][rows.index.isin(filled)].nunique()
    text = f"{column} gives the baseline of {count(subjects, 'subject')} with no baseline record."
    return text if subjects else ""


def _with_abnormal(rows: pd.DataFrame, scale: _Scale) -> tuple[pd.DataFrame, _Scale]:
    """A test that is abnormal in no direction has that category too, or has it alone."""
    places = rows[["start", "place"]]
    if scale.grades is not None or not places.eq(ABNORMAL).any(axis=None):
        return rows, scale
    if places.isin([LOW, HIGH]).any(axis=None) or rows["by_limits"].notna().any():
        return rows, _Scale(CLASSES)
    two = _Scale((CLASSES[NORMAL], CLASSES[ABNORMAL]), ("maximum",))
    return rows.assign(**places.replace({NORMAL: 0, ABNORMAL: 1})), two


def _sheet(facet: Facet, scale: _Scale, absent: str) -> Sheet:
    rows, scale = _with_abnormal(facet.frame, scale)
    size = len(scale.names)
    starts = (*scale.names, "Missing")
    subjects = rows.groupby(["subject", "series"])
    start = subjects["start"].transform("first").fillna(size).to_numpy()
    lined = []
    for direction, extreme in enumerate(scale.extremes):
        ranked = rows.assign(rank=scale.ranks(rows["place"], extreme))
        worst = ranked.groupby(["subject", "series"])["rank"].transform(extreme[:3]).to_numpy()
        line = (direction * len(starts) + start) * size + rows["place"].to_numpy()
        lined.append(rows.assign(line=line)[ranked["rank"].to_numpy() == worst])
    shifts = pd.concat(lined)
    baselines = shifts[shifts["baseline"] >= 0].set_index("baseline")
    lines = list(product(scale.extremes, starts, scale.names))
    counts = count_subjects(
        facet, pd.concat([shifts, baselines]), len(lines), group_sizes(facet, rows)
    )
    names = [f"{extreme}: {first} to {last}" for extreme, first, last in lines]
    parts = dict(zip(("extreme", "start", "worst"), zip(*lines, strict=True), strict=True))
    results = apply_formats(
        counts.results(SUBJECTS, category=names, **parts), facet.records.options, facet.param
    )
    keys = [
        counted_groups(counts),
        Key("category", "Baseline", named((name, scale.label(name)) for name in starts), "start"),
        Key("grade", "", named((name, _WORST[name]) for name in scale.extremes), "extreme"),
        Key("grade", "Worst", named((name, scale.label(name)) for name in scale.names), "worst"),
    ]
    table = tabulate(
        facet.records.scope, results, keys, [COUNTS], ["grade"], stub="Group and baseline"
    )
    lowest = ", and once by their lowest" if len(scale.extremes) > 1 else ""
    note = (
        "Cells show n (%) of N, the subjects with a value after baseline. Each counts once by "
        f"their highest category{lowest}."
    )
    if scale.names == CLASSES:
        note += " Abnormal, with no direction, outranks normal but not the extreme itself."
    return Sheet(
        facet.title("shift from baseline to the worst later value"),
        [table],
        results,
        notes=[note, absent],
        cells=counts.cells(name.capitalize() for name in names),
        facet=facet,
    )


KIND = Kind(Options, build, "Shifts from baseline", noun="Table")
