"""Labels, patterns, digits and layouts, on every sort of table; listings; and numbers."""

import shutil

import pytest

from pkreport.config.document import DocumentSettings
from pkreport.documents.pagination import paginate
from pkreport.errors import InputError
from pkreport.numbering import number_outputs
from pkreport.plan import load_plan
from pkreport.richtext import as_written
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

ADSL = table("USUBJID,TRT01A,SEX,AGE\na,Placebo,F,30\nb,Placebo,M,41\nc,Low,F,50\nd,High,F,70")
ADPC = table("""
    USUBJID,TRTA,PARAMCD,NFRLT,AVAL,PCSTRESC,PKSUMXF
    s2,A,D,1,10,,
    s2,A,D,2,,BLQ,
    s10,A,D,1,30,,
    s10,A,D,2,4.5678,,
    s11,A,D,1,999,,Y
""")


def grid(output, block=0):
    laid_out = output.panels[0].blocks[block]
    heads = tuple(as_written(f"{one.span}>{one.label}".lstrip(">")) for one in laid_out.columns)
    return [heads, *(row.values for row in laid_out.rows)]


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "demographics", "total": False},
        {
            "kind": "table",
            "stub": "Characteristic",
            "rows": [{"summary": "AGE", "label": "Age"}, {"levels": "SEX", "label": "Sex"}],
        },
    ],
    ids=lambda keys: keys["kind"],
)
def test_one_shell_gives_one_table_whatever_the_kind(figure, keys):
    shell = {
        "cells": [
            "{n}",
            {"label": "Range", "pattern": "{min}–{max}"},
            "{n}/{denominator} ({percent}%)",
        ],
        "labels": {"F": "Female", "n": "No.", "Placebo": "PBO^{a}"},
        "spans": {"Drug": ["Low", "High"]},
        "group_heading": "{group}\nN={N}",
        "stat_formats": {"percent": {"decimals": 0}},
    }
    output = figure(datasets={"adsl": ADSL}, **keys, **shell)
    assert grid(output) == [
        ("Characteristic", "PBO^{a}\nN=2", "Drug>Low\nN=1", "Drug>High\nN=1"),
        ("Age", "", "", ""),
        ("No.", "2", "1", "1"),
        ("Range", "30–41", "50–50", "70–70"),
        ("Sex", "", "", ""),
        ("Female", "1/2 (50%)", "1/1 (100%)", "1/1 (100%)"),
        ("M", "1/2 (50%)", "0/1", "0/1"),
    ]
    assert "50" in stat(output, "percent", "text")
    assert not warnings(output)


def test_rows_and_columns_are_exchanged(figure):
    output = figure("pk_table", {"adpc": ADPC}, stats=["n", "max"], across="timepoint")
    assert grid(output)[2:] == [("n", "2", "1"), ("Max", "30.0", "4.57")]
    output = figure("table", {"adsl": ADSL}, rows=[{"levels": "SEX"}], across="category")
    assert grid(output)[:2] == [
        ("Group", "SEX>F", "SEX>M"),
        ("Placebo (N = 2)", "1 (50.0)", "1 (50.0)"),
    ]


def test_individual_concentrations_stand_over_their_statistics(figure):
    digits = {"D": {"value": {"significant": 4}, "mean": {"decimals": 0}}}
    output = figure(
        "pk_table",
        {"adpc": ADPC},
        individual=True,
        stats=["mean"],
        blq="zero",
        param_formats=digits,
    )
    assert grid(output)[2:] == [
        ("s2", "10.00", "BLQ"),
        ("s10", "30.00", "4.568"),
        ("s11", "999.0†", ""),
        ("Mean", "20", "2"),
    ]
    assert "† Left out of summaries." in notes(output)


def test_individual_parameters_keep_their_visit_under_a_label(figure):
    adpp = table("USUBJID,PARAMCD,AVISIT,AVAL\na,CMAX,Day 1,1\na,CMAX,Day 7,2\na,TMAX,Day 1,3")
    output = figure(
        "pk_parameters", {"adpp": adpp}, individual=True, stats=["mean"], labels={"CMAX": "C_{max}"}
    )
    assert grid(output) == [
        ("Subject", "C_{max}, Day 1", "C_{max}, Day 7", "TMAX, Day 1"),
        ("a", "1.00", "2.00", "3.00"),
        ("Mean", "1.00", "2.00", ""),
    ]


def test_a_key_that_matches_nothing_is_not_passed_over(figure):
    assert "matches Plcebo" in warnings(
        figure("demographics", {"adsl": ADSL}, labels={"Plcebo": "P_"})
    )
    with pytest.raises(InputError, match="this table has no visit"):
        figure("demographics", {"adsl": ADSL}, across="visit")
    with pytest.raises(InputError, match="this table has no statistic rate"):
        figure("demographics", {"adsl": ADSL}, cells="{rate}")


