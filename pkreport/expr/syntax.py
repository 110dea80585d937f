"""Turns an expression's text into a tree."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput

from pkreport import limits
from pkreport.expr import mistakes
from pkreport.expr.constants import read_date, read_datetime, read_time
from pkreport.expr.grammar import GRAMMAR
from pkreport.expr.tree import MistakeAt, Node, shorten

_SPELLINGS = {
    "eq": "= ==",
    "ne": "^= ~= ¬= != <> ≠",
    "lt": "<",
    "le": "<= =< ≤",
    "gt": ">",
    "ge": ">= => ≥",
}
_COMPARISONS = {sign: name for name, signs in _SPELLINGS.items() for sign in (name, *signs.split())}
_OPPOSITES = {"eq": "ne", "ne": "eq", "lt": "ge", "ge": "lt", "gt": "le", "le": "gt"}
_MOMENTS = {
    "d": (read_date, "date", '"01JAN2021"d'),
    "t": (read_time, "time", '"14:30"t'),
    "dt": (read_datetime, "date and time", '"01JAN2021:14:30:00"dt'),
}

_STACK_PER_LEVEL = 10

Parts = list[Any]


def read_tree(text: str) -> Node:
    """The tree of `text`. Raises MistakeAt."""
    if broken := re.search(r"[\ud800-\udfff]", text):
        raise MistakeAt(broken.start(), "this character is damaged; type it again.")
    parser = _parser().parse_interactive(text)
    try:
        for token in parser.iter_parse():
            # Nesting shows on the parser's stack long before the first node is complete.
            _check_depth(len(parser.parser_state.state_stack) // _STACK_PER_LEVEL, token.start_pos)
        tree: Any = parser.feed_eof()
    except UnexpectedInput as error:
        mistake = mistakes.explain_syntax(text, error)
    else:
        mistakes.refuse_traps(text, tree)
        return tree
    raise mistake  # Without Lark's error as its context, which cannot cross processes.


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", transformer=_Builder(), keep_all_tokens=True)


def _node(kind: str, parts: Parts, value: Any = None) -> Node:
    """A node that spans `parts`, and whose arguments are the nodes among them."""
    args = tuple(part for part in parts if isinstance(part, Node))
    first, last = parts[0], parts[-1]
    start = first.start if isinstance(first, Node) else first.start_pos
    end = last.end if isinstance(last, Node) else last.end_pos
    depth = 1 + max((arg.depth for arg in args), default=0)
    _check_depth(depth, start)
    return Node(kind, value, args, start, end, depth)


def _check_depth(depth: int, position: int | None) -> None:
    if depth > limits.EXPRESSION_DEPTH:
        raise MistakeAt(
            position or 0,
            f"the expression is nested more than {limits.EXPRESSION_DEPTH} deep; "
            "define its parts under columns.",
        )


def _tokens(parts: Parts, *types: str) -> list[Token]:
    return [part for part in parts if isinstance(part, Token) and part.type in types]


def _test(kind: str, parts: Parts, value: Any = None) -> Node:
    """A test whose operator may have NOT before it."""
    node = _node(kind, parts, value)
    return _node("not", [node]) if _tokens(parts, "NOT") else node


def _unquote(token: Token) -> tuple[str, str]:
    """The text between the quotes, and the letters after them that make it a date or a name."""
    quoted = token.rstrip("dtnDTN")
    return quoted[1:-1].replace(quoted[0] * 2, quoted[0]), token[len(quoted) :].lower()


class _Builder(Transformer):
    """One method for each rule of the grammar, called as the rule is reduced."""

    def start(self, parts: Parts) -> Node:
        return next(part for part in parts if isinstance(part, Node))

    def either(self, parts: Parts) -> Node:
        return _node("or", parts)

    def both(self, parts: Parts) -> Node:
        return _node("and", parts)

    def negate(self, parts: Parts) -> Node:
        """`value` tells `not x in (1)` from `x not in (1)`."""
        return _node("not", parts, True)

    def comparison(self, parts: Parts) -> tuple[str, bool]:
        """The comparison's name, and whether a colon makes it one of prefixes."""
        name = _COMPARISONS[parts[-1].lower().removesuffix(":")]
        return _OPPOSITES[name] if len(parts) > 1 else name, parts[-1].endswith(":")

    def compare(self, parts: Parts) -> Node:
        return _node("compare", parts, tuple(parts[1::2]))

    def members(self, parts: Parts) -> Parts:
        for part in parts:
            if isinstance(part, Node) and part.kind == "column":
                raise MistakeAt(part.start, "a list holds constants; compare columns with =.")
        return parts

    def member(self, parts: Parts) -> Node:
        return _test("in", [*parts[:-1], *parts[-1]], parts[-2].endswith(":"))

    def span(self, parts: Parts) -> Node:
        low, high = parts[0], parts[2]
        if not (low.value.is_integer() and high.value.is_integer() and low.value <= high.value):
            raise MistakeAt(
                low.start,
                "a range in a list runs upwards over whole numbers, as in (1:5); "
                "for others use between.",
            )
        return _node("span", parts)

    def between(self, parts: Parts) -> Node:
        return _test("between", parts)

    def contains(self, parts: Parts) -> Node:
        return _test("contains", parts)

    def like(self, parts: Parts) -> Node:
        escapes = [_unquote(token)[0] for token in _tokens(parts, "TEXT")]
        if escapes and len(escapes[0]) != 1:
            raise MistakeAt(parts[-1].start_pos, 'escape takes one character, as in escape "^".')
        return _test("like", parts, "".join(escapes))

    def is_missing(self, parts: Parts) -> Node:
        return _test("call", parts, "missing")

    def joined(self, parts: Parts) -> Node:
        return _node("join", parts)

    def sum(self, parts: Parts) -> Node:
        return _node("arithmetic", parts, tuple(sign.replace("−", "-") for sign in parts[1::2]))

    product = power = sum

    def sign(self, parts: Parts) -> Node:
        sign, operand = parts
        factor = -1.0 if sign != "+" else 1.0
        if operand.kind == "constant" and isinstance(operand.value, float):
            value = math.nan if math.isnan(operand.value) else factor * operand.value
            return replace(_node("constant", parts, value), args=())
        return _node("arithmetic", [_node("constant", [sign], factor), operand], ("*",))

    def signed(self, parts: Parts) -> Node:
        value = float("".join(parts).replace("−", "-"))
        if math.isinf(value):
            raise MistakeAt(parts[0].start_pos, "this number is too large; the limit is 1.7e308.")
        return _node("constant", parts, value)

    def missing(self, parts: Parts) -> Node:
        if parts[0] == ".":
            return _node("constant", parts, math.nan)
        from pkreport.missing import special_missing

        return _node("constant", parts, special_missing(parts[0][1]))

    def text(self, parts: Parts) -> Node:
        text, suffix = _unquote(parts[0])
        if not suffix:
            return _node("constant", parts, text)
        if suffix == "n":
            return _node("column", parts, text.strip().upper())
        read, what, example = _MOMENTS[suffix]
        if math.isnan(value := read(text)):
            message = f"{shorten(parts[0])} is not a {what}; write it like {example}."
            raise MistakeAt(parts[0].start_pos, message)
        return _node("constant", parts, value)

    def column(self, parts: Parts) -> Node:
        return _node("column", parts, parts[0].upper())

    def omitted(self, parts: Parts) -> Node:
        return Node("omitted", None, (), 0, 0)

    def call(self, parts: Parts) -> Node:
        # Imported here because numpy is slow to load, and most expressions call no function.
        from pkreport.expr.functions import check_call

        node = _node("call", parts, parts[0].lower())
        check_call(node)
        return node

    def convert(self, parts: Parts) -> Node:
        from pkreport.expr.formats import read_format

        kind = "put" if parts[0].lower() == "put" else "input"
        quiet = bool(_tokens(parts, "QUIET"))
        return _node(kind, parts, read_format(kind, parts[-2], parts[-2].start_pos, quiet))

    def case(self, parts: Parts) -> Node:
        """`value` says whether an operand follows CASE, to be compared with each WHEN."""
        return _node("case", parts, isinstance(parts[1], Node))

    def group(self, parts: Parts) -> Node:
        opening, inner, closing = parts
        depth = inner.depth + inner.parenthesized
        _check_depth(depth, opening.start_pos)
        return replace(
            inner, start=opening.start_pos, end=closing.end_pos, depth=depth, parenthesized=True
        )
