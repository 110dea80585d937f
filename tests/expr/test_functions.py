"""Expected values follow from the functions' definitions. None was run in SAS."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest

from pkreport.expr import parse
from pkreport.expr.functions import FUNCTIONS

MANUAL = Path(__file__).parents[2] / "docs" / "expressions.md"


def value(text):
    result = parse(text).evaluate(pd.DataFrame(index=[0]))[0]
    return None if isinstance(result, float) and math.isnan(result) else result


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2**2", -4),
        ("2**-1", 0.5),
        ("2**3**2", 512),
        ("10 - 4 - 3 * 4 / 2", 0),
        ("1 / 0", None),
        (". ** 0", None),
        ("(1 < 2) + (3 < 4)", 2),
        ("'1jan60'd", 0),
        ("'31-DEC-1959'D", -1),
        ("'2021-01-01'd", 22281),
        ("'02jan1960:00:01:05'dt", 86465),
        ("'1960-01-02T00:01'dt", 86460),
        ("'25:00't", 90000),
        ("'12:30 am't", 1800),
        ("'it''s'", "it's"),
        ("'10%' like '10^%' escape '^'", 1),
        ("'100' like '10^%' escape '^'", 0),
        ("'a ' || 'b'", "a b"),
        ("round(2.675, 0.01)", 2.68),
        ("round(-12.5)", -13),
        ("round(12, 5)", 10),
        ("round(1, .)", None),
        ("round(1, 1e-320)", None),
        ("log(0)", None),
        ("log(exp(2))", 2),
        ("log10(1000) + log2(8) + sqrt(16) + abs(-1) + sign(-3)", 10),
        ("sqrt(-1)", None),
        ("int(-1.6)", -1),
        ("floor(2.4 / 0.8)", 3),
        ("ceil(0.1 * 3 / 0.1)", 3),
        ("ceil(8 / 7)", 2),
        ("mod(-10, 3)", -1),
        ("mod(0.3, 0.1)", 0),
        ("mod(1, 0)", None),
        ("min(3, ., 2)", 2),
        ("max(., .)", None),
        ("sum(1, ., 2)", 3),
        ("sum(., .)", None),
        ("mean(1, ., 2)", 1.5),
        ("n(1, ., 2) * 10 + nmiss(1, .)", 21),
        ("cmiss('', 'a', .)", 2),
        ("coalesce(., 0, 1)", 0),
        ("coalescec(' ', 'a', 'b')", "a"),
        ("ifn(., 1, 2)", 2),
        ("ifc(1 < 2, 'a', 'b')", "a"),
        ("datepart('01jan2021:23:59'dt)", 22281),
        ("datepart(-1)", -1),
        ("timepart('01jan2021:01:00'dt)", 3600),
        ("catx('/', year(22281), month(22281), day(22282), year(.))", "2021/1/2/."),
        ("mdy(1, 1, 2021)", 22281),
        ("mdy(2, 30, 2021)", None),
        ("upcase('µg/mL')", "µG/ML"),
        ("lowcase('AB') || lower('C') || upper('d')", "abcD"),
        ("propcase('HIGH-DOSE arm')", "High-Dose Arm"),
        ("'[' || strip(' a ') || trim(' b ') || left(' c') || trimn('') || ']'", "[a bc ]"),
        ("compbl('a   b')", "a b"),
        ("compress(' a b ')", "ab"),
        ("compress('01-701 1', '-')", "01701 1"),
        ("compress('Week 12', , 'kd')", "12"),
        ("substr('ABCDE', 2, 3)", "BCD"),
        ("substr('ABCDE', 4)", "DE"),
        ("substr('AB', 5, 1)", ""),
        ("index('ABAB', 'B') * 10 + index('A', 'B')", 20),
        ("find('abab', 'B', 'i', 3)", 4),
        ("find('abab', 'ab', -4)", 3),
        ("scan('01-701-1015', 2)", "701"),
        ("scan('a,,b c', -1, ',')", "b c"),
        ("scan('a b', 3)", ""),
        ("length('') * 100 + lengthn('') * 10 + length(' a ')", 102),
        ("tranwrd('a-b-c', '-', '+')", "a+b+c"),
        ("cats(' C', 10, ' D', 1.5)", "C10D1.5"),
        ("catx(', ', 'a', '', 'b')", "a, b"),
        ("input(' 1.5E2', best.)", 150),
        ("input('<0.05', ?? best12.)", None),
        ("input('12345', 3.)", 123),
        ("input('12345', 8.2)", 123.45),
        ("input('1,234.5', comma8.)", 1234.5),
        ("input('01JAN2021', date9.)", 22281),
        ("input('2021-01-01T08:00', yymmdd10.)", 22281),
        ("input('2021-01', e8601da.)", None),
        ("input('1960-01-01T08:00', e8601dt.)", 28800),
        ("put(2 / 3, best.)", "0.6666666667"),
        ("put(0.1 + 0.2, best.)", "0.3"),
        ("put(0.00005, best.)", "0.00005"),
        ("put(1234567890123456, best12.)", "1.2345679E15"),
        ("put(., best.)", "."),
        ("put(2.675, 8.2)", "2.68"),
        ("put(7, z3.)", "007"),
        ("put(22281, date9.)", "01JAN2021"),
        ("put(22281, e8601da.)", "2021-01-01"),
    ],
)
def test_values(text, expected):
    assert value(text) == expected


def test_arguments_may_differ_in_every_row(frame):
    assert parse("substr('WXYZ', x + 1, 1) || c").evaluate(frame).tolist() == [
        "",
        "WAB",
        "Xab",
        "Y AB",
        "ABC",
    ]
    assert parse("round(7, x)").evaluate(frame).dropna().to_dict() == {3: 7, 4: 8, 5: 5}


def test_the_manual_lists_every_function():
    listed = set(re.findall(r"`(\w+)[(`]", MANUAL.read_text(encoding="utf-8")))
    assert set(FUNCTIONS) <= listed
