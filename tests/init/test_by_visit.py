"""Placebo's three subjects have the means 101, 111, 121 and 131 unless a trap was fallen into."""

import pandas as pd
import pytest

from tests.helpers import notes, reasons, stat
from tests.init.folders import adsl, bare, by_visit, ids

MEANS = [101, 111, 121, 131]


def vitals(tmp_path, rows, subjects=None):
    subjects = adsl() if subjects is None else subjects
    return bare(tmp_path, ["vitals"], adsl=subjects, advs=rows).output("vitals")


def means(output, **keys):
    return stat(output, "mean", group="Placebo", **keys)


def later(rows, **columns):
    return rows[rows["ABLFL"] == ""].assign(**columns)


def test_a_flag_that_marks_the_worst_visit_is_not_used(tmp_path):
    rows = by_visit(ANL01FL=lambda rows: rows["AVISIT"].map({"Week 8": "Y"}))
    assert means(vitals(tmp_path, rows)) == MEANS


def test_a_flag_chooses_among_repeats_and_baselines_need_none(tmp_path):
    rows = by_visit(ANL01FL=lambda rows: rows["ABLFL"].map({"": "Y"}))
    output = vitals(tmp_path, [rows, later(rows, AVAL=999, ADY=99, ANL01FL="")])
    assert means(output) == MEANS


def test_a_flag_loses_neither_unscheduled_records_nor_a_parameter_without_it(tmp_path):
    rows = by_visit(params=[f"P{n}" for n in range(5)], ANL01FL="Y")
    others = [later(rows, AVISIT="Unscheduled 1", ANL01FL=""), by_visit(ANL01FL="")]
    output = vitals(tmp_path, [rows, *others, later(rows, AVAL=999, ANL01FL="")])
    assert means(output, param="SYSBP") == means(output, param="P0") == MEANS
    assert len(reasons(output)["an unscheduled visit"]) == 90


@pytest.mark.parametrize("kind", ["AVERAGE", "COPY", "LOCF"])
def test_derived_rows_beside_their_originals_are_left_out(tmp_path, kind):
    rows = by_visit(ANL01FL="Y", DTYPE="")
    assert means(vitals(tmp_path, [rows, later(rows, AVAL=999, DTYPE=kind)])) == MEANS


def test_values_carried_forward_are_left_out_and_replacements_stay(tmp_path):
    rows = by_visit(DTYPE="").set_index(["USUBJID", "AVISIT"])
    rows.loc[("A1", "Week 2"), "DTYPE"] = "CALCULATION"
    rows.loc[("A1", "Week 8"), "DTYPE"] = "LOCF"
    assert stat(vitals(tmp_path, rows.reset_index()), "n", group="Placebo") == [3, 3, 3, 2]


@pytest.mark.parametrize("flag", ["Y", ""])
def test_averages_stand_for_triplicates(tmp_path, flag):
    single = by_visit(DTYPE="", ANL01FL="", ABLFL="", AVAL=999)
    output = vitals(tmp_path, [single, single, single, by_visit(DTYPE="AVERAGE", ANL01FL=flag)])
    assert means(output) == MEANS


def test_a_baseline_at_an_unscheduled_visit_is_the_baseline(tmp_path):
    rows = by_visit()
    passed = rows[:1].assign(ABLFL="", AVAL=999, ADY=-7)
    rows.loc[0, "AVISIT"] = "Unscheduled 1.1"
    assert means(vitals(tmp_path, [passed, rows])) == MEANS


@pytest.mark.parametrize(
    ("change", "days", "rule", "week_2"),
    [(0, 0, "first", 111), (4, 0, "mean", 113), (4, 1, "last", 115)],
)
def test_repeats_are_duplicates_replicates_or_retests(tmp_path, change, days, rule, week_2):
    rows = by_visit()
    output = vitals(tmp_path, [rows, later(rows, AVAL=rows.AVAL + change, ADY=rows.ADY + days)])
    assert (output.settings["repeats"], means(output, visit="Week 2")) == (rule, [week_2])


def test_positions_stay_apart_when_they_have_replicates_too(tmp_path):
    lying, standing = by_visit(ATPT="Lying"), by_visit(ATPT="Standing", AVAL=50)
    output = vitals(tmp_path, [lying, standing, later(standing, AVAL=60)])
    assert means(output, timepoint="Lying") == MEANS
    assert means(output, timepoint="Standing") == [50, 55, 55, 55]


def test_records_count_once_whatever_the_definitions_of_baseline(tmp_path):
    output = vitals(tmp_path, [by_visit(BASETYPE="LAST"), by_visit(BASETYPE="RUN-IN")])
    assert stat(output, "n", group="Placebo") == [3] * 4
    assert output.settings["where"] == 'BASETYPE = "LAST"'


