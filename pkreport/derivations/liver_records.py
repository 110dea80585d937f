"""The liver tests after baseline, as multiples of their upper limits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import mark_later
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.values import read_values, value_column
from pkreport.columns import constant, each
from pkreport.derivations.liver import NOT_ON_X
from pkreport.errors import suggest
from pkreport.stats.rounding import at_least
from pkreport.trial import standard
from pkreport.trial.dates import study_days
from pkreport.trial.liver import find_liver_codes, is_not_blood
from pkreport.trial.ranges import compute_multiples, normal_range
from pkreport.trial.results import TEXTS
from pkreport.wording import count


def find_tests(
    scope: Scope, params: Sequence[str], bilirubin: str | None, alp: str | None
) -> dict[str, str]:
    """Each test's name, by its code. `params` names the aminotransferases."""
    dataset = scope.dataset()
    code, name = (
        next(filter(dataset.holds, names), None)
        for names in (standard.PARAM_CODE, standard.PARAM_NAME)
    )
    if code is None:
        raise scope.error("data", f"{dataset.name} has no PARAMCD. Define it in `columns`.")
    pairs = pd.DataFrame({0: dataset.categories(code), 1: dataset.categories(name or code)})
    names = dict(sorted(pairs.drop_duplicates().itertuples(index=False, name=None)))
    found = find_liver_codes(names)
    known = {code: test for test, codes in found.items() for code in codes}
    chosen = {test: codes for test, codes in found.items() if test in NOT_ON_X}
    for test, given in (("bilirubin", bilirubin), ("ALP", alp)):
        if given and given not in names:
            message = f"{dataset.name} has no parameter {given}{suggest(given, names)}"
            raise scope.error(test.lower(), message)
        chosen |= {test: [given]} if given else {}
    others = {code: test for test, codes in chosen.items() for code in codes}
    enzymes = [code for code in params or known if code not in others]
    if "bilirubin" not in chosen or not enzymes:
        key, test = ("bilirubin", "total bilirubin") if enzymes else ("params", "ALT or AST")
        raise scope.error(key, f"found no {test} in {dataset.name}. Give its PARAMCD here.")
    return {code: known.get(code, code) for code in enzymes} | others


def keep_liver_tests(records: Slice, tests: dict[str, str]) -> Slice:
    """Adds `test`, `multiple`, `bound` and `day`, and keeps the subjects who can be drawn."""
    for name in filter(records.dataset.holds, (*standard.SPECIMEN, *standard.TEST_CATEGORY)):
        other = each(records.categories(name), is_not_blood)
        records = records.drop(other, "not a blood sample")
    frame, dataset = records.frame, records.dataset
    normal = normal_range(dataset)[frame.index]
    if len(frame) and np.isnan(normal.high).all():
        message = f"{dataset.name} has no upper limit. Define ANRHI in `columns`."
        raise records.scope.error("data", message)
    results = read_values(records, value_column(records))
    blank = np.isnan(results.value)
    frame["y"], frame["day"] = results.value, study_days(dataset)[frame.index]
    frame["multiple"] = compute_multiples(results, normal)
    frame["bound"] = np.select([blank & results.above, blank & results.below], [">", "<"], "")
    frame["test"], frame["unlike"] = frame["param"].map(tests), constant("", len(frame))
    records = records.with_frame(frame).drop(blank & (frame["bound"] == ""), "no value")
    records = drop_excluded(records)
    records = add_groups(records)
    records = mark_later(records)
    records = records.drop(~records.frame["later"], "not after baseline")
    records = _settle_bounds(records)
    records = records.drop(records.frame["multiple"].isna(), "no upper limit of normal")
    frame = records.frame
    has = pd.DataFrame({"x": ~frame["test"].isin(NOT_ON_X)})
    has["y"] = frame["test"] == "bilirubin"
    paired = has.groupby([frame[key] for key in ("subject", "panel", "series")]).transform("any")
    unpaired = ~paired.all(axis=1)
    _warn_of_unpaired(records, frame[unpaired], has[unpaired])
    records = records.drop(unpaired, "no later value of the other test")
    upper = normal.names[1]
    records.scope.notes.insert(0, f"Multiples are of each record's own upper limit ({upper}).")
    return records


def _settle_bounds(records: Slice) -> Slice:
    """A result such as `>1000` stands at its bound. It settles a quadrant only beyond the line."""
    frame, options = records.frame, records.options
    line = np.where(frame["test"] == "bilirubin", options.y_line, options.x_line)
    over, under = frame["bound"] == ">", frame["bound"] == "<"
    past = at_least(frame["multiple"], line)
    if (open_ended := over & ~past & (frame["test"] != "ALP")).any():
        records.scope.warn(
            f"{records.scope.name_subjects(frame['subject'][open_ended])} had a liver test above "
            "its measuring range, which does not tell on which side of the line it lies. Give "
            f"{value_column(records)} a number in `columns`.",
            records.sample(frame.index[open_ended], *TEXTS),
        )
    unsettled = (under & past) | ((over | under) & frame["multiple"].isna())
    return records.drop(unsettled, "a bound that settles no quadrant").noting(_describe_bounds)


def _describe_bounds(rows: pd.DataFrame) -> str:
    number = rows.index[rows["bound"] != ""].nunique()
    return f"Taken at their bound, such as >1000: {count(number, 'result')}." if number else ""


def _warn_of_unpaired(records: Slice, rows: pd.DataFrame, has: pd.DataFrame) -> None:
    options = records.options
    high = has["x"] & at_least(rows["multiple"], options.x_line)
    high |= has["y"] & at_least(rows["multiple"], options.y_line)
    if high.any():
        records.scope.find(
            "Safety",
            f"{count(rows['subject'][high].nunique(), 'subject')} reached one line of the eDISH "
            "plot, but cannot be drawn for want of the other test.",
            records.sample(rows.index[high], value_column(records), most=int(high.sum())),
        )
