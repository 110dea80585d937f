"""The `document` key, which is the house style of PDF, RTF and Word, and a figure's `export`."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, field_validator, model_validator

from pkreport.config.base import Many, RelativePath, Settings
from pkreport.errors import suggest

INCH = 72.0
PAPERS = {"letter": (792.0, 612.0), "a4": (841.9, 595.3)}
"""Width and height in points, landscape."""
LEAST_BODY = (6 * INCH, 4 * INCH)
"""The room that titles, a figure and its footnotes need."""
RULE_ROOM = 12.0
"""Points between the body and the header or footer, with a rule in them."""

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PLACEHOLDERS = (
    *("protocol", "study", "title", "data_cut", "source"),
    *("id", "number", "mark", "page", "pages"),
)

_UNITS = {"in": INCH, "cm": INCH / 2.54, "mm": INCH / 25.4, "pt": 1.0}
_LENGTH = re.compile(r"(\d+\.?\d*|\.\d+)\s*(in|cm|mm|pt)?")
_COUNT = re.compile(r"\d+([,.]\d+)*")
_SLIDE = ("13.333in", "7.5in")


def leading(size: float) -> float:
    """The distance between lines of text, in whole half points so that every format can set it."""
    return math.ceil(size * 2.44) / 2


def _points(value: Any) -> float:
    match = _LENGTH.fullmatch(str(value).strip().lower())
    if not match:
        raise ValueError(f"{value} is not a length; write one such as 1in, 2.5cm, 20mm or 54pt")
    return round(float(match[1]) * _UNITS[match[2] or "in"], 2)


Length = Annotated[
    float,
    BeforeValidator(_points, json_schema_input_type=float | str),
    PlainSerializer(lambda points: f"{points:g}pt", return_type=str),
]
"""Written with a unit, or as a number of inches; held in points."""

TextSize = Annotated[float, Field(ge=9, le=24, multiple_of=0.5)]


class Margins(Settings):
    top: Length = Field("0.75in", validate_default=True)
    """Above the header."""
    bottom: Length = Field("0.5in", validate_default=True)
    """Below the footer."""
    left: Length = Field("0.75in", validate_default=True)
    """At the left edge."""
    right: Length = Field("0.75in", validate_default=True)
    """At the right edge."""

    @model_validator(mode="before")
    @classmethod
    def _one_for_all(cls, value: Any) -> Any:
        alone = isinstance(value, str | int | float)
        return dict.fromkeys(cls.model_fields, value) if alone else value


class RunningLine(Settings):
    """One line of the header or footer. Text alone stands at the left."""

    left: str = ""
    """Text at the left margin."""
    center: str = ""
    """Text in the middle."""
    right: str = ""
    """Text at the right margin."""

    @model_validator(mode="before")
    @classmethod
    def _text_alone(cls, value: Any) -> Any:
        return {"left": value} if isinstance(value, str) else value

    @field_validator("left", "center", "right")
    @classmethod
    def _known_placeholders(cls, text: str) -> str:
        for name in PLACEHOLDER.findall(text):
            if name not in PLACEHOLDERS:
                raise ValueError(f"there is no placeholder {{{name}}}{suggest(name, PLACEHOLDERS)}")
        return text


class FootnoteChange(Settings):
    """Rewords or drops a generated footnote."""

    starts: str = Field(min_length=1)
    """The footnote's first words. Numbers match any number."""
    text: str = ""
    """Printed in its place."""
    drop: bool = False
    """Prints nothing in its place."""
    figures: Many[str] = ()
    """The ids of the figures under which it changes. By default all."""

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if bool(self.text) == self.drop:
            raise ValueError("give either `text` or `drop: true`")
        return self

    def applies(self, figure: str, note: str) -> bool:
        start, whole = (_COUNT.sub("0", " ".join(text.split())) for text in (self.starts, note))
        return whole.startswith(start) and (figure in self.figures or not self.figures)


class SlideSettings(Settings):
    """How `--to pptx` makes slides."""

    template: RelativePath | None = None
    """A .pptx or .potx file whose size, theme and layouts the slides take."""
    layout: str | None = None
    """The template's layout for outputs. By default the first that has a title and no more."""
    font_size: float = Field(12, ge=9, le=24)
    """Points, for tables and for text inside figures."""


