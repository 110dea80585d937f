"""The one way from long results to a table.

A kind says what its results are keyed by (`Key`) and how their statistics print (`Form`). Each key
then stands across the page or down it, as the kind prefers or as the study file says.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.analysis.slots import Group
from pkreport.config.shell import LabelOptions, ShellOptions, stats_in
from pkreport.errors import suggest
from pkreport.layout.fields import CellWriter, Form, choose_fields, field_label
from pkreport.model.output import Column, Row, Table
from pkreport.model.plot import Look
from pkreport.parse.patterns import parse_pattern
from pkreport.wording import listed

Place = tuple[int, ...]
"""For each key, a place among its headings."""


@dataclass(frozen=True)
class Heading:
    """One value of a key, as it is printed. With no label it shares the row of the key before."""

    label: str
    value: str = ""
    """As the results spell it, and as `labels` and `spans` may name it."""
    size: str = ""
    """A group's N."""
    indent: int = 0
    bold: bool = False
    span: str = ""
    look: Look | None = None
    subject: str = ""
    weight: float | None = None
    detail: str = ""
    """Follows the label, whatever the study file makes of that: a parameter's visit, say."""
    alias: str = ""
    """A further name for it in `labels` and `spans`."""


@dataclass(frozen=True)
class Key:
    name: str
    """As `across` calls it. Keys that share a name move together."""
    title: str
    headings: Mapping[Hashable, Heading]
    """In order. Results under any other value are not shown."""
    column: str = ""
    """The column of the results, where that is not `name`."""
    apart: bool = False
    """Down the page it takes a column of its own, and does not nest under the key before."""
    blank: str = ""
    """Across the page, the label of a heading that has none."""
    compared: Mapping[Hashable, Heading] = field(default_factory=dict)
    """Further headings, under which the differences of these values stand."""


def group_key(
    groups: Iterable[Group], sizes: Iterable[object] | None = None, column: str = ""
) -> Key:
    groups = list(groups)
    texts = [""] * len(groups) if sizes is None else map(str, sizes)
    pairs = zip(groups, texts, strict=True)
    headings = {group.value: Heading(group.label, group.value, size) for group, size in pairs}
    return Key("group", "Group", dict(headings.items()), column)


def named(labels: Iterable[tuple[str, str]]) -> dict[Hashable, Heading]:
    """Headings from pairs of value and label."""
    return {value: Heading(label, value) for value, label in labels}


def tabulate(
    scope: Scope,
    results: pd.DataFrame,
    keys: Sequence[Key],
    forms: Sequence[Form],
    across: Sequence[str],
    *,
    stub: str | None = None,
    span: str = "",
    align: Literal["decimal", "center"] = "decimal",
) -> Table:
    """`results` have `stat`, `text` and the column of each key, outermost key first.

    They may have `cell`, an index into the panel's cells or -1, and `form`, a place in `forms`.
    `across`, `stub` and `span` are the kind's own layout, which the figure's options override.
    """
    options = scope.options
    assert isinstance(options, ShellOptions)
    if options.across is not None and list(options.across) != list(across):
        across, stub = options.across, getattr(options, "stub", None)
        _check_across(scope, keys, across)
    forms = choose_fields(forms, options.cells)
    stat, entries = _write_cells(results, keys, forms, options)
    keys = [*keys, stat]
    headings = [_relabelled(key, options) for key in keys]
    tops = [at for name in dict.fromkeys(across) for at, key in enumerate(keys) if key.name == name]
    sides = [at for at in range(len(keys)) if at not in tops]
    cells: dict[Place, dict[Place, _Entry]] = {}
    for place, entry in entries.items():
        row, column = tuple(place[at] for at in sides), tuple(place[at] for at in tops)
        cells.setdefault(row, {})[column] = entry
    places = sorted({column for row in cells.values() for column in row})
    if len(keys) - 1 in tops and len(stat.headings) == 1 and all(form.plain for form in forms):
        headings[-1] = [replace(headings[-1][0], label="")]
    top = _Side([keys[at] for at in tops], [headings[at] for at in tops], options)
    side = _Side([keys[at] for at in sides], [headings[at] for at in sides], options)
    columns = [replace(column, align=align) for column in top.columns(places, span)]
    stubs, rows = side.rows(cells, places, stub)
    return Table((*stubs, *columns), tuple(rows), stub=len(stubs))


def check_cells(scope: Scope, stats: Iterable[str]) -> None:
    """Refuses a pattern that names a statistic which the table does not have."""
    options, known = scope.options, list(dict.fromkeys(stats))
    assert isinstance(options, ShellOptions)
    for name in stats_in(options.cells):
        if name not in known:
            raise scope.error("cells", f"this table has no statistic {name}{suggest(name, known)}")


def _check_across(scope: Scope, keys: Sequence[Key], across: Sequence[str]) -> None:
    known = list(dict.fromkeys([*(key.name for key in keys), "stat"]))
    if strange := [name for name in across if name not in known]:
        message = f"this table has no {strange[0]}. Choose among {listed(known, len(known))}."
        raise scope.error("across", message)


