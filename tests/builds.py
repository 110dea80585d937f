"""Built studies that tests share. Each is built once in a run, whichever process asks first."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A temporary folder that all of xdist's processes share."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="session", autouse=True)
def build_environment(run_folder):
    """A cache of the run's own, a fixed clock, and tracebacks for faults."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PKREPORT_CACHE", str(run_folder / "cache"))
        patch.setenv("SOURCE_DATE_EPOCH", "1767225600")
        patch.setenv("PKREPORT_DEBUG", "1")
        yield


@pytest.fixture(scope="session")
def build_once(run_folder):
    """`build_once(name, "build", STUDY, *flags)` gives a folder that no test may change."""

    def build(name, *arguments):
        out = run_folder / "builds" / name
        out.parent.mkdir(exist_ok=True)
        with FileLock(f"{out}.lock"):
            if not out.exists():
                command = [sys.executable, "-m", "pkreport", *arguments, "--out", out]
                done = subprocess.run(command, capture_output=True, encoding="utf-8")
                assert done.returncode == 0, done.stderr
        return out

    return build


@pytest.fixture(scope="session")
def phase2_build(build_once):
    """`pkreport demo`, with its narrative page and its changes since the earlier cut."""
    return build_once("phase2", "demo", "--to", "html,pdf,rtf,docx")


@pytest.fixture(scope="session")
def phase1_build(build_once):
    return build_once("phase1", "build", ROOT / "data/phase1", "--to", "html,pdf,rtf,docx")


@pytest.fixture(scope="session")
def pilot_build(build_once, shared):
    """The figures of the R baseline, on the public pilot data."""
    return build_once("pilot", "build", shared / "peer/study.yml", "--to", "html,pdf,gif")
