"""What the documents cannot show as the study file asks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fontTools.ttLib import TTFont, TTLibError

from pkreport.charts import missing_characters
from pkreport.documents import front
from pkreport.documents.fonts import load_fonts, own_fonts
from pkreport.documents.page import Cited, Grid, Pages, Picture, Text
from pkreport.documents.running import running_lines
from pkreport.model.report import Report
from pkreport.resources import FONT_FAMILY
from pkreport.richtext import plain


def check_documents(report: Report, outputs: Sequence[Pages]) -> list[str]:
    """Warnings about fonts, and about header or footer text that had to be shortened."""
    settings = report.document
    warnings = []
    if not load_fonts(settings.font, settings.font_folder).found:
        warnings.append(
            f"document.font: {settings.font} is not on this machine, so the PDF is set in "
            f"{FONT_FAMILY}. In RTF and Word, pages may break elsewhere than planned and "
            "decimal points may not line up. "
            "Put its files in a folder and name that in document.font_folder."
        )
    if missing := _without_font(report, characters(report, outputs)):
        listed = ", ".join(f"{char} (U+{ord(char):04X})" for char in missing[:8])
        more = f" and {len(missing) - 8} more" if len(missing) > 8 else ""
        warnings.append(
            f"No font on this machine has {listed}{more}, so the PDF and the figures show a box "
            "for each. Install a font that has them, such as one of the Noto family."
        )
    lines = (
        line
        for pages in (Pages(()), *outputs)
        for part in running_lines(report, pages)
        for line in part
    )
    warnings += [
        f'"{text}" is too long for its line of the header or footer, and was shortened. '
        "Give it a line of its own in document.header or document.footer."
        for text in dict.fromkeys(line.cut for line in lines if line.cut)
    ]
    return warnings


def characters(report: Report, outputs: Sequence[Pages]) -> str:
    """Each character beyond ASCII that the documents print, once."""
    found: set[str] = set()
    for pages in (front.cover(report), front.left_out(report), *outputs):
        found.update(*(text for text in _texts(report, pages) if not text.isascii()))
    return plain("".join(sorted(character for character in found if not character.isascii())))


def _texts(report: Report, pages: Pages) -> Iterator[str]:
    yield from (pages.section, pages.name)
    for lines in running_lines(report, pages):
        yield from (run.text for line in lines for run in (*line.left, *line.center, *line.right))
    for page in pages.pages:
        yield page.label
        for piece in page.leaves:
            if isinstance(piece, Text):
                yield piece.text
            elif isinstance(piece, Cited):
                yield piece.text.text + piece.reference
            elif isinstance(piece, Picture):
                yield piece.svg
            elif isinstance(piece, Grid):
                yield "".join(cell.text for row in (*piece.head, *piece.body) for cell in row.cells)


def _without_font(report: Report, text: str) -> str:
    missing = missing_characters(text)
    for file in own_fonts(report.document.font_folder) if missing else ():
        try:
            with TTFont(file, fontNumber=0, lazy=True) as font:
                known = font.getBestCmap() or {}
        except TTLibError:
            continue
        missing = "".join(character for character in missing if ord(character) not in known)
    return missing
