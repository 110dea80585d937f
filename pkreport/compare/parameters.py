"""Each subject's PK parameters: a build's own, a sponsor's ADPP, or Phoenix WinNonlin's export."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pkreport.columns import as_text
from pkreport.errors import InputError, Problem
from pkreport.exports.files import restore_text
from pkreport.noncompartmental.codes import PARAMETERS
from pkreport.parse.headings import meaning_of, split_heading
from pkreport.reading.source import Source, open_dataset
from pkreport.trial import units
from pkreport.trial.parameters import COMPARED_BY, COMPARED_VALUES, spans_of
from pkreport.wording import count, listed

KEYS = ("subject", "analyte", "specimen", "period", "treatment", "visit", "param", "span")

_PHOENIX = {p.phoenix.upper(): p.phoenix for p in PARAMETERS.values() if p.phoenix}
_PHOENIX |= {"AMOUNT_RECOVERED": "RCAMINT", "PERCENT_RECOVERED": "RCPCINT"}
_PARTIAL = re.compile(r"AUC_?(\d+(?:\.\d+)?)[_-](\d+(?:\.\d+)?)")


@dataclass(frozen=True)
class Parameters:
    """`rows` has `value`, `unit`, and those of `KEYS` that the table gives."""

    rows: pd.DataFrame
    from_phoenix: bool


def read_parameters(path: Path) -> Parameters | None:
    """None for a table that holds no parameters of single subjects."""
    source = open_dataset(path, path.stem)
    keys = {}
    for key, names in COMPARED_BY.items():
        spelled = (name for name in source.columns if meaning_of(name) == key)
        if name := next((name for name in names if name in source.columns), next(spelled, None)):
            keys[key] = _text(source, name)
    if "subject" not in keys:
        return None
    code, value, unit = (
        next((name for name in names if name in source.columns), None) for names in COMPARED_VALUES
    )
    if code and value:
        rows = pd.DataFrame(keys).assign(param=_text(source, code), value=_numbers(source, value))
        rows["unit"] = _text(source, unit) if unit else ""
        rows["span"] = spans_of(lambda name: _text(source, name), source.columns)
        if code != "PARAMETER":
            return Parameters(rows, from_phoenix=False)
    else:
        headings = {name: split_heading(text) for name, text in source.headings.items()}
        parts = [
            pd.DataFrame(keys).assign(param=words, value=_numbers(source, name), unit=unit)
            for name, (words, unit) in headings.items()
            if words.upper() in _PHOENIX or _PARTIAL.fullmatch(words.upper())
        ]
        if not parts:
            return None
        rows = pd.concat(parts, ignore_index=True)
    names = rows["param"].str.upper()
    partial = names.str.fullmatch(_PARTIAL.pattern)
    spans = names.str.replace(_PARTIAL.pattern, r"\1-\2", regex=True).where(partial, "")
    params = names.map(_PHOENIX).fillna(rows["param"]).mask(partial, "AUCINT")
    return Parameters(rows.assign(param=params, span=spans), from_phoenix=True)


def read_derived(folder: Path, only: Collection[str]) -> Parameters:
    """The parameters that a build derived. `only` chooses among several datasets of them."""
    wanted = {name.lower() for name in only}
    files = [
        file
        for file in sorted((folder / "derived").glob("*.csv"))
        if (file.stem in wanted or not wanted)
        and COMPARED_BY["analyte"][0] in open_dataset(file, file.stem).columns
    ]
    if len(files) > 1:
        names = listed(file.stem for file in files)
        raise InputError(f"{folder} has the parameters {names}. Choose with --only.")
    if not files or (found := read_parameters(files[0])) is None:
        raise InputError(
            f"{folder} has no derived parameters to compare. Add an entry with `kind: nca` to "
            "`derive`, and build without --no-subjects or --blind."
        )
    return found


def pair_parameters(a: Parameters, b: Parameters, notes: list[str]) -> pd.DataFrame:
    """The keys that both have, `a`, `b` in the unit of `a`, and the `side` of a lone value.

    Only the parameters that both sides have are paired. Adds to `notes`.
    """
    sides = [a.rows, b.rows]
    if a.from_phoenix or b.from_phoenix:
        named = {code: p.phoenix for code, p in PARAMETERS.items() if p.phoenix}
        sides = [rows.assign(param=rows["param"].replace(named)) for rows in sides]
    sides = [_like_spans(*sides), _like_spans(*sides[::-1])]
    sides = [_like_subjects(*sides), _like_subjects(*sides[::-1])]
    for name, rows, other in zip("AB", sides, sides[::-1], strict=True):
        if alone := sorted(set(rows["param"]) - set(other["param"])):
            notes.append(f"Not compared: {listed(alone, 12)}, which only {name} has.")
    shared = set(sides[0]["param"]) & set(sides[1]["param"])
    sides = [rows[rows["param"].isin(shared)] for rows in sides]

    keys = [key for key in KEYS if all(key in rows for rows in sides)]
    for key in [key for key in keys if key not in ("subject", "param", "span")]:
        if shared and not set(_plain(sides[0][key])) & set(_plain(sides[1][key])):
            notes.append(f"The {key} is spelled differently on the two sides, and was not matched.")
            keys.remove(key)
    left, right = (_keyed(rows, keys, name, notes) for rows, name in zip(sides, "AB", strict=True))
    both = left.merge(right, "outer", on="cell", suffixes=("", "_b"), indicator="side")
    for key in keys:
        both[key] = both[key].fillna(both[f"{key}_b"])
    converted = _in_units_of_a(both, notes)
    return both[[*(key for key in keys if both[key].any()), "side"]].assign(
        a=both["value"], b=converted
    )


def _text(source: Source, name: str) -> pd.Series:
    return restore_text(as_text(source.read([name])[name]))


def _numbers(source: Source, name: str) -> pd.Series:
    """Phoenix writes `Missing`, and a sponsor `NC`, where there is no value."""
    return pd.to_numeric(source.read([name])[name], errors="coerce").astype(float)


def _plain(texts: pd.Series) -> pd.Series:
    """`Day 1`, `DAY 01` and `1` are one visit."""
    words = texts.str.casefold().str.replace(r"\s+", " ", regex=True).str.strip()
    return words.str.replace(r"^(?:day|period)? ?0*(\d+)$", r"\1", regex=True)


def _like_spans(rows: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Where the other side states no interval, it means the whole: a profile's last row."""
    stated = set(other["param"][other["span"] != ""])
    unmatched = (rows["span"] != "") & ~rows["param"].isin(stated)
    earlier = rows.duplicated([key for key in KEYS if key in rows and key != "span"], keep="last")
    return rows.assign(span=rows["span"].mask(unmatched, ""))[~(unmatched & earlier)]


