"""What differs from an earlier build of the same study."""

from __future__ import annotations

from dataclasses import dataclass

from pkreport.model.output import Table


@dataclass(frozen=True)
class Changes:
    """A row about a subject sets `Row.subject`, which links it to the profile."""

    previous: str
    """Names the earlier build, by its data cut where it has one."""
    counts: tuple[tuple[str, str], ...]
    """Pairs such as ("New subjects", "3")."""
    tables: tuple[Table, ...]
    """Subjects, each dataset's records, and the statistics that moved. Each has a title."""
    notes: tuple[str, ...] = ()
    """How records were matched, or why only statistics could be compared."""
