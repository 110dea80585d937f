"""How a document words the generated footnotes: for review, in final form, or not at all."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pkreport.config.document import DocumentSettings
from pkreport.model.note import Note
from pkreport.model.output import Output

_EXPRESSION = re.compile(
    r'^(Records|Derived):|\bcase when\b|\bmissing\(|\btrial\.[a-z]| (=|=:|ne|in) \(?"|`'
)
_NAME = re.compile(r"\b[A-Z][A-Z0-9_]+\b")
_BRACKET = re.compile(r" \([^()]*\)")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_BLOCK = re.compile(r"^Block \S+: ")
_CLINICAL = frozenset({"BLQ", "LLOQ", "ULOQ", "CTCAE", "CDISC", "SDTM", "REML"})
_ASIDE = re.compile(r", [A-Z][A-Z0-9_]+(?=\.$)|^By (?:[A-Z][A-Z0-9_]+(?:, | and ))+")
_CODE = re.compile(r"`([^`]+)`")
_SPELLED_OUT = re.compile(r"(?:^|; )(\w+) = [a-z]+[ -][a-z]")


@dataclass(frozen=True)
class Wording:
    """The footnotes of one output. Those that its study file adds are never changed."""

    settings: DocumentSettings
    id: str
    own: frozenset[str]
    names: frozenset[str]
    """The columns that its footnotes name."""

    @classmethod
    def of(cls, output: Output, settings: DocumentSettings) -> Wording:
        # A column such as LLOQ is also a clinical word, where a footnote spells it out.
        plain = {
            short
            for panel in output.panels
            for note in panel.footnotes
            for short in _SPELLED_OUT.findall(note)
        }
        names = set(output.footnoted_columns) - plain
        own = frozenset(output.settings.get("footnotes", ()))
        return cls(settings, output.id, own, frozenset(names))

    def __call__(self, notes: Iterable[str]) -> tuple[str, ...]:
        """The notes as they are printed."""
        printed = (note if note in self.own else self._printed(note) for note in notes)
        return tuple(dict.fromkeys(filter(None, printed)))

    def moved(self, notes: Iterable[str]) -> list[str]:
        """The notes that the appendix gives in their wording for review."""
        generated = (note for note in notes if note not in self.own)
        return [str(note) for note in generated if self._generated(note) != note]

    def holds_code(self, text: str) -> bool:
        return bool(_EXPRESSION.search(text) or self.names.intersection(_NAME.findall(text)))

    def _printed(self, note: str) -> str:
        text = self._generated(note)
        for change in self.settings.footnotes:
            if change.applies(self.id, note) or change.applies(self.id, text):
                return "" if change.drop else change.text
        return text

    def _generated(self, note: str) -> str:
        if self.settings.notes == "review":
            return str(note)
        if self.settings.notes == "none":
            return ""
        note = note.final if isinstance(note, Note) else note
        bare = _BRACKET.sub(lambda found: "" if self.holds_code(found[0]) else found[0], note)
        return "" if self.holds_code(bare) else bare


def with_quotes(text: str) -> str:
    """A message for print, where the backticks of a terminal have no place.

    >>> with_quotes("Keep or change `blq`.")
    'Keep or change “blq”.'
    """
    return _CODE.sub(r"“\1”", text)


def without_remedies(text: str) -> str:
    """A warning for a reader who has no study file to change.

    >>> without_remedies("Block days: 7 subjects have no time. Give them one in `columns`.")
    '7 subjects have no time.'
    """
    first, *others = _SENTENCE_END.split(_BLOCK.sub("", text))
    return " ".join([first, *(one for one in others if "`" not in one)])


def without_columns(text: str, columns: Collection[str]) -> str:
    """The sentences that can do without a column's name, which any long word in capitals may be.

    >>> without_columns("By AESDTH and AEOUT, 3 events were grave. AGE is blank.", {"AGE"})
    '3 events were grave.'
    """

    def holds_code(text: str) -> bool:
        names = set(_NAME.findall(text)) - _CLINICAL
        return bool(_EXPRESSION.search(text)) or any(len(n) > 3 or n in columns for n in names)

    def drop_code(found: re.Match[str]) -> str:
        return "" if holds_code(found[0]) else found[0]

    bare = (_ASIDE.sub(drop_code, _BRACKET.sub(drop_code, s)) for s in _SENTENCE_END.split(text))
    return " ".join(one[:1].upper() + one[1:] for one in bare if not holds_code(one))


def unmatched_changes(outputs: Iterable[Output], settings: DocumentSettings) -> list[str]:
    """A warning for each entry of `document.footnotes` that finds no footnote to change."""
    notes: set[tuple[str, str]] = set()
    for output in outputs if settings.footnotes else ():
        wording = Wording.of(output, settings)
        generated = {note for panel in output.panels for note in panel.footnotes} - wording.own
        notes |= {(output.id, text) for n in generated for text in (n, wording._generated(n))}
    return [
        f'document.footnotes: no generated footnote starts with "{change.starts}". '
        "Copy its first words from the document."
        for change in settings.footnotes
        if not any(change.applies(id, text) for id, text in notes)
    ]
