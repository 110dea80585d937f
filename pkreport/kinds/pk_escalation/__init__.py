"""Exposure against dose and a stated limit, with what to expect at the next doses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.concentrations import dose_unit
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.parameters import Modelled, describe_unfit, modelled, select_parameters
from pkreport.analysis.scope import Scope
from pkreport.config.base import Column as ColumnOption
from pkreport.config.base import Many
from pkreport.config.figure import ChartOptions, Confidence, ValueOptions
from pkreport.errors import suggest
from pkreport.kinds.pk_escalation.left_out import (
    describe_absent,
    describe_excluded,
    find_beyond,
    report_beyond,
    whose,
)
from pkreport.layout.estimates import Estimates, fixed
from pkreport.layout.marks import (
    exact_text,
    legend,
    number_axis,
    point_rows,
    series_looks,
    value_text,
)
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Column, Row, Table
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
from pkreport.stats.escalation import Scaling, chance_above, predict_exposure
from pkreport.stats.rounding import format_significant
from pkreport.stats.summary import geomean
from pkreport.trial.exposures import is_exposure
from pkreport.trial.parameters import NAMING
from pkreport.trial.results import param_codes
from pkreport.trial.supplied import dose_column
from pkreport.wording import count

Positive = Annotated[float, Field(gt=0)]

_MODELS: dict[Scaling, str] = {"power": "Power model", "proportional": "In proportion"}
_BY: dict[Scaling, str] = {"power": "by the power model", "proportional": "in proportion to dose"}
_MODEL = Look("#5c6670", "diamond")
_BEYOND = Key(
    "Left out, yet above the limit", Look("#b3200b", "triangle-up", marker_size=1.3), ("hollow",)
)
_PLACE = ["panel", "param", "visit"]


class Options(ValueOptions, ChartOptions, Confidence):
    unused = ("drop_after_blq", "pools")

    dose: ColumnOption | None = None
    """The column of doses: by default DOSEA."""
    next_doses: Many[Positive] = ()
    """The doses to predict, in that column's unit. By default twice the highest."""
    exposure_limits: dict[str, Positive] = Field(default_factory=dict)
    """For each parameter, the exposure that is not to be passed, in the parameter's own unit.
    Such a parameter is shown even if `params` does not name it."""
    confidence: float = Field(90, ge=50, lt=100)
    """The level of the intervals, in percent."""


@dataclass(frozen=True)
class _Exposure:
    """One parameter at one visit. `records` has the `subject`, `dose` and `value` of `rows`."""

    facet: Facet
    measure: Modelled
    rows: pd.DataFrame
    records: pd.DataFrame
    next_doses: np.ndarray
    limit: float | None
    beyond: pd.DataFrame
    """Its rows of `find_beyond`."""

    @property
    def name(self) -> str:
        return whose(self.facet) + self.measure.heading

    @property
    def limit_text(self) -> str:
        return f"its limit of {exact_text([self.limit or np.nan])[0]}"

    def dose_text(self, dose: float) -> str:
        return f"{exact_text([dose])[0]} {dose_unit(self.rows)}".rstrip()

    def predict(self, scaling: Scaling, doses: np.ndarray) -> pd.DataFrame:
        level = self.facet.records.options.confidence / 100
        predicted = predict_exposure(self.records, doses, scaling, level).assign(x=doses)
        top = self.records[self.records["dose"] == self.records["dose"].max()]
        if scaling == "proportional" and len(top) == 1:  # A sentinel gives no interval.
            predicted["geomean"] = doses * top["value"].item() / top["dose"].item()
        return predicted


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    column = options.dose or dose_column(scope.dataset()) or NAMING["dose"][0]
    held = param_codes(scope.dataset()).categories
    limited = [param for param in options.exposure_limits if param in held]
    params = tuple(dict.fromkeys([*options.params, *limited])) if options.params else ()
    records = select_parameters(scope, dose=column, params=params)
    beyond = find_beyond(scope, column, {one: options.exposure_limits[one] for one in limited})
    scope.notes += [*describe_excluded(records), *describe_absent(records)]
    shown = set()
    for facet in split_facets(records, by_param=False):
        for measure in modelled(facet):
            rows = measure.rows[(measure.rows["y"] > 0) & (measure.rows["dose"] > 0)]
            if len(rows) and (options.params or is_exposure(measure.param)):
                values = rows[["subject", "dose"]].assign(value=rows["y"])
                doses = np.unique(options.next_doses or 2 * rows["dose"].max())
                limit = options.exposure_limits.get(measure.param)
                own = (beyond[_PLACE] == [facet.panel, measure.param, measure.visit]).all(axis=1)
                one = _Exposure(facet, measure, rows, values, doses, limit, beyond[own])
                report_beyond(scope, one.beyond)
                beyond = beyond[~own]
                shown.add(measure.param)
                yield _sheet(one, options)
    report_beyond(scope, beyond)
    for param in (param for param in options.exposure_limits if param not in shown):
        message = f"{param} is not among the parameters{suggest(param, held)}"
        if param not in held and not (shown and options.requires):
            raise scope.error("exposure_limits", message)
        scope.warn(
            f"Nothing is held against the limit of {param}, as no value of it is summarised. "
            "Check `exposure_limits` and `where`."
        )


