"""Warnings of conditions that a missing value decides, one way or the other."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from pkreport.columns import is_number
from pkreport.expr import parse
from pkreport.kinds.table.source import Source
from pkreport.parse.categories import is_grade, signed_grade
from pkreport.trial import meanings
from pkreport.trial.dataset import Dataset
from pkreport.trial.meanings.timing import DATED
from pkreport.wording import count

_HUGE = 1e100
_OF_MISSING = r"missing|\bnull\b|(?<![\w.])\.(?!\d)"
"""A condition that speaks of missing values has been written with them in mind."""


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


def warn_of_undated(source: Source, condition: str, key: str, left_out: np.ndarray) -> None:
    """With no last dose, even an event of day 1 fails `ASTDT <= TRTEDT + 28`."""
    if re.search(_OF_MISSING, condition, re.IGNORECASE):
        return
    if not (dated := [name for name in parse(condition).columns if re.search(DATED, name)]):
        return
    every = source.dataset.inputs(condition)
    inputs = every[left_out].reset_index(drop=True)
    for name in dated:
        if not is_number(inputs[name]) or not inputs[name].isna().any():
            continue
        tried = (*every[name].quantile([0, 0.25, 0.5, 0.75, 1]).dropna(), _HUGE)
        filled = (inputs.assign(**{name: inputs[name].fillna(value)}) for value in tried)
        if lost := int(np.any([parse(condition).select(one) for one in filled], axis=0).sum()):
            column = meanings.spelled(name)
            source.records.scope.warn(
                f"Block {source.block.id} leaves out {count(lost)} with no {column}. Impute it "
                f"in `columns`, or say in `{key}` whether `missing({column})` counts."
            )


def _decided_by_missing(
    dataset: Dataset, condition: str, rows: np.ndarray
) -> Iterator[tuple[str, int]]:
    """Each column, with how many of the rows would turn if its gaps were high and not low."""
    if re.search(_OF_MISSING, condition, re.IGNORECASE):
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
