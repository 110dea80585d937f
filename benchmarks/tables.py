"""Time `table` on simulated events: 2,000 terms by five grades, on 25,000 subjects.

Run from the project's root: python -m benchmarks.tables
"""

import json
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from pkreport.plan import load_plan
from pkreport.study import Study

SUBJECTS, TERMS, EVENTS = 25_000, 2_000, 250_000
BLOCK = {"id": "ae", "levels": ["AEBODSYS", "AEDECOD"], "worst": "AETOXGR", "sort": "frequency"}
TABLE = {"kind": "table", "data": "adae", "total": True, "rows": [BLOCK]}
FIGURES = [TABLE | {"id": "counts"}, TABLE | {"id": "differences", "differences": True}]


def simulate(folder):
    random = np.random.default_rng(1)
    subjects = np.char.mod("S%05d", np.arange(SUBJECTS))
    arms = np.resize(["Placebo", "Drug 10 mg", "Drug 30 mg"], SUBJECTS)
    pd.DataFrame({"USUBJID": subjects, "TRT01A": arms}).to_parquet(folder / "adsl.parquet")
    terms = random.integers(0, TERMS, EVENTS)
    events = {
        "USUBJID": random.choice(subjects, EVENTS),
        "AEBODSYS": np.char.mod("Class %02d", terms % 27),
        "AEDECOD": np.char.mod("Term %04d", terms),
        "AETOXGR": random.integers(1, 6, EVENTS),
    }
    pd.DataFrame(events).to_parquet(folder / "adae.parquet")
    (folder / "study.yml").write_text(json.dumps({"version": 1, "data": ".", "figures": FIGURES}))


def main():
    with TemporaryDirectory() as name:
        simulate(Path(name))
        for figure in FIGURES:
            study = Study(load_plan(Path(name)))
            start = time.process_time()
            output = study.output(figure["id"])
            seconds = time.process_time() - start
            rows = len(output.panels[0].blocks[0].rows)
            print(f"{figure['id']}: {rows:,} rows in {seconds:.1f} s of processor time")


if __name__ == "__main__":
    main()
