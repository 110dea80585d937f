"""The clinical rules as columns, such as `trial.emergent`, that any key of a study file can name.

They let one line of YAML serve datasets that spell the same thing in different ways.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, is_number, present, recode
from pkreport.errors import suggest
from pkreport.parse.categories import severity_rank
from pkreport.trial import baselines, dates, events, ranges, standard, units
from pkreport.trial.dataset import Column, ColumnError, Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.flags import doubt_spellings, flagged, fold
from pkreport.trial.matching import find_record
from pkreport.trial.once import once
from pkreport.trial.periods import orders_of, subject_periods
from pkreport.trial.results import param_codes, read_numbers, read_results, result_column
from pkreport.wording import count, listed

PREFIX = "TRIAL."
ORDER, OCCASION, DAY, EMERGENT, BASELINE, FOLLOW_UP = (
    PREFIX + name for name in ("ORDER", "OCCASION", "DAY", "EMERGENT", "BASELINE", "FOLLOW_UP")
)
VALUE = PREFIX + "VALUE"
IN_RESULT_UNIT = (VALUE, BASELINE, PREFIX + "CHANGE", PREFIX + "FALL")
IN_DAYS = (PREFIX + "DURATION", FOLLOW_UP, DAY, "TRTDURD", "TRTDUR")
CENSORED = "CNSR"

_CLASSES = (*standard.ORGAN_CLASS, "MHBODSYS", "MHSOC", "CMCLAS", "ATC2", "ATC1")
_TERMS = (*standard.TERM, "MHDECOD", "MHTERM", "CMDECOD", "CMTRT")
_FOR_ANALYSIS, _AVERAGES = "ANL01FL", ("average", "mean")
_LAST_SEEN = ("EOSDT", "RFENDT", "RFPENDTC", "RFENDTC", "LSTALVDT", "DCUTDT")

Values = np.ndarray | pd.Categorical
Found = tuple[Values, str]
"""The values, and the rule that gave them in a few words."""


@dataclass(frozen=True)
class Meaning:
    label: str
    find: Callable[[Dataset], Found]


def meaning_column(dataset: Dataset, name: str) -> Column:
    """Raises ColumnError where the data have nothing to tell it by."""
    values, _ = _found(dataset, name)
    label = MEANINGS[name.removeprefix(PREFIX).lower()].label
    if isinstance(values, pd.Categorical):
        return Column(
            pd.Series(values.reorder_categories(sorted(values.categories))), label, "text"
        )
    return Column(pd.Series(values, dtype=float), label, "number")


def describe_meaning(dataset: Dataset, name: str) -> str:
    """Such as `Serious: AESER is Y.`, and blank for any other column."""
    if not name.startswith(PREFIX) or not (rule := _found(dataset, name)[1]):
        return ""
    return f"{MEANINGS[name.removeprefix(PREFIX).lower()].label}: {rule}."


def units_of(dataset: Dataset, name: str) -> pd.Categorical:
    """As `units.column_units`, for these columns too."""
    if name in IN_DAYS:
        return constant("days", dataset.rows)
    if name.endswith("PERCENT_FALL") or name == standard.PERCENT_CHANGE:
        return constant("%", dataset.rows)
    if name in IN_RESULT_UNIT or units.is_in_result_unit(name):
        return units.record_units(dataset)
    return units.column_units(dataset, name)


@once
def _found(dataset: Dataset, name: str) -> Found:
    if (meaning := MEANINGS.get(name.removeprefix(PREFIX).lower())) is None:
        known = [f"trial.{one}" for one in MEANINGS]
        raise ColumnError(f"there is no {name.lower()}{suggest(name.lower(), known)}")
    return meaning.find(dataset)


def _lacking(dataset: Dataset, usual: str) -> ColumnError:
    return ColumnError(f"{dataset.name} has no values of {usual}. Define it in `columns`.")


def _first(names: tuple[str, ...], dataset: Dataset) -> Found:
    name = dataset.first(names)
    if name is None or (dataset.rows and not dataset.is_filled(name)):
        raise _lacking(dataset, names[0])
    doubt_spellings(dataset, name)
    return dataset.categories(name), name


def _organ_class(dataset: Dataset) -> Found:
    """Terms that nothing gathers are all uncoded."""
    if dataset.first(_CLASSES) is None and dataset.first(_TERMS):
        return constant("", dataset.rows), "the data give none"
    name = dataset.first(_CLASSES)
    if name is None:
        raise _lacking(dataset, _CLASSES[0])
    doubt_spellings(dataset, name)
    return dataset.categories(name), name


def _emergent(dataset: Dataset) -> Found:
    if (found := events.emergence(dataset)) is None:
        raise _lacking(dataset, events.EMERGENT_FLAGS[0])
    return found.rows, found.rule


def _event_sort(sort: str, dataset: Dataset) -> Found:
    if (verdict := events.judge_events(dataset, sort)) is None:
        raise _lacking(dataset, events.SORTS[sort].usual)
    rules = []
    for one in verdict.evidence:
        column, named = one.columns[0], ", else ".join(one.columns)
        rule = f"{named} is {' or '.join(one.counted)}" if one.counted else f"none by {named}"
        unclear = listed(value or "a blank" for value in one.unclear)
        rules.append(f"{rule} ({unclear} does not count)" if unclear else rule)
        if strange := list(filter(None, one.unclear)):
            doubt(
                dataset,
                column,
                "events",
                reading=f"An event is not taken as {sort} where {column} is {listed(strange)}.",
                evidence="That says neither yes nor no.",
                otherwise=f"reword it, as in {definition(dataset, column, 'case when ... end')}",
            )
    for found in events.contradictions(dataset):
        if found.sort == sort:
            rules[-1] += f"; {count(int(found.rows.sum()), 'event')} {found.text}, and do not count"
            events.doubt_contradiction(dataset, found)
    return verdict.rows, ", or ".join(rules)


def _grade(dataset: Dataset) -> Found:
    """Severities keep their words. Beside toxicity grades they become grades too."""
    names = (*events.GRADE, *events.SEVERITY)
    filled = [name for name in filter(dataset.holds, names) if dataset.is_filled(name)]
    if not filled and (dataset.rows or not any(map(dataset.holds, names))):
        raise _lacking(dataset, "AESEV")
    stated = events.first_stated(dataset, tuple(filled))
    graded = any(name in events.GRADE for name in filled)

    def worded(text: str) -> str:
        rank = severity_rank(text)
        return f"Grade {rank}" if graded and rank is not None else text.upper()

    return recode(stated, worded), ", else ".join(filled)


def _concomitant(dataset: Dataset) -> Found:
    first, last = dates.first_dose(dataset), dates.last_dose(dataset)
    if dataset.rows and not (first.known.any() and dates.starts(dataset).known.any()):
        raise _lacking(dataset, "ASTDT")
    outside = dates.ends(dataset).before(first) | last.before(dates.starts(dataset))
    return ~outside, "unless it surely ended before the first dose, or began after the last"


def _days_until(names: tuple[str, ...], dataset: Dataset) -> np.ndarray:
    return dates.read_moments(dataset, *names).date - dates.first_dose(dataset).date + 1


def _duration(dataset: Dataset) -> Found:
    _refuse_periods(dataset)
    if name := dataset.first(IN_DAYS[-2:]):
        return read_numbers(dataset, name), name
    if np.isnan(days := _days_until(dates.LAST_DOSE, dataset)).all() and dataset.rows:
        raise _lacking(dataset, "TRTEDT")
    return days, "from the first dose to the last, both days counted"


def _follow_up(dataset: Dataset) -> Found:
    _refuse_periods(dataset)
    days, used = np.full(dataset.rows, np.nan), []
    for name in filter(dataset.has, _LAST_SEEN):
        found = _days_until((name,), dataset)
        used += [name] if (np.isnan(days) & ~np.isnan(found)).any() else []
        days = np.where(np.isnan(days), found, days)
    if not used and dataset.rows:
        raise _lacking(dataset, _LAST_SEEN[0])
    return days, f"from the first dose to {', else '.join(used)}, both days counted"


def _refuse_periods(dataset: Dataset) -> None:
    if any(len(set(order)) > 1 for order in orders_of(subject_periods(dataset.study)).values()):
        raise ColumnError(
            "subjects were treated in several periods, so their time in the study is not that on "
            "one treatment. Define the time of one period in `columns`, and name that."
        )


def _died(dataset: Dataset) -> Found:
    signs = {"DTHFL = Y": flagged(dataset, "DTHFL")} if dataset.has("DTHFL") else {}
    if name := dataset.first(("DTHDT", "DTHDTC")):
        signs[f"a date in {name}"] = np.asarray(dataset.categories(name) != "")
    if not signs:
        raise _lacking(dataset, "DTHFL")
    return np.any(list(signs.values()), axis=0), ", or ".join(signs)


def _day(dataset: Dataset) -> Found:
    if np.isnan(days := dates.study_days(dataset)).all() and dataset.rows:
        raise _lacking(dataset, standard.ONSET_DAY)
    return days, ""


def _numbers(dataset: Dataset, names: tuple[str, ...]) -> list[np.ndarray]:
    columns = (dataset.values(name) for name in filter(dataset.holds, names))
    return [values.to_numpy() for values in columns if is_number(values)]


def _order(dataset: Dataset) -> Found:
    """A rank in time. A record that lacks the most telling key which the dataset has, has none."""
    moments = dates.starts(dataset)
    keys = [dates.study_days(dataset), moments.start]
    keys += _numbers(dataset, (*standard.ORDER_IN_TIME, *standard.CLOCK))
    keys = [key for key in keys if not np.isnan(key).all()]
    if not keys and dataset.rows:
        raise ColumnError(
            f"{dataset.name} has no date, study day or visit number to tell first from last. "
            "Define ADT or ADY in `columns`."
        )
    if not keys:
        return np.zeros(0), ""
    best = max(range(len(keys)), key=lambda at: (at > 1 and not np.isnan(keys[at]).any(), -at))
    lead = keys[best] if np.isnan(keys[0]).any() else keys[0]
    table = pd.DataFrame(dict(enumerate([lead, *keys])))
    ranks = table.groupby(list(table), dropna=False).ngroup().to_numpy(dtype=float)
    return np.where(np.isnan(lead), np.nan, ranks), ""


def _occasion(dataset: Dataset) -> Found:
    """Replicates share it."""
    names = filter(
        None, map(dataset.first, (standard.VISIT, standard.TIMEPOINT, standard.POSITION))
    )
    keys = {name: dataset.categories(name).codes for name in names}
    table = pd.DataFrame({**keys, "day": dates.study_days(dataset)})
    table["date"] = dates.starts(dataset).date
    return table.groupby(list(table), dropna=False).ngroup().to_numpy(dtype=float), ""


def _timepoint(dataset: Dataset) -> Found:
    name = dataset.first((*standard.TIMEPOINT, *standard.POSITION))
    return dataset.categories(name) if name else constant("", dataset.rows), ""


def _analysed(dataset: Dataset) -> Found:
    """Of a subject's records at a visit and timepoint, those that the data put first."""
    derived = np.zeros(dataset.rows, dtype=bool)
    averaged = np.zeros(dataset.rows, dtype=bool)
    if dataset.holds(standard.DERIVATION):
        kinds = dataset.categories(standard.DERIVATION)
        derived, averaged = each(kinds, bool), each(kinds, lambda kind: fold(kind) in _AVERAGES)
    params, visit = param_codes(dataset), dataset.first(standard.VISIT)
    keys = [dataset.subjects(), params, *([dataset.categories(visit)] if visit else [])]
    original = pd.Series(~derived)
    usable = original | ~original.groupby(params).transform("any")
    usable |= averaged & ~original.groupby(keys).transform("any")
    rank = 1.0 + 2 * baselines.is_baseline(dataset)
    if dataset.holds(_FOR_ANALYSIS):
        rank += flagged(dataset, _FOR_ANALYSIS)
    ranks = pd.Series(rank).where(usable & ~np.isnan(_value(dataset)[0]))
    best = ranks.groupby([*keys, _timepoint(dataset)[0]]).transform("max")
    return (ranks == best).to_numpy(), (
        f"at each visit the baseline, else those with {_FOR_ANALYSIS} = Y, else all; no copies"
    )


