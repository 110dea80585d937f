"""Footnotes on what the axes cannot show, so that nothing vanishes unannounced."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from pkreport.charts.panes import ACROSS, Along, Pane, above, below
from pkreport.charts.rows import ALWAYS, Rows, take
from pkreport.charts.ticks import Span, label_of
from pkreport.model.plot import Animation, Bars, Boxes, Intervals, Lines, Mark, Points, Ribbon

# Each sentence in the singular and the plural.
_SENTENCES = {
    "strip": (
        "1 value {zero} is drawn in the strip {beside} the log axis; no statistic is changed.",
        "{n} values {zero} are drawn in the strip {beside} the log axis; no statistic is changed.",
    ),
    "box in strip": (
        "1 box reaches into the strip below the log axis, which holds values {zero}.",
        "{n} boxes reach into the strip below the log axis, which holds values {zero}.",
    ),
    "whisker at zero": (
        "An arrow marks 1 whisker that reaches zero or less, which a log axis cannot show.",
        "Arrows mark {n} whiskers that reach zero or less, which a log axis cannot show.",
    ),
    "bar at zero": (
        "An arrow marks 1 error bar that reaches zero or less and is cut at the log axis's end.",
        "Arrows mark {n} error bars that reach zero or less and are cut at the log axis's end.",
    ),
    "bar below zero": (
        "1 error bar lies wholly at or below zero and is not drawn on the log axis.",
        "{n} error bars lie wholly at or below zero and are not drawn on the log axis.",
    ),
    "outside": (
        "1 value {limit} is not drawn; no statistic is changed.",
        "{n} values {limit} are not drawn; no statistic is changed.",
    ),
    "box outside": (
        "An arrow marks 1 box or whisker that extends {limit}.",
        "Arrows mark {n} boxes or whiskers that extend {limit}.",
    ),
    "bar outside": (
        "An arrow marks 1 error bar that extends {limit}.",
        "Arrows mark {n} error bars that extend {limit}.",
    ),
    "block outside": (
        "1 bar extends {limit} and is cut there.",
        "{n} bars extend {limit} and are cut there.",
    ),
    "ribbon outside": (
        "A shaded band extends {limit} and is cut there.",
        "Shaded bands extend {limit} and are cut there.",
    ),
    "reference": (
        "1 reference line lies off the {axis} and is not drawn.",
        "{n} reference lines lie off the {axis} and are not drawn.",
    ),
}


def axis_notes(panes: Sequence[Pane], animation: Animation | None) -> list[str]:
    """What the number axes of these panes leave out or move. Interpolated frames do not count."""
    frames = animation.frames if animation else ()
    observed = [ALWAYS, *(number for number, frame in enumerate(frames) if frame.observed)]
    counts: Counter[tuple[str, tuple[tuple[str, str], ...]]] = Counter()
    for pane in panes:
        for along in ACROSS.values():
            span = pane.span(along)
            if isinstance(span, Span):
                for sentence, number, words in _losses(pane, span, along, observed):
                    counts[sentence, tuple(words.items())] += number
    order = list(_SENTENCES)
    return [
        _SENTENCES[sentence][n > 1].format(n=f"{n:,}", **dict(words))
        for (sentence, words), n in sorted(counts.items(), key=lambda item: order.index(item[0][0]))
        if n
    ]


def _losses(
    pane: Pane, span: Span, along: Along, observed: list[int]
) -> Iterator[tuple[str, int, dict[str, str]]]:
    axis = "axis" if along == "y" else "x axis"
    zero = {"0": "of zero", "≤ 0": "of zero or less"}.get(span.strip, f"of {span.strip}")
    strip = {"zero": zero, "beside": "below" if along == "y" else "left of"}
    under = {"limit": f"below the {axis} minimum of {label_of(span.low, span)}"}
    over = {"limit": f"above the {axis} maximum of {label_of(span.high, span)}"}

    def ends(
        name: str, low: np.ndarray, high: np.ndarray
    ) -> Iterator[tuple[str, int, dict[str, str]]]:
        yield name, int((below(span, low) & ~(span.log & (low <= 0))).sum()), under
        yield name, int(above(span, high).sum()), over

    marks = [
        (mark, take(rows, np.isin(rows["frame"], observed)) if "frame" in rows else rows)
        for mark, rows in pane.marks
    ]
    values = _lost_values(marks, span, along)
    yield "strip", int((span.log & (values <= 0)).sum()), strip
    yield from ends("outside", values, values)
    for mark, rows in marks:
        if isinstance(mark, Boxes) and along == "y":
            sunk = span.log & (rows["q1"] <= 0)
            yield "box in strip", int(sunk.sum()), strip
            yield "whisker at zero", int((span.log & (rows["low"] <= 0) & ~sunk).sum()), {}
            yield from ends("box outside", rows["low"], rows["high"])
        elif isinstance(mark, Intervals) and mark.along == along:
            yield "bar at zero", int((span.log & (rows["low"] <= 0) & (rows["high"] > 0)).sum()), {}
            yield (
                "bar below zero",
                int((span.log & (rows["low"] < 0) & (rows["high"] <= 0)).sum()),
                {},
            )
            yield from ends("bar outside", rows["low"], rows["high"])
        elif isinstance(mark, Bars) and mark.along == along:
            low = np.where(rows["low"] == 0, np.nan, rows["low"])
            yield from ends("block outside", low, rows["high"])
        elif isinstance(mark, Ribbon) and along == "y":
            yield "ribbon outside", int(below(span, rows["low"]).any()), under
            yield "ribbon outside", int(above(span, rows["high"]).any()), over
    lines = np.array([line.low for line in pane.references(along) if line.high is None])
    yield "reference", int((below(span, lines) | above(span, lines)).sum()), {"axis": axis}


def _lost_values(marks: list[tuple[Mark, Rows]], span: Span, along: Along) -> np.ndarray:
    """The values that are off the axis. A marker, its ring and its line count as one."""
    found: dict[object, Counter[tuple[float, ...]]] = defaultdict(Counter)
    for mark, rows in marks:
        interpolated = isinstance(mark, Points) and mark.hollow and mark.role == "sample"
        if isinstance(mark, Points | Lines) and not interpolated:
            other = rows[ACROSS[along]]
            off = (below(span, rows[along]) | above(span, rows[along])) & np.isfinite(other)
            frames = rows.get("frame", np.zeros(len(off)))
            sort = mark.hollow if isinstance(mark, Points) else "line"
            found[sort].update(zip(rows[along][off], other[off], frames[off], strict=True))
    once: Counter[tuple[float, ...]] = reduce(or_, found.values(), Counter())
    return np.array([place[0] for place in once.elements()])
