"""Evaluates a tree over all the rows of a frame at once."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from pkreport.expr import compare
from pkreport.expr.constants import literal, read_date
from pkreport.expr.formats import BEST
from pkreport.expr.functions import FUNCTIONS
from pkreport.expr.tree import MistakeAt, Node, shorten
from pkreport.expr.values import Numbers, Text, Truths, Value, choose, finite, is_missing, map_rows
from pkreport.parse.categories import (
    is_grade,
    is_ungraded,
    is_ungraded_code,
    ranks_by_meaning,
    signed_grade,
)

_ARITHMETIC: dict[str, Callable[[Numbers, Numbers], Numbers]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    # IEEE arithmetic alone would make 1 of NaN ** 0 and of 1 ** NaN.
    "**": lambda base, power: np.where(np.isnan(base + power), np.nan, base**power),
}
# SAS pads a column with blanks to its width, but not these results. `=:` can tell.
_UNPADDED = ("trim", "trimn", "strip", "compress", "scan", "cats", "catx")


class Evaluator:
    """One expression over one frame. The method `_KIND` evaluates the nodes of that kind."""

    def __init__(self, text: str, frame: pd.DataFrame) -> None:
        self._source = text
        self._frame = frame
        self._columns: dict[str, Value] = {}

    def series(self, node: Node) -> pd.Series:
        """The node's value in each row, as a frame holds it: float64, or trimmed text."""
        value, index = self.value(node), self._frame.index
        if isinstance(value, Text):
            levels = pd.array([level.strip() for level in value.levels], dtype="str")
            return pd.Series(levels.take(np.broadcast_to(value.codes, len(index))), index=index)
        return pd.Series(np.broadcast_to(value, len(index)), index=index, dtype=float, copy=True)

    def selection(self, node: Node) -> Truths:
        return np.broadcast_to(self._truth(node), len(self._frame)).copy()

    def value(self, node: Node) -> Value:
        with np.errstate(all="ignore"):
            return getattr(self, f"_{node.kind}")(node)

    # Types

    def _truth(self, node: Node) -> Truths:
        if isinstance(node.value, str) and node.kind == "constant":
            message = f"{self._quote(node)} is text, not a test; compare a column with it."
            raise MistakeAt(node.start, message)
        value = self.value(node)
        if isinstance(value, Text):
            return ~is_missing(value)
        return value if value.dtype == bool else (value != 0) & ~np.isnan(value)

    def _numbers(self, node: Node, user: str) -> Numbers:
        value = self.value(node)
        if not isinstance(value, Text):
            return value.astype(np.float64, copy=False)
        if self._is_untyped(node):
            return np.array([np.nan])
        if self._holds_grades(node):
            return self._grades(node)
        text = self._quote(node)
        message = f"{user} needs a number, but {text} is text; convert it: {_as_number(text)}."
        raise MistakeAt(node.start, message)

    def _text(self, node: Node, user: str) -> Text:
        value = self.value(node)
        if isinstance(value, Text):
            return value
        if self._is_untyped(node):
            return Text.constant("")
        text = self._quote(node)
        remedy = literal(text) if node.kind == "constant" else f"put({text}, best.)"
        raise MistakeAt(node.start, f"{user} needs text, but {text} is a number; write {remedy}.")

    def _is_untyped(self, node: Node) -> bool:
        """Whether this is a column with no values, whose type a CSV file cannot tell."""
        return node.kind == "column" and bool(is_missing(self.value(node)).all())

    def _holds_grades(self, node: Node) -> bool:
        return node.kind == "column" and is_grade(node.value) and isinstance(self.value(node), Text)

    def _grades(self, node: Node) -> Numbers:
        """Mild is 1 and fatal is 5, however they are spelled."""

        def number(text: str) -> float:
            if not text.strip() or is_ungraded(text) or is_ungraded_code(text):
                return math.nan
            if math.isnan(grade := signed_grade(text)):
                what = f"{node.value} holds {literal(shorten(text))}, which is no grade from 0 to 5"
                raise MistakeAt(node.start, f"{what}; reword it, or list the values with `in`.")
            return grade

        return map_rows(number, [self.value(node)], float)

    def _alike(self, nodes: Sequence[Node]) -> list[Any]:
        """The nodes' values, all as text or all as numbers. Beside a number, grades are numbers."""
        values = [self.value(node) for node in nodes]
        pairs = list(zip(nodes, values, strict=True))
        numbers = (not isinstance(v, Text) and not self._is_untyped(n) for n, v in pairs)
        if any(map(self._holds_grades, nodes)) and any(numbers):
            values = [self._grades(n) if self._holds_grades(n) else v for n, v in pairs]
        if len({isinstance(value, Text) for value in values}) > 1:
            typed: dict[bool, Node] = {}
            for node, value in zip(nodes, values, strict=True):
                if not self._is_untyped(node):
                    typed.setdefault(isinstance(value, Text), node)
            if len(typed) > 1:
                raise self._mismatch(typed[True], typed[False])
            as_text = True in typed
            values = [v if isinstance(v, Text) == as_text else _blank(as_text) for v in values]
        return [v if isinstance(v, Text) else v.astype(np.float64, copy=False) for v in values]

    def _mismatch(self, text: Node, number: Node) -> MistakeAt:
        words, digits = self._quote(text), self._quote(number)
        if number.kind == "constant" and math.isnan(number.value):
            remedy = 'missing text is written ""'
        elif re.fullmatch(r"[\d.-]+", digits):
            remedy = f"put the number in quotes: {literal(digits)}"
            if self._is_worded(text):
                remedy = "list the values that you mean with `in`, each in quotes"
        elif text.kind != "constant":
            remedy = f"convert it: {_as_number(words)}"
        elif not text.value.strip():
            remedy = "a missing number is written as a dot"
        elif not math.isnan(read_date(text.value)):
            remedy = f"write the date as {words}d"
        elif not math.isnan(BEST.read(text.value)):
            remedy = f"leave out the quotes: {text.value.strip()}"
        else:
            remedy = "use a number, or the column that holds the text"
        message = f"{words} is text, but {digits} is a number; {remedy}."
        return MistakeAt(max(text.start, number.start), message)

    def _is_worded(self, node: Node) -> bool:
        """Whether a column holds grades in words, which a number in quotes would never match."""
        value = self.value(node)
        levels = [level for level in value.levels if level] if isinstance(value, Text) else []
        worded = any(not level.isdecimal() for level in levels)
        return node.kind == "column" and worded and bool(ranks_by_meaning(levels))

    def _quote(self, node: Node) -> str:
        return node.value if node.kind == "column" else shorten(self._source[node.start : node.end])

    # Values

    def _constant(self, node: Node) -> Value:
        return Text.constant(node.value) if isinstance(node.value, str) else np.array([node.value])

    def _omitted(self, node: Node) -> Value:
        return Text.constant("")

    def _span(self, node: Node) -> Value:
        return self._constant(node.args[0])

    def _column(self, node: Node) -> Value:
        if node.value not in self._columns:
            column = self._frame[node.value]
            if pd.api.types.is_numeric_dtype(column):
                self._columns[node.value] = column.to_numpy(dtype=np.float64)
            else:
                codes, levels = pd.factorize(column, use_na_sentinel=False)
                self._columns[node.value] = Text(levels.astype("str").fillna("").tolist(), codes)
        return self._columns[node.value]

    def _arithmetic(self, node: Node) -> Numbers:
        result = self._numbers(node.args[0], "arithmetic")
        for sign, arg in zip(node.value, node.args[1:], strict=True):
            right = self._numbers(arg, "arithmetic")
            result = finite(_ARITHMETIC[sign](result, right))
        return result

    def _join(self, node: Node) -> Text:
        parts = [self._text(arg, "||") for arg in node.args]
        return map_rows(lambda *texts: "".join(texts), parts, str)

    def _case(self, node: Node) -> Value:
        args = node.args[1:] if node.value else node.args
        tests, results = args[0:-1:2], (*args[1::2], *args[len(args) // 2 * 2 :])
        if node.value:
            sides = [node.args[0], *tests]
            subject, *options = self._alike(sides)
            conditions = [_compare("eq", subject, option) for option in options]
        else:
            conditions = [self._truth(test) for test in tests]
        choices = self._alike(results)
        if len(choices) == len(conditions):
            choices.append(_blank(isinstance(choices[0], Text)))
        return choose(conditions, choices)

    def _call(self, node: Node) -> Value:
        function = FUNCTIONS[node.value]
        values: list[Value] = []
        for arg, kind in zip(node.args, function.kinds(len(node.args)), strict=True):
            if kind == "text":
                values.append(self._text(arg, node.value))
            elif kind == "number":
                values.append(self._numbers(arg, node.value))
            else:
                values.append(self._truth(arg) if kind == "test" else self.value(arg))
        return function.apply(*values)

    def _input(self, node: Node) -> Numbers:
        value = self.value(node.args[0])
        # A CSV file's column of digits arrives as numbers already.
        if not isinstance(value, Text):
            return value.astype(np.float64, copy=False)
        return map_rows(node.value.read, [value], float)

    def _put(self, node: Node) -> Text:
        return map_rows(node.value.write, [self._numbers(node.args[0], "put")], str)

    # Tests

    def _or(self, node: Node) -> Truths:
        return reduce(np.logical_or, map(self._truth, _as_lists(node.args, "eq")))

    def _and(self, node: Node) -> Truths:
        return reduce(np.logical_and, map(self._truth, _as_lists(node.args, "ne")))

    def _not(self, node: Node) -> Truths:
        return ~self._truth(node.args[0])

    def _compare(self, node: Node) -> Truths:
        values = self._alike(node.args)
        result = np.array([True])
        for i, (name, as_prefix) in enumerate(node.value):
            sides = node.args[i : i + 2]
            cut = [side for side in (0, 1) if as_prefix and _has_own_length(sides[side])]
            result = result & _compare(name, values[i], values[i + 1], cut)
        return result

    def _in(self, node: Node) -> Truths:
        value, items = self._alike(node.args)[0], node.args[1:]
        constants = [item.value for item in items if item.kind == "constant"]
        if isinstance(value, Text):
            return compare.text_in(value, constants, node.value)
        spans = [[end.value for end in item.args] for item in items if item.kind == "span"]
        return compare.number_in(value, constants, spans)

    def _between(self, node: Node) -> Truths:
        value, low, high = self._alike(node.args)
        upwards = _compare("ge", value, low) & _compare("le", value, high)
        return upwards | (_compare("le", value, low) & _compare("ge", value, high))

    def _contains(self, node: Node) -> Truths:
        sides = [self._text(arg, "contains") for arg in node.args]
        return map_rows(lambda text, part: bool(part) and part in text, sides, bool)

    def _like(self, node: Node) -> Truths:
        sides = [self._text(arg, "like") for arg in node.args]
        return map_rows(partial(compare.is_like, escape=node.value), sides, bool)


def _as_lists(tests: Sequence[Node], name: str) -> Iterator[Node]:
    """Turns `x = 1 or x = 2` into `x in (1, 2)`, and `ne` likewise, for one pass over the rows."""
    lists: dict[str, list[Node]] = {}
    for test in tests:
        kinds = [test.kind, *(arg.kind for arg in test.args)]
        if kinds == ["compare", "column", "constant"] and test.value == ((name, False),):
            column, constant = test.args
            lists.setdefault(column.value, [column]).append(constant)
        else:
            yield test
    for args in lists.values():
        test = Node("in", False, tuple(args), args[0].start, args[-1].end)
        yield test if name == "eq" else replace(test, kind="not", args=(test,))


def _blank(as_text: bool) -> Value:
    return Text.constant("") if as_text else np.array([np.nan])


def _compare(name: str, left: Any, right: Any, cut: Sequence[int] = ()) -> Truths:
    if isinstance(left, Text):
        return compare.compare_text(name, left, right, cut)
    return compare.compare_numbers(name, left, right)


def _has_own_length(node: Node) -> bool:
    return node.kind == "constant" or (node.kind == "call" and node.value in _UNPADDED)


def _as_number(text: str) -> str:
    """SDTM's dates are text, and their names end in DTC."""
    return f"input({text}, {'yymmdd10.' if text.upper().endswith('DTC') else 'best.'})"
