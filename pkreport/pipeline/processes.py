"""Processes of our own, beside which the build's own process works whenever it would wait."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from pkreport.errors import ToolError
from pkreport.quarto.program import stop_renders

T = TypeVar("T")


def collect_less_often() -> None:
    """Importing and laying out make many objects and few cycles, so most collections are waste."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)  # So are those by which Python ends.


class Processes:
    """A task with no place goes to one of `count - 1` processes, or to whoever calls `work_until`.

    So no process is started, at the cost of seconds and memory, for a core that this one can use.
    """

    def __init__(self, count: int) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # Forking is unsafe beside the threads of Arrow and Vega, and Windows cannot.
        context = multiprocessing.get_context("spawn")
        self._watched, self._alive = context.Pipe(duplex=False)
        # A process that is stopped cannot remove its own temporary files.
        self._scratch = tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True)
        start = partial(
            ProcessPoolExecutor, 1, context, _follow, (self._watched, self._scratch.name)
        )
        self._processes = [_Process(start) for _ in range(count)]
        self._senders = ThreadPoolExecutor(3 * count)
        self._waiting: OrderedDict[Future[Any], Callable[[], Any]] = OrderedDict()
        self._changed = threading.Condition()

    def submit(self, task: Callable[[], T], place: str = "") -> Future[T]:
        future: Future[T] = Future()
        with self._changed:
            if place:
                self._send(self._processes[int(place)], future, task)
            else:
                self._waiting[future] = task
                self._hand_out()
            self._changed.notify_all()
        return future

    def places(self, objection: Callable[[], str]) -> list[str]:
        """These processes find whatever this one does, so they need not be asked."""
        return [str(number) for number in range(len(self._processes))]

    def work_until(self, awaited: Future[Any]) -> None:
        """Runs the tasks for which no process is free, and first the awaited one."""
        awaited.add_done_callback(self._wake)
        while True:
            with self._changed:
                self._changed.wait_for(lambda: awaited.done() or self._waiting)
                if awaited.done():
                    return
                future = awaited if awaited in self._waiting else next(iter(self._waiting))
                task = self._waiting.pop(future)
            try:
                future.set_result(task())
            except Exception as error:
                future.set_exception(error)
            finally:
                future.cancel()  # After Ctrl+C, so that no thread waits for it.

    def drop_waiting(self) -> None:
        with self._changed:
            while self._waiting:
                self._waiting.popitem(last=False)[0].cancel()

    def close(self) -> None:
        self.drop_waiting()
        self._alive.close()
        self._senders.shutdown()
        for process in self._processes:
            process.close()
        self._scratch.cleanup()

    def _hand_out(self) -> None:
        """While many tasks wait, each process holds its next one too, and so is never idle."""
        while self._waiting:
            process = min(self._processes[:-1], key=lambda one: one.load)
            if process.load >= (2 if len(self._waiting) > len(self._processes) else 1):
                return
            self._send(process, *self._waiting.popitem(last=False))

    def _send(self, process: _Process, future: Future[T], task: Callable[[], T]) -> None:
        process.load += 1
        self._senders.submit(self._receive, process, process.submit(task), future)

    def _receive(self, process: _Process, sent: Future[T], future: Future[T]) -> None:
        error = sent.exception()
        with self._changed:
            process.load -= 1
            self._hand_out()
        if isinstance(error, BrokenExecutor):
            error = ToolError(
                "A worker process died, perhaps for want of memory. --jobs 1 needs the least."
            )
        if error:
            future.set_exception(error)
        else:
            future.set_result(sent.result())

    def _wake(self, _: Future[Any]) -> None:
        with self._changed:
            self._changed.notify_all()


class _Process:
    """Starts with its first task, and again after it has died."""

    def __init__(self, start: Callable[[], Executor]) -> None:
        self._start = start
        self._executor: Executor | None = None
        self.load = 0

    def submit(self, task: Callable[[], T]) -> Future[T]:
        if self._executor:
            with suppress(BrokenExecutor):
                return self._executor.submit(task)
        self._executor = self._start()
        return self._executor.submit(task)

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown()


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
