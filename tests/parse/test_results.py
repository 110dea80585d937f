import numpy as np
import pandas as pd
import pytest

from pkreport.parse.results import classify_results


def classify(*values):
    return classify_results(pd.Series(values, dtype="str"))


@pytest.mark.parametrize(
    ("kind", "spellings"),
    [
        ("blq", ["BLQ", "bloq", "Bql", "LTR", "<LLOQ", "<BLQ", "< loq", "Below LLOQ"]),
        ("alq", ["ALQ", ">ULOQ", "aloq"]),
        ("missing", ["NS", "nd", "NR", "Not Done", "N.D."]),
        ("", ["", "0.05", "NEGATIVE", "1:160", "<1:10", "BLQX", "<", "ULTRA", "<65 years"]),
    ],
)
def test_spellings_without_a_limit(kind, spellings):
    found = classify(*spellings)
    assert set(found["kind"]) == {kind}
    assert found["limit"].isna().all()


def test_the_number_beside_the_sign_is_the_limit():
    found = classify("<0.05", "< .05", "BLQ<(0.05)", "<LLOQ (0.05 ng/mL)", "<5e-2", "≤0,05", ">500")
    assert found["kind"].tolist() == ["blq"] * 6 + ["alq"]
    assert found["limit"].tolist() == [0.05] * 6 + [500]


def test_an_ambiguous_limit_needs_the_rest_of_the_column():
    assert np.isnan(classify(">1,000")["limit"][0])
    assert classify(">1,000", "12.5")["limit"][0] == 1000
    assert classify(">1,000", "12,5")["limit"][0] == 1


def test_the_index_is_kept():
    found = classify_results(pd.Series(["1", "BLQ"], index=[7, 3], dtype="str"))
    assert found["kind"].to_dict() == {7: "", 3: "blq"}
    assert classify().shape == (0, 2)
