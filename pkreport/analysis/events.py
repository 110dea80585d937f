"""What the tables of adverse events share: their options, selection and wording."""

from __future__ import annotations

from collections.abc import Iterable

from pkreport.analysis.facets import Facet
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import applied_emergence
from pkreport.config.figure import PanelOptions

COUNTING = (
    "n counts a subject once in each row, and Events counts their records. "
    "Percentages are of N, the group's subjects in the population."
)


class EventOptions(PanelOptions):
    """For kinds that count adverse events."""

    emergent: bool = True
    """Keeps only treatment-emergent events, unless `where` names TRTEMFL."""


def event_noun(events: Slice) -> str:
    emergent = applied_emergence(events, events.options.emergent)
    return "treatment-emergent adverse event" if emergent else "adverse event"


def held_column(events: Slice, names: Iterable[str]) -> str | None:
    """The first that has a value in any record of the dataset."""
    dataset = events.dataset
    filled = (name for name in names if dataset.holds(name))
    return next((name for name in filled if any(dataset.categories(name).categories)), None)


def describe_none(facet: Facet) -> str:
    """Zeros are an answer, but may as well come from a mistaken `where`."""
    if len(facet.records.frame):
        return ""
    if not facet.records.dataset.rows:
        return f"{facet.records.dataset.name} holds no records: there were no events."
    text = f"No records of {facet.records.dataset.name} were selected, so every count is 0."
    facet.records.scope.warn(text)
    return text
