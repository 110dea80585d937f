"""Lay charts out, and draw them for a screen, a page, a slide or a notebook.

`layout` makes every decision in Python, from font metrics, and gives `Drawing`s of plain shapes.
The shapes are drawn by a few shared Altair layers, in the browser or by vl-convert.
"""

from pkreport.charts.animation import frame_batches, frame_pngs, to_gif
from pkreport.charts.fonts import fallback_fonts, missing_characters, text_width, wrap
from pkreport.charts.layout import layout
from pkreport.charts.own import own_svg
from pkreport.charts.scene import Drawing, Medium
from pkreport.charts.standalone import to_spec
from pkreport.charts.svg import key_svg, to_png, to_svg
from pkreport.charts.thumbnail import thumbnail
from pkreport.charts.web import to_web

__all__ = [
    "Drawing",
    "Medium",
    "fallback_fonts",
    "frame_batches",
    "frame_pngs",
    "key_svg",
    "layout",
    "missing_characters",
    "own_svg",
    "text_width",
    "thumbnail",
    "to_gif",
    "to_png",
    "to_spec",
    "to_svg",
    "to_web",
    "wrap",
]
