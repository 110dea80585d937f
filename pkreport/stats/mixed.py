"""The linear mixed model behind comparisons, dose proportionality and concentration-QTc."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.likelihood import Blocks, Optimum, maximise

Method = Literal["REML", "ML"]
DfMethod = Literal["containment", "satterthwaite", "kenward_roger", "within"]

_NEGLIGIBLE = 1e-4
"""A standard deviation below this share of the response's is zero, as in R's lme4."""


@dataclass(frozen=True)
class Trouble:
    """Why a result is missing or needs care. `text` is a sentence for the page."""

    kind: Literal["not_converged", "boundary", "inestimable"]
    text: str


NOT_CONVERGED = Trouble("not_converged", "The model did not converge, so it gives no estimate.")
TOO_FEW = Trouble("inestimable", "The data leave no variation from which to estimate the error.")
NOT_SEPARABLE = Trouble("boundary", "The data cannot tell the model's variances apart.")


class MixedModel:
    """y = Xβ + Zb + e, fitted when made. Each subject has a b, and subjects are independent.

    `fixed` is X, with its own column for an intercept; it may be singular. `random` is Z, and by
    default an intercept. The effects in b have any covariance, or none if not `correlated`. Each
    of the `residual_groups` has a residual variance of its own. No value may be missing.

    FDA's model for replicate designs has a column of `random` for each treatment, and the
    treatments as `residual_groups`.

    A model that fails raises nothing: `troubles` says what happened, and its numbers are NaN.

    >>> y, subject = [1.0, 2, 3, 6, 8, 10], [1, 1, 2, 2, 3, 3]
    >>> model = MixedModel(y, pd.DataFrame({"mean": 1.0, "second": [0, 1] * 3}), subject)
    >>> model.estimate({"second": 1}).loc[0, ["estimate", "error", "df"]].round(4).tolist()
    [2.0, 0.5774, 2.0]
    """

    def __init__(
        self,
        y: ArrayLike,
        fixed: pd.DataFrame,
        subject: ArrayLike,
        *,
        random: pd.DataFrame | None = None,
        correlated: bool = True,
        residual_groups: ArrayLike | None = None,
        method: Method = "REML",
    ) -> None:
        self._y, self.method, self.terms = np.asarray(y, dtype=float), method, fixed.columns
        rows = len(self._y)
        random = pd.DataFrame({"intercept": np.ones(rows)}) if random is None else random
        self._effects = random.columns
        self._x, self._x_scale = _standardise(fixed.to_numpy(dtype=float))
        self._z, self._z_scale = _standardise(random.to_numpy(dtype=float))
        if not all(np.isfinite(part).all() for part in (self._y, self._x, self._z)):
            raise ValueError("A mixed model takes no missing or infinite value.")
        self._subject, subjects = pd.factorize(np.asarray(subject), sort=True)
        self._place = pd.Series(self._subject).groupby(self._subject).cumcount().to_numpy()
        self.rows, self.subjects = rows, len(subjects)
        groups = np.full(rows, "residual") if residual_groups is None else residual_groups
        self._group, self._groups = pd.factorize(np.asarray(groups), sort=True)
        effects = range(len(self._effects))
        self._pairs = [(i, j) for i in effects for j in effects if i == j or (correlated and j < i)]
        self._kept = _independent_columns(self._x)
        self._residuals: list[int] = []
        self._y_scale = np.nan
        self._best: Optimum | None = None
        self.troubles = self._fit()

    @property
    def converged(self) -> bool:
        return self._best is not None

    def _pad(self, values: np.ndarray) -> np.ndarray:
        padded = np.zeros((self.subjects, self._place.max() + 1, *values.shape[1:]))
        padded[self._subject, self._place] = values
        return padded

    def _fit(self) -> tuple[Trouble, ...]:
        x = self._x[:, self._kept]
        if self.rows <= x.shape[1] or self.subjects < 2:
            return (TOO_FEW,)
        self._y_scale = np.std(self._y - x @ np.linalg.lstsq(x, self._y)[0])
        if self._y_scale <= 1e-10 * np.abs(self._y).max():
            return (TOO_FEW,)
        real = self._pad(np.ones(self.rows)) > 0
        blocks = Blocks(self._pad(self._y / self._y_scale), self._pad(x), self._parts(), real)
        start = [0.6 if i == j else 0.1 for i, j in self._pairs] + [0.6] * len(self._residuals)
        try:
            best = maximise(blocks, self._forms(), np.array(start), self.method == "REML")
        except np.linalg.LinAlgError:
            return (NOT_CONVERGED,)
        if not best.converged:
            return (NOT_CONVERGED,)
        self._best = best
        return self._find_boundaries(best)

    def _parts(self) -> np.ndarray:
        """Each Vₖ. A residual variance that the random effects already stand for is left to them.

        So it is with a treatment that no subject took twice.
        """
        z = self._pad(self._z)
        outer = [z[:, :, None, i] * z[:, None, :, j] for i, j in self._pairs]
        parts = [
            part if i == j else part + part.transpose(0, 2, 1)
            for part, (i, j) in zip(outer, self._pairs, strict=True)
        ]
        groups = range(len(self._groups))
        parts += [np.eye(z.shape[1]) * self._pad(self._group == g)[:, :, None] for g in groups]
        needed = _independent_columns(np.reshape(parts, (len(parts), -1)).T)
        self._residuals = [group for group in groups if len(outer) + group in needed]
        return np.array(parts[: len(outer)] + [parts[len(outer) + g] for g in self._residuals])

    def _forms(self) -> np.ndarray:
        """θ from φ: the random effects' covariance is LL′, and a residual variance is a square."""
        size = len(self._pairs) + len(self._residuals)
        forms = np.zeros((size, size, size))
        place = {pair: k for k, pair in enumerate(self._pairs)}
        for (i, j), k in place.items():
            for column in range(j + 1):
                if (i, column) in place and (j, column) in place:
                    forms[k, place[i, column], place[j, column]] = 1
        for k in range(len(self._pairs), size):
            forms[k, k, k] = 1
        return (forms + forms.transpose(0, 2, 1)) / 2

    def _find_boundaries(self, best: Optimum) -> tuple[Trouble, ...]:
        found = []
        for k, (i, j) in enumerate(self._pairs):
            if i == j and best.theta[k] < _NEGLIGIBLE**2:
                found.append(
                    f"The variance between subjects ({self._effects[i]}) is estimated as 0."
                )
            elif i == j and abs(best.phi[k]) < _NEGLIGIBLE and not found:
                found.append("The correlation of the subjects' effects is estimated as 1 or −1.")
        if (np.abs(best.phi[len(self._pairs) :]) < _NEGLIGIBLE).any():
            found.append("A variance within subjects is estimated as 0.")
        troubles = tuple(Trouble("boundary", text) for text in found)
        information = _standardise_square(best.point.expected)
        separable = np.linalg.eigvalsh(information)[0] > 1e-9
        return troubles if separable else (*troubles, NOT_SEPARABLE)

    @property
    def deviance(self) -> float:
        """−2 times the log-likelihood, restricted under REML, with its constant as SAS has it."""
        if self._best is None:
            return np.nan
        scales = self.rows * np.log(self._y_scale)
        if self.method == "REML":
            scales += np.log(self._x_scale[self._kept] / self._y_scale).sum()
        return float(self._best.point.deviance + 2 * scales)

    @property
    def random_covariance(self) -> pd.DataFrame:
        """The covariance of a subject's effects, in the units of the columns of `random`."""
        matrix = np.full((len(self._effects),) * 2, np.nan if self._best is None else 0.0)
        if self._best:
            for k, (i, j) in enumerate(self._pairs):
                matrix[i, j] = matrix[j, i] = self._best.theta[k]
        scale = self._y_scale / self._z_scale
        return pd.DataFrame(matrix * np.outer(scale, scale), self._effects, self._effects)

    @property
    def residual_variances(self) -> pd.Series:
        """By residual group. NaN for one that cannot be told from the variance between subjects."""
        variances = np.full(len(self._groups), np.nan)
        if self._best:
            variances[self._residuals] = self._best.theta[len(self._pairs) :] * self._y_scale**2
        return pd.Series(variances, self._groups)

    def fitted(self) -> pd.DataFrame:
        """For each row, the fit of the `population` and of its `subject`, and the latter's
        `residual`, also `standardised` by the residual standard deviation."""
        population = subject = np.full(self.rows, np.nan)
        if self._best:
            point = self._best.point
            population = self._x[:, self._kept] @ point.beta * self._y_scale
            weighted = point.weighted[self._subject, self._place] / self._y_scale
            subject = self._y - weighted * self.residual_variances.fillna(0).to_numpy()[self._group]
        residual = self._y - subject
        spread = np.sqrt(self.residual_variances.to_numpy())[self._group]
        columns = {"population": population, "subject": subject, "residual": residual}
        return pd.DataFrame({**columns, "standardised": residual / spread})

    def estimate(
        self,
        contrasts: Mapping[str, float] | pd.DataFrame,
        df: DfMethod = "satterthwaite",
        confidence: float = 0.90,
    ) -> pd.DataFrame:
        """Sums of fixed effects: one, or one for each row of a frame of weights by term.

        The columns are `estimate`, `error`, `df`, `low`, `high` and `estimable`. The numbers of a
        sum that the design cannot give are NaN.

        `satterthwaite` uses the observed information. `kenward_roger` uses the expected, as R's
        pbkrtest does, and widens the error. `containment` is what remains with subjects as fixed
        effects, or for a contrast between subjects what they add. `within` is nlme's: the rows,
        less the subjects, less the fixed effects besides the intercept.
        """
        asked = contrasts if isinstance(contrasts, pd.DataFrame) else pd.DataFrame([contrasts])
        if unknown := set(asked) - set(self.terms):
            raise ValueError(f"The model has no term {sorted(unknown)}.")
        if df == "kenward_roger" and self.method != "REML":
            raise ValueError("Kenward and Roger's method needs a REML fit.")
        weights = asked.reindex(columns=self.terms).fillna(0).to_numpy(float) / self._x_scale
        estimable = _in_row_space(weights, self._x)
        value, error, freedom = np.full((3, len(asked)), np.nan)
        if self._best and estimable.any():
            kept = weights[estimable][:, self._kept]
            value[estimable] = kept @ self._best.point.beta * self._y_scale
            variance, freedom[estimable] = _approximate(self._best, kept, df == "kenward_roger")
            error[estimable] = np.sqrt(variance) * self._y_scale
            if df in ("containment", "within"):
                freedom[estimable] = self._count_freedom(weights[estimable], df)
        low, high = compute_t_interval(value, error, freedom, confidence)
        columns = {"estimate": value, "error": error, "df": freedom, "low": low, "high": high}
        return pd.DataFrame({**columns, "estimable": estimable}, asked.index)

    def _count_freedom(self, weights: np.ndarray, df: DfMethod) -> np.ndarray:
        if df == "within":
            return np.full(len(weights), self.rows - self.subjects - len(self._kept) + 1)
        within, rank = self._within_subjects
        return np.where(_in_row_space(weights, within), self.rows - rank, rank - len(self._kept))

    @cached_property
    def _within_subjects(self) -> tuple[np.ndarray, int]:
        """What is left of X beside each subject's own effects, and the rank of X and Z together."""
        z, x = self._pad(self._z), self._pad(self._x)
        left = (x - z @ (np.linalg.pinv(z) @ x)).reshape(-1, x.shape[2])
        left = np.where(np.abs(left) < 1e-10, 0.0, left)
        return left, int(np.linalg.matrix_rank(z).sum() + len(_row_space(left)))


