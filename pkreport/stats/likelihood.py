"""The likelihood of a linear mixed model, with its exact first and second derivatives.

The covariance of the responses is V = Σ θₖVₖ, and has a block for each subject. Every array here
holds the blocks side by side, padded to one size, so the work grows only as the subjects do.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Blocks:
    """With s subjects, m rows in the largest block, p fixed effects and k variance parameters."""

    y: np.ndarray
    """(s, m), and zero in the padding, as all of these are."""
    x: np.ndarray
    """(s, m, p), of full rank."""
    parts: np.ndarray
    """(k, s, m, m): each Vₖ."""
    real: np.ndarray
    """(s, m): which rows are not padding."""


@dataclass(frozen=True)
class Point:
    """The model at one value of θ. `deviance` is −2 times the log-likelihood."""

    deviance: float
    gradient: np.ndarray
    hessian: np.ndarray
    expected: np.ndarray
    """The expected value of `hessian`."""
    beta: np.ndarray
    covariance: np.ndarray
    """C = (X′V⁻¹X)⁻¹."""
    p: np.ndarray
    """Pₖ = X′V⁻¹VₖV⁻¹X."""
    q: np.ndarray
    """Qₖₗ = X′V⁻¹VₖV⁻¹VₗV⁻¹X."""
    weighted: np.ndarray
    """V⁻¹ times the residuals."""


def evaluate(blocks: Blocks, theta: np.ndarray, restricted: bool) -> Point:
    """The ML, or if `restricted` the REML, deviance. Raises LinAlgError where V is singular."""
    k, (s, m, p) = len(theta), blocks.x.shape
    v = np.tensordot(theta, blocks.parts, 1) + np.eye(m) * ~blocks.real[:, :, None]
    log_det = 2 * np.log(np.diagonal(np.linalg.cholesky(v), axis1=1, axis2=2)).sum()
    w = np.linalg.inv(v)
    wx = w @ blocks.x
    flat = wx.reshape(s * m, p)
    information = blocks.x.reshape(s * m, p).T @ flat
    c = np.linalg.inv(information)
    beta = c @ (flat.T @ blocks.y.ravel())
    residual = blocks.y - blocks.x @ beta
    u = w @ residual[:, :, None]

    wv, vx, vu = w @ blocks.parts, blocks.parts @ wx, blocks.parts @ u
    wvx, wvu = (w @ vx).reshape(k, s * m, p), (w @ vu).reshape(k, s * m)
    vx, vu = vx.reshape(k, s * m, p), vu.reshape(k, s * m)
    big_p, big_q = flat.T @ vx, vx.transpose(0, 2, 1)[:, None] @ wvx
    xvu, cp = vu @ flat, c @ big_p

    rows = blocks.real.sum()
    deviance = rows * np.log(2 * np.pi) + log_det + residual.ravel() @ u.ravel()
    gradient = np.einsum("ksii->k", wv) - vu @ u.ravel()
    expected = wv.reshape(k, -1) @ wv.transpose(0, 1, 3, 2).reshape(k, -1).T
    if restricted:
        deviance += np.linalg.slogdet(information)[1] - p * np.log(2 * np.pi)
        gradient -= np.einsum("kii->k", cp)
        expected += np.einsum("kij,lji->kl", cp, cp) - 2 * np.einsum("ij,klji->kl", c, big_q)
    hessian = 2 * (vu @ wvu.T - xvu @ c @ xvu.T) - expected
    return Point(float(deviance), gradient, hessian, expected, beta, c, big_p, big_q, u[:, :, 0])


@dataclass(frozen=True)
class Optimum:
    """`jacobian` is ∂θ/∂φ, and `curvature` the deviance's second derivatives by φ."""

    phi: np.ndarray
    theta: np.ndarray
    point: Point
    jacobian: np.ndarray
    curvature: np.ndarray
    converged: bool


def maximise(blocks: Blocks, forms: np.ndarray, start: np.ndarray, restricted: bool) -> Optimum:
    """The best φ, where θₖ = φ′·formsₖ·φ.

    φ holds standard deviations and Cholesky factors, so that every φ gives a valid covariance and
    a variance of zero is an ordinary minimum.
    """
    # Imported late, as it takes longer to load than most models take to fit.
    from scipy.optimize import minimize

    tried: dict[bytes, Optimum | None] = {}

    def at(phi: np.ndarray) -> Optimum | None:
        if phi.tobytes() not in tried:
            tried[phi.tobytes()] = _describe(blocks, forms, phi, restricted)
        return tried[phi.tobytes()]

    def slope(phi: np.ndarray) -> np.ndarray:
        here = at(phi)
        return here.jacobian.T @ here.point.gradient if here else np.ones(len(phi))

    found = minimize(
        lambda phi: here.point.deviance if (here := at(phi)) else np.inf,
        start,
        jac=slope,
        hess=lambda phi: here.curvature if (here := at(phi)) else np.eye(len(phi)),
        method="trust-exact",
        options={"gtol": 1e-7, "maxiter": 100, "initial_trust_radius": 0.25},
    )
    best = at(found.x)
    if best is None:
        raise np.linalg.LinAlgError("The covariance is singular at the starting values.")
    return best


def _describe(
    blocks: Blocks, forms: np.ndarray, phi: np.ndarray, restricted: bool
) -> Optimum | None:
    theta, jacobian = forms @ phi @ phi, 2 * forms @ phi
    try:
        point = evaluate(blocks, theta, restricted)
    except np.linalg.LinAlgError:
        return None
    curvature = jacobian.T @ point.hessian @ jacobian + 2 * np.tensordot(point.gradient, forms, 1)
    if not (np.isfinite(curvature).all() and np.isfinite(point.deviance)):
        return None
    # A minimum curves upwards, and a further Newton step from it would gain nothing.
    bends, directions = np.linalg.eigh(curvature)
    gain = np.sum((directions.T @ jacobian.T @ point.gradient) ** 2 / np.maximum(bends, 1e-3))
    converged = bool(bends[0] > -1e-3 and gain < 1e-7)
    return Optimum(phi.copy(), theta, point, jacobian, curvature, converged)
