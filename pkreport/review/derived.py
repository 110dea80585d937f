"""The derived datasets that a build writes, and the source rows that it publishes with them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.model.output import Output
from pkreport.model.report import DerivedData
from pkreport.trial import standard
from pkreport.trial.dataset import StudyData
from pkreport.trial.derived import LINEAGE


def gather_derived(data: StudyData, outputs: Sequence[Output]) -> tuple[DerivedData, ...]:
    """Every derived dataset; under `--only`, those that the chosen figures use."""
    plan = data.plan
    if plan.blind or not plan.subjects:
        return ()
    names = list(plan.file.derive)
    if not all(figure.chosen for figure in plan.outline):
        names = [name for name in names if any(name in output.sources for output in outputs)]
    gathered = []
    for name in names:
        derived = data.derived(name)
        rows = derived.rows.assign(**lineage(data, name, np.arange(len(derived.rows))))
        gathered.append(DerivedData(name, rows, derived.label, {**derived.labels, **LINEAGE}))
    return tuple(gathered)


def lineage(data: StudyData, name: str, rows: np.ndarray) -> dict[str, object]:
    """The columns that lead from these rows to their source. A file has none."""
    if (options := data.plan.file.derive.get(name)) is None:
        return {}
    sources = pd.array([options.data], dtype="str").repeat(len(rows))
    return dict(zip(LINEAGE, (sources, data.derived(name).source_rows(rows).array), strict=True))


def with_sources(data: StudyData, used: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A row behind a derived row that was used counts as used, if it is known whose it is."""
    used, pending = dict(used), list(used)
    while pending:
        if (options := data.plan.file.derive.get(name := pending.pop())) is None:
            continue
        source = data.dataset(options.data)
        if any(map(source.holds, standard.SUBJECT)):
            rows = used.get(source.name, np.zeros(source.rows, bool)).copy()
            rows[data.derived(name).behind(np.flatnonzero(used[name]))["source"]] = True
            used[source.name] = rows
            pending.append(source.name)
    return used
