"""Each clinical rule on a few records whose answer can be told by eye."""

import doctest
import importlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.parse.categories import ranks_by_meaning
from pkreport.parse.visits import parse_visit
from pkreport.plan import load_plan
from pkreport.study import Study
from pkreport.trial import dates, events, flags, ranges, roles, units
from pkreport.trial.dataset import StudyData
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.results import read_results
from tests.helpers import table

NAN = np.nan


@pytest.fixture
def dataset(write_study):
    def make(name, text, study=None, **others):
        rows = table(text)
        if "USUBJID" not in rows:
            rows["USUBJID"] = "a"
        entry = {"id": "f", "kind": "listing", "data": name}
        others = {key: table(text) for key, text in others.items()}
        path = write_study({**(study or {}), "figures": [entry]}, **{name: rows}, **others)
        return StudyData(Study(load_plan(path)).store).dataset(name.upper())

    return make


def doubts(dataset):
    return [one.reading for one in dataset.study.readings if one.doubt]


def same(found, expected):
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    "module",
    ["parse.categories"]
    + [f"trial.{name}" for name in ("dates", "flags", "order", "ranges", "signs", "units")],
)
def test_the_examples_in_the_source_hold(module):
    failed, tried = doctest.testmod(importlib.import_module(f"pkreport.{module}"))
    assert tried and not failed


def test_a_flag_that_says_neither_yes_nor_no_is_a_doubt_until_reviewed(dataset):
    rows = "TRTEMFL\nYes\ny\nX\nNo"
    adae = dataset("adae", rows)
    same(flags.flagged(adae, "TRTEMFL"), [True, True, False, False])
    assert doubts(adae) == ["TRTEMFL is taken as set only where it holds Y, Yes, 1 or True."]
    adae = dataset("adae", rows, {"reviewed": {"adae": "TRTEMFL"}})
    flags.flagged(adae, "TRTEMFL")
    assert adae.study.readings and not doubts(adae)


def test_anl01fl_excludes_only_among_pk_parameters(dataset):
    rows = "PARAMCD,AVAL,ANL01FL\n{},1,Y\n{},2,"
    same(is_excluded(dataset("adpp", rows.format("CMAX", "TMAX"))), [False, True])
    same(is_excluded(dataset("adlb", rows.format("ALT", "AST"))), [False, False])


def test_emergence_goes_by_the_precision_that_each_date_has(dataset):
    adae = dataset(
        "ae",
        """AETERM,AESTDTC,AEENDTC
        x,2020,
        x,2021,
        x,2021-05,
        x,2021-06,2021-06-14
        x,2021-06-15,
        x,2021-06-15T07:59,
        x,2021-06-15T08,
        x,,""",
        dm="USUBJID,RFXSTDTC\na,2021-06-15T08:30",
    )
    same(events.emergence(adae).rows, [False, True, False, False, True, False, True, True])


@pytest.mark.parametrize(
    ("rows", "before"),
    [
        ("ASTDTM,ASTTMF\n2021-06-15T00:00,H\n2021-06-15T07:00,", [False, True]),
        ("ASTDTM\n2021-06-15T00:00\n2021-06-14T00:00", [False, True]),
        ("ASTDT,ASTTM\n2021-06-15,07:00\n2021-06-15,", [True, False]),
    ],
)
def test_a_time_counts_only_where_it_was_recorded(dataset, rows, before):
    adae = dataset("adae", rows, adsl="USUBJID,TRTSDTM\na,2021-06-15T08:00")
    same(dates.starts(adae).before(dates.first_dose(adae)), before)


def test_a_study_day_needs_a_whole_date(dataset):
    rows = "LBDTC,LBDY\n2021-06-14T23:00,\n2021-06-15,\n2021-06,\n2021-06-15,9"
    lb = dataset("lb", rows, dm="USUBJID,RFSTDTC\na,2021-06-15")
    same(dates.study_days(lb), [-1, 1, NAN, 9])


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("h*ng/mL", "ug.day/L", 1 / 24),
        ("(mg/kg)/(h*ng/mL)", "L/h/kg", 1000),
        ("GI/L", "10^3/µL", 1),
        ("mg/dL", "g/l", 0.01),
        ("µkat/L", "U/L", 60),
        ("MIU", "mIU", 1e9),
        ("DAYS", "hr", 24),
        ("mM", "mm", None),
        ("mEq/L", "mmol/L", None),
        ("mg/dL", "umol/L", None),
        ("months", "days", None),
        ("%", "mg/kg", None),
    ],
)
def test_only_exact_conversions_are_made(source, target, factor):
    assert units.factor(source, target) == factor


