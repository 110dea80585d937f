"""The manual's examples work as they are printed."""

import json
import shlex
import shutil
import sys

import nbformat
import pandas as pd
import pytest
from jsonschema import Draft7Validator
from nbclient import NotebookClient

import pkreport
from pkreport import kinds as figures
from pkreport.cli import main
from scripts.manual.examples import DOCS, ROOT, code_blocks, study_keys, write_example

SCHEMA = Draft7Validator(json.loads((DOCS / "study.schema.json").read_text("utf-8")))
BUNDLED = {path.stem for path in ROOT.glob("data/*/adam/*.parquet")}
EXAMPLES = {
    f"{page.stem}-{number}": text
    for page in sorted(DOCS.glob("*.md"))
    for number, text in enumerate(code_blocks(page, "yaml"), 1)
}


def has_bundled_figures(example):
    entries = study_keys(example).get("figures")
    return entries and all(entry.get("data") in BUNDLED for entry in entries)


# The recipes name their own data, and test_lessons.py computes them.
COMPUTED = [
    name
    for name, text in EXAMPLES.items()
    if has_bundled_figures(text) and not name.startswith("recipes")
]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The current folder, with the bundled phase 2 study where a clone has it."""
    for folder in ("data/phase2", "reports"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def adlb():
    return pd.read_parquet(ROOT / "data/phase2/adam/adlb.parquet").query("SAFFL == 'Y'")


def values(adlb, param, visit):
    return adlb.query("PARAMCD == @param and AVISIT == @visit and TRTA == 'Placebo'")["AVAL"]


def test_every_yaml_example_fits_the_schema():
    faults = [
        (name, error.message)
        for name, text in EXAMPLES.items()
        for error in SCHEMA.iter_errors({"extends": "any.yml", **study_keys(text)})
    ]
    assert faults == []


@pytest.mark.parametrize("name", COMPUTED)
def test_an_example_gives_numbers_and_no_warning(name, tmp_path):
    for figure in pkreport.load_study(write_example(EXAMPLES[name], tmp_path)).values():
        assert figure.results["value"].notna().any()
        assert figure.warnings == []


def test_the_python_examples(clone, adlb):
    names = {}
    for code in code_blocks(DOCS / "python.md", "python"):
        exec(code, names)
    mean = names["alt"].value("mean", group="Placebo", visit="Week 12")
    assert mean == pytest.approx(values(adlb, "ALT", "Week 12").mean())
    assert "Week 12" in (clone / "alt.svg").read_text("utf-8")
    assert set(names["figure"].results.query("visit == 'Baseline' and stat == 'mean'").value) == {1}


def test_the_notebook_is_stored_without_outputs_and_runs(adlb):
    notebook = nbformat.read(DOCS / "example.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, resources={"metadata": {"path": DOCS}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert sum("image/svg+xml" in data for data in shown) == 2
    assert f"was {values(adlb, 'ALT', 'Baseline').mean():.1f} U/L" in str(shown)


def test_the_example_of_a_new_kind_builds(adlb, tmp_path, monkeypatch, request):
    (module,) = code_blocks(DOCS / "contributing.md", "python")
    (tmp_path / "median_by_visit.py").write_text(module, encoding="utf-8")
    monkeypatch.setattr(figures, "__path__", [*figures.__path__, str(tmp_path)])
    request.addfinalizer(lambda: sys.modules.pop("pkreport.kinds.median_by_visit", None))
    study = write_example("- {id: crp, kind: median_by_visit, data: adlb, params: CRP}", tmp_path)
    out = tmp_path / "out"
    assert main(["build", str(study), "--out", str(out), "--to", "svg,rtf", "--jobs", "1"]) == 0
    results = pd.read_csv(out / "results/results.csv").set_index(["stat", "group", "visit"])
    median = results.loc[("median", "Placebo", "Week 4"), "value"]
    assert median == pytest.approx(values(adlb, "CRP", "Week 4").median())
    for file in ("crp.svg", "crp.rtf"):
        assert "median values by visit" in (out / "figures" / file).read_text("utf-8")


def test_the_commands_that_compare_two_data_cuts(clone):
    (commands,) = code_blocks(DOCS / "review.md", "sh")
    for command in commands.splitlines():
        assert main([*shlex.split(command)[1:], "--to", "data", "--only", "demographics"]) == 0
    assert main(["compare", "june", "september"]) == 1
