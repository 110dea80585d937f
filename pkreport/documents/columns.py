"""How wide each column of a table is, and which columns share a page."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from itertools import groupby

from pkreport.documents.page import PAD_X
from pkreport.documents.typeset import Typesetter, printable, words
from pkreport.model.output import Table

INDENT = 10.0
"""For each level of an indented row."""
MARGIN = 2 * PAD_X + 1.5
"""A cell's padding, and a little for the rounding of word processors."""

_NARROW_TEXT = 9
_WIDE_TEXT = 18
"""Ems to which text in a column, and in the stub, may be wrapped before columns move on."""
_TIGHT_TEXT = 5
"""The same for a listing that then fits across, since its first column does not name a row."""
_LONGEST_WORD = 22

# Up to the end of the first number's whole part, or all of a short word such as NC.
_LEAD = re.compile(r"[^\w\n]{0,3}\d+|[^\s\d]{1,4}$")
_DOSE = re.compile(
    r"\d (?:[mµμunk]?g|mcg|[mµμ]?[lL]|I?U|[mµμ]?mol)\b(?:/\w+)*(?: (?:[BTQ]ID|Q\d*[DHMW])\b)?"
    r"|\b(?:Day|Week|Cycle|Period) -?\d"
)
_GROUP_SIZE = re.compile(r" +(?=\(N ?= ?[\d,]+\)$)")


@dataclass
class Measure:
    """What one column needs, padding included."""

    least: float
    natural: float
    """With nothing wrapped."""
    body: float = 0.0
    """With only the heading wrapped."""
    tight: float = 0.0
    """With its text wrapped further than `least` has it."""
    before: float = 0.0
    after: float = 0.0
    """The widest text on each side of the decimal point."""


def lead(text: str) -> str:
    """The part of a number that stands left of the column's decimal point; empty for prose."""
    match = _LEAD.match(text)
    return match[0] if match and len(text) <= 32 and "\n" not in text else ""


def heading_text(label: str) -> str:
    """A column's label or span, with a closing `(N = 84)` on a line of its own."""
    return _GROUP_SIZE.sub("\n", printable(label))


def with_whole_doses(heading: str) -> str:
    r"""A heading in which no line can break within a dose and its frequency, or a numbered day.

    >>> with_whole_doses("Cohort 1 Drug 2.5 mg/kg QD")
    'Cohort 1 Drug 2.5\xa0mg/kg\xa0QD'
    """
    return _DOSE.sub(lambda dose: dose[0].replace(" ", "\u00a0"), heading)


def is_banner(values: tuple[str, ...], heading: bool) -> bool:
    """Whether a row is a heading alone, which may run across the table."""
    return heading and not any(values[1:])


def measure_columns(table: Table, setter: Typesetter) -> list[Measure]:
    measures = [_measure(table, index, setter) for index in range(len(table.columns))]
    tight, least = sum(one.tight for one in measures), sum(one.least for one in measures)
    if table.interactive and tight <= setter.width < least:
        measures = [replace(one, least=one.tight) for one in measures]
    size = setter.styles["cell"].size
    for span, members in span_groups(table, list(range(len(measures)))):
        word = min(_widest(words(with_whole_doses(span)), setter, True), _LONGEST_WORD * size)
        whole = _widest(span.split("\n"), setter, True)
        # A span may take two lines, or three.
        least = max(word, min(whole, whole / 2.5 + word / 2)) + MARGIN
        lacking = max(0.0, least - sum(measures[index].least for index in members))
        for measure in (measures[index] for index in members):
            measure.least += lacking / len(members)
            measure.natural = max(measure.natural, measure.least, (whole + MARGIN) / len(members))
    return measures


def span_groups(table: Table, columns: list[int]) -> list[tuple[str, list[int]]]:
    """Neighbouring columns under one span; a column under none is a group of its own."""
    groups = groupby(columns, lambda index: table.columns[index].span or index)
    return [(heading_text(key) if isinstance(key, str) else "", list(run)) for key, run in groups]


