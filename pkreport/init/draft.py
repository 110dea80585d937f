"""A study file in the making, and the data as that file would show them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pkreport.columns import is_number, present
from pkreport.config.load import draft_plan
from pkreport.config.plan import Plan
from pkreport.config.yaml_file import parse_yaml
from pkreport.errors import InputError
from pkreport.expr import literal
from pkreport.init.text import Noted, bare, write_yaml
from pkreport.kinds import OPTIONS
from pkreport.model.reading import Reading
from pkreport.reading.source import Source
from pkreport.study import Study
from pkreport.trial.arms import own_column
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.flags import is_yes
from pkreport.trial.roles import Role

READING = "reading.yml"
"""A file in the folder of datasets that may hold the study file's `reading` key."""
FILE = "study.yml"
"""What messages call a study file that was never written."""


@dataclass(frozen=True)
class Figure:
    keys: dict[str, Any]
    """As the study file holds them, some with their reasons."""
    columns: dict[str, Any] = field(default_factory=dict)
    """Columns of its dataset that only this figure needs."""
    otherwise: dict[str, Any] | None = None
    """The keys to change if it does not build."""
    simpler: tuple[dict[str, Any], ...] = ()
    """The keys to try in turn if its model's fit is not sound."""

    @property
    def id(self) -> str:
        return self.keys["id"]


class Where:
    """Conditions that must all hold, each with its reason."""

    def __init__(self, clauses: Iterable[tuple[str, str]] = ()) -> None:
        self.clauses = tuple(clauses)

    def also(self, clause: str, why: str) -> Where:
        return Where([*self.clauses, (clause, why)])

    def __add__(self, other: Where) -> Where:
        return Where([*self.clauses, *other.clauses])

    def setting(self) -> Noted:
        texts = [
            f"({clause})" if " or " in clause and len(self.clauses) > 1 else clause
            for clause, _ in self.clauses
        ]
        return Noted(" and ".join(texts), tuple(why for _, why in self.clauses if why))


def id_with(id: str, dataset: str) -> str:
    """For a figure that several datasets have."""
    return "-".join([id, *re.findall(r"[a-z0-9]+", dataset.lower()[:30])])


def filled(dataset: Dataset, *columns: str) -> str | None:
    """The first of these columns that is the dataset's own and has some value."""
    return own_column(dataset, columns)


def flagged(dataset: Dataset, flag: str) -> str:
    """The condition that a flag is set, however the data spell that. Empty if it never is."""
    if not dataset.holds(flag):
        return ""
    values = dataset.categories(flag)
    yes = present(values[is_yes(values)])
    return one_of(flag, [1] if is_number(dataset.values(flag)) else yes) if yes else ""


def named(column: str) -> str:
    """A column as an expression spells it."""
    return column if re.fullmatch(r"[A-Z_][A-Z0-9_]*", column) else f"{literal(column)}n"


def one_of(column: str, values: Iterable[str | float], negated: bool = False) -> str:
    texts = list(map(literal, values))
    if len(texts) == 1:
        return f"{named(column)} {'ne' if negated else '='} {texts[0]}"
    return f"{named(column)} {'not in' if negated else 'in'} ({', '.join(texts)})"


def cases(column: str, results: Iterable[tuple[str | float, str]]) -> str:
    """An expression that gives each of a column's values its own result."""
    branches = " ".join(f"when {literal(value)} then {result}" for value, result in results)
    return f"case {named(column)} {branches} end"


