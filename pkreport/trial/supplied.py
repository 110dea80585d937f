"""What the design says of each record, as columns for a dataset that lacks them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import as_text, combine, each, is_number, recode
from pkreport.errors import LeftOut
from pkreport.model.reading import Reading
from pkreport.trial import arms, standard, units
from pkreport.trial.column import Column
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import study_design
from pkreport.trial.doses_taken import changed_doses
from pkreport.trial.doubts import doubt
from pkreport.trial.period_visits import within_period
from pkreport.trial.periods import subject_periods
from pkreport.trial.pk_records import analytes_of
from pkreport.trial.pk_times import time_samples
from pkreport.trial.placing import record_periods
from pkreport.trial.record_treatments import record_treatments
from pkreport.trial.results import param_codes
from pkreport.trial.schemes import stated_dose, stated_unit
from pkreport.wording import count

DOSES = ("DOSEA", "DOSE", "DOSEP", "DOSE01A", "TRTDOSE")
_INTERVALS = ("ATPTREF", "PCTPTREF")


def supply_column(dataset: Dataset, name: str) -> Column | None:
    """None where the design has no such column, or nothing to put in it."""
    if name not in _COLUMNS:
        return None
    label, for_subjects, compute = _COLUMNS[name]
    if dataset.name in standard.SUBJECT_DATASETS and not for_subjects:
        return None
    # The dates of periods are hidden too, so a blinded build knows only the periods in the data.
    placed = name == "PERVISIT" or (name == standard.PERIOD and dataset.holds(name))
    if dataset.study.plan.blind and not placed:
        raise LeftOut("It reads a column that may reveal the arm.")
    values = pd.Series(compute(dataset))
    if is_number(values):
        return Column(values, label, "number") if values.notna().any() or values.empty else None
    values = values.astype("str")
    return Column(values, label, "text") if (values != "").any() or values.empty else None


def _period(dataset: Dataset) -> np.ndarray:
    """A measurement at follow-up is in no period, but an event then counts with the last.

    So does a measurement where periods are reported apart, since it would else be shown nowhere.
    """
    placed, design = record_periods(dataset), study_design(dataset.study)
    unknown = np.isnan(placed.period) & dataset.subjects().isin(
        subject_periods(dataset.study)["subject"]
    )
    lasting = arms.role_by_layout(dataset) in ("medications", "history")  # They count in all.
    if unknown.any() and design.treatments and not lasting:
        doubt(
            dataset,
            standard.PERIOD,
            "periods",
            reading="Records of no known period are counted in none.",
            evidence=f"No period, date or treatment places {count(int(unknown.sum()))}.",
            otherwise="define APERIOD in `columns`",
        )
    apart = any(part.scheme == "extension" for part in design.all_parts)
    if apart or arms.role_by_layout(dataset) == "events":
        return placed.period
    return np.where(placed.follow_up, np.nan, placed.period)


def _period_label(dataset: Dataset) -> pd.Series:
    labels = {period.number: period.label for period in study_design(dataset.study).periods}
    named = pd.Series(_period(dataset)).map(labels).fillna("")
    return named.mask((named == "") & record_periods(dataset).follow_up, "Follow-up")


def _of_subject(column: str) -> Callable[[Dataset], pd.Categorical]:
    def compute(dataset: Dataset) -> pd.Categorical:
        table = subject_periods(dataset.study).drop_duplicates("subject")
        values = dict(zip(table["subject"].tolist(), table[column].tolist(), strict=True))
        return recode(dataset.subjects(), lambda subject: values.get(subject, ""))

    return compute


SAME_DOSE = 1.2
"""By this factor the usual doses of two groups may differ, as doses by weight do."""


def _dose(dataset: Dataset) -> np.ndarray:
    if column := dose_column(dataset):
        return dataset.values(column).to_numpy()
    if (taken := _taken(dataset)) is not None:
        return taken["amount"].to_numpy()
    treatments = record_treatments(dataset)
    doses = each(treatments, stated_dose).astype(float)
    named = recode(treatments, lambda name: stated_unit(name).lower())
    stated = sorted(set(named.categories) - {""}, key=lambda unit: (unit[:2] != "mg", unit))
    if len(stated) < 2:
        return doses
    if dataset.holds("DOSEU") or any(units.factor(unit, stated[0]) is None for unit in stated):
        return np.full(dataset.rows, np.nan)
    reading = f"The doses in the treatments' names are converted to {stated[0]}."
    dataset.study.note(Reading(dataset.name, "units", reading))
    return units.convert(doses, named, stated[0])


def dose_column(dataset: Dataset) -> str | None:
    """The column of doses that the dataset or ADSL has."""
    known = (name for name in DOSES if dataset.has(name) and is_number(dataset.values(name)))
    return next(filter(dataset.is_filled, known), None)


def differ_in_dose(dataset: Dataset, groups: pd.Series) -> bool:
    """Whether the usual doses of these groups differ. The index of `groups` gives their records."""
    column = dose_column(dataset)
    stated = dataset.values(column).to_numpy() if column else None
    doses = each(record_treatments(dataset), stated_dose) if stated is None else stated
    usual = pd.Series(doses[groups.index], groups.index, float).groupby(groups).median()
    return bool(usual.max() > SAME_DOSE * usual[usual > 0].min())


def mixes_doses(dataset: Dataset) -> bool:
    """Whether a subject's dose changed, so that one arm holds several doses at one visit."""
    if column := dose_column(dataset):
        return _are_mixed(dataset, dataset.values(column))
    return _taken(dataset) is not None