class DocumentSettings(Settings):
    paper: Literal["letter", "a4"] = "letter"
    """The paper size. Pages are landscape."""
    margins: Margins = Field(default_factory=Margins)
    """One length, or `top`, `bottom`, `left` and `right`: 1in, 2.5cm, 20mm or 54pt."""
    font: str | None = None
    """The font of all text. By default Source Sans Pro, in RTF and Word Arial."""
    font_folder: RelativePath | None = None
    """A folder of font files, searched before the machine's."""
    font_size: TextSize = 9
    """Points, for tables, footnotes, header and footer."""
    title_size: TextSize = 12.5
    """Points, for titles."""
    subtitle_size: TextSize = 10
    """Points, for the analysis set under a title."""
    figure_font_size: float = Field(9, ge=8, le=24)
    """Points, for text inside figures."""
    header: Many[RunningLine] = Field(
        default_factory=lambda: (
            RunningLine(
                left="Protocol {protocol}", center="{mark}", right="Page {page} of {pages}"
            ),
        )
    )
    """Lines at the top of each page, each with `left`, `center` and `right`."""
    footer: Many[RunningLine] = Field(
        default_factory=lambda: (RunningLine(left="Source: {source}. Data cut: {data_cut}."),)
    )
    """Lines at the foot of each page, likewise."""
    logo: RelativePath | None = None
    """A PNG, JPEG or SVG file, shown above the header."""
    logo_height: Length = Field("24pt", validate_default=True)
    """How tall the logo is printed."""
    draft: bool | str = False
    """Marks each page DRAFT, or with the words given."""
    closed: bool = False
    """Marks each page CLOSED SESSION, unless the build is blinded."""
    templates: RelativePath | None = None
    """A folder of your own templates. A file in it replaces ours of the same name."""
    notes: Literal["review", "final", "none"] = "review"
    """`final` keeps column names and expressions out of footnotes; `none` prints only your own."""
    footnotes: Many[FootnoteChange] = ()
    """Generated footnotes to reword or drop."""
    summary: bool = True
    """Whether a page of findings and key figures follows the cover."""
    key_figures: Annotated[Many[str], Field(max_length=3)] | None = None
    """The summary's figures, as `ID` or `ID.PANEL`. By default two are chosen."""
    appendix: Literal["auto", "none"] | Many[str] = "auto"
    """The ids of outputs for the appendix. `auto` moves the routine pages of a long report."""
    profiles: Many[str] = ()
    """Prints the profiles of these subjects, and of all in the listings with these ids."""
    changes: bool = False
    """Prints what is new since the `--previous` build, with deaths and serious events first."""
    pdf_a: bool = False
    """Writes the PDF as PDF/A-2b, for archives."""
    slides: SlideSettings = SlideSettings()
    """The template and text size of slides."""

    @field_validator(
        "paper", mode="before", json_schema_input_type=Literal["letter", "a4", "Letter", "A4"]
    )
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        sides = self.margins
        pairs = {
            "left and right": sides.left + sides.right,
            "top and bottom": sides.top + sides.bottom,
        }
        faults = []
        for (names, taken), room, least in zip(pairs.items(), self.body, LEAST_BODY, strict=True):
            most = math.floor((taken + room - least) / INCH * 100) / 100
            if room < least:
                remedy = (
                    f"together they may be {most:g}in ({math.floor(most * 25.4)}mm) at most"
                    if most > 0
                    else "shorten the header, the footer or the logo"
                )
                faults.append(f"the {names} margins leave no room on {self.paper} paper: {remedy}")
        if faults:
            raise ValueError("; ".join(faults))
        return self

    @property
    def header_lines(self) -> tuple[RunningLine, ...]:
        """The header, with a line for the marks (draft, blinded, simulated) if none shows them."""
        lines = (*self.header, *self.footer)
        if any("{mark}" in line.left + line.center + line.right for line in lines):
            return self.header
        if self.header and not self.header[0].center:
            return (self.header[0].model_copy(update={"center": "{mark}"}), *self.header[1:])
        return (*self.header, RunningLine(center="{mark}"))

    @property
    def body_top(self) -> float:
        """Points from the top of the paper to the first title."""
        logo = self.logo_height + leading(self.font_size) / 2 if self.logo else 0
        lines = len(self.header_lines) * leading(self.font_size)
        return self.margins.top + logo + lines + RULE_ROOM

    @property
    def body_bottom(self) -> float:
        """Points from the foot of the paper to the lowest footnote."""
        return self.margins.bottom + len(self.footer) * leading(self.font_size) + RULE_ROOM

    @property
    def body(self) -> tuple[float, float]:
        """Width and height, in points, between the margins, the header and the footer."""
        width, height = PAPERS[self.paper]
        sides = self.margins.left + self.margins.right
        return width - sides, height - self.body_top - self.body_bottom


class ExportSettings(Settings):
    """How a figure is laid out for its PNG and SVG files."""

    size: tuple[Length, Length] | None = None
    """Width and height, as `[10in, 5in]` or `10 x 5`, or `slide`. By default, as printed."""
    font_size: float | None = Field(None, ge=8, le=48)
    """Points, for text inside the figure. Titles and footnotes follow it."""
    titles: bool = True
    """Whether the files carry titles, footnotes and the source."""

    @field_validator("size", mode="before", json_schema_input_type=str | tuple[Length, Length])
    @classmethod
    def _sides(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if value.lower() == "slide":
            return _SLIDE
        sides = re.fullmatch(r"([\d.]+)\s*(in|cm|mm|pt)?\s*[x×]\s*([\d.]+)\s*(in|cm|mm|pt)?", value)
        if not sides:
            raise ValueError(f"{value} is not a size; write slide, 10 x 5 or [25cm, 12cm]")
        return sides[1] + (sides[2] or sides[4] or ""), sides[3] + (sides[4] or sides[2] or "")

    @field_validator("size")
    @classmethod
    def _drawable(cls, size: tuple[float, float] | None) -> tuple[float, float] | None:
        if size and not all(2 * INCH <= side <= 40 * INCH for side in size):
            raise ValueError("each side must be from 2in to 40in; a bare number means inches")
        return size
