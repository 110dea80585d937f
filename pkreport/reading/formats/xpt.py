"""SAS transport files, versions 5 and 8: headers of 80 bytes, then rows of a fixed width.

Read here rather than by a library, because those take a cut file or a second member for rows,
lose special missing values, and stop at one badly encoded byte.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pkreport import limits
from pkreport.missing import special_missing
from pkreport.parse.numbers import Floats
from pkreport.reading.arrow import distinct
from pkreport.reading.decoding import decode_column, decode_label
from pkreport.reading.file import DAMAGED, DataFile
from pkreport.reading.table import Cells, Field, StoredTable, sas_format_type

_RECORD = 80
_BLOCK = _RECORD * 2**17
_HEADER = b"HEADER RECORD*******"
_MEMBER = re.compile(re.escape(_HEADER) + rb"MEMB(?:ER|V8)  HEADER RECORD!{7}")
_PADDING = b" \0"
# A missing number is one of these bytes followed by zeros.
_MISSING = {ord("."): np.nan} | {ord(c): special_missing(c) for c in "_ABCDEFGHIJKLMNOPQRSTUVWXYZ"}


@dataclass
class _Variable:
    name: bytes
    label: bytes
    format: bytes
    numeric: bool
    offset: int
    width: int


def read(file: DataFile) -> StoredTable:
    label_text = partial(decode_label, encoding=file.settings.encoding)
    with file.open() as stream:
        bounds = _member_bounds(stream)
        members = [_member(stream, start) for start in bounds[:-1]]
        if not members:
            raise file.error(f"holds no dataset. {DAMAGED}")
        chosen = file.choose("member", [label_text(name) for name, _ in members])
        stream.seek(bounds[chosen])
        variables, declared = _variables(stream)
        start, width = stream.tell(), sum(variable.width for variable in variables)
        rows = _count_rows(file, stream, bounds[chosen + 1], variables, declared)
    fields = [
        Field(
            label_text(variable.name),
            sas_format_type(label_text(variable.format)) if variable.numeric else "string",
            label_text(variable.label),
        )
        for variable in variables
    ]

    def load(positions: Sequence[int]) -> Iterator[Cells]:
        parts: list[list] = [[] for _ in positions]
        for block in _blocks(file, start, rows, width):
            for position, part in zip(positions, parts, strict=True):
                variable = variables[position]
                cells = block[:, variable.offset : variable.offset + variable.width]
                part.append(_ibm_numbers(cells) if variable.numeric else _byte_strings(cells))
        for position in positions:
            if variables[position].numeric:
                yield np.concatenate([np.empty(0), *parts.pop(0)])
            else:
                yield _text(file, fields[position].name, parts.pop(0))

    return StoredTable(fields, rows, load, label_text(members[chosen][1]), by_row=True)


def _member_bounds(stream: BinaryIO) -> list[int]:
    """Where each member starts, and last where the file ends."""
    starts, offset = [], 0
    while block := stream.read(_BLOCK):
        firsts = np.flatnonzero(np.frombuffer(block, np.uint8)[::_RECORD] == _HEADER[0]) * _RECORD
        starts += [offset + at for at in firsts.tolist() if _MEMBER.match(block, at)]
        offset += len(block)
    return [*starts, offset]


def _take(stream: BinaryIO, size: int) -> bytes:
    if len(content := stream.read(size)) < size:
        raise EOFError("it ends inside its headers")
    return content


def _member(stream: BinaryIO, start: int) -> tuple[bytes, bytes]:
    """The name and label of a member."""
    stream.seek(start)
    head = _take(stream, 4 * _RECORD)
    return head[168 : 200 if b"MEMBV8" in head[:_RECORD] else 176], head[272:312]


def _variables(stream: BinaryIO) -> tuple[list[_Variable], int]:
    """A member's variables and, if it states one, its row count. Stops at the first row."""
    head = _take(stream, 5 * _RECORD)
    size, count, version_8 = int(head[74:78]), int(head[368:378]), b"MEMBV8" in head[:_RECORD]
    if not 0 < count <= limits.COLUMNS:
        raise ValueError(f"it claims {count:,} columns")
    variables, offset = [], 0
    for _ in range(count):
        entry = _take(stream, size)
        kind, width, name, label, form = struct.unpack_from(">h2xH2x8s40s8s", entry)
        if kind not in (1, 2) or width < 1 or (kind == 1 and width > 8):
            raise ValueError("a column has an impossible type or width")
        long_name = entry[88:120].strip(_PADDING) if version_8 else b""
        variables.append(_Variable(long_name or name, label, form, kind == 1, offset, width))
        offset += width
    record = _next_record(stream)
    if record.startswith(_HEADER + b"LABELV"):
        _long_labels(stream, record, variables)
        record = _next_record(stream)
    if not record.startswith(_HEADER + b"OBS"):
        raise ValueError("the header of its rows is missing")
    declared = record[48:63].strip()
    return variables, int(declared) if version_8 and declared.isdigit() else 0


