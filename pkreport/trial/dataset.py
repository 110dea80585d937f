"""A dataset as figures see it: its own columns, those the study file defines, and ADSL's."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from pkreport.columns import as_categories, as_text, is_number
from pkreport.config.ada import StatusLookUp
from pkreport.config.study_file import LookUp
from pkreport.errors import InputError, LeftOut, Problem, suggest
from pkreport.expr import ExpressionError, parse
from pkreport.model.reading import Reading
from pkreport.reading.source import Source
from pkreport.trial import blinding, standard
from pkreport.trial.catalog import Store, Traced
from pkreport.trial.column import Column
from pkreport.trial.derived import Derived
from pkreport.wording import listed

T = TypeVar("T")


class ColumnError(InputError):
    """A column or dataset that cannot be had. The caller knows which key asked for it."""


class StudyData:
    """One figure's access to the store. It notes each column consulted, directly or not."""

    def __init__(self, store: Store, pending: tuple[Hashable, ...] = ()) -> None:
        self.store, self.plan, self._pending = store, store.plan, pending
        self.consulted: dict[tuple[str, str], None] = {}
        """Pairs of dataset and column; the column is "" where only the layout was looked at."""
        self.readings: dict[Reading, None] = {}

    def note(self, reading: Reading) -> None:
        """Records a choice about what the data mean, for every figure that comes to rest on it."""
        self.readings[reading] = None

    def aside(self) -> StudyData:
        """For a look at data that the figure does not come to rest on."""
        return StudyData(self.store, self._pending)

    def dataset(self, name: str) -> Dataset:
        if name not in self.store.known and not self.store.withholds(name):
            raise ColumnError(self.store.absent(name))
        self.consulted[name, ""] = None
        return Dataset(self, name)

    def source(self, name: str) -> Source:
        """A dataset's own columns, whether a file holds them or a derivation computes them."""
        if name in self.plan.file.derive and not self.store.withholds(name):
            return self.derived(name).source
        return self.store.source(name)

    def derived(self, name: str) -> Derived:
        return self.remember(("derived", name), lambda inner: self.store.rules.derive(inner, name))

    def subject_level(self) -> Dataset | None:
        """ADSL, or DM in a study that has none."""
        names = [name for name in standard.SUBJECT_DATASETS if name in self.store.names]
        return self.dataset(names[0]) if names else None

    def remember(self, key: tuple[Hashable, ...], compute: Callable[[StudyData], T]) -> T:
        """Computed once for all figures, each of which is told what went into it."""
        if key not in self.store.memo:
            if key in self._pending:
                raise ColumnError(f"{key[-1]} is defined through itself. Break the circle.")
            self.store.memo[key] = self._traced(compute, key)
        return self._resting_on(self.store.memo[key])

    def recall(self, key: object, compute: Callable[[StudyData], T]) -> T:
        """For slow work beside the figures, which an earlier build may have done already.

        `key` holds, as JSON values and bytes, all that the work takes from single figures.
        """
        return self._resting_on(self.store.recall(key, lambda: self._traced(compute)))

    def _traced(self, compute: Callable[[StudyData], T], *pending: Hashable) -> Traced[T]:
        inner = StudyData(self.store, (*self._pending, *pending))
        return Traced(compute(inner), inner.consulted, inner.readings)

    def _resting_on(self, traced: Traced[T]) -> T:
        self.consulted |= traced.consulted
        self.readings |= traced.readings
        return traced.value


