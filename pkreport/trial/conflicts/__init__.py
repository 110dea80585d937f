"""Columns that the rest of the data contradict.

ADaM says most things twice: a duration beside its dates, BASE beside the baseline record. A figure
follows one column, so after each figure the columns that it read are held against their siblings.
A check runs once for a dataset, and speaks only if the figure selected a record that fails it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from pkreport.columns import present
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.trial import standard
from pkreport.trial.conflicts import cut, events, findings, subjects, times, values
from pkreport.trial.conflicts.check import Check
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.doubts import column_doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.once import once
from pkreport.trial.results import definitions
from pkreport.trial.roles import role_of
from pkreport.wording import count

CHECKS = tuple(
    check for topic in (subjects, events, findings, values, times, cut) for check in topic.CHECKS
)


def conflicting_columns(
    data: StudyData, name: str, selected: np.ndarray, used: Collection[str]
) -> Iterator[Reading]:
    """For one figure, which `selected` these rows, from 0, and read the columns `used`.

    What is looked at here does not count as used, so it is not noted on `data`.
    """
    dataset = StudyData(data.store).dataset(name)
    told = set()
    for check in CHECKS:
        if (check.always or check.column in used) and dataset.holds(check.column):
            rows, reading = _failures(dataset, check)
            # Several columns may lead to one check, as AESDTH and AEOUT do.
            if not reading or check.fails in told:
                continue
            if check.hides or np.isin(rows, selected).any():
                told.add(check.fails)
                yield reading


@once
def _failures(dataset: Dataset, check: Check) -> tuple[np.ndarray, Reading | None]:
    # A column that cannot be read is no figure's concern until one asks for it.
    with suppress(InputError, LeftOut):
        applies = all(map(dataset.shows, check.needs)) and role_of(dataset) in check.roles
        applies &= not (check.by_rule and check.column in definitions(dataset))
        if applies and dataset.rows and len(rows := np.flatnonzero(check.fails(dataset))):
            return rows, _describe(dataset, check, rows)
    return np.zeros(0, dtype=np.int64), None


def _describe(dataset: Dataset, check: Check, rows: np.ndarray) -> Reading:
    named = list(filter(None, present(dataset.subjects()[rows])))
    by_subject = check.by_subject or dataset.name in standard.SUBJECT_DATASETS
    records = "" if by_subject and named else count(len(rows))
    who = " of ".join(
        filter(None, (records, name_subjects(dataset.study.plan, named) if named else ""))
    )
    reading = check.reading or f"{check.column} is taken as it stands."
    evidence = f"For {who}, {check.evidence}."
    if not check.doubt:
        setting = f"Define {check.column} in `columns` for another rule."
        return Reading(dataset.name, "conflicts", reading, evidence, setting)
    otherwise = check.otherwise or f"Correct the data, or define {check.column} in `columns`"
    return column_doubt(
        dataset, check.column, "conflicts", reading=reading, evidence=evidence, otherwise=otherwise
    )
