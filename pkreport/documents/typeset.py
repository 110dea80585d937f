"""Break text into lines, in the styles of a document."""

from __future__ import annotations

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass

from pkreport.charts.typeface import Typeface, typeface
from pkreport.config.document import DocumentSettings
from pkreport.documents.fonts import Face, load_fonts
from pkreport.documents.page import GAP, Style, Text

MUTED = "#59626c"
WARNING = "#6f4700"

# What XML forbids, and what would move text without being seen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff\ud800-\udfff]")
_IDEOGRAPH = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_WORD = re.compile(f"[{_IDEOGRAPH}][、。，）」ー]* *|[^ {_IDEOGRAPH}]+ *| +")


def printable(text: str) -> str:
    """`text` with a space for each control character. Line breaks stay."""
    return _CONTROL.sub(" ", text.replace("\r\n", "\n")).strip()


def words(text: str) -> list[str]:
    """The pieces between which a line may break, each with the spaces after it."""
    return [word for line in text.split("\n") for word in _WORD.findall(line)]


@dataclass(frozen=True)
class Typesetter:
    """Sets text in a body of the given size."""

    width: float
    height: float
    face: Face
    styles: dict[str, Style]
    figure_size: float
    """Of text inside a chart that sets none."""
    figure_face: Typeface | None = None
    """The house font, if there is one."""

    @classmethod
    def of(cls, settings: DocumentSettings) -> Typesetter:
        sizes = settings.font_size, settings.title_size, settings.subtitle_size
        fonts, styles = load_fonts(settings.font, settings.font_folder), make_styles(*sizes)
        return cls(*settings.body, fonts.widest, styles, settings.figure_font_size, fonts.figures)

    def chart_font(self) -> AbstractContextManager[None]:
        """Within it, charts are laid out and drawn in the document's font."""
        return typeface(self.figure_face)

    def text(self, style: str, text: str) -> Text:
        look, text = self.styles[style], printable(text)
        return Text(text, self.wrap(text, self.width, look.size, look.bold, look.hang), look)

    def wrap(
        self, text: str, width: float, size: float, bold: bool = False, hang: float = 0.0
    ) -> tuple[str, ...]:
        """Lines no wider than `width`. A word that is wider is cut, as word processors cut it."""
        if "\n" not in text and self.face.width(text, size, bold) <= width:
            return (text,)
        lines: list[str] = []
        for paragraph in text.split("\n"):
            line, used = "", hang if lines else 0.0
            for word in words(paragraph):
                whole = self.face.width(word.rstrip(), size, bold) <= width - hang
                if line and not whole:
                    used = width
                for piece in [word] if whole else word:
                    seen = piece.rstrip()
                    if line and seen and used + self.face.width(seen, size, bold) > width:
                        lines.append(line.rstrip())
                        line, used = "", hang
                    line += piece
                    used += self.face.width(piece, size, bold)
            lines.append(line.rstrip())
        return tuple(lines)


def make_styles(size: float, title_size: float, subtitle_size: float) -> dict[str, Style]:
    styles = (
        Style("title", title_size, bold=True, align="center", after=1),
        Style("subtitle", subtitle_size, align="center"),
        Style("caption", subtitle_size, bold=True, after=3),
        Style("cell", size),
        Style("note", size, hang=size),
        Style("message", subtitle_size, align="center", color=MUTED),
        Style("entry", subtitle_size, hang=2 * size, after=3),
        Style("summary", size, after=2.5),
        Style("key-figure", size, bold=True, after=2),
        Style("key-note", size, color=MUTED),
        Style("cover-study", max(14, title_size), bold=True, color=MUTED, after=GAP),
        Style("cover-title", max(22, title_size), bold=True, after=2 * GAP),
        Style("cover-text", max(11, subtitle_size), after=3),
        Style("cover-mark", max(11, subtitle_size), bold=True, color=WARNING, after=3),
    )
    return {style.name: style for style in styles}
