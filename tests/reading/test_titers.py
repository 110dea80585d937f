"""Excel takes 1:20 for twenty past one, and 1:160 for 220 minutes as a share of a day."""

from datetime import date, time, timedelta

import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan
from pkreport.reading.source import from_frame
from pkreport.study import Study
from tests.reading.readings import doubts, readings

TYPED = ["1:20", "1:40", "1:80", "1:160"]
DAMAGED = {
    "csv": ["01:20", "01:40", "0.097222222", "0.152777778"],
    "with seconds": ["1:20:00 AM", "01:40:00", "0,097222222", "3:40:00"],
    "cells": [time(1, 20), time(1, 40), 140 / 1440, 220 / 1440],
    "durations": [timedelta(minutes=minutes) for minutes in (80, 100, 140, 220)],
    "numbers": [minutes / 1440 for minutes in (80, 100, 140, 220)],
}


def as_text(source, name):
    tokens = source.tokens(name)
    return (source.read([name])[name] if tokens is None else tokens).tolist()


@pytest.mark.parametrize("damage", DAMAGED)
@pytest.mark.parametrize("name", ["TITER", "AVAL", "AVALC", "ISSTRESC"])
def test_titers_are_restored_with_a_doubt(damage, name):
    source = from_frame(pd.DataFrame({name: DAMAGED[damage]}), "ADIS")
    assert as_text(source, name) == TYPED
    (doubt,) = doubts(source)
    assert "is read as 1:20" in doubt


@pytest.mark.parametrize(
    ("dataset", "name", "values"),
    [
        ("ADAB", "TITER", TYPED),
        ("ADAB", "TITER", [2.5, 1.30103, 2.20411998]),
        ("ADAB", "TITER", [0.5, 1.25, 20]),
        ("ADAB", "AVAL", [1 / 6, 1.0471]),
        ("ADLB", "AVAL", DAMAGED["numbers"]),
        ("ADAB", "ATM", DAMAGED["durations"]),
    ],
)
def test_other_values_are_left_alone(dataset, name, values):
    assert readings(from_frame(pd.DataFrame({name: values}), dataset)) == []


def test_the_setting_ends_the_doubt_either_way(opened, read):
    content = "ID,TITER\n1,0.097222222\n"
    assert read(content, titers_as_times=True)["TITER"] == ["1:80"]
    assert doubts(opened(content, titers_as_times=True)) == []
    assert read(content, titers_as_times=False)["TITER"] == [0.097222222]


@pytest.mark.parametrize("value", ["20-Jan", "Jan-40", date(2024, 1, 20)])
def test_a_titer_that_became_a_date_is_refused(value):
    with pytest.raises(InputError, match="TITER: holds dates"):
        from_frame(pd.DataFrame({"TITER": [value]}), "ADAB").read(["TITER"])


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("excel-titer-as-time", {"median": [30], "max": [40]}),
        ("excel-titer-as-time/mixed", {"median": [60], "max": [160]}),
        ("excel-titer-as-time/saved-as-csv", {"median": [60], "max": [160]}),
    ],
)
def test_a_figure_shows_the_titers_that_were_typed(shared, case, expected):
    results = Study(load_plan(shared / "cases/trial" / case / "study.yml")).output("t").results
    found = results.dropna(subset="value").groupby("stat")["value"].agg(list)
    assert {stat: found[stat] for stat in expected} == expected
