"""The series of a figure: arms, or the values of other columns, and pools of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.categories import Levels, shown_levels
from pkreport.analysis.designed import declared_design
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import EVERYONE, Group
from pkreport.analysis.treatment import (
    add_enrolments,
    default_levels,
    drop_unplaced,
    note_planned_sequences,
    stated_levels,
    treatment_levels,
)
from pkreport.columns import combine, present, reorder
from pkreport.errors import suggest
from pkreport.trial import looks, standard
from pkreport.trial.arms import role_by_layout
from pkreport.trial.cover import TREATMENTS
from pkreport.trial.design import SEQUENCE
from pkreport.trial.levels import MISSING
from pkreport.trial.wrong_doses import doubt_wrong_doses

TOTAL = "Total"


def add_groups(records: Slice, columns: Sequence[str | None] | None = None) -> Slice:
    """Fills `series` and `groups`, from `group` or else from `columns`.

    None among the columns stands for the design's groups, which are the default.
    """
    design = declared_design(records.scope)
    if columns is None:
        columns = [None] if records.options.group is None else records.options.group
    if None in columns and not (design and design.groups):
        records = drop_unplaced(records)
    records = add_enrolments(records)
    found = {name: _levels(records, name) for name in columns}
    parts = {name: levels for name, levels in found.items() if levels is not None}
    if not parts:
        return replace(records, groups={"": EVERYONE})
    series, members = combine([values for values, _ in parts.values()])
    groups = {
        name: _group(dict(zip(parts, values, strict=True)), parts)
        for name, values in zip(series.categories, members, strict=True)
    }
    _warn_of_no_arm(records, parts)
    _doubt_doses(records, parts)
    return replace(records.assign(series=series), groups=groups, overlaid="PARAMCD" in parts)


def add_pools(records: Slice) -> Slice:
    """Repeats the rows of each pool's members under the pool's name. Nothing is dropped after."""
    ungrouped = records.scope.plan.blind or records.options.group == ()
    pools = {} if ungrouped else records.options.pools
    groups, copies = dict(records.groups), []
    for place, (name, members) in enumerate(pools.items()):
        if name in groups:
            raise records.scope.error("pools", f"{name} is a group already. Rename the pool.")
        joined: dict[tuple[str, str, str], list[str]] = {}
        for member in members:
            for series, value, label in _pool_member(records, name, member):
                joined.setdefault((value, label, records.groups[series].param), []).append(series)
        for (value, label, param), mine in joined.items():
            series, label = (", ".join(filter(None, (text, param))) for text in (value, label))
            copies.append(records.frame[records.frame["series"].isin(mine)].assign(series=series))
            look = looks.pool(len(copies) - 1 if len(joined) > 1 else place)
            groups[series] = Group(value, label, label, look, param=param, pooled=True)
    return with_copies(records, copies, groups) if copies else records


def with_copies(records: Slice, copies: list[pd.DataFrame], groups: dict[str, Group]) -> Slice:
    """With rows that repeat others under further series. `groups` has the old and the new."""
    frame = pd.concat([records.frame, *copies])
    frame["series"] = reorder(frame["series"].astype("str"), groups)
    return records.with_frame(frame, groups=groups)


def _pool_member(records: Slice, pool: str, member: str) -> list[tuple[str, str, str]]:
    """The member's series, each with the value and label of the pool that it joins.

    A member that is a value of one of two columns is pooled within each value of the other.
    """
    groups = {series: group for series, group in records.groups.items() if not group.pooled}
    for spelling in ("value", "label", "short"):
        if found := [key for key, group in groups.items() if getattr(group, spelling) == member]:
            return [(series, pool, pool) for series in found]
    within = []
    for series, group in groups.items():
        names = [
            (pool, pool) if member in (value, level.label) else (value, level.label)
            for value, level in group.parts
        ]
        if (pool, pool) in names:
            value, label = map(", ".join, zip(*names, strict=True))
            within.append((series, value, label))
    if within:
        return within
    known = dict.fromkeys(group.value for group in groups.values() if group.value)
    records.scope.warn(f"Pool {pool} names {member}, which has no records{suggest(member, known)}")
    return []


def _levels(records: Slice, column: str | None) -> Levels | None:
    if column is None:
        return default_levels(records)
    if column in TREATMENTS and not records.dataset.has(column):
        return treatment_levels(records, planned=TREATMENTS[column] == "planned")
    if column in TREATMENTS and records.dataset.holds(column):
        return stated_levels(records, column)
    if column == SEQUENCE:
        note_planned_sequences(records)
    return shown_levels(records, column, "group")


def _group(values: dict[str | None, str], parts: dict[str | None, Levels]) -> Group:
    """Of two columns, the first gives the colour and the second the dash and the marker."""
    levels = [parts[name][1][value] for name, value in values.items()]
    look = levels[0].look
    if len(levels) > 1:
        name = list(values)[-1]
        style = looks.arm(present(parts[name][0]).index(values[name]))
        look = replace(look, marker=style.marker, dash=style.dash)
    return Group(
        ", ".join(value for name, value in values.items() if name != "PARAMCD"),
        ", ".join(level.label for level in levels),
        ", ".join(level.short for level in levels),
        look,
        placebo=any(level.placebo for level in levels),
        param=values.get("PARAMCD", ""),
        parts=tuple((v, parts[name][1][v]) for name, v in values.items() if name != "PARAMCD"),
    )


def _warn_of_no_arm(records: Slice, parts: dict[str | None, Levels]) -> None:
    for name, (values, _) in parts.items():
        if (name is None or standard.TREATMENT.fullmatch(name)) and (values == MISSING).any():
            rows = records.frame[np.asarray(values == MISSING)]
            subjects = records.scope.name_subjects(present(rows["subject"]))
            text = f'{records.dataset.name} has records with no arm, shown as "No arm": {subjects}.'
            records.scope.warn(text, records.sample(rows.index))


def _doubt_doses(records: Slice, parts: dict[str | None, Levels]) -> None:
    if role_by_layout(records.dataset) in ("concentrations", "parameters"):
        name, (values, _) = next(iter(parts.items()))
        are_arms = name is None or bool(standard.TREATMENT.fullmatch(name))
        members = records.frame[["subject"]].assign(group=values)
        doubt_wrong_doses(records.dataset, members, are_arms)


def add_total(records: Slice) -> Slice:
    """Repeats every row under the group Total, unless there is but one group."""
    if len(records.groups) < 2 or TOTAL in records.groups:
        return records
    frame = records.frame
    pooled = [series for series, group in records.groups.items() if group.pooled]
    everyone = frame[~frame["series"].isin(pooled)].assign(series=TOTAL)
    total = replace(EVERYONE, value=TOTAL, label=TOTAL, short=TOTAL, pooled=True)
    return with_copies(records, [everyone], {**records.groups, TOTAL: total})
