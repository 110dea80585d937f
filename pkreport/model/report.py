"""A whole study, as the site and the documents present it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pkreport.config.document import DocumentSettings
from pkreport.model.changes import Changes
from pkreport.model.output import Finding, Output, Table
from pkreport.model.plot import Key
from pkreport.model.profile import Profiles
from pkreport.model.reading import Reading
from pkreport.model.subgroup import Subgroup

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Overview:
    """What the front page and the cover say of the study."""

    id: str
    title: str
    protocol: str = ""
    description: str = ""
    data_cut: str = ""
    simulated: bool = False
    facts: tuple[tuple[str, str], ...] = ()
    """Pairs such as ("Treated", "254")."""
    subjects: Table | None = None
    """Subjects in each population and arm."""
    arms: tuple[Key, ...] = ()
    findings: tuple[Finding, ...] = ()
    """About the data as a whole. Each output carries its own."""
    subjects_note: str = ""
    """Why the arms of `subjects` add up to more than its total, where they do."""
    design: str = ""
    """The design, in one sentence."""


@dataclass(frozen=True)
class Records:
    """The rows and columns of one dataset that any output or profile used."""

    dataset: str
    data: pd.DataFrame
    """Indexed by source row number. Dates are ISO text."""
    labels: dict[str, str]
    subject: str
    """The column that identifies the subject."""
    used: NDArray[np.bool_] | None = None
    """Which rows figures used, where some are here for subject profiles alone."""
    used_columns: tuple[str, ...] = ()
    """Likewise for columns."""
    leading: tuple[str, ...] = ()
    """The columns that a reader looks for first, the value before the others."""


@dataclass(frozen=True)
class SubgroupReport:
    """What differs from the whole study's report."""

    subgroup: Subgroup
    size: int
    members: tuple[str, ...]
    """Empty in a build without subjects."""
    overview: Overview
    outputs: tuple[Output, ...]
    """One for each of the whole study's."""
    left_out: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class DerivedData:
    """The whole of a dataset that `derive` computed."""

    name: str
    rows: pd.DataFrame
    label: str
    labels: dict[str, str]


@dataclass(frozen=True)
class Report:
    overview: Overview
    outputs: tuple[Output, ...]
    """In the order of their sections."""
    document: DocumentSettings = field(default_factory=DocumentSettings)
    records: tuple[Records, ...] = ()
    derived: tuple[DerivedData, ...] = ()
    readings: tuple[Reading, ...] = ()
    """How the data were read, doubts first."""
    profiles: Profiles | None = None
    changes: Changes | None = None
    manifest: dict[str, Any] = field(default_factory=dict)
    formats: frozenset[str] = frozenset()
    """What this build writes, so that pages link to nothing that is absent."""
    left_out: tuple[tuple[str, str], ...] = ()
    """What was not built, each with the reason."""
    titles: dict[str, str] = field(default_factory=dict)
    """What a reader calls the figures among those, by their ids."""
    blind: bool = False
    subjects: bool = True
    """False when no file may hold a subject's identifier or records."""
    subgroups: tuple[SubgroupReport, ...] = ()
