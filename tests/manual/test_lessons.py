"""The tutorial and the recipes work as they are printed. Expected values come from the datasets."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pkreport
from pkreport.plan import load_plan
from pkreport.study import Study
from scripts.manual.examples import DOCS, ROOT
from scripts.manual.lesson_data import lesson_datasets
from scripts.manual.lessons import follow_tutorial, run, save_recipes

RECIPES = (DOCS / "recipes.md").read_text("utf-8")


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    save_recipes(folder)
    return folder


def recipe(clone, name):
    study = pkreport.load_study(clone / f"{name}.yml")
    assert [warning for figure in study.values() for warning in figure.warnings] == []
    return study


def assert_printed(*rows):
    """The page of recipes has a table with these rows."""
    table = "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
    assert table in RECIPES, f"the page should say\n{table}"


def dataset(path):
    return pd.read_parquet(ROOT / f"{path}.parquet")


def log_cmax(path):
    rows = dataset(path).query("PARAMCD == 'CMAX'")
    return rows.assign(log=np.log(rows["AVAL"]))


def differences(rows, test, reference):
    logs = rows.pivot(index="USUBJID", columns="TRTA", values="log")
    return (logs[test] - logs[reference]).dropna()


def crossover_ratio(rows):
    """Each sequence's mean difference has the same weight."""
    sequence = dataset("data/crossover/adam/adsl").set_index("USUBJID")["TRTSEQP"]
    return np.exp(differences(rows, "Fed", "Fasted").groupby(sequence).mean().mean())


def test_the_stored_datasets_are_those_of_the_script():
    for path, rows in lesson_datasets().items():
        stored = pd.read_parquet(path)
        assert stored.shape == rows.shape
        pd.testing.assert_frame_equal(stored.select_dtypes("number"), rows.select_dtypes("number"))


def test_the_tutorial(tmp_path, monkeypatch):
    """Each build computes the two figures that the reader changes, and draws nothing."""
    monkeypatch.chdir(tmp_path)
    shown = []

    def quickly(command):
        command = re.sub(r"--to .*", "--to data --only pk-profiles,pk-comparison", command)
        if command.startswith("pkreport"):
            shown.append(run(command))
        return ""

    follow_tutorial(quickly, take_picture=lambda name: None)
    _, doubted, settled, edited, mistaken, last = shown
    page = (DOCS / "tutorial.md").read_text("utf-8")
    assert re.search(r"^warning: .*VOMITFL.*", doubted, re.M)[0] in page
    assert re.search(r"^error: .*NRLT.*", mistaken, re.M)[0] in page
    assert not re.search("warning:|error:", settled + edited + last)
    results = pd.read_csv(Path("pkreport-out/results/results.csv"))
    cmax = results.query("figure == 'pk-comparison' and param == 'CMAX'").set_index("stat")["value"]
    kept = log_cmax("docs/tutorial/adam/adpp").query("VOMITFL != 'Y'")
    assert (cmax["ratio"], cmax["n_test"]) == pytest.approx((crossover_ratio(kept), 16))


def test_escalation(clone):
    study = pkreport.load_study(clone / "escalation.yml")
    top = log_cmax("data/phase1/adam/adpp").query(
        "PPCAT == 'Simulastat' and AVISIT == 'Day 7' and DOSEA == 400"
    )
    predicted = study["pk-escalation"].value("geomean", param="CMAX", category="proportional")
    assert predicted == pytest.approx(np.exp(top["log"].mean()) * 600 / 400)
    for name in ("pk-profiles", "pk-individuals", "pk-parameters", "pk-escalation"):
        assert study[name].warnings == []
    text = partial(study["pk-escalation"].text, param="CMAX")
    ways = {"power": "By the power model", "proportional": "In proportion to 400 mg"}
    rows = []
    for way, label in ways.items():
        mean, low, high = (text(stat, category=way) for stat in ("geomean", "pi_low", "pi_high"))
        rows.append((label, mean, f"{low} to {high}"))
    assert_printed(*rows)


