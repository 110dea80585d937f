"""The figures of a small study, computed on several cores.

Each process then reads the datasets for itself. That repays its time only over many figures, and
its memory is affordable only for few rows.
"""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from functools import partial
from typing import Any

from pkreport.config.plan import Plan
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import Output
from pkreport.model.subgroup import Subgroup
from pkreport.pipeline.tasks import Job
from pkreport.pipeline.workers import Workers
from pkreport.study import Study

FEWEST_FIGURES = 12
MOST_ROWS = 500_000

_opened: dict[str, Study] = {}
"""In a worker, the study that it last computed for."""


class _Shared:
    """A study that another process opens from its plan."""

    def __init__(self, study: Study, elsewhere: bool = False) -> None:
        self.study, self.elsewhere, self._name = study, elsewhere, uuid.uuid4().hex

    def __reduce__(self) -> tuple[Any, ...]:
        return _open, (self._name, self.study.plan)

    def compute(self, id: str, subgroup: Subgroup | None) -> tuple[Output, bool]:
        return self.study.output(id, subgroup), self.elsewhere


def _open(name: str, plan: Plan) -> _Shared:
    if name not in _opened:
        _opened.clear()
        _opened[name] = Study(plan)
    return _Shared(_opened[name], elsewhere=True)


def start_outputs(
    study: Study, ids: Sequence[str], subgroup: Subgroup | None, workers: Workers
) -> dict[str, Job[tuple[Output, bool]]]:
    """Each job gives an output, and whether another process computed it."""
    compute = _Shared(study).compute
    if workers.is_local and len(ids) >= FEWEST_FIGURES and _is_small(study, ids):
        # Workers start from the last figure and this process from the first, so that few datasets
        # are read by both.
        return {id: workers.anywhere(compute, id, subgroup) for id in reversed(ids)}
    return {id: partial(compute, id, subgroup) for id in ids}


def _is_small(study: Study, ids: Sequence[str]) -> bool:
    names = {study.plan.figure(id).data for id in ids} & study.plan.datasets.keys()
    try:
        return sum(study.store.source(name).rows for name in names) <= MOST_ROWS
    except (InputError, LeftOut):  # The figures will say why.
        return False
