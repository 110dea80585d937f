"""R data frames in .rds and .rda files, through rdata's parser.

The parsed tree is walked here because rdata's own conversion drops labels and times.
"""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from pkreport.parse.dates import DAY, UNIX_EPOCH_DAY
from pkreport.parse.numbers import Floats
from pkreport.reading.arrow import distinct, stored_as, to_column
from pkreport.reading.decoding import decode_column, decode_label
from pkreport.reading.file import DataFile
from pkreport.reading.table import Cells, Field, Stored, StoredTable, Texts, held


class _Parser(ParserXDR):
    """Parses each distinct string once, which saves nine tenths of the time and memory."""

    def _parse_vector_value(self, *references: Any) -> list[RObject]:
        length, stream = self.parse_int(), self.file
        seen: dict[bytes, RObject] = {}
        items = []
        for _ in range(length):
            head = stream.read(8)
            flags, size = struct.unpack(">ii", head.ljust(8, b"\0"))
            is_text = flags & 0x2FF == RObjectType.CHAR.value
            key = head + stream.read(max(size, 0)) if is_text else head
            if (item := seen.get(key)) is None:
                stream.seek(-len(key), 1)
                item = self.parse_R_object(*references)
                if is_text:
                    seen[key] = item
            items.append(item)
        return items


def read(file: DataFile) -> StoredTable:
    root = _parse(file)
    objects = dict(_pairs(root)) if root.info.type is RObjectType.LIST else {"": root}
    if root.info.type is RObjectType.VEC and not _is_frame(root):
        objects = dict(zip(_attribute(root, "names"), root.value, strict=False))
    frames = {name: item for name, item in objects.items() if _is_frame(item)}
    frame = list(frames.values())[file.choose("member", list(frames))]
    fields, columns = [], []
    for name, vector in zip(_attribute(frame, "names"), frame.value, strict=True):
        stored, column = _column(file, name, vector)
        fields.append(Field(name, stored, " ".join(_attribute(vector, "label"))))
        columns.append(column)
    lengths = {len(item.codes if isinstance(item, Texts) else item) for item in columns}
    if len(lengths) != 1:
        raise file.error("holds a data frame with no columns, or with a matrix for a column.")
    return StoredTable(fields, lengths.pop(), held(columns), " ".join(_attribute(frame, "label")))


def _parse(file: DataFile) -> RObject:
    with file.open() as stream:
        content = stream.read()
    start = 5 if content.startswith(b"RD") else 0
    if not content.startswith(b"X\n", start):
        return parse_data(content, extension=".rda" if start else ".rds").object
    parser = _Parser(
        memoryview(b""), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
    )
    parser.file = io.BytesIO(content)
    parser.file.seek(start + 2)
    return parser.parse_all().object


def _pairs(link: RObject | None) -> Iterator[tuple[str, RObject]]:
    """The names and values of a pairlist, as attributes and the objects of an .rda are stored."""
    while link is not None and link.info.type is RObjectType.LIST:
        symbol = link.tag and (link.tag.referenced_object or link.tag)
        value, link = link.value
        yield decode_label(symbol.value.value, None) if symbol else "", value


def _attribute(item: RObject, name: str) -> list[str]:
    found = dict(_pairs(item.attributes)).get(name)
    if found is None or found.info.type is not RObjectType.STR:
        return []
    return [decode_label(text.value or b"", None) for text in found.value]


def _is_frame(item: RObject) -> bool:
    return "data.frame" in _attribute(item, "class")


def _column(file: DataFile, name: str, vector: RObject) -> tuple[Stored, Cells]:
    kind, classes = vector.info.type, _attribute(vector, "class")
    if kind is RObjectType.STR:
        array = pa.array([text.value for text in vector.value], pa.binary())
        values, codes = distinct(pa.chunked_array([array]))
        return "string", decode_column(file, name, values, codes, file.settings.encoding)
    if kind not in (RObjectType.LGL, RObjectType.INT, RObjectType.REAL):
        raise file.error("is a list or of another type that cannot be read; drop it.", name)
    if "factor" in classes:
        return "string", Texts.of(
            ["", *_attribute(vector, "levels")], np.ma.filled(vector.value, 0)
        )
    if "integer64" in classes:
        whole = vector.value.view(np.int64)
        array = pa.chunked_array([pa.array(whole, mask=whole == np.iinfo(np.int64).min)])
        return (stored := stored_as(name, array.type)), to_column(array, stored)
    numbers = np.ma.filled(np.ma.asarray(vector.value).astype(np.float64), np.nan)
    numbers[np.isnan(numbers)] = np.nan  # R's NA is a signalling NaN.
    if kind is RObjectType.LGL:
        # An empty column is logical in R, whatever it was meant to hold.
        empty = Texts.of([""], np.zeros(len(numbers), np.uint8))
        return ("untyped", empty) if np.isnan(numbers).all() else ("boolean", numbers)
    if "Date" in classes:
        return "date", numbers + UNIX_EPOCH_DAY
    if "POSIXct" in classes:
        return "timestamp", _clock_seconds(numbers, "".join(_attribute(vector, "tzone")[:1]))
    if "hms" in classes:
        return "time", numbers
    return "number", numbers


def _clock_seconds(unix_seconds: Floats, zone: str) -> Floats:
    """The clock time in the column's zone. With none stated it is UTC, the same on any machine."""
    if zone not in ("", "UTC", "GMT"):
        moments = pd.to_datetime(unix_seconds, unit="s", utc=True)
        shift = moments.tz_convert(zone).tz_localize(None) - moments.tz_localize(None)
        unix_seconds = unix_seconds + shift.total_seconds().to_numpy()
    return unix_seconds + UNIX_EPOCH_DAY * DAY
