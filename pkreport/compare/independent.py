"""An independent programmer's table, long or wide, in the shape of our results."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from pkreport.columns import as_text, is_number
from pkreport.config.statistics import LABELS
from pkreport.errors import InputError, Problem
from pkreport.exports.files import restore_text
from pkreport.reading.source import Source, open_dataset
from pkreport.wording import listed

_KEYS = {
    "figure": ("FIGURE", "OUTPUT"),
    "param": ("PARAMCD", "PARAM", "AEDECOD"),
    "panel": ("PANEL", "AEBODSYS"),
    "group": ("GROUP", "ARM", "TRTA", "TRT01A", "ACTARM", "TREATMENT", "TRT"),
    "visit": ("AVISIT", "VISIT", "AVISITN", "VISITNUM"),
    "timepoint": ("TIMEPOINT", "NFRLT", "NRRLT", "TIME", "ATPT", "PCTPT"),
    "category": ("CATEGORY",),
    "stat": ("STAT", "_STAT_", "STATISTIC", "STAT_NAME"),
}
_SAS_NAMES = {
    **dict.fromkeys(("std", "stddev"), "sd"),
    **{"stderr": "se", "p25": "q1", "p50": "median", "p75": "q3", "pct": "percent"},
    **{"minimum": "min", "maximum": "max", "lclm": "ci_low", "uclm": "ci_high"},
}
_STATISTIC = re.compile(r"n_\w+|p[\d.]+|denominator|percent|\w+_(low|high)|slope|ratio|intercept")
_NO_NUMBER = ("", ".", "NA", "NC", "NE", "NAN", "-")


def read_table(path: Path, notes: list[str]) -> pd.DataFrame:
    """Whichever keys of the results the table has, `stat` and `value`. Adds to `notes`."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a build's folder, or a table.")
    source = open_dataset(path, path.stem)
    found = {
        key: next((n for n in names if n in source.columns), None) for key, names in _KEYS.items()
    }
    keys = {
        key: restore_text(as_text(source.read([name])[name])) for key, name in found.items() if name
    }
    if "stat" in keys and "VALUE" in source.columns:
        table = pd.DataFrame(keys).assign(value=_numbers(source, "VALUE"))
        return table.assign(stat=table["stat"].map(_stat_name))
    stats = {name: _stat_name(name) for name in source.columns}
    stats = {
        name: stat for name, stat in stats.items() if stat in LABELS or _STATISTIC.fullmatch(stat)
    }
    if not stats:
        message = (
            "holds no statistics. Give it the columns stat and value, or a column for each "
            "statistic, such as n, mean and sd."
        )
        raise InputError(Problem(message, path.name))
    if ignored := [name for name in source.columns if name not in (*stats, *found.values())]:
        notes.append(f"Not compared: the columns {listed(ignored)} of {path.name}.")
    parts = [
        pd.DataFrame(keys | {"stat": stat, "value": _numbers(source, name)})
        for name, stat in stats.items()
    ]
    return pd.concat(parts, ignore_index=True)


def _stat_name(text: str) -> str:
    """Also as PROC MEANS names it, as in `AVAL_StdDev`."""
    name = re.sub(r"^(aval|p?chg)_", "", text.strip().lower())
    return _SAS_NAMES.get(name, name)


def _numbers(source: Source, name: str) -> pd.Series:
    values = source.read([name])[name]
    if is_number(values):
        return values
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    if (wrong := numbers.isna() & ~values.str.upper().isin(_NO_NUMBER)).any():
        rows = listed(str(row + 1) for row in values.index[wrong])
        message = f"holds text such as {values[wrong].iloc[0]}, in rows {rows}. Give plain numbers."
        raise InputError(Problem(message, source.file, key=name))
    return numbers
