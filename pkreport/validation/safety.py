"""Published safety numbers, through study files that state their publishers' rules."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import pkreport
from pkreport.resources import shipped
from pkreport.validation.check import Check, as_printed
from pkreport.validation.safety_places import PLACES
from pkreport.validation.sources import SAFETY_SOURCES

_STUDIES = {"C": ("pilot.yml", "cdisc-pilot"), "V": ("pharmaverse.yml", "pharmaverse")}
_TOPICS = ("subjects", "events", "findings", "medications", "survival")


def checks(data: Path) -> Iterator[Check]:
    studies = {letter: _load(file, data / folder) for letter, (file, folder) in _STUDIES.items()}
    sources = {name: by for by, names in SAFETY_SOURCES.items() for name in names.split()}

    @cache
    def results(letter: str, id: str) -> pd.DataFrame:
        return (studies[letter][id] if letter in studies else _ten_subjects()).results

    @cache
    def values(figures: str, keys: tuple[str, ...]) -> dict[Any, list[float]]:
        letter, *ids = figures.split()
        rows = pd.concat(results(letter, id) for id in ids)
        return rows.groupby(list(keys))["value"].agg(list).to_dict()

    for topic in _TOPICS:
        file = data / f"safety-reference/safety_{topic}.csv"
        row: Any
        for row in pd.read_csv(file, dtype=str, keep_default_na=False).itertuples(index=False):
            figures, own = PLACES[row.table](row)
            keys = {"group": row.group, "stat": row.stat} | own
            scale = keys.pop("scale", 1)
            found = values(figures, tuple(keys)).get(tuple(keys.values()), [])
            got = scale * found[0] if len(found) == 1 else None
            item = ", ".join(filter(None, (row.key1, row.key2, row.key3, row.group, row.stat)))
            rule = f"{topic.title()}: {row.table.replace('_', ' ')}"
            yield as_printed(rule, sources[row.table], item, row.value, got)


def _load(file: str, data: Path) -> pkreport.Study:
    keys = {"extends": str(shipped("templates") / "validation" / file), "data": str(data.resolve())}
    with TemporaryDirectory() as folder:
        path = Path(folder, "study.yml")
        path.write_text(json.dumps({"version": 1, **keys}), encoding="utf-8")
        return pkreport.load_study(path)


def _ten_subjects() -> Any:
    """In both groups the first five times are events, and in the second the last is too."""
    times = [54, 75, 77, 84, 87, 92, 103, 105, 112, 118]
    censored = [*[0] * 5, *[1] * 5, *[0] * 5, *[1] * 4, 0]
    rows = pd.DataFrame({"TRTA": list("A" * 10 + "B" * 10), "AVAL": times * 2, "CNSR": censored})
    return pkreport.kaplan_meier(rows.assign(USUBJID=rows.index.astype(str)), times=[80, 100, 120])
