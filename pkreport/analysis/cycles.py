"""The slots of the ADA figures: visits or whole cycles, in an order that is never guessed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from pkreport.analysis.schedule import (
    fit_in,
    numbers_of,
    visit_column,
    visit_kind,
    visit_lines,
    visit_style,
)
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Visit
from pkreport.columns import recode, reorder
from pkreport.parse.doses import natural_key
from pkreport.parse.visits import order_key, parse_visit, states_order
from pkreport.trial.levels import place_ordered
from pkreport.wording import listed


def order_slots(records: Slice, names: Sequence[str], pool: bool = False) -> Slice:
    """Turns `visit` into ordered slots, and fills `visits`.

    A slot is spelled as its visit is in the data, or under `pool` as its cycle's label.
    """
    numbers = numbers_of(records, visit_column(records), names)
    order, unknown = _arrange(records, names, numbers)
    cycles = _cycle_labels(names)
    slots = {name: cycles.get(name, name) if pool else name for name in (*order, *unknown)}
    labels = _labels(records, slots, cycles)
    _refuse(records, unknown, slots, labels)
    visits: dict[str, Visit] = {}
    for name, slot in slots.items():
        timed = visit_kind(records, name) != "label"
        visit = Visit(labels[slot], timed, numbers.get(name), parse_visit(name))
        visits.setdefault(slot, visit)
    pooled = recode(records.frame["visit"], lambda name: slots.get(name, name))
    return records.with_frame(records.frame.assign(visit=reorder(pooled, visits)), visits=visits)


def _arrange(
    records: Slice, names: Sequence[str], numbers: Mapping[str, float]
) -> tuple[list[str], dict[str, float]]:
    """The visits whose order is known; and the others, each with an order to suggest."""
    given = {name: at for name in names if (at := visit_style(records, name).order) is not None}
    rest = sorted((name for name in names if name not in given), key=_by_name)
    cycles = {name: float(n) for name in rest if (n := parse_visit(name).cycle) is not None}
    order = sorted((name for name in rest if name in numbers), key=numbers.__getitem__)
    unknown = []
    for name in (name for name in rest if name not in numbers):
        # Nothing says how long a cycle is, so Week 6 has no place among cycles.
        adrift = bool(cycles) and (parse_visit(name).days or 0) > 1
        if (adrift or not states_order(name)) and len(names) > 1:
            unknown.append(name)
        else:
            before = (at + 1 for at, one in enumerate(order) if _by_name(one) < _by_name(name))
            order.insert(max(before, default=0), name)
    order = _sort_cycles(order)
    scale = cycles or {name: numbers[name] for name in order if name in numbers}
    start = int(max([*scale.values(), *given.values(), 0 if scale else len(order)])) + 1
    order = fit_in(order, given, scale) if scale else place_ordered(order, given)
    return order, {name: float(at) for at, name in enumerate(unknown, start)}


def _by_name(name: str) -> tuple[object, ...]:
    return (order_key(name) is None, order_key(name) or (), natural_key(name))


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


def _cycle_labels(names: Sequence[str]) -> dict[str, str]:
    """`C2`, or `Crossover C2` where cycles are counted more than once."""
    visits = {name: parse_visit(name) for name in names if parse_visit(name).cycle is not None}
    several = len({visit.prefix for visit in visits.values()}) > 1
    return {name: f"{v.prefix * several} C{v.cycle}".strip() for name, v in visits.items()}


def _labels(records: Slice, slots: Mapping[str, str], cycles: Mapping[str, str]) -> dict[str, str]:
    """By slot. The day is added where a cycle has two slots."""
    members, visits = Counter(slots.values()), Counter(cycles.values())
    labels = {}
    for name, slot in slots.items():
        label, day = cycles.get(name, name), parse_visit(name).day
        if members[slot] == 1 and visits[label] > 1 and day is not None:
            label = name if re.search(r"w(ee)?k", name, re.I) else f"{label}D{day:g}"
        labels[slot] = visit_style(records, name if members[slot] == 1 else slot).label or label
    return labels


def _refuse(
    records: Slice,
    unknown: Mapping[str, float],
    slots: Mapping[str, str],
    labels: Mapping[str, str],
) -> None:
    """Both faults in one message, since the study file takes only one `visits` key."""
    owners = Counter(labels.values())
    members = Counter(slots.values())
    shared = [name for name, slot in slots.items() if owners[labels[slot]] > 1]
    changes: dict[str, dict[str, object]] = {name: {"order": at} for name, at in unknown.items()}
    for name in shared:
        key = name if members[slots[name]] == 1 else slots[name]
        changes.setdefault(key, {})["label"] = key
    faults = []
    if unknown:
        faults.append(f"{records.dataset.name} does not tell the order of {listed(unknown)}.")
    if shared:
        faults.append(f"{listed(shared)} would share a label.")
    if faults:
        message = f"{' '.join(faults)} Put this in the study file, and mend it as needed:"
        raise records.scope.error(records.key("visit"), message, visit_lines(records, changes))
