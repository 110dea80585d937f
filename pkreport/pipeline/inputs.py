"""What a build read, and the receipt by which the next build knows that nothing has changed."""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pkreport.errors import InputError
from pkreport.pipeline.checksums import checksum
from pkreport.pipeline.folder import MANIFEST, is_whole
from pkreport.pipeline.options import Options, Summary
from pkreport.reading.discover import define_file, find_datasets

if TYPE_CHECKING:
    from pkreport.config.plan import Plan


def input_paths(plan: Plan, previous: Path | None = None) -> list[Path]:
    """Every file that a build of `plan` may read. A folder stands for all the files in it."""
    from pkreport.quarto.narrative import page_files

    document = plan.file.document
    paths = [
        *plan.inputs,
        *plan.datasets.values(),
        *map(define_file, plan.datasets.values()),
        *(file for page in plan.pages for file in page_files(page)),
        document.logo,
        document.font_folder,
        document.templates,
        document.slides.template,
        *(previous / name for name in (MANIFEST, "results", "records") if previous),
    ]
    return list(dict.fromkeys(path.absolute() for path in paths if path))


def _search(folder: Path | None, datasets: Iterable[Path]) -> str:
    """What a search for datasets and their define.xml finds. A new file can change a build."""
    try:
        return repr((folder and find_datasets(folder), list(map(define_file, datasets))))
    except InputError:
        return ""


@dataclass(frozen=True)
class Inputs:
    checksums: dict[Path, str]
    data_folder: Path | None
    datasets: tuple[Path, ...]
    found: str
    since: float
    """When the build began to read."""

    @classmethod
    def of(cls, plan: Plan, options: Options, since: float) -> Inputs:
        checksums = {path: checksum(path) for path in input_paths(plan, options.previous)}
        folder = plan.data_folder.absolute() if plan.data_folder else None
        datasets = tuple(path.absolute() for path in plan.datasets.values())
        return cls(checksums, folder, datasets, _search(folder, datasets), since)

    def checksum(self, path: Path | None) -> str:
        return self.checksums.get(path.absolute(), "") if path else ""

    def touched(self) -> list[Path]:
        """Files saved during the build, whose checksums may not be those of what was read."""
        found = []
        for path in self.checksums:
            for file in (path, *path.rglob("*")):
                with suppress(OSError):
                    if self.since < file.stat().st_mtime <= time.time():
                        found.append(file)
        return found

    def are_current(self) -> bool:
        return _search(self.data_folder, self.datasets) == self.found and all(
            checksum(path) == expected for path, expected in self.checksums.items()
        )


@dataclass(frozen=True)
class Receipt:
    """Checked with no plan loaded and no heavy library imported."""

    inputs: Inputs
    quarto: str
    manifest: str
    """The checksum of the manifest, which holds those of all other outputs."""
    summary: Summary

    def holds_for(self, folder: Path) -> bool:
        same = checksum(folder / MANIFEST) == self.manifest
        return same and self.inputs.are_current() and is_whole(folder)
