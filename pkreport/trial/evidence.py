"""Subjects and records, as a message or a finding points to them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pkreport.columns import present
from pkreport.config.plan import Plan
from pkreport.trial.dataset import Dataset
from pkreport.wording import count, listed

_IDENTIFYING = ("PARAMCD", "AVISIT", "VISIT", "ATPT", "NFRLT", "ADT", "DTYPE")


def name_subjects(plan: Plan, subjects: Iterable[str]) -> str:
    """`2 subjects (a and b)`, without the names in a build that may hold none."""
    names = sorted(set(subjects))
    counted = count(len(names), "subject")
    return f"{counted} ({listed(names)})" if plan.subjects else counted


def sample_records(
    dataset: Dataset, rows: Iterable[int], columns: Iterable[str], subject: str | None, most: int
) -> pd.DataFrame:
    """The first few rows with these columns, after those that identify a record."""
    columns = list(columns)
    identifying = [subject or dataset.subject_column(), *filter(dataset.holds, _IDENTIFYING)]
    names = dict.fromkeys([*identifying, *columns])
    if "AVISIT" in names and "VISIT" not in columns:
        names.pop("VISIT", None)
    return dataset.sample(np.asarray(rows), names, most)


def find_strangers(dataset: Dataset, subjects: pd.Series) -> tuple[str, pd.Index]:
    """A warning of subjects whom ADSL lacks, and so have no population or arm; and their rows."""
    roster = dataset.study.subject_level()
    strangers = set(present(subjects)) - {"", *roster.subjects().categories} if roster else None
    if roster is None or not strangers:
        return "", subjects.index[:0]
    named = name_subjects(dataset.study.plan, strangers)
    text = f"{dataset.name} has {named} missing from {roster.name}."
    return text, subjects.index[subjects.isin(strangers)]
