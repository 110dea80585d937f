"""Kaplan-Meier curves with their quartiles, numbers at risk and log-rank test."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field

from pkreport.analysis.facets import Facet
from pkreport.analysis.scope import Scope
from pkreport.analysis.times_to_event import TimeOptions, split_times
from pkreport.config.base import Many
from pkreport.config.figure import ChartOptions, Confidence
from pkreport.config.shell import ShellOptions
from pkreport.layout.fields import Field as CellField
from pkreport.layout.fields import Form, apply_formats
from pkreport.layout.marks import exact_text, legend, number_axis, series_looks
from pkreport.layout.pivot import Key, check_cells, group_key, named, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import sizes_if_asked
from pkreport.model.output import Table
from pkreport.model.plot import Chart, Corner, Lines, Look, Mark, Plot, Points, Ribbon, StatRow
from pkreport.model.plot import Key as LegendKey
from pkreport.stats.rounding import NOT_CALCULABLE, count_decimals, format_fixed, format_p
from pkreport.stats.survival import Curve, Transform, estimate_survival, logrank_test
from pkreport.trial.design import study_design
from pkreport.trial.flags import doubt_spellings

NOT_ESTIMABLE = "NE"
_QUARTILES = {"q1": 25, "median": 50, "q3": 75}
_ENDS = ("", "_low", "_high")
_SCALES = {"loglog": "log-log", "log": "log", "linear": "linear"}
_COUNTS = ("n", "n_events", "n_censored")


class Options(ShellOptions, TimeOptions, ChartOptions, Confidence):
    interval: Transform = "loglog"
    """The scale on which intervals are formed. SAS's default is `loglog`, and R's is `log`."""
    times: Annotated[
        Many[Annotated[float, Field(ge=0)]], AfterValidator(lambda times: tuple(sorted({*times})))
    ] = ()
    """When to give the numbers at risk and the estimates: by default at round times."""
    cumulative: bool = False
    """Draws one minus survival, which rises from 0."""
    bands: bool = False
    """Draws the pointwise intervals."""
    at_risk: bool = True
    """Prints the numbers at risk under the axis."""
    table: bool = True
    """Prints the table of estimates after the figure; the site always has it."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    check_cells(scope, (stat for form in _forms(options) for stat in form.stats))
    for facet in split_times(scope, options):
        yield _sheet(facet, options)


def _sheet(facet: Facet, options: Options) -> Sheet:
    frame = facet.frame
    members = {series: frame[frame["series"] == series] for series in facet.groups}
    curves = {
        series: estimate_survival(
            rows["time"], rows["event"], options.interval, options.confidence / 100
        )
        for series, rows in members.items()
    }
    times = np.array(options.times or options.x_axis.ticks or _round_times(frame["time"].max()))
    decimals = min(count_decimals(frame["time"]) + 1, 2)
    results = pd.concat(
        _estimates(curves[series], rows, times, decimals, options).assign(
            group=facet.groups[series].value, cell=place
        )
        for place, (series, rows) in enumerate(members.items())
    )
    results, test = apply_formats(results, options, facet.param), _logrank(facet)
    chart, points = _chart(facet, members, curves, np.union1d(0, times), test)
    table = _table(facet, results, times, options)
    return Sheet(
        facet.title("Kaplan–Meier estimates"),
        [chart, table] if options.table else [chart],
        pd.concat([results, test]).fillna({"group": "", "timepoint": ""}),
        points,
        notes=list(_notes(facet, options, test)),
        details=[] if options.table else [replace(table, title="Estimates")],
        cells=[
            facet.records.cell(facet.groups[series].label, rows.index.to_numpy())
            for series, rows in members.items()
        ],
        facet=facet,
    )


def _round_times(last: float) -> list[float]:
    """From 0, in at most six steps, so that the table of estimates fits a page."""
    if not last > 0:
        return [0.0]
    power = 10.0 ** np.floor(np.log10(last / 7))
    step = next(power * size for size in (1, 2, 3, 5, 10) if last / (power * size) < 7)
    return [round(step * at, 10) for at in range(int(last / step + 1e-9) + 1)]


