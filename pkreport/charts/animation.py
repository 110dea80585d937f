"""An animation as pictures: a PNG for each frame, and a looping GIF."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PIL import GifImagePlugin, Image, ImageChops

from pkreport.charts.fonts import block_width, text_width, wrap
from pkreport.charts.layout import layout
from pkreport.charts.rows import ALWAYS, count, take
from pkreport.charts.scene import LEFT, TOP, Canvas, Layer, Medium, View
from pkreport.charts.style import ACCENT, LEADING, MUTED, WHITE
from pkreport.charts.svg import document, fragment, to_png
from pkreport.model.plot import Animation, Chart

PPI = 100
# In pixels.
_MARGIN = 14
_TITLE, _BODY, _NOTE = 17.0, 13.0, 11.5
_BATCH = 24
"""Frames that are drawn in one go, as a tall strip."""


def frame_batches(chart: Chart) -> list[range]:
    """How to share frames among calls of `frame_pngs`, each of which lays the whole chart out."""
    frames = range(len(chart.animation.frames) if chart.animation else 0)
    rows = sum(len(getattr(mark, "data", ())) for plot in chart.plots for mark in plot.marks)
    step = max(12, rows // 20_000)
    return [frames[start : start + step] for start in frames[::step]]


def frame_pngs(
    chart: Chart, title: str, frames: Sequence[int] | None = None, subtitle: str = ""
) -> list[bytes]:
    """Pictures of some frames, by default all, each titled with its label.

    Equal calls give equal bytes. In another subset, a frame may differ in its anti-aliasing.
    """
    if chart.animation is None:
        raise ValueError("The chart is not animated.")
    stage = _stage(chart, chart.animation, title, subtitle)
    numbers = range(len(chart.animation.frames)) if frames is None else frames
    pngs = []
    for picture in stage.pictures(numbers):
        file = io.BytesIO()
        picture.save(file, "PNG", compress_level=1, dpi=(PPI, PPI))
        pngs.append(file.getvalue())
    return pngs


@dataclass(frozen=True)
class _Stage:
    size: tuple[int, int]
    views: tuple[View, ...]
    zoom: float
    """Below 1 when the chart needs more room than the picture has."""

    def pictures(self, numbers: Sequence[int]) -> Iterator[Image.Image]:
        """What never moves is painted once, and shows through each frame's own marks."""
        width, height = self.size
        fixed = _showing(self.views, ALWAYS, 0)
        # Boxes hide what lies behind them, so with those only the text can be painted once.
        layers = (layer for view in self.views for layer in view.layers)
        opaque = any(layer.shape == "rect" and "frame" in layer.rows for layer in layers)
        still = self._paint(fragment(_only(fixed, text=True) if opaque else fixed), 1)
        behind = fragment(_only(fixed, text=False)) if opaque else ""
        for start in range(0, len(numbers), _BATCH):
            batch = {k * height / self.zoom: n for k, n in enumerate(numbers[start:][:_BATCH])}
            views = [view for down, n in batch.items() for view in _showing(self.views, n, down)]
            backdrops = "".join(f'<g transform="translate(0,{y})">{behind}</g>' for y in batch)
            strip = self._paint(backdrops + fragment(views), len(batch))
            for k in range(len(batch)):
                picture = strip.crop((0, k * height, width, (k + 1) * height))
                yield ImageChops.darker(picture, still)

    def _paint(self, body: str, pictures: int) -> Image.Image:
        body = f'<g transform="scale({self.zoom})">{body}</g>'
        png = to_png(document(self.size[0], self.size[1] * pictures, body), ppi=72)
        return _open(png).convert("RGB")


def _only(views: Sequence[View], text: bool) -> list[View]:
    return [
        replace(view, layers=tuple(k for k in view.layers if (k.shape == "text") == text))
        for view in views
    ]


def _showing(views: Sequence[View], frame: int, down: float) -> list[View]:
    """Views with only the rows that belong to one frame, or with only those that never move."""

    def own(layer: Layer) -> Layer:
        frames = layer.rows.get("frame", np.full(count(layer.rows), ALWAYS))
        return replace(
            layer,
            rows=take(layer.rows, frames < frame if layer.role == "trail" else frames == frame),
        )

    return [
        replace(
            view,
            top=view.top + down,
            layers=tuple(k for k in map(own, view.layers) if count(k.rows)),
        )
        for view in views
    ]