@given(st.lists(st.sampled_from([*"()*/^-12. ", "mg", "L", "h", "10^9", "nM", "²"]), max_size=7))
def test_no_text_breaks_the_units_library(parts):
    factor = units.factor("".join(parts), "mg/L")
    assert factor is None or factor > 0


def test_a_limit_follows_aval_into_a_unit_that_only_the_numbers_show(dataset):
    adpc = dataset("adpc", "AVAL,PCSTRESN,PCSTRESC,PCLLOQ\n,,BLQ,5\n20,10,10,5\n60,30,30,5")
    same(read_results(adpc, "AVAL").lloq, [10, 10, 10])


def test_a_limit_in_a_unit_that_does_not_convert_is_unknown(dataset):
    adpc = dataset("adpc", "AVAL,AVALU,PCSTRESC,PCSTRESU\n,nmol/L,<5,ng/mL")
    same(read_results(adpc, "AVAL").lloq, [NAN])


def test_a_bound_settles_a_class_only_if_every_value_within_it_agrees(dataset):
    adlb = dataset(
        "adlb",
        """LBSTRESC,AVAL,ANRLO,ANRHI
        >40,,5,40
        >=40,,5,40
        >30,,5,40
        <5,5,5,40
        <=5,,5,40
        <10,,5,40
        <10,,0,40
        >60,,60,""",
    )
    places = ranges.classify(read_results(adlb, "AVAL"), ranges.normal_range(adlb))
    same(places, [ranges.HIGH, NAN, NAN, ranges.LOW, NAN, NAN, ranges.NORMAL, ranges.NORMAL])


def test_a_converted_result_beside_its_old_limits_is_a_doubt(dataset):
    adlb = dataset("adlb", "AVAL,ANRHI\n1,1.2", {"columns": {"adlb": {"AVAL": "AVAL * 88.4"}}})
    ranges.normal_range(adlb)
    assert doubts(adlb) == ["AVAL is judged against ANRHI as the file has them."]


def test_grades_and_contradictions(dataset):
    adae = dataset("adae", "AESEV,AETOXGR,AESER\nMILD,,N\nMODERATE,3,N\n,5,N\nSEVERE,,Y")
    same(events.grades(adae), [1, 3, 5, 3])
    found = {one.sort: one.rows.tolist() for one in events.contradictions(adae)}
    assert found == {"serious": [False, False, True, False], "severe": [False, True, False, False]}


@pytest.mark.parametrize(
    ("name", "columns", "codes", "role"),
    [
        ("ABC101_ADAB", "AVAL NFRLT", "ADATITER ADARES", "antibodies"),
        ("ADPC", "AVAL NFRLT", "ADALIMUMAB", "concentrations"),
        ("ADPK", "AVAL", "CMAX AUCLST", "parameters"),
        ("ADLB", "AVAL NFRLT PCTESTCD", "CRP", "laboratory"),
        ("ADPC", "AVAL EXDOSE EXTRT", "DRUG", "concentrations"),
        ("ADEX", "AVAL EXDOSE EXTRT", "DOSE", "doses"),
        ("ADVS", "AVAL", "ALT AST", "laboratory"),
        ("SAFETY", "AEDECOD", "", "events"),
        ("ADAETTE", "AVAL CNSR AEDECOD", "TTAE", "survival"),
        ("NOTES", "COMMENT", "", ""),
    ],
)
def test_content_outweighs_a_name_and_a_name_one_column(name, columns, codes, role):
    assert roles.find_role(name, columns.split(), codes.split())[0] == role


@pytest.mark.parametrize(
    "values",
    [
        ["<18", "18-64", "65 - 74", ">=75"],
        ["<= 65 years", "> 65 years"],
        ["Under 40", "40 to <65", "65+"],
        ["<25", "25-<30", "≥30"],
        ["Normal", "Mild impairment", "Moderate impairment", "Severe impairment", "ESRD"],
        ["LOW", "NORMAL", "HIGH"],
        ["NONE", "REMOTE", "POSSIBLE", "PROBABLE"],
    ],
)
def test_categories_sort_by_meaning(values):
    assert sorted(set(values), key=ranks_by_meaning(values).__getitem__) == values


def test_other_categories_have_no_order_of_their_own():
    assert not ranks_by_meaning(["F", "M"]) and not ranks_by_meaning(["2 mg", "1 mg"])


def test_a_retest_is_unscheduled_and_a_repeat_dose_is_not():
    names = ["Week 4 Retest", "RE-TEST 2", "Day 8 (Repeat)", "Repeat Dose Day 7"]
    kinds = pd.Series(names).map(lambda name: parse_visit(name).kind)
    assert kinds.tolist() == ["unscheduled"] * 3 + ["scheduled"]
