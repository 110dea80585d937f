"""Small studies whose N or model once ignored the design. Expected values are worked by hand."""

import pytest

from pkreport.model.plot import Lines
from pkreport.plan import open_study
from tests.helpers import marks, notes, stat, warnings


@pytest.fixture
def case(shared):
    return lambda name, topic="trial": open_study(shared / "cases" / topic / name)


def shares(output, **keys):
    found = (stat(output, name, **keys) for name in ("n", "denominator"))
    return dict(zip(stat(output, "n", "group", **keys), zip(*found, strict=True), strict=True))


def first(study):
    return study.output(study.plan.figures[0].id)


def test_a_period_has_the_subjects_who_were_treated_in_it(case):
    study = case("period-denominator")
    blinded, periods = study.output("blinded"), study.output("periods")
    assert shares(blinded, param="T") == {"Placebo": (1, 2), "Drug": (1, 2)}
    assert stat(blinded, "risk_difference", param="T") == [0]
    assert shares(periods, category="any", panel="2") == {"Drug": (2, 3)}


def test_a_panel_is_headed_by_its_own_subjects(case):
    output = first(case("panel-n"))
    assert [output.subtitle_of(panel) for panel in output.panels] == ["Safety Set (N = 12)"] * 2


def test_datetimes_give_the_period_of_an_event(case):
    output = first(case("ae-period-from-datetimes"))
    assert shares(output, category="any") == {"Placebo": (0, 4), "Drug": (5, 8)}


def test_the_cover_counts_by_the_default_group(case):
    study = case("cover-counts-ignore-group")
    table = study.report([first(study)]).overview.subjects
    assert [column.label for column in table.columns[1:]] == ["Placebo", "Drug", "Total"]
    assert table.rows[0].values[1:] == ("4", "4", "8")


def test_the_front_page_tells_of_a_subject_who_took_the_wrong_treatment(case):
    study = case("wrong-arm-unmentioned")
    findings = study.report([first(study)]).overview.findings
    (found,) = (one for one in findings if one.text == "1 subject was not treated as assigned.")
    assert found.evidence.rows[0].subject == "S03"


def test_one_returning_subject_does_not_decide_the_slope(case):
    output = first(case("returner-decides-slope"))
    slope = [stat(output, name)[0] for name in ("slope", "slope_low", "slope_high", "n_fitted")]
    assert slope == pytest.approx([0.951, 0.853, 1.049, 10], abs=5e-4)
    assert "new enrolment" in notes(output)


def test_a_ratio_counts_only_the_subjects_who_inform_it(case):
    output = case("ratio-n-counts-dropout").output("pk-comparison")
    assert stat(output, "n_test") == stat(output, "n_reference") == [4]
    (ratio,), (test,), (reference,) = (
        stat(output, name) for name in ("ratio", "lsmean_test", "lsmean_reference")
    )
    assert ratio == pytest.approx(1.360, abs=5e-4) == test / reference
    assert ": 1 subject with only one value" in notes(output)


def test_a_ratio_names_its_reference_whatever_the_title(case):
    output = first(case("ratio-table-hides-reference", "pk"))
    table = next(panel for panel in output.panels if "Ratios" in panel.label).blocks[0]
    assert {row.values[1:4] for row in table.rows} == {("Fed / Fasted", "6", "6")}
    assert "Geometric LS mean" in {column.span for column in table.columns}


def test_a_treatment_taken_twice_has_a_line_for_each_period(case):
    output = first(case("same-treatment-twice"))
    lines = marks(output, Lines)[0].data.query("subject == 'S1'").groupby("line")["y"]
    assert set(lines.size()) == {4}
    assert lines.is_monotonic_decreasing.all()
    assert not warnings(output)
