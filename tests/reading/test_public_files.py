"""The examples that each format's publishers give, against the values listed beside them."""

import csv

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from pkreport.errors import InputError
from pkreport.missing import missing_rank
from pkreport.parse.dates import iso_text
from pkreport.reading.source import open_dataset
from tests.reading.readings import doubts


def read_all(path):
    source = open_dataset(path, path.stem)
    return source, source.read(source.columns)


def test_every_example_reads_as_listed(shared):
    folder = shared / "data" / "formats"
    with (folder / "expected.csv").open(encoding="utf-8") as stream:
        listed = list(csv.DictReader(stream))
    assert len(listed) == 19
    for entry in listed:
        source, frame = read_all(folder / entry["file"])
        assert frame.shape == (int(entry["rows"]), int(entry["columns"])), entry["file"]
        assert doubts(source) == []
        for n in "12" if entry["row2"] else "1":
            name, expected = entry[f"column{n}"].upper(), entry[f"value{n}"]
            value, kind = frame[name][int(entry[f"row{n}"]) - 1], source.columns[name].kind
            if kind == "text":
                assert value == expected
            elif expected[4:5] == "-":
                assert iso_text(np.array([value]), kind)[0] == expected
            else:
                np.testing.assert_equal(value, float(expected or "nan"))


@pytest.mark.parametrize("name", ["1.0.json", "1.1.json", "1.1.ndjson", "1.1.dsjc"])
def test_dataset_json_equals_the_same_table_as_xpt(shared, name):
    xpt, expected = read_all(shared / "data" / "formats" / "adsl-v5.xpt")
    source, frame = read_all(shared / "data" / "formats" / f"adsl-{name}")
    pd.testing.assert_frame_equal(frame[expected.columns], expected, check_exact=True)
    assert [source.columns[n].kind for n in expected] == [c.kind for c in xpt.columns.values()]


@pytest.mark.parametrize("name", ["cdisc-pilot/adae.xpt", "formats/dates_xpt_v8.xpt"])
def test_xpt_agrees_with_pyreadstat(shared, name):
    source, frame = read_all(shared / "data" / name)
    expected, meta = pyreadstat.read_xport(shared / "data" / name, disable_datetime_conversion=True)
    assert [column.label for column in source.columns.values()] == [
        x or "" for x in meta.column_labels
    ]
    for column, values in expected.items():
        if values.dtype == float:
            np.testing.assert_array_equal(frame[column.upper()], values)
        elif source.columns[column.upper()].kind == "text":
            assert frame[column.upper()].tolist() == values.str.strip().tolist()


def test_sas7bdat_keeps_special_missing_values(shared):
    _, frame = read_all(shared / "data" / "formats" / "missing_test.sas7bdat")
    # .A .B .C .X .Y .Z ._ . 1
    assert missing_rank(frame.iloc[0].to_numpy()).tolist() == [2, 3, 4, 25, 26, 27, 0, 1, 28]


def test_sas7bdat_value_cut_inside_a_character_draws_a_warning(shared, tmp_path):
    content = (shared / "data" / "formats" / "sample.sas7bdat").read_bytes()
    start = content.index(np.float64(1.1).tobytes())
    at = content.index(b"a", start + 40)
    (tmp_path / "cut.sas7bdat").write_bytes(content[:at] + b"\xc3" + content[at + 1 :])
    source, frame = read_all(tmp_path / "cut.sas7bdat")
    assert frame["MYCHAR"].tolist() == ["", "b", "c", "d", "e"]
    assert "text in MYCHAR is cut short" in doubts(source)[0]


@pytest.mark.parametrize("name", ["sample", "sample_bincompressed", "mixed_data_one"])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_truncated_sas7bdat_is_refused(shared, tmp_path, name, share):
    content = (shared / "data" / "formats" / f"{name}.sas7bdat").read_bytes()
    (tmp_path / "cut.sas7bdat").write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match="cut short"):
        read_all(tmp_path / "cut.sas7bdat")


def test_labels_come_from_the_pilots_define_xml(shared):
    source = open_dataset(shared / "data" / "cdisc-pilot" / "adsl.xpt", "adsl")
    assert source.label == "Subject-Level Analysis"