def _approximate(best: Optimum, weights: np.ndarray, adjust: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each contrast's variance, and its df by Satterthwaite or, if `adjust`, Kenward and Roger."""
    point = best.point
    spread = weights @ point.covariance
    variance = np.sum(spread * weights, axis=1)
    slopes = np.einsum("ai,kij,aj->ak", spread, point.p, spread, optimize=True)
    if adjust:
        uncertainty = 2 * _invert(point.expected)
        excess = point.q - (point.p @ point.covariance)[:, None] @ point.p
        widening = 2 * np.sum(spread @ np.tensordot(uncertainty, excess, 2) * spread, axis=1)
    else:
        # By φ, a variance that lies on its boundary counts as known.
        uncertainty = 2 * best.jacobian @ _invert(best.curvature) @ best.jacobian.T
        widening = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return variance + widening, 2 * variance**2 / np.sum(slopes @ uncertainty * slopes, axis=1)


def _invert(matrix: np.ndarray) -> np.ndarray:
    """The inverse of an information matrix, leaving out what the data say nothing of."""
    size = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-8))
    scale = np.outer(size, size)
    return np.linalg.pinv(matrix / scale, rtol=1e-9, hermitian=True) / scale


def _standardise_square(matrix: np.ndarray) -> np.ndarray:
    size = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-8))
    return matrix / np.outer(size, size)


def _standardise(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns of one size, so that the fit does not depend on their units; and their sizes."""
    size = np.sqrt(np.sum(columns**2, axis=0) / max(len(columns), 1))
    size = np.where(size > 0, size, 1.0)
    return columns / size, size


def _independent_columns(matrix: np.ndarray) -> list[int]:
    """The columns that are no sum of those before them."""
    products, kept = _standardise_square(matrix.T @ matrix), []
    for column in range(len(products)):
        if products[column, column] > 1e-11:
            kept.append(column)
            products = (
                products - np.outer(products[column], products[column]) / products[column, column]
            )
    return kept


def _row_space(matrix: np.ndarray) -> np.ndarray:
    sizes, directions = np.linalg.eigh(matrix.T @ matrix)
    return directions.T[sizes > 1e-12 * max(sizes.max(initial=0), 1)]


def _in_row_space(weights: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    basis = _row_space(matrix)
    outside = np.abs(weights - weights @ basis.T @ basis).max(axis=1, initial=0)
    return outside <= 1e-7 * np.abs(weights).max(axis=1, initial=0)
