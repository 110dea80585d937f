"""What became of each row of a dataset in one query."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pkreport.model.output import USED, Cell, Usage


@dataclass(frozen=True, eq=False)
class Ledger:
    dataset: str
    query: int
    """The place of the query among those of its figure."""
    codes: np.ndarray
    """For each row of the dataset, a place in `names`."""
    names: tuple[str, ...] = (USED,)
    left_out: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    """The rows that a footnote counts, by parameter, panel and reason."""
    merged: pd.Series = field(default_factory=lambda: pd.Series(dtype=np.int64))
    """Rows that were averaged into another, indexed by that other."""

    def without(self, rows: pd.DataFrame, reason: str, footnote: bool) -> Ledger:
        """With `rows`, which have `param` and `panel`, under `reason`. A first reason stands."""
        rows = rows[(self.codes[rows.index] == 0) & ~rows.index.duplicated()]
        names, codes = tuple(dict.fromkeys([*self.names, reason])), self.codes.copy()
        codes[rows.index] = names.index(reason)
        codes[self.merged[self.merged.index.isin(rows.index)]] = names.index(reason)
        left_out = self.left_out.copy()
        if footnote:
            for (param, panel), size in rows.groupby(["param", "panel"]).size().items():
                left_out[param, panel, reason] += size
        return replace(self, codes=codes, names=names, left_out=left_out)

    def reasons(self) -> dict[str, np.ndarray]:
        """The rows under each reason, in the order applied, and last those that were used."""
        order = [*range(1, len(self.names)), 0]
        return {self.names[code]: np.flatnonzero(self.codes == code) for code in order}

    def cell(self, label: str, rows: np.ndarray) -> Cell:
        if len(self.merged):
            rows = np.append(rows, self.merged[self.merged.index.isin(rows)])
        rows = np.unique(rows)
        return Cell(label, self.dataset, rows[self.codes[rows] == 0].astype(np.int64) + 1)


def describe_usage(ledgers: Sequence[Ledger], columns: Iterable[str]) -> Usage:
    """One dataset's rows. Where a figure queries it twice, a row that either used is used."""
    reasons = ledgers[0].reasons()
    for ledger in ledgers[1:]:
        used = ledger.reasons()[USED]
        reasons = {reason: np.setdiff1d(rows, used) for reason, rows in reasons.items()}
        reasons[USED] = np.union1d(reasons[USED], used)
    numbered = {name: rows + 1 for name, rows in reasons.items() if rows.size or name == USED}
    return Usage(ledgers[0].dataset, numbered, tuple(columns))
