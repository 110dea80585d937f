"""What a build is asked for, and what it says when it is done."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pkreport.config.packs import REVIEW
from pkreport.errors import InputError
from pkreport.pipeline.checksums import digest

if TYPE_CHECKING:
    from pkreport.site import StudyCard

FORMATS = ("data", "html", "pdf", "rtf", "docx", "pptx", "gif", "png", "svg", "quarto")
DEFAULT_FORMATS = frozenset({"data", "html", "pdf"})
PACK_FORMATS = {
    "escalation": frozenset({"data", "pdf", "pptx"}),
    "monitoring": frozenset({"data", "pdf"}),
    "report": frozenset({"data", "pdf", "rtf", "docx"}),
}
"""What a pack's readers are sent, and so what is written unless `--to` says otherwise."""

Progress = Callable[[str], None]
"""Told the name of each stage as it begins."""


@dataclass(frozen=True)
class Options:
    """The choices that change a build's files. How the work is done changes none."""

    formats: frozenset[str] = DEFAULT_FORMATS
    only: tuple[str, ...] = ()
    blind: bool = False
    subjects: bool = True
    previous: Path | None = None
    folder: str = ""
    """In a portfolio, the name of the study's folder."""
    aliases: Path | None = None
    """The file with the key of the aliases under which a blinded build shows pharmacokinetics."""
    pack: str = REVIEW
    """For whom a bare folder is built."""

    def wants(self, *formats: str) -> bool:
        return not self.formats.isdisjoint(formats)

    @property
    def key(self) -> str:
        return digest({**vars(self), "formats": sorted(self.formats)}, source_date())


@dataclass(frozen=True)
class Summary:
    outputs: int
    warnings: tuple[str, ...] = ()
    left_out: tuple[tuple[str, str], ...] = ()
    failures: tuple[tuple[str, Exception], ...] = ()
    """The studies of a portfolio that did not build, each with its error."""
    card: StudyCard | None = None
    unchanged: bool = False


def source_date() -> str:
    """SOURCE_DATE_EPOCH, which stands in for the clock in documents' properties."""
    value = os.environ.get("SOURCE_DATE_EPOCH", "")
    if value and not (value.isascii() and value.isdigit() and len(value) <= 11):
        raise InputError(
            f"SOURCE_DATE_EPOCH is {value}; it must be a number of seconds since 1970."
        )
    return value
