"""The subgroups that the study file asks for: one for each value of some columns of ADSL."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pandas as pd

from pkreport import limits
from pkreport.columns import present
from pkreport.errors import InputError, LeftOut
from pkreport.model.subgroup import Subgroup
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.flags import doubt_spellings
from pkreport.trial.identifiers import study_secrets
from pkreport.trial.levels import MISSING, levels_of

_SIGNS = str.maketrans({"<": " lt ", ">": " gt ", "≤": " le ", "≥": " ge ", "=": " eq "})


def find_subgroups(data: StudyData) -> tuple[tuple[Subgroup, ...], tuple[tuple[str, str], ...]]:
    """The subgroups in order, and those that this build must leave out, each with the reason."""
    plan = data.plan
    if not plan.file.subgroups:
        return (), ()

    def refuse(message: str) -> InputError:
        return InputError(plan.problem(["subgroups"], message))

    if (roster := data.subject_level()) is None:
        raise refuse("subgroups are made from ADSL, which is not among the datasets.")
    sizes, withheld = {}, []
    for number, column in enumerate(dict.fromkeys(plan.file.subgroups), 1):
        try:
            values = roster.from_subject(roster, column)
            sizes[column] = values.values.nunique(dropna=False)
            if not plan.subjects and _names_subjects(roster, column):
                raise LeftOut("It would name single subjects.")
        except ColumnError as error:
            raise refuse(str(error)) from None
        except LeftOut as reason:
            sizes.pop(column, None)
            withheld.append((f"Entry {number} of subgroups", str(reason)))
    if (total := sum(sizes.values())) > limits.SUBGROUPS:
        largest = max(sizes, key=sizes.__getitem__)
        raise refuse(
            f"would give {total:,} subgroups, and the limit is {limits.SUBGROUPS}, since each "
            f"computes every output again. {largest} alone has {sizes[largest]:,} values: leave it "
            "out, or define a column of fewer classes in `columns`."
        )
    found: dict[str, Subgroup] = {}
    for column, value, heading, label in (row for name in sizes for row in _levels(roster, name)):
        words = f"{column} {label}".lower().translate(_SIGNS)
        key = stem = "-".join(re.findall(r"[a-z0-9]+", words))[:24]
        while key in found:
            key = f"{stem}-{len(found) + len(key)}"
        found[key] = Subgroup(key, column, value, heading, label)
    return tuple(found.values()), tuple(withheld)


def subgroup_subjects(data: StudyData, subgroup: Subgroup) -> pd.Index:
    roster = data.subject_level()
    assert roster is not None
    mine = roster.subjects()[roster.categories(subgroup.column) == subgroup.value]
    return pd.Index([name for name in present(mine) if name], dtype="str")


def _levels(roster: Dataset, column: str) -> Iterator[tuple[str, str, str, str]]:
    doubt_spellings(roster, column)
    values, levels = set(present(roster.categories(column))), levels_of(roster, [column])
    # A column's label is free text, which a blinded build does not print.
    heading = column if roster.study.plan.blind else roster.column(column).label or column
    for value, level in levels.items():
        if value in values and value:
            yield column, value, heading, level.label
    if "" in values:
        yield column, "", heading, MISSING


def _names_subjects(roster: Dataset, column: str) -> bool:
    secrets = study_secrets(roster.study)
    values = roster.categories(column).categories
    return standard.is_identifier(column) or any(secrets.strike(v) != v for v in values)
