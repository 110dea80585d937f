"""A study's datasets, opened once and shared by its figures."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePath
from typing import Any, Generic, TypeVar

import pyarrow as pa

from pkreport.columns import is_number
from pkreport.config.plan import Plan
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.model.reading import Reading
from pkreport.reading.discover import find_datasets
from pkreport.reading.source import Source, open_dataset
from pkreport.trial import blinding, standard
from pkreport.trial.guarded import Blinded, Unquoted
from pkreport.trial.secrets import Secrets

T = TypeVar("T")

# What kinds look for by themselves, beyond the columns that a blinded build may read too.
_USUAL = re.compile(
    r"TRT(\d\d)?[AP]N?|(ACT)?ARM|[NA][FR]RLT|[FR]RLTU|ATPTREF|AVALCAT1|A?LLOQ|PKSUMXF|DOSE[AU]"
    r"|AEACN|ANALYTE|(PC|PP|IS)(TESTCD|TEST|CAT|SPEC|STRES[CNU]|LLOQ|TPT|TPTNUM|DTC)"
)


@dataclass(frozen=True)
class Traced(Generic[T]):
    """A value, with the columns and the readings that it rests on."""

    value: T
    consulted: dict[tuple[str, str], None]
    readings: dict[Reading, None]


Recall = Callable[[object, Callable[[], Traced[Any]]], Traced[Any]]
"""Gives what was computed under a key before, or else computes it."""


@dataclass(frozen=True)
class Rules:
    """What a dataset calls on. These read datasets in their turn, so they are handed in."""

    identify: Callable[..., Any]
    """Tells each record's subject."""
    look_up: Callable[..., Any]
    """Answers a look-up in `columns`."""
    find_status: Callable[..., Any]
    """Answers an `ada_status` look-up, which takes a whole derivation."""
    supply: Callable[..., Any]
    """Gives a column that the design implies and a dataset lacks."""
    derive: Callable[..., Any]
    """Computes an entry of the study file's `derive`."""


