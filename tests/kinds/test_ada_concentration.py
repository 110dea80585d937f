import pandas as pd
import pytest

from pkreport.errors import InputError, LeftOut
from tests.antibodies import LATE_VISITS, accounting, long_study, ticks
from tests.charts.measure import chart_faults
from tests.helpers import notes, plot, stat, table

SHARED = table("""
    USUBJID,TRTA,AVISIT,ADA,AVAL,PCSTRESC,DTYPE,BLQFL
    1,A,Cycle 1,NEGATIVE,10,10,,
    2,A,Cycle 1,NEGATIVE,20,20,,
    3,B,Cycle 1,NEGATIVE,0.5,0.5,LLOQ,
    4,B,Cycle 1,POSITIVE,0,BLQ,,
    5,B,Cycle 1,POSITIVE,2,2,,Y
    6,B,Cycle 1,INCONCLUSIVE,7,7,,
    7,B,Cycle 1,,7,7,,
    1,A,Cycle 2,NEGATIVE,30,30,,1
""")
ADAB = table("""
    USUBJID,TRTA,PARAMCD,AVISIT,AVALC,AVAL
    1,A,RESULT1,WEEK 4,NEGATIVE,0
    2,A,RESULT1,WEEK 4,POSITIVE,1
    3,B,RESULT1,WEEK 4,POSITIVE,1
    1,A,RESULT1,FOLLOW-UP,NEGATIVE,0
    1,A,NABRES,WEEK 4,NEGATIVE,0
    2,A,NABRES,WEEK 4,NEGATIVE,0
""")
ADPC = table("""
    USUBJID,PARAMCD,AVISIT,ATPT,NFRLT,DTYPE,AVAL
    1,DRUG,Week 4,Predose,672,,10
    1,DRUG,Week 4,1 h postdose,673,,99
    1,DRUG,Week 4,Predose,648,COPY,55
    2,DRUG,Week 4,Predose,672,,4
    3,DRUG,Week 4,Predose,672,,2
    4,DRUG,Week 4,Predose,672,,77
""")


@pytest.fixture
def shared_record(figure):
    def make(rows=SHARED, **options):
        return figure("ada_concentration", {"ada": rows}, **{"status": "ADA", **options})

    return make


@pytest.fixture
def matched(figure):
    def make(adpc=ADPC, adab=ADAB, **options):
        return figure("ada_concentration", {"adab": adab, "adpc": adpc}, **options)

    return make


def test_a_box_for_each_visit_and_status(shared_record):
    output = shared_record()
    assert ticks(output) == ["C1, Neg", "C1, Pos", "C2, Neg"]
    assert [row.name for row in plot(output).table] == ["n", "n BLQ", "Mean", "Median", "SD"]
    assert stat(output, "median", group="NEGATIVE") == [10, 30]
    assert accounting(output) == {"no result": 1, "another status": 1, "used": 6}


def test_statuses_choose_and_order_the_boxes(shared_record):
    output = shared_record(statuses=["POSITIVE", "INCONCLUSIVE"], slots="all", scatter=True)
    assert ticks(output) == ["C1, Pos", "C1, INCONCLUSIVE", "C2, Pos", "C2, INCONCLUSIVE"]
    assert stat(output, "n") == [2, 1, 0, 0]
    assert output.points["x"].tolist() == [1, 1, 2]


def test_results_keep_the_spelling_of_the_data(shared_record):
    rows = SHARED.replace({"NEGATIVE": "Negative", "POSITIVE": "ADA+"})
    assert stat(shared_record(rows), "n", "group") == ["Negative", "ADA+", "Negative"]


def test_the_arm_comes_before_the_status(shared_record):
    groups = stat(shared_record(group="TRTA"), "n", "group", visit="Cycle 1")
    assert groups == ["A, NEGATIVE", "B, NEGATIVE", "B, POSITIVE"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1, 1, 0]),
        ({"blq_threshold": 10}, [2, 2, 0]),
        ({"blq_flag": "BLQFL", "blq_threshold": 10}, [0, 1, 1]),
    ],
)
def test_what_is_blq(shared_record, options, expected):
    assert stat(shared_record(**options), "n_blq") == expected


def test_the_most_recent_record_counts_whatever_its_status(shared_record):
    rows = table("""
        USUBJID,AVISIT,ATPT,ADT,ADA,AVAL
        1,Cycle 1,Predose,22283,POSITIVE,1
        1,Cycle 1,Predose,22281,NEGATIVE,2
        1,Cycle 1,End of infusion,22284,NEGATIVE,90
    """)
    output = shared_record(rows)
    assert (ticks(output), stat(output, "mean")) == (["C1, Pos"], [1])
    assert accounting(output) == {"not predose": 1, "a repeat": 1, "used": 1}


