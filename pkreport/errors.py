"""The few things that can go wrong, and how each is told to the user."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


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


def near_matches(word: str, choices: Iterable[str], most: int = 3) -> list[str]:
    """The choices that `word` may be a slip for, closest first, whatever their case."""
    folded = {choice.casefold(): choice for choice in choices}
    return [folded[hit] for hit in difflib.get_close_matches(word.casefold(), folded, most, 0.6)]


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: its nearest match, else the choices."""
    names = list(choices)
    if close := near_matches(word, names, 1):
        return f"; did you mean {close[0]}?"
    if not names:
        return "."
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"; choose from {', '.join(names[:12])}{more}."
