import io
import zipfile

import openpyxl
import pytest

from pkreport import limits
from pkreport.errors import InputError

TABLE = [["SUBJID", "PARAM", "AVAL"], [1001, "A", 1.234], ["007", "B", 2]]
EXPECTED = {"SUBJID": ["1001", "007"], "PARAM": ["A", "B"], "AVAL": [1.234, 2]}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_the_table_is_found_among_titles_and_sheets_of_notes(read):
    rows = [["Listing"], [], *([None, *row] for row in TABLE)]
    assert read(workbook(Notes=[["Read me"]], Data=rows), "a.xlsx") == EXPECTED


def test_a_sheet_that_was_chosen_is_a_reading(opened):
    (found,) = opened(workbook(Notes=[["Read me"]], Data=TABLE), "a.xlsx").readings
    assert found.setting == 'reading: {adpc: {sheet: "Data"}}'


def test_of_two_tables_one_is_chosen(read):
    assert read(workbook(ADSL=TABLE[:2], adpc=TABLE), "a.xlsx") == EXPECTED
    content = workbook(Old=TABLE[:2], New=TABLE)
    with pytest.raises(InputError, match=r"several sheets \(Old, New\)"):
        read(content, "a.xlsx")
    assert read(content, "a.xlsx", sheet="new") == EXPECTED
    with pytest.raises(InputError, match="no sheet Nwe; did you mean New"):
        read(content, "a.xlsx", sheet="Nwe")


def test_decimal_commas_in_text_cells_leave_number_cells_alone(read):
    assert read(workbook(A=[*TABLE, [3, "C", "0,5"]]), "a.xlsx")["AVAL"] == [1.234, 2, 0.5]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_errors_and_uncalculated_formulas_are_not_silently_missing(read, cell):
    with pytest.raises(InputError, match="AVAL: text that is not a number in row 3") as caught:
        read(workbook(A=[*TABLE, [3, "C", cell]]), "a.xlsx")
    assert cell in str(caught.value)


def test_a_far_stray_cell_is_refused_before_memory_is_taken(read):
    with pytest.raises(InputError, match="16,384 columns, more than the limit"):
        read(workbook(A=[*TABLE, *[[]] * 2000, {"XFD": 1}]), "a.xlsx")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_RATIO_FROM_BYTES", limits.MIB)
    stream = io.BytesIO(workbook(A=TABLE))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(4 * limits.MIB))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MiB"):
        read(stream.getvalue(), "a.xlsx")
