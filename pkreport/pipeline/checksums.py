"""Names for content: of a file, of a value, and of the program itself."""

from __future__ import annotations

import functools
import hashlib
import json
import os
import pickle
import sys
from collections.abc import Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pkreport
from pkreport.installed import plugin_files
from pkreport.machine_fonts import font_files
from pkreport.resources import shipped


def checksum(path: Path) -> str:
    """A file's SHA-256; that of all the files under a folder; "" for what cannot be read."""
    try:
        if path.is_dir():
            return _of_files(path, path.rglob("*"))
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def digest(*values: Any) -> str:
    """One name for JSON values, bytes and paths. The order of a mapping counts."""
    return hashlib.sha256(json.dumps(values, default=_as_text).encode()).hexdigest()


def pickle_digest(value: object) -> str:
    """A name for any value. Equal values may get different names, which costs only time."""
    found = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=found.update), pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # Which objects are one and the same changes in the cache, and is ignored.
    pickler.dump(value)
    return found.hexdigest()


@functools.cache
def code_digest() -> str:
    """pkreport's code, templates and plug-ins. Unlike a version, this follows every edit."""
    package, templates = Path(pkreport.__file__).parent, shipped("templates")
    code = [*package.rglob("*.py"), *package.rglob("*.lark"), *package.rglob("*.lua")]
    plugged = {name: checksum(file) for name, file in plugin_files().items()}
    return digest(_of_files(package, code), checksum(templates), plugged)


@functools.cache
def program_digest() -> str:
    """Our code, the interpreter, and the names of all installed libraries and fonts."""
    libraries = {
        entry.name
        for folder in sys.path
        if folder and Path(folder).is_dir() and os.access(folder, os.R_OK)
        for entry in Path(folder).glob("*.dist-info")
    }
    return digest(code_digest(), sys.version, sorted(libraries), font_files())


def _of_files(folder: Path, paths: Iterable[Path]) -> str:
    files = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
    return digest({name: checksum(files[name]) for name in sorted(files)})


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, Path):
        return str(value)
    raise TypeError(f"{type(value).__name__} cannot be part of a cache key")
