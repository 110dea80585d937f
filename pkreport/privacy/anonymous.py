"""What a build without subjects leaves out: their records, and all that leads back to them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.errors import LeftOut
from pkreport.model.output import Finding, Panel, Row, Table, Usage
from pkreport.model.plot import Labels, Plot
from pkreport.trial import standard
from pkreport.trial.identifiers import derived_identifiers

_LINKS = ["subject", "cell", "row", "row_y"]
# These choose or match records, and print no column's values.
_UNPRINTED = {"where", "at", "subject", "per", "population", "title", "name", "footnotes", "id"}


def refuse_identifying(scope: Scope) -> None:
    """Leaves out a figure that would draw or print a column made from an identifier."""
    if derived_identifiers(scope.plan).intersection(_columns(scope.options.model_dump())):
        raise LeftOut("It is about single subjects.")


def _columns(setting: Any) -> Iterator[str]:
    if isinstance(setting, dict):
        setting = [item for key, item in setting.items() if key not in _UNPRINTED]
    if isinstance(setting, str):
        yield from re.findall(r"\b[A-Z_][A-Z0-9_]*\b", setting)
    elif isinstance(setting, list | tuple):
        for item in setting:
            yield from _columns(item)


def names_subjects(value: Any) -> bool:
    """Whether this is a table of single subjects, or the labels of their points."""
    if isinstance(value, Labels):
        return "subject" in value.data
    return isinstance(value, Table) and any(row.subject for row in value.rows)


def without_subjects(value: Any) -> Any:
    """One part of a report, without its own links to subjects. The gate goes on to its parts."""
    match value:
        case Finding():
            return replace(value, evidence=None)
        case Panel():
            return replace(value, cells=())
        case Row():
            return replace(value, cells=())
        case Plot():
            return replace(value, unseen=())
        case Usage():
            counted = {reason: np.zeros_like(rows) for reason, rows in value.reasons.items()}
            return replace(value, reasons=counted, columns=())
        case pd.DataFrame():
            named = [name for name in value if standard.is_identifier(str(name).upper())]
            return _by_value(value.assign(**dict.fromkeys(named, ""))) if named else value
    if isinstance(rows := getattr(value, "data", None), pd.DataFrame):
        single = "subject" in rows or getattr(value, "role", "") in ("sample", "flag")
        rows = rows.drop(columns=_LINKS, errors="ignore")
        if "line" in rows:
            return replace(value, data=_numbered_lines(rows, single))
        return replace(value, data=_by_value(rows) if single else rows)
    return value


def _by_value(rows: pd.DataFrame) -> pd.DataFrame:
    """Sorted by all that they show, so that the tenth row is not the tenth subject."""
    text = dict.fromkeys(rows.select_dtypes("category"), "str")
    keys = rows.astype(text).reset_index(drop=True)
    return rows.iloc[keys.sort_values(list(keys)).index].reset_index(drop=True)


def _numbered_lines(rows: pd.DataFrame, single: bool) -> pd.DataFrame:
    """Lines go by numbers, and subjects' lines in an order that comes from their points."""
    lines = rows["line"].factorize()[0]
    if not single:
        return rows.assign(line=lines)
    points = pd.util.hash_pandas_object(rows.drop(columns="line"), index=False) // 2**24
    order = points.groupby(lines).sum().rank(method="first").to_numpy(dtype=int)
    return rows.assign(line=order[lines]).sort_values("line", kind="stable", ignore_index=True)
