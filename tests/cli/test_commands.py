import re
import subprocess
import sys

import pytest

from pkreport.cli.arguments import parser
from pkreport.cli.terminal import say
from tests.builds import ROOT
from tests.pipeline.trial import BOX, MEAN, Trial, run


@pytest.fixture
def trial(tmp_path):
    return Trial(tmp_path / "trial")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pkreport", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "doctor" in done.stdout
    assert not re.findall(r" (pandas|altair|numpy|scipy|pydantic)$", done.stderr, re.MULTILINE)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--to", "html,pfd"], "no format pfd; did you mean pdf?"),
        (["--to", ""], "empty"),
        (["--jobs", "0"], "from 1 to"),
    ],
)
def test_a_wrong_flag_gives_status_2(flags, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("build", "study.yml", *flags)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("command", ["build", "check", "preview"])
def test_a_study_that_is_not_there_gives_status_2(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(command, "absent.yml") == 2
    printed = capsys.readouterr()
    assert "absent.yml" in printed.err
    assert not printed.out and not any(tmp_path.iterdir())


def test_a_wrong_clock_gives_status_2(trial, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "2026-01-01")
    assert trial.build(tmp_path / "out") == 2


def test_a_build_says_where_it_is(trial, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run("build", "trial", "--to", "data", "--strict", "--timings") == 0
    printed = capsys.readouterr()
    assert str(tmp_path / "pkreport-out/results") in printed.out
    assert re.search(r"\d s  Computing", printed.err)


def test_strict_fails_on_a_warning_also_when_nothing_changed(tmp_path, capsys):
    trial = Trial(tmp_path / "trial", [BOX | {"where": 'TRTA ne "Placbo"'}])
    assert trial.build(tmp_path / "out") == 0
    assert trial.build(tmp_path / "out", "--strict") == 1
    assert run("check", trial.folder) == 0
    assert run("check", trial.folder, "--strict") == 1
    assert len(re.findall(r"warning: box: .*Placbo", capsys.readouterr().err)) == 4


def test_check_gives_every_problem_at_once(tmp_path, capsys):
    trial = Trial(tmp_path / "trial", [BOX | {"y": "AVL"}, MEAN | {"group": "ARMS"}])
    assert run("check", trial.folder) == 2
    assert re.search(r"(?s)AVL.*ARMS.*2 errors", capsys.readouterr().err)


def test_a_fault_of_ours_gives_status_3_and_no_traceback(trial, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("PKREPORT_DEBUG")
    monkeypatch.setattr("pkreport.study.Study.report", lambda *_: 1 / 0)
    assert trial.build(tmp_path / "out") == 3
    assert "Traceback" not in capsys.readouterr().err


def test_doctor_says_how_to_get_what_is_missing(tmp_path, monkeypatch, capsys):
    assert run("doctor") == 0
    monkeypatch.setenv("QUARTO_PATH", str(tmp_path))
    assert run("doctor") == 3
    assert re.search(r"missing +Quarto .*quarto\.org", capsys.readouterr().out)


def test_text_cannot_steer_the_terminal(capsys):
    say("arm \x1b[2J[red]", "warning")
    assert capsys.readouterr().err == "warning: arm ?[2J[red]\n"


def test_the_manual_names_every_command_and_flag():
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    sections = {part.split()[0].strip("`"): part for part in manual.split("## `pkreport ")[1:]}
    commands = parser()._actions[-1].choices
    assert sections.keys() == commands.keys()
    for name, command in commands.items():
        flags = set(re.findall(r"--[a-z-]+", command.format_usage()))
        assert flags <= set(re.findall(r"--[a-z-]+", sections[name])), name


def test_quarto_is_run_with_the_user_s_arguments(capfd):
    assert run("quarto", "pandoc", "--version") == 0
    assert "pandoc" in capfd.readouterr().out
    assert run("quarto", "render", "no-such-file.qmd") == 3
