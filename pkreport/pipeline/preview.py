"""A site that follows its study: rebuilt after each change, and kept when a build fails."""

from __future__ import annotations

import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pkreport.config.find import find_study_file
from pkreport.errors import InputError
from pkreport.pipeline.inputs import input_paths
from pkreport.pipeline.options import Options, Summary
from pkreport.pipeline.portfolio import find_studies
from pkreport.pipeline.run import Builder
from pkreport.pipeline.server import LOOPBACK, Server
from pkreport.plan import load_plan
from pkreport.reading.discover import find_datasets

# Files are polled, since network drives announce no changes.
POLL_SECONDS = 0.25


class Preview:
    def __init__(self, builder: Builder, source: Path, options: Options, server: Server) -> None:
        self._builder, self._source, self._options, self._server = builder, source, options, server
        self._watched: set[Path] = set()
        self._seen: dict[Path, tuple[int, int]] = {}
        self.address = f"http://{LOOPBACK}:{server.server_address[1]}/"

    def rebuild(self) -> Summary | None:
        """Build, and tell the browser. Errors are among the summary's failures; None is no news."""
        self._server.stage = "Starting"
        self._watched |= self._paths()
        self._seen = _stamps(self._watched)
        try:
            builder = replace(self._builder, progress=self._progress)
            summary = builder.build(self._source, self._server.folder, self._options)
            rebuilt = not summary.unchanged
        except Exception as error:
            summary, rebuilt = Summary(0, failures=(("", error),)), False
        errors = (f"{study}\n{error}".strip() for study, error in summary.failures)
        shown = self._server.error
        self._server.announce("\n\n".join(errors), rebuilt=rebuilt)
        return summary if rebuilt or self._server.error != shown else None

    def _progress(self, stage: str) -> None:
        self._server.stage = stage
        self._builder.progress(stage)

    def wait_for_change(self) -> None:
        """Return once files have changed, and have stopped changing."""
        before = self._seen
        while (now := _stamps(self._watched)) == self._seen or now != before:
            before = now
            time.sleep(POLL_SECONDS)

    def _paths(self) -> set[Path]:
        """What the build reads, and the folders in which a missing file may appear."""
        paths = {self._source if self._source.is_dir() else self._source.parent}
        for study in find_studies(self._source) or [self._source]:
            paths.add(study)
            with suppress(Exception):  # The build will report it.
                for path in self._inputs(study):
                    paths |= {path.parent, *path.glob("**/")}
        return paths

    def _inputs(self, study: Path) -> list[Path]:
        if study.is_dir() and not find_study_file(study):
            # Planning a bare folder would compute every figure.
            return [file for files in find_datasets(study).found.values() for file in files]
        return input_paths(load_plan(study, only=self._options.only), self._options.previous)


@contextmanager
def previewing(builder: Builder, source: Path, options: Options, port: int) -> Iterator[Preview]:
    """Serve from a temporary folder, so that no earlier build is touched."""
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    with tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True) as name:
        try:
            server = Server(Path(name, "site"), port)
        except OSError as error:
            message = f"Cannot serve on port {port} ({error.strerror}). Choose another --port."
            raise InputError(message) from error
        with server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            try:
                yield Preview(builder, source, options, server)
            finally:
                server.shutdown()


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, int]]:
    """The time and size of each path, and of each thing directly in it."""
    stamps = {}
    for path in paths:
        for entry in path.glob("[!.]*") if path.is_dir() else [path]:
            with suppress(OSError):
                status = entry.stat()
                stamps[entry] = (status.st_mtime_ns, status.st_size) if entry.is_file() else (0, 0)
    return stamps
