"""Warnings about values that an expression looks for and the data never hold."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

import numpy as np

from pkreport.errors import near_matches
from pkreport.expr.constants import literal
from pkreport.expr.evaluate import Evaluator
from pkreport.expr.tree import Node, shorten
from pkreport.expr.values import Text, Value
from pkreport.parse.categories import ranks_by_meaning

# Fuzzy matching is slow, so a column's absent values share this many candidates between them.
_CANDIDATES = 2_000
_SHOWN = 6


def find_unmatched(tree: Node, evaluator: Evaluator) -> list[str]:
    columns: dict[str, Node] = {}
    sought: dict[str, dict[Any, bool]] = {}
    for column, value, excluded in _equalities(tree, False):
        columns[column.value] = column
        values = sought.setdefault(column.value, {})
        values[value] = values.get(value, True) and excluded
    warnings = [
        warning
        for name, values in sought.items()
        for warning in _absent(name, evaluator.value(columns[name]), values)
    ]
    warnings += [*_contradictions(tree), *_alphabetical(tree, evaluator)]
    conversions = (node for node in tree.walk() if node.kind == "input" and not node.value.quiet)
    return warnings + [warning for node in conversions for warning in _unread(node, evaluator)]


def _equalities(node: Node, negated: bool) -> Iterator[tuple[Node, Any, bool]]:
    """Each column and constant that are tested for equality, and whether the test excludes."""
    pairs: list[tuple[Node, Node, bool]] = []
    if node.kind == "compare":
        for left, right, (name, as_prefix) in zip(
            node.args, node.args[1:], node.value, strict=False
        ):
            if name in ("eq", "ne") and not as_prefix:
                excluded = negated != (name == "ne")
                pairs += [(left, right, excluded), (right, left, excluded)]
    elif node.kind == "in" and not node.value:
        pairs = [(node.args[0], item, negated) for item in node.args[1:]]
    elif node.kind == "case" and node.value:
        pairs = [(node.args[0], item, False) for item in node.args[1:-1:2]]
    for column, constant, excluded in pairs:
        if column.kind == "column" and constant.kind == "constant":
            value = constant.value
            if value.strip(" ") if isinstance(value, str) else not math.isnan(value):
                yield column, value.rstrip(" ") if isinstance(value, str) else value, excluded
    for arg in node.args:
        yield from _equalities(arg, negated != (node.kind == "not"))


def _contradictions(tree: Node) -> Iterator[str]:
    """Tests that `and` joins, which ask one record for two values of a column."""
    for joined in (node for node in tree.walk() if node.kind == "and"):
        allowed: dict[str, set[Any]] = {}
        for test in _joined(joined):
            if not (test.kind == "in" or (test.kind == "compare" and len(test.args) == 2)):
                continue
            found = list(_equalities(test, False))
            if len(found) != len(test.args) - 1 or any(excluded for *_, excluded in found):
                continue
            name, values = found[0][0].value, {value for _, value, _ in found}
            if (before := allowed.get(name, values)) and before.isdisjoint(values):
                yield (
                    f"No record has both {_listed([min(before), min(values)])} in {name}, so tests "
                    "that `and` joins never hold. Use `or`, or bring the other record's value "
                    "with a look-up in `columns`."
                )
                return
            allowed[name] = before & values


def _alphabetical(tree: Node, evaluator: Evaluator) -> Iterator[str]:
    """By the alphabet, LIFE THREATENING is less than SEVERE."""
    for node in (node for node in tree.walk() if node.kind == "compare"):
        for *sides, (name, _) in zip(node.args, node.args[1:], node.value, strict=False):
            column, constant = sorted(sides, key=lambda side: side.kind)
            if name in ("eq", "ne") or (column.kind, constant.kind) != ("column", "constant"):
                continue
            cut, text = constant.value, evaluator.value(column)
            if not isinstance(cut, str) or not isinstance(text, Text):
                continue
            ranks = ranks_by_meaning({cut, *text.levels} - {""})
            if misplaced := sorted(
                level
                for level, rank in ranks.items()
                if cut in ranks and rank != ranks[cut] and (level > cut) != (rank > ranks[cut])
            ):
                yield (
                    f"{column.value} is compared by the alphabet, which puts {_listed(misplaced)} "
                    f"on the wrong side of {_listed([cut])}. List the values with `in`."
                )


def _joined(node: Node) -> Iterator[Node]:
    for test in node.args:
        yield from _joined(test) if test.kind == "and" else [test]


def _absent(name: str, column: Value, sought: dict[Any, bool]) -> Iterator[str]:
    is_text = isinstance(column, Text)
    if isinstance(column, Text):
        held: list[Any] = sorted({level.rstrip(" ") for level in column.levels} - {""}, key=_folded)
    else:
        held = np.unique(column[~np.isnan(column)]).tolist()
    present = set(held)
    # A value of the other type is an error, which evaluation reports.
    absent = [v for v in sought if v not in present and (isinstance(v, str) == is_text or not held)]
    for value in absent:
        near = _near(value, held, max(2, _CANDIDATES // len(absent))) if held else []
        start = f"{name} is never {_listed([value])}"
        if near:
            yield f"{start}; did you mean {' or '.join(_listed([match]) for match in near)}?"
        elif not sought[value]:
            yield f"{start}; it holds {_listed(held)}." if held else f"{start}; it has no values."


def _folded(text: str) -> tuple[str, str]:
    return text.strip().casefold(), text


def _near(value: Any, held: list[Any], reach: int) -> list[Any]:
    """The likely slips among the `reach` values on each side of where `value` would sort."""
    if not isinstance(value, str):
        at = bisect_left(held, value)
        # Such as 0.083 for five minutes in hours, or 4.2 for 4.199999999999999.
        close = (v for v in held[max(0, at - 1) : at + 1] if math.isclose(v, value, rel_tol=0.05))
        return [v for v in close if not v.is_integer()]
    at = bisect_left(held, _folded(value), key=_folded)
    around = held[max(0, at - reach) : at + reach]
    word = value.strip().casefold()
    return (
        [text for text in around if text.casefold() == word]
        or near_matches(value[:200], around)
        or [t for t in around if t.casefold().startswith(word) or word.startswith(t.casefold())]
    )[:3]


def _unread(call: Node, evaluator: Evaluator) -> Iterator[str]:
    """What SAS would note in its log: text that `input` turned into a missing value."""
    text = evaluator.value(call.args[0])
    if isinstance(text, Text):
        levels = {text.levels[code] for code in np.flatnonzero(np.bincount(text.codes)).tolist()}
        lost = sorted(t for t in levels if t.strip(" .") and math.isnan(call.value.read(t)))
        if lost:
            yield (
                f"input cannot read {_listed(lost)}, and gives a missing value; "
                "if that is meant, write ?? before the format."
            )


def _listed(values: list[Any]) -> str:
    shown = (literal(shorten(v) if isinstance(v, str) else v) for v in values[:_SHOWN])
    more = f" and {len(values) - _SHOWN:,} more" if len(values) > _SHOWN else ""
    return ", ".join(shown) + more
