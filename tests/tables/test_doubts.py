"""Blocks and data that would give a plausible wrong number: each is put right or warned of."""

import pandas as pd
import pytest

from pkreport.config.document import DocumentSettings
from pkreport.documents.notes import Wording
from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,SEX,AGE,DTHFL,TRTSDT,TRTEDT,EOSDT
    a,Y,Drug,F,30,Y,2021-01-01,2021-12-31,2021-12-31
    b,Y,Drug,M,,Y,2021-01-01,2021-07-02,2021-07-02
    c,Y,Drug,F,70,,2021-01-01,2021-04-01,2021-04-01
""")
DAYS = pd.Series([365, 183, 91])
ADAE = table("""
    USUBJID,TRTEMFL,AESEQ,AEDECOD,AESER,AEREL,ASTDT,ASTDY
    a,Y,1,Nausea,Y,NOT RELATED,2021-01-10,10
    a,Y,2,Rash,N,RELATED,2021-02-01,32
    c,Y,1,Rash,N,RELATED,2021-01-20,20
""")
RATE = {"rate": "1", "time": "trial.follow_up"}


@pytest.fixture
def make(figure):
    def make(*rows, adae=ADAE, adsl=ADSL, **options):
        rows = [{"id": f"b{place}", **row} for place, row in enumerate(rows)]
        return figure("table", {"adae": adae, "adsl": adsl}, rows=rows, **options)

    return make


@pytest.mark.parametrize(
    ("block", "said", "remedy"),
    [
        ({"count": 'DTHFL = "Y"'}, "passes over 1 subject", {"data": "adsl"}),
        ({"summary": "trial.duration", "take": "max"}, "passes over 1", {"data": "adsl"}),
        (
            {**RATE, "where": 'SEX = "F"'},
            "still in the person-years",
            {"where": None, "of": {"where": 'SEX = "F"'}},
        ),
        ({"levels": "AEDECOD", "where": 'SEX = "F"'}, "still in N", {"where": None}),
        (
            {"count": "1", "of": {"where": "AGE < 65"}},
            "only because AGE is missing",
            {"of": {"where": "AGE < 65 and not missing(AGE)"}},
        ),
        (
            {"count": "1", "of": {"where": "AGE >= 65"}},
            "leaves out 1 subject for whom AGE is missing",
            {"of": {"where": "AGE >= 65 and not missing(AGE)"}},
        ),
        (
            {"count": 'AEDECOD = "Rash" and (ASTDY > 0 and AEDECOD in ("Nausea"))'},
            'No record has both "Rash", "Nausea" in AEDECOD',
            {"count": 'AEDECOD = "Rash" and AEDECOD in ("Rash", "Nausea")'},
        ),
        ({**RATE, "where": "ASTDY <= 28"}, "events of some days", {"where": "ASTDY >= 1"}),
        ({**RATE, "rate": "ASTDY > 28"}, "events of some days", {"rate": "ASTDY <= 365"}),
    ],
)
def test_a_doubtful_block_warns_until_it_is_mended(make, block, said, remedy):
    assert said in warnings(make(block))
    assert not warnings(make(block | remedy))


def test_deaths_in_adsl_include_a_subject_without_events(make):
    assert stat(make({"count": "trial.died", "data": "adsl"}), "n") == [2]
    assert not warnings(make({"count": "trial.died"}, study={"reviewed": {"adae": ["trial.died"]}}))


def test_a_row_under_another_warns_of_events_that_are_not_in_it(make):
    serious, related = {"count": "trial.serious"}, {"count": "trial.related", "of": "parent"}
    assert "1 event that the row above has not" in warnings(make(serious, related))
    both = make(serious, related | {"where": "trial.serious"})
    assert stat(both, "n") == [1, 0]
    assert not warnings(both)


def test_a_column_that_one_study_leaves_blank_warns_unless_another_makes_up(make):
    adsl = ADSL.assign(STUDYID=["A", "B", "B"])
    adae = pd.DataFrame({"USUBJID": list("aaaccc"), "TRTEMFL": "Y", "AEDECOD": "Rash"})
    adae["AESEV"] = ["MILD", "SEVERE", "MILD", "", "", ""]
    adae["AETOXGR"] = [None, None, None, 1, 3, 2]
    data = {"adae": adae, "adsl": adsl, "study": {"design": {"strata": "STUDYID"}}}
    severe = 'AESEV = "SEVERE"'
    assert "records of B are pooled with the others, though they have no AESEV" in warnings(
        make({"count": severe}, **data)
    )
    assert "are pooled with the others" in warnings(make({"count": "1"}, where=severe, **data))
    assert not warnings(make({"count": f"{severe} or AETOXGR >= 3"}, **data))


def test_durations_in_hours_and_days_are_converted(make):
    adae = ADAE.assign(ADURN=[2, 24, 6], ADURU=["DAYS", "HOURS", "DAYS"])
    assert stat(make({"summary": "ADURN", "take": "all"}, adae=adae), "mean") == [3]


@pytest.mark.parametrize(
    ("name", "length", "warns"),
    [
        ("FUYRS", 365.25, False),
        ("FU_MONTHS", 30.4375, False),
        ("EXDURW", 7, False),
        ("RISK", 1, False),
        ("RISK", 365.25, True),
        ("RISK", 7, True),
    ],
)
def test_a_time_without_a_unit_takes_that_of_its_name_or_the_dates(
    make, figure, name, length, warns
):
    adsl = ADSL.assign(**{name: DAYS / length})
    output = make({"rate": "1", "time": name}, adsl=adsl)
    assert stat(output, "person_years") == pytest.approx([639 / 365.25])
    assert ("states no unit" in warnings(output)) == warns
    curve = figure("kaplan_meier", {"adae": ADAE, "adsl": adsl}, time=name, times=[180])
    assert stat(curve, "n_at_risk") == [1]


def test_the_days_of_a_window_are_not_taken_for_weeks(make):
    output = make({"rate": "ASTDY <= 28", "time": "RISK"}, adsl=ADSL.assign(RISK=28))
    assert stat(output, "person_years") == pytest.approx([84 / 365.25])
    assert not warnings(output)


def test_study_days_from_another_origin_than_the_first_dose_warn(make, figure):
    adae = ADAE.assign(ASTDY=ADAE["ASTDY"] + 14)
    block, said = RATE | {"until": "trial.onset"}, "another day for 3 events"
    assert said in warnings(make(block, adae=adae))
    assert said in warnings(figure("kaplan_meier", {"adae": adae, "adsl": ADSL}))
    assert not warnings(make(block))


def test_a_date_cannot_end_the_time_at_risk(make):
    with pytest.raises(InputError, match="ASTDT is a date"):
        make(RATE | {"until": "ASTDT"})


def test_copies_of_a_record_warn_and_like_events_do_not(make, figure):
    twice = pd.concat([ADAE, ADAE[:1]]).assign(ASEQ=range(4))
    assert "1 record of 1 subject" in warnings(make({"count": "1"}, adae=twice))
    assert "copies" in warnings(figure("ae_incidence", {"adae": twice, "adsl": ADSL}))
    renumbered = twice.assign(AESEQ=range(4))
    assert "1 record of 1 subject" in warnings(make({"count": "1"}, adae=renumbered))
    for apart in ({"AELOC": ["Arm", "", "", "Leg"]}, {"ASTDT": "", "ASTDY": ""}):
        assert "copies" not in warnings(make({"count": "1"}, adae=renumbered.assign(**apart)))


def test_a_note_on_one_of_several_rates_names_it(make):
    first = RATE | {"label": "First", "until": "ASTDY"}
    text = notes(make(first, RATE | {"label": "All", "counting": "events"}))
    assert "First: a rate is of subjects" in text
    assert "All: a rate is of events" in text


def test_severities_that_the_alphabet_misplaces_warn(make):
    block = {"count": 'AESEV >= "SEVERE"'}
    adae = ADAE.assign(AESEV=["MILD", "SEVERE", "LIFE THREATENING"])
    assert '"LIFE THREATENING" on the wrong side' in warnings(make(block, adae=adae))
    assert not warnings(make(block, adae=adae[:2]))
    adae = ADAE.assign(AEREL=["UNLIKELY", "POSSIBLE", "PROBABLE"])
    assert '"UNLIKELY" on the wrong' in warnings(make({"count": 'AEREL > "POSSIBLE"'}, adae=adae))


@pytest.mark.parametrize(("arm", "said"), [("Drug", True), ("Placebo", False)])
def test_a_difference_says_that_it_leaves_out_a_study_without_both_groups(make, arm, said):
    adsl = table(f"USUBJID,STUDYID,TRT01A\na,A,Drug\nb,A,Placebo\nc,B,Drug\nd,B,{arm}")
    study = {"design": {"strata": "STUDYID"}}
    output = make({"count": "1"}, adsl=adsl, study=study, differences=True)
    assert ("lacks either group" in notes(output)) == said


ADLB = table("""
    USUBJID,PARAMCD,AVAL,ANRLO,ANRHI,ATOXGR,ATOXGRN
    a,PLAT,20,150,400,-4,-4
    a,PLAT,60,150,400,-2,-2
    b,PLAT,60,150,400,-2,-2
    b,PLAT,200,150,400,0,0
    a,ALT,300,5,40,3,3
    a,ALT,50,5,40,1,1
