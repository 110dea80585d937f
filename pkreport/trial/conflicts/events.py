"""Events against their dates, against each other, and against ADSL."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, group_numbers
from pkreport.parse.categories import severity_rank
from pkreport.trial import dates, endings, events, standard
from pkreport.trial.conflicts.check import Check, has_one_period, within
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import fold, is_no, is_yes

_REASONS = (*endings.REASONS.values(), "DCDECOD")
_CLASSED = (
    (standard.ORGAN_CLASS, ("AEDECOD",)),
    (("MHBODSYS", "MHSOC"), ("MHDECOD", "MHTERM")),
    *(((name,), ("CMDECOD", "CMTRT")) for name in ("CMCLAS", "ATC1", "ATC2", "ATC3", "ATC4")),
)
"""Columns that give one class, with those of the terms that it gathers."""


def _emergent_before_dose(flag: str, dataset: Dataset) -> np.ndarray:
    return is_yes(dataset.categories(flag)) & dates.starts(dataset).before(
        dates.first_dose(dataset)
    )


def _emergent_and_over(flag: str, dataset: Dataset) -> np.ndarray:
    """An event that was over by the first dose cannot have got worse after it."""
    over = dates.ends(dataset).before(dates.first_dose(dataset))
    return _emergent_before_dose(flag, dataset) & over


def _new_and_not_emergent(flag: str, dataset: Dataset) -> np.ndarray:
    """Many plans pass over an event that the subject had before treatment too."""
    onset, first = dates.starts(dataset), dates.first_dose(dataset)
    denied = is_no(dataset.categories(flag)) & events.occurred(dataset)
    denied &= first.before(onset) & (onset.stop <= dates.last_dose(dataset).stop)
    if not denied.any():
        return denied
    terms = events.first_stated(dataset, standard.TERM)
    alike = group_numbers(map(pd.Series, (dataset.subjects(), terms)))
    return denied & ~within(~first.before(onset), alike, "any") & has_one_period(dataset)


def _in_second_class(name: str, dataset: Dataset) -> np.ndarray:
    """As where pooled studies were coded with different versions of the dictionary."""
    terms, classes = dataset.categories("AEDECOD"), dataset.categories(name)
    coded = np.asarray((terms != "") & (classes != ""))
    folded = pd.factorize(each(classes, fold))[0]  # A second spelling has a warning of its own.
    return coded & (within(np.where(coded, folded, np.nan), terms.codes, "nunique") > 1)


def _coded_without_class(
    name: str, classes: tuple[str, ...], coded: tuple[str, ...], dataset: Dataset
) -> np.ndarray:
    """As where one pooled study fills AEBODSYS, and another AESOC."""
    if name != dataset.first(classes) or not (term := dataset.first(coded)):
        return np.zeros(dataset.rows, bool)
    terms = dataset.categories(term)
    blank = np.asarray((terms != "") & (dataset.categories(name) == ""))
    classed = np.asarray(events.first_stated(dataset, classes) != "")
    return blank & within(classed, terms.codes, "any")


def _fatal_without_death(dataset: Dataset) -> np.ndarray:
    fatal, roster = events.judge_events(dataset, "fatal"), dataset.study.subject_level()
    if not (fatal and fatal.rows.any() and roster and any(map(roster.has, endings.DEATH))):
        return np.zeros(dataset.rows, bool)
    return fatal.rows & dataset.subjects().isin(roster.subjects()[~endings.died(roster)[0]])


def _stopped_for_no_event(dataset: Dataset) -> np.ndarray:
    """The two come from different forms, and often disagree."""
    ended, reason = events.judge_events(dataset, "ended treatment"), dataset.first(_REASONS)
    if ended is None or reason is None:
        return np.zeros(dataset.rows, bool)
    blamed = each(dataset.categories(reason), lambda text: fold(text) == "adverseevent")
    return blamed & ~within(ended.rows, dataset.subjects().codes, "any")


def _off_severity(dataset: Dataset) -> np.ndarray:
    """The two scales are not defined alike, so neighbouring steps may well go together."""
    grade, severity = (
        each(dataset.categories(name), severity_rank).astype(float) for name in ("AETOXGR", "AESEV")
    )
    return np.abs(np.minimum(grade, events.SEVERE) - np.minimum(severity, events.SEVERE)) > 1


def _bare(dataset: Dataset) -> np.ndarray:
    """A merge with ADSL leaves such a record for each subject who had nothing to report."""
    told = (*events.TERMS, "MHSEQ", "CMSEQ", "MHBODSYS", "CMCLAS")
    return np.asarray(events.first_stated(dataset, told) == "") & ~dates.starts(dataset).known


def _of_nobody(dataset: Dataset) -> np.ndarray:
    """As in a sheet that names each subject only in the first of their rows."""
    return np.asarray(
        (dataset.subjects() == "") & (events.first_stated(dataset, events.TERMS) != "")
    )


CHECKS = (
    *(
        Check(
            name,
            ("events", "history", "medications"),
            _of_nobody,
            "there is a term but no subject",
            reading=f"A record whose {name} is blank is not counted.",
            hides=True,
        )
        for name in standard.SUBJECT
    ),
    *(
        Check(
            name,
            ("history", "medications"),
            _bare,
            "it may only say that there was nothing to report",
            reading="A record with no term or onset counts like any other.",
            otherwise="Remove them, or leave them out with `where`",
        )
        for name in ("MHDECOD", "MHTERM", "CMDECOD", "CMTRT")
    ),
    *(
        check
        for flag in events.EMERGENT_FLAGS
        for check in (
            Check(
                flag,
                ("events",),
                partial(_emergent_before_dose, flag),
                "it is set, though the event began before the first dose",
                by_rule=True,
                doubt=False,
            ),
            Check(
                flag,
                ("events",),
                partial(_emergent_and_over, flag),
                "it is set, though the event ended before the first dose",
                by_rule=True,
            ),
            Check(
                flag,
                ("events",),
                partial(_new_and_not_emergent, flag),
                "it says no, though the event first began during treatment",
                by_rule=True,
            ),
        )
    ),
    *(
        Check(
            name,
            ("events",),
            partial(_in_second_class, name),
            "the term stands in more than one class, and so is counted in several rows",
            needs=("AEDECOD",),
        )
        for name in standard.ORGAN_CLASS
    ),
    *(
        Check(
            name,
            ("events", "history", "medications"),
            partial(_coded_without_class, name, classes, terms),
            "it is blank, though the data give the term a class elsewhere",
            reading=f"A record whose {name} is blank is counted apart from its class.",
        )
        for classes, terms in _CLASSED
        for name in classes
    ),
    *(
        Check(
            name,
            ("events",),
            _fatal_without_death,
            "an event was fatal, and ADSL tells of no death",
            by_subject=True,
            reading="Only ADSL says who counts as having died.",
            otherwise="Correct the data, or define DTHFL for ADSL in `columns`",
        )
        for name in ("AESDTH", *events.OUTCOME)
    ),
    Check(
        "AEACN",
        ("events",),
        _stopped_for_no_event,
        "it withdraws the drug for no event, though ADSL gives an adverse event as the reason",
        doubt=False,
        by_subject=True,
    ),
    Check(
        "AETOXGR",
        ("events",),
        _off_severity,
        "it is two steps or more from AESEV",
        needs=("AESEV",),
    ),
)
