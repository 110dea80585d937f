"""The choices that hold for every profile of one analysis."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from pkreport.config.nca import AcceptanceSettings, BlqSettings, NcaOptions

AreaMethod = Literal["linear_up_log_down", "linear", "linear_log"]


@dataclass(frozen=True)
class Rules:
    """`fit_cmax` lets the peak into the slope; by default only a bolus's may enter.

    `fit_blq` lets in the half limits that stand for BLQ results.
    """

    auc: AreaMethod = "linear_up_log_down"
    blq: BlqSettings = field(default_factory=BlqSettings)
    limits: AcceptanceSettings = field(default_factory=AcceptanceSettings)
    intervals: tuple[tuple[float, float], ...] = ()
    fit_cmax: bool | None = None
    fit_blq: bool = False

    @classmethod
    def of(cls, options: NcaOptions) -> Rules:
        return cls(
            auc=options.auc,
            blq=options.blq,
            limits=options.acceptance,
            intervals=tuple(dict.fromkeys(options.intervals)),
            fit_cmax=options.fit_cmax,
            fit_blq=options.fit_blq,
        )
