"""A laboratory's sheet of concentrations, long or wide, as an ADPC: the derivation `lab_sheet`."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import as_text, each, is_number
from pkreport.config.lab_sheet import LabSheetOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.sheet_columns import Sheet
from pkreport.derivations.sheet_times import doses_in_time, read_times
from pkreport.parse.doses import is_placebo
from pkreport.parse.headings import (
    analyte_in,
    is_time,
    split_heading,
)
from pkreport.parse.regimens import parse_route
from pkreport.parse.windows import hours_per
from pkreport.trial import units
from pkreport.trial.arms import treatment_columns
from pkreport.trial.dataset import Dataset
from pkreport.trial.derived import Derived
from pkreport.trial.flags import is_yes
from pkreport.trial.periods import subject_periods
from pkreport.trial.pk_records import SAMPLE_COLUMNS, full_subjects
from pkreport.trial.results import read_results
from pkreport.trial.schemes import stated_dose, stated_unit

_BELOW = re.compile(r"(?<![a-z])(?:blq|bql|bloq)(?![a-z])|^<$|< ?l?loq", re.IGNORECASE)
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5, "VI": 6, "VII": 7, "VIII": 8}


def derive(dataset: Dataset, options: LabSheetOptions) -> Derived:
    sheet = Sheet(dataset, options)
    rows = _results(sheet)
    rows["subject"] = full_subjects(dataset.study, rows["subject"])
    rows = rows.assign(**_design(sheet, rows))
    rows = rows.assign(**read_times(sheet, rows))
    rows = rows.assign(**doses_in_time(rows))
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


def _results(sheet: Sheet) -> pd.DataFrame:
    """A row for each result, with the sheet's `row` and the `heading` of its column."""
    with at("concentration"):
        parts = [_results_of(sheet, name) for name in sheet.measured]
    rows = pd.concat(parts).sort_values("row", kind="stable", ignore_index=True)
    if "flag" in sheet.columns and len(parts) == 1:
        below = _is_flagged_below(sheet, rows)
        rows = rows.assign(value=rows["value"].mask(below), text=rows["text"].mask(below, "BLQ"))
    if sheet.wide or len(parts) > 1:
        rows = rows[rows["value"].notna() | (rows["text"] != "")].reset_index(drop=True)
    analyte = sheet.text("analyte", rows)
    if not sheet.wide:
        analyte = analyte.mask(analyte == "", rows["heading"].map(analyte_in))
    unit = sheet.text("unit", rows)
    unit = unit.mask(unit == "", rows["heading"].map(_unit_in))
    unit = unit.mask(unit == "", sheet.options.units.concentration)
    stated = sheet.unit("lloq", "")
    limit = units.convert(sheet.number("lloq", rows), stated, pd.Categorical(unit))
    return rows.assign(
        subject=rows["heading"].map(_subject_in)
        if sheet.wide == "subjects"
        else sheet.text("subject", rows),
        code=analyte.mask(analyte == "", "CONC"),
        analyte=analyte.mask(analyte == "", "Concentration"),
        unit=unit,
        lloq=rows["lloq"].fillna(pd.Series(limit)),
        specimen=sheet.text("specimen", rows),
        volume=sheet.number("volume", rows),
        volume_unit=sheet.unit("volume", sheet.options.units.volume),
    )


def _is_flagged_below(sheet: Sheet, rows: pd.DataFrame) -> np.ndarray:
    name = sheet.columns["flag"]
    flags = sheet.dataset.categories(name)[rows["row"].to_numpy()]
    said = each(flags, lambda text: bool(_BELOW.search(text))).astype(bool)
    return said | is_yes(flags) if _BELOW.search(sheet.heading(name)) else said


def _results_of(sheet: Sheet, name: str) -> pd.DataFrame:
    found = read_results(sheet.dataset, name, False)
    if found.unreadable.any():
        message = (
            f"{sheet.heading(name)} holds text that is no result. Mend it, or list it under "
            f"`reading: {{{sheet.dataset.name.lower()}: {{missing: [...]}}}}`."
        )
        shown = sheet.dataset.show(np.flatnonzero(found.unreadable), [name])
        raise SettingError("concentration", message, shown)
    columns = {
        "row": np.arange(sheet.dataset.rows),
        "heading": sheet.heading(name),
        "value": found.value,
        "text": np.select([found.below, found.above], ["BLQ", "ALQ"], ""),
        "lloq": found.lloq,
    }
    return pd.DataFrame(columns)


