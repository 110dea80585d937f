"""`count`: the subjects who have a record that meets a condition."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pkreport.columns import is_number
from pkreport.expr import parse
from pkreport.kinds.table.missing_values import warn_of_missing, warn_of_undated
from pkreport.kinds.table.source import Source
from pkreport.kinds.table.tally import Batch, Counter, Line, Tally, Unused, tally_lines
from pkreport.layout.fields import RISK_DIFFERENCE, SHARE, WITH_EVENTS, Field, Form
from pkreport.trial import meanings
from pkreport.trial.meanings.changes import CHANGES
from pkreport.trial.results import read_results, result_column
from pkreport.wording import count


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


def without_number(source: Source, selected: np.ndarray) -> Unused:
    results = read_results(source.dataset, result_column(source.dataset))
    return Unused(
        selected & results.only_bounded,
        lambda rows: f"Left out, being beyond a limit and without a number: {count(len(rows))}.",
    )


def without_change(source: Source, unchanged: np.ndarray) -> Unused:
    """A QTcF of `>500` is past a cut on values, but its rise is not known."""
    results = read_results(source.dataset, result_column(source.dataset))
    return Unused(
        unchanged & results.only_bounded,
        lambda rows: f"No change is known for {count(len(rows), 'result')} beyond a limit.",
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
    warn_of_undated(source, condition, "count", ~met & selected & valued)
    measured = block.of == "with_value" and column in (
        meanings.VALUE,
        result_column(source.dataset),
    )
    unused = [without_number(source, selected)] if measured else []
    return Counter(tally, share_form(source), value, column, met=met, unused=unused)
