"""Draw axes: lines, ticks, grid, labels, the strip for zeros, and the names of slots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pkreport.charts.fonts import text_width
from pkreport.charts.panes import ACROSS, Along, Slots
from pkreport.charts.scene import AXES, BACKGROUND, BOTTOM, GUIDES, LEFT, RIGHT, TOP, Canvas, Ruler
from pkreport.charts.slots import SlotLabels
from pkreport.charts.style import AXIS, BAND, GRID, LEADING, PANEL, RULE
from pkreport.charts.ticks import END, MAJOR, Span, Tick

# In font sizes.
INSET = 0.6
TICK = 0.4
LABEL_GAP = 0.65
STRIP = 1.7
BREAK = 0.7


def extent(label: str, along: Along, size: float) -> float:
    """The room that a tick's label takes along its axis."""
    return text_width(label, size) + 0.6 * size if along == "x" else 1.05 * size


def choose_labels(span: Span, ruler: Ruler, along: Along, size: float) -> dict[Tick, float]:
    """The ticks that get a label, each with the pixels by which its label is moved aside."""
    places = dict(zip(span.ticks, ruler.at([tick.value for tick in span.ticks]), strict=True))

    def clash(one: Tick, other: Tick, air: float = 0.0) -> float:
        needed = (
            extent(one.label, along, size) + extent(other.label, along, size)
        ) / 2 + air * size
        return max(0.0, needed - abs(places[one] - places[other]))

    if span.chosen:
        # Where the user's ticks crowd, the outer ones and then the shortest labels come first.
        fitting: list[Tick] = []
        inner = sorted(span.ticks[1:-1], key=lambda tick: len(tick.label))
        for tick in (span.ticks[0], span.ticks[-1], *inner):
            if not any(clash(tick, other) for other in fitting):
                fitting.append(tick)
        return dict.fromkeys(fitting, 0.0)
    ends = [tick for tick in span.ticks if tick.rank == END]
    majors = [tick for tick in span.ticks if tick.rank == MAJOR]
    if not span.log:
        spaced = _every_nth([t for t in span.ticks if _on_step(t, majors)], clash, 0.5)
        # An end between two steps is a bound that the user chose.
        kept = [end for end in ends if len(spaced) < 2 or not _on_step(end, majors)]
        return dict.fromkeys(kept + [t for t in spaced if not any(clash(t, k) for k in kept)], 0.0)
    spaced = _every_nth(majors, clash, 0.0)
    # Ends and powers of ten are all labelled, so an end that is close to one gives way outwards.
    chosen = dict.fromkeys(spaced, 0.0)
    outwards = np.sign(ruler.end - ruler.start)
    for end, side in zip(ends, (-outwards, outwards), strict=True):
        chosen[end] = side * max((clash(end, major) for major in spaced), default=0.0)
    if len(spaced) == len(majors):
        for tick in sorted(span.ticks, key=lambda tick: tick.rank):
            air = 0.6 if tick.rank <= MAJOR + 1 else 2.4
            if tick.label and tick not in chosen and not any(clash(tick, t, air) for t in chosen):
                chosen[tick] = 0.0
    return chosen


def number_ruler(
    span: Span, along: Along, length: float, before: float, after: float, size: float
) -> Ruler:
    """A ruler with room `before` and `after` it, and more for a strip or its ends' labels."""
    strip = max(STRIP * size, extent(span.strip, along, size)) if span.strip else 0.0
    gap = max(BREAK * size + 0.4 * size, extent(span.ticks[0].label, along, size) / 2)

    def ruler(low_aside: float, high_aside: float) -> Ruler:
        centre = before - INSET * size + strip / 2
        start = (centre + strip / 2 + gap if strip else before) + low_aside
        end = max(length - after - high_aside, start + size)
        drawn = Ruler(
            span.low, span.high, start, end, length, span.log, (centre - start) * bool(strip)
        )
        if along == "x":
            return drawn
        return replace(drawn, start=length - start, end=length - end, strip=-drawn.strip)

    fitted = ruler(0, 0)
    # Room for a label that gives way shortens the scale, so that it must give way further.
    for _ in range(3 if span.log and not span.chosen else 0):
        asides = choose_labels(span, fitted, along, size)
        wanted = [1.1 * abs(asides[span.ticks[end]]) for end in (0, -1)]
        if not any(wanted):
            break
        fitted = ruler(*wanted)
    return fitted


