"""The toxicity grades of measured values. Those of low values may be negative."""

from __future__ import annotations

import numpy as np

from pkreport.columns import each
from pkreport.parse.categories import severity_rank
from pkreport.trial.dataset import Dataset


def signed_grade(text: str) -> float:
    """
    >>> [signed_grade(text) for text in ("-2", "Grade 3", "")]
    [-2.0, 3.0, nan]
    """
    rank = severity_rank(text.lstrip("+-"))
    return np.nan if rank is None else float(-rank if text.startswith("-") else rank)


def read_grades(dataset: Dataset, name: str) -> np.ndarray | None:
    """None if the column holds anything but grades, or only the word for normal."""
    texts = dataset.categories(name)
    stated = list(filter(None, texts.categories))
    if np.isnan(list(map(signed_grade, stated))).any() or all(
        text.upper() == "NORMAL" for text in stated
    ):
        return None
    return each(texts, signed_grade).astype(float)


def carried_grades(dataset: Dataset, name: str) -> dict[str, np.ndarray]:
    """The grades at baseline that later records carry, as BTOXGR goes with ATOXGR."""
    partner = f"B{name[1:]}"
    grades = read_grades(dataset, partner) if "TOXGR" in name and dataset.holds(partner) else None
    return {} if grades is None else {partner: grades}