@dataclass(frozen=True, slots=True)
class _Entry:
    text: str
    cell: int | None
    plain: bool
    """Whether its field's label may go unsaid."""


def _write_cells(
    results: pd.DataFrame, keys: Sequence[Key], forms: Sequence[Form], options: ShellOptions
) -> tuple[Key, dict[Place, _Entry]]:
    """The key of the fields, and each cell's text by its place, which ends with the field's."""
    labelled = ([field_label(one, form, options) for one in form.fields] for form in forms)
    twins = [[(label, own[:at].count(label)) for at, label in enumerate(own)] for own in labelled]
    fields = {twin: at for at, twin in enumerate(_merged(twins))}
    writers = [
        [
            (fields[twin], CellWriter(one.pattern, options.zero_percent))
            for twin, one in zip(own, form.fields, strict=True)
        ]
        for own, form in zip(twins, forms, strict=True)
    ]
    differences = [form.difference and CellWriter(form.difference, True) for form in forms]
    moved = [(at, _compared_places(key)) for at, key in enumerate(keys) if key.compared]
    entries: dict[Place, _Entry] = {}
    for (number, *place), (texts, cell) in _gather(results, keys).items():
        plain = forms[number].plain and len(writers[number]) == 1
        for at, write in writers[number]:
            if (text := write(texts)) is not None:
                entries[*place, at] = _Entry(text, cell, plain)
        compare = differences[number]
        for at, places in moved:
            if compare and place[at] in places and compare.whole.names[0] in texts:
                beside = _beside(writers[number], compare.whole.names[0])
                other = (*place[:at], places[place[at]], *place[at + 1 :], beside)
                entries[other] = _Entry(str(compare(texts)), None, plain)
    lone = {
        at: one.whole.names[0] for own in writers for at, one in own if len(one.whole.names) == 1
    }
    headings = {at: Heading(label, lone.get(at, "")) for (label, _), at in fields.items()}
    return Key("stat", "Statistic", dict(headings.items())), entries


def _merged(orders: Sequence[Sequence[tuple[str, int]]]) -> list[tuple[str, int]]:
    """One order of the fields, in which a new one precedes those that follow it in its own.

    >>> _merged([[("n", 0), ("Rate", 0)], [("Events", 0), ("Rate", 0)]])
    [('n', 0), ('Events', 0), ('Rate', 0)]
    """
    merged: list[tuple[str, int]] = []
    for order in orders:
        for at, twin in enumerate(order):
            if twin not in merged:
                later = (merged.index(one) for one in order[at:] if one in merged)
                merged.insert(next(later, len(merged)), twin)
    return merged


def _compared_places(key: Key) -> dict[int, int]:
    values = list(key.headings)
    return {values.index(value): len(values) + at for at, value in enumerate(key.compared)}


def _beside(writers: list[tuple[int, CellWriter]], difference: str) -> int:
    """A difference in means stands in the row of the means, and so on."""
    stat = difference.removesuffix("_difference")
    return next((at for at, write in writers if stat in write.whole.names), writers[0][0])


def _gather(
    results: pd.DataFrame, keys: Sequence[Key]
) -> dict[Place, tuple[dict[str, str], int | None]]:
    """By form and place, the text of each statistic and the records behind them."""
    if results.empty:
        return {}
    codes = [results.get("form", pd.Series(0, results.index)).to_numpy(dtype=int)]
    codes += [
        pd.Index(list(key.headings)).get_indexer(results[key.column or key.name]) for key in keys
    ]
    shown = np.min(codes, axis=0) >= 0
    behind = results.get("cell", pd.Series(-1, results.index)).to_numpy(dtype=int)
    places = np.array(codes).T[shown]
    stats, texts = (
        results[name].to_numpy(dtype=object)[shown].tolist() for name in ("stat", "text")
    )
    # A cell's statistics mostly stand together, and are then taken at once.
    starts = np.flatnonzero(np.diff(places, axis=0, prepend=-1).any(axis=1))
    runs = pairwise([*starts.tolist(), len(places)])
    found: dict[Place, tuple[dict[str, str], int | None]] = {}
    for place, cell, (start, end) in zip(
        map(tuple, places[starts].tolist()), behind[shown][starts].tolist(), runs, strict=True
    ):
        own = found.setdefault(place, ({}, cell if cell >= 0 else None))[0]
        own.update(zip(stats[start:end], texts[start:end], strict=True))
    return found


def _relabelled(key: Key, options: ShellOptions) -> list[Heading]:
    sized, headings = parse_pattern(options.group_heading), []
    for heading in (*key.headings.values(), *key.compared.values()):
        names = (heading.value, heading.alias)
        label = relabel(options, heading.label, *names) if heading.label else ""
        span = relabel(options, heading.span) or span_over(options, heading.label, *names)
        label = ", ".join(filter(None, (label, heading.detail)))
        if heading.size:
            label = sized.fill({"group": label, "n": heading.size})
        same = (label, span) == (heading.label, heading.span)
        headings.append(heading if same else replace(heading, label=label, span=span))
    return headings


