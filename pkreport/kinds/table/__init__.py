"""Any table, from blocks of rows: counts, nested levels, thresholds, summaries and rates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pkreport.analysis.facets import describe_rows, param_names
from pkreport.analysis.query import FILTERED
from pkreport.analysis.repeats import describe_derived
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.whole_study import doubt_whole_study, refuse_hidden_periods
from pkreport.config.library import find_standard
from pkreport.config.shell import stats_in
from pkreport.errors import InputError, LeftOut, Problem, suggest
from pkreport.kinds.table.blocks import Piece, Prepared, complete_grades, prepare, tally_panel
from pkreport.kinds.table.doubts import doubt_blocks, read_whole
from pkreport.kinds.table.notes import describe_blocks
from pkreport.kinds.table.options import Block, Options
from pkreport.kinds.table.select import (
    Panel,
    regrouped,
    select_dataset,
    select_members,
    split_panels,
    with_domains,
)
from pkreport.kinds.table.sheet import lay_out, long_results, param_heading
from pkreport.kinds.table.source import Lacking, Source
from pkreport.layout.fields import apply_formats
from pkreport.layout.pivot import check_cells
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.note import Note
from pkreport.wording import listed


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    scope.options = options = with_domains(scope, options)
    scope.options = options = regrouped(scope, options)
    subjects = select_members(scope, options)
    blocks = _prepare_blocks(scope, options, subjects)
    refuse_hidden_periods(subjects, (name for one in blocks for name in one.source.read))
    blocks = complete_grades(blocks, "grade" in (options.across or ()))
    check_cells(scope, (stat for one in blocks for stat in one.counter.form.stats))
    doubt_blocks(blocks)
    scope.seeks_worst = all(one.seeks_worst for one in blocks)
    doubt_whole_study(subjects, *map(read_whole, blocks))
    datasets = {one.source.dataset.name: one.source.records for one in blocks}
    datasets = {name: _set_aside_unused(records, blocks) for name, records in datasets.items()}
    if options.data in datasets and datasets[options.data].frame.empty and options.where:
        text = f"No records of {options.data} were selected, so every count is 0."
        scope.notes.append(text)
        scope.warn(text)
    for panel in split_panels(subjects, datasets, options):
        pieces = list(tally_panel(blocks, panel))
        if pieces:
            panel = _noting_unshown(panel, pieces, options)
            yield from _sheets(scope, options, panel, pieces)


def _noting_unshown(panel: Panel, pieces: Sequence[Piece], options: Options) -> Panel:
    """Optional blocks pass over a parameter without values, though the table may name it."""
    shown = {piece.place[0] for piece in pieces}
    if "" in shown or not (unshown := [code for code in options.params if code not in shown]):
        return panel
    notes = (*panel.facet.notes, f"No rows are given for {listed(unshown)}, for want of values.")
    return replace(panel, facet=replace(panel.facet, notes=notes))


def _prepare_blocks(scope: Scope, options: Options, subjects: Slice) -> list[Prepared]:
    """Reports every block's problems at once. An optional one that the data lack is left out."""
    wanted = {place: block for place, block in enumerate(options.rows) if not block.skip}
    selections: dict[str, Slice] = {}
    prepared, left_out, problems = list[Prepared](), list[str](), list[Problem]()
    reasons: list[str] = []
    # A figure that says what it `requires` is left out in those words.
    may_be_hidden = options.standard and scope.plan.blind and not options.requires
    for place, block in wanted.items():
        if block.fallback and prepared:
            continue
        name = block.dataset or options.data
        source = Source(block, place, subjects, subjects)
        try:
            if name not in selections:
                with source.at("data"):
                    scope.data.dataset(name)
                alike = [one for one in wanted.values() if (one.dataset or options.data) == name]
                selections[name] = select_dataset(subjects, options, name, alike)
            source = replace(source, records=selections[name])
            prepared.append(prepare(source, _parent(block, prepared)))
            _check_own_cells(prepared[-1])
        except (InputError, LeftOut) as error:
            if source.is_optional and isinstance(error, Lacking | LeftOut):
                left_out += [" ".join(block.label.split())] if block.label else []
                reasons += [
                    one.message.partition(": ")[2] for one in getattr(error, "problems", ())
                ]
            elif isinstance(error, LeftOut):
                raise
            elif may_be_hidden and isinstance(error, Lacking):
                raise LeftOut("The data do not give its columns, or blinding hides them.") from None
            else:
                problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    if not prepared:
        hidden = "It has no rows, or reads only columns that may reveal the arm."
        if options.standard and reasons and not scope.plan.blind:
            raise LeftOut(f"It needs {find_standard(options.standard).needs}.")
        raise LeftOut(f"The data give none of its rows: {reasons[0]}" if reasons else hidden)
    for name in selections.keys() - {
        subjects.dataset.name,
        *(one.source.dataset.name for one in prepared),
    }:
        unused = selections[name]
        unused.set_aside(np.ones(len(unused.frame)), FILTERED).account()
    if left_out:
        why = "do not give them, or blinding hides them" if scope.plan.blind else "do not give them"
        names = listed(dict.fromkeys(left_out), 30)
        scope.notes.append(Note(f"Left out, since the data {why}: {names}."))
    return prepared


