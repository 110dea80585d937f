import csv

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from pkreport.exports.files import restore_text, write_csv


def written(frame, path):
    write_csv(frame, path)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_text_that_would_start_a_formula_is_inert_and_numbers_stay_numbers(tmp_path):
    texts = ["=1+1", "@SUM(A1)", "-2+3", "+cmd", "-2.5", "a=b", "x;=1", ""]
    frame = pd.DataFrame({"text": texts, "value": [-1.5, np.nan, *[1.0] * 6], "flag": True})
    rows = written(frame, tmp_path / "a.csv")
    assert [row[0] for row in rows[1:]] == ["'=1+1", "'@SUM(A1)", "'-2+3", "'+cmd", *texts[4:]]
    assert [row[1:] for row in rows[1:4]] == [["-1.5", "true"], ["", "true"], ["1", "true"]]


def test_an_empty_table_keeps_its_header(tmp_path):
    assert written(pd.DataFrame(columns=["a", "b"]), tmp_path / "a.csv") == [["a", "b"]]


@given(
    st.lists(
        st.tuples(st.text("'=-+@1a,;\"\n\rµ ", max_size=5), st.floats(allow_nan=False)), min_size=1
    )
)
def test_any_text_and_number_come_back(tmp_path_factory, rows):
    frame = pd.DataFrame(rows, columns=["text", "value"]).astype({"text": "category"})
    back = written(frame, tmp_path_factory.getbasetemp() / "any.csv")[1:]
    texts = restore_text(pd.Series([row[0] for row in back], dtype="str"))
    assert list(zip(texts, [float(row[1]) for row in back], strict=True)) == rows
