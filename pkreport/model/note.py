"""A footnote that has two wordings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self


class Note(str):
    """A footnote as reviewers read it, which also knows how a final document says it.

    Only a footnote that names a column or holds an expression needs to be one. With an empty
    `final`, a final document has it in its appendix alone. Joining or formatting a note gives a
    plain string, so make the note last.

    >>> note = Note("12 records with TRTEMFL other than Y are not counted.",
    ...             final="12 events that were not treatment-emergent are not counted.")
    >>> note.startswith("12 records"), note.final[:9]
    (True, '12 events')
    """

    final: str

    def __new__(cls, review: str, final: str = "") -> Self:
        note = super().__new__(cls, review)
        note.final = final
        return note

    @classmethod
    def joined(cls, notes: Iterable[Note]) -> Self:
        """One footnote that says each of them once."""
        distinct = list(dict.fromkeys(filter(None, notes)))
        return cls(" ".join(distinct), " ".join(filter(None, (note.final for note in distinct))))
