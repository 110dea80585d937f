"""A study of a portfolio as one task, for a worker that sees the same files as this process.

The worker builds in a temporary folder and sends the files back, so a task may be lost or run
twice. Whatever goes wrong, it sends nothing, and the study is built in the ordinary way: every
error thus comes from the process that the user started.
"""

from __future__ import annotations

import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pkreport.disk import write_files
from pkreport.pipeline.checksums import code_digest
from pkreport.pipeline.inputs import Receipt
from pkreport.pipeline.manifest import entries
from pkreport.pipeline.options import Options, Progress, source_date
from pkreport.pipeline.tasks import Files
from pkreport.pipeline.versions import all_versions
from pkreport.pipeline.workers import Workers
from pkreport.provenance import Stamp, stamp_of
from pkreport.quarto.program import installed_quarto

_DATE = "SOURCE_DATE_EPOCH"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Member:
    source: Path
    folder: Path
    """Empty until the study is built into it."""
    out: Path
    """What `folder` will become."""
    options: Options

    @property
    def name(self) -> str:
        return self.options.folder


Write = Callable[[Member], Receipt]


@dataclass(frozen=True, eq=False)
class _Outlook:
    """What a process finds, of all that two must share to build the same bytes."""

    folders: dict[Path, Stamp]
    programs: dict[str, str]

    @classmethod
    def of(cls, folders: Sequence[Path], with_quarto: bool) -> _Outlook:
        quarto = installed_quarto() if with_quarto else None
        programs = all_versions() | {"pkreport": code_digest()}
        programs |= {"Quarto": quarto.version if quarto else ""} if with_quarto else {}
        return cls({path: _stamp(path) for path in folders}, programs)

    def objection(self) -> str:
        """Why the process that runs this cannot build whole studies, if it cannot."""
        own = self.of(list(self.folders), "Quarto" in self.programs)
        if own.folders != self.folders:
            return "it does not see the same folders as this machine"
        differing = [name for name, found in own.programs.items() if found != self.programs[name]]
        return f"it lacks this machine's version of {', '.join(differing)}" if differing else ""


def side_by_side(
    members: Sequence[Member], workers: Workers, write: Write, progress: Progress
) -> Iterator[tuple[Member, Receipt]]:
    """Each study that a worker could build with `write`, once its files are in its folder."""
    if len(members) < 2 or workers.serial:
        return
    options = members[0].options
    if options.aliases:  # The first study may make the key, which must stay on this machine.
        return
    folders = [member.source.absolute() for member in members]
    # A Quarto project keeps what a person wrote in the earlier one.
    folders += [member.out for member in members if options.wants("quarto")]
    outlook = _Outlook.of(folders, options.wants("html", "pdf", "docx", "quarto"))
    tasks = [
        partial(_build, replace(one, source=one.source.absolute()), write, outlook, source_date())
        for one in members
    ]
    progress(f"Building {len(members)} studies side by side")
    for ended, (at, built) in enumerate(workers.side_by_side(tasks, outlook.objection), 1):
        member = members[at]
        if built and _is_from_our_files(built[0]):
            write_files(member.folder, built[1])
            yield member, built[0]
        else:
            why = "read other files than this machine has" if built else "did not finish it"
            log.info("%s will be built by this process, as its worker %s.", member.name, why)
        if ended < len(members):
            progress(f"Building {len(members) - ended} more of {len(members)} studies")


def _is_from_our_files(receipt: Receipt) -> bool:
    """A path outside the study's folder may lead to another file on the worker's machine."""
    return not receipt.inputs.changed() and receipt.inputs.are_current()


def _build(
    member: Member, write: Write, outlook: _Outlook, date: str
) -> tuple[Receipt, Files] | None:
    if outlook.objection():  # Dask gives the task of a lost worker to any other.
        return None
    scratch = tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True)
    with suppress(Exception), scratch as name, _dated(date):
        folder = Path(name, "study")
        folder.mkdir()
        receipt = write(replace(member, folder=folder))
        return receipt, {path: (folder / path).read_bytes() for path in entries(folder)}
    return None


@contextmanager
def _dated(date: str) -> Iterator[None]:
    """With the SOURCE_DATE_EPOCH of the process that sent the task."""
    before = os.environ.get(_DATE, "")
    _set_date(date)
    try:
        yield
    finally:
        _set_date(before)


def _set_date(date: str) -> None:
    os.environ[_DATE] = date
    if not date:  # Typst refuses an empty one.
        del os.environ[_DATE]


def _stamp(path: Path) -> Stamp:
    try:
        return stamp_of(path.stat())
    except OSError:
        return ()
