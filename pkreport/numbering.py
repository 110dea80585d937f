"""The numbers of outputs, and their order. Neither depends on which of them are built."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from pkreport.config.library import standard_texts
from pkreport.config.plan import Outline
from pkreport.errors import InputError, LeftOut
from pkreport.kinds import find_kind
from pkreport.model.output import SECTIONS, Output
from pkreport.parse.doses import natural_key
from pkreport.trial.catalog import Store
from pkreport.trial.dataset import StudyData
from pkreport.trial.roles import role_of, section_of


def number_outputs(store: Store, outputs: Sequence[Output]) -> tuple[Output, ...]:
    """In the order of their numbers.

    Those without one are counted from 1, section by section, passing over the study file's own.
    """
    entries = list(_entries(store, {output.id: output for output in outputs}))
    sections = [*SECTIONS, *(entry.section for entry in entries)]
    taken = {entry.number for entry in entries}
    free = (str(number) for number in count(1) if str(number) not in taken)
    planned = {entry.id for entry in store.plan.outline} | {one.id for one in store.plan.figures}
    own_sections = not {entry.section for entry in entries if entry.id in planned} & {*SECTIONS}
    if own_sections:  # What is added under aliases then follows them.
        sections = sections[len(SECTIONS) :]
    numbers = {
        entry.id: entry.number or next(free)
        for entry in sorted(entries, key=lambda entry: sections.index(entry.section))
    }
    numbered = (_numbered(output, numbers[output.id]) for output in outputs)
    return tuple(sorted(numbered, key=lambda output: number_key(output.number)))


def number_key(number: str) -> list[object]:
    """
    >>> sorted(["14.2.10", "14.10", "14.2.9", "14.2"], key=number_key)
    ['14.2', '14.2.9', '14.2.10', '14.10']
    """
    return [natural_key(part) for part in number.split(".")]


def _entries(store: Store, built: dict[str, Output]) -> Iterator[Outline]:
    """Every figure of the study file, but those that this sort of build never has."""
    plan, chosen = store.plan, iter(store.plan.figures)
    for entry in plan.outline:
        entry = replace(entry, id=next(chosen).id) if entry.chosen else entry
        if output := built.pop(entry.id, None):
            yield replace(entry, section=output.section, number=output.number)
            continue
        kind = find_kind(entry.kind)
        hidden = plan.blind and (kind.reveals_arm or store.withholds(entry.data))
        if hidden or (kind.lists_subjects and not plan.subjects):
            continue
        # Blinding takes the study file's own headings from the outputs that are built.
        kept = (
            not plan.blind or plan.file.blinding.safe_titles or entry.section in standard_texts(())
        )
        section = (entry.section if kept else "") or kind.section
        with suppress(InputError, LeftOut):
            section = section or section_of(role_of(StudyData(store).dataset(entry.data)))
        yield replace(entry, section=section)
    for output in built.values():
        yield Outline(output.id, output.kind, "", output.section, output.number, chosen=True)


def _numbered(output: Output, number: str) -> Output:
    panels = output.panels
    if output.settings.get("number_panels") and len(panels) > 1:
        panels = tuple(replace(one, number=f"{number}.{at}") for at, one in enumerate(panels, 1))
    return replace(output, number=number, panels=panels)