def test_data_and_patterns_stay_text(figure):
    adsl = ADSL.assign(SEX=["x_{2}", "{n}", r"\b", "<b>"])
    output = figure("table", {"adsl": adsl}, rows=[{"levels": "SEX"}], cells=r"{{\i {n}}}")
    assert {row[0] for row in grid(output)[2:]} == set(adsl["SEX"])
    assert grid(output)[2][1] in (r"{\i 0}", r"{\i 1}")


def test_a_listing_takes_labels_digits_marks_and_pages(figure):
    adlb = table("USUBJID,TRTA,AVAL,ANRLO,ANRHI\na,X,1.234,2,5\nb,Y,7,2,5\nc,X,3,2,5")
    keys = {
        "columns": ["USUBJID", "AVAL"],
        "page_by": "TRTA",
        "labels": {"AVAL": "Result", "TRTA": "Arm"},
    }
    output = figure("listing", {"adlb": adlb}, formats={"AVAL": {"decimals": 1}}, **keys)
    assert grid(output) == [
        ("USUBJID", "Result"),
        *(("Arm: X", ""), ("a", "1.2 L"), ("c", "3.0")),
        *(("Arm: Y", ""), ("b", "7.0 H")),
    ]
    assert len(paginate(output, DocumentSettings(), exported=False).pages) == 2


def test_only_does_not_renumber_and_panels_take_numbers(write_study):
    path = write_study(
        """
        figures:
        - {id: listing, kind: listing, data: adpc}
        - {id: late, kind: demographics, data: adsl, number: 14.1.10, by: SEX, number_panels: true}
        - {id: people, kind: demographics, data: adsl}
        - {id: early, kind: demographics, data: adsl, number: 14.1.9}
        """,
        adsl=ADSL,
        adpc=ADPC.assign(USUBJID=list("aabbc"), TRTA=""),
    )

    def numbers(*only):
        study = Study(load_plan(path, only=only))
        outputs = number_outputs(study.store, [study.output(one.id) for one in study.plan.figures])
        return [(one.id, one.heading(panel)) for one in outputs for panel in one.panels]

    assert numbers() == [
        *(("people", "Table 1"), ("listing", "Listing 2"), ("early", "Table 14.1.9")),
        *(("late", "Table 14.1.10.1"), ("late", "Table 14.1.10.2")),
    ]
    assert numbers("listing") == [("listing", "Listing 2")]


@pytest.fixture
def case(shared, tmp_path):
    """A case's study, with any further figures."""

    def open_case(name, *figures):
        folder = shutil.copytree(shared / "cases" / "tables" / name, tmp_path / name)
        with (folder / "study.yml").open("a") as file:
            file.writelines(f"\n{figure}" for figure in figures)
        return Study(load_plan(folder))

    return open_case


def test_case_an_excluded_record_is_marked(case):
    output = case("excluded-unmarked-listing").output("values")
    assert [row[2].endswith("†") for row in grid(output)[1:]] == [False, False, False, True]
    assert "† Left out of summaries." in notes(output)


def test_case_outputs_stand_in_the_order_of_their_numbers(case):
    study = case("order-and-raw-listing")
    outputs = number_outputs(study.store, [study.output(id) for id in "cab"])
    assert [output.number for output in outputs] == ["14.2.1", "14.2.2", "16.2.6"]


def test_case_only_none_and_all_are_0_and_100_percent(case):
    output = case("percent-edges").output("people")
    cells = {cell for table in output.panels[0].blocks for row in table.rows for cell in row.values}
    assert {"1 (<0.1)", "2499 (>99.9)"} <= cells


def test_case_toxicity_grades_shift(case):
    output = case("toxicity-grades").output("grades")
    found = output.results.query("stat == 'n' and value > 0")
    assert found["category"].tolist() == [f"maximum: 0 to {grade}" for grade in (1, 1, 2, 2, 3, 3)]
    assert set(found["value"]) == {1}
    assert not warnings(output)


def test_case_a_subject_counts_once_at_their_worst_severity(case):
    study = case("worst-severity", "- {standard: events-by-grade}")
    output = study.output("events-by-grade")
    grades = (f"ae | Nerves | Headache | {grade}" for grade in ("MILD", "MODERATE", "SEVERE"))
    assert [stat(output, "n", category=name, group="Total") for name in grades] == [[0], [1], [1]]
    assert "may count in several panels" in notes(study.output("severity"))
