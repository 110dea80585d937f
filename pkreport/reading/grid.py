"""The table in a text file or a sheet, among titles, notes and empty rows and columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.parse.headings import meaning_of
from pkreport.parse.numbers import BLANK, Mask, is_number, matches
from pkreport.parse.results import is_token
from pkreport.reading import names
from pkreport.reading.file import DataFile, quoted
from pkreport.reading.table import Field, StoredTable, Texts

HEAD_ROWS = 200
_FEW_ROWS = 50
_NUMBER = re.compile(r"[-+]?[0-9][-0-9.,:/ ]*")


def header_name(cell: str) -> str:
    """A header cell as a name. NONMEM tables mark their header as a comment, as in `#ID`."""
    return _heading(cell).upper()


def _heading(cell: str) -> str:
    return " ".join(cell.strip("\ufeff\u200b#@ ").split())


def column_name(header: Sequence[str], position: int) -> str:
    return header_name(header[position]) or f"COLUMN{position + 1}"


def standard_names(row: Sequence[str]) -> int:
    words = (cell for cell in row if len(cell) < 40 and not _NUMBER.fullmatch(cell.strip()))
    return sum(names.named_type(header_name(cell)) is not None for cell in words)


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
    if wide := [index for index in full[:5] if _heads_wide_sheet(filled[index])]:
        return wide[0]
    first = max(full[:5], key=lambda index: _name_count(filled[index]) >= max(widest - 1, 2))
    return first if 2 * _name_count(filled[first]) > len(filled[first]) else None


def _heads_wide_sheet(cells: Sequence[str]) -> bool:
    """In a laboratory's wide sheet, most of the headings are numbers: times, or subjects."""
    numbered = len(cells) - _name_count(cells) > 1 and len(set(cells)) == len(cells)
    return numbered and any(meaning_of(cell) in ("subject", "nominal_time") for cell in cells[:9])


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
    above = (
        [] if asked else [[cell.strip() for cell in row if cell.strip()] for row in rows[:index]]
    )
    if any(above):
        full = [cells for cells in above if _name_count(cells) < len(cells) >= width]
        file.note(
            "header",
            f"Row {index + 1} is taken for the column names, and what is above it for titles.",
            "A row above it is as full, and holds numbers." if full else "",
            doubt=bool(full),
            header_row=index + 1,
        )
    return index


def doubts_point(cells: Sequence[str], commas_usual: bool = False) -> bool:
    """Whether a sample of a file's cells gives reason to think that 1.234 may mean 1234."""
    texts = pd.Series(list(set(cells)), dtype="str").str.strip()
    point, comma = is_number(texts, "."), is_number(texts, ",")
    return not (point & ~comma).any() and (commas_usual or bool((comma & ~point).any()))


def grid_table(
    file: DataFile,
    header: Sequence[str],
    count: int,
    *,
    row: Callable[[int], list[str]],
    column: Callable[[int], Texts],
) -> StoredTable:
    """The records among `count` rows under a header, less empty rows and empty unnamed columns.

    `row` and `column` give the cells at a position. A column is asked for only if it is needed.
    """
    column = cache(column)
    titles = [header_name(cell) for cell in header]
    kept = _filled_rows(titles, count, row, column)
    if file.settings.skip_notes is not False:
        kept[_notes(file, titles, np.flatnonzero(kept), row)] = False

    def records(position: int) -> Texts:
        whole = column(position)
        return whole if kept.all() else Texts.of(whole.values, whole.codes[kept], whole.exact)

    used = [at for at, title in enumerate(titles) if title or (records(at).values != "").any()]
    fields = [
        Field(column_name(header, at), "untyped", heading=_heading(header[at])) for at in used
    ]
    return StoredTable(fields, int(kept.sum()), lambda asked: (records(used[at]) for at in asked))


def _filled_rows(
    titles: list[str], count: int, row: Callable[[int], list[str]], column: Callable[[int], Texts]
) -> Mask:
    """Which rows are neither empty nor the header again. The first columns mostly settle it."""
    unsure = np.ones(count, dtype=bool)
    for position, title in enumerate(titles):
        texts = column(position)
        unsure &= texts.values.str.upper().isin(["", title]).to_numpy()[texts.codes]
        if unsure.sum() <= _FEW_ROWS:
            for at in np.flatnonzero(unsure).tolist():
                cells = zip(row(at), titles, strict=True)
                unsure[at] = all(header_name(cell) in ("", name) for cell, name in cells)
            break
    return ~unsure


def _notes(
    file: DataFile, titles: list[str], rows: NDArray[np.intp], row: Callable[[int], list[str]]
) -> list[int]:
    """The rows of units under the header, and of totals and notes under the table."""

    def cells(at: int) -> pd.Series:
        return pd.Series(row(at), dtype="str").str.strip()

    found = {}
    subject = np.array([names.is_identifier(title) for title in titles])
    for at in rows[:0:-1][:HEAD_ROWS].tolist():
        if len(titles) > 2 and _is_note(cells(at), cells(at - 1)):
            found[at] = "a note"
        elif _is_total(cells(at), subject):
            found[at] = "a total"
        else:
            break
    if len(rows) > 1 and _is_units(cells(rows[0]), cells(rows[1]), subject):
        found[rows[0]] = "units or labels"
    for at, what in found.items():
        file.note(
            "rows",
            f"A row is taken for {what}, not for a record.",
            f"It reads {quoted([', '.join(filter(None, cells(at)))])}.",
            doubt=not file.settings.skip_notes,
            skip_notes=True,
        )
    return list(found)


def _is_note(cells: pd.Series, above: pd.Series) -> bool:
    return bool((cells != "").sum() == 1 and (" " in "".join(cells) or (above == "").all()))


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
