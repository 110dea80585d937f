"""What a build read, and the receipt by which the next build knows that nothing has changed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pkreport.errors import InputError
from pkreport.pipeline.checksums import checksum
from pkreport.pipeline.manifest import MANIFEST, is_whole
from pkreport.pipeline.options import Options, Summary
from pkreport.provenance import InputFile, Stamp, input_file, stamp_of
from pkreport.reading.discover import define_file, find_datasets

if TYPE_CHECKING:
    from pkreport.config.plan import Plan


def input_paths(plan: Plan, previous: Path | None = None) -> list[Path]:
    """Every file that a build of `plan` may read. A folder stands for all the files in it."""
    from pkreport.quarto.narrative import page_files

    document = plan.file.document
    paths = [
        *plan.inputs,
        *data_files(plan),
        *(file for page in plan.pages for file in page_files(page.file)),
        *(getattr(getattr(figure, "spec", None), "file", None) for figure in plan.figures),
        document.logo,
        document.font_folder,
        document.templates,
        document.slides.template,
        *(previous / name for name in (MANIFEST, "results", "records") if previous),
    ]
    return list(dict.fromkeys(path.absolute() for path in paths if path))


def data_files(plan: Plan) -> list[Path]:
    files = [*plan.datasets.values(), *map(define_file, plan.datasets.values())]
    return [file.absolute() for file in files if file]


def _search(folder: Path | None, datasets: Iterable[Path]) -> str:
    """What a search for datasets and their define.xml finds. A new file can change a build."""
    try:
        return repr((folder and find_datasets(folder), list(map(define_file, datasets))))
    except InputError:
        return ""


def _stamp(path: Path) -> Stamp:
    """Of a file, or of all the files in a folder."""
    stamp: Stamp = ()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        with suppress(OSError):
            stamp += stamp_of(file.stat())
    return stamp


@dataclass(frozen=True)
class Inputs:
    stamps: dict[Path, Stamp]
    """Of every path, as it was when first opened or, failing that, when the build began."""
    checksums: dict[Path, str]
    """Data are hashed only once they are read, so those that nothing uses are not here."""
    data_folder: Path | None
    datasets: tuple[Path, ...]
    found: str

    @classmethod
    def of(cls, plan: Plan, options: Options) -> Inputs:
        files = {path: input_file(path) for path in input_paths(plan, options.previous)}
        stamps = {path: file.stamp or _stamp(path) for path, file in files.items()}
        others = files.keys() - data_files(plan)
        checksums = {path: files[path].known_sha256 or checksum(path) for path in others}
        folder = plan.data_folder.absolute() if plan.data_folder else None
        datasets = tuple(path.absolute() for path in plan.datasets.values())
        return cls(stamps, checksums, folder, datasets, _search(folder, datasets))

    def checksum(self, path: Path | None) -> str:
        if path is None:
            return ""
        return self.checksums.get(path.absolute()) or input_file(path).sha256

    def version(self, path: Path) -> str:
        """A name for the content, for which no file is hashed that would not be otherwise."""
        known = self.checksums.get(path) or input_file(path).known_sha256
        return known or repr(self.stamps.get(path))

    def with_data(self, read: Mapping[Path, InputFile]) -> Inputs:
        """These inputs, with the checksums of the data that the build came to read."""
        found = {path: file for path in self.stamps if (file := read.get(path))}
        hashed = {path: file.known_sha256 for path, file in found.items() if file.known_sha256}
        return Inputs(
            self.stamps, self.checksums | hashed, self.data_folder, self.datasets, self.found
        )

    def changed(self) -> list[Path]:
        return [path for path, stamp in self.stamps.items() if _stamp(path) != stamp]

    def are_current(self) -> bool:
        return _search(self.data_folder, self.datasets) == self.found and all(
            self._is_current(path) for path in self.stamps
        )

    def _is_current(self, path: Path) -> bool:
        now, then = _stamp(path), self.stamps[path]
        if path not in self.checksums:
            return now == then
        return now[1:2] == then[1:2] and checksum(path) == self.checksums[path]  # The size first.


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
