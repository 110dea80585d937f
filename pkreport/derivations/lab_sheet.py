"""A laboratory's sheet of concentrations, long or wide, as an ADPC: the derivation `lab_sheet`."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import as_text, each, is_number, present, recode, reorder
from pkreport.config.lab_sheet import LabSheetOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.sheet_clocks import elapsed_hours, holds_moments, read_clock
from pkreport.model.reading import Reading
from pkreport.parse.dates import iso_text
from pkreport.parse.doses import is_placebo, natural_key
from pkreport.parse.headings import (
    analyte_in,
    is_planned,
    is_time,
    meanings_of,
    plain_words,
    split_heading,
)
from pkreport.parse.windows import hours_per
from pkreport.trial import roles, units
from pkreport.trial.arms import treatment_columns
from pkreport.trial.dataset import Dataset
from pkreport.trial.derived import Derived
from pkreport.trial.pk_records import SAMPLE_COLUMNS, full_subjects
from pkreport.trial.pk_times import day_of, dosing_visits, planned_hours
from pkreport.trial.results import definitions, read_numbers, read_results
from pkreport.trial.schemes import stated_dose, stated_unit
from pkreport.wording import listed

KEYS = tuple(
    key for key in LabSheetOptions.model_fields if key not in ("kind", "data", "wide", "units")
)
"""Those that name columns."""


def find_columns(dataset: Dataset) -> tuple[dict[str, list[str]], str | None]:
    """For each key, the columns whose headings have its meaning; and how the sheet is wide."""
    headings = dataset.source.headings
    names = {heading: name for name, heading in headings.items()}
    found = {key: [names[one] for one in own] for key, own in meanings_of(names).items()}
    others = found.pop("", [])
    found = _by_content(dataset, found)
    if "concentration" in found and "subject" in found and found.keys() & {*_TIMES}:
        return found, None
    timed = [name for name in names.values() if is_time(headings[name]) or _is_number(name)]
    if "subject" in found and not found.keys() & {*_TIMES} and len(timed) > 1:
        return found | {"concentration": timed}, "times"
    numbered = [name for name in others if re.search(r"\d", name)]
    if "subject" not in found and "nominal_time" in found and numbered:
        return found | {"concentration": numbered}, "subjects"
    return found, None


_TIMES = ("nominal_time", "actual_time", "sampled_at")
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5, "VI": 6, "VII": 7, "VIII": 8}


def _by_content(dataset: Dataset, found: dict[str, list[str]]) -> dict[str, list[str]]:
    """A heading such as `Sample Time` may stand over elapsed times, or over times of day."""
    headings = dataset.source.headings
    clocks = [
        name
        for name in (*found.get("nominal_time", []), *found.get("actual_time", []))
        if not is_planned(headings[name])
        and holds_moments(dataset, name)
        and not _counts_from_zero(dataset, name)
    ]
    found = {key: [name for name in own if name not in clocks] for key, own in found.items()}
    found["sampled_at"] = found.get("sampled_at") or clocks
    found["dosed_at"] = [name for name in found.get("dosed_at", []) if holds_moments(dataset, name)]
    return {key: own for key, own in found.items() if own}


def _counts_from_zero(dataset: Dataset, name: str) -> bool:
    """Times written as 1:30 run from the dose if many are under 6:00, when a ward sleeps."""
    hours = elapsed_hours(dataset, name)
    return hours is not None and bool(4 * (hours < 6).sum() > np.isfinite(hours).sum())


def _period_of(text: str) -> float:
    """
    >>> [_period_of(text) for text in ("2", "P02", "Period II", "Washout")]
    [2.0, 2.0, 2.0, nan]
    """
    if number := re.search(r"\d+", text):
        return float(number[0])
    return float(_ROMAN.get(re.split(r"[\s_-]|^P(?=[IV])", text.upper())[-1], np.nan))


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?\d*\.?\d+", text) is not None


def derive(dataset: Dataset, options: LabSheetOptions) -> Derived:
    sheet = _Sheet(dataset, options)
    rows = sheet.results()
    rows["subject"] = full_subjects(dataset.study, rows["subject"])
    rows = rows.assign(**sheet.design(rows), **sheet.times(rows))
    rows = rows.assign(**_doses_in_time(rows))
    table = pd.DataFrame(
        {name: rows[key] for key, (name, _) in SAMPLE_COLUMNS.items() if key in rows}
    )
    table = table.loc[:, [name == "AVAL" or _is_stated(table[name]) for name in table]]
    table = table.astype({name: "str" for name in table if not is_number(table[name])})
    labels = dict(SAMPLE_COLUMNS.values())
    for name in sheet.others():
        plain = "_".join(re.findall(r"\w+", split_heading(name)[0]))
        if plain and plain not in table:
            table[plain] = (
                sheet.cells(name, rows) if sheet.is_text(name) else sheet.numbers(name, rows)
            )
            labels[plain] = sheet.heading(name)
    sources = rows["row"].to_numpy()
    return Derived(
        table,
        lambda asked: pd.DataFrame({"row": asked, "source": sources[asked]}),
        "Concentrations",
        labels,
    )


def _is_stated(values: pd.Series) -> bool:
    return bool((values.notna() & (values != "")).any())


class _Sheet:
    def __init__(self, dataset: Dataset, options: LabSheetOptions) -> None:
        self.dataset, self.options = dataset, options
        found, wide = find_columns(dataset)
        self.wide = options.wide or (None if options.concentration else wide)
        self.columns: dict[str, str] = {}
        self.measured = list(options.concentration or found.get("concentration", []))
        if options.wide and not options.concentration and options.wide != wide:
            self.measured = []
        named = {getattr(options, key) for key in KEYS} | set(self.measured)
        taken = {}
        for key in KEYS[1:]:
            unnamed = [name for name in found.get(key, []) if name not in named]
            if (name := getattr(options, key)) is None and len(unnamed) == 1:
                name = taken[key] = unnamed[0]
            if name and (name != "NONE" or dataset.holds(name)):
                with at(key):
                    dataset.column(name)
                self.columns[key] = name
        self._require()
        if taken:
            said = (f"{self.heading(name)} as `{key}`" for key, name in taken.items())
            self._note(f"The sheet's headings are read thus: {listed(said, 20)}.")

    def _note(self, reading: str, evidence: str = "", setting: str = "") -> None:
        name = self.dataset.name
        self.dataset.study.note(Reading(name, "sheet", reading, evidence, setting, bool(setting)))

    def _require(self) -> None:
        lacking = {
            "concentration": not self.measured,
            "subject": self.wide != "subjects" and "subject" not in self.columns,
            "nominal_time": self.wide != "times" and not self.columns.keys() & {*_TIMES},
        }
        for key in (key for key, absent in lacking.items() if absent):
            headings = listed(self.dataset.source.headings.values(), 30)
            raise SettingError(key, f"is required. Name one of the sheet's columns: {headings}.")

    def heading(self, name: str) -> str:
        return self.dataset.source.headings.get(name, name)

    def others(self) -> list[str]:
        names = dict.fromkeys([*self.dataset.source.columns, *definitions(self.dataset)])
        return [name for name in names if name not in (*self.columns.values(), *self.measured)]

    def is_text(self, name: str) -> bool:
        return self.dataset.column(name).kind != "number"

    def cells(self, name: str, rows: pd.DataFrame) -> pd.Series:
        return pd.Series(self.dataset.categories(name)[rows["row"].to_numpy()]).astype("str")

    def numbers(self, name: str, rows: pd.DataFrame) -> np.ndarray:
        return read_numbers(self.dataset, name)[rows["row"]]

    def text(self, key: str, rows: pd.DataFrame) -> pd.Series:
        if key not in self.columns:
            return pd.Series("", rows.index, dtype="str")
        return self.cells(self.columns[key], rows)

    def number(self, key: str, rows: pd.DataFrame) -> np.ndarray:
        with at(key):
            named = key in self.columns
            return self.numbers(self.columns[key], rows) if named else np.full(len(rows), np.nan)

    def unit(self, key: str, otherwise: str) -> str:
        return split_heading(self.heading(self.columns.get(key, "")))[1] or otherwise

    def results(self) -> pd.DataFrame:
        """A row for each result, with the sheet's `row` and the `heading` of its column."""
        with at("concentration"):
            parts = [self._results_of(name) for name in self.measured]
        rows = pd.concat(parts).sort_values("row", kind="stable", ignore_index=True)
        if self.wide or len(parts) > 1:
            rows = rows[rows["value"].notna() | (rows["text"] != "")].reset_index(drop=True)
        analyte = self.text("analyte", rows)
        if not self.wide:
            analyte = analyte.mask(analyte == "", rows["heading"].map(analyte_in))
        unit = self.text("unit", rows)
        unit = unit.mask(unit == "", rows["heading"].map(_unit_in))
        unit = unit.mask(unit == "", self.options.units.concentration)
        stated = self.unit("lloq", "")
        limit = units.convert(self.number("lloq", rows), stated, pd.Categorical(unit))
        return rows.assign(
            subject=rows["heading"].map(_subject_in)
            if self.wide == "subjects"
            else self.text("subject", rows),
            code=analyte.mask(analyte == "", "CONC"),
            analyte=analyte.mask(analyte == "", "Concentration"),
            unit=unit,
            lloq=rows["lloq"].fillna(pd.Series(limit)),
            specimen=self.text("specimen", rows),
            volume=self.number("volume", rows),
            volume_unit=self.unit("volume", self.options.units.volume),
        )

    def _results_of(self, name: str) -> pd.DataFrame:
        found = read_results(self.dataset, name, False)
        if found.unreadable.any():
            message = (
                f"{self.heading(name)} holds text that is no result. Mend it, or list it under "
                f"`reading: {{{self.dataset.name.lower()}: {{missing: [...]}}}}`."
            )
            shown = self.dataset.show(np.flatnonzero(found.unreadable), [name])
            raise SettingError("concentration", message, shown)
        columns = {
            "row": np.arange(self.dataset.rows),
            "heading": self.heading(name),
            "value": found.value,
            "text": np.select([found.below, found.above], ["BLQ", "ALQ"], ""),
            "lloq": found.lloq,
        }
        return pd.DataFrame(columns)

    def design(self, rows: pd.DataFrame) -> dict[str, object]:
        written = self.text("dose", rows)
        dose = pd.to_numeric(written, errors="coerce").astype(float)
        dose = dose.fillna(pd.Series(each(written, stated_dose), dtype=float))
        unit = pd.Series(each(written, stated_unit), dtype="str") if len(rows) else written
        unit = unit.mask(unit == "", self.unit("dose", self.options.units.dose)).where(
            dose.notna(), ""
        )
        by_dose = (as_text(dose) + " " + unit).str.strip().mask(dose == 0, "Placebo")
        by_dose = by_dose.mask(dose.notna() & (dose > 0) & (unit == ""), "Dose " + by_dose)
        cohort, treatment = (
            _named("Cohort", self.text("cohort", rows)),
            self.text("treatment", rows),
        )
        active = ~each(treatment, is_placebo)
        if dose[active].groupby(treatment[active]).nunique().max() > 1:  # `Active` is no arm.
            treatment = treatment.mask(active, (treatment + " " + by_dose).str.strip())
        if "period" in self.columns or not self._has_arms(rows["subject"]):
            treatment = treatment.mask(treatment == "", by_dose.mask(by_dose == "", cohort))
        period = self.text("period", rows).map(_period_of).astype(float)
        return {
            "dose": dose,
            "dose_unit": unit,
            "treatment": treatment,
            "cohort": cohort,
            "period": period,
            "sequence": self.text("sequence", rows),
            "route": self.text("route", rows),
            "visit": _named(
                "Visit" if "VISIT" in self.columns.get("visit", "") else "Day",
                self.text("visit", rows),
            ),
        }

    def _has_arms(self, subjects: pd.Series) -> bool:
        """Whether ADSL or DM gives these subjects' treatments, which then go before their doses."""
        roster = self.dataset.study.subject_level()
        known = roster is not None and subjects.isin(roster.subjects().categories).all()
        return bool(roster and known and treatment_columns(roster))

    def times(self, rows: pd.DataFrame) -> dict[str, object]:
        """In hours."""
        written = rows["heading"] if self.wide == "times" else self.text("nominal_time", rows)
        unit = self._time_unit("nominal_time", bare=written.map(_is_number).any())
        timepoint = written.mask(written.map(_is_number).astype(bool), written + f" {unit}")
        if (hours := self._planned_in_parts(rows)) is not None:
            timepoint = timepoint.mask(hours.notna(), as_text(hours.round(6)) + " h")
        low, high = planned_hours(pd.Categorical(timepoint))
        nominal = np.where(high <= 0, 0.0, (low + high) / 2)
        actual, drawn = self._actual(rows, nominal)
        self._check_actual(actual, nominal)
        if unknown := sorted(set(written[np.isnan(nominal) & np.isnan(actual)]) - {""}):
            reading = f"Samples at {listed(unknown)} have no time, and are in no profile."
            self._note(
                reading, "", "write their time since the dose in the sheet, or in `columns`."
            )
        return {
            "timepoint": timepoint,
            "nominal": nominal,
            "actual": actual,
            "drawn": iso_text(drawn, "datetime"),
            "time_unit": "h",
        }

    def _planned_in_parts(self, rows: pd.DataFrame) -> pd.Series | None:
        """Hours and minutes, written as 1:30 or in `Hour Nominal` and `Minute Nominal`."""
        if (name := self.columns.get("nominal_time")) is None:
            return None
        if (hours := elapsed_hours(self.dataset, name)) is not None:
            return pd.Series(hours[rows["row"]])
        words = plain_words(self.heading(name))
        for other in self.others() if "hour" in words else ():
            if plain_words(self.heading(other)) == words.replace("hour", "minute"):
                self._note(f"{self.heading(other)} is added to {self.heading(name)}.")
                whole, minutes = (
                    pd.to_numeric(self.cells(one, rows), errors="coerce") for one in (name, other)
                )
                return whole + minutes.fillna(0) / 60
        return None

    def _actual(self, rows: pd.DataFrame, nominal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hours since the dose, and the moment of each sample in SAS seconds."""
        places, unknown = rows["row"].to_numpy(), np.full(len(rows), np.nan)
        if name := self.columns.get("actual_time"):
            if (hours := elapsed_hours(self.dataset, name)) is not None:
                return hours[places], unknown
            if holds_moments(self.dataset, name):
                message = f"{self.heading(name)} holds dates. Name it under `sampled_at` instead."
                raise SettingError("actual_time", message)
            scale = hours_per(self._time_unit("actual_time", bare=True)) or np.nan
            return self.number("actual_time", rows) * scale, unknown
        if (name := self.columns.get("sampled_at")) is None:
            return unknown, unknown
        with at("sampled_at"):
            drawn = read_clock(self.dataset, name)[places]
        actual = unknown
        if "dosed_at" in self.columns:
            with at("dosed_at"):
                dosed = read_clock(self.dataset, self.columns["dosed_at"])[places]
            actual = drawn.hours_since(dosed, nominal)
        has_doses = "doses" in map(roles.role_by_name, self.dataset.study.store.names)
        if np.isnan(actual).all() and (np.isnan(drawn.seconds).all() or not has_doses):
            self._note(
                f"{self.heading(name)} gives no actual time since the dose.",
                "That needs the times of day of the dose and the sample, and with EX their dates.",
                "name the dose's time in `dosed_at`, or write `sampled_at: none`.",
            )
        return actual, drawn.seconds

    def _check_actual(self, actual: np.ndarray, nominal: np.ndarray) -> None:
        compared = (nominal > 0) & ~np.isnan(actual)
        far = compared & (np.abs(actual - nominal) > np.maximum(nominal / 2, 1))
        if 10 * far.sum() > compared.sum():
            self._note(
                "The actual times are taken to run from each sample's own dose.",
                f"But {far.sum()} of {compared.sum()} are far from the nominal time, such as "
                f"{actual[far][0]:.4g} h for {nominal[far][0]:.4g} h.",
                "mend them or their unit, name times of day under `sampled_at` and `dosed_at`, or "
                "write `actual_time: none`.",
            )

    def _time_unit(self, key: str, bare: bool) -> str:
        stated = self.unit(key, self.options.units.time)
        if stated and hours_per(stated) is None:
            raise SettingError(key, f"{stated} is no unit of time. Use h, min, day or week.")
        if bare and not stated:
            self._note("Times that are plain numbers are taken to be hours.")
        return stated or "h"


def _unit_in(heading: str) -> str:
    unit = split_heading(heading)[1]
    return "" if hours_per(unit) or is_time(unit) else unit


def _subject_in(heading: str) -> str:
    """
    >>> [_subject_in(heading) for heading in ("Subject 1001 (ng/mL)", "R-07")]
    ['1001', 'R-07']
    """
    return re.sub(r"(?i)^(subject|subj|patient|animal)\.?[\s_#]*", "", split_heading(heading)[0])


def _named(word: str, values: pd.Series) -> pd.Series:
    return values.mask(values.str.fullmatch(r"-?\d+"), f"{word} " + values)


def _doses_in_time(rows: pd.DataFrame) -> dict[str, object]:
    """The visit of each sample's dose, and its times from the first dose where days give them."""
    visits = pd.Categorical(rows["visit"])
    visits = reorder(
        visits, sorted(present(visits), key=lambda v: (np.nan_to_num(day_of(v)), natural_key(v)))
    )
    dosing = dosing_visits(visits, rows["nominal"].fillna(rows["actual"]).to_numpy())
    if len(present(dosing)) > 1:
        days = pd.Series(each(dosing, day_of), dtype=float)
        first = days.where(rows["nominal"] > 0).groupby(rows["period"].fillna(0)).transform("min")
        offset = 24 * (days - first.clip(upper=0).where(~(rows["period"] > 1), first))
        offset = offset if offset.notna().all() else offset * np.nan
    else:
        offset, dosing = pd.Series(0.0, rows.index), recode(dosing, lambda _: "")
    return {
        "reference": np.asarray(dosing),
        "first_planned": rows["nominal"] + offset,
        "first": rows["actual"] + offset,
        "first_unit": "h" if offset.notna().all() else "",
    }
