"""`table` on sums small enough to follow."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pkreport.errors import InputError, LeftOut
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,SEX,AGE,DAYS
    a,Y,Placebo,F,30,365.25
    b,Y,Placebo,M,40,365.25
    c,Y,Drug,F,50,365.25
    d,Y,Drug,F,70,182.625
    e,Y,Drug,M,90,182.625
""")
ADAE = table("""
    USUBJID,TRTEMFL,AEBODSYS,AEDECOD,AESEV,ASTDY
    a,N,Gut,Nausea,MILD,-3
    c,Y,Nerves,Headache,MILD,36.525
    c,Y,Nerves,Headache,SEVERE,100
    c,Y,Nerves,Tremor,MODERATE,200
    d,Y,Nerves,Headache,MODERATE,73.05
    e,Y,,,,10
""")
ADEG = table("""
    USUBJID,PARAMCD,AVALU,AVISIT,ADY,ABLFL,AVAL,ANRHI
    a,QTCF,ms,Baseline,1,Y,490,150
    a,QTCF,ms,Week 1,8,,450,150
    c,QTCF,ms,Baseline,1,Y,400,150
    c,QTCF,ms,Week 1,8,,505,150
    c,QTCF,ms,Week 1,8,,465,150
    c,QTCF,ms,Week 2,15,,440,150
    d,QTCF,ms,Week 2,15,,455,100
    e,QTCF,ms,Week 2,15,,,150
""")


@pytest.fixture
def make(figure):
    def make(rows, data=None, adsl=ADSL, **options):
        return figure("table", {**(data or {}), "adsl": adsl}, rows=rows, **options)

    return make


def counts(output, group="Drug", name="n"):
    return dict(
        zip(
            stat(output, name, "category", group=group),
            stat(output, name, group=group),
            strict=True,
        )
    )


def printed(output):
    return [row.values for row in output.panels[0].blocks[0].rows]


def test_a_subject_counts_once_in_each_row_at_their_worst_there(make):
    block = {"id": "ae", "levels": ["AEBODSYS", "AEDECOD"], "worst": "AESEV"}
    output = make([block], {"adae": ADAE}, total=True)
    assert {name: n for name, n in counts(output).items() if n} == {
        "ae": 3,
        **{"ae | MODERATE": 1, "ae | SEVERE": 1, "ae | (no grade)": 1},
        **{"ae | Nerves": 2, "ae | Nerves | MODERATE": 1, "ae | Nerves | SEVERE": 1},
        "ae | Nerves | Headache": 2,
        **{"ae | Nerves | Headache | MODERATE": 1, "ae | Nerves | Headache | SEVERE": 1},
        **{"ae | Nerves | Tremor": 1, "ae | Nerves | Tremor | MODERATE": 1},
        **{"ae | (missing)": 1, "ae | (missing) | (missing)": 1},
    } | {"ae | (missing) | (missing) | (no grade)": 1, "ae | (missing) | (no grade)": 1}
    assert counts(output, "Total")["ae"] == 4  # Nothing but `where` leaves out an event.
    assert counts(output, name="n_events")["ae | Nerves | Headache | MILD"] == 1
    assert not output.results.duplicated(["group", "category", "stat"]).any()


def test_a_number_opens_to_its_subjects(make):
    output = make([{"levels": "AEDECOD", "worst": "AESEV"}], {"adae": ADAE}, emergent=True)
    panel = output.panels[0]
    severe = next(row for row in panel.blocks[0].rows if row.values[0] == "SEVERE")
    assert (severe.values[1:], severe.cells[1]) == (("0", "1 (33.3)"), None)
    assert panel.cells[severe.cells[2]].rows.tolist() == [3]


def test_levels_are_declared_sorted_and_cut(make):
    block = {"levels": "AEDECOD", "declared": {"AEDECOD": ["Tremor", "Rash"]}, "missing": "Uncoded"}
    labels = [row[0] for row in printed(make([block], {"adae": ADAE}))]
    assert labels == ["Any", "Tremor", "Rash", "Headache", "Nausea", "Uncoded"]
    output = make([{"levels": "AEDECOD", "sort": "frequency", "min_percent": 50}], {"adae": ADAE})
    assert [row[0] for row in printed(output)] == ["Any", "Headache", "Nausea"]
    assert counts(output)["row1 | Tremor"] == 1
    assert "Not shown: 2 rows below 50%" in notes(output)


def test_each_denominator(make):
    rows = [
        {"id": "any", "count": "TRTEMFL"},
        {"id": "of any", "count": 'AESEV = "SEVERE"', "of": "parent", "indent": 1},
        {"id": "graded", "count": 'AESEV ne "MILD"', "of": "with_value"},
        {"id": "women", "count": "TRTEMFL", "of": {"where": 'SEX = "F"'}},
        {"id": "early", "count": 'AESEV = "SEVERE"', "of": {"where": "ASTDY < 50"}},
        {"id": "sex", "levels": "SEX", "where": 'AEDECOD = "Tremor"', "of": "subgroup"},
    ]
    output = make(rows, {"adae": ADAE})
    assert list(counts(output).values()) == [3, 1, 2, 2, 0, 1, 1, 0]
    assert list(counts(output, name="denominator").values()) == [3, 3, 2, 2, 2, 3, 2, 1]


