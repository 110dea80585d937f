import pickle

import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Chart, Intervals
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.charts.measure import print_faults
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,TRT01A,SAFFL,SEX,DTHFL
    s-1,Placebo,Y,F,
    s-2,Placebo,Y,M,
    s-3,Drug 5 mg,Y,F,Y
    s-4,Drug 5 mg,Y,F,
    s-5,Drug 5 mg,Y,M,
    s-6,Drug 5 mg,Y,M,Y
    s-7,Drug 10 mg,Y,F,
    s-8,Drug 5 mg,N,F,
""")
ADAE = table("""
    USUBJID,TRTA,TRTEMFL,AEBODSYS,AEDECOD,AESER,AESEV,AEREL,AEOUT
    s-1,Placebo,Y,Skin,Rash,N,MILD,UNLIKELY RELATED,RECOVERED
    s-2,Placebo,,Skin,Rash,Y,SEVERE,PROBABLE,RECOVERED
    s-3,Drug 5 mg,Y,Skin,Rash,N,MILD,POSSIBLE,RECOVERED
    s-3,Drug 5 mg,Y,Skin,Rash,N,SEVERE,Probably related,RECOVERED
    s-3,Drug 5 mg,Y,Heart,Arrest,Y,SEVERE,NOT RELATED,FATAL
    s-4,Drug 5 mg,Y,,,N,MILD,,RECOVERED
    s-4,Drug 5 mg,Y,Skin,Itch,N,MILD,NONE,RECOVERED
    s-8,Drug 5 mg,Y,Skin,Rash,N,MILD,NONE,RECOVERED