class Store:
    def __init__(self, plan: Plan, rules: Rules, given: Mapping[str, Source] | None = None) -> None:
        self.plan, self.rules = plan, rules
        self.opened = dict(given or {})
        self.known = tuple(sorted({*plan.datasets, *plan.doubled, *self.opened, *plan.file.derive}))
        """Every dataset that a figure may name."""
        analyses = {name for name, entry in plan.file.derive.items() if not entry.restates}
        self.names = tuple(name for name in self.known if name not in analyses)
        """Those that record the trial. The others are analyses, which may rest on its design."""
        self.memo: dict[Hashable, Any] = {}
        self.recall: Recall = lambda key, compute: compute()
        """A build that has a cache puts it here."""

    def source(self, name: str) -> Source:
        """A file as this build may read it. `StudyData.source` gives derived datasets too."""
        if self.withholds(name):
            raise LeftOut("Its data reveal the arm.")
        source = self._opened(name)
        if not isinstance(source, Unquoted) and (self.plan.blind or not self.plan.subjects):
            source = self._blinded(name) if self.plan.blind else Unquoted(source)
            self.opened[name] = source
        if self.plan.blind and self._reveals_arm(name):
            raise LeftOut("Its data reveal the arm.")
        return source

    def release(self) -> None:
        """Frees the memory of the datasets. They are read again if anything asks for them."""
        self.opened.clear()
        self.memo.clear()
        gc.collect()  # An open dataset refers to itself.
        pa.default_memory_pool().release_unused()

    @cached_property
    def in_use(self) -> list[str]:
        """The datasets of subjects, and those that the study file names."""
        named = {*standard.SUBJECT_DATASETS, *(figure.data for figure in self.plan.figures)}
        return [name for name in self.known if name in named or name in self._words]

    @cached_property
    def arms(self) -> Secrets:
        """Which arms there are, though not who is in them. Empty unless the build is blinded."""
        if not self.plan.blind:
            return Secrets()
        readable = [name for name in self.in_use if not self._withheld_by_name(name)]
        names = set(self.plan.arms).union(*map(self._arms_in, readable))
        subjects = set[str]().union(*map(self._subjects_in, readable))
        shared = os.path.commonprefix(sorted(subjects))  # noqa: RUF071
        return replace(Secrets.of(names), public=re.sub(r"[\W_]*[^\W_]*$", "", shared))

    def _blinded(self, name: str) -> Blinded:
        arms = replace(self.arms, arms=self.arms.arms | self._arms_in(name))
        subjects = self._subjects_in(name) if self.plan.subjects else set()
        if any(arms.strike(subject) != subject for subject in subjects):
            raise InputError(
                f"Some subjects' identifiers in {name} name an arm, so a blinded build cannot "
                "show them. Add --no-subjects."
            )
        return Blinded(self.opened[name], name, arms, partial(blinding.is_shown, self.plan))

    def _arms_in(self, name: str) -> set[str]:
        return self._values(name, blinding.holds_arms)

    def _subjects_in(self, name: str) -> set[str]:
        found = (self._values(name, column.__eq__) for column in standard.SUBJECT)
        return next(filter(None, found), set())

    def _values(self, name: str, wanted: Callable[[str], bool]) -> set[str]:
        """The texts in some columns of a dataset, as far as they can be read."""
        found: set[str] = set()
        with suppress(InputError):
            source = self._opened(name)
            source = source.raw if isinstance(source, Unquoted) else source
            for column in source.compact(filter(wanted, source.columns)).values():
                found.update(() if is_number(column) else column.unique())
        return found - {""}

    def _opened(self, name: str) -> Source:
        if name not in self.opened:
            self.opened[name] = self._open(name)
        return self.opened[name]

    @cached_property
    def _words(self) -> set[str]:
        return set(re.findall(r"\w+", str(self.plan.tree.plain()).upper()))

    def _reveals_arm(self, name: str) -> bool:
        if (key := ("reveals arm", name)) not in self.memo:
            source = self.opened[name]
            code = next(filter(source.columns.__contains__, standard.PARAM_CODE), None)
            codes = [str(one) for one in source.compact([code])[code].unique()] if code else []
            self.memo[key] = blinding.content_reveals_arm(name, source.columns, codes)
        return self.memo[key]

    def withholds(self, name: str) -> bool:
        """Whether blinding hides the dataset, which then need not even be there."""
        return self.plan.blind and (self._withheld_by_name(name) or self.arms.strike(name) != name)

    def _withheld_by_name(self, name: str) -> bool:
        derived = self.plan.file.derive.items()
        if any(entry.reveals_arm and name in (made, entry.data) for made, entry in derived):
            return True
        return name in self.plan.withheld or blinding.name_reveals_arm(name)

    def absent(self, name: str) -> str:
        """What to tell a user who asked for a dataset that is not there."""
        folder = self.plan.data_folder
        for file, reason in find_datasets(folder).ignored if folder else ():
            if PurePath(file).name.upper().startswith(f"{name}."):
                return f"there is no dataset {name}: {file} is {reason}."
        return f"there is no dataset {name}{suggest(name, self.known)}"

    def _open(self, name: str) -> Source:
        if files := self.plan.doubled.get(name):
            message = (
                f"{' and '.join(files)} both hold {name}. Remove one, or name it under `data`."
            )
            raise InputError(self.plan.problem(["data"], message))
        if name not in self.plan.datasets:
            raise InputError(self.plan.problem(["data"], self.absent(name)))
        source = open_dataset(self.plan.datasets[name], name, self.plan.file.reading.get(name))
        source.expect(self._likely(source))
        return source

    def _likely(self, source: Source) -> list[str]:
        """The columns that may be needed, so that a file stored by rows is read in one pass."""
        if self.plan.blind:
            shown = partial(blinding.is_shown, self.plan)
            return [c for c in source.columns if shown(c) or blinding.holds_arms(c)]
        named = set(self._words)
        named |= {number for name in named for number in standard.companions(name)}
        return [
            column
            for column in source.columns
            if column in named or blinding.is_safe(column) or _USUAL.fullmatch(column)
        ]
