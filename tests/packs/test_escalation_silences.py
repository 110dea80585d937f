"""Slips in a first-in-human study's data that would understate exposure or harm in silence."""

import numpy as np
import pandas as pd
import pytest

from pkreport.documents.highlights import ATTENTION, highlights
from pkreport.plan import open_study
from tests.helpers import notes, warnings
from tests.packs.first_in_human import simulate
from tests.packs.test_escalation_limits import built, parameters

PROFILE = {0.5: 40, 1: 70, 2: 80, 3: 60, 4: 40, 6: 30, 8: 20, 12: 10, 24: 2}
NCA = {"derive": {"adpp": {"kind": "nca", "data": "adpc"}}}


def samples():
    doses = dict(zip("abcdefpq", [10, 10, 10, 20, 20, 20, 0, 0], strict=True))
    return pd.DataFrame(
        {"USUBJID": subject, "TRTA": f"X {dose} mg" if dose else "Placebo", "DOSEA": dose}
        | {"DOSEU": "mg", "PARAMCD": "X", "AVALU": "ng/mL", "NFRLT": time, "AFRLT": time}
        | {"AVAL": value * dose / 10}
        for subject, dose in doses.items()
        for time, value in PROFILE.items()
    )


def escalation(figure, adpc, study=None, **keys):
    keys |= {"data": "adpp", "where": 'TRTA ne "Placebo"'}
    return figure("pk_escalation", {"adpc": adpc}, NCA | (study or {}), **keys)


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize(
    ("times", "warned"),
    [([1, 2, 3], True), ([2], True), ([6, 8, 12], True), ([3], False), ([6, 8], False)],
)
def test_a_gap_in_a_profile(figure, times, warned, recorded):
    adpc = samples()
    gap = (adpc["USUBJID"] == "f") & adpc["NFRLT"].isin(times)
    adpc = adpc.assign(AVAL=adpc["AVAL"].mask(gap)) if recorded else adpc[~gap]
    assert ("in a row, in 1 profile (f)" in warnings(escalation(figure, adpc))) == warned


@pytest.mark.parametrize("kind", ["pk_profile", "pk_table", "pk_escalation"])
def test_a_subject_exchanged_with_placebo(figure, kind):
    adpc = samples()
    adpc["AVAL"] = np.roll(adpc["AVAL"], 9, axis=0).astype(float)  # p has f's, and a has q's.
    data = "adpp" if kind == "pk_escalation" else "adpc"
    said = warnings(figure(kind, {"adpc": adpc}, NCA, data=data, where='TRTA ne "Placebo"'))
    assert "It was quantified in 1 subject (p)" in said
    assert "Every result is BLQ in 1 subject (a)" in said


def test_what_everyone_on_placebo_has_is_no_drug(figure):
    adpc = samples()
    assert "placebo" not in warnings(escalation(figure, adpc.assign(AVAL=adpc["AVAL"] + 1)))


def test_supplied_parameters_on_placebo(figure):
    adpp = parameters()
    adpp.loc[adpp["USUBJID"] == "a", ["TRTA", "DOSEA"]] = "Placebo", 0
    output = figure("pk_parameters", {"adpp": adpp}, where='TRTA ne "Placebo"')
    assert "It was quantified in 1 subject (a)" in warnings(output)


def test_a_cohort_in_another_unit(figure):
    adpc = samples()
    adpc.loc[adpc["DOSEA"] == 20, "AVAL"] /= 1000
    assert "100-fold from X 10 mg to X 20 mg" in warnings(escalation(figure, adpc))


def test_the_reason_for_an_exclusion_reaches_the_prediction(figure):
    rule = {"data": "adpc", "where": 'USUBJID = "f"', "reason": "vomited"}
    said = notes(escalation(figure, samples(), {"exclude": [rule]}, params="CMAX"))
    assert "Not used: 1 record, excluded (vomited)." in said
    assert "Subjects excluded (vomited): f." in said


@pytest.mark.parametrize("kind", ["pk_escalation", "pk_parameters"])
def test_a_panel_counts_only_its_own_exclusions(figure, kind):
    output = figure(kind, {"adpp": parameters()}, dose="DOSEA")
    told = {one.label: "Not used" in " ".join(one.footnotes) for one in output.panels}
    assert [told[name] for name in told if name.startswith("CMAX")] == [False]
    assert [told[name] for name in told if name.startswith("AUCIFO")] == [True]


def test_a_sentinel_is_scaled_and_the_method_is_named(figure):
    adpp = parameters().query("PARAMCD == 'CMAX' and USUBJID != 'e'")
    output = figure("pk_escalation", {"adpp": adpp}, next_doses=80, exposure_limits={"CMAX": 15.9})
    scaled = output.results.query("category == 'proportional' and stat == 'geomean'")
    assert scaled["value"].tolist() == [16]
    (finding,) = output.findings
    assert "at 80 mg: by the power model, the geometric mean reaches" in finding.text


def test_one_stranger_in_the_sheet_leaves_the_others_their_arms(tmp_path):
    frames = simulate()
    sheet = frames["bioanalysis"]
    sheet.loc[sheet["Subject"] == "3002", "Subject"] = "3020"
    groups = set(built(tmp_path, frames, "pk-profiles").results["group"])
    assert len(groups & set(frames["dm"]["ARM"])) == 4


def test_a_related_event_that_is_dated_before_the_dose(figure):
    dm = {"USUBJID": list("ab"), "ARM": "X", "RFXSTDTC": "2026-01-05", "RFXENDTC": "2026-01-09"}
    ae = {"USUBJID": list("abb"), "AEDECOD": "Rash", "AEREL": ["RELATED", "NOT RELATED", "RELATED"]}
    ae["AESTDTC"] = ["2025-01-06", "2026-01-02", "2026-01-06"]
    output = figure("swimmer", {"dm": dm, "ae": ae}, data="ae")
    assert "1 event judged related to treatment, in 1 subject (a)" in warnings(output)


@pytest.mark.parametrize(("value", "warned"), [(250, True), (45, False)])
def test_a_high_result_with_no_range(figure, value, warned):
    adlb = {"USUBJID": list("aabb"), "TRTA": "X", "PARAMCD": "ALT", "ADY": [-1, 5] * 2}
    adlb |= {"ABLFL": ["Y", ""] * 2, "AVAL": [20, 22, 21, value], "ANRHI": [40, 40, 40, None]}
    said = warnings(figure("lab_overview", {"adlb": adlb}))
    assert ("ALT lay far outside the other records' ranges in 1 subject (b)" in said) == warned


def test_a_passed_limit_outranks_serious_events_and_predictions(tmp_path):
    adsl = {"USUBJID": list("abcdef"), "TRT01A": parameters()["TRTA"][:6], "SAFFL": "Y"}
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "TRTEMFL": "Y", "AESER": "Y"}
    for name, rows in {"adsl": adsl, "adae": adae, "adpp": parameters()}.items():
        pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "study.yml").write_text(
        "version: 1\ndata: .\nfigures:\n- {id: events, kind: ae_overview, data: adae}\n"
        "- {id: next, kind: pk_escalation, data: adpp, exposure_limits: {CMAX: 5}}\n"
    )
    study = open_study(tmp_path / "study.yml")
    topics = highlights(study.report([study.output("events"), study.output("next")]))
    passed, serious, predicted, *_ = next(t.sentences for t in topics if t.heading == ATTENTION)
    assert passed.urgent
    assert "passed its limit" in passed.text
    assert "serious" in serious.text
    assert "is predicted to" in predicted.text
