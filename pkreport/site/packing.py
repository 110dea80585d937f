"""Data for the browser. Pages on `file://` cannot fetch, so each data file is a script."""

from __future__ import annotations

import json
import re
import string
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pkreport.model.output import Table
from pkreport.model.plot import Key, Look

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

DATA = "site/data"

# scripts/data.js reads codes with the same digits.
_DIGITS = np.frombuffer(f"{string.digits}{string.ascii_letters}-_".encode(), dtype=np.uint8)


def data_script(value: Any) -> bytes:
    """A script that hands `value` to the `pk.load` that asked for it."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f"pk.receive({text});\n".encode()


def subgroup_folder(key: str) -> str:
    """Where a subgroup's own data files are, under `DATA`; and its pages, under `site/`."""
    return f"subgroups/{key}/" if key else ""


def folder_name(name: str) -> str:
    """A dataset's name as a folder that is safe on any system and in an address."""
    return "ds-" + re.sub(r"[^A-Za-z0-9_]", lambda odd: f"-{ord(odd[0]):x}-", name)


def pack_column(column: pd.Series) -> dict[str, Any]:
    """Each distinct value once, and a string with a code of fixed width for each row.

    This takes a byte or two a cell, and neither side loops over rows to write or to open it.
    """
    codes, levels = column.factorize(use_na_sentinel=False)
    width = max(1, -(-(len(levels) - 1).bit_length() // 6))
    digits = np.empty((len(codes), width), dtype=np.uint8)
    for place in range(width):
        digits[:, place] = _DIGITS[(codes >> 6 * (width - 1 - place)) & 63]
    return {"levels": levels.tolist(), "width": width, "codes": digits.tobytes().decode("ascii")}


def unpack_column(packed: dict[str, Any]) -> pd.Series:
    """What `pack_column` was given."""
    import pandas as pd

    worth = np.zeros(128, dtype=np.int64)
    worth[_DIGITS] = np.arange(len(_DIGITS))
    digits = worth[np.frombuffer(packed["codes"].encode(), dtype=np.uint8)]
    codes = digits.reshape(-1, packed["width"]) @ 64 ** np.arange(packed["width"])[::-1]
    return pd.Series(packed["levels"]).take(codes).reset_index(drop=True)


def pack_rows(groups: Sequence[NDArray[np.int64]]) -> dict[str, Any]:
    """Lists of source row numbers, end to end, as steps from one number to the next."""
    import pandas as pd

    rows = np.concatenate([np.empty(0, np.int64), *groups])
    steps = pack_column(pd.Series(np.diff(rows, prepend=0)))
    return {"counts": [len(group) for group in groups], "steps": steps}


def pack_table(table: Table, *, subjects: bool, cells: bool = False) -> dict[str, Any]:
    """A table's strings. It links to profiles if `subjects`, and to records if `cells` too."""
    traits = ["indent", "heading", "weight"]
    if subjects:
        traits += ["subject", "cells"] if cells else ["subject"]
    by_row = {name: [getattr(row, name) for row in table.rows] for name in traits}
    return {
        "title": table.title,
        "stub": table.stub,
        "interactive": table.interactive,
        "threshold": table.threshold,
        "columns": [
            {"label": c.label, "align": c.align, "span": c.span, "marker": marker_svg(c.look)}
            for c in table.columns
        ],
        "rows": [row.values for row in table.rows],
        **{name: values for name, values in by_row.items() if any(values)},
    }


def publishable(table: Table, *, subjects: bool) -> bool:
    """Whether a table that only the site shows may be in this build."""
    return subjects or not any(row.subject for row in table.rows)


def marker_svg(look: Look | None) -> str:
    from pkreport.charts import key_svg

    return key_svg(Key("", look)) if look else ""
