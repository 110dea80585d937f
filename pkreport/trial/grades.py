"""Grades of events and of measured values. Those of low values may be negative."""

from __future__ import annotations

import numpy as np

from pkreport.columns import each, present
from pkreport.parse.categories import is_grade, is_ungraded, is_ungraded_code, signed_grade
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.results import param_codes

_DIRECTIONS = {"TRIAL.LOW_GRADE": "ATOXGRL", "TRIAL.HIGH_GRADE": "ATOXGRH"}


def ungraded_values(dataset: Dataset, name: str) -> list[str]:
    """Those that say that there is no grade: in words, by a code, or by the words beside them."""
    texts = dataset.categories(name)
    coded: set[str] = set()
    if is_grade(name):
        coded = set(filter(is_ungraded_code, texts.categories))
        if name.endswith("N") and dataset.has(name[:-1]):
            unknown = each(dataset.categories(name[:-1]), is_ungraded).astype(bool)
            coded |= set(present(texts[unknown])) - set(present(texts[~unknown]))
    return [text for text in present(texts) if text and (text in coded or is_ungraded(text))]


def grade_numbers(dataset: Dataset, name: str) -> np.ndarray:
    """Mild is 1 and fatal is 5. NaN where there is no grade."""
    texts, blanks = dataset.categories(name), ["", *ungraded_values(dataset, name)]
    for text in present(texts):
        if text not in blanks and np.isnan(signed_grade(text)):
            raise ColumnError(f"{text} is no grade from 0 to 5. Reword it in `columns`.")
    return each(texts, lambda text: np.nan if text in blanks else signed_grade(text)).astype(float)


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


def graded_otherwise(dataset: Dataset, name: str) -> list[str]:
    """The parameters whose grades above 0 all lie in the other direction than this column's.

    One column of grades for both directions cannot say that ALT has no grades for low values.
    """
    if name not in _DIRECTIONS or any(map(dataset.holds, _DIRECTIONS.values())):
        return []
    codes = param_codes(dataset)
    graded = {one: present(codes[dataset.values(one).to_numpy() > 0]) for one in _DIRECTIONS}
    own = graded.pop(name)
    return [code for other in graded.values() for code in other if code not in own]
