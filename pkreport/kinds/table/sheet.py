"""Tallies as long results, and those as a table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.facets import param_names
from pkreport.analysis.formats import is_count
from pkreport.analysis.schedule import timepoint_label
from pkreport.analysis.scope import Scope
from pkreport.analysis.slots import Group
from pkreport.kinds.table.blocks import Piece, Prepared
from pkreport.kinds.table.options import SEPARATOR, Options
from pkreport.kinds.table.select import Panel
from pkreport.kinds.table.tally import Line, Tally, tree_ranks
from pkreport.layout.fields import Form, as_fields
from pkreport.layout.pivot import Heading, Key, group_key, named, tabulate
from pkreport.model.output import Cell, Table
from pkreport.stats.rounding import format_fixed, format_percent
from pkreport.trial import units
from pkreport.trial.levels import MISSING

_DIFFERENCES = {
    "risk_difference": "Risk difference",
    "mean_difference": "Difference in means",
    "rate_difference": "Rate difference",
}


def category(piece: Piece, line: Line) -> str:
    """A blank grade is `(no grade)`, so that it is not taken for a blank level."""
    parts = [piece.block.source.block.id, *line.path]
    if line.grade:
        parts += ["(any)"] * (piece.block.counter.full_depth - len(line.path))
        parts.append("(no grade)" if line.grade == MISSING else line.grade)
    return SEPARATOR.join(parts)


def long_results(pieces: Sequence[Piece], panel: Panel) -> tuple[pd.DataFrame, list[Cell]]:
    """With the columns by which `lay_out` places them; and the records behind each cell."""
    forms = {one: at for at, one in enumerate(dict.fromkeys(p.block.source.place for p in pieces))}
    groups = np.array([group.value for group in panel.groups], dtype=object)
    keys, numbers, cells = list[dict[str, object]](), list[dict[str, np.ndarray]](), list[Cell]()
    across = _grades_across(pieces)
    for piece, subject in zip(pieces, _subjects_of(pieces), strict=True):
        tally, first = piece.tally, len(keys)
        shown = {line.path for line in tally.lines if line.shown}
        order = _in_order(tally.lines, list(piece.block.counter.grades))
        behind = _add_cells(piece, panel, order, cells)
        shared = dict(zip(("param", "panel", "visit", "timepoint"), piece.place, strict=True))
        shared["panel"] = ", ".join(filter(None, (panel.facet.panel, shared["panel"])))
        block = piece.block.source.block.id
        shared |= {"subject_of": subject, "block": block}
        keys += [
            {
                **shared,
                "category": category(piece, line),
                "line": SEPARATOR.join((block, *line.path))
                if line.shown or (line.grade in across and line.path in shown)
                else "",
                "grade": line.grade,
                "form": forms[piece.block.source.place],
            }
            for line in map(tally.lines.__getitem__, order)
        ]
        sets = ((tally.values, np.arange(len(groups))), (tally.differences, panel.roster.compared))
        for values, columns in (pair for pair in sets if pair[0]):
            stacked = np.stack([one[order] for one in values.values()], axis=-1).astype(float)
            texts = [_text(stat, stacked[..., at], tally, values) for at, stat in enumerate(values)]
            row, column, stat = np.indices(stacked.shape).reshape(3, -1)
            numbers.append(
                {
                    "row": first + row,
                    "group": groups[columns][column],
                    "stat": np.array(list(values), dtype=object)[stat],
                    "value": stacked.ravel(),
                    "text": np.array(texts, dtype=object).T.ravel(),
                    "cell": behind[:, columns][row, column],
                }
            )
    whole = {name: np.concatenate([one[name] for one in numbers]) for name in numbers[0]}
    return pd.DataFrame(keys).iloc[whole.pop("row")].reset_index(drop=True).assign(**whole), cells


def _grades_across(pieces: Sequence[Piece]) -> set[str]:
    """Those that have a column, in which a row with nobody has a 0."""
    if "grade" not in (pieces[0].block.source.options.across or ()):
        return set()
    return {line.grade for piece in pieces for line in piece.tally.lines if line.shown} - {""}


def _in_order(lines: Sequence[Line], grades: list[str]) -> list[int]:
    ranks, places = tree_ranks(lines), {name: at for at, name in enumerate(["", *grades])}
    return sorted(
        range(len(lines)), key=lambda at: (ranks[lines[at].path], places[lines[at].grade])
    )


def _text(
    stat: str, numbers: np.ndarray, tally: Tally, among: Mapping[str, np.ndarray]
) -> list[str]:
    if is_count(stat):
        return format_fixed(numbers, 0)
    if stat == "percent":
        return format_percent(numbers)
    if tally.formats:
        return tally.formats.text(stat, numbers)
    if stat == "person_years":
        return format_fixed(numbers, 1 if (numbers >= 10).any() else 2)
    return format_fixed(numbers, 1 if "risk_difference" in among else 2)


def _add_cells(piece: Piece, panel: Panel, order: list[int], cells: list[Cell]) -> np.ndarray:
    """For each line and group, its place among `cells`, or -1 if it has no records."""
    behind = np.full((len(order), len(panel.groups)), -1)
    counter, dataset, groups = piece.block.counter, piece.block.source.dataset.name, panel.groups
    for row, at in enumerate(order):
        line = piece.tally.lines[at]
        words = (*piece.place, counter.heading, line.label, counter.grades.get(line.grade, ""))
        about = ", ".join(filter(None, words))
        for column, group in enumerate(groups):
            if len(rows := piece.tally.records[at * len(groups) + column]):
                behind[row, column] = len(cells)
                cells.append(Cell(f"{about}, {group.label}", dataset, np.sort(rows) + 1))
    return behind


def _subjects_of(pieces: Sequence[Piece]) -> list[str]:
    """What each piece is about. Neighbouring blocks on one parameter share its heading."""
    found, run, before = [], 0, None
    for piece in pieces:
        about = (
            piece.block.source.dataset.name,
            piece.block.params,
            piece.block.source.records.visits,
        )
        run, before = run + (about != before), about
        found.append("\t".join((str(run), *piece.place[:2])))
    return found


def param_heading(piece: Piece, names: Mapping[str, str]) -> str:
    """The parameter, with its unit if numbers are printed in that."""
    param, variant, *_ = piece.place
    name, frame = names.get(param, param), piece.block.source.records.frame
    if "scale" in frame:
        stated = frame["unit"][(frame["param"] == param) & (frame["variant"] == variant)]
        unit = next(iter(units.commonest_first(stated)), "")
        name += (
            f" ({unit})" if unit and unit.casefold() not in f"{name} {variant}".casefold() else ""
        )
    return name


def lay_out(
    scope: Scope, results: pd.DataFrame, pieces: Sequence[Piece], panel: Panel, stacked: bool
) -> Table:
    options = scope.options
    assert isinstance(options, Options)
    blocks = list({piece.block.source.place: piece.block for piece in pieces}.values())
    sizes = panel.roster.sizes(np.ones(len(panel.roster.rows), dtype=bool))[0].sum(axis=1)
    main = next(
        (one.source.records for one in blocks if one.source.dataset.name == options.data), None
    )
    visits = {name: visit.label for name, visit in (main.visits if main else {}).items()}
    timepoints = main.frame["when"].cat.categories if main else []
    keys = [
        replace(group_key(panel.groups, sizes), compared=_compared(results, panel, options)),
        Key("param", "Parameter", _param_headings(pieces, stacked), "subject_of"),
        Key("visit", "Visit", named(({"": ""} | visits).items())),
        Key(
            "timepoint",
            "Timepoint",
            named([("", "")] + [(t, timepoint_label(main, t)) for t in timepoints if main]),
        ),
        Key("category", "", dict(map(_block_heading, blocks)), "block"),
        Key("category", "", _line_headings(pieces), "line"),
        Key("grade", "", _grade_headings(blocks), blank="Any grade"),
    ]
    table = tabulate(scope, results, keys, list(map(_form, blocks)), ["group"], stub=options.stub)
    weighed = any(row.weight is not None for row in table.rows) and len(table.rows) > 20
    if weighed and not {"category", "param", "visit"} & set(options.across or ()):
        return replace(table, interactive=True, threshold="Least incidence (%)")
    return table


def _form(one: Prepared) -> Form:
    cells = one.source.block.cells
    return (
        replace(one.counter.form, fields=as_fields(cells), fixed=True)
        if cells
        else one.counter.form
    )


def _compared(results: pd.DataFrame, panel: Panel, options: Options) -> dict[Hashable, Heading]:
    if panel.roster.reference is None:
        return {}
    sorts = [word for stat, word in _DIFFERENCES.items() if (results["stat"] == stat).any()]
    reference = panel.groups[panel.roster.reference].short
    span = f"{sorts[0] if len(sorts) == 1 else 'Difference'} from {reference}"
    span += f" ({options.confidence:g}% CI)"
    groups = (panel.groups[at] for at in panel.roster.compared)
    return {group.value: Heading(_short(group), group.value, span=span) for group in groups}


def _short(group: Group) -> str:
    """Under the heading of an interval, Low and High would be read as its limits."""
    return group.label if group.short.lower() in ("low", "high", "lower", "upper") else group.short


def _param_headings(pieces: Sequence[Piece], stacked: bool) -> dict[Hashable, Heading]:
    """A block that has a label and one parameter of its own needs no heading for that."""
    headings: dict[Hashable, Heading] = {}
    names: dict[str, dict[str, str]] = {}
    pairs = zip(pieces, _subjects_of(pieces), strict=True)
    for piece, subject in sorted(pairs, key=lambda one: (int(one[1].split("\t")[0]), one[0].rank)):
        one, (param, variant, *_) = piece.block, piece.place
        if subject in headings:
            continue
        dataset = one.source.dataset.name
        if dataset not in names and stacked:
            names[dataset] = param_names(one.source.records)
        said = one.own_params and one.source.block.label and len(one.params or ()) == 1
        shown = stacked and (variant or not said)
        name = param_heading(piece, names[dataset]) if shown else ""
        headings[subject] = Heading(name, param, detail=variant if shown else "")
    return headings


def _grade_headings(blocks: Sequence[Prepared]) -> dict[Hashable, Heading]:
    """Under nested levels they stand further in, lest a class's grades be taken for terms."""
    indent = int(any(len(one.source.block.levels) > 1 for one in blocks if one.counter.grades))
    grades = {name: label for one in blocks for name, label in one.counter.grades.items()}
    headings: dict[Hashable, Heading] = {"": Heading("")}
    headings.update((name, Heading(label, name, indent=indent)) for name, label in grades.items())
    return headings


def _block_heading(one: Prepared) -> tuple[Hashable, Heading]:
    block, heading = one.source.block, one.counter.heading
    indent, column = block.indent if heading else 0, "" if block.label else one.counter.column
    return block.id, Heading(heading, block.id, indent=indent, alias=column)


def _line_headings(pieces: Sequence[Piece]) -> dict[Hashable, Heading]:
    by_block: dict[int, list[Piece]] = {}
    for piece in pieces:
        by_block.setdefault(piece.block.source.place, []).append(piece)
    headings: dict[Hashable, Heading] = {}
    for mine in by_block.values():
        lines = [line for piece in mine for line in piece.tally.lines if not line.grade]
        ranks, one = tree_ranks(lines), mine[0].block
        indent = 0 if one.counter.heading else one.source.block.indent
        for line in sorted(lines, key=lambda line: ranks[line.path]):
            name = category(mine[0], line)
            weight = line.weight if len(mine) == 1 else None
            heading = Heading(
                line.label,
                name,
                indent=indent + line.indent,
                bold=line.bold,
                weight=weight,
                alias=line.path[-1] if line.path else "",
            )
            headings.setdefault(name, heading)
    return headings
