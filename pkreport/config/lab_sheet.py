"""An entry of `derive` with `kind: lab_sheet`."""

from __future__ import annotations

from typing import Literal

from pkreport.config.base import Many, Name
from pkreport.config.derive import DeriveOptions, UnitSettings


class LabSheetOptions(DeriveOptions):
    """A laboratory's sheet of concentrations, as an ADPC.

    Each key names a column by its heading. One that is left out takes the column whose heading says
    so, if there is just one, and `none` takes no column.
    """

    computed_by = "pkreport.derivations.lab_sheet:derive"
    reveals_arm = True
    restates = True

    wide: Literal["times", "subjects"] | None = None
    """What the headings are, in a sheet that has a column for each time or for each subject."""
    concentration: Many[Name] = ()
    """The results. Several are analytes; with `wide`, they are the columns to stack."""
    subject: Name | None = None
    """The subject."""
    nominal_time: Name | None = None
    """The planned time since the dose, as a number or as text such as `Predose` and `30 min`."""
    actual_time: Name | None = None
    """The actual time since the dose."""
    deviation: Name | None = None
    """The actual time less the planned one, with its unit in the heading. A blank is on time."""
    sampled_at: Name | None = None
    """The sample's date and time, or time alone. `dosed_at` or EX then gives the actual time."""
    dosed_at: Name | None = None
    """The dose's time of day, or date and time."""
    visit: Name | None = None
    """The day or visit: that of the dose, or that of the sample."""
    period: Name | None = None
    """The period of a crossover."""
    sequence: Name | None = None
    """The sequence of a crossover."""
    treatment: Name | None = None
    """The treatment. Without one, the dose or else the cohort stands for it."""
    cohort: Name | None = None
    """The cohort."""
    dose: Name | None = None
    """The dose, as a number or as text such as `10 mg`."""
    dose_unit: Name | None = None
    """The unit of the dose, where it has a column."""
    route: Name | None = None
    """The route."""
    duration: Name | None = None
    """The length of the infusion, with its unit in the heading."""
    analyte: Name | None = None
    """The analyte."""
    specimen: Name | None = None
    """The matrix, such as plasma or urine."""
    unit: Name | None = None
    """The unit of the results, where their heading gives none."""
    flag: Name | None = None
    """Marks results below the limit: by `BLQ`, or by `Y` or 1 under a heading that says BLQ."""
    lloq: Name | None = None
    """The lower limit of quantification."""
    volume: Name | None = None
    """The volume of a collection of urine."""
    units: UnitSettings = UnitSettings()
    """Units that no heading states."""
