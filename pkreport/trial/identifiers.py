"""Subject identifiers, and their removal from text."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

from pkreport.errors import InputError, LeftOut
from pkreport.trial.dataset import StudyData
from pkreport.trial.standard import is_identifier

WITHHELD = "[withheld]"
_MOST_WORDS = 8
_WORD = re.compile(r"[^\W_]+")
_QUOTED = re.compile(r"""(["'])(.+?)\1""")
_AFTER_NOUN = re.compile(
    r"\b(subj(ect)?|pat(ient)?|participant|pt)s?([\W_]|\d|nos?\b|and\b|or\b)*$", re.IGNORECASE
)


def study_identifiers(data: StudyData, datasets: Iterable[str]) -> set[str]:
    """Every spelling of a subject in those of these datasets that can be read."""
    names: set[str] = set()
    for name in set(datasets):
        with suppress(InputError, LeftOut):
            dataset = StudyData(data.store).dataset(name)
            columns = [*dataset.source.columns, *data.plan.file.columns.get(name, {})]
            named = [figure.subject for figure in data.plan.figures if figure.data == name]
            wanted = [*filter(is_identifier, columns), *filter(None, named)]
            for column in filter(dataset.holds, wanted):
                names.update(dataset.categories(column).categories)
    return names - {""}


def strike(identifiers: Collection[str], text: str) -> str:
    """Text that a user wrote, such as a `where` or a footnote, without these identifiers.

    A number of up to three digits could as well be a count or a dose. It is struck only from
    text that speaks of a subject or of an identifier's column.
    """
    words = list(_WORD.finditer(text))
    named = any(is_identifier(word[0].upper()) and word[0].upper() != "SUBJECT" for word in words)
    pieces, done = [], 0
    for at, first in enumerate(words):
        start = first.start()
        ends = (last.end() for last in reversed(words[at : at + _MOST_WORDS]))
        end = next((end for end in ends if text[start:end] in identifiers), None)
        if end is None or start < done:
            continue
        if text[start:end].isdecimal() and _in_decimal(text, start, end):
            continue
        short = text[start:end].isdecimal() and end - start <= 3
        if not short or named or _AFTER_NOUN.search(text, max(start - 200, 0), start):
            pieces += [text[done:start], WITHHELD]
            done = end
    struck = "".join([*pieces, text[done:]])
    return _QUOTED.sub(lambda found: WITHHELD if found[2] in identifiers else found[0], struck)


def _in_decimal(text: str, start: int, end: int) -> bool:
    return bool(re.fullmatch(r"\d\.", text[:start][-2:]) or re.match(r"\.\d", text[end:]))
