"""The columns that tell a subject's course: what a profile shows, and what marks a turn in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pkreport.trial import dates, endings, events, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.meanings.subjects import MEANINGS, has_failed_screening
from pkreport.trial.results import TEXTS, result_column
from pkreport.trial.roles import role_of

MEDICATION = ("CMDECOD", "CMTRT")
NAMES = (*standard.TERM, *MEDICATION, "EXTRT", "ECTRT")
"""What an event, a medication or a dose is called."""
DOSE = ("EXDOSE", "ECDOSE")
DOSE_UNIT = ("EXDOSU", "ECDOSU")
DOSE_FREQUENCY = ("EXDOSFRQ", "ECDOSFRQ")
FACTS = {
    "Sex": ("SEX",),
    "Age": ("AGE",),
    "Race": ("RACE",),
    "Site": ("SITEID",),
    "First dose": ("TRTSDT", "RFXSTDTC"),
    "Last dose": ("TRTEDT", "RFXENDTC"),
    "Status": ("EOSSTT", "DCDECOD"),
    "Reason for leaving": ("DCSREAS",),
    "Death": ("DTHDT", "DTHDTC", "DTHFL"),
}
"""What a profile says of its subject, each from the first of its columns that ADSL has."""

LABELS = {name: fact for fact, names in FACTS.items() for name in names} | {
    "AESEV": "Severity",
    "AETOXGR": "Grade",
    "AESER": "Serious",
    "AEOUT": "Outcome",
    "AESDTH": "Fatal",
    "AEREL": "Causality",
    "AEDECOD": "Term",
    "AEACN": "Action taken",
    "ASTDY": "Study day",
    "ADY": "Study day",
    "AVAL": "Value",
    "BASE": "Baseline",
    "TRTA": "Treatment",
    "EOSDT": "Left the study",
    "EOTSTT": "Treatment",
    "DCTREAS": "Reason for stopping",
    "EOSSTT": "Study",
    "DTHFL": "Died",
    "DTHCAUS": "Cause",
    "AVALU": "Unit",
    "ANRLO": "Lower limit",
    "ANRHI": "Upper limit",
}
"""For the columns that tell of a turn, in a file that has no labels."""

_LEAVING = ("EOTSTT", "EOSSTT", "DCDECOD")
_OF_AN_EVENT = (
    *(*events.SERIOUS, *events.OUTCOME, *events.GRADE, *events.SEVERITY),
    *(*events.CAUSALITY, standard.TERM[0]),
)
_AS_COLLECTED = re.compile(
    r"(LB|VS|EG|PC|IS)(ORRESU?|STRES[CNU])|AVALC?|A?E?REL|A(E)?ACN|AESDTH|AETERM"
    r"|CMDOS[EU]|(CM|EX|EC)(DOSFRQ|ROUTE)|DTH(FL|DT|DTC|CAUS)|EO[ST]STT|DC([ST]REAS|DECOD)"
)


def collected_columns(dataset: Dataset) -> list[str]:
    """Values that others are derived from, or that matter though no figure may read them."""
    return [
        name
        for name in dataset.source.columns
        if _AS_COLLECTED.fullmatch(name) and dataset.shows(name)
    ]


def leading_columns(dataset: Dataset) -> tuple[str, ...]:
    """What a reader of records looks for first: the value, then what it is and when it was."""
    dose = DOSE + DOSE_UNIT
    result = (result_column(dataset), *TEXTS, *standard.CHANGES, *standard.PARAM_CODE)
    when = (*standard.VISIT, *standard.TIMEPOINT, *dates.START_DAYS)
    if role_of(dataset) == "doses":
        return (*dose, *result, *NAMES, *when)
    described = (*events.SEVERITY, *events.GRADE, *events.SERIOUS, *events.OUTCOME)
    return (*result, *NAMES, *described, *when)


@dataclass(frozen=True)
class Turn:
    """Records that a reviewer must hear of first."""

    title: str
    rows: np.ndarray
    """A mask over the dataset."""
    columns: tuple[str, ...]
    """Those that decide it."""
    told: tuple[str, ...]
    """Those that a reader wants to hear of in such a record, the most telling first."""
    aspect: str = ""
    """Tells apart the turns that one dataset has under one title."""


DEATHS, SERIOUS, LIVER, WITHDRAWALS = TURNS = (
    "Deaths",
    "Serious adverse events",
    "Liver cases",
    "Withdrawals",
)


def find_turns(dataset: Dataset) -> Iterator[Turn]:
    """The deaths, serious events and withdrawals that a dataset of subjects or events tells of."""
    role = role_of(dataset)
    if role == "events":
        sorts = {"fatal": DEATHS, "serious": SERIOUS, "ended treatment": WITHDRAWALS}
        for sort, title in sorts.items():
            if verdict := events.judge_events(dataset, sort):
                columns = tuple(name for one in verdict.evidence for name in one.columns)
                told = columns if title == WITHDRAWALS else (*_OF_AN_EVENT, *columns)
                yield Turn(title, verdict.rows, columns, tuple(dict.fromkeys(told)))
    if role != "subjects":
        return
    if columns := tuple(filter(dataset.shows, endings.DEATH)):
        yield Turn(
            DEATHS, np.asarray(MEANINGS["died"].find(dataset)[0]), columns, (*columns, "DTHCAUS")
        )
    yield from _withdrawals(dataset)


def _withdrawals(roster: Dataset) -> Iterator[Turn]:
    """The two endings are apart: completing the study after stopping treatment is no news."""
    columns = tuple(name for name in _LEAVING if roster.shows(name) and roster.is_filled(name))
    if not columns:
        return
    stopped = np.asarray(MEANINGS["discontinued"].find(roster)[0])
    yield Turn(WITHDRAWALS, stopped, columns[:1], (columns[0], *endings.REASONS.values()))
    left = (endings.study_statuses(roster) == "discontinued") & ~has_failed_screening(roster)
    if "EOSSTT" in columns:
        yield Turn(WITHDRAWALS, left, ("EOSSTT",), ("EOSSTT", "DCSREAS"), "study")