def _value(dataset: Dataset) -> Found:
    return read_results(dataset, result_column(dataset)).value, ""


def _at_baseline(dataset: Dataset, values: np.ndarray, carried: np.ndarray | None) -> np.ndarray:
    """What each record carries of its baseline, else the value in the flagged record."""
    if carried is not None and not np.isnan(carried).all():
        return carried
    if not len(flags := np.flatnonzero(baselines.is_baseline(dataset))):
        raise _lacking(dataset, f"{baselines.VALUE} or {baselines.FLAGS[0]}")
    keys = [dataset.subjects(), param_codes(dataset), baselines.baseline_kinds(dataset)]
    rows, twice = find_record(keys, [key[flags] for key in keys])
    if twice.size and (timepoint := dataset.first((*standard.TIMEPOINT, *standard.POSITION))):
        keys.append(dataset.categories(timepoint))
        rows, twice = find_record(keys, [key[flags] for key in keys])
    if twice.size:
        raise ColumnError(
            f"{dataset.name} flags several baselines of one parameter for a subject. "
            f"Define {baselines.VALUE}, or a narrower {baselines.FLAGS[0]}, in `columns`."
        )
    return np.append(values[flags], np.nan)[rows]


def _baseline(dataset: Dataset) -> Found:
    return _at_baseline(dataset, _value(dataset)[0], baselines.baseline_values(dataset)), ""


