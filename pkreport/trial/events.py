"""Adverse events: whether each is emergent, serious, severe, related or fatal, and its grade."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import each, first_filled, present
from pkreport.model.reading import Reading
from pkreport.parse.categories import severity_rank
from pkreport.parse.dates import DAY
from pkreport.trial import dates, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.domains import with_time_of_day
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.flags import NO, flagged, fold, is_no, is_yes, says_yes
from pkreport.trial.once import once
from pkreport.trial.supplements import find_qualifier
from pkreport.wording import count, listed

EMERGENT_FLAGS = ("TRTEMFL", "TEAEFL", "AETRTEM", "TEAE")
OCCURRED = ("AEOCCUR", "AEYN", "ANYAE")
"""A form that asks whether there was an event leaves a record for the answer no, too."""
_ASKED = ("MHSTAT", "CMSTAT", "CESTAT")
"""NOT DONE in these marks a question of the form that was not put to the subject."""
_NO_EVENT = re.compile(
    r"(none|no (aes?|(adverse )?events?|(relevant |significant )?(medical )?history"
    r"|(prior |concomitant )?medications?))( reported| taken)?",
    re.IGNORECASE,
)
TERMS = (*standard.TERM, "MHDECOD", "MHTERM", "CMDECOD", "CMTRT")
"""What an event, a past condition or a medication is called."""
SERIOUS = ("AESER", "ASER")
CRITERIA = ("AESDTH", "AESLIFE", "AESHOSP", "AESDISAB", "AESCONG", "AESMIE")
"""Each of these makes an event serious."""
SEVERITY = ("ASEV", "AESEV")
GRADE = ("ATOXGR", "AETOXGR", "ATOXGRN", "AETOXGRN")
CAUSALITY = ("AREL", "AEREL")
ACTION = ("AEACN", "AACN")
OUTCOME = ("AEOUT",)
LIMITING = ("DLTFL", "AEDLTFL", "AEDLT", "DLT")
"""Flags of a dose-limiting toxicity."""
DESCRIPTION = ("AEDECOD", "ASTDY", "AESEV", "AETOXGR", "AEREL", "AEOUT")
"""What a reviewer wants to see of an event."""
SEVERE, FATAL = 3, 5
_CODE = re.compile(r"^\(?\d+ ?[-=:.)] ?(?=[A-Za-z])|(?<=[A-Za-z]) ?\(\d+\)$")
"""A form's number beside its words, as in `3=Possible`."""
_DRUG = "(study |investigational |trial )?(drug|treatment|medication|product|imp|ip)"
_OWN_DRUG = "((study|investigational|trial) (drug|treatment|medication|product)|imp|ip)"
_LIKELY = "(possibl[ey]|probabl[ey]|definite(ly)?|(very )?likely|certain(ly)?)"
_LATE_DAYS = 30
"""The usual end of the treatment-emergent period, in days after the last dose."""


def _says(yes: str, no: str) -> Callable[[str], bool | None]:
    def judge(value: str) -> bool | None:
        text = " ".join(_CODE.sub("", value).casefold().replace("-", " ").split())
        if re.fullmatch(yes, text):
            return True
        return False if re.fullmatch(no, text) else None

    return judge


def _is_set(value: str) -> bool | None:
    return says_yes(value) or (False if fold(value) in (*NO, "") else None)


def _is_serious(value: str) -> bool | None:
    worded = _says("serious", "no[nt] ?serious")(value)
    return _is_set(value) if worded is None else worded


def _is_severe(value: str) -> bool | None:
    rank = severity_rank(value)
    return None if rank is None else rank >= SEVERE


def _is_fatal_grade(value: str) -> bool:
    return severity_rank(value) == FATAL


