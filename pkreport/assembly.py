"""A kind's sheets made into an output: titles, footnotes, results, points and accounting."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.designed import designed_options
from pkreport.analysis.facets import Facet
from pkreport.analysis.ledger import describe_usage
from pkreport.analysis.scope import Scope
from pkreport.columns import as_plain, present
from pkreport.errors import InputError, LeftOut
from pkreport.expr import parse
from pkreport.layout.chart_keys import apply_chart_keys, with_subtitle
from pkreport.layout.notes import describe_definitions, over_all_panels, spell_out
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.unmatched import warn_of_unmatched
from pkreport.model.output import (
    POINT_COLUMNS,
    RESULT_COLUMNS,
    USED,
    Block,
    Column,
    Finding,
    Output,
    Panel,
    Row,
    Table,
    Usage,
)
from pkreport.model.plot import NumberAxis
from pkreport.model.reading import Reading
from pkreport.privacy.anonymous import refuse_identifying
from pkreport.privacy.blinded import pool_arms
from pkreport.trial.conflicts import conflicting_columns
from pkreport.trial.pooled import pooled_gaps
from pkreport.trial.populations import population_label, population_subjects
from pkreport.trial.roles import role_of, section_of
from pkreport.trial.standard import SUBJECT_DATASETS, is_column_name
from pkreport.trial.unused import unused_columns
from pkreport.wording import count

_BLANKS = {"value": np.nan, "x": np.nan, "y": np.nan, "frame": np.nan, "interpolated": False}
_SELECTED = (USED, "not after baseline", "not treatment-emergent", "a missing or negative time")
"""The records that a figure used, or dropped only for what their own columns say."""


def build_output(kind: Kind, scope: Scope) -> Output:
    """A figure that says what it `requires` is left out where the data do not give that."""
    try:
        return _build(kind, scope)
    except InputError as error:
        # A fault in a file, or in the study's own keys, is no want of data.
        own = (not one.file or one.key.startswith("figures[") for one in error.problems)
        if not (scope.options.requires and all(own)):
            raise
        # A message may name an arm or a subject.
        open_build = scope.plan.subjects and not scope.plan.blind
        message = error.problems[0].message.partition("; ")[0].partition(". ")[0].rstrip(":.")
        message = re.sub(r"^block \S+: ", "", message)
        found = f" {message[0].upper()}{message[1:]}." if open_build else ""
        found = " The data lack that, or blinding hides it." if scope.plan.blind else found
        if found == f" There is no dataset {scope.options.requires}.":
            found = " The data have no such dataset."
        raise LeftOut(f"It needs {scope.options.requires}.{found}") from None


def _build(kind: Kind, scope: Scope) -> Output:
    plan = scope.plan
    if plan.blind and kind.reveals_arm:
        raise LeftOut("It would reveal the arm.")
    if kind.lists_subjects and not plan.subjects:
        raise LeftOut("It is about single subjects.")
    if not plan.subjects:
        refuse_identifying(scope)
    scope.options = designed_options(scope)
    if plan.blind:
        pool_arms(scope)
    _check_columns(kind, scope)
    with scope.at("data"):
        sheets, raised = _sheets(kind, scope)
    warn_of_unmatched(scope, sheets)
    sheets, options = apply_chart_keys(sheets, scope), scope.options
    shared = [*map(over_all_panels, scope.notes)] if len(sheets) > 1 else scope.notes
    shared = [*shared, describe_definitions(scope)]
    panels = [
        _panel(sheet, key, options.title, shared, options.footnotes)
        for sheet, key in zip(sheets, _keys(sheets), strict=True)
    ]
    usage = _usage(scope)
    conflicts = () if kind.noun == "Listing" else _conflicts(scope, usage)
    output = Output(
        id=options.id,
        kind=options.kind,
        section=options.section or kind.section or section_of(role_of(scope.dataset())),
        name=options.name or options.title or sheets[0].name or kind.name,
        noun=kind.noun,
        number=options.number or "",
        subtitle=_subtitle([sheet.facet for sheet in sheets if sheet.facet], whole=True)
        or _population_of_none(scope),
        panels=tuple(panels),
        results=as_plain(_stacked(sheets, "results", RESULT_COLUMNS)).assign(figure=options.id),
        points=_stacked(sheets, "points", POINT_COLUMNS),
        usage=usage,
        sources=tuple(dict.fromkeys(dataset for dataset, _ in scope.data.consulted)),
        consulted=tuple(pair for pair in scope.data.consulted if pair[1]),
        footnoted_columns=_footnoted_columns(scope, panels),
        findings=_findings(scope, raised, panels),
        readings=(*scope.data.readings, *_unused(scope, panels), *conflicts),
        settings=options.model_dump(mode="json"),
        export=getattr(options, "export", None),
    )
    return with_subtitle(output, options.subtitle)


def _sheets(kind: Kind, scope: Scope) -> tuple[list[Sheet], dict[Finding, int]]:
    """Also the place of the sheet that was being made when each finding was first raised."""
    sheets: list[Sheet] = []
    raised: dict[Finding, int] = {}
    seen = 0
    for sheet in kind.build(scope, scope.options):
        for finding in scope.findings[seen:]:
            raised.setdefault(finding, len(sheets))
        sheets.append(sheet)
        seen = len(scope.findings)
    return sheets or [_empty_sheet(kind, scope)], raised


def _findings(
    scope: Scope, raised: dict[Finding, int], panels: Sequence[Panel]
) -> tuple[Finding, ...]:
    """A result points to its own panel. One that points to none leads to the first."""
    return tuple(
        replace(one, panel=panels[raised[one]].key)
        if raised.get(one) and not (one.panel or one.warning)
        else one
        for one in dict.fromkeys(scope.findings)
    )


def _check_columns(kind: Kind, scope: Scope) -> None:
    try:
        scope.check_columns()
    except InputError as missing:
        problems = list(missing.problems)
        try:
            if kind.check:
                with scope.at("data"):
                    kind.check(scope)
        except InputError as further:
            problems += further.problems
        raise InputError(*problems) from None


def _empty_sheet(kind: Kind, scope: Scope) -> Sheet:
    if text := scope.options.if_none:
        return Sheet(kind.name, [Table((Column("", "center"),), (Row((text,)),))])
    reasons = [
        f"{count(len(rows))} of {usage.dataset}, {reason}"
        for usage in _usage(scope)
        for reason, rows in usage.reasons.items()
        if len(rows)
    ]
    text = f"No records were selected{': ' if reasons else ''}{'; '.join(reasons)}."
    scope.warn(text)
    return Sheet(kind.name, (), notes=[text])


def _footnoted_columns(scope: Scope, panels: Sequence[Panel]) -> tuple[str, ...]:
    read = {column for _, column in scope.data.consulted}
    notes = " ".join({note for panel in panels for note in panel.footnotes})
    words = set(re.findall(r"\b[A-Z][A-Z0-9_]+\b", notes))
    return tuple(sorted(word for word in words if word in read or is_column_name(word)))


def _keys(sheets: Sequence[Sheet]) -> Iterator[str]:
    """Distinct even where letter case does not count, as in the file names of Windows."""
    seen: set[str] = set()
    for sheet in sheets:
        own = "-".join(re.findall(r"[A-Za-z0-9_]+", sheet.key or sheet.label))[:40]
        key = base = "-".join(filter(None, (sheet.facet.key if sheet.facet else "", own)))
        number = 1
        while key.lower() in seen or (not key and len(sheets) > 1):
            key, number = f"{base or 'panel'}-{number}", number + 1
        seen.add(key.lower())
        yield key if len(sheets) > 1 else ""


def _panel(
    sheet: Sheet,
    key: str,
    title: str | None,
    shared: Sequence[str],
    own: Sequence[str],
) -> Panel:
    facet = sheet.facet
    label = ", ".join(filter(None, (facet.label if facet else "", sheet.label)))
    heading = f"{title}: {label}" if title and key and label else title or sheet.title
    notes = [*filter(None, (*sheet.notes, *(facet.notes if facet else ()), *shared))]
    plain = [note for note in notes if not note.startswith(("Records:", "Derived:"))]
    abbreviations = spell_out([sheet.title, *plain, *_printed(sheet.blocks)])
    return Panel(
        key=key,
        label=label or heading,
        title=heading,
        blocks=tuple(sheet.blocks),
        param=facet.param if facet else "",
        footnotes=tuple(dict.fromkeys(filter(None, (*notes, abbreviations, *own)))),
        details=tuple(sheet.details),
        cells=tuple(sheet.cells),
        caption=label,
        subtitle=_subtitle([facet]) if facet else "",
    )


def _printed(blocks: Iterable[Block]) -> Iterator[str]:
    """The text in which an abbreviation may stand."""
    for block in blocks:
        if isinstance(block, Table):
            yield from (f"{column.span} {column.label}" for column in block.columns)
            yield from (" ".join(row.values) for row in block.rows[:500])
            continue
        yield from (key.label for key in block.legend)
        for plot in block.plots:
            yield from (axis.label for axis in (plot.x, plot.y) if isinstance(axis, NumberAxis))
            yield from (getattr(mark, "label", "") for mark in plot.marks)
            for row in plot.table:
                yield from (row.name, *row.data["label"].unique())


def _stacked(sheets: Sequence[Sheet], name: str, columns: Sequence[str]) -> pd.DataFrame:
    """The sheets' results or points in one frame, with text as categories to save memory."""
    pieces = [(sheet.facet, getattr(sheet, name)) for sheet in sheets]
    pieces = [(facet, rows) for facet, rows in pieces if rows is not None and len(rows)]
    stacked = {}
    for column in columns:
        if column in _BLANKS:
            blank = _BLANKS[column]
            values = (rows.get(column, np.full(len(rows), blank)) for _, rows in pieces)
            stacked[column] = np.concatenate([[], *values]).astype(type(blank))
        else:
            stacked[column] = _text_column(pieces, column)
    return pd.DataFrame(stacked, copy=False)


