"""Rules that speak of a whole dataset are worked out once, however many figures ask."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from pkreport.trial.dataset import Dataset

P = ParamSpec("P")
T = TypeVar("T")


def once(rule: Callable[Concatenate[Dataset, P], T]) -> Callable[Concatenate[Dataset, P], T]:
    """Each caller is still told of the columns and readings. None may change the shared result."""

    @wraps(rule)
    def remembered(dataset: Dataset, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (rule.__module__, rule.__name__, args, tuple(kwargs.items()), dataset.name)
        return dataset.study.remember(
            key, lambda study: rule(study.dataset(dataset.name), *args, **kwargs)
        )

    return remembered
