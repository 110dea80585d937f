"""A Dask Distributed cluster as an executor. Tasks carry their data, so workers need no files."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable
from concurrent.futures import Executor, Future
from importlib.metadata import version
from typing import Any

from pkreport.errors import InputError, ToolError
from pkreport.pipeline.checksums import code_digest
from pkreport.pipeline.versions import LIBRARIES

CONNECT_SECONDS = 5
WORKER_SECONDS = 60

log = logging.getLogger(__name__)


class Cluster(Executor):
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
        self._executor = self._client.get_executor(pure=False)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        # Bound into one callable, since Dask takes apart the tuples and dataclasses it is given.
        task = functools.partial(function, *arguments, **named)
        return self._executor.submit(functools.partial(_run, _installed(), task))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait=False)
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


def _run(expected: dict[str, str], task: Callable[[], Any]) -> Any:
    if differing := [name for name, found in _installed().items() if found != expected[name]]:
        raise ToolError(
            f"A Dask worker has another version of {', '.join(differing)} than this machine, so "
            "its figures could differ. Install the same versions, and restart the workers."
        )
    return task()
