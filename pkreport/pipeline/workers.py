"""Where tasks run: in this process, in processes of our own, or on a Dask cluster."""

from __future__ import annotations

import gc
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, as_completed
from functools import cache, partial
from typing import Any, Protocol, TypeVar

from pkreport.errors import ToolError
from pkreport.quarto.program import stop_renders

T = TypeVar("T")

# Each process holds its own Vega, so more than this cost memory and gain little.
MOST_JOBS = 8


def default_jobs() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return min(len(usable) or os.cpu_count() or 1, MOST_JOBS)


def collect_less_often() -> None:
    """Importing and laying out make many objects and few cycles, so most collections are waste."""
    gc.set_threshold(50_000, 20, 20)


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
        self._threads = ThreadPoolExecutor(64)
        self._guard = threading.Lock()
        self._pool: _Pool | None = None
        self._closed = False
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

        def wait() -> T:
            try:
                return future.result()
            except BrokenExecutor as error:
                raise ToolError(
                    "A worker process died, perhaps for want of memory. --jobs 1 needs the least."
                ) from error

        return wait

    def here(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """For a function that mostly waits, on Quarto or on other tasks."""
        if self.serial:
            return cache(partial(function, *arguments))
        return self._threads.submit(function, *arguments).result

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

    def _opened(self) -> _Pool:
        if self._closed:
            raise ToolError("The build has ended.")
        self._pool = self._pool or _Processes(self._jobs)
        return self._pool


class _Processes:
    """A process pool that replaces itself when it breaks, and stops at once when told to."""

    def __init__(self, count: int) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # Forking is unsafe beside the threads of Arrow and Vega, and Windows cannot.
        context = multiprocessing.get_context("spawn")
        self._watched, self._alive = context.Pipe(duplex=False)
        # A process that is stopped cannot remove its own temporary files.
        self._scratch = tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True)
        given = (self._watched, self._scratch.name)
        self._count = count
        self._open = partial(ProcessPoolExecutor, count, context, _follow, given)
        self._pool = self._open()

    def submit(self, task: Callable[[], T], place: str = "") -> Future[T]:
        try:
            return self._pool.submit(task)
        except BrokenExecutor:
            self._pool = self._open()
            return self._pool.submit(task)

    def places(self, objection: Callable[[], str]) -> list[str]:
        """These processes find whatever this one does, so they need not be asked."""
        return [str(number) for number in range(self._count)]

    def close(self) -> None:
        self._alive.close()
        self._pool.shutdown(cancel_futures=True)
        self._scratch.cleanup()


def _follow(pipe: Any, scratch: str) -> None:
    """End this worker when the build closes its end of the pipe, or is killed."""

    def watch() -> None:
        try:
            pipe.recv()
        finally:
            stop_renders()
            os._exit(0)

    tempfile.tempdir = scratch
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
