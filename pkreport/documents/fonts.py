"""The fonts of a document, and how wide text is in them."""

from __future__ import annotations

import base64
import io
import string
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PIL import ImageFont

from pkreport.charts.fonts import font_advances
from pkreport.charts.typeface import Typeface
from pkreport.machine_fonts import font_files
from pkreport.resources import FONT_FAMILY, FONT_FILES, font_folder
from pkreport.richtext import plain

OFFICE_FAMILY = "Arial"
"""RTF and Word name a font that their readers have, since they cannot rely on ours."""

# Thousandths of an em, regular and bold, so that pages break alike where Arial is not installed.
_ARIAL = (
    {191: "'", 222: "ijl", 260: "|", 278: " !,./:;I[\\]ft·", 334: "()-`r{}", 355: '"', 400: "*°"}
    | {469: "^", 500: "Jcksvxyz", 549: "±≥≤", 556: "#$0123456789?L_abdeghnopqu–", 576: "µμ"}
    | {584: "+<=>~−×", 611: "FTZ", 667: "&ABEKPSVXY", 722: "CDHNRUw", 778: "GOQ", 833: "Mm"}
    | {889: "%", 944: "W"},
    {238: "'", 280: " ,./I\\ijl·|", 333: "!()-:;[]`ft", 400: "*r{}°", 500: 'z"', 549: "±≥≤"}
    | {556: "#$0123456789J_aceksvxy–", 584: "+<=>^~−×µμ", 611: "?FLTZbdghnopqu", 667: "EPSVXY"}
    | {722: "&ABCDHKNRU", 778: "GOQw", 833: "M", 889: "%m", 944: "W"},
)
_FULL_WIDTH = 1.1
"""Ems allowed for a character of unknown width: an ideograph and the space set round it."""

_SAME_WIDTHS = {
    "arial": "liberation sans",
    "times new roman": "liberation serif",
    "courier new": "liberation mono",
    "calibri": "carlito",
}


class Widths(dict[str, float]):
    """Each character's width in ems, measured when first needed."""

    def __init__(self, measure: Callable[[str], float]) -> None:
        self._measure = measure

    def __missing__(self, character: str) -> float:
        wide = unicodedata.east_asian_width(character) in "WF"
        if not plain(character):
            return 0.0
        self[character] = _FULL_WIDTH if wide else self._measure(character)
        return self[character]


@dataclass(frozen=True)
class Face:
    family: str
    regular: Widths
    bold: Widths
    files: tuple[Path, ...] = ()

    def width(self, text: str, size: float, bold: bool = False) -> float:
        return sum(map((self.bold if bold else self.regular).__getitem__, text)) * size


@dataclass(frozen=True)
class Fonts:
    pdf: Face
    office: Face
    widest: Face
    """The wider of the two for each character. What fits in it fits in every format."""
    found: bool
    """Whether the PDF has the font that the study file names, or one with its widths."""

    @property
    def figures(self) -> Typeface | None:
        """The font of text in figures, unless it is our own."""
        return (
            None if self.pdf.family == FONT_FAMILY else Typeface(self.pdf.family, *self.pdf.files)
        )


@cache
def load_fonts(family: str | None, folder: Path | None) -> Fonts:
    """The faces for the `font` and `font_folder` settings."""
    ours = _face(FONT_FAMILY, font_folder() / FONT_FILES[400], font_folder() / FONT_FILES[700])
    named = None
    if family:
        named = ours if family.casefold() == FONT_FAMILY.casefold() else _find(family, folder)
    pdf = named or ours
    widths = (named.regular, named.bold) if named else tuple(map(_tabled, _ARIAL))
    office = Face(family or OFFICE_FAMILY, widths[0], widths[1])
    widest = Face("", _wider(pdf.regular, office.regular), _wider(pdf.bold, office.bold))
    return Fonts(pdf, office, widest, found=bool(named or not family))


def web_fonts(text: str) -> dict[int, str]:
    """Our font in each weight as base64 WOFF, cut down to what `text` needs."""
    # Most files then ask for the same subset.
    return _web_fonts(frozenset(text) | frozenset(string.printable + "µ±−–×≥≤"))


@cache
def _web_fonts(characters: frozenset[str]) -> dict[int, str]:
    from fontTools import subset, ttLib

    found = {}
    for weight, name in FONT_FILES.items():
        options = subset.Options(hinting=False)
        options.drop_tables += ["BASE", "SVG", "GDEF", "GPOS", "GSUB"]
        subsetter, buffer = subset.Subsetter(options), io.BytesIO()
        subsetter.populate(text="".join(characters))
        with ttLib.TTFont(font_folder() / name, recalcTimestamp=False) as font:
            subsetter.subset(font)
            font.flavor = "woff"
            font.save(buffer)
        found[weight] = base64.b64encode(buffer.getvalue()).decode("ascii")
    return found


def own_fonts(folder: Path | None) -> list[Path]:
    """The font files under the `font_folder` setting."""
    files = folder.rglob("*") if folder else ()
    return sorted(p for p in files if p.suffix.lower() in (".ttf", ".otf", ".ttc"))


def _wider(one: Widths, other: Widths) -> Widths:
    return Widths(lambda character: max(one[character], other[character]))


def _tabled(table: dict[int, str]) -> Widths:
    known = {character: width / 1000 for width, group in table.items() for character in group}
    # An accented letter is as wide as its base.
    return Widths(lambda char: known.get(unicodedata.normalize("NFKD", char)[0], _FULL_WIDTH))


def _measured(file: Path) -> Widths:
    known = font_advances(file)
    return Widths(lambda character: known.get(character, _FULL_WIDTH))


def _face(family: str, regular: Path, bold: Path) -> Face:
    return Face(family, _measured(regular), _measured(bold), (regular, bold))


def _find(family: str, folder: Path | None) -> Face | None:
    known: dict[tuple[str, bool], tuple[str, Path]] = {}
    for name, bold, file in _upright_fonts(folder):
        known.setdefault((name.casefold(), bold), (name, file))
    for wanted in (family.casefold(), _SAME_WIDTHS.get(family.casefold(), "")):
        if regular := known.get((wanted, False)):
            return _face(*regular, known.get((wanted, True), regular)[1])
    return None


def _upright_fonts(folder: Path | None) -> Iterator[tuple[str, bool, Path]]:
    """Family, boldness and file of each regular and bold font, the user's own first."""
    for file in (*own_fonts(folder), *font_files()):
        try:
            name, style = ImageFont.truetype(file, 10).getname()
        except OSError:
            continue
        if name and style in ("Regular", "Book", "Roman", "Normal", "Bold"):
            yield name, style == "Bold", file
