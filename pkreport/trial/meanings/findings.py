"""Measured values: their classes and toxicity grades, and the names of all their rules."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, group_numbers, present
from pkreport.parse.visits import parse_visit, precedes_treatment
from pkreport.stats.rounding import at_least
from pkreport.trial import baselines, dates, ranges, standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.grades import read_grades
from pkreport.trial.liver import find_liver_codes, is_not_blood
from pkreport.trial.meanings.analysed import analysed_records
from pkreport.trial.meanings.changes import at_baseline, own_baseline, own_change, own_value
from pkreport.trial.meanings.meaning import Found, Meaning, lacking
from pkreport.trial.meanings.timing import timepoints
from pkreport.trial.placing import record_periods
from pkreport.trial.results import Results, param_codes, read_results, result_column
from pkreport.wording import count

_HYS_DAYS = 30


def _pretreatment(dataset: Dataset) -> Found:
    early = baselines.is_baseline(dataset) | (dates.study_days(dataset) < 1)
    if visit := dataset.first(standard.VISIT):
        visits = dataset.categories(visit)
        early = early | each(
            visits, lambda name: precedes_treatment(name) or parse_visit(name).baseline
        )
    return early, ""


def _classes(dataset: Dataset) -> tuple[np.ndarray, str]:
    if not _has_range(dataset):
        raise lacking(dataset, "ANRLO and ANRHI")
    places, sources = ranges.classify_records(dataset)
    return places, f"by {', else '.join(sources)}"


def _undirected(dataset: Dataset) -> Found:
    """The records of each test that is ever abnormal without being low or high."""
    return _in_parameter(dataset, _classes(dataset)[0] == ranges.ABNORMAL), ""


def _directed(dataset: Dataset) -> Found:
    """The records of each test but those that can only be normal or abnormal."""
    sided = np.isin(_classes(dataset)[0], (ranges.LOW, ranges.HIGH))
    told = _in_parameter(dataset, sided | ranges.normal_range(dataset).known)
    return told | ~np.asarray(_undirected(dataset)[0]), ""


def _worded(places: np.ndarray) -> pd.Categorical:
    codes = np.nan_to_num(places, nan=len(ranges.CLASSES)).astype(int)
    return pd.Categorical.from_codes(codes, [*ranges.CLASSES, ""]).remove_unused_categories()


def _range(dataset: Dataset) -> Found:
    places, rule = _classes(dataset)
    return _worded(places), rule


def _baseline_range(dataset: Dataset) -> Found:
    limits, carried = ranges.normal_range(dataset), None
    if not baselines.is_baseline(dataset).any() and dataset.holds(standard.BASELINE_VALUE):
        carried = ranges.classify(read_results(dataset, standard.BASELINE_VALUE), limits)
    places = at_baseline(dataset, _classes(dataset)[0], carried)
    if np.isnan(places).any() and (stated := baselines.baseline_values(dataset)) is not None:
        # BASE may be a mean, or come from a record that the dataset does not flag.
        places = np.where(np.isnan(places), ranges.classify(Results.of(stated), limits), places)
    return _worded(places), ""


def _toxicity(dataset: Dataset, prefix: str, end: str) -> tuple[np.ndarray, str] | None:
    """High (`H`), low (`L`) or either. Of signed grades, the other direction's count as 0."""
    split = f"{prefix}TOXGR{end}"
    name = dataset.first(filter(dataset.holds, (split, f"{prefix}TOXGR", f"{prefix}TOXGRN")))
    if name is None or not any(present(dataset.categories(name))):
        return None

    if (grades := read_grades(dataset, name)) is None:
        raise ColumnError(f"{name} holds text that is no grade. Define it in `columns`.")
    rule = name
    if (normal := _normal_and_blank(dataset, prefix, grades, end if name == split else "")).any():
        grades = np.where(normal, 0.0, grades)
        rule += ", which has no grade 0, so a normal result without a grade counts as 0"
    if name == split or not end:
        return np.abs(grades), rule
    if not (grades < 0).any():  # Unsigned: the normal range tells the direction, where it can.
        grades = np.where(_is_low(dataset, prefix, name, grades > 0), -grades, grades)
    return np.maximum(grades if end == "H" else -grades, 0) + 0.0, rule


