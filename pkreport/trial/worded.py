"""Results that are words, and have no number."""

from __future__ import annotations

from pkreport.trial.dataset import Dataset
from pkreport.trial.results import is_computed, result_column

_IN_WORDS = ("AVALC", *(f"{domain}STRESC" for domain in ("PC", "LB", "VS", "EG")))


def in_words(dataset: Dataset, name: str) -> str | None:
    """For the column of results: the one that has those with no number, such as `<3` or TRACE."""
    if name != result_column(dataset) or is_computed(dataset, name):
        return None
    return next((one for one in _IN_WORDS if dataset.shows(one) and dataset.is_filled(one)), None)
