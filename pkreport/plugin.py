"""What another package needs to add a kind of output, or a derivation, to pkreport.

A function is decorated with `kind` or `derivation`, and named by an entry point in the group
`pkreport.kinds` or `pkreport.derivations`. Its keyword-only parameters are its keys in a study
file. This module is public; docs/extending.md has an example.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, Literal

from pkreport.config.base import Column
from pkreport.config.plugins import Plugin
from pkreport.errors import InputError

__all__ = ["Column", "InputError", "derivation", "kind"]

Secret = Literal["arm", "subjects"]


def kind(
    *,
    title: str,
    columns: Collection[str] = (),
    footnotes: Collection[str] = (),
    reveals: Collection[Secret] | None = None,
) -> Callable[[Callable[..., Any]], Plugin]:
    """Makes a kind of a function from one panel's records to a chart, a DataFrame, or a list.

    The records have `subject`, `group` and `param`, the dataset's `columns`, and each column that
    a parameter of the type `Column` names. `reveals` is what the output shows even where the arms
    are pooled: `arm`, `subjects`, both, or neither as `[]`. If it is not said, blinded builds and
    those without subjects leave the output out.
    """
    return lambda function: Plugin(
        function, "kind", _names(columns), _secrets(reveals), title, _texts(footnotes)
    )


def derivation(
    *, columns: Collection[str] = (), reveals: Collection[Secret] | None = None
) -> Callable[[Callable[..., Any]], Plugin]:
    """Makes a derivation of a function from a dataset's records to a DataFrame, a new dataset.

    The records and `reveals` are as for `kind`, but for `group`.
    """
    return lambda function: Plugin(function, "derivation", _names(columns), _secrets(reveals))


def _texts(texts: Collection[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)


def _names(columns: Collection[str]) -> tuple[str, ...]:
    return tuple(name.upper() for name in _texts(columns))


def _secrets(reveals: Collection[str] | None) -> frozenset[str] | None:
    if reveals is None:
        return None
    if unknown := set(_texts(reveals)) - {"arm", "subjects"}:
        raise ValueError(f"`reveals` takes arm and subjects, not {', '.join(sorted(unknown))}")
    return frozenset(_texts(reveals))
