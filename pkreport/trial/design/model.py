"""A design, with its parts and periods: what it is called, and how it is declared."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pkreport.config.design import DesignSettings
from pkreport.config.writing import as_yaml
from pkreport.parse.doses import is_placebo
from pkreport.trial import arms, standard
from pkreport.trial.schemes import (
    Scheme,
    find_reference,
)
from pkreport.wording import count, listed

SEQUENCE = "TRTSEQP"
"""The column that `groups: sequence` stands for."""


@dataclass(frozen=True)
class Period:
    number: int
    label: str
    treatments: tuple[str, ...] = ()
    baseline: str | None = None
    groups: str | None = None
    """A column, or None for actual treatment."""
    compare: str | None = None


@dataclass(frozen=True)
class Part:
    """A part of a study, such as Part A. A study without parts has one, with no name."""

    name: str
    scheme: Scheme
    subjects: frozenset[str] = field(repr=False)
    treatments: tuple[str, ...]
    """In the order of the periods where that is fixed, and otherwise placebo first and by dose."""
    sequences: tuple[str, ...]
    last_period: int
    returners: tuple[str, ...] = ()
    """Subjects of a parallel design who came back for another period, each a new enrolment."""
    ascending: int = 0
    """The number of doses, if cohorts took them in turn from the lowest to the highest."""


@dataclass(frozen=True)
class Design:
    scheme: Scheme
    """How subjects pass through treatments. Where the parts differ in that, it is `parallel`."""
    all_parts: tuple[Part, ...]
    periods: tuple[Period, ...]
    parts: str | None = None
    """The column whose values are reported apart."""
    groups: str | None = None
    """The column that gives the groups, or None for actual treatment."""
    strata: str | None = None
    compare: str | None = None
    group_values: tuple[str, ...] = ()
    studies: tuple[str, ...] = ()
    escalation: bool = False
    """Whether this is an oncology dose escalation, whose safety is shown by starting dose."""
    not_as_assigned: tuple[str, ...] = ()
    """The subjects who in some period took another treatment than the planned one."""
    declared: DesignSettings | None = None
    """The study file's `design`, if it has one."""

    @property
    def treatments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.all_parts for name in part.treatments))

    @property
    def returners(self) -> tuple[str, ...]:
        return tuple(subject for part in self.all_parts for subject in part.returners)

    @property
    def special(self) -> bool:
        """Whether the groups are kinds of subject, such as degrees of renal impairment."""
        if self.groups in arms.ARM:
            return len(self.treatments) == 1
        named = self.groups or SEQUENCE
        return named != SEQUENCE and not standard.TREATMENT.fullmatch(named)

    def is_declared(self, key: str) -> bool:
        return self.declared is not None and getattr(self.declared, key) is not None

    def scheme_of(self, subjects: Iterable[str]) -> Scheme:
        """That of the parts in which these subjects are, or `parallel` if those differ in it."""
        wanted = set(subjects)
        schemes = {part.scheme for part in self.all_parts if not part.subjects.isdisjoint(wanted)}
        return schemes.pop() if len(schemes) == 1 else "parallel" if schemes else self.scheme

    def part_label(self, part: Part) -> str:
        """A name such as A or 2 means little without its column."""
        word = (self.parts or "").removesuffix("N").capitalize()
        return f"{word} {part.name}" if 0 < len(part.name) < 3 else part.name or "No part"

    def periods_of(self, part: Part) -> tuple[Period, ...]:
        return tuple(period for period in self.periods if period.number <= part.last_period)

    def period(self, number: float) -> Period | None:
        return next((period for period in self.periods if period.number == number), None)

    def reference(self, names: Sequence[str], period: float | None = None) -> str | None:
        """Which of a panel's groups the others are compared with. `compare: none` gives None.

        A panel may lack the study's reference, as PK lacks placebo. Its names then decide.
        """
        declared = self.declared.compare if self.declared else None
        compare = self.compare
        if self.scheme == "extension" and period is not None and (own := self.period(period)):
            compare = own.compare
            declared = compare or "none"
        if compare in names:
            return compare
        return None if is_none(declared) else find_reference(names)[0]

    @property
    def settings(self) -> dict[str, Any]:
        """The `design` key that declares all of it."""
        schemes = {part.scheme for part in self.all_parts} - {"parallel"}
        keys: dict[str, Any] = {"periods": min(schemes, default="parallel")}
        if self.scheme == "extension":
            keys["periods"] = {period.number: _period_keys(period) for period in self.periods}
        elif len(schemes) > 1 or "extension" in schemes:  # Each part's is inferred.
            del keys["periods"]
        keys |= {"parts": self.parts, "groups": self.groups, "strata": self.strata}
        if self.scheme != "extension":
            keys["compare"] = self.compare
        return {key: value for key, value in keys.items() if value}

    @property
    def lines(self) -> str:
        """Those settings as one line of a study file."""
        return as_line({"design": self.settings})

    @property
    def sentence(self) -> str:
        if not self.treatments:
            return ""
        pooled = f"{len(self.studies)} pooled studies" if self.strata and self.studies[1:] else ""
        if self.parts:
            kinds = "; ".join(f"{self.part_label(p)} is {self._kind(p)}" for p in self.all_parts)
            text = f"a study in {len(self.all_parts)} parts: {kinds}"
        else:
            text = self._kind(self.all_parts[0])
        if pooled:
            text = f"{pooled} ({listed(self.studies, 4)}), analysed as {text}"
        if self.compare and not self.parts and self.scheme != "extension":
            text += f", with {self.compare} as the reference"
        return f"{text[0].upper()}{text[1:]}."

    def _kind(self, part: Part) -> str:
        treatments = count(len(part.treatments), "treatment")
        if part.scheme == "crossover":
            return f"a crossover of {treatments} in {count(len(part.sequences), 'sequence')}"
        if part.scheme == "fixed":
            return f"a fixed sequence of {treatments}"
        if part.scheme == "extension":
            stages = (f"{period.label} ({listed(period.treatments, 4)})" for period in self.periods)
            return f"a study with periods that are reported apart: {listed(stages)}"
        if self.special:
            return (
                f"a study of {treatments} in {count(len(self.group_values), 'group')} of subjects"
            )
        if self.escalation:
            return f"a dose escalation with {count(len(part.treatments), 'starting dose')}"
        if part.ascending:
            others = sum(not is_placebo(name) for name in part.treatments) - part.ascending
            more = f" and {count(others, 'other treatment')}" if others else ""
            return f"a study of {part.ascending} ascending doses{more}"
        if len(part.treatments) == 1:
            return "a single-arm study"
        return f"a parallel-group study of {treatments}"


def _period_keys(period: Period) -> dict[str, str]:
    groups = "sequence" if period.groups == SEQUENCE else period.groups
    keys = {"label": period.label, "baseline": period.baseline, "groups": groups}
    return {key: value for key, value in keys.items() if value} | {
        "compare": period.compare or "none"
    }


def as_line(settings: dict[str, Any]) -> str:
    return as_yaml(settings, one_line=True)


def is_none(setting: str | None) -> bool:
    return setting is not None and setting.lower() == "none"
