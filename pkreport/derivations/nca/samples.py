"""The samples that enter an analysis, each with its value, its time and its dose."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import combine, constant, each, present, recode
from pkreport.config.nca import NcaOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.errors import suggest
from pkreport.expr import parse
from pkreport.model.reading import Reading
from pkreport.trial import pk_records, standard, units
from pkreport.trial.arms import own_column, stated_periods, texts, treatment_columns
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import sample_records
from pkreport.trial.exclusions import exclusion_reasons
from pkreport.trial.flags import doubt_filter
from pkreport.trial.pk_doubts import name_profiles
from pkreport.trial.pk_times import Timing, time_samples
from pkreport.trial.placing import record_periods
from pkreport.trial.record_treatments import record_treatments
from pkreport.wording import count, listed


@dataclass(frozen=True)
class Samples:
    """`rows` are the chosen records, indexed by their place in the dataset. `timing` has all."""

    dataset: Dataset
    rows: pd.DataFrame
    timing: Timing
    subject: str
    concentration: str
    """The names of those columns."""

    def show(self, rows: Iterable[int]) -> str:
        times = [self.timing.actual, self.timing.nominal, self.concentration]
        shown = sample_records(self.dataset, rows, times, self.subject, 6)
        return shown.to_string(index=False)

    def note(self, topic: str, reading: str, evidence: str = "", setting: str = "") -> None:
        self.dataset.study.note(Reading(self.dataset.name, topic, reading, evidence, setting))

    def doubt(self, topic: str, reading: str, evidence: str, setting: str) -> None:
        setting = f"in its entry of `derive`, {setting}."
        self.dataset.study.note(Reading(self.dataset.name, topic, reading, evidence, setting, True))


def evaluate_numbers(dataset: Dataset, text: str, key: str) -> np.ndarray:
    """A setting that is a number, a column or an expression, for every record."""
    with at(key):
        values = dataset.evaluate(text)
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(dtype=float)
    if (wrong := np.isnan(numbers) & values.notna() & (values != "")).any():
        shown = dataset.show(np.flatnonzero(wrong), parse(text).columns)
        raise SettingError(key, f"{text} holds text. Give a number, or a column of numbers.", shown)
    return numbers


def stated_units(dataset: Dataset, text: str, otherwise: str) -> pd.Categorical:
    """The unit of a setting that names one column. An expression may have changed it."""
    plain = parse(text).columns == (text.upper(),)
    stated = units.column_units(dataset, text.upper()) if plain else constant("", dataset.rows)
    return recode(stated, lambda unit: unit or otherwise)


def read_samples(dataset: Dataset, options: NcaOptions) -> Samples:
    with at("subject"):
        subject = options.subject or pk_records.subject_column(dataset)
        frame = _identify(dataset, subject, options)
    # In a dataset of urine alone, the end of a collection is its time.
    time = options.time or (None if any(frame["specimen"].cat.categories) else options.urine.end)
    with at("time"):
        timing = time_samples(dataset, frame, time, options.units.time)
    with at("concentration"):
        column = options.concentration or pk_records.concentration_column(dataset)
        results = pk_records.read_concentrations(dataset, column)
    stated = units.column_units(dataset, column)
    stated = stated if any(stated.categories) else units.record_units(dataset)
    frame = timing.rows.assign(
        conc=results.value,
        blq=results.below,
        above=results.above,
        lloq=results.lloq,
        conc_unit=recode(stated, lambda unit: unit or options.units.concentration),
        copy=pk_records.is_copy(dataset),
        excluded=exclusion_reasons(dataset),
    )
    rows = frame[_select(dataset, frame, options)]
    samples = Samples(dataset, rows, timing, subject, column)
    if (wrong := results.unreadable[rows.index]).any():
        message = f"{column} holds text that is no result. Mend it, or leave it out with `where`."
        raise SettingError("concentration", message, samples.show(rows.index[wrong]))
    rows = _in_one_unit(samples, _with_times(samples, _with_urine(samples, rows, options), options))
    if not (rows["time"] > 0).any():
        message = f"{dataset.name} has no sample after a dose to analyse."
        raise SettingError("where" if options.where else "data", message)
    return Samples(dataset, rows, timing, subject, column)


def _identify(dataset: Dataset, subject: str, options: NcaOptions) -> pd.DataFrame:
    codes, analytes = pk_records.analytes_of(dataset)
    period, treatment = stated_periods(dataset), texts(dataset, own_column(dataset, ["TRTA"]))
    designed = len(dataset.study.store.names) > 1 or treatment_columns(dataset)
    if subject in standard.SUBJECT and designed:
        period, treatment = record_periods(dataset).period, record_treatments(dataset)
    with at("by"):
        apart = [dataset.categories(name) for name in options.by]
    steady = np.zeros(dataset.rows, bool)
    if options.steady_state:
        with at("steady_state"):
            steady = _matches(dataset, options.steady_state)
    columns = {
        "subject": dataset.subjects(subject),
        "period": period,
        "treatment": treatment,
        "code": codes,
        "analyte": analytes,
        "specimen": pk_records.specimens_of(dataset),
        "steady": steady,
        "by": combine([constant("", dataset.rows), *apart])[0],
    }
    frame = pd.DataFrame(columns)
    return frame.assign(apart=frame.groupby(["by", "treatment"]).ngroup())


def _matches(dataset: Dataset, where: str) -> np.ndarray:
    for text in parse(where).unmatched(dataset.inputs(where)):
        setting = "mend that condition in `derive`."
        dataset.study.note(Reading(dataset.name, "NCA", text, setting=setting, doubt=True))
    doubt_filter(dataset, where)
    return dataset.matches(where)


def _select(dataset: Dataset, frame: pd.DataFrame, options: NcaOptions) -> np.ndarray:
    chosen = pk_records.is_sample(dataset) & np.asarray(frame["subject"] != "")
    if (left_out := pk_records.is_left_out(dataset)) is not None and (chosen & left_out).any():
        reading = "Records that are flagged for exclusion from NCA are left out of it."
        dataset.study.note(Reading(dataset.name, "exclusions", reading))
        chosen &= ~left_out
    if options.where:
        with at("where"):
            chosen &= _matches(dataset, options.where)
    known = [*present(frame["code"]), *present(frame["analyte"])]
    names = {"params": options.params, "molecular_weight": options.molecular_weight}
    names["metabolites"] = (*options.metabolites, *options.metabolites.values())
    for key, given in names.items():
        for name in given:
            if name not in known and (any(known) or key != "molecular_weight"):
                hint = suggest(name, dict.fromkeys(filter(None, known)))
                raise SettingError(key, f"{dataset.name} has no analyte {name}{hint}")
    if options.params:
        chosen &= frame["code"].isin(options.params) | frame["analyte"].isin(options.params)
    return np.asarray(chosen)


def _with_urine(samples: Samples, rows: pd.DataFrame, options: NcaOptions) -> pd.DataFrame:
    """Adds `urine`, `volume` and `volume_unit`. Without volumes, urine allows no analysis."""
    dataset, given = samples.dataset, options.urine
    urine = each(rows["specimen"], lambda name: bool(pk_records.EXCRETED.search(name)))
    if given.volume and not any(present(rows["specimen"])):
        urine = np.ones(len(rows), bool)
    if not urine.any():
        return rows.assign(urine=False, volume=np.nan, volume_unit="", start=np.nan)
    if given.volume:
        volume = evaluate_numbers(dataset, given.volume, "urine.volume")
        unit = stated_units(dataset, given.volume, options.units.volume)
    else:
        volume, unit = pk_records.volumes_of(dataset, samples.timing.rows["subject"].array)
        unit = recode(unit, lambda stated: stated or options.units.volume)
    usual = next(iter(units.commonest_first(unit[rows.index[urine]])), "")
    rows = rows.assign(urine=urine, volume=units.convert(volume, unit, usual)[rows.index])
    for key, text in (("start", given.start), ("end", given.end)):
        if text:
            rows[key] = evaluate_numbers(dataset, text, f"urine.{key}")[rows.index]
    if rows.loc[urine, ["volume", "start"]].isna().all().any():
        setting = "`urine: {volume: ..., start: ..., end: ...}` names them."
        evidence = "Their volumes, or the times of their collection, are not in the data."
        samples.note("NCA", "Urine and faeces are left out of the NCA.", evidence, setting)
        rows = rows[~urine]
    return rows.assign(volume_unit=usual, start=rows["start"].where(rows["urine"]))


def _with_times(samples: Samples, rows: pd.DataFrame, options: NcaOptions) -> pd.DataFrame:
    """Adds `time`: actual, else nominal. Means are at nominal times, and urine is as planned."""
    timing, plasma = samples.timing, rows[~rows["urine"]]
    planned = options.sparse and not options.time
    first, second = ("nominal", "actual") if planned else ("actual", "nominal")
    time = rows[first].fillna(rows[second]).mask(rows["urine"], rows["end"])
    rows = rows.assign(time=time, nominal=rows["nominal"].mask(rows["urine"], rows["end"]))
    measured = plasma[plasma["conc"].notna() | plasma["blq"]]
    names = {"actual": timing.actual, "nominal": timing.nominal}
    if len(measured) and measured[first].isna().all():
        evidence = f"The data give no {first} time since the dose."
        samples.note("NCA times", f"NCA uses {second} times, from {names[second]}.", evidence)
    elif len(measured):
        stand_ins = int((measured[first].isna() & measured[second].notna()).sum())
        evidence = f"The {second} time stands in for {count(stand_ins, 'sample')} with none."
        reading = f"NCA uses {first} times, from {names[first]}."
        samples.note("NCA times", reading, evidence if stand_ins else "")
        _doubt_whole_profiles(samples, measured[measured[second] > 0], first, second)
        if not planned:
            _doubt_order(samples, measured)
    if (untimed := time.isna() & (rows["conc"] > 0) & ~rows["blq"]).any():
        column = own_column(samples.dataset, standard.TIMEPOINT) or samples.concentration
        doubt(
            samples.dataset,
            column,
            "NCA times",
            reading=f"NCA leaves out {count(int(untimed.sum()), 'result')} with no time.",
            evidence=f"The first is in row {rows.index[untimed].min() + 1}.",
            otherwise="give them a time since the dose in `columns`",
        )
    return rows


def _doubt_whole_profiles(samples: Samples, rows: pd.DataFrame, first: str, second: str) -> None:
    """Of profiles with drug and only the second sort of time, where others have the first."""
    profiles = rows.groupby("occasion")
    lacking = (profiles[first].count() == 0) & (profiles[second].nunique() >= 3)
    lacking &= ((rows["conc"] > 0) & ~rows["blq"]).groupby(rows["occasion"]).any()
    if lacking.any():
        named = name_profiles(samples.dataset, rows.index[rows["occasion"].map(lacking)].to_numpy())
        doubt(
            samples.dataset,
            own_column(samples.dataset, standard.TIMEPOINT) or samples.concentration,
            "NCA times",
            reading=f"NCA uses {second} times throughout {named}.",
            evidence=f"The others have {first} times. The dose's own time may be missing.",
            otherwise="give every sample its time since the dose in `columns`",
        )


def _doubt_order(samples: Samples, rows: pd.DataFrame) -> None:
    """Of samples so far from their nominal time that they pass another, as by a wrong date."""
    rows = rows[(rows["nominal"] > 0) & rows["actual"].notna() & ~rows["copy"]]
    far = (rows["actual"] - rows["nominal"]).abs() > rows["nominal"] / 2
    if not far.any():
        return
    profiles = rows.groupby(["occasion", "code", "analyte", "specimen"])
    place = profiles["actual"].rank()
    moved = (place < profiles["nominal"].rank("min")) | (place > profiles["nominal"].rank("max"))
    if len(wrong := rows[far & moved]):
        first = wrong.iloc[0]
        doubt(
            samples.dataset,
            own_column(samples.dataset, standard.TIMEPOINT) or samples.concentration,
            "NCA times",
            reading=f"NCA takes the actual time of {count(len(wrong), 'sample')} out of order.",
            evidence=f"In row {wrong.index[0] + 1}, {first['subject']}'s sample was due at "
            f"{first['nominal']:.4g} and is at {first['actual']:.4g}. Its date may be wrong.",
            otherwise="mend the time, or leave the sample out with `where` in `derive`",
        )


def _in_one_unit(samples: Samples, rows: pd.DataFrame) -> pd.DataFrame:
    """Each analyte and specimen in the commonest of its units."""
    rows = rows.assign(conc_unit=rows["conc_unit"].astype("str"))
    for _, own in rows.groupby(["code", "analyte", "specimen"]):
        if own["conc_unit"].nunique() == 1:
            continue
        stated = units.commonest_first(own["conc_unit"])
        if any(units.factor(unit, stated[0]) is None for unit in stated):
            message = (
                f"one analyte comes in {listed(sorted(stated))}, which do not convert into each "
                "other. Convert the results to one unit in `columns`, or select one with `where`."
            )
            raise SettingError(
                "data", message, samples.show(own.drop_duplicates("conc_unit").index)
            )
        for name in ("conc", "lloq"):
            converted = units.convert(own[name], pd.Categorical(own["conc_unit"]), stated[0])
            rows.loc[own.index, name] = converted
        rows.loc[own.index, "conc_unit"] = stated[0]
        if len(stated) > 1:
            samples.note("units", "For NCA, an analyte's results are converted to one unit.")
    return rows
