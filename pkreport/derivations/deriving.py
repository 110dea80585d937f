"""Runs an entry of `derive`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pkgutil import resolve_name

from pkreport.errors import InputError
from pkreport.model.reading import Reading
from pkreport.trial.dataset import ColumnError, StudyData
from pkreport.trial.derived import Derived


class SettingError(InputError):
    """For a derivation to raise: a mistake at one of its keys, such as `slopes.0.exclude`."""

    def __init__(self, key: str, message: str, detail: str = "") -> None:
        super().__init__(message)
        self.key, self.message, self.detail = key, message, detail


@contextmanager
def at(key: str) -> Iterator[None]:
    """Lays the blame for a missing column or a faulty expression on that key."""
    try:
        yield
    except ColumnError as error:
        message, _, detail = str(error).partition("\n")
        raise SettingError(key, message, detail) from None


def derive_dataset(data: StudyData, name: str) -> Derived:
    plan = data.plan
    options = plan.file.derive[name]
    try:
        with at("data"):
            derived = resolve_name(options.computed_by)(data.dataset(options.data), options)
    except SettingError as error:
        steps = [int(step) if step.isdigit() else step for step in error.key.split(".") if step]
        key = ["derive", name.lower(), *steps]
        raise InputError(plan.problem(key, error.message, error.detail)) from None
    if name in plan.datasets or name in plan.doubled:
        reading = f"Figures use the {name} that `derive` computes, and not the file of that name."
        setting = "give the entry of `derive` another name, or remove it to use the file."
        data.note(Reading(name, "datasets", reading, setting=setting, doubt=True))
    return derived
