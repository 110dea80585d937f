"""When the samples of a laboratory's sheet were due and drawn, and which dose they follow."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import as_text, each, present, recode, reorder
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.sheet_clocks import elapsed_hours, holds_moments, read_clock
from pkreport.derivations.sheet_columns import Sheet, is_plain_number
from pkreport.derivations.sheet_days import hours_of_whole_days
from pkreport.parse.dates import iso_text
from pkreport.parse.doses import natural_key
from pkreport.parse.headings import (
    plain_words,
)
from pkreport.parse.windows import hours_per, since_infusion_end
from pkreport.trial import roles
from pkreport.trial.pk_times import day_of, dosing_visits, planned_hours, planned_length
from pkreport.wording import listed

_SOON_AFTER = 2
"""In hours. Later samples are drawn less punctually."""


def read_times(sheet: Sheet, rows: pd.DataFrame) -> dict[str, object]:
    """In hours."""
    written = rows["heading"] if sheet.wide == "times" else sheet.text("nominal_time", rows)
    unit = _time_unit(sheet, "nominal_time", bare=written.map(is_plain_number).any())
    timepoint = written.mask(written.map(is_plain_number).astype(bool), written + f" {unit}")
    if (hours := _planned_in_parts(sheet, rows)) is not None:
        timepoint = timepoint.mask(hours.notna(), as_text(hours.round(6)) + " h")
    names = pd.Categorical(timepoint)
    low, high = planned_hours(names, _infusion_hours(sheet, rows, names))
    nominal = np.where(high <= 0, 0.0, (low + high) / 2)
    # A sample that is called predose precedes a dose, whatever the concentrations do.
    named = each(names, lambda text: "pre" in text.lower()).astype(bool)
    days = hours_of_whole_days(rows, np.where(named | (low < high), np.nan, nominal))
    if days.any():
        nominal = nominal + days
        timepoint = timepoint.mask(days > 0, as_text(pd.Series(nominal).round(6)) + " h")
        sheet.note(
            f"Hours on {listed(rows['visit'][days > 0].unique(), 4)} run on from an earlier dose.",
            "They start again each day, but the concentrations only fall.",
            "write the hours since each sample's own dose in the sheet, or Predose for a trough.",
        )
    actual, drawn = _actual(sheet, rows, nominal)
    actual = np.where(
        np.abs(actual + days - nominal) < np.abs(actual - nominal), actual + days, actual
    )
    _check_actual(sheet, actual, nominal)
    if unknown := sorted(set(written[np.isnan(nominal) & np.isnan(actual)]) - {""}):
        reading = f"Samples at {listed(unknown)} have no time, and are in no profile."
        sheet.note(reading, "", "write their time since the dose in the sheet, or in `columns`.")
    return {
        "timepoint": timepoint,
        "nominal": nominal,
        "actual": actual,
        "drawn": iso_text(drawn, "datetime"),
        "time_unit": "h",
    }


def _infusion_hours(sheet: Sheet, rows: pd.DataFrame, names: pd.Categorical) -> float:
    """The planned length, by the actual times of the samples that count from an infusion's end."""
    later = each(names, lambda text: since_infusion_end(text).high).astype(float)
    if np.isnan(later).all():
        return np.nan
    length = planned_length((_actual(sheet, rows, later)[0] - later)[later <= _SOON_AFTER])
    if length > 0:
        sheet.note(f"Infusions are taken to end at {length:.3g} h.", "That is by the actual times.")
    return length


def _planned_in_parts(sheet: Sheet, rows: pd.DataFrame) -> pd.Series | None:
    """Hours and minutes, written as 1:30 or in `Hour Nominal` and `Minute Nominal`."""
    if (name := sheet.columns.get("nominal_time")) is None:
        return None
    if (hours := elapsed_hours(sheet.dataset, name)) is not None:
        return pd.Series(hours[rows["row"]])
    words = plain_words(sheet.heading(name))
    for other in sheet.others() if "hour" in words else ():
        if plain_words(sheet.heading(other)) == words.replace("hour", "minute"):
            sheet.note(f"{sheet.heading(other)} is added to {sheet.heading(name)}.")
            whole, minutes = (
                pd.to_numeric(sheet.cells(one, rows), errors="coerce") for one in (name, other)
            )
            return whole + minutes.fillna(0) / 60
    return None


def _actual(sheet: Sheet, rows: pd.DataFrame, nominal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The hours since the dose, and the moment of each sample in SAS seconds."""
    places, unknown = rows["row"].to_numpy(), np.full(len(rows), np.nan)
    if name := sheet.columns.get("actual_time"):
        if (hours := elapsed_hours(sheet.dataset, name)) is not None:
            return hours[places], unknown
        if holds_moments(sheet.dataset, name):
            message = f"{sheet.heading(name)} holds dates. Name it under `sampled_at` instead."
            raise SettingError("actual_time", message)
        scale = hours_per(_time_unit(sheet, "actual_time", bare=True)) or np.nan
        return sheet.number("actual_time", rows) * scale, unknown
    if "deviation" in sheet.columns and "sampled_at" not in sheet.columns:
        if step := hours_per(sheet.unit("deviation", "")):
            return nominal + np.nan_to_num(sheet.number("deviation", rows)) * step, unknown
        reading = f"{sheet.heading(sheet.columns['deviation'])} is not added to the planned times."
        setting = "end its heading with (min) or (h), or write `deviation: none`."
        sheet.note(reading, "It has no unit of time.", setting)
    if (name := sheet.columns.get("sampled_at")) is None:
        return unknown, unknown
    with at("sampled_at"):
        drawn = read_clock(sheet.dataset, name)[places]
    actual = unknown
    if "dosed_at" in sheet.columns:
        with at("dosed_at"):
            dosed = read_clock(sheet.dataset, sheet.columns["dosed_at"])[places]
        actual = drawn.hours_since(dosed, nominal)
    has_doses = "doses" in map(roles.role_by_name, sheet.dataset.study.store.names)
    if np.isnan(actual).all() and (np.isnan(drawn.seconds).all() or not has_doses):
        sheet.note(
            f"{sheet.heading(name)} gives no actual time since the dose.",
            "That needs the times of day of the dose and the sample, and with EX their dates.",
            "name the dose's time in `dosed_at`, or write `sampled_at: none`.",
        )
    return actual, drawn.seconds


def _check_actual(sheet: Sheet, actual: np.ndarray, nominal: np.ndarray) -> None:
    compared = (nominal > 0) & ~np.isnan(actual)
    far = compared & (np.abs(actual - nominal) > np.maximum(nominal / 2, 1))
    if 10 * far.sum() > compared.sum():
        sheet.note(
            "The actual times are taken to run from each sample's own dose.",
            f"But {far.sum()} of {compared.sum()} are far from the nominal time, such as "
            f"{actual[far][0]:.4g} h for {nominal[far][0]:.4g} h.",
            "mend them or their unit, name times of day under `sampled_at` and `dosed_at`, or "
            "write `actual_time: none`.",
        )


def _time_unit(sheet: Sheet, key: str, bare: bool) -> str:
    stated = sheet.unit(key, sheet.options.units.time)
    if stated and hours_per(stated) is None:
        raise SettingError(key, f"{stated} is no unit of time. Use h, min, day or week.")
    if bare and not stated:
        sheet.note("Times that are plain numbers are taken to be hours.")
    return stated or "h"


def doses_in_time(rows: pd.DataFrame) -> dict[str, object]:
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
