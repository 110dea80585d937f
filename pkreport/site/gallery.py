"""What stands for a table on the front page: a few rows of its most telling column."""

from __future__ import annotations

import re
from dataclasses import dataclass

from pkreport.model.output import Row, Table

_ROWS = 6
_NOTHING = re.compile(r"[\s0.%()/–—-]*|NC|NE|0 ?/ ?\d+.*")


@dataclass(frozen=True)
class Glimpse:
    names: str
    """The heading over the rows' names."""
    heading: str
    """That over their values."""
    rows: list[tuple[Row, str, str]]
    """Each with its name and its value."""


def glimpse(table: Table, listing: bool) -> Glimpse:
    """The column with the most to say, which is the later of equals, and the rows that say it."""
    named = 1 if listing else max(table.stub, 1)
    candidates = range(named, len(table.columns))
    if listing:
        # What was listed is in words, and varies more than the arm does.
        values = {at: {_value(row, at) for row in table.rows[:200]} for at in candidates}
        distinct = {
            at: sum(len(v) > 3 and v[0].isalpha() for v in own) for at, own in values.items()
        }
        column = max(distinct, key=distinct.__getitem__, default=None)
    else:
        column = _most_telling(table, candidates)
    rows = _telling_rows(table, column) if column is not None else list(table.rows[:_ROWS])
    chosen = table.columns[column] if column is not None else None
    return Glimpse(
        names=", ".join(filter(None, (own.label for own in table.columns[:named]))),
        heading=", ".join(filter(None, (chosen.span, chosen.label))) if chosen else "",
        rows=[
            (row, ", ".join(filter(None, row.values[:named])), _value(row, column)) for row in rows
        ],
    )


def _most_telling(table: Table, candidates: range) -> int | None:
    """Under an arm's span the first column wins a tie, and an arm wins over a comparison."""
    columns = table.columns
    of_arms = any(column.look for column in columns)

    def worth(at: int) -> tuple[bool, int, bool, int]:
        is_arm = columns[at].look is not None or not of_arms or "Total" in columns[at].label
        says = sum(_says(row, at) for row in table.rows[:200])
        return is_arm, says, not columns[at].span or columns[at].span != columns[at - 1].span, at

    return max(candidates, key=worth, default=None)


def _telling_rows(table: Table, column: int) -> list[Row]:
    """Those with more than a zero, each after its heading; or the first, if none has."""
    rows: list[Row] = []
    heading = None
    for row in table.rows:
        if _says(row, column):
            rows += [heading, row] if heading and row.indent else [row]
            heading = None
        elif row.heading:
            heading = row
        if len(rows) >= _ROWS:
            break
    return (rows or list(table.rows))[:_ROWS]


def _says(row: Row, column: int) -> bool:
    return not _NOTHING.fullmatch(_value(row, column))


def _value(row: Row, column: int | None) -> str:
    return row.values[column] if column is not None and column < len(row.values) else ""
