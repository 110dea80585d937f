"""Blanks and absences that count as "no", where the rest of the data suggest "not recorded"."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.errors import InputError, LeftOut
from pkreport.trial import dates, events
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.flags import is_yes
from pkreport.trial.once import once
from pkreport.trial.periods import subject_periods
from pkreport.trial.placing import record_periods
from pkreport.trial.pooled import FEWEST, of_subjects, studies_of
from pkreport.wording import count, listed

_SAFETY_FLAG = re.compile(r"SAF(\d\d)?FL")


@once
def doubt_unflagged(dataset: Dataset, flag: str) -> None:
    """A blank in the flag of emergence says no, though it may never have been derived."""
    with suppress(InputError, LeftOut):
        if evidence := _describe_unflagged(dataset.aside(), flag):
            doubt(
                dataset,
                flag,
                "emergence",
                reading=f"An event whose {flag} is blank is not treatment-emergent.",
                evidence=evidence,
                otherwise=f"define {flag} in `columns` by the analysis plan's rule",
            )


def _describe_unflagged(dataset: Dataset, flag: str) -> str:
    blank = np.asarray(dataset.categories(flag) == "") & events.occurred(dataset)
    if not blank.any():
        return ""
    onset, first = dates.starts(dataset), dates.first_dose(dataset)
    days, last = dates.study_days(dataset), dates.last_dose(dataset)
    early = onset.before(first) | dates.ends(dataset).before(first) | (days < 1)
    periods = subject_periods(dataset.study)["subject"].value_counts()
    groups = pd.DataFrame(
        {
            "study": studies_of(dataset),
            "period": record_periods(dataset).period,
            "blank": blank,
        }
    )[~early]
    seen = groups.groupby(["study", "period"])["blank"].agg(["all", "size"])
    if len(lost := seen[seen["all"] & (seen["size"] >= FEWEST)]) and len(seen) > len(lost):
        by_study = groups["study"].nunique() > 1
        places = (study if by_study else f"period {period:g}" for study, period in lost.index)
        return f"It is blank in all {lost['size'].sum()} events of {listed(dict.fromkeys(places))}."
    # Between two periods an event may lie in a washout, which many plans leave out.
    steady = of_subjects(dataset, periods) == 1
    treated = first.before(onset) & (onset.stop <= last.stop) & steady
    dated = onset.known | ~np.isnan(days)
    undated = ~dated & dated.any() & first.known
    counts = {"began during treatment": treated, "had no onset date": undated}
    found = {text: int((blank & ~early & rows).sum()) for text, rows in counts.items()}
    said = [f"{count(number, 'event')} {text}" for text, number in found.items() if number]
    return f"Of those, {listed(said)}." if said else ""


def doubt_unflagged_subjects(roster: Dataset, flag: str) -> None:
    """A subject who had a dose is seldom meant to be outside the safety set by a blank."""
    with suppress(InputError, LeftOut):
        seen = roster.aside()
        lost = np.asarray(seen.categories(flag) == "") & dates.first_dose(seen).known
        if lost.any():
            doubt(
                roster,
                flag,
                "population",
                reading=f"A subject whose {flag} is blank is outside the safety set.",
                evidence=f"Of those, {count(int(lost.sum()), 'subject')} had a first dose.",
                otherwise=f"define {flag} in `columns`",
            )


def doubt_unflagged_periods(data: StudyData, counted: pd.DataFrame) -> None:
    """For a figure of the safety set, with the rows of `subject_periods` that its N counts."""
    roster = data.subject_level()
    if roster is None or not any(_SAFETY_FLAG.fullmatch(name) for _, name in data.consulted):
        return
    for period, subjects in counted[counted["treatment"] != ""].groupby("period")["subject"]:
        flag, arm = f"SAF{period:02}FL", f"TRT{period:02}A"
        if not (roster.shows(flag) and (inside := is_yes(roster.glance(flag))).any()):
            continue
        if len(outside := subjects[~subjects.isin(roster.subjects()[inside])]):
            flagged = definition(roster, arm, f'case when {flag} = "Y" then {arm} end')
            doubt(
                roster,
                flag,
                "population",
                reading=f"Every subject of the safety set with a treatment in period {period} "
                "counts in its N.",
                evidence=f"{flag} is not set for {name_subjects(data.plan, outside)}.",
                otherwise=f"name {flag} in that period's population, or define {flagged}",
            )