def _taken(dataset: Dataset) -> pd.DataFrame | None:
    """Each sample's `amount` and `unit` by the dataset of doses, where the arm's would mislead."""
    taken = changed_doses(dataset)
    return taken if taken is not None and _are_mixed(dataset, taken["amount"]) else None


def _are_mixed(dataset: Dataset, doses: pd.Series) -> bool:
    visits = arms.texts(dataset, arms.own_column(dataset, standard.VISIT))
    analytes = map(dataset.categories, filter(dataset.shows, standard.ANALYTE))
    rows = pd.DataFrame(
        {"subject": dataset.subjects(), "arm": record_treatments(dataset), "visit": visits}
        | {"param": combine([param_codes(dataset), *analytes])[0], "dose": doses}
    )
    rows = rows[rows["dose"] > 0]
    changed = rows.groupby(["subject", "arm", "param"])["dose"].nunique() > 1
    mixed = rows.groupby(["arm", "param", "visit"])["dose"].nunique() > 1
    levels = rows["dose"].nunique() <= 2 * rows["arm"].nunique() + 2  # Not a dose by weight.
    return bool(changed.any() and mixed.any() and levels)


def _dose_group(dataset: Dataset) -> pd.Series:
    """The dose taken, with its unit, such as `200 mg`."""
    amounts = _dose(dataset)
    taken = None if dose_column(dataset) else _taken(dataset)
    if not dose_column(dataset) and taken is None:  # Each keeps the unit of its own name.
        amounts = np.where(np.isnan(amounts), np.nan, each(record_treatments(dataset), stated_dose))
    doses = as_text(pd.Series(amounts))
    unit = pd.Series(arms.texts(dataset, dataset.first(["DOSEU"]))).astype("str")
    unit = unit if taken is None else taken["unit"]
    named = pd.Series(recode(record_treatments(dataset), stated_unit)).astype("str")
    return (doses + " " + unit.mask(unit == "", named)).str.strip().mask(doses == "", "")


def _actual_time(dataset: Dataset) -> np.ndarray:
    """For SDTM's samples: since the dose, as NCA finds it."""
    if not dataset.holds("PCDTC"):
        return np.full(dataset.rows, np.nan)
    rows = pd.DataFrame({"subject": dataset.subjects(), "analyte": analytes_of(dataset)[1]})
    rows = rows.assign(period=record_periods(dataset).period, apart=0)
    return time_samples(dataset, rows, None, "").rows["actual"].to_numpy()


_Compute = Callable[[Dataset], np.ndarray | pd.Series | pd.Categorical]
_COLUMNS: dict[str, tuple[str, bool, _Compute]] = {
    # Its label, whether ADSL can have it too, and its rule.
    "APERIOD": ("Period", False, _period),
    "APERIODC": ("Period", False, _period_label),
    "TRTA": ("Actual treatment", False, record_treatments),
    "TRTP": ("Planned treatment", False, lambda dataset: record_treatments(dataset, planned=True)),
    "TRTSEQP": ("Sequence", True, _of_subject("sequence")),
    "PART": ("Part", True, _of_subject("part")),
    "DOSEA": ("Dose", False, _dose),
    "DOSEGR": ("Dose", False, _dose_group),
    "ARRLT": ("Actual time since last dose", False, _actual_time),
    "PERVISIT": ("Visit within the period", False, partial(within_period, columns=standard.VISIT)),
    "PERTPTREF": ("Dose within the period", False, partial(within_period, columns=_INTERVALS)),
}
