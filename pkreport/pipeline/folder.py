"""The output folder: where it may be, and how it is replaced in one step.

A build is written to `.OUT.pkreport/new`, beside OUT. Then OUT is renamed to `.OUT.pkreport/old`
and `new` to OUT. Whenever a kill comes, one whole build is at one of those three places.
"""

from __future__ import annotations

import errno
import logging
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pkreport.disk import rename
from pkreport.errors import InputError, ToolError
from pkreport.pipeline.manifest import MANIFEST, carry_over, entries, read_manifest

# Windows' codes for a file that another program has open, or has locked.
_IN_USE = (32, 33)
# What file managers leave in a folder that a person takes to be empty.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}

log = logging.getLogger(__name__)


def refuse_overlap(out: Path, inputs: Iterable[Path]) -> None:
    for path in inputs:
        if path.resolve().is_relative_to(out):
            raise InputError(
                f"The output folder {out} would replace {path}, which this build reads. "
                "Name another folder with --out."
            )


def refuse_scratch(out: Path, *folders: Path | None) -> None:
    """The cache and temporary files hold subjects' data, which would be published with `out`."""
    for folder in filter(None, folders):
        if folder.resolve().is_relative_to(out):
            raise InputError(
                f"The output folder {out} holds {folder}, where the cache or temporary files go. "
                "Name another folder with --out, PKREPORT_CACHE or TMPDIR."
            )


def is_interrupted(out: Path) -> bool:
    return any((_workshop(out) / name).exists() for name in ("old", "new", "lock"))


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """An empty folder to build in. It becomes `out` if the block ends without an error."""
    if Path.cwd().is_relative_to(out):
        raise InputError(
            f"A build replaces its output folder, so that cannot be {out}, in which it runs. "
            "Name a folder of its own, such as --out report."
        )
    new, old = _workshop(out) / "new", _workshop(out) / "old"
    with _locked(out):
        _finish_swap(out, new, old)
        _refuse_foreign(out)
        _refuse_held(out)
        kept = []
        try:
            new.mkdir()
            yield new
            if out.exists():
                kept = carry_over(out, new)
                shutil.copymode(out, new)
                _rename_aside(out, old)
            rename(new, out)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise _full(out) from error
            raise
        finally:
            _finish_swap(out, new, old)
    for path in kept:
        log.warning("An output was edited after the last build. It is kept as %s.", path)


def _full(out: Path) -> ToolError:
    places = {out.parent: "--out", Path(tempfile.gettempdir()): "TMPDIR"}
    place = min(places, key=lambda folder: shutil.disk_usage(folder).free)
    return ToolError(
        f"The disk that holds {place} is full. Make room, or name another place with "
        f"{places[place]}. Any earlier build is as it was."
    )


def _workshop(out: Path) -> Path:
    return out.parent / f".{out.name}.pkreport"


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    path = _workshop(out) / "lock"
    lock = FileLock(path)
    waiting = False
    while not lock.is_locked:
        try:
            # The build that we wait for may remove the folder at any moment.
            with suppress(FileExistsError):
                path.parent.mkdir(parents=True)
            with suppress(FileNotFoundError):
                lock.acquire(timeout=0.2)
        except Timeout:
            if not waiting:
                log.info("Waiting for another build into %s", out)
            waiting = True
        except OSError as error:
            raise InputError(
                f"Cannot write in {out.parent} ({error.strerror}), where a build is put together "
                f"before it replaces {out.name}. Name another folder with --out."
            ) from error
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release instead.
            path.unlink()
        lock.release()
        with suppress(OSError):
            path.parent.rmdir()


def _finish_swap(out: Path, new: Path, old: Path) -> None:
    """Complete a swap that has begun, and clear away whatever else a build left."""
    if old.exists() and new.exists():
        with suppress(OSError):
            out.rmdir()
        if out.exists():
            raise InputError(
                f"A build was stopped while it replaced {out}, and another folder now has that "
                "name. Move that folder away, and the next build will finish the replacement."
            )
        rename(new, out)
    for folder in filter(Path.exists, (old, new, *old.parent.glob("left-*"))):
        _remove(folder)


def _remove(folder: Path) -> None:
    """What cannot be removed is set aside for the next build to try again."""
    shutil.rmtree(folder, ignore_errors=True)
    if not folder.exists():
        return
    try:
        _make_writable(folder)
        shutil.rmtree(folder)
    except OSError as error:
        with suppress(OSError):
            folder = folder.rename(folder.with_name(f"left-{uuid.uuid4().hex[:8]}"))
        log.warning(
            "An old copy is left in %s, as it cannot be deleted: %s.", folder, error.strerror
        )


def _make_writable(folder: Path) -> None:
    """What blocks a removal is a read-only folder or, on Windows, a read-only file."""
    for path in [folder, *folder.rglob("*")]:
        if not path.is_symlink() and (path.is_dir() or os.name == "nt"):
            path.chmod(0o700)


def _refuse_foreign(out: Path) -> None:
    if not out.exists() or read_manifest(out):
        return
    if not out.is_dir():
        raise InputError(f"{out} is a file. Name a folder with --out.")
    if any(path.name not in _LITTER for path in out.iterdir()):
        raise InputError(
            f"{out} is not empty and is no earlier build, since it has no {MANIFEST} of "
            "pkreport's. Name a new or empty folder with --out."
        )


def _refuse_held(out: Path) -> None:
    """Windows cannot replace a folder while Word or Excel has one of its files open.

    Giving a file the name that it has changes nothing, but fails for the same cause.
    """
    for name in entries(out) if out.is_dir() else ():
        try:
            (out / name).replace(out / name)
        except OSError as error:
            if getattr(error, "winerror", None) in _IN_USE and _stays_held(out / name):
                raise ToolError(
                    f"{out / name} is open in another program. Close it, and build again."
                ) from None


def _stays_held(path: Path) -> bool:
    with suppress(OSError):
        rename(path, path)
        return False
    return True


def _rename_aside(out: Path, old: Path) -> None:
    try:
        rename(out, old)
    except OSError as error:
        _refuse_held(out)
        raise ToolError(
            f"Cannot replace {out} ({error.strerror}). Close any program that has it open; "
            "if it is a mounted drive, name a folder inside it with --out."
        ) from error