def _text_column(
    pieces: Sequence[tuple[Facet | None, pd.DataFrame]], column: str
) -> pd.Categorical:
    """Where a sheet's rows lack the column, its facet may hold their value."""
    places: dict[str, int] = {}
    parts = [np.empty(0, np.int32)]
    for facet, rows in pieces:
        if column in rows:
            codes, names = pd.factorize(rows[column], use_na_sentinel=False)
            texts = ["" if pd.isna(name) else str(name) for name in names.tolist()]
        else:
            keyed = column in ("param", "panel", "timepoint")
            codes, texts = np.zeros(len(rows), int), [getattr(facet, column, "") if keyed else ""]
        own = [places.setdefault(text, len(places)) for text in texts]
        parts.append(np.array(own, np.int32)[codes])
    return pd.Categorical.from_codes(np.concatenate(parts), pd.Index(list(places), dtype="str"))


def _usage(scope: Scope) -> tuple[Usage, ...]:
    ledgers = list(filter(None, scope.ledgers))
    assert len(ledgers) == len(scope.ledgers), "A query did not end in `account`."
    return tuple(
        describe_usage(
            [ledger for ledger in ledgers if ledger.dataset == name],
            (column for dataset, column in scope.data.consulted if dataset == name and column),
        )
        for name in dict.fromkeys(ledger.dataset for ledger in ledgers)
    )


