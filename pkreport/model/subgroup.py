"""Some of a study's subjects, for whom every output is computed again."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Subgroup:
    key: str
    """Unique in the study, and safe in a file name and an address."""
    column: str
    value: str
    """As the data spell it, and blank for the subjects who have none."""
    heading: str
    """The column in words."""
    label: str
    """The value in words."""

    @property
    def name(self) -> str:
        return f"{self.heading}: {self.label}"