def _estimates(
    curve: Curve, rows: pd.DataFrame, times: np.ndarray, decimals: int, options: Options
) -> pd.DataFrame:
    events = int(rows["event"].sum())
    found: list[tuple[str, str, float, int]] = [
        ("", stat, n, 0)
        for stat, n in zip(_COUNTS, (len(rows), events, len(rows) - events), strict=True)
    ]
    for name, percent in _QUARTILES.items():
        pairs = zip(_ENDS, curve.percentile(percent), strict=True)
        found += [("", name + end, value, decimals) for end, value in pairs]
    at = curve.at(times)
    stats = {"survival": at["survival"], "survival_low": at["low"], "survival_high": at["high"]}
    if options.cumulative:
        risks = (1 - at[name] for name in ("survival", "high", "low"))
        stats |= {f"cumulative{end}": risk for end, risk in zip(_ENDS, risks, strict=True)}
    stats["se"] = at["error"]
    for place, (name, at_risk) in enumerate(
        zip(exact_text(times), curve.at_risk(times), strict=True)
    ):
        found.append((name, "n_at_risk", at_risk, 0))
        found += [(name, stat, values[place], 3) for stat, values in stats.items()]
    return pd.DataFrame(
        {
            "timepoint": timepoint,
            "stat": stat,
            "value": float(value),
            "text": format_fixed([value], places)[0].replace(NOT_CALCULABLE, NOT_ESTIMABLE),
            "form": int(bool(timepoint)),
        }
        for timepoint, stat, value, places in found
    )


def _logrank(facet: Facet) -> pd.DataFrame:
    """Over the groups that are no pools. Empty unless there are two, with no subject in common."""
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    rows = facet.frame[facet.frame["series"].isin(arms)]
    if len(arms) < 2 or _shares_subjects(facet):
        return pd.DataFrame()
    chisq, freedom, p = logrank_test(
        rows["time"], rows["event"], rows["series"].cat.codes, rows["stratum"]
    )
    texts = [format_fixed([chisq], 3)[0], str(freedom), format_p([p])[0]]
    return pd.DataFrame(
        {
            "stat": ["logrank_chisq", "logrank_df", "logrank_p"],
            "value": [chisq, freedom, p],
            "text": [text.replace(NOT_CALCULABLE, NOT_ESTIMABLE) for text in texts],
        }
    )


def _shares_subjects(facet: Facet) -> bool:
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    return bool(facet.frame["subject"][facet.frame["series"].isin(arms)].duplicated().any())


def _p_text(test: pd.DataFrame) -> str:
    text = test["text"].iloc[-1]
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def _time_label(facet: Facet) -> str:
    return f"Time ({facet.unit.lower()})" if facet.unit else "Time"


def _chart(
    facet: Facet,
    members: dict[str, pd.DataFrame],
    curves: dict[str, Curve],
    times: np.ndarray,
    test: pd.DataFrame,
) -> tuple[Chart, pd.DataFrame]:
    """Also each subject's place on the curve, for the points file."""
    options, looks = facet.records.options, series_looks(facet)
    steps, subjects, at_risk = [], [], []
    for cell, (series, curve) in enumerate(curves.items()):
        rows, group = members[series], facet.groups[series]
        x = np.concatenate([[0], curve.times, curve.observed[-1:]])
        heights = {name: np.append(1.0, values[1:]) for name, values in curve.at(x).items()}
        y, low, high = (heights[name] for name in ("survival", "low", "high"))
        own = curve.at(rows["time"])["survival"]
        if options.cumulative:
            y, low, high, own = 1 - y, 1 - high, 1 - low, 1 - own
        steps.append(pd.DataFrame({"x": x, "y": y, "low": low, "high": high, "series": series}))
        what = np.where(rows["event"], "Event at ", "Censored at ")
        subjects.append(
            rows[["subject", "event"]].assign(
                x=rows["time"],
                y=own,
                series=f"{series}\tcensored",
                group=group.value,
                about=group.label,
                text=np.char.add(what, exact_text(rows["time"])),
                row=rows.index + 1,
            )
        )
        labels = pd.DataFrame({"x": times, "label": curve.at_risk(times).astype(str), "cell": cell})
        at_risk.append(StatRow(group.short, labels, series))
    keys = legend(facet, looks, *(("band", "line") if options.bands else ("line",)))
    looks |= {f"{series}\tcensored": replace(look, marker="plus") for series, look in looks.items()}
    lines, points = pd.concat(steps, ignore_index=True), pd.concat(subjects, ignore_index=True)
    if not points["event"].all():
        keys = (*keys, LegendKey("Censored", Look(marker="plus")))
    marks: list[Mark] = (
        [Ribbon(lines[["x", "low", "high", "series"]], step=True)] if options.bands else []
    )
    marks.append(Lines(lines[["x", "y", "series"]].assign(line=""), step=True))
    marks.append(Points(points[~points["event"]].drop(columns=["event", "group"]), "flag"))
    if len(test) and np.isfinite(test["value"].iloc[-1]):
        marks.append(
            Corner(f"Log-rank {_p_text(test)}", "top left" if options.cumulative else "bottom left")
        )
    height = "Cumulative incidence" if options.cumulative else "Probability of no event"
    plot = Plot(
        number_axis(
            options.x_axis,
            _time_label(facet),
            include=(0, *times),
            ticks=tuple(times),
        ),
        number_axis(options.y_axis, height, include=(0,) if options.cumulative else (0, 1)),
        tuple(marks),
        looks,
        tuple(at_risk) if options.at_risk else (),
        "At risk" if options.at_risk else "",
    )
    return Chart((plot,), keys, switch="none"), points[["subject", "group", "x", "y"]]