def _on_step(end: Tick, majors: list[Tick]) -> bool:
    if len(majors) < 2:
        return True
    steps = (end.value - majors[0].value) / (majors[1].value - majors[0].value)
    return abs(steps - round(steps)) < 1e-6


def _every_nth(
    ticks: list[Tick], clash: Callable[[Tick, Tick, float], float], air: float
) -> list[Tick]:
    """The densest regular choice of ticks whose labels keep apart, with zero if it is a tick."""
    origin = next((number for number, tick in enumerate(ticks) if tick.value == 0), 0)
    for stride in range(1, len(ticks)):
        chosen = ticks[origin % stride :: stride]
        if not any(clash(a, b, air) for a, b in pairwise(chosen)):
            return chosen
    return ticks[:1]


def draw_numbers(canvas: Canvas, span: Span, along: Along, labelled: bool, grid: bool) -> None:
    """A number axis along the left or the foot of the plot."""
    size, ruler = canvas.size, canvas.x if along == "x" else canvas.y
    labels = choose_labels(span, ruler, along, size)
    values = np.array([tick.value for tick in span.ticks])
    long = np.array([tick in labels for tick in span.ticks])
    lengths = np.where(long, TICK, 0.55 * TICK) * size
    ties = f"{along} tick"
    if along == "y":
        _line(canvas, x=LEFT, y=values, dx2=-lengths, ties=ties)
        across: dict[str, Any] = {"x": LEFT, "x2": RIGHT, "y": values[long]}
    else:
        _line(canvas, x=values, y=BOTTOM, dy2=lengths, ties=ties)
        across = {"x": values[long], "y": TOP, "y2": BOTTOM}
    if grid:
        canvas.add("rule", GUIDES, **across, color=GRID, weight=0.6 * canvas.pen, ties=ties)
    texts = [(tick.label, tick.value, aside) for tick, aside in labels.items()]
    if span.strip:
        _draw_strip(canvas, along)
        texts.append((span.strip, 0.0, 0.0))
    for label, value, aside in texts if labelled else ():
        if along == "y":
            canvas.write([label], LEFT, value, -LABEL_GAP * size, aside, align="right", ties=ties)
        else:
            canvas.write([label], value, BOTTOM, aside, LABEL_GAP * size, hang=1, ties=ties)


def _draw_strip(canvas: Canvas, along: Along) -> None:
    """The strip that holds zeros, and the two strokes that mark the break in the axis."""
    size, across = canvas.size, ACROSS[along]
    half, inwards = STRIP * size / 2, -1 if along == "y" else 1
    strip = {along: 0.0, f"d{along}": -half, f"d{along}2": half, across: LEFT, f"{across}2": RIGHT}
    canvas.add("rect", BACKGROUND, **strip, fill=PANEL)
    middles = inwards * (half + BREAK * size * np.array([0.3, 0.7]))
    slope = 0.15 * size
    strokes = {along: 0.0, f"d{along}": middles + slope, f"d{along}2": middles - slope}
    edge = {
        across: LEFT if along == "y" else BOTTOM,
        f"d{across}": -TICK * size,
        f"d{across}2": TICK * size,
    }
    _line(canvas, **strokes, **edge)


def draw_frame(canvas: Canvas, top: float, y_line: bool) -> None:
    """The lines of both axes, the left one from `top` pixels down, each with a gap at a break."""
    size = canvas.size
    for along, ruler in (("x", canvas.x), ("y", canvas.y))[: 1 + y_line]:
        stretches: list[tuple[Any, float, Any, float]] = [(LEFT, top * (along == "y"), RIGHT, 0.0)]
        if ruler.strip:
            near, far = sorted(
                np.sign(-ruler.strip) * (STRIP / 2 + BREAK * np.array([0.3, 0.7])) * size
            )
            stretches = [(*stretches[0][:2], 0.0, near), (0.0, far, RIGHT, 0.0)]
        for start, start_by, end, end_by in stretches:
            place = {along: start, f"d{along}": start_by, f"{along}2": end, f"d{along}2": end_by}
            _line(canvas, **place, **({"y": BOTTOM} if along == "x" else {"x": LEFT}))


