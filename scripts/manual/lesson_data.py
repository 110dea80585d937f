"""The simulated datasets that the tutorial and the recipes use, beside the bundled studies."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from scripts.manual.examples import DOCS, ROOT
from tests.designs.simulate import simulate

_RECIPES = {
    "interaction": ("fixed-sequence", ("adsl", "adpc", "adpp")),
    "renal": ("special-population", ("adsl", "adpc", "adpp")),
    "extension": ("extension", ("adsl", "adae", "adlb")),
}


def lesson_datasets() -> dict[Path, pd.DataFrame]:
    files = {}
    for name in ("adsl", "adpc", "adpp"):
        rows = pd.read_parquet(ROOT / f"data/crossover/adam/{name}.parquet")
        if name == "adpp":
            vomited = (rows["USUBJID"] == "SIM-102-102") & (rows["APERIOD"] == 1)
            rows["VOMITFL"] = vomited.map({True: "Y", False: ""})
        files[DOCS / f"tutorial/adam/{name}.parquet"] = rows
    for recipe, (design, names) in _RECIPES.items():
        datasets = simulate(design)
        files |= {DOCS / f"recipes/{recipe}/{name}.parquet": datasets[name] for name in names}
    return files


def write_lesson_data() -> None:
    for path, rows in lesson_datasets().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        rows.to_parquet(path)
