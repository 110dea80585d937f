"""The value that a table takes where the data hold an average, a flag, a scope or only a limit."""

import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = pd.DataFrame({"USUBJID": list("abcd"), "TRT01A": "Simulor", "SAFFL": "Y"})


def standard(figure, name, datasets, **keys):
    return figure("table", datasets | {"adsl": ADSL}, standard=name, **keys)


def test_a_visit_has_the_datasets_own_average_of_its_replicates(figure):
    """The first reading runs high, so the sponsor averages the other two."""
    advs = table("""
        AVISIT,ADY,AVAL,DTYPE,ABLFL,ANL01FL,BASE
        Day 1,1,150,,,,
        Day 1,1,130,,,,
        Day 1,1,134,,,,
        Day 1,1,132,AVERAGE,Y,Y,132
        Week 4,29,146,,,,
        Week 4,29,128,,,,
        Week 4,29,126,,,,
        Week 4,29,127,AVERAGE,,Y,132
    """).assign(USUBJID="a", PARAMCD="SYSBP")
    output = standard(figure, "by-visit", {"advs": advs})
    assert stat(output, "mean", category="value") == [132, 127]
    assert stat(output, "mean", category="change") == [-5]


def test_a_rise_of_exactly_30_is_not_above_30_because_the_baseline_was_rounded(figure):
    adeg = pd.DataFrame(
        {
            "ADY": [1] * 4 + [29] * 4,
            "AVAL": [410, 407, 381, 399.3, 426, 439, 423, 429.3],
            "DTYPE": ["", "", "", "AVERAGE"] * 2,
            "ABLFL": ["", "", "", "Y"] + [""] * 4,
        }
    ).assign(USUBJID="a", PARAMCD="QTCF", AVALU="ms", BASE=399.3)
    output = standard(figure, "qtcf", {"adeg": adeg})
    assert stat(output, "n", category="rise | >30") == [0]
    assert stat(output, "denominator", category="rise | >30") == [1]


@pytest.mark.parametrize(("flags", "mean"), [("YYY ", 2), ("Y   ", 4), ("    ", 4)])
def test_a_flag_that_most_subjects_have_leaves_out_the_others(figure, flags, mean):
    adlb = pd.DataFrame({"USUBJID": list("abcd"), "AVAL": [1, 2, 3, 10]})
    adlb = adlb.assign(ANL01FL=[flag.strip() for flag in flags], PARAMCD="HBA1C", AVISIT="Week 26")
    assert stat(standard(figure, "by-visit", {"adlb": adlb}), "mean", category="value") == [mean]


def test_a_query_with_broad_terms_has_a_row_for_its_narrow_ones(figure):
    adae = table("""
        USUBJID,AEDECOD,SMQ01NAM,SMQ01SC
        a,Pancreatitis,Pancreas,NARROW
        a,Nausea,Pancreas,BROAD
        b,Nausea,Pancreas,BROAD
        c,Cough,,
    """).assign(TRTEMFL="Y")
    output = standard(figure, "special-interest", {"adae": adae})
    assert stat(output, "n", category="terms | Pancreas") == [2]
    assert stat(output, "n", category="terms | Pancreas, narrow terms") == [1]
    assert "broad and narrow" in notes(output)


LIPASE = table("""
    USUBJID,AVAL,AVALC
    a,,>200
    b,100,100
    c,,<5
""").assign(PARAMCD="LIPASE", ANRHI=60)
CUTS = {"thresholds": "AVAL", "cuts": [">1 x ULN", ">3 x ULN", ">5 x ULN"]}


@pytest.mark.parametrize(
    ("block", "warning"),
    [
        (
            CUTS | {"bands": True},
            "In no band, since their result is only known to be beyond a limit: 1",
        ),
        ({"count": "AVAL > 3 * ANRHI"}, "its condition holds for 1 result"),
        ({"count": "AVAL < 10", "of": "with_value"}, "its condition holds for 1 result"),
        ({"count": "AVAL > 5 * ANRHI"}, ""),
        (CUTS, ""),
    ],
)
def test_a_result_beyond_a_limit_is_never_missed_in_silence(figure, block, warning):
    said = warnings(figure("table", {"adlb": LIPASE, "adsl": ADSL}, rows=[{"id": "b"} | block]))
    assert warning in said
    assert bool(said) == bool(warning)


def test_a_blank_duration_is_filled_from_the_dates(figure):
    adsl = ADSL.assign(TRTSDT="2025-01-01", TRTEDT="2025-01-10", TRTDURD=[10, 10, 10, None])
    adsl = adsl.assign(EOTSTT="ONGOING", DCUTDT="2025-06-01")
    output = figure("table", {"adsl": adsl}, rows=[{"id": "d", "summary": "trial.duration"}])
    assert (stat(output, "n"), stat(output, "max"), warnings(output)) == ([4], [10], "")


