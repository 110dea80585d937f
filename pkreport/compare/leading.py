"""The changes that matter most: deaths, serious events, liver cases and withdrawals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.compare.records import Compared
from pkreport.errors import InputError, LeftOut
from pkreport.stats.rounding import at_least
from pkreport.trial import course, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.events import first_stated
from pkreport.trial.liver import find_liver_tests, is_not_blood
from pkreport.trial.ranges import compute_multiples, normal_range
from pkreport.trial.results import TEXTS, param_codes, read_results, result_column
from pkreport.trial.roles import role_of

_LIVER_MULTIPLES = {"ALT": 3, "AST": 3, "bilirubin": 2}
LIVER_RULE = (
    "A liver case is a result of ALT or AST of at least 3 × ULN, or of bilirubin of at least "
    "2 × ULN, at any visit."
)


def find_leading(compared: Sequence[Compared]) -> dict[str, pd.DataFrame]:
    """For each sort that the data can tell, its records that are new or have changed in it.

    Each frame is indexed by the record's place among all that differ.
    """
    found: dict[str, list[pd.DataFrame]] = {}
    start = 0
    for one in compared:
        listing = one.listing.set_axis(start + np.arange(len(one.listing)))
        start += len(listing)
        for turn in _turns(one.dataset):
            rows = listing[np.append(False, turn.rows)[one.rows] & one.differs_in(turn.columns)]
            names = [
                ", ".join([one.dataset.name, *filter(None, keys)])
                for keys in rows[one.keys[1:]].to_numpy()
            ]
            table = rows[["Subject", "Change"]].assign(Record=names, Values=rows["Values"])
            # Of a column that the earlier build lacks, nothing can be said to be unchanged.
            if len(table) or any(name in one.versions.now for name in turn.columns):
                found.setdefault(turn.title, []).append(table)
    return {
        title: pd.concat(found[title]).sort_values("Subject", kind="stable")
        for title in course.TURNS
        if title in found
    }


def _turns(dataset: Dataset) -> list[course.Turn]:
    try:
        return [*course.find_turns(dataset), *_liver_turns(dataset)]
    except (InputError, LeftOut):  # The page then says that it cannot tell.
        return []


def _liver_turns(dataset: Dataset) -> Iterator[course.Turn]:
    if role_of(dataset) != "laboratory" or not dataset.holds(column := result_column(dataset)):
        return
    codes = param_codes(dataset)
    names = first_stated(dataset, (*standard.PARAM_NAME, *standard.PARAM_CODE))
    pairs = pd.DataFrame({"code": codes, "name": names}).drop_duplicates()
    tests = find_liver_tests(dict(pairs.itertuples(index=False, name=None)))
    least = {tests[test]: times for test, times in _LIVER_MULTIPLES.items() if test in tests}
    normal = normal_range(dataset)
    if not least or np.isnan(normal.high).all():
        return
    multiples = compute_multiples(read_results(dataset, column), normal)
    rows = at_least(multiples, each(codes, lambda code: least.get(code, np.nan)))
    for name in filter(dataset.shows, (*standard.SPECIMEN, *standard.TEST_CATEGORY)):
        rows &= ~each(dataset.categories(name), is_not_blood)
    yield course.Turn(course.LIVER, rows, (column, *TEXTS, *filter(None, normal.columns)))
