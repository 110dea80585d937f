"""A build from start to end: skip it if nothing changed, else stage it and swap it in."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pkreport.config.find import find_study_file, is_bare
from pkreport.limits import MIB
from pkreport.pipeline.cache import Cache, cache_folder, library_folder
from pkreport.pipeline.checksums import checksum, digest
from pkreport.pipeline.folder import is_interrupted, refuse_overlap, refuse_scratch, staged
from pkreport.pipeline.inputs import Receipt
from pkreport.pipeline.kept import KeptData
from pkreport.pipeline.manifest import MANIFEST, copy_build
from pkreport.pipeline.member import Member, side_by_side
from pkreport.pipeline.options import Options, Progress, Summary
from pkreport.pipeline.portfolio import Front, find_studies, write_portfolio
from pkreport.pipeline.tasks import Tasks
from pkreport.pipeline.warming import load_drawing, load_everything
from pkreport.pipeline.workers import Workers
from pkreport.provenance import FileChanged, one_version_of_each_file
from pkreport.quarto import find_quarto


@dataclass(frozen=True)
class Builder:
    workers: Workers
    cache: Cache
    progress: Progress = lambda stage: None
    kept: KeptData | None = None

    def build(
        self, source: Path, out: Path, options: Options, front: Front | None = None
    ) -> Summary:
        """Build a study, or a folder of studies behind `front`, into `out`."""
        out = out.resolve()
        refuse_overlap(out, [source])
        refuse_scratch(out, self.cache.folder, library_folder(), Path(tempfile.gettempdir()))
        studies = find_studies(source)
        if not studies and not is_interrupted(out):
            summary = self._unchanged(source, out, options)
            if summary:
                return summary
        try:
            with staged(out) as folder:
                if not studies:
                    return self._write(source, folder, out, options)
                tasks = Tasks(self.workers, self.cache)
                return write_portfolio(source, folder, out, options, tasks, self._members, front)
        finally:
            self.cache.trim()
            Cache(library_folder()).trim(16 * MIB)

    def _members(self, members: Sequence[Member]) -> dict[Member, Summary | Exception]:
        """Each study is copied from the earlier build, or built by a worker, or built here."""
        outcomes: dict[Member, Summary | Exception] = {}
        for member in members:
            if summary := self._unchanged(member.source, member.out, member.options):
                copy_build(member.out, member.folder)
                outcomes[member] = summary
        changed = [member for member in members if member not in outcomes]
        write = partial(_write_in_worker, cached=self.cache.folder is not None)
        for member, receipt in side_by_side(changed, self.workers, write, self.progress):
            self.cache.put(_receipt_key(member.source, member.out, member.options), receipt)
            outcomes[member] = receipt.summary
        for member in (member for member in changed if member not in outcomes):
            try:
                outcomes[member] = self._member(member)
            except Exception as error:
                outcomes[member] = error
        return outcomes

    def _member(self, member: Member) -> Summary:
        named = replace(self, progress=lambda stage: self.progress(f"{member.name}: {stage}"))
        return named._write(member.source, member.folder, member.out, member.options)

    def _unchanged(self, source: Path, out: Path, options: Options) -> Summary | None:
        if options.aliases:  # The receipt knows neither the key nor the datasets behind them.
            return None
        receipt = self.cache.get(_receipt_key(source, out, options))
        if receipt and receipt.holds_for(out) and receipt.quarto == _quarto_version(options):
            return replace(receipt.summary, unchanged=True)
        return None

    def _write(self, source: Path, folder: Path, out: Path, options: Options) -> Summary:
        """A file that is replaced between two readings of it makes the build start once more."""
        try:
            return self._write_once(source, folder, out, options).summary
        except FileChanged as change:
            warning = f"{change.args[0]} changed during the build, which was started again."
        shutil.rmtree(folder)
        folder.mkdir()
        summary = self._write_once(source, folder, out, options).summary
        return replace(summary, warnings=(*summary.warnings, warning))

    def _write_once(self, source: Path, folder: Path, out: Path, options: Options) -> Receipt:
        self.workers.drop_waiting()
        if options.formats != {"data"}:
            self.workers.warm_up(load_everything if is_bare(source) else load_drawing)
        self.progress("Reading the study")
        from pkreport.pipeline.study import write_study

        tasks = Tasks(self.workers, self.cache)
        with one_version_of_each_file() as read:
            summary, inputs = write_study(
                source, options, folder, out, tasks, self.progress, self.kept
            )
        inputs = inputs.with_data(read)
        receipt = Receipt(inputs, _quarto_version(options), checksum(folder / MANIFEST), summary)
        replace(tasks, inputs=inputs).keep(_receipt_key(source, out, options), receipt)
        return receipt


def _write_in_worker(member: Member, cached: bool) -> Receipt:
    """With the cache of the worker's own machine."""
    cache = Cache(cache_folder() if cached else None)
    try:
        with Workers(1) as workers:
            builder = Builder(workers, cache)
            return builder._write_once(member.source, member.folder, member.out, member.options)
    finally:
        cache.trim()


def _receipt_key(source: Path, out: Path, options: Options) -> str:
    # A bare folder that gains a study file is another study.
    study_file = find_study_file(source) if source.is_dir() else None
    return digest("receipt", (study_file or source).resolve(), out, options.key)


def _quarto_version(options: Options) -> str:
    return find_quarto().version if options.wants("html", "pdf") else ""
