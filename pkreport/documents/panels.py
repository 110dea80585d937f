"""The pages of one panel: titles and footnotes take their room first, and blocks get the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from pkreport.documents.flow import Flow, height_of
from pkreport.documents.page import GAP, Gap, Page, Text
from pkreport.documents.tables import CONTINUED
from pkreport.documents.typeset import Typesetter
from pkreport.errors import InputError
from pkreport.model.output import Panel
from pkreport.model.plot import Chart

SLACK = 4.0
"""Points left empty on each page, for the rounding and the closing paragraph of word processors."""

_NOTES_SHARE = 0.36
"""Footnotes take at most this much of a page; the rest follow the panel's last page."""
_MORE_NOTES = "Further footnotes follow on a page of their own."
_LEAST_ROOM = 72.0
_FEW_LINES = 5
"""Under a figure, more lines of footnotes than this are run together to give it room."""
_SENTENCE = re.compile(r"[A-Z][A-Za-z]|\d+ [a-z]")


Reword = Callable[[Iterable[str]], Iterable[str]]
"""Gives footnotes as the document words them."""


def set_panel(
    panel: Panel, title: str, subtitle: str, setter: Typesetter, reword: Reword = tuple
) -> list[Page]:
    first, later = (set_titles(title + end, subtitle, setter) for end in ("", CONTINUED))
    room = setter.height - SLACK - height_of(later) - GAP
    if room < _LEAST_ROOM / (1 - _NOTES_SHARE):
        raise InputError(
            "The titles leave no room on the page. "
            "Shorten them, or set smaller font sizes or margins under `document`."
        )
    flow, notes = flow_above_notes(
        panel, setter, reword, lambda notes: room - height_of(_split_notes(notes, room, setter)[0])
    )
    kept, moved = _split_notes(notes, room, setter)
    if not panel.blocks:
        flow.add_message("No data to show.")
        flow.add(Gap(flow.room / 3))
    filled = [(body, kept) for body in flow.finish()]
    if moved:
        flow = Flow(setter, room)
        for note in moved:
            flow.add_text(note)
        filled += [(body, ()) for body in flow.finish()]
    return [
        Page(later if at else first, (Gap(), *body), notes, panel.key, panel.label, at > 0)
        for at, (body, notes) in enumerate(filled)
    ]


def flow_above_notes(
    panel: Panel,
    setter: Typesetter,
    reword: Reword,
    room_above: Callable[[tuple[Text, ...]], float],
) -> tuple[Flow, tuple[Text, ...]]:
    """The panel's blocks in the room that its footnotes leave, and those footnotes.

    A chart's own notes can depend on its size, so it is laid out again until they fit.
    """
    notes = set_footnotes(panel, (), setter, reword)
    while True:
        flow = Flow(setter, room_above(notes))
        flow.add_blocks(panel.blocks)
        notes = set_footnotes(panel, flow.axis_notes, setter, reword)
        if room_above(notes) >= flow.room:
            return flow, notes


def set_titles(title: str, subtitle: str, setter: Typesetter) -> tuple[Text, ...]:
    texts = {"title": title, "subtitle": subtitle}
    return tuple(setter.text(style, text) for style, text in texts.items() if text)


def set_footnotes(
    panel: Panel, axes: Iterable[str], setter: Typesetter, reword: Reword
) -> tuple[Text, ...]:
    """The panel's footnotes, with those about its axes before the closing list of abbreviations."""
    notes = (*panel.footnotes[:-1], *dict.fromkeys(axes), *panel.footnotes[-1:])
    texts = [setter.text("note", note) for note in reword(notes)]
    has_chart = any(isinstance(block, Chart) for block in panel.blocks)
    if has_chart and sum(len(text.lines) for text in texts) > _FEW_LINES:
        texts[:-1] = _run_together(texts[:-1], setter)
    return tuple(texts)


def _run_together(notes: list[Text], setter: Typesetter) -> list[Text]:
    """Plain sentences share a line where they fit. One with a sign, such as [1], does not."""
    joined = notes[:1]
    for note in notes[1:]:
        both = setter.text("note", f"{joined[-1].text} {note.text}")
        plain = joined[-1].text.endswith(".") and _SENTENCE.match(note.text)
        if plain and len(both.lines) == len(joined[-1].lines):
            joined[-1] = both
        else:
            joined.append(note)
    return joined


def _split_notes(
    notes: tuple[Text, ...], room: float, setter: Typesetter
) -> tuple[tuple[Text, ...], tuple[Text, ...]]:
    """The footnotes that stand on each page, and those for which there is no room."""
    if height_of(notes) <= _NOTES_SHARE * room:
        return notes, ()
    pointer = setter.text("note", _MORE_NOTES)
    count = 0
    while height_of([*notes[: count + 1], pointer]) <= _NOTES_SHARE * room:
        count += 1
    return (*notes[:count], pointer), notes[count:]
