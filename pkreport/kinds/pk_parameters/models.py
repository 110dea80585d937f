"""Dose proportionality, and what it shares with the ratios."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pkreport.analysis.concentrations import dose_unit
from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.layout.marks import (
    exact_text,
    legend,
    number_axis,
    point_rows,
    series_looks,
    value_text,
)
from pkreport.model.plot import Chart, Corner, Key, Lines, Look, Plot, Points
from pkreport.stats.models import Line, fit_power_model
from pkreport.trial.doubts import doubt
from pkreport.wording import count, listed

CONFIDENCE = 0.90
_PROPORTIONAL = Look("#8a929b", dash=(4, 3))


class Modelled(NamedTuple):
    """The rows of one parameter at one visit."""

    param: str
    visit: str
    heading: str
    rows: pd.DataFrame


def describe_unfit(number: int, why: str) -> str:
    return f"Left out of the model, {why}: {count(number, 'value')}." if number else ""


def as_results(values: Mapping[str, float], formats: Formats, **keys: str) -> pd.DataFrame:
    texts = [formats.text(stat, [value])[0] for stat, value in values.items()]
    return pd.DataFrame(
        {**keys, "stat": list(values), "value": list(values.values()), "text": texts}
    )


def fit_doses(
    facet: Facet, rows: pd.DataFrame, formats: Formats, label: str
) -> tuple[Chart, pd.DataFrame, pd.DataFrame, str]:
    """The chart on log-log axes, its results and points, and the footnote on the model."""
    options = facet.records.options
    line = _fit(facet, rows)
    values = {"slope": line.slope, "slope_low": line.slope_low, "slope_high": line.slope_high}
    results = as_results({**values, "intercept": line.intercept, "n_fitted": line.n}, formats)
    slope, low, high = results["text"][:3]

    doses = np.array([rows["dose"].min(), rows["dose"].max()])
    fitted = np.exp(line.intercept) * doses**line.slope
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
    unit = dose_unit(rows)
    x = number_axis(options.x_axis, f"Dose ({unit})" if unit else "Dose", scale="log")
    y = number_axis(options.y_axis, label, scale="log")
    marks = (
        Lines(lines.dropna()),
        Points(samples),
        Corner(f"Slope {slope} (90% CI {low} to {high})"),
    )
    keys = (Key("Power model", Look(), ("line",)), Key("Slope of 1", _PROPORTIONAL, ("line",)))
    chart = Chart(
        (Plot(x, y, marks, looks),), (*legend(facet, looks, "marker"), *keys), switch="none"
    )
    effects = ", with a fixed effect for each subject" if line.within_subject else ""
    note = (
        f"Power model: ln(value) = intercept + slope × ln(dose), by least squares{effects}. "
        "A slope of 1 is proportional to dose."
    )
    return chart, results, point_rows(facet, rows, rows["dose"]), note


def _fit(facet: Facet, rows: pd.DataFrame) -> Line:
    """Within subjects where they take several doses by design. Else each enrolment counts once."""
    _doubt_shared_doses(facet, rows)
    several = rows.groupby("subject")["dose"].transform("nunique") > 1
    if is_within_subject(facet.records, rows) and several.any():
        rows = rows[rows["subject"].duplicated(keep=False)]
        return fit_power_model(rows["dose"], rows["y"], CONFIDENCE, rows["subject"].to_numpy())
    enrolments = rows.groupby(["subject", "period", "dose"]).ngroup().to_numpy()
    return fit_power_model(rows["dose"], rows["y"], CONFIDENCE, enrolments)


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
