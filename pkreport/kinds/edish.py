"""Peak bilirubin against peak aminotransferase: who may have drug-induced liver injury."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import pandas as pd
from pydantic import Field

from pkreport.analysis.baseline import count_absent
from pkreport.analysis.counts import Counts, count_subjects, group_sizes
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_pools
from pkreport.analysis.query import select_records
from pkreport.analysis.scope import Scope, as_table
from pkreport.config.figure import ChartOptions, LaterOptions
from pkreport.derivations.liver import NOT_ON_X, derive_peaks
from pkreport.derivations.liver_records import find_tests, keep_liver_tests
from pkreport.layout.marks import exact_text, legend, number_axis, series_looks
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Column, Row, Table
from pkreport.model.plot import Chart, Corner, Mark, Plot, Points, Reference
from pkreport.stats.rounding import at_least, format_fixed
from pkreport.wording import count

_QUADRANTS = ("upper right", "upper left", "lower right", "lower left")
_MEANINGS = ("Possible Hy's law", "Hyperbilirubinemia", "Temple's corollary", "Below both lines")
_CORNERS: tuple[Literal["top right", "top left", "bottom right"], ...] = (
    "top right",
    "top left",
    "bottom right",
)


class Options(LaterOptions, ChartOptions):
    bilirubin: str | None = None
    """The PARAMCD of total bilirubin, where its code or name does not tell."""
    alp: str | None = None
    """The PARAMCD of alkaline phosphatase, likewise."""
    x_line: float = Field(3, gt=0)
    """The aminotransferase's threshold, as a multiple of the upper limit."""
    y_line: float = Field(2, gt=0)
    """Bilirubin's threshold."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    tests = find_tests(scope, options.params, options.bilirubin, options.alp)
    records = select_records(scope, params=tuple(tests))
    enzymes = " or ".join(test for test in dict.fromkeys(tests.values()) if test not in NOT_ON_X)
    describe_absent = count_absent(
        records, f"lacking bilirubin, or {enzymes}, or its upper limit, after baseline"
    )
    records = keep_liver_tests(records, tests)
    records = add_pools(records)
    for facet in split_facets(records, by_timepoint=False, by_param=False):
        yield _sheet(facet, enzymes, describe_absent(facet.frame))


def _sheet(facet: Facet, enzymes: str, absent: str) -> Sheet:
    options = facet.records.options
    peaks = derive_peaks(facet.frame)
    left, low = ~at_least(peaks["x"], options.x_line), ~at_least(peaks["y"], options.y_line)
    peaks["line"] = 2 * low + left
    rows = pd.concat([peaks.set_index("row"), peaks.set_index("row_y")])
    counts = count_subjects(facet, rows, len(_QUADRANTS), group_sizes(facet, peaks))
    drawn = peaks[[not facet.groups[series].pooled for series in peaks["series"]]]
    shown = _in_words(facet, drawn)
    x_line, y_line = exact_text([options.x_line, options.y_line])
    if len(cases := shown[drawn["line"] == 0]):
        facet.records.scope.find(
            "Safety",
            f"{count(cases['Subject'].nunique(), 'subject')} in eDISH's upper right"
            f"{f' ({facet.detail})' if facet.detail else ''}: "
            f"peak {enzymes} at least {x_line} × ULN "
            f"and peak bilirubin at least {y_line} × ULN.",
            cases,
        )
    beyond = as_table(shown.loc[drawn[drawn["line"] < 3].sort_values("line").index], "Past a line")
    note = (
        f"A point is a subject's highest {enzymes} and highest bilirubin after baseline, which may "
        "be on different days. A point on a line counts as past it. The upper right calls for "
        "review, and does not by itself establish Hy's law."
    )
    groups = [facet.groups[series].value for series in drawn["series"]]
    return Sheet(
        facet.title(f"eDISH, peak bilirubin against peak {enzymes}").replace("EDISH", "eDISH"),
        [_chart(counts, drawn, shown, enzymes), _table(counts)],
        counts.results(category=_QUADRANTS),
        drawn[["subject", "x", "y"]].assign(group=groups),
        [note, absent],
        [beyond] if beyond and beyond.rows else [],
        counts.cells(_MEANINGS),
        facet,
    )


def _in_words(facet: Facet, peaks: pd.DataFrame) -> pd.DataFrame:
    """Each point as the tooltip and the evidence give it."""

    def text(name: str, decimals: int) -> pd.Series:
        return pd.Series(format_fixed(peaks[name], decimals), peaks.index, dtype="str")

    return pd.DataFrame(
        {
            "Subject": peaks["subject"].astype("str"),
            "Group": [facet.groups[series].label for series in peaks["series"]],
            "Test": peaks["test"].astype("str"),
            "Peak (× ULN)": peaks["bound"] + text("x", 2),
            "Day of peak": text("day", 0),
            "Bilirubin (× ULN)": peaks["bound_y"] + text("y", 2),
            "Days until bilirubin's peak": text("gap", 0),
            "Peak ALP (× ULN)": peaks["bound_alp"].fillna("").astype("str")
            + text("multiple_alp", 2),
        }
    )


def _chart(counts: Counts, peaks: pd.DataFrame, shown: pd.DataFrame, enzymes: str) -> Chart:
    facet = counts.facet
    options, looks = facet.records.options, series_looks(facet)
    text = [
        f"{test}: {x} × ULN, day {day}\nBilirubin: {y} × ULN\n"
        f"Days between the peaks: {gap}\nAlkaline phosphatase: {alp} × ULN"
        for _, _, test, x, day, y, gap, alp in shown.itertuples(index=False)
    ]
    points = peaks[["subject", "series", "x", "y"]].assign(
        about=shown["Group"], text=text, row=peaks["row"] + 1, row_y=peaks["row_y"] + 1
    )
    usual = peaks["line"] == len(_QUADRANTS) - 1
    marks: tuple[Mark, ...] = (
        Reference(options.x_line, label=f"{exact_text([options.x_line])[0]} × ULN", axis="x"),
        Reference(options.y_line, label=f"{exact_text([options.y_line])[0]} × ULN"),
        Points(points[usual]),
        Points(points[~usual], "flag"),
        *_corners(counts),
    )
    # Every quadrant has room, and the upper corners' text stands above the highest point.
    across = (options.x_line / 4, options.x_line * 3)
    up = (options.y_line / 4, 2 * max(options.y_line * 1.5, peaks["y"].max()))
    x = number_axis(options.x_axis, f"Peak {enzymes} (× ULN)", scale="log", include=across)
    y = number_axis(options.y_axis, "Peak bilirubin (× ULN)", scale="log", include=up)
    keys = legend(facet, looks, "marker")
    arms = (
        key for key, group in zip(keys, facet.groups.values(), strict=False) if not group.pooled
    )
    return Chart((Plot(x, y, marks, looks),), tuple(arms), switch="none")


def _corners(counts: Counts) -> Iterator[Corner]:
    """Each quadrant's name and counts, but for the lower left, where most points lie."""
    groups = counts.facet.groups.values()
    room = sum(len(group.short) + 5 for group in groups) <= 50  # Else the table alone has them.
    for meaning, where, numbers in zip(_MEANINGS, _CORNERS, counts.text["n"], strict=False):
        sizes = (f"{group.short}: {n}" for group, n in zip(groups, numbers, strict=True))
        texts = (
            [meaning, "; ".join(size.replace(" ", "\u00a0") for size in sizes)]
            if room
            else [meaning]
        )
        lines = [Corner(text, where) for text in texts]
        yield from lines if "top" in where else reversed(lines)


def _table(counts: Counts) -> Table:
    columns = [Column(heading, span="Subjects, n (%)") for heading in counts.headings()]
    rows = (
        Row((f"{where.capitalize()}: {meaning}", *counts.shares(at)), (None, *counts.places(at)))
        for at, (where, meaning) in enumerate(zip(_QUADRANTS, _MEANINGS, strict=True))
    )
    return Table((Column("Quadrant", "left"), *columns), tuple(rows))


KIND = Kind(Options, build, "Liver tests (eDISH)", "Laboratory")
