"""Efficacy goes by the planned arm and safety by the actual, and some outputs may be either."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.designed import declared_design, note_later_periods
from pkreport.analysis.scope import Scope
from pkreport.expr import parse
from pkreport.trial import arms, meanings
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import study_design
from pkreport.trial.placing import spans_study
from pkreport.trial.populations import population_subjects
from pkreport.trial.record_treatments import record_treatments
from pkreport.wording import count

_AS_ASSIGNED = ("ITTFL", "MITTFL", "FASFL", "RANDFL")


def is_as_planned(times: Dataset) -> bool:
    """Times to events that name only the planned arms are meant for intention to treat."""
    if times.study.plan.blind:  # It has the same subjects, though it may read neither column.
        return "TRTP" in times.source.columns and "TRTA" not in times.source.columns
    return bool(arms.own_column(times, ["TRTP"]) and not arms.own_column(times, ["TRTA"]))


def arms_of_times(scope: Scope, rows: pd.Index | None = None) -> tuple[str, ...] | None:
    """The columns that group a dataset of times to events, or None for the design's groups.

    `rows` are its records in play: by default those of the population.
    """
    dataset = scope.dataset()
    if not _is_open(scope):
        return None
    if rows is None:
        rows = _rows_of_population(scope, dataset)
    actual = record_treatments(dataset)[rows]
    # Doubts about the planned arms wait until those make the groups.
    planned = record_treatments(dataset.aside(), planned=True)[rows]
    if not (subjects := _treated_otherwise(dataset.subjects()[rows], actual, planned)):
        return None
    if is_as_planned(dataset):
        scope.notes.append(f"Arms are as planned (TRTP); {subjects} took another or none.")
        return ("TRTP",)
    _warn_as_treated(scope, subjects)
    return None


def tabled_arms_of_times(scope: Scope, group: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """Times that run across the periods go by the first treatment. A later one would count none."""
    dataset, columns = scope.dataset(), arms_of_times(scope)
    note_later_periods(scope, pd.RangeIndex(dataset.rows))
    if scope.plan.blind or group == () or not spans_study(dataset):
        return columns
    first = {"TRTA": "TRT01A", "TRTP": "TRT01P"}
    named = columns or group or (study_design(scope.data).groups or "TRTA",)
    return tuple(
        first[name] if name in first and dataset.has(first[name]) else name for name in named
    )


def warn_of_actual_arms(scope: Scope, members: pd.DataFrame) -> None:
    """For subjects who stand under their actual arms, in a set that is defined by assignment."""
    if "planned" not in members or not set(_population_columns(scope)) & set(_AS_ASSIGNED):
        return
    if _is_open(scope) and not scope.dataset().holds(meanings.CENSORED):
        columns = (members[name] for name in ("subject", "treatment", "planned"))
        if subjects := _treated_otherwise(*columns):
            _warn_as_treated(scope, subjects)


def _is_open(scope: Scope) -> bool:
    """Whether nothing has yet said which arms are meant."""
    options = scope.options
    if scope.plan.blind or getattr(options, "group", None) is not None:
        return False
    if getattr(options, "safety", False) or "SAFFL" in _population_columns(scope):
        return False
    return not ((design := declared_design(scope)) and design.groups)


def _population_columns(scope: Scope) -> tuple[str, ...]:
    population = scope.plan.file.populations.get(scope.options.population or "")
    return parse(population.where).columns if population and population.where else ()


def _rows_of_population(scope: Scope, dataset: Dataset) -> pd.Index:
    rows = pd.RangeIndex(dataset.rows)
    if (name := scope.options.population) is None:
        return rows
    return rows[dataset.subjects().isin(population_subjects(scope.data, name)[0])]


def _treated_otherwise(*columns: pd.Series | pd.Categorical) -> str:
    """Such as `2 subjects`, from each row's subject, actual arm and planned arm. Else blank."""
    subjects, actual, planned = map(np.asarray, columns)
    differs = (actual != planned) & (planned != "")
    # Where most differ, the planned arms are only spelled in another way.
    if not 0 < differs.sum() <= len(differs) / 2:
        return ""
    return count(len(set(subjects[differs])), "subject")


def _warn_as_treated(scope: Scope, subjects: str) -> None:
    text = f"Arms are as treated, which is not as planned for {subjects}."
    scope.notes.append(text)
    scope.warn(f"{text} Set `group: TRTP` for intention to treat, or `group: TRTA` to keep them.")
