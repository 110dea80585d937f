"""ECGs after dosing, each with its change from baseline and the concentration at its time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.designed import periods_of
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import OTHER_PARAM, drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.schedule import visit_kind
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.columns import combine, each, present, recode
from pkreport.config.base import Name, Settings, Where
from pkreport.model.reading import Reading
from pkreport.parse.doses import natural_key
from pkreport.parse.visits import order_key, parse_visit, precedes_treatment
from pkreport.trial import arms, ecg, pk_records, standard, units
from pkreport.trial.baselines import is_baseline
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import fold
from pkreport.trial.results import read_numbers, result_column
from pkreport.wording import count, listed

SITTING = ["subject", "period", "time"]
"""What the replicates of one ECG share."""
_AVERAGES = ("average", "mean", "avg")
_MOST_UNPAIRED = 0.1
_ROUNDING = 0.5
"""How far a BASE in whole numbers may lie from the mean of its ECGs."""
_FEWEST_UNCHANGED = 4


class Samples(Settings):
    data: Name = standard.CONCENTRATIONS
    """The dataset of concentrations."""
    param: str | None = None
    """The PARAMCD of the analyte, where the dataset has several."""
    where: Where | None = None
    """Selects its records."""


def select_ecgs(scope: Scope, codes: tuple[str, ...], change: str | None = None) -> Slice:
    """A row for each subject, `period` and `time`, with replicates averaged.

    `y` is the change from `baseline`: the column `change`, else CHG, else the value less BASE.
    `hours` is the planned time since the dose.
    """
    records = select_records(scope, params=codes, y=None, blq="as_is", blq_predose=None)
    records = _place(drop_excluded(records))
    dataset, frame = records.dataset, records.frame
    flagged = pd.Series(is_baseline(dataset)[frame.index], frame.index)
    at_baseline = flagged.groupby([frame[name] for name in (*SITTING, "param")]).transform("any")
    records = _add_changes(records.drop(at_baseline, "a baseline", footnote=False), change)
    records = _drop_unflagged_baselines(records)
    early = each(records.frame["visit"], _is_before_dosing).astype(bool)
    records = split_unlike(add_groups(records.drop(early, "a visit before the first dose")))
    records = _drop_averaged(_drop_positive_control(records))
    return settle_repeats(records, ["period", "time"], "mean")


def _drop_averaged(records: Slice) -> Slice:
    """Where the data hold the average of replicates beside them, that stands for them."""
    if not records.dataset.holds(standard.DERIVATION):
        return records
    frame, kinds = records.frame, records.categories(standard.DERIVATION)
    average = pd.Series(each(kinds, lambda kind: fold(kind) in _AVERAGES), frame.index, dtype=bool)
    averaged = average.groupby([frame[name] for name in (*SITTING, "param")]).transform("any")
    return records.drop(averaged & (kinds == ""), "a replicate whose average is used")


def _is_before_dosing(visit: str) -> bool:
    return precedes_treatment(visit) or (parse_visit(visit).days or 0) < 0


def _place(records: Slice) -> Slice:
    """Adds `period`, `hours`, and `time`: the visit within the period and the timepoint."""
    dataset, options, rows = records.dataset, records.options, records.frame.index
    visits = ecg.visits_in_period(dataset, options.visit)[rows]
    column = options.timepoint or ecg.timepoint_column(dataset)
    timepoints = recode(arms.texts(dataset, column)[rows], ecg.without_replicate)
    times, members = combine([visits, timepoints])
    hours = ecg.nominal_hours(dataset, rows, options.timepoint)
    first = pd.Series(hours).groupby(times).min().fillna(np.inf)
    ranks = {
        name: (order_key(visit) or (), natural_key(visit), first[name], natural_key(timepoint))
        for name, (visit, timepoint) in zip(times.categories, members, strict=True)
    }
    records = records.assign(
        visit=visits,
        timepoint=timepoints,
        time=times.reorder_categories(sorted(ranks, key=ranks.__getitem__)),
        hours=hours,
        period=periods_of(records).fillna(0),
    )
    unplanned = each(visits, lambda name: visit_kind(records, name) == "unscheduled")
    return records.drop(unplanned, "an unscheduled visit")


def _add_changes(records: Slice, named: str | None) -> Slice:
    dataset, rows = records.dataset, records.frame.index
    if not dataset.holds(standard.BASELINE_VALUE):
        message = f"{dataset.name} has no BASE, the model's covariate. Define it in `columns`."
        raise records.scope.error("data", message)
    baseline = read_numbers(dataset, standard.BASELINE_VALUE)[rows]
    if named or dataset.holds(standard.CHANGE):
        change = read_numbers(dataset, named or standard.CHANGE)[rows]
    else:
        change = read_numbers(dataset, result_column(dataset))[rows] - baseline
    records = records.assign(y=change, baseline=baseline)
    return records.drop(np.isnan(change) | np.isnan(baseline), "no change from baseline")


def _drop_unflagged_baselines(records: Slice) -> Slice:
    """A time at which nobody's mean changed is the baseline. A visit's predose times are one."""
    frame = records.frame
    when = frame["timepoint"].astype("str").mask(frame["hours"] <= 0, "")
    times = [frame["param"], frame["visit"], when]
    mean = frame["y"].groupby([*times, frame["subject"], frame["period"]]).transform("mean")
    still = (mean.abs() <= _ROUNDING).groupby(times).transform("all")
    still &= frame["subject"].groupby(times).transform("nunique") >= _FEWEST_UNCHANGED
    if not still.any() or still.all():
        return records
    reading = f"The ECGs at {listed(present(frame['time'][still]))} are taken as the baseline."
    evidence = "No flag says so, but no subject's mean there differs from BASE."
    records.scope.data.note(Reading(records.dataset.name, "QTc", reading, evidence))
    return records.drop(still, "a baseline", footnote=False)


def _drop_positive_control(records: Slice) -> Slice:
    """Moxifloxacin prolongs QTc with none of the study's drug in the blood."""
    active = [series for series, group in records.groups.items() if not group.placebo]
    controls = list(filter(ecg.is_positive_control, active))
    if not controls or controls == active:
        return records
    reading = f"{listed(controls)} is a positive control, and is left out of the QTc model."
    records.scope.data.note(Reading(records.dataset.name, "QTc", reading))
    return records.drop(records.frame["series"].isin(controls), "of the positive control")


