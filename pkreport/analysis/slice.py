"""A dataset's rows on their way to a figure, with the reason for each that is left behind."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.columns import constant, is_number
from pkreport.model.output import USED, Cell, Usage
from pkreport.reading.table import expanded
from pkreport.trial.dataset import Dataset

if TYPE_CHECKING:
    from pkreport.analysis.groups import Group
    from pkreport.analysis.schedule import Visit

_SAMPLE_COLUMNS = ("PARAMCD", "AVISIT", "VISIT", "ATPT", "NFRLT", "ADT", "DTYPE")


class Selection:
    """`frame` holds the rows still in play, indexed by their place in the dataset from 0.

    Its working columns have lower-case names. These are always there, as categories in axis
    order, spelled as in the data and "" where they do not apply: `subject`, `param`, `panel`,
    `series`, `visit` and `timepoint`. Each step of the pipeline says what else it adds.
    """

    def __init__(self, scope: Scope, dataset: Dataset, options: Any, key: str = "") -> None:
        """`options` are the figure's, or a copy that is changed to suit a second dataset."""
        self.scope, self.dataset, self.options, self._key = scope, dataset, options, key
        with scope.at("subject" if options.subject else "data"):
            subjects = dataset.subjects(options.subject)
        blank = constant("", dataset.rows)
        others = dict.fromkeys(("param", "panel", "series", "visit", "timepoint"), blank)
        self.frame = pd.DataFrame({"subject": subjects, **others})
        self.groups: dict[str, Group] = {}
        """By the values of `series`."""
        self.visits: dict[str, Visit] = {}
        """By the values of `visit`."""
        self.panel_labels: dict[str, str] = {}
        self.overlaid = False
        """Whether parameters share a panel."""
        self.describers: list[Callable[[pd.DataFrame], str]] = []
        """Each makes a footnote from one panel's rows, or "" when there is nothing to say."""
        self.left_out: Counter[tuple[str, str, str]] = Counter()
        """Rows by parameter, panel and reason."""
        self.merged = pd.Series(dtype=np.int64)
        """Rows that were averaged into another, indexed by that other."""
        self._reasons = [USED]
        self._codes = np.zeros(dataset.rows, dtype=np.int16)
        scope.selections.append(self)

    def key(self, name: str) -> str:
        """Where an option stands in the figure, for messages."""
        return f"{self._key}.{name}" if self._key else name

    def values(self, name: str, key: str = "data", rows: pd.DataFrame | None = None) -> pd.Series:
        """A column of the dataset, for the rows in play or for `rows`, a part of them."""
        index = (self.frame if rows is None else rows).index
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
            return self.dataset.categories(name)[(self.frame if rows is None else rows).index]

    def matches(self, where: str, key: str = "where") -> np.ndarray:
        with self.scope.at(self.key(key)):
            return self.dataset.matches(where)[self.frame.index]

    def drop(self, mask: Any, reason: str, footnote: bool = True) -> None:
        """Takes rows out of play. Unless the user asked for just that, a footnote counts them."""
        mask = np.asarray(mask, dtype=bool)
        if mask.any():
            self.set_aside(mask, reason, footnote)
            self.frame = self.frame[~mask]

    def set_aside(self, mask: Any, reason: str, footnote: bool = False) -> None:
        """Accounts for rows under `reason`, yet keeps them in the frame, as to count them."""
        rows = self.frame.loc[np.asarray(mask, dtype=bool), ["param", "panel"]]
        rows = rows[(self._codes[rows.index] == 0) & ~rows.index.duplicated()]
        if reason not in self._reasons:
            self._reasons.append(reason)
        self._codes[rows.index] = self._reasons.index(reason)
        self._codes[self.merged[self.merged.index.isin(rows.index)]] = self._reasons.index(reason)
        if footnote:
            for (param, panel), size in rows.groupby(["param", "panel"]).size().items():
                self.left_out[param, panel, reason] += size

    def sample(self, rows: Iterable[int], *columns: str, most: int = 6) -> pd.DataFrame:
        """Sample rows for a finding, with what identifies them."""
        subject = self.options.subject or self.dataset.subject_column()
        names = dict.fromkeys([subject, *filter(self.dataset.holds, _SAMPLE_COLUMNS), *columns])
        if "AVISIT" in names and "VISIT" not in columns:
            names.pop("VISIT", None)
        return self.dataset.sample(np.asarray(rows), names, most)

    def show(self, rows: Iterable[int], *columns: str) -> str:
        """Sample rows for a message."""
        return self.sample(rows, *columns).to_string(index=False)

    def cell(self, label: str, rows: np.ndarray) -> Cell:
        """The records behind a box or a table cell, from places in the frame's index."""
        if len(self.merged):
            rows = np.append(rows, self.merged[self.merged.index.isin(rows)])
        rows = np.unique(rows)
        return Cell(label, self.dataset.name, rows[self._codes[rows] == 0].astype(np.int64) + 1)

    def reasons(self) -> dict[str, np.ndarray]:
        order = [*range(1, len(self._reasons)), 0]
        return {self._reasons[code]: np.flatnonzero(self._codes == code) for code in order}


def account(selections: Sequence[Selection], columns: Iterable[str]) -> Usage:
    """One dataset's rows. Where a figure selects from it twice, a row that either used is used."""
    reasons = selections[0].reasons()
    for selection in selections[1:]:
        used = selection.reasons()[USED]
        reasons = {reason: np.setdiff1d(rows, used) for reason, rows in reasons.items()}
        reasons[USED] = np.union1d(reasons[USED], used)
    numbered = {name: rows + 1 for name, rows in reasons.items() if rows.size or name == USED}
    return Usage(selections[0].dataset.name, numbered, tuple(columns))
