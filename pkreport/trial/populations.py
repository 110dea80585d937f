"""The subjects of an analysis set."""

from __future__ import annotations

import pandas as pd

from pkreport.columns import present
from pkreport.errors import InputError
from pkreport.expr import ExpressionError, parse
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.domains import doubt_undated_subjects
from pkreport.trial.flags import doubt_filter
from pkreport.trial.gaps import doubt_unflagged_subjects


def population_label(data: StudyData, name: str) -> str:
    return data.plan.file.populations[name].label or name


def population_subjects(data: StudyData, name: str) -> tuple[pd.Index, tuple[str, ...]]:
    """Those who are in the population, and doubts about its `where`."""
    return data.remember(("population", name), lambda inner: _select(inner, name))


def _select(data: StudyData, name: str) -> tuple[pd.Index, tuple[str, ...]]:
    population, key = data.plan.file.populations[name], "from"
    try:
        if population.datasets:
            first, *others = map(data.dataset, population.datasets)
        else:
            first, others = data.subject_level() or data.dataset("ADSL"), []
        subjects, doubts = first.subjects(), []
        if population.where:
            key, where = "where", parse(population.where)
            columns = {column: _values(first, others, column) for column in where.columns}
            inputs = pd.DataFrame(columns, index=pd.RangeIndex(first.rows))
            doubt_filter(first, population.where, inputs)
            if "SAFFL" in where.columns:
                doubt_unflagged_subjects(first, "SAFFL")
            chosen = where.select(inputs)
            if "RFXSTDTC" in where.columns:
                doubt_undated_subjects(first, chosen)
            subjects, doubts = subjects[chosen], where.unmatched(inputs)
    except (ColumnError, ExpressionError) as error:
        raise InputError(data.plan.problem(["populations", name, key], str(error))) from None
    return pd.Index([name for name in present(subjects) if name], dtype="str"), tuple(doubts)


def _values(first: Dataset, others: list[Dataset], name: str) -> pd.Series:
    """A name without a dataset is that of the first dataset to hold it."""
    holder = next((dataset for dataset in (first, *others) if dataset.holds(name)), first)
    return first.values(name if holder is first else f"{holder.name}.{name}")
