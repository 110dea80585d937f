"""The laboratory overview, on records whose counts can be read off."""

import pandas as pd

from tests.helpers import stat

ARMS = {"P1": "Placebo", "P2": "Placebo", "P3": "Placebo", "P4": "Placebo"}
ARMS |= {"D1": "Drug", "D2": "Drug", "D3": "Drug", "D4": "Drug"}
# Baseline, then later values, against a range of 10 to 20. Other subjects stay at 15.
COURSES = {
    "ALB": {"P1": (15, 5), "D1": (15, 5)},
    "ALT": {"D1": (15, 30, 15), "D2": (15, 21, 25), "D3": (30, 30), "D4": (15, 20)},
    "K": {"P1": (15, 9), "P2": (25, 9), "P3": (15, 9), "D1": (15, 22)},
}


def records():
    rows = [
        (subject, param, visit, value)
        for param, courses in COURSES.items()
        for subject in ARMS
        for visit, value in enumerate(courses.get(subject, (15, 15)))
    ]
    rows += [
        ("P1", "RARE", 0, 15),
        ("P1", "RARE", 1, 15),
        ("D1", "RARE", 0, 15),
        ("D1", "RARE", 1, 40),
    ]
    frame = pd.DataFrame(rows, columns=["USUBJID", "PARAMCD", "AVISITN", "AVAL"])
    return frame.assign(
        TRTA=frame["USUBJID"].map(ARMS),
        AVISIT=["Baseline" if at == 0 else f"Week {at}" for at in frame["AVISITN"]],
        ABLFL=["Y" if at == 0 else "" for at in frame["AVISITN"]],
        ANRLO=10,
        ANRHI=20,
    )


def ranks(output):
    rows = output.results.query("stat == 'rank'").sort_values("value")
    return list(zip(rows["param"], rows["category"], strict=True))


def test_parameters_are_ranked_by_the_gap_in_new_abnormal_values(figure):
    output = figure("lab_overview", {"adlb": records()})
    assert ranks(output) == [("K", "low"), ("ALT", "high"), ("ALB", "low"), ("RARE", "high")]
    percent = output.results.query("stat == 'percent'").set_index(["param", "category", "group"])
    assert percent["value"]["ALT", "high", "Drug"] == 50, (
        "not D3, high already, nor D4, on the limit"
    )
    assert percent["value"]["K", "low", "Placebo"] == 75
    (plot,) = output.panels[0].blocks[0].plots
    assert [slot.label for slot in plot.y.slots[:2]] == ["1. K, low", "2. ALT, high"]
    point = plot.marks[1].data.query("1.5 < y < 2.5 and x == 50").iloc[0]
    behind = records().iloc[output.panels[0].cells[point["cell"]].rows - 1]
    assert list(behind["AVAL"]) == [30, 21, 25]


def test_a_blinded_overview_ranks_by_the_pooled_percentage(figure):
    output = figure("lab_overview", {"adlb": records().query("PARAMCD != 'RARE'")}, blind=True)
    assert ranks(output) == [("K", "low"), ("ALB", "low"), ("ALT", "high")]


def test_a_result_that_is_abnormal_in_no_direction_has_a_row(figure):
    adlb = [
        {"USUBJID": name, "PARAMCD": "UPROT", "ADY": day, "ABLFL": "Y" * (day == 1)}
        | {"AVALC": "3+" if bad else "NEGATIVE", "ANRIND": "ABNORMAL" if bad else "NORMAL"}
        for name, day, bad in (("a", 1, 0), ("a", 8, 1), ("b", 1, 0), ("b", 8, 0))
    ]
    output = figure("lab_overview", {"adlb": pd.DataFrame(adlb).assign(AVAL=float("nan"))})
    assert stat(output, "percent", category="abnormal") == [50]
