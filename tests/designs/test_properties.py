"""What must hold of every kind in every design, whatever the numbers are."""

import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pkreport.model.output import RESULT_KEYS, Table
from pkreport.model.plot import Chart
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.acceptance.made_up import KINDS, entries
from tests.designs.restate import restated
from tests.designs.simulate import DESIGNS, simulate

SEED = 3
_DECLARED = {
    "parallel": {"compare": "Placebo"},
    "crossover": {"periods": "crossover", "compare": "Fasted"},
    "fixed-sequence": {"periods": "fixed", "compare": "Midazolam 2 mg"},
    "parts": {"parts": "PART", "compare": "Placebo"},
    "extension": {
        "periods": {1: {"compare": "Placebo"}, 2: {"groups": "sequence", "compare": "none"}}
    },
    "escalation": {"groups": "TRT01A"},
    "special-population": {"groups": "RENALGR", "compare": "Normal"},
    "several-studies": {"strata": "STUDYID", "compare": "Placebo"},
}
_OWN = {
    "pk_table": {"blq": "half_lloq", "per_dose": "DOSEA", "interval": "ATPTREF"},
    "pk_profile": {"blq": "half_lloq", "per_dose": "DOSEA", "interval": "ATPTREF"},
    "sparse_pk": {"where": 'ATPT = "2 h postdose"'},
    "grass": {"between": 0, "baseline": {"data": "adlb", "param": "ALT", "repeats": "first"}},
    "animated_scatter": {"between": 0},
    "table": {
        "rows": [
            {"levels": ["AEBODSYS", "AEDECOD"], "worst": "AETOXGR or AESEV"},
            {"summary": "AGE", "data": "adsl"},
        ]
    },
    "ada_concentration": {"concentrations": {"data": "adpc", "where": "APERIOD = 1"}},
}
_BY_VISIT = ("box_by_visit", "mean_by_visit", "animated_box", "animated_scatter")
_CONCENTRATIONS = ("pk_profile", "pk_table")
_EVENTS = ("ae_overview", "ae_incidence")


@cache
def trial(design):
    """A simulation, with antibody samples before each dose and at each later visit."""
    datasets = simulate(design, SEED)
    keys = ["STUDYID", "USUBJID", "APERIOD", "TRTA", "AVISIT", "AVISITN", "ADT", "ADTM", "ADY"]
    samples = pd.concat(
        [datasets["adpc"].query("ATPTN == 0"), datasets["advs"].query("ABLFL == ''")]
    )
    samples = samples[keys].drop_duplicates(["USUBJID", "APERIOD", "AVISIT"], ignore_index=True)
    positive = (np.random.default_rng(SEED).random(len(samples)) < 0.3) & (samples["ADY"] > 1)
    datasets["adab"] = samples.assign(
        AVALC=np.where(positive, "POSITIVE", "NEGATIVE"), TITER=np.where(positive, 40, np.nan)
    )
    return datasets


def build(folder, datasets, kinds, design, prefix="", where=""):
    folder.mkdir()
    for name, rows in datasets.items():
        rows.to_parquet(folder / f"{prefix}{name}.parquet", index=False)
    figures = [one | _OWN.get(one["id"], {}) for one in entries() if one["id"] in kinds]
    figures = [one for one in figures if one["data"] in datasets]
    if where:
        for one in figures:
            one["where"] = f"{one['where']} and {where}" if "where" in one else where
    file = {"version": 1, "data": {name: f"{prefix}{name}.parquet" for name in datasets}}
    file |= {"figures": figures} | ({"design": design} if design else {})
    (folder / "study.yml").write_text(json.dumps(file), "utf-8")
    study = Study(load_plan(folder / "study.yml"))
    return {one["id"]: study.output(one["id"]) for one in figures}


@pytest.fixture(scope="module", params=DESIGNS)
def built(request, tmp_path_factory):
    datasets = trial(request.param)
    folder, design = tmp_path_factory.mktemp("trial") / "plain", _DECLARED[request.param]
    return datasets, build(folder, datasets, KINDS, design), design


def assert_same(found, expected, id):
    keys = [*RESULT_KEYS, "stat"]
    assert found[keys].to_numpy().tolist() == expected[keys].to_numpy().tolist(), id
    np.testing.assert_allclose(found["value"], expected["value"], 1e-9, 1e-9, err_msg=id)


def test_saying_the_same_in_other_ways_changes_no_result(built, tmp_path):
    """The order of rows, names, flags, datetimes, units, and periods left to the dates."""
    datasets, outputs, design = built
    others = build(tmp_path / "other", restated(datasets, SEED), outputs, design, "final_")
    for id, output in outputs.items():
        assert len(output.results), id
        assert_same(others[id].results, output.results, id)


def _only(datasets, subjects, period=None):
    kept = {name: rows[rows["USUBJID"].isin(subjects)] for name, rows in datasets.items()}
    if period:
        kept = {n: rows[rows.get("APERIOD", 1 + 0 * rows.index) == 1] for n, rows in kept.items()}
        kept["adsl"] = kept["adsl"].filter(regex="^(?!TRT?02)")
    return kept