_is_related = _says(
    "y|yes|1|true|suspected|reasonable possibility"
    rf"|{_LIKELY}|({_LIKELY} )?related( to (the )?{_OWN_DRUG})?",
    r"n|no|0|false|none|unrelated|(unlikely|remote|doubtful).*|no (reasonable|relat|causal).*"
    r"|(probably|definitely|certainly) not"
    r"|(\w+ )?not (\w+ )?(related|suspected|likely|applicable).*",
)
_ended_in_death = _says(
    r"((result\w+ in|led to|subject|patient) )?(fatal|death|died)\b.*",
    r"|.*(recover|resolv|ongoing|continu|persist|sequel|improv|stable|unknown).*",
)
_ended_treatment = _says(
    rf"(.*[,;] ?)?({_DRUG} )?"  # It may be the last of several actions.
    r"(permanently )?(withdrawn|discontinued|stopped)( permanently)?",
    r"none|no action.*|unknown|not applicable|n/?a|"
    r"|.*(not changed|unchanged|increased|reduced|interrupted|delayed|held)"
    rf"|(({_DRUG}|dose) )?not (permanently )?(withdrawn|discontinued|stopped)"
    rf"|(({_DRUG}|dose) )?(temporar(il)?y \w+|\w+ temporarily)",
)


@dataclass(frozen=True)
class _Test:
    columns: tuple[str, ...]
    """For each record, the first that has a value speaks."""
    judge: Callable[[str], bool | None]
    """None for a value that is not understood."""
    supplementary: bool = False
    """Whether it only adds to the other tests, being unable to deny anything."""


@dataclass(frozen=True)
class Sort:
    label: str
    usual: str
    """The column to name when the data cannot tell."""
    tests: tuple[_Test, ...]
    """An event is of this sort if any of them says so."""


SORTS = {
    "serious": Sort("Serious", "AESER", (_Test(SERIOUS, _is_serious),)),
    "severe": Sort("Severe", "AESEV", (_Test((*SEVERITY, *GRADE), _is_severe),)),
    "related": Sort("Related to treatment", "AEREL", (_Test(CAUSALITY, _is_related),)),
    "fatal": Sort(
        "Fatal",
        "AESDTH",
        (
            _Test(("AESDTH",), _is_set),
            _Test(OUTCOME, _ended_in_death),
            _Test(GRADE, _is_fatal_grade),
            _Test(SEVERITY, _is_fatal_grade, supplementary=True),
        ),
    ),
    "ended treatment": Sort("Ended treatment", "AEACN", (_Test(ACTION, _ended_treatment),)),
}
"""By the name that each has in the results."""


@dataclass(frozen=True)
class Evidence:
    """What one column, or several that stand in for each other, say of each event."""

    columns: tuple[str, ...]
    values: pd.Categorical
    counted: tuple[str, ...]
    """The values that make an event one of this sort."""
    unclear: tuple[str, ...]
    """The values that say neither yes nor no. A blank may be one."""


@dataclass(frozen=True)
class Verdict:
    rows: np.ndarray
    """A mask of the events that are of the sort."""
    evidence: tuple[Evidence, ...]


def _filled(dataset: Dataset, names: tuple[str, ...]) -> tuple[str, ...]:
    held = filter(dataset.holds, names)
    return tuple(name for name in held if any(present(dataset.categories(name))))


def first_stated(dataset: Dataset, names: tuple[str, ...]) -> pd.Categorical:
    """For each record, the first of these columns that has a value: of SEVERITY, say."""
    held = [dataset.categories(name) for name in filter(dataset.holds, names)]
    return first_filled(held, dataset.rows)


def grades(dataset: Dataset) -> np.ndarray:
    """From 1 (mild) to 5 (fatal), record by record: the toxicity grade, else the severity."""
    ranks = each(first_stated(dataset, (*GRADE, *SEVERITY)), severity_rank)
    return ranks.astype(float)


@once
def judge_events(dataset: Dataset, sort: str) -> Verdict | None:
    """Which events are of a sort in SORTS. None where the dataset has nothing to tell it by."""
    found = []
    for test in SORTS[sort].tests:
        columns = _filled(dataset, test.columns)
        # A flag may be blank throughout and still say something, and so may a dataset of no events.
        if not columns and (test.judge is _is_set or not dataset.rows):
            columns = tuple(filter(dataset.holds, test.columns))[:1]
        values = first_stated(dataset, columns)
        judged = {value: test.judge(value) for value in sorted(present(values))}
        if any(value.isdecimal() and said is None for value, said in judged.items()):
            # Beside 2 and 3, the code 1 is the first of a scale, and does not mean yes.
            judged |= dict.fromkeys(filter(str.isdecimal, judged))
        counted = tuple(value for value, said in judged.items() if said)
        unclear = tuple(value for value, said in judged.items() if said is None)
        if columns and (counted or not test.supplementary):
            found.append(Evidence(_speaking(dataset, columns), values, counted, unclear))
    if not found:
        return None
    rows = np.any([one.values.isin(one.counted) for one in found], axis=0)
    return Verdict(rows, tuple(found))


