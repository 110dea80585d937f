import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.parse.visits import (
    VisitName,
    follows_first_dose,
    is_pretreatment,
    order_key,
    parse_visit,
    states_order,
)

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.mark.parametrize(
    ("name", "cycle", "prefix", "day"),
    [
        ("CYCLE 10 DAY 1", 10, "", 1),
        ("Crossover Cycle 2", 2, "Crossover", None),
        ("CROSS-OVER - CYCLE 2, DAY 8", 2, "Crossover", 8),
        ("C3D1", 3, "", 1),
        ("C03_D15", 3, "", 15),
        ("Cycle1Day1", 1, "", 1),
        ("Cycle-2 Day-1", 2, "", 1),
        ("Cycle 1 Day -3", 1, "", -3),
        ("Day 8 of Cycle 2", 2, "", 8),
        ("Day 8 Cycle 2", 2, "", 8),
        ("Week 4 (Cycle 2 Day 1)", 2, "", 1),
        ("Visit 4 (Cycle 2 Day 1)", 2, "", 1),
        ("Treatment Cycle 2", 2, "Treatment", None),
        ("Part 2 Cycle IV", 4, "Part 2", None),
        ("End of Cycle 2", 2, "", None),
    ],
)
def test_cycles(name, cycle, prefix, day):
    assert parse_visit(name) == VisitName("scheduled", cycle, prefix, day)


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("          Week 8", 56),
        ("WK8", 56),
        ("Week-8", 56),
        ("8 weeks", 56),
        ("Day 15", 15),
        ("Month 3", 91.3125),
        ("Year 1", 365.25),
        ("Week 2 Day 3", 10),
        ("Week 4 (Day 29)", 29),
        ("Visit 3 Week 2", 14),
        ("Part 2 Week 8", 56),
        ("Day -7", -7),
        ("Day −7", -7),
        ("Day-1", -1),
        ("Day-8", None),
        ("Day 1, 12 h", 1.5),
        ("Screening (Day -28 to -1)", -28),
        ("Week 24/End of Treatment", 168),
        ("Day 28 (last dose)", 28),
        ("Week 12 (last visit)", 84),
        ("Week 4 ±3 days", 28),
        ("Day 1 Pre-treatment", 1),
        ("Day 1 Post-treatment", 1),
        ("Week 4 Post-treatment", None),
        ("Open-label Week 4", None),
        ("Screening/Baseline", 0),
        ("Baseline", 0),
        ("30-day follow-up", None),
        ("Follow-up Week 4", None),
        ("30 days after last dose", None),
        ("Extension Week 4", None),
        ("Period 2 Day 1", None),
        ("Visit 10", None),
        ("Screening 1", None),
        ("AMBUL ECG PLACEMENT", None),
        ("", None),
    ],
)
def test_scheduled_visits_and_their_days(name, days):
    visit = parse_visit(name)
    assert (visit.kind, visit.cycle, visit.days) == ("scheduled", None, days)


@pytest.mark.parametrize(
    "name",
    [
        "End of Treatment",
        "EOT",
        "END_OF_STUDY",
        "Early Termination",
        "Early discontinuation",
        "Maximum on treatment",
        "Last on treatment",
        "Worst post-baseline",
        "POST-BASELINE MINIMUM",
        "POST-BASELINE LAST",
        "Post-baseline",
        "OVERALL",
        "Endpoint",
        "Week 24 (LOCF)",
        "Visit 9 (End of Treatment)",
        "Final Visit",
        "Last visit",
    ],
)
def test_labels_are_no_times(name):
    assert parse_visit(name) == VisitName("label")


@pytest.mark.parametrize("name", ["Unscheduled 1.1", "UNSCHED", "UNS2", "C1D8 Unscheduled"])
def test_unscheduled(name):
    assert parse_visit(name).kind == "unscheduled"


def test_baseline():
    names = ["BASELINE", "Day 1 (Baseline)", "Post-baseline 1", "Pre-baseline", "Day 1"]
    assert [parse_visit(name).baseline for name in names] == [True, True, False, False, False]


@pytest.mark.parametrize(
    "trial",
    [
        "Pre-screening|Screening 1|Screening 2|Run-in Week 1|Day -1|Baseline|Day 1|Week 2|Week 10"
        "|Month 3|Extension Week 2|End of Treatment|30-day follow-up|Follow-up Month 3"
        "|Survival follow-up|End of Study|Maximum on treatment",
        "Baseline|C1D1|Cycle 1 Day 8|CYCLE 1 DAY 15|End of Cycle 1|C9D1|C10D1|Crossover Cycle 1"
        "|EOT|Follow-up 1|Follow-up 2",
        "Visit 1|Visit 2 (Baseline)|Visit 3 (Week 2)|Visit 10",
        "Period 1 Day -1|Period 1 Day 1|Period 1 Day 10|Period 2 Baseline|Period 2 Day 1",
        "Day 1 Predose|Day 1 Postdose|Day 2",
        "Induction Cycle 4|Consolidation Cycle 1|Maintenance Cycle 1",
        "1|2|10",
    ],
)
def test_order(trial):
    visits = trial.split("|")
    assert sorted(visits, key=order_key, reverse=True) == visits[::-1]
    assert sorted(random.Random(1).sample(visits, len(visits)), key=order_key) == visits


@pytest.mark.parametrize("name", ["", "Retrieval", "Unscheduled 4.1", "Surgery", "Day-8"])
def test_order_is_not_guessed(name):
    assert order_key(name) is None


@seeded
@given(
    st.integers(0, 999),
    st.integers(1, 99),
    st.sampled_from(["Cycle {} Day {}", "C{}D{}", "CYCLE {:02}, DAY {:02}", "cycle_{}_day_{}"]),
)
def test_any_cycle_and_day_is_read_back(cycle, day, form):
    assert parse_visit(form.format(cycle, day)) == VisitName("scheduled", cycle, "", day)


WORDS = ["cycle", "Day", "week", "-", " ", "1", "20", ".", "EOT", "last", "follow-up", "baseline"]
names = st.text() | st.lists(st.sampled_from(WORDS)).map("".join)


@seeded
@given(names, names)
def test_any_two_names_can_be_ordered(first, second):
    assert parse_visit(f"  {first} ") == parse_visit(first)
    a, b = order_key(first), order_key(second)
    assert a is None or b is None or (a < b) + (a == b) + (a > b) == 1


@pytest.mark.parametrize(
    ("name", "placed", "before", "after"),
    [
        ("Screening", True, True, False),
        ("Cycle 1 Day 1", True, True, False),
        ("Day 1 Postdose", True, False, True),
        ("Crossover Cycle 1", True, False, True),
        ("Week 2", True, False, True),
        ("Visit 2", True, False, False),
        ("Follow-up Week 4", True, False, True),
        ("FOLLOW-UP", False, False, True),
        ("End of Treatment", False, False, True),
        ("Interim", False, False, False),
    ],
)
def test_what_a_name_says_of_its_place(name, placed, before, after):
    assert states_order(name) == placed
    assert (is_pretreatment(name), follows_first_dose(name)) == (before, after)
