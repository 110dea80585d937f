"""Where drawing is done: in this process, in processes of our own, or on a Dask cluster."""

from __future__ import annotations

import gc
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, TypeVar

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


class Workers:
    """Starts work, and returns a function that waits for its result.

    With one job nothing runs until its result is asked for. Processes start as tasks need them.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self._jobs = jobs or default_jobs()
        self._serial = self._jobs == 1 and not scheduler
        self._threads = ThreadPoolExecutor(64)
        self._guard = threading.Lock()
        self._executor: Executor | None = None
        self._closed = False
        if scheduler:
            from pkreport.pipeline.cluster import Cluster

            self._executor = Cluster(scheduler)

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure and not issubclass(failure, Exception):
            stop_renders()
        with self._guard:
            self._closed = True
        if self._executor:
            self._executor.shutdown(wait=False, cancel_futures=True)
        self._threads.shutdown(cancel_futures=True)

    def warm_up(self, load: Callable[[], None]) -> None:
        """Let the cores that would idle while this process computes load what drawing needs."""
        if not self._serial and self._executor is None:
            for _ in range(self._jobs - 1):
                self.anywhere(load)

    def anywhere(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """For a pure function of values that pickle."""
        if self._serial:
            return cache(partial(function, *arguments))
        with self._guard:
            if self._closed:
                raise ToolError("The build has ended.")
            executor = self._executor = self._executor or _Processes(self._jobs)
            future = executor.submit(function, *arguments)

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
        if self._serial:
            return cache(partial(function, *arguments))
        return self._threads.submit(function, *arguments).result


class _Processes(Executor):
    """A process pool that replaces itself when it breaks, and stops at once when told to."""

    def __init__(self, count: int) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # Forking is unsafe beside the threads of Arrow and Vega, and Windows cannot.
        context = multiprocessing.get_context("spawn")
        self._watched, self._alive = context.Pipe(duplex=False)
        self._open = partial(ProcessPoolExecutor, count, context, _follow, (self._watched,))
        self._pool = self._open()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        try:
            return self._pool.submit(function, *arguments, **named)
        except BrokenExecutor:
            self._pool = self._open()
            return self._pool.submit(function, *arguments, **named)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._alive.close()
        self._pool.shutdown(cancel_futures=cancel_futures)


def _follow(pipe: Any) -> None:
    """End this worker when the build closes its end of the pipe, or is killed."""

    def watch() -> None:
        try:
            pipe.recv()
        finally:
            os._exit(0)

    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
