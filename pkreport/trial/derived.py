"""A dataset that was computed from another, and the way back to that one's rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pkreport.reading.source import Source, from_frame

LINEAGE = {"SRCDOM": "Source Dataset", "SRCROWS": "Rows of the Source Dataset"}


@dataclass(frozen=True)
class Derived:
    """What a kind of derivation returns."""

    rows: pd.DataFrame
    """Columns of numbers and of text, named in upper case. Missing text is blank."""
    behind: Callable[[np.ndarray], pd.DataFrame]
    """For some of the rows, pairs of a `row` and one `source` row, both counted from 0."""
    label: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Of its columns."""
    working: Any = None
    """How the values came about, for a figure that reviews them."""

    @cached_property
    def source(self) -> Source:
        return from_frame(self.rows, "derived", self.labels)

    def source_rows(self, rows: np.ndarray) -> pd.Series:
        """For each of these rows, its source rows counted from 1, as text such as `3-9, 12`."""
        pairs = self.behind(rows).drop_duplicates().sort_values(["row", "source"])
        row, source = pairs["row"].to_numpy(), pairs["source"].to_numpy() + 1
        opens = np.ones(len(row), bool)
        opens[1:] = (np.diff(row) != 0) | (np.diff(source) != 1)
        first, last = source[opens], source[np.roll(opens, -1)]
        ends = [pc.cast(pa.array(end), pa.string()) for end in (first, last)]
        runs = pc.if_else(first == last, ends[0], pc.binary_join_element_wise(*ends, "-"))
        owners, starts = np.unique(row[opens], return_index=True)
        lists = pa.ListArray.from_arrays(np.append(starts, len(first)).astype(np.int32), runs)
        return pd.Series(pc.binary_join(lists, ", "), owners, dtype="str").reindex(rows).fillna("")
