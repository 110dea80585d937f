"""A block's way from a panel's records to tallies: which records, of whom, and which value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from pkreport.analysis.formats import Formats, fit_formats
from pkreport.columns import group_places, present
from pkreport.errors import suggest
from pkreport.expr import parse
from pkreport.kinds.table.counts import prepare_count
from pkreport.kinds.table.levels import prepare_levels
from pkreport.kinds.table.missing_values import warn_of_missing, warn_of_undated, warn_of_unjudged
from pkreport.kinds.table.options import Among, Block
from pkreport.kinds.table.rates import prepare_rate
from pkreport.kinds.table.select import Panel
from pkreport.kinds.table.source import Lacking, Source
from pkreport.kinds.table.summary import prepare_summary
from pkreport.kinds.table.taking import (
    average_replicates,
    note_blanks_passed,
    take_one,
    undated_rivals,
    with_own_averages,
)
from pkreport.kinds.table.tally import Batch, Counter, Tally
from pkreport.kinds.table.thresholds import prepare_thresholds
from pkreport.parse.categories import grades_between, is_grade, ranks_by_meaning
from pkreport.stats.counting import highest_within
from pkreport.trial import meanings, standard
from pkreport.trial.grades import graded_otherwise
from pkreport.trial.levels import MISSING
from pkreport.trial.namesakes import note_namesakes
from pkreport.trial.results import param_codes
from pkreport.trial.roles import role_of
from pkreport.wording import listed

_ONE_DIRECTION = "A test whose grades above 0 all lie in one direction has no rows for the other."
_PLACE = ["param", "variant", "visit", "when"]
Place = tuple[str, str, str, str]
"""A parameter, its variant, a visit and a timepoint."""


@dataclass(frozen=True)
class Prepared:
    """A block with all that it reads. Masks have a place for every row of their dataset."""

    source: Source
    counter: Counter
    params: tuple[str, ...] | None
    """Its parameters, or None where its condition picks among them and so pools them."""
    own_params: bool
    selected: np.ndarray
    of_records: np.ndarray | None
    """The records that put their subject in the denominator. No others are counted."""
    of_subjects: np.ndarray | None
    """The same among the rows of ADSL."""
    parent: str | None

    @property
    def used(self) -> np.ndarray:
        block = self.source.block
        alone = block.of in ("population", "parent") and not block.take
        masks = (self.selected, self.of_records, self.counter.met if alone else None)
        return np.all([mask for mask in masks if mask is not None], axis=0)

    @property
    def seeks_worst(self) -> bool:
        """Whether it counts a subject by the worst of their results, at whichever visit."""
        block, options = self.source.block, self.source.options
        dividing = (*_named(options.where, block.where), *options.by, *block.levels)
        at_visit = options.by_visit or options.visit or any(map(standard.is_visit, dividing))
        any_result = (block.thresholds or block.worst) and block.take in (None, "all")
        measured = role_of(self.source.dataset) in ("laboratory", "vitals", "ecg")
        return measured and not at_visit and bool(any_result or block.take in ("max", "min"))


@dataclass(frozen=True)
class Piece:
    block: Prepared
    place: Place
    tally: Tally

    @property
    def rank(self) -> int:
        """Its parameter's place among its block's."""
        params = self.block.params or ()
        return params.index(self.place[0]) if self.place[0] in params else 0


def prepare(source: Source, parent: str | None) -> Prepared:
    """Raises Lacking where the data have not what the block names."""
    source = source.with_columns_chosen()
    block, dataset = source.block, source.dataset
    selected = np.zeros(dataset.rows, dtype=bool)
    selected[source.records.frame.index] = True
    params, own = _choose_params(source, selected)
    if params:
        selected &= param_codes(dataset).isin(params)
    if params and source.options.standard and (block.params or source.options.params):
        shown = [code for other in source.options.rows for code in other.params]
        note_namesakes(dataset, params, shown)
    if block.where:
        met = source.matches(block.where, "where")
        warn_of_missing(source, block.where, "where", selected & met)
        warn_of_undated(source, block.where, "where", selected & ~met)
        selected &= met | source.is_timed(block.where)  # Then each member is tested.
    if block.rate and block.levels and block.take:  # The highest is that of the events counted.
        selected &= source.matches(block.rate, "rate")
    counter = _prepare_counter(source, selected)
    if block.average:
        counter = replace(counter, value=with_own_averages(source, counter.value))
    of_records = of_subjects = None
    if isinstance(block.of, Among):
        roster = source.subjects.dataset
        names = parse(block.of.where).columns
        if all(roster.has(name) or meanings.is_of_stay(name) for name in names):
            of_subjects = source.matches(block.of.where, "of", roster)
            members = np.isin(np.arange(roster.rows), source.subjects.frame.index)
            warn_of_missing(source, block.of.where, "of", of_subjects & members, roster)
            warn_of_unjudged(source, block.of.where, ~of_subjects & members)
        else:
            of_records = source.matches(block.of.where, "of")
            warn_of_missing(source, block.of.where, "of", of_records & selected)
            warn_of_undated(source, block.of.where, "of", ~of_records & selected)
        if counter.needs_value and of_records is not None:
            of_records = of_records & ~np.isnan(counter.value)
    elif block.of == "with_value":
        of_records = ~np.isnan(counter.value)
    if block.of == "parent" and parent is None and block.sort_of != "levels":
        message = "`of: parent` needs a `count` block above it, with a smaller `indent`."
        raise source.error("of", message)
    if block.take in ("first", "last"):
        source.numbers(meanings.ORDER, "take")
    return Prepared(source, counter, params, own, selected, of_records, of_subjects, parent)


def _graded_otherwise(source: Source) -> list[str]:
    """An optional block of low grades passes over a test that is only ever graded high."""
    block = source.block
    if not (source.is_optional and block.worst) or block.params:
        return []
    return graded_otherwise(source.dataset, block.worst)


def _prepare_counter(source: Source, selected: np.ndarray) -> Counter:
    sort = source.block.sort_of
    if sort == "levels":
        return prepare_levels(source, selected)
    ways = {
        "count": prepare_count,
        "rate": prepare_rate,
        "summary": prepare_summary,
        "thresholds": prepare_thresholds,
    }
    return ways[sort](source, selected)


def complete_grades(blocks: list[Prepared], across: bool) -> list[Prepared]:
    """Where grades stand across the page, each block has a number under every one of them."""
    everyone = {name for one in blocks for name in one.counter.grades}
    return [_with_grades(one, everyone if across else set(one.counter.grades)) for one in blocks]


def _with_grades(one: Prepared, grades: set[str]) -> Prepared:
    """Severities and toxicity grades have no gaps, either."""
    block, grades = one.source.block, grades - {MISSING}
    if not block.worst or block.worst in block.declared or not grades:
        return one
    if is_grade(block.worst):
        grades |= grades_between(grades)
    if grades <= set(one.counter.grades) or not (ranks := ranks_by_meaning(grades)):
        return one
    order = tuple(sorted(grades, key=lambda grade: (ranks[grade], grade)))
    block = block.model_copy(update={"declared": {**block.declared, block.worst: order}})
    return prepare(replace(one.source, block=block), one.parent)


def _named(*texts: str | None) -> set[str]:
    return {name for text in texts if text for name in parse(text).columns}


def _names_param(*texts: str | None) -> bool:
    return not _named(*texts).isdisjoint((*standard.PARAM_CODE, *standard.PARAM_NAME))


def _picks_variant(block: Block) -> bool:
    """Whether it tells a parameter's specimens or assessors apart by itself."""
    named = _named(block.where, block.count, block.rate) | set(block.levels)
    parting = (*standard.SPECIMEN, *standard.TEST_CATEGORY, *standard.QUALIFIER, *standard.POSITION)
    return block.sort_of != "summary" and not named.isdisjoint(parting)


