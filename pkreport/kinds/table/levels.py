"""`levels`: a row for each value of some columns, nested, and within each for the worst grade."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.config.shell import stats_in
from pkreport.kinds.table.counts import share_form
from pkreport.kinds.table.level_values import Level, read_grades, read_level, read_levels
from pkreport.kinds.table.source import Source
from pkreport.kinds.table.tally import (
    Batch,
    Counter,
    Line,
    Tally,
    count_events,
    risk_differences,
    shares,
    split_records,
)
from pkreport.parse.categories import is_grade
from pkreport.stats.counting import Path, highest_within, nest_levels
from pkreport.stats.rounding import at_least
from pkreport.trial import standard
from pkreport.trial.levels import MISSING
from pkreport.wording import count, listed


@dataclass(frozen=True)
class Nest:
    """A batch's lines. Each record stands in one at each depth."""

    levels: Sequence[Level]
    paths: list[Path]
    places: np.ndarray
    batch: Batch
    """Its records, repeated for each depth."""

    @classmethod
    def of(cls, levels: Sequence[Level], batch: Batch, keep: Sequence[Path] = ()) -> Nest:
        codes, again = [one.codes[batch.rows] for one in levels], np.zeros(len(batch.rows), bool)
        if levels and (several := levels[0].overlapping) is not None:
            column, record = np.nonzero(several[:, batch.rows] != levels[0].blank)
            batch, again = batch[record], column > 0
            codes = [several[column, batch.rows], *(one[record] for one in codes[1:])]
        paths, places = nest_levels(codes, len(batch.rows))
        known = dict.fromkeys([*paths, *keep])
        for depth, level in enumerate(levels):
            parents = [path for path in known if len(path) == depth]
            known |= {(*path, code): None for path in parents for code in range(level.declared)}
        counted = np.ones(places.shape, dtype=bool)
        counted[0] = ~again  # In the line for any, a record of several columns is still one.
        return cls(levels, list(known), places[counted], batch[np.nonzero(counted)[1]])

    @property
    def parents(self) -> np.ndarray:
        places = {path: place for place, path in enumerate(self.paths)}
        return np.array([places[path[:-1]] for path in self.paths])

    def lines(
        self, source: Source, values: Mapping[str, np.ndarray], differences: np.ndarray | None
    ) -> tuple[list[Line], str]:
        """Sorted and cut by their statistics; and the footnote on those that are cut."""
        block, arms = source.block, ~self.batch.roster.pooled
        highest = np.nan_to_num(values["percent"][:, arms]).max(axis=1, initial=0)
        scores = values["n"][:, arms].sum(axis=1) * (block.sort in ("frequency", "difference"))
        if block.sort == "difference" and differences is not None:
            scores = np.nan_to_num(differences, nan=-np.inf).max(axis=1).round(9)
        leaves = np.array([len(path) == len(self.levels) > 0 for path in self.paths])
        cut = leaves & ~at_least(highest, block.min_percent)
        kept = {
            path[:depth]
            for path, stays in zip(self.paths, (leaves & ~cut).tolist(), strict=True)
            for depth in range(1, len(path) + 1)
            if stays
        }
        flat = len(self.levels) == 1 and not block.worst
        first = 1 if flat and shows_any(source) else 0
        shown = shows_any(source)
        lines = [Line((), any_label(source) if shown else "", bold=shown and not flat, shown=shown)]
        if self.levels and len(self.paths) == 1 and not shown:
            lines = [Line((), "Any")]
        parents = self.parents
        only = (np.bincount(parents) == 1)[parents]  # An uncoded term alone in its uncoded class.
        for at, path in enumerate(self.paths[1:], 1):
            level, code = self.levels[len(path) - 1], path[-1]
            label, blank = level.labels[code], code == level.blank
            repeats = (
                only[at]
                and len(path) > 1
                and {label.lower(), lines[parents[at]].label.lower()} == {"uncoded"}
            )
            own = code if block.sort == "order" else label.casefold()
            lines.append(
                Line(
                    tuple(one.values[code] for one, code in zip(self.levels, path, strict=False)),
                    label,
                    rank=(blank, -float(scores[at]), own),
                    indent=first + len(path) - 1,
                    bold=not leaves[at],
                    shown=(path in kept or not block.min_percent)
                    and not (repeats or (blank and block.missing == "none")),
                    weight=float(highest[at]) if leaves[at] else None,
                )
            )
        note = (
            f"Not shown: {count(int(cut.sum()), 'row')} below {block.min_percent:g}% in every "
            "group. Their subjects still count in the rows above them."
        )
        if not cut.any():
            least = f"Rows are shown if they reach {block.min_percent:g}% in some group. All do."
            note = least if block.min_percent and leaves.any() else ""
        return lines, note


def shows_any(source: Source) -> bool:
    if source.block.any is None:
        return not source.block.levels or source.dataset.name not in standard.SUBJECT_DATASETS
    return source.block.any


def any_label(source: Source) -> str:
    return "Any" if source.block.label is None else source.block.label


def level_heading(source: Source) -> str:
    """Stands over the rows where none is for any level."""
    if shows_any(source):
        return ""
    label = source.block.label
    columns = source.block.levels or [str(source.block.worst)]
    return (
        listed(source.label(name) for name in columns if "*" not in name)
        if label is None
        else label
    )


