from textwrap import dedent

import pandas as pd
import pytest
import yaml

from pkreport.errors import InputError
from pkreport.model.plot import Lines
from tests.helpers import marks, plot, stat


def at(visits, **columns):
    return {"adlb": pd.DataFrame({"USUBJID": "a", "AVISIT": visits, "AVAL": 1.0, **columns})}


def order(output):
    return stat(output, "n", "visit")


def test_visits_go_by_their_numbers_and_are_evenly_spaced(figure):
    output = figure("box_by_visit", at(["b", "c", "a"], AVISITN=[200, 100, 700]))
    assert order(output) == ["c", "b", "a"]
    assert [slot.position for slot in plot(output).x.slots] == [1, 2, 3]


def test_without_numbers_visits_go_by_their_names(figure):
    visits = ["Baseline", "Week 2", "Week 10", "End of Treatment"]
    assert order(figure("box_by_visit", at(sorted(visits)))) == visits


def test_no_line_joins_a_visit_that_is_a_label(figure):
    data = at(["Week 2", "Week 4", "End of Treatment"], AVISITN=[2, 4, 99])
    assert marks(figure("box_by_visit", data), Lines)[0].data["x"].tolist() == [1, 2]
    said = {"visits": {"End of Treatment": {"kind": "scheduled"}}}
    assert marks(figure("box_by_visit", data, said), Lines)[0].data["x"].tolist() == [1, 2, 3]


def test_an_order_shares_the_scale_of_cycles_or_else_of_visit_numbers(figure):
    study = {"visits": {"Scan": {"order": 2.5, "label": "CT"}}}
    cycles = at(["Cycle 10", "Scan", "Cycle 2", "Cycle 3"], AVISITN=[1000, 5000, 200, 300])
    output = figure("box_by_visit", cycles, study)
    assert order(output) == ["Cycle 2", "Scan", "Cycle 3", "Cycle 10"]
    assert plot(output).x.slots[1].label == "CT"
    weeks = at(["Week 1", "Scan", "Week 2", "Week 3"], AVISITN=[2, None, 3, 4])
    assert order(figure("box_by_visit", weeks, study)) == ["Week 1", "Scan", "Week 2", "Week 3"]


def pasted(error):
    return yaml.safe_load(dedent(error.value.problems[0].detail))


def test_an_unknown_order_prints_lines_that_work_when_pasted(figure):
    data = at(["Week 10", 'Biopsy: "deep"', "Week 2"])
    with pytest.raises(InputError, match="does not tell where Biopsy") as error:
        figure("box_by_visit", data, {"visits": {"Week 2": {"label": "W2"}}})
    output = figure("box_by_visit", data, pasted(error))
    assert [slot.label for slot in plot(output).x.slots] == ["W2", "Week 10", 'Biopsy: "deep"']


BY_VISIT = ["box_by_visit", "mean_by_visit", "sparse_pk", "animated_box", "animated_scatter"]


@pytest.mark.parametrize("kind", BY_VISIT)
def test_a_missing_column_and_an_unknown_order_are_told_together(figure, kind):
    with pytest.raises(InputError) as error:
        figure(kind, at(["Week 10", "Biopsy", "Week 2"]), y="CONC")
    column, visits = error.value.problems
    assert "CONC" in column.message and "does not tell where Biopsy" in visits.message


@pytest.mark.parametrize("key", ["where", "visit", "subject", "by"])
def test_a_missing_column_is_told_once(figure, key):
    with pytest.raises(InputError, match="CONC") as error:
        figure("box_by_visit", at(["Week 2"]), **{key: "CONC > 1" if key == "where" else "CONC"})
    assert len(error.value.problems) == 1


def test_two_visits_with_one_label_print_lines_that_work_when_pasted(figure):
    data = at(["Week 2", "Week 4"])
    with pytest.raises(InputError, match="would share a label") as error:
        figure("box_by_visit", data, {"visits": {"Week 2": {"label": "Week 4"}}})
    assert order(figure("box_by_visit", data, pasted(error))) == ["Week 2", "Week 4"]
