"""The table in a text file or a sheet, among titles, notes and empty rows and columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.parse.numbers import BLANK, Mask, is_number, matches
from pkreport.parse.results import is_token
from pkreport.reading import names
from pkreport.reading.file import DataFile
from pkreport.reading.table import Field, Table, Texts, held

HEAD_ROWS = 200
_NUMBER = re.compile(r"[-+]?[0-9][-0-9.,:/ ]*")


def header_name(cell: str) -> str:
    """A header cell as a name. NONMEM tables mark their header as a comment, as in `#ID`."""
    return " ".join(cell.strip("\ufeff\u200b#@ ").split()).upper()


def standard_names(row: Sequence[str]) -> int:
    return sum(names.named_kind(header_name(cell)) is not None for cell in row if len(cell) < 40)


def find_header(rows: Sequence[Sequence[str]]) -> int | None:
    """Which of a file's first rows holds the column names; None if none does.

    Titles fill few cells, so it is the first row that is about as full as the fullest, unless one
    just below has more standard names, as under a row of labels.
    """
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    widest = max(map(len, filled), default=0)
    standard = [standard_names(row) for row in rows[:50]]
    full = [index for index, row in enumerate(filled) if 3 * len(row) >= 2 * widest > 0]
    if not full:
        return None
    best = max(range(min(full[0] + 10, len(standard))), key=standard.__getitem__)
    if standard[best] >= 2:
        return best
    first = max(full[:5], key=lambda index: _name_count(filled[index]) >= max(widest - 1, 2))
    return first if 2 * _name_count(filled[first]) > len(filled[first]) else None


def _name_count(cells: Sequence[str]) -> int:
    return sum(not _NUMBER.fullmatch(cell) for cell in cells)


def header_index(file: DataFile, rows: Sequence[Sequence[str]]) -> int:
    if not any(cell.strip() for row in rows for cell in row):
        raise file.error("is empty. Copy or export it again.")
    asked = file.settings.header_row
    index = asked - 1 if asked else find_header(rows)
    if index is None or index >= len(rows):
        message = (
            "has no row of column names where one was looked for. Add one, or say where it is:"
        )
        raise file.error(message, header_row=1)
    width = sum(bool(cell.strip()) for cell in rows[index])
    for number, row in enumerate([] if asked else rows[:index], 1):
        cells = [cell.strip() for cell in row if cell.strip()]
        if _name_count(cells) < len(cells) >= width:
            file.warn(
                f"row {number} is taken for a title, and row {index + 1} for the column names. "
                f"If that is wrong, say where they are: {file.setting_line(header_row=number)}"
            )
    return index


def doubts_point(cells: Sequence[str], commas_usual: bool = False) -> bool:
    """Whether a sample of a file's cells gives reason to think that 1.234 may mean 1234."""
    texts = pd.Series(cells, dtype="str").str.strip()
    point, comma = is_number(texts, "."), is_number(texts, ",")
    return not (point & ~comma).any() and (commas_usual or bool((comma & ~point).any()))


def grid_table(file: DataFile, header: Sequence[str], columns: Sequence[Texts]) -> Table:
    """The records under a header. Empty rows are left out, and so are empty unnamed columns."""
    titles = [header_name(cell) for cell in header]
    kept = _records(file, titles, columns)
    if not kept.all():
        columns = [Texts.of(column.values, column.codes[kept], column.exact) for column in columns]
    pairs = [
        (Field(title or f"COLUMN{position}", "untyped"), column)
        for position, (title, column) in enumerate(zip(titles, columns, strict=True), 1)
        if title or (column.values != "").any()
    ]
    return Table([field for field, _ in pairs], int(kept.sum()), held([item for _, item in pairs]))


def _records(file: DataFile, titles: list[str], columns: Sequence[Texts]) -> Mask:
    """Which rows are records. Any other that holds something new is named in a warning."""
    filled = np.zeros(len(columns[0].codes), dtype=np.int32)
    repeated = np.ones(len(filled), dtype=bool)
    for title, column in zip(titles, columns, strict=True):
        filled += (column.values != "").to_numpy()[column.codes]
        if title and repeated.any():
            repeated &= (column.values.str.upper() == title).to_numpy()[column.codes]
    kept = (filled > 0) & ~repeated
    rows = np.flatnonzero(kept)

    def cells(row: int) -> pd.Series:
        return pd.Series([column.values[column.codes[row]] for column in columns], dtype="str")

    def leave_out(row: int, what: str) -> None:
        kept[row] = False
        text = ", ".join(filter(None, cells(row)))
        file.warn(f'the row "{text[:60]}" is taken for {what}, not for a record.')

    subject = np.array([names.is_identifier(title) for title in titles])
    for row in rows[:0:-1][:HEAD_ROWS]:
        if filled[row] == 1 and len(titles) > 2 and _is_note(cells(row), filled[row - 1]):
            leave_out(row, "a note")
        elif _is_total(cells(row), subject):
            leave_out(row, "a total")
        else:
            break
    if len(rows) > 1 and _is_units(cells(rows[0]), cells(rows[1]), subject):
        leave_out(rows[0], "units or labels")
    return kept


def _is_note(cells: pd.Series, cells_above: int) -> bool:
    return not cells_above or " " in "".join(cells)


def _is_total(cells: pd.Series, subject: Mask) -> bool:
    """Whether a row says Total, or the like, and names no subject."""
    total = matches(cells, "(?:GRAND )?(?:TOTALS?|SUM|MEAN|AVERAGE):?")
    return bool(total.any() and subject.any() and (total | (cells == ""))[subject].all())


def _is_units(cells: pd.Series, below: pd.Series, subject: Mask) -> bool:
    """Whether a first row has no number, and either no subject or words above the numbers."""
    if is_number(cells).any():
        return False
    words = is_number(below) & ~subject & ~is_token(cells) & ~matches(cells, BLANK)
    return bool((subject.any() and (cells[subject] == "").all()) or words.sum() > 1)
