"""The study file's free text, which may say what a build must not: an arm, or a subject."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from pkreport.config.base import Settings
from pkreport.config.plan import Plan

_PROSE = frozenset(
    {"title", "subtitle", "name", "section", "footnotes", "label", "short", "description"}
    | {"labels", "stub", "note", "missing"}
    | {"left", "center", "right", "draft"}
)
_NAMED = ("rows", "pools", "spans")
"""Settings whose keys are printed."""

Rewording = Callable[[str], str | None]
"""Gives the text to print instead, or None for the default."""


def reworded(plan: Plan, change: Rewording) -> Plan:
    return replace(plan, file=_reword(plan.file, change), figures=_reword(plan.figures, change))


def renamed(plan: Plan, telling: Callable[[str], bool]) -> Plan:
    """A figure whose id is `telling` goes by `figure-1`, and so on, since ids name files."""
    taken = {figure.id.lower() for figure in plan.figures}
    free = (id for number in count(1) if (id := f"figure-{number}") not in taken)
    figures = (
        figure.model_copy(update={"id": next(free)}) if telling(figure.id) else figure
        for figure in plan.figures
    )
    return replace(plan, figures=tuple(figures))


def _reword(value: Any, change: Rewording, key: str = "") -> Any:
    if isinstance(value, Settings):
        fields, changed = type(value).model_fields, {}
        for name, item in value:
            if (new := _reword(item, change, name)) != item:
                lost = new is None or (isinstance(new, tuple) and None in new)
                changed[name] = fields[name].get_default(call_default_factory=True) if lost else new
        return value.model_copy(update=changed)
    if isinstance(value, dict):
        entries: dict[Any, Any] = {}
        for name, item in value.items():
            shown = (change(name) or name) if key in _NAMED else name
            while shown in entries:
                shown += "′"
            new = _reword(item, change, key if isinstance(item, str) else "")
            if new is not None or item is None:
                entries[shown] = new
        return entries
    if isinstance(value, tuple):
        return tuple(_reword(item, change, key) for item in value)
    return change(value) if key in _PROSE and isinstance(value, str) and value else value
