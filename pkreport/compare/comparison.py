"""Two builds' results, or one's against an independent programmer's table, cell by cell."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from pkreport.compare.differences import differ
from pkreport.compare.independent import read_table
from pkreport.compare.parameters import pair_parameters, read_derived, read_parameters
from pkreport.errors import InputError, Problem
from pkreport.exports.stored import StoredBuild, open_build
from pkreport.model.output import RESULT_KEYS
from pkreport.wording import count, listed


@dataclass
class Comparison:
    """Each frame has the keys of the results, and the values `a` and `b`."""

    compared: int
    differing: pd.DataFrame
    missing: pd.DataFrame
    """In A alone."""
    extra: pd.DataFrame
    """In B alone."""
    notes: list[str] = field(default_factory=list)


def compare(
    a: Path, b: Path, tolerance: float, relative: bool = False, only: Collection[str] = ()
) -> Comparison:
    """Raises InputError when nothing could be compared, so that silence never means agreement."""
    notes: list[str] = []
    tables = [read_parameters(path) if path.is_file() else None for path in (a, b)]
    if any(tables) and all(
        table or path.is_dir() for table, path in zip(tables, (a, b), strict=True)
    ):
        first, second = (
            t or read_derived(path, only) for t, path in zip(tables, (a, b), strict=True)
        )
        return _of_parameters(pair_parameters(first, second, notes), tolerance, relative, notes)
    builds = [open_build(path) if path.is_dir() else None for path in (a, b)]
    sides = [
        build.results() if build else read_table(path, notes)
        for build, path in zip(builds, (a, b), strict=True)
    ]
    sides = [
        rows[rows["figure"].isin(only)] if only and "figure" in rows else rows for rows in sides
    ]
    keys = [key for key in RESULT_KEYS if all(key in rows for rows in sides)]
    for ours, theirs in ((0, 1), (1, 0)):
        if (build := builds[ours]) and not builds[theirs]:
            sides[theirs] = _with_visit_names(sides[theirs], build, set(sides[ours]["visit"]))
            sides[ours] = _covered(sides[ours], sides[theirs], notes)
            keys = [key for key in keys if (sides[ours][key] != "").any() or sides[ours].empty]
    exact = all(builds)
    left, right = (
        _keyed(rows, keys, path, name, exact)
        for rows, path, name in zip(sides, (a, b), "ab", strict=True)
    )
    both = left.merge(right, "outer", on="cell", suffixes=("", "_b"), indicator=True, sort=False)
    for key in keys:
        both[key] = both[key].fillna(both[f"{key}_b"])
    shared = both["_merge"] == "both"
    if not (shared & (both["a"].notna() | both["b"].notna())).any():
        raise _nothing_compared(sides, keys)
    # A program that skips empty cells has not left a number out.
    hollow = (
        both["a"]
        .fillna(both["b"])
        .pipe(lambda value: value.isna() | (value == 0) & both["stat"].str.match("n(_|$)"))
    )
    alone = ~shared & (exact | ~hollow)
    cells = both[[*keys, "a", "b"]]
    return Comparison(
        int(shared.sum()),
        cells[shared & differ(both["a"], both["b"], tolerance, relative)],
        cells[alone & (both["_merge"] == "left_only")],
        cells[alone & (both["_merge"] == "right_only")],
        notes,
    )


def _of_parameters(
    pairs: pd.DataFrame, tolerance: float, relative: bool, notes: list[str]
) -> Comparison:
    """A value that one side could not calculate, and the other does not list, is no difference."""
    side, cells = pairs["side"], pairs.drop(columns="side")
    valued = cells["a"].notna() | cells["b"].notna()
    if not ((side == "both") & valued).any():
        raise InputError(
            "Nothing was compared: no subject has a value of one parameter on both sides. "
            "Spell the subjects and the parameters' codes alike."
        )
    return Comparison(
        int((side == "both").sum()),
        cells[(side == "both") & differ(cells["a"], cells["b"], tolerance, relative)],
        cells[(side == "left_only") & valued],
        cells[(side == "right_only") & valued],
        notes,
    )


def describe(cells: pd.DataFrame) -> Iterator[str]:
    """Each cell by its keys, with both values."""
    for cell in cells.to_dict("records"):
        a, b = ("none" if pd.isna(value) else f"{value:.15g}" for value in map(cell.pop, "ab"))
        yield f"{', '.join(f'{key} {text}' for key, text in cell.items() if text)}: A {a}, B {b}"


def _plain(texts: pd.Series) -> pd.Series:
    """Keys as they are matched: whatever their case and spacing, and numbers by their value."""
    numbers = pd.to_numeric(texts, errors="coerce").astype(float).round(6) + 0.0
    words = texts.str.casefold().str.replace(r"\s+", " ", regex=True).str.strip()
    return words.mask(np.isfinite(numbers), numbers.astype("str"))


def _covered(ours: pd.DataFrame, theirs: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A table need not repeat every figure, parameter and statistic; but of those, every cell."""
    covered = np.ones(len(ours), bool)
    for key in ("figure", "param", "stat"):
        if key in theirs and (ours[key] != "").any():
            covered &= _plain(ours[key]).isin(_plain(theirs[key]))
    if rest := int((~covered).sum()):
        what = "figures, parameters or statistics that the table does not hold"
        notes.append(f"Not compared: {count(rest, 'cell')} of {what}.")
    return ours[covered]


