"""Measure and wrap text in the font that every output uses, and find fonts for other scripts."""

from __future__ import annotations

import re
import struct
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from fontTools.ttLib import TTFont, TTLibError

from pkreport.charts.typeface import IN_FORCE, Typeface, remembered
from pkreport.machine_fonts import font_files
from pkreport.resources import FONT_FILES, font_folder
from pkreport.richtext import runs

SCRIPT_SIZE = 0.75
"""Of a subscript or superscript, against its line's."""

# A line may end after a space, a slash, or a hyphen that joins words.
_JOINT = r"(?<=[^\W\d])[-/](?=[^\W\d])"
_WORD = re.compile(rf".+?(?:\s+|{_JOINT}|$)")
# "Cycle 2", "± SE" and "n = 40" stay whole if they can.
_PHRASE = re.compile(rf".+?(?:(?<![±≥≤<>=])\s++(?!=|\d{{1,3}}(?:\s|$))|{_JOINT}|$)")
_PREFERRED = (
    *("notosanscjk-regular", "notosans-regular", "yugothr", "meiryo", "msyh", "malgun"),
    *("hiragino", "arial unicode", "segoeui", "dejavusans.", "sans"),
)


@cache
def _advances(weight: int, face: Typeface | None = None) -> dict[str, float]:
    """Each character's width in font sizes."""
    if face:
        return _advances(weight) | font_advances(face.regular if weight == 400 else face.bold)
    return font_advances(font_folder() / FONT_FILES[weight])


@cache
def font_advances(file: Path) -> dict[str, float]:
    """The width in ems of each character in a font file. Charts and pages both measure by it."""
    with TTFont(file, fontNumber=0, lazy=True) as font:
        widths, em = font["hmtx"].metrics, font["head"].unitsPerEm
        glyphs = font.getBestCmap() or {}
        return {chr(code): widths[glyph][0] / em for code, glyph in glyphs.items()}


@remembered(20_000)
def _ems(text: str, weight: int) -> float:
    known = _advances(weight, IN_FORCE.get())
    return sum(
        (known[char] if char in known else _guess(char)) * (SCRIPT_SIZE if shift else 1)
        for run, shift in runs(text)
        for char in run
    )


def _guess(char: str) -> float:
    """A generous width for a character that a fallback font will draw."""
    return 1.0 if unicodedata.east_asian_width(char) in "WFA" else 0.8


def text_width(text: str, size: float, weight: int = 400) -> float:
    """The width of one line, in the units of `size`. Weights are 400, 600 and 700."""
    return _ems(text, weight) * size


def block_width(lines: list[str] | tuple[str, ...], size: float, weight: int = 400) -> float:
    """The width of the longest line."""
    return max((text_width(line, size, weight) for line in lines), default=0.0)


def wrap(text: str, width: float, size: float, weight: int = 400, split: bool = True) -> list[str]:
    """Break text into lines no wider than `width`. A longer word is cut only if `split` is set."""
    most = width / size + 1e-9
    lines: list[str] = []
    for paragraph in text.splitlines():
        line = ""
        for piece in _pieces(paragraph.strip(), most, weight, split):
            if line and _ems((line + piece).rstrip(), weight) > most:
                lines.append(line.rstrip())
                line = ""
            line += piece
        lines.append(line.rstrip())
    return lines


def _pieces(text: str, most: float, weight: int, split: bool) -> Iterator[str]:
    """The largest parts that fit a line: all the text, a word with its number, a word, a letter."""

    def fits(part: str) -> bool:
        return _ems(part.rstrip(), weight) <= most

    for phrase in [text] if fits(text) else _PHRASE.findall(text):
        for word in [phrase] if fits(phrase) else _WORD.findall(phrase):
            yield from word if split and not fits(word) else [word]


@remembered(5_000)
def narrowest(text: str, lines: int, size: float, weight: int = 400) -> float:
    """The least width at which text takes so many lines, cutting only very long words."""
    words = [word.rstrip() for word in _WORD.findall(text)]
    low = min(block_width(words, size, weight), 12 * size)
    high = max(low, block_width(text.splitlines(), size, weight))
    if len(wrap(text, low, size, weight)) <= lines:
        return low
    while high - low > size / 4:
        middle = (low + high) / 2
        fits = len(wrap(text, middle, size, weight)) <= lines
        low, high = (low, middle) if fits else (middle, high)
    return high


def wrap_evenly(text: str, width: float, size: float, weight: int = 400) -> list[str]:
    """As `wrap`, with lines of about equal length."""
    lines = wrap(text, width, size, weight)
    if len(lines) < 2:
        return lines
    return wrap(text, min(width, narrowest(text, len(lines), size, weight)), size, weight)


def fallback_fonts(text: str) -> list[tuple[str, Path]]:
    """Installed fonts, as family and file, for the characters that our own font lacks."""
    return list(_cover(_foreign(text))[0])


def missing_characters(text: str) -> str:
    """The characters of `text` that no installed font can draw."""
    return "".join(sorted(_cover(_foreign(text))[1]))


def _foreign(text: str) -> frozenset[str]:
    if text.isascii():
        return frozenset()
    absent = set(text) - _advances(400).keys()
    return frozenset(char for char in absent if char.isprintable() and not char.isspace())


@cache
def _cover(chars: frozenset[str]) -> tuple[tuple[tuple[str, Path], ...], frozenset[str]]:
    """Fonts that hold the characters, and the characters that are left."""
    found = []
    for path in _by_preference() if chars else ():
        family, held = _repertoire(path)
        if covered := {char for char in chars if ord(char) in held}:
            found.append((family, path))
            chars -= covered
            if not chars:
                break
    return tuple(found), chars


@cache
def _by_preference() -> list[Path]:
    """The machine's font files, plain sans-serif faces first."""

    def preference(path: Path) -> tuple[int, str]:
        name = path.name.lower()
        ranks = (rank for rank, part in enumerate(_PREFERRED) if part in name)
        return next(ranks, len(_PREFERRED)), name

    return sorted(font_files(), key=preference)


@cache
def _repertoire(path: Path) -> tuple[str, frozenset[int]]:
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            return font["name"].getBestFamilyName(), frozenset(font.getBestCmap() or ())
    except (TTLibError, OSError, KeyError, struct.error):
        # A damaged or unreadable font is simply no fallback.
        return "", frozenset()