def test_highest_qtcf_and_its_rise(make):
    block = {"id": "q", "thresholds": "AVAL", "cuts": [">450", ">480", ">500"], "of": "with_value"}
    rows = [
        block | {"take": "max"},
        block | {"id": "mean", "take": "max", "average": True},
        block | {"id": "band", "bands": True},
        block | {"id": "last", "take": "last"},
        block | {"id": "rise", "thresholds": "trial.change", "cuts": [">=105", ">105"]},
        block | {"id": "uln", "cuts": [">3 x ULN", ">4.5 x ULN"]},
        block | {"id": "s", "cuts": [">0.5 s"]},
    ]
    output = make(rows, {"adeg": ADEG}, after_baseline=True)
    drug = [2, 1, 1, 2, 1, 0, 1, 0, 1, 1, 0, 0, 1, 0, 2, 1, 1]
    assert list(counts(output).values()) == drug
    assert set(counts(output, "Placebo").values()) == {0}  # 450 is not above 450, or 3 × 150.
    assert counts(output, name="denominator")["q | >450"] == 2
    assert counts(output, name="denominator")["rise | >105"] == 1
    assert set(output.results["param"]) == {"QTCF"}
    assert output.usage[1].reasons["not after baseline"].tolist() == [1, 3]


@pytest.mark.parametrize(("undated", "warned"), [(30, True), (10, False)])
def test_an_undated_record_that_could_change_the_last_value_draws_a_warning(make, undated, warned):
    adlb = table(f"USUBJID,ADY,AVAL\nc,8,10\nc,,{undated}\nd,,20")
    output = make([{"id": "s", "summary": "AVAL", "take": "last"}], {"adlb": adlb})
    assert list(stat(output, "mean", group="Drug")) == [15]
    assert ("some records have no date" in warnings(output)) == warned


def test_a_bound_counts_wherever_it_settles_the_cut(make):
    adlb = table("USUBJID,AVAL,AVALC\nc,,>1000\nd,,<5\ne,20,20")
    output = make(
        [{"thresholds": "AVAL", "cuts": [">1000", ">2000", "<5", "<1", "<1500"]}], {"adlb": adlb}
    )
    assert list(counts(output).values()) == [1, 0, 1, 0, 2]


def test_a_value_rounded_from_the_cuts_unit_stays_on_the_cut(make):
    adlb = table("USUBJID,AVAL,AVALU\nc,2.0958,mmol/L\nd,2.07,mmol/L")
    block = {"thresholds": "AVAL", "cuts": "<8.4 mg/dL", "convert": {"mmol/L": 4.008}}
    assert stat(make([block], {"adlb": adlb}), "n", group="Drug") == [1]


def test_rates_by_arm(make):
    block = {"id": "r", "rate": 'AEDECOD = "Headache"', "time": "DAYS"}
    rows = [
        block,
        block | {"id": "events", "counting": "events"},
        block | {"id": "first", "until": "ASTDY"},
    ]
    output = make(rows, {"adae": ADAE}, differences=True)
    assert counts(output, name="person_years") == pytest.approx({"r": 2, "events": 2, "first": 0.8})
    assert counts(output, name="rate") == pytest.approx({"r": 100, "events": 150, "first": 250})
    limits = [counts(output, name=name)["events"] for name in ("rate_low", "rate_high")]
    assert limits == pytest.approx(stats.chi2.ppf([0.025, 0.975], [6, 8]) / 2 / 2 * 100)
    assert counts(output, "Placebo", "rate_high")["r"] == pytest.approx(-np.log(0.025) / 2 * 100)
    assert counts(output, name="rate_difference")["events"] == pytest.approx(150)


def test_a_summary_and_the_difference_in_means(make):
    output = make([{"id": "age", "summary": "AGE", "stats": ["mean", "p25"]}], differences=True)
    assert [counts(output, name=name)["age"] for name in ("mean", "p25")] == [70, 50]
    welch = stats.ttest_ind([50, 70, 90], [30, 40], equal_var=False).confidence_interval()
    limits = [counts(output, name=f"difference_{end}")["age"] for end in ("low", "high")]
    assert limits == pytest.approx(list(welch))
    assert printed(output)[1][-1].startswith("35.0 (")


def test_repeated_values_are_not_summarised_in_silence(make):
    block = {"summary": "AVAL", "stats": ["n", "mean"]}
    assert "several values of AVAL for a subject" in warnings(make([block], {"adeg": ADEG}))
    output = make([block | {"take": "mean"}], {"adeg": ADEG}, by_visit=True)
    assert stat(output, "mean", group="Drug", visit="Week 1") == [485]
    assert stat(output, "n", group="Drug", visit="Week 2") == [2]


