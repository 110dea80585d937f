"""Text among the marks: labels that avoid each other, references, and notes in corners."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pkreport.charts.fonts import block_width, narrowest, wrap_evenly
from pkreport.charts.marks import styled
from pkreport.charts.panes import Along, Pane, above, below, holds
from pkreport.charts.rows import ALWAYS, Rows, codes, count, take
from pkreport.charts.scene import BACKGROUND, BOTTOM, GUIDES, LEFT, MARKS, RIGHT, TOP, Canvas
from pkreport.charts.style import BAND, LEADING, MUTED, WHITE, dashes, legible
from pkreport.model.plot import Corner, Intervals, Labels, Lines, Points, Reference

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""
_SIDES = {"right": (1, 0), "left": (-1, 0), "above": (0, -1), "below": (0, 1), "center": (0, 0)}
_NEAR_CANDIDATES = 9
_REFERENCE_EMS = {"x": 16, "y": 8}


def visible_references(pane: Pane, along: Along) -> list[tuple[Reference, float, float]]:
    """The references that meet the axis, each with its ends there, from low to high."""
    span, found = pane.span(along), []
    for line in pane.references(along):
        ends = np.array(sorted([line.low, line.low if line.high is None else line.high]))
        if np.isfinite(ends).all() and not (above(span, ends)[0] or below(span, ends)[1]):
            low, high = np.clip(ends, span.low, span.high)
            found.append((line, low, high))
    return sorted(found, key=lambda entry: entry[1] + entry[2])


def reference_labels(
    pane: Pane, along: Along, size: float, narrow: bool = False
) -> list[list[str]]:
    """The lines of each visible reference's label. In a grid, margins are `narrow`."""
    labels = [line.label for line, _, _ in visible_references(pane, along)]
    width = _REFERENCE_EMS[along] * size
    return [
        wrap_evenly(label, min(width, narrowest(label, 2, size)) if narrow else width, size)
        for label in labels
    ]


def draw_references(
    canvas: Canvas, pane: Pane, along: Along, labels: list[list[str]], top: float
) -> None:
    """Lines and bands across the plot, with labels beyond its right or top edge."""
    size, ruler = canvas.size, canvas.x if along == "x" else canvas.y
    found = visible_references(pane, along)
    across: dict[str, Any] = (
        {"x": LEFT, "x2": RIGHT} if along == "y" else {"y": TOP, "y2": BOTTOM, "dy": top}
    )
    for line, low, high in found:
        if low < high:
            canvas.add(
                "rect",
                BACKGROUND,
                **across,
                **{along: low, f"{along}2": high},
                fill=BAND,
                opacity=0.7,
            )
        ends = [end for end in dict.fromkeys((line.low, line.high)) if end in (low, high)]
        style = {"color": MUTED, "weight": 0.7 * canvas.pen, "dash": dashes((3.5, 2.5), canvas.pen)}
        canvas.add("rule", GUIDES + 0.5, **across, **{along: np.array(ends, dtype=float)}, **style)
    if not labels:
        return
    wanted = np.array([ruler.at([low, high]).mean() for _, low, high in found])
    extents = [
        (block_width(lines, size) + size) * bool(lines)
        if along == "x"
        else len(lines) * size * LEADING
        for lines in labels
    ]
    places = spread(wanted, np.array(extents), 0, ruler.length)
    for (_, low, _), lines, place in zip(found, labels, places, strict=True):
        aside = place - float(ruler.at(low))
        if along == "y":
            canvas.write(lines, RIGHT, low, 0.45 * size, aside, align="left", color=MUTED)
        else:
            canvas.write(lines, low, TOP, aside, -0.15 * size, hang=0, color=MUTED)


def spread(wanted: NDArray[Any], extents: NDArray[Any], low: float, high: float) -> NDArray[Any]:
    """Centres as near to those wanted as keeps the extents apart and between two bounds."""
    places, order = wanted.astype(float), np.argsort(wanted, kind="stable")
    for item in order:
        places[item] = max(places[item], low + extents[item] / 2)
        low = places[item] + extents[item] / 2
    for item in order[::-1]:
        places[item] = min(places[item], high - extents[item] / 2)
        high = places[item] - extents[item] / 2
    return places


