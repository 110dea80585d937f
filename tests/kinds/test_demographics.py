import pickle

import pytest

from pkreport.errors import InputError, LeftOut
from pkreport.model.output import RESULT_KEYS
from tests.helpers import stat, table, warnings

ADSL = table("""
    USUBJID,TRT01A,AGE,AGEU,SEX,ECOG,EOSSTT,DCSREAS,DTHFL
    s-1,Drug,20,YEARS,F,0,COMPLETED,,
    s-2,Drug,40,YEARS,M,1,DISCONTINUED,DEATH,Y
    s-3,Drug,80,YEARS,,1,COMPLETED,,
    s-4,Placebo,,YEARS,F,0,ONGOING,,
""")


def test_the_usual_characteristics_and_the_disposition_are_by_arm_and_in_total(figure):
    output = figure("demographics", {"adsl": ADSL})
    assert stat(output, "n", "group", param="") == ["Placebo", "Drug", "Total"]
    assert stat(output, "mean", "text", param="AGE") == ["NC", "46.7", "46.7"]
    assert stat(output, "sd", "text", group="Drug") == ["30.55"]
    assert stat(output, "n", "category", param="SEX", group="Drug") == ["F", "M", "(missing)"]
    assert stat(output, "percent", param="SEX", group="Total") == [50, 25, 25]
    assert stat(output, "n", param="DCSREAS") == [0, 1, 1]
    assert not output.results.duplicated(list(RESULT_KEYS)).any()
    panel = output.panels[0]
    assert panel.blocks[0].rows[0].values[0] == "Age (years)"
    died = panel.blocks[1].rows[-1]
    assert died.values == ("Died", "0", "1 (33.3)", "1 (25.0)")
    assert panel.cells[died.cells[2]].rows.tolist() == [2]


def test_own_columns_may_be_counted_though_numeric(figure):
    options = {"columns": "ECOG", "categorical": "ECOG", "disposition": "none", "total": False}
    output = figure("demographics", {"adsl": ADSL}, **options)
    assert set(output.results["param"]) == {"", "ECOG"}
    assert stat(output, "n", category="1") == [0, 2]


def test_a_crossover_subject_counts_under_each_treatment_and_once_in_total(figure):
    rows = ADSL.assign(TRT02A=["Placebo", "", "Drug", "Drug"])
    output = figure("demographics", {"adsl": rows}, by="SEX")
    assert stat(output, "n", param="", panel="F") == [2, 2, 2]
    assert stat(output, "mean", panel="F") == [20, 20, 20]


def test_a_subject_listed_twice_counts_once_with_a_warning(figure):
    output = figure("demographics", {"adsl": ADSL.iloc[[0, 0, 1]].reset_index(drop=True)})
    assert stat(output, "mean") == [30]
    assert "several records" in warnings(output)


def test_ages_in_several_units_are_refused_and_an_empty_selection_is_told(figure):
    with pytest.raises(InputError, match="several units"):
        figure("demographics", {"adsl": ADSL.assign(AGEU=["MONTHS", *["YEARS"] * 3])})
    assert "No records" in warnings(figure("demographics", {"adsl": ADSL}, where="AGE > 99"))


def test_blind_pools_the_arms_and_no_subjects_refuses_identifiers(figure):
    output = figure("demographics", {"adsl": ADSL}, blind=True)
    assert stat(output, "n", param="") == [4]
    assert b"Drug" not in pickle.dumps(output)
    with pytest.raises(LeftOut):
        figure("demographics", {"adsl": ADSL}, subjects=False, columns="USUBJID")


def test_quartiles_follow_the_percentile_definition(figure):
    output = figure("demographics", {"adsl": ADSL}, stats=["q3"], percentile_definition=1)
    assert stat(output, "q3", group="Drug") == [50]
