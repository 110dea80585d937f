import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.parse.titers import Titer, parse_result, parse_titer

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("160", 160),
        ("1:160", 160),
        (" 1 : 160 ", 160),
        ("1/160", 160),
        ("1 in 160", 160),
        ("2.30", 2.3),
        ("2,30", 2.3),
        ("1:1,280", 1280),
        ("1:10 240", 10240),
        (">1:10240", 10240),
        ("1.28E+03", 1280),
        ("POSITIVE (1:40)", 40),
        ("0", 0),
        ("NEGATIVE", None),
        ("POSITIVE CONFIRMATION", None),
        ("2:160", None),
        ("-1", None),
        ("inf", None),
        ("", None),
    ],
)
def test_titers(text, value):
    assert parse_titer(text) == Titer(value, False)


@pytest.mark.parametrize("text", ["<1.40", "< 1:20", "≤20", "NEGATIVE TITER", "<MRD"])
def test_weak_positives_have_no_value(text):
    assert parse_titer(text) == Titer(None, True)


RESULTS = {
    "positive": "POSITIVE|pos|ADA+|POSITIVE CONFIRMATION|NEGATIVE TITER|Y|1|Detected|1:160|<1:20",
    "negative": "NEGATIVE|Neg|ADA-|ADA−|NEGATIVE SCREEN|N|0|Not detected|Non-reactive",
    "": "| |.|NOT DONE|ND|N/A|MISSING|QNS|No sample",
    "other": "INCONCLUSIVE|Negative, inconclusive|Potential positive|Not positive|44.6|<0.05|<LLOQ"
    "|Screen positive, confirmation negative|Postdose",
}


@pytest.mark.parametrize("result", RESULTS)
def test_results(result):
    texts = RESULTS[result].split("|")
    assert {text: parse_result(text) for text in texts} == dict.fromkeys(texts, result)


@seeded
@given(st.integers(1, 10**7), st.sampled_from(["{}", "1:{}", "1/{}", "1:{:,}", ">1:{}", "{}.0"]))
def test_any_dilution_is_read_back(dilution, form):
    assert parse_titer(form.format(dilution)) == Titer(dilution)


@seeded
@given(st.text() | st.text("0129:/,.<>e- "))
def test_any_text_gives_a_finite_titer_or_none(text):
    titer = parse_titer(text)
    assert titer.value is None or (0 <= titer.value < math.inf and not titer.weak)
    assert parse_result(text) in RESULTS
