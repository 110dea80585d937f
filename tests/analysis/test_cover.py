"""N is the distinct subjects in the periods, parts and studies that a panel covers."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,STUDYID,SAFFL,SEX,AGE,TRT01A,TRT02A,APHASE1,APHASE2
    1,S,Y,F,30,Placebo,Drug,Blind,Open
    2,S,Y,M,40,Placebo,,Blind,
    3,S,Y,F,50,Drug,Drug,Blind,Open
    4,S,Y,M,60,Drug,Drug,Blind,Open
    5,S,N,M,70,,,,
""")
ADAE = table("""
    USUBJID,TRTEMFL,AEDECOD,APERIOD,APERIODC,APHASE
    1,Y,Rash,2,Second,Open
    2,Y,Rash,1,First,Blind
    3,Y,Rash,1,First,Blind
    3,Y,Rash,2,Second,Open
""")
DATA = {"adae": ADAE, "adsl": ADSL}
PERIODS = {
    1: {"label": "Blind", "compare": "Placebo"},
    2: {"label": "Extension", "groups": "sequence", "compare": "none"},
}


def shares(output, **keys):
    found = (stat(output, name, category="any", **keys) for name in ("n", "denominator"))
    groups = stat(output, "n", "group", category="any", **keys)
    return dict(zip(groups, zip(*found, strict=True), strict=True))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("APERIOD = 1", "APERIOD > 1 and AEDECOD = 'Rash'"),
        ("APERIODC = 'First'", "APERIODC ne 'First'"),
        ("APHASE = 'Blind'", "APHASE in ('Open')"),
    ],
)
def test_where_on_a_period_or_phase_narrows_n(figure, first, second):
    output = figure("ae_overview", DATA, where=first)
    assert shares(output) == {"Placebo": (1, 2), "Drug": (1, 2)}
    assert output.subtitle == "Safety population (N = 4)"
    output = figure("ae_overview", DATA, where=second)
    assert shares(output) == {"Drug": (2, 3)}
    assert output.subtitle == "Safety population (N = 3)"
    assert not warnings(output)


def test_by_period_gives_each_panel_its_own_n_even_without_events(figure):
    output = figure("ae_overview", {**DATA, "adae": ADAE[ADAE["APERIOD"] == 1]}, by="APERIOD")
    assert shares(output, panel="1") == {"Placebo": (1, 2), "Drug": (1, 2)}
    assert shares(output, panel="2") == {"Drug": (0, 3)}
    assert [panel.subtitle[-7:] for panel in output.panels] == ["(N = 4)", "(N = 3)"]


def test_an_arm_that_where_leaves_out_has_no_column_of_zeros(figure):
    output = figure("ae_overview", DATA, where="APERIOD = 1 and TRTA ne 'Placebo'")
    assert shares(output) == {"Drug": (1, 2)}


def test_where_on_a_trait_of_subjects_is_a_doubt(figure):
    output = figure("ae_overview", DATA, where="APERIOD = 1 and SEX = 'F'")
    assert shares(output) == {"Placebo": (0, 2), "Drug": (1, 2)}
    assert "still in N" in warnings(output)


def test_a_study_file_without_a_design_keeps_its_panels_and_is_told_the_lines(figure):
    output = figure("ae_overview", DATA)
    assert len(output.panels) == 1
    assert "The periods are pooled" in warnings(output)
    assert "design: {periods: {1:" in warnings(output)


def test_declared_periods_are_reported_apart_with_their_own_groups(figure):
    study = {"design": {"periods": PERIODS}}
    output = figure("ae_overview", DATA, study)
    assert [panel.label for panel in output.panels] == ["Blind", "Extension"]
    assert shares(output, panel="2") == {"Placebo / Drug": (1, 1), "Drug / Drug": (1, 2)}
    assert not warnings(output)
    output = figure("ae_incidence", DATA, study)
    assert set(stat(output, "risk_difference", "category")) == {"1"}
    output = figure("demographics", {"adsl": ADSL}, study, where="APERIOD = 2")
    assert stat(output, "mean", param="AGE", group="Total") == [pytest.approx(140 / 3)]


def test_a_crossover_has_a_total_and_no_unpaired_difference(figure):
    adsl = table("USUBJID,SAFFL,AGE,TRT01A,TRT02A\n1,Y,30,Fed,Fasted\n2,Y,40,Fasted,Fed")
    adae = table("USUBJID,TRTEMFL,AEDECOD,APERIOD\n1,Y,Rash,1\n1,Y,Rash,2")
    study = {"design": {"periods": "crossover"}}
    output = figure("ae_incidence", {"adae": adae, "adsl": adsl}, study)
    assert stat(output, "n", param="Rash", group="Total") == [1]
    assert stat(output, "denominator", param="Rash") == [2, 2, 2]
    assert not stat(output, "risk_difference")
    output = figure("demographics", {"adsl": adsl}, study)
    assert stat(output, "mean", param="AGE", group="Fed / Fasted") == [30]


def test_studies_are_pooled_with_mantel_haenszel_weights(figure):
    """Everyone in A has an event and nobody in B, so neither study shows a difference."""
    arms = {"A": ["Drug"] * 3 + ["Placebo"], "B": ["Drug"] + ["Placebo"] * 3}
    adsl = pd.DataFrame(
        {"USUBJID": f"{study}{at}", "STUDYID": study, "SAFFL": "Y", "TRT01A": arm}
        for study, own in arms.items()
        for at, arm in enumerate(own)
    )
    adae = adsl[["USUBJID"]][:4].assign(AEDECOD="Rash", TRTEMFL="Y")
    output = figure("ae_incidence", {"adae": adae, "adsl": adsl})
    assert stat(output, "percent", param="Rash") == [25, 75]
    assert stat(output, "risk_difference", param="Rash") == [0]
    assert "Mantel–Haenszel" in notes(output)


def test_a_listing_of_some_subjects_keeps_the_size_of_the_set(figure):
    keys = {"population": "safety", "where": "AGE > 55", "columns": ["USUBJID", "AGE"]}
    study = {"populations": {"safety": {"where": 'SAFFL = "Y"'}}}
    output = figure("listing", {"adsl": ADSL}, study, **keys)
    assert output.subtitle_of(output.panels[0]).endswith("(N = 4)")
