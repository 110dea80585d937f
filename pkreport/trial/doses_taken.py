"""The amount behind each sample where a subject's dose changed, by the study's dataset of doses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each, first_filled
from pkreport.model.reading import Reading
from pkreport.parse.visits import parse_visit
from pkreport.trial import standard
from pkreport.trial.arms import own_column, role_by_layout, texts
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.pk_doses import Doses, find_doses, match_doses
from pkreport.trial.pk_records import analytes_of
from pkreport.trial.pk_times import NEAR, REFERENCE, Timing, day_of, dose_moments, time_samples
from pkreport.trial.placing import record_periods
from pkreport.wording import count


def amounts_by_day(dataset: Dataset, timing: Timing) -> pd.Series:
    """For samples with no date: the dose in force on the study day that their visit names.

    It is NaN wherever the days may not count from the subject's first dose.
    """
    rows, doses, day = timing.rows, timing.doses, 24 * timing.hour
    names = [texts(dataset, own_column(dataset, one)) for one in (REFERENCE, standard.VISIT)]
    days = pd.Series(each(first_filled(names, dataset.rows), _days_in), dtype=float)
    days = days.where(~(rows["nominal"] <= 0)).groupby(rows["occasion"]).transform("min")
    if doses is None or not _changers(doses) or (days < 0).any() or (rows["period"] > 1).any():
        return days * np.nan
    first = rows["subject"].astype("str").map(doses.table.groupby("subject")["at"].min())
    evening = (first.astype(float) // day + days + 1) * day - 1e-6
    amounts = match_doses(doses, rows.assign(at=evening), 0)["amount"]
    amounts = amounts.where(evening.notna() & np.isnan(doses.clock))
    if amounts.notna().any():
        reading = f"Samples with no date have the dose that {doses.source} gives for their visit."
        evidence = "Its name gives the study day, and some subjects' doses changed."
        dataset.study.note(Reading(dataset.name, "doses", reading, evidence))
    return amounts


def changed_doses(dataset: Dataset) -> pd.DataFrame | None:
    """Each sample's `amount` and `unit`, and whether it is `later` than that dose.

    None unless some subject took several amounts.
    """
    return dataset.remember("changed doses", _changed_doses)


def _changed_doses(dataset: Dataset) -> pd.DataFrame | None:
    if role_by_layout(dataset) != "concentrations" or dataset.holds("AMT"):
        return None
    unknown = np.full(dataset.rows, np.nan)
    try:
        doses = find_doses(dataset, dataset.subjects(), 1.0, (unknown, unknown))
        if doses is None or not _changers(doses):
            return None
        rows = pd.DataFrame({"subject": dataset.subjects(), "analyte": analytes_of(dataset)[1]})
        rows = rows.assign(period=record_periods(dataset).period, apart=0)
        timing = time_samples(dataset, rows, None, "")
    except ColumnError:  # The figures that need the samples' times will say why.
        return None
    assert timing.doses is not None
    wanted = timing.rows.assign(at=dose_moments(timing))
    found = match_doses(timing.doses, wanted, NEAR * timing.hour)[["amount", "unit"]]
    found["amount"] = found["amount"].fillna(amounts_by_day(dataset, timing))
    later = wanted["actual"].fillna(wanted["nominal"]) > 0
    unplaced = found["amount"].isna() & later & wanted["subject"].isin(_changers(timing.doses))
    if number := wanted["subject"][unplaced].nunique():
        doubt(
            dataset,
            "DOSEA",
            "doses",
            reading="Some samples may be summarised under a dose that they did not follow.",
            evidence=f"The dose of {count(number, 'subject')} changed by {timing.doses.source}, "
            "and no date or study day says which one those samples followed.",
            otherwise="give the samples their dates, or define DOSEA in `columns`",
        )
    return found.assign(later=later)


def _days_in(visit: str) -> float:
    """Since the first dose. Of cycles, only the first begins on a known day.

    >>> [_days_in(name) for name in ("Day 8", "C1D15", "C2D1")]
    [7.0, 14.0, nan]
    """
    name = parse_visit(visit)
    return name.day - (name.day > 0) if name.cycle == 1 and name.day else day_of(visit)


def _changers(doses: Doses) -> list[str]:
    """The subjects who took several amounts of a drug within a period."""
    given = doses.table[doses.table["amount"] > 0]
    amounts = given.groupby(["subject", "drug", "period"], dropna=False)["amount"]
    return list(given["subject"][amounts.transform("nunique") > 1].unique())
