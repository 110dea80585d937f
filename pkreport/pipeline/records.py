"""`records/`, which is most of a build's bytes, and which an edit to a figure seldom changes."""

from __future__ import annotations

from pathlib import Path

from pkreport.exports.files import write_records
from pkreport.model.report import Records
from pkreport.pipeline.checksums import checksum, digest, pickle_digest
from pkreport.pipeline.manifest import copy_file
from pkreport.pipeline.tasks import Tasks


def place_records(records: Records, folder: Path, out: Path, tasks: Tasks) -> None:
    """Takes the files from the earlier build in `out` where it can. The cache holds checksums."""
    if tasks.cache.folder is None:
        write_records(records, folder)
        return
    key = digest("records", pickle_digest(records))
    known = tasks.cache.get(key)
    if known and all(_holds(out / name, expected) for name, expected in known.items()):
        for name in known:
            copy_file(out / name, folder / name)
    else:
        tasks.keep(key, {name: checksum(folder / name) for name in write_records(records, folder)})


def _holds(path: Path, expected: str) -> bool:
    return not path.is_symlink() and checksum(path) == expected
