"""The analysed value of each record, and whether it lies beyond a limit of quantification."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.blq import (
    apply_blq_rule,
    blq_rules,
    describe_alq,
    describe_blq,
    drop_after_blq,
)
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import unify_units
from pkreport.config.figure import LoggedColumn
from pkreport.trial.magnitudes import doubt_unstated_units
from pkreport.trial.results import (
    Results,
    doubt_unit,
    holds_results,
    is_computed,
    is_result,
    read_results,
    result_column,
)
from pkreport.trial.units import is_in_result_unit, scaled

_X_COLUMNS = {"x": "y", "x_blq": "blq", "x_alq": "alq"}


def add_values(
    records: Slice,
    mark: Callable[[pd.DataFrame], pd.Series] | None = None,
    counted: bool = True,
) -> Slice:
    """Adds `y`, the flags `blq` and `alq`, and `lloq`, in one unit; drops records with no result.

    A result beyond a limit may have no number: it stays, with `y` missing, to be counted.
    `mark` has the last word on which rows are BLQ, given their `y` and what their text says.
    """
    column = value_column(records)
    if "scale" not in records.frame:
        records = unify_units(records, [column])
    records = _measure(records, column, "y", is_result(records.dataset, column))
    if mark is not None:
        records = records.assign(blq=mark(records.frame))
    frame = records.frame
    records = records.drop(frame["y"].isna() & ~frame["blq"] & ~frame["alq"], "no value")
    if records.options.drop_after_blq:
        records = drop_after_blq(records)
    records = apply_blq_rule(records, counted)
    if isinstance(column, LoggedColumn):
        records = records.drop(records.frame["y"] <= 0, "no logarithm, being zero or less")
        records = records.assign(y=np.log(records.frame["y"]))
    return records.noting(partial(describe_blq, blq_rules(records)), describe_alq)


def add_value_pairs(records: Slice, column: str) -> Slice:
    """As `add_values`, and adds `column` as `x`, with `x_blq` and `x_alq`, under the same rule.

    Only records with a number for both stay.
    """
    # A text such as BLQ speaks of one column, and the analysed one has the first claim.
    dataset, analysed = records.dataset, value_column(records)
    described = holds_results(dataset, column) and not is_result(dataset, analysed)
    records = _measure(unify_units(records, [column, analysed]), column, "x", described)
    if records.options.drop_after_blq:
        records = drop_after_blq(records)
    records = apply_blq_rule(records, counted=False)
    records = records.with_frame(
        records.frame.rename(columns={own: x for x, own in _X_COLUMNS.items()})
    )
    records = add_values(records, counted=False)
    frame = records.frame
    beyond = frame["y"].isna() | (frame["x"].isna() & (frame["x_blq"] | frame["x_alq"]))
    records = records.drop(beyond, "beyond a limit of quantification, with no number")
    records = records.drop(records.frame["x"].isna(), f"no value of {column}")
    return records.noting(partial(_describe_x, blq_rules(records), column))


def as_y(rows: pd.DataFrame) -> pd.DataFrame:
    """The `x` of each pair and its flags, under the names of an analysed value."""
    return rows[list(_X_COLUMNS)].rename(columns=_X_COLUMNS)


def _describe_x(rules: tuple[str, str], column: str, rows: pd.DataFrame) -> str:
    notes = " ".join(filter(None, (describe_blq(rules, as_y(rows)), describe_alq(as_y(rows)))))
    return f"In {column}, {notes}" if notes else ""


def value_column(records: Slice) -> str:
    return records.options.y or result_column(records.dataset)


def read_values(
    records: Slice, column: str, key: str = "y", described: bool | None = None
) -> Results:
    """The results of the rows in play. Text that stands for no number is an error."""
    with records.scope.at(records.key(key)):
        results = read_results(records.dataset, column, described)[records.frame.index]
    if results.unreadable.any():
        message = f"{column} in {records.dataset.name} holds text. Name a column of numbers."
        shown = records.show(records.frame.index[results.unreadable], column)
        raise records.scope.error(records.key(key), message, shown)
    return results


def _measure(records: Slice, column: str, key: str, described: bool) -> Slice:
    """`described` says that the dataset's text results, such as AVALC, speak of this column."""
    results = read_values(records, column, key, described)
    doubt_unit(records.dataset, column)
    values, limits = results.value, results.lloq
    if is_in_result_unit(column):
        doubt_unstated_units(records.dataset)
        scale = records.frame["scale"].to_numpy()
        values, limits = scaled(values, scale), scaled(limits, scale)
    limits = np.where(np.isnan(limits), records.options.lloq or np.nan, limits)
    needed = {"half_lloq", "lloq"} & set(blq_rules(records))
    if needed and is_computed(records.dataset, column) and np.isnan(limits[results.below]).any():
        message = (
            f"{column} is computed in `columns`, so the data's limit of quantification may be "
            "in another unit. Define ALLOQ there too, or set `lloq`."
        )
        raise records.scope.error(records.key("blq"), message)
    return records.assign(y=values, blq=results.below, alq=results.above, lloq=limits)
