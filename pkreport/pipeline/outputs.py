"""Every figure's numbers, each computed only if its settings or its datasets have changed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from pkreport.errors import InputError, LeftOut
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.tasks import Tasks, gather
from pkreport.reading.discover import define_file
from pkreport.review.subgroups import SubgroupOutputs

if TYPE_CHECKING:
    from pkreport.config.plan import Plan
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


def compute_outputs(study: Study, plan: Plan, inputs: Inputs, tasks: Tasks) -> Computed:
    """Raises one InputError, with the problems of all figures."""
    subgroups = study.subgroups()
    computed = _compute(study, plan, inputs, tasks, [figure.id for figure in plan.figures], None)
    for subgroup in subgroups:
        own = _compute(study, plan, inputs, tasks, list(computed.keys), subgroup)
        computed.subgroups.append(SubgroupOutputs(subgroup, own.outputs, own.left_out))
    return computed


def _compute(
    study: Study,
    plan: Plan,
    inputs: Inputs,
    tasks: Tasks,
    ids: list[str],
    subgroup: Subgroup | None,
) -> Computed:
    computed = Computed()
    context = (study.gate.key, repr(subgroup), study.design_sources())

    def compute(id: str) -> None:
        settings = digest("settings", plan.settings_of(id), *context)
        # Which datasets a figure consults is known only once it has run.
        key = _key(settings, tasks.cache.get(settings) or (), plan, inputs)
        if (output := tasks.cache.get(key)) is None:
            try:
                output = study.output(id, subgroup)
            except LeftOut as reason:
                computed.left_out.append((id, str(reason)))
                return
            except InputError as error:
                # The settings suit the whole study, and a subgroup may lack an arm that they name.
                if subgroup is None:
                    raise
                computed.left_out.append((id, " ".join(one.message for one in error.problems)))
                return
            key = _key(settings, output.sources, plan, inputs)
            tasks.keep(settings, output.sources)
            tasks.keep(key, output)
        computed.outputs.append(output)
        computed.keys[id] = key

    gather(partial(compute, id) for id in ids)
    return computed


def _key(settings: str, sources: Iterable[str], plan: Plan, inputs: Inputs) -> str:
    files = [plan.datasets[name] for name in sources if name not in plan.file.derive]
    read = [
        (file.name, inputs.checksum(file), inputs.checksum(define_file(file))) for file in files
    ]
    return digest(settings, read)