def _sides(dataset: Dataset, prefix: str) -> np.ndarray:
    """One of the classes or a blank, of each record (`A`) or of its baseline (`B`)."""
    return np.asarray((_range if prefix == "A" else _baseline_range)(dataset)[0])


def _has_range(dataset: Dataset) -> bool:
    return bool(ranges.normal_range(dataset).columns or ranges.indicator_column(dataset))


def _in_parameter(dataset: Dataset, rows: np.ndarray) -> np.ndarray:
    """The records of every parameter that has one of these rows."""
    codes = param_codes(dataset).codes
    return np.isin(codes, codes[rows])


def _normal_and_blank(dataset: Dataset, prefix: str, grades: np.ndarray, end: str) -> np.ndarray:
    """CTCAE has no grade 0, so some sponsors leave the grade of a normal result blank."""
    blank = np.isnan(grades) & _in_parameter(dataset, ~np.isnan(grades))
    has_baseline = dataset.holds(standard.BASELINE_VALUE) or baselines.is_baseline(dataset).any()
    if (grades == 0).any() or not blank.any() or not _has_range(dataset):
        return np.zeros_like(blank)
    if prefix == "B" and not has_baseline:
        return np.zeros_like(blank)
    opposite = {"H": "Low", "L": "High"}.get(end, "Normal")
    return blank & np.isin(_sides(dataset, prefix), ("Normal", opposite))


def _is_low(dataset: Dataset, prefix: str, name: str, graded: np.ndarray) -> np.ndarray:
    """CTCAE's fixed cuts may grade a value that the local laboratory calls normal.

    It goes with its parameter's other grades if those lie on one side, else by the nearer limit.
    """
    if not _has_range(dataset):
        raise ColumnError(
            f"{dataset.name} does not tell whether a toxicity grade is for a low or a high value. "
            "Define ATOXGRL and ATOXGRH in `columns`, or name the column of grades itself."
        )
    sides = _sides(dataset, prefix)
    low, high = sides == "Low", sides == "High"
    if not (unplaced := graded & ~low & ~high).any():
        return low
    lows, highs = (_in_parameter(dataset, graded & side) for side in (low, high))
    limits = ranges.normal_range(dataset)
    value = np.asarray((own_value if prefix == "A" else own_baseline)(dataset)[0])
    middle = (limits.low + limits.high) / 2
    guess = np.where(lows != highs, lows, value < middle)
    unsure = unplaced & ((lows == highs) | np.where(guess, value > middle, value < middle))
    if unsure.any():
        doubt(
            dataset,
            name,
            "grades",
            reading="A grade of a result that is neither low nor high goes with the parameter's "
            "other grades if those lie on one side, and otherwise by the nearer limit.",
            evidence=f"{name} has no sign, and leaves {count(int(unsure.sum()))} in doubt.",
            otherwise=f"Define {prefix}TOXGRL and {prefix}TOXGRH in `columns`",
        )
    return np.where(unplaced, guess, low)


def _lab_grade(end: str, dataset: Dataset) -> Found:
    if (found := _toxicity(dataset, "A", end)) is None:
        raise lacking(dataset, "ATOXGR")
    return found


def _shared(dataset: Dataset, carried: np.ndarray) -> np.ndarray:
    """A blank takes what the other records of its baseline carry, or a subject has two rows."""
    if not np.isnan(carried).any():
        return carried
    periods = record_periods(dataset).period
    kinds = baselines.baseline_kinds(dataset, periods)
    keys = (dataset.subjects(), param_codes(dataset), kinds, periods, timepoints(dataset)[0])
    alike = pd.Series(carried).groupby(group_numbers(map(pd.Series, keys)))
    highest = alike.transform("max")
    return np.where(np.isnan(carried), highest.where(highest == alike.transform("min")), carried)


def _baseline_lab_grade(end: str, dataset: Dataset) -> Found:
    if found := _toxicity(dataset, "B", end):
        return _shared(dataset, found[0]), found[1]
    return at_baseline(dataset, np.asarray(_lab_grade(end, dataset)[0]), None), ""


