"""Subjects whose treatment and study have no recorded end, and who may still be on treatment."""

from __future__ import annotations

import pandas as pd

from pkreport.trial import dates
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.wording import count


def doubt_open_ends(roster: Dataset, subjects: pd.DataFrame) -> None:
    """They may have been treated longest, yet seem the shortest. Each has a `status`."""
    if subjects.empty or not (column := roster.first(dates.LAST_DOSE)):
        return
    remedies = [] if roster.has("DCUTDT") else ["DCUTDT: '\"YYYY-MM-DD\"'"]
    if not remedies or (subjects["status"] != "ongoing").any():
        remedies.append(f'EOTSTT: \'ifc(missing({column}), "ONGOING", "")\'')
    doubt(
        roster,
        column,
        "exposure",
        reading="Subjects with no last dose have no time on treatment, which understates it.",
        evidence="Nothing ends the treatment or the study of "
        f"{count(subjects['subject'].nunique(), 'subject')}, who may still be on it.",
        otherwise="Count them as treated until the data cut with "
        f"`columns: {{{roster.name.lower()}: {{{', '.join(remedies)}}}}}`",
    )
