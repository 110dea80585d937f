"""`count`: the subjects who have a record that meets a condition."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pkreport.columns import is_number
from pkreport.expr import parse
from pkreport.kinds.table.source import Source
from pkreport.kinds.table.tally import Batch, Counter, Line, Tally, Unused, tally_lines
from pkreport.layout.fields import RISK_DIFFERENCE, SHARE, WITH_EVENTS, Field, Form
from pkreport.parse.categories import is_grade, signed_grade
from pkreport.trial import meanings
from pkreport.trial.dataset import Dataset
from pkreport.trial.meanings.changes import CHANGES
from pkreport.trial.results import read_results, result_column
from pkreport.wording import count

_HUGE = 1e100


def share_form(source: Source) -> Form:
    """A denominator that is not the column's N is printed."""
    block = source.block
    whole = block.of == "population"
    field = SHARE if whole else Field("{n}/{denominator} ({percent})")
    return replace(WITH_EVENTS, fields=[field], difference=RISK_DIFFERENCE)


def condition_label(source: Source, condition: str) -> str:
    if source.block.label is not None:
        return source.block.label
    names = parse(condition).columns
    if names == (condition.upper(),) and names[0].startswith(meanings.PREFIX):
        return source.label(names[0])
    return condition if names else "Any"


def condition_value(source: Source, condition: str) -> tuple[np.ndarray, str]:
    """A condition is about the first column that it names. Its highest is that of the result."""
    names = parse(condition).columns
    if source.block.take in ("max", "min"):
        measures = (result_column(source.dataset), meanings.VALUE, *CHANGES)
        names = tuple(sorted(names, key=lambda name: name not in measures))
    column = next(iter(names), "")
    if not column:
        return np.zeros(source.dataset.rows), ""
    if is_number(values := source.dataset.values(column)):
        return values.to_numpy(), column
    if source.block.take in ("max", "min"):
        numbers = source.numbers(result_column(source.dataset), "take")
    else:
        numbers = source.matches(condition, "count").astype(float)
    return np.where(source.is_stated(column), numbers, np.nan), column


def warn_of_missing(
    source: Source, condition: str, key: str, counted: np.ndarray, dataset: Dataset | None = None
) -> None:
    """In SAS's language a missing number is below every other, and so meets `AVAL < 90`."""
    for name, lost in _decided_by_missing(dataset or source.dataset, condition, counted):
        source.records.scope.warn(
            f"Block {source.block.id} counts {count(lost)} only because {name} is "
            f"missing, which is below every number. Add `and not missing({name})` to `{key}`."
        )


def warn_of_unjudged(source: Source, condition: str, left_out: np.ndarray) -> None:
    """A subject whose time on treatment is unknown fails `trial.duration > 42`, events and all."""
    for name, lost in _decided_by_missing(source.subjects.dataset, condition, left_out):
        source.records.scope.warn(
            f"Block {source.block.id} leaves out {count(lost, 'subject')} for whom {name} is "
            f"missing. Give them a value, or say in `of` whether `missing({name})` counts."
        )


def _decided_by_missing(
    dataset: Dataset, condition: str, rows: np.ndarray
) -> Iterator[tuple[str, int]]:
    """Each column, with how many of the rows would turn if its gaps were high and not low."""
    if re.search(r"missing|\bnull\b|(?<![\w.])\.(?!\d)", condition, re.IGNORECASE):
        return
    inputs = dataset.inputs(condition)[rows].reset_index(drop=True)
    met = parse(condition).select(inputs)
    for name, values in inputs.items():
        if is_number(values) and values.isna().any():
            raised = values.fillna(_HUGE)
        elif not is_number(values) and is_grade(name) and _orders(condition, name):
            ungraded = [text for text in values.unique() if np.isnan(signed_grade(text))]
            raised = values.astype("str").mask(values.isin(ungraded), "5")
        else:
            continue
        turned = met != parse(condition).select(inputs.assign(**{name: raised}))
        if turned.any():
            yield meanings.spelled(str(name)), int(turned.sum())


def _orders(condition: str, name: str) -> bool:
    """Whether a test holds these grades against a number, and so reads them as numbers."""
    own = (one.written for one in parse(condition).conditions() if name in one.columns)
    return any('"' not in text and "'" not in text for text in own)


def without_number(source: Source, selected: np.ndarray) -> Unused:
    results = read_results(source.dataset, result_column(source.dataset))
    return Unused(
        selected & results.only_bounded,
        lambda rows: f"Left out, being beyond a limit and without a number: {count(len(rows))}.",
    )


def prepare_count(source: Source, selected: np.ndarray) -> Counter:
    block, condition = source.block, str(source.block.count)
    met = source.matches(condition, "count")
    lines = [Line((), condition_label(source, condition))]

    def tally(batch: Batch) -> Tally:
        batch = source.meeting(condition, "count", met, batch)
        return tally_lines(lines, np.zeros_like(batch.rows), batch, source.options.confidence)

    value, column = condition_value(source, condition)
    # Either key leaves out a record that lacks the first column, but not one that lacks another.
    valued = ~np.isnan(value) if block.of == "with_value" or block.take else True
    warn_of_missing(source, condition, "count", met & selected & valued)
    measured = block.of == "with_value" and column in (
        meanings.VALUE,
        result_column(source.dataset),
    )
    unused = [without_number(source, selected)] if measured else []
    return Counter(tally, share_form(source), value, column, met=met, unused=unused)
