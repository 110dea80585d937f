"""CDISC Dataset-JSON 1.0 and 1.1: one object, or a line of metadata and then a line a row."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, BinaryIO

import pyarrow as pa

from pkreport import limits
from pkreport.reading.arrow import to_column
from pkreport.reading.file import DAMAGED, DataFile
from pkreport.reading.table import (
    Cells,
    Field,
    Stored,
    StoredTable,
    cell_text,
    held,
    sas_format_type,
)

_NUMERIC = ("integer", "float", "double", "decimal")
_BATCH_CELLS = 500_000


def read(file: DataFile) -> StoredTable:
    with file.open() as stream:
        metadata, rows = _parse(file, stream)
        items = metadata["columns"]
        fields = [Field(item["name"], _stored(item), item.get("label") or "") for item in items]
        parts, count = _transpose(file, rows, len(fields))
    if cell_text(metadata.get("records")) not in ("", str(count)):
        raise file.error(f"has {count:,} rows but says it has {metadata['records']}. {DAMAGED}")
    columns = [_column(parts.pop(0), field.stored) for field in fields]
    return StoredTable(fields, count, held(columns), metadata.get("label") or "", decimal=".")


def _parse(file: DataFile, stream: BinaryIO) -> tuple[dict[str, Any], Iterable[Any]]:
    """The metadata, in the shape of version 1.1, and the rows."""
    first = stream.readline(limits.UNPACKED_BYTES // 16)
    if not first.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and first.strip():
        raise file.error(
            "is not Dataset-JSON: it does not start with `{`. Give it the right ending."
        )
    try:
        document = json.loads(first)
    except ValueError:
        size = stream.seek(0, io.SEEK_END)
        file.check_size(size, limits.UNPACKED_BYTES)
        stream.seek(0)
        document = json.load(stream)
    if "clinicalData" in document or "referenceData" in document:
        return _version_1_0(file, document)
    if not isinstance(document.get("columns"), list):
        raise file.error("is JSON but not Dataset-JSON: it lists no `columns`.")
    return document, document.get("rows") or _lines(file, stream)


def _version_1_0(file: DataFile, document: dict[str, Any]) -> tuple[dict[str, Any], Iterable[Any]]:
    sections = [document.get(key) or {} for key in ("clinicalData", "referenceData")]
    groups = [group for section in sections for group in section.get("itemGroupData", {}).values()]
    group = groups[file.choose("member", [group.get("name", "") for group in groups])]
    return group | {"columns": group["items"]}, group.get("itemData", [])


def _lines(file: DataFile, stream: BinaryIO) -> Iterator[Any]:
    for number, line in enumerate(stream, 2):
        if not line.isspace():
            try:
                yield json.loads(line)
            except ValueError:
                raise file.error(f"line {number} is not valid JSON. {DAMAGED}") from None


def _stored(item: dict[str, Any]) -> Stored:
    kind = item.get("dataType") or item.get("type")
    if kind in _NUMERIC:
        return sas_format_type(item.get("displayFormat"))
    if kind in ("date", "datetime", "time"):
        # Without a numeric target these are text, which may be partial.
        return kind if item.get("targetDataType") in _NUMERIC else "text"
    return "boolean" if kind == "boolean" else "string"


def _transpose(file: DataFile, rows: Iterable[Any], width: int) -> tuple[list[list[pa.Array]], int]:
    """Each column in parts, and the number of rows."""
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    remaining, count = iter(rows), 0
    while batch := list(islice(remaining, _BATCH_CELLS // (width + 1) + 1)):
        for number, row in enumerate(batch, count + 1):
            if not isinstance(row, list) or len(row) != width:
                raise file.error(f"row {number} is not a list of {width} values. {DAMAGED}")
        for part, cells in zip(parts, zip(*batch, strict=True), strict=True):
            part.append(_array(cells))
        count += len(batch)
    return parts, count


def _array(cells: tuple[Any, ...]) -> pa.Array:
    try:
        array = pa.array(cells)
    except (pa.ArrowException, OverflowError):
        array = None
    if array is None or pa.types.is_nested(array.type):
        array = pa.array(map(cell_text, cells), pa.string())
    return array.dictionary_encode() if array.type == pa.string() else array


def _column(parts: list[pa.Array], stored: Stored) -> Cells:
    """Numbers if the file gives all as numbers. Decimals and dates come as text."""
    if stored in ("text", "string") or any(pa.types.is_dictionary(part.type) for part in parts):
        texts = [part.cast(pa.string()) for part in parts]
        return to_column(pa.chunked_array(texts, pa.string()), "text")
    numbers = [part.cast(pa.float64(), safe=False) for part in parts]
    return to_column(pa.chunked_array(numbers, pa.float64()), "number")
