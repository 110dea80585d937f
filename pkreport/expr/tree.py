"""The tree that an expression is parsed into, and the error that points into its text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pkreport.errors import InputError, Problem

_CONTEXT = 36


@dataclass(frozen=True, eq=False)
class Node:
    """One step of an expression, which spans `start` to `end` of its text.

    `value` is a constant's value, a column's or function's name, or the operators between `args`.
    Chains such as `a or b or c` are one node, so that their length adds no depth.
    """

    kind: str
    value: Any
    args: tuple[Node, ...]
    start: int
    end: int
    depth: int = 1
    parenthesized: bool = False

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in the order of the text."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.args))


class ExpressionError(InputError):
    """An expression that cannot be read or evaluated.

    Its text is a whole message. `pointer` is an excerpt with a caret under the place, or "".
    """

    def __init__(self, message: str, pointer: str = "") -> None:
        super().__init__(Problem(message, detail=pointer))
        self.args = (message, pointer)
        self.pointer = pointer

    def __str__(self) -> str:
        return self.problems[0].message


class MistakeAt(Exception):
    """A mistake at a position in the text, raised by code that does not hold the text."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(position, message)

    def located(self, text: str) -> ExpressionError:
        position, message = self.args
        start, end = max(0, position - _CONTEXT), position + _CONTEXT
        before = ("..." if start else "") + text[start:position]
        line = before + text[position:end] + ("..." if end < len(text) else "")
        line = "".join(char if char.isprintable() else " " for char in line)
        return ExpressionError(message, f"{line}\n{' ' * len(before)}^")


def shorten(text: str) -> str:
    """Part of an expression, cut to fit in a message."""
    text = re.sub(r"\s+", " ", text)
    return text if len(text) <= 60 else f"{text[:57]}..."
