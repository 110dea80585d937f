"""Dose proportionality by the power model: a plot of each parameter, and a table of them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.analysis.concentrations import dose_unit
from pkreport.analysis.facets import Facet
from pkreport.analysis.parameters import Modelled, describe_unfit
from pkreport.analysis.troubles import UNSOUND, report_troubles
from pkreport.columns import present
from pkreport.layout.estimates import Estimates, fixed, freedom
from pkreport.layout.marks import (
    exact_text,
    legend,
    number_axis,
    point_rows,
    series_looks,
    value_text,
)
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Column, Row, Table
from pkreport.model.plot import Chart, Corner, Key, Lines, Look, Plot, Points
from pkreport.stats.proportionality import Proportionality, assess_proportionality
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.exposures import is_exposure
from pkreport.trial.schemes import stated_dose, stated_unit
from pkreport.wording import listed

_PROPORTIONAL = Look("#8a929b", dash=(4, 3))
_PER_DOSE = "Per dose, highest / lowest"
_COLUMNS = (
    Column("Parameter", "left"),
    Column("Doses", "center"),
    Column("n"),
    Column("Estimate", span="Slope"),
    Column("90% CI", "center", "Slope"),
    Column("Acceptance range", "center", "Slope"),
    Column("Ratio", span=_PER_DOSE),
    Column("90% CI", "center", _PER_DOSE),
    Column("Proportional", "left"),
)


@dataclass(frozen=True)
class _Fitted:
    measure: Modelled
    rows: pd.DataFrame
    """Those with a dose and a value above zero."""
    fit: Proportionality
    numbers: Estimates
    notes: tuple[str, ...]


def proportionality_sheets(facet: Facet, measures: Sequence[Modelled]) -> Iterator[Sheet]:
    exposures = [one for one in measures if is_exposure(one.param)]
    known = any(map(is_exposure, present(facet.records.frame["param"])))
    chosen = exposures if known and not facet.records.options.params else measures
    fits = [(measure.heading, _fit(facet, measure)) for measure in chosen]
    fitted, unfitted = [one for _, one in fits if one], [name for name, one in fits if not one]
    if fitted:
        yield _table(facet, fitted, unfitted)
    elif unfitted:
        column, panel = facet.records.options.dose, f" for {facet.detail}" if facet.detail else ""
        facet.records.scope.warn(
            f"Dose proportionality is not fitted{panel}: no parameter has values at two doses of "
            f"{column}. Check `where` and `by`, name another column in `dose`, or remove `dose`."
        )
    yield from (_plot(facet, one) for one in fitted)


def _fit(facet: Facet, measure: Modelled) -> _Fitted | None:
    """Subjects are random where they take several doses by design. Else each enrolment is apart."""
    options, values = facet.records.options, measure.rows
    rows = values[(values["y"] > 0) & (values["dose"] > 0)]
    if rows["dose"].nunique() < 2:
        return None
    _doubt_shared_doses(facet, rows)
    scheme = study_design(facet.records.scope.data).scheme_of(present(rows["subject"]))
    apart = ["period", "dose"] if scheme == "parallel" else []
    records = rows[["dose"]].assign(
        subject=rows.groupby(["subject", *apart]).ngroup(), value=rows["y"]
    )
    fit = assess_proportionality(records, method="ML" if options.estimation == "ml" else "REML")
    low, high = fit.acceptance_range((options.limits[0] / 100, options.limits[1] / 100))
    ratio, ratio_low, ratio_high = fit.normalised_ratio()
    numbers = Estimates(param=measure.param, visit=measure.visit)
    numbers.add(fixed(3), slope=fit.slope, slope_low=fit.low, slope_high=fit.high)
    numbers.add(fixed(3), intercept=fit.intercept)
    numbers.add(fixed(0), n_fitted=fit.n)
    numbers.add(fixed(3), limit_low=low, limit_high=high)
    numbers.add(fixed(3), per_dose=ratio, per_dose_low=ratio_low, per_dose_high=ratio_high)
    numbers.add(freedom, df=fit.df)
    how = (
        f"with a random effect for each subject ({options.estimation.upper()}, Satterthwaite)"
        if fit.random_subject
        else "by least squares"
    )
    notes = (
        f"Power model: ln(value) = intercept + slope × ln(dose), {how}. "
        "A slope of 1 is proportional to dose.",
        describe_unfit(len(values) - len(rows), "with no dose or value above zero"),
        report_troubles(facet.records, measure.heading, fit.troubles, "Remove `dose`"),
    )
    return _Fitted(measure, rows, fit, numbers, notes)


def _table(facet: Facet, fitted: Sequence[_Fitted], unfitted: Sequence[str]) -> Sheet:
    # A half-life or a clearance is not meant to rise with the dose.
    exposures = {one.measure.param for one in fitted if is_exposure(one.measure.param)}
    rows = []
    for place, one in enumerate(fitted):
        numbers, doses = one.numbers, one.rows["dose"]
        lowest, highest = exact_text([doses.min(), doses.max()])
        values = (
            one.measure.heading,
            f"{lowest} to {highest} {_unit(facet, one.rows)}".rstrip(),
            numbers["n_fitted"],
            numbers["slope"] + (UNSOUND if one.fit.troubles else ""),
            numbers.interval("slope"),
            numbers.interval("limit"),
            numbers["per_dose"],
            numbers.interval("per_dose"),
            _conclusion(one) if one.measure.param in exposures or not exposures else "Not judged",
        )
        rows.append(Row(values, (None, None, *[place] * (len(values) - 2))))
    low, high = exact_text(facet.records.options.limits)
    criterion = (
        "The acceptance range holds the slopes for which exposure per dose at the highest dose is "
        f"{low}% to {high}% of that at the lowest. Proportional is Yes if the slope's CI lies "
        "inside it, No if it lies outside, and otherwise Inconclusive."
    )
    lacking = f"Not fitted, having fewer than two doses: {'; '.join(unfitted)}." if unfitted else ""
    return Sheet(
        facet.title("dose proportionality"),
        [Table(_COLUMNS, tuple(rows))],
        pd.concat(one.numbers.results() for one in fitted),
        notes=[*(note for one in fitted for note in one.notes), lacking, criterion],
        cells=[facet.records.cell(o.measure.heading, o.rows.index.to_numpy()) for o in fitted],
        facet=facet.noting_only(pd.concat(one.measure.rows for one in fitted)),
        label="Dose proportionality",
        key="proportionality",
    )


def _unit(facet: Facet, rows: pd.DataFrame) -> str:
    """That of the doses' column, else the one in which the groups' names give the same doses."""
    pairs = rows[["series", "dose"]].drop_duplicates().itertuples(index=False)
    named = [(facet.groups[series].label, dose) for series, dose in pairs]
    units = {stated_unit(name) for name, dose in named if stated_dose(name) == dose}
    return dose_unit(rows) or (units.pop() if len(units) == 1 else "")


def _conclusion(one: _Fitted) -> str:
    low, high = (one.numbers.values[stat] for stat in ("limit_low", "limit_high"))
    if low <= one.fit.low and one.fit.high <= high:
        return "Yes"
    return "No" if one.fit.high < low or high < one.fit.low else "Inconclusive"


def _plot(facet: Facet, one: _Fitted) -> Sheet:
    """On log-log axes, where the model is a straight line."""
    options, rows, measure = facet.records.options, one.rows, one.measure
    doses = np.array([rows["dose"].min(), rows["dose"].max()])
    fitted = np.exp(one.fit.intercept) * doses**one.fit.slope
    proportional = np.sqrt(fitted.prod() / doses.prod()) * doses
    lines = pd.DataFrame(
        {
            "x": [*doses, *doses],
            "y": [*proportional, *fitted],
            "series": ["\t1"] * 2 + ["\tfit"] * 2,
            "line": 0,
        }
    )
    about = [f"Dose {dose}" for dose in exact_text(rows["dose"])]
    samples = rows[["subject", "series", "y"]].assign(
        x=rows["dose"], about=about, text=value_text(rows)
    )
    looks = series_looks(facet) | {"\tfit": Look(), "\t1": _PROPORTIONAL}
    unit = _unit(facet, rows)
    x = number_axis(options.x_axis, f"Dose ({unit})" if unit else "Dose", scale="log")
    y = number_axis(options.y_axis, facet.names_with_units()[measure.param], scale="log")
    slope = one.numbers["slope"] + (UNSOUND if one.fit.troubles else "")
    marks = (
        Lines(lines.dropna()),
        Points(samples),
        Corner(f"Slope {slope} (90% CI {one.numbers.interval('slope')})"),
    )
    keys = (
        *legend(facet, looks, "marker"),
        Key("Power model", Look(), ("line",)),
        Key("Slope of 1", _PROPORTIONAL, ("line",)),
    )
    return Sheet(
        ", ".join(filter(None, (f"{measure.heading}: dose proportionality", facet.detail))),
        [Chart((Plot(x, y, marks, looks),), keys, switch="none")],
        points=point_rows(facet, rows, rows["dose"]),
        notes=one.notes,
        facet=facet.noting_only(measure.rows),
        label=f"{measure.heading} against dose",
        key=f"dose {measure.param} {measure.visit}",
    )


def _doubt_shared_doses(facet: Facet, rows: pd.DataFrame) -> None:
    """Two arms with one dose, such as fed and fasted, differ in more than the dose."""
    pairs = rows[["series", "dose"]].drop_duplicates()
    steady = pairs.drop_duplicates("series", keep=False)
    if facet.records.options.group is None and steady["dose"].duplicated().any():
        alike = steady["series"][steady["dose"].duplicated(keep=False)].sort_values()
        doubt(
            facet.records.dataset,
            facet.records.options.dose,
            "dose proportionality",
            reading="The power model pools groups that differ in more than the dose.",
            evidence=f"{listed(facet.groups[series].label for series in alike)} share a dose.",
            otherwise="Leave one out with `where`",
        )
