"""The records that stay out of summaries, by a flag in the data or by the study file."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import constant, first_filled, present, recode
from pkreport.errors import InputError
from pkreport.model.reading import Reading
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.flags import doubt_filter, flagged
from pkreport.trial.once import once
from pkreport.trial.roles import role_of
from pkreport.wording import count

FLAGS = {
    "PKSUMXF": ("PKSUMXRS", "PKSUM1RS"),
    "PKSUM1F": ("PKSUM1RS", "PKSUMXRS"),
    "PPSUMXF": ("PPSUMRSN", "PPSUMXRS"),
    "PPSUMFL": ("PPSUMRSN",),
    "PPSUM1F": ("PPSUM1R", "PPSUMRSN"),
}
"""Each flag that excludes where it is set, with the columns that may give its reason."""
_INCLUDED = "ANL01FL"
BY_STUDY_FILE = re.compile(r"excluded \(.*?\)(?=;|$)")
"""The reason for an entry of `exclude`, which NCA hands on to the profile's parameters."""


@dataclass(frozen=True)
class Exclusion:
    reason: str
    """As row accounting and footnotes give it, such as `excluded by PKSUMXF`."""
    rows: np.ndarray
    """A mask over the dataset."""
    column: str = ""
    """The flag, or blank for an entry of the study file."""
    explanations: str = ""
    """The column that says why each record was flagged, if there is one."""


@once
def exclusions(dataset: Dataset) -> tuple[Exclusion, ...]:
    """The data's flags first, and then the study file's `exclude`. They may overlap."""
    return (*_by_flags(dataset), *_by_analysis_flag(dataset), *_by_study_file(dataset))


def is_excluded(dataset: Dataset) -> np.ndarray:
    excluded = np.zeros(dataset.rows, bool)
    for exclusion in exclusions(dataset):
        excluded |= exclusion.rows
    return excluded


def exclusion_reasons(dataset: Dataset) -> pd.Categorical:
    """Why each record stays out of summaries, for where it is still shown. Blank if it does not."""
    parts = []
    for one in exclusions(dataset):
        why = (
            dataset.categories(one.explanations) if one.explanations else constant("", dataset.rows)
        )
        worded = recode(why, partial(_explained, one.reason))
        parts.append(pd.Categorical(np.where(one.rows, worded, "")))
    return first_filled(parts, dataset.rows)


def _explained(reason: str, explanation: str) -> str:
    return f"{reason} ({explanation})" if explanation else reason


def _by_flags(dataset: Dataset) -> list[Exclusion]:
    found = []
    for flag, reasons in FLAGS.items():
        name = next(filter(dataset.holds, (flag, f"{flag}N")), None)
        if name and (rows := flagged(dataset, name)).any():
            why = next(filter(dataset.holds, reasons), "")
            found += _handed_on(dataset, name, why, rows) if why else []
            found.append(Exclusion(f"excluded by {name}", rows, name, why))
            _note(dataset, name, f"Records in which {name} is set stay out of summaries.", rows)
    return found


def _handed_on(dataset: Dataset, flag: str, why: str, rows: np.ndarray) -> list[Exclusion]:
    """Derived records whose source the study file excludes keep that entry's reason."""
    if dataset.name not in dataset.study.plan.file.derive:
        return []
    reasons = recode(
        dataset.categories(why),
        lambda text: found[0] if (found := BY_STUDY_FILE.match(text)) else "",
    )
    return [
        Exclusion(reason, rows & np.asarray(reasons == reason), flag)
        for reason in filter(None, present(reasons))
    ]


def _by_analysis_flag(dataset: Dataset) -> list[Exclusion]:
    """Among PK parameters, ANL01FL marks those to summarise. Elsewhere it has other uses."""
    if not dataset.holds(_INCLUDED) or role_of(dataset) != "parameters":
        return []
    if not any(present(dataset.categories(_INCLUDED))):
        return []
    if not (rows := ~flagged(dataset, _INCLUDED)).any():
        return []
    _note(dataset, _INCLUDED, f"Parameters without {_INCLUDED} = Y stay out of summaries.", rows)
    why = next(filter(dataset.holds, FLAGS["PPSUMXF"]), "")
    return [Exclusion(f"excluded by {_INCLUDED}", rows, _INCLUDED, why)]


def _note(dataset: Dataset, flag: str, reading: str, rows: np.ndarray) -> None:
    kept = "Y" if flag == _INCLUDED else "N"
    setting = (
        f"`columns: {{{dataset.name.lower()}: {{{flag}: '\"{kept}\"'}}}}` summarises them too."
    )
    evidence = f"That is {count(int(rows.sum()))}."
    dataset.study.note(Reading(dataset.name, "exclusions", reading, evidence, setting))


def _by_study_file(dataset: Dataset) -> list[Exclusion]:
    plan, found = dataset.study.plan, []
    for place, rule in enumerate(plan.file.exclude):
        if rule.data != dataset.name:
            continue
        try:
            rows = dataset.matches(rule.where)
        except ColumnError as error:
            raise InputError(plan.problem(["exclude", place, "where"], str(error))) from None
        doubt_filter(dataset, rule.where)
        if not rows.any():
            text = f"Entry {place + 1} of `exclude` matches no record of {dataset.name}."
            setting = "mend its `where`, or remove it."
            dataset.study.note(Reading("", "exclusions", text, setting=setting, doubt=True))
        reason = "by the study file" if plan.blind else f"({rule.reason.rstrip('.')})"
        found.append(Exclusion(f"excluded {reason}", rows))
    return found
