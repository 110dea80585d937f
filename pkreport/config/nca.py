"""An entry of `derive` with `kind: nca`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pkreport.config.base import Many, Name, Settings, Where
from pkreport.config.derive import DeriveOptions, UnitSettings

Substitute = Literal["zero", "half_lloq", "exclude"]


def _no_limit(value: Any) -> Any:
    return None if isinstance(value, str) and value.lower() == "none" else value


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= span[0] < span[1]:
        raise ValueError("should be a start of 0 or more and a later end, such as [0, 12].")
    return span


def _spans(value: Any) -> Any:
    """One interval may stand without the outer brackets."""
    is_one = isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
    return [value] if is_one else value


def _condition(value: Any) -> Any:
    word = str(value).strip().lower()
    return {"true": "1", "yes": "1", "false": "0", "no": "0"}.get(word, value)


_OR_NONE = BeforeValidator(_no_limit, json_schema_input_type=float | Literal["none"])
Share = Annotated[Annotated[float, Field(ge=0, le=1)] | None, _OR_NONE]
Positive = Annotated[Annotated[float, Field(gt=0)] | None, _OR_NONE]
Span = Annotated[tuple[float, float], AfterValidator(_rising)]
Condition = Annotated[Where, BeforeValidator(_condition, json_schema_input_type=str | bool)]


class BlqSettings(Settings):
    """What stands for a result below the limit of quantification, by its place in the profile."""

    before: Substitute = "zero"
    """Before the first quantified result."""
    between: Substitute = "exclude"
    """Between two quantified results."""
    after: Substitute = "zero"
    """After the last quantified result."""
    rest: Substitute | None = None
    """If set, replaces `between` and `after` for all but the first BLQ result of a run."""


def _everywhere(value: Any) -> Any:
    return dict.fromkeys(("before", "between", "after"), value) if isinstance(value, str) else value


class AcceptanceSettings(Settings):
    """Values that fail a limit are flagged, and stay out of summaries. `none` lifts a limit."""

    r2adj: Share = 0.8
    """The lowest adjusted R² of a terminal slope."""
    r2: Share = None
    """The lowest R² of a terminal slope."""
    span: Positive = None
    """The fewest half-lives that a terminal slope must cover."""
    extrapolated: Positive = 20.0
    """The highest percentage of an area that may be extrapolated."""


class SlopeSettings(Settings):
    """A terminal slope chosen by hand. A time may be a sample's nominal or its actual one."""

    where: Where
    """Selects the profiles, by any of their samples."""
    start: float | None = Field(None, alias="from")
    """The first time. Without it, the best fit to the remaining samples is taken."""
    to: float | None = None
    """The last time."""
    exclude: Many[float] = ()
    """The times of samples that stay out of the slope. They still count for areas."""
    reason: str = ""
    """Why the slope was chosen by hand. It is printed beside the profile."""

    @model_validator(mode="after")
    def _chooses(self) -> Self:
        if self.start is None and self.to is None and not self.exclude:
            raise ValueError("chooses nothing. Give `from`, `to` or `exclude`.")
        if self.start is not None and self.to is not None and self.start >= self.to:
            raise ValueError("`from` should be before `to`.")
        return self


class UrineSettings(Settings):
    """Where urine records hold their collection. Each is a column or an expression."""

    volume: Where | None = None
    """The volume collected: by default VOLUME."""
    start: Where | None = None
    """The time from the dose to its start: by default as the timepoint says, as in `4-8 h`."""
    end: Where | None = None
    """The time from the dose to its end."""


class NcaOptions(DeriveOptions):
    """PK parameters by noncompartmental analysis. Times are in the unit of the data's own."""

    computed_by = "pkreport.derivations.nca:derive"
    reveals_arm = True

    where: Where | None = None
    """Selects the samples."""
    params: Many[str] = ()
    """The analytes, by code or name. By default all."""
    subject: Name | None = None
    """The column of subjects: by default USUBJID."""
    concentration: Name | None = None
    """The column of concentrations: by default AVAL."""
    time: Where | None = None
    """The time since the dose: by default ARRLT, else AFRLT, else the nominal time."""
    by: Many[Name] = ()
    """Further columns that tell a subject's profiles apart, or that the parameters should keep."""
    route: Where | None = None
    """`extravascular`, `bolus` or `infusion`, or a column that says. By default from the data."""
    dose: Where | None = None
    """A number or a column, or `none`: by default DOSEA, or that of the dosing records."""
    duration: Where | None = None
    """The length of an infusion, as a number or a column."""
    tau: Where | None = None
    """The dosing interval, as a number or a column."""
    steady_state: Condition | None = None
    """`true`, `false`, or a condition on the samples. By default, every dose after the first."""
    auc: Literal["linear_up_log_down", "linear", "linear_log"] = "linear_up_log_down"
    """The trapezoidal rule. `linear` is Phoenix WinNonlin's default."""
    intervals: Annotated[tuple[Span, ...], BeforeValidator(_spans)] = ()
    """Partial areas, such as `[[0, 12], [0, 24]]`."""
    blq: Annotated[
        BlqSettings, BeforeValidator(_everywhere, json_schema_input_type=BlqSettings | Substitute)
    ] = BlqSettings()
    """The rule for results below the limit of quantification. One word sets it everywhere."""
    acceptance: AcceptanceSettings = AcceptanceSettings()
    """The limits that flag a value."""
    slopes: Many[SlopeSettings] = ()
    """Terminal slopes chosen by hand."""
    fit_cmax: bool | None = None
    """Whether the peak may be in an automatic slope. By default only after a bolus."""
    fit_blq: bool = False
    """Whether half limits that stand for BLQ results may be in a slope."""
    molecular_weight: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """For each analyte, in g/mol. Needed between mass and moles, and for metabolite ratios."""
    metabolites: dict[str, str] = Field(default_factory=dict)
    """For each metabolite, its parent. A metabolite has no clearance or volume."""
    reference: str | None = None
    """The treatment against which a subject's others get a relative bioavailability."""
    sparse: bool | None = None
    """Analyses the means of each treatment at nominal times, with their areas' standard errors."""
    urine: UrineSettings = UrineSettings()
    """The columns of urine collections."""
    units: UnitSettings = UnitSettings()
    """Units for data that state none."""
