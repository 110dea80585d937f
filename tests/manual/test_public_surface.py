"""What docs/public-surface.md promises."""

import json

import pandas as pd
import pytest

from pkreport.cli import main
from pkreport.compare.comparison import compare
from pkreport.plan import load_plan
from pkreport.study import Study
from scripts.manual.examples import DOCS, ROOT
from scripts.manual.surface import SNAPSHOT, public_names

STUDY = ROOT / "tests/fixtures/format-1/study"
KEPT = ROOT / "tests/fixtures/format-1/kept"


def manifest(build):
    return json.loads((build / "manifest.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    out = tmp_path_factory.mktemp("format-1") / "out"
    assert main(["build", str(STUDY), "--to", "data", "--out", str(out), "--strict"]) == 0
    return out


def test_no_public_name_is_removed_or_added_unnoticed():
    pinned, present = set(SNAPSHOT.read_text("utf-8").splitlines()), public_names()
    assert sorted(pinned - present) == [], "users rely on these"
    assert sorted(present - pinned) == [], "run python -m scripts.manual surface"


def test_a_study_of_format_1_gives_the_same_results(rebuilt):
    """Further statistics may be added."""
    then, now = (pd.read_csv(build / "results/results.csv", dtype=str) for build in (KEPT, rebuilt))
    found = compare(KEPT, rebuilt, tolerance=1e-9)
    assert (found.compared, len(found.differing), len(found.missing)) == (len(then), 0, 0)
    assert len(then.drop(columns="value").merge(now)) == len(then)


def test_the_files_and_columns_of_format_1_are_still_written(rebuilt):
    assert manifest(KEPT).keys() <= manifest(rebuilt).keys()
    assert manifest(KEPT)["format"] == 1
    for name in manifest(KEPT)["files"]:
        then, now = (pd.read_csv(build / name) for build in (KEPT, rebuilt))
        assert [column for column in then if column not in now] == [], name
        assert len(now) >= len(then), name


def test_a_build_of_format_1_serves_as_the_previous_one():
    study = Study(load_plan(STUDY / "later.yml"))
    outputs = [study.output(figure.id) for figure in study.plan.figures]
    counts = dict(study.report(outputs, previous=KEPT).changes.counts)
    assert [counts[f"{kind} records"] for kind in ("New", "Changed", "Removed")] == ["0", "1", "0"]
    assert counts["Statistics that moved"] != "0"


def test_the_keys_and_files_that_were_added_to_format_1_keep_working(tmp_path):
    fixture, out = ROOT / "tests/fixtures/format-1-additions", tmp_path / "out"
    assert main(["build", str(fixture / "study"), "--to", "data", "--out", str(out)]) == 0
    found = compare(fixture / "kept", out, tolerance=1e-9)
    assert found.compared and (len(found.differing), len(found.missing)) == (0, 0)
    for name in manifest(fixture / "kept")["files"]:
        assert (out / name).exists(), name
        if name.endswith(".csv"):
            assert {*pd.read_csv(fixture / "kept" / name)} <= {*pd.read_csv(out / name)}, name


def test_the_manual_names_every_column_and_key_of_the_output_files(rebuilt):
    page = (DOCS / "outputs.md").read_text("utf-8")
    names = {name for file in rebuilt.glob("results/*.csv") for name in pd.read_csv(file)}
    assert [name for name in sorted({*names, *manifest(rebuilt)}) if f"`{name}`" not in page] == []
