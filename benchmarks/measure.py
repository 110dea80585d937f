"""Time a command, and watch the memory of every process that it starts."""

import os
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    largest_mb: float
    """The peak of the largest single process."""
    total_mb: float
    """The peak of all processes added up."""
    log: str


def measure(command, **variables):
    largest = total = 0
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        before, start = os.times(), time.perf_counter()
        process = psutil.Popen(command, stdout=log, stderr=log, env=os.environ | variables)
        while process.poll() is None:
            sizes = _sizes(process)
            largest, total = max([largest, *sizes]), max(total, sum(sizes))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
        seconds, after = time.perf_counter() - start, os.times()
        log.seek(0)
        text = log.read()
    if process.returncode:
        raise SystemExit(f"{command[0]} failed:\n{text}")
    cpu = after.children_user + after.children_system - before.children_user
    return Run(seconds, cpu - before.children_system, largest / 2**20, total / 2**20, text)


def _sizes(process):
    sizes = []
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                sizes.append(member.memory_info().rss)
    return sizes
