"""A real scheduler and three worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from pkreport.pipeline import cluster, member
from tests.pipeline.trial import BOX, MEAN, MOVING, Trial, checksums, run, wait_until

FORMATS = ("--to", "svg,gif,rtf", "--no-cache")
NAMES = ("first", "second", "third")


@pytest.fixture(scope="module")
def scheduler():
    """The scheduler, and the processes of its workers by their names."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        address = local.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--name"]
        workers = {name: subprocess.Popen([*command, name]) for name in NAMES}
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(len(NAMES), timeout=120)
                yield local.scheduler, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


@pytest.fixture
def studies(tmp_path):
    for name in "abc":
        Trial(tmp_path / "studies" / name, [BOX])
    return tmp_path / "studies"


def build_killing(name, scheduler, source, out, *flags):
    """Kills that worker once it has a task."""
    state, workers = scheduler
    [victim] = [worker for worker in state.workers.values() if worker.name == name]
    with ThreadPoolExecutor(1) as thread:
        build = thread.submit(
            run, "build", source, "--out", out, *flags, "--scheduler", state.address
        )
        wait_until(lambda: victim.processing)
        workers[name].kill()
        assert build.result() == 0
    assert name not in [worker.name for worker in state.workers.values()]


def test_a_worker_killed_in_the_middle_of_a_task_costs_only_time(scheduler, tmp_path):
    trial = Trial(tmp_path / "trial", [BOX, MEAN, MOVING])
    assert trial.build(tmp_path / "local", *FORMATS) == 0
    build_killing("first", scheduler, trial.folder, tmp_path / "dask", *FORMATS)
    assert checksums(tmp_path / "dask") == checksums(tmp_path / "local")


def test_workers_build_whole_studies_and_the_loss_of_one_costs_only_time(
    scheduler, studies, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")  # The workers started without it.
    flags = ("--to", "docx", "--no-cache", "--timings")
    assert run("build", studies, "--out", tmp_path / "local", *flags, "--jobs", 1) == 0
    assert "a: Computing" in capsys.readouterr().err
    build_killing("second", scheduler, studies, tmp_path / "dask", *flags)
    assert "Computing" not in capsys.readouterr().err
    assert checksums(tmp_path / "dask") == checksums(tmp_path / "local")


def test_a_worker_that_sees_other_folders_only_draws(scheduler, studies, out, monkeypatch, capsys):
    monkeypatch.setattr(member, "_stamp", lambda path: (1, 2, 3, 4))
    flags = ("--to", "svg", "--no-cache", "--timings", "--scheduler", scheduler[0].address)
    assert run("build", studies, "--out", out, *flags) == 0
    said = capsys.readouterr().err
    assert "only draws, as it does not see the same folders" in said
    assert all(f"{name}: Computing" in said for name in "abc")
    assert set(json.loads((out / "manifest.json").read_text())["studies"].values()) == {"built"}


def test_a_worker_with_other_code_is_refused(scheduler, trial, out, monkeypatch, capsys):
    ours = cluster._installed() | {"altair": "0.1"}
    monkeypatch.setattr(cluster, "_installed", lambda: ours)
    assert trial.build(out, *FORMATS, "--scheduler", scheduler[0].address) == 3
    assert "another version of altair" in capsys.readouterr().err


def test_a_scheduler_that_does_not_answer_is_named(trial, out, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert trial.build(out, "--scheduler", address) == 3
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:port", "http://127.0.0.1:8787"])
def test_what_is_no_address_is_the_callers_mistake(trial, out, address):
    assert trial.build(out, "--scheduler", address) == 2
