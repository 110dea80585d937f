"""Pages that people write: run once through Jupyter, then placed in the site and the PDF."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Page:
    key: str
    """From the file's name. Unique in the study, and safe in a file name and an address."""
    title: str
    """Plain text. Neither fragment repeats it, and their headings start at level 2."""
    html: str
    """A fragment that needs no other file. It must not pass through Quarto again."""
    typst: str
    """Markup that needs no definitions."""
    assets: dict[str, bytes] = field(default_factory=dict)
    """The images of `typst`, by their paths from the folder of the file that holds it."""
