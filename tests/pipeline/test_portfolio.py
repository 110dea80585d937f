import json
import os
import re
import shutil
import subprocess

import pytest
import yaml

from pkreport.pipeline import member
from pkreport.pipeline.cache import Cache
from pkreport.pipeline.options import Options
from pkreport.pipeline.portfolio import find_studies
from pkreport.pipeline.run import Builder
from pkreport.pipeline.workers import Workers
from pkreport.quarto import find_quarto
from tests.builds import ROOT
from tests.pipeline.trial import BOX, Trial, checksums, run


@pytest.fixture
def trials(tmp_path):
    return {name: Trial(tmp_path / "studies" / name, [BOX]) for name in ("a", "b", "c")}


def build(trials, out, *flags):
    return run(
        "build", trials["a"].folder.parent, "--out", out, "--to", "data", "--jobs", 1, *flags
    )


def spoil(trial):
    trial.settings["figures"][0]["y"] = "AVL"
    trial.save()


def test_a_failing_study_is_reported_and_stops_no_other(trials, out, capsys):
    spoil(trials["b"])
    assert build(trials, out, "--to", "html") == 2
    assert re.search(r"error: b: .*AVL", capsys.readouterr().err)
    front = (out / "index.html").read_text("utf-8")
    assert re.findall(r'href="(\w)/index.html"', front) == ["a", "c"]
    assert "pkreport check" in front
    assert not (out / "b").exists()
    for page in out.rglob("*.html"):
        assert not re.search(r'(?:href|src)="/', page.read_text("utf-8"))


def test_a_failing_study_keeps_its_earlier_build_unless_that_could_unblind(trials, out):
    build(trials, out)
    before = checksums(out / "b")
    spoil(trials["b"])
    build(trials, out)
    assert checksums(out / "b") == before
    assert json.loads((out / "manifest.json").read_text())["studies"]["b"] == "failed"
    build(trials, out, "--blind")
    assert not (out / "b").exists()


def test_a_rebuild_equals_a_cold_build_and_keeps_a_persons_files(trials, out):
    build(trials, out)
    (out / "a/notes.txt").write_text("mine")
    trials["b"].values["adlb"][0] = 5
    trials["b"].save()
    shutil.rmtree(trials["c"].folder)
    assert build(trials, out) == 0
    (out / "a/notes.txt").unlink()
    build(trials, out.with_name("cold"), "--no-cache")
    assert checksums(out) == checksums(out.with_name("cold"))


def test_side_by_side_the_files_and_messages_are_those_of_a_serial_build(trials, out, capsys):
    spoil(trials["b"])
    trials["c"].settings["figures"].append({"id": "doses", "kind": "ada_incidence", "data": "adab"})
    trials["c"].save()
    said = {}
    for jobs in (1, 2):
        assert build(trials, out / str(jobs), "--blind", "--jobs", jobs, "--timings") == 2
        said[jobs] = capsys.readouterr().err
    assert checksums(out / "2") == checksums(out / "1")
    assert re.findall(r"(\w): Reading the study", said[2]) == ["b"]
    serial, parallel = (re.findall(r"(?m)^(?:note|warning|error):.*", said[jobs]) for jobs in said)
    assert [line.split()[:2] for line in serial] == [["note:", "c:"], ["error:", "b:"]]
    assert parallel == serial
    build(trials, out / "2", "--blind", "--timings")
    assert re.findall(r"(\w): Reading the study", capsys.readouterr().err) == ["b"]


@pytest.mark.parametrize("date", ["", "86400"])
def test_a_worker_takes_the_senders_date_or_none(monkeypatch, date):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "5")
    with member._dated(date):
        assert os.environ.get("SOURCE_DATE_EPOCH") == (date or None)
    assert os.environ["SOURCE_DATE_EPOCH"] == "5"


def test_what_a_worker_made_of_other_data_is_not_taken(trials, tmp_path):
    class Elsewhere(Workers):
        """After it has read them, the data of the second study are others."""

        def side_by_side(self, tasks, objection):
            built = [task() for task in tasks]
            trials["b"].values["adlb"][0] = 5
            trials["b"].save()
            return enumerate(built)

    studies, options = trials["a"].folder.parent, Options(frozenset({"data"}))
    Builder(Elsewhere(2), Cache(None)).build(studies, tmp_path / "taken", options)
    assert build(trials, tmp_path / "serial") == 0
    assert checksums(tmp_path / "taken") == checksums(tmp_path / "serial")


@pytest.mark.parametrize(
    ("files", "studies"),
    [
        (["study.yml", "a/study.yml"], []),
        (["adam/adsl.xpt", "sdtm/dm.xpt"], []),
        (["adsl.xpt", "old/adsl.xpt", "older/adsl.xpt"], []),
        (["a/adsl.xpt", "b/adam/adsl.xpt"], ["a", "b"]),
        (["a/study.yml", "b/adsl.xpt", "_team/study.yml", "docs/notes.pdf"], ["a", "b"]),
        (["a/adsl.csv", "b/adsl.csv", "c/dm.csv"], ["a", "b", "c"]),
        (["a/dm.csv", "b/dm.csv"], ["a", "b"]),
    ],
)
def test_what_counts_as_a_portfolio(tmp_path, files, studies):
    for name in files:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert [folder.name for folder in find_studies(tmp_path)] == studies


def test_plain_quarto_render_builds_both_examples(tmp_path):
    """In a copy of the project, cut to the first figure and the one that the narrative quotes."""
    for folder in ("data", "reports"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "_quarto.yml", tmp_path)
    for file in tmp_path.glob("data/*/study.yml"):
        study = yaml.safe_load(file.read_text("utf-8"))
        first, *rest = study["figures"]
        study["figures"] = [first, *(figure for figure in rest if figure["id"] == "troughs")]
        file.write_text(yaml.safe_dump(study, sort_keys=False), "utf-8")
    quarto = find_quarto()
    subprocess.run([quarto.program, "render"], cwd=tmp_path, env=quarto.environment(), check=True)
    front = (tmp_path / "_site/index.html").read_text("utf-8")
    assert re.search(r"<h1[^>]*>Example studies</h1>", front)
    assert front.count("</body>") == 1
    assert "All three trials are simulated" in front
    for study in ("crossover", "phase1", "phase2"):
        assert f'href="{study}/index.html"' in front
        assert (tmp_path / "_site" / study / "report.pdf").stat().st_size
