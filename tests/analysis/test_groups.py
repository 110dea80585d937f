import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.helpers import notes, plot, stat, table, warnings


def one_each(arms, **columns):
    subjects = [str(number) for number in range(len(arms))]
    return pd.DataFrame(
        {"USUBJID": subjects, "TRTA": arms, "AVISIT": "Week 2", "AVAL": 1.0, **columns}
    )


@pytest.mark.parametrize(
    ("columns", "values", "expected"),
    [
        ({}, {}, ["Placebo", "X 5 mg", "X 10 mg"]),
        ({"TRTAN": [1, 3, 2]}, {}, ["X 10 mg", "X 5 mg", "Placebo"]),
        ({}, {"Placebo": {"order": 3}}, ["X 5 mg", "X 10 mg", "Placebo"]),
        ({"TRTAN": [1, 3, 2]}, {"Placebo": {"order": 1}}, ["Placebo", "X 10 mg", "X 5 mg"]),
    ],
)
def test_arms_go_by_values_else_their_numbers_else_dose(figure, columns, values, expected):
    data = one_each(["X 10 mg", "Placebo", "X 5 mg"], **columns)
    output = figure("box_by_visit", {"adlb": data}, {"values": {"TRT01A": values}})
    assert stat(output, "n", "group") == expected


def test_labels_change_what_is_shown_and_not_the_results(figure):
    data = one_each(["Drug 10 mg Q3W", "Placebo", "Drug 5 mg Q3W"])
    values = {"values": {"trta": {"Placebo": {"label": "Control", "color": "teal"}}}}
    output = figure("box_by_visit", {"adlb": data}, values)
    assert [row.name for row in plot(output).table] == ["Control", "5 mg", "10 mg"]
    assert plot(output).looks["Placebo"].color == "teal"
    assert stat(output, "n", "group")[0] == "Placebo"


def test_two_values_with_one_label_are_refused(figure):
    values = {"values": {"TRTA": {"A": {"label": "B"}}}}
    with pytest.raises(InputError, match="A and B would both be labelled B"):
        figure("box_by_visit", {"adlb": one_each(["A", "B"])}, values)


def test_an_arm_keeps_its_look_whatever_is_selected(figure):
    data = one_each(["Placebo", "Low", "High"])
    adsl = data[["USUBJID"]].assign(TRT01A=data["TRTA"])
    whole = figure("box_by_visit", {"adlb": data, "adsl": adsl})
    alone = figure("box_by_visit", {"adlb": data[2:], "adsl": adsl})
    assert plot(alone).looks["High"] == plot(whole).looks["High"] != plot(whole).looks["Low"]


def test_a_subject_without_an_arm_is_shown_and_named(figure):
    output = figure("box_by_visit", {"adlb": one_each(["A", ""])})
    assert stat(output, "n") == [1, 1]
    assert "1 subject (1)" in warnings(output)


CROSSOVER = {
    "adlb": table(
        "USUBJID,APERIOD,AVISIT,AVAL\na,1,Day 1,1\na,2,Day 1,3\nb,1,Day 1,10\nb,2,Day 1,30"
    ),
    "adsl": table("USUBJID,TRT01A,TRT02A\na,A,B\nb,B,A"),
}


def test_the_arm_is_that_of_the_records_period(figure):
    assert stat(figure("box_by_visit", CROSSOVER), "mean") == [15.5, 6.5]


def test_a_subject_counts_once_in_a_pool(figure):
    output = figure("box_by_visit", CROSSOVER, pools={"Both": ["A", "B"]})
    assert stat(output, "n") == [2, 2, 2]
    assert (stat(output, "min", group="Both"), stat(output, "max", group="Both")) == ([2], [20])
    assert "counts once" in notes(output)


def test_by_splits_into_panels_and_two_group_columns_combine(figure):
    data = one_each(["A", "A", "B"], SEX=["M", "F", "M"], REGION1=["NA", "EU", "NA"])
    panels = figure("box_by_visit", {"adlb": data}, by=["SEX", "REGION1"], group="none")
    assert stat(panels, "n", "panel") == ["F, EU", "M, NA"]
    both = figure("mean_by_visit", {"adlb": data}, group=["TRTA", "SEX"])
    assert stat(both, "n", "group") == ["A, F", "A, M", "B, M"]
    looks = plot(both).looks
    assert looks["A, F"].color == looks["A, M"].color != looks["B, M"].color
    assert looks["A, F"].marker != looks["A, M"].marker == looks["B, M"].marker


def test_paramcd_overlays_parameters_of_one_unit(figure):
    data = one_each(["A"] * 3, PARAMCD=["P", "M", "W"], AVALU=["ng/mL", "ng/ml", "kg"])
    output = figure("mean_by_visit", {"adlb": data}, group=["TRTA", "PARAMCD"])
    assert [len(panel.blocks[0].legend) for panel in output.panels] == [2, 1]
    assert sorted(stat(output, "n", "param", group="A")) == ["M", "P", "W"]


def test_specimens_and_units_are_never_pooled(figure):
    data = one_each(
        ["A"] * 4,
        PARAMCD=["X", "X", "Y", "Y"],
        PCSPEC=["PLASMA", "URINE", "PLASMA", "PLASMA"],
        AVALU=["ng/mL", "", "ng/mL", "nmol/L"],
    )
    output = figure("box_by_visit", {"adpc": data})
    assert stat(output, "n", "panel") == ["PLASMA", "URINE", "ng/mL", "nmol/L"]
    assert "Y comes in several units" in warnings(output)


def test_a_blank_unit_is_not_filled_from_a_column_that_spells_units_otherwise(figure):
    data = one_each(["A"] * 2, PARAM="Drug (total)", AVALU=["ng/mL", ""], PCSTRESU="ug/L")
    output = figure("box_by_visit", {"adpc": data})
    assert (stat(output, "n"), warnings(output)) == ([2], "")
