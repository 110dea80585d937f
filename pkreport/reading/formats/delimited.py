"""CSV and other separated text, parsed by Arrow.

Arrow hands over bytes, so that each value is decoded by itself, and only if its column is used.
"""

from __future__ import annotations

import codecs
import io
import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from pkreport import limits
from pkreport.charsets import WIDE, encoding_of
from pkreport.errors import InputError
from pkreport.reading import grid
from pkreport.reading.decoding import BYTES, decode_label, decode_passed
from pkreport.reading.file import DataFile, quoted
from pkreport.reading.table import StoredTable

_SEPARATORS = ",\t;|"
_HEAD_BYTES = 2 * limits.MIB
_LINE_END = r"\r\n|\r|\n"


@dataclass(frozen=True)
class _Layout:
    separator: str
    width: int
    above: int
    """The lines above the header."""
    padded: bool
    """Whether spaces align the values, or stand before opening quotes."""
    doubt_point: bool


def read(file: DataFile) -> StoredTable:
    content = _recoded(file)
    with content or file.open() as stream:
        layout = _layout(file, stream)
        start = stream.tell()
        table = _records(file, stream, layout, multiline=file.settings.multiline is not False)
        if file.settings.multiline is None and (lines := _swallowed(table, layout)):
            file.note(
                "quotes",
                "A quote that is not closed in its own line is read as text.",
                f"The quote in line {lines[0]} would make one record of lines {lines[0]} to "
                f"{lines[-1]}, each of which has as many values as the header.",
                doubt=True,
                multiline=False,
            )
            stream.seek(start)
            table = _records(file, stream, layout, multiline=False)

    def row(position: int) -> list[str]:
        return [_text(cell) for cell in _cells(table, position)]

    header = row(0)
    stored = grid.grid_table(
        file,
        header,
        table.num_rows - 1,
        row=lambda position: row(position + 1),
        column=lambda at: decode_passed(file, grid.column_name(header, at), table[at][1:], None),
    )
    return replace(stored, doubt_point=layout.doubt_point)


def _text(passed: str) -> str:
    return decode_label(passed.encode(BYTES), None)


def _whole(file: DataFile, stream: BinaryIO) -> bytes:
    content = stream.read(limits.UNPACKED_BYTES + 1)
    file.check_size(len(content), limits.UNPACKED_BYTES, "is not plain UTF-8, and is larger than")
    return content


def _recoded(file: DataFile) -> BinaryIO | None:
    """The content as UTF-8, if it is UTF-16 or the settings name another encoding."""
    with file.open() as stream:
        start = stream.read(256)
        found = encoding_of(start, whole_file=True)
        encoding = found if found in WIDE else file.settings.encoding
        if not encoding or start.startswith(codecs.BOM_UTF8):
            return None
        stream.seek(0)
        text = _whole(file, stream).decode(encoding, errors="replace")
    if found in WIDE and not file.settings.encoding:
        reading = f"The text is read as {found[:6].upper().replace('_', '-')}."
        file.note(
            "encoding", reading, f"It starts {quoted(text.splitlines()[:1])}.", encoding=found
        )
    return io.BytesIO(text.encode())


def _layout(file: DataFile, stream: BinaryIO) -> _Layout:
    """Finds the separator and the header, and leaves the stream at the header."""
    head = stream.read(_HEAD_BYTES)
    if len(re.findall(rb"[\0-\x08]", head[:4096])) > len(head[:4096]) / 50:
        raise file.error(
            "is not text, or is cut short. Give it the right ending, or copy it again."
        )
    count = grid.HEAD_ROWS + (file.settings.header_row or 0)
    raw = list(islice(io.StringIO(head.decode(BYTES), newline=""), count))
    lines = [line.removeprefix(codecs.BOM_UTF8.decode(BYTES)) for line in raw]
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0] if lines else ""):
        lines[0] = "\n"
    separator = file.settings.separator or (declared[1] if declared else _separator(lines))
    rows = _glance(lines, separator)
    index = grid.header_index(file, rows)
    if len(rows[index]) > limits.COLUMNS:
        raise file.error(f"has more than the limit of {limits.COLUMNS:,} columns.")
    if len(rows[index]) < 2 and not file.settings.separator:
        message = "has only one column, so it is not a table or has an unusual separator. Name it:"
        raise file.error(message, separator=";")
    stream.seek(sum(map(len, raw[: index + 1])) - len(lines[index]))
    doubt = grid.doubts_point([cell for row in rows[index + 1 :] for cell in row], separator == ";")
    padded = separator == " " or f'{separator} "'.encode() in head
    top = "".join(lines[index : index + 20])
    top = _regular(top, separator, multiline=True) if padded else top
    # Asked for one column, Arrow says how many the header has.
    uneven = _parse(io.BytesIO(top.encode(BYTES)), separator, 1)[1]
    width = uneven[0].actual_columns if uneven and uneven[0].number == 1 else 1
    return _Layout(separator, width, index, padded, doubt)


