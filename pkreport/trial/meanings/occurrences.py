"""Events, medications and medical history."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, recode
from pkreport.parse.categories import severity_rank
from pkreport.trial import dates, events, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import doubt_spellings, flagged, fold, is_no, is_yes
from pkreport.trial.meanings.meaning import Found, Meaning, first_of, lacking
from pkreport.trial.periods import subject_periods
from pkreport.trial.stay import calendar_of
from pkreport.wording import count, listed

_CLASSES = (*standard.ORGAN_CLASS, "MHBODSYS", "MHSOC", "CMCLAS", "ATC2", "ATC1")
_ON_TREATMENT = ("ONTRTFL", "CONFL", "CONCOMFL", "CONMEDFL", "CMCONFL")
_GOING_ON = ("CMONGO", "CMENRF", "CMENRTPT")
_EARLY_POINT = r"screen|consent|enrol|baseline|randomi[sz]|(first|1st) (\w+ ){0,2}dos|^day -?1$"
_LATE_POINT = r"\b(end|last|final|eo[st])\b|follow|complet|terminat|discharge"
_ENDED_BEFORE = "surely ended before the first dose"
_UNFLAGGED = "is not flagged as on treatment"
_SINGLE_DOSE = "after a single dose"
_FINAL_CONCOMITANT = {
    _ENDED_BEFORE: "A medication is concomitant unless it surely ended before the first dose, or "
    "began after the last.",
    _UNFLAGGED: "One that began later counts too if the sponsor flags it as on treatment.",
    _SINGLE_DOSE: "After a single dose, one that began by the end of the study counts too.",
}
_AS_NO = "taken as no"
_FINAL_SORTS = {
    "related": {
        "": "An event is related if its causality is recorded as related, or as at least possible. "
        "An unlikely relation does not count.",
        _AS_NO: "Nor does a causality that is missing or unclear.",
    }
}


def _organ_class(dataset: Dataset) -> Found:
    """Terms that nothing gathers are all uncoded."""
    if (name := dataset.first(_CLASSES)) is None:
        return constant("", dataset.rows), "the data give none"
    doubt_spellings(dataset, name)
    return dataset.categories(name), name


def _occurred(dataset: Dataset) -> Found:
    """A form that asks about a condition or a drug leaves a record for the answer no, too."""
    if (name := dataset.first(("MHOCCUR", "CMOCCUR", *events.OCCURRED, "CEOCCUR"))) is None:
        return np.ones(dataset.rows, dtype=bool), ""
    _doubt_unanswered(dataset, name)
    return ~is_no(dataset.categories(name)), f"{name} is not N"


def _doubt_unanswered(dataset: Dataset, name: str) -> None:
    """A blank is usual where the subject volunteered the term, but not where the form named it."""
    answers = dataset.categories(name)
    asked = np.asarray(answers != "")
    if dataset.holds(named := f"{name[:2]}PRESP"):
        asked = asked | is_yes(dataset.categories(named))
    unanswered = asked & ~is_yes(answers) & ~is_no(answers)
    if unanswered.any() and (number := int((unanswered & events.occurred(dataset)).sum())):
        doubt(
            dataset,
            name,
            "unanswered questions",
            reading=f"A term that the form asks about counts unless {name} says no.",
            evidence=f"It says neither yes nor no in {count(number)}.",
            otherwise=f"Define {name} in `columns` as N for them",
        )


def _emergent(dataset: Dataset) -> Found:
    if (found := events.emergence(dataset)) is None:
        raise lacking(dataset, events.EMERGENT_FLAGS[0])
    return found.rows, found.rule


def _event_sort(sort: str, dataset: Dataset) -> Found:
    if (verdict := events.judge_events(dataset, sort)) is None:
        raise lacking(dataset, events.SORTS[sort].usual)
    rules = []
    for one in verdict.evidence:
        named, counted = ", else ".join(one.columns), " or ".join(one.counted)
        rule = f"{named} is {counted}" if counted else f"{named} marks none"
        unclear = listed(value or "a blank" for value in one.unclear)
        rules.append(f"{rule} ({_AS_NO}: {unclear})" if unclear else rule)
        events.doubt_unclear(dataset, sort, one)
    for found in events.contradictions(dataset):
        if found.sort == sort:
            rules[-1] += f"; {count(int(found.rows.sum()), 'event')} {found.text}, and do not count"
            events.doubt_contradiction(dataset, found)
    return verdict.rows, (", or " if all(one.counted for one in verdict.evidence) else "; ").join(
        rules
    )


def _unjudged(sort: str, dataset: Dataset) -> np.ndarray:
    verdict = events.judge_events(dataset, sort)
    assert verdict is not None
    unclear = [one.values.isin(one.unclear) for one in verdict.evidence]
    return ~verdict.rows & np.all(unclear, axis=0)


def _grade(dataset: Dataset) -> Found:
    """Severities keep their words. Beside toxicity grades they become grades too."""
    names = (*events.GRADE, *events.SEVERITY)
    filled = [name for name in filter(dataset.holds, names) if dataset.is_filled(name)]
    if not filled and (dataset.rows or not any(map(dataset.holds, names))):
        raise lacking(dataset, "AESEV")
    stated = events.first_stated(dataset, tuple(filled))
    graded = any(name in events.GRADE for name in filled)

    def worded(text: str) -> str:
        rank = severity_rank(text)
        return f"Grade {rank}" if graded and rank is not None else text.upper()

    mixed = graded and any(name in events.SEVERITY for name in filled)
    rule = ", else ".join(filled) + (
        "; mild, moderate and severe are grades 1 to 3" if mixed else ""
    )
    return recode(stated, worded), rule


def _concomitant(dataset: Dataset) -> Found:
    subsequent, rule = _subsequent(dataset)
    first = dates.first_dose(dataset)
    ended, began = dates.ends(dataset), dates.starts(dataset)
    outside = ended.before(first) | np.asarray(subsequent)
    _doubt_late_first_dose(dataset, ended.before(first))
    end_days = dates.study_days(dataset, end=True)
    outside |= ~ended.known & (end_days < 0)
    if dataset.holds("CMENRF"):
        outside |= ~ended.known & (each(dataset.categories("CMENRF"), fold) == "before")
    elif not any(map(dataset.holds, (*dates.ENDS, *dates.END_DAYS, "CMONGO", "CMENRTPT"))):
        _doubt_endless(dataset, began.before(first))
    outside |= _ended_by_time_point(dataset, ~outside & ~ended.known & np.isnan(end_days))
    endless = ~outside & ~ended.known & np.isnan(end_days)
    endless &= began.before(first) | (~began.known & ~(dates.study_days(dataset) > 0))
    _doubt_prior(dataset, endless, began.before(first))
    return ~outside, f"unless it {_ENDED_BEFORE}, or {rule}"


def _subsequent(dataset: Dataset) -> Found:
    """The medications that began too late to be concomitant."""
    first = dates.first_dose(dataset)
    if dataset.rows and not (first.known.any() and dates.starts(dataset).known.any()):
        raise lacking(dataset, "ASTDT")
    late, rule = _began_after(dataset, dates.last_dose(dataset)), "began after the last dose"
    if dataset.holds("CMSTRF"):
        undated = ~dates.starts(dataset).known & np.isnan(dates.study_days(dataset))
        late |= undated & (each(dataset.categories("CMSTRF"), fold) == "after")
    if not late.any():
        return late, rule
    for name in filter(dataset.holds, _ON_TREATMENT):
        if (marked := is_yes(dataset.categories(name))).any():
            return late & ~marked, f"{rule} and {_UNFLAGGED} in {name}"
    single = late & _had_single_doses(dataset)
    if (kept := single & ~_began_after(dataset, dates.read_moments(dataset, "EOSDT"))).any():
        return late & ~kept, f"{rule} ({_SINGLE_DOSE}, after the end of the study)"
    return late, rule


def _began_after(dataset: Dataset, moments: dates.Moments) -> np.ndarray:
    began = dates.starts(dataset)
    day = dates.compute_study_day(moments.date, dates.first_dose(dataset).date)
    return moments.before(began) | (~began.known & (dates.study_days(dataset) > day))


def _had_single_doses(dataset: Dataset) -> np.ndarray:
    """Whether each record's subject was dosed on one day of their last period, by design.

    It is by design where that holds for most of the subjects in their part of the study.
    """
    roster = dataset.study.subject_level()
    if roster is None:
        return np.zeros(dataset.rows, dtype=bool)
    opened = np.column_stack([dates.first_dose(roster).date, calendar_of(roster).dosed])
    days = pd.Series(dates.last_dose(roster).date - np.fmax.reduce(opened, axis=1))
    subjects = pd.Series(np.asarray(roster.subjects(), str))
    parts = subject_periods(dataset.study).groupby("subject")["part"].first()
    single = (days == 0).astype(float).where(days.notna())
    usual = single.groupby(subjects.map(parts)).transform("mean") > 0.5
    return np.asarray(dataset.subjects().isin(subjects[usual & (days == 0)]))


def _ended_by_time_point(dataset: Dataset, undated: np.ndarray) -> np.ndarray:
    """BEFORE in CMENRTPT is before CMENTPT, which may be screening or the end of the study."""
    if not dataset.holds("CMENRTPT"):
        return np.zeros(dataset.rows, dtype=bool)
    over = undated & _mentions(dataset, "CMENRTPT", "^before$")
    first = dates.first_dose(dataset)
    over &= ~first.before(dates.starts(dataset)) & ~(dates.study_days(dataset) > 0)
    early, late = np.zeros((2, dataset.rows), dtype=bool)
    if over.any() and dataset.holds("CMENTPT"):
        days = each(dataset.categories("CMENTPT"), _sas_day).astype(float)
        late = _mentions(dataset, "CMENTPT", _LATE_POINT) | (days > first.date)
        early = ~late & (_mentions(dataset, "CMENTPT", _EARLY_POINT) | (days <= first.date))
    if number := int((over & ~early & ~late).sum()):
        doubt(
            dataset,
            "CMENRTPT",
            "medications",
            reading="A medication that ended before an unknown time point counts as concomitant.",
            evidence=f"CMENRTPT is BEFORE for {count(number)} with no end date, and CMENTPT does "
            "not show whether that is before the first dose.",
            otherwise="Define CMENRF in `columns` as BEFORE for those that had ended by then",
        )
    return over & early


def _sas_day(text: str) -> float:
    """NaN for the name of a time point.

    >>> _sas_day("1960-01-03T08:00"), _sas_day("Visit 1")
    (2, nan)
    """
    try:
        return (date.fromisoformat(text[:10]) - date(1960, 1, 1)).days
    except ValueError:
        return np.nan


def _doubt_late_first_dose(dataset: Dataset, prior: np.ndarray) -> None:
    """For a subject who switched from placebo, TRTSDT may be the first dose of the drug."""
    opened = dates.read_moments(dataset, "TR01SDTM", "TR01SDT")
    if number := int((prior & opened.known & ~dates.ends(dataset).before(opened)).sum()):
        doubt(
            dataset,
            "TRTSDT",
            "medications",
            reading="A medication that ended before TRTSDT is not concomitant.",
            evidence=f"TR01SDT is earlier, and puts {count(number)} on treatment.",
            otherwise="Define ADSL's TRTSDT in `columns` as TR01SDT",
        )


def _doubt_prior(dataset: Dataset, endless: np.ndarray, earlier: np.ndarray) -> None:
    """A form for prior therapies often asks for no end, so a blank one need not mean ongoing."""
    for name in filter(dataset.holds, _GOING_ON):
        values = dataset.categories(name)
        endless = endless & ~is_yes(values) & ~_mentions(dataset, name, "ongoing|during|after")
    for name, prior in _called_prior(dataset, earlier):
        if number := int((endless & prior).sum()):
            doubt(
                dataset,
                name,
                "medications",
                reading="A medication that has no end counts as concomitant, however early it "
                "may have begun.",
                evidence=f"{name} suggests otherwise for {count(number)}.",
                otherwise="Define CMENRF in `columns` as BEFORE for those that had ended",
            )
            return


def _called_prior(dataset: Dataset, earlier: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    for name in filter(dataset.holds, ("CMCAT", "CMSCAT")):
        prior = _mentions(dataset, name, r"\b(prior|previous|past)\b")
        yield name, prior & ~_mentions(dataset, name, r"\bcon")
    for name in filter(dataset.holds, _ON_TREATMENT):
        marked = is_yes(dataset.categories(name))
        # A flag that marks no earlier medication tells only when each one began.
        if (marked & earlier).any():
            yield name, ~marked


def _mentions(dataset: Dataset, name: str, pattern: str) -> np.ndarray:
    return each(dataset.categories(name), lambda text: bool(re.search(pattern, text.casefold())))


def _doubt_endless(dataset: Dataset, earlier: np.ndarray) -> None:
    if earlier.any():
        doubt(
            dataset,
            "AENDT",
            "medications",
            reading="Every medication that began before the first dose counts as concomitant.",
            evidence=f"No column tells when one ended. That concerns {count(int(earlier.sum()))}.",
            otherwise="Define AENDT in `columns`",
        )


def _limiting(dataset: Dataset) -> Found:
    if (flag := dataset.first(filter(dataset.holds, events.LIMITING))) is None:
        raise lacking(dataset, events.LIMITING[0])
    return flagged(dataset, flag), f"{flag} = Y"


MEANINGS = {
    "emergent": Meaning("Treatment-emergent", _emergent),
    **{
        sort.replace(" ", "_"): Meaning(
            found.label,
            partial(_event_sort, sort),
            partial(_unjudged, sort),
            _FINAL_SORTS.get(sort, {}),
        )
        for sort, found in events.SORTS.items()
    },
    "limiting": Meaning("Dose-limiting", _limiting),
    "grade": Meaning("Severity", _grade),
    "action": Meaning("Action taken", partial(first_of, events.ACTION)),
    "class": Meaning("Class", _organ_class),
    "term": Meaning("Term", partial(first_of, events.TERMS)),
    "occurred": Meaning("Occurred", _occurred),
    "concomitant": Meaning("Concomitant", _concomitant, final=_FINAL_CONCOMITANT),
    "subsequent": Meaning("Begun after treatment", _subsequent),
}
