"""Input files, opened so that a checksum is always that of the bytes that were read.

A file's stamp (its identity, size and times) is taken when it is first opened, and compared each
time that it is opened or closed again. So all readings of it, and its checksum, see one content.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from pkreport import limits
from pkreport.errors import ToolError

Stamp = tuple[int, ...]


class FileChanged(ToolError):
    """Its one argument is the file's name."""

    def __str__(self) -> str:
        return f"{self.args[0]} changed while it was being read. Try again once it is saved."


def stamp_of(status: os.stat_result) -> Stamp:
    """The time of the last change counts, as copying and unzipping can set the other one back."""
    changed = 0 if os.name == "nt" else status.st_ctime_ns  # Windows gives the time of creation.
    return status.st_ino, status.st_size, status.st_mtime_ns, changed


class InputFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp: Stamp | None = None
        self.known_sha256 = ""
        """Empty until it is asked for, so that a file that is only glanced at is never hashed."""

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Raises FileChanged, in place of any error that the change may have caused."""
        # A library may close the stream that it is given, but this descriptor stays open.
        with self.path.open("rb") as owner, open(owner.fileno(), "rb", closefd=False) as stream:
            before = stamp_of(os.fstat(owner.fileno()))
            if self.stamp not in (None, before) and not self._is_same(stream):
                raise FileChanged(self.path.name)
            self.stamp = before
            try:
                yield stream
            finally:
                if stamp_of(os.fstat(owner.fileno())) != before:
                    raise FileChanged(self.path.name)

    def read_bytes(self) -> bytes:
        with self.open() as stream:
            content = stream.read()
        self.known_sha256 = hashlib.sha256(content).hexdigest()
        return content

    @property
    def sha256(self) -> str:
        """Empty for a file that cannot be opened, or that is too large to be read."""
        if not self.known_sha256:
            try:
                if self.path.stat().st_size > limits.FILE_BYTES:
                    return ""
                with self.open() as stream:
                    found = _sha256(stream)
            except OSError:
                if self.stamp is not None:
                    raise FileChanged(self.path.name) from None
                return ""
            self.known_sha256 = found
        return self.known_sha256

    def _is_same(self, stream: BinaryIO) -> bool:
        """Whether a file with another stamp holds the bytes that were hashed."""
        same = bool(self.known_sha256) and _sha256(stream) == self.known_sha256
        stream.seek(0)
        return same


def _sha256(stream: BinaryIO) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]


_FILES: ContextVar[dict[Path, InputFile]] = ContextVar("input_files")


@contextmanager
def one_version_of_each_file() -> Iterator[dict[Path, InputFile]]:
    """Within the block, all who ask for a file share one InputFile. Gives them by absolute path."""
    files: dict[Path, InputFile] = {}
    token = _FILES.set(files)
    try:
        yield files
    finally:
        _FILES.reset(token)


def share(files: Iterable[InputFile]) -> None:
    """Brings files from an earlier block into this one, so that they are not hashed again."""
    _FILES.get().update({file.path: file for file in files})


def input_file(path: Path) -> InputFile:
    path = path.absolute()  # Not resolved, so that a link that is pointed elsewhere is a change.
    return _FILES.get({}).setdefault(path, InputFile(path))