def _figures(value: float) -> str:
    return format_significant([value], 3)[0]


def _sheet(one: _Exposure, options: Options) -> Sheet:
    facet, measure, several = one.facet, one.measure, one.rows["dose"].nunique() > 1
    if (one.rows.groupby("dose")["series"].nunique() > 1).any() and options.group is None:
        facet.records.scope.warn(
            "Treatments with one dose are pooled, though they may differ in more than the dose. "
            "Select those to compare with `where`, or keep them pooled with `group: none`."
        )
    scalings: list[Scaling] = ["power", "proportional"] if several else ["proportional"]
    observed = list(_observed(one))
    predicted = [found for scaling in scalings for found in _predicted(one, scaling)]
    _find_predicted(one, scalings)
    level = f"{options.confidence:g}%"
    notes = [
        "Above the limit: the subjects observed above it, or the percentage of further subjects "
        "predicted to be. The upper end is that of the range or of the PI."
        if one.limit
        else "",
        f"Above the limit, yet in no mean or prediction: {count(len(one.beyond), 'value')}."
        if len(one.beyond)
        else "",
        "The power model is ln(value) = intercept + slope × ln(dose)." if several else "",
        "In proportion means that the values at the highest dose are scaled by the dose.",
        f"The {level} CI is of the geometric mean, and the {level} prediction interval (PI) is for "
        "one further subject. Neither allows for kinetics that change above the doses given.",
        ""
        if options.next_doses
        else "No next dose was stated, so twice the highest shown is predicted.",
        "" if one.limit else "No limit of exposure is stated.",
        describe_unfit(len(measure.rows) - len(one.rows), "with no dose or value above zero"),
    ]
    return Sheet(
        ", ".join(filter(None, (f"{measure.heading}: exposure at the next dose", facet.detail))),
        [_chart(one, scalings[0], options), _table(one, observed, predicted, level)],
        pd.concat(numbers.results() for _, numbers in (*observed, *_left_out(one), *predicted)),
        point_rows(facet, one.rows, one.rows["dose"]),
        notes,
        cells=[
            facet.records.cell(f"{measure.heading}, {one.dose_text(dose)}", rows.index.to_numpy())
            for dose, rows in one.rows.groupby("dose")
        ],
        facet=facet.noting_only(measure.rows),
        label=measure.heading,
        key=f"{measure.param} {measure.visit}",
    )


Line = tuple[tuple[str, str], Estimates]
"""A row of the table: its dose and basis in words, and its numbers."""


def _observed(one: _Exposure) -> Iterator[Line]:
    for dose, values in one.records.groupby("dose")["value"]:
        keys = {"param": one.measure.param, "visit": one.measure.visit}
        numbers = Estimates(**keys, group=one.dose_text(dose), category="observed")
        numbers.add(fixed(0), n=len(values))
        numbers.add(_figures, geomean=geomean(values), min=values.min(), max=values.max())
        if one.limit:
            numbers.add(fixed(0), percent_of_limit=100 * values.max() / one.limit)
            numbers.add(fixed(0), n_above=(values > one.limit).sum())
            if values.max() > one.limit:
                share = f"{numbers['n_above']} of {count(len(values), 'subject')}"
                text = f"{one.name} passed {one.limit_text} at {one.dose_text(dose)}, in {share}."
                one.facet.records.scope.find("Safety", text)
        yield (one.dose_text(dose), "Observed"), numbers


def _left_out(one: _Exposure) -> Iterator[Line]:
    for dose, values in one.beyond.groupby("dose")["y"]:
        keys = {"param": one.measure.param, "visit": one.measure.visit}
        numbers = Estimates(**keys, group=one.dose_text(dose), category="excluded")
        numbers.add(_figures, min=values.min(), max=values.max())
        numbers.add(fixed(0), percent_of_limit=100 * values.max() / one.limit, n_above=len(values))
        yield (one.dose_text(dose), "Left out"), numbers


def _find_predicted(one: _Exposure, scalings: list[Scaling]) -> None:
    """The lowest next doses at which a mean and an interval pass the limit, by either method."""
    if not one.limit:
        return
    predicted = pd.concat(one.predict(how, one.next_doses).assign(how=how) for how in scalings)
    for stat, verb, what in (
        ("geomean", "is predicted to", "geometric mean"),
        ("pi_high", "may", "prediction interval"),
    ):
        above = predicted[(predicted[stat] / one.limit).round(9) > 1]
        if len(above):
            worst = above.sort_values(["x", stat], ascending=[True, False]).iloc[0]
            one.facet.records.scope.find(
                "PK",
                f"{one.name} {verb} pass {one.limit_text} at {one.dose_text(worst['x'])}: "
                f"{_BY[worst['how']]}, the {what} reaches {_figures(worst[stat])}.",
            )
            predicted = predicted[predicted["x"] < worst["x"]]