def _next_record(stream: BinaryIO) -> bytes:
    return _take(stream, -stream.tell() % _RECORD + _RECORD)[-_RECORD:]


def _long_labels(stream: BinaryIO, header: bytes, variables: list[_Variable]) -> None:
    """Version 8 lists labels over 40 bytes apart; under LABELV9, long format names too."""
    parts = 4 if b"LABELV9" in header else 2
    for _ in range(int(header[48:].split()[0])):
        number, *sizes = struct.unpack(f">{parts + 1}H", _take(stream, 2 * parts + 2))
        _, label, *formats = [_take(stream, size) for size in sizes]
        variable = variables[number - 1]
        variable.label = label or variable.label
        variable.format = formats[0] if formats and formats[0] else variable.format


def _count_rows(
    file: DataFile, stream: BinaryIO, end: int, variables: list[_Variable], declared: int
) -> int:
    """The rows up to `end`. Version 5 stores no count, so a cut shows only in what is left over."""
    start, width = stream.tell(), sum(variable.width for variable in variables)
    rows, left = divmod(end - start, width)
    stream.seek(max(start, end - left - width - _RECORD))
    tail = stream.read(end - stream.tell())
    # The last record is filled with blanks or zero bytes, which look like rows if rows are narrow.
    # Where every column is a number, zero bytes are a true row of zeros.
    has_text = not all(variable.numeric for variable in variables)
    zeros = len(tail) - len(tail.rstrip(b"\0"))
    spaces = len(tail) - len(tail.rstrip(b" "))
    filling = min(max(spaces, zeros if has_text else min(zeros, left)), _RECORD - 1)
    unwritten = has_text and zeros >= width + _RECORD
    if left > filling or rows < declared or end % _RECORD or unwritten:
        raise file.error(f"does not end where a row ends, near row {rows + 1:,}. {DAMAGED}")
    return max(declared, rows - (filling - left) // width)


def _blocks(file: DataFile, start: int, rows: int, width: int) -> Iterator[NDArray[np.uint8]]:
    step = max(1, _BLOCK // width)
    with file.open() as stream:
        stream.seek(start)
        for first in range(0, rows, step):
            count = min(step, rows - first)
            yield np.frombuffer(stream.read(count * width), np.uint8).reshape(count, width)


def _ibm_numbers(cells: NDArray[np.uint8]) -> Floats:
    """IBM hexadecimal floats: a sign, a power of 16 in 7 bits, and a fraction in up to 56."""
    padded = np.zeros((len(cells), 8), np.uint8)
    padded[:, : cells.shape[1]] = cells
    first = padded[:, 0].astype(np.int32)
    fraction = padded.view(">i8")[:, 0] & (2**56 - 1)
    values = np.ldexp(fraction.astype(np.float64), 4 * ((first & 0x7F) - 64) - 56)
    np.negative(values, out=values, where=(first > 0x7F) & (fraction != 0))
    for code in np.unique(first[fraction == 0]).tolist():
        values[(first == code) & (fraction == 0)] = _MISSING.get(code, 0.0)
    return values


def _byte_strings(cells: NDArray[np.uint8]) -> pa.Array:
    buffers = [None, pa.py_buffer(np.ascontiguousarray(cells))]
    return pa.Array.from_buffers(pa.binary(cells.shape[1]), len(cells), buffers).dictionary_encode()


def _text(file: DataFile, name: str, parts: list[pa.Array]) -> Cells:
    values, codes = distinct(pa.chunked_array(parts or [pa.nulls(0)]))
    trimmed = pc.replace_substring_regex(values.cast(pa.binary()), r"[ \x00]+$", "")
    return decode_column(file, name, trimmed, codes, file.settings.encoding)
