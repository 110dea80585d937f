"""What each record of concentrations is: a sample or a dose, of which analyte, in what specimen."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pkreport.columns import combine, constant, each, first_filled, is_number, recode
from pkreport.model.reading import Reading
from pkreport.trial import roles, standard, units
from pkreport.trial.arms import own_column, texts
from pkreport.trial.dataset import ColumnError, Dataset, StudyData
from pkreport.trial.flags import flagged, is_yes
from pkreport.trial.matching import match_subjects
from pkreport.trial.results import NUMBERS, Results, param_codes, read_numbers, read_results

DOSING_CODE = re.compile(r"(EX|TOT|CUM)?DOS(E|ING)\w?|AMT", re.IGNORECASE)
EXCRETED = re.compile(r"urin|f(a)?ec|stool", re.IGNORECASE)
CENSORED = ("CENS", "BLQ", "BQL", "BLOQ", "BLQFL", "BLQFN")
LEFT_OUT_OF_NCA = ("NCAXFL", "NCAXFN")
_VOLUME_CODE = re.compile(r"U?VOL(UME)?", re.IGNORECASE)

SAMPLE_COLUMNS = {
    "subject": ("USUBJID", "Unique Subject Identifier"),
    "cohort": ("COHORT", "Cohort"),
    "sequence": ("TRTSEQP", "Planned Sequence of Treatments"),
    "period": ("APERIOD", "Period"),
    "treatment": ("TRTA", "Actual Treatment"),
    "dose": ("DOSEA", "Actual Dose"),
    "dose_unit": ("DOSEU", "Dose Unit"),
    "route": ("ROUTE", "Route"),
    "duration": ("ADOSEDUR", "Actual Duration of the Dose"),
    "duration_unit": ("DOSEDURU", "Unit of the Duration of the Dose"),
    "code": ("PARAMCD", "Parameter Code"),
    "analyte": ("PARAM", "Parameter"),
    "specimen": ("PCSPEC", "Specimen"),
    "visit": ("AVISIT", "Analysis Visit"),
    "reference": ("ATPTREF", "Visit of the Dose"),
    "timepoint": ("ATPT", "Analysis Timepoint"),
    "drawn": ("PCDTC", "Date and Time of the Sample"),
    "nominal": ("NRRLT", "Nominal Time Since the Dose"),
    "actual": ("ARRLT", "Actual Time Since the Dose"),
    "time_unit": ("RRLTU", "Unit of Time Since the Dose"),
    "first_planned": ("NFRLT", "Nominal Time Since the First Dose"),
    "first": ("AFRLT", "Actual Time Since the First Dose"),
    "first_unit": ("FRLTU", "Unit of Time Since the First Dose"),
    "value": ("AVAL", "Analysis Value"),
    "text": ("AVALC", "Analysis Value (C)"),
    "unit": ("AVALU", "Analysis Value Unit"),
    "lloq": ("ALLOQ", "Lower Limit of Quantification"),
    "volume": ("VOLUME", "Volume Collected"),
    "volume_unit": ("VOLUMEU", "Volume Unit"),
}
"""The columns of the ADPC that is made from a laboratory's sheet, with their labels."""


def subject_column(dataset: Dataset) -> str:
    return own_column(dataset, roles.TABLE_SUBJECT) or dataset.subject_column()


def concentration_column(dataset: Dataset) -> str:
    if name := own_column(dataset, (*NUMBERS, "PCSTRESC", *roles.TABLE_VALUE)):
        return name
    if name := next(filter(dataset.holds, NUMBERS), None):
        return name
    raise ColumnError(f"{dataset.name} has no AVAL. Name the column of concentrations here.")


def numbers_of(dataset: Dataset, names: Iterable[str]) -> np.ndarray:
    """The first of these columns that the dataset has and that holds numbers, or NaN throughout."""
    held = (name for name in names if dataset.holds(name) and is_number(dataset.values(name)))
    name = own_column(dataset, held)
    return read_numbers(dataset, name) if name else np.full(dataset.rows, np.nan)


def is_commented(dataset: Dataset) -> np.ndarray:
    """A pharmacometrician's table marks with C the rows that are to be ignored."""
    return np.asarray(texts(dataset, own_column(dataset, ["C"])) == "C")


def is_dose(dataset: Dataset) -> np.ndarray:
    if dataset.holds("EVID"):
        return np.isin(numbers_of(dataset, ["EVID"]), (1, 4))
    coded = each(param_codes(dataset), lambda code: bool(DOSING_CODE.fullmatch(code)))
    return coded | (numbers_of(dataset, ["AMT"]) > 0)


def is_volume(dataset: Dataset) -> np.ndarray:
    """SDTM gives the volume of a collection as a record of its own."""
    return each(param_codes(dataset), lambda code: bool(_VOLUME_CODE.fullmatch(code)))


def is_sample(dataset: Dataset) -> np.ndarray:
    events = numbers_of(dataset, ["EVID"]) > 0
    return ~(is_dose(dataset) | events | is_commented(dataset) | is_volume(dataset))