@pytest.mark.parametrize(
    ("design", "where", "subjects"),
    [
        ("extension", "APERIOD = 1", "AGE > 0"),
        ("parts", 'PART = "Part B"', "PART == 'Part B'"),
        ("several-studies", 'STUDYID = "SIM-A"', "STUDYID == 'SIM-A'"),
    ],
)
def test_adding_an_extension_a_part_or_a_study_leaves_the_first(tmp_path, design, where, subjects):
    whole = trial(design)
    first = _only(whole, whole["adsl"].query(subjects)["USUBJID"], design == "extension")
    alone = build(tmp_path / "alone", first, KINDS, {"compare": "Placebo"})
    among = build(tmp_path / "among", whole, KINDS, _DECLARED[design], where=where)
    for id, output in alone.items():
        found, expected = (one.results.assign(panel="") for one in (among[id], output))
        assert_same(found, expected, id)


def _values(output, stat, keys, **chosen):
    rows = output.results[output.results["stat"] == stat].dropna(subset="value")
    for key, value in chosen.items():
        rows = rows[rows[key] == value]
    rows = rows[rows["value"] > 0] if stat == "n" else rows
    return dict(zip(rows[keys].itertuples(index=False, name=None), rows["value"], strict=True))


_SHARED = (
    (_BY_VISIT[:3], ("n", "mean", "median"), ["panel", "group", "visit"]),
    (_BY_VISIT[::3], ("n",), ["panel", "group", "visit"]),
    (_CONCENTRATIONS, ("n", "mean", "median"), ["panel", "group", "category", "timepoint"]),
)


def _in_order(values):
    """Within each panel and group."""
    return sorted(values, key=lambda key: key[:2])


def test_kinds_that_show_one_quantity_agree_on_it_and_on_order(built):
    _, outputs, _ = built
    for kinds, stats, keys in _SHARED:
        for stat in stats if kinds[0] in outputs else ():
            first, *others = (_values(outputs[kind], stat, keys) for kind in kinds)
            for other in others:
                assert first and other == pytest.approx(first), (kinds, stat)
                assert _in_order(other) == _in_order(first), (kinds, stat)
    for stat in ("n", "denominator", "n_events") if "ae_incidence" in outputs else ():
        overview = _values(outputs["ae_overview"], stat, ["panel", "group"], category="any")
        terms = _values(outputs["ae_incidence"], stat, ["category", "group"], panel="", param="")
        assert overview and list(overview.items()) == list(terms.items())


def _printed_counts(panel):
    """Each n that leads to records, with the place of those among the panel's cells."""
    for block in (*panel.blocks, *panel.details):
        if isinstance(block, Table):
            for row in block.rows:
                for column, text, cell in zip(block.columns, row.values, row.cells, strict=False):
                    share = (
                        re.fullmatch(r"(\d+) \([\d.]+%?\)", text) and "Mean" not in row.values[0]
                    )
                    if cell is not None and text and (share or column.label == "n"):
                        yield int(text.split()[0]), cell
        elif isinstance(block, Chart):
            for row in (row for plot in block.plots for row in plot.table if row.name == "n"):
                if "cell" in row.data:
                    yield from zip(row.data["label"].astype(int), row.data["cell"], strict=True)


def test_each_printed_n_is_the_distinct_subjects_behind_it(built):
    datasets, outputs, _ = built
    checked = set()
    for id, output in outputs.items():
        for panel in output.panels:
            for n, place in _printed_counts(panel):
                cell = panel.cells[int(place)]
                rows = datasets[cell.dataset.lower()].iloc[cell.rows - 1]
                if id == "ada_titer":  # Its cells hold the negative samples too.
                    rows = rows.dropna(subset="TITER")
                assert n == rows["USUBJID"].nunique(), (id, panel.label, cell.label)
                checked.add(id)
    assert checked >= outputs.keys() & {*_EVENTS, "shift", "edish", "pk_table", "box_by_visit"}


def test_each_denominator_is_the_subjects_who_took_the_treatment(built):
    datasets, outputs, design = built
    adsl, stays = datasets["adsl"], datasets["advs"][["USUBJID", "APERIOD", "TRTA"]]
    stays = stays.merge(adsl.filter(["USUBJID", "PART", "RENALGR", "TRT01A"]))
    extension = isinstance(design.get("periods"), dict)
    stays["panel"] = stays["APERIOD"].astype(str) if extension else stays.get("PART", "")
    stays["group"] = stays.get("RENALGR", stays["TRTA"])
    if extension:  # By sequence.
        stays["group"] = stays["group"].mask(stays["APERIOD"] == 2, stays["TRT01A"])
    found = _values(outputs["ae_overview"], "denominator", ["panel", "group"], category="any")
    for panel, rows in stays.groupby("panel"):
        sizes = [n for (own, group), n in found.items() if own == panel and group != "Total"]
        assert sorted(sizes) == sorted(rows.groupby("group")["USUBJID"].nunique()), panel
        assert found.get((panel, "Total"), rows["USUBJID"].nunique()) == rows["USUBJID"].nunique()
    for panel, (_, rows) in zip(outputs["ae_overview"].panels, stays.groupby("panel"), strict=True):
        assert f"(N = {rows['USUBJID'].nunique()})" in outputs["ae_overview"].subtitle_of(panel)
