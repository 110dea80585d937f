"""`take` beside other keys. Each answer can be read off the few rows."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = pd.DataFrame({"USUBJID": list("abc"), "TRT01A": "Simulor", "AGE": [70, 70, 30]})
ADLB = table("""
    USUBJID,ADY,AVAL,ANRHI
    a,8,90,40
    a,15,20,45
    b,8,10,40
    b,15,30,40
""").assign(PARAMCD="ALT")
ADAE = table("""
    USUBJID,AEBODSYS,AESEV
    a,Skin,SEVERE
    a,Gut,MILD
    b,Gut,
    c,Gut,MILD
""")


@pytest.fixture
def make(figure):
    def make(datasets, *rows, **keys):
        blocks = [{"id": f"b{place}", **row} for place, row in enumerate(rows)]
        return figure("table", datasets | {"adsl": ADSL}, rows=blocks, **keys)

    return make


@pytest.mark.parametrize("condition", ["AVAL > ANRHI", "ANRHI < AVAL", "ADY < 99 and AVAL > ANRHI"])
def test_the_highest_is_that_of_the_result_wherever_the_condition_names_it(make, condition):
    assert stat(make({"adlb": ADLB}, {"count": condition, "take": "max"}), "n") == [1]


def test_a_subject_with_only_blank_levels_stays_in_the_row_for_any(make):
    output = make({"adae": ADAE}, {"levels": "AESEV", "take": "max"})
    assert stat(output, "n", category="b0") == [3]
    assert stat(output, "n", category="b0 | (missing)") == [1]


def test_the_highest_across_classes_is_not_taken_for_that_within_each(make):
    nested = {"levels": ["AEBODSYS", "AESEV"], "take": "max"}
    assert "move AESEV to `worst`" in warnings(make({"adae": ADAE}, nested))
    assert not warnings(make({"adae": ADAE[1:]}, nested))


def test_bands_on_both_sides_need_to_be_told_which_value_to_take(make):
    block = {"thresholds": "AVAL", "cuts": ["<15", "<25", ">40"], "bands": True}
    assert "Set `take`" in warnings(make({"adlb": ADLB}, block))


def test_a_table_of_some_subjects_says_so_whatever_its_blocks_read(make):
    blocks = ({"count": "1"}, {"count": "1", "data": "adae"})
    output = make({"adsl": ADSL, "adae": ADAE}, *blocks, where="AGE >= 65")
    assert (stat(output, "n"), warnings(output)) == ([2, 2], "")
    assert "ADSL where AGE >= 65" in notes(output)


def test_the_last_of_several_postures_is_not_taken_in_silence(make):
    advs = {"USUBJID": "a", "PARAMCD": "SYSBP", "ADY": 8, "AVAL": [120, 100], "ATPTN": [1, 2]}
    data = {"advs": advs | {"ATPT": ["SUPINE", "STANDING 3 MIN"]}}
    last = {"summary": "AVAL", "take": "last"}
    assert "Keep them apart with `timepoint: ATPT`" in warnings(make(data, last))
    apart = make(data, last, timepoint="ATPT")
    assert (stat(apart, "mean"), warnings(apart)) == ([120, 100], "")


def test_a_course_that_stands_under_two_classes_is_not_two_events_in_silence(make):
    adcm = {"USUBJID": "a", "CMSEQ": 1, "CMDECOD": "Diclofenac", "CMCLAS": ["Oral", "Topical"]}
    assert "By CMSEQ" in warnings(make({"adcm": adcm}, {"count": "1", "cells": "{n_events}"}))
    assert not warnings(make({"adcm": adcm}, {"count": "1"}))


@pytest.mark.parametrize(("time", "warned"), [("trial.follow_up", True), ("trial.duration", False)])
def test_events_on_treatment_belong_over_the_time_on_treatment(figure, time, warned):
    adsl = ADSL.assign(TRTSDT="2025-01-01", TRTEDT="2025-02-01", EOSDT="2025-12-31")
    adae = {"USUBJID": "a", "AEDECOD": "Rash", "ASTDT": ["2025-01-10", "2025-06-01"]}
    rows = [{"id": "r", "rate": "1", "where": "ASTDT <= TRTEDT", "time": time}]
    output = figure("table", {"adae": adae, "adsl": adsl}, rows=rows)
    assert ("has the events of some days" in warnings(output)) == warned


def test_events_are_not_counted_from_one_record_of_each_subject_in_silence(make):
    cells = {"cells": "{n} [{n_events}]"}
    taken = make({"adae": ADAE}, {"levels": "AESEV", "take": "max"}, **cells)
    assert "its `n_events` counts no others" in warnings(taken)
    worst = make({"adae": ADAE}, {"worst": "AESEV"}, **cells)
    assert (stat(worst, "n_events", category="b0"), warnings(worst)) == ([4], "")