def _forms(options: Options) -> list[Form]:
    def with_limits(stat: str, label: str) -> CellField:
        pattern = f"{{{stat}}} ({{{stat}_low}}, {{{stat}_high}})"
        return CellField(pattern, f"{label} ({options.confidence:g}% CI)")

    words = {"q1": "25th percentile", "median": "Median", "q3": "75th percentile"}
    shown = (
        ("cumulative", "Cumulative incidence") if options.cumulative else ("survival", "Event-free")
    )
    return [
        Form(
            [
                *(CellField(f"{{{stat}}}") for stat in _COUNTS),
                *map(with_limits, words, words.values()),
            ],
            (*_COUNTS, *(name + end for name in _QUARTILES for end in _ENDS)),
            {"n": "Subjects", "n_events": "With an event"},
        ),
        Form(
            [CellField("{n_at_risk}"), with_limits(*shown)],
            ("n_at_risk", "se", *(name + end for name in ("survival", shown[0]) for end in _ENDS)),
        ),
    ]


def _table(facet: Facet, results: pd.DataFrame, times: np.ndarray, options: Options) -> Table:
    """Time 0 tells nothing that the number of subjects does not."""
    unit = f" {facet.unit.lower()}" if facet.unit else ""
    later = [
        (name, f"At {name}{unit}" if unit else f"At time {name}")
        for name in exact_text(times[times > 0])
    ]
    groups = group_key(facet.groups.values(), sizes_if_asked(facet))
    keys = [groups, Key("timepoint", "", named([("", ""), *later]))]
    scope, forms = facet.records.scope, _forms(options)
    stub = f"Statistic; times in{unit}" if unit else "Statistic"
    return tabulate(scope, results, keys, forms, ["group"], stub=stub, align="center")


def _notes(facet: Facet, options: Options, test: pd.DataFrame) -> Iterator[str]:
    yield (
        f"Intervals are {options.confidence:g}% and "
        f"pointwise, on the {_SCALES[options.interval]} scale with Greenwood's variance; those of "
        "percentiles are Brookmeyer and Crowley's. NE is not estimable."
    )
    if options.cumulative:
        yield "Incidence is one minus survival, which overstates the risk where death competes."
    if _shares_subjects(facet):
        yield "There is no log-rank test, since the groups share subjects."
    if len(test):
        chisq, freedom, _ = test["text"]
        stratified = "stratified " if facet.frame["stratum"].nunique() > 1 else ""
        yield f"The {stratified}log-rank test gives χ² = {chisq} on {freedom} df, {_p_text(test)}."
        if stratified and (strata := study_design(facet.records.scope.data).strata):
            doubt_spellings(facet.records.dataset, strata)
            yield f"Its strata are the values of {strata}."


KIND = Kind(Options, build, "Kaplan-Meier")
