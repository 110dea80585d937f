"""The keys of `pk_comparison`."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from pkreport.analysis.parameters import Limits
from pkreport.config.base import Many, Name
from pkreport.config.figure import ChartOptions, ValueOptions
from pkreport.stats.comparisons import Model
from pkreport.stats.mixed import DfMethod


class Options(ValueOptions, ChartOptions):
    unused = ("pools", "drop_after_blq", "timepoint", "y_axis")

    reference: str | None = None
    """The group that the others are compared with: by default the design's."""
    model: Model | None = None
    """By default `fixed` where subjects take several treatments, and otherwise `welch`."""
    df: DfMethod | None = None
    """The degrees of freedom: by default containment for `mixed`, Satterthwaite for `replicate`."""
    scaling: Literal["ema", "fda"] | None = None
    """Scales the limits by the reference's variability, in a replicate design."""
    confidence: float = Field(90, ge=50, lt=100)
    """The level of confidence intervals, in percent."""
    limits: Limits = (80.0, 125.0)
    """The limits, in percent, within which an interval shows equivalence or no effect."""
    pairwise: bool = True
    """Fits each comparison to its two treatments alone. With `false`, all are in one model."""
    drop: Many[Literal["predose", "low_exposure"]] = ()
    """The checks of ICH M13A that take a subject's period out of the comparison."""
    concentrations: Name | None = None
    """The dataset whose predose samples are checked: by default ADPC, if there is one."""

    @model_validator(mode="after")
    def _fits_the_model(self) -> Self:
        model = self.model or ("replicate" if self.scaling == "fda" else None)
        if self.df and self.df != "containment" and model not in ("mixed", "replicate"):
            raise ValueError("`df` needs a random subject. Set `model` to mixed or replicate.")
        if self.scaling and model in ("parallel", "welch"):
            raise ValueError("`scaling` needs a replicate crossover. Remove it, or change `model`.")
        return self
