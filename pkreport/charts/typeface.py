"""A font other than ours in which charts are measured and drawn for a while, as in a document."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Typeface(NamedTuple):
    family: str
    regular: Path
    bold: Path


IN_FORCE: ContextVar[Typeface | None] = ContextVar("typeface", default=None)


@contextmanager
def typeface(face: Typeface | None) -> Iterator[None]:
    """Lay out and draw in `face`. Our own font supplies the characters that it lacks."""
    token = IN_FORCE.set(face)
    try:
        yield
    finally:
        IN_FORCE.reset(token)


def remembered(most: int) -> Callable[[Function], Function]:
    """As `lru_cache`, for a function whose result depends on the width of text."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(most)(lambda _face, *given, **named: function(*given, **named))

        @wraps(function)
        def recall(*given: Any, **named: Any) -> Any:
            return cached(IN_FORCE.get(), *given, **named)

        return cast(Function, recall)

    return decorate
