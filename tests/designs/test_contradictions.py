"""Data that give a plausible wrong count or mean when they are taken at their word."""

import pandas as pd
import pytest

from tests.helpers import stat, table, warnings

POOL = pd.DataFrame(
    {
        "USUBJID": [f"s{number}" for number in range(24)],
        "STUDYID": ["One"] * 12 + ["Two"] * 12,
        "TRT01A": "Drug",
        "SAFFL": "Y",
    }
)
EVENTS = POOL[["USUBJID"]][::2].assign(AEDECOD="Rash", TRTEMFL="Y", AESER="N")
SECOND = EVENTS.index >= 12
DOSED = table("USUBJID,TRT01A,SAFFL,TRTSDT,TRTEDT\na,Drug,Y,2024-01-10,2024-02-10")
CROSSED = table("""
    USUBJID,SAFFL,TRT01A,TRT02A,TRT03A,TR01SDT,TR02SDT,TR03SDT
    a,Y,Test,Reference,Test,2024-01-01,2024-01-10,2024-01-19
    b,Y,Reference,Test,Reference,2024-01-01,2024-01-10,2024-01-19
""")


def overview(figure, adae, adsl, study=None, **keys):
    design = {"design": {"strata": "STUDYID"}} if "STUDYID" in adsl else {}
    return figure("ae_overview", {"adae": adae, "adsl": adsl}, design | (study or {}), **keys)


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("TRTEMFL", "blank in all 6 events of Two"),
        ("AESER", "Two are pooled with the others, though they have no AESER"),
    ],
)
def test_a_column_that_one_pooled_study_never_had_is_a_doubt(figure, column, expected):
    adae = EVENTS.assign(**{column: EVENTS[column].mask(SECOND, "")})
    assert expected in warnings(overview(figure, adae, POOL))
    assert not warnings(overview(figure, adae, POOL, study={"reviewed": {"adae": column}}))


def test_a_pooled_study_with_no_events_is_a_doubt_unless_chance_explains_it(figure):
    adae = EVENTS[~SECOND]
    assert "The 12 subjects of Two count as having had no" in warnings(overview(figure, adae, POOL))
    assert not warnings(overview(figure, adae[:2], POOL))
    assert not warnings(overview(figure, EVENTS, POOL))


@pytest.mark.parametrize(
    ("onset", "flag", "expected"),
    [
        ("2024-01-20", "", "1 event began during treatment"),
        ("", "", "1 event had no onset date"),
        ("2024-01-20", "N", "it says no, though the event first began during treatment"),
        ("2024-04-01", "N", ""),
        ("2024-01-10", "", ""),
        ("2024-01", "", ""),
        ("2024-04-01", "", ""),
    ],
)
def test_an_unset_flag_is_a_doubt_where_the_dates_do_not_explain_it(figure, onset, flag, expected):
    adae = table(f"USUBJID,AEDECOD,AESTDTC,TRTEMFL\na,Rash,2024-01-15,Y\na,Cough,{onset},{flag}")
    said = warnings(overview(figure, adae, DOSED))
    assert expected in said if expected else not said


@pytest.mark.parametrize("keys", [{}, {"population": "safety"}])
def test_a_dosed_subject_with_a_blank_safety_flag_is_a_doubt(figure, keys):
    adsl = pd.concat([DOSED, DOSED.assign(USUBJID="b", SAFFL="")])
    study = {"populations": {"safety": {"where": 'SAFFL = "Y"'}}}
    output = overview(figure, EVENTS[:1].assign(USUBJID="a"), adsl, study=study, **keys)
    assert "1 subject had a first dose" in warnings(output)


def test_a_treatment_that_the_subject_had_left_is_a_doubt_whose_remedy_works(figure):
    adae = table("""
        USUBJID,AEDECOD,TRTEMFL,TRTA,ASTDT
        a,Rash,Y,Test,2024-01-10
        a,Cough,Y,Test,2024-01-12
        a,Fever,Y,Test,2024-01-19
    """)
    assert "In 1 record it is an earlier period's" in warnings(overview(figure, adae, CROSSED))
    study = {"columns": {"adae": {"TRTA": '""'}}}
    output = overview(figure, adae[1:], CROSSED, study=study)
    assert list(stat(output, "n_events", category="any", group="Reference")) == [1]
    assert not warnings(output)


@pytest.mark.parametrize(("sex", "doubted"), [("M", True), ("F", False)])
def test_limits_far_apart_within_one_sex_suggest_a_second_unit(figure, sex, doubted):
    adlb = table(f"""
        USUBJID,SEX,PARAMCD,AVISIT,AVAL,ANRHI
        a,M,CREAT,Week 1,80,104
        b,{sex},CREAT,Week 1,0.9,1.2
    """)
    said = warnings(figure("mean_by_visit", {"adlb": adlb}))
    assert ("ANRHI runs from 1.2 to 104 in CREAT" in said) == doubted


@pytest.mark.parametrize(
    ("columns", "doubted"),
    [
        ({"AGE": [40, 50, 999]}, True),
        ({"AGE": [40, 50, 130], "AGEU": "MONTHS"}, False),
        ({"HEIGHTBL": [170, 180, 1.65]}, True),
        ({"WEIGHTBL": [70, 80, -99]}, True),
        ({"WEIGHTBL": [70, 80, 3.2]}, False),
    ],
)
def test_a_characteristic_that_nobody_has_is_a_doubt(figure, columns, doubted):
    output = figure("demographics", {"adsl": POOL[:3].assign(**columns)})
    assert ("In 1 subject it looks like a code" in warnings(output)) == doubted