def _speaking(dataset: Dataset, columns: tuple[str, ...]) -> tuple[str, ...]:
    """Those of the columns that give a value which no earlier one does."""
    blank, used = np.ones(dataset.rows, bool), []
    for name in columns:
        stated = np.asarray(dataset.categories(name) != "")
        if (blank & stated).any():
            used.append(name)
        blank &= ~stated
    return tuple(used) or columns


@dataclass(frozen=True)
class Contradiction:
    sort: str
    """The count that the other reading would change."""
    text: str
    """What follows "3 events"."""
    rows: np.ndarray
    columns: tuple[str, ...]
    """First the column that is followed."""


@once
def contradictions(dataset: Dataset) -> tuple[Contradiction, ...]:
    """Events not counted as serious or severe, though another column says that they are."""
    return tuple(one for one in _contradictions(dataset) if one.rows.any())


def _contradictions(dataset: Dataset) -> Iterator[Contradiction]:
    if serious := judge_events(dataset, "serious"):
        signs = {name: is_yes(dataset.categories(name)) for name in _filled(dataset, CRITERIA)}
        fatal = judge_events(dataset, "fatal")
        for one in fatal.evidence if fatal else ():
            signs[one.columns[0]] = np.asarray(one.values.isin(one.counted))
        text = "met a criterion of seriousness without being marked serious"
        yield _against("serious", text, serious, signs)
    if severe := judge_events(dataset, "severe"):
        signs = {
            name: each(dataset.categories(name), _is_severe).astype(bool)
            for name in _filled(dataset, GRADE)
        }
        yield _against("severe", "had grade 3 or more without being marked severe", severe, signs)


def _against(sort: str, text: str, verdict: Verdict, signs: dict[str, np.ndarray]) -> Contradiction:
    missed = {name: said & ~verdict.rows for name, said in signs.items()}
    rows = np.any([np.zeros_like(verdict.rows), *missed.values()], axis=0)
    others = (name for name, mask in missed.items() if mask.any())
    return Contradiction(sort, text, rows, (verdict.evidence[0].columns[0], *others))


def doubt_unclear(dataset: Dataset, sort: str, evidence: Evidence) -> None:
    if strange := list(filter(None, evidence.unclear)):
        column = evidence.columns[0]
        doubt(
            dataset,
            column,
            "events",
            reading=f'An event does not count as "{sort}" where {column} is {listed(strange)}.',
            evidence="That says neither yes nor no.",
            otherwise=f"reword it, as in {definition(dataset, column, 'case when ... end')}",
        )


def doubt_contradiction(dataset: Dataset, found: Contradiction) -> None:
    followed, *others = found.columns
    doubt(
        dataset,
        followed,
        "events",
        reading=f"An event is {found.sort} only where {followed} says so.",
        evidence=f"By {listed(others)}, {count(int(found.rows.sum()), 'event')} {found.text}.",
        otherwise=f"define {followed} in `columns` so that it agrees with them",
    )


@once
def occurred(dataset: Dataset) -> np.ndarray:
    """False for a record that says there was no event: by a flag, or by a term such as NONE."""
    terms = first_stated(dataset, TERMS)
    denied = each(terms, lambda term: _NO_EVENT.fullmatch(term) is not None).astype(bool)
    for name in filter(dataset.holds, OCCURRED):
        denied |= is_no(dataset.categories(name))
    if denied.any():
        reading = "A record that says there was no event is not counted as one."
        evidence = f"That leaves out {count(int(denied.sum()))}."
        dataset.study.note(Reading(dataset.name, "events", reading, evidence))
    return ~denied & ~_unasked(dataset)


