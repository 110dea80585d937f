"""Vomiting after an oral dose, which the adverse events record and the PK data seldom do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pkreport.columns import each, present
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Finding
from pkreport.trial import dates, events, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.evidence import name_subjects
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.pk_doses import ROUTE
from pkreport.trial.pk_doubts import tells_of
from pkreport.trial.pk_records import concentration_column, read_concentrations
from pkreport.trial.roles import role_by_name, role_of

_ORAL = re.compile(r"oral|\bp\.?o\b", re.IGNORECASE)


def review_vomiting(names: Sequence[str], data: StudyData) -> list[Finding]:
    """`names` are the datasets that figures use."""
    with suppress(InputError, LeftOut):
        used = [data.dataset(name) for name in names if name in data.store.known]
        samples = [one for one in used if role_of(one) == "concentrations"]
        doses = (data.dataset(name) for name in data.store.names if role_by_name(name) == "doses")
        if not samples or not any(map(_is_oral, (*samples, *doses))):
            return []
        sick = set().union(*(_sick_on_day_1(one) for one in used if role_of(one) == "events"))
        if found := sick & set().union(*map(_summarised, samples)):
            text = (
                f"{name_subjects(data.plan, found)} vomited on the day of the first oral dose, "
                "and their concentrations are summarised. They may be too low."
            )
            return [Finding("PK", text)]
    return []


def _is_oral(dataset: Dataset) -> bool:
    column = dataset.first(ROUTE)
    return bool(column and any(map(_ORAL.search, dataset.categories(column).categories)))


def _sick_on_day_1(dataset: Dataset) -> set[str]:
    terms = events.first_stated(dataset, standard.TERM)
    sick = each(terms, lambda term: tells_of("vomiting", term)) & (dates.study_days(dataset) == 1)
    if emergent := events.emergence(dataset):
        sick &= emergent.rows
    return set(present(dataset.subjects()[sick]))


def _summarised(samples: Dataset) -> set[str]:
    """Where any sample of a subject is excluded, someone has looked at them already."""
    subjects = samples.subjects()
    measured = read_concentrations(samples, concentration_column(samples)).value > 0
    return set(present(subjects[measured])) - set(
        present(subjects[np.asarray(is_excluded(samples))])
    )