@pytest.mark.parametrize(
    "visits",
    [
        ["Screening", "C1D1", "Cycle 2 Day 1", "Cycle 10 Day 1"],
        ["Randomisation", 'The "long" visit: #2', "Discharge", "Check-up"],
    ],
)
def test_visits_without_numbers_come_in_the_order_of_time(tmp_path, visits):
    output = vitals(tmp_path, by_visit(visits)[::-1])
    assert stat(output, "mean", "visit", group="Placebo") == visits


def test_a_crossover_counts_each_period_under_its_treatment(tmp_path):
    subjects = adsl(TRT02A=["Drug 10 mg"] * 3 + ["Placebo"] * 3)
    output = vitals(tmp_path, [by_visit(APERIOD=1), by_visit(APERIOD=2, AVAL=1)], subjects)
    assert means(output) == [51, 56, 61, 66]


def test_periods_on_one_treatment_get_panels(tmp_path):
    rows = [by_visit(APERIOD=1, TRTA="Placebo"), by_visit(APERIOD=2, TRTA="Placebo", AVAL=7)]
    assert means(vitals(tmp_path, rows), panel="2") == [7] * 4


def test_without_adsl_the_records_own_flag_is_the_population(tmp_path):
    rows = by_visit(TRTA="Placebo", SAFFL=lambda rows: rows["USUBJID"].str[0].map({"A": "Y"}))
    assert means(bare(tmp_path, advs=rows).output("vitals")) == MEANS


def test_serial_measurements_are_drawn_along_their_timepoints(tmp_path):
    rows = [by_visit(["Day 1"], ATPT=f"{h} h postdose", ATPTN=h, CHG=h) for h in (1, 2, 12)]
    study = bare(tmp_path, ["ecg-change"], adsl=adsl(), adeg=rows)
    assert means(study.output("ecg-change"), panel="Day 1") == [1, 2, 12]
    assert "pooled" not in notes(study.output("ecg-change"))


def test_laboratory_data_are_known_by_shape_and_twins_and_extracts_are_left_out(tmp_path):
    rows = by_visit(params=["ALT", "BILI", "_ALT"], ANRLO=5, ANRHI=120)
    study = bare(tmp_path, adsl=adsl(), central=rows, adlbhy=by_visit(params=["ALT"]))
    assert ids(study)[1:4] == ["laboratory-central", "shifts-central", "edish"]
    output = study.output("laboratory-central")
    assert (output.section, set(output.results["param"])) == ("Laboratory", {"ALT", "BILI"})
    assert ("adlbhy.csv", "Its measurements are in CENTRAL.") in study.plan.unused


def test_sdtm_without_screen_failures(tmp_path):
    names = {"PARAMCD": "VSTESTCD", "AVISIT": "VISIT", "AVAL": "VSSTRESN", "ADY": "VSDY"}
    arms = ["Placebo"] * 3 + ["Drug", "Drug", "Screen Failure"]
    dm = adsl(ACTARM=arms).drop(columns=["TRT01A", "SAFFL"])
    ae = pd.DataFrame({"USUBJID": ["A1", "A2"], "AEDECOD": "Rash", "AESTDY": [-3, 5]})
    study = bare(tmp_path, dm=dm, ae=ae, vs=by_visit().drop(columns="ABLFL").rename(columns=names))
    assert means(study.output("vitals")) == MEANS
    assert set(study.output("vitals").results["group"]) == {"Placebo", "Drug"}
    assert stat(study.output("ae-incidence"), "n", param="Rash", group="Placebo") == [1]


def test_visit_stands_in_for_an_empty_avisit(tmp_path):
    rows = by_visit(VISIT=lambda rows: rows["AVISIT"]).assign(AVISIT="")
    assert means(vitals(tmp_path, rows)) == MEANS


@pytest.mark.parametrize("column", ["VSPOS", "BASETYPE"])
def test_lying_and_standing_are_neither_averaged_nor_chosen_between(tmp_path, column):
    lying = by_visit(**{column: "SUPINE"})
    output = vitals(
        tmp_path, [lying, lying.assign(AVAL=lying["AVAL"] - 50, **{column: "STANDING"})]
    )
    assert means(output, panel="SUPINE") == MEANS
    assert means(output, panel="STANDING") == [mean - 50 for mean in MEANS]


def test_positions_that_never_meet_share_a_panel(tmp_path):
    rows = by_visit(VSPOS=lambda rows: rows["USUBJID"].map({"A1": "SITTING"}).fillna("SUPINE"))
    assert means(vitals(tmp_path, rows)) == MEANS


def test_of_two_definitions_of_baseline_the_last_is_kept(tmp_path):
    output = vitals(tmp_path, [by_visit(BASETYPE="FIRST"), by_visit(BASETYPE="LAST")])
    assert reasons(output)["used"] == list(range(25, 49))