def test_a_missing_baseline_is_not_taken_for_a_low_one_in_silence(figure):
    adlb = pd.DataFrame({"USUBJID": list("ab"), "PARAMCD": "ALT", "AVAL": 5, "BASE": [None, 9]})
    rows = [{"id": "b", "count": "AVAL > BASE", "of": "with_value"}]
    assert "only because BASE is missing" in warnings(
        figure("table", {"adlb": adlb, "adsl": ADSL}, rows=rows)
    )


def test_the_doses_of_two_drugs_in_one_arm_are_not_pooled(figure):
    adex = pd.DataFrame({"USUBJID": list("abcd"), "AVAL": [100, 200, 3000, 5000]})
    adex = adex.assign(PARAMCD="TDOSE", PARCAT2=["Docetaxel"] * 2 + ["Pemetrexed"] * 2)
    assert stat(figure("table", {"adsl": ADSL, "adex": adex}, standard="dose"), "mean") == [
        150,
        4000,
    ]


def test_a_cause_that_only_the_second_column_gives_is_a_doubt(figure):
    adsl = ADSL.assign(DTHFL="Y", DTHCAUS=["Sepsis", "", "", ""], DTHCGR1=["AE", "PD", "PD", ""])
    assert "DTHCGR1 is filled in 2 records" in warnings(
        figure("table", {"adsl": adsl}, standard="deaths")
    )


ECGS = table("""
    EGDTC,AVAL,ABLFL
    2025-01-01T07:50,400,Y
    2025-01-01T07:52,410,Y
    2025-01-01T07:54,420,Y
    2025-01-15T08:30,415,
    2025-01-15T11:00,500,
    2025-01-15T11:02,506,
    2025-01-15T13:00,432,
""").assign(USUBJID="a", PARAMCD="QTCF", AVALU="ms", ADY=[1] * 3 + [15] * 4)


def test_replicates_are_minutes_apart_and_make_one_baseline(figure):
    rows = [
        {"id": name, "summary": f"trial.{name}", "take": "max", "average": True}
        for name in ("value", "change")
    ]
    output = figure("table", {"adeg": ECGS, "adsl": ADSL}, after_baseline=True, rows=rows)
    assert (stat(output, "max"), warnings(output)) == ([503, 93], "")


def test_a_record_before_the_baseline_has_no_change(figure):
    adlb = table("""
        AVISIT,ADY,AVAL,ABLFL
        Day -1,-1,12,
        Day 1,1,10,Y
        Day 8,8,15,
    """).assign(USUBJID="a", PARAMCD="ALT")
    assert stat(standard(figure, "by-visit", {"adlb": adlb}), "mean", category="change") == [5]


def test_each_parameters_footnotes_count_its_own_records(figure):
    adlb = table("""
        PARAMCD,AVISIT,AVAL,AVALC
        ALT,Week 1,20,20
        BILI,Week 1,5,5
        BILI,Week 2,,<3
        BILI,Unscheduled,6,6
    """).assign(USUBJID="a")
    output = standard(figure, "by-visit", {"adlb": adlb})
    assert "1 record" not in notes(output, 0)
    assert "without a number: 1 record" in notes(output, 1)
    assert "1 record, an unscheduled visit" in notes(output, 1)


EGFR = table("""
    USUBJID,ADY,ABLFL,AVAL,AVALC
    a,1,Y,,>90
    a,29,,30,30
    b,1,Y,80,80
    b,29,,,>90
    c,1,Y,70,70
    c,29,,50,50
""").assign(PARAMCD="EGFR")


def test_a_baseline_beyond_a_limit_does_not_drop_its_subject_in_silence(figure):
    assert "That leaves out 1 subject." in warnings(standard(figure, "kidney", {"adlb": EGFR}))


def test_a_count_of_those_with_a_value_tells_of_results_without_a_number(figure):
    rows = [{"id": "low", "count": "AVAL < 60", "of": "with_value", "where": "ADY > 1"}]
    output = figure("table", {"adlb": EGFR, "adsl": ADSL}, rows=rows)
    assert stat(output, "denominator") == [2]
    assert "beyond a limit and without a number: 1 record" in notes(output)


def test_no_other_record_replaces_a_flagged_one_that_has_no_number(figure):
    adlb = pd.DataFrame(
        {"USUBJID": list("aab"), "AVAL": [None, 100, 20], "ANL01FL": ["Y", "", "Y"]}
    )
    output = standard(figure, "by-visit", {"adlb": adlb.assign(PARAMCD="ALT", AVISIT="Week 12")})
    assert stat(output, "mean", category="value") == [20]


@pytest.mark.parametrize(("counting", "warned"), [("events", True), ("subjects", False)])
def test_the_records_of_one_episode_are_not_several_events_in_silence(figure, counting, warned):
    adae = {"USUBJID": "a", "AEDECOD": "Asthma", "AEGRPID": [1, 1, 2], "ASTDY": [3, 5, 40]}
    rows = [{"id": "r", "rate": "1", "time": "TRTDURD", "counting": counting}]
    output = figure("table", {"adae": adae, "adsl": ADSL.assign(TRTDURD=100)}, rows=rows)
    assert ("an earlier episode goes on in 1 record" in warnings(output)) == warned


