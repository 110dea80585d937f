"""A column of a slice as ordered categories, fit to be printed."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import present, recode, reorder
from pkreport.errors import LeftOut
from pkreport.trial import standard
from pkreport.trial.flags import doubt_spellings
from pkreport.trial.identifiers import derived_identifiers, study_secrets
from pkreport.trial.levels import MISSING, Level, levels_of
from pkreport.trial.secrets import WITHHELD

# A column with a value of its own for each of so many subjects is as good as an identifier.
_ONE_EACH = 5

Levels = tuple[pd.Categorical, dict[str, Level]]
"""Each row's value in a column, and the level of each value."""


def ordered_categories(
    records: Slice, column: str, key: str = "data", missing: str = MISSING
) -> tuple[pd.Categorical, dict[str, Level]]:
    """The column for the rows in play, and the level of each value, both in axis order."""
    values = recode(records.categories(column, key), lambda value: value or missing)
    doubt_spellings(records.dataset, column, present(values))
    levels = levels_of(records.dataset, [column], missing)
    return reorder(values, levels), levels


def shown_levels(records: Slice, column: str, key: str) -> tuple[pd.Categorical, dict[str, Any]]:
    """`ordered_categories` of a column whose values will be printed."""
    if not records.scope.plan.subjects and names_subjects(records, column):
        raise LeftOut("It is about single subjects.")
    return ordered_categories(records, column, key)


def names_subjects(records: Slice, column: str) -> bool:
    """Whether a column is an identifier, or holds the identifiers under another name."""
    if standard.is_identifier(column) or column in derived_identifiers(records.scope.plan):
        return True
    known, values = study_secrets(records.scope.data), records.categories(column)
    if any(known.strike(value) == WITHHELD for value in present(values)):
        return True
    pairs = pd.DataFrame({"value": values, "subject": records.frame["subject"].array})
    pairs = pairs[pairs["value"] != ""].drop_duplicates()
    if len(pairs) >= _ONE_EACH and pairs["value"].is_unique and pairs["subject"].is_unique:
        return True
    named = [
        subject in value or (len(value) > 2 and subject.endswith(value))
        for value, subject in pairs[:200].itertuples(index=False)
    ]
    return bool(named) and all(named)