def _choose_params(source: Source, selected: np.ndarray) -> tuple[tuple[str, ...] | None, bool]:
    """Also whether the block chose them itself."""
    block, options, codes = source.block, source.options, param_codes(source.dataset)
    known = present(source.records.frame["param"])
    if block.params:
        if lacking := [code for code in block.params if code not in codes.categories]:
            hint = suggest(lacking[0], filter(None, codes.categories))
            message = f"{source.dataset.name} has no parameter {listed(lacking)}"
            if source.is_optional and len(lacking) == len(block.params):
                raise source.error("params", f"{message}.", sort=Lacking)
            if not source.is_optional:
                raise source.error("params", message + hint)
        return tuple(code for code in block.params if code not in lacking), True
    if options.params and source.dataset.name == options.data:
        known = [code for code in options.params if code in codes.categories]
    known = known or ([] if any(codes.categories) else [""])
    if len(known) > 1 and _names_param(block.where):
        chosen = set(present(codes[selected & source.matches(str(block.where), "where")]))
        return tuple(code for code in known if code in chosen) or None, True
    in_levels = not set(block.levels).isdisjoint((*standard.PARAM_CODE, *standard.PARAM_NAME))
    if len(known) > 1 and (in_levels or _names_param(block.count, block.rate)):
        return None, True
    return tuple(known) or None, False


