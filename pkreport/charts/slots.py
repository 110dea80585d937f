"""Fit the names of slots along an x axis, and cut a long axis into pages."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pkreport.charts.fonts import block_width, narrowest, wrap, wrap_evenly
from pkreport.charts.panes import Slots
from pkreport.charts.scene import Ruler
from pkreport.charts.style import LEADING
from pkreport.charts.typeface import remembered
from pkreport.model.plot import Slot

SLANT = math.sqrt(0.5)
"""The sine and cosine of the angle at which crowded text is set."""
GAP = 0.45
"""The least space between neighbouring labels, in font sizes."""
# Slanted labels are wrapped to the shorter length if there is room, and else to the longer.
_SLANTED_EMS = (6.5, 14)
_SLANTED_AIR = 0.3
"""In lines, what parts slanted labels of several lines from each other."""


@dataclass(frozen=True)
class SlotLabels:
    lines: tuple[list[str], ...]
    slanted: bool
    height: float


@remembered(64)
def fit_labels(slots: Slots, ruler: Ruler, size: float) -> SlotLabels:
    """Labels upright and wrapped if they fit so, else slanted."""
    places = ruler.at(slots.positions)
    rooms = _rooms(slots, places, 0, ruler.length)
    for lenient in (1.35, 1.0):
        # A label may borrow room from shorter neighbours.
        lines = tuple(
            wrap(slot.label, lenient * room - GAP * size, size, split=room > 10 * size)
            for slot, room in zip(slots.slots, rooms, strict=True)
        )
        most = max(map(len, lines), default=0)
        if most <= _upright_lines(slots, size) and _apart(lines, places, ruler.length, size):
            return SlotLabels(_alike(slots, lines, size), False, most * size * LEADING)
    allowed = max(1, int(rooms.min() * SLANT / (size * LEADING) - _SLANTED_AIR + 1e-6))
    lines = tuple(_slanted(slot.label, allowed, size) for slot in slots.slots)
    depth = max(block_width(own, size) + len(own) * size * LEADING for own in lines)
    return SlotLabels(lines, True, depth * SLANT)


def _alike(slots: Slots, lines: tuple[list[str], ...], size: float) -> tuple[list[str], ...]:
    """Where some labels must wrap, those that are nearly as long wrap in the same way."""
    most = max(map(len, lines), default=0)
    width = max((block_width(own, size) for own in lines if len(own) == most), default=0.0)
    again = (wrap(slot.label, width, size, split=False) for slot in slots.slots)
    return tuple(
        new if len(old) < len(new) <= most else old for old, new in zip(lines, again, strict=True)
    )


def _upright_lines(slots: Slots, size: float) -> int:
    """Long names may take more lines, which is still less deep than slanting them."""
    widest = block_width([slot.label for slot in slots.slots], size)
    return min(max(3, math.ceil(widest / (5 * size))), 7)


def _slanted(label: str, lines: int, size: float) -> list[str]:
    return wrap_evenly(label, max(_SLANTED_EMS[0] * size, narrowest(label, lines, size)), size)


def _rooms(
    slots: Slots, places: NDArray[np.float64], start: float, end: float
) -> NDArray[np.float64]:
    """The width that each label has, centred on its slot, before it meets a neighbour's."""
    named = np.array([bool(slot.label) for slot in slots.slots], dtype=bool)
    rooms = np.full(len(places), end - start)
    if named.any():
        own = places[named]
        gaps = np.diff([2 * start - own[0], *own, 2 * end - own[-1]])
        rooms[named] = np.minimum(gaps[:-1], gaps[1:])
    return rooms


def _apart(
    lines: Sequence[list[str]], places: NDArray[np.float64], length: float, size: float
) -> bool:
    halves = np.array([block_width(own, size) / 2 for own in lines])
    starts, ends = (places - halves)[halves > 0], (places + halves)[halves > 0]
    gap = GAP * size - 1e-6
    inside = (starts >= -gap).all() and (ends <= length + gap).all()
    return bool(inside and (starts[1:] - ends[:-1] >= gap).all())


def overhang(slots: Slots, labels: SlotLabels, ruler: Ruler, size: float) -> float:
    """How far slanted labels reach to the left of the plot."""
    if not labels.slanted:
        return 0.0
    reach = [
        (block_width(own, size) + len(own) * size * LEADING / 2) * SLANT for own in labels.lines
    ]
    return float(max(reach - ruler.at(slots.positions)))


