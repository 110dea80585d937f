"""The standard outputs. `init`'s tests build most of them; these hold their clinical traps."""

import pytest
import yaml

from pkreport.cli import main
from pkreport.config.library import standard_names
from pkreport.errors import InputError, LeftOut
from pkreport.plan import load_plan
from pkreport.study import Study
from scripts.manual.examples import DOCS
from tests.helpers import stat, table

ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRTSDT,TRTEDT
    a,Y,Drug,2021-03-01,2021-03-30
    b,Y,Drug,2021-03-01,2021-03-31
    c,Y,Drug,2021-03-01,
""")


@pytest.fixture
def standard(write_study):
    def make(name, blind=False, keys=None, **datasets):
        path = write_study({"figures": [{"standard": name, **(keys or {})}]}, adsl=ADSL, **datasets)
        return Study(load_plan(path, blind=blind)).output(name)

    return make


def counts(output, name="n"):
    return {
        key: n
        for key, n in zip(stat(output, name, "category"), stat(output, name), strict=True)
        if n
    }


def test_the_gallery_has_every_one_and_they_are_all_valid():
    plan = load_plan(DOCS / "gallery/standard.yml")
    assert sorted(figure.standard for figure in plan.figures) == standard_names()
    page = (DOCS / "standard-outputs.md").read_text("utf-8")
    assert [name for name in standard_names() if f"standard/{name}.png" not in page] == []


def test_one_that_is_printed_can_be_pasted(capsys, write_study, standard):
    assert main(["standard", "duration"]) == 0
    pasted = Study(load_plan(write_study(yaml.safe_load(capsys.readouterr().out), adsl=ADSL)))
    output = pasted.output("duration")
    assert output.results.equals(standard("duration").results)
    # 30 days are less than a month of 30.4375, and a subject with no last dose has no duration.
    expected = {"days": 2, "exposure": 2, "months | <1 month": 1, "months | >=1 month": 1}
    assert counts(output) == expected | {"unknown": 1}


def test_keys_are_overridden_and_blocks_merge_by_id(standard):
    rows = [
        {"id": "months", "cuts": ">=31"},
        {"id": "days", "skip": True},
        {"id": "new", "count": "SAFFL"},
    ]
    output = standard("duration", keys={"rows": rows, "title": "Mine"})
    assert list(counts(output)) == ["exposure", "months | >=31", "unknown", "new"]
    assert output.panels[0].title == "Mine"


def test_a_wrong_name_and_missing_data_are_told(standard):
    with pytest.raises(InputError, match="no standard output livr; did you mean liver"):
        standard("livr")
    with pytest.raises(LeftOut, match="It needs ADSL with EOTSTT"):
        standard("disposition")


def test_a_medication_that_began_earlier_and_went_on_is_concomitant(standard):
    adcm = table("""
        USUBJID,CMDECOD,CMSTDTC,CMENDTC
        a,Went on,2020,
        a,Went on,2020,
        a,Ended before,2020,2021-02
        a,May have overlapped,2020,2021-03
        a,Began after,2021-04-01,
    """)
    found = [key.rpartition(" | ")[2] for key in counts(standard("medications", adcm=adcm))]
    assert found[1:] == ["May have overlapped", "Went on", "subsequent"]
    with pytest.raises(LeftOut, match="blinding hides"):
        standard("medications", blind=True, adcm=adcm)


def test_hys_screen_needs_the_two_within_thirty_days(standard):
    adlb = table("""
        USUBJID,PARAMCD,ADY,AVAL,ANRHI
        a,ALT,10,120,40
        a,BILI,40,2.4,1.2
        b,ALT,10,400,40
        b,BILI,41,5,1.2
    """)
    output = standard("liver", blind=True, adlb=adlb)
    assert (counts(output)["hy"], counts(output)["alt | >3"]) == (1, 1)
    assert output.panels[0].blocks[0].rows[0].values[0] == "Alanine aminotransferase"


@pytest.mark.parametrize(
    "grades", [[0, -2, 1, "", 1], [0, 2, 1, "", 1]], ids=["signed", "unsigned"]
)
def test_grades_are_told_apart_by_direction(standard, grades):
    adlb = table("""
        USUBJID,PARAMCD,ADY,ABLFL,AVAL,ANRLO,ANRHI
        a,K,1,Y,4,3,5
        a,K,8,,2,3,5
        a,K,15,,6,3,5
        b,K,8,,4,3,5
        c,K,8,,6,3,5
    """).assign(ATOXGR=list(map(str, grades)))
    assert counts(standard("worst-grade", adlb=adlb)) == {
        **{"low": 2, "low | 0": 1, "low | 2": 1},
        **{"high": 2, "high | 1": 2},
    }
    shifts = counts(standard("grade-shift", adlb=adlb))
    assert [shifts[key] for key in ("low | 0 | 2", "high | 0 | 1", "high | (missing) | 1")] == [
        1
    ] * 3


def test_a_parameter_has_the_same_decimals_at_every_visit(standard):
    adlb = table("""
        USUBJID,PARAMCD,AVISIT,ABLFL,AVAL
        a,NEUT,Baseline,Y,3.02
        b,NEUT,Baseline,Y,5.12
        a,NEUT,Week 1,,4.11
        b,NEUT,Week 1,,4.33
    """)
    rows = standard("by-visit", adlb=adlb).results.query("stat == 'mean' and category == 'value'")
    assert list(rows["text"]) == ["4.07", "4.22"]


def test_values_by_visit_take_no_copy_and_keep_positions_apart(standard):
    advs = table("""
        USUBJID,PARAMCD,AVISIT,ATPT,DTYPE,ABLFL,ANL01FL,AVAL
        a,SYSBP,Baseline,Lying,,Y,Y,120
        a,SYSBP,Baseline,Standing,,Y,Y,110
        a,SYSBP,Week 1,Lying,,,Y,130
        a,SYSBP,Week 1,Lying,,,,190
        a,SYSBP,Week 1,Standing,LOCF,,Y,110
    """)
    output = standard("by-visit", keys={"data": "advs"}, advs=advs)
    rows = output.results.query("stat == 'mean' and group == 'Drug'")
    assert rows[["timepoint", "visit", "category", "value"]].values.tolist() == [
        ["Lying", "Baseline", "value", 120],
        ["Standing", "Baseline", "value", 110],
        ["Lying", "Week 1", "value", 130],
        ["Lying", "Week 1", "change", 10],
    ]
