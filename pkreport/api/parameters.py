"""Noncompartmental analysis of a plain DataFrame."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pkreport.api.frames import open_frames
from pkreport.errors import InputError
from pkreport.expr import literal
from pkreport.parse.headings import split_heading
from pkreport.trial.dataset import StudyData


def nca(data: pd.DataFrame, study: Mapping[str, Any] | None = None, **keys: Any) -> pd.DataFrame:
    """PK parameters, as a row for each profile and parameter with the columns of an ADPP.

    The keywords are those of an entry of `derive` with `kind: nca`, such as `subject`, `time`,
    `concentration`, `route` and `dose`. A keyword whose value is a DataFrame is a further dataset,
    as in `ex=doses`. `study` holds keys from the top of a study file, in which `data` names `data`.

    What was assumed is in the result's `attrs["readings"]`, and each doubt is also a warning.

    >>> samples = pd.DataFrame({"id": 1, "time": [1, 2, 3, 4], "conc": [8, 4, 2, 1]})
    >>> found = nca(samples, route="bolus", dose=32).set_index("PARAMCD")["AVAL"]
    >>> found[["C0", "LAMZHL", "VZO"]].round(9).tolist()
    [16.0, 1.0, 2.0]
    """
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"nca takes a pandas DataFrame first, not a {type(data).__name__}.")
    frames = {name: keys.pop(name) for name in list(keys) if isinstance(keys[name], pd.DataFrame)}
    derive = {"nca": {**_with_headings(data, keys), "kind": "nca", "data": "data"}}
    opened = open_frames({**frames, "data": data}, {**(study or {}), "derive": derive})
    consulted = StudyData(opened.store)
    parameters = consulted.derived("NCA").rows
    for reading in consulted.readings:
        if reading.doubt:
            warnings.warn(reading.warning, stacklevel=2)
    parameters.attrs["readings"] = [reading.reading for reading in consulted.readings]
    return parameters


def _with_headings(data: pd.DataFrame, keys: dict[str, Any]) -> dict[str, Any]:
    """A heading such as `Time (h)` names a column and states its unit. It is no expression."""
    headed = {
        key: text
        for key in ("concentration", "time", "dose", "duration", "tau")
        if isinstance(text := keys.get(key), str) and text in data and not text.isidentifier()
    }
    units = {
        key: unit
        for key in ("concentration", "time", "dose")
        if (unit := split_heading(headed.get(key, ""))[1])
    }
    quoted = {key: f"{literal(text)}n" for key, text in headed.items() if key != "concentration"}
    given = keys.get("units") or {}
    return keys | quoted | {"units": units | given if isinstance(given, dict) else given}
