"""All that the PDF and the Word file hold behind their cover, from the pages of each output."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pkreport.documents import appendix
from pkreport.documents.binding import within_main_pages
from pkreport.documents.notes import unmatched_changes
from pkreport.documents.page import Pages
from pkreport.documents.profiles import chosen_subjects
from pkreport.errors import suggest
from pkreport.model.report import Report


def bind(report: Report, outputs: Sequence[Pages], added: Sequence[Pages] = ()) -> list[Pages]:
    """`added` are the pages of the summary and of subjects' profiles."""
    behind = [p if p.place == "summary" else replace(p, place="appendix") for p in added]
    last = (appendix.changes(report), appendix.readings(report), appendix.programming_notes(report))
    return [*within_main_pages(report, outputs), *behind, *(p for p in last if p.pages)]


def check_names(report: Report) -> list[str]:
    """Warnings about settings under `document` that name what the report does not have."""
    settings = report.document
    known = [*(output.id for output in report.outputs), *(id for id, _ in report.left_out)]
    named = {
        "key_figures": settings.key_figures or (),
        "appendix": settings.appendix if isinstance(settings.appendix, tuple) else (),
    }
    warnings = [
        f"document.{key}: there is no figure {name}{suggest(name, known)}"
        for key, names in named.items()
        for name in names
        if not any(name == id or name.startswith(f"{id}.") for id in known)
    ]
    if report.subjects:
        warnings += [
            f"document.profiles: {name} is neither a listing's id nor a subject in any output."
            for name in chosen_subjects(report)[1]
        ]
    return warnings + unmatched_changes(report.outputs, settings)