def tally_panel(blocks: list[Prepared], panel: Panel) -> Iterator[Piece]:
    """Block by block, and within each in the order of parameters, visits and timepoints."""
    counted: dict[tuple[str, Place], np.ndarray] = {}
    for one in blocks:
        passed_over = _graded_otherwise(one.source)
        batches: dict[Place, Batch] = {}
        for place, rows in _places(one, panel.frames[one.source.dataset.name]):
            if place[0] in passed_over:
                one.source.records.scope.notes.append(_ONE_DIRECTION)
                continue
            batch = _batch(one, panel, rows, _parents_members(one, place, counted))
            if one.counter.met is not None:
                met = one.source.meeting(
                    str(one.source.block.count), "count", one.counter.met, batch
                )
                counted[one.source.block.id, place] = panel.roster.having(met.member)
            if _has_rows(one, batch):
                batches[place] = batch
            elif one.source.block.params and not one.source.records.visits:
                name = one.source.block.label or one.source.block.id
                text = f"{name} is left out where no record gives a value for it."
                one.source.records.scope.notes.append(text)
        formats = _fit_digits(one, batches) if one.source.block.sort_of == "summary" else {}
        for place, batch in batches.items():
            tally = one.counter.tally(batch)
            yield Piece(one, place, replace(tally, formats=formats.get(place[:2], tally.formats)))


def _fit_digits(one: Prepared, batches: Mapping[Place, Batch]) -> dict[tuple[str, str], Formats]:
    """A parameter has the same decimals at every visit."""
    rows: dict[tuple[str, str], list[np.ndarray]] = {}
    for place, batch in batches.items():
        rows.setdefault(place[:2], []).append(batch.rows)
    values = one.counter.value
    return {key: fit_formats(values[np.unique(np.hstack(own))], {}) for key, own in rows.items()}


def _has_rows(one: Prepared, batch: Batch) -> bool:
    """An optional block passes over a parameter or visit that it can say nothing of."""
    block = one.source.block
    if one.source.is_optional and block.levels and block.indent and not len(batch.rows):
        return False  # It would break down a row above that counts nobody.
    if one.source.records.visits and meanings.is_change(str(block.summary)):
        return bool(len(batch.rows))  # The baseline visit has no change.
    if not one.source.is_optional or not any(one.params or ()):
        return True
    return bool(len(batch.rows) or (block.of == "population" and block.count))


def _parents_members(
    one: Prepared, place: Place, counted: Mapping[tuple[str, Place], np.ndarray]
) -> np.ndarray | None:
    if one.source.block.of != "parent" or one.parent is None:
        return None
    found = counted.get((one.parent, place), counted.get((one.parent, ("", "", "", ""))))
    if found is None:
        message = (
            f"its parent, {one.parent}, has other parameters or visits. Use `of: {{where: ...}}`."
        )
        raise one.source.error("of", message)
    return found


