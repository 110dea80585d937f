"""Our numbers against R's, on the public studies."""

import numpy as np
import pandas as pd
import pytest

import pkreport


@pytest.fixture(scope="module")
def peer(shared):
    return pkreport.load_study(shared / "peer/study.yml")


def with_visit_numbers(results, path):
    visits = pd.read_parquet(path, columns=["AVISIT", "AVISITN"]).drop_duplicates()
    return results.assign(
        number=results["visit"].map(
            dict(zip(visits["AVISIT"].str.strip(), visits["AVISITN"], strict=True))
        )
    )


@pytest.mark.parametrize(("id", "file"), [("w1", "adlbc"), ("w2", "advs"), ("w3", None)])
def test_statistics_equal_those_of_r(shared, peer, id, file):
    ours, expected = peer[id].results, pd.read_csv(shared / f"peer/expected/{id}.csv")
    if file:
        ours = with_visit_numbers(ours, shared / f"data/cdisc-pilot/{file}.parquet")
    else:
        ours = ours.assign(number=ours["timepoint"].astype(float))
    ours = ours.assign(visit=ours["number"].round(6), arm=ours["group"])
    expected["visit"] = expected["visit"].astype(float).round(6)
    cell = ["param", "visit", "arm"]
    ties = expected["value"].where(expected["stat"] == "n_fence_ties")
    tied = ties.groupby([expected[key] for key in cell]).transform("max") > 0
    fenced = expected["stat"].str.contains("whisker|outlier")
    expected = expected[(expected["stat"] != "n_fence_ties") & ~(tied & fenced)]
    both = expected.merge(ours, "left", on=[*cell, "stat"], indicator=True, validate="1:1")
    assert len(both) > 100
    assert set(both["_merge"]) == {"both"}, both[both["_merge"] != "both"]
    np.testing.assert_allclose(both["value_y"], both["value_x"], rtol=1e-9, atol=1e-9)
