"""What `preview` keeps in memory from one build to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pkreport.pipeline.inputs import Inputs, data_files
from pkreport.provenance import InputFile, input_file, share

if TYPE_CHECKING:
    from pkreport.study import Study
    from pkreport.trial.catalog import Store


class KeptData:
    """The datasets of the last study, and what was worked out from them for all its figures."""

    def __init__(self) -> None:
        self._store: Store | None = None
        self._files: list[InputFile] = []
        self._read: object = None
        self._settled: object = None

    def lend(self, study: Study, inputs: Inputs) -> None:
        """Gives `study` whatever still holds, and keeps what it goes on to read."""
        from pkreport.trial.guarded import Unquoted

        plan, store, earlier = study.plan, study.store, self._store
        stamps = {path: inputs.stamps[path] for path in data_files(plan)}
        read = (stamps, plan.datasets, plan.doubled, plan.file.reading)
        if earlier and read == self._read:
            share(self._files)
            for name, source in earlier.opened.items():
                store.opened.setdefault(
                    name, source.raw if isinstance(source, Unquoted) else source
                )
            # What a blinded or anonymous build hides depends on its figures too.
            if plan.settled == self._settled and study.gate.is_open:
                store.memo = earlier.memo | store.memo
        self._store, self._read, self._settled = store, read, plan.settled
        self._files = [input_file(path) for path in stamps]