def prepare_levels(source: Source, selected: np.ndarray) -> Counter:
    block = source.block
    if block.of == "subgroup":
        levels, of_subjects = _read_subgroups(source)
    else:
        levels, of_subjects = read_levels(source, selected), []
    grades = read_grades(source, block.worst, "worst", selected) if block.worst else None
    names: dict[str, str] = {}
    if grades:
        in_play = set(grades.codes[source.records.frame.index].tolist())
        in_data = set(range(grades.declared)) or set(grades.codes.tolist()) - {grades.blank}
        if is_grade(str(block.worst)) and not grades.declared:
            highest = max(in_play - {grades.blank}, default=grades.blank)
            in_data = {code for code in in_data if code <= highest}
        names = {grades.values[code]: grades.labels[code] for code in sorted(in_data | in_play)}

    def tally(batch: Batch) -> Tally:
        roster, sizes = batch.roster, batch.roster.sizes(batch.among)
        subgroups = _subgroups(of_subjects, batch) if of_subjects else {}
        nest = Nest.of(levels, batch, list(subgroups))
        size = len(nest.paths)
        n = roster.count(nest.places, nest.batch.member, size)
        if block.of == "subgroup":
            sizes = np.array([subgroups.get(path, 0 * sizes[0]) for path in nest.paths])
        elif block.of == "parent":
            sizes = np.concatenate([sizes, n[nest.parents[1:]]])
        values = shares(n, sizes, count_events(nest.places, nest.batch, size))
        differences = risk_differences(roster, n, sizes, source.options.confidence)
        lines, note = nest.lines(source, values, differences.get("risk_difference"))
        records = split_records(roster, nest.places, nest.batch, size)
        whole = Tally(lines, values, records, differences, notes=[note])
        if grades is None:
            return whole
        sizes = n if block.of == "parent" else np.broadcast_to(sizes, n.shape)
        return _joined(whole, _by_grade(source, nest, lines, sizes, grades, list(names)))

    alike = any(value in names for level in levels for value in level.values[:-1])
    last = grades or levels[-1]
    note = "A subject is counted at their worst grade for that row."
    if "n_events" in stats_in(block.cells or source.options.cells):
        note += " Each event is counted at its own grade."
    return Counter(
        tally,
        share_form(source),
        last.ranks,
        block.worst or block.levels[-1].partition("*")[0],
        heading=level_heading(source),
        grades=names,
        full_depth=len(levels) if alike else 0,
        notes=[note] if grades else [],
    )


def _by_grade(
    source: Source, nest: Nest, over: list[Line], sizes: np.ndarray, grades: Level, names: list[str]
) -> Tally:
    """A subject is Missing in a row only if none of their records there has a grade."""
    batch, roster = nest.batch, nest.batch.roster
    slots = np.array([names.index(value) if value in names else -1 for value in grades.values])
    own = grades.codes[batch.rows]
    worst = highest_within(nest.places * len(roster.rows) + batch.member, grades.ranks[batch.rows])
    counted = own == np.nan_to_num(worst, nan=grades.blank)
    places, size = nest.places * len(names) + slots[own], len(over) * len(names)
    n = roster.count(places[counted], batch.member[counted], size)
    sizes, events = np.repeat(sizes, len(names), axis=0), count_events(places, batch, size)
    alone = not nest.levels  # Its grades are all that such a block has to show.
    lines = [
        replace(line, grade=name, shown=line.shown or alone) for line in over for name in names
    ]
    for at in np.flatnonzero(n.sum(axis=(1, 2)) == 0).tolist():
        of_a_level = at >= len(names)  # The row for any level comes first.
        if lines[at].grade == MISSING or (of_a_level and not source.block.empty_grades):
            lines[at] = replace(lines[at], shown=False)
    return Tally(
        lines,
        shares(n, sizes, events),
        split_records(roster, places[counted], batch[counted], size),
        risk_differences(roster, n, sizes, source.options.confidence),
    )


def _joined(first: Tally, second: Tally) -> Tally:
    def both(
        one: Mapping[str, np.ndarray], other: Mapping[str, np.ndarray]
    ) -> dict[str, np.ndarray]:
        return {stat: np.concatenate([one[stat], other[stat]]) for stat in one}

    return replace(
        first,
        lines=[*first.lines, *second.lines],
        values=both(first.values, second.values),
        records=[*first.records, *second.records],
        differences=both(first.differences, second.differences),
    )


def _read_subgroups(source: Source) -> tuple[list[Level], list[np.ndarray]]:
    """The levels as ADSL has them, so that a subgroup without records keeps its row.

    Also their codes in each row of ADSL.
    """
    roster = source.subjects.dataset
    theirs = [
        read_level(replace(source, records=source.subjects), name, "levels")
        for name in source.block.levels
    ]
    subjects, mine = roster.subjects(), source.records.frame["subject"]
    rows = np.zeros(source.dataset.rows, dtype=np.int64)
    firsts = np.unique(subjects.codes, return_index=True)[1]
    rows[mine.index] = firsts[pd.Index(subjects[firsts].astype("str")).get_indexer(mine)]
    return [replace(one, codes=one.codes[rows]) for one in theirs], [one.codes for one in theirs]


def _subgroups(of_subjects: list[np.ndarray], batch: Batch) -> dict[Path, np.ndarray]:
    """The size of each subgroup, by group and stratum."""
    roster = batch.roster
    members = np.flatnonzero(batch.among)
    paths, places = nest_levels(
        [codes[roster.rows[members]] for codes in of_subjects], len(members)
    )
    sizes = roster.count(places.ravel(), np.tile(members, len(places)), len(paths))
    return dict(zip(paths, sizes, strict=True))
