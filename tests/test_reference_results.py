"""Our numbers against R's and against published tables, on the public studies."""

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


def assert_printed_alike(ours, published, keys, stats):
    """Within half a unit of the last digit that was published."""
    wide = ours.pivot(index=keys, columns="stat", values="value").reset_index()
    both = published.merge(wide, "left", on=keys, suffixes=("_published", ""))
    compared = 0
    for stat, column in stats.items():
        texts = both[f"{column}_published" if f"{column}_published" in both else column]
        given = texts.notna()
        unit = 10.0 ** -texts[given].str.partition(".")[2].str.len()
        off = (both[stat][given] - texts[given].astype(float)).abs()
        assert (off <= unit / 2 + 1e-9).all(), both[given][~(off <= unit / 2 + 1e-9)]
        compared += given.sum()
    assert compared >= len(published) > 0


@pytest.mark.parametrize("file", ["adlbc", "adlbh"])
def test_published_laboratory_table(shared, file):
    path = shared / f"data/cdisc-pilot/{file}.parquet"
    published = read(shared / "data/reference/lab_by_visit.csv")
    published = published[published["file"].str.contains(file)]
    published = published.assign(number=published["AVISITN"].astype(float))
    params, data = list(published["param"].unique()), pd.read_parquet(path)
    for y, stats in (
        ("AVAL", {"n": "n", "mean": "mean", "sd": "sd"}),
        ("CHG", {"mean": "chg_mean", "sd": "chg_sd"}),
    ):
        ours = pkreport.box_by_visit(data, y=y, params=params, where='SAFFL = "Y"').results
        rows = published if y == "AVAL" else published.drop(columns=["n", "mean", "sd"])
        assert_printed_alike(
            with_visit_numbers(ours, path), rows, ["param", "number", "group"], stats
        )


@pytest.mark.parametrize("y", ["AVAL", "CHG"])
def test_published_vital_signs_table(shared, y):
    data = pd.read_parquet(shared / "data/cdisc-pilot/advs.parquet")
    published = read(shared / "data/reference/vitals_by_visit.csv")
    published = published[published["variable"] == y].fillna({"timepoint": ""})
    ours = pkreport.box_by_visit(data, y=y, where='SAFFL = "Y" and ANL01FL = "Y"').results
    stats = {name: name for name in ("n", "mean", "sd", "median", "min", "max")}
    assert_printed_alike(ours, published, ["param", "timepoint", "visit", "group"], stats)


def test_published_concentration_table(shared):
    data = pd.read_parquet(shared / "data/pharmaverse/adpc.parquet")
    where = 'missing(DTYPE) and TRT01A = "Xanomeline High Dose"'
    ours = pkreport.pk_profile(data, params="XAN", where=where).results
    published = read(shared / "data/reference/pk_by_time.csv")
    published = published.assign(
        panel=published["PARCAT1"], time=published["NFRLT"].astype(float).round(2)
    )
    ours = ours.assign(time=ours["timepoint"].astype(float).round(2))
    stats = {
        name: name for name in ("n", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")
    }
    assert_printed_alike(ours, published, ["panel", "time"], stats)


def read(path):
    names = {"PARAMCD": "param", "TRTA": "group", "ATPT": "timepoint", "AVISIT": "visit"}
    return pd.read_csv(path, dtype=str).rename(columns=names)