@dataclass
class Draft:
    folder: Path
    files: dict[str, Path]
    blind: bool
    subjects: bool
    reading: dict[str, Any] = field(default_factory=dict)
    populations: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    keys: dict[str, Any] = field(default_factory=dict)
    """Further keys of the study file, such as `design`."""
    roles: dict[Role, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The datasets of each role, as `trial.roles` names them."""
    conditions: dict[str, Where] = field(default_factory=dict)
    """For a dataset, what every figure of it must select."""
    figures: list[Figure] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """For a file or a figure, the reason."""
    readings: list[Reading] = field(default_factory=list)
    """Those that the written file no longer gives, since it declares what they found."""
    opened: dict[str, Source] = field(default_factory=dict)
    _latest: tuple[str, Study] | None = None

    def define(self, dataset: str, **columns: Any) -> None:
        self.columns[dataset] |= columns

    def add(self, id: str, kind: str, data: str, **keys: Any) -> Figure:
        """The key `needs` is a Figure's `columns`. `otherwise` and `simpler` are its own too."""
        if any(figure.id == id for figure in self.figures):
            id = id_with(id, data)
        while any(figure.id == id for figure in self.figures):
            id += "-2"
        needs, otherwise = keys.pop("needs", {}), keys.pop("otherwise", None)
        simpler = keys.pop("simpler", ())
        keys = {"id": id, "kind": kind, "data": data.lower(), **keys}
        self.figures.append(Figure(keys, needs, otherwise, simpler))
        return self.figures[-1]

    def leave(self, dataset: str, reason: str) -> None:
        self.unused[self.file_name(dataset)] = reason

    def hide(self, dataset: str, reason: str) -> None:
        """Leaves it out of the plan too, so that nothing at all reads it."""
        self.leave(dataset, reason)
        self.opened.pop(dataset, None)
        del self.files[dataset]

    def file_name(self, dataset: str) -> str:
        """A derived dataset has no file, and goes by its name."""
        if dataset not in self.files:
            return dataset.lower()
        return self.files[dataset].relative_to(self.folder).as_posix()

    def text(self, figures: Iterable[Figure], data: Any = ".") -> str:
        columns = {name.lower(): dict(own) for name, own in self.columns.items() if own}
        entries = []
        for figure in figures:
            entries.append(dict(figure.keys))
            if figure.columns:
                columns.setdefault(figure.keys["data"], {}).update(figure.columns)
        return write_yaml(
            [
                {"version": 1, "data": data, "reading": self.reading},
                *({key: value} for key, value in self.keys.items()),
                {"populations": self.populations},
                {"columns": columns},
                {"defaults": _take_defaults(entries)},
                {"figures": entries},
            ]
        )

    def plan(self, figures: Iterable[Figure] = (), only: Iterable[str] = ()) -> Plan:
        """Read from the text, so that what is tried is what is written."""
        tree = parse_yaml(self.text(figures), FILE, self.folder)
        drafted = draft_plan(tree, self.folder, OPTIONS, tuple(only))
        if drafted.problems:
            raise InputError(*drafted.problems)
        switches: dict[str, Any] = {"blind": self.blind, "subjects": self.subjects}
        return replace(drafted.plan, datasets=dict(self.files), data_folder=self.folder, **switches)

    def study(self, plan: Plan) -> Study:
        """All studies share the open files, so that each is read once."""
        study = Study(plan)
        study.store.opened = self.opened
        return study

    def so_far(self) -> Study:
        """With the populations and columns that are defined by now, and no figure."""
        state = repr((self.files, self.keys, self.populations, self.columns))
        if self._latest is None or self._latest[0] != state:
            self._latest = state, self.study(self.plan())
        return self._latest[1]

    def data(self) -> StudyData:
        return StudyData(self.so_far().store)

    def dataset(self, name: str) -> Dataset:
        return self.data().dataset(name)


def _take_defaults(entries: list[dict[str, Any]]) -> dict[str, Any]:
    """Moves the usual population out of the figures, provided that each has one."""
    populations = Counter(bare(entry.get("population")) for entry in entries)
    if len(entries) < 2 or not all(populations):
        return {}
    usual = populations.most_common(1)[0][0]
    for entry in entries:
        if bare(entry["population"]) == usual:
            del entry["population"]
    return {"population": usual}
