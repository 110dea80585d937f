import pickle

import pytest
from scipy.stats import linregress

from pkreport.errors import InputError
from pkreport.model.plot import Lines
from tests.charts.measure import print_faults
from tests.helpers import marks, notes, reasons, stat, table

ADEG = table("""
    USUBJID,TRTA,AVISIT,ADY,CONC,AVAL,DTYPE
    s-1,Drug,Day 8,8,10,4,
    s-1,Drug,Day 2,2,30,9,
    s-2,Drug,Day 2,2,20,5,
    s-3,Placebo,Day 2,2,0,1,
    s-3,Placebo,Day 8,8,,2,
    s-4,Placebo,Day 2,2,0,,
""")


def test_every_record_with_both_values_is_a_point(figure):
    output = figure("scatter", {"adeg": ADEG}, x="CONC")
    assert output.points[["x", "y"]].values.tolist() == [[10, 4], [30, 9], [20, 5], [0, 1]]
    assert reasons(output) == {"no value": [6], "no value of CONC": [5], "used": [1, 2, 3, 4]}
    with pytest.raises(InputError, match="horizontal axis"):
        figure("scatter", {"adeg": ADEG})


def test_the_line_is_that_of_an_independent_fit_and_a_pool_adds_no_points(figure):
    output = figure("scatter", {"adeg": ADEG}, x="CONC", fit=True, pools={"P": ["Drug"]})
    expected = linregress([10, 30, 20, 0], [4, 9, 5, 1])
    found = [stat(output, name, group="")[0] for name in ("slope", "intercept", "r")]
    assert found == pytest.approx([expected.slope, expected.intercept, expected.rvalue])
    assert len(output.points) == 4
    assert "slope 0.250" in notes(output)
    assert "taken as independent" in notes(output)
    assert print_faults(output.panels[0].blocks[0]) == []


def test_a_group_with_one_point_has_no_line(figure):
    output = figure("scatter", {"adeg": ADEG}, x="CONC", fit="group")
    assert stat(output, "slope", "text") == ["NC", "0.250"]
    assert set(marks(output, Lines)[0].data["series"]) == {"Drug"}


def test_points_are_joined_in_order_of_time(figure):
    lines = marks(figure("scatter", {"adeg": ADEG}, x="CONC", join=True), Lines)[0].data
    assert lines["x"][lines["line"] == "s-1"].tolist() == [30, 10]


def test_repeats_leaves_each_subject_one_point(figure):
    points = figure("scatter", {"adeg": ADEG}, x="CONC", repeats="mean").points
    assert points[["x", "y"]].values.tolist()[0] == [20, 6.5]


@pytest.mark.parametrize("visit", ["Day 8", "Maximum"])
def test_a_copy_beside_its_original_is_refused(figure, visit):
    rows = ADEG.iloc[[0, 0]].assign(DTYPE=["", "MAXIMUM"], AVISIT=["Day 8", visit], ADT=22281.0)
    with pytest.raises(InputError, match=r"missing\(DTYPE\)"):
        figure("scatter", {"adeg": rows}, x="CONC")


def test_x_may_come_from_another_dataset(figure):
    adpp = table("USUBJID,PARAMCD,AVAL\ns-2,CMAX,7\ns-2,TMAX,1")
    look_up = {"data": "adpp", "value": "AVAL", "at": 'PARAMCD = "CMAX"'}
    study = {"columns": {"adeg": {"CMAX": look_up}}}
    output = figure("scatter", {"adeg": ADEG, "adpp": adpp}, study, x="CMAX")
    assert output.points[["subject", "x", "y"]].values.tolist() == [["s-2", 7, 5]]


def test_blind_hides_the_arms_and_no_subjects_the_subjects(figure):
    options = {"x": "ADY", "fit": "group", "join": True}
    assert b"Drug" not in pickle.dumps(figure("scatter", {"adeg": ADEG}, blind=True, **options))
    assert b"s-1" not in pickle.dumps(figure("scatter", {"adeg": ADEG}, subjects=False, **options))


ADPC = table("""
    USUBJID,TRTA,NFRLT,AVAL,AVALC,DQTCF
    s-1,Drug,1,,<2,3
    s-1,Drug,2,10,10,6
    s-2,Drug,1,4,4,1
    s-2,Drug,2,20,20,12
""")
SDTM_PC = ADPC.rename(columns={"AVAL": "PCSTRESN", "AVALC": "PCSTRESC"})


@pytest.mark.parametrize(("rule", "value"), [("zero", 0), ("half_lloq", 1), ("lloq", 2)])
@pytest.mark.parametrize(("rows", "column"), [(ADPC, "AVAL"), (SDTM_PC, "PCSTRESN")])
def test_the_blq_rule_follows_the_concentration_to_either_axis(figure, rows, column, rule, value):
    concentrations, changes = [value, 10, 4, 20], [3, 6, 1, 12]
    across = figure("scatter", {"adpc": rows}, x=column, y="DQTCF", blq=rule, fit=True)
    assert across.points[["x", "y"]].T.values.tolist() == [concentrations, changes]
    assert stat(across, "slope") == pytest.approx([linregress(concentrations, changes).slope])
    assert f"In {column}, BLQ: 1 result, counted as" in notes(across)
    upright = figure("scatter", {"adpc": rows}, x="DQTCF", y=column, blq=rule)
    assert upright.points[["x", "y"]].T.values.tolist() == [changes, concentrations]


@pytest.mark.parametrize("axes", [{"x": "AVAL", "y": "DQTCF"}, {"x": "DQTCF", "y": "AVAL"}])
@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("exclude", "excluded as below the limit of quantification"),
        ("as_is", "beyond a limit of quantification, with no number"),
    ],
)
def test_a_blq_result_that_is_no_point_is_footnoted(figure, axes, rule, reason):
    output = figure("scatter", {"adpc": ADPC}, blq=rule, **axes)
    assert reasons(output) == {reason: [1], "used": [2, 3, 4]}
    assert f"1 record, {reason}" in notes(output)