def test_each_status_has_its_own_look(shared_record):
    output = shared_record(
        colors=["teal", "white"],
        marker_colors=["black", "red"],
        markers=["square", "plus"],
        marker_sizes=[1, 2],
    )
    looks = [key.look for key in output.panels[0].blocks[0].legend[:2]]
    assert [(one.marker_color, one.marker, one.marker_size) for one in looks] == [
        ("black", "square", 1),
        ("red", "plus", 2),
    ]
    assert (looks[0].color, looks[1].fill) == ("teal", "white")


def test_mistakes_are_reported_together(shared_record):
    with pytest.raises(InputError) as error:
        shared_record(
            study={"document": {"margins": {"left": "9in", "right": "9in"}}},
            y="CONC",
            blq_flag="FLAG",
            colors=["red", "blu", "green"],
            markers=["circle"],
            stats=["meen"],
        )
    for words in ("CONC", "FLAG", "colors: lists 3", "blu ", "markers: lists 1", "meen", "no room"):
        assert words in str(error.value)


def test_a_missing_column_hides_no_fault_in_the_visits(shared_record):
    with pytest.raises(InputError) as error:
        shared_record(SHARED.replace("Cycle 2", "FOLLOW-UP"), blq_flag="FLAG", by="REGOIN")
    assert len(error.value.problems) == 3
    for words in ("FLAG", "REGOIN", "order of FOLLOW-UP"):
        assert words in str(error.value)


def test_a_wrong_list_hides_no_fault_in_the_visits(shared_record):
    with pytest.raises(InputError) as error:
        shared_record(SHARED.replace("Cycle 2", "FOLLOW-UP"), colors=["red"])
    assert "lists 1" in str(error.value) and "order of FOLLOW-UP" in str(error.value)


@pytest.mark.parametrize(
    "options", [{}, {"params": "RESULT1", "status": "AVALC", "concentrations": {"data": "adpc"}}]
)
def test_results_are_matched_to_predose_originals(matched, options):
    output = matched(**options)
    assert stat(output, "mean") == [10, 3]
    assert accounting(output) == {
        "another parameter": 2,
        "no concentration at that visit": 1,
        "used": 3,
    }
    assert accounting(output, 1) == {
        "not predose": 1,
        "a copy": 1,
        "no ADA result at that visit": 1,
        "used": 3,
    }
    assert "1 record, no concentration" in notes(output)


def test_matched_assays_arms_and_panels(matched):
    output = matched(params=["RESULT1", "NABRES"])
    assert stat(output, "mean", panel="NABRES") == [7]
    assert stat(matched(group="TRTA"), "mean", group="B, POSITIVE") == [2]
    output = matched(by="TRTA")
    assert stat(output, "mean", panel="A") == [10, 4]
    assert "No record could be used" not in notes(output)


def test_pooled_cycles_match_by_visit_first(matched):
    visits = ["Cycle 1 Day 1", "Cycle 1 Day 8"]
    adab = ADAB[:2].assign(USUBJID="1", AVISIT=visits)
    adpc = ADPC[3:5].assign(USUBJID="1", AVISIT=visits, NFRLT=[0, 168])
    output = matched(adpc, adab, x="cycle")
    assert stat(output, "mean", visit="C1", group="POSITIVE") == [2]
    assert accounting(output) == accounting(output, 1) == {"a repeat": 1, "used": 1}


def test_candidates_at_different_nominal_times_are_an_error(matched):
    with pytest.raises(InputError, match="different nominal times"):
        matched(pd.concat([ADPC, ADPC[:1].assign(NFRLT=671)]))


def test_no_match_shows_the_visits_of_both_sides(matched):
    with pytest.raises(InputError, match=r"(?s)ADAB: .*WEEK 4.*ADPC: Day 29"):
        matched(ADPC.assign(AVISIT="Day 29"))


def test_missing_columns_of_both_datasets_are_reported_together(matched):
    with pytest.raises(InputError, match=r"(?s)no column RES.*concentrations.y: ADPC has no"):
        matched(status="RES", concentrations={"y": "CONC"})


def test_antibody_codes_are_never_drawn_as_concentrations(figure):
    with pytest.raises(InputError, match="there is no ADPC"):
        figure("ada_concentration", {"adab": ADAB})


def test_left_out_of_a_blinded_build(shared_record):
    with pytest.raises(LeftOut):
        shared_record(blind=True)


def test_thirty_five_cycles_read_cleanly(shared_record):
    output = shared_record(long_study(), status="AVALC", study={"visits": LATE_VISITS})
    assert ticks(output)[-3:] == ["DISC, Pos", "FUP, Neg", "FUP, Pos"]
    assert [slot.together for slot in plot(output).x.slots[-2:]] == ["FUP", "FUP"]
    assert chart_faults(output.panels[0].blocks[0]) == []
