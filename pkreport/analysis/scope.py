"""One figure's work in progress: its data, its accounting, and what it has to say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from pkreport.analysis.ledger import Ledger
from pkreport.config.base import ColumnName, ExpressionText, Settings
from pkreport.config.figure import FigureOptions, LaterOptions
from pkreport.errors import InputError, Problem
from pkreport.expr import parse
from pkreport.model.output import Column, Finding, Output, Row, Table, Topic
from pkreport.model.subgroup import Subgroup
from pkreport.trial import standard
from pkreport.trial.catalog import Store
from pkreport.trial.cover import is_of_period
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.evidence import name_subjects


class Scope:
    def __init__(
        self, store: Store, options: FigureOptions, subgroup: Subgroup | None = None
    ) -> None:
        """A `subgroup` narrows the population of every query that the figure makes."""
        self.subgroup = subgroup
        self.data, self.plan, self.options = StudyData(store), store.plan, options
        self.ledgers: list[Ledger | None] = []
        """For each query, what became of its rows, once it has ended."""
        self.notes: list[str] = []
        """Footnotes for every panel."""
        self.findings: list[Finding] = []
        self.borrowed: Output | None = None
        """The output whose results this figure draws."""
        self.named: list[tuple[str, tuple[str, ...]]] = []
        """Each dataset, with columns that one condition or block of the figure names together."""
        self.seeks_worst = isinstance(options, LaterOptions)
        """Whether it looks for each subject's worst value, and so wants every record."""

    def error(self, key: str, message: str, detail: str = "") -> InputError:
        """To raise for a mistake at a key of this figure, such as `y` or `baseline.param`."""
        steps = key.split(".") if key else []
        return InputError(self.plan.problem(steps, message, detail, self.options.id))

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Lays the blame for a missing column or a faulty expression on that key."""
        try:
            yield
        except ColumnError as error:
            message, _, detail = str(error).partition("\n")
            raise self.error(key, message, detail) from None

    def dataset(self, name: str | None = None, key: str = "data") -> Dataset:
        with self.at(key):
            return self.data.dataset(name or self.options.data)

    def warn(self, text: str, evidence: pd.DataFrame | None = None, panel: str = "") -> None:
        """A doubt about the data or the settings."""
        self.findings.append(
            Finding("Data", text, True, self.options.id, panel, as_table(evidence))
        )

    def find(
        self,
        topic: Topic,
        text: str,
        evidence: pd.DataFrame | None = None,
        panel: str = "",
    ) -> None:
        """A result that needs a reviewer's attention."""
        self.findings.append(
            Finding(topic, text, False, self.options.id, panel, as_table(evidence))
        )

    def name_subjects(self, subjects: Iterable[str]) -> str:
        return name_subjects(self.plan, subjects)

    def check_columns(self) -> None:
        """Every column that the figure's own keys name, all at once."""
        self.dataset()
        problems: list[Problem] = []
        for data, key, name, expression in self._named_columns(self.options):
            try:
                dataset = self.dataset(data, f"{key.rpartition('.')[0]}.data".lstrip("."))
                with self.at(key):
                    # Records that last over periods are not placed by APERIOD, and need no doubt.
                    (dataset.aside() if name == standard.PERIOD else dataset).column(
                        name, expression
                    )
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)

    def _is_per_period(self, keys: Any, key: str, name: str) -> bool:
        """In a table of subjects, APERIOD and TRTA stand for each period that a subject had."""
        grouped = "group" in type(keys).model_fields and key in ("where", "by", "group")
        return grouped and keys.data in standard.SUBJECT_DATASETS and is_of_period(name)

    def _named_columns(self, keys: Any, above: str = "") -> Iterator[tuple[str, str, str, str]]:
        """A mapping with `data` of its own, such as `concentrations`, names that dataset's."""
        for key, value in keys:
            for item in value if isinstance(value, tuple) else [value]:
                if isinstance(item, ColumnName) and not self._is_per_period(keys, key, item):
                    yield keys.data, above + key, item, ""
                elif isinstance(item, ExpressionText):
                    for name in parse(item).columns:
                        if not self._is_per_period(keys, key, name):
                            yield keys.data, above + key, name, item
                elif isinstance(item, Settings) and getattr(item, "data", None):
                    yield from self._named_columns(item, f"{key}.")


def as_table(rows: pd.DataFrame | None, title: str = "") -> Table | None:
    """Rows of text as a table. A column named Subject, or USUBJID, leads to that subject."""
    if rows is None:
        return None
    named = next((name for name in ("Subject", *standard.SUBJECT) if name in rows), None)
    subjects = rows[named] if named else [""] * len(rows)
    values = rows.astype("str").itertuples(index=False, name=None)
    return Table(
        tuple(Column(str(name), "left") for name in rows.columns),
        tuple(Row(row, subject=subject) for row, subject in zip(values, subjects, strict=True)),
        title,
        interactive=len(rows) > 12,
    )