@remembered(64)
def upright_unit(slots: Slots, size: float, lines: int = 0) -> float:
    """The pixels to a unit of the axis at which every label stands upright in so many lines."""
    rooms = _rooms(slots, slots.positions, slots.low, slots.high)
    lines = lines or _upright_lines(slots, size)
    widths = [narrowest(slot.label, lines, size) + GAP * size for slot in slots.slots]
    return float(max(widths / rooms, default=0.0))


@remembered(64)
def label_unit(slots: Slots, size: float) -> float:
    """The fewest pixels to a unit of the axis at which labels and bands can be read."""
    rooms = _rooms(slots, slots.positions, slots.low - 1, slots.high + 1)
    lines = max((len(wrap(s.label, _SLANTED_EMS[1] * size, size)) for s in slots.slots), default=0)
    slanted = (
        (lines + _SLANTED_AIR * (lines > 1)) * size * LEADING / SLANT / rooms.min(initial=math.inf)
    )
    bands = (
        (narrowest(name, 2 + (len(name) > 30), size, 700) + 2 * GAP * size) / (high - low)
        for name, low, high, _ in band_spans(slots)
    )
    return max([min(slanted, upright_unit(slots, size)), *bands])


def band_spans(slots: Slots) -> list[tuple[str, float, float, float]]:
    """Each band's name, its ends if it reaches halfway to its neighbours, and its slots' extent."""
    runs = slots.bands()
    cuts = [
        slots.low,
        *((a[-1].position + b[0].position) / 2 for a, b in pairwise(runs)),
        slots.high,
    ]
    spans = []
    for run, (low, high) in zip(runs, pairwise(cuts), strict=False):
        first, last = run[0].position, run[-1].position
        reach = min(first - low, high - last)
        if run[0].band:
            spans.append((run[0].band, first - reach, last + reach, last - first))
    return spans


def fit_bands(slots: Slots, ruler: Ruler, size: float) -> list[tuple[list[str], float, float]]:
    """Each band's lines of text and its ends."""
    fitted = []
    for name, low, high, extent in band_spans(slots):
        room = (high - low) * ruler.unit - 2 * GAP * size + 0.01
        lines = wrap_evenly(name, room, size, 700)
        # A band reaches past its slots only as far as its name needs.
        wanted = max(extent + 1.1, (block_width(lines, size, 700) + 2.5 * size) / ruler.unit)
        spare = max(0.0, high - low - wanted) / 2
        fitted.append((lines, low + spare, high - spare))
    return fitted


def paginate(slots: Slots, fits: Callable[[Slots], bool]) -> list[Slots]:
    """The fewest pages that fit, about equally full. Only a band too long for a page is cut."""
    if fits(slots) or len(slots.slots) < 2:
        return [slots]
    index = {slot: number for number, slot in enumerate(slots.slots)}
    runs = [
        part
        for run in slots.bands(unprinted=True)
        for part in ([run] if fits(_part(slots, index, run)) else zip(run))
    ]

    def fill(most: float) -> list[Slots]:
        pages: list[tuple[Slot, ...]] = [runs[0]]
        for run in runs[1:]:
            longer = pages[-1] + run
            if len(longer) <= most and fits(_part(slots, index, longer)):
                pages[-1] = longer
            else:
                pages.append(run)
        return [_part(slots, index, page) for page in pages]

    fullest = fill(math.inf)
    share = math.ceil(len(slots.slots) / len(fullest))
    evened = (fill(most) for most in range(share, max(len(page.slots) for page in fullest)))
    return next((pages for pages in evened if len(pages) == len(fullest)), fullest)


def _part(slots: Slots, index: dict[Slot, int], part: tuple[Slot, ...]) -> Slots:
    """Some neighbouring slots, reaching halfway to those on other pages."""
    before, after = index[part[0]] - 1, index[part[-1]] + 1
    low, high = slots.low, slots.high
    if before >= 0:
        low = (slots.slots[before].position + part[0].position) / 2
    if after < len(slots.slots):
        high = (slots.slots[after].position + part[-1].position) / 2
    return replace(slots, low=low, high=high, slots=part)
