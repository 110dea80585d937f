import pytest
import yaml

from pkreport.errors import InputError
from tests.antibodies import ticks
from tests.helpers import stat


@pytest.fixture
def axis(figure):
    def make(names, numbers=None, visits=None, **options):
        rows = {"USUBJID": "1", "VISIT": names, "TITERN": 20.0}
        rows |= {"VISITNUM": numbers} if numbers else {}
        return figure("ada_titer", {"ada": rows}, {"visits": visits or {}}, **options)

    return make


def test_cycles_go_by_their_number_and_gain_a_day_where_needed(axis):
    names = ["CYCLE 10 DAY 1", "C9D1", "Cycle 1 Day 15", "Cycle 1 Day 8", "Screening"]
    assert ticks(axis(names)) == ["Screening", "C1D8", "C1D15", "C9", "C10"]
    assert stat(axis(names, x="cycle"), "n", "visit") == ["Screening", "C1", "C9", "C10"]


def test_cycles_with_different_prefixes_never_pool(axis):
    output = axis(["Crossover Cycle 1", "Cycle 2", "Cycle 1"], x="cycle")
    assert ticks(output) == ["C1", "C2", "Crossover C1"]


def test_other_visits_go_by_their_number_but_cycles_outrank_theirs(axis):
    names = ["Cycle 1", "Cycle 10", "Cycle 2", "FOLLOW-UP", "Interim", "Baseline"]
    output = axis(names, [1, 2, 4, 9, 3, None])
    assert ticks(output) == ["Baseline", "C1", "C2", "Interim", "C10", "FOLLOW-UP"]


def test_order_shares_the_scale_of_cycle_numbers(axis):
    visits = {"Interim": {"order": 2.5}, "FOLLOW-UP": {"order": 35, "label": "FUP"}}
    names = ["FOLLOW-UP", "Interim", "Cycle 2", "Cycle 3", "Cycle 40"]
    output = axis(names, [1, 2, 200, 300, 4000], visits)
    assert ticks(output) == ["C2", "Interim", "C3", "FUP", "C40"]
    assert "FOLLOW-UP" in stat(output, "n", "visit")


@pytest.mark.parametrize(
    "names",
    [
        ["Cycle 1", "Cycle 2", "DISCONTINUATION", "FOLLOW-UP"],
        ["Baseline", "Week 4", "End of Treatment"],
        ["Cycle 1", "Week 6"],
        ["C1D1", "Cycle 1 Day 1", "FOLLOW-UP"],
    ],
)
def test_the_lines_of_a_refusal_work_when_pasted(axis, names):
    with pytest.raises(InputError) as error:
        axis(names)
    (problem,) = error.value.problems
    assert names[-1] in problem.message
    assert ("share a label" in problem.message) == ("C1D1" in names)
    assert stat(axis(names, **yaml.safe_load(problem.detail)), "n", "visit") == names


def test_two_visits_given_one_label(axis):
    names, visits = ["Week 2", "Week 4"], {"Week 2": {"label": "W"}, "Week 4": {"label": "W"}}
    with pytest.raises(InputError, match="Week 2 and Week 4 would share a label") as error:
        axis(names, visits=visits)
    assert ticks(axis(names, **yaml.safe_load(error.value.problems[0].detail))) == names
