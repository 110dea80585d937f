import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pkreport.errors import InputError
from pkreport.reading import source as sources
from tests.reading.readings import doubts, readings

CLEAN = "SUBJID,PARAM,AVAL\n007,Sodium µ,1.5\n012,NA,\n"
EXPECTED = {"SUBJID": ["007", "012"], "PARAM": ["Sodium µ", "NA"], "AVAL": [1.5, None]}
VARIATIONS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": 'SUBJID  PARAM      AVAL\n 007   "Sodium µ"  1.5\n 012   NA  .\n',
    "declared separator": "sep=^\n" + CLEAN.replace(",", "^"),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")
    },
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
    assert doubts(opened(VARIATIONS[name])) == []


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
    (doubt,) = doubts(opened(content))
    assert f"is taken for {what}" in doubt
    assert doubt.endswith("reading: {adpc: {skip_notes: true}}")
    assert doubts(opened(content, skip_notes=True)) == []
    assert opened(content, skip_notes=False).rows == 3


def test_a_full_row_of_values_above_the_header_draws_a_warning(opened):
    assert "Row 2 is taken for the column names" in doubts(opened("1,A,2\n" + CLEAN))[0]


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
        ('ID,AVAL,NOTE\n1,"5 inch,2\n2,3,x\n3,4,y\n', "quote in line 2"),
        ('ID,AVAL,NOTE\n1,2,"5 inch\n2,3,x\n3,4,y\n', "quote in line 2"),
        ('ID,NOTE\n1,"a\nb"\n\n2,x,y\n', "line 5 has 3 values"),
        ('ID,AVAL,NOTE\n1,2,"cut', "quote in line 2"),
        ("ID,AVAL,aval\n1,2,3\n", "more than one column named AVAL"),
        ("1,2,3\n4,5,6\n", "no row of column names"),
        ("ID~AVAL\n1~2\n", "only one column"),
        (" \n\n", "is empty"),
        (bytes(range(256)), "is not text"),
        ("<!DOCTYPE html><p>Sign in, please", "a web page"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_settings_name_the_layout(read):
    content = "a~b~c\nx~y~z\n" + CLEAN.replace(",", "~").replace("Sodium µ", "表示")
    columns = read(content.encode("shift_jis"), separator="~", header_row=3, encoding="shift_jis")
    assert columns == EXPECTED | {"PARAM": ["表示", "NA"]}


def test_a_wrapped_header_cell_is_one_name(read):
    assert read('ID,AVAL,"Dose\nlevel",NOTE\n1,2,3,x\n')["DOSE LEVEL"] == [3]


@pytest.mark.parametrize(
    ("encoding", "reading", "sample"),
    [("cp1252", "Windows-1252", "Sodium µ"), ("utf-16", "UTF-16", "SUBJID,PARAM")],
)
def test_any_encoding_but_utf_8_is_a_reading_with_a_sample(opened, encoding, reading, sample):
    (found,) = readings(opened(CLEAN.encode(encoding)))
    assert (found.topic, found.doubt) == ("encoding", False)
    assert reading in found.reading
    assert sample in found.evidence
    assert readings(opened(CLEAN.encode(encoding), encoding=encoding)) == []
    assert readings(opened(CLEAN)) == []


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("text", ["µg", "µg/L", "±", "°C", "café", "10³/µL", "– ’é’", "Ærø"])
def test_short_texts_are_read_rightly(read, text, encoding):
    assert read(f"ID,A\n1,{text}\n".encode(encoding))["A"] == [text]


def test_text_in_another_script_and_encoding_is_a_doubt(opened):
    (doubt,) = doubts(opened(CLEAN.replace("Sodium µ", "Натрий").encode("cp1251")))
    assert "Text in PARAM that is not UTF-8 is read as Windows-1252" in doubt
    assert "reading: {adpc: {encoding:" in doubt


@pytest.mark.parametrize("damaged", ["日本語".encode()[:-1], b"a\x81b", b"caf\xe9"])
def test_one_damaged_value_spoils_no_other(opened, read, damaged):
    content = "ID,PARAM\n1,µg\n2,±\n3,日本\n4,".encode() + damaged + b"\n"
    assert read(content)["PARAM"][:3] == ["µg", "±", "日本"]
    assert len(doubts(opened(content))) == 1


def test_with_the_encoding_named_a_cut_value_loses_only_its_last_character(read):
    assert read("ID,PARAM\n1,日本語".encode()[:-1], encoding="utf-8")["PARAM"] == ["日本"]


@pytest.mark.parametrize(
    "terms",
    [['"Nausea', "Rash", 'Cut of 2"'], ['"', "Rash", '"'], ['"Nausea', 'Cut of 2"', "Rash"]],
)
@pytest.mark.parametrize("line", ["S{n},{term},Y", "S{n},Y,{term}"])
def test_a_stray_quote_swallows_no_rows(opened, read, terms, line):
    header = line.format(n="UBJID", term="AETERM").replace("Y", "AESER")
    content = "\n".join([header, *(line.format(n=n, term=t) for n, t in enumerate(terms)), ""])
    assert read(content)["AETERM"] == terms
    (doubt,) = doubts(opened(content))
    assert "The quote in line 2 would make one record" in doubt
    assert doubts(opened(content, multiline=False)) == []
    assert opened(content, multiline=True).rows < 3


def test_a_comment_of_several_lines_is_one_value(opened, read):
    content = 'ID,NOTE,AVAL\n1,"late, by an hour\nand haemolysed",2\n'
    assert read(content)["NOTE"] == ["late, by an hour\nand haemolysed"]
    assert readings(opened(content)) == []


def test_an_unused_column_is_never_looked_at(opened, monkeypatch):
    decided, decide = [], sources.decide_type
    monkeypatch.setattr(
        sources,
        "decide_type",
        lambda field, *rest: decided.append(field.name) or decide(field, *rest),
    )
    source = opened(b"ID,AVAL,NOTE\n1,2,\xb5g\n")
    assert "NOTE" in source.columns
    source.read(["AVAL"])
    assert decided == ["AVAL"]
    assert source.readings == []


def test_a_last_accent_in_windows_1252_is_no_cut(read):
    assert read("ID,PARAM\n1,café\n".encode("cp1252"))["PARAM"] == ["café"]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.text('aé,;\t|" \n'), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_any_text_survives_pythons_writer(read, values, separator):
    stream = io.StringIO()
    rows = [("ID", "PARAM", "AVAL"), *((1, value, 2) for value in values)]
    csv.writer(stream, delimiter=separator).writerows(rows)
    assert read(stream.getvalue(), multiline=True)["PARAM"] == [value.strip() for value in values]
