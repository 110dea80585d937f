"""The fitted model: its predictions over the deciles of the data, and its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.troubles import UNSOUND, report_troubles
from pkreport.columns import present
from pkreport.layout.estimates import Estimates, fixed, freedom, significant
from pkreport.layout.marks import exact_text, number_axis
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Block, Cell, Column, Row, Table
from pkreport.model.plot import (
    Chart,
    Intervals,
    Key,
    Lines,
    Look,
    Mark,
    Plot,
    Points,
    Reference,
    Ribbon,
)
from pkreport.stats.mixed import Method
from pkreport.stats.qtc import QtcFit, fit_qtc
from pkreport.stats.summary import geomean, summarize
from pkreport.wording import count, listed

THRESHOLD = 10.0
"""The prolongation, in ms, that ICH E14 asks the upper limit to exclude."""
_BEYOND = "‡"
_PEAKS = (
    "Each dose stands at the geometric mean of its subjects' highest concentrations, "
    "among those matched to an ECG."
)
_FIT, _BINS = Look("#14568f"), Look(marker="circle", marker_color="#ffffff")
_RANDOM = {
    "unstructured": "a correlated random intercept and slope",
    "independent": "an independent random intercept and slope",
    "intercept": "a random intercept",
}
_DF = {
    "kenward_roger": "Kenward–Roger",
    "satterthwaite": "Satterthwaite",
    "containment": "containment",
}


@dataclass(frozen=True)
class Effect:
    facet: Facet
    fit: QtcFit
    notes: tuple[str, ...]
    """On the model, for every page."""

    @property
    def level(self) -> float:
        return self.facet.records.options.confidence / 100

    @property
    def name(self) -> str:
        return "ΔΔQTc" if self.fit.placebo else "ΔQTc"

    @property
    def unit(self) -> str:
        return self.facet.frame["conc_unit"].iloc[0]

    @property
    def concentration(self) -> str:
        return f"Concentration ({self.unit})" if self.unit else "Concentration"

    @property
    def mark(self) -> str:
        return UNSOUND if self.fit.troubles else ""


def fit_effect(facet: Facet) -> Effect:
    options, frame = facet.records.options, facet.frame
    rows = frame.assign(change=frame["y"], subject=frame["subject"].astype("str"))
    method: Method = "ML" if options.estimation == "ml" else "REML"
    fit = fit_qtc(
        rows.assign(time=frame["time"].cat.codes),
        random=options.random,
        df=options.df,
        method=method,
    )
    terms = (
        "treatment, concentration, time and baseline"
        if fit.placebo
        else "concentration and baseline"
    )
    meaning = (
        "ΔΔQTc is the change from baseline, less that on placebo."
        if fit.placebo
        else "ΔQTc is the change from baseline. There is no placebo to correct it by."
    )
    notes = (
        f"Linear mixed model of the change from baseline on {terms}, with {_RANDOM[fit.random]} "
        f"for each subject ({method}, {_DF[options.df]} degrees of freedom): "
        f"{count(len(fit.rows), 'ECG')} of {count(fit.model.subjects, 'subject')}. {meaning}",
        report_troubles(
            facet.records, "the QTc model", fit.troubles, "Set `random` to a simpler one"
        ),
    )
    return Effect(facet, fit, notes)


def effect_sheet(effect: Effect) -> Sheet:
    facet, options = effect.facet, effect.facet.records.options
    lines = list(_predictions(effect))
    crossing = Estimates()
    reached = effect.fit.reaches(THRESHOLD, effect.level) if effect.fit.model.converged else np.nan
    crossing.add(significant(3), concentration_at_limit=reached)
    blocks: list[Block] = [_prediction_table(effect, lines)]
    notes = [*effect.notes, _describe_crossing(effect, reached, crossing["concentration_at_limit"])]
    points = None
    if effect.fit.model.converged:
        chart, points = _chart(effect, lines)
        blocks.insert(0, chart)
        placebo = "of placebo and " if effect.fit.placebo else ""
        notes.append(
            f"Open points are the means {placebo}of each tenth of the ECGs on the drug, by "
            f"concentration, adjusted for the other terms, with {options.confidence:g}% CIs."
        )
    if any(line.beyond for line in lines):
        notes.append(f"{_BEYOND} Beyond the highest concentration that was observed.")
    return Sheet(
        facet.title(f"predicted {effect.name} against concentration"),
        blocks,
        pd.concat([*(line.numbers.results() for line in lines), crossing.results()]).fillna(
            {"group": "", "category": ""}
        ),
        points,
        [_PEAKS, *notes],
        cells=[line.cell for line in lines],
        facet=facet,
        label="Predictions",
    )


@dataclass(frozen=True)
class _Prediction:
    label: str
    series: str
    """Blank for a concentration that the user stated."""
    numbers: Estimates
    beyond: bool
    cell: Cell


def _predictions(effect: Effect) -> Iterator[_Prediction]:
    facet, frame = effect.facet, effect.facet.frame
    asked = []
    for series, rows in frame[frame["active"]].groupby("series"):
        peaks = rows.drop_duplicates(["subject", "period"])["peak"]
        group, numbers = facet.groups[series], Estimates(group=facet.groups[series].value)
        numbers.add(fixed(0), n=rows["subject"][rows["peak"] > 0].nunique())
        asked.append((group.label, series, numbers, geomean(peaks[peaks > 0]), rows))
    for at, text in zip(
        facet.records.options.at, exact_text(facet.records.options.at), strict=True
    ):
        asked.append(("Stated concentration", "", Estimates(category=f"at {text}"), at, frame))
    for label, series, numbers, at, rows in asked:
        found = effect.fit.predict(at, effect.level).iloc[0]
        numbers.add(significant(3), concentration=at)
        numbers.add(
            fixed(2), ddqtc=found["estimate"], ddqtc_low=found["low"], ddqtc_high=found["high"]
        )
        numbers.add(fixed(2), ddqtc_se=found["error"])
        numbers.add(freedom, df=found["df"])
        cell = facet.records.cell(label, rows.index.to_numpy())
        yield _Prediction(label, series, numbers, bool(found["beyond"]), cell)


def _prediction_table(effect: Effect, lines: list[_Prediction]) -> Table:
    columns = (
        Column("Treatment", "left"),
        Column("Subjects"),
        Column(effect.concentration),
        Column(f"{effect.name} (ms)"),
        Column(f"{100 * effect.level:g}% CI", "center"),
        Column(f"Upper limit under {THRESHOLD:g} ms", "center"),
    )
    rows = []
    for at, line in enumerate(lines):
        numbers, high = line.numbers, line.numbers.values["ddqtc_high"]
        marks = effect.mark + (_BEYOND if line.beyond else "")
        verdict = "NC" if np.isnan(high) else ("Yes" if high < THRESHOLD else "No") + marks
        values = (numbers["n"], numbers["concentration"], numbers["ddqtc"] + marks)
        rows.append(
            Row((line.label, *values, numbers.interval("ddqtc"), verdict), (None, *[at] * 5))
        )
    if over := [
        line for line in lines if line.series and line.numbers.values["ddqtc_high"] >= THRESHOLD
    ]:
        text = (
            f"The upper limit of {effect.name} is {THRESHOLD:g} ms or more on "
            f"{listed(line.label for line in over)}."
        )
        effect.facet.records.scope.find("Safety", text)
    return Table(columns, tuple(rows))


def _describe_crossing(effect: Effect, reached: float, text: str) -> str:
    if np.isnan(reached):
        return ""
    beyond = ", which is beyond the data" if reached > effect.fit.rows["conc"].max() else ""
    return (
        f"The upper limit reaches {THRESHOLD:g} ms at {f'{text} {effect.unit}'.rstrip()}{beyond}."
    )


def _chart(effect: Effect, lines: list[_Prediction]) -> tuple[Chart, pd.DataFrame]:
    facet, options, fit = effect.facet, effect.facet.records.options, effect.fit
    band = fit.predict(np.linspace(0, fit.rows["conc"].max(), 40), effect.level)
    band = band.assign(x=band["concentration"], y=band["estimate"], series="\tfit", line=0)
    bins = _deciles(effect).assign(series="\tbins")
    doses = pd.DataFrame(
        {
            "x": line.numbers.values["concentration"],
            "y": line.numbers.values["ddqtc"],
            "series": line.series,
            "about": line.label,
            "text": f"{effect.name}: {line.numbers['ddqtc']} ({line.numbers.interval('ddqtc')})",
            "cell": at,
        }
        for at, line in enumerate(lines)
        if line.series
    ).dropna()
    looks = {
        series: replace(facet.groups[series].look, marker_size=1.4) for series in doses["series"]
    }
    keys = [
        Key(f"Model, with its {options.confidence:g}% CI", _FIT, ("band", "line")),
        Key("Observed", _BINS),
    ]
    keys += [Key(facet.groups[series].label, look) for series, look in looks.items()]
    marks: tuple[Mark, ...] = (
        Ribbon(band[["x", "low", "high", "series"]].dropna()),
        Reference(THRESHOLD, label=f"{THRESHOLD:g} ms"),
        Reference(0),
        Lines(band[["x", "y", "series", "line"]].dropna()),
        Intervals(bins[["x", "low", "high", "series"]].dropna()),
        Points(bins[["x", "y", "series", "about", "text"]], "summary"),
        Points(doses, "summary"),
    )
    x = number_axis(options.x_axis, effect.concentration)
    y = number_axis(options.y_axis, f"{effect.name} (ms)")
    plot = Plot(x, y, marks, looks | {"\tfit": _FIT, "\tbins": _BINS})
    return Chart((plot,), tuple(keys), switch="none"), bins[["x", "y"]]


def _deciles(effect: Effect) -> pd.DataFrame:
    """Each bin's median concentration, and its mean adjusted change with an interval."""
    rows, adjusted = effect.fit.rows, effect.fit.fitted()["adjusted"]
    ranks = rows["conc"][rows["active"]].rank(method="min", pct=True)
    bins, names = pd.factorize(np.ceil(10 * ranks).reindex(rows.index, fill_value=0), sort=True)
    found = summarize(adjusted.to_numpy(), bins, len(names), confidence=effect.level).table
    means = map(fixed(1), found["mean"])
    return pd.DataFrame(
        {
            "x": rows["conc"].groupby(bins).median(),
            "y": found["mean"],
            "low": found["ci_low"],
            "high": found["ci_high"],
            "about": [f"Tenth {name:g}" if name else "Placebo" for name in names],
            "text": [f"n: {n:g}\nMean: {mean}" for n, mean in zip(found["n"], means, strict=True)],
        }
    ).dropna(subset="y")


