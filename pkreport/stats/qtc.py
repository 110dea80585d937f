"""The concentration-QTc model: its fit, and the effect that it predicts at a concentration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.mixed import DfMethod, Method, MixedModel, Trouble

Random = Literal["unstructured", "independent", "intercept"]

_SIMPLER: tuple[Random, ...] = ("unstructured", "independent", "intercept")
_WORDS = {
    "unstructured": "a correlated random intercept and slope",
    "independent": "an independent random intercept and slope",
    "intercept": "a random intercept alone",
}
NO_SLOPE = Trouble("inestimable", "The data cannot tell the drug's effect from the other terms.")


@dataclass(frozen=True)
class QtcFit:
    """`random` is the structure that was fitted, and `rows` the records that entered.

    With `placebo` a prediction is of ΔΔQTc, and without it of ΔQTc.
    """

    model: MixedModel
    random: Random
    df: DfMethod
    placebo: bool
    rows: pd.DataFrame
    troubles: tuple[Trouble, ...]

    def parameters(self, confidence: float = 0.90) -> pd.DataFrame:
        """As `MixedModel.estimate`, for `intercept`, `active`, `slope`, `baseline`, `time[t]`."""
        terms = self.model.terms
        each = pd.DataFrame(np.eye(len(terms)), terms, terms)
        return self.model.estimate(each, self.df, confidence)

    def predict(self, concentrations: ArrayLike, confidence: float = 0.90) -> pd.DataFrame:
        """As `MixedModel.estimate`, with each `concentration` and if it is `beyond` the data."""
        at = np.atleast_1d(np.asarray(concentrations, dtype=float))
        weights = pd.DataFrame({"active" if self.placebo else "intercept": 1.0, "slope": at})
        found = self.model.estimate(weights, self.df, confidence)
        found.loc[np.isnan(at), ["estimate", "error", "df", "low", "high"]] = np.nan
        return found.assign(concentration=at, beyond=at > self.rows["conc"].max())

    def reaches(self, limit: float = 10.0, confidence: float = 0.90) -> float:
        """The lowest concentration whose upper confidence limit is `limit` ms or more.

        It may lie beyond the data. It is NaN if there is none up to 1,000 times the highest.
        """
        from scipy.optimize import brentq

        highest = self.rows["conc"].max()
        grid = highest * np.r_[np.linspace(0, 1, 50), np.geomspace(1.1, 1000, 50)]
        over = (self.predict(grid, confidence)["high"] >= limit).to_numpy()
        if not over.any() or over[0]:
            return 0.0 if over[0] else np.nan
        first = int(over.argmax())

        def excess(concentration: float) -> float:
            return float(self.predict(concentration, confidence)["high"][0] - limit)

        return float(brentq(excess, grid[first - 1], grid[first], xtol=1e-9 * highest))

    def fitted(self) -> pd.DataFrame:
        """`MixedModel.fitted` on the index of `rows`, with `adjusted`: each change less the fixed
        effects that a prediction leaves out. Its means by decile belong over the predicted band."""
        found = self.model.fitted().set_axis(self.rows.index)
        effects = self.parameters()["estimate"]
        level = effects["active"] * self.rows["active"] if self.placebo else effects["intercept"]
        drug = level + effects["slope"] * self.rows["conc"]
        return found.assign(adjusted=self.rows["change"] - found["population"] + drug)


def fit_qtc(
    records: pd.DataFrame,
    *,
    random: Random = "unstructured",
    df: DfMethod = "kenward_roger",
    method: Method = "REML",
    centre: float | None = None,
) -> QtcFit:
    """change = intercept + active + slope · conc + time + (baseline − centre).

    Records have `subject`, `change`, `conc`, `active` (false on placebo), `time` and `baseline`;
    those that lack one are left out. The first `time` in sorted order is the reference level.
    `centre` is by default the mean of the subjects' baselines. Without placebo the model has
    neither `active` nor `time`. If it does not converge, the next simpler `random` is tried.
    """
    needed = ["subject", "active", "time", "conc", "baseline", "change"]
    rows = records.dropna(subset=needed).sort_values(needed).astype({"active": bool})
    placebo = bool((~rows["active"]).any())
    if centre is None:
        centre = rows[["subject", "baseline"]].drop_duplicates()["baseline"].mean()
    terms = {"intercept": np.ones(len(rows)), "active": rows["active"], "slope": rows["conc"]}
    terms["baseline"] = rows["baseline"] - centre
    if placebo:
        codes, times = pd.factorize(rows["time"], sort=True)
        labels = [f"{time:g}" if isinstance(time, float) else time for time in times]
        terms |= {f"time[{label}]": codes == code for code, label in enumerate(labels) if code}
    else:
        del terms["active"]
    design = pd.DataFrame({name: np.asarray(term, dtype=float) for name, term in terms.items()})

    for tried in _SIMPLER[_SIMPLER.index(random) :]:
        effects = design[["intercept"] if tried == "intercept" else ["intercept", "slope"]]
        model = MixedModel(
            rows["change"],
            design,
            rows["subject"],
            random=effects,
            correlated=tried == "unstructured",
            method=method,
        )
        if model.converged:
            break
    troubles = model.troubles
    if model.converged and tried != random:
        text = f"The model with {_WORDS[random]} did not converge; this one has {_WORDS[tried]}."
        troubles = (Trouble("not_converged", text), *troubles)
    drug = pd.DataFrame([{"slope": 1.0}, {"active" if placebo else "intercept": 1.0}])
    if not model.estimate(drug)["estimable"].all():
        troubles = (*troubles, NO_SLOPE)
    return QtcFit(model, tried, df, placebo, rows, troubles)
