"""Whose each record is, where identifiers are spelled in several ways or serve several studies."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import recode
from pkreport.model.reading import Reading
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.matching import ENROLMENT, STUDY, match_subjects, sole_match, tell_apart


def identify(dataset: Dataset, own: str) -> pd.Categorical:
    """The subjects that the column `own` names. `Dataset.subjects` remembers them."""
    found = dataset.categories(own)
    other = None if dataset.name in standard.SUBJECT_DATASETS else dataset.study.subject_level()
    if other is None:
        return _enrolments(dataset, found)
    shared = own if other.holds(own) else other.subject_column()
    names = match_subjects(found.categories, other.categories(shared), other.subjects())
    found = recode(found, lambda name: names.get(name, name))
    if len(other.subjects().categories) > len(other.categories(shared).categories):
        return _among_enrolments(dataset, found, other, shared)
    return found


def _enrolments(dataset: Dataset, found: pd.Categorical) -> pd.Categorical:
    listed = dataset.name in standard.SUBJECT_DATASETS
    if listed and len(found.categories) == dataset.rows:
        return found
    for name in filter(dataset.shows, ENROLMENT if listed else STUDY):
        apart = tell_apart(found, dataset.categories(name))
        if more := len(apart.categories) - len(found.categories):
            dataset.study.note(
                Reading(
                    dataset.name,
                    "subjects",
                    f"An identifier that recurs under another {name} is another subject.",
                    f"There are {len(apart.categories):,} subjects with "
                    f"{len(apart.categories) - more:,} identifiers.",
                )
            )
            return apart
    return found


def _among_enrolments(
    dataset: Dataset, found: pd.Categorical, roster: Dataset, own: str
) -> pd.Categorical:
    """Where ADSL has an identifier twice, the record's study or its treatment tells which."""
    identifiers, enrolments = roster.categories(own), roster.subjects()
    twice = pd.Series(identifiers).duplicated(keep=False).to_numpy()
    names = np.asarray(found, dtype=object)
    unsure = found.isin(identifiers[twice]) & ~found.isin(enrolments)
    shared = (*((name, name) for name in ENROLMENT), ("TRTA", "TRT01A"), ("TRTP", "TRT01P"))
    for mine, theirs in shared:
        if unsure.any() and dataset.shows(mine) and roster.shows(theirs):
            asked = [names, np.asarray(dataset.categories(mine))]
            told = sole_match(asked, [identifiers, roster.categories(theirs)], enrolments)
            names = np.where(unsure & pd.notna(told), told, names)
            unsure &= pd.isna(told)
    if unsure.any():
        raise ColumnError(
            f"{roster.name} lists some subjects in several studies, and nothing says which "
            f"these records of {dataset.name} belong to. Add STUDYID to {dataset.name}.\n"
            + dataset.show(np.flatnonzero(unsure), [own, *STUDY, "TRTA"])
        )
    return pd.Categorical(pd.array(names, dtype="str"))
