"""Where tasks run: in this process, in processes of our own, or on a Dask cluster."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from functools import cache, partial
from typing import Any, Protocol, TypeVar

from pkreport.errors import ToolError
from pkreport.pipeline.processes import Processes
from pkreport.quarto.program import stop_renders

T = TypeVar("T")

# Each process holds its own Vega, so more than this cost memory and gain little.
MOST_JOBS = 8


def default_jobs() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return min(len(usable) or os.cpu_count() or 1, MOST_JOBS)


class _Pool(Protocol):
    def submit(self, task: Callable[[], T], place: str = "") -> Future[T]: ...

    def places(self, objection: Callable[[], str]) -> list[str]:
        """A name for each worker in which `objection` returns none."""

    def close(self) -> None: ...


class Workers:
    """Starts work, and returns a function that waits for its result.

    With one job nothing runs until its result is asked for. Processes start as tasks need them.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self._jobs = jobs or default_jobs()
        self.serial = self._jobs == 1 and not scheduler
        self.is_local = not self.serial and not scheduler
        """Whether there are other processes, and they can read this machine's files."""
        self._threads = ThreadPoolExecutor(64)
        self._guard = threading.Lock()
        self._pool: _Pool | None = None
        self._closed = False
        self._owner = threading.get_ident()
        if scheduler:
            from pkreport.pipeline.cluster import Cluster

            self._pool = Cluster(scheduler)

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure and not issubclass(failure, Exception):
            stop_renders()
        with self._guard:
            self._closed = True
        if self._pool:
            self._pool.close()
        self._threads.shutdown(cancel_futures=True)

    def warm_up(self, load: Callable[[], None]) -> None:
        """Let the cores that would idle while this process computes load what drawing needs."""
        if not self.serial and self._pool is None:
            for _ in range(self._jobs - 1):
                self.anywhere(load)

    def anywhere(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """For a pure function of values that pickle."""
        if self.serial:
            return cache(partial(function, *arguments))
        with self._guard:
            future = self._opened().submit(partial(function, *arguments))
        return partial(self._result, future)

    def here(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """For a function that mostly waits, on Quarto or on other tasks."""
        if self.serial:
            return cache(partial(function, *arguments))
        return partial(self._result, self._threads.submit(function, *arguments))

    def side_by_side(
        self, tasks: Sequence[Callable[[], T]], objection: Callable[[], str]
    ) -> Iterator[tuple[int, T | None]]:
        """Runs long tasks, one at a time in each worker in which `objection` returns none.

        Yields each task's place in `tasks` as it ends, with its result or, if it was lost, None.
        Where every worker objects, it yields nothing.
        """
        with self._guard:
            pool = self._opened()
        waiting = list(enumerate(tasks))
        running: dict[Future[T], tuple[int, str]] = {}
        while True:
            busy = {place for _, place in running.values()}
            for place in pool.places(objection) if waiting else ():
                if waiting and place not in busy:
                    at, task = waiting.pop(0)
                    running[pool.submit(task, place)] = at, place
            if not running:
                return
            ended = next(as_completed(running))
            lost = ended.cancelled() or ended.exception()
            yield running.pop(ended)[0], None if lost else ended.result()

    def drop_waiting(self) -> None:
        """So that the next build does not work through what a failed one left."""
        if isinstance(self._pool, Processes):
            self._pool.drop_waiting()

    def _result(self, future: Future[T]) -> T:
        if isinstance(self._pool, Processes) and threading.get_ident() == self._owner:
            self._pool.work_until(future)
        return future.result()

    def _opened(self) -> _Pool:
        if self._closed:
            raise ToolError("The build has ended.")
        self._pool = self._pool or Processes(self._jobs)
        return self._pool
