"""Chosen columns of any dataset, sorted."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator, PlainSerializer, ValidationInfo, field_validator

from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.query import select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import is_number, reorder
from pkreport.config.base import ColumnName, Many, Name
from pkreport.config.figure import Columns
from pkreport.errors import LeftOut
from pkreport.expr import parse
from pkreport.kinds.listing.cells import PrintOptions, print_column
from pkreport.layout.pivot import relabel
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.note import Note
from pkreport.model.output import Column, Row, Table
from pkreport.parse.categories import ranks_by_meaning
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError
from pkreport.trial.exclusions import exclusion_reasons
from pkreport.trial.levels import levels_of
from pkreport.trial.meanings import PREFIX, describe_meaning, is_condition
from pkreport.trial.order import order_timepoints, order_visits
from pkreport.trial.worded import in_words
from pkreport.wording import count

_WIDEST = 12


class _Descending(ColumnName):
    """A column written as `-NAME` or `NAME desc`."""


def _sort_key(text: str) -> ColumnName:
    if found := re.fullmatch(r"(?:-|DESCENDING )\s*(\S.*)|(\S.*?)\s+DESC(?:ENDING)?", text):
        return _Descending(found[1] or found[2])
    return ColumnName(text)


def _written(name: str) -> str:
    return f"-{name}" if isinstance(name, _Descending) else str(name)


class Options(PrintOptions):
    optional: bool = False
    """Leaves out the `columns` that the data lack."""
    columns: Columns = ()
    """The columns, in order: by default all of a narrow dataset, else the usual ones."""
    sort: Many[Annotated[Name, AfterValidator(_sort_key), PlainSerializer(_written)]] = ()
    """The columns to sort by, by default the subject. `-NAME` puts the largest first."""
    params: Many[str] = ()
    """PARAMCD values, each with its own listing. By default all, in one."""
    by: Columns = ()
    """Columns that split the listing."""
    page_by: Columns = ()
    """Columns that sort first, and whose every value starts a page under its own heading."""

    @field_validator("columns")
    @classmethod
    def _unchecked_if_optional(
        cls, names: tuple[str, ...], info: ValidationInfo
    ) -> tuple[str, ...]:
        return tuple(str(name) for name in names) if info.data.get("optional") else names


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope, params=tuple(dict.fromkeys(options.params)))
    subject = options.subject or records.dataset.subject_column()
    named = [name for name in options.columns if not options.optional or _is_given(records, name)]
    columns = named or _usual_columns(records, subject)
    keys = [_ranks(records, name) for name in _sort_keys(options, subject)]
    records = records.with_frame(records.frame.iloc[np.lexsort(keys[::-1])])
    for facet in split_facets(records, by_param=bool(options.params)):
        yield _sheet(facet, columns, subject, options)


def _is_given(records: Slice, name: str) -> bool:
    try:
        dataset = records.dataset
        return dataset.is_filled(name) or bool(dataset.holds(name) and in_words(dataset, name))
    except (ColumnError, LeftOut):
        return False


def _sort_keys(options: Options, subject: str) -> list[str]:
    return [*options.page_by, *(options.sort or [subject])]


def _usual_columns(records: Slice, subject: str) -> list[str]:
    dataset = records.dataset
    defined = list(records.scope.plan.file.columns.get(dataset.name, {}))
    names = list(filter(dataset.holds, dataset.source.columns))
    known = standard.usual_columns(dataset.name, names)
    if len(names) > _WIDEST and len(known) > 2:
        names = known
    return list(dict.fromkeys([subject, *names, *([] if records.scope.plan.blind else defined)]))


def _ranks(records: Slice, name: str) -> np.ndarray:
    """Missing values sort first, as in SAS; arms and visits keep their own order."""
    values = records.values(name, "sort")
    if is_number(values):
        ranks = values.fillna(-np.inf).to_numpy()
    else:
        ranks = _ordered(records, name).codes.astype(float)
        ranks[(values == "").to_numpy()] = -1
    return -ranks if isinstance(name, _Descending) else ranks


def _ordered(records: Slice, name: str) -> pd.Categorical:
    values, dataset = records.categories(name), records.dataset
    names = list(values.categories)
    if name in standard.VISIT:
        return reorder(values, order_visits(dataset, name, names, records.frame.index).names)
    if name in standard.TIMEPOINT:
        return reorder(values, order_timepoints(dataset, name, names, records.frame.index))
    if (
        standard.TREATMENT.fullmatch(name)
        or name in records.scope.plan.file.values
        or any(map(dataset.has, standard.companions(name)))
        or (not standard.is_identifier(name) and ranks_by_meaning(list(filter(None, names))))
    ):
        return reorder(values, levels_of(dataset, [name], missing=""))
    if all(text.isdecimal() for text in names if text):
        names.sort(key=lambda text: text.zfill(40))
    return reorder(values, names)


def _sheet(facet: Facet, names: list[str], subject: str, options: Options) -> Sheet:
    frame, dataset = facet.frame, facet.records.dataset
    printed = [print_column(facet, name, name == subject, options, names) for name in names]
    columns, texts = [one.column for one in printed], [one.texts for one in printed]
    marks = [note for one in printed for note in one.notes]
    if any(reasons := list(exclusion_reasons(dataset)[frame.index])):
        columns.append(Column(relabel(options, "In summaries"), "left"))
        texts.append(reasons)
    pairs = zip(zip(*texts, strict=True), frame["subject"].tolist(), strict=True)
    rows = [Row(values, subject=owner, indent=len(options.page_by[:1])) for values, owner in pairs]
    sizes = [len(frame), frame["subject"].nunique()]
    order = (
        (dataset.column(name).label.lower() if name.startswith(PREFIX) else name)
        + (" (descending)" if isinstance(name, _Descending) else "")
        for name in _sort_keys(options, subject)
    )
    chosen = parse(options.where).columns if options.where else ()
    named = dict.fromkeys([*chosen, *(name for name in names if is_condition(dataset, name))])
    marks.append(Note.joined(describe_meaning(dataset, name) for name in named))
    size = f"{count(sizes[0])} of {count(sizes[1], 'subject')}"
    size += " over all pages" if options.page_by else ""
    # What the rows are sorted by tells them apart, and so repeats where a wide listing continues.
    stub = max((at for at, name in enumerate(names, 1) if name in options.sort), default=1)
    table = Table(
        tuple(columns), tuple(_in_pages(facet, rows, options)), stub=stub, interactive=True
    )
    return Sheet(
        facet.title(f"listing of {dataset.name}"),
        [table],
        pd.DataFrame(
            {"stat": ["n", "n_subjects"], "value": sizes, "text": [f"{n:,}" for n in sizes]}
        ),
        notes=[Note(f"{size}, sorted by {', '.join(order)}.", f"{size}."), *marks],
        facet=facet,
    )


def _in_pages(facet: Facet, rows: list[Row], options: Options) -> Iterator[Row]:
    """Each value of `page_by` heads its rows, on a page of its own."""
    if not options.page_by:
        yield from rows
        return
    printed = [print_column(facet, name, False, options) for name in options.page_by]
    labels, above = [one.column.label for one in printed], None
    for row, values in zip(rows, zip(*(one.texts for one in printed), strict=True), strict=True):
        if values != above:
            pairs = zip(labels, values, strict=True)
            text = ", ".join(f"{label}: {value or 'missing'}" for label, value in pairs)
            blanks = [""] * (len(row.values) - 1)
            yield Row((text, *blanks), heading=True, new_page=above is not None)
        above = values
        yield row


KIND = Kind(Options, build, "Listing", noun="Listing", lists_subjects=True)
