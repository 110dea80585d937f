"""Excel workbooks, through calamine.

A sheet's XML is scanned first. That measures it before calamine holds it in memory, and finds the
cells that calamine would pass off as empty: errors, and formulas that were never calculated.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PurePosixPath
from typing import IO, Any
from zipfile import ZipFile

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook

from pkreport import limits
from pkreport.reading.file import DataFile
from pkreport.reading.grid import HEAD_ROWS, doubts_point, grid_table, header_index
from pkreport.reading.table import StoredTable, Texts, cell_text

_CELL = rb"<(?:\w{1,9}:)?c "
_FILLED = re.compile(_CELL + rb'[^<>]{0,80}?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>(?!</)')
_UNNUMBERED_ROW = re.compile(rb"<(?:\w{1,9}:)?row(?![^<>]{0,200}\br=)[ >]")
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,9})"')
_ERROR = re.compile(_CELL + rb'([^<>]*\bt="e"[^<>]*)>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(_CELL + rb"([^<>]*)><f[^<>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>")


@dataclass
class _Survey:
    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text to stand in a cell, by row and column counted from 0."""


def read(file: DataFile) -> StoredTable:
    with file.open() as stream, ZipFile(stream) as archive:
        _check_size(file, archive)
        name, survey = _choose_sheet(file, archive)
    if survey.rows * survey.columns > limits.SHEET_CELLS:
        raise file.error(
            f"sheet {name} spans {survey.rows:,} rows and {survey.columns:,} columns, more than "
            f"the limit of {limits.SHEET_CELLS:,} cells. Remove stray cells, or save it as CSV."
        )
    with file.open() as stream, CalamineWorkbook.from_filelike(stream) as workbook:
        rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for (row, column), text in survey.faults.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    count = HEAD_ROWS + (file.settings.header_row or 0)
    head = [[cell_text(cell) for cell in row] for row in rows[:count]]
    index = header_index(file, head)
    body = rows[index + 1 :]
    table = grid_table(
        file,
        head[index],
        len(body),
        row=lambda at: [cell_text(cell) for cell in body[at]],
        column=lambda at: Texts.from_cells([row[at] for row in body]),
    )
    typed = [cell for row in body[:HEAD_ROWS] for cell in row if isinstance(cell, str)]
    return replace(table, doubt_point=doubts_point(typed))


def _check_size(file: DataFile, archive: ZipFile) -> None:
    """Refuses a workbook that unpacks too far, or further than it says."""
    file.check_unpacked(sum(part.file_size for part in archive.infolist()))
    if "xl/workbook.xml" not in archive.namelist():
        raise file.error("is not what its name says: it is a zip archive but no workbook.")
    if damaged := archive.testzip():
        raise ValueError(f"its part {damaged} is damaged")


def _choose_sheet(file: DataFile, archive: ZipFile) -> tuple[str, _Survey]:
    """Unless one is named, sheets that are hidden, empty or only notes do not count."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {item.get("Id"): PurePosixPath("/xl", item.get("Target", "")) for item in relations}
    parts = {}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    for sheet in sheets:
        key = next(value for name, value in sheet.items() if name.endswith("}id"))
        if file.settings.sheet or sheet.get("state", "visible") == "visible":
            parts[sheet.get("name", "")] = str(targets[key]).lstrip("/")
    survey = cache(lambda name: _survey(archive.open(parts[name])))
    names = list(parts)
    if not file.settings.sheet and file.dataset not in [name.strip().upper() for name in names]:
        filled = [name for name in names if survey(name).columns]
        names = [name for name in filled if survey(name).columns > 2] or filled or names
    name = names[file.choose("sheet", names)]
    if len(names) == 1 < len(sheets) and not file.settings.sheet:
        reading = f"Of {len(sheets)} sheets, the one that holds a table is read."
        evidence = "The others are hidden or empty, or have only one or two columns."
        file.note("sheet", reading, evidence, sheet=name)
    return name, survey(name)


def _blocks(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in blocks that end with a cell."""
    rest = b""
    with xml:
        while block := xml.read(limits.MIB):
            whole, end, rest = (rest[-limits.MIB :] + block).rpartition(b"c>")
            yield whole + end


def _survey(xml: IO[bytes]) -> _Survey:
    survey = _Survey()
    for block in _blocks(xml):
        if cells := _FILLED.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            survey.columns = max(survey.columns, *map(_column_number, letters))
            survey.rows = max(survey.rows, *map(int, numbers))
        # Rows and cells that give no address follow on from the one before.
        survey.rows += len(_UNNUMBERED_ROW.findall(block))
        if not cells and b"v>" in block:
            widths = (row.count(b"v>") // 2 for row in block.split(b"row>"))
            survey.columns = max(survey.columns, *widths)
        faults = _ERROR.findall(block) if b't="e"' in block else []
        if b"</f>" in block:
            # A formula whose result is empty text has that type, and is truly empty.
            formulas = _UNCALCULATED.findall(block)
            faults += [(tag, b"=" + text) for tag, text in formulas if b't="str"' not in tag]
        for tag, text in faults:
            if place := _REFERENCE.search(tag):
                key = int(place[2]) - 1, _column_number(place[1]) - 1
                survey.faults[key] = html.unescape(text.decode(errors="replace"))
    return survey


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