def _parent(block: Block, earlier: Sequence[Prepared]) -> str | None:
    """The nearest count above that is less indented, else the count just above."""
    counts = [one.source.block for one in earlier if one.source.block.count]
    outer = [one for one in counts if one.indent < block.indent]
    if not outer and block.sort_of != "levels":
        outer = [one for one in counts if one.of != "parent"]
    return outer[-1].id if outer else None


def _check_own_cells(one: Prepared) -> None:
    known = one.counter.form.stats
    for name in stats_in(one.source.block.cells):
        if name not in known:
            raise one.source.error("cells", f"it has no statistic {name}{suggest(name, known)}")


def _set_aside_unused(records: Slice, blocks: Sequence[Prepared]) -> Slice:
    """Every row of ADSL is used, since it counts in N."""
    if records.dataset.name == blocks[0].source.subjects.dataset.name:
        return records
    mine = [one.used for one in blocks if one.source.dataset.name == records.dataset.name]
    used = np.any(mine, axis=0)[records.frame.index]
    return describe_derived(records, used).set_aside(~used, FILTERED)


def _sheets(scope: Scope, options: Options, panel: Panel, pieces: list[Piece]) -> Iterator[Sheet]:
    """A panel for each parameter, unless blocks have parameters of their own."""
    measured = [piece for piece in pieces if piece.place[0]]
    stacked = options.stack or any(
        piece.block.own_params or piece.block.source.dataset.name != options.data
        for piece in measured
    )
    pooled = any(piece.block.own_params and not piece.place[0] for piece in pieces)
    # The title of a lone panel is printed as it stands, and a standard one names no parameter.
    unnamed = options.standard and len({piece.place[:2] for piece in measured}) == 1
    if stacked or pooled or unnamed or not measured:
        yield _sheet(scope, panel, pieces, stacked=True)
        return
    names = param_names(measured[0].block.source.records)
    measured.sort(key=lambda piece: piece.rank)
    for (param, variant), first in {one.place[:2]: one for one in measured}.items():
        mine = [piece for piece in pieces if piece.place[:2] in ((param, variant), ("", ""))]
        detail = ", ".join(filter(None, (panel.facet.detail, variant)))
        own = _of_param(panel, options.data, param, variant)
        facet = replace(own.facet, param=param, name=param_heading(first, names), detail=detail)
        yield _sheet(scope, replace(own, facet=facet), mine, stacked=False)


def _of_param(panel: Panel, name: str, param: str, variant: str) -> Panel:
    """With only that parameter's records, so that the footnotes count no other's."""
    facet, frame = panel.facet, panel.frames[name]
    rows = frame[(frame["param"] == param) & (frame["variant"] == variant)]
    if facet.records.dataset.name == name and len(rows):
        whole = describe_rows(facet.records, facet.frame)
        own = describe_rows(facet.records, facet.frame.loc[rows.index.unique()], bool(variant))
        facet = replace(facet, notes=(*own, *(note for note in facet.notes if note not in whole)))
    return replace(panel, facet=facet, frames=panel.frames | {name: rows})


def _sheet(scope: Scope, panel: Panel, pieces: list[Piece], stacked: bool) -> Sheet:
    options, facet = scope.options, panel.facet
    assert isinstance(options, Options)
    results, cells = long_results(pieces, panel)
    results = apply_formats(
        results.assign(param=results["param"].replace("", facet.param)), options
    )
    table = lay_out(scope, results, pieces, panel, stacked)
    printed = " ".join(
        [*(one.label for one in table.columns), *(row.values[0] for row in table.rows)]
    )
    title = _default_title(pieces)
    return Sheet(
        facet.title(title),
        [table],
        results,
        notes=list(describe_blocks(pieces, panel, printed)),
        cells=cells,
        facet=facet,
        name=title[0].upper() + title[1:],
    )


def _default_title(pieces: Sequence[Piece]) -> str:
    names = dict.fromkeys(piece.block.source.dataset.name for piece in pieces)
    return f"summary of {listed(names)}"


KIND = Kind(Options, build, "Table", noun="Table")