def _change(sign: int, percent: bool, dataset: Dataset) -> Found:
    start = np.asarray(_baseline(dataset)[0])
    change = sign * (np.asarray(_value(dataset)[0]) - start)
    change = 100 * change / np.where(start > 0, start, np.nan) if percent else change
    return change.round(10) + 0.0, ""


def _classes(dataset: Dataset) -> tuple[np.ndarray, str]:
    limits, indicator = ranges.normal_range(dataset), ranges.indicator_column(dataset)
    if not limits.columns and indicator is None:
        raise _lacking(dataset, "ANRLO and ANRHI")
    places = ranges.classify(read_results(dataset, result_column(dataset)), limits)
    sources = [f"each record's {listed(limits.columns)}"] if limits.columns else []
    if indicator and np.isnan(places).any():
        said = ranges.classify_indicators(dataset.categories(indicator))
        sources += [indicator] if (np.isnan(places) & ~np.isnan(said)).any() else []
        places = np.where(np.isnan(places), said, places)
    return places, f"by {', else '.join(sources)}"


def _worded(places: np.ndarray) -> pd.Categorical:
    codes = np.nan_to_num(places, nan=len(ranges.CATEGORIES)).astype(int)
    return pd.Categorical.from_codes(codes, [*ranges.CATEGORIES, ""]).remove_unused_categories()


