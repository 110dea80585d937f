"""Blocks that pass over a value which the data hold: as a limit, a copy or another column."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import COPY
from pkreport.columns import is_number, present
from pkreport.expr import parse
from pkreport.kinds.table.blocks import Prepared
from pkreport.kinds.table.options import Block
from pkreport.kinds.table.source import Source
from pkreport.parse.cuts import parse_cut
from pkreport.trial import meanings, standard
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.meanings.changes import has_bounded_baseline
from pkreport.trial.meanings.timing import shared_timepoints
from pkreport.trial.passed_over import doubt_unranged
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.wording import count, listed

_POSTURE = re.compile(r"supine|lying|sitting|seated|standing|recumbent", re.IGNORECASE)


def doubt_values(one: Prepared) -> None:
    _doubt_bounded(one)
    _doubt_bounded_baselines(one)
    if _goes_by_range(one.source):
        doubt_unranged(one.source.dataset, pd.Index(np.flatnonzero(one.selected)))
    _doubt_passed_over(one)
    _warn_of_dropped_copies(one)
    _warn_of_timepoints(one)


def _scales(block: Block) -> set[str]:
    """What its cuts are multiples of."""
    return {parse_cut(cut).multiple_of for cut in (*block.cuts, f">0 {block.unit or ''}")}


def _goes_by_range(source: Source) -> bool:
    limited = not _scales(source.block).isdisjoint(("ULN", "LLN"))
    return limited or f"{meanings.PREFIX}RANGE" in source.read


def _doubt_passed_over(one: Prepared) -> None:
    """`DTHCAUS or DTHCGR1` is one column or the other, though some records have only the second."""
    dataset = one.source.dataset
    for name, others in one.source.passed_over.items():
        blank = one.selected & np.asarray(dataset.categories(name) == "")
        for other in filter(dataset.shows, others):
            if filled := int((blank & np.asarray(dataset.glance(other) != "")).sum()):
                both = "coalesce" if is_number(dataset.values(name)) else "coalescec"
                joined = definition(dataset, name, f"{both}({name}, {other})")
                doubt(
                    dataset,
                    name,
                    "blanks",
                    reading=f"Block {one.source.block.id} takes a blank {name} as missing.",
                    evidence=f"{other} is filled in {count(filled)} of those.",
                    otherwise=f"Use both with {joined}",
                )


def _warn_of_dropped_copies(one: Prepared) -> None:
    """`after_baseline` leaves them out before a block chooses, and it may want only those."""
    source, block = one.source, one.source.block
    copies = np.asarray(source.records.ledger.reasons().get(COPY, ()), dtype=np.int64)
    if not len(copies):
        return
    wanted = ~np.isnan(one.counter.value) | (not one.counter.needs_value)
    if one.params:
        wanted &= param_codes(source.dataset).isin(one.params)
    for key, text in (("where", block.where), ("count", block.count)):
        wanted &= source.matches(text, key) if text else True
    if one.of_records is not None:
        wanted &= one.of_records
    if wanted[copies].any() and not wanted[source.records.frame.index].any():
        source.records.scope.warn(
            f"Block {block.id} finds only derived records, such as averages, which "
            "`after_baseline` has left out. Select them in the table's own `where`, as with "
            'DTYPE = "AVERAGE".'
        )


def _warn_of_timepoints(one: Prepared) -> None:
    """The last of lying and standing is no subject's last value, but one of two measurements."""
    source, block = one.source, one.source.block
    column = source.dataset.first(standard.TIMEPOINT)
    if not column or source.options.timepoint or block.take not in ("first", "last", "mean"):
        return
    names = list(filter(None, present(shared_timepoints(source.dataset)[one.selected])))
    if len(postures := list(filter(_POSTURE.search, names))) > 1:
        source.records.scope.warn(
            f"Block {block.id} takes one value of a subject from {listed(postures)} together. "
            f"Keep them apart with `timepoint: {column}`, or choose one with `where`."
        )
    if len(names) > 1 and block.take != "mean":
        source.records.scope.notes.append(
            "The records of one day go in the order of their timepoints."
        )


def _doubt_bounded(one: Prepared) -> None:
    """To an expression, a result of `>200` that has no number is missing, and so not above 180."""
    dataset, block = one.source.dataset, one.source.block
    column = result_column(dataset)
    for text in filter(None, (block.count, block.rate, block.where)):
        names = [name for name in parse(text).columns if name in (column, meanings.VALUE)]
        if not names or not is_number(dataset.values(names[0])):
            continue
        results = read_results(dataset, column)
        inputs = dataset.inputs(text)
        rows = one.source.records.frame.index.to_numpy()
        rows = rows[inputs[names[0]].isna().to_numpy()[rows] & ~np.isnan(results.bound[rows])]
        rows = rows[param_codes(dataset)[rows].isin(one.params)] if one.params else rows
        at_bound = inputs.iloc[rows].assign(**dict.fromkeys(names, results.beyond[rows]))
        met = parse(text).select(inputs.iloc[rows]) & (block.of != "with_value")
        if missed := int((parse(text).select(at_bound) & ~met).sum()):
            doubt(
                dataset,
                column,
                "limits",
                reading=f"Block {block.id} passes over results that are beyond a limit and have "
                "no number.",
                evidence=f"By their limits, its condition holds for {count(missed, 'result')}.",
                otherwise="Count them with `thresholds`, or give them a number in `columns`",
            )


def _doubt_bounded_baselines(one: Prepared) -> None:
    """An eGFR that goes from `>90` to 30 has surely fallen, though by no known amount."""
    dataset, block = one.source.dataset, one.source.block
    relative = "baseline" in _scales(block) or any(map(meanings.is_change, one.source.read))
    if block.summary or not (relative and dataset.holds(column := result_column(dataset))):
        return
    lost = one.selected & has_bounded_baseline(dataset) & np.isnan(one.counter.value)
    if subjects := len(set(dataset.subjects()[lost])):
        doubt(
            dataset,
            column,
            "limits",
            reading=f"Block {block.id} knows of no change from a baseline that is beyond a limit.",
            evidence=f"That leaves out {count(subjects, 'subject')}.",
            otherwise=f"Give such results a number, by defining {column} and BASE in `columns`",
        )
