"""Dates after the data cut: planned ones, or those of a delivery that was not cut."""

from __future__ import annotations

from functools import partial

import numpy as np

from pkreport.trial.conflicts.check import Check, date_of, numbers
from pkreport.trial.dataset import Dataset

_CUT = "DCUTDT"


def _after_cut(name: str, dataset: Dataset) -> np.ndarray:
    return date_of(dataset, name) > date_of(dataset, _CUT)


def _treated_after_cut(roster: Dataset) -> np.ndarray:
    """By the last dose or by the duration, so that one fault draws one warning."""
    last = date_of(roster, "TRTEDT")
    for name in filter(roster.shows, ("TRTDURD", "TRTDUR")):
        last = np.fmax(last, date_of(roster, "TRTSDT") + numbers(roster, name) - 1)
    return last > date_of(roster, _CUT)


CHECKS = (
    *(
        Check(
            name,
            ("subjects",),
            _treated_after_cut,
            f"treatment runs past {_CUT}, as if its end were a planned one",
            needs=(_CUT,),
            reading="Treatment after the data cut counts.",
            by_rule=True,
        )
        for name in ("TRTDURD", "TRTDUR", "TRTEDT")
    ),
    Check(
        "DTHFL",
        ("subjects",),
        partial(_after_cut, "DTHDT"),
        f"DTHDT is after {_CUT}",
        needs=(_CUT, "DTHDT"),
        reading="A death after the data cut counts.",
    ),
    Check(
        "AVAL",
        ("survival",),
        partial(_after_cut, "ADT"),
        f"ADT is after {_CUT}",
        needs=("ADT",),
        reading="Times to events are not censored at the data cut.",
        otherwise="Correct the data, or define AVAL and CNSR in `columns`",
        by_rule=True,
    ),
    Check(
        "TRTEMFL",
        ("events",),
        partial(_after_cut, "ASTDT"),
        f"ASTDT is after {_CUT}",
        needs=("ASTDT",),
        reading="An event that began after the data cut counts.",
        otherwise=f"Leave them out with `where: ASTDT <= {_CUT}`",
    ),
)
