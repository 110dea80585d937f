"""Concentrations that the treatment cannot explain, as after a mix-up of doses, tubes or units."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.parse.doses import is_placebo
from pkreport.trial import pk_records, units
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.once import once
from pkreport.trial.record_treatments import record_treatments
from pkreport.trial.schemes import stated_dose, stated_unit, without_dose
from pkreport.wording import listed

_CURVE = 3
"""The fewest results that show whether there was drug."""
_CARRIED_OVER = 0.25
"""On placebo, up to this share of a subject's own peak may be left from another period."""
_OTHER_UNIT = 100
"""Peaks per dose that differ by this factor are no kinetics. Units differ by 1,000."""
_MEASURE = ["analyte", "specimen"]
_CHECK = "Check the dosing and the labels, and correct the data or use `exclude`"


def doubt_surprises(dataset: Dataset) -> None:
    """Of the whole dataset of samples, since a figure's `where` usually drops placebo."""
    doubt_placebo(dataset)
    if (courses := _courses(dataset)) is None:
        return
    if len(subjects := _unexposed(courses)):
        named = name_subjects(dataset.study.plan, subjects)
        _doubt(
            dataset,
            reading="A subject in whom no drug was measured still counts as dosed.",
            evidence=f"Every result is BLQ in {named}, unlike the rest of their group.",
            otherwise=_CHECK,
        )
    if steps := _steps_in_scale(courses):
        _doubt(
            dataset,
            reading="Concentrations are taken to be in their stated unit.",
            evidence=f"But the peak per dose changes over {_OTHER_UNIT}-fold {listed(steps)}.",
            otherwise="Convert the results that are in another unit in `columns`",
        )


def doubt_placebo(dataset: Dataset) -> None:
    """Of samples, or of PK parameters."""
    courses = _courses(dataset)
    if courses is not None and len(subjects := _exposed_on_placebo(courses)):
        _doubt(
            dataset,
            reading="Drug that was measured on placebo counts towards no dose or limit.",
            evidence=f"It was quantified in {name_subjects(dataset.study.plan, subjects)}.",
            otherwise=_CHECK,
        )


def _doubt(dataset: Dataset, **words: str) -> None:
    doubt(dataset, pk_records.concentration_column(dataset.aside()), "exposure", **words)


@once
def _courses(dataset: Dataset) -> pd.DataFrame | None:
    """For each subject, treatment and analyte: the `peak`, and the numbers `found` and `below`."""
    if dataset.study.plan.blind:
        return None
    seen = dataset.aside()
    try:
        results = pk_records.read_concentrations(seen, pk_records.concentration_column(seen))
        names = {"subject": seen.subjects(), "treatment": record_treatments(seen)}
    except ColumnError:
        return None
    names |= {"analyte": pk_records.analytes_of(seen)[1], "unit": units.record_units(seen)}
    rows = pd.DataFrame(names | {"specimen": pk_records.specimens_of(seen)})
    keys, below = list(rows), results.below | (results.value == 0)
    rows = rows.assign(
        peak=np.where(below, 0, results.value),
        found=((results.value > 0) | results.above) & ~below,
        below=below,
    )
    rows = rows[pk_records.is_sample(seen) & ~is_excluded(seen) & (rows["found"] | below)]
    courses = rows.groupby(keys).agg({"peak": "max", "found": "sum", "below": "sum"}).reset_index()
    courses = courses.astype(dict.fromkeys(keys, "str"))
    courses = courses[courses["treatment"] != ""]
    return courses.assign(placebo=each(courses["treatment"], is_placebo).astype(bool))


def _exposed_on_placebo(courses: pd.DataFrame) -> pd.Series:
    """What most subjects on placebo have is the body's own, or a drug that everyone takes."""
    highest = courses.groupby(["subject", *_MEASURE])["peak"].transform("max")
    rows = courses.assign(
        exposed=(courses["found"] > 0) & ~(courses["peak"] < _CARRIED_OVER * highest)
    )[courses["placebo"]]
    found = (rows["found"] > 0).groupby([rows[key] for key in ("treatment", *_MEASURE)])
    usual = (found.transform("mean") > 0.5) & (found.transform("sum") > 1)
    return rows["subject"][rows["exposed"] & ~usual]


def _unexposed(courses: pd.DataFrame) -> pd.Series:
    rows = courses[~courses["placebo"]]
    rows = rows.groupby(["subject", "treatment", *_MEASURE])[["found", "below"]].sum().reset_index()
    curves = (rows["found"] >= _CURVE).groupby([rows[key] for key in ("treatment", *_MEASURE)])
    usual = 2 * curves.transform("sum") >= curves.transform("size")
    return rows["subject"][(rows["found"] == 0) & (rows["below"] >= _CURVE) & usual]


def _steps_in_scale(courses: pd.DataFrame) -> list[str]:
    """Such as `from X 10 mg to X 30 mg`, among treatments that differ only in their dose."""
    rows = courses[~courses["placebo"] & (courses["found"] >= _CURVE)]
    arms = rows.groupby(["treatment", "unit", *_MEASURE])["peak"].median().reset_index()
    arms = arms.assign(
        dose=[stated_dose(name) for name in arms["treatment"]],
        family=[f"{without_dose(name)} {stated_unit(name)}" for name in arms["treatment"]],
    )
    arms = arms[arms["dose"] > 0].sort_values("dose")
    arms = arms.assign(level=arms["peak"] / arms["dose"])
    lower = arms.groupby(["family", "unit", *_MEASURE])[["treatment", "level"]].shift()
    ratio = arms["level"] / lower["level"]
    far = (ratio > _OTHER_UNIT) | (ratio < 1 / _OTHER_UNIT)
    pairs = zip(lower["treatment"][far], arms["treatment"][far], strict=True)
    return list(dict.fromkeys(f"from {low} to {high}" for low, high in pairs))
