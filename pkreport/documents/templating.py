"""The templates of the documents: the user's own first, then ours."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, TemplateError, select_autoescape

from pkreport.config.document import PAPERS, RULE_ROOM, DocumentSettings, leading
from pkreport.documents.fonts import Face, load_fonts
from pkreport.documents.page import PAD_X, PAD_Y, GridCell, Pages
from pkreport.documents.running import Line, load_logo, running_lines
from pkreport.documents.typeset import MUTED, Typesetter, printable
from pkreport.errors import InputError, Problem
from pkreport.model.plot import INK
from pkreport.model.report import Report
from pkreport.resources import shipped
from pkreport.richtext import plain, runs

COLORS = {"ink": INK, "muted": MUTED, "rule": "#8a929b", "shade": "#f1f3f5", "link": "#14568f"}

_RTF_SPECIAL = re.compile(r"[\\{}]|[^ -~]")


@dataclass(frozen=True)
class Section:
    """Pages under one header and footer."""

    content: Pages
    header: list[Line]
    footer: list[Line]


def sections(report: Report, contents: Sequence[Pages]) -> list[Section]:
    return [Section(pages, *running_lines(report, pages)) for pages in contents if pages.pages]


def template_folders(settings: DocumentSettings) -> tuple[Path, ...]:
    roots = (settings.templates, shipped("templates"))
    return tuple(root / "documents" for root in roots if root)


def fill(settings: DocumentSettings, name: str, context: dict[str, Any]) -> bytes:
    """The template `name`, filled in."""
    if not settings.templates:
        return _environment().get_template(name).render(context).encode("utf-8")
    # Not cached, since the user's folder may change under a preview.
    own = _environment().overlay(loader=FileSystemLoader(template_folders(settings)), cache_size=0)
    try:
        return own.get_template(name).render(context).encode("utf-8")
    except TemplateError as error:
        message = f"The template documents/{name} fails: {error}. Mend or remove your copy."
        raise InputError(Problem(message, key="document.templates")) from error


def geometry(settings: DocumentSettings) -> dict[str, Any]:
    """The measurements and colours that the templates of every format use, in points."""
    width, height = PAPERS[settings.paper]
    return {
        "width": width,
        "height": height,
        "margins": dict(settings.margins),
        "body_width": settings.body[0],
        "body_top": settings.body_top,
        "body_bottom": settings.body_bottom,
        "rule_room": RULE_ROOM,
        "size": settings.font_size,
        "leading": leading(settings.font_size),
        "pad_x": PAD_X,
        "pad_y": PAD_Y,
        "colors": COLORS,
    }


def document_title(report: Report) -> str:
    """For the file's properties."""
    names = dict.fromkeys(filter(None, (report.overview.id, report.overview.title)))
    return printable(": ".join(names))


def source_date() -> str:
    """A file's date: SOURCE_DATE_EPOCH, else none, since the clock would change its bytes."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    if not epoch.isdecimal():
        return ""
    return datetime.fromtimestamp(int(epoch), UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def office_context(report: Report) -> dict[str, Any]:
    """What the RTF and Word templates share."""
    settings = report.document
    face = load_fonts(settings.font, settings.font_folder).office
    return {
        "study": report.overview,
        "title": document_title(report),
        "paper": geometry(settings),
        "font": face.family,
        "styles": Typesetter.of(settings).styles,
        "logo": load_logo(settings),
        "indent": lambda cell, bold: cell_indent(cell, bold, face, settings.font_size),
    }


def cell_indent(cell: GridCell, bold: bool, face: Face, size: float) -> float:
    """Where a cell's text starts in `face`.

    Indents line up decimal points, because the decimal tabs of word processors disagree with each
    other on `12 (14.0%)`, and follow the reader's language.
    """
    return max(0.0, cell.indent - face.width(cell.lead, size, bold))


def escape_rtf(text: str) -> str:
    """`text` as RTF that can only be read as text, in ASCII."""
    pieces = ((_RTF_SPECIAL.sub(_rtf_character, run), shift) for run, shift in runs(text))
    return "".join(f"{{\\{shift} {run}}}" if shift else run for run, shift in pieces)


def _rtf_character(match: re.Match[str]) -> str:
    character = match[0]
    if character in "\\{}":
        return "\\" + character
    if character == "\n":
        return "\\line "
    # Signed UTF-16 code units, each followed by the byte for readers that know no Unicode.
    units = memoryview(character.encode("utf-16")[2:]).cast("h")
    return "".join(f"\\u{unit}\\'3f" for unit in units)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(shipped("templates") / "documents"),
        autoescape=select_autoescape(("xml", "rels", "svg")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "rtf": escape_rtf,
        "runs": runs,
        "plain": plain,
        "twips": lambda points: round(points * 20),
        "halves": lambda points: round(points * 2),
        "emu": lambda points: round(points * 12700),
    }
    return environment
