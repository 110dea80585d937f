import pandas as pd
import pytest

from pkreport.cli import main
from tests.helpers import table

ADLB = table("""
    USUBJID,TRTA,PARAMCD,AVISIT,AVISITN,AVAL
    a,A,ALT,Week 2,2,10
    b,A,ALT,Week 2,2,21
    c,B,ALT,Week 2,2,7
    a,A,ALT,Week 4,4,30
""")
WIDE = table("""
    PARAMCD,TRTA,AVISIT,_TYPE_,AVAL_N,AVAL_Mean,AVAL_StdDev
    ALT,A,WEEK 2,7,2,15.5,7.778
    ALT,B,WEEK 2,7,1,7,
    ALT,A,WEEK 4,7,1,30,
""")


@pytest.fixture
def build(write_study, tmp_path):
    def run(name, adlb=ADLB):
        path = write_study("figures: [{id: f, kind: box_by_visit, data: adlb}]", adlb=adlb)
        assert (
            main(["build", str(path), "--to", "data", "--no-cache", "--out", str(tmp_path / name)])
            == 0
        )
        return tmp_path / name

    return run


@pytest.fixture
def compare(capsys):
    def run(*arguments):
        capsys.readouterr()
        return main(["compare", *map(str, arguments)]), capsys.readouterr().err

    return run


def test_two_builds(build, compare):
    a = build("a")
    assert compare(a, build("same", ADLB[::-1]))[0] == 0
    assert compare(a, a / "results/results.csv")[0] == 0
    status, said = compare(
        a, build("b", ADLB.replace({"AVAL": {7: 8}, "AVISIT": {"Week 4": "Week 6"}}))
    )
    assert status == 1
    assert "differing: figure f, param ALT, group B, visit Week 2, stat mean: A 7, B 8" in said
    assert "missing from B: figure f, param ALT, group A, visit Week 4, stat n: A 1, B none" in said
    assert "extra in B: figure f, param ALT, group A, visit Week 6, stat n:" in said


def test_a_wide_table_within_a_tolerance_on_either_side(build, compare, tmp_path):
    a, qc = build("a"), tmp_path / "qc.xlsx"
    WIDE.to_excel(qc, index=False)
    assert compare(a, qc)[0] == 1
    assert compare(qc, a, "--tolerance", "0.0005")[0] == 0
    assert compare(a, qc, "--tolerance", "0.0001", "--relative")[0] == 0
    WIDE[:2].to_excel(qc, index=False)
    status, said = compare(a, qc, "--tolerance", "0.0005")
    assert (status, "0 differing, 2 missing from B, 0 extra in B" in said) == (1, True)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (WIDE.assign(TRTA="Z", AVISIT=list("xyz")), "Nothing was compared"),
        (WIDE[:0], "Nothing was compared"),
        (WIDE.drop(columns="TRTA"), "Give the other table the column group"),
        (WIDE[["PARAMCD", "TRTA"]], "holds no statistics"),
    ],
)
def test_what_cannot_be_compared_fails(build, compare, tmp_path, rows, cause):
    rows.to_csv(tmp_path / "qc.csv", index=False)
    status, said = compare(build("a"), tmp_path / "qc.csv")
    assert (status, cause in said) == (2, True), said


def test_the_pilot_against_the_results_of_r(shared, compare, tmp_path):
    out, qc = tmp_path / "out", tmp_path / "qc.csv"
    assert (
        main(
            [
                "build",
                str(shared / "peer/study.yml"),
                "--only",
                "w2",
                "--to",
                "data",
                "--no-cache",
                "--out",
                str(out),
            ]
        )
        == 0
    )
    expected = pd.read_csv(shared / "peer/expected/w2.csv")
    expected = expected[expected["stat"] != "n_fence_ties"]
    expected.to_csv(qc, index=False)
    assert compare(out, qc)[0] == 0
    expected.loc[
        expected.query(
            "param == 'PULSE' and visit == 8 and arm == 'Placebo' and stat == 'sd'"
        ).index,
        "value",
    ] += 0.001
    expected.to_csv(qc, index=False)
    status, said = compare(out, qc)
    assert (status, "param PULSE, group Placebo, visit Week 8, stat sd" in said) == (1, True)
    assert "1 differing, 0 missing from B, 0 extra in B" in said
