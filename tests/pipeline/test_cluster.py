"""A real scheduler and two worker processes, all on loopback."""

import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from pkreport.pipeline import cluster
from tests.pipeline.trial import BOX, MEAN, MOVING, Trial, checksums, wait_until

FORMATS = ("--to", "svg,gif,rtf", "--no-cache")


@pytest.fixture(scope="module")
def scheduler():
    """The scheduler, and the processes of its workers by their names."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        address = local.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--name"]
        workers = {name: subprocess.Popen([*command, name]) for name in ("first", "second")}
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                yield local.scheduler, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_worker_killed_in_the_middle_of_a_task_costs_only_time(scheduler, tmp_path):
    state, workers = scheduler
    trial = Trial(tmp_path / "trial", [BOX, MEAN, MOVING])
    assert trial.build(tmp_path / "local", *FORMATS) == 0
    [victim] = [worker for worker in state.workers.values() if worker.name == "first"]
    with ThreadPoolExecutor(1) as thread:
        build = thread.submit(
            trial.build, tmp_path / "dask", *FORMATS, "--scheduler", state.address
        )
        wait_until(lambda: victim.processing)
        workers["first"].kill()
        assert build.result() == 0
    assert [worker.name for worker in state.workers.values()] == ["second"]
    assert checksums(tmp_path / "dask") == checksums(tmp_path / "local")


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
