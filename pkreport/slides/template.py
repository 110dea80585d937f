"""The presentation that slides are added to, ours or a sponsor's, and the room that it leaves."""

from __future__ import annotations

import io
import zipfile
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.exc import PythonPptxError
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.opc.oxml import serialize_part_xml
from pptx.oxml import parse_xml
from pptx.util import Pt

from pkreport.config.document import DocumentSettings
from pkreport.documents.fonts import OFFICE_FAMILY
from pkreport.documents.word import zipped
from pkreport.errors import InputError, Problem, suggest

if TYPE_CHECKING:
    from pptx.presentation import Presentation

SlideLayout = Any
"""python-pptx's own type cannot be iterated as it is declared."""

TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
FOOTERS = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
FOOT = 20.0
"""Points at the foot of the body, for the line that names the study."""

_SIZE = (960, 540)
_SIDE = 36
_LEAST_BODY = (400, 220)


class Box(NamedTuple):
    """In points."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def of(cls, shape: Any) -> Box:
        sides = (shape.left, shape.top, shape.width, shape.height)
        return cls(*((side or 0) / Pt(1) for side in sides))

    @property
    def emu(self) -> tuple[Any, ...]:
        return tuple(Pt(side) for side in self)


@dataclass(frozen=True)
class Frame:
    """What planning needs to know of the template."""

    title: Box
    body: Box
    """Under the title, and above the line that names the study."""
    font: str


def read_frame(settings: DocumentSettings) -> Frame:
    deck = open_template(settings)
    layout = output_layout(deck, settings)
    width, height = (side / Pt(1) for side in (deck.slide_width or 0, deck.slide_height or 0))
    holders = [(shape.placeholder_format.type, Box.of(shape)) for shape in layout.placeholders]
    title = next(box for kind, box in holders if kind in TITLES)
    # A sponsor's logo or band at the foot is left clear, like the template's own footers.
    shapes = [Box.of(shape) for shape in (*layout.shapes, *layout.slide_master.shapes)]
    bottom = min([height - 10, *(box.top for box in shapes if box.top > 0.8 * height)])
    left, top = min(title.left, 0.08 * width), title.top + title.height
    body = Box(left, top, width - 2 * left, bottom - FOOT - top)
    if body.width < _LEAST_BODY[0] or body.height < _LEAST_BODY[1]:
        raise _refusal(f"the layout {layout.name} leaves no room under its title. Name another.")
    return Frame(
        title, body, _theme(layout).xpath("string(//*[local-name()='minorFont']/*/@typeface)")
    )


def open_template(settings: DocumentSettings) -> Presentation:
    """With its layouts, and without any slides of its own."""
    path = settings.slides.template
    if path is None:
        return _our_template(settings.font or OFFICE_FAMILY)
    try:
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        # A .potx differs from a .pptx in this one word.
        types = files["[Content_Types].xml"]
        files["[Content_Types].xml"] = types.replace(b".template.main", b".presentation.main")
        deck = pptx.Presentation(io.BytesIO(zipped(files)))
    except (OSError, KeyError, ValueError, zipfile.BadZipFile, PythonPptxError) as error:
        message = f"{path.name} cannot be read. Save it from PowerPoint as .pptx or .potx."
        raise _refusal(message, "template") from error
    listed = deck.element.get_or_add_sldIdLst()
    for slide in list(listed):
        deck.part.drop_rel(slide.rId)
        listed.remove(slide)
    for sections in deck.element.xpath(".//p:ext[*[local-name()='sectionLst']]"):
        sections.getparent().remove(sections)
    return deck


def output_layout(deck: Presentation, settings: DocumentSettings) -> SlideLayout:
    """The layout that the study file names, else the one with a title and the least besides."""
    titled = [one for one in deck.slide_layouts if set(_holders(one)) & set(TITLES)]
    if name := settings.slides.layout:
        if named := [layout for layout in titled if layout.name.casefold() == name.casefold()]:
            return named[0]
        hint = suggest(name, [layout.name for layout in titled])
        raise _refusal(f"the template has no layout {name} with a title{hint}")
    if not titled:
        raise _refusal("no layout of the template has a title. Add one.", "template")
    return min(titled, key=lambda layout: (_title_top(layout) > 0.2, len(_holders(layout))))


def cover_layout(deck: Presentation, settings: DocumentSettings) -> SlideLayout:
    covers = (one for one in deck.slide_layouts if PP_PLACEHOLDER.SUBTITLE in _holders(one))
    titled = (layout for layout in covers if set(_holders(layout)) & set(TITLES))
    return next(titled, None) or output_layout(deck, settings)


def _holders(layout: SlideLayout) -> list[Any]:
    kinds = (shape.placeholder_format.type for shape in layout.placeholders)
    return [kind for kind in kinds if kind not in FOOTERS]


def _title_top(layout: SlideLayout) -> float:
    """As a share of the slide's height."""
    title = next(s for s in layout.placeholders if s.placeholder_format.type in TITLES)
    return (title.top or 0) / layout.part.package.presentation_part.presentation.slide_height


def _theme(layout: SlideLayout) -> Any:
    part = layout.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    return parse_xml(part.blob)


def _refusal(message: str, key: str = "layout") -> InputError:
    return InputError(Problem(message, key=f"document.slides.{key}"))


def _our_template(font: str) -> Presentation:
    """python-pptx's own, made wide and plain, with a layout for the cover and one for outputs."""
    deck: Any = pptx.Presentation()
    width, height = _SIZE
    deck.slide_width, deck.slide_height = Pt(width), Pt(height)
    del deck.element.sldSz.attrib["type"]
    for layout in list(deck.slide_layouts):
        if layout.name not in ("Title Slide", "Title Only"):
            deck.slide_layouts.remove(layout)
    master, room = deck.slide_master, width - 2 * _SIDE
    places = {
        PP_PLACEHOLDER.TITLE: Box(_SIDE, 12, room, 54),
        PP_PLACEHOLDER.BODY: Box(_SIDE, 72, room, 430),
        PP_PLACEHOLDER.CENTER_TITLE: Box(2 * _SIDE, 110, room - 2 * _SIDE, 130),
        PP_PLACEHOLDER.SUBTITLE: Box(2 * _SIDE, 250, room - 2 * _SIDE, 220),
    }
    for sheet in (master, *deck.slide_layouts):
        for shape in list(sheet.placeholders):
            if box := places.get(shape.placeholder_format.type):
                shape.left, shape.top, shape.width, shape.height = box.emu
            else:
                shape.element.getparent().remove(shape.element)
    for level in master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr"):
        level.set("algn", "l")
        level[-1].attrib.update({"sz": "2400", "b": "1"})
    for text in master.element.xpath(".//p:sp//a:bodyPr"):
        text.attrib.update({"lIns": "0", "rIns": "0"})
    master.element.xpath(".//p:sp//a:bodyPr")[0].set("anchor", "b")
    for level in deck.slide_layouts[0].element.xpath(".//a:lstStyle/a:lvl1pPr"):
        level.set("algn", "l")
    theme = _theme(deck.slide_layouts[0])
    for latin in theme.xpath("//*[local-name()='fontScheme']/*/*[local-name()='latin']"):
        latin.set("typeface", font)
    master.part.part_related_by(RELATIONSHIP_TYPE.THEME).blob = serialize_part_xml(theme)
    return deck
