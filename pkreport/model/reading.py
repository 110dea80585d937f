"""A choice about what the data mean."""

from __future__ import annotations

from dataclasses import dataclass, field

READING_COLUMNS = ("dataset", "topic", "reading", "evidence", "setting", "doubt")


@dataclass(frozen=True)
class Reading:
    """One row of `results/readings.csv`. Its texts are whole sentences.

    Equal readings are given once, however many figures make them. So a reading speaks of a
    dataset, and not of the rows that one figure happened to select.
    """

    dataset: str
    """In upper case, or empty for the study as a whole."""
    topic: str
    """A word or two, such as `design`, `normal range` or `units`."""
    reading: str
    """What was taken."""
    evidence: str = ""
    """What in the data led to it."""
    setting: str = ""
    """The lines of a study file that settle it."""
    doubt: bool = False
    """Whether another reasonable reading would change a printed number."""
    unused: str = ""
    """The column that a figure passed over."""
    unused_in: str = field(default="", compare=False)
    """That figure's dataset. The reading lapses if another figure uses the column there."""

    @property
    def warning(self) -> str:
        """What a doubt is announced with."""
        remedy = f"To settle it: {self.setting}" if self.setting else ""
        text = " ".join(filter(None, (self.reading, self.evidence, remedy)))
        return f"{self.dataset}: {text}" if self.dataset else text