def _unasked(dataset: Dataset) -> np.ndarray:
    """A form that names conditions or drugs leaves a record even for one that was passed over."""
    if (name := dataset.first(filter(dataset.holds, _ASKED))) is None:
        return np.zeros(dataset.rows, dtype=bool)
    unasked = each(dataset.categories(name), lambda text: fold(text) == "notdone").astype(bool)
    if dataset.holds(answer := name.replace("STAT", "OCCUR")):
        unasked &= ~is_yes(dataset.categories(answer))
    if unasked.any():
        reading = f"A record whose {name} is NOT DONE tells of nothing that occurred."
        evidence = f"That leaves out {count(int(unasked.sum()))}."
        dataset.study.note(Reading(dataset.name, "questions not asked", reading, evidence))
    return unasked


def doubt_empty(dataset: Dataset, rows: np.ndarray) -> None:
    """Of these rows, which count as events. A merge with ADSL leaves an empty one for each
    subject who had none, but a real event may be as bare until its form is filled in."""
    names = tuple(filter(dataset.holds, ("AEDECOD", "AETERM")))
    if not names:
        return
    told = (*names, "AESEQ", "AEBODSYS", "AESOC", "ASTDY", "AESTDY", "ASTDT", "AESTDTC")
    empty = np.asarray(first_stated(dataset, (*told, *GRADE, *SEVERITY)) == "")[rows]
    if empty.any():
        doubt(
            dataset,
            names[0],
            "empty events",
            reading="A record with no term, onset or severity counts as an event.",
            evidence=f"That adds {count(int(empty.sum()))}, perhaps of subjects who had none.",
            otherwise="Remove them, or define AEOCCUR as N for them in `columns`",
        )


@dataclass(frozen=True)
class Emergence:
    rows: np.ndarray
    """A mask of the treatment-emergent events."""
    rule: str
    """In a few words, such as `TRTEMFL = Y`."""
    flag: str = ""
    """The column that says so, where one does."""


@once
def emergence(dataset: Dataset) -> Emergence | None:
    """As the data flag it; else by the dates or study days. None where nothing tells.

    Without a flag, an event is emergent unless it surely began or ended before the first dose.
    """
    real = occurred(dataset)
    if flag := dataset.first(filter(dataset.holds, EMERGENT_FLAGS)):
        return Emergence(real & flagged(dataset, flag), f"{flag} = Y", flag)
    if qualifier := find_qualifier(dataset, "AE", EMERGENT_FLAGS):
        name, flags = qualifier
        reading = f"An event is treatment-emergent where {name} is Y."
        evidence = f"That leaves out {count(int((real & ~is_yes(flags)).sum()))}."
        setting = "Define TRTEMFL in `columns` for another rule."
        dataset.study.note(Reading(dataset.name, "emergence", reading, evidence, setting))
        return Emergence(real & is_yes(flags), f"{name} = Y")
    onset, dose = dates.starts(dataset), with_time_of_day(dataset, dates.first_dose(dataset))
    days = dates.study_days(dataset)
    dated = onset.known & dose.known
    if dataset.rows and not dated.any() and np.isnan(days).all():
        return None
    earlier = np.where(dated, onset.before(dose), days < 1)
    earlier |= dates.ends(dataset).before(dose) | (dates.study_days(dataset, end=True) < 1)
    _note_emergence(dataset, ~earlier, onset)
    return Emergence(real & ~earlier, "not known to have begun before the first dose")


def _note_emergence(dataset: Dataset, emergent: np.ndarray, onset: dates.Moments) -> None:
    reading = "An event is treatment-emergent unless it surely began before the first dose."
    evidence = f"There is no TRTEMFL. That leaves out {count(int((~emergent).sum()))}."
    setting = "Define TRTEMFL in `columns` for another rule."
    dataset.study.note(Reading(dataset.name, "emergence", reading, evidence, setting))
    late = emergent & (onset.start >= dates.last_dose(dataset).stop + _LATE_DAYS * DAY)
    if late.any():
        doubt(
            dataset,
            "TRTEMFL",
            "emergence",
            reading="Events count as treatment-emergent however long after the last dose.",
            evidence=f"{count(int(late.sum()), 'event')} began over {_LATE_DAYS} days after it.",
            otherwise="define TRTEMFL in `columns` by the analysis plan's rule",
        )
