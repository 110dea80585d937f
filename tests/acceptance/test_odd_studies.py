"""Every kind on the smallest, largest and emptiest studies: it works, and its text can be read."""

import numpy as np
import pytest

from pkreport.model.plot import Chart
from tests.acceptance.made_up import ARMS, datasets, entries, outputs
from tests.charts.measure import print_faults, screen_faults
from tests.helpers import stat, warnings

NEED_ADSL = (
    *("ae_overview", "ae_incidence", "grass", "demographics"),
    *("table", "kaplan_meier", "swimmer"),
)


def long(name):
    return f"{name} with a name that goes on and on, as names do in some studies, to its end"[:80]


def crowded():
    arms = ["Placebo", *(long(f"Drug {dose} mg") for dose in range(10, 80, 10))]
    data = datasets(arms, 16, 2, subject="ABCDEFGH-2024-SITE0001-{:04}", visit=long("Week {}"))
    named = {"PARAM", "AEDECOD", "AEBODSYS"}
    return {
        name: rows.assign(**{column: rows[column].map(long) for column in named & set(rows)})
        for name, rows in data.items()
    }


def with_results(**columns):
    data = datasets(size=6)
    return data | {name: data[name].assign(**columns) for name in ("adlb", "adpc", "adpp")}


def assert_legible(made, screen=False):
    found = {}
    for id, output in made.items():
        for chart in (block for block in output.panels[0].blocks if isinstance(block, Chart)):
            if faults := print_faults(chart) + (screen_faults(chart, 1) if screen else []):
                found[id] = faults[:3]
    assert found == {}


def test_eight_arms_and_names_of_eighty_characters(tmp_path):
    made = outputs(tmp_path, crowded(), entries(group="TRTA"))
    assert stat(made["box_by_visit"], "n") == [2] * 16
    assert_legible(made, screen=True)


def test_sixty_visits(tmp_path):
    figures = [one for one in entries() if one["data"] in ("adlb", "adpc", "adab")]
    made = outputs(tmp_path, datasets(ARMS[:2], 2, 60), figures)
    assert stat(made["mean_by_visit"], "n") == [1] * 120
    assert_legible(made)


def test_one_subject_in_one_arm_at_one_visit(tmp_path):
    made = outputs(tmp_path, datasets(ARMS[1:2], 1, 1), entries())
    assert stat(made["box_by_visit"], "sd", "text") == ["NC"]
    assert_legible(made)


@pytest.mark.parametrize(
    ("columns", "means"),
    [
        ({"AVAL": np.nan, "PCSTRESC": "BLQ"}, {"NC"}),
        ({"AVAL": np.nan, "PCSTRESC": ""}, set()),
        ({"AVAL": 40.0, "PCSTRESC": "40"}, {"40.0"}),
    ],
    ids=["BLQ", "missing", "equal"],
)
def test_all_values_alike(tmp_path, columns, means):
    figures = [one for one in entries() if one["data"] in ("adlb", "adpc", "adpp")]
    made = outputs(tmp_path, with_results(**columns), figures)
    for id in ("box_by_visit", "sparse_pk", "pk_table"):
        assert set(stat(made[id], "mean", "text")) == means
    assert_legible(made)


def test_an_empty_selection_draws_a_warning(tmp_path):
    for id, output in outputs(tmp_path, datasets(), entries(where="AGE > 200")).items():
        assert warnings(output), id


def test_only_kinds_that_count_subjects_without_records_need_adsl(tmp_path):
    data = {name: rows for name, rows in datasets(ARMS[1:2], 6).items() if name != "adsl"}
    figures = [one for one in entries(group="none", by="TRTA") if one["kind"] not in NEED_ADSL]
    for id, output in outputs(tmp_path, data, figures).items():
        if id == "lab_overview":  # Its one page has a row for each panel.
            assert set(output.results["panel"]) == {ARMS[1]}
        else:
            assert any(ARMS[1] in panel.label for panel in output.panels), id
