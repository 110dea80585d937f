"""The colours and marker outlines that every chart shares."""

from __future__ import annotations

from PIL import ImageColor

MUTED = "#59626c"
AXIS = "#8a929b"
RULE = "#cfd4da"
GRID = "#e8ebee"
PANEL = "#f3f5f6"
BAND = "#e8ebee"
WHITE = "#ffffff"
ACCENT = "#14568f"
NEW = "#c2187a"
NONE = "transparent"

TINT = 0.16
"""The opacity of a ribbon, through which other ribbons must show."""

_PALEST_TEXT = 0.42

LEADING = 1.2
"""The height of a line of text, in font sizes."""

# Outlines within about ±1, scaled so that they look equally heavy. Vega's own circle is quicker.
MARKERS = {
    "circle": "circle",
    "square": "M-.88,-.88H.88V.88H-.88Z",
    "diamond": "M0,-1.25L1.15,0L0,1.25L-1.15,0Z",
    "triangle-up": "M0,-1.25L1.15,.8H-1.15Z",
    "triangle-down": "M0,1.25L1.15,-.8H-1.15Z",
    "triangle-right": "M1.25,0L-.8,1.15V-1.15Z",
    "triangle-left": "M-1.25,0L.8,1.15V-1.15Z",
    "cross": "M-.4,-1.1H.4V-.4H1.1V.4H.4V1.1H-.4V.4H-1.1V-.4H-.4Z",
    "star": "M0,-1.3L.4,-.5L1.2,-.4L.6,.2L.8,1.1L0,.6L-.8,1.1L-.6,.2L-1.2,-.4L-.4,-.5Z",
    "plus": "M-1.1,0H1.1M0,-1.1V1.1",
    "x": "M-.9,-.9L.9,.9M-.9,.9L.9,-.9",
    "stroke": "M-1.2,0H1.2",
    "tick": "M0,-1.2V1.2",
}
MARKERS["triangle"] = MARKERS["triangle-up"]
OPEN_MARKERS = frozenset({"plus", "x", "stroke", "tick"})
"""Those with no inside, which only a stroke can show."""

# Arrowheads whose tip is the origin, by the axis and the end of it that they point to.
ARROWS = {
    ("y", "low"): "M-1,-1.7L0,0L1,-1.7",
    ("y", "high"): "M-1,1.7L0,0L1,1.7",
    ("x", "low"): "M1.7,-1L0,0L1.7,1",
    ("x", "high"): "M-1.7,-1L0,0L-1.7,1",
}


def lightness(color: str) -> float:
    """From 0 for black to 1 for white."""
    red, green, blue = ImageColor.getrgb(color)[:3]
    return (0.3 * red + 0.59 * green + 0.11 * blue) / 255


def legible(color: str) -> str:
    """A series' colour for text, darkened if it is too pale to read on white."""
    factor = _PALEST_TEXT / max(lightness(color), _PALEST_TEXT)
    return "#" + "".join(f"{round(part * factor):02x}" for part in ImageColor.getrgb(color)[:3])


def dashes(pattern: tuple[float, ...], factor: float = 1.0) -> str:
    """A dash pattern as SVG writes it."""
    return ",".join(f"{length * factor:.3g}" for length in pattern)