def draw_labels(canvas: Canvas, pane: Pane, top: float, bottom: float) -> int:
    """Place corner notes and labels between `top` and `bottom`. Returns how many had no room."""
    size = canvas.size
    taken: dict[int, list[Box]] = defaultdict(list)
    taken[ALWAYS] += _draw_corners(canvas, pane, top, bottom)
    area = (0.0, top - 0.5 * size, canvas.x.length + 0.3 * size, bottom)
    obstacles = cache(partial(_obstacles, canvas, pane))
    # A label that a line would strike through gets a white veil, just above the last line.
    lined = [n for n, (mark, _) in enumerate(pane.marks) if isinstance(mark, Lines | Intervals)]
    veil = MARKS + max(lined, default=-1) + 0.6
    omitted = 0
    for label in _labels(pane):
        place = (float(canvas.x.at(label.x)), float(canvas.y.at(label.y)))
        lines = wrap_evenly(label.text, max(0.4 * canvas.x.length, 12 * size), size)
        frames = list(taken) if label.frame == ALWAYS else (ALWAYS, label.frame)
        others = [box for frame in frames for box in taken[frame]]
        box = _best(
            _candidates(place, lines, label.side, size), area, others, obstacles(label.frame)
        )
        if box is None:
            omitted += 1
            continue
        taken[label.frame].append(box)
        dx, dy = (box[0] + box[2]) / 2 - place[0], (box[1] + box[3]) / 2 - place[1]
        timing: dict[str, Any] = {"series": label.series}
        if label.frame != ALWAYS:
            timing["frame"] = label.frame
        canvas.write(lines, label.x, label.y, dx, dy, color=label.color, **timing)
        if _hits(np.array([box]), obstacles(label.frame)):
            corners = dict(
                zip(("dx", "dy", "dx2", "dy2"), np.subtract(box, place * 2), strict=True)
            )
            canvas.add(
                "rect", veil, x=label.x, y=label.y, **corners, **timing, fill=WHITE, opacity=0.8
            )
    return omitted


class _Label(NamedTuple):
    x: float
    y: float
    text: str
    color: str
    frame: int
    side: str
    series: str


def _labels(pane: Pane) -> Iterator[_Label]:
    for mark, rows in pane.marks:
        if isinstance(mark, Labels):
            shown = holds(pane.x, rows["x"]) & holds(pane.y, rows["y"]) & (rows["label"] != "")
            rows = take(rows, shown)
            colors = styled(pane, rows, lambda look: {"color": legible(look.color)})["color"]
            frames = rows.get("frame", np.full(count(rows), ALWAYS))
            sides, series = repeat(mark.side), rows.get("series", repeat(""))
            yield from map(
                _Label, rows["x"], rows["y"], rows["label"], colors, frames, sides, series
            )


def _draw_corners(canvas: Canvas, pane: Pane, top: float, bottom: float) -> Iterator[Box]:
    size = canvas.size
    used: dict[str, float] = defaultdict(float)
    corners = [mark for mark, _ in pane.marks if isinstance(mark, Corner)]
    for corner in corners:
        upper, left = "top" in corner.where, "left" in corner.where
        sharing = {other.where for other in corners if ("top" in other.where) == upper}
        lines = wrap_evenly(corner.text, canvas.x.length / len(sharing) - 1.5 * size, size)
        width, height = block_width(lines, size), len(lines) * size * LEADING
        inset = 0.9 * size + used[corner.where] + height / 2
        used[corner.where] += height
        middle = top + inset if upper else bottom - inset
        edge, dx, align = (LEFT, 0.6 * size, "left") if left else (RIGHT, -0.4 * size, "right")
        canvas.write(lines, edge, TOP, dx, middle, align=align, color=MUTED)
        start = dx if left else canvas.x.length + dx - width
        yield start, middle - height / 2, start + width, middle + height / 2


