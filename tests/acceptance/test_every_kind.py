"""What holds of every kind's results, accounting and points, however the figure is arranged."""

import numpy as np
import pandas as pd
import pytest

from pkreport.kinds import OPTIONS
from tests.acceptance.made_up import (
    ARMS,
    KINDS,
    KINDS_WITH_OWN_DATA,
    crossed_over,
    datasets,
    entries,
    outputs,
    read_csv,
)

BY_VISIT = ("box_by_visit", "mean_by_visit", "animated_box", "animated_scatter", "scatter")


def assert_sound(data, figures, folder):
    shuffled = {name: rows.sample(frac=1, random_state=0) for name, rows in data.items()}
    others = outputs(folder / "shuffled", shuffled, figures)
    for id, output in outputs(folder / "sorted", data, figures).items():
        assert len(output.results) > 0, id
        pd.testing.assert_frame_equal(output.results, others[id].results, check_exact=True, obj=id)


def test_the_made_up_study_has_every_kind():
    assert {*KINDS, *KINDS_WITH_OWN_DATA} == set(OPTIONS)


def test_row_order_changes_nothing_in_a_crossover_with_panels_two_groups_and_a_pool(tmp_path):
    first_period = {"baseline": {"data": "adlb", "param": "ALT", "where": "APERIOD = 1"}}
    figures = entries(group=["TRTA", "SEX"], pools={"Active": ARMS[1:]}, by="SAFFL")
    figures = [one | first_period if one["id"] == "grass" else one for one in figures]
    assert_sound(crossed_over(datasets(size=6, visits=2)), figures, tmp_path)


def test_row_order_changes_nothing_in_the_public_data(tmp_path, shared):
    names = {one["data"] for one in KINDS.values()}
    data = {name: pd.read_parquet(shared / f"data/pharmaverse/{name}.parquet") for name in names}
    data["adlb"] = data["adlb"].query("PARAMCD in ['ALT', 'BILI'] and AVISITN < 7")
    data = {name: rows[rows["USUBJID"] < "01-704"] for name, rows in data.items()}
    plasma = {"where": 'PARAMCD = "XAN" and PARCAT1 = "PLASMA" and missing(DTYPE)'}
    own = {
        **dict.fromkeys(("sparse_pk", "pk_profile", "pk_table"), plasma),
        **{kind: {"repeats": "mean", "where": "missing(DTYPE)"} for kind in BY_VISIT},
        "pk_parameters": {"params": ["CMAX", "TMAX"]},
        "ada_concentration": {"concentrations": {"data": "adpc", "visit": "VISIT", **plasma}},
    }
    assert_sound(data, [one | own.get(one["id"], {}) for one in entries()], tmp_path)


@pytest.mark.parametrize("name", ["phase1_build", "phase2_build", "pilot_build"])
def test_the_files_of_real_builds(request, name):
    out = request.getfixturevalue(name)
    results, accounting = read_csv(out), read_csv(out, "accounting")
    assert ",".join(results) == "figure,param,panel,group,visit,timepoint,category,stat,value,text"
    assert not results.duplicated(list(results)[:-2]).any()

    manifest = pd.read_json(out / "manifest.json", typ="series")
    inputs = [*manifest["inputs"], *manifest.get("derived", [])]
    sizes = {file["dataset"]: file["rows"] for file in inputs}
    totals = accounting.astype({"rows": int}).groupby(["figure", "dataset"])["rows"].sum()
    assert set(results["figure"]) <= set(accounting["figure"])
    assert totals.tolist() == [sizes[dataset] for _, dataset in totals.index]

    files = sorted(out.glob("results/*.points.csv"))
    assert len(files) > 3
    for path in files:
        points = read_csv(out, path.stem)
        assert (
            ",".join(points) == "subject,param,panel,group,visit,timepoint,frame,x,y,interpolated"
        )
        assert set(points["interpolated"]) <= {"true", "false"}
        assert points["frame"].str.fullmatch(r"\d*").all()
        assert np.isfinite(points[["x", "y"]].astype(float)).all(axis=None), path.name