def test_food_effect(clone):
    ratios = recipe(clone, "food")["ratios"]
    expected = crossover_ratio(log_cmax("data/crossover/adam/adpp"))
    assert ratios.value("ratio", param="CMAX") == pytest.approx(expected)
    rows = []
    for param in ("CMAX", "AUCLST", "AUCIFO"):
        stats = ("ratio", "ratio_low", "ratio_high")
        ratio, low, high = (f"{100 * ratios.value(stat, param=param):.2f}" for stat in stats)
        rows.append((param, ratio, f"{low} to {high}"))
    assert_printed(*rows)


def test_interaction(clone):
    ratios = recipe(clone, "interaction")["ratios"]
    rows = log_cmax("docs/recipes/interaction/adpp")
    within = differences(rows, "Midazolam 2 mg + Drug 200 mg", "Midazolam 2 mg")
    assert ratios.value("ratio", param="CMAX") == pytest.approx(np.exp(within.mean()))
    assert ratios.value("n_test", param="CMAX") == len(within) == 9


def test_renal_impairment(clone):
    groups = dataset("docs/recipes/renal/adsl")[["USUBJID", "RENALGR"]]
    means = log_cmax("docs/recipes/renal/adpp").merge(groups).groupby("RENALGR")["log"].mean()
    ratio = recipe(clone, "renal")["ratios"].value("ratio", param="CMAX", group="Severe")
    assert ratio == pytest.approx(np.exp(means["Severe"] - means["Normal"]))


def test_extension(clone):
    results = recipe(clone, "extension")["events"].results
    sizes = results.query("stat == 'denominator' and category == 'any'").set_index("group")["value"]
    groups = ["Placebo", "Drug 30 mg", "Placebo / Drug 30 mg", "Drug 30 mg / Drug 30 mg"]
    assert sizes[groups].tolist() == [8, 8, 6, 7]


def test_monitoring(clone):
    study = pkreport.load_study(clone / "monitoring.yml")
    assert "time-to-event" not in study
    serious = dataset("data/phase2/adam/adae").query("AESER == 'Y' and TRTEMFL == 'Y'")
    assert study["serious-listing"].results.query("stat == 'n'")["value"].sum() == len(serious)
    counts = dataset("data/phase2/adam/adlb").query("PARAMCD == 'NEUT' and AVISIT == 'Week 12'")
    rows = []
    for arm, values in counts.groupby("TRTA")["AVAL"]:
        keys = {"group": arm, "visit": "Week 12"}
        assert study["neutrophils"].value("median", **keys) == pytest.approx(values.median())
        rows.append((arm, values.count(), study["neutrophils"].text("median", **keys)))
    assert_printed(*rows)


def test_shell(clone):
    top = log_cmax("data/phase1/adam/adpp").query(
        "PPCAT == 'Simulastat' and AVISIT == 'Day 7' and DOSEA == 400"
    )
    table = recipe(clone, "shell")["parameters"]
    geomean = table.value("geomean", param="CMAX", group="Simulastat 400 mg QD")
    assert geomean == pytest.approx(np.exp(top["log"].mean()))
    (printed,) = Study(load_plan(clone / "shell.yml")).output("parameters").panels[0].blocks
    assert_printed([column.label for column in printed.columns])
    assert_printed(*(row.values for row in printed.rows[1:5]))


@pytest.mark.parametrize(("name", "folder"), [("june", "earlier"), ("september", "adam")])
def test_a_second_data_cut(clone, name, folder):
    events = dataset(f"data/phase2/{folder}/adae").query("TRTEMFL == 'Y' and TRTA == 'Placebo'")
    value = partial(recipe(clone, name)["events"].value, category="any", group="Placebo")
    assert value("n_events") == len(events)
    assert_printed((name.title(), int(value("denominator")), len(events)))
