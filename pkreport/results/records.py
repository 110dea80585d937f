"""The rows and columns that a build used, gathered once for each dataset."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.model.output import USED, Output, Usage
from pkreport.model.report import Records
from pkreport.select import standard
from pkreport.select.dataset import Dataset, StudyData
from pkreport.select.text import as_text

_EVENT_KEYS = (("AEDECOD", "AETERM", "CMDECOD", "CMTRT"), ("ASTDT", "AESTDTC", "ASTDY", "CMSTDTC"))
_FINDING_KEYS = (
    standard.PARAM_CODE,
    standard.SPECIMEN,
    standard.ANALYTE,
    standard.VISIT,
    (*standard.TIMEPOINT, "NFRLT"),
    ("DTYPE",),
)


def used_records(data: StudyData, outputs: Sequence[Output]) -> tuple[Records, ...]:
    uses: dict[str, list[Usage]] = {}
    for output in outputs:
        for usage in output.usage:
            uses.setdefault(usage.dataset, []).append(usage)
    return tuple(_records(data.dataset(name), uses[name]) for name in sorted(uses))


def record_keys(dataset: Dataset) -> list[str]:
    """The columns, beyond the subject, that tell a record from the others in any data cut."""
    if declared := dataset.study.plan.file.keys.get(dataset.name):
        return list(filter(dataset.has, declared))
    if dataset.name in standard.SUBJECT_DATASETS:
        return []
    choices = _EVENT_KEYS if any(map(dataset.holds, _EVENT_KEYS[0])) else _FINDING_KEYS
    found = (next(filter(dataset.holds, names), None) for names in choices)
    return list(dict.fromkeys(filter(None, found)))


def _records(dataset: Dataset, uses: Sequence[Usage]) -> Records:
    used = np.zeros(dataset.rows + 1, dtype=bool)
    for usage in uses:
        used[usage.reasons[USED]] = True
    rows, subject = np.flatnonzero(used), dataset.subject_column()
    consulted = {name for usage in uses for name in usage.columns}
    in_file_order = [name for name in dataset.source.columns if name in consulted]
    names = dict.fromkeys([subject, *record_keys(dataset), *in_file_order, *sorted(consulted)])
    columns, labels = {}, {}
    for name in names:
        column = dataset.column(name)
        labels[name] = column.label
        if name == subject:
            columns[name] = dataset.subjects()[rows - 1]
        elif column.kind != "number":
            columns[name] = dataset.categories(name)[rows - 1]
        elif column.tokens is None:
            columns[name] = column.values.to_numpy()[rows - 1]
        else:
            text = as_text(column.values).where(column.tokens == "", column.tokens)
            columns[name] = text.array[rows - 1]
    return Records(dataset.name, pd.DataFrame(columns, index=rows), labels, subject)