""")
DATA = {"adae": ADAE, "adsl": ADSL}
ANY = {"panel": "", "param": ""}


def accounting(output):
    return {
        use.dataset: {why: rows.tolist() for why, rows in use.reasons.items()}
        for use in output.usage
    }


def test_incidence_reproduces_the_published_pilot_table(shared, tmp_path):
    study = tmp_path / "study.yml"
    figures = "figures: [{id: f, kind: ae_incidence, data: adae}]"
    folder = (shared / "data/cdisc-pilot").as_posix()
    study.write_text(f"version: 1\ndata: {folder}\n{figures}", encoding="utf-8")
    output = Study(load_plan(study)).output("f")
    ours = output.results.pivot(index=["panel", "param", "group"], columns="stat", values="value")
    published = pd.read_csv(shared / "data/reference/teae_incidence.csv")
    published = published.fillna({"AEBODSYS": "", "AEDECOD": "", "pct": 0, "events": 0})
    assert len(published) == 333
    ours = ours.loc[pd.MultiIndex.from_frame(published[["AEBODSYS", "AEDECOD", "TRTA"]])]
    for mine, theirs in (("n", "subjects"), ("denominator", "N"), ("n_events", "events")):
        assert ours[mine].tolist() == published[theirs].tolist()
    assert ours["percent"].tolist() == pytest.approx(published["pct"].tolist(), abs=0.0500001)
    assert print_faults(output.panels[0].blocks[0]) == []


def test_subjects_count_once_and_an_arm_without_events_keeps_its_column(figure):
    output = figure("ae_incidence", DATA)
    assert stat(output, "n", "group", **ANY) == ["Placebo", "Drug 5 mg", "Drug 10 mg"]
    assert stat(output, "denominator", **ANY) == [2, 4, 1]
    assert stat(output, "percent", param="Rash") == [50, 25, 0]
    assert stat(output, "n_events", panel="Skin", param="") == [1, 3, 0]
    assert accounting(output)["ADAE"] == {
        "outside the population": [8],
        "not treatment-emergent": [2],
        "used": [1, 3, 4, 5, 6, 7],
    }
    assert "TRTEMFL = Y" in notes(output)
    assert "SAFFL = Y" in notes(output)


def test_the_table_is_by_incidence_with_uncoded_events_last_and_opens_to_records(figure):
    panel = figure("ae_incidence", DATA).panels[0]
    rows = panel.blocks[1].rows
    names = ["Skin", "Rash", "Itch", "Heart", "Arrest", "Uncoded", "Uncoded"]
    assert [row.values[0] for row in rows[1:]] == names
    assert rows[2].values[1:] == ("1 (50.0)", "1", "1 (25.0)", "2", "0", "0")
    assert (rows[2].weight, rows[1].weight) == (50, None)
    assert panel.cells[rows[2].cells[3]].rows.tolist() == [3, 4]


def test_min_percent_hides_terms_but_keeps_their_results(figure):
    output = figure("ae_incidence", DATA, min_percent=50)
    assert [row.values[0] for row in output.panels[0].blocks[1].rows[1:]] == ["Skin", "Rash"]
    assert stat(output, "n", param="Itch") == [0, 1, 0]
    assert "3 terms below 50%" in notes(output)


def test_where_leaves_the_denominators_alone(figure):
    output = figure("ae_incidence", DATA, where='SEX = "F" and AESEV = "SEVERE"')
    assert stat(output, "percent", **ANY) == [0, 25, 0]
    output = figure("ae_incidence", DATA, where='TRTEMFL ne "Y"')
    assert stat(output, "n", **ANY) == [1, 0, 0]


def test_by_splits_the_denominators_only_if_it_describes_subjects(figure):
    output = figure("ae_incidence", DATA, by="SEX")
    assert stat(output, "denominator", category="M", **ANY) == [1, 2]
    assert stat(output, "n", category="M", **ANY) == [0, 0]
    output = figure("ae_overview", DATA, by="AESEV")
    assert stat(output, "percent", panel="SEVERE", category="any") == [0, 25, 0]
    with pytest.raises(InputError, match="by: AESEV"):
        figure("ae_overview", DATA, group="AESEV")


def test_differences_equal_newcombes_published_example(figure):
    adsl = pd.DataFrame({"USUBJID": range(150), "TRT01A": ["Drug"] * 70 + ["Placebo"] * 80})
    adae = adsl.iloc[[*range(56), *range(70, 118)]].assign(AEDECOD="Rash", TRTEMFL="Y")
    output = figure("ae_incidence", {"adae": adae, "adsl": adsl})
    bars = next(m for m in output.panels[0].blocks[0].plots[1].marks if isinstance(m, Intervals))
    assert bars.data[["low", "high"]].values[0] == pytest.approx([5.28, 33.82], abs=0.005)
    assert stat(output, "ci_high", "text", param="Rash") == ["33.8"]
    assert output.points[["param", "group"]].values.tolist() == [["Rash", "Drug"]]
    assert output.points["x"].tolist() == pytest.approx([20])
    output = figure("ae_incidence", {"adae": adae, "adsl": adsl}, reference="Drug")
    assert stat(output, "risk_difference", param="Rash", group="Placebo") == pytest.approx([-20])
    with pytest.raises(InputError, match="Drugs is no group"):
        figure("ae_incidence", {"adae": adae, "adsl": adsl}, reference="Drugs")


CROSSOVER = table("""
    USUBJID,TRT01A,TRT02A,SAFFL
    1,A,B,Y
    2,B,A,Y
    3,A,,Y
    4,A,A,Y
