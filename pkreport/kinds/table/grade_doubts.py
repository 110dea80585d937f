"""Blocks that take a grade's sign, code or blank for what it does not mean."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.expr import Expression, parse
from pkreport.kinds.table.blocks import Prepared
from pkreport.kinds.table.source import Source
from pkreport.parse.categories import is_grade
from pkreport.trial import grades, meanings, standard
from pkreport.trial.doubts import doubt
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.roles import role_of
from pkreport.wording import count, listed

_NEGATIVE = re.compile(r"(?<!\w)[-−][1-5]\b|\babs\(", re.IGNORECASE)


def simple_conditions(*texts: str | None) -> list[Expression]:
    """The parts of these expressions that each read one column."""
    parts = (part for text in texts if text for part in parse(text).conditions())
    return [part for part in parts if len(part.columns) == 1]


def doubt_grades(blocks: Sequence[Prepared]) -> None:
    heeds_sign = any(_NEGATIVE.search(text) for one in blocks for text in _criteria(one.source))
    for one in blocks:
        _doubt_ungraded_codes(one)
        _doubt_blank_grades(one)
        if not heeds_sign:
            _doubt_signed_grades(one)


def _criteria(source: Source) -> list[str]:
    block = source.block
    return list(filter(None, (block.count, block.where, *block.cuts)))


def _doubt_signed_grades(one: Prepared) -> None:
    """A platelet count of grade -4 is not at least 3."""
    source, block = one.source, one.source.block
    dataset, rows = source.dataset, source.records.frame.index.to_numpy()
    if one.params:
        rows = rows[param_codes(dataset)[rows].isin(one.params)]
    conditions = simple_conditions(block.count, block.where)
    measured = block.thresholds or block.summary
    for name, own in _named_grades(measured, conditions).items():
        low = each(dataset.categories(name), lambda text: text.startswith("-"))[rows].astype(bool)
        if not low.any():
            continue
        values = dataset.values(name).iloc[rows[low]]
        unsigned = values.abs() if is_number(values) else values.astype("str").str.lstrip("-")
        signed, plain = (pd.DataFrame({name: grade}) for grade in (values, unsigned))
        if name == measured or any(
            (condition.select(signed) != condition.select(plain)).any() for condition in own
        ):
            doubt(
                dataset,
                name,
                "grades",
                reading=f"Block {block.id} takes a negative grade as less than grade 0.",
                evidence=f"{name} is negative, as for low values, in {count(int(low.sum()))}.",
                otherwise="Name trial.low_grade, trial.high_grade or trial.either_grade",
            )


def _named_grades(
    measured: str | None, conditions: Sequence[Expression]
) -> dict[str, list[Expression]]:
    """The columns of grades that a block measures or tests, each with its own conditions."""
    named = filter(None, (measured, *(condition.columns[0] for condition in conditions)))
    return {
        name: [condition for condition in conditions if condition.columns == (name,)]
        for name in filter(is_grade, named)
    }


def _doubt_ungraded_codes(one: Prepared) -> None:
    """The code 9, for unknown, is at least 3 to an expression, and raises a mean."""
    source, block = one.source, one.source.block
    dataset = source.dataset
    conditions = simple_conditions(block.count, block.rate, block.where)
    for name, own in _named_grades(block.summary, conditions).items():
        codes = grades.ungraded_values(dataset, name)
        coded = dataset.categories(name).isin(codes) & one.selected
        if not coded.any():
            continue
        values = dataset.values(name)[coded]
        ends = pd.DataFrame({name: [1.0, 5.0] if is_number(values) else ["1", "5"]})
        if name == block.summary or any(
            list(condition.select(ends)) == [False, True]
            and condition.select(pd.DataFrame({name: values})).any()
            for condition in own
        ):
            doubt(
                dataset,
                name,
                "grades",
                reading=f"Block {block.id} takes {listed(codes)} as a high grade.",
                evidence=f"That stands for no grade in {name}, in {count(int(coded.sum()))}.",
                otherwise="Count grades with `thresholds`, or blank it in `columns`",
            )


def _doubt_blank_grades(one: Prepared) -> None:
    """Where only abnormal results are graded, not all who were tested have a grade."""
    source, name = one.source, one.counter.column
    dataset = source.dataset
    if source.block.of != "with_value" or not is_grade(name):
        return
    if role_of(dataset) == "events" or not dataset.has(standard.VALUE):
        return
    found = grades.read_grades(dataset, name)
    if found is None or (found == 0).any():
        return
    tested = one.selected & ~np.isnan(read_results(dataset, result_column(dataset)).value)
    codes = param_codes(dataset).codes
    if (blank := tested & np.isnan(found) & np.isin(codes, codes[~np.isnan(found)])).any():
        doubt(
            dataset,
            name,
            "denominators",
            reading=f"Block {source.block.id} leaves results without a grade out of its "
            "denominators.",
            evidence=f"{meanings.spelled(name)} is never 0, and is blank in "
            f"{count(int(blank.sum()))} with a result.",
            otherwise="Give normal results the grade 0 in `columns`",
        )
