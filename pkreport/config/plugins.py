"""A plug-in loaded and run, with its keys checked like ours and its faults laid at its own door."""

from __future__ import annotations

import inspect
import traceback
import typing
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import create_model

from pkreport.config.base import ColumnName, Settings
from pkreport.errors import InputError, LeftOut, Problem
from pkreport.installed import plugins

Model = TypeVar("Model", bound=Settings)


@dataclass(frozen=True)
class Plugin:
    """A decorated function, which can still be called, as in its own tests."""

    function: Callable[..., Any]
    sort: Literal["kind", "derivation"]
    columns: tuple[str, ...]
    reveals: frozenset[str] | None
    title: str = ""
    footnotes: tuple[str, ...] = ()

    def __call__(self, *arguments: Any, **keys: Any) -> Any:
        return self.function(*arguments, **keys)


@dataclass(frozen=True)
class Loaded:
    plugin: Plugin
    name: str
    package: str
    """The name and version of the package that holds it."""

    def __str__(self) -> str:
        return f"the plug-in {self.name} of {self.package}"

    def options(self, base: type[Model]) -> type[Model]:
        """`base`, with a key for each of the function's keyword-only parameters."""
        try:
            hints = typing.get_type_hints(self.plugin.function, include_extras=True)
            fields: dict[str, Any] = {}
            for name, default in self._keys().items():
                if name in base.model_fields:
                    raise ValueError(f"its parameter {name} has the name of a key of pkreport's")
                required = default is inspect.Parameter.empty
                usual = str if required or default is None else type(default)
                fields[name] = (hints.get(name, usual), ... if required else default)
            model = create_model(self.name, __base__=base, **fields)
            model.model_config["validate_default"] = True
            model.model_rebuild(force=True)
        except Exception as error:
            raise _fault(
                f"The plug-in {self.name} of {self.package} has keys that cannot be used.", error
            ) from error
        return model

    def columns(self, options: Settings) -> list[str]:
        """Those that it always reads, and those that its keys name."""
        values = (getattr(options, key) for key in self._keys())
        items = (
            item for one in values for item in (one if isinstance(one, list | tuple) else [one])
        )
        named = (str(item) for item in items if isinstance(item, ColumnName))
        return list(dict.fromkeys([*self.plugin.columns, *named]))

    def check_allowed(self, blind: bool, subjects: bool) -> None:
        """Raises LeftOut unless the plug-in says that it shows nothing which this build hides."""
        reveals = self.plugin.reveals
        if reveals is None and (blind or not subjects):
            raise LeftOut(f"The plug-in {self.name} does not say what it reveals.")
        if blind and "arm" in (reveals or ()):
            raise LeftOut("It would reveal the arm.")
        if not subjects and "subjects" in (reveals or ()):
            raise LeftOut("It is about single subjects.")

    def run(self, records: Any, options: Settings) -> Any:
        return self.plugin(records, **{key: getattr(options, key) for key in self._keys()})

    def _keys(self) -> dict[str, Any]:
        parameters = inspect.signature(self.plugin.function).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


@cache
def load_plugin(sort: str, name: str) -> Loaded:
    """An installed kind or derivation."""
    points = plugins(sort)[name]
    packages = [f"{p.dist.name} {p.dist.version}" if p.dist else p.module for p in points]
    if len(points) > 1:
        raise InputError(f"{' and '.join(packages)} each have a {sort} {name}. Uninstall one.")
    try:
        plugin = points[0].load()
    except (Exception, SystemExit) as error:
        raise _fault(f"The plug-in {name} of {packages[0]} does not load.", error) from error
    if not (isinstance(plugin, Plugin) and plugin.sort == sort):
        raise InputError(
            f"The plug-in {name} of {packages[0]} is no {sort}. "
            f"Decorate {points[0].value} with pkreport.plugin.{sort}."
        )
    return Loaded(plugin, name, packages[0])


def own_error(error: BaseException) -> str:
    """An error in the words of the code that raised it, with the place in the user's own code."""
    ours = Path(__file__).parents[1]
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [
        f
        for f in frames
        if not (
            f.filename.startswith("<")
            or Path(f.filename).is_relative_to(ours)
            or "importlib" in f.filename
        )
    ]
    place = f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""
    return (
        str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}{place}"
    )


def _fault(message: str, error: BaseException) -> InputError:
    return InputError(Problem(f"{message} Mend or uninstall it.", detail=own_error(error)))
