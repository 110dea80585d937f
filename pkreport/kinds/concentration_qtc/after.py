"""How well the model fits: its residuals against everything that they should not depend on."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import present
from pkreport.kinds.concentration_qtc.clouds import (
    LINE,
    SMOOTH,
    cloud,
    curve,
    group_keys,
    group_looks,
)
from pkreport.kinds.concentration_qtc.effect import Effect
from pkreport.layout.marks import jitter, positions
from pkreport.layout.sheet import Sheet
from pkreport.model.plot import Chart, Key, NumberAxis, Plot, Reference, Slot, SlotAxis
from pkreport.stats.smoothing import smooth


def fit_checks(effect: Effect) -> Sheet:
    from scipy.special import ndtri

    facet, looks = effect.facet, group_looks(effect.facet)
    fitted = effect.fit.fitted()
    rows = facet.frame.loc[fitted.index]
    standard = fitted["standardised"]
    y = NumberAxis("Standardised residual")

    def along(label: str, x: pd.Series, title: str) -> Plot:
        marks = (Reference(0), cloud(rows, x, standard), curve(*smooth(x, standard), SMOOTH))
        return Plot(NumberAxis(label), y, marks, looks, title=title)

    def among(column: str, labels: list[str], title: str) -> Plot:
        x = positions(rows[column], present(rows[column])) + 0.6 * jitter(rows, [column])
        slots = SlotAxis(tuple(Slot(place, label) for place, label in enumerate(labels, 1)))
        return Plot(slots, y, (Reference(0), cloud(rows, x, standard)), looks, title=title)

    def equal(x: pd.Series, values: pd.Series, labels: tuple[str, str], title: str) -> Plot:
        ends = np.array([x.min(), x.max()])
        marks = (cloud(rows, x, values), curve(ends, ends, LINE))
        return Plot(NumberAxis(labels[0]), NumberAxis(labels[1]), marks, looks, title=title)

    quantiles = ndtri((standard.rank(method="first") - 0.5) / len(standard))
    groups = [facet.groups[series].short for series in present(rows["series"])]
    plots = (
        equal(fitted["subject"], rows["y"], ("Fitted ΔQTc (ms)", "Observed ΔQTc (ms)"), "Fit"),
        equal(quantiles, standard, ("Normal quantile", y.label), "Normality"),
        along(effect.concentration, rows["conc"], "By concentration"),
        along("Baseline QTc (ms)", rows["baseline"], "By baseline"),
        among("time", present(rows["time"]), "By time"),
        among("series", groups, "By treatment"),
    )
    lines = (Key("Equality", looks[LINE], ("line",)), Key("Smoother", looks[SMOOTH], ("line",)))
    note = "Fitted values include each subject's own effects. Residuals are divided by their SD."
    return Sheet(
        facet.title("checks of the fitted model"),
        [Chart(plots, (*group_keys(facet), *lines), columns=3, switch="none")],
        notes=[note, *effect.notes],
        facet=facet,
        label="Checks of the fit",
    )
