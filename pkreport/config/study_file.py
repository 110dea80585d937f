"""The study file's keys, apart from its figures."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from pkreport.config.ada import StatusLookUp
from pkreport.config.base import Color, Label, Many, Name, Settings, Where
from pkreport.config.derivations import Derivation, DerivedName
from pkreport.config.design import DesignSettings
from pkreport.config.document import DocumentSettings
from pkreport.config.figure import Marker
from pkreport.config.pages import Page
from pkreport.config.reading import ReadingSettings


class StudySettings(Settings):
    id: str = ""
    """The study's identifier: by default STUDYID."""
    title: str = ""
    """The study's title."""
    protocol: str = ""
    """Printed at the top left of each page: by default the identifier."""
    description: str = ""
    """A sentence or two for the front page."""
    data_cut: str = ""
    """The date of the data cut: by default DCUTDT in ADSL. Later records draw a warning."""
    simulated: bool = False
    """Marks every output as made from simulated data."""


class Population(Settings):
    label: Label | None = None
    """Printed under titles: by default the key."""
    datasets: Annotated[Many[Name], Field(min_length=1)] | None = Field(None, alias="from")
    """The subject-level datasets that `where` reads: by default ADSL."""
    where: Where | None = None
    """Selects the subjects. `ADBASE.FLAG` names a column of one dataset."""


class LookUp(Settings):
    """The same subject's value from one record, which may be in another dataset."""

    value: Where
    """The column or expression to take."""
    at: Where | None = None
    """Selects the record."""
    per: Many[Name] = ()
    """Columns in which the two records must agree, such as PARAMCD."""
    data: Name | None = None
    """The dataset to look in: by default the same one."""
    take: Literal["max", "min", "first", "last"] | None = None
    """Which value to take where several records match. Blanks are passed over."""


class ValueStyle(Settings):
    label: Label | None = None
    """Shown in place of the value."""
    short: Label | None = None
    """Shown in tight places: by default the label without the words that the arms share."""
    order: float | None = None
    """Its place among the column's values, counted from 1."""
    color: Color | None = None
    """A colour name, or one such as `"#1b2f8a"`."""
    marker: Marker | None = None
    """The shape of its points."""
    placebo: bool | None = None
    """Whether it is drawn as the control arm: by default its name decides."""


class VisitStyle(Settings):
    label: Label | None = None
    """Shown in place of the name."""
    order: float | None = None
    """Its place, on the scale of the cycle numbers, or else of the visit numbers."""
    kind: Literal["scheduled", "unscheduled", "label"] | None = None
    """Unscheduled visits stay out of summaries; no line joins a `label` to the rest."""


class Exclusion(Settings):
    """Records that stay out of summaries, but not out of individual plots or listings."""

    data: Name
    """The dataset."""
    where: Where
    """Selects the records."""
    reason: str
    """Printed in a footnote."""


class BlindingSettings(Settings):
    """What you vouch cannot reveal treatment, and so `--blind` may show."""

    safe_titles: bool = False
    """Keeps this file's titles, footnotes, labels, header and footer."""
    safe_columns: Many[Name] = ()
    """Further columns that may be read, in any dataset that is not withheld."""


def _version(text: str) -> str:
    if text.strip() != "1":
        raise ValueError(f"this pkreport reads version 1, not {text}. Upgrade it, or write 1.")
    return "1"


def _shape(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict | Settings) else "<text>"


def _definition(value: Any) -> str:
    status = "ada_status" in value if isinstance(value, dict) else isinstance(value, StatusLookUp)
    return "<status>" if status else _shape(value)


Definition = Annotated[
    Annotated[Where, Tag("<text>")]
    | Annotated[LookUp, Tag("<mapping>")]
    | Annotated[StatusLookUp, Tag("<status>")],
    Discriminator(_definition),
]
DataPaths = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[dict[Name, str], Tag("<mapping>")],
    Discriminator(_shape),
]


class StudyFile(Settings):
    version: Annotated[str, AfterValidator(_version)]
    """The version of this file's format: 1."""
    data: DataPaths
    """The folder of datasets, relative to this file, or a file for each dataset."""
    study: StudySettings = StudySettings()
    """What the study is."""
    design: DesignSettings | None = None
    """The periods, parts, groups and reference: by default as the data show them."""
    reading: dict[Name, ReadingSettings] = Field(default_factory=dict)
    """For each dataset, what its file leaves ambiguous."""
    populations: dict[str, Population] = Field(default_factory=dict)
    """Analysis sets."""
    columns: dict[Name, dict[Name, Definition]] = Field(default_factory=dict)
    """For each dataset, columns that are added or replaced, in order, before any selection."""
    derive: dict[DerivedName, Derivation] = Field(default_factory=dict)
    """Datasets that are computed from others, such as PK parameters, each under its name."""
    values: dict[Name, dict[str, ValueStyle]] = Field(default_factory=dict)
    """For each column, how its values are shown. Treatment columns share their entries."""
    visits: dict[str, VisitStyle] = Field(default_factory=dict)
    """Visits whose order or label the data do not settle."""
    exclude: Many[Exclusion] = ()
    """Records to keep out of summaries."""
    reviewed: dict[Name, Many[Name]] = Field(default_factory=dict)
    """For each dataset, columns that drew a doubt and are read rightly. They warn no more."""
    keys: dict[Name, Many[Name]] = Field(default_factory=dict)
    """For each dataset, the columns that match a record with itself in another data cut."""
    blinding: BlindingSettings = BlindingSettings()
    """What a blinded build may show beyond the usual."""
    subgroups: Many[Name] = ()
    """Columns of ADSL. For each of their values, every output is computed again for the site."""
    profiles: Many[Name] | None = None
    """The datasets that subject profiles show: by default all that are known. `[]` for none."""
    pages: Many[Page] = ()
    """Quarto pages (`.qmd`) to run and include. They are programs: list only your own."""
    document: DocumentSettings = Field(default_factory=DocumentSettings)
    """The house style of the PDF, RTF and Word files."""
