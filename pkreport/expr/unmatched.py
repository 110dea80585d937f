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
