"""Samples that the records of dosing, or a comment beside them, speak against."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, first_filled
from pkreport.trial import standard
from pkreport.trial.arms import own_column, texts
from pkreport.trial.dataset import Dataset
from pkreport.trial.doses_taken import changed_doses
from pkreport.trial.doubts import doubt
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.once import once
from pkreport.trial.pk_records import analytes_of
from pkreport.trial.pk_surprises import doubt_surprises
from pkreport.trial.pk_times import REFERENCE
from pkreport.trial.supplied import SAME_DOSE, dose_column
from pkreport.wording import count, listed

_COMMENTS = re.compile(r"\w*(COMMENT|REMARK|DEVIATION)\w*|(\w+_|PC|PK)?(NOTES?|COM[MT]?|COVAL)\d*")
_NO_TIME = r"(?<!pre )(?<!post )(?<!after )(?<!before )"
_DOSE = rf"{_NO_TIME}\b(?:dos(?:e|ing)|tablet|capsule|infusion|injection)s?"
_AMISS = r"(?:missed|skipped|omitted|partial(?:ly)?|incomplete|interrupted|wrong)"
_OF_A_DOSE = {
    "vomiting": r"vomit|emesis|threw up",
    "a missed or partial dose": rf"{_AMISS} (?:\w+ ){{0,2}}{_DOSE}|not dosed"
    rf"|{_DOSE} (?:was |were )?(?:{_AMISS}|held|withheld|not (?:taken|given|administered))"
    rf"|(?:took|received) (?:only|half)|did not take",
}
"""These spoil the whole profile, whichever sample bears the comment."""
_OF_A_SAMPLE = {
    "haemolysis": r"ha?emoly",
    "a mislabelled sample": r"mis-?label|wrong(?:ly)? label|swapped|mix(?:ed)?[ -]up",
}
_DENIED = re.compile(
    r"\b(?:no|not|non|without|denie[sd])[ -](?:(?!dosed|take|given|administered)\w+ ?){1,3}"
    r"|\w+ ?[:=] ?(?:no|none|n|0|absent)\b",
    re.IGNORECASE,
)


def name_profiles(dataset: Dataset, rows: np.ndarray) -> str:
    """`2 profiles (a at Day 1 and b at Day 8)`, from the places of any of their samples."""
    found = _profiles(dataset).iloc[rows].drop_duplicates().to_numpy()
    names = sorted(" at ".join(filter(None, pair)) for pair in found)
    counted = count(len(names), "profile")
    return f"{counted} ({listed(names)})" if dataset.study.plan.subjects else counted


def _profiles(dataset: Dataset) -> pd.DataFrame:
    seen = dataset.aside()
    names = [texts(seen, own_column(seen, one)) for one in (REFERENCE, standard.VISIT)]
    subjects = texts(seen, own_column(seen, standard.SUBJECT))
    return pd.DataFrame({"subject": subjects, "dose": first_filled(names, seen.rows)})


def doubt_samples(dataset: Dataset, rows: pd.Index, doses: bool = True) -> None:
    """Where any of `rows` is concerned. Each doubt tells of the whole dataset, and so is one."""
    doubt_surprises(dataset)
    if doses and (column := dose_column(dataset)) and (wrong := _other_doses(dataset))[rows].any():
        doubt(
            dataset,
            column,
            "doses",
            reading="A profile counts under the dose that its samples state.",
            evidence="The records of dosing give another dose for "
            f"{name_profiles(dataset, np.flatnonzero(wrong))}.",
            otherwise=f"Correct {column} in the data or in `columns`, or leave those samples out "
            "with `exclude`",
        )
    for column, trouble, marked in _troubles(dataset):
        if marked[rows].any():
            doubt(
                dataset,
                column,
                "comments",
                reading="Samples are analysed whatever their comments say.",
                evidence=f"A comment tells of {trouble} in "
                f"{name_profiles(dataset, np.flatnonzero(marked))}.",
                otherwise=f"Leave {'those profiles' if trouble in _OF_A_DOSE else 'those samples'} "
                f"out with an entry of `exclude` for {dataset.name.lower()}",
            )


@once
def _other_doses(dataset: Dataset) -> np.ndarray:
    """The samples whose own column of doses did not follow a change of dose.

    A dose by weight or by the day is no amount of one record, so its first ratio to that counts.
    """
    seen = dataset.aside()
    taken, column = changed_doses(seen), dose_column(seen)
    if taken is None or column is None:
        return np.zeros(dataset.rows, bool)
    stated = seen.values(column)
    ratio = (taken["amount"] / stated).where(taken["later"] & (stated > 0))
    if not ratio.dropna().between(0.99, 1.01).mean() > 0.5:
        ratio /= ratio.groupby([seen.subjects().codes, analytes_of(seen)[1].codes]).transform(
            "first"
        )
    differs = (ratio >= SAME_DOSE) | (ratio <= 1 / SAME_DOSE)
    return differs.to_numpy() & ~is_excluded(seen)


@once
def _troubles(dataset: Dataset) -> list[tuple[str, str, np.ndarray]]:
    """Each column of comments, what it tells of, and the samples concerned that are summarised."""
    seen, found = dataset.aside(), []
    for column in filter(seen.has, filter(_COMMENTS.fullmatch, seen.source.columns)):
        comments = seen.categories(column)
        for trouble in (*_OF_A_DOSE, *_OF_A_SAMPLE):
            marked = each(comments, partial(tells_of, trouble)).astype(bool)
            if marked.any() and trouble in _OF_A_DOSE:
                profile = _profiles(seen).groupby(["subject", "dose"]).ngroup()
                marked = profile.isin(profile[marked]).to_numpy()
            if marked.any():
                found.append((column, trouble, marked & ~is_excluded(seen)))
    return found


def tells_of(trouble: str, comment: str) -> bool:
    """
    >>> [tells_of("vomiting", text) for text in ("Vomited at 1 h", "No nausea or vomiting")]
    [True, False]
    """
    pattern = (_OF_A_DOSE | _OF_A_SAMPLE)[trouble]
    return re.search(pattern, _DENIED.sub("", comment), re.IGNORECASE) is not None
