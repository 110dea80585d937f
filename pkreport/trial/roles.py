"""What each dataset is, by its content first and its name second."""

from __future__ import annotations

from pkreport.model.reading import Reading
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.signs import (
    ANTIBODY_COLUMNS,
    TABLE_NOMINAL,
    TABLE_SUBJECT,
    TABLE_TIME,
    TABLE_VALUE,
    Role,
    describe_role,
    find_role,
    is_table,
    reveals_arm,
    role_by_name,
    section_of,
)

__all__ = [
    "ANTIBODY_COLUMNS",
    "TABLE_NOMINAL",
    "TABLE_SUBJECT",
    "TABLE_TIME",
    "TABLE_VALUE",
    "Role",
    "find_role",
    "is_table",
    "reveals_arm",
    "role_by_name",
    "role_of",
    "section_of",
]


def role_of(dataset: Dataset) -> Role:
    """An empty dataset has a role too: an ADAE without records says that there were no events."""
    return dataset.remember("role", _find_role_of)


def _find_role_of(dataset: Dataset) -> Role:
    defined = dataset.study.plan.file.columns.get(dataset.name, {})
    code = next(filter(dataset.holds, standard.PARAM_CODE), None)
    codes = list(filter(None, dataset.categories(code).categories)) if code else []
    role, evidence = find_role(dataset.name, {*dataset.source.columns, *defined}, codes)
    if role and role != role_by_name(dataset.name):
        reading = f"It is read as a dataset of {describe_role(role)}."
        dataset.study.note(Reading(dataset.name, "datasets", reading, evidence))
    return role
