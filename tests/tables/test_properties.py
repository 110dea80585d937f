"""What holds of `table` on any data, and where it meets the older kinds."""

import json

import numpy as np
import pandas as pd
import pytest

from pkreport.plan import load_plan
from pkreport.study import Study

GRADES = ["MILD", "MODERATE", "SEVERE", ""]
POOLS = {"Active": ["Low", "High"]}
SAFETY = {"kind": "table", "safety": True, "pools": POOLS}
FIGURES = [
    {"id": "overview", "kind": "ae_overview", "data": "adae", "pools": POOLS},
    {"id": "incidence", "kind": "ae_incidence", "data": "adae", "pools": POOLS},
    {"id": "people", "kind": "demographics", "data": "adsl", "columns": ["AGE", "SEX"]},
    {"id": "shift", "kind": "shift", "data": "adlb"},
    SAFETY
    | {"id": "events", "data": "adae", "emergent": True, "differences": True}
    | {
        "rows": [
            {"id": "ae", "levels": ["AEBODSYS", "AEDECOD"], "worst": "AESEV"},
            {"id": "severe", "count": "trial.severe"},
        ]
    },
    {"id": "subjects", "kind": "table", "data": "adsl", "total": True}
    | {"rows": [{"id": "AGE", "summary": "AGE"}, {"id": "SEX", "levels": "SEX"}]},
    {"id": "labs", "kind": "table", "data": "adlb", "after_baseline": True, "total": True}
    | {
        "rows": [
            {"id": "over", "thresholds": "AVAL", "cuts": [">0", ">=30", ">30", ">45", ">2000"]},
            {
                "id": "bands",
                "thresholds": "AVAL",
                "cuts": [">0", ">=30", ">30", ">45"],
                "bands": True,
            },
            {"id": "under", "thresholds": "AVAL", "cuts": ["<=30", "<30", "<12"], "take": "last"},
            {
                "id": "worst",
                "levels": "trial.baseline_range",
                "worst": "trial.range",
                "of": "with_value",
            },
        ]
    },
]


@pytest.fixture(scope="module", params=range(2))
def results(request, tmp_path_factory):
    random, folder = np.random.default_rng(request.param), tmp_path_factory.mktemp("random")
    size = int(random.integers(12, 60))
    adsl = pd.DataFrame(
        {"USUBJID": [f"s{n}" for n in range(size)], "AGE": random.integers(20, 80, size)}
    )
    adsl["TRT01A"] = np.resize(["Placebo", "Low", "High"], size)
    adsl["SAFFL"], adsl["SEX"] = (
        random.choice([*"YYYYN"], size),
        random.choice(["F", "M", ""], size),
    )
    terms = random.integers(0, 9, 3 * size)
    adae = pd.DataFrame(
        {"USUBJID": random.choice(adsl["USUBJID"], len(terms)), "AEDECOD": [f"T{n}" for n in terms]}
    )
    adae["AEBODSYS"], adae["AESEV"] = (
        [f"C{n % 3}" for n in terms],
        random.choice(GRADES, len(terms)),
    )
    adae["TRTEMFL"] = random.choice([*"YYYN"], len(terms))
    adlb = adsl[["USUBJID"]].merge(pd.DataFrame({"ADY": [1, 8, 15, 22]}), how="cross")
    adlb = adlb.assign(
        PARAMCD="ALT", AVAL=random.integers(1, 13, len(adlb)) * 5, ANRLO=10, ANRHI=45
    )
    adlb = adlb.assign(ABLFL=np.where(adlb["ADY"] == 1, "Y", "")).sample(frac=0.8, random_state=1)
    for name, rows in {"adsl": adsl, "adae": adae, "adlb": adlb}.items():
        rows.to_parquet(folder / f"{name}.parquet", index=False)
    (folder / "study.yml").write_text(json.dumps({"version": 1, "data": ".", "figures": FIGURES}))
    study = Study(load_plan(folder))
    return {figure["id"]: study.output(figure["id"]).results for figure in FIGURES}


def by_key(rows, category):
    return (
        rows.assign(category=category)
        .set_index(["category", "group", "stat"])["value"]
        .sort_index()
    )


def test_worst_grades_add_up_to_their_parent(results):
    rows = results["events"].query("stat in ('n', 'n_events') and category != 'severe'")
    parents = rows["category"].str.replace(
        r" \| (MILD|MODERATE|SEVERE|\(no grade\))$", "", regex=True
    )
    graded = parents != rows["category"]
    sums = by_key(rows[graded], parents[graded]).groupby(level=[0, 1, 2]).sum()
    assert sums.sum() > 0
    pd.testing.assert_series_equal(sums, by_key(rows[~graded], parents[~graded]))


def test_thresholds_never_rise_and_bands_add_up(results):
    for _, rows in results["labs"].query("stat == 'n'").groupby("group"):
        over, bands, under = (
            rows["value"][rows["category"].str.startswith(id)] for id in ("over", "bands", "under")
        )
        assert over.is_monotonic_decreasing and under.is_monotonic_decreasing
        assert bands[::-1].cumsum().tolist() == over[::-1].tolist()[1:]
        assert over.iloc[0] > 0


def assert_agree(older, newer):
    assert len(older) > 10
    pd.testing.assert_series_equal(older, newer.reindex(older.index))


def test_it_agrees_with_the_tables_of_events(results):
    newer, terms = by_key(results["events"], results["events"]["category"]), results["incidence"]
    names = [
        " | ".join(filter(None, ("ae", *pair)))
        for pair in zip(terms["panel"], terms["param"], strict=True)
    ]
    assert_agree(by_key(terms, names), newer)
    overview = results["overview"].query("category in ('any', 'severe')")
    assert_agree(by_key(overview, overview["category"].replace("any", "ae")), newer)


def test_it_agrees_with_demographics(results):
    older = results["people"].query("param != ''")
    names = (older["param"] + " | " + older["category"]).str.removesuffix(" | ")
    assert_agree(by_key(older, names), by_key(results["subjects"], results["subjects"]["category"]))


def test_it_agrees_with_shifts(results):
    older = results["shift"][results["shift"]["category"].str.startswith("maximum")]
    names = older["category"].str.replace("maximum: ", "worst | ").str.replace(" to ", " | ")
    older = by_key(older, names.str.replace("Missing", "(missing)"))
    newer = by_key(results["labs"], results["labs"]["category"])
    absent = older.index.difference(
        newer.index
    )  # `table` has no row for a class that none began in.
    assert not any(older[key] for key in absent if key[2] == "n")
    assert_agree(older.drop(absent), newer)
