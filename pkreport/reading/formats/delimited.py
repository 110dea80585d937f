"""CSV and other separated text.

Arrow reads a regular file quickly. Any other goes through Python's reader, which knows its lines.
Both hand over bytes, so that each value is decoded by itself.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pkreport import limits
from pkreport.reading.arrow import distinct
from pkreport.reading.encoding import BYTES, decode_column, decode_label, decode_passed
from pkreport.reading.file import DataFile
from pkreport.reading.grid import (
    HEAD_ROWS,
    doubts_point,
    find_header,
    grid_table,
    header_index,
    header_name,
    standard_names,
)
from pkreport.reading.table import Table, Texts

_SEPARATORS = ",\t;|"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD_BYTES = 2 * limits.MIB
_BATCH_CELLS = 500_000


@dataclass(frozen=True)
class _Layout:
    separator: str
    header: list[str]
    skip: int
    """The lines up to and including the header."""
    regular: bool
    doubt_point: bool


def read(file: DataFile) -> Table:
    with _open(file) as stream:
        head = stream.read(_HEAD_BYTES)
    if len(re.findall(rb"[\0-\x08]", head[:4096])) > len(head[:4096]) / 50:
        raise file.error("is not text, though its name says so. Give it the right ending.")
    layout = _layout(file, head)
    header = [header_name(decode_label(cell.encode(BYTES), None)) for cell in layout.header]
    columns = _read_quickly(file, layout, header) if layout.regular else None
    columns = columns or _read_by_line(file, layout, header)
    return replace(grid_table(file, header, columns), doubt_point=layout.doubt_point)


def _open(file: DataFile) -> BinaryIO:
    """The content after any byte-order mark, recoded as UTF-8 if its encoding is known."""
    stream = file.open()
    start = stream.read(4)
    stream.seek(3 if start.startswith(codecs.BOM_UTF8) else 0)
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), "")
    unmarked = {(0, 1, 0, 1): "utf-16-be", (1, 0, 1, 0): "utf-16-le"}.get(tuple(map(bool, start)))  # type: ignore[arg-type]
    encoding = marked or unmarked or file.settings.encoding
    if not encoding or codecs.lookup(encoding).name.startswith("utf-8") or stream.tell():
        return stream
    with stream:
        content = stream.read(limits.UNPACKED_BYTES + 1)
    file.check_size(len(content), limits.UNPACKED_BYTES, "is not UTF-8, and is larger than")
    try:
        return io.BytesIO(content.decode(encoding).encode())
    except UnicodeDecodeError as error:
        message = f"is not valid {encoding} at byte {error.start:,}: it is cut short or damaged, "
        raise file.error(message + "or has another encoding:", encoding="utf-8") from None


def _reader(lines: Iterator[str], separator: str, strict: bool) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif strict:  # A strict reader would refuse padding after a closing quote.
        mark = re.escape(separator)
        padded = re.compile(rf'((?:^|{mark}) *+"[^"]++") ++(?=[{mark}\r\n])')
        lines = (padded.sub(r"\1", line) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _head_rows(lines: list[str], separator: str) -> list[list[str]]:
    """A row for each line, so that an open quote in a title cannot swallow the header."""
    return [next(_reader(iter([line[:100_000]]), separator, False), []) for line in lines]


def _layout(file: DataFile, head: bytes) -> _Layout:
    count = HEAD_ROWS + (file.settings.header_row or 0)
    lines = list(islice(io.StringIO(head.decode(BYTES), newline=""), count))
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0] if lines else ""):
        lines[0] = "\n"
    separator = file.settings.separator or (declared[1] if declared else _separator(lines))
    rows = _head_rows(lines, separator)
    index = header_index(file, rows)
    reader = _reader(iter(lines[index:]), separator, False)
    header = next(reader)
    if len(header) > limits.COLUMNS:
        raise file.error(f"has more than the limit of {limits.COLUMNS:,} columns.")
    if len(header) < 2:
        message = "has only one column, so it is not a table or has an unusual separator. Name it:"
        if not file.settings.separator:
            raise file.error(message, separator=";")
    doubt = doubts_point([cell for row in rows[index + 1 :] for cell in row], separator == ";")
    regular = separator != " " and f'{separator} "'.encode() not in head
    return _Layout(separator, header, index + reader.line_num, regular, doubt)


def _separator(lines: list[str]) -> str:
    """The separator that finds most standard names, then the most even rows, then most columns."""

    def fit(separator: str) -> tuple[int, float, int]:
        rows = [row for row in _head_rows(lines, separator) if row]
        index = find_header(rows) or 0
        widths = [len(row) for row in rows[index:]]
        if not widths or widths[0] < 2:
            return 0, 0, 0
        return standard_names(rows[index]), widths.count(widths[0]) / len(widths), widths[0]

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return " " if not any(fits[best]) and fit(" ")[1] > 0.75 else best


def _read_quickly(file: DataFile, layout: _Layout, header: list[str]) -> list[Texts] | None:
    """The columns, or None if the rows differ in length or a quote may have been left open."""
    titles = [str(position) for position in range(len(layout.header))]
    encoded = pa.dictionary(pa.int32(), pa.binary())
    with _open(file) as stream:
        start = stream.tell()
        stream.seek(max(start, stream.seek(0, io.SEEK_END) - 2**16))
        if re.split(rb"[\r\n]", stream.read().rstrip())[-1].count(b'"') % 2:
            return None
        stream.seek(start)
        lines = stream.read(_HEAD_BYTES).splitlines(keepends=True)
        stream.seek(start + sum(map(len, lines[: layout.skip])))
        try:
            table = pyarrow.csv.read_csv(
                stream,
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=8 * limits.MIB, column_names=titles
                ),
                pyarrow.csv.ParseOptions(delimiter=layout.separator, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(titles, encoded)),
            )
        except pa.ArrowInvalid:
            return None
    arrays = table.columns
    del table
    coded = [distinct(arrays.pop(0)) for _ in titles]
    if any(pc.any(pc.match_substring_regex(values, "[\r\n]")).as_py() for values, _ in coded):
        return None
    return [decode_column(file, name, *coded.pop(0), None) for name in header]


def _read_by_line(file: DataFile, layout: _Layout, header: list[str]) -> list[Texts]:
    parts: list[list[pa.Array]] = [[pa.array([], pa.string()).dictionary_encode()] for _ in header]
    rows = _rows(file, layout)
    while batch := list(islice(rows, _BATCH_CELLS // len(header) + 1)):
        for part, cells in zip(parts, zip(*batch, strict=True), strict=True):
            part.append(pa.array(cells, pa.string()).dictionary_encode())
    return [decode_passed(file, name, pa.chunked_array(parts.pop(0)), None) for name in header]


def _rows(file: DataFile, layout: _Layout) -> Iterator[list[str]]:
    """The rows below the header, each as long as the header."""
    width = len(layout.header)
    named = max(position for position, cell in enumerate(layout.header, 1) if cell.strip())
    with io.TextIOWrapper(_open(file), BYTES, newline="") as stream:
        reader = _reader(islice(stream, layout.skip, None), layout.separator, True)
        line, after_gap, note = layout.skip + 1, False, None
        try:
            for row in reader:
                filled = sum(bool(cell.strip(" \t\x1a")) for cell in row)
                if filled == 1 and len(row) < named and after_gap:
                    note = note or _uneven(file, layout, line, row)
                elif filled and (len(row) < named or "".join(row[width:]).strip()):
                    raise _uneven(file, layout, line, row)
                elif filled and note:
                    raise note
                after_gap = not filled or note is not None
                yield (row + [""] * width)[:width] if filled else [""] * width
                line = layout.skip + reader.line_num + 1
        except csv.Error as error:
            raise file.error(
                f"has a quote in line {line} that is not closed or not doubled ({error}). "
                "Mend the line or, if the file is cut short, copy it again."
            ) from None


def _uneven(file: DataFile, layout: _Layout, line: int, row: list[str]) -> Exception:
    cause = (
        "A value that holds the separator needs quotes around it."
        if len(row) > len(layout.header)
        else "The file is cut short, or the line is incomplete; mend or remove it."
    )
    count = "1 value" if len(row) == 1 else f"{len(row)} values"
    start = decode_label(layout.separator.join(row)[:60].encode(BYTES), None)
    return file.error(
        f'line {line} has {count} where the header has {len(layout.header)}: "{start}". {cause}'
    )
