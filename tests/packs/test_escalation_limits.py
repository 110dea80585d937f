"""What a dose-escalation committee must be told of, though no summary counts it."""

import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points
from pkreport.plan import open_study
from pkreport.trial.pk_doubts import tells_of
from tests.helpers import notes, warnings
from tests.packs.first_in_human import simulate


def parameters():
    """Subject f eliminates slowly, and so has an AUCinf that is flagged."""
    doses = np.repeat([10.0, 20, 40], 2)
    rows = pd.DataFrame({"USUBJID": list("abcdef"), "DOSEA": doses, "DOSEU": "mg", "PPSUMXF": ""})
    rows["TRTA"] = [f"X {dose:g} mg" for dose in doses]
    return pd.concat(
        [
            rows.assign(PARAMCD="CMAX", AVAL=[1, 2, 2, 4, 4, 8]),
            rows.assign(PARAMCD="AUCLST", AVAL=[9, 10, 19, 20, 39, 150]),
            rows.assign(PARAMCD="AUCIFO", AVAL=[10, 11, 20, 21, 40, 300], PPSUMXF=[""] * 5 + ["Y"]),
        ],
        ignore_index=True,
    )


@pytest.mark.parametrize(("value", "told"), [(300, "300."), (np.nan, "150 by AUClast alone.")])
def test_an_exposure_above_the_limit_is_told_though_it_is_left_out(figure, value, told):
    adpp = parameters()
    adpp.loc[17, "AVAL"] = value
    keys = {"params": ["CMAX"], "exposure_limits": {"AUCIFO": 100}, "next_doses": 50}
    output = figure("pk_escalation", {"adpp": adpp}, **keys)
    (finding,) = output.findings
    assert finding.text == (
        "AUCIFO passed its limit of 100 at 40 mg in 1 subject (f) left out of the summaries, "
        f"reaching {told}"
    )
    assert finding.panel == output.panels[1].key
    marks = output.panels[1].blocks[0].plots[0].marks
    (drawn,) = (mark.data for mark in marks if isinstance(mark, Points) and mark.hollow)
    assert drawn["y"].tolist() == [150 if np.isnan(value) else 300]
    means = output.results.query("param == 'AUCIFO' and group == '40 mg' and stat == 'geomean'")
    assert means["value"].tolist() == pytest.approx([40])


def test_a_mistyped_limit_stops_or_warns_and_never_drops_the_output(figure):
    data, limits = {"adpp": parameters()}, {"AUCINF": 100}
    with pytest.raises(InputError, match="AUCINF is not among the parameters"):
        figure("pk_escalation", data, exposure_limits=limits)
    output = figure("pk_escalation", data, exposure_limits=limits, requires="PK parameters")
    assert "Nothing is held against the limit of AUCINF" in warnings(output)


def test_a_cohort_that_is_dosed_and_has_no_parameters_is_named(figure):
    adpp = parameters()
    adsl = {"USUBJID": list("abcdefg"), "TRT01A": [*adpp["TRTA"][:6], "X 80 mg"]}
    output = figure("pk_escalation", {"adpp": adpp, "adsl": adsl})
    assert "With no PK parameters: X 80 mg (1 subject)." in notes(output)
    assert [one.text for one in output.findings] == [
        "X 80 mg, with 1 subject, is above every dose that has PK parameters."
    ]


def built(folder, frames, name):
    for file, frame in frames.items():
        frame.to_csv(folder / f"{file}.csv", index=False)
    return open_study(folder, only=[name]).output(name)


@pytest.mark.parametrize("name", ["pk-profiles", "pk-table", "pk-parameters"])
def test_a_comment_on_vomiting_draws_a_warning(tmp_path, name):
    frames = simulate()
    sheet = frames["bioanalysis"]
    sheet["Comment"] = "No vomiting"
    sheet.loc[sheet.index[sheet["Subject"] == "3002"][2], "Comment"] = "Vomited 20 min after dose"
    assert "tells of vomiting in 1 profile (FIH-101-3002" in warnings(built(tmp_path, frames, name))


@pytest.mark.parametrize(
    ("trouble", "comment", "told"),
    [
        ("haemolysis", "Grossly hemolyzed", True),
        ("haemolysis", "Sample not haemolysed", False),
        ("haemolysis", "Haemolysis: no", False),
        ("vomiting", "No sample, patient vomited", True),
        ("a missed or partial dose", "Missed the evening dose", True),
        ("a missed or partial dose", "Dose not taken", True),
        ("a missed or partial dose", "Missed sample", False),
        ("a missed or partial dose", "Missed pre-dose sample", False),
        ("a missed or partial dose", "Missed post dose sample", False),
        ("a mislabelled sample", "Tubes possibly swapped", True),
    ],
)
def test_what_a_comment_tells_of(trouble, comment, told):
    assert tells_of(trouble, comment) == told


@pytest.mark.parametrize(("stated", "told"), [(400, True), (200, False)])
@pytest.mark.parametrize("scale", [1, 2])
def test_a_reduced_dose_that_the_samples_do_not_state(figure, stated, told, scale):
    """With `scale`, the samples state the dose of a day."""
    ex = {"USUBJID": list("aab"), "EXTRT": "X", "EXDOSE": [400, 200, 400], "EXDOSFRQ": "QD"}
    ex["EXSTDTC"] = ["2026-01-01T08:00", "2026-01-11T08:00", "2026-01-01T08:00"]
    ex["EXENDTC"] = ["2026-01-10", "2026-01-20", "2026-01-20"]
    pc = pd.DataFrame(
        {"USUBJID": subject, "AVISIT": f"Day {day}", "NRRLT": hour, "AVAL": 9 - hour, "DOSEA": 400}
        | {"PCDTC": f"2026-01-{day:02}T{8 + hour:02}:00", "TRTA": "X", "PARAMCD": "X"}
        for subject in "ab"
        for day in (1, 15)
        for hour in (1, 2, 4)
    )
    pc.loc[3:5, "DOSEA"] = stated
    data = {"adpc": pc.assign(DOSEA=pc["DOSEA"] * scale), "ex": ex}
    output = figure("pk_profile", data, time="NRRLT", interval="AVISIT")
    assert ("another dose for 1 profile (a at Day 15)" in warnings(output)) == told


def test_a_fed_cohort_is_compared_only_with_its_own_dose(tmp_path):
    frames = simulate()
    subjects = frames["dm"]["USUBJID"][frames["dm"]["ACTARM"] == "Simulor 100 mg"].iloc[:2]
    frames["dm"].loc[subjects.index, ["ARM", "ACTARM"]] = "Simulor 100 mg fed"
    output = built(tmp_path, frames, "pk-comparison")
    groups = " ".join(set(output.results["group"]))
    assert "100 mg fed" in groups and "10 mg" not in groups and "300 mg" not in groups


def test_a_result_above_the_range_of_the_assay_may_have_passed_the_limit(figure):
    adpp = parameters().assign(PPSUMRSN="")
    adpp.loc[5, ["PPSUMXF", "PPSUMRSN"]] = "Y", "a result is above the limit of quantification"
    output = figure("pk_escalation", {"adpp": adpp}, params="CMAX", exposure_limits={"CMAX": 90})
    (finding,) = output.findings
    assert finding.text.startswith("A limit of exposure may have been passed in 1 subject (f)")
