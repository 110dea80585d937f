"""The changes that matter most: deaths, serious events, liver cases and withdrawals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.compare.records import NEW, REMOVED, Compared, describe_records
from pkreport.errors import InputError, LeftOut
from pkreport.reading.source import from_frame
from pkreport.stats.rounding import at_least
from pkreport.trial import course, standard
from pkreport.trial.catalog import Store
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.events import first_stated
from pkreport.trial.guarded import Unquoted
from pkreport.trial.liver import find_liver_tests, is_not_blood
from pkreport.trial.periods import orders_of, subject_periods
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

    A record that was of the sort, and is removed or no longer so, has changed in it too.
    Each frame is indexed by the record's place among all that differ.
    """
    found: dict[str, list[pd.DataFrame]] = {}
    start = 0
    for one in compared:
        listing = one.listing.set_axis(start + np.arange(len(one.listing)))
        start += len(listing)
        removed = (listing["Change"] == REMOVED).to_numpy()
        former = _former(one)
        for turn in _turns(one.dataset):
            is_now = np.append(False, turn.rows)[one.rows]
            was = former.get((turn.title, turn.aspect), False)
            leads = (is_now | was) & (one.differs_in((*turn.columns, *turn.told)) | removed)
            rows = listing[leads]
            names = [
                ", ".join([one.dataset.name, *filter(None, keys)])
                for keys in _keys(one)[leads].to_numpy()
            ]
            told = [name for name in turn.told if name in one.versions.now]
            sides = (side[leads][told] for side in (one.versions.before, one.versions.now))
            table = rows[["Subject", "Change"]].assign(Record=names)
            table = _with_treatments(table, one.dataset)
            table["Values"] = describe_records(rows["Change"], *sides)
            # Of a column that the earlier build lacks, nothing can be said to be unchanged.
            if len(table) or any(name in one.versions.now for name in turn.columns):
                found.setdefault(turn.title, []).append(table)
    tables = {title: pd.concat(found[title]) for title in course.TURNS if title in found}
    return {
        title: rows[~rows.index.duplicated()].sort_values("Subject", kind="stable")
        for title, rows in tables.items()
    }


def _keys(one: Compared) -> pd.DataFrame:
    """Those of each record beyond its subject. An uncoded event goes by its reported term."""
    keys, (coded, verbatim) = one.listing[one.keys[1:]], standard.TERM
    if coded not in keys or verbatim not in one.versions.now:
        return keys
    before, now = one.versions.before[verbatim], one.versions.now[verbatim]
    return keys.assign(**{coded: keys[coded].mask(keys[coded] == "", now.mask(now == "", before))})


def _with_treatments(table: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """A blinded build knows of none."""
    periods = subject_periods(dataset.study)
    if not (orders := orders_of(periods[periods["treatment"] != ""])):
        return table
    return table.assign(Treatment=[", ".join(orders.get(one, ())) for one in table["Subject"]])


def _former(one: Compared) -> dict[tuple[str, str], np.ndarray]:
    """Of each sort, which of the records that differ were so in the earlier build."""
    existed = (one.listing["Change"] != NEW).to_numpy()
    if not existed.any() or one.dataset.name in one.dataset.study.plan.file.derive:
        return {}
    found = {}
    for turn in _turns(_as_dataset(one.versions.before[existed], one.dataset)):
        was = found[turn.title, turn.aspect] = existed.copy()
        was[existed] = turn.rows
    return found


def _as_dataset(texts: pd.DataFrame, like: Dataset) -> Dataset:
    """Earlier records in the place of a dataset. The study file's `columns` are already in them."""
    rows = texts[[name for name in texts if like.holds(name)]].copy()
    for name in rows:
        if like.column(name).kind == "number":
            rows[name] = pd.to_numeric(rows[name], errors="coerce")
    store = like.study.store
    # They have passed the privacy gate once. A blinded build's would put them in another order.
    given = store.opened | {like.name: Unquoted(from_frame(rows, like.name))}
    earlier = Store(store.plan, store.rules, given)
    return Dataset(StudyData(earlier), like.name, defined=0)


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
    limits = tuple(filter(None, normal.columns))
    told = (column, *standard.UNIT, *reversed(limits), *TEXTS)
    yield course.Turn(course.LIVER, rows, (column, *TEXTS, *limits), told)
