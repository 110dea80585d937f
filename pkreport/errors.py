"""The few things that can go wrong, and how each is told to the user."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_FEW_CHOICES, _LIKELIEST = 12, 8


@dataclass(frozen=True)
class Problem:
    """One mistake in a study file, a dataset or a call.

    `message` says what is wrong and how to mend it. `detail` holds lines to show as they are,
    such as sample rows or YAML to paste. `file` is a name or a relative path.
    """

    message: str
    file: str = ""
    line: int | None = None
    key: str = ""
    detail: str = ""
    sample: str = ""
    """The text in a dataset that is at fault, which a blinded build does not show."""

    def __str__(self) -> str:
        file = f"{self.file}:{self.line}" if self.file and self.line else self.file
        place = ", ".join(part for part in (file, self.key) if part)
        text = f"{place}: {self.message}" if place else self.message
        found = f"  Found: {self.sample}" if self.sample else ""
        return "\n".join(filter(None, (text, self.detail, found)))


class InputError(Exception):
    """The study file, the data or the call is wrong. Exit status 2, never a traceback."""

    def __init__(self, *problems: Problem | str) -> None:
        found = (Problem(item) if isinstance(item, str) else item for item in problems)
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class ToolError(Exception):
    """Something that pkreport relies on is missing or failed. Exit status 3."""


class LeftOut(Exception):
    """A figure cannot be in a blinded build, or one without subjects. The text says why."""


NO_RECORDS, NONE_SERIOUS = "It has no records to show.", "No event is marked as serious."
"""Reasons for leaving an output out that are no fault: there was nothing to list."""


def near_matches(word: str, choices: Iterable[str], most: int = 3) -> list[str]:
    """The choices that `word` may be a slip for, closest first, whatever their case."""
    folded = {choice.casefold(): choice for choice in choices}
    return [folded[hit] for hit in difflib.get_close_matches(word.casefold(), folded, most, 0.6)]


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: its nearest match, else the choices.

    Of many choices, those that are most like the name are given.

    >>> suggest("liver", [*"abcdefghijkl", "liver_function_tests"])[:53]
    '; of the 13 choices, the likeliest are liver_function'
    """
    names = list(choices)
    if close := near_matches(word, names, 1):
        return f"; did you mean {close[0]}?"
    if len(names) <= _FEW_CHOICES:
        return f"; choose from {', '.join(names)}." if names else "."
    likeliest = sorted(names, key=lambda name: _likeness(word, name), reverse=True)[:_LIKELIEST]
    return f"; of the {len(names):,} choices, the likeliest are {', '.join(likeliest)}."


def _likeness(word: str, name: str) -> tuple[int, float]:
    """The longest run of letters that they share counts first."""
    matcher = difflib.SequenceMatcher(None, word.casefold(), name.casefold())
    return matcher.find_longest_match().size, matcher.ratio()
