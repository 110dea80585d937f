"""A block with its dataset: the columns that it reads, and errors that name it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch

import numpy as np
import pandas as pd

from pkreport.analysis.categories import names_subjects
from pkreport.analysis.slice import Slice
from pkreport.columns import is_number
from pkreport.errors import InputError, LeftOut
from pkreport.expr import parse
from pkreport.kinds.table.options import Block, Options
from pkreport.kinds.table.tally import Batch, Roster
from pkreport.trial import meanings, standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.flags import doubt_filter, doubt_spellings, flagged
from pkreport.trial.results import definitions, read_numbers

_CLASS = f"{meanings.PREFIX}CLASS"
_WORDS = {
    standard.VALUE: "Value",
    standard.BASELINE_VALUE: "Baseline",
    standard.CHANGE: "Change from baseline",
    standard.PERCENT_CHANGE: "Percent change from baseline",
}


class Lacking(InputError):
    """The data have not what a block needs. An optional block is then left out."""


@dataclass(frozen=True)
class Source:
    """Arrays that come from it have a place for every row of the dataset."""

    block: Block
    place: int
    records: Slice
    subjects: Slice
    read: dict[str, None] = field(default_factory=dict)
    """The columns that the block has named."""
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    """For a column that was chosen among several, the later ones."""

    @property
    def dataset(self) -> Dataset:
        return self.records.dataset

    @property
    def options(self) -> Options:
        return self.records.scope.options  # type: ignore[return-value]

    def error(
        self, key: str, message: str, detail: str = "", sort: type[InputError] = InputError
    ) -> InputError:
        scope, text = self.records.scope, f"block {self.block.id}: {message}"
        return sort(scope.plan.problem(["rows", self.place, key], text, detail, scope.options.id))

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except ColumnError as error:
            message, _, detail = str(error).partition("\n")
            raise self.error(key, message, detail, Lacking) from None

    def with_columns_chosen(self) -> Source:
        """`EOSSTT or DCDECOD` becomes the first of them that has values."""

        def chosen(text: str) -> str:
            names = text.split(" OR ")
            if "*" in text or len(names) < 2:
                return text
            name = self.dataset.first(names) or names[0]
            self.passed_over[name] = names[names.index(name) + 1 :]
            return name

        block = self.block
        levels = tuple(map(chosen, block.levels))
        if levels[:1] == (_CLASS,) and levels[1:] and not self.dataset.is_filled(levels[0]):
            levels = levels[1:]  # Where nothing is classed, no row says Uncoded of everything.
        changes: dict[str, object] = {"levels": levels}
        for key in ("thresholds", "summary", "worst", "time", "until"):
            changes[key] = getattr(block, key) and chosen(getattr(block, key))
        return replace(self, block=block.model_copy(update=changes))

    def columns_like(self, text: str, key: str) -> list[str]:
        """Those that `CQ*NAM or SMQ*NAM` stands for. A plain name stands for itself."""
        if "*" not in text:
            return [text]
        known = [*self.dataset.source.columns, *definitions(self.dataset)]
        alike = (name for name in known if any(fnmatch(name, one) for one in text.split(" OR ")))
        found = [name for name in dict.fromkeys(alike) if self.dataset.shows(name)]
        if not (found := list(filter(self.dataset.is_filled, found))):
            raise self.error(key, f"{self.dataset.name} has no values in {text}.", sort=Lacking)
        return found

    def matches(self, where: str, key: str, dataset: Dataset | None = None) -> np.ndarray:
        """The bare name of a flag selects the records in which it is set."""
        dataset = dataset or self.dataset
        with self.at(key):
            name = where.upper()
            if parse(where).columns == (name,) and not is_number(dataset.column(name).stored):
                return flagged(dataset, name)
            mask = dataset.matches(where)
            doubt_filter(dataset, where)
        self.read.update(dict.fromkeys(parse(where).columns))
        # A standard output asks for values that many studies will never have.
        if not self.is_optional:
            for doubt in parse(where).unmatched(dataset.inputs(where)):
                self.records.scope.warn(doubt)
        return mask

    def is_timed(self, *texts: str | None) -> bool:
        """Whether these name a time that each member has for its own periods."""
        names = (name for text in texts if text for name in parse(text).columns)
        of_roster = self.dataset.name == self.subjects.dataset.name
        return of_roster and any(name in meanings.TIMES for name in names)

    def member_days(self, name: str, key: str, roster: Roster) -> np.ndarray:
        with self.at(key):
            return roster.periods.days(name)

    def meeting(self, where: str, key: str, mask: np.ndarray, batch: Batch) -> Batch:
        """The records that meet a condition, given its `mask` over the rows of the dataset."""
        if not self.is_timed(where):
            return batch[mask[batch.rows]]
        return batch[self._by_own_time(where, key, batch.roster)[batch.member]]

    def members_meeting(self, where: str, mask: np.ndarray, roster: Roster) -> np.ndarray:
        """For a condition on subjects, given its `mask` over the rows of ADSL."""
        timed = not set(parse(where).columns).isdisjoint(meanings.TIMES)
        return self._by_own_time(where, "of", roster) if timed else mask[roster.rows]

    def _by_own_time(self, where: str, key: str, roster: Roster) -> np.ndarray:
        inputs = self.subjects.dataset.inputs(where).iloc[roster.rows].reset_index(drop=True)
        for name in filter(inputs.__contains__, meanings.TIMES):
            inputs[name] = self.member_days(name, key, roster)
        return parse(where).select(inputs)

    def numbers(self, name: str, key: str) -> np.ndarray:
        self._require(name, key)
        with self.at(key):
            return read_numbers(self.dataset, name)

    def text(self, name: str, key: str) -> pd.Categorical:
        """A column whose values will be printed."""
        self._require(name, key)
        if not self.records.scope.plan.subjects and names_subjects(self.records, name):
            raise LeftOut("It is about single subjects.")
        if not name.startswith(meanings.PREFIX):
            doubt_spellings(self.dataset, name)
        return self.dataset.categories(name)

    def is_stated(self, name: str) -> np.ndarray:
        values = self.dataset.values(name)
        return (values.notna() if is_number(values) else values != "").to_numpy()

    def label(self, name: str) -> str:
        """The data's own, else the usual words for a standard column, else its name."""
        return self.dataset.column(name).label or _WORDS.get(name, name)

    def units(self, name: str) -> pd.Categorical:
        return meanings.units_of(self.dataset, name)

    def has_result_unit(self, name: str) -> bool:
        return meanings.has_result_unit(name)

    @property
    def is_optional(self) -> bool:
        return self.options.optional if self.block.optional is None else self.block.optional

    def _require(self, name: str, key: str) -> None:
        """A column that is blank throughout says nothing, which is not the same as none."""
        with self.at(key):
            self.dataset.column(name)
        self.read[name] = None
        blank = self.dataset.rows and not self.dataset.is_filled(name)
        if self.is_optional and blank and not name.startswith(meanings.PREFIX):
            raise self.error(key, f"{name} is empty.", sort=Lacking)


def is_time_to_event(source: Source, name: str) -> bool:
    return name in (standard.VALUE, meanings.VALUE) and source.dataset.holds(meanings.CENSORED)