def test_a_liver_test_under_two_codes_is_one_test(figure):
    adlb = table("""
        USUBJID,PARAMCD,PARAM,ADY,AVAL,ANRHI,ABLFL
        a,ALT,Alanine aminotransferase,1,20,40,Y
        a,ALT,Alanine aminotransferase,8,20,40,
        a,BILI,Bilirubin,1,10,20,Y
        a,BILI,Bilirubin,8,10,20,
        b,SGPT,Alanine aminotransferase,1,20,40,Y
        b,SGPT,Alanine aminotransferase,8,200,40,
        b,TBILI,Total bilirubin,1,10,20,Y
        b,TBILI,Total bilirubin,8,50,20,
    """)
    output = figure("edish", {"adlb": adlb})
    assert list(stat(output, "n", category="upper right")) == [1]
    assert list(stat(output, "denominator", category="upper right")) == [2]


def test_two_words_for_one_sex_are_a_doubt(figure):
    output = figure("demographics", {"adsl": POOL[:3].assign(SEX=["F", "M", "Male"])})
    assert 'SEX holds both "M" and "Male"' in warnings(output)


def test_treatment_may_end_in_other_words(figure):
    actions = ["Study drug stopped permanently", "DRUG INTERRUPTED, DRUG WITHDRAWN", "None"]
    output = overview(figure, EVENTS[:3].assign(AEACN=actions), POOL[:12])
    assert list(stat(output, "n", category="ended treatment", group="Drug")) == [2]


def test_a_pause_does_not_end_treatment_and_is_no_doubt(figure):
    actions = ["Temporarily discontinued", "Dose held", "DRUG WITHDRAWN"]
    output = overview(figure, EVENTS[:3].assign(AEACN=actions), POOL[:12])
    assert sum(stat(output, "n", category="ended treatment")) == 1
    assert "AEACN" not in warnings(output)


def test_a_table_of_one_period_has_only_that_periods_events(figure):
    adae = table("USUBJID,AEDECOD,AEOUT,ASTDT\na,Fall,FATAL,2024-01-03\nb,Fall,FATAL,2024-01-20")
    rows = [{"id": "fatal", "data": "adae", "count": "trial.fatal"}]
    datasets = {"adsl": CROSSED, "adae": adae}
    where = 'APERIOD = 1 and SAFFL = "Y"'
    output = figure("table", datasets, where=where, emergent=False, rows=rows)
    assert [list(stat(output, "n", group=arm)) for arm in ("Test", "Reference")] == [[1], [0]]


@pytest.mark.parametrize(
    ("days", "expected"), [((9, 12), {"Day -1", "Day 3"}), ((13, 16), {"Day 13", "Day 16"})]
)
def test_later_days_are_the_first_periods_only_if_their_dates_agree(figure, days, expected):
    """The second period starts on day 10, and both pairs of days are three apart."""
    dates = ["2023-12-31", "2024-01-03", *(f"2024-01-{day:02}" for day in days)]
    visits = [f"Day {day}" for day in (-1, 3, *days)]
    adlb = pd.DataFrame({"AVISIT": visits, "ADT": dates, "APERIOD": [1, 1, 2, 2]})
    adlb = adlb.assign(USUBJID="a", PARAMCD="ALT", AVAL=20)
    output = figure("mean_by_visit", {"adlb": adlb, "adsl": CROSSED}, visit="PERVISIT")
    found = output.results.query("group == 'Reference' and stat == 'n' and value == 1")
    assert set(found["visit"]) == expected


def _pool_of_two(size=20):
    subjects = [f"{study}-{number}" for study in "AB" for number in range(size)]
    return pd.DataFrame({"USUBJID": subjects, "STUDYID": [one[0] for one in subjects]})


@pytest.mark.parametrize(
    ("name", "filled", "warned"),
    [("CQ02NAM", 10, True), ("AESHOSP", 10, True), ("AESHOSP", 1, False)],
)
def test_a_rarely_filled_column_that_one_study_lacks(figure, name, filled, warned):
    adsl = _pool_of_two().assign(TRT01A="Simulor", SAFFL="Y")
    adae = _pool_of_two().assign(AEDECOD="Rash", TRTEMFL="Y")
    adae[name] = ["Y"] * filled + [""] * (40 - filled)
    output = figure("table", {"adae": adae, "adsl": adsl}, rows=[{"id": "a", "count": name}])
    assert (
        f"B are pooled with the others, though they have no {name}" in warnings(output)
    ) == warned


@pytest.mark.parametrize(("where", "warned"), [("1", True), ('STUDYID = "A"', False)])
def test_a_study_with_no_medications_is_told_unless_it_is_left_out(figure, where, warned):
    adsl = _pool_of_two().assign(TRT01A="Simulor", SAFFL="Y")
    adcm = _pool_of_two()[:15].assign(CMDECOD="Aspirin", CMTRT="ASA")
    study, rows = {"populations": {"some": {"where": where}}}, [{"id": "a", "count": "1"}]
    output = figure("table", {"adcm": adcm, "adsl": adsl}, study, population="some", rows=rows)
    assert ("The 20 subjects of B count as having had no record" in warnings(output)) == warned