def _predicted(one: _Exposure, scaling: Scaling) -> Iterator[Line]:
    predicted = one.predict(scaling, one.next_doses)
    predicted["chance"] = 100 * chance_above(predicted, one.limit or np.nan)
    for row in predicted.itertuples():
        keys = {"param": one.measure.param, "visit": one.measure.visit}
        numbers = Estimates(**keys, group=one.dose_text(row.x), category=scaling)
        numbers.add(_figures, geomean=row.geomean, geo_ci_low=row.ci_low, geo_ci_high=row.ci_high)
        numbers.add(_figures, pi_low=row.pi_low, pi_high=row.pi_high)
        if one.limit:
            numbers.add(fixed(0), percent_of_limit=100 * row.pi_high / one.limit)
            numbers.add(fixed(1), percent_above=row.chance)
        yield (one.dose_text(row.x), _MODELS[scaling]), numbers


def _table(one: _Exposure, observed: list[Line], predicted: list[Line], level: str) -> Table:
    columns = [Column("Dose", "left"), Column("Basis", "left"), Column("n"), Column("GeoMean")]
    columns += [Column(f"{level} CI", "center"), Column(f"Range, or {level} PI", "center")]
    if one.limit:
        columns += [Column("Upper end, % of limit"), Column("Above the limit", "center")]
    rows = []
    for cell, (names, found) in enumerate(observed):
        values = [found["n"], found["geomean"], "", f"{found['min']} to {found['max']}"]
        if one.limit:
            values += [found["percent_of_limit"], f"{found['n_above']} of {found['n']}"]
        rows.append(Row((*names, *values), (None, None, *[cell] * len(values))))
    for names, found in _left_out(one):
        span = " to ".join(dict.fromkeys((found["min"], found["max"])))
        values = [span, found["percent_of_limit"], found["n_above"]]
        rows.append(Row((*names, "", "", "", *values)))
    for names, found in predicted:
        values = ["", found["geomean"], found.interval("geo_ci"), found.interval("pi")]
        if one.limit:
            chance = found.values["percent_above"]
            odds = "<0.1" if chance < 0.1 else ">99.9" if chance > 99.9 else found["percent_above"]
            values += [found["percent_of_limit"], odds if np.isnan(chance) else f"{odds}%"]
        rows.append(Row((*names, *values)))
    return Table(tuple(columns), tuple(rows), stub=2)


def _chart(one: _Exposure, scaling: Scaling, options: Options) -> Chart:
    rows, facet = one.rows, one.facet
    doses = np.unique([*rows["dose"], *one.beyond["dose"], *one.next_doses])
    band = one.predict(scaling, np.geomspace(doses[0], doses[-1], 30)).dropna().assign(series="\t")
    ahead = one.predict(scaling, one.next_doses).dropna().assign(series="\t")
    ahead = ahead.assign(y=ahead["geomean"], low=ahead["pi_low"], high=ahead["pi_high"])
    samples = rows[["subject", "series", "y"]].assign(
        x=rows["dose"], about=rows["dose"].map(one.dose_text), text=value_text(rows)
    )
    marks: list[Mark] = [
        Ribbon(band[["x", "series"]].assign(low=band["pi_low"], high=band["pi_high"])),
        Lines(band[["x", "series"]].assign(y=band["geomean"], line=0)),
        Points(samples),
        Intervals(ahead[["x", "low", "high", "series"]]),
        Points(ahead[["x", "y", "series"]], "summary"),
    ]
    if one.limit:
        marks.append(Reference(one.limit, label=f"Limit {exact_text([one.limit])[0]}"))
    if len(beyond := one.beyond):
        points = beyond[["subject", "y"]].assign(x=beyond["dose"], series="\tbeyond")
        points = points.assign(about=beyond["why"], text=value_text(beyond))
        marks.append(Points(points, "flag", hollow=True))
    unit, looks = dose_unit(rows), series_looks(facet) | {"\t": _MODEL, "\tbeyond": _BEYOND.look}
    x = number_axis(
        options.x_axis,
        f"Dose ({unit})" if unit else "Dose",
        scale="log",
        ticks=tuple(doses) if len(doses) <= 12 else (),
    )
    name = facet.names_with_units()[one.measure.param]
    y = number_axis(options.y_axis, name, scale="log", include=(one.limit,) if one.limit else ())
    keys = (
        *legend(facet, looks, "marker"),
        Key(f"{_MODELS[scaling]}, {options.confidence:g}% PI", _MODEL, ("band", "line")),
        Key("Predicted", _MODEL),
        *([_BEYOND] if len(beyond) else []),
    )
    return Chart((Plot(x, y, tuple(marks), looks),), keys, switch="none")


KIND = Kind(Options, build, "Exposure at the next dose", "Pharmacokinetics", reveals_arm=True)
