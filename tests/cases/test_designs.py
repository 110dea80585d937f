"""Bare folders whose design was once misread. Each expected value is worked by hand."""

import pytest

from pkreport.plan import open_study
from pkreport.trial.dataset import StudyData
from pkreport.trial.design import study_design
from tests.helpers import stat, warnings


@pytest.fixture
def case(shared):
    return lambda name, *ids: open_study(shared / "cases" / "trial" / name, only=ids)


def shares(output, **keys):
    """The subjects with any event, and N, in each group."""
    keys = {"category": "any"} | keys
    counts = zip(stat(output, "n", **keys), stat(output, "denominator", **keys), strict=True)
    return dict(zip(stat(output, "n", "group", **keys), counts, strict=True))


def by_group(output, name, **keys):
    return dict(zip(stat(output, name, "group", **keys), stat(output, name, **keys), strict=True))


def test_a_crossover_has_sequences_pooled_periods_and_no_unpaired_difference(case):
    study = case("crossover-safety-layout", "demographics", "laboratory", "ae-incidence")
    described = by_group(study.output("demographics"), "n", param="AGE")
    assert described == {"Fasted-Fed": 2, "Fed-Fasted": 2, "Total": 4}
    assert by_group(study.output("laboratory"), "n", visit="Day 3") == {"Fasted": 4, "Fed": 4}
    events = study.output("ae-incidence")
    assert by_group(events, "n", param="Headache") == {"Fasted": 1, "Fed": 1, "Total": 1}
    assert not stat(events, "risk_difference")


def test_a_crossovers_table_of_concentrations_pools_its_periods(case):
    table = case("crossover-table-not-pooled", "pk-table").output("pk-table")
    assert stat(table, "n", group="Fasted", timepoint="2") == [4]
    assert stat(table, "mean", group="Fasted", timepoint="2") == [117.5]


def test_safety_is_by_starting_dose_in_every_kind(case):
    study = case("dose-at-onset-disagrees", "shifts", "ae-overview")
    assert set(stat(study.output("shifts"), "denominator")) == {3}
    expected = {"Drug 100 mg": (1, 3), "Drug 200 mg": (0, 3), "Total": (1, 6)}
    assert shares(study.output("ae-overview")) == expected


def test_pk_is_by_the_dose_taken(case):
    output = case("dose-increase-pooled", "pk-parameters").output("pk-parameters")
    assert by_group(output, "n", visit="Cycle 2 Day 1") == {"100 mg": 1, "200 mg": 5}
    assert stat(output, "geomean", visit="Cycle 2 Day 1")[0] == pytest.approx(503)


def test_an_adae_without_records_gives_zeros(case):
    assert shares(case("empty-adae", "ae-overview").output("ae-overview")) == {"Drug": (0, 3)}


def test_only_the_controlled_period_carries_the_comparison(case):
    study = case("extension-pooled-with-blind", "ae-incidence", "ae-overview-period-2")
    controlled, later = study.output("ae-incidence"), study.output("ae-overview-period-2")
    assert by_group(controlled, "n", param="Headache") == {"Placebo": 1, "Drug": 2}
    assert stat(controlled, "risk_difference", param="Headache") == [25]
    assert later.section == "Extension"
    assert {name: size for name, (_, size) in shares(later).items() if "/" in name} == {
        "Placebo / Drug": 4,
        "Drug / Drug": 4,
    }


def test_each_period_has_changes_from_its_own_baseline(case):
    study = case("two-baselines-one-line", "vitals-change", "vitals-change-period-2")
    assert set(study.output("vitals-change").results["visit"]) == {"Week 12"}
    later = by_group(study.output("vitals-change-period-2"), "mean", visit="Week 24")
    assert later == {"Placebo / Drug": 20, "Drug / Drug": 0}


def test_a_fed_cohort_stays_out_of_the_power_model(case):
    study = case("fed-cohort-in-power-model")
    slopes = [
        one for figure in study.plan.figures for one in stat(study.output(figure.id), "slope")
    ]
    assert slopes == pytest.approx([1])


def test_one_subject_who_returns_makes_no_crossover(case):
    study = case("returner-drops-proportionality", "pk-parameters")
    slopes = [
        one for figure in study.plan.figures for one in stat(study.output(figure.id), "slope")
    ]
    assert slopes == pytest.approx([0.951], abs=5e-4)
    study = case("returner-splits-labs", "laboratory", "shifts")
    assert len(study.output("laboratory").panels) == 1
    assert stat(study.output("laboratory"), "n", group="Drug 100 mg") == [4, 4]
    assert not warnings(study.output("shifts"))


def test_with_one_treatment_the_arm_is_the_group(case):
    study = case("groups-in-adsl-ignored", "pk-parameters", "pk-comparison")
    assert stat(study.output("pk-parameters"), "geomean") == pytest.approx([102, 305], abs=0.01)
    assert stat(study.output("pk-comparison"), "ratio") == pytest.approx([2.99], abs=0.005)


def test_a_combination_is_compared_with_the_treatment_that_it_names(case):
    study = case("interaction-no-ratio", "pk-comparison")
    assert stat(study.output("pk-comparison"), "ratio") == pytest.approx([3])
    assert study_design(StudyData(study.store)).treatments[1] == "Drug 200 mg"


def test_parts_are_reported_apart(case):
    study = case("parts-merged", "ae-overview-part-a", "ae-overview-part-b")
    first, second = (study.output(figure.id) for figure in study.plan.figures)
    assert shares(first) == {"Placebo": (0, 1), "Drug 30 mg": (0, 3)}
    assert shares(second) == {"Placebo": (1, 1), "Drug 30 mg": (3, 3)}
    assert (first.section, second.section, warnings(first)) == ("Part A", "Part B", "")


def test_pooled_studies_are_adjusted_for(case):
    study = case("studies-pooled-crudely", "ae-incidence", "ae-by-study")
    assert stat(study.output("ae-incidence"), "risk_difference", param="Headache") == [0]
    assert set(stat(study.output("ae-by-study"), "risk_difference")) == {0}


def test_an_identifier_in_two_studies_is_two_subjects(case):
    output = case("subject-in-two-studies", "ae-overview").output("ae-overview")
    assert shares(output) == {"Placebo": (1, 3), "Drug": (1, 4)}
    table = case("reused-id", "pk-table").output("pk-table")
    assert [stat(table, name, timepoint="1") for name in ("n", "max")] == [[4], [72]]
    assert stat(table, "sd", timepoint="1") == pytest.approx([36.4], abs=0.05)
