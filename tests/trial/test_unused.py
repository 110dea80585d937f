"""A column that nothing used is a doubt where it could change a number, and only there."""

import re

import pandas as pd
import pytest
import yaml

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import stat

SAMPLES = pd.DataFrame(
    {"USUBJID": list("abcd"), "TRTA": "Drug", "PARAMCD": "D", "NFRLT": 1, "AVAL": [1, 2, 3, 94]}
)
LAST = ["", "", "", "Y"]


def unused(output):
    return {one.unused: one for one in output.readings if one.unused and one.doubt}


def test_a_column_of_each_family_is_doubted_and_others_are_not(figure):
    doubted = {
        "NCAXFL": LAST,
        "PKSUMXRS": ["", "", "", "Vomited"],
        "ANL02FL": ["Y", "Y", "Y", ""],
        "AVALIMP": LAST,
        "CONCU": ["ng/mL", "ng/mL", "ng/mL", "pg/mL"],
        "AVAL2": [1, 2, 3, 4],
        "STAGE": list("1122"),
        "FASTED": list("YYNN"),
    }
    harmless = {
        "EXCLFL": "N",
        "PKRFL": "Y",
        "ANL03FL": LAST,
        "UNIT": ["ng/mL", "ng/ml", "NG/ML", ""],
        "AVAL3": SAMPLES["AVAL"],
        "EPOCH": ["TREATMENT", "FOLLOW-UP", "TREATMENT", "SCREENING"],
        "SITEID": list("1122"),
    }
    output = figure("pk_table", {"adpc": SAMPLES.assign(**doubted, **harmless)})
    assert unused(output).keys() == doubted.keys()


def test_placebo_is_pooled_over_stages_without_a_doubt(figure):
    rows = SAMPLES.assign(TRTA=["Placebo", "Placebo", "Low", "High"], STAGE=list("1212"))
    assert not unused(figure("pk_table", {"adpc": rows}))


@pytest.mark.parametrize(
    ("column", "means"),
    [({"NCAXFL": LAST}, [2]), ({"PKRFL": list("YYYN")}, [2]), ({"STAGE": list("1112")}, [2, 94])],
)
def test_the_settings_that_a_doubt_names_end_it(figure, column, means):
    data = {"adpc": SAMPLES.assign(**column)}
    (found,) = unused(figure("pk_table", data)).values()
    change, keep = map(yaml.safe_load, re.findall("`(.+?)`", found.setting))
    output = figure("pk_table", data, **({"study": change} if "exclude" in change else change))
    assert (stat(output, "mean"), unused(output)) == (means, {})
    output = figure("pk_table", data, keep)
    assert (stat(output, "mean"), unused(output)) == ([25], {})


@pytest.mark.parametrize(("other", "doubts"), [("pk_profile", 0), ("listing", 1)])
def test_a_column_that_another_figure_uses_is_no_doubt(write_study, other, doubts):
    figures = [
        {"id": "all", "kind": "pk_table", "data": "adpc"},
        {"id": "some", "kind": other, "data": "adpc", "where": "missing(NCAXFL)"},
    ]
    study = Study(load_plan(write_study({"figures": figures}, adpc=SAMPLES.assign(NCAXFL=LAST))))
    report = study.report([study.output("all"), study.output("some")])
    assert sum(one.doubt for one in report.readings) == doubts


def test_a_second_range_is_a_doubt_unless_the_indicator_sides_with_the_first(figure):
    rows = pd.DataFrame({"USUBJID": "a", "ADY": [-1, 8], "AVAL": [20, 60], "ANRHI": 40, "A1HI": 90})
    assert list(unused(figure("shift", {"adlb": rows}))) == ["A1HI"]
    assert not unused(figure("shift", {"adlb": rows.assign(ANRIND=["NORMAL", "HIGH"])}))


def test_causality_for_a_second_drug_is_a_doubt(figure):
    adae = {"USUBJID": ["a"], "TRTEMFL": "Y", "AEREL": "NONE", "AEREL2": "PROBABLE"}
    assert list(unused(figure("ae_overview", {"adae": adae, "adsl": {"USUBJID": ["a"]}}))) == [
        "AEREL2"
    ]


@pytest.mark.parametrize(
    "column", [{"COHORT": list("1122")}, {"EPOCH": ["FED", "FED", "FASTED", "FASTED"]}]
)
def test_a_column_in_which_the_design_was_sought_in_vain_is_still_doubted(figure, column):
    assert unused(figure("pk_table", {"adpc": SAMPLES.assign(**column)})).keys() == column.keys()


@pytest.mark.parametrize(
    ("keys", "doubts"), [({}, ["ADSL"]), ({"reviewed": {"adsl": ["COHORT"]}}, [])]
)
def test_a_subjects_column_is_one_doubt_for_all_datasets(write_study, keys, doubts):
    adsl = {"USUBJID": list("abcd"), "TRT01A": "Drug", "COHORT": list("1122"), "AGE": 30}
    figures = [
        {"id": "pk", "kind": "pk_table", "data": "adpc"},
        {"id": "subjects", "kind": "demographics", "data": "adsl"},
    ]
    file = write_study({"figures": figures, **keys}, adpc=SAMPLES, adsl=pd.DataFrame(adsl))
    study = Study(load_plan(file))
    report = study.report([study.output("pk"), study.output("subjects")])
    assert [one.dataset for one in report.readings if one.doubt] == doubts