def test_differences_are_stratified_by_study(make):
    """Placebo has 1 of 2 and 1 of 4; the drug 4 of 4 and 1 of 2. Each stratum weighs 4/3."""
    arms = ["Placebo"] * 2 + ["Drug"] * 4 + ["Placebo"] * 4 + ["Drug"] * 2
    adsl = pd.DataFrame({"USUBJID": list("abcdefghijkl"), "STUDYID": list("AAAAAABBBBBB")})
    adsl = adsl.assign(TRT01A=arms, HIT=list("YNYYYYYNNNYN"))
    output = make(
        [{"count": "HIT"}], adsl=adsl, differences=True, study={"design": {"strata": "STUDYID"}}
    )
    assert stat(output, "risk_difference") == pytest.approx([(50 + 25) / 2])
    assert "Mantel–Haenszel" in notes(output)


def test_a_missing_value_that_meets_a_condition_is_not_counted_in_silence(make):
    assert "only because AVAL is missing" in warnings(
        make([{"count": "AVAL < 420"}], {"adeg": ADEG})
    )
    assert not warnings(
        make([{"count": ". < AVAL < 420"}, {"count": "AVAL > 420"}], {"adeg": ADEG})
    )


def test_a_condition_that_chooses_parameters_pools_them(make):
    adlb = table("USUBJID,PARAMCD,AVAL\nc,ALT,200\nc,AST,300\nd,AST,150\ne,ALB,400")
    rows = [
        {"id": "either", "count": 'PARAMCD in ("ALT", "AST") and AVAL > 100'},
        {"id": "alt", "thresholds": "AVAL", "cuts": ">100", "where": 'PARAMCD = "ALT"'},
    ]
    output = make(rows, {"adlb": adlb})
    assert counts(output) == {"either": 2, "alt | >100": 1}
    assert stat(output, "n", "param", group="Drug") == ["", "ALT"]


def test_an_event_counts_in_each_of_its_groups_of_terms_and_once_in_all(make):
    adae = table("USUBJID,CQ01NAM,SMQ02NAM\nc,Skin,Allergy\nd,,Allergy\ne,,")
    output = make([{"id": "q", "levels": "CQ*NAM or SMQ*NAM"}], {"adae": adae})
    assert counts(output, name="n_events") == {"q": 2, "q | Allergy": 2, "q | Skin": 1}


def test_an_optional_block_is_left_out_in_words(make):
    rows = [{"count": "TRTEMFL"}, {"label": "Ended", "count": "trial.ended_treatment"}]
    output = make(rows, {"adae": ADAE.assign(AEACN="")}, optional=True)
    assert list(counts(output)) == ["row1"]
    assert "do not give them: Ended." in notes(output)
    elsewhere = [{"data": "adsl", "count": "SAFFL"}, {"data": "adeg", "summary": "NOTHING"}]
    output = make(elsewhere, {"adae": ADAE, "adeg": ADEG}, optional=True)
    assert [len(one.reasons["used"]) for one in output.usage] == [5, 0]
    with pytest.raises(LeftOut, match="none of its rows"):
        make(rows[1:], {"adae": ADAE}, optional=True)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (
            {"levels": "PARAMCD", "worst": "USUBJID"},
            r"block x: nothing tells the order .* `declared",
        ),
        (
            {"thresholds": "AVAL", "cuts": ">5 mg/dL"},
            r"block x: its cuts are in mg/dL, and AVAL is in ms",
        ),
        ({"thresholds": "AVAL"}, "block x: give it `cuts`"),
        ({"count": "AVAL > 1", "summary": "AVAL"}, "block x: give it one of"),
        ({"count": "AVAL > 1", "cuts": ">1"}, "`cuts` belongs with `thresholds`"),
        ({"summary": "AVL"}, "block x: ADEG has no column AVL; did you mean AVAL"),
        ({"rate": "AVAL > 1", "time": "ADY"}, "block x: a subject has several values of ADY"),
        ({"count": "AVAL > 1", "of": "parent"}, "block x: `of: parent` needs a `count`"),
        ({"count": "AVAL > 1", "cells": "{mean}"}, "block x: it has no statistic mean"),
    ],
)
def test_a_mistake_names_its_block_and_the_remedy(make, block, message):
    with pytest.raises(InputError, match=message):
        make([{"id": "x", **block}], {"adeg": ADEG})


def test_a_look_up_takes_one_of_several_values(figure):
    look = {"data": "adae", "value": "AESEV"}
    columns = {take.upper(): look | {"take": take} for take in ("max", "min", "first", "last")}
    output = figure(
        "listing",
        {"adsl": ADSL, "adae": ADAE},
        {"columns": {"adsl": columns}},
        columns=list(columns),
    )
    assert printed(output)[2:] == [
        ("SEVERE", "MILD", "MILD", "MODERATE"),
        ("MODERATE",) * 4,
        ("",) * 4,
    ]
