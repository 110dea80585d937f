"""What a pack's readers see: short tables, plain sentences, and links to the right place."""

from pathlib import Path

import pandas as pd
import pytest

from pkreport.config.document import DocumentSettings
from pkreport.documents.headlines import DESCRIBERS, described_panel
from pkreport.documents.notes import without_columns
from pkreport.documents.tables import SetTable
from pkreport.documents.typeset import Typesetter
from pkreport.errors import InputError
from pkreport.model.output import Column, Row, Table
from pkreport.plan import open_study
from tests.helpers import notes, table, warnings

DATA = Path(__file__).parents[2] / "data"
ADPP = table("""
    USUBJID,TRTA,DOSEA,AVISIT,PARAMCD,AVALU,AVAL
    a,10 mg,10,Day 1,CMAX,ng/mL,1
    b,10 mg,10,Day 1,CMAX,ng/mL,4
    c,20 mg,20,Day 1,CMAX,ng/mL,3
    a,10 mg,10,Day 7,CMAX,ng/mL,2
    b,10 mg,10,Day 7,CMAX,ng/mL,8
    c,20 mg,20,Day 7,CMAX,ng/mL,9
    a,10 mg,10,Day 7,TMAX,h,2
    b,10 mg,10,Day 7,TMAX,h,6
""")
ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRTSDT,EOSSTT,DTHFL,DCUTDT
    a,Y,Drug,2021-01-01,ONGOING,,2021-03-01
    b,Y,Drug,2021-01-01,DISCONTINUED,Y,2021-03-01
""")


def printed(output):
    return [row.values for row in output.panels[0].blocks[0].rows]


def test_a_brief_table_has_one_cell_for_each_parameter_and_arm(figure):
    output = figure("pk_parameters", {"adpp": ADPP}, brief=True)
    # The logs of 2 and 8 have the variance 0.961, and sqrt(exp(0.961) - 1) is 1.270.
    assert [row[1:] for row in printed(output)[1:]] == [
        ("4.00 (127.0) [2]", "9.00 (NC) [1]"),
        ("4.00 (2.00, 6.00) [2]", ""),
    ]
    said = "Geometric mean Cmax (ng/mL), Day 7: 4.00 (10 mg, n = 2); 9.00 (20 mg, n = 1)."
    assert said in DESCRIBERS[output.kind](output)
    with pytest.raises(InputError, match="Remove it, or `individual`"):
        figure("pk_parameters", {"adpp": ADPP}, brief=True, individual=True)


@pytest.mark.parametrize("limits", [{}, {"CMAX": 100}])
def test_the_prediction_points_to_its_own_day_and_says_if_it_has_no_limit(figure, limits):
    output = figure("pk_escalation", {"adpp": ADPP}, exposure_limits=limits)
    sentence = DESCRIBERS[output.kind](output)
    assert "Day 7" in sentence and described_panel(output) == output.panels[1].key
    assert ("No limit" in sentence) == ("No limit" in notes(output)) == (not limits)


def test_grades_that_nobody_has_can_go_unprinted(figure):
    adae = {"USUBJID": ["a", "b"], "AEDECOD": ["Cough", "Rash"], "AESEV": ["MILD", "SEVERE"]}
    block = {"id": "ae", "levels": "AEDECOD", "worst": "AESEV", "empty_grades": False}
    output = figure("table", {"adae": adae, "adsl": ADSL}, rows=[block])
    labels = ["Any", "MILD", "MODERATE", "SEVERE", "Cough", "MILD", "Rash", "SEVERE"]
    assert [row[0] for row in printed(output)] == labels
    assert "ae | Cough | SEVERE" in set(output.results["category"])


def test_timepoints_stand_within_their_visit(figure):
    adeg = {"AVISIT": ["Day 1", "Day 1", "Day 7", "Day 7"], "ATPT": ["1 h", "2 h"] * 2}
    data = {"adeg": adeg | {"USUBJID": "a", "PARAMCD": "HR", "AVAL": 60}, "adsl": ADSL}
    rows = [{"id": "value", "summary": "AVAL", "stats": ["mean"]}]
    output = figure("table", data, by_visit=True, timepoint="ATPT", rows=rows)
    labels = [row[0] for row in printed(output) if row[0][0] in "D12"]
    assert labels == ["Day 1", "1 h", "2 h", "Day 7", "1 h", "2 h"]


def test_follow_up_to_the_cut_is_doubted_for_those_who_left(figure):
    rows = [{"id": "days", "summary": "trial.follow_up"}]
    assert "holds for 1 subject" in warnings(figure("table", {"adsl": ADSL}, rows=rows))
    dated = ADSL.assign(EOSDT=["", "2021-01-20"])
    assert not warnings(figure("table", {"adsl": dated}, rows=rows))


def test_a_heading_does_not_break_within_a_dose():
    columns = tuple(Column(f"Simulastat {dose} mg QD") for dose in range(5, 130, 12))
    grid = Table(columns, (Row(("1",) * len(columns)),))
    parts = SetTable(grid, Typesetter.of(DocumentSettings()), 400).parts
    lines = [cell.lines for part in parts for cell in part.head[-1].cells]
    assert lines == [("Simulastat", f"{dose}\xa0mg\xa0QD") for dose in range(5, 130, 12)]


def test_a_doubt_can_be_told_without_its_columns():
    text = "They count until the data cut, DCUTDT. EOSSTT says so. BLQ results count as 0 (AVAL)."
    assert without_columns(text, ()) == "They count until the data cut. BLQ results count as 0."


def test_init_simplifies_a_singular_qtc_model_and_says_why():
    study = open_study(DATA / "crossover/adam", pack="report", only=["concentration-qtc"])
    assert study.plan.figure("concentration-qtc").random != "unstructured"
    assert not [one for one in study.output("concentration-qtc").readings if one.doubt]
    (reason,) = (one for one in study.plan.readings if one.topic == "model")
    assert "not sound" in reason.reading and reason.setting.startswith("random: ")


def test_the_next_dose_is_predicted_for_the_drug_and_not_its_metabolite(tmp_path):
    both = pd.concat([ADPP.assign(PPCAT="Drug"), ADPP.assign(PPCAT="M1")])
    both.to_csv(tmp_path / "adpp.csv", index=False)
    output = open_study(tmp_path, pack="escalation").output("pk-escalation")
    assert [panel.title.rpartition(", ")[2] for panel in output.panels] == ["Drug", "Drug"]


def test_an_open_report_keeps_its_analysis_set_and_loses_no_words(tmp_path):
    ADSL.to_csv(tmp_path / "adsl.csv", index=False)
    study = open_study(tmp_path, pack="monitoring", blind=True)
    assert study.output("deaths").subtitle == "Safety Set (N = 2)"
    assert study.output("death-listing").subtitle == "All Subjects (N = 2)"
    assert not [one for one in study.plan.readings if "own words" in one.reading]


def test_events_that_differ_only_in_what_blinding_hides_are_no_copies(figure):
    adae = {"USUBJID": ["a", "a"], "AESEQ": [1, 2], "AEDECOD": "Rash", "ASTDY": 3, "TRTEMFL": "Y"}
    assert "copies" not in warnings(figure("ae_overview", {"adae": adae, "adsl": ADSL}, blind=True))
