"""Which files in a folder are datasets. Imports nothing heavy, as every build starts here."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from pkreport import limits
from pkreport.errors import InputError, Problem

# The module under `formats` that reads each ending.
FORMATS = {
    **dict.fromkeys([".xpt", ".xport", ".v8xpt", ".xpt.gz"], "xpt"),
    ".sas7bdat": "sas",
    **dict.fromkeys([".json", ".ndjson", ".jsonl", ".dsjc"], "dataset_json"),
    **dict.fromkeys([".json.gz", ".ndjson.gz"], "dataset_json"),
    **dict.fromkeys([".parquet", ".pq"], "parquet"),
    **dict.fromkeys([".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz"], "delimited"),
    **dict.fromkeys([".xlsx", ".xlsm"], "workbook"),
    **dict.fromkeys([".rds", ".rda", ".rdata"], "r"),
}
REMEDIES = {
    **dict.fromkeys([".xls", ".xlsb", ".ods"], "save it as .xlsx"),
    **dict.fromkeys([".zip", ".7z", ".tar", ".gz", ".bz2", ".xz"], "unpack it first"),
    **dict.fromkeys([".sav", ".dta", ".feather", ".cpt"], "save it as XPT, Parquet or CSV"),
}
_SKIPPED_FOLDERS = {"pkreport-out", "__macosx", "__pycache__", "node_modules", "site-packages"}
_HEAD_BYTES = 2**16


@dataclass(frozen=True)
class Discovery:
    found: dict[str, tuple[Path, ...]]
    """The candidate files of each dataset, by its name in upper case."""
    ignored: tuple[tuple[str, str], ...]
    """Files that might be taken for data but are not read: relative name and reason."""


def ending(path: Path) -> str:
    """The part of a file's name that gives its format, in lower case: `.xpt`, `.csv.gz`."""
    both = "".join(path.suffixes[-2:]).lower()
    return both if both in FORMATS else path.suffix.lower()


def find_datasets(folder: Path) -> Discovery:
    """The datasets in `folder` or, if it holds none itself, in the folders below it."""
    try:
        entries = _entries(folder)
    except OSError as error:
        message = f"cannot open this folder: {error.strerror}."
        raise InputError(Problem(message, file=folder.name)) from None
    here = _sort_out(folder, [path for path in entries if path.is_file()])
    return here if here.found else _sort_out(folder, _files_below(folder, limits.FOLDER_DEPTH))


def define_file(dataset_file: Path) -> Path | None:
    """The define.xml in the folder of a dataset, in any letter case."""
    found = sorted(dataset_file.parent.glob("[Dd][Ee][Ff][Ii][Nn][Ee].[Xx][Mm][Ll]"))
    return found[0] if found else None


def _entries(folder: Path) -> list[Path]:
    visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return sorted(visible, key=lambda path: (path.name.casefold(), path.name))


def _files_below(folder: Path, depth: int) -> list[Path]:
    try:
        entries = _entries(folder)
        files = [path for path in entries if path.is_file()]
        folders = [path for path in entries if depth and _is_searched(path)]
    except OSError:
        return [folder]
    return files + [file for path in folders for file in _files_below(path, depth - 1)]


def _is_searched(path: Path) -> bool:
    if not path.is_dir() or path.name.lower() in _SKIPPED_FOLDERS:
        return False
    if path.is_symlink() and path.parent.resolve().is_relative_to(path.resolve()):
        return False
    return not ((path / "manifest.json").is_file() and (path / "results").is_dir())


def _sort_out(folder: Path, paths: list[Path]) -> Discovery:
    found: dict[str, tuple[Path, ...]] = {}
    ignored = []
    for path in paths:
        if reason := _reason_to_ignore(path):
            ignored.append((path.relative_to(folder).as_posix(), reason))
        elif (end := ending(path)) in FORMATS:
            name = path.name[: -len(end)].strip().upper()
            found[name] = (*found.get(name, ()), path)
    return Discovery(dict(sorted(found.items())), tuple(ignored))


def _reason_to_ignore(path: Path) -> str:
    end = ending(path)
    if path.is_dir():
        return "a folder that cannot be opened"
    if end in REMEDIES:
        return f"a format that is not read; {REMEDIES[end]}"
    if end in (".json", ".ndjson", ".jsonl") and not _is_dataset_json(_head(path)):
        return "JSON, but not Dataset-JSON"
    if end == ".txt" and not _is_table(_head(path)):
        return "text, but not a table"
    return ""


def _head(path: Path) -> bytes:
    """A file's start, without the zero bytes of UTF-16. Empty if it cannot be opened."""
    try:
        with path.open("rb") as stream:
            return stream.read(_HEAD_BYTES).replace(b"\0", b"")
    except OSError:
        return b""


def _is_dataset_json(head: bytes) -> bool:
    # An empty file is kept, so that reading it tells the user what is wrong.
    keys = rb'"(datasetJSON\w+|itemGroupData|itemGroupOID|itemOID)"|"columns"[^]]*"dataType"'
    return not head.strip() or re.search(keys, head) is not None


def _is_table(head: bytes) -> bool:
    """Whether some line is a row of names and the next lines have as many values."""
    lines = [line for line in head.splitlines()[:40] if line.strip()]
    lines = [re.sub(rb'"[^"]*"', b"x", line) for line in lines]
    for separator in (b"\t", b",", b";", b"|", None):
        rows = [line.split(separator) for line in lines]
        for start, header in enumerate(rows[: min(10, len(rows) - 1)]):
            named = all(re.fullmatch(rb"\W*[A-Za-z_][\w.]*\s*|", cell) for cell in header)
            even = all(len(row) == len(header) for row in rows[start : start + 5])
            numeric = any(cell[:1].isdigit() for cell in rows[start + 1])
            if len(header) > 1 and named and even and (numeric or separator == b"\t"):
                return True
    return False
