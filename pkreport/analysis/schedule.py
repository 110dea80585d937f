"""Visits and timepoints in chronological order, with their labels."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.categories import warn_of_spellings
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Visit
from pkreport.columns import each, is_number, present, recode, reorder
from pkreport.config.study_file import VisitStyle
from pkreport.errors import InputError
from pkreport.parse.doses import natural_key
from pkreport.parse.visits import order_key, parse_visit
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.levels import place_ordered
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


def order_visits(records: Slice, names: Sequence[str] | None = None) -> Slice:
    """Orders `visit` and fills `visits`, for the visits in play or for all of `names`."""
    names = list(names or present(records.frame["visit"]))
    numbers = numbers_of(records, visit_column(records), names)
    warn_of_spellings(records, visit_column(records), names)
    visits = {
        name: Visit(
            visit_style(records, name).label or name,
            visit_kind(records, name) != "label",
            numbers.get(name),
            parse_visit(name),
        )
        for name in _chronological(records, names, _firm_numbers(records, names, numbers))
    }
    refuse_shared_labels(records, {name: visit.label for name, visit in visits.items()})
    return replace(records.assign(visit=reorder(records.frame["visit"], visits)), visits=visits)


def add_any_visits(records: Slice) -> Slice:
    """For tables in which a visit only tells rows apart: it may be of any kind, or absent."""
    if column := records.options.visit or records.dataset.first(standard.VISIT):
        records = records.assign(visit=records.categories(column, "visit"))
    names = present(records.frame["visit"])
    numbers = numbers_of(records, column, names) if column else {}
    names.sort(
        key=lambda name: (numbers.get(name, np.inf), order_key(name) or (), natural_key(name))
    )
    visits = {
        name: Visit(
            visit_style(records, name).label or name, True, numbers.get(name), parse_visit(name)
        )
        for name in names
    }
    return replace(records.assign(visit=reorder(records.frame["visit"], names)), visits=visits)


def timepoint_column(records: Slice) -> str | None:
    return records.options.timepoint or records.dataset.first(standard.TIMEPOINT)


def ordered_timepoints(records: Slice) -> pd.Categorical | None:
    """Each row's timepoint, ordered by its number or else by the time in its text."""
    if (column := timepoint_column(records)) is None:
        return None
    values = records.categories(column, "timepoint")
    names = present(values)
    numbers = numbers_of(records, column, [name for name in names if name], standard.TIME_ORDER)

    def key(name: str) -> tuple[object, ...]:
        when = parse_timepoint(name)
        hours = np.inf if when.low is None else when.low
        return (
            not name,
            numbers.get(name, 0),
            hours,
            not when.predose,
            when.high or 0,
            natural_key(name),
        )

    complete = len(numbers) == len([name for name in names if name])
    numbers = numbers if complete else {}
    styles = records.scope.plan.file.values.get(column, {})
    places = {name: at for name in names if name in styles and (at := styles[name].order)}
    return reorder(values, place_ordered(sorted(names, key=key), places))


def timepoint_label(records: Slice, name: str) -> str:
    styles = records.scope.plan.file.values
    style = styles.get(timepoint_column(records) or "", {}).get(name) if name and styles else None
    return (style and style.label) or name


def numbers_of(
    records: Slice,
    column: str,
    names: Sequence[str],
    further: Sequence[str] = (),
    end: Literal["min", "max"] = "min",
) -> dict[str, float]:
    """The number of each name, from the first companion column that has them all, or the most."""
    dataset, best = records.dataset, dict[str, float]()
    for rank in filter(
        dataset.has, dict.fromkeys([column, *standard.companions(column), *further])
    ):
        if not is_number(values := dataset.column(rank).stored):
            continue
        # The rows in play decide, since other parameters may number the same names otherwise.
        in_play = values.iloc[records.frame.index]
        found = in_play.groupby(records.categories(column)).agg(end).dropna()
        if not set(names) <= set(found.index):
            found = found.combine_first(
                values.groupby(dataset.categories(column)).agg(end).dropna()
            )
        best = max(best, {name: found[name] for name in names if name in found}, key=len)
        if len(best) == len(names):
            break
    return best


def visit_style(records: Slice, name: str) -> VisitStyle:
    styles = records.scope.plan.file.visits
    alike = (style for key, style in styles.items() if key.casefold() == name.casefold())
    if style := styles.get(name) or next(alike, None):
        return style
    for column in filter(None, (records.options.visit, *standard.VISIT)):
        if given := records.scope.plan.file.values.get(column, {}).get(name):
            return VisitStyle(label=given.label, order=given.order)
    return VisitStyle()


def visit_kind(records: Slice, name: str) -> str:
    return visit_style(records, name).kind or parse_visit(name).kind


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
    lines = visit_lines(records, {name: {"order": order} for name, order in orders.items()})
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


def _firm_numbers(records: Slice, names: list[str], numbers: dict[str, float]) -> dict[str, float]:
    """A name with several numbers goes by what it says, where that tells.

    End of Treatment keeps each subject's own last VISITNUM, and parameters may count apart.
    """
    highest = numbers_of(records, visit_column(records), names, end="max")
    loose = {name for name in numbers if highest[name] != numbers[name] and order_key(name)}
    labels = {name for name in loose if visit_kind(records, name) == "label"}
    if loose - labels and all(map(order_key, names)):
        return {}
    return {name: number for name, number in numbers.items() if name not in labels}


def _chronological(records: Slice, names: list[str], numbers: dict[str, float]) -> list[str]:
    """By the visits' numbers. Those without one are fitted in by name, or by the study file."""
    given = {name: at for name in names if (at := visit_style(records, name).order) is not None}
    rest = [name for name in names if name not in given]
    cycles = {name: float(n) for name in rest if (n := parse_visit(name).cycle) is not None}
    scale = cycles or {name: numbers[name] for name in rest if name in numbers}
    rest.sort(key=lambda name: (not order_key(name), order_key(name) or (), natural_key(name)))
    order = sorted((name for name in rest if name in numbers), key=numbers.__getitem__)
    named = all(map(order_key, order))
    unknown = []
    for name in (name for name in rest if name not in numbers):
        key = order_key(name)
        if len(names) > 1 and not (key and (named or visit_kind(records, name) == "label")):
            unknown.append(name)
        later = (at for at, other in enumerate(order) if (order_key(other) or ()) > (key or ()))
        order.insert(next(later, len(order)), name)
    if unknown:
        start = int(max([*scale.values(), *given.values(), len(rest) - len(unknown)])) + 1
        orders = {name: float(at) for at, name in enumerate(unknown, start)}
        raise unknown_order(records, unknown, orders)
    return fit_in(order, given, scale) if scale else place_ordered(order, given)


def fit_in(order: list[str], given: Mapping[str, float], scale: Mapping[str, float]) -> list[str]:
    """Each given visit goes before the first that is later on the scale, or else last."""
    order = list(order)
    for name in sorted(given, key=given.__getitem__):
        later = (at for at, other in enumerate(order) if scale.get(other, -np.inf) > given[name])
        order.insert(next(later, len(order)), name)
    return order