def test_cells_in_a_microlitre_convert_exactly(figure):
    adlb = {"USUBJID": list("ab"), "PARAMCD": "EOS", "AVAL": [0.29, 0.3], "AVALU": "10^9/L"}
    rows = [{"id": "e", "thresholds": "AVAL", "cuts": ">=300", "unit": "cells/uL"}]
    assert stat(figure("table", {"adlb": adlb, "adsl": ADSL}, rows=rows), "n") == [1]


GRADED = table("""
    USUBJID,AESEV,AEACN,AEACNN,ASTDY
    a,SEVERE,DRUG WITHDRAWN,1,10
    a,MILD,DOSE NOT CHANGED,3,20
    b,MODERATE,DOSE NOT CHANGED,3,10
    b,MILD,DOSE NOT CHANGED,3,20
""").assign(AEDECOD="Rash")


def test_a_rate_by_worst_severity_counts_each_subject_under_their_highest(figure):
    block = {"id": "r", "rate": "1", "levels": "AESEV", "take": "max", "time": "TRTDURD"}
    data = {"adae": GRADED, "adsl": ADSL.assign(TRTDURD=100)}
    counts = figure("table", data, rows=[block]).results.query("stat == 'n'")
    assert dict(counts[["category", "value"]].to_numpy()) == {
        "r": 2,
        "r | MODERATE": 1,
        "r | SEVERE": 1,
    }
    with pytest.raises(InputError, match="cannot find the first"):
        figure("table", data, rows=[block | {"until": "ASTDY"}])


def test_an_order_that_only_codes_give_is_told(figure):
    output = figure("table", {"adae": GRADED, "adsl": ADSL}, rows=[{"id": "w", "worst": "AEACN"}])
    told = "From least to worst, by their codes: DRUG WITHDRAWN, DOSE NOT CHANGED."
    assert told in notes(output)
    assert told in warnings(output)


def test_an_undated_medication_that_began_after_treatment_is_not_concomitant(figure):
    adcm = {"USUBJID": list("ab"), "CMDECOD": "Aspirin", "ASTDT": ["2025-01-05", ""]}
    adsl = ADSL.assign(TRTSDT="2025-01-01", TRTEDT="2025-03-01")
    data = {"adcm": adcm | {"CMSTRF": ["DURING", "AFTER"]}, "adsl": adsl}
    assert stat(figure("table", data, rows=[{"id": "c", "count": "trial.concomitant"}]), "n") == [1]


def test_a_high_result_with_no_range_is_named_by_the_liver_table(figure):
    adlb = pd.DataFrame(
        {"USUBJID": list("abcd") * 10, "AVAL": 20.0, "ANRHI": 40.0, "ADY": range(2, 42)}
    )
    adlb.loc[0, ["AVAL", "ANRHI"]] = 400, None
    output = standard(figure, "liver", {"adlb": adlb.assign(PARAMCD="ALT")})
    assert "ALT lay far outside the other records' ranges in 1 subject (a)" in warnings(output)


@pytest.mark.parametrize("keys", [{"by": "APHASE"}, {"where": 'APHASE = "INDUCTION"'}])
@pytest.mark.parametrize("name", ["incidence-rates", "time-to-first-event"])
def test_a_phase_does_not_take_the_whole_studys_time_in_silence(figure, name, keys):
    adae = {"USUBJID": "a", "ASTDY": [5, 100], "APHASE": ["INDUCTION", "MAINTENANCE"]}
    data = {"adae": adae | {"AEDECOD": "Rash", "TRTEMFL": "Y"}}
    data["adsl"] = ADSL.assign(TRTSDT="2025-01-01", EOSDT="2025-12-31")
    kind = "table" if name == "incidence-rates" else "kaplan_meier"
    assert "not that of the phase" in warnings(figure(kind, data, standard=name, **keys))


def test_an_undated_prior_therapy_is_not_concomitant_in_silence(figure):
    adcm = {"USUBJID": list("ab"), "CMDECOD": "Infliximab", "ASTDT": ["2025-01-05", ""]}
    adcm |= {"AENDT": ["2025-01-06", ""], "CMCAT": ["GENERAL", "PRIOR THERAPY"]}
    data = {"adcm": adcm, "adsl": ADSL.assign(TRTSDT="2025-01-01", TRTEDT="2025-03-01")}
    output = figure("table", data, standard="medications")
    assert "CMCAT suggests otherwise for 1 record" in warnings(output)


def test_a_query_that_every_record_names_goes_by_its_flag(figure):
    adae = {"USUBJID": list("ab"), "AEDECOD": ["Sepsis", "Rash"], "CQ01FL": ["Y", "N"]}
    adae |= {"CQ01NAM": "Infections", "TRTEMFL": "Y"}
    output = standard(figure, "special-interest", {"adae": adae})
    assert stat(output, "n", category="terms | Infections") == [1]
