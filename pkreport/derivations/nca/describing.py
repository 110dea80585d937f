"""The columns that name each profile in the derived dataset."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import as_text, each
from pkreport.config.nca import NcaOptions
from pkreport.derivations.nca.samples import Samples
from pkreport.noncompartmental.table import LABELS
from pkreport.trial import standard
from pkreport.trial.parameters import CARRIED, NAMING, OF_A_SAMPLE
from pkreport.trial.pk_times import day_of
from pkreport.trial.results import definitions


def name_profiles(
    samples: Samples, profiles: pd.DataFrame, options: NcaOptions
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each profile, and the labels of the columns."""
    dataset = samples.dataset
    named = profiles[[key for key in NAMING if key in profiles and key != "visit"]]
    named = named.assign(route=profiles["route"].str.upper().astype("str"))
    if options.sparse:
        groups = (profiles["treatment"] + ", " + profiles["by"]).str.strip(", ")
        doses = ("dose " + as_text(profiles["dose"])).where(profiles["dose"].notna(), "")
        named["subject"] = ("Mean, " + groups.mask(groups == "", doses)).str.strip(", ")
    if profiles["period"].nunique() < 2:
        del named["period"]
    carried = _carried(samples, options)
    if not set(carried) & set(standard.VISIT):
        named["visit"] = _name_doses(samples, profiles, carried)
    stated = [key for key in NAMING if key in named and _says_something(named[key])]
    keys = named[stated].rename(columns=lambda key: NAMING[key][0])
    labels = dict(NAMING.values())
    at_dose = _rows_at_dose(samples, profiles["row"].to_numpy())
    for name in (name for name in carried if name not in (*keys, *LABELS)):
        column = dataset.column(name)
        rows = at_dose if name.startswith(standard.VISIT) else profiles["row"]
        values = column.values.iloc[rows].set_axis(profiles.index)
        keys[name] = values if column.kind == "number" else as_text(values, column.kind)
        labels[name] = column.label
    last = [NAMING[key][0] for key in ("analyte", "specimen") if key in stated]
    return keys[[*keys.columns.drop(last), *last]], labels


def _rows_at_dose(samples: Samples, firsts: np.ndarray) -> np.ndarray:
    """For each profile's first sample, a row of its dose's visit, which may be days earlier."""
    dataset = samples.dataset
    column = next(filter(dataset.holds, standard.VISIT), None)
    if column is None or not dataset.holds(standard.DOSING_INTERVAL):
        return firsts
    visits, doses = dataset.categories(column), dataset.categories(standard.DOSING_INTERVAL)
    apart = (each(visits, day_of).astype(float) - each(doses, day_of).astype(float))[firsts]
    days = samples.rows["nominal"][firsts].to_numpy() / samples.timing.hour // 24
    names = pd.Series(visits).astype("str").drop_duplicates()
    found = pd.Series(names.index, names).reindex(np.asarray(doses[firsts])).to_numpy()
    return np.where((apart > 0) & (apart == days) & ~np.isnan(found), found, firsts).astype(int)


def _says_something(values: pd.Series) -> bool:
    return bool((values.notna() & (values != "")).any())


def _carried(samples: Samples, options: NcaOptions) -> list[str]:
    """The design's columns; and what describes a subject, where no other dataset does."""
    dataset, rows = samples.dataset, samples.rows
    names = list(dict.fromkeys([*dataset.source.columns, *definitions(dataset)]))
    carried = [name for name in names if CARRIED.fullmatch(name)]
    if options.sparse:
        return [*(name for name in carried if name not in standard.SUBJECT), *options.by]
    if dataset.study.subject_level() is None:
        read = {column for name, column in dataset.study.consulted if name == dataset.name}
        others = dataset.aside()
        for name in names:
            if name not in read and not OF_A_SAMPLE.fullmatch(name):
                codes = pd.Series(others.categories(name).codes[rows.index])
                if codes.groupby(rows["subject"].array.codes).nunique().max() == 1:
                    carried.append(name)
    return list(dict.fromkeys([*carried, *options.by]))


def _name_doses(samples: Samples, profiles: pd.DataFrame, carried: list[str]) -> pd.Series:
    """A visit for data that have none, where a subject has profiles after several doses."""
    course = profiles.groupby(["subject", "period", "treatment", "by"], dropna=False)
    if course["occasion"].nunique().max() < 2:
        return pd.Series("", profiles.index, dtype="str")
    if standard.DOSING_INTERVAL in carried:
        names = samples.dataset.categories(standard.DOSING_INTERVAL)
        return pd.Series(names[profiles["row"].to_numpy()], profiles.index).astype("str")
    origin = samples.rows.groupby(["subject", "period"], dropna=False)["dosed"].transform("min")
    origin = origin.where(samples.rows["period"] > 1, np.minimum(origin, 0))
    if samples.timing.doses and samples.timing.doses.table["planned"].isna().all():
        origin = samples.rows.groupby(["subject", "period"], dropna=False)["dosed"].transform("min")
    hours = (profiles["dosed"] - origin[profiles["row"]].to_numpy()) / samples.timing.hour
    days = "Day " + as_text(np.floor((hours + 3) / 24) + 1)
    turn = profiles.groupby([course.ngroup(), days])["occasion"].rank(method="dense")
    numbered = "Dose " + as_text(course["occasion"].rank(method="dense"))
    return (days + (", dose " + as_text(turn)).where(turn > 1, "")).where(hours.notna(), numbered)
