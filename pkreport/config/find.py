"""Where a folder's study file is. Imports nothing heavy, as every build starts here."""

from __future__ import annotations

from pathlib import Path

STUDY_FILES = ("study.yml", "study.yaml")


def is_bare(path: Path) -> bool:
    """Whether it is a folder of datasets with no study file."""
    return path.is_dir() and find_study_file(path) is None


def find_study_file(folder: Path) -> Path | None:
    found = (path for path in sorted(folder.glob("*")) if path.name.lower() in STUDY_FILES)
    return next(found, None)
