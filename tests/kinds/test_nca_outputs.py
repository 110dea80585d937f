"""The figures that rest on derived parameters, and what builds do with a derived dataset."""

import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError, LeftOut
from pkreport.model.plot import Points, Ribbon
from pkreport.plan import load_plan
from pkreport.study import Study

TIMES = np.array([1.0, 2, 4, 8, 12, 24])
NCA = {"kind": "nca", "data": "adpc", "route": "bolus", "steady_state": False}


def concentrations(subjects=7):
    """Two days each. The last subject's half-life is too long to be measured in a day."""
    return pd.concat(
        pd.DataFrame({"USUBJID": f"S{number}", "ATPTREF": day, "ARRLT": TIMES}).assign(
            AVAL=100 * 0.5 ** (TIMES / (40 if number == subjects - 1 else 4))
        )
        for number in range(subjects)
        for day in ("Day 1", "Day 8")
    )


@pytest.fixture
def study(write_study):
    def make(kind, derive=None, switches=None, **options):
        keys = {"derive": {"adpp": NCA | (derive or {})}}
        keys["figures"] = [{"id": "f", "kind": kind, "data": "adpp", **options}]
        return Study(load_plan(write_study(keys, adpc=concentrations()), **(switches or {})))

    return make


def test_the_review_has_twelve_to_a_page_and_flagged_profiles_first(study):
    pages = study("nca_review").output("f").panels
    assert [len(page.blocks[0].plots) for page in pages] == [12, 2]
    first, _, third = pages[0].blocks[0].plots[:3]
    assert (first.title, third.title) == ("S6, Day 1", "S0, Day 1")
    (tail,) = (mark.data for mark in third.marks if isinstance(mark, Ribbon))
    assert tail.iloc[0][["x", "high"]].tolist() == pytest.approx([24, 100 / 64])


def test_the_reviews_condition_chooses_just_its_profile(study):
    slopes = study("nca_review").output("f").panels[0].details[0]
    name, *_, where = slopes.rows[3].values
    assert (name, where) == ("S0, Day 8", 'USUBJID = "S0" and ATPTREF = "Day 8"')
    choice = {"slopes": [{"where": where, "from": 4, "exclude": 12, "reason": "haemolysed"}]}
    (page,) = study("nca_review", choice, flagged_only=True).output("f").panels
    plot = page.blocks[0].plots[-1]
    (fitted,) = (mark.data for mark in plot.marks if isinstance(mark, Points) and not mark.hollow)
    assert (len(page.blocks[0].plots), fitted["x"].tolist()) == (3, [4, 8, 24])
    assert "Slope chosen by hand (haemolysed): S0, Day 8." in page.footnotes


def test_a_flagged_value_stays_out_of_the_summary_and_in_the_dataset(study):
    built = study("pk_parameters", params=["AUCIFO", "CMAX"], where='AVISIT = "Day 1"')
    output = built.output("f")
    assert output.results.query("stat == 'n'")["value"].tolist() == [6, 7]
    (adpp,) = built.report([output]).derived
    assert adpp.rows.query("PARAMCD == 'AUCIFO'")["AVAL"].count() == 14
    assert "ADPC" in output.sources


def test_a_change_of_rule_changes_the_key_of_the_cache(study):
    first, second = (study("pk_parameters", {"auc": auc}).plan for auc in ("linear", "linear_log"))
    assert first.settings_of("f") != second.settings_of("f")


def test_guarded_builds_write_no_derived_dataset(study):
    anonymous = study("pk_parameters", switches={"subjects": False}, params="CMAX")
    assert anonymous.report([anonymous.output("f")]).derived == ()
    blinded = study("listing", switches={"blind": True})
    with pytest.raises(LeftOut):
        blinded.output("f")
    assert blinded.report([]).derived == ()


def test_a_dataset_cannot_be_derived_from_itself(study):
    with pytest.raises(InputError, match=r"derive\.adpp\.data: ADPP is defined through itself"):
        study("pk_parameters", {"data": "adpp"}).output("f")


def test_the_next_dose_is_predicted_and_held_against_the_limit(figure):
    doses = np.repeat([10.0, 20, 40], 2)
    adpp = {"USUBJID": list("abcdef"), "PARAMCD": "CMAX", "DOSEA": doses, "DOSEU": "mg"}
    adpp |= {"AVAL": doses**2 * np.tile([0.9, 1 / 0.9], 3), "TRTA": doses.astype(str)}
    output = figure("pk_escalation", {"adpp": adpp}, next_doses=80, exposure_limits={"CMAX": 6400})
    found = output.results.set_index(["group", "category", "stat"])["value"].sort_index()
    assert found["80 mg", "power"][["geomean", "percent_above"]].tolist() == pytest.approx(
        [6400, 50]
    )
    assert found["80 mg", "proportional", "geomean"] == pytest.approx(3200)
    assert found["40 mg", "observed", "percent_of_limit"] == pytest.approx(25 / 0.9)
    (finding,) = output.findings
    assert finding.text.startswith(
        "CMAX may pass its limit of 6400 at 80 mg: in proportion to dose, the prediction"
    )


def test_recovery_in_urine_is_cumulative(figure):
    rows = {"USUBJID": list("aabb"), "PCSPEC": "URINE", "ATPT": ["0-4 h", "4-12 h"] * 2}
    rows |= {"AVAL": [10, 5, 20, 5], "AVALU": "mg/L", "VOLUME": 0.2, "VOLUMEU": "L"}
    derive = {"adpp": {"kind": "nca", "data": "adpc", "dose": 10, "units": {"dose": "mg"}}}
    output = figure("urine_recovery", {"adpc": rows}, {"derive": derive}, data="adpp")
    means = output.results.query("stat == 'mean'")
    assert dict(zip(means["timepoint"], means["value"], strict=True)) == {"4": 30, "12": 40}


@pytest.mark.parametrize(
    "layout", [{}, {"individual": True}, {"stats": ["n", "mean"]}, {"cells": ["{mean} [{n}]"]}]
)
def test_sparse_parameters_are_estimates_with_their_animals_and_bailers_error(write_study, layout):
    adpc = {"USUBJID": list("ABCD"), "TRTA": "Drug", "NRRLT": [1, 1, 3, 3], "AVAL": [9, 11, 3, 7]}
    keys = {"derive": {"adpp": {"kind": "nca", "data": "adpc", "sparse": True}}}
    keys["figures"] = [
        {"id": "f", "kind": "pk_parameters", "data": "adpp", "params": ["CMAX", "AUCLST"], **layout}
    ]
    output = Study(load_plan(write_study(keys, adpc=adpc))).output("f")
    assert ("one estimate for each arm" in str(output.findings)) == bool(layout)
    # The means, 10 and 5, have weights of 1.5 and 1, and variances of 1 and 4.
    printed = [row.values[2:] for row in output.panels[0].blocks[0].rows]
    assert printed == [("4", "10.0", ""), ("4", "20.0", "2.50")]
    assert output.subtitle == "Subjects with data (N = 4)"
