"""Dose proportionality and ratios of geometric means, for one parameter at one visit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pkreport.analysis.concentrations import dose_unit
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
from pkreport.stats.models import compare_geomeans, fit_power_model

CONFIDENCE = 0.90
_PROPORTIONAL = Look("#8a929b", dash=(4, 3))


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
    line = fit_power_model(rows["dose"], rows["y"], CONFIDENCE, rows["subject"].to_numpy())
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


def compare_with(rows: pd.DataFrame, reference: str) -> tuple[pd.DataFrame, str]:
    """Each other series' ratio to the reference, and the footnote on the model."""

    def fit(period: np.ndarray | None) -> pd.DataFrame:
        series, subjects = rows["series"].to_numpy(), rows["subject"].to_numpy()
        return compare_geomeans(
            rows["y"], series, reference, subject=subjects, period=period, confidence=CONFIDENCE
        )

    periods = rows["period"].nunique() > 1
    ratios = fit(rows["period"].to_numpy() if periods else None)
    effects = "fixed subject, period and treatment effects"
    if not ratios["within_subject"].any():
        effects = "treatment as the only effect"
    elif not periods or ratios["ratio"].isna().all():
        ratios = fit(None)
        effects = "fixed subject and treatment effects; period cannot be told from treatment"
    return (
        ratios,
        f"Ratios and 90% CIs are from an analysis of variance of the logs, with {effects}.",
    )
