"""Specimens, analytes and units are never pooled: each that a parameter mixes gets a panel."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import combine, constant, present, recode
from pkreport.trial import standard
from pkreport.wording import listed


def split_unlike(records: Slice, across_params: bool = False) -> Slice:
    """Adds `unit`, and `unlike`, which names what a panel must be split by.

    `across_params` is for a table of several parameters, which holds one specimen and analyte.
    """
    records = records.assign(unit=read_units(records))
    records = records.assign(unlike=constant("", len(records.frame)))
    holds = records.dataset.holds
    for column in filter(holds, standard.SPECIMEN):
        records = _split(records, records.categories(column), across_params or records.overlaid)
    for column in filter(holds, (*standard.ANALYTE, "PARCAT1")):
        records = _split(records, records.categories(column), across_params and column != "PARCAT1")
    for column, word in (("PPSTINT", "from"), ("PPENINT", "to")):  # AUCINT has any interval.
        if holds(column):
            ends = recode(records.categories(column), partial(_worded, word))
            records = _split(records, ends, across_params=False)
    for column in filter(holds, standard.POSITION):
        records = _split_positions(records, records.categories(column))
    records, mixed = _split_mixed(records, records.frame["unit"].array, across_params=False)
    if mixed:
        rows = records.frame[records.frame["param"].isin(mixed)].drop_duplicates(["param", "unit"])
        records.scope.warn(
            f"{listed(filter(None, mixed)) or records.dataset.name} comes in several units "
            f"({listed(filter(None, present(rows['unit'])))}), each shown in its own panel. "
            "To pool them, convert AVAL and AVALU in `columns`.",
            records.sample(rows.index, *standard.UNIT),
        )
    records = _split_names(records)
    if records.overlaid:
        records = _split(records, records.frame["unit"].array, across_params=True)
    return records


def _worded(word: str, time: str) -> str:
    return time and f"{word} {time}"


def _split_positions(records: Slice, positions: pd.Categorical) -> Slice:
    """Lying and standing at one time are two measurements; either of them alone is just one."""
    frame = records.frame
    cells = frame[["subject", "param", "panel", "series", "unlike"]]
    for key, usual in (("visit", standard.VISIT), ("timepoint", standard.TIMEPOINT)):
        if column := getattr(records.options, key, None) or records.dataset.first(usual):
            cells = cells.assign(**{key: records.categories(column, key)})
    stated = cells.assign(position=_one_spelling(positions))[np.asarray(positions != "")]
    stated = stated.drop_duplicates()
    several = frame["param"].isin(stated["param"][stated.duplicated(list(cells))]).to_numpy()
    chosen = pd.Categorical(np.where(several, positions, ""))
    return _split(records, chosen, across_params=False)


def _split_names(records: Slice) -> Slice:
    """A code should stand for one name, unless the study file has made it stand for several."""
    defined = records.scope.plan.file.columns.get(records.dataset.name, {})
    if not records.dataset.holds("PARAM") or {"PARAMCD", "AVAL", "AVALU"} & defined.keys():
        return records
    records, mixed = _split_mixed(records, records.categories("PARAM"), across_params=False)
    if mixed:
        rows = records.frame.assign(name=records.categories("PARAM"))
        rows = rows[rows["param"].isin(mixed)].drop_duplicates(["param", "name"])
        records.scope.warn(
            f"{listed(code or 'A blank PARAMCD' for code in mixed)} has several names in PARAM, "
            "each shown in its own panel. To pool them, define PARAM in `columns`.",
            records.sample(rows.index, "PARAM"),
        )
    return records


def _split(records: Slice, values: pd.Categorical, across_params: bool) -> Slice:
    return _split_mixed(records, values, across_params)[0]


def _split_mixed(
    records: Slice, values: pd.Categorical, across_params: bool
) -> tuple[Slice, list[str]]:
    """Splits the parameters that have several values, and returns them. Blanks join a sole one."""
    frame, values = records.frame, _one_spelling(values)
    stated = np.asarray(values != "")
    if len(present(values[stated])) < 2:
        return records, []
    owners = frame.groupby(["unlike"] if across_params else ["unlike", "param"]).ngroup().to_numpy()
    pairs = pd.unique(owners[stated] * len(values.categories) + values.codes[stated])
    mixed = (np.bincount(pairs // len(values.categories), minlength=owners.max() + 1) > 1)[owners]
    if mixed.any():
        names = pd.Series(recode(values, lambda name: name or "not stated")).cat.add_categories("")
        frame["unlike"], _ = combine([frame["unlike"].array, names.where(mixed, "").array])
    return records.with_frame(frame), present(frame["param"][mixed])


def _one_spelling(values: pd.Categorical) -> pd.Categorical:
    """`ug/ml` and `µg/mL` are one unit, and `Plasma` and `PLASMA` one specimen."""
    spellings: dict[str, str] = {}
    folded = {
        name: re.sub(r"μ|mc(?=g)", "u", name.casefold().replace(" ", ""))
        for name in values.categories
    }
    for name in present(values):
        spellings.setdefault(folded[name], name)
    return recode(values, lambda name: spellings.get(folded[name], name))


def read_units(records: Slice) -> pd.Categorical:
    """AVALU; else the unit in PARAM, since AVAL may have been converted; else SDTM's.

    A parameter takes all its units from one of these, as they spell a unit differently.
    """
    found = [records.categories(name) for name in filter(records.dataset.holds, standard.UNIT)]
    if records.dataset.holds("PARAM"):
        found.insert(records.dataset.holds("AVALU"), recode(records.categories("PARAM"), unit_in))
    if not found:
        return constant("", len(records.frame))
    units, members = combine([records.frame["param"].array, *found])
    stated: dict[str, set[int]] = {}
    for param, *parts in members:
        stated.setdefault(param, set()).update(at for at, part in enumerate(parts) if part)
    chosen = (parts[min(stated[param], default=0)] for param, *parts in members)
    return _one_spelling(
        recode(units, dict(zip(units.categories, chosen, strict=True)).__getitem__)
    )


def unit_in(name: str) -> str:
    """The `U/L` of `Alanine Aminotransferase (U/L)`, but not the `ALT` of `... (ALT)`."""
    found = re.search(r"\(((?:[^()]|\([^()]*\))+)\)$", name)
    return (
        found[1].strip()
        if found and not re.fullmatch(r"[A-Z][A-Za-z]?[A-Z]{2,}\d*", found[1])
        else ""
    )
