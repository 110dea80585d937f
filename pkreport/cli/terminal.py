"""Messages and progress, both on standard error, and the exit statuses."""

from __future__ import annotations

import errno
import io
import logging
import os
import re
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from pkreport.errors import InputError, ToolError

if TYPE_CHECKING:
    from pkreport.model.output import Table

DONE, OBJECTION, WRONG_INPUT, FAILED = range(4)

_COLORS = {"error": "bold red", "warning": "bold yellow", "note": "bold"}
# Text from a data file must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SAMPLE_ROWS = 5


def say(text: str, label: str = "") -> None:
    text = _CONTROL.sub("?", text)
    if label and sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        line = Text.assemble((f"{label}: ", _COLORS[label]), text)
        Console(file=sys.stderr).print(line, soft_wrap=True)
    else:
        print(f"{label}: {text}" if label else text, file=sys.stderr)


def status_of(error: Exception, study: str = "") -> int:
    """Tell the user of `error`, and return its exit status."""
    for message in _messages(error):
        say(f"{study}: {message}" if study else message, "error")
    return WRONG_INPUT if isinstance(error, InputError) else FAILED


def _messages(error: Exception) -> list[str]:
    if isinstance(error, InputError):
        return [str(problem) for problem in error.problems]
    if isinstance(error, ToolError):
        return [str(error)]
    if os.environ.get("PKREPORT_DEBUG"):
        return ["".join(traceback.format_exception(error))]
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return [f"The disk that holds {error.filename or 'the output'} is full. Make room."]
    if isinstance(error, OSError | MemoryError):
        return [str(error) or "out of memory"]
    advice = "This is a fault in pkreport. Set PKREPORT_DEBUG=1 to see where it arose."
    return [f"{type(error).__name__}: {error}\n{advice}"]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def sample(table: Table) -> str:
    """A table's first rows, indented and aligned."""
    rows = [[column.label for column in table.columns]]
    rows += [list(row.values) for row in table.rows[:_SAMPLE_ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if len(table.rows) > _SAMPLE_ROWS:
        lines.append(f"and {len(table.rows) - _SAMPLE_ROWS:,} more")
    return "\n".join(f"    {line}" for line in lines)


@contextmanager
def command_line() -> Iterator[None]:
    """Print any character in any encoding, and tidy up after SIGTERM as after Ctrl+C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before)
        stack.enter_context(notices())
        yield


@contextmanager
def notices() -> Iterator[None]:
    """Show what the lower layers log, such as the installation of Quarto."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage(), "warning" if record.levelno >= logging.WARNING else "")

    log, handler = logging.getLogger("pkreport"), Handler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def stages(timings: bool = False) -> Iterator[Callable[[str], None]]:
    """A function to call as each stage begins. A terminal shows the stage and the time taken."""
    begun: list[tuple[str, float]] = []
    with ExitStack() as stack:
        show = stack.enter_context(_spinner()) if sys.stderr.isatty() else None

        def begin(stage: str) -> None:
            begun.append((stage, time.perf_counter()))
            if show:
                show(stage)

        yield begin
    if timings and begun:
        ends = [*(start for _, start in begun[1:]), time.perf_counter()]
        for (stage, start), end in zip(begun, ends, strict=True):
            say(f"{end - start:7.2f} s  {stage}")


@contextmanager
def _spinner() -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("Starting", total=None)
        yield lambda stage: progress.update(task, description=stage)
