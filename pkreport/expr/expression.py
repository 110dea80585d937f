"""A parsed expression. Parsing needs no pandas, which loads only when a frame is evaluated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

from pkreport import limits
from pkreport.errors import near_matches, suggest
from pkreport.expr.constants import literal
from pkreport.expr.tree import ExpressionError, MistakeAt, Node, shorten

if TYPE_CHECKING:
    import pandas as pd

    from pkreport.expr.evaluate import Evaluator
    from pkreport.expr.values import Truths


@dataclass(frozen=True)
class Expression:
    """`columns` holds the names that `text` uses, in upper case and in order of appearance."""

    text: str
    columns: tuple[str, ...]
    _tree: Node = field(repr=False, compare=False)

    def evaluate(self, frame: pd.DataFrame) -> pd.Series:
        """The value in each row, as float64 or trimmed text. A test gives 1 or 0."""
        with self._evaluator(frame) as evaluator:
            return evaluator.series(self._tree)

    def select(self, frame: pd.DataFrame) -> Truths:
        """Whether each row passes. Zero and missing values do not."""
        with self._evaluator(frame) as evaluator:
            return evaluator.selection(self._tree)

    def conditions(self) -> Iterator[Expression]:
        """The tests that `and` joins, each of which a selected row must pass.

        >>> [one.columns for one in parse("A = 1 and (B = 2 or C = 3)").conditions()]
        [('A',), ('B', 'C')]
        """
        if self._tree.kind != "and":
            yield self
            return
        for test in self._tree.args:
            yield from Expression(self.text, _columns(test), test).conditions()

    @property
    def written(self) -> str:
        """The part of `text` that one of `conditions` stands for, as it can be joined by `and`.

        >>> [one.written for one in parse("(A + 1) > 2 and (B or not C)").conditions()]
        ['(A + 1) > 2', '(B or not C)']
        """
        own = self.text[self._tree.start : self._tree.end]
        return f"({own})" if self._tree.kind == "or" and not self._tree.parenthesized else own

    def unmatched(self, frame: pd.DataFrame) -> list[str]:
        """A warning for each value that a column is compared with and never holds.

        Also one for each `input` that turns text into a missing value.
        """
        from pkreport.expr.unmatched import find_unmatched

        with self._evaluator(frame) as evaluator:
            return find_unmatched(self._tree, evaluator) if len(frame) else []

    def suggest(self, name: str, choices: Iterable[str]) -> str:
        """The end of a message about the unknown column `name`, which may be an unquoted value."""
        choices = list(choices)
        for node in self._tree.walk():
            if node.kind not in ("compare", "contains", "like", "case"):
                continue
            for value in node.args[1:]:
                if value.kind == "column" and value.value == name:
                    if name in ("NULL", "MISSING"):
                        return '; a missing value is written . or "", and tested with missing().'
                    word = literal(shorten(self.text[value.start : value.end]))
                    close = near_matches(name, choices, 1)
                    other = f" Or did you mean the column {close[0]}?" if close else ""
                    return f"; if it is a value, put it in quotes: {word}.{other}"
        return suggest(name, choices)

    @contextmanager
    def _evaluator(self, frame: pd.DataFrame) -> Iterator[Evaluator]:
        from pkreport.expr.evaluate import Evaluator

        try:
            for node in self._tree.walk():
                if node.kind == "column" and node.value not in frame.columns:
                    remedy = self.suggest(node.value, frame.columns)
                    raise MistakeAt(node.start, f"there is no column {shorten(node.value)}{remedy}")
            yield Evaluator(self.text, frame)
        except MistakeAt as mistake:
            raise mistake.located(self.text) from None


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """Reads a WHERE expression. Raises ExpressionError, with the place and the remedy."""
    from pkreport.expr.syntax import read_tree

    if not text.strip():
        raise ExpressionError('the expression is empty; write a test such as SAFFL = "Y".')
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ExpressionError(
            f"the expression has {len(text):,} characters, and the limit is "
            f"{limits.EXPRESSION_LENGTH:,}; flag the records in a dataset instead."
        )
    try:
        tree = read_tree(text)
    except MistakeAt as mistake:
        raise mistake.located(text) from None
    return Expression(text, _columns(tree), tree)


def _columns(tree: Node) -> tuple[str, ...]:
    return tuple(dict.fromkeys(node.value for node in tree.walk() if node.kind == "column"))
