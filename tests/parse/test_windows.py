import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.parse.windows import Timepoint, hours_per, parse_timepoint, strip_visit

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("1 - 4 hrs postdose", 1, 4),
        ("1–4 h", 1, 4),
        ("2 to 6 hours", 2, 6),
        ("between 2 and 6 hours after dose", 2, 6),
        ("0-6h Post-dose", 0, 6),
        ("1h-4h", 1, 4),
        (">4 to ≤8 h", 4, 8),
        ("30 min - 2 h", 0.5, 2),
        ("Predose to 6 h", 0, 6),
        ("within 30 min after dose", 0, 0.5),
        ("2 h (± 15 min)", 1.75, 2.25),
        ("30 Min Post-dose", 0.5, 0.5),
        ("5 Min Post-dose", 5 / 60, 5 / 60),
        ("2 h (1.5-2.5 h)", 1.5, 2.5),
        ("0.2500000000000000 h", 0.25, 0.25),
        ("Pre-meal", None, None),
        ("1.5h Post-dose", 1.5, 1.5),
        ("1,5 h", 1.5, 1.5),
        (".5 HR", 0.5, 0.5),
        ("1½ h", 1.5, 1.5),
        ("1 h 30 min", 1.5, 1.5),
        ("1h30", 1.5, 1.5),
        ("1:30 h", 1.5, 1.5),
        ("PT1H30M", 1.5, 1.5),
        ("2-hour post-dose", 2, 2),
        ("Hour 4", 4, 4),
        ("Post-dose 2 h", 2, 2),
        ("Postdose - 2 h", 2, 2),
        ("Postdose-2h", 2, 2),
        ("7 days postdose", 168, 168),
        ("1 day 4 h", 28, 28),
        ("Cycle 1 Day 15: 1 - 4 hrs postdose", 1, 4),
        ("Day 1 - 4 h postdose", 4, 4),
        ("Day 1-4h", 4, 4),
        ("Day 1 Hour 4", 4, 4),
        ("C2D8 2H", 2, 2),
        ("Dose 2 - 4 h", 4, 4),
        ("Day 15", None, None),
        ("Cycle 2 Day 1 postdose", None, None),
        ("End of infusion", None, None),
        ("5 min before end of infusion", None, None),
        ("AFTER STANDING FOR 3 MINUTES", None, None),
        (">24 h", None, None),
        ("Blood pressure", None, None),
        ("", None, None),
    ],
)
def test_times_after_the_dose(text, low, high):
    assert parse_timepoint(text) == Timepoint(low, high, False)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("Pre-dose", 0, 0),
        ("PRE", 0, 0),
        ("Pre-AM dose", 0, 0),
        ("Trough", 0, 0),
        ("Cycle 1 Day 15: predose", 0, 0),
        ("Predose Day 8", 0, 0),
        ("Prior to infusion", 0, 0),
        ("0 h (predose)", 0, 0),
        ("30 min predose", -0.5, -0.5),
        ("-30 min", -0.5, -0.5),
        ("-0.5 h predose", -0.5, -0.5),
        ("Day 1 -0.5 h", -0.5, -0.5),
        ("-PT30M", -0.5, -0.5),
        ("Predose - 30 min", -0.5, -0.5),
        ("-2 to -1 h", -2, -1),
        ("1-2 h before dosing", -2, -1),
        ("Predose (within 1 h)", -1, 0),
        ("24 h (predose)", 24, 24),
        ("Trough, 24 h postdose", 24, 24),
    ],
)
def test_times_before_the_dose(text, low, high):
    assert parse_timepoint(text) == Timepoint(low, high, True)


@pytest.mark.parametrize(
    ("timepoint", "visit", "tick"),
    [
        ("Cycle 1 Day 15: predose", "Cycle 1 Day 15", "predose"),
        ("CYCLE 1, DAY 1 - 1 - 4 hrs", "Cycle 1 Day 1", "1 - 4 hrs"),
        ("Day 1 -0.5 h", "Day 1", "-0.5 h"),
        ("Day 1 (predose)", "Day 1", "predose"),
        ("Predose (Day 8)", "Day 8", "Predose"),
        ("Predose on Day 8", "Day 8", "Predose"),
        ("Day -1: 4 h", "Day -1", "4 h"),
        ("Day -1: 4 h", "Day 1", "Day -1: 4 h"),
        ("Day 15 predose", "Day 1", "Day 15 predose"),
        ("1 h postdose", "1", "1 h postdose"),
        ("Week 2", "Week 2", "Week 2"),
        ("predose", "", "predose"),
    ],
)
def test_strip_visit(timepoint, visit, tick):
    assert strip_visit(timepoint, visit) == tick


def test_hours_per():
    units = ["h", "HOURS", "hr.", "Hour(s)", "min", "DAYS", "d", "wk", "mg", ""]
    assert [hours_per(unit) for unit in units] == [1, 1, 1, 1, 1 / 60, 24, 24, 168, None, None]


@seeded
@given(
    st.sampled_from(["", "Cycle 3 Day 15: ", "Day 8 ", "C1D1, ", "Week 12 - "]),
    st.integers(0, 400),
    st.integers(0, 400),
    st.sampled_from(["-", " - ", "–", " to "]),
    st.sampled_from(["h", " hrs postdose", " Hours Post-dose"]),
)
def test_any_window_is_read_back_whatever_the_visit(visit, start, length, dash, unit):
    low, high = start / 4, (start + length) / 4
    assert parse_timepoint(f"{visit}{low:g}{dash}{high:g}{unit}") == Timepoint(low, high)


WORDS = ["day", "h", "min", "-", " ", "1", "30", ".", ",", ":", "/", "±", "predose", "to", "within"]
texts = st.text() | st.lists(st.sampled_from(WORDS)).map("".join)


@seeded
@given(texts, texts)
def test_any_text_gives_ordered_ends_or_none(text, visit):
    point = parse_timepoint(text)
    assert (point.low, point.high) == (None, None) or point.low <= point.high
    assert strip_visit(text, visit) in text
    assert bool(strip_visit(text, visit)) == bool(text)