def _design(sheet: Sheet, rows: pd.DataFrame) -> dict[str, object]:
    written = sheet.text("dose", rows)
    dose = pd.to_numeric(written, errors="coerce").astype(float)
    dose = dose.fillna(pd.Series(each(written, stated_dose), dtype=float))
    unit = pd.Series(each(written, stated_unit), dtype="str") if len(rows) else written
    unit = unit.mask(unit == "", sheet.text("dose_unit", rows))
    unit = unit.mask(unit == "", sheet.unit("dose", sheet.options.units.dose)).where(
        dose.notna(), ""
    )
    by_dose = (as_text(dose) + " " + unit).str.strip().mask(dose == 0, "Placebo")
    by_dose = by_dose.mask(dose.notna() & (dose > 0) & (unit == ""), "Dose " + by_dose)
    cohort, treatment = (
        _named("Cohort", sheet.text("cohort", rows)),
        sheet.text("treatment", rows),
    )
    active = ~each(treatment, is_placebo) & (treatment != "")
    if dose[active].groupby(treatment[active]).nunique().max() > 1:  # `Active` is no arm.
        treatment = treatment.mask(active, (treatment + " " + by_dose).str.strip())
    if "period" in sheet.columns or not _has_arms(sheet, rows["subject"]):
        if "period" not in sheet.columns:
            treatment = treatment.mask(treatment == "", _known_arms(sheet, rows["subject"]))
        treatment = treatment.mask(treatment == "", by_dose.mask(by_dose == "", cohort))
    route = sheet.text("route", rows)
    given = (route != "") & (treatment != "") & ~each(treatment, is_placebo)
    ways = route.map(parse_route)[given].isin(["", "extravascular"])
    pooled = ways.groupby(treatment[given]).nunique().max() > 1
    if pooled or (ways.nunique() > 1 and (treatment == by_dose)[given].all()):
        treatment = treatment.mask(given, treatment + " " + route)
    period = sheet.text("period", rows).map(_period_of).astype(float)
    return {
        "dose": dose,
        "dose_unit": unit,
        "treatment": treatment,
        "cohort": cohort,
        "period": period,
        "sequence": sheet.text("sequence", rows),
        "route": route,
        **_duration(sheet, rows),
        "visit": _named(
            "Visit" if "VISIT" in sheet.columns.get("visit", "") else "Day",
            sheet.text("visit", rows),
        ),
    }


def _duration(sheet: Sheet, rows: pd.DataFrame) -> dict[str, object]:
    """With no unit in its heading, an infusion's length may as well be minutes as hours."""
    if "duration" not in sheet.columns:
        return {}
    name = sheet.columns["duration"]
    if not hours_per(unit := sheet.unit("duration", "")):
        sheet.note(
            f"{sheet.heading(name)} is not used, as its heading gives no unit of time.",
            setting="add a unit such as (min) to the heading, or set `duration` in `nca`",
        )
        return {}
    return {"duration": sheet.number("duration", rows), "duration_unit": unit}


def _has_arms(sheet: Sheet, subjects: pd.Series) -> bool:
    """Whether ADSL or DM gives these subjects' treatments, which then go before their doses."""
    roster = sheet.dataset.study.subject_level()
    known = roster is not None and subjects.isin(roster.subjects().categories).all()
    return bool(roster and known and treatment_columns(roster))


def _known_arms(sheet: Sheet, subjects: pd.Series) -> pd.Series:
    """From ADSL or DM, or blank. One stranger must not put placebo under its cohort's dose."""
    study = sheet.dataset.study
    if (roster := study.subject_level()) is None or not treatment_columns(roster):
        return pd.Series("", subjects.index)
    arms = subject_periods(study).drop_duplicates(["subject", "treatment"])
    sole = arms.drop_duplicates("subject", keep=False).set_index("subject")["treatment"]
    return subjects.map(sole).fillna("")


def _period_of(text: str) -> float:
    """
    >>> [_period_of(text) for text in ("2", "P02", "Period II", "Washout")]
    [2.0, 2.0, 2.0, nan]
    """
    if number := re.search(r"\d+", text):
        return float(number[0])
    return float(_ROMAN.get(re.split(r"[\s_-]|^P(?=[IV])", text.upper())[-1], np.nan))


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