def _with_visit_names(table: pd.DataFrame, build: StoredBuild, visits: set[str]) -> pd.DataFrame:
    """A table may give visits by their numbers, and nominal times in place of visits."""
    if "visit" not in table or pd.to_numeric(table["visit"], errors="coerce").isna().any():
        return table
    if visits <= {""} and "timepoint" not in table:
        return table.rename(columns={"visit": "timepoint"})
    if table["visit"].isin(visits).any():
        return table
    numbers, names = _plain(table["visit"]), table["visit"]
    for records in map(build.records, build.datasets()):
        for name, number in (("VISIT", "VISITNUM"), ("AVISIT", "AVISITN")):
            with suppress(KeyError):
                mine = records["PARAMCD"].isin(table["param"]) if "param" in table else slice(None)
                pairs = records.loc[mine, [number, name]].drop_duplicates()
                pairs = pairs[pairs[name].isin(visits) & ~pairs[number].duplicated(keep=False)]
                names = numbers.map(
                    dict(zip(_plain(pairs[number]), pairs[name], strict=True))
                ).fillna(names)
    return table.assign(visit=names.astype("str"))


def _keyed(rows: pd.DataFrame, keys: list[str], path: Path, name: str, exact: bool) -> pd.DataFrame:
    cell = pd.Series("", rows.index, dtype="str")
    for key in keys:
        cell += "\x1f" + (rows[key] if exact else _plain(rows[key]))
    if (twice := cell.duplicated(keep=False)).any():
        alike = rows[cell == cell[twice].iloc[0]]
        apart = [key for key in RESULT_KEYS if key in alike and alike[key].nunique() > 1]
        remedy = (
            f"Give the other table the column {listed(apart)}" if apart else "Keep one row for each"
        )
        remedy += ", or use --only." if "figure" in apart else "."
        shown = alike.drop(columns="text", errors="ignore").head(6).to_string(index=False)
        raise InputError(
            Problem(f"several cells have the same keys. {remedy}", path.name, detail=shown)
        )
    return rows[keys].assign(cell=cell, **{name: rows["value"]})


def _nothing_compared(sides: list[pd.DataFrame], keys: list[str]) -> InputError:
    lines = [
        f"{name} {key}: {listed(dict.fromkeys(rows[key]), 5)}"
        for key in keys
        for name, rows in zip("AB", sides, strict=True)
        if (rows[key] != "").any()
    ]
    message = "Nothing was compared: no cell with a value is in both. Spell the keys alike."
    return InputError(Problem(message, detail="\n".join(lines)))
