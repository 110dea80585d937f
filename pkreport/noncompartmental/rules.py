"""The choices that hold for every profile of one analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Route = Literal["extravascular", "bolus", "infusion"]
AreaMethod = Literal["linear_up_log_down", "linear", "linear_log"]
Substitute = Literal["zero", "half_lloq", "drop"]


@dataclass(frozen=True)
class BlqRule:
    """What stands for a result below the limit of quantification, by its place in the profile.

    `rest`, if set, replaces `between` and `after` for all but the first result of a run.
    """

    before: Substitute = "zero"
    between: Substitute = "drop"
    after: Substitute = "zero"
    rest: Substitute | None = None


@dataclass(frozen=True)
class Limits:
    """What a terminal slope and an extrapolated area must meet. None is no limit."""

    r2adj: float | None = 0.8
    r2: float | None = None
    span: float | None = None
    extrapolated: float | None = 20.0


@dataclass(frozen=True)
class Rules:
    """`fit_cmax` lets the peak into the slope; by default only a bolus's may enter.

    `fit_blq` lets in the half limits that stand for BLQ results.
    """

    auc: AreaMethod = "linear_up_log_down"
    blq: BlqRule = BlqRule()
    limits: Limits = Limits()
    intervals: tuple[tuple[float, float], ...] = ()
    fit_cmax: bool | None = None
    fit_blq: bool = False
