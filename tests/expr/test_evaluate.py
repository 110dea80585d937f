"""Expected rows follow from SAS's documented rules. None was run in SAS."""

import math
import operator
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.expr import literal, parse
from pkreport.missing import special_missing

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


def rows(text, frame):
    return list(frame.index[parse(text).select(frame)])


SELECTIONS = {
    "12": ["x < 1", "not (x > 0)", "x lt 1", "x not ge 1", "not x", "^x", "x =< 0"],
    "1245": ["x ne 1", "x <> 1", "x ^= 1", "x ~= 1", "x ¬= 1", "x != 1", "x not eq 1"],
    "1": ["x = .", "x is null", "X IS MISSING", "missing(c)", "c = ' '", "x+1 < 1", "c is null"],
    "345": ["x", "x ≥ 1", "x ge 1", "x not between . and 0", "where x>=1; /* note */"],
    "23": [". < x < 2", "x in (-1:1)", "x = 0 | x == 1", "x = 0 ! x = 1", "x=0 ¦ x=1"],
    "34": ["x between 1 and 2", "x between 2 and 1", "x in (1 2)", "x in (1:2)", "x in [1,2]"],
    "125": ["x not in (1,2)", "x notin (1,2)", "x ^in (1,2)", "x in (., 0, 5)"],
    "2": ["c = 'AB  '", "c like '_B'", "x=0 or x=1 and c='ABC'", "c = “AB”", "c in ('AB ' 'Z')"],
    "234": ['upcase(strip(c)) = "AB"', "c not like '%C' & not missing(c)"],
    "25": ["c =: 'AB'", "index(c,'AB') = 1", "substr(c,1,2) = 'AB'", "c in: ('A', 'Z')"],
    "245": ["c ? 'AB'", "c contains 'AB'", "c like '%A%B%'", "not c not contains 'AB'"],
    "14": ["c < 'AB'", "c =: ' '"],
    "5": ["c =: 'ABC'", "'ABCD' ne c and c || 'D' = 'ABCD' or x / 2 in (2:3) or x = 5"],
    "2345": ["c", "x is not missing", "x ne .and 1", "x > .z"],
    "12345": ["'01jan2021'd = 22281", "'ABC' =: 'AB'", "x = x", "1"],
    "": ["x / 2 in (2:3)", "x = 1 and c = 'AB'", "c = 'ab' and x > 1", "c ? ''"],
}


@pytest.mark.parametrize(
    ("text", "expected"), [(text, key) for key, texts in SELECTIONS.items() for text in texts]
)
def test_selections(frame, text, expected):
    assert rows(text, frame) == [int(row) for row in expected]
    assert rows(text, frame.iloc[:0]) == []


def test_special_missings_keep_their_order_until_arithmetic():
    values = [special_missing("_"), np.nan, special_missing("A"), special_missing("Z"), -1e300]
    frame = pd.DataFrame({"X": values})
    assert rows("x = .", frame) == [1]
    assert rows("x = .a", frame) == [2]
    assert rows("x in (._, .Z)", frame) == [0, 3]
    assert rows(". < x <= .z", frame) == [2, 3]
    assert rows("x is missing", frame) == rows("x + 0 = .", frame) == [0, 1, 2, 3]
    assert rows("-x = .", frame) == [0, 1, 2, 3]


def test_case_takes_the_first_true_branch(frame):
    text = "case when x > 1 then 'high' when x >= 0 then c else 'none' end"
    result = parse(text).evaluate(frame)
    assert result.to_dict() == {1: "none", 2: "AB", 3: "ab", 4: "high", 5: "high"}
    assert result.dtype == "str"


def test_case_with_an_operand_and_no_else(frame):
    result = parse("case upcase(c) when 'AB' then x + 1 when 'ABC' then 9 end").evaluate(frame)
    np.testing.assert_array_equal(result, [np.nan, 1, 2, np.nan, 9])


def test_results_are_as_frames_hold_them(frame):
    assert parse("' a '").evaluate(frame).tolist() == ["a"] * 5
    test = parse("x > 1").evaluate(frame)
    assert (test.dtype, test.tolist()) == ("float64", [0, 0, 0, 1, 1])
    copy = parse("x").evaluate(frame)
    copy[2] = 7
    assert frame.loc[2, "X"] == 0


