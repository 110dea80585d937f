import gc
import os
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest
import yaml
from hypothesis import settings

from pkreport.pipeline.processes import collect_less_often
from pkreport.plan import load_plan
from pkreport.study import Study

pytest_plugins = ["tests.browser", "tests.builds"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_collection_finish():
    """As the command does. The collected tests and their modules need never be swept at all."""
    collect_less_often()
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference results, which lies beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        if os.environ.get("CI"):
            pytest.fail("CI needs the public data in ../shared")
        pytest.skip("needs the public data in ../shared")
    return folder


@pytest.fixture
def write_study(tmp_path):
    """Writes datasets (frames, or dictionaries of columns) and a study file; returns its path.

    `keys` is YAML text, or a dictionary, with all but `version` and `data`.
    """

    def write(keys, **datasets):
        (tmp_path / "adam").mkdir(exist_ok=True)
        for name, rows in datasets.items():
            pd.DataFrame(rows).to_parquet(tmp_path / "adam" / f"{name}.parquet")
        text = dedent(keys) if isinstance(keys, str) else yaml.safe_dump(keys, sort_keys=False)
        (tmp_path / "study.yml").write_text(f"version: 1\ndata: adam\n{text}", encoding="utf-8")
        return tmp_path / "study.yml"

    return write


@pytest.fixture
def figure(write_study):
    """The output of one kind: `figure("box_by_visit", {"adlb": rows, "adsl": subjects}, y="CHG")`.

    The first dataset is the figure's own, and `study` holds further keys of the study file.
    """

    def make(kind, datasets, study=None, blind=False, subjects=True, **options):
        entry = {"id": "f", "kind": kind, "data": next(iter(datasets)), **options}
        path = write_study({**(study or {}), "figures": [entry]}, **datasets)
        return Study(load_plan(path, blind=blind, subjects=subjects)).output("f")

    return make
