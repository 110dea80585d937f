"""The keys that say how anti-drug antibody data are read, and how a subject's status follows."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from pkreport.config.base import Column, Many, Name, Settings, Where
from pkreport.config.figure import PanelOptions

Status = Literal[
    "baseline_positive",
    "emergent",
    "induced",
    "boosted",
    "persistent",
    "transient",
    "neutralizing",
]


class SampleKeys(Settings):
    """For kinds that read antibody results and titers."""

    result: Column | None = None
    """The sample's result: by default AVALC, else ISSTRESC, where they hold results."""
    titer_scale: Literal["dilution", "log10"] | None = None
    """`log10` declares that the titers are logarithms; they are turned back into titers."""


class StatusKeys(SampleKeys):
    """For kinds and columns that need each subject's antibody status."""

    y: Column | None = None
    """The titer: by default TITERN, TITER, AVAL or ISSTRESN."""
    visit: Column | None = None
    """The column that names the visit: by default AVISIT, else VISIT."""
    neutralizing: Column | None = None
    """The neutralizing assay's result, where it shares the sample's record."""
    boost_fold: float = Field(4, gt=1)
    """How many times the baseline titer a later one must reach to count as boosted."""
    persistent_weeks: float = Field(16, gt=0)
    """How far apart the first and the last positive sample must be to count as persistent."""
    flags: dict[Status, Where] = Field(default_factory=dict)
    """For a status, an expression that selects a record of each subject who has it."""
    derive: bool = False
    """Derives each status that is not in `flags`, even where the sponsor gives one."""


class StatusOptions(PanelOptions, StatusKeys):
    """For kinds that are about the subjects' statuses."""


class StatusLookUp(StatusKeys):
    """The subject's ADA status as a column: POSITIVE, NEGATIVE, or missing where unknown."""

    ada_status: Status
    """The status that makes a subject POSITIVE."""
    data: Name
    """The dataset of antibody results."""
    params: Many[str] = ()
    """The parameters of the assay, where the dataset has several."""
    where: Where | None = None
    """Selects the records."""