def _hys_screen(dataset: Dataset) -> Found:
    """Of each bilirubin with a day: whether it meets the screen. It proves no injury."""
    codes, name = param_codes(dataset), dataset.first(standard.PARAM_NAME)
    pairs = pd.DataFrame({0: codes, 1: dataset.categories(name) if name else codes})
    tests = find_liver_codes(dict(sorted(pairs.drop_duplicates().itertuples(index=False))))
    enzymes = [code for test in ("ALT", "AST") for code in tests.get(test, ())]
    days, limits = dates.study_days(dataset), ranges.normal_range(dataset)
    if "bilirubin" not in tests or not enzymes or np.isnan(days).all() or not limits.names[1]:
        raise ColumnError(f"{dataset.name} needs bilirubin, and ALT or AST, with ANRHI and ADY.")
    multiples = ranges.compute_multiples(read_results(dataset, result_column(dataset)), limits)
    rows = pd.DataFrame({"subject": dataset.subjects(), "day": days}).reset_index()
    rows["period"] = record_periods(dataset).period
    later = (days >= 1) & ~baselines.is_baseline(dataset)
    bilirubin = codes.isin(tests["bilirubin"]) & ~np.isnan(multiples + days)
    both = rows[later & bilirubin & at_least(multiples, 2)].merge(
        rows[later & codes.isin(enzymes) & at_least(multiples, 3)], on="subject"
    )
    met = np.where(bilirubin, 0.0, np.nan)
    both = both[(both["day_x"] - both["day_y"]).abs() <= _HYS_DAYS]
    met[both["index_x"]] = 1
    crossing = (both["period_x"] - both["period_y"]).abs() > 0
    if crossing.groupby(both["index_x"]).all().any():
        doubt(
            dataset,
            standard.PERIOD,
            "liver",
            reading="The screen for Hy's law counts under the treatment of the raised bilirubin.",
            evidence="For some subjects the raised ALT or AST lies in another period.",
            otherwise="judge each period by itself with `edish`",
        )
    return met, ""


def _blood(dataset: Dataset) -> Found:
    other, named = np.zeros(dataset.rows, dtype=bool), list[str]()
    for name in filter(dataset.shows, (*standard.SPECIMEN, *standard.TEST_CATEGORY)):
        if (found := each(dataset.categories(name), is_not_blood)).any():
            other, named = other | found, [*named, name]
    return ~other, f"unless {' or '.join(named)} names another specimen" if named else ""


MEANINGS = {
    "blood": Meaning("Of blood", _blood),
    "value": Meaning("Value", own_value),
    "analysed": Meaning("Analysed records", analysed_records),
    "pretreatment": Meaning("At or before baseline", _pretreatment),
    "baseline": Meaning("Baseline", own_baseline),
    "change": Meaning("Change from baseline", partial(own_change, "TRIAL.CHANGE")),
    "fall": Meaning("Fall from baseline", partial(own_change, "TRIAL.FALL")),
    "percent_fall": Meaning("Fall from baseline (%)", partial(own_change, "TRIAL.PERCENT_FALL")),
    "range": Meaning("Low, normal or high", _range),
    "directed": Meaning("Can be low or high", _directed),
    "undirected": Meaning("Can be abnormal in no direction", _undirected),
    "baseline_range": Meaning("Class at baseline", _baseline_range),
    "high_grade": Meaning("Grade of a high value", partial(_lab_grade, "H")),
    "low_grade": Meaning("Grade of a low value", partial(_lab_grade, "L")),
    "either_grade": Meaning("Grade", partial(_lab_grade, "")),
    "baseline_high_grade": Meaning("Grade at baseline", partial(_baseline_lab_grade, "H")),
    "baseline_low_grade": Meaning("Grade at baseline", partial(_baseline_lab_grade, "L")),
    "baseline_either_grade": Meaning("Grade at baseline", partial(_baseline_lab_grade, "")),
    "hys_screen": Meaning(
        "Screen for Hy's law", _hys_screen, lambda dataset: pd.isna(_hys_screen(dataset)[0])
    ),
}