def test_a_column_with_no_values_has_either_type():
    frame = pd.DataFrame({"N": [np.nan], "T": pd.array([""], dtype="str")})
    for text in ["n = ''", "n ne 'Y'", "t = .", "t < 1", "n = t", "upcase(n) = ''", "t + 1 = ."]:
        assert rows(text, frame) == [0]
    assert rows("n in ('Y') or t in (1:3) or n like 'A%'", frame) == []


def test_columns_are_listed_once_in_order():
    text = "adbase.adaevfl = 'Y' and end > log(ne) or 'Dose mg'n = missing + END"
    assert parse(text).columns == ("ADBASE.ADAEVFL", "END", "NE", "DOSE MG", "MISSING")


def test_long_flat_expressions(frame):
    assert rows(" or ".join(f"x = {i}" for i in range(2, 1002)), frame) == [4, 5]
    subjects = ", ".join(f'"STUDY-01-{i:04}"' for i in range(5000))
    assert rows(f'c in ({subjects}, "ab")', frame) == [3]
    assert rows(" and ".join(f"x ne {i}" for i in [".", *range(2, 1002)]), frame) == [2, 3]
    branches = " ".join(f"when x = {i} then {i + 1}" for i in range(1000))
    assert rows(f"case {branches} end = 6", frame) == [5]
    assert rows("x" + " + 1" * 2000 + " = 2001", frame) == [3]
    assert rows("(" * 50 + "abs(" * 45 + "x" + ")" * 95, frame) == [3, 4, 5]


def test_like_does_not_backtrack():
    frame = pd.DataFrame({"C": ["a" * 500]})
    assert rows(f"c like '{'%a' * 50}%b'", frame) == []


def test_parsing_does_not_load_pandas():
    code = (
        "import sys, pkreport.expr as e; e.parse('round(x) > .a'); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@seeded
@given(st.text().map(str.strip) | st.floats(allow_infinity=False, allow_nan=False))
def test_literals_read_back(value):
    assert parse(literal(value)).evaluate(pd.DataFrame(index=[0]))[0] == value


numbers = st.sampled_from([math.nan, -1.0, 0.0, 2.5])


@seeded
@given(st.lists(st.tuples(numbers, numbers)), st.sampled_from(["eq", "ne", "lt", "le", "gt", "ge"]))
def test_missing_compares_as_minus_infinity(pairs, name):
    frame = pd.DataFrame(pairs, columns=["A", "B"], dtype=float)
    low = frame.fillna(-math.inf)
    expected = getattr(operator, name)(low["A"], low["B"]).tolist()
    assert parse(f"a {name} b").select(frame).tolist() == expected


amounts = st.recursive(
    st.sampled_from(["a", "b", "1", "3"]),
    lambda inner: st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner),
    max_leaves=4,
)
words = st.text("ab%_", max_size=4).map("'{}'".format) | st.sampled_from(["s", "t", "s || t"])
conditions = st.recursive(
    st.builds("{} {} {}".format, amounts, st.sampled_from(["=", "<>", "<", ">="]), amounts)
    | st.builds("{} {} {}".format, words, st.sampled_from(["=", "<", "like", "not like"]), words)
    | amounts.map("{} not in (0, 2)".format),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from(["and", "or"]), inner)
        | inner.map("not ({})".format)
        | st.builds("case when {} then a else b end > 0".format, inner)
    ),
    max_leaves=6,
)


@seeded
@given(conditions)
def test_agrees_with_sqlite_where_no_number_is_missing(condition):
    texts = ["", "a", "ab", "b%a"]
    data = [(a, b, s, t) for a in (0.0, 2.0) for b in (-1.0, 2.0) for s in texts for t in texts]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("create table d (a, b, s, t)")
        database.executemany("insert into d values (?, ?, ?, ?)", data)
        expected = [row for (row,) in database.execute(f"select rowid-1 from d where {condition}")]
    assert rows(condition, pd.DataFrame(data, columns=list("ABST"))) == expected