def is_left_out(dataset: Dataset) -> np.ndarray | None:
    """Where CDISC's flag keeps a record out of NCA. None in a dataset without that flag."""
    name = next(filter(dataset.holds, LEFT_OUT_OF_NCA), None)
    return flagged(dataset, name) if name else None


def is_copy(dataset: Dataset) -> np.ndarray:
    """How far a record is from an original: 0, or the number of words in its DTYPE."""
    derived = texts(dataset, own_column(dataset, [standard.DERIVATION]))
    return each(derived, lambda text: len(re.findall(r"\w+", text))).astype(int)


def read_concentrations(dataset: Dataset, column: str) -> Results:
    """A flag, or a DTYPE that names the limit, makes a result BLQ as its text would."""
    found = read_results(dataset, column, True)
    flags = texts(dataset, own_column(dataset, CENSORED))
    derived = texts(dataset, own_column(dataset, [standard.DERIVATION]))
    below = found.below | is_yes(flags) | each(derived, lambda text: "LOQ" in text.upper())
    value = np.where(numbers_of(dataset, ["MDV"]) == 1, np.nan, found.value)
    return Results(
        value, below, found.above, found.bound, found.inclusive, found.lloq, found.unreadable
    )


def analytes_of(dataset: Dataset) -> tuple[pd.Categorical, pd.Categorical]:
    """Each record's code, and its analyte in words, which several codes may share."""
    codes = param_codes(dataset)
    if not any(codes.categories):
        codes = texts(dataset, own_column(dataset, ("ANALYTE", "DVID")))
    named = texts(dataset, own_column(dataset, ("ANALYTE", "PCTEST", *standard.PARAM_NAME)))
    return codes, first_filled([recode(named, _analyte_in), codes], dataset.rows)


def is_metabolite(analyte: str) -> bool:
    """Whether its name suggests so, provided that some other analyte's does not.

    >>> [is_metabolite(name) for name in ("M1", "1'-OH-midazolam", "Desmethyl X", "MK-3475")]
    [True, True, True, False]
    """
    made = r"metabolite|hydroxy|des?(?:m?ethyl|alkyl|acetyl)|glucuronide|n-oxide|\boh\b"
    return re.search(rf"(?i){made}|(?<![a-z\d])m-?\d\d?[a-z]?$", analyte) is not None


def _analyte_in(name: str) -> str:
    """
    >>> _analyte_in("Drug X Concentration (ng/mL)"), _analyte_in("Drug X (total)")
    ('Drug X', 'Drug X (total)')
    """
    unit = units.unit_in(name)
    name = name[: name.rindex(unit)].rstrip(" (") if unit and units.is_known(unit) else name
    return re.sub(r"(?i)^[a-z ]*concentration of |(?: plasma| serum)? concentration$", "", name)


def specimens_of(dataset: Dataset) -> pd.Categorical:
    if name := own_column(dataset, standard.SPECIMEN):
        return dataset.categories(name)
    known = re.compile(rf"plasma|serum|blood|{EXCRETED.pattern}", re.IGNORECASE)
    categories = texts(dataset, own_column(dataset, [standard.PARAM_CATEGORY]))
    return recode(categories, lambda text: text if known.search(text) else "")


def volumes_of(dataset: Dataset, subjects: pd.Categorical) -> tuple[np.ndarray, pd.Categorical]:
    """The volume of each collection, and its unit: from VOLUME, or from the record that has it."""
    if name := own_column(dataset, ("VOLUME", "PCVOL")):
        return read_numbers(dataset, name), units.column_units(dataset, name)
    if not (volumes := is_volume(dataset)).any():
        return np.full(dataset.rows, np.nan), constant("", dataset.rows)
    when = (
        texts(dataset, own_column(dataset, names)) for names in (standard.VISIT, standard.TIMEPOINT)
    )
    collection = combine([subjects, specimens_of(dataset), *when])[0].codes
    rows = pd.Series(np.where(volumes, np.arange(dataset.rows), -1)).groupby(collection)
    place = rows.transform("max").where(rows.transform(lambda own: (own >= 0).sum()) == 1, -1)
    values = np.append(read_results(dataset, concentration_column(dataset)).value, np.nan)
    return values[place], units.record_units(dataset)[place.to_numpy()]


def full_subjects(data: StudyData, names: pd.Series) -> pd.Series:
    """A laboratory knows subjects by their short numbers. ADSL or DM gives the full identifiers."""
    roster = data.subject_level()
    if roster is None or not all(map(roster.holds, standard.SUBJECT)):
        return names
    full, short = map(roster.categories, standard.SUBJECT)
    unknown = pd.Index(sorted(set(names) - set(full.categories)), dtype="str")
    matched = match_subjects(unknown, short, full)
    if found := {name: matched[name] for name in unknown if name in matched}:
        reading = f"The sheet's subjects are matched with SUBJID in {roster.name}."
        data.note(Reading("", "sheet", reading))
    return names.replace(found)