def relabel(options: LabelOptions, label: str, *names: str) -> str:
    """What the study file calls a heading, which it may name by its value or its usual label."""
    return next((options.labels[name] for name in (*names, label) if name in options.labels), label)


def span_over(options: LabelOptions, *names: str) -> str:
    mine = set(filter(None, names))
    return next((span for span, members in options.spans.items() if mine & set(members)), "")


@dataclass(frozen=True)
class _Side:
    """The keys that stand across the page, or those that stand down it."""

    keys: list[Key]
    headings: list[list[Heading]]
    options: ShellOptions

    def columns(self, places: Sequence[Place], span: str) -> Iterator[Column]:
        """The innermost heading labels a column, and the others make its span."""
        paths = [_lineages(headings) for headings in self.headings]
        varied = [len(set(codes)) > 1 for codes in zip(*places, strict=True)]
        for place in places:
            words, look = [relabel(self.options, span)], None
            for key, headings, lineages, at, several in zip(
                self.keys, self.headings, paths, place, varied, strict=True
            ):
                label = headings[at].label or (relabel(self.options, key.blank) if several else "")
                words += [headings[at].span, *lineages[at], label]
                look = headings[at].look or look
                if at >= len(key.headings):  # A difference is one cell, whatever the fields are.
                    break
            *over, label = list(filter(None, words)) or [""]
            yield Column(label, span="\n".join(over), look=look)

    def rows(
        self,
        cells: Mapping[Place, Mapping[Place, _Entry]],
        columns: Sequence[Place],
        stub: str | None,
    ) -> tuple[list[Column], list[Row]]:
        """Keys nest under each other, up to the first that takes a column of its own."""
        places = sorted(row for row in cells if any(one.text for one in cells[row].values()))
        labels = {place: self._labels(place, cells[place]) for place in places}
        used = [at for at in range(len(self.keys)) if any(one[at] for one in labels.values())]
        first = next((at for at in used if self.keys[at].apart), len(self.keys))
        nested, apart = [at for at in used if at < first], [at for at in used if at >= first]
        if stub is None:
            titles = dict.fromkeys(filter(None, (self.keys[at].title for at in nested)))
            stub = listed(titles, len(titles)).capitalize() if titles else ""
        titles_apart = [self.keys[at].title for at in apart] or [stub]
        stubs = [Column(relabel(self.options, title), "left") for title in titles_apart]
        rows: list[Row] = []
        blanks = [""] * (len(stubs) + len(columns) - 1)
        path_above: list[tuple[int, int]] = []
        names_above: list[str] = []
        for place in places:
            words = labels[place]
            path = [(at, place[at]) for at in nested if words[at]]
            over = path if apart else path[:-1]
            indents = [0, *accumulate(self.headings[at][code].indent for at, code in path)]
            for depth, (at, _) in enumerate(over):
                if path_above[: depth + 1] != path[: depth + 1]:
                    indent = depth + indents[depth + 1]
                    rows.append(Row((words[at], *blanks), indent=indent, heading=True))
                    names_above = []
            names = [words[at] for at in apart] or [words[path[-1][0]] if path else ""]
            own = [self.headings[at][code] for at, code in enumerate(place)]
            entries = [cells[place].get(column) for column in columns]
            shown = _without_dittos(names, names_above) if apart else names
            rows.append(
                Row(
                    (*shown, *(entry.text if entry else "" for entry in entries)),
                    (*[None] * len(names), *(entry.cell if entry else None for entry in entries)),
                    indent=len(over) + indents[-1],
                    heading=bool(path and not apart and own[path[-1][0]].bold),
                    subject=next(filter(None, (heading.subject for heading in own)), ""),
                    weight=next((one.weight for one in own if one.weight is not None), None),
                )
            )
            path_above, names_above = path, names
        return stubs, rows

    def _labels(self, place: Place, entries: Mapping[Place, _Entry]) -> list[str]:
        labels: list[str] = []
        for key, headings, at in zip(self.keys, self.headings, place, strict=True):
            heading = headings[at]
            if key.name == "stat" and any(labels) and all(one.plain for one in entries.values()):
                labels.append("")
            else:
                compared = at >= len(key.headings)
                labels.append(f"{heading.span}: {heading.label}" if compared else heading.label)
        return labels


def _lineages(headings: Sequence[Heading]) -> list[list[str]]:
    """For each heading, the labels of those under which it is indented."""
    lineages, open_ones = [], list[Heading]()
    for heading in headings:
        open_ones = [one for one in open_ones if one.indent < heading.indent]
        lineages.append([one.label for one in open_ones])
        open_ones.append(heading)
    return lineages


def _without_dittos(names: Sequence[str], above: Sequence[str]) -> list[str]:
    """A leading name that repeats the one above is left blank."""
    return ["" if names[: at + 1] == above[: at + 1] else name for at, name in enumerate(names)]