def _range(dataset: Dataset) -> Found:
    places, rule = _classes(dataset)
    return _worded(places), rule


def _baseline_range(dataset: Dataset) -> Found:
    limits, carried = ranges.normal_range(dataset), None
    if not baselines.is_baseline(dataset).any() and dataset.holds(baselines.VALUE):
        carried = ranges.classify(read_results(dataset, baselines.VALUE), limits)
    return _worded(_at_baseline(dataset, _classes(dataset)[0], carried)), ""


def _toxicity(dataset: Dataset, prefix: str, end: str) -> tuple[np.ndarray, str] | None:
    """In one direction, `H` or `L`. In a signed grade, the other direction's count as 0."""
    split = f"{prefix}TOXGR{end}"
    name = dataset.first(filter(dataset.holds, (split, f"{prefix}TOXGR", f"{prefix}TOXGRN")))
    if name is None or not any(present(dataset.categories(name))):
        return None

    def signed(text: str) -> float:
        rank = severity_rank(text.lstrip("+-"))
        if rank is None and text:
            raise ColumnError(f"{name} holds {text}, which is no grade. Define it in `columns`.")
        return np.nan if rank is None else -rank if text.startswith("-") else rank

    grades = each(dataset.categories(name), signed).astype(float)
    if name == split:
        return np.abs(grades), name
    if not (grades < 0).any():  # Unsigned: the normal range tells the direction, where it can.
        grades = np.where(_is_low(dataset, prefix), -grades, grades)
    return np.maximum(grades if end == "H" else -grades, 0) + 0.0, name