def _obstacles(canvas: Canvas, pane: Pane, frame: int) -> NDArray[np.float64]:
    """The boxes of the markers, lines and error bars that a label had better not cover."""
    boxes = [np.empty((0, 4))]
    for mark, rows in pane.marks:
        if "frame" in rows:
            rows = take(rows, np.isin(rows["frame"], (frame, ALWAYS)))
        if isinstance(mark, Points) and mark.role != "sample":
            x, y, reach = canvas.x.at(rows["x"]), canvas.y.at(rows["y"]), 2.6 * canvas.pen
            boxes.append(np.column_stack([x - reach, y - reach, x + reach, y + reach]))
        elif isinstance(mark, Intervals) and mark.along == "y":
            x, reach = canvas.x.at(rows["x"]), canvas.pen
            ends = canvas.y.at(rows["high"]), canvas.y.at(rows["low"])
            boxes.append(np.column_stack([x - reach, ends[0], x + reach, ends[1]]))
        elif isinstance(mark, Lines) and mark.role == "summary":
            boxes.append(np.tile(_along_lines(canvas, rows), 2))
        elif isinstance(mark, Reference) and mark.axis == "y":
            level = float(canvas.y.at(mark.low))
            boxes.append(np.array([[0, level, canvas.x.length, level]]))
    return np.concatenate(boxes)


def _along_lines(canvas: Canvas, rows: Rows) -> NDArray[np.float64]:
    """Closely spaced places on lines."""
    line = codes(rows, "series", "line")
    order = np.argsort(line, kind="stable")
    places = np.column_stack([canvas.x.at(rows["x"]), canvas.y.at(rows["y"])])[order]
    joined = (np.diff(line[order]) == 0) & np.diff(places, axis=0).any(axis=1)
    starts, ends = places[:-1][joined], places[1:][joined]
    longest = np.nanmax(np.hypot(*(ends - starts).T), initial=0)
    shares = np.linspace(0, 1, 2 + int(longest / (0.7 * canvas.size)))
    return (starts + (ends - starts) * shares[:, None, None]).reshape(-1, 2)


def _candidates(
    place: tuple[float, float], lines: list[str], side: str, size: float
) -> NDArray[np.float64]:
    """Boxes for a label, the most wanted first: its own side, the others, then further off."""
    half = np.array(
        [block_width(lines, size) / 2 + 0.16 * size, len(lines) * size * LEADING / 2 - 0.08 * size]
    )
    own = _SIDES[side]
    steps: list[tuple[float, float]] = [own]
    if side != "center":
        slid = [(x, y) for y in (-0.85, 0.85) for x in (own[0] or 1, -own[0] or -1)]
        steps += [*slid[::2], *(step for step in _SIDES.values() if any(step)), *slid[1::2]]
        steps += [(x, y * far) for far in (1.8, 2.6, 3.6) for x, y in slid]
    centres = np.array(place) + np.array(steps) * (half + 0.33 * size)
    return np.hstack([centres - half, centres + half])


def _best(
    candidates: NDArray[np.float64], area: Box, labels: Sequence[Box], marks: NDArray[np.float64]
) -> Box | None:
    """The first candidate that is clear of other labels, and if possible of marks too."""
    inside = (candidates[:, :2] >= area[:2]).all(axis=1) & (candidates[:, 2:] <= area[2:]).all(
        axis=1
    )
    free = np.flatnonzero(inside & (_hits(candidates, np.array(labels).reshape(-1, 4)) == 0))
    if not len(free):
        return None
    # Far from its point a label is ambiguous, which is worse than touching a line.
    cost = _hits(candidates[free], marks) + 3 * (free >= _NEAR_CANDIDATES)
    return tuple(candidates[free[np.argmin(cost)]])


def _hits(boxes: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.int64]:
    near = (others[:, 0] < boxes[:, 2].max()) & (others[:, 2] > boxes[:, 0].min())
    ours, others = boxes[:, None], others[near]
    return (
        ((ours[..., :2] < others[:, 2:]) & (ours[..., 2:] > others[:, :2])).all(axis=2).sum(axis=1)
    )
