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
from pkreport.pipeline.cache import Cache
from pkreport.pipeline.draft import draft_panel
from pkreport.pipeline.inputs import input_paths
from pkreport.pipeline.kept import KeptData
from pkreport.pipeline.options import Options, Summary
from pkreport.pipeline.portfolio import find_studies, folder_of
from pkreport.pipeline.run import Builder
from pkreport.pipeline.server import LOOPBACK, Server, View
from pkreport.plan import load_plan
from pkreport.reading.discover import find_datasets

# Files are polled, since network drives announce no changes.
POLL_SECONDS = 0.03
# A study file is saved at once, but a dataset may still be on its way.
SETTLING_SECONDS = 0.25

Stamps = dict[Path, tuple[int, int]]


class _Overtaken(BaseException):
    """A study file was saved again during a build. It is no failure of a study."""


class Preview:
    def __init__(self, builder: Builder, source: Path, options: Options, server: Server) -> None:
        self._builder, self._source, self._options, self._server = builder, source, options, server
        self._kept = KeptData()
        self._watched: set[Path] = set()
        self._seen: Stamps = {}
        self._prepared: tuple[str, ...] = ()
        self._shown = ""
        """What the figure in view was made from."""
        self.address = f"http://{LOOPBACK}:{server.server_address[1]}/"

    def rebuild(self) -> Summary | None:
        """Build, and tell the browser. Errors are among the summary's failures; None is no news."""
        self._server.announce_stage("Starting")
        self._seen = _stamps(self._watched)
        if (view := self._server.view) and (draft := self._draft(view, self._shown)):
            self._shown, script = draft
            self._server.announce_draft(view, script)
        added = self._paths() - self._watched
        self._watched |= added
        self._seen = _stamps(added) | self._seen
        try:
            builder = replace(self._builder, progress=self._progress, kept=self._kept)
            summary = builder.build(self._source, self._server.folder, self._options)
            rebuilt = not summary.unchanged
        except _Overtaken:
            return None
        except Exception as error:
            summary, rebuilt = Summary(0, failures=(("", error),)), False
        if summary.failures:
            self._shown = ""
        errors = (f"{study}\n{error}".strip() for study, error in summary.failures)
        shown = self._server.error
        self._server.announce("\n\n".join(errors), rebuilt=rebuilt)
        return summary if rebuilt or self._server.error != shown else None

    def wait_for_change(self) -> None:
        """Return once files have changed, and have stopped changing."""
        before = self._seen
        while True:
            start = time.perf_counter()
            now = _stamps(self._watched)
            if now == before != self._seen:
                return
            # Many files, or a slow drive, are looked at less often.
            pause = max(POLL_SECONDS, min(10 * (time.perf_counter() - start), SETTLING_SECONDS))
            if not all(map(_is_study_file, _changed(before, now))):
                pause = SETTLING_SECONDS
            elif now == self._seen:
                self._prepare()
            before = now
            time.sleep(pause)

    def _progress(self, stage: str) -> None:
        if any(map(_is_study_file, _changed(self._seen, _stamps(self._watched)))):
            raise _Overtaken
        self._server.announce_stage(stage)
        self._builder.progress(stage)

    def _prepare(self) -> None:
        """Makes a figure once when it comes into view, which loads all that its next edit needs."""
        view = self._server.view
        if view and view.whole_figure != self._prepared:
            self._prepared = view.whole_figure
            draft = self._draft(view)
            is_built = _stamps(self._watched) == self._seen
            self._shown = draft[0] if draft and is_built else ""

    def _draft(self, view: View, shown: str = "") -> tuple[str, bytes] | None:
        with suppress(Exception):  # The build will report it.
            studies = {folder_of(study): study for study in find_studies(self._source)}
            study = studies[view.study] if studies else self._source
            if not _is_bare(study):
                return draft_panel(study, view, self._options, self._kept, shown)
        return None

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
        if _is_bare(study):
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
        if builder.cache.folder is None:  # This one goes when the site does.
            builder = replace(builder, cache=Cache(Path(name, "cache")))
        with server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            try:
                yield Preview(builder, source, options, server)
            finally:
                server.shutdown()


def _is_bare(study: Path) -> bool:
    return study.is_dir() and not find_study_file(study)


def _is_study_file(path: Path) -> bool:
    return path.suffix.lower() in (".yml", ".yaml")


def _changed(before: Stamps, now: Stamps) -> set[Path]:
    return {path for path, _ in before.items() ^ now.items()}


def _stamps(paths: Iterable[Path]) -> Stamps:
    """The time and size of each path, and of each thing directly in it."""
    stamps = {}
    for path in paths:
        for entry in path.glob("[!.]*") if path.is_dir() else [path]:
            with suppress(OSError):
                status = entry.stat()
                stamps[entry] = (status.st_mtime_ns, status.st_size) if entry.is_file() else (0, 0)
    return stamps
