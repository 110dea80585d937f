"""A table's subjects and records, panel by panel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import describe_other_baselines, mark_later
from pkreport.analysis.designed import by_sequence
from pkreport.analysis.differences import Contrast, choose_contrast
from pkreport.analysis.events import split_events
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import TOTAL
from pkreport.analysis.lasting import may_last, outlasts_periods, select_occurrences
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.analysis.planned_arms import tabled_arms_of_times
from pkreport.analysis.schedule import keep_scheduled, order_visits, ordered_timepoints
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import EVERYONE, Group
from pkreport.analysis.specimens import split_sources, split_unlike, unify_units
from pkreport.analysis.subjects import select_described, select_subjects
from pkreport.columns import constant, present, reorder
from pkreport.kinds.table.options import Block, Options
from pkreport.kinds.table.tally import Roster
from pkreport.trial import meanings, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.domains import standing_in
from pkreport.trial.meanings.analysed import analysis_flag_passed_over
from pkreport.trial.results import param_codes, result_column
from pkreport.trial.roles import role_of


@dataclass(frozen=True)
class Panel:
    facet: Facet
    roster: Roster
    frames: dict[str, pd.DataFrame]
    """Each dataset's records here. A record has a row for each `member` that it belongs to."""

    @property
    def groups(self) -> list[Group]:
        return list(self.facet.groups.values())


_MEASURED = ("laboratory", "vitals", "ecg", "other", "concentrations", "antibodies")


def with_domains(scope: Scope, options: Options) -> Options:
    """The blocks of a standard output name ADSL and ADAE, for which DM and AE may stand in."""
    if not (options.standard and (domains := standing_in(scope.data.store))):
        return options
    rows = tuple(
        block.model_copy(update={"dataset": domains.get(block.dataset or "", block.dataset)})
        for block in options.rows
    )
    return options.model_copy(update={"rows": rows})


def regrouped(scope: Scope, options: Options) -> Options:
    """A death, a history or a drug taken for years belongs to no one treatment of several.

    Times to events have the arms that their curves have.
    """
    if scope.dataset().holds(meanings.CENSORED) and (
        columns := tabled_arms_of_times(scope, options.group)
    ):
        return options.model_copy(update={"group": columns})
    read = {block.dataset or options.data for block in options.rows if not block.skip}
    if options.data in standard.SUBJECT_DATASETS:
        alone = read == {options.data} and options.group is None  # `select_described` knows.
        return by_sequence(scope) if options.data in read and not alone else options
    return by_sequence(scope) if outlasts_periods(scope.dataset()) else options


def select_members(scope: Scope, options: Options) -> Slice:
    """A table of ADSL alone describes subjects, and so goes by sequence where they cross over.

    One that tells only of their time goes by treatment.
    """
    read = {block.dataset or options.data for block in options.rows}
    if read == {options.data} and options.data in standard.SUBJECT_DATASETS:
        timed = all(block.skip or _tells_time(block) for block in options.rows)
        return select_described(scope, bool(options.total), options.safety, timed)
    subjects = select_subjects(scope, safety=options.safety, total=options.total)
    if not (options.data == subjects.dataset.name and options.where and subjects.cover):
        return subjects
    # The condition chooses subjects, and so their records in the blocks' other datasets too.
    scope.notes.append(f"Records: {options.data} where {options.where}.")
    members = pd.Index(present(subjects.frame["subject"]), dtype="str")
    return replace(subjects, cover=replace(subjects.cover, members=members))


def _tells_time(block: Block) -> bool:
    texts = filter(None, (block.summary, block.thresholds, block.time, block.count))
    return any(name in text.upper() for text in texts for name in meanings.TIMES)


def select_dataset(subjects: Slice, options: Options, name: str, blocks: Sequence[Block]) -> Slice:
    """Adds `when`, the timepoint, and `variant`: the specimen, unit or baseline of a parameter."""
    if name == subjects.dataset.name:
        return _placed(subjects)
    own = name == options.data
    dataset = subjects.scope.dataset(name)
    params, role = _wanted_params(dataset, options.params if own else (), blocks), role_of(dataset)
    others = {} if own else {"where": None, "subject": None}
    emergent = options.emergent and (own or role == "events")
    records = select_occurrences(subjects, emergent, data=name, params=params, **others)
    if own and (options.by_visit or options.visit):
        records = order_visits(keep_scheduled(records))
        records = records.noting(partial(describe_other_baselines, dataset))
    visits, later = records.frame["visit"], options.after_baseline and (own or role in _MEASURED)
    summarised = [block.summary for block in blocks if meanings.has_result_unit(str(block.summary))]
    if summarised or later:
        # Only a summary needs one unit. Cuts are held against each record's own.
        blank = constant("", len(visits))
        records = (
            unify_units(records, [standard.VALUE]) if summarised else records.assign(unit=blank)
        )
        changes = later or any(meanings.is_change(str(column)) for column in summarised)
        analysed = {"y": standard.CHANGE if changes else None}
        records = split_unlike(
            replace(records, options=records.options.model_copy(update=analysed))
        )
    elif any(present(records.frame["param"])):
        records = split_sources(records)
    if later:
        records = _keep_later(records, averaged=all(block.average for block in blocks))
    timepoints = ordered_timepoints(records) if own and options.timepoint else None
    return _placed(records.assign(visit=visits), timepoints)


