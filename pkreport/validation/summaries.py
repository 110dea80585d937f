"""Published summaries by visit and by time, through `box_by_visit` and `pk_profile`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

import pkreport
from pkreport.validation.check import Check, as_printed
from pkreport.validation.sources import ATORUS, ROCHE

_KEYS = {"PARAMCD": "param", "TRTA": "group", "ATPT": "timepoint", "AVISIT": "visit"}


def checks(data: Path) -> Iterator[Check]:
    yield from laboratory(data)
    yield from vital_signs(data)
    yield from concentrations(data)


def laboratory(data: Path) -> Iterator[Check]:
    table = _published(data / "reference/lab_by_visit.csv")
    changes = {"mean": "chg_mean", "sd": "chg_sd"}
    for file in ("adlbc", "adlbh"):
        rows = pd.read_parquet(data / f"cdisc-pilot/{file}.parquet")
        named = rows.dropna(subset="AVISITN")
        visits = dict(zip(named["AVISITN"], named["AVISIT"].str.strip(), strict=True))
        own = table[table["file"].str.contains(file)]
        own = own.assign(visit=own["AVISITN"].astype(float).map(visits))
        keys = {"params": list(own["param"].unique()), "where": 'SAFFL = "Y"'}
        for y, stats in (("AVAL", _same("n", "mean", "sd")), ("CHG", changes)):
            ours = pkreport.box_by_visit(rows, y=y, **keys).results
            rule = f"Laboratory values by visit ({y})"
            yield from _against(rule, ATORUS, ours, own, ["param", "visit", "group"], stats)


def vital_signs(data: Path) -> Iterator[Check]:
    table = _published(data / "reference/vitals_by_visit.csv").fillna({"timepoint": ""})
    rows = pd.read_parquet(data / "cdisc-pilot/advs.parquet")
    stats = _same("n", "mean", "sd", "median", "min", "max")
    keys = ["param", "timepoint", "visit", "group"]
    for y in ("AVAL", "CHG"):
        ours = pkreport.box_by_visit(rows, y=y, where='SAFFL = "Y" and ANL01FL = "Y"').results
        own = table[table["variable"] == y]
        yield from _against(f"Vital signs by visit ({y})", ATORUS, ours, own, keys, stats)


def concentrations(data: Path) -> Iterator[Check]:
    table = _published(data / "reference/pk_by_time.csv")
    table = table.assign(panel=table["PARCAT1"], time=table["NFRLT"].astype(float).round(2))
    rows = pd.read_parquet(data / "pharmaverse/adpc.parquet")
    where = 'missing(DTYPE) and TRT01A = "Xanomeline High Dose"'
    ours = pkreport.pk_profile(rows, params="XAN", where=where).results
    ours = ours.assign(time=ours["timepoint"].astype(float).round(2))
    stats = _same("n", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")
    rule = "Concentrations by nominal time"
    yield from _against(rule, ROCHE, ours, table, ["panel", "time"], stats)


def _published(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str).rename(columns=_KEYS)


def _same(*stats: str) -> dict[str, str]:
    return {stat: stat for stat in stats}


def _against(
    rule: str,
    source: str,
    ours: pd.DataFrame,
    published: pd.DataFrame,
    keys: list[str],
    stats: Mapping[str, str],
) -> Iterator[Check]:
    """`stats` gives the published column of each of our statistics."""
    values = ours.set_index([*keys, "stat"])["value"]
    assert values.index.is_unique, "Two results answer to one reference value."
    found = values.to_dict()
    for row in published.to_dict("records"):
        for stat, column in stats.items():
            place = (*(row[key] for key in keys), stat)
            if pd.notna(row[column]):
                item = ", ".join(filter(None, map(str, place)))
                yield as_printed(rule, source, item, row[column], found.get(place))
