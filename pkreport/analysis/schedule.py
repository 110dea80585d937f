"""Visits and timepoints in chronological order, with their labels."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Visit
from pkreport.columns import each, present, recode, reorder
from pkreport.config.study_file import VisitStyle
from pkreport.errors import InputError
from pkreport.parse.visits import parse_visit
from pkreport.trial import order, standard
from pkreport.trial.flags import doubt_spellings
from pkreport.wording import listed


def visit_column(records: Slice) -> str:
    if column := records.options.visit or records.dataset.first(standard.VISIT):
        return column
    message = f"{records.dataset.name} has neither AVISIT nor VISIT. Name the visit's column here."
    raise records.scope.error(records.key("visit"), message)


def name_visits(records: Slice) -> Slice:
    """Fills `visit`, unordered, for kinds that keep every visit and can do without one."""
    if column := records.options.visit or records.dataset.first(standard.VISIT):
        names = records.categories(column, "visit")
        records = records.assign(visit=recode(names, lambda name: "" if name == "." else name))
    return records


def keep_scheduled(records: Slice) -> Slice:
    """Fills `visit`, as yet unordered, and drops the records that belong to no planned visit."""
    names = records.categories(visit_column(records), "visit")
    records = records.assign(visit=recode(names, lambda name: "" if name == "." else name))
    records = records.drop(records.frame["visit"] == "", "no visit")
    kinds = each(records.frame["visit"], lambda name: visit_kind(records, name))
    return records.drop(kinds == "unscheduled", "an unscheduled visit")


def arrange_visits(records: Slice, column: str, names: Sequence[str]) -> order.VisitOrder:
    return order.order_visits(records.dataset, column, names, records.frame.index)


def order_visits(records: Slice, names: Sequence[str] | None = None) -> Slice:
    """Orders `visit` and fills `visits`, for the visits in play or for all of `names`."""
    names, column = list(names or present(records.frame["visit"])), visit_column(records)
    doubt_spellings(records.dataset, column, names)
    found = arrange_visits(records, column, names)
    if found.unknown:
        raise unknown_order(records, found.unknown, found.suggest(found.unknown))
    records = _with_visits(records, found)
    refuse_shared_labels(records, {name: visit.label for name, visit in records.visits.items()})
    return records


def add_any_visits(records: Slice) -> Slice:
    """For tables in which a visit only tells rows apart: it may be of any kind, or absent."""
    if column := records.options.visit or records.dataset.first(standard.VISIT):
        records = records.assign(visit=records.categories(column, "visit"))
        names = present(records.frame["visit"])
        doubt_spellings(records.dataset, column, names)
        return _with_visits(records, arrange_visits(records, column, names))
    return replace(records, visits={"": Visit("", True, None, parse_visit(""))})


def _with_visits(records: Slice, found: order.VisitOrder) -> Slice:
    visits = {
        name: Visit(
            visit_style(records, name).label or name,
            visit_kind(records, name) != "label",
            found.numbers.get(name),
            parse_visit(name),
        )
        for name in found.names
    }
    return replace(records.assign(visit=reorder(records.frame["visit"], visits)), visits=visits)


def timepoint_column(records: Slice) -> str | None:
    return records.options.timepoint or records.dataset.first(standard.TIMEPOINT)


def ordered_timepoints(records: Slice) -> pd.Categorical | None:
    """Each row's timepoint, ordered by its number or else by the time in its text."""
    if (column := timepoint_column(records)) is None:
        return None
    values = records.categories(column, "timepoint")
    names = present(values)
    doubt_spellings(records.dataset, column, names)
    return reorder(
        values, order.order_timepoints(records.dataset, column, names, records.frame.index)
    )


def timepoint_label(records: Slice, name: str) -> str:
    styles = records.scope.plan.file.values
    style = styles.get(timepoint_column(records) or "", {}).get(name) if name and styles else None
    return (style and style.label) or name


def visit_style(records: Slice, name: str) -> VisitStyle:
    return order.visit_style(records.scope.plan.file, name, records.options.visit)


def visit_kind(records: Slice, name: str) -> str:
    return order.visit_kind(records.scope.plan.file, name)


def refuse_shared_labels(records: Slice, labels: Mapping[str, str]) -> None:
    counts = pd.Series(list(labels.values()), dtype="str").value_counts()
    if shared := [name for name, label in labels.items() if counts[label] > 1]:
        message = f"{listed(shared)} would share a label. Give each its own in the study file:"
        lines = visit_lines(records, {name: {"label": name} for name in shared})
        raise records.scope.error(records.key("visit"), message, lines)


def unknown_order(
    records: Slice, unknown: Sequence[str], orders: Mapping[str, float]
) -> InputError:
    message = (
        f"{records.dataset.name} does not tell where {listed(unknown)} "
        f"{'come' if len(unknown) > 1 else 'comes'} among the visits. "
        "Put this in the study file, and mend the order:"
    )
    lines = visit_lines(records, {name: {"order": at} for name, at in orders.items()})
    return records.scope.error(records.key("visit"), message, lines)


def visit_lines(records: Slice, changes: Mapping[str, Mapping[str, object]]) -> str:
    """The whole `visits` key with these changes, so that it works when pasted."""
    given = records.scope.plan.file.visits
    entries = {name: style.model_dump(exclude_none=True) for name, style in given.items()}
    for name, change in changes.items():
        entries[name] = visit_style(records, name).model_dump(exclude_none=True) | dict(change)
    lines = ["visits:"]
    for name, entry in entries.items():
        pairs = ", ".join(f"{key}: {_yaml(value)}" for key, value in entry.items())
        lines.append(f"  {_yaml(name)}: {{{pairs}}}")
    return "\n".join(lines)


def _yaml(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
