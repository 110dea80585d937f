"""The slots of the ADA figures: visits or whole cycles, in an order that is never guessed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from pkreport.analysis.schedule import (
    arrange_visits,
    visit_column,
    visit_kind,
    visit_lines,
    visit_style,
)
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Visit
from pkreport.columns import recode, reorder
from pkreport.parse.visits import parse_visit
from pkreport.wording import listed


def order_slots(records: Slice, names: Sequence[str], pool: bool = False) -> Slice:
    """Turns `visit` into ordered slots, and fills `visits`.

    A slot is spelled as its visit is in the data, or under `pool` as its cycle's label.
    """
    found = arrange_visits(records, visit_column(records), names)
    unknown = found.suggest(found.by_convention)
    cycles = _cycle_labels(names)
    slots = {name: cycles.get(name, name) if pool else name for name in found.names}
    labels = _labels(records, slots, cycles)
    _refuse(records, unknown, slots, labels)
    visits: dict[str, Visit] = {}
    for name, slot in slots.items():
        timed = visit_kind(records, name) != "label"
        visit = Visit(labels[slot], timed, found.numbers.get(name), parse_visit(name))
        visits.setdefault(slot, visit)
    pooled = recode(records.frame["visit"], lambda name: slots.get(name, name))
    return records.with_frame(records.frame.assign(visit=reorder(pooled, visits)), visits=visits)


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
