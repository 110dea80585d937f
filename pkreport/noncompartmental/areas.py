"""Areas under the curve and under its first moment, to a sample or to any time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pkreport.noncompartmental.curves import Curves, last_of, pick
from pkreport.noncompartmental.rules import AreaMethod
from pkreport.noncompartmental.samples import SAME_TIME
from pkreport.noncompartmental.slope import Slopes


def integrate(
    t1: np.ndarray, c1: np.ndarray, t2: np.ndarray, c2: np.ndarray, log: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The AUC and AUMC between two points, by the linear or the `log` trapezoid.

    The linear rule serves wherever a value is not positive, or the two are equal.

    >>> t1, c1, t2, c2 = np.array([[0.0], [8.0], [1.0], [4.0]])
    >>> [round(float(integrate(t1, c1, t2, c2, np.array([log]))[0][0]), 4) for log in (False, True)]
    [6.0, 5.7708]
    """
    width = t2 - t1
    with np.errstate(divide="ignore", invalid="ignore"):
        k = np.log(c2 / c1)
        log = log & (c1 > 0) & (c2 > 0) & (np.abs(k) > 1e-9)
        area = np.where(log, width * c1 * np.expm1(k) / k, width * (c1 + c2) / 2)
        # The centre of an exponential's area, as a share of the width. Its series keeps the digits
        # that the exact form loses between nearly equal values.
        centre = np.where(np.abs(k) < 1e-3, 0.5 + k / 12, -1 / np.expm1(-k) - 1 / k)
    return area, np.where(log, area * (t1 + width * centre), width * (t1 * c1 + t2 * c2) / 2)


@dataclass(frozen=True)
class Reach:
    """A curve at one time: its value, and the areas from the dose until then."""

    conc: np.ndarray
    auc: np.ndarray
    aumc: np.ndarray
    extrapolated: np.ndarray
    """The part of `auc` that lies past the last sample."""
    beyond: np.ndarray
    """Whether the terminal slope was needed."""
    before: np.ndarray
    after: np.ndarray
    """The times of the points on either side."""


class Areas:
    """`auc` and `aumc` hold the areas from the dose to each point of the curves."""

    def __init__(self, curves: Curves, slopes: Slopes, method: AreaMethod) -> None:
        self._curves, self._slopes = curves, slopes
        time, conc = curves.time, curves.conc
        self._log = np.zeros(time.shape, bool)
        if method == "linear_up_log_down":
            self._log[:, :-1] = conc[:, 1:] < conc[:, :-1]
        elif method == "linear_log":
            self._log[:] = np.arange(time.shape[1]) >= curves.peak[:, None]
            # A bolus falls from its inserted start, which is above every sample.
            self._log[:, 0] |= ~curves.observed[:, 0] & (conc[:, 0] > pick(conc, curves.peak))
        pieces = integrate(time[:, :-1], conc[:, :-1], time[:, 1:], conc[:, 1:], self._log[:, :-1])
        self.auc, self.aumc = (np.pad(piece.cumsum(axis=1), ((0, 0), (1, 0))) for piece in pieces)

    def reach(self, when: np.ndarray) -> Reach:
        """Between samples, a segment's own rule interpolates. Past them, the fitted line serves.

        A curve that has ended at zero stays there.
        """
        time, conc, end = self._curves.time, self._curves.conc, self._curves.end
        left = last_of(time <= when[:, None] + SAME_TIME)
        on_point = np.abs(when - pick(time, left)) < SAME_TIME
        right = np.where(on_point, left, np.minimum(left + 1, end))
        t1, c1, t2, c2 = pick(time, left), pick(conc, left), pick(time, right), pick(conc, right)
        past = (left == end) & ~on_point
        beyond = past & (c1 > 0)
        log = beyond | (pick(self._log, left) & (c1 > 0) & (c2 > 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (when - t1) / (t2 - t1)
            between = np.where(log, c1 * (c2 / c1) ** share, c1 + share * (c2 - c1))
        value = np.select([on_point, beyond, past], [c1, self._slopes.at(when), 0.0], between)
        auc, aumc = integrate(t1, c1, np.where(on_point, t1, when), value, log)
        return Reach(
            conc=np.where(np.isnan(when), np.nan, value),
            auc=pick(self.auc, left) + auc,
            aumc=pick(self.aumc, left) + aumc,
            extrapolated=np.where(beyond, auc, 0.0),
            beyond=beyond,
            before=t1,
            after=t2,
        )

    def between(self, start: np.ndarray, end: np.ndarray) -> Reach:
        """As `reach(end)`, with the areas and `before` counted from `start`."""
        first, last = self.reach(start), self.reach(end)
        on_line = integrate(start, first.conc, end, last.conc, first.beyond)
        auc = np.where(first.beyond, on_line[0], last.auc - first.auc)
        return Reach(
            conc=last.conc,
            auc=auc,
            aumc=np.where(first.beyond, on_line[1], last.aumc - first.aumc),
            extrapolated=np.where(first.beyond, auc, last.extrapolated),
            beyond=last.beyond,
            before=first.before,
            after=last.after,
        )