def draw_columns(canvas: Canvas, slots: Slots, labels: SlotLabels, top: float, heads: bool) -> None:
    """Slots along the foot of the plot, or as the `heads` of columns."""
    size = canvas.size
    if not heads:
        _line(canvas, x=slots.positions, y=BOTTOM, dy2=TICK * size)
    parting = {"y": TOP, "y2": BOTTOM, "dy": top, "color": RULE, "weight": 0.75 * canvas.pen}
    canvas.add("rule", GUIDES, x=_partings(slots), **parting)
    for slot, lines in zip(slots.slots, labels.lines, strict=False):
        if heads:
            canvas.write(lines, slot.position, TOP, 0, -0.2 * size, hang=0)
        elif labels.slanted:
            drop = (LABEL_GAP + 0.35 * len(lines) * LEADING) * size
            canvas.write(lines, slot.position, BOTTOM, 0, drop, align="right", angle=-45)
        else:
            canvas.write(lines, slot.position, BOTTOM, 0, LABEL_GAP * size, hang=1)


def draw_bands(
    canvas: Canvas, bands: Sequence[tuple[list[str], float, float]], height: float
) -> None:
    """The names of visits over their slots."""
    gap = 0.25 * canvas.size
    lows, highs = (np.array([band[end] for band in bands]) for end in (1, 2))
    canvas.add("rect", BACKGROUND, x=lows, x2=highs, dx=gap, dx2=-gap, y=TOP, dy2=height, fill=BAND)
    for lines, low, high in bands:
        canvas.write(lines, (low + high) / 2, TOP, 0, height / 2, weight=700)


def draw_rows(
    canvas: Canvas,
    slots: Slots,
    names: Sequence[list[str]],
    headings: Sequence[list[str]],
    margins: tuple[float, float],
) -> None:
    """Slots down the side of the plot, under their bands. Stripes run on into the `margins`."""
    size, ruler, left = canvas.size, canvas.y, margins[0]
    across: dict[str, Any] = {"x": LEFT, "x2": RIGHT, "dx": -left, "dx2": margins[1]}
    runs = slots.bands() if ruler.headings else [slots.slots]
    striped = np.array([slot.position for run in runs for slot in run[1::2]])
    half = ruler.unit * np.diff(slots.positions).min(initial=1.0) / 2
    canvas.add("rect", BACKGROUND, **across, y=striped, dy=-half, dy2=half, fill=PANEL)
    canvas.add("rule", GUIDES, **across, y=_partings(slots), color=AXIS, weight=0.6 * canvas.pen)
    for slot, lines in zip(slots.slots, names, strict=False):
        if ruler.headings:
            indent = (1.0 if slot.band else 0.3) * size
            canvas.write(lines, LEFT, slot.position, indent - left, 0, align="left")
        else:
            canvas.write(lines, LEFT, slot.position, -LABEL_GAP * size, 0, align="right")
    if ruler.headings:
        shade = {"dy": 0.15 * size - ruler.heading, "dy2": -0.15 * size, "fill": BAND}
        canvas.add("rect", AXES, **across, y=np.array(ruler.headings), **shade)
    for position, lines in zip(ruler.headings, headings, strict=False):
        canvas.write(
            lines, LEFT, position, 0.3 * size - left, -ruler.heading / 2, align="left", weight=700
        )


def _partings(slots: Slots) -> np.ndarray:
    middles = (slots.positions[1:] + slots.positions[:-1]) / 2
    return middles[np.array([slot.apart for slot in slots.slots[1:]], dtype=bool)]


def _line(canvas: Canvas, **place: Any) -> None:
    canvas.add("rule", AXES, **place, color=AXIS, weight=0.7 * canvas.pen)
