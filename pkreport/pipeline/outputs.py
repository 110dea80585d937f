"""Every figure's numbers, each computed only if its settings or its datasets have changed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from pkreport.errors import InputError, LeftOut
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.options import Options
from pkreport.pipeline.recall import Results
from pkreport.pipeline.spreading import start_outputs
from pkreport.pipeline.tasks import Job, Tasks, gather
from pkreport.review.subgroups import SubgroupOutputs
from pkreport.trial.domains import standing_in, witnesses

if TYPE_CHECKING:
    from pkreport.model.output import Output
    from pkreport.model.subgroup import Subgroup
    from pkreport.study import Study


@dataclass
class Computed:
    outputs: list[Output] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    """For each output, a name for all that it was made from."""
    subgroups: list[SubgroupOutputs] = field(default_factory=list)


def compute_outputs(study: Study, inputs: Inputs, tasks: Tasks) -> Computed:
    """Raises one InputError, with the problems of all figures."""
    subgroups, ids = study.subgroups(), [figure.id for figure in study.plan.figures]
    computed = _compute(_Figures(study, inputs, tasks), ids)
    for subgroup in subgroups:
        own = _compute(_Figures(study, inputs, tasks, subgroup), list(computed.keys))
        computed.subgroups.append(SubgroupOutputs(subgroup, own.outputs, own.left_out))
    return computed


def try_outputs(options: Options, tasks: Tasks, study: Study, ids: Sequence[str]) -> dict[str, Job]:
    """How the figures that are proposed for a bare folder are tried: as any build computes them."""
    inputs = Inputs.of(study.plan, options)
    return _Figures(study, inputs, replace(tasks, inputs=inputs)).start(ids)


def _compute(figures: _Figures, ids: list[str]) -> Computed:
    computed = Computed()

    def collect(id: str, job: Job[Output]) -> None:
        try:
            output = job()
        except LeftOut as reason:
            computed.left_out.append((id, str(reason)))
        except InputError as error:
            # The settings suit the whole study, and a subgroup may lack an arm that they name.
            if figures.subgroup is None:
                raise
            computed.left_out.append((id, " ".join(one.message for one in error.problems)))
        else:
            computed.outputs.append(output)
            computed.keys[id] = figures.key(id, output.sources)

    gather(partial(collect, id, job) for id, job in figures.start(ids).items())
    return computed


class _Figures:
    """The outputs of one study or subgroup, from the cache where it has them."""

    def __init__(
        self, study: Study, inputs: Inputs, tasks: Tasks, subgroup: Subgroup | None = None
    ) -> None:
        self._study, self._inputs, self._tasks, self.subgroup = study, inputs, tasks, subgroup
        self._results = Results(study.plan, inputs, tasks)
        self._witnesses = witnesses(study.store)
        """These are no figure's sources, but decide its warnings."""
        datasets = (study.design_sources(), self._witnesses, standing_in(study.store))
        self._context = (study.gate.key, repr(subgroup), *datasets)

    def start(self, ids: Sequence[str]) -> dict[str, Job[Output]]:
        found = {id: output for id in ids if (output := self._find(id))}
        missing = [id for id in ids if id not in found]
        started = start_outputs(self._study, missing, self.subgroup, self._tasks.workers)

        def finish(id: str) -> Output:
            return found.get(id) or self._kept(id, started[id])

        return {id: partial(finish, id) for id in ids}

    def key(self, id: str, sources: Iterable[str]) -> str:
        return self._results.key(self._settings(id), (*sources, *self._witnesses))

    def _settings(self, id: str) -> str:
        return digest("settings", self._study.plan.settings_of(id), *self._context)

    def _find(self, id: str) -> Output | None:
        if self.subgroup is None and id in self._study.tried:
            return self._study.tried[id]
        return self._results.find(self._settings(id))

    def _kept(self, id: str, job: Job[tuple[Output, bool]]) -> Output:
        output, elsewhere = job()
        self.key(id, output.sources)  # Takes the checksums, before it is asked what has changed.
        if elsewhere and self._inputs.changed():  # That process may have read other bytes.
            output = self._study.output(id, self.subgroup)
        self._results.keep(self._settings(id), (*output.sources, *self._witnesses), output)
        return output