def _places(one: Prepared, frame: pd.DataFrame) -> Iterator[tuple[Place, pd.DataFrame]]:
    """A parameter with no record here still has its rows, unless the table is by visit."""
    if one.params is None:
        frame = frame.assign(param="", variant="")
    elif _picks_variant(one.source.block):
        frame = frame.assign(variant="")
    found: dict[str, list[tuple[Place, pd.DataFrame]]] = {}
    wanted = frame[frame["param"].isin(one.params or [""])][[*_PLACE, "member"]]
    for place, rows in group_places(wanted[name] for name in _PLACE).items():
        found.setdefault(place[0], []).append((cast(Place, place), wanted.take(rows)))
    by_visit = bool(one.source.records.visits)
    for param in one.params or [""]:
        yield from found.get(param, [] if by_visit else [((param, "", "", ""), wanted[:0])])


def _passing_blanks(batch: Batch) -> Batch:
    """A subject whose levels are all blank stays, and so stands under Missing."""
    blank = np.isnan(batch.value)
    kept = ~blank | ~batch.roster.having(batch.member[~blank])[batch.member]
    return replace(batch, value=np.nan_to_num(batch.value))[kept]


def _batch(one: Prepared, panel: Panel, frame: pd.DataFrame, parents: np.ndarray | None) -> Batch:
    source, counter, roster = one.source, one.counter, panel.roster
    rows = frame.index.to_numpy()
    among = np.ones(len(roster.rows), dtype=bool) if parents is None else parents
    batch = Batch(
        roster, among, rows, frame["member"].to_numpy(), counter.value[rows], np.arange(len(rows))
    )
    block = source.block
    if counter.column in meanings.TIMES and source.is_timed(counter.column):
        days = source.member_days(counter.column, block.sort_of, roster)
        batch = replace(batch, value=days[batch.member] * counter.scale)
    batch = batch[one.selected[rows]]
    if source.is_timed(block.where):
        batch = source.meeting(str(block.where), "where", one.selected, batch)
    if one.of_records is not None:
        if isinstance(block.of, Among):
            batch = source.meeting(block.of.where, "of", one.of_records, batch)
        if counter.needs_value or not isinstance(block.of, Among):
            batch = batch[~np.isnan(batch.value)]
        among = roster.having(batch.member)
    if one.of_subjects is not None:
        assert isinstance(block.of, Among)
        among = source.members_meeting(block.of.where, one.of_subjects, roster)
    batch = replace(batch[among[batch.member]], among=among)
    take = source.block.take or counter.take
    if take in ("first", "last"):
        note_blanks_passed(source, batch, take)
    if block.levels or block.worst:
        batch = _passing_blanks(batch) if take not in (None, "all") else batch
    elif counter.needs_value or take not in (None, "all"):
        batch = batch[~np.isnan(batch.value)]
    if source.block.average:
        batch = average_replicates(source, batch)
    if counter.guesses and (batch.value != highest_within(batch.member, batch.value)).any():
        source.records.scope.warn(
            f"Block {source.block.id}: its cuts do not tell whether high or low values matter, so "
            "each subject counts by their highest. Set `take` to `max`, `min` or `all`."
        )
    if take and take != "all":
        every = batch
        batch, tied = take_one(source, every, take)
        if take in ("first", "last") and len(undated := undated_rivals(source, every, batch)):
            source.records.scope.warn(
                f"Block {source.block.id}: some records have no date, so they are not taken as a "
                f"subject's {take}, though they may be. Give them a study day in `columns`, or "
                "leave them out with `where`.",
                source.records.sample(np.unique(undated), counter.column),
            )
        if len(tied):
            source.records.scope.warn(
                f"Block {source.block.id}: some subjects have records that tie for the {take}, and "
                "differ. The highest is taken. Narrow `where`, or set `average: true`.",
                source.records.sample(np.unique(tied), counter.column),
            )
    return batch
