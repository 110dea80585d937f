"""The `design` key of a study file."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, field_validator

from pkreport.config.base import Name, Settings


class PeriodSettings(Settings):
    """One period of a study whose periods are reported apart."""

    label: str | None = None
    """The period's name: by default `Period 1`, and so on."""
    baseline: str | None = None
    """The value of BASETYPE that marks the period's records and their baseline."""
    groups: Name | None = None
    """The column that gives the period's groups, or `sequence`. By default actual treatment."""
    compare: str | None = None
    """The period's reference for ratios and differences, or `none`."""


Periods = Annotated[
    Annotated[Literal["parallel", "crossover", "fixed"], Tag("<text>")]
    | Annotated[dict[Annotated[int, Field(ge=1, le=99)], PeriodSettings], Tag("<mapping>")],
    Discriminator(lambda value: "<mapping>" if isinstance(value, dict) else "<text>"),
]


class DesignSettings(Settings):
    """Each key that is left out is inferred from the data."""

    periods: Periods | None = None
    """`parallel`, `crossover`, `fixed` for one order of treatments, or each period by number."""
    parts: Name | None = None
    """A column whose values are reported apart, such as PART, or `none`."""
    groups: Name | None = None
    """The column that gives the groups where they are not actual treatment, or `none`."""
    strata: Name | None = None
    """A column whose values are pooled but adjusted for, such as STUDYID, or `none`."""
    compare: str | None = None
    """The reference for ratios and differences, or `none`."""

    @field_validator("strata", mode="before")
    @classmethod
    def _one_column(cls, value: Any) -> Any:
        if isinstance(value, list):
            joined = f'catx(", ", {", ".join(map(str, value))})'
            raise ValueError(
                "takes one column. Write `strata: STRATUM`, and join the factors with "
                f"`columns: {{adsl: {{STRATUM: '{joined}'}}}}`"
            )
        return value

    def blinded(self) -> DesignSettings:
        """Without the keys that may name an arm."""
        changes: dict[str, Any] = {"compare": None, "groups": None}
        if isinstance(self.periods, dict):
            changes["periods"] = dict.fromkeys(self.periods, PeriodSettings())
        return self.model_copy(update=changes)

    def arm_names(self) -> list[str]:
        periods = self.periods.values() if isinstance(self.periods, dict) else ()
        names = (self.compare, *(period.compare for period in periods))
        return [name for name in names if name and name.lower() != "none"]
