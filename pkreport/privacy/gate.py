"""The way out of the privacy gate, which all that a guarded build writes or says must pass.

It walks through any value, so a field that is added to the model is covered from the start.
`trial/guarded.py` is the way in.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel

from pkreport.errors import InputError, Problem
from pkreport.model.note import Note
from pkreport.model.output import Output
from pkreport.model.plot import Look
from pkreport.privacy.anonymous import names_subjects, without_subjects
from pkreport.privacy.blinded import without_free_settings
from pkreport.trial.dataset import StudyData
from pkreport.trial.identifiers import study_secrets
from pkreport.trial.secrets import Secrets

T = TypeVar("T")

# What only the program writes and reads: these fields and columns, and keys in lower case.
_OURS = {"kind", "formats", "sources", "consulted", "stat"}
_OUR_KEY = re.compile("[a-z_]+")
_SETTING = re.compile(r"\s*reading: \{[^\[\n]*")
_NOT_SHOWN = "  A build with --blind or --no-subjects does not quote the lines or values at fault."


@dataclass(frozen=True)
class Gate:
    blind: bool
    subjects: bool
    find_secrets: Callable[[], Secrets]

    @classmethod
    def of(cls, data: StudyData) -> Gate:
        return cls(data.plan.blind, data.plan.subjects, lambda: study_secrets(data))

    @classmethod
    def before_the_data(cls, *, blind: bool, subjects: bool) -> Gate:
        """For a study file that cannot be read, and so leads to no names."""
        return cls(blind, subjects, lambda: Secrets.of(() if blind else None))

    @property
    def is_open(self) -> bool:
        return self.subjects and not self.blind

    @cached_property
    def secrets(self) -> Secrets:
        return Secrets() if self.is_open else self.find_secrets()

    @cached_property
    def key(self) -> str:
        """For the cache, since what passes depends on the names in every dataset."""
        names = sorted(self.secrets.arms), sorted(self.secrets.identifiers), self.secrets.public
        return hashlib.sha256(repr(names).encode()).hexdigest()

    def __call__(self, value: T) -> T:
        """The value as this build may show it."""
        return value if self.is_open else _Passage(self).passed(value)

    def stops(self, text: str) -> bool:
        return self.secrets.strike(text) != text

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Lets the errors of a block through the gate."""
        try:
            yield
        except Exception as error:
            if self.is_open:
                raise
            if isinstance(error, InputError):
                raise InputError(*self(tuple(map(_unquoted, error.problems)))) from None
            error.args = self(error.args)
            raise error from None


def _unquoted(problem: Problem) -> Problem:
    """A problem without the lines and values that it quotes. Its line number stays."""
    if _SETTING.fullmatch(problem.detail):
        return replace(problem, sample="")
    return replace(
        problem, sample="", detail=_NOT_SHOWN if problem.detail or problem.sample else ""
    )


class _Passage:
    """One value's way through. Texts that differed still differ, as they may be keys of results."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._shown: dict[tuple[str, bool], str] = {}
        self._taken: dict[str, str] = {}

    def passed(self, value: Any) -> Any:
        if not self._gate.subjects:
            value = without_subjects(value)
        if isinstance(value, Note):
            return Note(self._text(value), self._text(value.final))
        if isinstance(value, str):
            return self._text(value)
        if isinstance(value, tuple | list | set | frozenset):
            items = [item for item in value if self._gate.subjects or not names_subjects(item)]
            return getattr(value, "_make", type(value))(map(self.passed, items))
        if isinstance(value, dict):
            return {self._key(key): self.passed(item) for key, item in value.items()}
        if isinstance(value, pd.DataFrame):
            return self._frame(value)
        if isinstance(value, BaseModel):
            passed = {name: new for name, item in value if (new := self.passed(item)) != item}
            return value.model_copy(update=passed)
        if isinstance(value, Output):
            return self._record(self._output(value))
        if is_dataclass(value) and not isinstance(value, type | Look):
            return self._record(value)
        return value

    def _output(self, output: Output) -> Output:
        for number, panel in enumerate(output.panels, 1):
            if self._gate.stops(panel.key):  # It names files.
                self._shown[panel.key, True] = f"withheld-{number}"
        return without_free_settings(output) if self._gate.blind else output

    def _record(self, value: Any) -> Any:
        free = (f.name for f in fields(value) if "Literal" not in str(f.type) and f.init)
        names = [name for name in free if name not in _OURS]
        return replace(value, **{name: self.passed(getattr(value, name)) for name in names})

    def _key(self, key: Any) -> Any:
        return key if isinstance(key, str) and _OUR_KEY.fullmatch(key) else self.passed(key)

    def _frame(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.copy(deep=False)
        for name in frame.columns.difference(list(_OURS), sort=False):
            if pd.api.types.is_numeric_dtype(column := frame[name]):
                continue
            coded = column.astype("category")
            found = list(coded.cat.categories)
            # `text` holds statistics as they are printed, so 1015 in it is no subject.
            shown = [self._text(x, name != "text") if isinstance(x, str) else x for x in found]
            if shown != found:
                passed = coded.cat.rename_categories(shown)
                frame[name] = passed if column.dtype == "category" else passed.astype("str")
        return frame

    def _text(self, text: str, numbers: bool = True) -> str:
        if (text, numbers) not in self._shown:
            shown = self._gate.secrets.strike(text, numbers)
            if shown == text:
                return text
            while self._taken.setdefault(shown, text) != text:
                shown += "′"
            self._shown[text, numbers] = shown
        return self._shown[text, numbers]
