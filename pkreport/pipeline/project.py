"""The Quarto project of a build."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pkreport import project
from pkreport.disk import write_files
from pkreport.model.report import Report
from pkreport.pipeline.manifest import EDITABLE, edited_files
from pkreport.quarto.narrative import Page


def write_book(report: Report, pages: Sequence[Page], folder: Path, out: Path) -> Report:
    """Writes all but the outputs' files. The manifest then names what a writer may edit."""
    edited = list(filter(project.is_editable, edited_files(out)))
    files = project.book_files(report, pages, edited)
    write_files(folder, files)
    editable = sorted({*filter(project.is_editable, files), *edited})
    return replace(report, manifest={**report.manifest, EDITABLE: editable})