def split_columns(table: Table, measures: list[Measure], width: float) -> list[list[int]]:
    """The columns of each part of a table, stub first. Parts are as even as spans allow."""
    everything = list(range(len(measures)))
    if sum(measure.least for measure in measures) <= width or len(everything) == 1:
        return [everything]

    def need(columns: list[int]) -> float:
        return sum(measures[index].least for index in columns)

    stub = everything[: min(table.stub, len(everything) - 1)]
    while len(stub) > 1 and need(stub) > 0.6 * width:
        stub.pop()
    room = width - need(stub)
    units = [
        unit
        for _, group in span_groups(table, everything[len(stub) :])
        for unit in ([group] if need(group) <= room else [[index] for index in group])
    ]

    def pack(limit: float) -> list[list[int]]:
        parts: list[list[int]] = []
        for unit in units:
            if not parts or need(parts[-1] + unit) > limit:
                parts.append([])
            parts[-1] += unit
        return parts

    fewest = len(pack(room))
    tighter = (pack(room * share / 20) for share in range(10, 21))
    return [stub + part for part in next(parts for parts in tighter if len(parts) <= fewest)]


def fit_widths(measures: list[Measure], width: float) -> tuple[float, ...]:
    """Widths that fill `width`, and wrap as little as they can: headings before cells."""
    least = sum(measure.least for measure in measures)
    natural = sum(measure.natural for measure in measures)
    bodies = [max(measure.least, measure.body) for measure in measures]
    if natural <= width:
        widths = _level([measure.natural for measure in measures], width)
    elif sum(bodies) <= width:
        widths = _level(bodies, width)
    elif least >= width:
        widths = [measure.least * width / least for measure in measures]
    else:
        widths = _share([measure.least for measure in measures], bodies, width - least)
    # In whole twips, the unit of RTF and Word.
    return tuple(math.floor(each * 20) / 20 for each in widths)


def _level(needs: list[float], width: float) -> list[float]:
    """Widen the narrowest columns first, so that like columns end up equally wide."""
    padding = min((width - sum(needs)) / len(needs) / 2, 2 * INDENT)
    needs = [need + padding for need in needs]
    narrow = sorted(needs)
    while len(narrow) > 1 and narrow[-1] > width / len(narrow):
        width -= narrow.pop()
    return [max(need, width / len(narrow)) for need in needs]


def _share(least: list[float], wanted: list[float], spare: float) -> list[float]:
    """Share `spare` equally, except that no column takes more than it needs to stay unwrapped."""
    widths = list(least)
    order = sorted(range(len(widths)), key=lambda index: wanted[index] - widths[index])
    for done, index in enumerate(order):
        extra = min(wanted[index] - widths[index], spare / (len(order) - done))
        widths[index] += extra
        spare -= extra
    return widths


def _widest(texts: list[str], setter: Typesetter, bold: bool) -> float:
    size = setter.styles["cell"].size
    return max((setter.face.width(text.rstrip(), size, bold) for text in texts), default=0.0)


def _measure(table: Table, index: int, setter: Typesetter) -> Measure:
    column, size = table.columns[index], setter.styles["cell"].size
    entries = {
        (row.values[index], row.heading, row.indent * INDENT if index == 0 else 0.0)
        for row in table.rows
        if index < len(row.values) and not is_banner(row.values, row.heading)
    }
    before = after = word = whole = 0.0
    for value, bold, indent in entries:
        text = printable(value)
        if column.align == "decimal" and (start := lead(text)):
            before = max(before, setter.face.width(start, size, bold))
            after = max(after, setter.face.width(text[len(start) :], size, bold))
        elif (needed := indent + _widest(text.split("\n"), setter, bold)) > word:
            whole = max(whole, needed)
            word = max(word, indent + _widest(words(text), setter, bold))
    label = heading_text(column.label)
    word = min(
        max(word, _widest(words(with_whole_doses(label)), setter, True)), _LONGEST_WORD * size
    )
    wrapped = min(whole, (_WIDE_TEXT if index == 0 and table.stub else _NARROW_TEXT) * size)
    heading = _widest(label.split("\n"), setter, True)
    unbroken = max(before + after, word, min(heading / 4, _NARROW_TEXT * size), size)
    least, tight = max(unbroken, wrapped), max(unbroken, min(whole, _TIGHT_TEXT * size))
    return Measure(
        least=least + MARGIN,
        natural=max(least, whole, heading) + MARGIN,
        body=whole + MARGIN,
        tight=tight + MARGIN,
        before=before,
        after=after,
    )
