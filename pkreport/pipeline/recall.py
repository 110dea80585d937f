"""Results that rest on some of a study's datasets, in the cache under those datasets' checksums."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pkreport.config.plan import Plan
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs, data_files
from pkreport.pipeline.tasks import Tasks
from pkreport.reading.discover import define_file
from pkreport.study import Study
from pkreport.trial.catalog import Traced


@dataclass(frozen=True)
class Results:
    """Which datasets some work consults is known only once it has run, so that is kept too."""

    plan: Plan
    inputs: Inputs
    tasks: Tasks

    def key(self, settings: str, sources: Iterable[str]) -> str:
        plan, checksum = self.plan, self.inputs.checksum
        files = [plan.datasets[name] for name in sources if name not in plan.file.derive]
        read = [(file.name, checksum(file), checksum(define_file(file))) for file in files]
        return digest(settings, read)

    def find(self, settings: str) -> Any:
        cache = self.tasks.cache
        return cache.get(self.key(settings, cache.get(settings) or ()))

    def keep(self, settings: str, sources: Iterable[str], value: object) -> None:
        self.tasks.keep(settings, sources := tuple(sources))
        self.tasks.keep(self.key(settings, sources), value)


def lend_cache(study: Study, inputs: Inputs, tasks: Tasks) -> None:
    """Lets `study` keep its periods, its review, its profiles and its records between builds.

    What a blinded or anonymous build may read depends on its figures, so it keeps none of them.
    """
    if tasks.cache.folder is None or not study.gate.is_open:
        return
    plan, results = study.plan, Results(study.plan, inputs, tasks)
    # Any dataset might tell the periods. All else rests on those that do, as a figure does.
    stamps = [inputs.stamps[path] for path in data_files(plan)]
    study.store.recall = partial(_recall, results, (plan.settled, stamps))
    study.store.recall = partial(_recall, results, (plan.settled, study.design_sources()))


def _recall(
    results: Results, context: object, key: object, compute: Callable[[], Traced[Any]]
) -> Traced[Any]:
    settings = digest("study", context, key)
    if found := results.find(settings):
        return found
    traced = compute()
    names = {name for name, _ in traced.consulted} & results.plan.datasets.keys()
    results.keep(settings, sorted(names), traced)
    return traced