""")


def test_a_crossover_counts_each_treatment_received_and_a_pool_once(figure):
    adae = table("USUBJID,APERIOD,AEDECOD,TRTEMFL\n1,1,Rash,Y\n1,2,Rash,Y\n2,1,Rash,Y")
    output = figure("ae_incidence", {"adae": adae, "adsl": CROSSOVER}, pools={"Both": ["A", "B"]})
    assert stat(output, "denominator", **ANY) == [4, 2, 4]
    assert stat(output, "n", **ANY) == [1, 2, 2]
    assert stat(output, "risk_difference", "group", **ANY) == ["B"]


def test_an_event_in_an_arm_that_its_subject_lacks_is_moved_or_left_out_aloud(figure):
    adae = table("USUBJID,TRTA,AEDECOD,TRTEMFL\n3,B,Rash,Y\n1,C,Rash,Y")
    output = figure("ae_incidence", {"adae": adae, "adsl": CROSSOVER})
    assert stat(output, "percent", **ANY) == [25, 0]
    assert accounting(output)["ADAE"] == {"under no treatment of its subject": [2], "used": [1]}
    assert "1 event in a group that ADSL does not give" in warnings(output)
    assert "even where their TRTA is another" in warnings(output)


def test_a_subject_without_an_arm_is_shown_and_named(figure):
    adsl = ADSL.assign(TRT01A=ADSL["TRT01A"].mask(ADSL["USUBJID"] == "s-7"))
    output = figure("ae_incidence", {"adae": ADAE, "adsl": adsl})
    assert stat(output, "denominator", group="(missing)", **ANY) == [1]
    assert "s-7" in warnings(output)


@pytest.mark.parametrize("kind", ["ae_incidence", "ae_overview"])
def test_no_events_give_zeros_and_a_warning_and_no_adsl_is_an_error(figure, kind):
    with pytest.raises(InputError, match="needs ADSL"):
        figure(kind, {"adae": ADAE})
    output = figure(kind, DATA, where='AESER = "Y" and AESEV = "MILD"')
    assert stat(output, "n")[:3] == [0, 0, 0]
    assert "No records of ADAE were selected" in warnings(output)


def test_the_overview_counts_each_sort_and_names_the_one_it_cannot(figure):
    output = figure("ae_overview", DATA)
    assert stat(output, "n", "category", group="Placebo") == (
        ["any", "serious", "severe", "related", "fatal"]
    )
    assert stat(output, "n", group="Drug 5 mg") == [2, 1, 1, 1, 1]
    assert stat(output, "n_events", group="Drug 5 mg") == [5, 1, 2, 2, 1]
    assert stat(output, "n", group="Placebo") == [1, 0, 0, 0, 0]
    assert "ended treatment (AEACN)" in notes(output)
    assert "not counted: 1 event with no value" in notes(output)
    assert [[row.subject for row in one.evidence.rows] for one in output.findings] == (
        [["s-3"], ["s-3"], ["s-6"]]
    )


def test_the_overview_warns_of_terms_it_cannot_judge_until_rows_settles_them(figure):
    data = {"adae": ADAE.assign(AEREL="MAYBE", AEACN="Drug withdrawn"), "adsl": ADSL}
    assert "where AEREL is MAYBE" in warnings(figure("ae_overview", data))
    rows = {"related": 'AEREL = "MAYBE"', "Skin": 'AEBODSYS = "Skin"'}
    output = figure("ae_overview", data, rows=rows)
    assert warnings(output) == ""
    assert stat(output, "n_events", group="Drug 5 mg") == [5, 1, 2, 5, 1, 5, 3]


@pytest.mark.parametrize("kind", ["ae_incidence", "ae_overview"])
def test_blind_pools_the_arms_and_no_subjects_names_nobody(figure, kind):
    output = figure(kind, DATA, blind=True, group="TRTA", pools={"All": ["Drug 5 mg"]})
    assert set(output.results["stat"]) == {"n", "denominator", "percent", "n_events"}
    assert (stat(output, "n")[0], set(stat(output, "denominator"))) == (3, {7})
    assert b"Drug" not in pickle.dumps(output)
    charts = [block for block in output.panels[0].blocks if isinstance(block, Chart)]
    assert not any(map(print_faults, charts))
    assert b"s-1" not in pickle.dumps(figure(kind, DATA, subjects=False))


@pytest.mark.parametrize(
    ("column", "value", "row", "subjects", "warned"),
    [
        ("AEOUT", "DEATH RELATED TO ADVERSE EVENT", "fatal", 1, False),
        ("AEOUT", "NOT RECOVERED/NOT RESOLVED", "fatal", 0, False),
        ("AEOUT", "5", "fatal", 0, True),
        ("AEREL", "NOT EXCLUDED", "related", 0, True),
        ("AEREL", "NOT ASSESSED", "related", 0, True),
        ("AEREL", "Definitely not related", "related", 0, False),
    ],
)
def test_an_unknown_word_is_never_a_silent_no(figure, column, value, row, subjects, warned):
    output = figure("ae_overview", {"adae": ADAE[:1].assign(**{column: value}), "adsl": ADSL})
    assert stat(output, "n", category=row, group="Placebo") == [subjects]
    assert (f"where {column} is {value}" in warnings(output)) == warned


def test_the_names_of_rows_and_pools_lose_their_identifiers_without_subjects(figure):
    rows = {f"Without {subject}": f'USUBJID ne "{subject}"' for subject in ("s-1", "s-3")}
    pools = {"Like s-3": ["Placebo", "Drug 5 mg"]}
    output = figure("ae_overview", DATA, subjects=False, rows=rows, pools=pools)
    assert b"s-3" not in pickle.dumps(output)
    assert stat(output, "n", group="Placebo")[-2:] == [0, 1]