def _subtitle(facets: Sequence[Facet], whole: bool = False) -> str:
    """The analysis set, and the subjects in it whom these panels, or the `whole` figure, cover."""
    if not facets:
        return ""
    if cover := facets[0].records.cover:
        if facets[0].records.options.kind == "listing" and cover.dataset.name in SUBJECT_DATASETS:
            cover = replace(cover, where=None)  # It picks subjects from the set, as with deaths.
        return f"{cover.label} (N = {len(cover.subjects({} if whole else facets[0].by)):,})"
    subjects = {name for facet in facets for name in present(facet.frame["subject"])}
    return f"Subjects with data (N = {len(subjects):,})"


def _population_of_none(scope: Scope) -> str:
    """Of whom a sentence such as `No subject died.` is said."""
    if not (scope.options.if_none and (name := scope.options.population)):
        return ""
    subjects = population_subjects(scope.data, name)[0]
    return f"{population_label(scope.data, name)} (N = {len(subjects):,})"


def _unused(scope: Scope, panels: Sequence[Panel]) -> Iterator[Reading]:
    """The columns that this figure passed over, though they tell apart what it pools."""
    cells = [cell for panel in panels for cell in panel.cells]
    for name in dict.fromkeys(cell.dataset for cell in cells):
        rows = [cell.rows - 1 for cell in cells if cell.dataset == name]
        used = {column for dataset, column in scope.data.consulted if dataset == name}
        yield from unused_columns(scope.data, name, rows, used, scope.seeks_worst)


def _conflicts(scope: Scope, usage: Sequence[Usage]) -> Iterator[Reading]:
    """The columns that this figure followed, though others differ or a study lacks them."""
    selected = {}
    for one in usage:
        rows = np.concatenate([one.reasons[name] for name in _SELECTED if name in one.reasons]) - 1
        selected[one.dataset] = rows
        yield from conflicting_columns(scope.data, one.dataset, rows, one.columns)
    read = [*((one.dataset, one.columns) for one in usage), *scope.named]
    if scope.options.where:
        read.append((scope.options.data, parse(scope.options.where).columns))
    yield from dict.fromkeys(pooled_gaps(scope.data, selected, read))
