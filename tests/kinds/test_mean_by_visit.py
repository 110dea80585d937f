import pandas as pd
import pytest

from pkreport.model.plot import Intervals, Labels, Lines, Points
from tests.charts.measure import chart_faults
from tests.helpers import marks, plot, stat, table

ADVS = table("""
    USUBJID,TRTA,PARAMCD,AVALU,AVISIT,AVAL
    a,Placebo,SYSBP,mmHg,Week 2,2
    b,Placebo,SYSBP,mmHg,Week 2,4
    c,Placebo,SYSBP,mmHg,Week 2,8
    a,Placebo,SYSBP,mmHg,Week 12,7
    a,Placebo,SYSBP,mmHg,End of Treatment,9
    d,Drug,SYSBP,mmHg,Week 12,1
""")


@pytest.mark.parametrize(
    ("error", "ends"),
    [("se", [2.9028, 6.4305]), ("sd", [1.6116, 7.7217]), ("ci", [-2.9225, 12.2558])],
)
def test_bars_stand_where_there_are_several_values(figure, error, ends):
    bars = marks(figure("mean_by_visit", {"advs": ADVS}, error=error), Intervals)[0].data
    assert bars[["low", "high"]].values.ravel() == pytest.approx(ends, abs=1e-4)


def test_it_is_still_by_default_with_n_beside_each_point(figure):
    output = figure("mean_by_visit", {"advs": ADVS})
    assert output.panels[0].blocks[0].animation is None
    assert output.points["frame"].isna().all()
    assert output.points["x"].tolist() == [1, 2, 2, 3]
    assert marks(output, Labels)[0].data["label"].tolist() == ["3", "1", "1", "1"]
    assert plot(output).table == ()
    assert 9 not in marks(output, Lines)[0].data["y"].tolist()


@pytest.mark.parametrize(("arms", "visits"), [(4, 2), (2, 30)])
def test_among_many_points_n_stands_under_the_axis(figure, arms, visits):
    rows = [
        (f"s{a}", f"{a + 1} mg", f"Day {v + 1}", 1.0 + a)
        for a in range(arms)
        for v in range(visits)
    ]
    advs = pd.DataFrame(rows, columns=["USUBJID", "TRTA", "AVISIT", "AVAL"])
    output = figure("mean_by_visit", {"advs": advs})
    assert marks(output, Labels) == []
    assert [row.data["label"].tolist() for row in plot(output).table] == [["1"] * visits] * arms


def test_by_arm_parameters_of_one_unit_become_the_series(figure):
    others = [
        ADVS.assign(PARAMCD="DIABP", AVAL=ADVS["AVAL"] + 10),
        ADVS.assign(PARAMCD="PULSE", AVALU="beats/min"),
    ]
    output = figure(
        "mean_by_visit", {"advs": pd.concat([ADVS, *others])}, animate="group", stats="n"
    )
    charts = [panel.blocks[0] for panel in output.panels]
    assert [[key.label for key in chart.legend] for chart in charts] == [["DIABP", "SYSBP"], []]
    drug = marks(output, Points)[0].data.query("frame == 1")
    assert drug[["series", "y"]].values.tolist() == [["DIABP", 11], ["SYSBP", 1]]
    assert [row.name for row in plot(output).table] == ["DIABP", "SYSBP"]
    assert stat(output, "n", param="PULSE", group="Placebo") == [3, 1, 1]
    assert chart_faults(charts[0]) == []


def test_by_visit_the_lines_grow(figure):
    output = figure("mean_by_visit", {"advs": ADVS}, animate="visit")
    assert output.points["frame"].tolist() == [0, 1, 1, 1, 2, 2, 2, 2]
    assert marks(output, Points)[0].data["y"].tolist() == output.points["y"].tolist()
    assert stat(output, "n") == [3, 0, 1, 1, 1, 0]
