"""What differs from an earlier build of the same study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pkreport.model.output import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Versions:
    """The records of one dataset that differ, as text. A new or removed one has a blank side."""

    dataset: str
    before: pd.DataFrame
    now: pd.DataFrame
    labels: dict[str, str]
    """Of the columns, which both frames share."""


@dataclass(frozen=True)
class Changes:
    """A row about a subject sets `Row.subject`, which links it to the profile.

    A row about a record has in `Row.cells` the record's place among all of `versions`, end to end.
    """

    previous: str
    """Names the earlier build, by its data cut where it has one."""
    counts: tuple[tuple[str, str], ...]
    """Pairs such as ("New subjects", "3")."""
    tables: tuple[Table, ...]
    """Subjects, each dataset's records, and the statistics that moved. Each has a title."""
    notes: tuple[str, ...] = ()
    """How records were matched."""
    leading: tuple[Table, ...] = ()
    """Deaths, serious events, liver cases and withdrawals. One without rows says there are none."""
    gaps: tuple[str, ...] = ()
    """What could not be compared, and why."""
    versions: tuple[Versions, ...] = ()
