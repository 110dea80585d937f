"""Lengths of time whose unit the data do not state, and the day from which events are counted."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, is_number, present, recode
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.trial import dates, standard, units
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.stay import DEATH_DATES, LAST_SEEN
from pkreport.wording import count, listed

_SPELLINGS = {
    "days": "DAYS?",
    "weeks": "WEEKS?|WKS?",
    "months": "MONTHS?|MTHS?|MNTHS?|MOS",
    "years": "YEARS?|YRS?",
}
_MOST = 0.8
"""So many of the times must fit the dates."""
_FACTOR = 2
"""A time may run on past a date. The closest two units, weeks and months, differ by over 4."""


def unit_in_label(label: str) -> str:
    """A unit beside a number, as in `up to 12 weeks`, is not that of the values.

    >>> [unit_in_label(text) for text in ("Patient-years", "Time to week 12", "Days per year")]
    ['years', '', '']
    >>> unit_in_label("Exposure in the first year (days)")
    'days'
    """
    text = label.upper()
    for pattern in (r"[(\[] *(?:IN )?({}) *[)\]]", r"(?<!\d)(?<!\d[ -])\b({})\b(?! ?\d)"):
        found = [
            unit
            for unit, words in _SPELLINGS.items()
            for word in re.findall(pattern.format(words), text)
            if word.endswith("S") or f"({word})" in text
        ]
        if found:
            return found[0] if len(set(found)) == 1 and " PER " not in text else ""
    return ""


def unit_in_name(name: str) -> str:
    """
    >>> [unit_in_name(name) for name in ("FUYRS", "OS_MONTHS", "EXDURW", "PY", "FU12WK", "FU")]
    ['years', 'months', 'weeks', 'years', '', '']
    """
    for unit, words in _SPELLINGS.items():
        ending = rf"(?<!\d)(?<!\d_)({words})\d?$|^({words})_|DUR{unit[0].upper()}$"
        if re.search(ending, name):
            return unit
    return "years" if name in ("PY", "PYE", "PEY") else ""


def implied_units(dataset: Dataset, name: str) -> pd.Categorical:
    """By the column's label, else its name. A result's label is its parameter."""
    if name == standard.VALUE and dataset.holds("PARAM"):
        return recode(dataset.categories("PARAM"), unit_in_label)
    return constant(unit_in_label(dataset.column(name).label) or unit_in_name(name), dataset.rows)


def unstated_days(dataset: Dataset, name: str, rows: pd.Index) -> np.ndarray:
    """The days in one unit of a column that states none: by its words, else by the dates."""
    implied = implied_units(dataset, name)
    worded = listed(filter(None, present(implied[rows])))
    dated, dates_named = _unit_by_dates(dataset, name, rows)
    unit = worded or dated or "days"
    reading = f"{name} states no unit, and is taken to be in {unit}."
    if dated and dated != (worded or "days"):
        other = definition(dataset, f"{name}U", f'"{dated if worded else "days"}"')
        doubt(
            dataset,
            name,
            "units",
            reading=reading,
            evidence=f"It fits the {dated} from the first dose to {dates_named}.",
            otherwise=f"State the unit, as in {other}",
        )
    elif unit != "days":
        dataset.study.note(Reading(dataset.name, "units", reading, "Its name or label says so."))
    return each(implied, lambda own: units.days_in(own or dated or "days") or np.nan)


def _unit_by_dates(dataset: Dataset, name: str, rows: pd.Index) -> tuple[str, str]:
    """The unit in which the times are those to some last date, and that date's column."""
    with suppress(InputError, LeftOut):
        seen = dataset.aside()
        if not is_number(values := seen.values(name)):
            return "", ""
        times, first = values.to_numpy()[rows], dates.first_dose(seen).date[rows]
        spans = {
            end: dates.read_moments(seen, end).date[rows] - first + 1
            for end in filter(seen.has, (*dates.LAST_DOSE, *LAST_SEEN, *DEATH_DATES))
        }
        for unit in _SPELLINGS:
            for end, span in spans.items():
                known = (times > 0) & (span > 0)
                if 2 * known.sum() > (times > 0).sum() and _fits(times[known], span[known], unit):
                    return unit, end
    return "", ""


def _fits(times: np.ndarray, spans: np.ndarray, unit: str) -> bool:
    """Whole numbers are days as a rule, such as those of one period, and so must fit closely."""
    expected = spans / float(units.days_in(unit) or np.nan)
    if unit != "days" and (times == np.round(times)).all():
        return len(set(times)) > 2 and (np.abs(times - expected) < 1).mean() >= _MOST
    return (np.abs(np.log(times / expected)) < np.log(_FACTOR)).mean() >= _MOST


def doubt_day_origin(events: Dataset, rows: np.ndarray) -> None:
    """ADaM lets study days run from any date, but a time at risk runs from the first dose."""
    with suppress(InputError, LeftOut):
        seen = events.aside()
        given = dates.study_days(seen)[rows]
        dated = dates.compute_study_day(dates.starts(seen).date, dates.first_dose(seen).date)[rows]
        if not (differs := (np.abs(given - dated) > 0) & ((given > 0) | (dated > 0))).any():
            return
        name = next(filter(seen.holds, dates.START_DAYS))
        doubt(
            events,
            name,
            "days",
            reading=f"{name} is taken as the time from the first dose to an event.",
            evidence=f"The dates give another day for {count(len(set(rows[differs])), 'event')}.",
            otherwise=f"Define {name} in `columns` from the day on which the time at risk begins",
        )
