"""Peak bilirubin against peak aminotransferase: who may have drug-induced liver injury."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.compose.counts import Counts, count_subjects, group_sizes
from pkreport.compose.kind import Kind, Sheet
from pkreport.compose.marks import exact_text, legend, number_axis, series_looks
from pkreport.config.figure import ChartOptions, LaterOptions
from pkreport.derive.liver import derive_peaks, find_liver_tests
from pkreport.derive.normal_ranges import compute_multiples
from pkreport.errors import suggest
from pkreport.model.output import Column, Row, Table
from pkreport.model.plot import Chart, Corner, Plot, Points, Reference
from pkreport.select import standard
from pkreport.select.baseline import count_absent, mark_later, normal_limits, study_days
from pkreport.select.groups import add_groups, add_pools
from pkreport.select.parts import Part, split_parts
from pkreport.select.records import drop_excluded, select_records
from pkreport.select.scope import Scope, as_table
from pkreport.select.selection import Selection
from pkreport.select.text import constant, count, each, listed
from pkreport.stats.rounding import at_least, format_fixed

_QUADRANTS = ("upper right", "upper left", "lower right", "lower left")
_MEANINGS = ("Possible Hy's law", "Hyperbilirubinemia", "Temple's corollary", "Below both lines")
_CORNERS = ("top right", "top left", "bottom right", "bottom left")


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
    tests = _find_tests(scope, options)
    records = select_records(scope, params=tuple(tests))
    enzymes = " or ".join(test for test in tests.values() if test not in ("bilirubin", "ALP"))
    describe_absent = count_absent(records, f"lacking bilirubin, or {enzymes}, after baseline")
    _keep_later(records, tests)
    add_pools(records)
    for part in split_parts(records, by_timepoint=False, by_param=False):
        yield _sheet(part, enzymes, describe_absent(part.frame))


def _find_tests(scope: Scope, options: Options) -> dict[str, str]:
    """Each test's name, by its code. `params` names the aminotransferases."""
    dataset = scope.dataset()
    code, name = (
        next(filter(dataset.holds, names), None)
        for names in (standard.PARAM_CODE, standard.PARAM_NAME)
    )
    if code is None:
        raise scope.error("data", f"{dataset.name} has no PARAMCD. Define it in `columns`.")
    pairs = pd.DataFrame({0: dataset.categories(code), 1: dataset.categories(name or code)})
    names = dict(sorted(pairs.drop_duplicates().itertuples(index=False, name=None)))
    known = {code: test for test, code in find_liver_tests(names).items()}
    others = {test: code for code, test in known.items() if test in ("bilirubin", "ALP")}
    for test, given in (("bilirubin", options.bilirubin), ("ALP", options.alp)):
        if given and given not in names:
            message = f"{dataset.name} has no parameter {given}{suggest(given, names)}"
            raise scope.error(test.lower(), message)
        others |= {test: given} if given else {}
    enzymes = [code for code in options.params or known if code not in others.values()]
    if "bilirubin" not in others or not enzymes:
        key, test = ("bilirubin", "total bilirubin") if enzymes else ("params", "ALT or AST")
        raise scope.error(key, f"found no {test} in {dataset.name}. Give its PARAMCD here.")
    return {code: known.get(code, code) for code in enzymes} | {
        code: test for test, code in others.items()
    }


