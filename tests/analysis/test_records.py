import pytest

from pkreport.errors import InputError
from tests.helpers import notes, reasons, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,SEX,TRT01A,WEIGHT
    a,Y,F,Drug 10 mg,50
    b,Y,M,Drug 5 mg,100
    c,N,M,Placebo,70
    d,Y,F,,60
""")
ADLB = table("""
    USUBJID,PARAMCD,AVISIT,AVISITN,AVAL,FLAG
    c,ALT,Week 2,2,1,
    a,ALT,Week 2,2,2,X
    a,AST,Week 2,2,3,
    a,ALT,,,4,
    a,ALT,Unscheduled 2.1,2.1,5,
    b,ALT,Week 4,4,,
    b,ALT,Week 2,2,7,
    b,ALT,Week 2,2,8,
    a,ALT,Week 4,4,9,
    a,ALT,Week 10,10,10,
    z,ALT,Week 2,2,11,
""")
SAFETY = {"populations": {"safety": {"label": "Safety Set", "where": 'saffl = "Y"'}}}


def test_every_row_ends_under_the_first_reason_that_applies(figure):
    exclude = [{"data": "adlb", "where": "AVAL = 9", "reason": "haemolysed"}]
    output = figure(
        "box_by_visit",
        {"adlb": ADLB, "adsl": ADSL},
        {**SAFETY, "exclude": exclude},
        population="safety",
        where="missing(FLAG)",
        params="ALT",
        repeats="last",
    )
    assert reasons(output) == {
        "outside the population": [1, 11],
        "filtered out": [2],
        "another parameter": [3],
        "no visit": [4],
        "an unscheduled visit": [5],
        "no value": [6],
        "excluded (haemolysed)": [9],
        "a repeat": [7],
        "used": [8, 10],
    }
    assert output.subtitle == "Safety Set (N = 3)"
    assert "haemolysed" in notes(output)
    assert "1 subject (z) missing from ADSL" in warnings(output)


def test_a_value_that_a_column_never_holds_gives_an_empty_page_and_near_matches(figure):
    output = figure("box_by_visit", {"adlb": ADLB}, where='AVISIT = "week 2"')
    assert "Week 2" in warnings(output)
    assert output.panels[0].blocks == ()
    assert "No records were selected" in notes(output)
    assert reasons(output) == {"filtered out": list(range(1, 12)), "used": []}


@pytest.mark.parametrize("kind", ["box_by_visit", "mean_by_visit", "sparse_pk", "pk_profile"])
def test_a_dataset_without_rows_gives_an_empty_page(figure, kind):
    output = figure(kind, {"adlb": ADLB.assign(NFRLT=1.0, ATPT="1 h")[:0], "adsl": ADSL})
    assert "No records were selected" in warnings(output)


def test_a_population_may_draw_on_several_datasets(figure):
    adbase = table("USUBJID,ADAEVFL,SEX\na,Y,M\nb,N,F\nc,Y,F")
    where = 'adbase.adaevfl = "Y" and SAFFL = "Y" and SEX = "F"'
    study = {"populations": {"ada": {"from": ["adsl", "adbase"], "where": where}}}
    data = {"adlb": ADLB, "adsl": ADSL, "adbase": adbase}
    output = figure("box_by_visit", data, study, population="ada", params="ALT")
    assert reasons(output)["used"] == [2, 9, 10]


def test_columns_are_defined_in_order_and_may_use_adsl(figure):
    columns = {"adlb": {"AVAL": "AVAL * 10", "PERKG": "aval / weight"}}
    data = {"adlb": ADLB, "adsl": ADSL}
    output = figure("box_by_visit", data, {"columns": columns}, params="AST", y="perkg")
    assert stat(output, "mean") == [0.6]
    assert "Derived: AVAL = AVAL * 10; PERKG = aval / weight." in notes(output)


def test_a_look_up_takes_the_one_matching_record_of_the_same_subject(figure):
    adlb = table("""
        USUBJID,PARAMCD,AVISIT,AVAL
        a,ALT,Baseline,10
        a,AST,Baseline,20
        a,ALT,Week 2,30
        a,AST,Week 2,30
        b,ALT,Week 2,50
    """)
    base = {"value": "AVAL", "at": 'AVISIT = "Baseline"', "per": "PARAMCD"}
    study = {"columns": {"adlb": {"B": base, "RATIO": "AVAL / B"}}}
    output = figure("box_by_visit", {"adlb": adlb}, study, y="RATIO")
    assert stat(output, "mean", visit="Week 2") == [3, 1.5]
    assert reasons(output)["no value"] == [5]

    del base["per"]
    with pytest.raises(InputError, match=r"(?s)columns.adlb.B: several records.*Baseline"):
        figure("box_by_visit", {"adlb": adlb}, study, y="RATIO")


def test_a_status_looked_up_in_another_dataset_keeps_the_unknown_apart(figure):
    adab = table("USUBJID,PARAMCD,AVALC\na,STATUS,POSITIVE\na,OTHER,X")
    study = {
        "columns": {"adsl": {"ADA": {"data": "adab", "value": "AVALC", "at": 'PARAMCD = "STATUS"'}}}
    }
    data = {"adlb": ADLB, "adsl": ADSL, "adab": adab}
    output = figure("box_by_visit", data, study, group="ADA", params="ALT", repeats="all")
    assert stat(output, "n", "group", visit="Week 2") == ["POSITIVE", "(missing)"]
    assert stat(output, "n", visit="Week 2") == [1, 4]
    assert "ADAB" in output.sources


def test_definitions_that_need_each_other_are_refused(figure):
    columns = {"adsl": {"A": {"data": "adlb", "value": "B"}}, "adlb": {"B": "A"}}
    with pytest.raises(InputError, match="defined through itself"):
        figure("box_by_visit", {"adlb": ADLB, "adsl": ADSL}, {"columns": columns}, y="B")


def test_identifiers_join_where_one_file_stored_them_as_numbers(figure):
    adsl = table("USUBJID,TRT01A\n007,A\n012,B")
    adlb = {"USUBJID": [7.0, 12.0], "AVISIT": ["Week 2"] * 2, "AVAL": [1.0, 2.0]}
    output = figure("box_by_visit", {"adlb": adlb, "adsl": adsl}, scatter=True)
    assert output.points[["subject", "group"]].values.tolist() == [["007", "A"], ["012", "B"]]


def test_007_and_7_stay_two_subjects(figure):
    adsl = table("USUBJID,TRT01A\n007,A\n7,B")
    adlb = table("USUBJID,AVISIT,AVAL\n7,Week 2,1")
    assert stat(figure("box_by_visit", {"adlb": adlb, "adsl": adsl}), "n", "group") == ["B"]


def test_adsl_with_two_answers_for_a_subject_is_refused(figure):
    adsl = table("USUBJID,TRT01A\na,A\na,B")
    with pytest.raises(InputError, match="several values of TRT01A for subject a"):
        figure("box_by_visit", {"adlb": ADLB, "adsl": adsl}, params="AST")


def test_two_files_for_one_dataset_are_a_question(figure, tmp_path):
    (tmp_path / "adam").mkdir()
    ADLB.to_csv(tmp_path / "adam/ADLB.csv", index=False)
    with pytest.raises(InputError, match=r"ADLB\.csv and adlb\.parquet both hold ADLB"):
        figure("box_by_visit", {"adlb": ADLB})


def test_a_long_recoding_is_named_and_not_printed(figure):
    branches = " ".join(f'when "TEST{at}" then {at}' for at in range(9))
    columns = {"adlb": {"SCORE": f"case PARAMCD {branches} else 1 end"}}
    output = figure("box_by_visit", {"adlb": ADLB}, {"columns": columns}, params="AST", y="SCORE")
    assert "Derived: SCORE from PARAMCD." in notes(output)