def _like_subjects(rows: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """`1001` is `ABC-101-1001`, if no other subject ends so."""
    full = other["subject"].drop_duplicates()
    ends = full.str.replace(r".*[-_/]", "", regex=True)
    is_clear = ~ends.duplicated(keep=False) & ~ends.isin(full)
    return rows.assign(
        subject=rows["subject"].replace(dict(zip(ends[is_clear], full[is_clear], strict=True)))
    )


def _keyed(rows: pd.DataFrame, keys: list[str], name: str, notes: list[str]) -> pd.DataFrame:
    cell = pd.Series("", rows.index, dtype="str")
    for key in keys:
        cell += "\x1f" + _plain(rows[key])
    distinct = rows.assign(cell=cell).drop_duplicates(["cell", "value"])
    if copies := len(rows) - len(distinct):
        notes.append(f"{name} repeats {count(copies, 'value')}, each of which is compared once.")
    if (twice := distinct["cell"].duplicated(keep=False)).any():
        alike = distinct[distinct["cell"] == distinct["cell"][twice].iloc[0]].drop(columns="cell")
        apart = [key for key in KEYS if key in alike and alike[key].nunique() > 1]
        remedy = f"Give both sides the same {listed(apart)}." if apart else "Keep one row for each."
        message = f"{name} has several values of one subject's parameter. {remedy}"
        raise InputError(Problem(message, detail=alike.head(6).to_string(index=False)))
    return distinct[[*keys, "cell", "value", "unit"]]


def _in_units_of_a(both: pd.DataFrame, notes: list[str]) -> np.ndarray:
    values = both["value_b"].to_numpy(dtype=float, copy=True)
    for (mine, theirs), rows in both.groupby(["unit", "unit_b"]).indices.items():
        scale = units.factor(theirs, mine) if mine and theirs else 1
        if scale is None:
            notes.append(f"{theirs} in B cannot be converted to {mine}, and is compared as it is.")
        elif scale != 1:
            notes.append(f"{theirs} in B is converted to {mine}.")
            values[rows] *= scale
    return values
