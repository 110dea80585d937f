"""The figure kinds. Each module here is one, under its own name, imported when first used."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING

from pkreport.config.figure import FigureOptions
from pkreport.installed import plugins

if TYPE_CHECKING:
    from pkreport.layout.sheet import Kind


@cache
def _modules(*folders: str) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(folders)]


def find_kind(name: str) -> Kind:
    """One of ours, or else an installed plug-in."""
    if name not in _modules(*__path__):
        from pkreport.layout.own.plugged import plugged_kind

        return plugged_kind(name)
    return importlib.import_module(f"{__name__}.{name}").KIND


def import_own() -> None:
    for name in _modules(*__path__):
        find_kind(name)


class _Options(Mapping[str, type[FigureOptions]]):
    def __getitem__(self, name: str) -> type[FigureOptions]:
        if name not in list(self):
            raise KeyError(name)
        return find_kind(name).options

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*_modules(*__path__), *plugins("kind")]))

    def __len__(self) -> int:
        return sum(1 for _ in self)


OPTIONS = _Options()
"""Each kind's options, by the kind's name."""
