"""Results of earlier work, each under a key that names everything it was made from.

An entry is one file: a checksum, then a pickle. It is written under another name and renamed, so
a kill or a second build leaves no half entry. The cache is a convenience: when it cannot be read
or written, the work is simply done. Entries hold subject data, so only their owner may read them.
"""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from pkreport.limits import MIB
from pkreport.pipeline.checksums import digest, program_digest

LARGEST = 2048 * MIB
OLDEST_SECONDS = 30 * 24 * 3600

_SUFFIX = ".entry"
_SEAL_BYTES = 32


def cache_folder() -> Path:
    named = os.environ.get("PKREPORT_CACHE")
    return Path(named).resolve() if named else user_cache_path("pkreport", False) / "builds"


def library_folder() -> Path:
    """For Vega's bundle, which is made once and is part of the installation, as Quarto is."""
    return user_cache_path("pkreport", False) / "libraries"


class Cache:
    def __init__(self, folder: Path | None) -> None:
        """With no folder, nothing is kept and nothing is found."""
        self.folder = folder

    def get(self, key: str) -> Any:
        """The value, or None where there is no sound one."""
        if self.folder is None:
            return None
        path = self.folder / _name(key)
        try:
            with path.open("rb") as file:
                if file.read(_SEAL_BYTES) != _seal(path, file):
                    return None
                file.seek(_SEAL_BYTES)
                value = pickle.load(file)
        except OSError:
            return None
        with suppress(OSError):
            os.utime(path)
        return value

    def put(self, key: str, value: object) -> None:
        if self.folder is None:
            return
        path = self.folder / _name(key)
        draft = self.folder / f"{uuid.uuid4().hex}{_SUFFIX}"
        with suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with open(draft, "w+b", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.seek(_SEAL_BYTES)
                pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
                file.seek(_SEAL_BYTES)
                seal = _seal(path, file)
                file.seek(0)
                file.write(seal)
            draft.replace(path)
        with suppress(OSError):
            draft.unlink()

    def trim(self, largest: int = LARGEST) -> None:
        """Drop what was not used for a month, and the least recently used beyond `largest`."""
        if self.folder is None:
            return
        entries = []
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with suppress(OSError):
                status = path.stat()
                entries.append((status.st_mtime, status.st_size, path))
        total = 0
        for used, size, path in sorted(entries, reverse=True):
            total += size
            if total > largest or used < time.time() - OLDEST_SECONDS:
                with suppress(OSError):
                    path.unlink()


def _name(key: str) -> str:
    return digest(program_digest(), key) + _SUFFIX


def _seal(path: Path, file: io.BufferedIOBase) -> bytes:
    """Of the entry's name and the rest of the file, which is never in memory whole."""
    return hashlib.file_digest(file, lambda: hashlib.sha256(path.name.encode())).digest()