def _glance(lines: list[str], separator: str) -> list[list[str]]:
    """Roughly each line's cells, which is enough to tell a header from a title."""
    plain = (re.sub('"([^"]*)"', lambda m: m[1].replace(separator, "_"), line) for line in lines)
    return [line.split(None if separator == " " else separator) for line in plain]


def _separator(lines: list[str]) -> str:
    """The separator that finds most standard names, then the most even rows, then most columns."""

    def fit(separator: str) -> tuple[int, float, int]:
        rows = _glance([line for line in lines if line.strip()], separator)
        index = grid.find_header(rows) or 0
        widths = [len(row) for row in rows[index:]]
        if not widths or widths[0] < 2:
            return 0, 0, 0
        return grid.standard_names(rows[index]), widths.count(widths[0]) / len(widths), widths[0]

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return " " if not any(fits[best]) and fit(" ")[1] > 0.75 else best


def _regular(text: str, separator: str, multiline: bool) -> str:
    """The text without padding around quotes, and with any quote left open made literal."""
    mark, ends = re.escape(separator), "" if multiline else r"\r\n"
    if separator == " ":
        text = "\n".join(line.replace("\t", " ").strip(" ") for line in re.split(_LINE_END, text))
        text = re.sub(r'("[^"\n]*")| +', lambda found: found[1] or " ", text)
    closed = rf' *("(?:[^"{ends}]|"")*+") *?(?![^{mark}\r\n])'
    field = rf'(?<![^{mark}\r\n])(?:{closed}| *("[^{mark}\r\n]*))'

    def mend(found: re.Match[str]) -> str:
        return found[1] or (found[0] if multiline else '"' + found[2].replace('"', '""') + '"')

    return re.sub(field, mend, text)


def _parse(stream: BinaryIO, separator: str, width: int) -> tuple[pa.Table, list[Any]]:
    """The rows that have `width` values, and apart from them the others."""
    uneven: list[Any] = []

    def set_aside(row: Any) -> str:
        uneven.append(row)
        return "skip"

    names = [str(position) for position in range(width)]
    table = csv.read_csv(
        stream,
        csv.ReadOptions(
            use_threads=False, block_size=8 * limits.MIB, column_names=names, encoding=BYTES
        ),
        csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
        ),
    )
    return table.unify_dictionaries(), uneven


def _records(file: DataFile, stream: BinaryIO, layout: _Layout, multiline: bool) -> pa.Table:
    """The header and the rows below it, each as long as the header."""
    if layout.padded or not multiline:
        text = _regular(_whole(file, stream).decode(BYTES), layout.separator, multiline)
        stream = io.BytesIO(text.encode(BYTES))
    try:
        table, uneven = _parse(stream, layout.separator, layout.width)
    except pa.ArrowInvalid as error:
        if "straddl" not in str(error):
            raise
        raise _open_quote(file, "some line") from None
    if uneven:
        table = _with_uneven(file, layout, table, uneven)
    # Arrow closes a quote that is still open where the file ends.
    opened = layout.separator + '"' + table.column(layout.width - 1)[-1].as_py().replace('"', '""')
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - len(opened)))
    if stream.read() == opened.encode(BYTES):
        raise _open_quote(file, f"line {_line(table, layout, table.num_rows - 1)}")
    return table


