"""Every figure's numbers, each computed only if its settings or its datasets have changed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from pkreport.errors import LeftOut
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.tasks import Tasks, gather
from pkreport.reading.discover import define_file

if TYPE_CHECKING:
    from pkreport.config.plan import Plan
    from pkreport.model.output import Output
    from pkreport.study import Study


@dataclass
class Computed:
    outputs: list[Output] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    """For each output, a name for all that it was made from."""


def compute_outputs(study: Study, plan: Plan, inputs: Inputs, tasks: Tasks) -> Computed:
    """Raises one InputError, with the problems of all figures."""
    computed = Computed()

    def compute(id: str) -> None:
        settings = digest("settings", plan.settings_of(id), study.gate.key)
        # Which datasets a figure consults is known only once it has run.
        key = _key(settings, tasks.cache.get(settings) or (), plan, inputs)
        if (output := tasks.cache.get(key)) is None:
            try:
                output = study.output(id)
            except LeftOut as reason:
                computed.left_out.append((id, str(reason)))
                return
            key = _key(settings, output.sources, plan, inputs)
            tasks.keep(settings, output.sources)
            tasks.keep(key, output)
        computed.outputs.append(output)
        computed.keys[id] = key

    gather(partial(compute, figure.id) for figure in plan.figures)
    return computed


def _key(settings: str, sources: Iterable[str], plan: Plan, inputs: Inputs) -> str:
    files = [plan.datasets[name] for name in sources if name not in plan.file.derive]
    read = [
        (file.name, inputs.checksum(file), inputs.checksum(define_file(file))) for file in files
    ]
    return digest(settings, read)
