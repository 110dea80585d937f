import gzip
import json
import zlib
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from pkreport.errors import InputError
from pkreport.reading.source import from_frame, open_dataset
from tests.reading.readings import doubts

NAN = np.nan
KINDS = {"AVAL": "number", "CHG": "number", "ADT": "date", "ADTM": "datetime", "ATM": "time"}
EXPECTED = pd.DataFrame(
    {
        "USUBJID": ["1001", "1002", "1003"],
        "SITEID": ["007", "012", "101"],
        "REGION1": ["NA", "NA", "NA"],
        "AVISIT": ["Week 2", "", 'Día 1, "µ"'],
        "ANL01FL": ["Y", "", ""],
        "DTYPE": ["", "", ""],
        "PCDTC": ["2021-01", "2021-01-01T08:00", ""],
        "AVAL": [0.0, NAN, -1234.567],
        "CHG": [NAN, NAN, NAN],
        "ADT": [22281.0, NAN, -1.0],
        "ADTM": [22281 * 86400.0 + 28800, NAN, 1.0],
        "ATM": [28800.0, NAN, 1.0],
    }
)
# As SAS holds it: identifiers as numbers, padded text, dates as numbers.
SAS = EXPECTED.assign(USUBJID=[1001.0, 1002, 1003], AVISIT=" " + EXPECTED["AVISIT"] + " ")
NATIVE = SAS.assign(
    ADT=[date(2021, 1, 1), None, date(1959, 12, 31)],
    ADTM=[datetime(2021, 1, 1, 8), None, datetime(1960, 1, 1, 0, 0, 1)],
    ATM=[time(8), None, time(0, 0, 1)],
)
SAS_FORMATS = {"ADT": "DATE9.", "ADTM": "DATETIME20.", "ATM": "TIME8."}
SAS7BDAT = Path(__file__).with_name("same.sas7bdat").read_bytes()  # Made by same.R.


def rows_of(frame):
    return [
        [None if pd.isna(v) else v.isoformat() if hasattr(v, "isoformat") else v for v in row]
        for row in frame.astype(object).to_numpy().tolist()
    ]


def json_1_1():
    types = {name: KINDS.get(name, "string").replace("number", "double") for name in NATIVE}
    targets = {name: {"targetDataType": "integer"} for name in SAS_FORMATS}
    columns = [{"name": n, "dataType": t} | targets.get(n, {}) for n, t in types.items()]
    return {"datasetJSONVersion": "1.1.0", "records": 3, "columns": columns}


def json_1_0():
    items = [
        {
            "name": n,
            "type": "float" if n in KINDS else "string",
            "displayFormat": SAS_FORMATS.get(n),
        }
        for n in SAS
    ]
    group = {"name": "ADPC", "records": 3, "items": items, "itemData": rows_of(SAS)}
    return json.dumps({"clinicalData": {"itemGroupData": {"IG.ADPC": group}}}).encode()


def ndjson():
    return "\n".join(map(json.dumps, [json_1_1(), *rows_of(NATIVE)])).encode()


def xpt(version):
    return lambda path: pyreadstat.write_xport(
        SAS, path, table_name="ADPC", file_format_version=version, variable_format=SAS_FORMATS
    )


def for_r():
    return SAS.astype({name: object for name in SAS if SAS[name].dtype == "str"}).set_axis(
        pd.Index(list(SAS), dtype=object), axis=1
    )


WRITERS = {
    "v5.xpt": xpt(5),
    "v8.XPT": xpt(8),
    "a.sas7bdat": lambda path: path.write_bytes(SAS7BDAT),
    "a.parquet": NATIVE.to_parquet,
    "a.csv": lambda path: NATIVE.to_csv(path, index=False),
    "sas.csv.gz": lambda path: SAS.to_csv(path, index=False, na_rep="."),
    "a.tsv": lambda path: NATIVE.to_csv(path, index=False, sep="\t", decimal=","),
    "a.xlsx": lambda path: NATIVE.to_excel(path, index=False),
    "a.rds": lambda path: rdata.write_rds(path, for_r()),
    "a.rda": lambda path: rdata.write_rda(
        path, {"adpc": for_r(), "adsl": for_r()[:1]}, compression="xz"
    ),
    "1.0.json": lambda path: path.write_bytes(json_1_0()),
    "1.1.json": lambda path: path.write_bytes(
        json.dumps(json_1_1() | {"rows": rows_of(NATIVE)}, indent=1).encode()
    ),
    "a.ndjson": lambda path: path.write_bytes(ndjson()),
    "gzip.dsjc": lambda path: path.write_bytes(gzip.compress(ndjson())),
    "zlib.dsjc": lambda path: path.write_bytes(zlib.compress(ndjson())),
}


def assert_as_expected(source):
    kinds = {name: column.kind for name, column in source.columns.items()}
    assert kinds == {name: KINDS.get(name, "text") for name in EXPECTED}
    pd.testing.assert_frame_equal(source.read(source.columns), EXPECTED, check_exact=True)
    assert doubts(source) == []


@pytest.mark.parametrize("file", WRITERS)
def test_one_dataset_reads_the_same_in_every_format(tmp_path, file):
    WRITERS[file](tmp_path / file)
    assert_as_expected(open_dataset(tmp_path / file, "ADPC"))


def test_a_row_deleted_in_place_in_a_sas7bdat_stays_deleted(tmp_path):
    """SAS counts such rows in the header, flags their page, and sets their bits after its rows."""
    content = bytearray(SAS7BDAT)
    sizes, page = content.index(b"\xf7" * 4), len(content) - 4096
    row_length, rows = content[sizes + 40], content[sizes + 48]
    content[sizes + 56] = 1
    content[page + 32] |= 0x80
    content[page + 40 + rows * row_length] = 0b0100_0000
    (tmp_path / "a.sas7bdat").write_bytes(content)
    source = open_dataset(tmp_path / "a.sas7bdat", "ADPC")
    kept = EXPECTED.drop(1).reset_index(drop=True)
    pd.testing.assert_frame_equal(source.read(source.columns), kept)


@pytest.mark.parametrize("frame", [SAS, NATIVE, NATIVE.astype(object), NATIVE.convert_dtypes()])
def test_and_as_a_frame(frame):
    assert_as_expected(from_frame(frame, "ADPC"))


@pytest.mark.parametrize("file", [name for name in WRITERS if name != "a.tsv"])
@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_a_truncated_file_is_refused_in_every_format(tmp_path, read, file, share):
    WRITERS[file](tmp_path / file)
    content = (tmp_path / file).read_bytes()
    with pytest.raises(InputError, match=f"^{file}: .*(cut short|is empty)"):
        read(content[: int(len(content) * share)], file)


@pytest.mark.parametrize("real", ["v5.xpt", "a.parquet", "a.xlsx", "a.rds", "1.0.json", "a.csv"])
def test_a_mislabelled_file_is_refused(tmp_path, read, real):
    WRITERS[real](tmp_path / real)
    endings = {".xpt", ".sas7bdat", ".parquet", ".xlsx", ".rds", ".json", ".csv"}
    for ending in sorted(endings - {(tmp_path / real).suffix}):
        with pytest.raises(InputError, match="right ending"):
            read((tmp_path / real).read_bytes(), f"adpc{ending}")