def add_own_concentrations(records: Slice, column: str) -> Slice:
    """Adds `conc`, `peak` and `conc_unit` from a column of the ECGs' own records."""
    options = records.scope.options.model_copy(update={"y": column})
    measured = add_values(replace(records, options=options, notes=()).assign(scale=1.0))
    unit = units.common_unit(records.dataset, column) or units.unit_in(
        records.dataset.column(column).label
    )
    records.scope.notes += [describe(measured.frame) for describe in measured.notes]
    stated = units.column_units(records.dataset, column)[measured.frame.index]
    values = pd.Series(units.convert(measured.frame["y"], stated, unit), measured.frame.index)
    records = records.assign(conc=values, conc_unit=unit)
    frame = records.frame
    peaks = frame.groupby(["subject", "period", "param", "panel", "series"])["conc"].transform(
        "max"
    )
    return _settle_placebo(records.assign(peak=peaks), column)


def add_paired_concentrations(records: Slice, source: Samples) -> Slice:
    """Adds `conc`, `peak` and `conc_unit` from the sample of the same subject and planned time."""
    samples = _select_samples(records, source)
    key = ["subject", "period", "hours"]
    mine, theirs = (_pairing(side.frame) for side in (records, samples))
    if any((side.groupby(key)["day"].nunique() > 1).any() for side in (mine, theirs)):
        key.append("day")
    values = theirs.assign(y=samples.frame["y"]).dropna(subset=key).groupby(key)["y"].mean()
    peaks = samples.frame["y"].groupby([theirs["subject"], theirs["period"]]).max()
    paired = pd.MultiIndex.from_frame(theirs[key]).isin(pd.MultiIndex.from_frame(mine[key]))
    peaked = samples.frame["y"] == theirs.join(peaks, on=key[:2])["y"]
    samples.drop(~paired & ~peaked, "at the time of no ECG", footnote=False).account()
    records.scope.notes += [describe(samples.frame) for describe in samples.notes]
    records.scope.notes.append(
        "Each ECG is paired with the sample of the same subject, period and planned time."
    )
    records = records.assign(
        conc=mine.join(values, on=key)["y"],
        peak=mine.join(peaks, on=key[:2])["y"],
        conc_unit=next(filter(None, present(samples.frame["unit"])), ""),
    )
    return _settle_placebo(records, standard.VALUE)


