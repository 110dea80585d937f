r"""Subscripts and superscripts in labels.

A study file writes `C_{max}` and `m^{2}`. `mark_up` turns those into runs between invisible
characters, and only they mean anything to a writer. Data never pass through `mark_up`, so a value
that holds `_{` stays as it is. Where the characters are not honoured, the label reads `Cmax`.
A line break is `\n` throughout.
"""

from __future__ import annotations

import re
from typing import Literal

Shift = Literal["", "sub", "super"]

SUB, SUPER, END = "\u2062", "\u2064", "\u2063"

_WRITTEN = re.compile(r"(\\?)([_^])\{([^{}\n]+)\}")
_MARKED = re.compile(f"([{SUB}{SUPER}])([^{SUB}{SUPER}{END}\n]*)")
_UNMARKED = dict.fromkeys(map(ord, (SUB, SUPER, END)))


def mark_up(text: str) -> str:
    r"""A label as a study file writes it, ready for the writers. `\_{x}` is no subscript.

    >>> runs(mark_up("C_{max} per m^{2}"))
    [('C', ''), ('max', 'sub'), (' per m', ''), ('2', 'super')]
    """

    def marked(found: re.Match[str]) -> str:
        if found[1]:
            return found[0][1:]
        # No line may break inside the run.
        return (SUB if found[2] == "_" else SUPER) + found[3].replace(" ", "\xa0") + END

    return _WRITTEN.sub(marked, text)


def as_written(text: str) -> str:
    """The reverse of `mark_up`."""
    signs = {"sub": "_", "super": "^"}
    return "".join(
        signs[shift] + "{" + run.replace("\xa0", " ") + "}"
        if shift
        else _WRITTEN.sub(lambda found: "\\" + found[0], run)
        for run, shift in runs(text)
    )


def runs(text: str) -> list[tuple[str, Shift]]:
    """The pieces of a label, each with its place against the baseline."""
    if text.isascii():
        return [(text, "")]
    found: list[tuple[str, Shift]] = []
    at = 0
    for run in _MARKED.finditer(text):
        found.append((plain(text[at : run.start()]), ""))
        found.append((run[2], "sub" if run[1] == SUB else "super"))
        at = run.end()
    return [pair for pair in (*found, (plain(text[at:]), "")) if pair[0]]


def plain(text: str) -> str:
    """For what has one baseline, such as a CSV file or a bookmark."""
    return text if text.isascii() else text.translate(_UNMARKED)
