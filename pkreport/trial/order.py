"""The one order of visits and of timepoints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from pkreport.columns import is_number
from pkreport.config.study_file import StudyFile, VisitStyle
from pkreport.parse.doses import natural_key
from pkreport.parse.visits import order_key, parse_visit, states_order
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

Rows: TypeAlias = np.ndarray | pd.Index | None
"""The places of the rows in play, or None for all."""


@dataclass(frozen=True)
class VisitOrder:
    names: tuple[str, ...]
    """All the visits, in order. Those that nothing places stand where their names would sort."""
    numbers: Mapping[str, float]
    """The number that the data give a visit."""
    unknown: tuple[str, ...]
    """The visits that nothing places."""
    by_convention: tuple[str, ...]
    """The visits without a number whose names state no time, as Follow-up does not."""
    free: int
    """The first `order` that lies after every visit, for a study file's `visits`."""

    def suggest(self, names: Iterable[str]) -> dict[str, float]:
        return {name: float(at) for at, name in enumerate(names, self.free)}


def visit_style(file: StudyFile, name: str, column: str | None = None) -> VisitStyle:
    """What the study file says of a visit."""
    alike = (style for key, style in file.visits.items() if key.casefold() == name.casefold())
    if style := file.visits.get(name) or next(alike, None):
        return style
    for holder in filter(None, (column, *standard.VISIT)):
        if given := file.values.get(holder, {}).get(name):
            return VisitStyle(label=given.label, order=given.order)
    return VisitStyle()


def visit_kind(file: StudyFile, name: str) -> str:
    """`scheduled`, `unscheduled` (as a retest is) or `label`."""
    return visit_style(file, name).kind or parse_visit(name).kind


def order_visits(
    dataset: Dataset, column: str, names: Sequence[str], rows: Rows = None
) -> VisitOrder:
    """By the study file, else by the visits' numbers. Those with neither are fitted in by name."""
    file = dataset.study.plan.file
    numbers = numbers_of(dataset, column, names, rows)
    labels = {name for name in names if visit_kind(file, name) == "label"}
    firm = _firm_numbers(names, numbers, numbers_of(dataset, column, names, rows, "max"), labels)
    styles = {name: visit_style(file, name, column) for name in names}
    given = {name: style.order for name, style in styles.items() if style.order is not None}
    rest = sorted((name for name in names if name not in given), key=_by_name)
    cycles = {name: float(n) for name in rest if (n := parse_visit(name).cycle) is not None}
    order = sorted((name for name in rest if name in firm), key=firm.__getitem__)
    comparable = all(map(order_key, order))
    loose = [name for name in rest if name not in firm]
    for name in loose:
        key = order_key(name)
        later = (at for at, other in enumerate(order) if key and (order_key(other) or ()) > key)
        order.insert(next(later, len(order)), name)
    order = _sort_cycles(order)
    loose = loose if len(names) > 1 else []
    unknown = [name for name in loose if not (order_key(name) and (comparable or name in labels))]
    # Nothing says how long a cycle is, so Week 6 has no sure place among cycles.
    unstated = [
        name
        for name in loose
        if name not in numbers
        and (not states_order(name) or (cycles and (parse_visit(name).days or 0) > 1))
    ]
    scale = cycles or {name: firm[name] for name in rest if name in firm}
    return VisitOrder(
        tuple(_fit_in(order, given, scale) if scale else place_ordered(order, given)),
        numbers,
        tuple(unknown),
        tuple(unstated),
        free=int(max([*scale.values(), *given.values(), len(rest) - len(unknown)])) + 1,
    )


def _by_name(name: str) -> tuple[object, ...]:
    return (order_key(name) is None, order_key(name) or (), natural_key(name))


def _firm_numbers(
    names: Sequence[str], lowest: dict[str, float], highest: dict[str, float], labels: set[str]
) -> dict[str, float]:
    """A name with several numbers goes by what it says, where that tells.

    End of Treatment keeps each subject's own last VISITNUM, and parameters may count apart.
    """
    loose = {name for name in lowest if highest[name] != lowest[name] and order_key(name)}
    if loose - labels and all(map(order_key, names)):
        return {}
    return {name: number for name, number in lowest.items() if name not in loose & labels}


def _sort_cycles(order: list[str]) -> list[str]:
    """Within a prefix, cycle numbers outrank visit numbers that contradict them."""
    places: dict[str, list[int]] = {}
    for at, visit in enumerate(map(parse_visit, order)):
        if visit.cycle is not None:
            places.setdefault(visit.prefix, []).append(at)
    moved = list(order)
    for taken in places.values():
        visits = {order[at]: parse_visit(order[at]) for at in taken}
        dated = {visit.cycle for visit in visits.values()}
        dated -= {visit.cycle for visit in visits.values() if visit.day is None}
        keys = {name: (v.cycle, v.day if v.cycle in dated else 0) for name, v in visits.items()}
        for at, name in zip(taken, sorted(keys, key=keys.__getitem__), strict=True):
            moved[at] = name
    return moved


def _fit_in(order: list[str], given: Mapping[str, float], scale: Mapping[str, float]) -> list[str]:
    """Each given visit goes before the first that is later on the scale, or else last."""
    order = list(order)
    for name in sorted(given, key=given.__getitem__):
        later = (at for at, other in enumerate(order) if scale.get(other, -np.inf) > given[name])
        order.insert(next(later, len(order)), name)
    return order


def place_ordered(natural: Iterable[str], places: Mapping[str, float]) -> list[str]:
    """The values in their natural order, but for those with a place, counted from 1.

    >>> place_ordered("abc", {"c": 1})
    ['c', 'a', 'b']
    """
    order, last = [value for value in natural if value not in places], -1
    for value in sorted(places, key=places.__getitem__):
        last = min(max(int(places[value]) - 1, last + 1), len(order))
        order.insert(last, value)
    return order


def order_timepoints(
    dataset: Dataset, column: str, names: Sequence[str], rows: Rows = None
) -> list[str]:
    """By their numbers if all have one, else by the time in their text. A blank comes last."""
    stated = [name for name in names if name]
    numbers = numbers_of(dataset, column, stated, rows, further=standard.TIME_ORDER)
    numbers = numbers if len(numbers) == len(stated) else {}

    def key(name: str) -> tuple[object, ...]:
        when = parse_timepoint(name)
        hours = np.inf if when.low is None else when.low
        number = numbers.get(name, 0)
        return (not name, number, hours, not when.predose, when.high or 0, natural_key(name))

    styles = dataset.study.plan.file.values.get(column, {})
    places = {name: at for name in names if name in styles and (at := styles[name].order)}
    return place_ordered(sorted(names, key=key), places)


def numbers_of(
    dataset: Dataset,
    column: str,
    names: Sequence[str],
    rows: Rows = None,
    end: Literal["min", "max"] = "min",
    further: Sequence[str] = (),
) -> dict[str, float]:
    """The number of each name, from the first companion column that has them all, or the most."""
    best, texts = dict[str, float](), dataset.categories(column)
    chosen = slice(None) if rows is None else rows
    ranks = dict.fromkeys([column, *standard.companions(column), *further])
    for rank in filter(dataset.has, ranks):
        if not is_number(values := dataset.column(rank).stored):
            continue
        # The rows in play decide, since other parameters may number the same names otherwise.
        found = values.iloc[chosen].groupby(texts[chosen]).agg(end).dropna()
        if not set(names) <= set(found.index):
            found = found.combine_first(values.groupby(texts).agg(end).dropna())
        best = max(best, {name: found[name] for name in names if name in found}, key=len)
        if len(best) == len(names):
            break
    return best
