"""The plug-ins that are installed, found without importing them."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path

GROUPS = {"kind": "pkreport.kinds", "derivation": "pkreport.derivations"}


@cache
def _entry_points() -> list[EntryPoint]:
    found = entry_points()
    return [point for group in GROUPS.values() for point in found.select(group=group)]


def plugins(sort: str) -> dict[str, list[EntryPoint]]:
    """The entry points of kinds or of derivations, by name. Two packages may give one name."""
    named: dict[str, list[EntryPoint]] = {}
    for point in sorted(_entry_points(), key=lambda point: (point.name, point.value)):
        if point.group == GROUPS[sort]:
            named.setdefault(point.name, []).append(point)
    return named


def plugin_files() -> dict[str, Path]:
    """Every file of the packages that hold plug-ins, by its path from the package's parent."""
    files: dict[str, Path] = {}
    for package in sorted({point.module.partition(".")[0] for point in _entry_points()}):
        spec = find_spec(package)
        folders = [Path(folder) for folder in (spec and spec.submodule_search_locations) or ()]
        for folder in folders:
            inside = (path for path in sorted(folder.rglob("*")) if "__pycache__" not in path.parts)
            files |= {
                path.relative_to(folder.parent).as_posix(): path
                for path in inside
                if path.is_file()
            }
        if spec and spec.origin and not folders:
            files[package] = Path(spec.origin)
    return files
