"""The header and footer of a page: their text, where it stands, and the logo."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from PIL import Image

from pkreport.charts import to_png
from pkreport.config.document import PLACEHOLDER, DocumentSettings, RunningLine
from pkreport.documents.page import Pages
from pkreport.documents.typeset import Typesetter, printable
from pkreport.errors import InputError, Problem
from pkreport.model.report import Report

_APART = 12.0
"""The least space between the parts of a line."""
_FIELDS = ("page", "pages")
_SENTENCE_END = re.compile(r"(?<=\. )")


class Run(NamedTuple):
    """Text, or a `field` that the reader's program fills in: `page` or `pages`."""

    text: str
    field: str = ""
    bold: bool = False


@dataclass(frozen=True)
class Line:
    left: tuple[Run, ...]
    center: tuple[Run, ...]
    right: tuple[Run, ...]
    middle: float
    """Points from the left margin to the middle of `center`."""
    cut: str = ""
    """The text that was shortened to fit, if any."""


@dataclass(frozen=True)
class Logo:
    png: bytes
    width: float
    height: float


def marks(report: Report) -> list[str]:
    draft = report.document.draft
    found = {
        "DRAFT" if draft is True else str(draft): draft,
        "BLINDED": report.blind,
        "CLOSED SESSION": report.document.closed and not report.blind,
        "SIMULATED DATA": report.overview.simulated,
    }
    return [mark for mark, applies in found.items() if applies]


def running_lines(report: Report, pages: Pages) -> tuple[list[Line], list[Line]]:
    """The header and the footer of `pages`."""
    settings, study = report.document, report.overview
    values = {
        "protocol": study.protocol,
        "study": study.id,
        "title": study.title,
        "data_cut": study.data_cut,
        "source": ", ".join(pages.sources),
        "id": "" if pages.id.startswith("#") else pages.id,
        "number": pages.number,
        "mark": " · ".join(marks(report)),
    }
    setter = Typesetter.of(settings)
    return (
        [_fit(line, values, setter) for line in settings.header_lines],
        [_fit(line, values, setter) for line in settings.footer],
    )


def load_logo(settings: DocumentSettings) -> Logo | None:
    if settings.logo is None:
        return None
    try:
        png, ratio = _as_png(settings.logo.read_bytes(), settings.logo.suffix.lower() == ".svg")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        message = f"{settings.logo.name} cannot be read as a picture; use a PNG, JPEG or SVG file."
        raise InputError(Problem(message, key="document.logo")) from error
    width = min(settings.logo_height * ratio, settings.body[0])
    return Logo(png, width, width / ratio)


@lru_cache(maxsize=1)
def _as_png(content: bytes, is_svg: bool) -> tuple[bytes, float]:
    if is_svg:
        content = to_png(content.decode("utf-8-sig"), 600)
    image = Image.open(io.BytesIO(content)).convert("RGBA")
    image.thumbnail((2400, 600))
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue(), image.width / image.height


def _runs(template: str, values: dict[str, str]) -> list[Run]:
    """`template` filled in. A sentence whose placeholders are all empty is left out."""
    runs = []
    for sentence in _SENTENCE_END.split(template):
        pieces = PLACEHOLDER.split(sentence)
        names = pieces[1::2]
        if names and not any(name in _FIELDS or values[name] for name in names):
            continue
        for at, piece in enumerate(pieces):
            if at % 2 == 0:
                runs.append(Run(piece))
            elif piece in _FIELDS:
                runs.append(Run("9999", piece))
            else:
                runs.append(Run(values[piece], bold=piece == "mark"))
    # The bars keep the spaces at the ends, which part a run from its neighbours.
    return [
        run._replace(text=printable(f"|{run.text}|")[1:-1].replace("\n", " "))
        for run in runs
        if run.text
    ]


def _fit(line: RunningLine, values: dict[str, str], setter: Typesetter) -> Line:
    """One line, its longest text shortened until the three parts stand apart."""
    parts = [_runs(template, values) for template in (line.left, line.center, line.right)]
    size = setter.styles["cell"].size

    def widths() -> list[float]:
        return [sum(setter.face.width(r.text, size, r.bold) for r in part) for part in parts]

    cut = ""
    while (excess := sum(widths()) + 2 * _APART - setter.width) > 0:
        texts = [(part, at) for part in parts for at, run in enumerate(part) if not run.field]
        part, at = max(texts, key=lambda place: len(place[0][place[1]].text), default=([], 0))
        if not part or len(text := part[at].text) < 2:
            break
        cut = cut or text
        keep = max(len(text) // 2, len(text) - 1 - int(excess / size)) - 1
        part[at] = part[at]._replace(text=text[:keep] + "…")
    left, center, right = widths()
    middle = max(setter.width / 2, left + _APART + center / 2)
    middle = min(middle, setter.width - right - _APART - center / 2)
    return Line(tuple(parts[0]), tuple(parts[1]), tuple(parts[2]), middle, cut)
