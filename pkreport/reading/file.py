"""A dataset's file: its bytes, unpacked within limits, and the messages about it."""

from __future__ import annotations

import io
import json
import lzma
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from pkreport import limits
from pkreport.config.reading import ReadingSettings
from pkreport.errors import InputError, Problem, suggest
from pkreport.model.reading import Reading
from pkreport.provenance import FileChanged, InputFile, input_file

DAMAGED = "The file is cut short or damaged; copy or export it again."

# How files start: what to call each, and the format that reads it, if any.
_SIGNATURES = [
    (rb"HEADER RECORD\*{7}LIB", "a SAS transport file (.xpt)", "xpt"),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS dataset (.sas7bdat)", "sas"),
    (rb"PAR1", "a Parquet file (.parquet)", "parquet"),
    (rb"PK\x03\x04", "a workbook (.xlsx) or a zip archive", "workbook"),
    (rb"RD[XAB][23]\n|X\n\0\0\0|B\n[\0\2\3]\0\0|A\r?\n[23]\r?\n", "an R file (.rds or .rda)", "r"),
    (rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[{[])', "JSON (.json)", "dataset_json"),
    (rb"\*\*COMPRESSED\*\*|LIB CONTROL", "a PROC CPORT file, which only SAS can read", ""),
    (rb"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected workbook", ""),
    (rb"%PDF-", "a PDF document", ""),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", "a web page or XML", ""),
    (rb"version https://git-lfs", "a Git LFS pointer, left where the data were not fetched", ""),
]
# Arrow's gzip also reads zlib.
_PACKINGS = {
    rb"\x1f\x8b|\x78[\x01\x5e\x9c\xda]": "gzip",
    rb"BZh\d1A": "bz2",
    rb"\x28\xb5\x2f\xfd": "zstd",
    rb"\xfd7zXZ": "xz",
}


@dataclass
class DataFile:
    path: Path
    dataset: str
    settings: ReadingSettings
    readings: dict[Reading, str] = field(default_factory=dict)
    """Each with the column that it is about, or "" for the whole file."""

    def error(
        self, message: str, column: str = "", *, sample: Iterable[str] = (), **setting: object
    ) -> InputError:
        """An error about this file, with the line to paste if a `setting` would settle it.

        Text from the file belongs in `sample`, which a blinded build does not show.
        """
        detail = f"  {self.setting_line(**setting)}" if setting else ""
        problem = Problem(message, self.path.name, key=column, detail=detail, sample=quoted(sample))
        return InputError(problem)

    def note(
        self,
        topic: str,
        reading: str,
        evidence: str = "",
        *,
        column: str = "",
        doubt: bool = False,
        **setting: object,
    ) -> None:
        """Records a choice. Text from the file belongs in `evidence`, and never in `reading`."""
        line = self.setting_line(**setting) if setting else ""
        self.readings[Reading(self.dataset, topic, reading, evidence, line, doubt)] = column

    def setting_line(self, **setting: object) -> str:
        pairs = (
            f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in setting.items()
        )
        return f"reading: {{{self.dataset.lower()}: {{{', '.join(pairs)}}}}}"

    def choose(self, setting: str, names: Sequence[str]) -> int:
        """Which sheet or member to read: the one asked for, named as the dataset, or alone."""
        asked = getattr(self.settings, setting)
        folded = [name.strip().casefold() for name in names]
        if (wanted := (asked or self.dataset).strip().casefold()) in folded:
            if len(names) > 1 and not asked:
                reading = f"Of {len(names)} {setting}s, the one named as the dataset is read."
                line: dict[str, Any] = {setting: names[folded.index(wanted)]}
                self.note(setting, reading, **line)
            return folded.index(wanted)
        if asked:
            raise self.error(f"has no {setting} {asked}{suggest(asked, names)}")
        if not names:
            raise self.error("holds no table.")
        if len(names) > 1:
            message = f"holds several {setting}s ({', '.join(names)}). Say which one to read:"
            line = {setting: names[0]}
            raise self.error(message, **line)
        return 0

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns whatever a damaged file makes a library raise into a message that names it."""
        try:
            yield
        except (InputError, FileChanged):
            raise
        except MemoryError:
            message = "is too large for this machine's memory. Parquet and XPT need the least."
            raise self.error(message) from None
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise self.error(f"cannot be opened: {error.strerror}.") from None
        except Exception as error:
            cause = " ".join(str(error).replace(str(self.path), self.path.name).split())
            problem = Problem(f"cannot be read. {DAMAGED}", self.path.name, sample=cause[:200])
            raise InputError(problem) from error

    def check(self, expected: str) -> None:
        """Refuses a file that is empty, too large, or of another format than its name says."""
        self.check_size(self.path.stat().st_size, limits.FILE_BYTES)
        with self.open() as stream:
            head = stream.read(256)
        if not head:
            raise self.error("is empty. Copy or export it again.")
        for pattern, description, reader in _SIGNATURES:
            if re.match(pattern, head):
                if reader == expected:
                    return
                remedy = "Give it the right ending" if reader else "Replace it with the dataset"
                raise self.error(f"is not what its name says: it is {description}. {remedy}.")
        if expected not in ("delimited", "dataset_json"):
            wanted = next(text for _, text, reader in _SIGNATURES if reader == expected)
            raise self.error(
                f"is not what its name says: it does not start as {wanted} does. "
                "Give it the right ending (.csv for text), or export it again."
            )

    def check_size(self, size: int, limit: int, verb: str = "is larger than") -> None:
        if size > limit:
            raise self.error(
                f"{verb} the limit of {limit // limits.MIB:,} MiB. "
                "Save the dataset as Parquet or as plain CSV, or split it."
            )

    def check_unpacked(self, size: int) -> None:
        if size > limits.UNPACKED_RATIO_FROM_BYTES:
            usual = max(
                limits.UNPACKED_RATIO * self.path.stat().st_size, limits.UNPACKED_RATIO_FROM_BYTES
            )
            self.check_size(size, min(usual, limits.UNPACKED_BYTES), "unpacks to more than")

    def open(self) -> AbstractContextManager[BinaryIO]:
        """The content from its start, unpacked if it is compressed."""
        return self._file.open() if self._unpacked is None else io.BytesIO(self._unpacked)

    @cached_property
    def _file(self) -> InputFile:
        return input_file(self.path)

    @cached_property
    def _unpacked(self) -> bytes | None:
        # Measured first and kept second, so that a file past the limit takes no memory.
        size = 0
        for block in self._unpack():
            size += len(block)
            self.check_unpacked(size)
        if not size:
            return None
        content = io.BytesIO()
        content.writelines(self._unpack())
        return content.getvalue()

    def _unpack(self) -> Iterator[bytes]:
        """The unpacked content in blocks; none for a file that is not compressed."""
        with self._file.open() as packed:
            head = packed.read(6)
            packed.seek(0)
            for start, codec in _PACKINGS.items():
                if re.match(start, head):
                    xz = codec == "xz"
                    with lzma.open(packed) if xz else pa.input_stream(packed, codec) as stream:
                        while block := stream.read(limits.MIB):
                            yield block


def quoted(texts: Iterable[str], most: int = 3) -> str:
    """The first few distinct texts of a file, shortened, for a message."""
    return ", ".join(f'"{text[:60]}"' for text in islice(dict.fromkeys(texts), most))


def rows_text(positions: Sequence[int], most: int = 5) -> str:
    """Positions counted from 0 as source rows for a message: "rows 3, 8 and 12 more"."""
    shown = ", ".join(str(position + 1) for position in positions[:most])
    more = f" and {len(positions) - most:,} more" if len(positions) > most else ""
    return f"{'row' if len(positions) == 1 else 'rows'} {shown}{more}"
