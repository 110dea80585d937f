"""A dataset as figures see it: its own columns, those the study file defines, and ADSL's."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from pkreport.columns import as_categories, as_text, is_number, recode
from pkreport.config.ada import StatusLookUp
from pkreport.config.study_file import LookUp
from pkreport.errors import InputError, LeftOut, Problem, suggest
from pkreport.expr import ExpressionError, parse
from pkreport.model.reading import Reading
from pkreport.parse.categories import ranks_by_meaning
from pkreport.reading.source import Source
from pkreport.trial import blinding, standard
from pkreport.trial.catalog import Store
from pkreport.trial.column import Column
from pkreport.trial.derived import Derived
from pkreport.trial.matching import (
    ENROLMENT,
    STUDY,
    best_records,
    find_record,
    match_subjects,
    sole_match,
    tell_apart,
)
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
        return self.remember(("derived", name), lambda inner: self.store.derive(inner, name))

    def subject_level(self) -> Dataset | None:
        """ADSL, or DM in a study that has none."""
        names = [name for name in standard.SUBJECT_DATASETS if name in self.store.names]
        return self.dataset(names[0]) if names else None

    def remember(self, key: tuple[Hashable, ...], compute: Callable[[StudyData], T]) -> T:
        """Computed once for all figures, each of which is told what went into it."""
        if key not in self.store.memo:
            if key in self._pending:
                raise ColumnError(f"{key[-1]} is defined through itself. Break the circle.")
            inner = StudyData(self.store, (*self._pending, key))
            self.store.memo[key] = compute(inner), inner.consulted, inner.readings
        value, consulted, readings = self.store.memo[key]
        self.consulted |= consulted
        self.readings |= readings
        return value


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
        values = self.values(name)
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
        return self.remember(("supplied", name), lambda own: self.study.store.supply(own, name))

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
        """The columns that an expression reads."""
        names_arm = blinding.names_placebo(text) or self.study.store.arms.strike(text) != text
        if self.study.plan.blind and names_arm:
            raise LeftOut("It would reveal the arm.")
        columns = {name: self.column(name, text).values for name in parse(text).columns}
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
        own = column or self.subject_column()
        key = ("subjects", self.name, own in self._definitions, own)
        return self.study.remember(
            key, lambda study: Dataset(study, self.name, len(self._definitions))._subjects(own)
        )

    def _subjects(self, own: str) -> pd.Categorical:
        found = self.categories(own)
        if not self._subject_level():
            return self._enrolments(found)
        (other,) = self._subject_level()
        shared = own if other.holds(own) else other.subject_column()
        names = match_subjects(found.categories, other.categories(shared), other.subjects())
        found = recode(found, lambda name: names.get(name, name))
        if len(other.subjects().categories) > len(other.categories(shared).categories):
            return self._among_enrolments(found, other, shared)
        return found

    def _enrolments(self, found: pd.Categorical) -> pd.Categorical:
        listed = self.name in standard.SUBJECT_DATASETS
        if listed and len(found.categories) == self.rows:
            return found
        for name in filter(self.shows, ENROLMENT if listed else STUDY):
            apart = tell_apart(found, self.categories(name))
            if more := len(apart.categories) - len(found.categories):
                self.study.note(
                    Reading(
                        self.name,
                        "subjects",
                        f"An identifier that recurs under another {name} is another subject.",
                        f"There are {len(apart.categories):,} subjects with "
                        f"{len(apart.categories) - more:,} identifiers.",
                    )
                )
                return apart
        return found

    def _among_enrolments(self, found: pd.Categorical, roster: Dataset, own: str) -> pd.Categorical:
        """Where ADSL has an identifier twice, the record's study or its treatment tells which."""
        identifiers, enrolments = roster.categories(own), roster.subjects()
        twice = pd.Series(identifiers).duplicated(keep=False).to_numpy()
        names = np.asarray(found, dtype=object)
        unsure = found.isin(identifiers[twice]) & ~found.isin(enrolments)
        shared = (*((name, name) for name in ENROLMENT), ("TRTA", "TRT01A"), ("TRTP", "TRT01P"))
        for mine, theirs in shared:
            if unsure.any() and self.shows(mine) and roster.shows(theirs):
                asked = [names, np.asarray(self.categories(mine))]
                told = sole_match(asked, [identifiers, roster.categories(theirs)], enrolments)
                names = np.where(unsure & pd.notna(told), told, names)
                unsure &= pd.isna(told)
        if unsure.any():
            raise ColumnError(
                f"{roster.name} lists some subjects in several studies, and nothing says which "
                f"these records of {self.name} belong to. Add STUDYID to {self.name}.\n"
                + self.show(np.flatnonzero(unsure), [own, *STUDY, "TRTA"])
            )
        return pd.Categorical(pd.array(names, dtype="str"))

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
                column = before._looked_up(definition)
            elif isinstance(definition, StatusLookUp):
                statuses = study.store.find_status(study, definition)
                places = statuses.index.get_indexer(before.subjects())
                column = Column(statuses.astype("str"), "ADA status", "text").taken(places)
            else:
                column = before._computed(definition)
        except ColumnError as error:
            raise InputError(self._problem(name, str(error))) from None
        if name in standard.SUBJECT:
            return replace(column, stored=as_text(column.values), kind="text")
        return column

    def _problem(self, name: str, text: str) -> Problem:
        message, _, detail = text.partition("\n")
        return self.study.plan.problem(["columns", self.name.lower(), name], message, detail)

    def _computed(self, text: str) -> Column:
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

    def _looked_up(self, rule: LookUp) -> Column:
        other = self if rule.data in (None, self.name) else self.study.dataset(str(rule.data))
        chosen = np.flatnonzero(other.matches(rule.at)) if rule.at else np.arange(other.rows)
        mine, theirs = (
            [side.subjects(), *map(side.categories, rule.per)] for side in (self, other)
        )
        value = other._computed(rule.value)
        if rule.take:
            ranks = other._ranks(rule, value)[chosen]
            values = value.values.to_numpy()[chosen]
            chosen = chosen[best_records([key[chosen] for key in theirs], ranks, values)]
        rows, twice = find_record(mine, [key[chosen] for key in theirs])
        if twice.size:
            shown = [other.subject_column(), "PARAMCD", "AVISIT", *rule.per]
            shown += [
                name for text in (rule.at, rule.value) if text for name in parse(text).columns
            ]
            raise ColumnError(
                f"several records of {other.name} match for one subject. Narrow `at`, add the "
                f"column that tells them apart to `per`, or choose one with `take`."
                f"\n{other.show(chosen[twice], shown)}"
            )
        found = value.taken(np.append(chosen, -1)[rows])
        return replace(found, unmatched=int((rows < 0).sum()))

    def _ranks(self, rule: LookUp, value: Column) -> np.ndarray:
        """The record to take has the highest. One with a blank value has none."""
        values, sign = value.values, 1 if rule.take in ("max", "last") else -1
        if rule.take in ("first", "last"):
            order = np.nan_to_num(sign * self.values("TRIAL.ORDER").to_numpy(), nan=-np.inf)
            return np.where(values.notna() if is_number(values) else values != "", order, np.nan)
        if is_number(values):
            return sign * values.to_numpy()
        found = sorted(set(values) - {""})
        ranks = ranks_by_meaning(found)
        if not ranks and len(found) > 1:
            raise ColumnError(
                f"nothing tells the order of {listed(found)}. Take a number, as with "
                f'`value: case when {rule.value} = "{found[0]}" then 1 ... end`.'
            )
        places = {text: at for at, text in enumerate(sorted(found, key=lambda t: ranks.get(t, 0)))}
        return sign * values.map(places).to_numpy(dtype=float)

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
