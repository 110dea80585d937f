"""Each figure kind as a function of a DataFrame."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from pkreport.api.figure import Figure
from pkreport.config.load import draft_plan
from pkreport.config.yaml_file import Node
from pkreport.errors import InputError
from pkreport.kinds import OPTIONS, find_kind
from pkreport.reading.source import from_frame
from pkreport.study import Study

_USAGE = """

    `data` is the figure's dataset, and the keywords are its keys in a study file. A keyword whose
    value is a DataFrame is a further dataset, as in `adsl=subjects`. `study` holds keys from the
    top of a study file, such as `columns` or `values`, in which `data` names the first dataset.
    """


@cache
def kind_function(kind: str) -> Callable[..., Figure]:
    def draw(data: pd.DataFrame, study: Mapping[str, Any] | None = None, **keys: Any) -> Figure:
        if not isinstance(data, pd.DataFrame):
            raise InputError(f"{kind} takes a pandas DataFrame first, not a {type(data).__name__}.")
        frames = {
            name: keys.pop(name) for name in list(keys) if isinstance(keys[name], pd.DataFrame)
        }
        name = "adsl" if find_kind(kind).section == "Subjects" and kind != "listing" else "data"
        if isinstance(keys.get("spec"), Mapping):
            keys["spec"] = json.dumps(keys["spec"])
        entry = {"id": kind, **keys, "kind": kind, "data": name}
        opened = open_frames({**frames, name: data}, {**(study or {}), "figures": [entry]})
        return Figure(opened, opened.output(opened.plan.figures[0].id))

    draw.__name__ = draw.__qualname__ = kind
    draw.__doc__ = f"{import_module(f'pkreport.kinds.{kind}').__doc__}{_USAGE}"
    return draw


def open_frames(frames: Mapping[str, pd.DataFrame], keys: Mapping[str, Any]) -> Study:
    """A study of these datasets, with the `keys` of a study file."""
    draft = draft_plan(_tree({**keys, "version": 1, "data": {}}), Path(), OPTIONS)
    if draft.problems:
        raise InputError(*draft.problems)
    return Study(
        draft.plan, {name.upper(): from_frame(rows, name) for name, rows in frames.items()}
    )


def _tree(value: Any) -> Node:
    """Python values as if a study file held them."""
    if isinstance(value, Mapping):
        return Node({str(key): _tree(item) for key, item in value.items()}, "", None)
    if pd.api.types.is_list_like(value):
        return Node([_tree(item) for item in value], "", None)
    return Node(None if value is None else str(value), "", None)
