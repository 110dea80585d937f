"""Which files in an output folder are a build's own, and what becomes of all the others."""

from __future__ import annotations

import json
import logging
import os
import re
import shutil
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from pkreport.errors import InputError
from pkreport.pipeline.checksums import checksum
from pkreport.wording import listed

MANIFEST = "manifest.json"
GENERATOR = "pkreport"
EDITABLE = "editable"
"""The manifest's list of files that are meant to be edited, and that then stay where they are."""
_KEPT = re.compile(r"\.edited(-\d+)?(?=(\.[^./]*)?$)")

log = logging.getLogger(__name__)


def write_manifest(folder: Path, content: Mapping[str, Any]) -> None:
    """Close a build: every file now in `folder` is listed as the build's own."""
    files = {name: checksum(folder / name) for name in entries(folder)}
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
    """Whether every file of the build in `folder` is as it was written, or may be edited."""
    edited = {name for name in _editable(folder) if (folder / name).exists()}
    return read_manifest(folder) is not None and _differing(folder) <= edited


def edited_files(folder: Path) -> list[str]:
    """Those meant to be edited that a person has changed, or that an earlier build left to them."""
    untouched = _own_files(folder) - _differing(folder)
    return sorted(name for name in _editable(folder) - untouched if (folder / name).exists())


def copy_build(source: Path, target: Path) -> None:
    """The build's own files, less any that a person has edited."""
    own = _own_files(source) - _differing(source)
    for name in entries(source):
        if name in own:
            copy_file(source / name, target / name)


def carry_over(earlier: Path, new: Path) -> list[Path]:
    """Give `new` whatever a person added to the earlier build or edited in it.

    Returns where the edited outputs will be once `new` has taken the place of `earlier`.
    """
    own, differing = _own_files(earlier), _differing(earlier)
    editable = _editable(earlier) | _editable(new)
    present = entries(earlier, empty_folders=True)
    added = [name for name in present if name not in own or name in differing & editable]
    # What an open build showed must not stay in a folder that is about to be passed on as safe.
    inside = _hidden(new) <= _hidden(earlier)
    if not inside and any("quarto" in Path(name).parts[:2] for name in added):
        raise InputError(
            f"The Quarto project in {earlier} holds text or a book that was made from an open "
            "build, which this one must not show. Name another folder with --out."
        )
    copies = [] if inside else list(filter(_KEPT.search, added))
    added = [name for name in added if name not in copies]
    if not inside and (unchecked := [name for name in added if (earlier / name).is_file()]):
        log.warning(
            "Files that were added to an open build stay in %s, and may show what this build "
            "hides: %s. Check them before you pass the folder on.",
            earlier,
            listed(unchecked, 8),
        )
    folders = {folder for name in added for folder in Path(name).parents}
    theirs = [folder for folder in folders if not (new / folder).exists()]
    for name in added:
        source, target = earlier / name, new / name
        if source.is_dir() and not source.is_symlink() and target.is_dir():
            continue
        if name in editable:
            target.unlink(missing_ok=True)
        if os.path.lexists(target) or any(folder.is_file() for folder in target.parents):
            raise InputError(
                f"{source} was not written by pkreport, and this build has a file in its place. "
                "Move or rename it."
            )
        copy_file(source, target)
    home = new if inside else earlier.with_name(f"{earlier.name}-edited")
    kept = []
    for name in present:
        edited = name in differing - editable and not _same(earlier / name, new / name)
        if edited or name in copies:
            target = _free_name(home, _KEPT.sub("", name))
            copy_file(earlier / name, target)
            kept.append(earlier / target.relative_to(new) if inside else target)
    for folder in theirs:
        shutil.copymode(earlier / folder, new / folder)
    return kept


def entries(folder: Path, *, empty_folders: bool = False) -> list[str]:
    """Files and links, by their paths from `folder`."""
    found = []
    for path in folder.iterdir():
        if path.is_symlink() or not path.is_dir():
            found.append(path.name)
        elif inside := entries(path, empty_folders=empty_folders):
            found += [f"{path.name}/{name}" for name in inside]
        elif empty_folders:
            found.append(path.name)
    return sorted(found)


def _own_files(folder: Path) -> set[str]:
    manifest = read_manifest(folder)
    return {MANIFEST, *manifest["files"]} if manifest else set()


def _differing(folder: Path) -> set[str]:
    """The build's files that are missing, or not as they were written."""
    files = (read_manifest(folder) or {}).get("files", {})
    return {name for name, expected in files.items() if checksum(folder / name) != expected}


def _manifests(folder: Path) -> dict[str, dict[str, Any]]:
    """The build's manifest and those of a portfolio's studies, by how their paths start."""
    top = read_manifest(folder) or {}
    studies = {f"{name}/": read_manifest(folder / name) or {} for name in top.get("studies", ())}
    return {"": top} | studies


def _editable(folder: Path) -> set[str]:
    found = _manifests(folder).items()
    return {start + name for start, manifest in found for name in manifest.get(EDITABLE, ())}


def _hidden(folder: Path) -> set[str]:
    """What the build keeps from its readers."""
    hides = {"blind": True, "subjects": False, "aliases": True}
    manifests = _manifests(folder).values()
    return {key for found in manifests for key, value in hides.items() if found.get(key) is value}


def _same(one: Path, other: Path) -> bool:
    return other.exists() and checksum(one) == checksum(other)


def _free_name(folder: Path, name: str) -> Path:
    """`dm.edited.rtf` for `dm.rtf`, or `dm.edited-2.rtf` if that is taken."""
    path = PurePosixPath(name)
    marks = ("edited" if number == 1 else f"edited-{number}" for number in count(1))
    names = (folder / path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(candidate for candidate in names if not os.path.lexists(candidate))


def copy_file(source: Path, target: Path) -> None:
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
