import pickle

import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points
from pkreport.plan import load_plan
from pkreport.study import Study
from pkreport.trial.liver import find_liver_tests
from tests.charts.measure import print_faults
from tests.helpers import marks, notes, reasons, stat, table, warnings

ADLB = table("""
    USUBJID,TRTA,PARAMCD,AVISIT,ADY,ABLFL,AVAL,ANRHI
    s-1,Drug,ALT,Baseline,1,Y,9,0.8
    s-1,Drug,ALT,Week 2,15,,2.4,0.8
    s-1,Drug,ALT,Week 4,29,,4,2
    s-1,Drug,BILI,Unscheduled,20,,42,21
    s-1,Drug,ALKPH,Week 2,15,,150,100
    s-2,Placebo,ALT,Week 2,15,,40,40
    s-2,Placebo,AST,Week 2,15,,160,40
    s-2,Placebo,BILI,Week 2,15,,10,20
    s-3,Drug,ALT,Week 2,15,,400,40
    s-3,Drug,BILI,Week 2,15,,10,
    s-3,Drug,K,Week 2,15,,4,5
""")


def test_peaks_are_after_baseline_by_own_limits_and_a_value_on_a_line_is_past_it(figure):
    output = figure("edish", {"adlb": ADLB})
    assert output.points[["subject", "group", "x", "y"]].values.tolist() == [
        ["s-2", "Placebo", 4, 0.5],
        ["s-1", "Drug", 3, 2],
    ]
    assert stat(output, "n", category="upper right") == [0, 1]
    assert stat(output, "n", category="lower right") == [1, 0]
    assert reasons(output) == {
        "another parameter": [11],
        "not after baseline": [1],
        "no upper limit of normal": [10],
        "no later value of the other test": [9],
        "used": [2, 3, 4, 5, 6, 7, 8],
    }
    assert "1 subject lacking bilirubin" in notes(output)
    tooltip = marks(output, Points)[1].data["text"].iloc[1]
    assert "Days between the peaks: 5\nAlkaline phosphatase: 1.50" in tooltip
    assert print_faults(output.panels[0].blocks[0]) == []


def test_the_upper_right_and_a_high_value_that_cannot_be_drawn_are_findings(figure):
    findings = figure("edish", {"adlb": ADLB}).findings
    assert [[row.subject for row in one.evidence.rows] for one in findings] == [["s-3"], ["s-1"]]


def test_params_names_the_aminotransferases(figure):
    assert figure("edish", {"adlb": ADLB}, params="ALT").points["x"].tolist() == [1, 3]


def test_a_code_that_is_not_recognised_can_be_given(figure):
    data = {"adlb": ADLB.replace({"BILI": "L07"})}
    with pytest.raises(InputError, match="found no total bilirubin"):
        figure("edish", data)
    assert figure("edish", data, bilirubin="L07").points["y"].tolist() == [0.5, 2]


def test_tests_are_known_by_name_but_not_their_fractions_or_derivatives():
    names = {
        "_L1": "Alanine Aminotransferase (U/L) change from previous visit",
        "L1": "Alanine Aminotransferase (U/L)",
        "L2": "Bilirubin, Direct",
        "L3": "Total Bilirubin",
        "SGOT": "",
    }
    assert find_liver_tests(names) == {"ALT": "L1", "AST": "SGOT", "bilirubin": "L3"}


def test_a_bound_that_leaves_the_quadrant_open_draws_a_warning(figure):
    rows = ADLB.assign(AVALC=[""] * 2 + [">2"] + [""] * 8, AVAL=ADLB["AVAL"].drop(2))
    assert "above its measuring range" in warnings(figure("edish", {"adlb": rows}))


def test_an_empty_selection_says_so(figure):
    for where in ("ADY > 99", "ADY < 2"):
        assert "No records were selected" in warnings(figure("edish", {"adlb": ADLB}, where=where))


@pytest.mark.parametrize("kind", ["edish", "shift"])
def test_blind_hides_the_arms_and_no_subjects_the_subjects(figure, kind):
    assert b"Drug" not in pickle.dumps(figure(kind, {"adlb": ADLB}, blind=True))
    output = figure(kind, {"adlb": ADLB}, subjects=False)
    assert b"s-1" not in pickle.dumps(output)
    assert sum(stat(output, "n")) >= 2


@pytest.mark.parametrize(
    ("file", "limit"), [("cdisc-pilot/adlbc", "A1HI"), ("pharmaverse/adlb", "ANRHI")]
)
def test_the_public_studies_give_the_peaks_of_a_plain_calculation(shared, tmp_path, file, limit):
    path, study = shared / f"data/{file}.parquet", tmp_path / "study.yml"
    figures = "figures: [{id: f, kind: edish, data: adlb}]"
    study.write_text(f"version: 1\ndata:\n  adlb: {path.as_posix()}\n{figures}", encoding="utf-8")
    points = Study(load_plan(study)).output("f").points.set_index("subject")
    rows = pd.read_parquet(path)
    if "LBSTRESC" in rows:  # A result such as <3.42 stands at its bound.
        bounds = rows["LBSTRESC"].str.extract(r"^<([\d.]+)$")[0].astype(float)
        rows["AVAL"] = rows["AVAL"].fillna(bounds)
    rows = rows[(rows["ADY"] > 0) & rows["PARAMCD"].isin(["ALT", "AST", "BILI"])]
    peaks = (rows["AVAL"] / rows[limit]).groupby([rows["USUBJID"], rows["PARAMCD"] == "BILI"]).max()
    peaks = peaks.unstack().dropna()
    assert points["x"].to_dict() == pytest.approx(peaks[False].to_dict())
    assert points["y"].to_dict() == pytest.approx(peaks[True].to_dict())


@pytest.mark.parametrize(
    ("column", "usual", "other"), [("LBSPEC", "SERUM", "URINE"), ("LBCAT", "CHEM", "Urinalysis")]
)
def test_bilirubin_in_urine_is_no_peak(figure, column, usual, other):
    urine = ADLB.iloc[[7]].assign(AVAL=5, ANRHI=1, **{column: other})
    output = figure("edish", {"adlb": pd.concat([ADLB.assign(**{column: usual}), urine])})
    assert output.points["y"].tolist() == [0.5, 2]
    assert reasons(output)["not a blood sample"] == [12]
