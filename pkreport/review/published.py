"""The rows and columns that a build used, gathered once for each dataset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import as_text, present
from pkreport.errors import InputError, suggest
from pkreport.model.output import USED, Output
from pkreport.model.profile import Profiles
from pkreport.model.report import Records
from pkreport.review.derived import lineage, with_sources
from pkreport.trial import course, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.derived import LINEAGE

_EVENT_KEYS = (("AEDECOD", "AETERM", "CMDECOD", "CMTRT"), ("ASTDT", "AESTDTC", "ASTDY", "CMSTDTC"))
_DOSE_KEYS = (course.NAMES, standard.PARAM_CODE, ("ASTDT", "EXSTDTC", "ASTDY", "EXSTDY", "AVISIT"))
_FINDING_KEYS = (
    standard.PARAM_CODE,
    standard.SPECIMEN,
    standard.ANALYTE,
    standard.POSITION,
    standard.VISIT,
    (*standard.TIMEPOINT, "NFRLT"),
    ("DTYPE",),
)


def used_rows(
    data: StudyData, outputs: Sequence[Output]
) -> tuple[dict[str, np.ndarray], list[str]]:
    """For each dataset, whether any figure used each row; and the subjects of those rows.

    A subject's own record in ADSL counts as used with any of theirs.
    """
    used: dict[str, np.ndarray] = {}
    for usage in (usage for output in outputs for usage in output.usage):
        rows = used.setdefault(usage.dataset, np.zeros(data.dataset(usage.dataset).rows, bool))
        rows[usage.reasons[USED] - 1] = True
    used = with_sources(data, used)
    subjects = {
        s for name, rows in used.items() for s in present(data.dataset(name).subjects()[rows])
    }
    if used and (roster := data.subject_level()):
        used[roster.name] = np.asarray(roster.subjects().isin(subjects))
    return used, sorted(subjects)


def gather_records(
    data: StudyData,
    outputs: Sequence[Output],
    used: dict[str, np.ndarray],
    profiles: Profiles | None,
) -> tuple[Records, ...]:
    """With the further rows, and the columns, that the profiles consulted through `data`."""
    shown = {name: rows.copy() for name, rows in used.items()}
    for lanes in profiles.lanes if profiles else ():
        rows = shown.setdefault(lanes.dataset, np.zeros(data.dataset(lanes.dataset).rows, bool))
        rows[lanes.data["row"] - 1] = True
    for name in profiles.empty if profiles else ():
        shown.setdefault(name, np.zeros(data.dataset(name).rows, bool))
    by_figures = {pair for output in outputs for pair in output.consulted}
    by_profiles = set(data.consulted) if profiles else set()
    records = []
    for name in sorted(shown):
        dataset = data.dataset(name)
        own = _columns(dataset, by_figures)
        names = list(dict.fromkeys([*own, *_columns(dataset, by_profiles)]))
        rows = np.flatnonzero(shown[name])
        key = ("records", name, names, np.packbits(shown[name]).tobytes())
        found = data.recall(key, partial(_records, name, names, rows))
        mine = used[name][rows] if name in used else np.zeros(len(rows), bool)
        records.append(replace(found, used=mine, used_columns=(*own, *found.used_columns)))
    return tuple(records)


def _records(name: str, columns: Sequence[str], rows: np.ndarray, data: StudyData) -> Records:
    """Its `used_columns` are those that lead to a derived row's sources."""
    dataset = data.dataset(name)
    names = list(dict.fromkeys([*columns, *course.collected_columns(dataset)]))
    labels = {column: dataset.column(column).label for column in names}
    values = {column: _values(dataset, column, rows) for column in names}
    # Where the study file redefines a column, the file's own values stand beside it.
    unchanged = Dataset(data, name, defined=0)
    for column in data.plan.file.columns.get(name, {}):
        if column in names[1:] and unchanged.holds(column):
            values[source_name(column)] = _values(unchanged, column, rows)
            labels[source_name(column)] = unchanged.column(column).label
    traced = lineage(data, name, rows)
    labels |= {column: LINEAGE[column] for column in traced}
    frame = pd.DataFrame(values | traced, rows + 1, copy=False)
    leading = tuple(column for column in course.leading_columns(dataset) if column in names)
    return Records(name, frame, labels, names[0], used_columns=tuple(traced), leading=leading)


def source_name(column: str) -> str:
    return f"{column} (source)"


def record_keys(dataset: Dataset) -> list[str]:
    """The columns, beyond the subject, that tell a record from the others in any data cut."""
    plan = dataset.study.plan
    if declared := plan.file.keys.get(dataset.name):
        if not plan.blind and (unknown := [name for name in declared if not dataset.has(name)]):
            hint = suggest(unknown[0], dataset.source.columns)
            message = f"{dataset.name} has no column {unknown[0]}{hint}"
            raise InputError(plan.problem(["keys", dataset.name.lower()], message))
        return list(filter(dataset.has, declared))
    if dataset.name in standard.SUBJECT_DATASETS:
        return []
    choices: Sequence[Sequence[str]] = _FINDING_KEYS
    # Blinding may hide what an event or a medication is called, and it is one all the same.
    if any(name in dataset.source.columns or dataset.holds(name) for name in _EVENT_KEYS[0]):
        choices = _EVENT_KEYS
    elif any(map(dataset.holds, course.DOSE)):
        choices = _DOSE_KEYS
    found = (next(filter(dataset.shows, names), None) for names in choices)
    return list(dict.fromkeys(filter(None, found)))


def _columns(dataset: Dataset, consulted: set[tuple[str, str]]) -> list[str]:
    """The subject, the keys, and then those consulted in the order of the file."""
    names = {column for name, column in consulted if name == dataset.name and column}
    in_file = [name for name in dataset.source.columns if name in names]
    first = [dataset.subject_column(), *record_keys(dataset)]
    return list(dict.fromkeys([*first, *in_file, *sorted(names)]))


def _values(dataset: Dataset, name: str, rows: np.ndarray) -> object:
    column = dataset.column(name)
    if name == dataset.subject_column():
        return dataset.subjects()[rows]
    if column.kind != "number":
        return dataset.categories(name)[rows]
    if column.tokens is None:
        return column.values.to_numpy()[rows]
    return as_text(column.values).where(column.tokens == "", column.tokens).array[rows]
