"""SAS datasets (.sas7bdat), through pyreadstat."""

from __future__ import annotations

import codecs
import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyreadstat

from pkreport.missing import special_missing
from pkreport.parse.numbers import Floats
from pkreport.reading.decoding import BYTES, decode_label, decode_passed
from pkreport.reading.file import DAMAGED, DataFile
from pkreport.reading.table import Cells, Field, StoredTable, sas_format_type

# pyreadstat makes a Python object of every value, so a large file is read in several passes.
_CELLS_PER_PASS = 20_000_000


def read(file: DataFile) -> StoredTable:
    _check_length(file)
    _, metadata = _read(file, metadataonly=True)
    names, formats = metadata.column_names, metadata.original_variable_types
    encoding = file.settings.encoding or _declared_encoding(file)

    if not file.settings.encoding and encoding not in (None, "utf-8"):
        reading = f"The text is read as {encoding}."
        file.note("encoding", reading, "The file's header says so.", encoding=encoding)

    def text(passed: str | None) -> str:
        return decode_label((passed or "").encode(BYTES), encoding)

    textual = {name: metadata.readstat_variable_types[name] == "string" for name in names}
    fields = [
        Field(
            text(name), "string" if textual[name] else sas_format_type(formats[name]), text(label)
        )
        for name, label in zip(names, metadata.column_labels, strict=True)
    ]
    # Counted by reading, which leaves out rows deleted in place.
    rows = len(_read(file, usecols=names[:1])[0][names[0]])

    def load(positions: Sequence[int]) -> Iterator[Cells]:
        step = _CELLS_PER_PASS // (rows + 1) + 1
        for start in range(0, len(positions), step):
            batch = positions[start : start + step]
            data, _ = _read(file, usecols=[names[position] for position in batch])
            for position in batch:
                cells = data.pop(names[position])
                if textual[names[position]]:
                    array = pa.chunked_array([pa.array(cells, pa.string())])
                    yield decode_passed(file, fields[position].name, array, encoding)
                else:
                    yield _numbers(cells)

    return StoredTable(fields, rows, load, text(metadata.file_label), by_row=True)


def _check_length(file: DataFile) -> None:
    """Compares the file's length with its header's, as pyreadstat misses some cuts."""
    with file.open() as stream:
        head = stream.read(224).ljust(224, b"\0")
        size = stream.seek(0, 2)
    layout = ("<" if head[37] == 1 else ">") + ("IIQ" if head[32] == 0x33 else "III")
    header, page, pages = struct.unpack_from(layout, head, 200 if head[35] == 0x33 else 196)
    if size < (expected := header + page * pages):
        raise file.error(f"has {size:,} bytes but should have {expected:,}. {DAMAGED}")


def _read(file: DataFile, encoding: str | None = BYTES, **options: Any) -> tuple[Any, Any]:
    """Text is passed through as bytes, since one value cut short would otherwise stop the read."""
    stream: Any
    with file.open() as stream:
        return pyreadstat.read_sas7bdat(
            stream,
            encoding=encoding,
            user_missing=True,
            disable_datetime_conversion=True,
            output_format="dict",
            **options,
        )


def _declared_encoding(file: DataFile) -> str | None:
    """The file's encoding, or None where it is better found from the text."""
    try:
        name = codecs.lookup(_read(file, None, metadataonly=True)[1].file_encoding or "ascii").name
    except (pyreadstat.ReadstatError, UnicodeError, LookupError):
        return None
    # Sessions that call themselves Latin-1 hold Windows-1252's quotes and dashes all the same.
    return {"ascii": None, "iso8859-1": "cp1252"}.get(name, name)


def _numbers(cells: list[float | str | None]) -> Floats:
    """Special missing values arrive as letters."""
    values = [special_missing(cell) if isinstance(cell, str) else cell for cell in cells]
    return np.array(values, dtype=np.float64)