def parameter_sheet(effect: Effect) -> Sheet:
    facet, fit = effect.facet, effect.fit
    labels = {
        "intercept": "Intercept (ms)",
        "active": "Treatment, against placebo (ms)",
        "slope": f"Slope (ms per {effect.unit or 'unit of concentration'})",
        "baseline": "Baseline, centred on its mean",
    }
    rows, results = [], []
    for term, found in fit.parameters(effect.level).iterrows():
        time = "" if term in labels else facet.frame["time"].cat.categories[int(term[5:-1])]
        stat, line = "time" if time else term, Estimates(timepoint=time)
        ends = {
            f"{stat}_se": found["error"],
            f"{stat}_low": found["low"],
            f"{stat}_high": found["high"],
        }
        line.add(significant(3), **{stat: found["estimate"]}, **ends)
        line.add(freedom, **{f"{stat}_df": found["df"]})
        values = (
            line[stat] + effect.mark,
            line[f"{stat}_se"],
            line[f"{stat}_df"],
            line.interval(stat),
        )
        rows.append(Row((f"Time: {time} (ms)" if time else labels[term], *values)))
        results.append(line.results())
    spreads = _spreads(fit)
    rows += [
        Row((_SPREADS[stat], spreads[stat] + effect.mark, "", "", "")) for stat in spreads.values
    ]
    names = ("Estimate", "SE", "df")
    columns = (
        Column("Term", "left"),
        *map(Column, names),
        Column(f"{100 * effect.level:g}% CI", "center"),
    )
    first = f"Times are against the first, {present(facet.frame['time'])[0]}."
    return Sheet(
        facet.title("parameters of the concentration–QTc model"),
        [Table(columns, tuple(rows))],
        pd.concat([*results, spreads.results().assign(timepoint="")]),
        notes=[*effect.notes, first if len(fit.model.terms) > len(labels) else ""],
        facet=facet,
        label="Parameters",
    )


_SPREADS = {
    "sd_intercept": "SD of the subjects' intercepts (ms)",
    "sd_slope": "SD of the subjects' slopes",
    "correlation": "Correlation of intercept and slope",
    "sd_residual": "SD of the residuals (ms)",
}


def _spreads(fit: QtcFit) -> Estimates:
    covariance, line = fit.model.random_covariance, Estimates()
    spreads = {f"sd_{term}": np.sqrt(covariance[term][term]) for term in covariance}
    if fit.random == "unstructured":
        product = spreads["sd_intercept"] * spreads["sd_slope"]
        spreads["correlation"] = covariance["slope"]["intercept"] / product if product else np.nan
    residual = np.sqrt(fit.model.residual_variances.get("residual", np.nan))
    line.add(significant(3), **spreads, sd_residual=residual)
    return line
