"""Small studies on which a clinical rule once went wrong. Each expected value is worked by hand."""

import pandas as pd
import pytest

from pkreport.model.output import Table
from pkreport.model.plot import Lines
from pkreport.plan import open_study
from tests.helpers import marks, notes, reasons, stat, warnings


@pytest.fixture
def case(shared):
    return lambda name: open_study(shared / "cases" / "trial" / name)


def printed(output, panel=0):
    table = next(block for block in output.panels[panel].blocks if isinstance(block, Table))
    return [[column.label for column in table.columns], *(list(row.values) for row in table.rows)]


def test_a_further_range_is_not_the_normal_range(case):
    study = case("alert-range-as-normal")
    assert stat(study.output("edish"), "n", category="upper right") == [1]
    shift = study.output("shift")
    assert stat(shift, "n", category="maximum: Normal to High") == [2]
    assert not warnings(shift)


def test_spellings_are_a_doubt_in_terms_parameters_and_filters(case):
    study = case("case-splits-terms")
    assert 'AEDECOD holds both "HEADACHE" and "Headache"' in warnings(study.output("ae"))
    assert 'PARAMCD holds both "ALT" and "alt"' in warnings(study.output("alt"))
    assert 'SAFFL holds both "Y" and "y"' in warnings(study.output("dm"))


def test_ranges_and_severities_sort_by_meaning(case):
    study = case("category-order")
    output = study.output(study.plan.figures[0].id)
    assert stat(output, "n", "category", param="AGEGR1") == ["<65", "65-80", ">80"]
    assert stat(output, "n", "category", param="SEV") == ["MILD", "SEVERE", "LIFE THREATENING"]


def test_a_bound_settles_a_class_and_a_quadrant(case):
    study = case("censored-lab-results")
    shift, edish = study.output("shift"), study.output("edish")
    assert stat(shift, "n", param="ALT", category="maximum: Normal to High") == [2]
    assert stat(shift, "n", param="NEUT", category="minimum: Normal to Low") == [1]
    assert stat(edish, "n", category="lower right") == [2]
    assert ">25.00" in edish.panels[0].details[0].rows[0].values
    assert stat(study.output("means"), "n_blq", visit="Week 2") == [1]


def test_a_derived_value_has_not_its_sources_unit(case):
    assert printed(case("derived-value-keeps-old-unit").output("rac"))[1][0] == "Max Conc: RAC"


def test_a_criterion_of_seriousness_without_the_flag_is_told(case):
    output = case("fatal-not-serious").output("overview")
    assert stat(output, "n", category="serious", group="Drug") == [0]
    text = "3 events met a criterion of seriousness without being marked serious"
    assert text in notes(output) and text in warnings(output)


def test_a_geometric_mean_of_fewer_values_shows_its_own_n(case):
    heads, *_, last = printed(case("geomean-of-two-under-n-of-eight").output("t"))
    row = dict(zip(heads, last, strict=True))
    assert (row["n"], row["n GeoMean"], row["GeoMean"]) == ("8", "2", "0.0530")


def test_an_imputed_date_is_marked(case):
    output = case("imputed-date-unmarked").output("serious-events")
    _, imputed, recorded = printed(output)
    assert {"2021-06-15*", "1*"} <= set(imputed) and "2021-08-01" in recorded
    assert "imputed: month and day" in notes(output)


@pytest.mark.parametrize("id", ["pclloq", "alloq"])
def test_a_limit_in_another_unit_is_converted(case, id):
    assert stat(case("lloq-other-unit").output(id), "mean") == pytest.approx([0.05])


def test_a_partial_onset_before_the_first_dose_is_not_emergent(case):
    output = case("partial-onset-dates").output("ae-overview")
    assert stat(output, "n", category="any") == [2]
    assert [
        row for use in output.usage for row in use.reasons.get("not treatment-emergent", [])
    ] == [1, 2, 3, 6]


def test_rows_that_are_no_concentrations_draw_no_warning_of_one(case):
    assert not [one for one in case("pd-rows-as-predose-concentration").review() if one.warning]


def test_each_periods_predose_sample_is_before_its_first_dose(case):
    output = case("period2-predose-blq").output("profile")
    assert stat(output, "mean", timepoint="0") == [0, 0]


def test_a_treatment_taken_twice_has_a_line_for_each_period(case):
    (lines,) = marks(case("same-treatment-twice").output("lines"), Lines)
    assert lines.data.groupby("line")["y"].agg(list).tolist() == [[8, 4, 2, 1], [24, 12, 6, 3]]


def test_severity_and_causality_fall_back_record_by_record(case):
    output = case("severity-second-column").output("overview")
    counts = [stat(output, "n", category=name) for name in ("severe", "fatal", "related")]
    assert counts == [[2], [1], [1]]


@pytest.mark.parametrize("id", ["ppsumxf", "ppsumfl", "pksum1f"])
def test_every_exclusion_flag_is_honoured(case, id):
    output = case("summary-exclusion-flags").output(id)
    assert (stat(output, "n"), stat(output, "mean")) == ([3], [110])
    assert f"excluded by {id.upper()}" in notes(output)


def test_changes_from_two_baselines_are_apart_with_no_setting(shared, figure):
    folder = shared / "cases" / "trial" / "two-baselines-one-line"
    data = {name: pd.read_csv(folder / f"{name}.csv") for name in ("advs", "adsl")}
    output = figure("mean_by_visit", data, y="CHG")
    assert stat(output, "mean", panel="DOUBLE-BLIND", group="Drug") == [20]
    assert stat(output, "mean", "visit", panel="OPEN-LABEL") == ["Week 24"]


def test_yes_sets_a_flag_everywhere(case):
    study = case("yes-flag-read-four-ways")
    pk = study.output("pk")
    assert (stat(pk, "mean"), reasons(pk)["excluded by PKSUMXF"]) == ([10], [4])
    assert dict(study.report([pk]).overview.facts)["Treated"] == "4"


def test_an_empty_adae_is_a_table_of_zeros(case):
    output = case("empty-adae").output("ae-overview")
    assert (stat(output, "n", category="any"), stat(output, "denominator", category="any")) == (
        [0],
        [3],
    )


def test_a_prefix_does_not_make_antibodies_concentrations(case):
    kinds = {figure.kind for figure in case("prefixed-names-ada-as-pk").plan.figures}
    assert {"ada_incidence", "ada_titer", "ada_timeline"} <= kinds
    assert not [kind for kind in kinds if kind.startswith("pk_")]


def test_terns_word_for_missing_is_no_value(case):
    study = case("explicit-missing-level")
    people, events = study.output("people"), study.output("events")
    assert "<Missing>" not in str([printed(people), printed(events), *people.results["category"]])
    assert printed(events)[-1][0] == "Uncoded"


def test_a_stray_quote_swallows_no_events(case):
    study = case("stray-quote-swallows-rows")
    assert stat(study.output(study.plan.figures[0].id), "n", category="any") == [4, 4]


def test_a_laboratorys_sheet_builds_bare(shared):
    study = open_study(shared / "cases" / "pk" / "lab-sheet-not-recognised")
    assert {"pk_profile", "pk_parameters", "nca_review"} <= {one.kind for one in study.plan.figures}
