import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pkreport.errors import InputError
from pkreport.missing import missing_rank

LIBRARY_HEADER = 240
ONE = bytes.fromhex("4110000000000000")


@pytest.fixture
def xpt(tmp_path):
    def write(columns, name="ADPC", version=5, **options):
        path = tmp_path / "written.xpt"
        pyreadstat.write_xport(
            pd.DataFrame(columns), path, table_name=name, file_format_version=version, **options
        )
        return path.read_bytes()

    return write


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.just(0.0) | st.floats(1e-70, 1e70) | st.floats(-1e70, -1e-70), min_size=1))
def test_numbers_are_exact_and_zero_is_zero(xpt, read, values):
    assert read(xpt({"AVAL": values}), "a.xpt") == {"AVAL": values}


def test_blanks_in_narrow_rows_are_not_taken_for_padding(xpt, read):
    columns = {"AVAL": [1.0, 2.0, 3.0], "PARAM": ["x" * 16, "", ""]}
    assert read(xpt(columns), "a.xpt") == columns


def test_zero_bytes_may_pad_the_last_record(xpt, read):
    content = xpt({"PARAM": ["abc"], "AVAL": [1.0]}).rstrip(b" ")
    assert read(content + bytes(69), "a.xpt") == {"PARAM": ["abc"], "AVAL": [1]}


def test_special_missing_values(xpt, opened):
    content = xpt({"AVAL": [1.0, np.nan, 2.0]}).replace(ONE, b"A" + bytes(7))
    values = opened(content, "a.xpt").read(["AVAL"])["AVAL"].to_numpy()
    assert missing_rank(values).tolist() == [2, 1, 28]


def test_formats_give_the_kind_and_times_may_pass_a_day(xpt, opened):
    content = xpt({"A": [22281.0], "B": [90000.0]}, variable_format={"A": "DATE9.", "B": "TIME8."})
    source = opened(content, "a.xpt")
    assert [column.kind for column in source.columns.values()] == ["date", "time"]
    assert source.read(["A", "B"]).iloc[0].tolist() == [22281, 90000]


def test_version_8_has_long_names_and_labels(xpt, opened):
    label = "A label of more than the forty bytes that version 5 allows"
    content = xpt({"concentration": [1.0]}, version=8, column_labels=[label], file_label="PK")
    source = opened(content, "a.xpt")
    assert (source.label, source.columns["CONCENTRATION"].label) == ("PK", label)


def test_text_is_trimmed_and_may_be_windows_1252(xpt, read):
    content = xpt({"PARAM": ["a  ", "  b", "", "@g"], "AVAL": [1.0] * 4}).replace(b"@g", b"\xb5g")
    assert read(content, "a.xpt")["PARAM"] == ["a", "b", "", "µg"]


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("lost", [1, 80, 90, 8000])
def test_a_cut_file_is_refused(xpt, read, version, lost):
    content = xpt({"AVAL": [1.0] * 254, "PARAM": ["x" * 43] * 254}, version=version)
    with pytest.raises(InputError, match="cut short"):
        read(content[:-lost], "a.xpt")
    with pytest.raises(InputError, match="cut short"):
        read(content[:-8000] + bytes(8000), "a.xpt")


def test_of_two_members_one_is_chosen(xpt, read):
    first = xpt({"AGE": [60.0]}, "ADSL")
    assert read(first + xpt({"AVAL": [2.0]})[LIBRARY_HEADER:], "a.xpt") == {"AVAL": [2]}
    content = first + xpt({"AVAL": [2.0]}, "PK")[LIBRARY_HEADER:]
    with pytest.raises(InputError, match=r"several members \(ADSL, PK\)"):
        read(content, "a.xpt")
    assert read(content, "a.xpt", member="adsl") == {"AGE": [60]}


def test_expected_columns_are_loaded_in_the_first_pass(xpt, opened, tmp_path):
    source = opened(xpt({"AGE": [60.0, 61], "AVAL": ["1", "x"], "SEX": ["F", "M"]}), "a.xpt")
    source.expect(["sex", "aval", "absent"])
    source.read(["AGE"])
    (tmp_path / "a.xpt").unlink()
    assert source.read(["SEX", "AGE"]).to_dict("list") == {"SEX": ["F", "M"], "AGE": [60, 61]}
    with pytest.raises(InputError, match="not a number in row 2"):
        source.read(["AVAL"])
