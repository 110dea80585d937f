"""What one study of a pool lacks: a whole dataset, or a column that the others fill.

Its subjects would count as having had nothing, so each figure's datasets and columns are checked.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number, present
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.trial import dates, events, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.doubts import column_doubt
from pkreport.trial.once import once
from pkreport.trial.periods import subject_periods
from pkreport.trial.results import TEXTS
from pkreport.trial.roles import role_of
from pkreport.trial.schemes import is_untreated
from pkreport.trial.stay import LAST_SEEN
from pkreport.wording import count, listed

FEWEST = 3
"""So many records of a study or a period, all blank, may be no accident."""
_CHANCE = 0.001
"""A study that has nothing is doubted if that is less likely, at the other studies' rate."""
_FOR_EVERYONE = ("events", "history", "medications", "laboratory", "vitals", "ecg")
_STAND_INS = (
    events.SERIOUS,
    (*events.SEVERITY, *events.GRADE),
    events.CAUSALITY,
    events.ACTION,
    (*dates.STARTS, *dates.START_DAYS),
    (*dates.ENDS, *dates.END_DAYS),
    dates.FIRST_DOSE,
    ("TRTDURD", *dates.LAST_DOSE),
    LAST_SEEN,
    ("RANDFL", "RANDDT"),
)
"""A record that lacks one of these columns is read by another."""
_MAY_BE_BLANK = re.compile(
    r"DTYPE|BASETYPE|DCUTDT|\w+[DT][TM]F|A(TM|TPTN?|POS)|APERIOD\w*|(TRT?|AP)\d\d\w+|PARCAT\d|\w+SCN?"
)
_CHECKED_ELSEWHERE = (*events.EMERGENT_FLAGS, *TEXTS, *standard.UNIT, *standard.CHANGES)


def of_subjects(dataset: Dataset, values: pd.Series) -> np.ndarray:
    """For each record, its subject's value."""
    subjects = dataset.subjects()
    return values.reindex(subjects.categories).to_numpy()[subjects.codes]


@once
def studies_of(dataset: Dataset) -> pd.Series:
    """The study of each record's subject."""
    table = subject_periods(dataset.study).drop_duplicates("subject").set_index("subject")
    return pd.Series(of_subjects(dataset, table["study"]), dtype="str").fillna("")


def pooled_gaps(
    data: StudyData, selected: dict[str, np.ndarray], read: Sequence[tuple[str, Collection[str]]]
) -> Iterator[Reading]:
    """For one figure, which `selected` these rows of each dataset, and `read` these columns.

    Columns stand in for each other only where they are read together.
    """
    with suppress(InputError, LeftOut):
        seen = data.aside()
        if subject_periods(seen)["study"].nunique() < 2:
            return
        shown = {
            one for name, rows in selected.items() for one in studies_of(seen.dataset(name))[rows]
        }
        for name in selected:
            yield from _silent_studies(seen.dataset(name), shown)
        for name, columns in read:
            yield from _blank_columns(seen.dataset(name), shown, columns)


def _silent_studies(dataset: Dataset, shown: set[str]) -> Iterator[Reading]:
    if role_of(dataset) not in _FOR_EVERYONE:
        return
    table = subject_periods(dataset.study).drop_duplicates("subject")
    if not dataset.study.plan.blind:
        table = table[~each(table["treatment"], is_untreated).astype(bool)]
    had = table["subject"].isin(present(dataset.subjects())).groupby(table["study"])
    sizes, reporting = had.size(), had.any()
    if not reporting.any():
        return
    share = had.sum().sum() / sizes[reporting].sum()
    if len(
        silent := sizes[~reporting & ((1 - share) ** sizes < _CHANCE) & sizes.index.isin(shown)]
    ):
        yield column_doubt(
            dataset,
            "STUDYID",
            "pooling",
            reading=f"The {count(silent.sum(), 'subject')} of {listed(silent.index)} count as "
            "having had no record.",
            evidence=f"{dataset.name} has none of them, though it has of {share:.0%} of the "
            "other subjects.",
            otherwise="add their records, or leave them out of the `population`",
        )


def _blank_columns(dataset: Dataset, shown: set[str], used: Collection[str]) -> Iterator[Reading]:
    held = [name for name in used if dataset.holds(name) and name not in _CHECKED_ELSEWHERE]
    groups = {tuple(name for name in names if name in held) for names in _STAND_INS} - {()}
    groups |= {(name,) for name in set(held).difference(*groups)}
    for names in sorted(names for names in groups if not all(map(_MAY_BE_BLANK.fullmatch, names))):
        lacking = _lacking(dataset, names)
        if len(lacking := lacking[lacking.index.isin(shown)]):
            yield column_doubt(
                dataset,
                names[0],
                "pooling",
                reading=f"The records of {listed(lacking.index)} are pooled with the others, "
                f"though they have no {names[0]}.",
                evidence=f"It is blank in all {lacking.sum():,}, and filled in another study.",
                otherwise=f"define {names[0]} in `columns`, or leave those subjects out of the "
                "`population`",
            )


@once
def _lacking(dataset: Dataset, names: tuple[str, ...]) -> pd.Series:
    """The number of records of each study that fills none of these columns, if another does."""
    real, columns = events.occurred(dataset), [dataset.values(name) for name in names]
    filled = np.any([one.notna() if is_number(one) else one != "" for one in columns], axis=0)
    found = pd.Series(filled)[real].groupby(studies_of(dataset)[real]).agg(["sum", "size"])
    others = found[found["sum"] > 0].sum()
    share = others["sum"] / max(others["size"], 1)
    unlikely = (1 - share) ** found["size"] < _CHANCE
    return found["size"][(found["sum"] == 0) & (found["size"] >= FEWEST) & unlikely]
