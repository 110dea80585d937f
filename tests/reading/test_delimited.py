import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pkreport.errors import InputError

CLEAN = "SUBJID,PARAM,AVAL\n007,Sodium µ,1.5\n012,NA,\n"
EXPECTED = {"SUBJID": ["007", "012"], "PARAM": ["Sodium µ", "NA"], "AVAL": [1.5, None]}
VARIATIONS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": 'SUBJID  PARAM      AVAL\n 007   "Sodium µ"  1.5\n 012   NA  .\n',
    "declared separator": "sep=^\n" + CLEAN.replace(",", "^"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "title": 'Study 12, "final\n\n' + CLEAN,
    "title in a spreadsheet": "Listing,,\nDate:,2021-01-01,\n,,\n" + CLEAN,
    "labels above the names": "Subject,Test,Result\n" + CLEAN,
    "commented header": "#" + CLEAN,
    "empty rows": CLEAN.replace("\n0", "\n\n,,\n  \n0") + ",,\n\n",
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "separators after the rows only": CLEAN.replace("1.5", "1.5,"),
    "repeated header": CLEAN.replace("012", "SUBJID,PARAM,AVAL\n012"),
    "lower-case, padded header": CLEAN.replace("SUBJID,PARAM,AVAL", " subjid , Param,aval "),
    "padded values": 'SUBJID,PARAM,AVAL\n "007" , "Sodium µ" , 1.5 \n 012 , NA , \n',
    "no-break spaces": CLEAN.replace(" ", "\u00a0").replace("007", "007\u00a0"),
    "NA for missing": CLEAN.replace(",\n", ",NA\n"),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(opened, read, name):
    assert read(VARIATIONS[name]) == EXPECTED
    assert opened(VARIATIONS[name]).warnings == []


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (CLEAN + "Total,,1.5\n", "a total"),
        (CLEAN + "\nConfidential\n", "a note"),
        (CLEAN + "Source: the lab,,\n", "a note"),
        (CLEAN.replace("007", ",,mg/L\n007"), "units"),
    ],
)
def test_a_row_that_is_no_record_is_left_out_with_a_warning(opened, read, content, what):
    assert read(content) == EXPECTED
    assert f"is taken for {what}" in opened(content).warnings[0]


def test_a_full_row_of_values_above_the_header_draws_a_warning(opened):
    assert "row 1 is taken for a title" in opened("1,A,2\n" + CLEAN).warnings[0]


def test_sparse_first_and_last_records_are_kept(read):
    columns = read("USUBJID,AVAL,CHG\nA,BLQ,NS\nB,1,2\nC,,\nD,,\n")
    assert columns["USUBJID"] == ["A", "B", "C", "D"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "013,Sod", "line 4 has 2 values where the header has 3.*cut short"),
        (CLEAN + "013", "line 4 has 1 value where"),
        (CLEAN + "013,Sodium,1,5\n", "line 4 has 4 values.*needs quotes"),
        (CLEAN.replace("012", "\n011\n012"), "line 4 has 1 value where"),
        ('ID,AVAL,NOTE\n1,2,"5 inch\n2,3,x\n3,4,"y"\n', "quote in line 2"),
        ('ID,AVAL,NOTE\n1,2,"cut', "quote in line 2"),
        ("ID,AVAL,aval\n1,2,3\n", "more than one column named AVAL"),
        ("1,2,3\n4,5,6\n", "no row of column names"),
        ("ID~AVAL\n1~2\n", "only one column"),
        (" \n\n", "is empty"),
        (bytes(range(256)), "is not text"),
        ("<!DOCTYPE html><p>Sign in, please", "a web page"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_settings_name_the_layout(read):
    content = "a~b~c\nx~y~z\n" + CLEAN.replace(",", "~").replace("Sodium µ", "表示")
    columns = read(content.encode("shift_jis"), separator="~", header_row=3, encoding="shift_jis")
    assert columns == EXPECTED | {"PARAM": ["表示", "NA"]}


def test_text_in_another_script_and_encoding_draws_a_warning(opened):
    (warning,) = opened(CLEAN.replace("Sodium µ", "Натрий").encode("cp1251")).warnings
    assert "PARAM: the text in row 1 was read as Windows-1252" in warning
    assert "reading: {adpc: {encoding:" in warning


def test_a_value_cut_inside_a_character_leaves_the_others_alone(opened):
    source = opened("ID,PARAM\n1,µg\n2,naïve\n".encode() + "3,日本語".encode()[:-1] + b"\n")
    assert source.read(["PARAM"])["PARAM"].tolist() == ["µg", "naïve", "日本"]
    assert len(source.warnings) == 1
    assert "row 3 ends in the middle of a character" in source.warnings[0]


def test_a_last_accent_in_windows_1252_is_no_cut(read):
    assert read("ID,PARAM\n1,café\n".encode("cp1252"))["PARAM"] == ["café"]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.text('aé,;\t|" \n'), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_any_text_survives_pythons_writer(read, values, separator):
    stream = io.StringIO()
    rows = [("ID", "PARAM", "AVAL"), *((1, value, 2) for value in values)]
    csv.writer(stream, delimiter=separator).writerows(rows)
    assert read(stream.getvalue())["PARAM"] == [value.strip() for value in values]