""").astype({"ATOXGR": "str"})


@pytest.fixture
def labs(figure):
    def labs(*rows, params="PLAT"):
        return figure("table", {"adlb": ADLB, "adsl": ADSL}, rows=list(rows), params=params)

    return labs


@pytest.mark.parametrize(
    ("block", "n", "warns"),
    [
        ({"cuts": ["<25", ">=25 to <75"]}, [1, 1], False),
        ({"cuts": [">25 to <=75", ">75"]}, [1, 1], False),
        ({"cuts": ["<25", ">=25 to <75", ">=75"]}, [0, 1, 1], True),
        ({"cuts": ["<25", ">=25 to <75", ">=75"], "take": "min"}, [1, 1, 0], False),
        ({"cuts": ["<25", ">=25 to <75", ">=75"], "take": "all"}, [1, 2, 1], False),
        ({"thresholds": "trial.low_grade", "cuts": ["1 to 2", "3 to 4"]}, [1, 1], False),
    ],
)
def test_typed_bands_count_a_subject_once(labs, block, n, warns):
    output = labs({"thresholds": "AVAL"} | block)
    assert stat(output, "n") == n
    assert ("Set `take`" in warnings(output)) == warns


@pytest.mark.parametrize(
    "block",
    [
        {"thresholds": "ATOXGR", "cuts": [">=3"]},
        {"summary": "ATOXGRN", "take": "max"},
        {"count": "ATOXGRN >= 3"},
        {"count": "1", "where": 'ATOXGR in ("3", "4") or ATOXGR = "2"'},
    ],
)
def test_a_negative_grade_is_not_silently_mild(labs, block):
    assert "takes a negative grade as less" in warnings(labs(block))
    assert "negative grade" not in warnings(labs(block, params="ALT"))


def test_signed_grades_draw_no_warning_where_the_sign_is_heeded(labs):
    assert not warnings(labs({"count": "ATOXGRN ne 0"}))
    assert not warnings(labs({"count": "ATOXGRN >= 3"}, {"count": "ATOXGRN <= -3"}))
    assert stat(labs({"thresholds": "trial.low_grade", "cuts": [">=3"]}), "n") == [1]


def test_a_rate_of_deaths_notes_those_after_the_time_at_risk(make):
    adsl = ADSL.assign(DTHDT=["2021-12-31", "2021-09-01", None])
    output = make({"rate": "trial.died", "time": "trial.duration", "data": "adsl"}, adsl=adsl)
    assert "after the time at risk: 1 event" in warnings(output)


def test_an_untitled_table_is_named_after_its_data(labs):
    output = labs({"count": "1"}, params=["ALT", "PLAT"])
    assert (len(output.panels), output.name) == (2, "Summary of ADLB")


def test_a_first_value_says_that_it_passes_over_a_blank(make):
    block = {"summary": "ADURN", "take": "first", "stats": ["mean"]}
    passed = make(block, adae=ADAE.assign(ADURN=[None, 5, 20]))
    assert stat(passed, "mean") == [12.5]
    assert "passed over, even if it is the subject's first" in notes(passed)
    assert "passed over" not in notes(make(block, adae=ADAE.assign(ADURN=[1, 5, 20])))


def test_a_blank_causality_is_said_to_be_unrelated(make):
    output = make({"count": "not trial.related"}, adae=ADAE.assign(AEREL=["RELATED"] * 2 + [""]))
    assert stat(output, "n") == [1]
    assert "taken as no: a blank" in notes(output)
    final = Wording.of(output, DocumentSettings(notes="final"))(output.panels[0].footnotes)
    assert "Nor does a causality that is missing" in " ".join(final)


def test_a_curve_says_that_onsets_are_imputed(figure):
    adae = ADAE.drop(columns=["ASTDT", "ASTDY"]).assign(
        AESTDTC=["2021-01-10", "2021-02", "2021-03"]
    )
    output = figure("kaplan_meier", {"adae": adae, "adsl": ADSL})
    assert "Day of onset: imputed for 2 records" in notes(output)


@pytest.mark.parametrize("key", ["count", "where"])
def test_records_that_fail_for_want_of_a_date_are_not_dropped_in_silence(make, key):
    adsl = ADSL.assign(TRTEDT=["2021-12-31", "2021-07-02", None])
    block = {"count": "1", key: "ASTDT <= TRTEDT + 28"}
    assert "leaves out 1 record with no TRTEDT" in warnings(make(block, adsl=adsl))
    mended = make(block | {key: "ASTDT <= TRTEDT + 28 or missing(TRTEDT)"}, adsl=adsl)
    assert (stat(mended, "n"), "no TRTEDT" in warnings(mended)) == ([2], False)
    window = make({"count": "1", key: "1 <= ASTDY <= 28"}, adae=ADAE.assign(ASTDY=[10, 32, None]))
    assert "leaves out 1 record with no ASTDY" in warnings(window)


def test_a_summary_of_changes_counts_the_results_beyond_a_limit(figure):
    adlb = table("""
        USUBJID,PARAMCD,AVISIT,ADY,AVAL,AVALC,BASE,CHG
        a,EOS,Week 4,28,0.1,0.1,0.5,-0.4
        b,EOS,Week 4,28,,<0.02,0.6,
    """)
    rows = [{"id": "a", "summary": "CHG", "take": "last"}]
    output = figure("table", {"adlb": adlb, "adsl": ADSL}, rows=rows)
    assert "o change is known for 1 result beyond a limit" in notes(output)


def test_screen_failures_that_nothing_marks_are_not_put_at_0_in_silence(make):
    adsl = ADSL.assign(RANDFL=list("YYN"), TRTSDT=["2021-01-01", "2021-01-01", None])
    block = {"count": "trial.screen_failure", "data": "adsl"}
    assert "RANDFL is not Y for 1 subject" in warnings(make(block, adsl=adsl))
    marked = make(block, adsl=adsl.assign(SCRFFL=list("NNY")))
    assert "Nobody counts as a screen failure" not in warnings(marked)