def _is_low(dataset: Dataset, prefix: str) -> np.ndarray:
    if not ranges.normal_range(dataset).columns and not ranges.indicator_column(dataset):
        raise ColumnError(
            f"{dataset.name} does not tell whether a toxicity grade is for a low or a high value. "
            "Define ATOXGRL and ATOXGRH in `columns`, or name the column of grades itself."
        )
    return np.asarray((_range if prefix == "A" else _baseline_range)(dataset)[0] == "Low")


def _lab_grade(end: str, dataset: Dataset) -> Found:
    if (found := _toxicity(dataset, "A", end)) is None:
        raise _lacking(dataset, "ATOXGR")
    return found


def _baseline_lab_grade(end: str, dataset: Dataset) -> Found:
    if found := _toxicity(dataset, "B", end):
        return found
    return _at_baseline(dataset, np.asarray(_lab_grade(end, dataset)[0]), None), ""


MEANINGS = {
    "emergent": Meaning("Treatment-emergent", _emergent),
    **{
        sort.replace(" ", "_"): Meaning(found.label, partial(_event_sort, sort))
        for sort, found in events.SORTS.items()
    },
    "grade": Meaning("Severity", _grade),
    "action": Meaning("Action taken", partial(_first, events.ACTION)),
    "class": Meaning("Class", _organ_class),
    "term": Meaning("Term", partial(_first, _TERMS)),
    "concomitant": Meaning("Concomitant", _concomitant),
    "duration": Meaning("Duration of treatment (days)", _duration),
    "follow_up": Meaning("Follow-up (days)", _follow_up),
    "died": Meaning("Died", _died),
    "day": Meaning("Study day", _day),
    "order": Meaning("Order in time", _order),
    "occasion": Meaning("Occasion", _occasion),
    "timepoint": Meaning("Timepoint", _timepoint),
    "analysed": Meaning("Analysed records", _analysed),
    "value": Meaning("Value", _value),
    "baseline": Meaning("Baseline", _baseline),
    "change": Meaning("Change from baseline", partial(_change, 1, False)),
    "fall": Meaning("Fall from baseline", partial(_change, -1, False)),
    "percent_fall": Meaning("Fall from baseline (%)", partial(_change, -1, True)),
    "range": Meaning("Low, normal or high", _range),
    "baseline_range": Meaning("Class at baseline", _baseline_range),
    "high_grade": Meaning("Grade of a high value", partial(_lab_grade, "H")),
    "low_grade": Meaning("Grade of a low value", partial(_lab_grade, "L")),
    "baseline_high_grade": Meaning("Grade at baseline", partial(_baseline_lab_grade, "H")),
    "baseline_low_grade": Meaning("Grade at baseline", partial(_baseline_lab_grade, "L")),
}