def _keep_later(records: Selection, tests: dict[str, str]) -> None:
    """Adds `test`, `multiple` and `day`, and keeps the subjects who can be drawn."""
    frame, column = records.frame, records.options.y or "AVAL"
    _, limit, limits = normal_limits(records)
    if len(frame) and limit.isna().all():
        message = f"{records.dataset.name} has no upper limit. Define ANRHI in `columns`."
        raise records.scope.error("data", message)
    frame["y"], frame["day"] = records.numbers(column, "y"), study_days(records)
    frame["multiple"] = compute_multiples(frame["y"], limit)
    frame["test"], frame["unlike"] = frame["param"].map(tests), constant("", len(frame))
    _warn_of_unmeasured(records, column)
    records.drop(frame["y"].isna(), "no value")
    drop_excluded(records)
    add_groups(records)
    mark_later(records)
    records.drop(~records.frame["later"], "not after baseline")
    records.drop(records.frame["multiple"].isna(), "no upper limit of normal")
    frame = records.frame
    has = pd.DataFrame({"x": ~frame["test"].isin(["bilirubin", "ALP"])})
    has["y"] = frame["test"] == "bilirubin"
    paired = has.groupby([frame[key] for key in ("subject", "panel", "series")]).transform("any")
    unpaired = ~paired.all(axis=1)
    _warn_of_unpaired(records, frame[unpaired], has[unpaired])
    records.drop(unpaired, "no later value of the other test")
    upper = listed(name for name in limits if name.endswith("HI"))
    records.scope.notes.insert(0, f"Multiples are of each record's own upper limit ({upper}).")


def _warn_of_unmeasured(records: Selection, column: str) -> None:
    """A result such as `>5000` has no number, yet may be the highest of all."""
    beyond = np.zeros(len(records.frame), bool)
    for name in filter(records.dataset.holds, ("AVALC", "LBSTRESC")):
        beyond |= each(records.categories(name), lambda text: text.startswith(">"))
    if (tokens := records.dataset.column(column).tokens) is not None:
        beyond |= tokens.iloc[records.frame.index].str.match(">|ALQ").to_numpy()
    if len(rows := records.frame[beyond & records.frame["y"].isna()]):
        records.scope.warn(
            f"{records.scope.name_subjects(rows['subject'])} had a liver test above its measuring "
            f"range, with no number, so a peak may be too low. Give {column} one in `columns`.",
            records.sample(rows.index, "AVALC", "LBSTRESC"),
        )


def _warn_of_unpaired(records: Selection, rows: pd.DataFrame, has: pd.DataFrame) -> None:
    options = records.options
    high = has["x"] & at_least(rows["multiple"], options.x_line)
    high |= has["y"] & at_least(rows["multiple"], options.y_line)
    if high.any():
        records.scope.find(
            "Safety",
            f"{count(rows['subject'][high].nunique(), 'subject')} reached one line of the eDISH "
            "plot, but cannot be drawn for want of the other test.",
            records.sample(rows.index[high], "AVAL", most=int(high.sum())),
        )


def _peaks(part: Part) -> pd.DataFrame:
    """A row for each subject and series. Columns of bilirubin end in `_y`, and ALP's in `_alp`."""
    frame, options = (
        part.frame[["subject", "series", "test", "multiple", "day"]],
        part.records.options,
    )
    tests = frame["test"]
    peaks = (
        derive_peaks(frame[~tests.isin(["bilirubin", "ALP"])])
        .join(derive_peaks(frame[tests == "bilirubin"]), rsuffix="_y")
        .join(derive_peaks(frame[tests == "ALP"]), rsuffix="_alp")
        .sort_index()
        .reset_index()
        .rename(columns={"multiple": "x", "multiple_y": "y"})
    )
    left, low = ~at_least(peaks["x"], options.x_line), ~at_least(peaks["y"], options.y_line)
    days = (peaks[name] - (peaks[name] > 0) for name in ("day", "day_y"))  # There is no day 0.
    return peaks.assign(line=2 * low + left, gap=np.negative(np.subtract(*days)))


