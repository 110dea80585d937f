"""What every sort of block takes and gives: subjects, their records, and lines of numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pkreport.analysis.formats import Formats
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.layout.fields import Form
from pkreport.stats.counting import count_distinct
from pkreport.stats.proportions import stratified_risk_difference


@dataclass(frozen=True)
class Roster:
    """A panel's members. A member is a subject in one group, so a pool has members of its own."""

    rows: np.ndarray
    """Each member's row in ADSL."""
    group: np.ndarray
    stratum: np.ndarray
    periods: MemberPeriods
    pooled: np.ndarray
    """For each group."""
    reference: int | None
    compared: np.ndarray
    """The groups that get a difference."""

    @property
    def strata(self) -> int:
        return int(self.stratum.max(initial=0)) + 1

    def having(self, members: np.ndarray) -> np.ndarray:
        """A mask of these members."""
        return np.bincount(members, minlength=len(self.rows)) > 0

    def count(self, lines: np.ndarray, members: np.ndarray, size: int) -> np.ndarray:
        """Distinct members by line, group and stratum."""
        shape = (size, len(self.pooled), self.strata)
        columns = self.group * self.strata + self.stratum
        return count_distinct(lines, members, columns, (size, shape[1] * shape[2])).reshape(shape)

    def sizes(self, among: np.ndarray) -> np.ndarray:
        members = np.flatnonzero(among)
        return self.count(np.zeros_like(members), members, 1)


@dataclass(frozen=True)
class Batch:
    """The records of one block, parameter and visit. Each array but `among` runs over them."""

    roster: Roster
    among: np.ndarray
    """A mask of the members who make the denominator."""
    rows: np.ndarray
    member: np.ndarray
    value: np.ndarray
    item: np.ndarray
    """Records that share one have been averaged or summed into one value."""

    def __getitem__(self, chosen: np.ndarray) -> Batch:
        names = ("rows", "member", "value", "item")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    @property
    def group(self) -> np.ndarray:
        return self.roster.group[self.member]

    def distinct(self) -> Batch:
        """One record for each value."""
        return self[np.unique(self.item, return_index=True)[1]]


@dataclass(frozen=True)
class Line:
    path: tuple[str, ...]
    """What follows the block's id in `category`, but for the grade."""
    label: str
    rank: Any = 0
    """Orders it among those whose path differs only at its end."""
    grade: str = ""
    indent: int = 0
    bold: bool = False
    shown: bool = True
    weight: float | None = None


@dataclass(frozen=True)
class Tally:
    """Each statistic is an array of lines by groups."""

    lines: Sequence[Line]
    values: Mapping[str, np.ndarray]
    records: Sequence[np.ndarray]
    """The rows behind each cell, line by line."""
    differences: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Of lines by the groups that are compared."""
    formats: Formats | None = None
    """For statistics in the unit of the data."""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Unused:
    """Records that a block cannot take as measured. Each page's footnote counts its own."""

    rows: np.ndarray
    """A mask over the dataset."""
    describe: Callable[[np.ndarray], str]
    """Takes the places of some of them."""


@dataclass(frozen=True)
class Counter:
    """A block made ready: how to tally a batch, and how to print it."""

    tally: Callable[[Batch], Tally]
    form: Form
    value: np.ndarray
    """What `take` goes by in each row of the dataset. A row where it is NaN has no value."""
    column: str
    """The column of that value."""
    heading: str = ""
    scale: float = 1.0
    """What turns days into the unit of `value`, where that is a time that each member has."""
    grades: Mapping[str, str] = field(default_factory=dict)
    """The label of each, lowest first."""
    full_depth: int = 0
    """Where a level and a grade are spelled alike, the levels that a grade's category must name."""
    needs_value: bool = False
    """Whether records without a value are of no use."""
    met: np.ndarray | None = None
    """The rows that meet the condition of a `count`."""
    take: str | None = None
    """What it takes if the block does not say."""
    guesses: bool = False
    """Whether that is a guess, which draws a warning where a subject's values differ."""
    notes: Sequence[str] = ()
    unused: Sequence[Unused] = ()


def split_records(roster: Roster, lines: np.ndarray, batch: Batch, size: int) -> list[np.ndarray]:
    cells = lines * len(roster.pooled) + batch.group
    ends = np.cumsum(np.bincount(cells, minlength=size * len(roster.pooled))).tolist()
    ordered = batch.rows[np.argsort(cells, kind="stable")]
    return [ordered[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def count_events(lines: np.ndarray, batch: Batch, size: int) -> np.ndarray:
    groups = len(batch.roster.pooled)
    return np.bincount(lines * groups + batch.group, minlength=size * groups).reshape(size, groups)


def shares(n: np.ndarray, sizes: np.ndarray, events: np.ndarray) -> dict[str, np.ndarray]:
    """From counts and denominators by line, group and stratum."""
    total, denominator = n.sum(axis=2), np.broadcast_to(sizes, n.shape).sum(axis=2)
    percent = 100 * total / np.where(denominator > 0, denominator, np.nan)
    return {"n": total, "denominator": denominator, "percent": percent, "n_events": events}


def risk_differences(
    roster: Roster, n: np.ndarray, sizes: np.ndarray, confidence: float
) -> dict[str, np.ndarray]:
    """In percentage points."""
    if roster.reference is None:
        return {}
    sizes, mine, theirs = np.broadcast_to(sizes, n.shape), roster.compared, [roster.reference]
    found = stratified_risk_difference(
        n[:, mine], sizes[:, mine], n[:, theirs], sizes[:, theirs], confidence / 100
    )
    names = ("risk_difference", "ci_low", "ci_high")
    return {name: 100 * values for name, values in zip(names, found, strict=True)}


def tally_lines(
    lines: Sequence[Line], places: np.ndarray, batch: Batch, confidence: float
) -> Tally:
    """The subjects in each line, given the line of each of the batch's records."""
    roster, size = batch.roster, len(lines)
    n, sizes = roster.count(places, batch.member, size), roster.sizes(batch.among)
    values = np.unique(
        places * (int(batch.item.max(initial=0)) + 1) + batch.item, return_index=True
    )
    return Tally(
        lines,
        shares(n, sizes, count_events(places[values[1]], batch[values[1]], size)),
        split_records(roster, places, batch, size),
        risk_differences(roster, n, sizes, confidence),
    )


def tree_ranks(lines: Iterable[Line]) -> dict[tuple[str, ...], tuple[Any, ...]]:
    """What sorts each path after its parent. A line that comes twice keeps its first rank."""
    own: dict[tuple[str, ...], Any] = {}
    for line in lines:
        own.setdefault(line.path, line.rank)
    return {
        path: tuple((own[path[:depth]], path[depth - 1]) for depth in range(1, len(path) + 1))
        for path in own
    }
