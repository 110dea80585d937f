"""The analysed value of each record, and whether it lies beyond a limit of quantification."""

from __future__ import annotations

import re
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
from pkreport.columns import is_number
from pkreport.config.figure import LoggedColumn
from pkreport.expr import parse
from pkreport.parse.results import classify_results, is_token
from pkreport.trial import standard

_RESULT = re.compile(r"AVAL\w*|\w*(STRES|ORRES|CONC|TITER|RESULT)\w*|DV")
_X_COLUMNS = {"x": "y", "x_blq": "blq", "x_alq": "alq"}


def add_values(
    records: Slice,
    mark: Callable[[pd.DataFrame], pd.Series] | None = None,
    counted: bool = True,
) -> Slice:
    """Adds `y`, the flags `blq` and `alq`, and `lloq`; drops the records that have no result.

    A result beyond a limit may have no number: it stays, with `y` missing, to be counted.
    `mark` has the last word on which rows are BLQ, given their `y` and what their text says.
    """
    column = value_column(records)
    records = _measure(records, column, "y", _is_result(records, column))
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
    described = _holds_results(records, column) and not _is_result(records, value_column(records))
    records = _measure(records, column, "x", described)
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
    return records.options.y or "AVAL"


def _measure(records: Slice, column: str, key: str, described: bool) -> Slice:
    """`described` says that the dataset's text results, such as AVALC, speak of this column."""
    numbers, texts = _read(records, column, key)
    records = records.assign(y=numbers)
    records = records.assign(y=numbers.mask(_not_taken(records, column)))
    below, above, limit = _beyond_limits(records, column, texts, described)
    records = records.assign(blq=below, alq=above, lloq=limit)
    if _is_converted(records, column):
        return records.assign(lloq=_converted_limit(records, column))
    return records


def _read(records: Slice, column: str, key: str) -> tuple[pd.Series, pd.Categorical | None]:
    """The numbers, and the text that stood among them."""
    values = records.values(column, key)
    if is_number(values):
        tokens = records.dataset.column(column).tokens
        return values, None if tokens is None else pd.Categorical(tokens.iloc[values.index])
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    wrong = ~np.isfinite(numbers) & ~values.isin(["", ".", "NA"]) & ~is_token(values)
    if wrong.any():
        message = f"{column} in {records.dataset.name} holds text. Name a column of numbers."
        raise records.scope.error(
            records.key(key), message, records.show(values.index[wrong], column)
        )
    return numbers, pd.Categorical(values)


def _not_taken(records: Slice, column: str) -> np.ndarray:
    """Zeros that only fill the place of a sample whose result is NS, NOT DONE or the like."""
    zero = (records.frame["y"] == 0).to_numpy()
    if column not in ("AVAL", "PCSTRESN") or not records.dataset.holds("PCSTRESC"):
        return np.zeros_like(zero)
    text = records.categories("PCSTRESC")
    kinds = classify_results(pd.Series(text.categories, dtype="str"))["kind"]
    return zero & (kinds == "missing").to_numpy()[text.codes]


def _beyond_limits(
    records: Slice, column: str, texts: pd.Categorical | None, described: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    dataset, size = records.dataset, len(records.frame)
    sources = {} if texts is None else {column: texts}
    if described:
        for name in filter(dataset.holds, standard.RESULT_TEXT):
            sources.setdefault(name, records.categories(name))
    below, above, limit = np.zeros(size, bool), np.zeros(size, bool), np.full(size, np.nan)
    for name, text in sources.items():
        found = classify_results(pd.Series(text.categories, dtype="str"))
        blq, alq = ((found["kind"] == kind).to_numpy()[text.codes] for kind in ("blq", "alq"))
        stated = found["limit"].to_numpy()[text.codes]
        if name == "AVALCAT1" and _are_classes(records.frame["y"], stated):
            blq, alq = blq & np.isnan(stated), alq & np.isnan(stated)
        limit = np.where(np.isnan(limit) & blq, stated, limit)
        below, above = below | blq, above | alq
    for name in filter(dataset.has, standard.LLOQ):
        limit = np.where(np.isnan(limit), records.numbers(name), limit)
    return below, above & ~below, np.where(np.isnan(limit), records.options.lloq or np.nan, limit)


def _is_result(records: Slice, column: str) -> bool:
    """Whether a text such as BLQ speaks of this column, and not a time or a QTc beside it."""
    dataset = records.dataset
    if column in standard.CHANGES or not dataset.holds(column):
        return False
    return _holds_results(records, column) or not any(map(dataset.holds, ("AVAL", "PCSTRESN")))


def _holds_results(records: Slice, column: str) -> bool:
    """By its name, or those of the columns that define it."""
    if _RESULT.fullmatch(column):
        return True
    rule = records.scope.plan.file.columns.get(records.dataset.name, {}).get(column)
    return isinstance(rule, str) and any(map(_RESULT.fullmatch, parse(rule).columns))


def _is_converted(records: Slice, column: str) -> bool:
    """Whether the study file computes the value, as to change its unit."""
    rule = records.scope.plan.file.columns.get(records.dataset.name, {}).get(column)
    return isinstance(rule, str) and re.search(r"[*/]|\blog\w*\s*\(", rule, re.I) is not None


def _converted_limit(records: Slice, column: str) -> pd.Series | float:
    """A limit in the data is in the old unit, so only one from the study file can serve."""
    defined = records.scope.plan.file.columns[records.dataset.name]
    if name := next((name for name in standard.LLOQ if name in defined), None):
        return records.numbers(name).fillna(records.options.lloq or np.nan)
    needed = {"half_lloq", "lloq"} & set(blq_rules(records)) and records.frame["blq"].any()
    if needed and not records.options.lloq:
        message = (
            f"{column} is computed in `columns`, so the data's limit of quantification may be "
            "in another unit. Define ALLOQ there too, or set `lloq`."
        )
        raise records.scope.error(records.key("blq"), message)
    return records.options.lloq or np.nan


def _are_classes(values: pd.Series, stated: np.ndarray) -> bool:
    """`<=450` is a class if its values are measured; a limit if they are the usual stand-ins."""
    share = (values / stated).dropna().round(3)
    return not share.isin([0, 0.5, 0.707, 1]).all()
