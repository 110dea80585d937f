"""The PDF: the pages go to Typst as data, and Quarto runs it."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pkreport.charts import fallback_fonts
from pkreport.disk import write_files
from pkreport.documents import front, parts
from pkreport.documents.checks import characters
from pkreport.documents.fonts import load_fonts, own_fonts
from pkreport.documents.page import (
    Cited,
    Columns,
    Grid,
    GridRow,
    Page,
    Pages,
    Picture,
    Piece,
    Text,
    panel_starts,
)
from pkreport.documents.running import Line, load_logo, running_lines
from pkreport.documents.templating import (
    cell_indent,
    document_title,
    geometry,
    source_date,
    template_folders,
)
from pkreport.documents.typeset import Typesetter, printable
from pkreport.model.report import Report
from pkreport.quarto import Quarto
from pkreport.quarto.narrative import Page as NarrativePage
from pkreport.resources import FONT_FAMILY, FONT_FILES, font_folder
from pkreport.richtext import plain

_STUDY_FIELDS = ("id", "title", "protocol", "data_cut", "description")


def pdf_sources(
    report: Report, outputs: Sequence[Pages], narratives: Sequence[NarrativePage] = ()
) -> dict[str, bytes]:
    """Every file that `render_pdf` needs, fonts included. Users' text is in `report.json` alone."""
    settings = report.document
    sources = _Sources(report)
    folders = template_folders(settings)
    for folder in reversed(folders):
        for file in sorted(filter(Path.is_file, (folder / "pdf").rglob("*"))):
            sources.files[file.relative_to(folder / "pdf").as_posix()] = file.read_bytes()
    text = characters(report, outputs) + "".join(page.title + page.typst for page in narratives)
    left_out = front.left_out(report)
    summary, listed = front.in_order(outputs)
    labels = [f"output-{at}" for at in range(len(listed))]
    sources.labels = {
        pages.id: label for pages, label in reversed([*zip(listed, labels, strict=True)])
    }
    sources.panels = {key: (labels[at], after) for key, (at, after) in panel_starts(listed).items()}
    sources.labels[left_out.id] = "left-out"
    # A layout of the user's own would not say where the parts belong.
    own_layout = any((folder / "pdf/layout.typ").exists() for folder in folders[:-1])
    apart = set() if own_layout else parts.set_apart(listed)
    data = {
        "title": document_title(report),
        "dated": bool(source_date()) or settings.pdf_a,
        "study": {name: getattr(report.overview, name) for name in _STUDY_FIELDS},
        "paper": geometry(settings),
        "fonts": sources.add_fonts(text),
        "logo": sources.add_logo(),
        "styles": {
            name: asdict(style) | {"leading": style.leading}
            for name, style in Typesetter.of(settings).styles.items()
        },
        "cover": sources.section(front.cover(report)),
        "left_out": sources.section(left_out, "left-out"),
        "summary": [sources.page(page) for page in summary],
        "narratives": [sources.narrative(page, listed) for page in narratives],
        "outputs": [
            sources.section(pages, labels[at], empty=at in apart) for at, pages in enumerate(listed)
        ],
    }
    heavy = {labels[at]: listed[at] for at in sorted(apart)}
    steps = {
        # `quarto render` takes several times as long as Typst alone, and gives the same bytes.
        # But what a person wrote may use the packages and fonts that it provides.
        "render": bool(narratives) or any((folder / "pdf").exists() for folder in folders[:-1]),
        "standard": "a-2b" if settings.pdf_a else None,
        "parts": sources.add_parts(heavy),
    }
    return sources.files | {"report.json": _json(data), "steps.json": _json(steps)}


