"""Work that is looked up in the cache before it is started."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from pkreport.errors import InputError, Problem
from pkreport.pipeline.cache import Cache
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.workers import Workers

T = TypeVar("T")

Job = Callable[[], T]
"""Waits for a task, and returns its result."""
Files = dict[str, bytes]
"""Contents, by paths from the output folder."""


@dataclass(frozen=True)
class Tasks:
    """A task's `key` is JSON values that name whatever its arguments were made from."""

    workers: Workers
    cache: Cache
    inputs: Inputs | None = None

    def anywhere(self, key: object, function: Callable[..., T], *arguments: Any) -> Job[T]:
        return self._cached(self.workers.anywhere, key, function, arguments)

    def here(self, key: object, function: Callable[..., T], *arguments: Any) -> Job[T]:
        return self._cached(self.workers.here, key, function, arguments)

    def in_turn(self, key: object, function: Callable[..., T], *arguments: Any) -> Job[T]:
        """Runs in this process once its result is asked for, so that nothing is copied."""
        return self._cached(functools.partial, key, function, arguments)

    def keep(self, key: str, value: object) -> None:
        if self.cache.folder and not (self.inputs and self.inputs.changed()):
            self.cache.put(key, value)

    def _cached(
        self,
        start: Callable[..., Job[T]],
        key: object,
        function: Callable[..., T],
        arguments: tuple,
    ) -> Job[T]:
        name = digest(function.__module__, function.__name__, key)
        if (found := self.cache.get(name)) is not None:
            return lambda: found
        wait = start(function, *arguments)

        @functools.cache
        def finish() -> T:
            value = wait()
            self.keep(name, value)
            return value

        return finish


def gather(jobs: Iterable[Job[T]]) -> list[T]:
    """Every job's result, or one error that holds the problems of them all."""
    results: list[T] = []
    problems: list[Problem] = []
    for job in jobs:
        try:
            results.append(job())
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return results
