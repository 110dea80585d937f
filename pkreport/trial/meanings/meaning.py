"""What a clinical rule is as a column."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.flags import doubt_spellings

Found = tuple[np.ndarray | pd.Categorical, str]
"""The values, and the rule that gave them in a few words.

A condition's values are booleans, unless some may be missing.
"""


@dataclass(frozen=True)
class Meaning:
    label: str
    find: Callable[[Dataset], Found]
    unknown: Callable[[Dataset], np.ndarray] | None = None
    """For a condition: the records of which the data say neither yes nor no."""
    final: Mapping[str, str] = field(default_factory=dict)
    """For words that its rule may hold, the sentence by which a final document says them."""


def lacking(dataset: Dataset, usual: str) -> ColumnError:
    return ColumnError(f"{dataset.name} has no values of {usual}. Define it in `columns`.")


def first_of(names: tuple[str, ...], dataset: Dataset) -> Found:
    name = dataset.first(names)
    if name is None or (dataset.rows and not dataset.is_filled(name)):
        raise lacking(dataset, names[0])
    doubt_spellings(dataset, name)
    return dataset.categories(name), name
