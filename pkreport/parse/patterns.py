"""What a cell prints: text with the names of statistics in braces, as in `{mean} ({sd})`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

_LONGEST = 200
_PIECE = re.compile(r"\{\{|\}\}|\{ *([A-Za-z][\w.]*) *\}|[{}]|[^{}]+", re.ASCII)
_CLOSING = {"(": ")", "[": "]"}


@dataclass(frozen=True)
class Pattern:
    names: tuple[str, ...]
    between: tuple[str, ...]
    """The text before each name, and after the last."""

    def fill(self, texts: Mapping[str, str]) -> str:
        """Neither the pattern's text nor what is filled in is ever read as a pattern."""
        filled = (
            texts[name] + after for name, after in zip(self.names, self.between[1:], strict=True)
        )
        return self.between[0] + "".join(filled)

    def without(self, name: str) -> Pattern:
        """Without the brackets that hold that name alone, if there are any.

        >>> parse_pattern("{n}/{denominator} ({percent}%)").without("percent").names
        ('n', 'denominator')
        """
        if name not in self.names or len(self.names) == 1:
            return self
        at = self.names.index(name)
        before, after = self.between[at].rstrip(), self.between[at + 1]
        closing = _CLOSING.get(before[-1:])
        if closing is None or closing not in after:
            return self
        joined = before[:-1].rstrip() + after.partition(closing)[2]
        return Pattern(
            self.names[:at] + self.names[at + 1 :],
            (*self.between[:at], joined, *self.between[at + 2 :]),
        )


def parse_pattern(text: str) -> Pattern:
    """`{{` and `}}` print a brace. Raises ValueError, with a remedy, for a stray one.

    >>> parse_pattern("{Mean} ({sd})").fill({"mean": "1.5", "sd": "{0}"})
    '1.5 ({0})'
    """
    if len(text) > _LONGEST:
        raise ValueError(f"a pattern has at most {_LONGEST} characters. Shorten it.")
    names, between = [], [""]
    for piece in _PIECE.finditer(text):
        if piece[1]:
            names.append(piece[1].lower())
            between.append("")
        elif piece[0] in ("{", "}"):
            raise ValueError(
                f"{text!r} has a brace that holds no statistic. Write a name alone, as in "
                "{mean}, or double the brace to print it. Decimals go in `stat_formats`."
            )
        else:
            between[-1] += piece[0][0] if piece[0] in ("{{", "}}") else piece[0]
    if not names:
        raise ValueError(f'{text!r} names no statistic. Write one in braces, as in "{{n}}".')
    return Pattern(tuple(names), tuple(between))
