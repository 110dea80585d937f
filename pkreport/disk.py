"""Writing to disk: whole files or none, and patience with programs that hold a file briefly."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping
from pathlib import Path

# Virus scanners and OneDrive open each new file briefly, and Windows cannot rename it meanwhile.
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Into a folder that is thrown away if anything fails."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def write_whole(path: Path, content: bytes) -> None:
    """A file of the user's. If the disk fills up, what was there before is still there."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        rename(draft, path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def rename(source: Path, target: Path) -> None:
    """Tries for three seconds."""
    for pause in PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)
