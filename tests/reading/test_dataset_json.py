import bz2
import gzip
import json
import lzma
import zlib

import pytest

from pkreport import limits
from pkreport.errors import InputError


def document(column, *values, **more):
    rows = [[value] for value in values]
    return json.dumps(
        {"records": len(rows), "columns": [{"name": "X"} | column], "rows": rows} | more
    )


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ({"dataType": "decimal"}, ["162.9", "1,234.5", "", None], [162.9, 1234.5, None, None]),
        ({"dataType": "decimal"}, ["1,234", 2], [1234, 2]),
        ({"dataType": "date", "targetDataType": "integer"}, ["2021-01-01", ""], [22281, None]),
        ({"dataType": "date"}, ["2021-01", None], ["2021-01", ""]),
        ({"dataType": "boolean"}, [True, False, None], [1, 0, None]),
        ({"dataType": "string"}, ["007", " NA"], ["007", "NA"]),
        ({"dataType": "float"}, [], []),
    ],
)
def test_types(read, column, values, expected):
    assert read(document(column, *values), "a.json") == {"X": expected}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document({"dataType": "float"}, 1, records=2), "has 1 rows but says it has 2"),
        (document({"dataType": "float"}, 1, rows=[[1, 2]]), "row 1 is not a list of 1 values"),
        (document({"dataType": "float"}, 1, "x"), "not a number in row 2"),
        ('{"name": "package"}', "not Dataset-JSON"),
        ('{"a":' * 100_000, "cannot be read"),
    ],
    ids=["count", "width", "text", "other", "deep"],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "a.json")


@pytest.mark.parametrize("module", [gzip, zlib, bz2, lzma])
def test_a_file_that_unpacks_past_the_limit_is_refused(read, monkeypatch, module):
    monkeypatch.setattr(limits, "UNPACKED_RATIO_FROM_BYTES", limits.MIB)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MiB"):
        read(module.compress(b" " * 3 * limits.MIB), "a.dsjc")