class Dataset:
    def __init__(self, study: StudyData, name: str, defined: int | None = None) -> None:
        """`defined` hides the definitions from that one on, as each sees only the earlier."""
        self.study, self.name, self.source = study, name, study.source(name)
        self.rows = self.source.rows
        definitions = list(study.plan.file.columns.get(name, {}).items())
        self._definitions = dict(definitions[:defined])

    def holds(self, name: str) -> bool:
        """Whether the column is this dataset's own, and may be read."""
        if name in self._definitions:
            return not (self.study.plan.blind and standard.TREATMENT.match(name))
        plan = self.study.plan
        return name in self.source.columns and (not plan.blind or blinding.is_shown(plan, name))

    def shows(self, name: str) -> bool:
        """Whether it holds the column, and blinding hides none of the inputs that define it."""
        if self.study.plan.blind and name in self._definitions:
            try:
                self.column(name)
            except LeftOut:
                return False
        return self.holds(name)

    def has(self, name: str) -> bool:
        return self.holds(name) or any(other.holds(name) for other in self._subject_level())

    def first(self, names: Iterable[str]) -> str | None:
        """The first of these columns that it has. One that is blank throughout gives way."""
        found = list(filter(self.has, names))
        if len(found) < 2:
            return next(iter(found), None)
        return next(filter(self.is_filled, found), found[0])

    def is_filled(self, name: str) -> bool:
        values = self.column(name).stored
        return bool((values.notna() if is_number(values) else values != "").any())

    def remember(self, topic: Hashable, compute: Callable[[Dataset], T]) -> T:
        """As `StudyData.remember`, for what follows from the columns that are defined so far."""
        defined = len(self._definitions)
        return self.study.remember(
            (topic, defined, self.name), lambda study: compute(Dataset(study, self.name, defined))
        )

    def column(self, name: str, expression: str = "") -> Column:
        """Raises ColumnError for an unknown name, and LeftOut for one that blinding hides.

        Under a declared design, APERIOD is the period in which that design places each record.
        """
        column = self.stated(name, expression)
        completed = name == standard.PERIOD and self.study.plan.file.design and self.holds(name)
        if completed and is_number(column.stored):
            return self._supplied(name) or column
        return column

    def _supplied(self, name: str) -> Column | None:
        return self.remember(
            ("supplied", name), lambda own: self.study.store.rules.supply(own, name)
        )

    def stated(self, name: str, expression: str = "") -> Column:
        """The column with no blank filled in."""
        if name in self._definitions and self.holds(name):
            column = self.study.remember(
                ("column", self.name, name), lambda study: self._derived(study, name)
            )
        elif self.holds(name):
            column = self.study.remember(("stored", self.name, name), lambda _: self._stored(name))
        else:
            column = self._borrowed(name, expression)
        self.study.consulted[self.name, name] = None
        return column

    def values(self, name: str) -> pd.Series:
        return self.column(name).values

    def categories(self, name: str) -> pd.Categorical:
        """The column as text, whatever its type."""
        column = self.column(name)
        if column.stored.dtype == "category":
            return column.stored.array
        return self.remember(
            ("categories", name), lambda _: as_categories(column.values, column.kind)
        )

    def aside(self) -> Dataset:
        """The same dataset, for a look that no figure comes to rest on."""
        return self.study.aside().dataset(self.name)

    def glance(self, name: str) -> pd.Categorical:
        """As `categories`, for a column that may turn out to say nothing.

        It does not count as used, so it can still be doubted as a column that nothing used.
        """
        aside = self.study.aside()
        values = Dataset(aside, self.name, len(self._definitions)).categories(name)
        self.study.consulted |= {(dataset, ""): None for dataset, _ in aside.consulted}
        return values

    def evaluate(self, text: str) -> pd.Series:
        try:
            return parse(text).evaluate(self.inputs(text))
        except ExpressionError as error:
            raise ColumnError(str(error)) from None

    def matches(self, text: str) -> np.ndarray:
        try:
            return parse(text).select(self.inputs(text))
        except ExpressionError as error:
            raise ColumnError(str(error)) from None

    def inputs(self, text: str) -> pd.DataFrame:
        """The columns that an expression reads. Text may be categories."""
        names_arm = blinding.names_placebo(text) or self.study.store.arms.strike(text) != text
        if self.study.plan.blind and names_arm:
            raise LeftOut("It would reveal the arm.")
        columns = {name: self.column(name, text).stored for name in parse(text).columns}
        return pd.DataFrame(columns, index=pd.RangeIndex(self.rows), copy=False)

    def subject_column(self) -> str:
        if name := next(filter(self.holds, standard.SUBJECT), None):
            return name
        named = (f.subject for f in self.study.plan.figures if f.data == self.name)
        if name := next(filter(None, named), None):
            return name
        raise ColumnError(
            f"{self.name} has neither USUBJID nor SUBJID. Name the subject's column, as in "
            f"`columns: {{{self.name.lower()}: {{USUBJID: ID}}}}`."
        )

    def subjects(self, column: str | None = None) -> pd.Categorical:
        """Each record's subject, spelled as in ADSL so that datasets join.

        An identifier that two studies share is two subjects, such as `1 (A)` and `1 (B)`.
        """
        own, identify = column or self.subject_column(), self.study.store.rules.identify
        key = ("subjects", self.name, own in self._definitions, own)
        return self.study.remember(
            key, lambda study: identify(Dataset(study, self.name, len(self._definitions)), own)
        )

    def from_subject(self, other: Dataset, name: str) -> Column:
        """A column of a dataset that has one value for each subject."""
        column, subjects = other.column(name), other.subjects()
        pairs = pd.DataFrame({"subject": subjects, "value": column.values}).drop_duplicates()
        if (twice := pairs["subject"][pairs["subject"].duplicated()]).size:
            raise ColumnError(
                f"{other.name} has several values of {name} for subject {twice.iloc[0]}. "
                "Keep one record a subject, or take the value with a look-up in `columns`."
            )
        mine = self.subjects()
        places = pd.Index(pairs["subject"].astype("str")).get_indexer(mine.categories)
        return column.taken(np.append(pairs.index, -1)[places][mine.codes])

    def _stored(self, name: str) -> Column:
        values, info = self.source.compact([name])[name], self.source.columns[name]
        return Column(values, info.label, info.kind, self.source.tokens(name))

    def _subject_level(self) -> list[Dataset]:
        if self.name in standard.SUBJECT_DATASETS:
            return []
        return list(filter(None, [self.study.subject_level()]))

    def _borrowed(self, name: str, expression: str) -> Column:
        dataset, _, column = name.rpartition(".")
        if dataset == self.name:
            return self.column(column)
        if dataset == "TRIAL" and (meant := self._supplied(name)):
            return meant
        if dataset:
            return self.from_subject(self.study.dataset(dataset), column)
        known = [*self.source.columns, *self._definitions]
        for other in self._subject_level():
            if other.holds(name):
                return self.from_subject(other, name)
            known += [*other.source.columns, *other._definitions]
        if name in known:
            raise LeftOut("It reads a column that may reveal the arm.")
        if supplied := self._supplied(name):
            return supplied
        if others := standard.stand_ins(name, dict.fromkeys(known)):
            raise ColumnError(
                f"{self.name} has no column {name}, but it has {listed(others, 3)}. Name that "
                f"instead, or define `columns: {{{self.name.lower()}: {{{name}: {others[0]}}}}}`."
            )
        hint = (parse(expression).suggest if expression else suggest)(name, dict.fromkeys(known))
        raise ColumnError(f"{self.name} has no column {name}{hint}")

    def _derived(self, study: StudyData, name: str) -> Column:
        before = Dataset(study, self.name, list(self._definitions).index(name))
        definition = self._definitions[name]
        try:
            if isinstance(definition, LookUp):
                column = study.store.rules.look_up(before, definition)
            elif isinstance(definition, StatusLookUp):
                statuses = study.store.rules.find_status(study, definition)
                places = statuses.index.get_indexer(before.subjects())
                column = Column(statuses.astype("str"), "ADA status", "text").taken(places)
            else:
                column = before.computed(definition)
        except ColumnError as error:
            raise InputError(self._problem(name, str(error))) from None
        if name in standard.SUBJECT:
            return replace(column, stored=as_text(column.values), kind="text")
        return column

    def _problem(self, name: str, text: str) -> Problem:
        message, _, detail = text.partition("\n")
        return self.study.plan.problem(["columns", self.name.lower(), name], message, detail)

    def computed(self, text: str) -> Column:
        """An expression's values. A column's bare name keeps its label and its type."""
        names = parse(text).columns
        if names == (text.upper(),):
            return self.column(names[0])
        values = self.evaluate(text)
        if not is_number(values):
            return Column(values, "", "text")
        # A result stays BLQ through arithmetic, but a limit such as <0.05 no longer holds.
        held = [tokens for name in names if (tokens := self.column(name).tokens) is not None]
        tokens = held[0].str.replace(r"^<.*", "BLQ", regex=True) if held else None
        return Column(
            values, "", "number", None if tokens is None else tokens.mask(values.notna(), "")
        )

    def sample(self, rows: np.ndarray, columns: Iterable[str], most: int = 6) -> pd.DataFrame:
        """The first few of these rows as text, each with its number in the file."""
        rows = np.asarray(rows)[:most]
        table = {"Row": [str(row + 1) for row in rows]}
        for name in filter(self.has, columns):
            column = self.column(name)
            table[name] = list(as_text(column.stored.iloc[rows], column.kind))
        return pd.DataFrame(table)

    def show(self, rows: np.ndarray, columns: Iterable[str]) -> str:
        return self.sample(rows, columns).to_string(index=False)