def _stage(chart: Chart, animation: Animation, title: str, subtitle: str) -> _Stage:
    """Titles, chart and notes in the picture's room, at a smaller scale if they need more."""
    size = (round(animation.inches[0] * PPI), round(animation.inches[1] * PPI))
    chart = replace(chart, font_size=_BODY)
    for zoom in 0.85 ** np.arange(12):
        width, height = (length / zoom - 2 * _MARGIN for length in size)
        head = _head(animation, title, subtitle, width)
        medium = Medium(width, height - head.height, _BODY)
        drawings = layout(chart, medium, moving=True)
        foot = _foot(drawings[0].notes, width)
        if foot.height:
            drawings = layout(
                chart, replace(medium, height=medium.height - foot.height), moving=True
            )
        if len(drawings) == 1 and drawings[0].height + head.height + foot.height <= height + 1:
            break
    body = [replace(view, top=view.top + head.height) for view in drawings[0].parts]
    views = [head, *body, replace(foot, top=height - foot.height)]
    placed = tuple(
        replace(view, left=view.left + _MARGIN, top=view.top + _MARGIN) for view in views
    )
    return _Stage(size, placed, float(zoom))


def _head(animation: Animation, title: str, subtitle: str, width: float) -> View:
    """The title and then the label of the frame, on a line of its own unless all fit."""
    line, below = _TITLE * LEADING, wrap(subtitle, width, _BODY)
    fixed = wrap(title, width, _TITLE, 700)
    labels = [wrap(frame.label, width, _TITLE, 700) for frame in animation.frames]
    row, indent = len(fixed) - 1, text_width(f"{fixed[-1]}   ", _TITLE, 700) if fixed else width
    if indent + max(block_width(own, _TITLE, 700) for own in labels) > width:
        row, indent = row + 1, 0.0
    depth = (row + max(1, *map(len, labels))) * line
    canvas = Canvas.blank(width, depth + len(below) * _BODY * LEADING + 6, _BODY)
    heavy: dict[str, Any] = {"hang": 1, "align": "left", "size": _TITLE, "weight": 700}
    canvas.write(fixed, LEFT, TOP, 0, 0, **heavy)
    for frame, own in enumerate(labels):
        canvas.write(own, LEFT, TOP, indent, row * line, color=ACCENT, frame=frame, **heavy)
    canvas.write(below, LEFT, TOP, 0, depth, hang=1, align="left", color=MUTED)
    return canvas.view()


def _foot(notes: Sequence[str], width: float) -> View:
    lines = wrap(" ".join(notes), width, _NOTE)
    canvas = Canvas.blank(width, len(lines) * _NOTE * LEADING, _NOTE)
    canvas.write(lines, LEFT, TOP, 0, 0, hang=1, align="left", color=MUTED)
    return canvas.view()


def to_gif(animation: Animation, pngs: Sequence[bytes]) -> bytes:
    """A GIF of all the frames' pictures, with the last one repeated for the hold."""
    palette = _palette([_open(pngs[k * (len(pngs) - 1) // 3]) for k in range(4)])
    # Pillow's own writer would merge the repeated frames of the hold into one.
    parts: list[bytes] = []
    previous = None
    for png in (*pngs, *[pngs[-1]] * animation.hold):
        picture = _open(png).quantize(palette=palette, dither=Image.Dither.NONE)
        if previous is None:
            parts += GifImagePlugin.getheader(
                picture, info={"loop": 0} if animation.loop else {"duration": 1}
            )[0]
            box = (0, 0, *picture.size)
        else:
            box = ImageChops.difference(picture, previous).getbbox() or (0, 0, 1, 1)
        milliseconds = max(20, round(animation.seconds * 100) * 10)
        parts += GifImagePlugin.getdata(
            picture.crop(box), box[:2], duration=milliseconds, disposal=1
        )
        previous = picture
    return b"".join([*parts, b";"])


def _open(png: bytes) -> Image.Image:
    return Image.open(io.BytesIO(png))


def _palette(pictures: Sequence[Image.Image]) -> Image.Image:
    """One set of colours for all frames, so that nothing flickers."""
    palette = Image.fromarray(np.vstack([np.asarray(picture) for picture in pictures]))
    palette = palette.quantize(256, Image.Quantize.FASTOCTREE)
    # Quantizing averages the paper with its palest neighbours, and would turn it grey.
    paper = Image.new("RGB", (1, 1), WHITE).quantize(palette=palette).tobytes()[0]
    colors = palette.getpalette() or []
    colors[3 * paper : 3 * paper + 3] = (255, 255, 255)
    palette.putpalette(colors)
    return palette