def _sheet(part: Part, enzymes: str, absent: str) -> Sheet:
    peaks = _peaks(part)
    rows = pd.concat([peaks.set_index("row"), peaks.set_index("row_y")])
    counts = count_subjects(part, rows, len(_QUADRANTS), group_sizes(part, peaks))
    drawn = peaks[[not part.groups[series].pooled for series in peaks["series"]]]
    shown = _in_words(part, drawn)
    options = part.records.options
    x_line, y_line = exact_text([options.x_line, options.y_line])
    if len(cases := shown[drawn["line"] == 0]):
        part.records.scope.find(
            "Safety",
            f"{count(cases['Subject'].nunique(), 'subject')} in eDISH's upper right"
            f"{f' ({part.detail})' if part.detail else ''}: peak {enzymes} at least {x_line} × ULN "
            f"and peak bilirubin at least {y_line} × ULN.",
            cases,
        )
    beyond = as_table(shown.loc[drawn[drawn["line"] < 3].sort_values("line").index], "Past a line")
    note = (
        f"A point is a subject's highest {enzymes} and highest bilirubin after baseline, which may "
        "be on different days. A point on a line counts as past it. The upper right calls for "
        "review, and does not by itself establish Hy's law."
    )
    groups = [part.groups[series].value for series in drawn["series"]]
    return Sheet(
        part.title(f"eDISH, peak bilirubin against peak {enzymes}").replace("EDISH", "eDISH"),
        [_chart(part, drawn, shown, enzymes), _table(counts)],
        counts.results(category=_QUADRANTS),
        drawn[["subject", "x", "y"]].assign(group=groups),
        [note, absent],
        [beyond] if beyond and beyond.rows else [],
        counts.cells(_MEANINGS),
        part,
    )


def _in_words(part: Part, peaks: pd.DataFrame) -> pd.DataFrame:
    """Each point as the tooltip and the evidence give it."""

    def text(name: str, decimals: int) -> pd.Series:
        return pd.Series(format_fixed(peaks[name], decimals), peaks.index, dtype="str")

    return pd.DataFrame(
        {
            "Subject": peaks["subject"].astype("str"),
            "Group": [part.groups[series].label for series in peaks["series"]],
            "Test": peaks["test"].astype("str"),
            "Peak (× ULN)": text("x", 2),
            "Day of peak": text("day", 0),
            "Bilirubin (× ULN)": text("y", 2),
            "Days from peak to bilirubin's": text("gap", 0),
            "Peak ALP (× ULN)": text("multiple_alp", 2),
        }
    )


def _chart(part: Part, peaks: pd.DataFrame, shown: pd.DataFrame, enzymes: str) -> Chart:
    options, looks = part.records.options, series_looks(part)
    text = [
        f"{test}: {x} × ULN, day {day}\nBilirubin: {y} × ULN\n"
        f"Days between the peaks: {gap}\nAlkaline phosphatase: {alp} × ULN"
        for _, _, test, x, day, y, gap, alp in shown.itertuples(index=False)
    ]
    points = peaks[["subject", "series", "x", "y"]].assign(about=shown["Group"], text=text)
    usual = peaks["line"] == len(_QUADRANTS) - 1
    marks = (
        Reference(options.x_line, label=f"{exact_text([options.x_line])[0]} × ULN", axis="x"),
        Reference(options.y_line, label=f"{exact_text([options.y_line])[0]} × ULN"),
        Points(points[usual]),
        Points(points[~usual], "flag"),
        *(
            Corner(meaning, corner)
            for meaning, corner in zip(_MEANINGS[:3], _CORNERS, strict=False)
        ),
    )
    x, y = (
        number_axis(settings, f"Peak {name} (× ULN)", scale="log", include=(line / 4, line * 3))
        for settings, name, line in (
            (options.x_axis, enzymes, options.x_line),
            (options.y_axis, "bilirubin", options.y_line),
        )
    )
    keys = legend(part, looks, "marker")
    arms = (key for key, group in zip(keys, part.groups.values(), strict=False) if not group.pooled)
    return Chart((Plot(x, y, marks, looks),), tuple(arms), switch="none")


def _table(counts: Counts) -> Table:
    columns = [Column(heading, span="Subjects, n (%)") for heading in counts.headings()]
    rows = (
        Row((f"{where.capitalize()}: {meaning}", *counts.shares(at)), (None, *counts.places(at)))
        for at, (where, meaning) in enumerate(zip(_QUADRANTS, _MEANINGS, strict=True))
    )
    return Table((Column("Quadrant", "left"), *columns), tuple(rows))


KIND = Kind(Options, build, "Liver tests (eDISH)", "Laboratory")
