"""Measured values against what their records carry: text, baseline, change and limits."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import distinct_rows, each, group_numbers, recode, varies_within
from pkreport.parse.results import classify_results
from pkreport.parse.visits import parse_visit
from pkreport.trial import baselines, dates, ranges, standard
from pkreport.trial.arms import texts
from pkreport.trial.conflicts.check import MEASURED, Check, has_one_period, numbers, within
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import fold
from pkreport.trial.grades import signed_grade
from pkreport.trial.meanings.timing import timepoints
from pkreport.trial.once import once
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.units import factor, record_units, unit_in

_ROUNDED = 0.05
"""The share by which one of two copies of a value may be off because it was rounded."""
_MARKED = re.compile(r"-?\d[\d.,]* *[(\[]?(HH?|LL?|HIGH|LOW|[*!]+)[)\]]?", re.IGNORECASE)
"""A number with a laboratory's mark for an abnormal result."""


@once
def _profiles(dataset: Dataset) -> np.ndarray:
    """A number for each subject and parameter, from 0."""
    params = param_codes(dataset)
    return dataset.subjects().codes.astype(np.int64) * len(params.categories) + params.codes


def _at_baseline(dataset: Dataset, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each record, the least and the greatest of its subject's flagged values."""
    profiles, flagged = _profiles(dataset), baselines.is_baseline(dataset)
    least, greatest = np.full((2, profiles.max() + 1), np.nan)
    np.fmin.at(least, profiles[flagged], values[flagged])
    np.fmax.at(greatest, profiles[flagged], values[flagged])
    return least[profiles], greatest[profiles]


def _grades(dataset: Dataset, name: str) -> np.ndarray:
    return np.abs(each(dataset.categories(name), signed_grade).astype(float))


def _classes(dataset: Dataset, name: str) -> np.ndarray:
    return ranges.classify_indicators(dataset.categories(name))


def _off_baseline(
    carried: str, own: str, read: Callable[[Dataset, str], np.ndarray], dataset: Dataset
) -> np.ndarray:
    """Any flagged record will do, and so will a mean of them."""
    least, greatest = _at_baseline(dataset, read(dataset, own))
    stated = read(dataset, carried)
    slack = _ROUNDED * np.abs(stated)
    return (stated < least - slack) | (stated > greatest + slack)


def _baseline_in_other_unit(dataset: Dataset) -> np.ndarray:
    """As where a local laboratory's result was merged with the central one's baseline."""
    units = record_units(dataset)
    own = np.where(units == "", np.nan, units.codes)
    first, last = _at_baseline(dataset, own)
    other = (first == last) & (np.abs(own - first) > 0)
    if not other.any():
        return other
    names = units.categories
    for one, base in set(zip(own[other], first[other], strict=True)):
        if factor(names[int(one)], names[int(base)]) == 1:
            other &= (own != one) | (first != base)
    flagged, stated = _at_baseline(dataset, numbers(dataset, "AVAL"))[0], numbers(dataset, "BASE")
    return other & (np.abs(stated - flagged) < _ROUNDED * np.abs(stated))


def _is_original(dataset: Dataset) -> np.ndarray:
    if not dataset.holds(standard.DERIVATION):
        return np.ones(dataset.rows, bool)
    return np.asarray(dataset.categories(standard.DERIVATION) == "")


def _blank_beside_baseline(name: str, dataset: Dataset) -> np.ndarray:
    """Only where most later results of a study have one, since some parameters are given none."""
    values, blank = numbers(dataset, "AVAL"), np.isnan(numbers(dataset, name))
    later = ~np.isnan(values) & (dates.study_days(dataset) > 1) & ~baselines.is_baseline(dataset)
    if dataset.holds("ANL01FL"):
        later &= np.asarray(dataset.categories("ANL01FL") != "")
    if not (blank & later).any():
        return np.zeros(dataset.rows, bool)
    later &= ~np.isnan(_at_baseline(dataset, values)[0]) & has_one_period(dataset)
    later &= ~_lacks_timed_baseline(dataset)
    sorts = 2 * param_codes(dataset).codes.astype(np.int64) + _is_original(dataset)
    studies = dataset.categories("STUDYID").codes if dataset.has("STUDYID") else 0 * sorts
    of_study = group_numbers(map(pd.Series, (sorts, studies)))
    shares = within(np.where(later, blank, np.nan), of_study, "mean")
    return blank & later & (within(shares, sorts, "min") <= 0.5)


def _lacks_timed_baseline(dataset: Dataset) -> np.ndarray:
    """Where each timepoint or position has a baseline of its own, the records of one without."""
    when, flagged = pd.Categorical(timepoints(dataset)[0]).codes, baselines.is_baseline(dataset)
    profiles, params = _profiles(dataset), param_codes(dataset).codes
    several = (
        within(within(np.where(flagged, when, np.nan), profiles, "nunique"), params, "max") > 1
    )
    return several & ~within(flagged, group_numbers(map(pd.Series, (profiles, when))), "any")


def _late_baseline(dataset: Dataset) -> np.ndarray:
    """Where most baselines are late, the design has a run-in, or counts its days otherwise."""
    flagged = baselines.is_baseline(dataset)
    late = flagged & (dates.study_days(dataset) > 1)
    if not late.any():
        return late
    late &= has_one_period(dataset) & (within(flagged & ~late, _profiles(dataset), "sum") == 0)
    late &= ~dates.starts(dataset).before(dates.first_dose(dataset))
    late &= ~(dates.starts(dataset).date == dates.first_dose(dataset).date)
    return late & (
        within(np.where(flagged, late, np.nan), param_codes(dataset).codes, "mean") < 0.5
    )


def _unflagged_baseline(dataset: Dataset) -> np.ndarray:
    """Beside flagged baselines, only its visit's name keeps a record of day 1 from being later."""
    flagged = baselines.is_baseline(dataset)
    lost = (numbers(dataset, "AVAL") == numbers(dataset, "BASE")) & ~flagged
    lost &= np.isnan(_at_baseline(dataset, np.ones(dataset.rows))[0]) & flagged.any()
    if lost.any() and (visit := dataset.first(standard.VISIT)):
        lost &= ~each(dataset.categories(visit), lambda name: parse_visit(name).baseline)
    return lost & (dates.study_days(dataset) == 1) if lost.any() else lost


def _off_change(dataset: Dataset) -> np.ndarray:
    value, base, change = (numbers(dataset, name) for name in ("AVAL", "BASE", "CHG"))
    return np.abs(change - (value - base)) > _ROUNDED * np.maximum(np.abs(value), np.abs(base))


def _off_text(dataset: Dataset) -> np.ndarray:
    """Where a whole parameter differs, AVAL was converted or scored on purpose."""
    value, texts = numbers(dataset, "AVAL"), dataset.categories("AVALC")
    written = pd.to_numeric(texts.categories, errors="coerce").to_numpy(float)[texts.codes]
    differs = np.abs(value - written) > 0.5 * (written == np.round(written)) + _ROUNDED * np.abs(
        written
    )
    if not differs.any():
        return np.zeros(dataset.rows, bool)
    share = within(
        np.where(np.isnan(value + written), np.nan, differs), param_codes(dataset).codes, "mean"
    )
    return differs & (share < 0.5) & _is_original(dataset)


def _zero_for_not_done(dataset: Dataset) -> np.ndarray:
    zero = (numbers(dataset, "AVAL") == 0) & _is_original(dataset)
    texts = pd.Series(dataset.categories("AVALC")[zero]).astype("str")
    zero[zero] = (classify_results(texts)["kind"] == "missing").to_numpy()
    return zero


def _zero_beside_status(status: str, dataset: Dataset) -> np.ndarray:
    undone = each(dataset.categories(status), lambda text: fold(text) == fold("NOT DONE"))
    return undone & (numbers(dataset, "AVAL") == 0) & _is_original(dataset)


def _number_only_in_text(dataset: Dataset) -> np.ndarray:
    """As where `152 H` failed to convert. A test that is mostly text, as `2+` is, has no AVAL."""
    blank = np.isnan(numbers(dataset, "AVAL"))
    if not blank.any():
        return blank
    lost = blank & each(dataset.categories("AVALC"), lambda text: bool(_MARKED.fullmatch(text)))
    return lost & (within(blank, param_codes(dataset).codes, "mean") < 0.5) if lost.any() else lost


def _crossed_limits(low: str, high: str, dataset: Dataset) -> np.ndarray:
    return numbers(dataset, low) > numbers(dataset, high)


def _zero_for_no_limit(high: str, dataset: Dataset) -> np.ndarray:
    """A limit of 0 is real for what is mostly absent, as blasts are."""
    zero = numbers(dataset, high) == 0
    if not zero.any():
        return zero
    values = read_results(dataset, result_column(dataset)).value
    return zero & (values > 0) & (within(values, param_codes(dataset).codes, "median") > 0)


def _past_blank_limit(dataset: Dataset) -> np.ndarray:
    """One limit is enough to judge by, unless the record says that it is past the other."""
    limits, said = ranges.normal_range(dataset), _classes(dataset, "ANRIND")
    unseen = ((said == ranges.LOW) & np.isnan(limits.low)) | (
        (said == ranges.HIGH) & np.isnan(limits.high)
    )
    return unseen & limits.known


def _unplaced(name: str, dataset: Dataset) -> np.ndarray:
    """A column that is blank throughout has been left out on purpose."""
    blank = np.asarray(dataset.categories(name) == "")
    return blank & ~np.isnan(numbers(dataset, "AVAL")) & ~blank.all()


def _under_several_codes(dataset: Dataset) -> np.ndarray:
    """As where each laboratory has its own. Codes that a visit has together are different tests."""
    codes = param_codes(dataset)
    names = recode(dataset.categories("PARAM"), lambda name: fold(name.replace(unit_in(name), "")))
    rows = pd.DataFrame({"name": names, "code": codes}, copy=False)
    pairs = distinct_rows(rows)
    shared = names.isin(pairs["name"][pairs["name"].duplicated() & (pairs["name"] != "")])
    if not shared.any():
        return shared
    visits = texts(dataset, dataset.first(standard.VISIT))
    rows = rows.assign(subject=dataset.subjects(), visit=visits)[shared]
    together = varies_within(rows["code"], [rows[key] for key in ("name", "subject", "visit")])
    return shared & ~names.isin(rows["name"][together])


CHECKS = (
    Check(
        "PARAMCD",
        MEASURED,
        _under_several_codes,
        "PARAM names one test under several codes, which no visit has together",
        needs=("PARAM",),
        reading="Each PARAMCD is a parameter of its own.",
        otherwise="Give the test one code, by defining PARAMCD in `columns`",
    ),
    *(
        Check(
            name,
            (*MEASURED, "survival"),
            partial(_unplaced, name),
            "there is a result all the same",
            needs=("AVAL",),
            reading=f"A record whose {name} is blank counts with none of the others.",
            hides=True,
        )
        for name in ("USUBJID", "PARAMCD")
    ),
    *(
        Check(
            name,
            MEASURED,
            _past_blank_limit,
            "ANRIND says that the result is past the limit that is blank",
            needs=("ANRIND",),
            reading="A result with one limit is judged by that limit alone.",
            otherwise="Define ANRLO and ANRHI in `columns`",
        )
        for name in ("ANRHI", "ANRLO")
    ),
    *(
        Check(
            carried,
            MEASURED,
            partial(_off_baseline, carried, own, read),
            f"it is not the {own} of the record that is flagged as baseline",
            needs=(own,),
            by_rule=True,
        )
        for carried, own, read in (
            ("BASE", "AVAL", numbers),
            ("BNRIND", "ANRIND", _classes),
            *((f"BTOXGR{end}", f"ATOXGR{end}", _grades) for end in ("", "L", "H")),
        )
    ),
    *(
        Check(
            name,
            MEASURED,
            partial(_blank_beside_baseline, name),
            "it is blank, though there is a result and a record that is flagged as baseline",
            needs=("AVAL",),
            reading=f"A record whose {name} is blank has no change from baseline.",
            by_rule=True,
        )
        for name in ("BASE", "CHG")
    ),
    *(
        Check(
            name,
            MEASURED,
            _baseline_in_other_unit,
            "BASE is the result of a baseline that was measured in another unit",
            needs=("AVAL", "BASE"),
            reading="BASE is taken to be in the unit of its record's result.",
            otherwise="Give the test one unit, by defining AVAL and AVALU in `columns`",
            by_rule=True,
        )
        for name in ("BASE", "CHG")
    ),
    Check(
        "ABLFL",
        MEASURED,
        _late_baseline,
        "it marks a baseline after the day of the first dose",
        by_rule=True,
    ),
    Check(
        "ABLFL",
        MEASURED,
        _unflagged_baseline,
        "it is not set, though the record is of day 1 and its result is BASE",
        needs=("AVAL", "BASE"),
        by_rule=True,
    ),
    Check(
        "CHG",
        MEASURED,
        _off_change,
        "it is not AVAL less BASE",
        needs=("AVAL", "BASE"),
        by_rule=True,
    ),
    Check(
        "AVAL", MEASURED, _off_text, "AVALC gives another number", needs=("AVALC",), by_rule=True
    ),
    Check(
        "AVAL",
        MEASURED,
        _zero_for_not_done,
        "it is 0, and AVALC says that there was no result",
        needs=("AVALC",),
    ),
    *(
        Check(
            "AVAL",
            MEASURED,
            partial(_zero_beside_status, status),
            f"it is 0, and {status} says that the test was not done",
            needs=(status,),
        )
        for status in ("LBSTAT", "VSSTAT", "EGSTAT")
    ),
    Check(
        "AVAL",
        MEASURED,
        _number_only_in_text,
        "it is blank, though AVALC holds a number with a mark such as H or L",
        needs=("AVALC",),
        reading="A record whose AVAL is blank has no result.",
        hides=True,
    ),
    *(
        Check(
            high, MEASURED, partial(_crossed_limits, low, high), f"it is below {low}", needs=(low,)
        )
        for low, high in (("ANRLO", "ANRHI"), ("LBSTNRLO", "LBSTNRHI"))
    ),
    *(
        Check(
            high,
            MEASURED,
            partial(_zero_for_no_limit, high),
            "it is 0, which may stand for no limit, since most results of the test are above 0",
        )
        for high in ("ANRHI", "LBSTNRHI")
    ),
)
