"""What the summary page says of the subjects, the design and the leading event."""

import pandas as pd
import pytest

from pkreport.documents.highlights import highlights
from pkreport.plan import open_study
from tests.helpers import stat
from tests.packs.first_in_human import simulate


def summary(folder, pack, only, **frames):
    for name, frame in frames.items():
        pd.DataFrame(frame).to_csv(folder / f"{name}.csv", index=False)
    study = open_study(folder, pack=pack, only=only)
    report = study.report([study.output(name) for name in only])
    return "\n".join(one.text for topic in highlights(report) for one in topic.sentences)


def test_statuses_are_of_the_treated_however_they_are_worded(tmp_path):
    adsl = {
        "USUBJID": list("abcdefg"),
        "ARM": ["Simulor"] * 6 + ["Screen Failure"],
        "SAFFL": list("YYYYYNN"),
        "EOSSTT": ["Study completed", "On study", "Withdrawn", *["DISCONTINUED"] * 4],
    }
    assert (
        "Subjects: 7; screen failures: 1; left before treatment: 1; treated: 5; "
        "completed the study: 1; ongoing: 1; discontinued the study: 3."
    ) in summary(tmp_path, "monitoring", ["disposition"], adsl=adsl)


@pytest.mark.parametrize(
    ("in_turn", "design"), [(True, "4 ascending doses"), (False, "parallel-group study")]
)
def test_cohorts_that_were_dosed_in_turn_are_no_parallel_groups(tmp_path, in_turn, design):
    dm = simulate()["dm"]
    dm = dm if in_turn else dm.assign(RFSTDTC="2025-01-06", RFXSTDTC="2025-01-06")
    assert design in summary(tmp_path, "escalation", ["cohorts"], dm=dm)


@pytest.mark.parametrize(("route", "told"), [("ORAL", True), ("INTRAVENOUS", False)])
def test_vomiting_after_an_oral_dose_needs_attention(tmp_path, route, told):
    frames = simulate()
    dosed = frames["dm"].set_index("USUBJID")["RFXSTDTC"]["FIH-101-4003"]
    sick = {"USUBJID": "FIH-101-4003", "AEDECOD": "Vomiting", "AESTDTC": f"{dosed}T08:40"}
    frames["ae"] = pd.concat([frames["ae"], pd.DataFrame([sick])])
    frames["ex"]["EXROUTE"] = route
    said = summary(tmp_path, "escalation", ["pk-profiles", "ae-overview"], **frames)
    assert ("1 subject (FIH-101-4003) vomited on the day" in said) == told


def test_an_exposure_is_told_with_the_number_of_its_subjects(tmp_path):
    frames = simulate()
    sheet = frames["bioanalysis"]
    sheet.loc[sheet["Subject"] > "4001", "Concentration (ng/mL)"] = "Pending"
    said = summary(tmp_path, "escalation", ["pk-parameters"], **frames)
    assert "(Simulor 100 mg, n = 5)" in said
    assert "(Simulor 300 mg, n = 1)" in said


def test_a_severe_event_needs_attention(tmp_path):
    frames = simulate()
    said = summary(tmp_path, "escalation", ["ae-overview"], dm=frames["dm"], ae=frames["ae"])
    (line,) = (line for line in said.splitlines() if line.startswith("A severe"))
    assert "Simulor 300 mg 1 of 5 (20.0%)" in line


def test_the_leading_term_is_one_that_its_table_prints_and_ties_are_told(tmp_path):
    """Rash differs most, by 4 points, but is under the table's 5%."""
    adsl = {"USUBJID": range(200), "TRT01A": ["Simulor"] * 100 + ["Placebo"] * 100, "SAFFL": "Y"}
    common = [*range(8), *range(100, 106)]
    terms = {"Rash": range(4), "Cough": common, "Nausea": common}
    adae = [
        {"USUBJID": subject, "AEDECOD": term, "TRTEMFL": "Y"}
        for term, subjects in terms.items()
        for subject in subjects
    ]
    said = summary(tmp_path, "monitoring", ["common-events"], adsl=adsl, adae=adae)
    assert "most in excess of control, Cough (tied with 1 other term): Placebo 6 of 100" in said


def test_a_death_before_any_dose_is_told(tmp_path):
    adsl = {"USUBJID": list("abc"), "TRT01A": "Simulor", "SAFFL": list("YYN"), "DTHFL": list("YNY")}
    said = summary(tmp_path, "monitoring", ["deaths", "death-listing"], adsl=adsl)
    assert "Died: Simulor 1 of 2 (50.0%)" in said
    assert "Died, treated or not: 2 subjects." in said


def test_times_that_name_only_planned_arms_are_of_everyone_as_planned(tmp_path):
    planned = {"USUBJID": list("abcd"), "TRTP": ["Simulor", "Placebo"] * 2}
    adsl = {"USUBJID": list("abcd"), "TRT01P": planned["TRTP"], "SAFFL": list("YYYN")}
    adsl["TRT01A"] = ["Simulor", "Placebo", "Simulor", ""]
    adtte = planned | {"PARAMCD": "OS", "AVAL": [5, 6, 7, 8], "AVALU": "days", "CNSR": 0}
    for name, rows in {"adsl": adsl, "adtte": adtte}.items():
        pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
    output = open_study(tmp_path, pack="monitoring", only=["time-to-event"]).output("time-to-event")
    assert stat(output, "n_events") == [2, 2]


def test_a_routine_listing_needs_no_attention(tmp_path):
    adsl = {"USUBJID": list("ab"), "TRT01A": "Simulor", "SAFFL": "Y"}
    adae = {"USUBJID": list("ab"), "AEDECOD": "Cough", "TRTEMFL": "Y", "ASTDY": 2}
    said = summary(tmp_path, "report", ["event-listing"], adsl=adsl, adae=adae)
    assert "by subject: 2 subjects" not in said


def test_each_period_tells_of_its_own_fatal_event(tmp_path):
    adsl = pd.DataFrame({"USUBJID": list("abcd"), "TRT01A": ["Placebo", "Drug"] * 2}).assign(
        SAFFL="Y", TRT02A=["", "Drug", "Drug", "Drug"], TRTSDT="2025-01-01"
    )
    adsl["TR02SDT"] = ["", *["2025-04-01"] * 3]
    adae = {"USUBJID": ["a", "b"], "ASTDT": ["2025-02-01", "2025-06-01"], "AEDECOD": "Sepsis"}
    for name, rows in {"adsl": adsl, "adae": adae | {"AEOUT": "FATAL", "TRTEMFL": "Y"}}.items():
        pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
    study = open_study(tmp_path)
    overviews = [study.output(one.id) for one in study.plan.figures if one.kind == "ae_overview"]
    said = [one.text for topic in highlights(study.report(overviews)) for one in topic.sentences]
    fatal = [text for text in said if "1 subject had 1 fatal" in text]
    assert ["Extension" in text for text in fatal] == [False, True]