def _wanted_params(
    dataset: Dataset, usual: Sequence[str], blocks: Sequence[Block]
) -> Sequence[str]:
    """Those of all the blocks, or none for all. Each block reports those that it lacks."""
    if not usual and not all(block.params for block in blocks):
        return ()
    known = param_codes(dataset).categories
    own = (code for block in blocks for code in block.params if code in known)
    return tuple(dict.fromkeys([*usual, *own]))


def _placed(records: Slice, timepoints: pd.Categorical | None = None) -> Slice:
    """Under names by which `split_facets` makes no panels."""
    frame, blank = records.frame, constant("", len(records.frame))
    when = blank if timepoints is None else timepoints
    return records.assign(
        when=when, variant=frame.get("unlike", blank), unlike=blank, timepoint=blank
    )


def _keep_later(records: Slice, averaged: bool) -> Slice:
    analysis_flag_passed_over(records.dataset)
    measured = records.dataset.holds(result_column(records.dataset))
    records = records.assign(y=records.values(meanings.VALUE) if measured else np.nan)
    records = mark_later(records, averaged)
    return records.drop(~records.frame["later"], "not after baseline")


def split_panels(subjects: Slice, datasets: dict[str, Slice], options: Options) -> Iterator[Panel]:
    found: dict[str, dict[str, Facet]] = {}
    for name, records in datasets.items():
        if name != subjects.dataset.name:
            for facet, _ in split_events(records, subjects):
                found.setdefault(facet.panel, {})[name] = facet
    if len(datasets) == 1 and subjects.dataset.name in datasets:
        for facet in split_facets(subjects, by_param=False):
            found[facet.panel] = {subjects.dataset.name: replace(facet, subjects=facet.frame)}
    for facets in found.values():
        first = next(iter(facets.values()))
        members = first.subjects
        assert members is not None
        frames = {
            name: facets[name].frame if name in facets else records.frame[:0]
            for name, records in datasets.items()
        }
        if subjects.dataset.name in datasets:
            frames[subjects.dataset.name] = _placed(subjects.with_frame(members)).frame
        notes = tuple(dict.fromkeys(note for facet in facets.values() for note in facet.notes))
        facet = replace(first, records=replace(first.records, cover=subjects.cover), notes=notes)
        yield _panel(facet, subjects.dataset, members, frames, options)


def _panel(
    facet: Facet,
    adsl: Dataset,
    members: pd.DataFrame,
    frames: dict[str, pd.DataFrame],
    options: Options,
) -> Panel:
    contrast = choose_contrast(facet, options.reference) if options.differences else Contrast()
    groups = dict(facet.groups)
    if options.total and len(groups) == 1 and "" not in groups:
        # Other kinds give a lone group no total, but a shell may have the column all the same.
        groups[TOTAL] = replace(EVERYONE, value=TOTAL, label=TOTAL, short=TOTAL, pooled=True)
        members = pd.concat([members, members.assign(series=TOTAL)])
        frames = {name: pd.concat([one, one.assign(series=TOTAL)]) for name, one in frames.items()}
    order, known = list(groups), members["subject"].cat.categories

    def keys(frame: pd.DataFrame) -> np.ndarray:
        subjects = reorder(frame["subject"], known).codes.astype(np.int64)
        series = reorder(frame["series"], order).codes
        return np.where((subjects < 0) | (series < 0), -1, subjects * len(order) + series)

    places = pd.Index(keys(members))
    for name, frame in frames.items():
        frame = frame.assign(member=places.get_indexer(keys(frame)))
        if may_last(facet.records.scope.dataset(name)):  # A pool has it once.
            frame = frame[~pd.MultiIndex.from_arrays([frame.index, frame["member"]]).duplicated()]
        frames[name] = frame[frame["member"] >= 0]
    stratified = "stratum" in members and contrast.compared
    roster = Roster(
        rows=members.index.to_numpy(),
        group=reorder(members["series"], order).codes.astype(np.int64),
        stratum=pd.factorize(members["stratum"], sort=True)[0]
        if stratified
        else np.zeros(len(members), int),
        periods=MemberPeriods(adsl, members),
        pooled=np.array([group.pooled for group in groups.values()]),
        reference=order.index(contrast.reference) if contrast.compared else None,
        compared=np.array([order.index(series) for series in contrast.compared], dtype=np.int64),
    )
    return Panel(replace(facet, groups=groups), roster, frames)