def _pairing(frame: pd.DataFrame) -> pd.DataFrame:
    keys = {"subject": frame["subject"], "day": recode(frame["visit"], fold)}
    return (
        pd.DataFrame(keys)
        .astype("str")
        .assign(period=frame["period"], hours=frame["hours"].round(4))
    )


def _select_samples(records: Slice, source: Samples) -> Slice:
    scope = records.scope
    own = dict.fromkeys(("y", "visit", "timepoint", "subject"))
    params = (source.param,) if source.param else ()
    samples = select_records(
        scope, "concentrations", data=source.data, where=source.where, params=params, by=(), **own
    )
    dataset = samples.dataset
    doses = each(samples.frame["param"], lambda code: code.upper() == "DOSE")
    samples = samples.drop(doses, OTHER_PARAM, footnote=False)
    specimens = pk_records.specimens_of(dataset)[samples.frame.index]
    excreted = each(specimens, lambda name: bool(pk_records.EXCRETED.search(name)))
    samples = samples.drop(excreted, "of urine or faeces", footnote=False)
    kinds = arms.texts(dataset, arms.own_column(dataset, [standard.DERIVATION]))
    copies = each(kinds[samples.frame.index], lambda kind: "COPY" in kind.upper())
    samples = split_unlike(drop_excluded(add_values(samples.drop(copies, "a copy"), counted=False)))
    frame = samples.frame
    if len(sorts := present(combine([frame["param"].array, frame["unlike"].array])[0])) > 1:
        message = (
            f"{dataset.name} holds {listed(sorts)}. Choose one, as in "
            f"`concentrations: {{param: {frame['param'].iloc[0]}}}`, or with its `where`."
        )
        raise scope.error("concentrations", message)
    return samples.assign(
        period=periods_of(samples).fillna(0),
        hours=ecg.nominal_hours(dataset, frame.index, None),
        visit=ecg.visits_in_period(dataset, None)[frame.index],
    )


def _settle_placebo(records: Slice, column: str) -> Slice:
    """Adds `active`. Placebo has a concentration of zero, and no ECG on the drug goes without."""
    frame, dataset = records.frame, records.dataset
    active = ~each(frame["series"], lambda series: records.groups[series].placebo).astype(bool)
    if (dosed := ~active & (frame["conc"] > 0)).any():
        doubt(
            dataset,
            column,
            "QTc",
            reading="Placebo counts with a concentration of zero.",
            evidence=f"The drug was measured at {count(dosed.sum(), 'ECG')} on placebo.",
            otherwise="Leave those subjects out with `exclude`",
        )
    lacking = active & frame["conc"].isna().to_numpy()
    if active.any() and lacking.sum() == active.sum():
        message = (
            f"no ECG of {dataset.name} on the drug has a concentration. Name their column here, or "
            "give ECGs and samples the same visits and timepoints in `columns`."
        )
        raise records.scope.error("concentration", message, records.show(frame.index[lacking]))
    if lacking.sum() > _MOST_UNPAIRED * active.sum():
        doubt(
            dataset,
            column,
            "QTc",
            reading="ECGs on the drug that have no concentration are left out of the QTc model.",
            evidence=f"They are {lacking.sum():,} of {active.sum():,}.",
            otherwise="Select the ECGs that were meant to be paired with `where`",
        )
    records = records.assign(active=active, conc=frame["conc"].where(active, 0))
    records = records.drop(lacking, "no concentration")
    frame = records.frame
    sampled = frame.groupby(["param", "panel", "time"])["active"].transform("any")
    return records.drop(~sampled, "on placebo at a time with no concentration")