def _with_uneven(file: DataFile, layout: _Layout, table: pa.Table, uneven: list[Any]) -> pa.Table:
    """Puts back the rows that differ only in empty values at their end, and notes at the foot."""
    mark, width = layout.separator, layout.width
    named = max(at for at, cell in enumerate(_cells(table, 0), 1) if cell.strip())
    places = np.array([row.number - 1 for row in uneven])
    count = table.num_rows + len(uneven)
    order = np.empty(count, dtype=np.int64)
    order[np.setdiff1d(np.arange(count), places)] = np.arange(table.num_rows)
    order[places] = np.arange(table.num_rows, count)
    aside = {row.number - 1: row for row in uneven}
    # Notes stand below an empty line, and no line after them has several values.
    foot = count
    for place in range(count - 1, 0, -1):
        row = aside.get(place)
        if _is_empty(row.text if row else mark.join(_cells(table, order[place])), mark):
            foot = place
        elif row is None or row.actual_columns > 1:
            break
    lines = []
    for index, row in enumerate(uneven):
        text, extra = row.text, row.actual_columns - width
        if _is_empty(text, mark):
            lines.append(mark * (width - 1))
        elif extra < 0 and (row.actual_columns >= named or row.number > foot):
            lines.append(text + mark * -extra)
        elif extra > 0 and (end := re.search(rf'(?:{re.escape(mark)} *(?:"")?){{{extra}}}$', text)):
            lines.append(text[: end.start()])
        else:
            raise _uneven(file, layout, _line(table, layout, row.number - 1 - index) + index, row)
    evened, left = _parse(io.BytesIO("\n".join([*lines, ""]).encode(BYTES)), mark, width)
    if left:
        raise _open_quote(file, "one of its last lines")
    return pa.concat_tables([table, evened]).unify_dictionaries().take(order)


def _is_empty(line: str, separator: str) -> bool:
    return not line.strip(f' \t\x1a"{separator}')


def _cells(table: pa.Table, position: int) -> list[str]:
    return [column[position].as_py() for column in table.columns]


def _breaks(table: pa.Table) -> NDArray[np.int64]:
    """How many line ends each row holds inside its values."""
    breaks = np.zeros(table.num_rows, dtype=np.int64)
    for column in table.columns:
        counts = pc.count_substring_regex(column.chunk(0).dictionary, _LINE_END).to_numpy()
        if counts.any():
            breaks += counts[np.concatenate([chunk.indices for chunk in column.chunks])]
    return breaks


def _line(table: pa.Table, layout: _Layout, position: int) -> int:
    return layout.above + position + 1 + int(_breaks(table)[:position].sum())


def _swallowed(table: pa.Table, layout: _Layout) -> range | None:
    """The lines of the first record that seems to be several, made one by a stray quote."""
    for position in np.flatnonzero(_breaks(table)).tolist():
        cells = _cells(table, position)
        kept = (cell if re.search(_LINE_END, cell) else "x" for cell in cells)
        lines = re.split(_LINE_END, layout.separator.join(kept))
        counts = [line.count(layout.separator) + 1 for line in lines if line.strip()]
        if len(counts) > 1 and set(counts) == {layout.width}:
            first = _line(table, layout, position)
            return range(first, first + len(lines))
    return None


def _open_quote(file: DataFile, place: str) -> InputError:
    return file.error(
        f"has a quote in {place} that is not closed. Mend the line or, if the file is cut short, "
        "copy it again. If such quotes are part of the text, say so:",
        multiline=False,
    )


def _uneven(file: DataFile, layout: _Layout, line: int, row: Any) -> InputError:
    if re.search(_LINE_END, row.text):
        return _open_quote(file, f"line {line}")
    cause = (
        "A value that holds the separator needs quotes around it."
        if row.actual_columns > layout.width
        else "The file is cut short, or the line is incomplete; mend or remove it."
    )
    count = "1 value" if row.actual_columns == 1 else f"{row.actual_columns} values"
    message = f"line {line} has {count} where the header has {layout.width}. {cause}"
    return file.error(message, sample=[_text(row.text)])
