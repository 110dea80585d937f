"""A Dask Distributed cluster as a pool of workers."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from concurrent.futures import Future
from importlib.metadata import version
from typing import TypeVar

from pkreport.errors import InputError, ToolError
from pkreport.pipeline.checksums import code_digest
from pkreport.pipeline.versions import LIBRARIES

T = TypeVar("T")

CONNECT_SECONDS = 5
WORKER_SECONDS = 60

log = logging.getLogger(__name__)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError as error:
            raise ToolError("--scheduler needs Dask: pip install distributed") from error
        try:
            get_address_host_port(address)
        except ValueError as error:
            raise InputError(
                f"--scheduler {address} is no address ({error}). Write one such as tcp://host:8786."
            ) from error
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, TypeError) as error:
            raise ToolError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with `dask scheduler`, or build without --scheduler."
            ) from error
        self._wait_for_a_worker(address)
        self._executors = {"": self._client.get_executor(pure=False)}
        self._objections: dict[tuple[Callable[[], str], str], object] = {}

    def submit(self, task: Callable[[], T], place: str = "") -> Future[T]:
        """`place` is a worker's address. If that worker is lost, any other takes the task."""
        if place not in self._executors:
            self._executors[place] = self._client.get_executor(
                pure=False, workers=[place], allow_other_workers=True
            )
        # Bound into one callable, since Dask takes apart the tuples and dataclasses it is given.
        return self._executors[place].submit(functools.partial(_run, _installed(), task))

    def places(self, objection: Callable[[], str]) -> list[str]:
        """Each worker is asked once, and may have joined since the last call."""
        present = sorted(self._client.nthreads())
        if new := [place for place in present if (objection, place) not in self._objections]:
            for place, said in self._client.run(objection, workers=new, on_error="return").items():
                self._objections[objection, place] = said
                if said:
                    reason = said if isinstance(said, str) else "it could not be examined"
                    log.info("The worker %s only draws, as %s.", place, reason)
        return [place for place in present if self._objections.get((objection, place)) == ""]

    def close(self) -> None:
        for executor in self._executors.values():
            executor.shutdown(wait=False)
        self._client.close()

    def _wait_for_a_worker(self, address: str) -> None:
        if not self._client.nthreads():
            log.info("Waiting for a worker to join %s", address)
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            self._client.close()
            raise ToolError(
                f"The scheduler has no workers. Start some with `dask worker {address}`."
            ) from error


@functools.cache
def _installed() -> dict[str, str]:
    return {"pkreport": code_digest(), **{name: version(name) for name in LIBRARIES}}


def _run(expected: dict[str, str], task: Callable[[], T]) -> T:
    if differing := [name for name, found in _installed().items() if found != expected[name]]:
        raise ToolError(
            f"A Dask worker has another version of {', '.join(differing)} than this machine, so "
            "its figures could differ. Install the same versions, and restart the workers."
        )
    return task()
