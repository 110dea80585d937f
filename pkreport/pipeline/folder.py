"""The output folder: which of its files are a build's, and how it is replaced in one step.

A build is written to `.OUT.pkreport/new`, beside OUT. Then OUT is renamed to `.OUT.pkreport/old`
and `new` to OUT. Whenever a kill comes, one whole build is at one of those three places.
"""

from __future__ import annotations

import json
import logging
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pkreport.errors import InputError, ToolError
from pkreport.pipeline.checksums import checksum

MANIFEST = "manifest.json"
GENERATOR = "pkreport"
# What file managers leave in a folder that a person takes to be empty.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}

log = logging.getLogger(__name__)


def write_manifest(folder: Path, content: Mapping[str, Any]) -> None:
    """Close a build: every file now in `folder` is listed as the build's own."""
    files = {name: checksum(folder / name) for name in _entries(folder)}
    manifest = {"generator": GENERATOR, **content, "files": files}
    text = json.dumps(manifest, indent=2, ensure_ascii=False) + "\n"
    (folder / MANIFEST).write_bytes(text.encode())


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of the build in `folder`, or None where there is no build."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        ours = manifest["generator"] == GENERATOR and isinstance(manifest["files"], dict)
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return manifest if ours else None


def is_whole(folder: Path) -> bool:
    """Whether every file of the build in `folder` is as it was written."""
    manifest = read_manifest(folder)
    return manifest is not None and all(
        checksum(folder / name) == expected for name, expected in manifest["files"].items()
    )


def copy_build(source: Path, target: Path) -> None:
    own = _own_files(source)
    for name in _entries(source):
        if name in own:
            _copy(source / name, target / name)


def refuse_overlap(out: Path, inputs: Iterable[Path]) -> None:
    for path in inputs:
        if path.resolve().is_relative_to(out):
            raise InputError(
                f"The output folder {out} would replace {path}, which this build reads. "
                "Name another folder with --out."
            )


def is_interrupted(out: Path) -> bool:
    return _workshop(out).exists()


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
        new.mkdir()
        try:
            yield new
            if out.exists():
                _carry_over(out, new)
                shutil.copymode(out, new)
                _rename_aside(out, old)
            new.rename(out)
        finally:
            _finish_swap(out, new, old)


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
            # Again each time, since the build that we wait for removes the folder.
            path.parent.mkdir(parents=True, exist_ok=True)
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
        new.rename(out)
    for folder in filter(Path.exists, (old, new)):
        try:
            shutil.rmtree(folder)
        except PermissionError:
            _make_writable(folder)
            shutil.rmtree(folder)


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


def _rename_aside(out: Path, old: Path) -> None:
    try:
        out.rename(old)
    except OSError as error:
        raise ToolError(
            f"Cannot replace {out} ({error.strerror}). Close any of its files that is open in "
            "another program; if it is a mounted drive, name a folder inside it with --out."
        ) from error


def _carry_over(earlier: Path, new: Path) -> None:
    """Give `new` whatever a person added to the earlier build."""
    own = _own_files(earlier)
    added = [name for name in _entries(earlier, empty_folders=True) if name not in own]
    folders = {folder for name in added for folder in Path(name).parents}
    theirs = [folder for folder in folders if not (new / folder).exists()]
    for name in added:
        source, target = earlier / name, new / name
        if source.is_dir() and not source.is_symlink() and target.is_dir():
            continue
        if os.path.lexists(target) or any(folder.is_file() for folder in target.parents):
            raise InputError(
                f"{source} was not written by pkreport, and this build has a file in its place. "
                "Move or rename it."
            )
        _copy(source, target)
    for folder in theirs:
        shutil.copymode(earlier / folder, new / folder)


def _own_files(folder: Path) -> set[str]:
    manifest = read_manifest(folder)
    return {MANIFEST, *manifest["files"]} if manifest else set()


def _entries(folder: Path, *, empty_folders: bool = False) -> list[str]:
    """Files and links, by their paths from `folder`."""
    found = []
    for path in folder.iterdir():
        if path.is_symlink() or not path.is_dir():
            found.append(path.name)
        elif inside := _entries(path, empty_folders=empty_folders):
            found += [f"{path.name}/{name}" for name in inside]
        elif empty_folders:
            found.append(path.name)
    return sorted(found)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_symlink():
        target.symlink_to(source.readlink(), source.is_dir())
    elif source.is_dir():
        target.mkdir()
    else:
        try:
            target.hardlink_to(source)
        except OSError:
            shutil.copy2(source, target)