def render_pdf(sources: Mapping[str, bytes], quarto: Quarto) -> dict[str, bytes]:
    """`report.pdf`, made in a temporary folder from `sources` and no font of the machine's."""
    with tempfile.TemporaryDirectory(prefix="pkreport-pdf-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        write_files(folder, sources)
        steps, env = json.loads(sources["steps.json"]), {"TYPST_IGNORE_SYSTEM_FONTS": "true"}
        standard = steps["standard"]
        typeset = ["compile", "--font-path", "fonts"]
        typeset += ["--pdf-standard", standard] if standard else []
        if steps["render"]:
            metadata = ["--metadata", f"pdf-standard:{standard}"] if standard else []
            quarto.render(folder, "report.qmd", *metadata, env=env)
        else:
            quarto.typst(folder, *typeset, "start.typ", "report.pdf", env=env)
        for part in steps["parts"]:
            flags = ("--no-pdf-tags", "--input", f"pages={part['file']}.json")
            quarto.typst(folder, *typeset, *flags, "part.typ", f"{part['file']}.pdf", env=env)
        return {"report.pdf": parts.join(folder, steps["parts"])}


def _one_line(text: str) -> str:
    """For a bookmark."""
    return plain(printable(text)).replace("\n", " ")


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


class _Sources:
    """Turns pages into JSON values, and gathers the files that those name."""

    def __init__(self, report: Report) -> None:
        self.report, self.settings = report, report.document
        self.face = load_fonts(self.settings.font, self.settings.font_folder).pdf
        self.files: dict[str, bytes] = {}
        self.pictures = 0
        self.labels: dict[str, str] = {}
        """Typst's name for the pages that a link leads to, by their id."""
        self.panels: dict[tuple[str, str], tuple[str, int]] = {}
        """By id and panel: such a name, and how many pages after it the panel begins."""

    def add_fonts(self, text: str) -> list[str]:
        """The families that `text` needs, in the order to try them."""
        fallbacks = fallback_fonts(text)
        files = [font_folder() / name for name in FONT_FILES.values()]
        files += [*self.face.files, *(file for _, file in fallbacks)]
        files += own_fonts(self.settings.font_folder)
        for number, file in enumerate(dict.fromkeys(files)):
            self.files[f"fonts/{number}{file.suffix}"] = file.read_bytes()
        return list(dict.fromkeys([self.face.family, FONT_FAMILY, *(f for f, _ in fallbacks)]))

    def add_logo(self) -> dict[str, Any] | None:
        if not (logo := load_logo(self.settings)):
            return None
        self.files["logo.png"] = logo.png
        return {"file": "/logo.png", "width": logo.width, "height": logo.height}

    def narrative(self, page: NarrativePage, outputs: Sequence[Pages]) -> dict[str, Any]:
        """`before` or `after` is the place among the outputs of the one that it stands next to."""
        places = {pages.id: at for at, pages in reversed(list(enumerate(outputs))) if pages.id}
        folder = f"narratives/{page.key}"
        self.files[f"{folder}/page.typ"] = page.typst.encode("utf-8")
        self.files |= {f"{folder}/{path}": content for path, content in page.assets.items()}
        return {
            "title": printable(page.title),
            "file": f"/{folder}/page.typ",
            "before": places.get(page.before),
            "after": places.get(page.after),
        }

    def add_parts(self, outputs: Mapping[str, Pages]) -> list[parts.Part]:
        """Files with the pages of these outputs, each few enough for one run of Typst."""
        pages = [page for one in outputs.values() for page in one.pages]
        places = [(label, at) for label, one in outputs.items() for at in range(len(one.pages))]
        found = []
        for number, batch in enumerate(parts.batches(pages), 1):
            self.files[f"part{number}.json"] = _json([self.page(pages[at]) for at in batch])
            found.append(parts.Part(file=f"part{number}", places=[places[at] for at in batch]))
        return found

    def section(self, pages: Pages, label: str = "", empty: bool = False) -> dict[str, Any]:
        header, footer = running_lines(self.report, pages)
        return {
            "section": "Appendix" if pages.place == "appendix" else printable(pages.section),
            "label": label,
            "entry": _one_line(pages.entry) if label and pages.pages else "",
            "number": printable(pages.number),
            "name": printable(pages.name),
            "header": [_line(line) for line in header],
            "footer": [_line(line) for line in footer],
            "pages": [self.page(page, empty) for page in pages.pages],
        }

    def page(self, page: Page, empty: bool = False) -> dict[str, Any]:
        return {
            "title": _one_line(page.titles[0].text) if page.titles else "",
            "label": _one_line(page.label),
            "continued": page.continued,
            "pieces": [] if empty else self._pieces(page.pieces),
        }

    def _pieces(self, pieces: Sequence[Piece]) -> list[dict[str, Any]]:
        return [{"kind": piece.kind} | self._piece(piece) for piece in pieces]

    def _piece(self, piece: Piece) -> dict[str, Any]:
        if isinstance(piece, Text):
            return {"style": piece.style.name, "lines": piece.lines}
        if isinstance(piece, Cited):
            first = self.labels[piece.target], 0
            label, after = self.panels.get((piece.target, piece.panel), first)
            link = {"reference": piece.reference, "label": label, "after": after}
            return self._piece(piece.text) | link
        if isinstance(piece, Columns):
            stacks = [self._pieces(stack) for stack in piece.stacks]
            return {"widths": piece.widths, "stacks": stacks, "gutter": piece.gutter}
        if isinstance(piece, Picture):
            self.pictures += 1
            name = f"figures/{self.pictures}.svg"
            self.files[name] = piece.svg.encode("utf-8")
            return {"file": f"/{name}", "width": piece.width, "height": piece.height}
        if isinstance(piece, Grid):
            head, body = ([self._row(row) for row in rows] for rows in (piece.head, piece.body))
            return {"widths": piece.widths, "head": head, "body": body}
        return {"height": piece.height}

    def _row(self, row: GridRow) -> dict[str, Any]:
        cells = [
            (
                "\n".join(cell.lines),
                cell.align,
                round(cell_indent(cell, row.bold, self.face, self.settings.font_size), 2),
                cell.span,
                cell.underline,
            )
            for cell in row.cells
        ]
        return {"height": row.height, "bold": row.bold, "shaded": row.shaded, "cells": cells}


def _line(line: Line) -> dict[str, Any]:
    parts = {"left": line.left, "center": line.center, "right": line.right}
    runs = {name: [run._asdict() for run in part] for name, part in parts.items()}
    return {"middle": line.middle, **runs}
