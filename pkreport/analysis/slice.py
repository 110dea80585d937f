"""A dataset's rows on their way to a figure, with the reason for each that is left behind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.ledger import Ledger
from pkreport.analysis.scope import Scope
from pkreport.analysis.slots import Group, Visit
from pkreport.columns import is_number
from pkreport.model.output import Cell
from pkreport.reading.table import expanded
from pkreport.trial.cover import Cover
from pkreport.trial.dataset import Dataset
from pkreport.trial.evidence import sample_records

Describer = Callable[[pd.DataFrame], str]
"""Makes a footnote from one panel's rows, or "" when there is nothing to say."""


@dataclass(frozen=True, eq=False)
class Slice:
    """What a query gives. It never changes: each step of an analysis returns a new one."""

    scope: Scope
    dataset: Dataset
    options: Any
    """The figure's, or a copy that is changed to suit a second dataset."""
    ledger: Ledger
    _frame: pd.DataFrame
    prefix: str = ""
    """The key of the figure under which a second dataset's options stand."""
    groups: Mapping[str, Group] = field(default_factory=dict)
    """By the values of `series`."""
    visits: Mapping[str, Visit] = field(default_factory=dict)
    """By the values of `visit`."""
    panel_labels: Mapping[str, str] = field(default_factory=dict)
    panel_values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each value of `panel`, that of each `by` column."""
    cover: Cover | None = None
    """The subjects who count in N, where the figure has a population."""
    overlaid: bool = False
    """Whether parameters share a panel."""
    notes: tuple[Describer, ...] = ()

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the rows still in play, indexed by their place in the dataset from 0.

        Its working columns have lower-case names. These are always there, as categories in axis
        order, spelled as in the data and "" where they do not apply: `subject`, `param`, `panel`,
        `series`, `visit` and `timepoint`. Each step says what else it adds.
        """
        return self._frame.copy(deep=False)

    def with_frame(self, frame: pd.DataFrame, **changes: Any) -> Slice:
        """The same rows, with other columns, sorted or repeated. Only `drop` removes any."""
        return replace(self, _frame=frame.copy(deep=False), **changes)

    def assign(self, **columns: Any) -> Slice:
        return replace(self, _frame=self._frame.assign(**columns))

    def noting(self, *notes: Describer) -> Slice:
        return replace(self, notes=(*self.notes, *notes))

    def drop(self, mask: Any, reason: str, footnote: bool = True) -> Slice:
        """Without these rows. Unless the user asked for just that, a footnote counts them."""
        mask = np.asarray(mask, dtype=bool)
        if not mask.any():
            return self
        return self.set_aside(mask, reason, footnote).with_frame(self._frame[~mask])

    def set_aside(self, mask: Any, reason: str, footnote: bool = False) -> Slice:
        """Accounts for rows under `reason`, yet keeps them in the frame, as to count them."""
        rows = self._frame.loc[np.asarray(mask, dtype=bool), ["param", "panel"]]
        return replace(self, ledger=self.ledger.without(rows, reason, footnote))

    def account(self) -> None:
        """Enters this slice in the figure's accounting, as the end of its query."""
        self.scope.ledgers[self.ledger.query] = self.ledger

    def key(self, name: str) -> str:
        """Where an option stands in the figure, for messages."""
        return f"{self.prefix}.{name}" if self.prefix else name

    def values(self, name: str, key: str = "data", rows: pd.DataFrame | None = None) -> pd.Series:
        """A column of the dataset, for the rows in play or for `rows`, a part of them."""
        index = (self._frame if rows is None else rows).index
        with self.scope.at(self.key(key)):
            return expanded(self.dataset.column(name).stored.iloc[index])

    def numbers(self, name: str, key: str = "data", rows: pd.DataFrame | None = None) -> pd.Series:
        values = self.values(name, key, rows)
        if is_number(values):
            return values
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        if (wrong := (values != "") & ~np.isfinite(numbers)).any():
            message = f"{name} in {self.dataset.name} holds text. Name a column of numbers."
            raise self.scope.error(self.key(key), message, self.show(values.index[wrong], name))
        return numbers

    def categories(
        self, name: str, key: str = "data", rows: pd.DataFrame | None = None
    ) -> pd.Categorical:
        """A column as text, whatever its type."""
        with self.scope.at(self.key(key)):
            return self.dataset.categories(name)[(self._frame if rows is None else rows).index]

    def matches(self, where: str, key: str = "where") -> np.ndarray:
        with self.scope.at(self.key(key)):
            return self.dataset.matches(where)[self._frame.index]

    def sample(self, rows: Iterable[int], *columns: str, most: int = 6) -> pd.DataFrame:
        """Sample rows for a finding, with what identifies them."""
        return sample_records(self.dataset, rows, columns, self.options.subject, most)

    def show(self, rows: Iterable[int], *columns: str) -> str:
        """Sample rows for a message."""
        return self.sample(rows, *columns).to_string(index=False)

    def cell(self, label: str, rows: np.ndarray) -> Cell:
        """The records behind a box or a table cell, from places in the frame's index."""
        return self.ledger.cell(label, rows)
