"""Events that stand twice in their dataset, by a merge, a second entry or a change of grade."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.errors import InputError, LeftOut
from pkreport.trial import dates, events
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.once import once
from pkreport.wording import count

_TELLING = ("AESEQ", "ASTDTM", "ASTDT", "AESTDTC", "ASTDY", "AESTDY")
"""Without a value in one of these, two like records may well be two events."""
_EPISODES = ("AEGRPID", "CMSEQ", "MHSEQ")
_NUMBERING = re.compile(r"ASEQ|AOCC\w*F[LN]")
"""ADaM numbers its rows and flags first occurrences after any merge, so copies differ in these."""
_QUERY = re.compile(r"(CQ|SMQ|FMQ|OCMQ)\d*(NAM|CD|SCN?)")
"""A merge with a list of queries repeats an event for each query that holds its term."""


@once
def doubt_copies(dataset: Dataset) -> None:
    with suppress(InputError, LeftOut):
        seen = dataset.aside()
        if not (telling := list(filter(seen.holds, _TELLING))):
            return
        blind = dataset.study.plan.blind
        if blind and "AESEQ" not in telling:
            return  # What blinding hides may tell the records apart.
        told = np.any([seen.categories(name) != "" for name in telling], axis=0)
        rows = np.flatnonzero(told & events.occurred(seen))
        others = (
            name
            for name in seen.source.columns
            if name not in telling and not (_NUMBERING.fullmatch(name) or _QUERY.fullmatch(name))
        )
        # An event that was entered twice has two numbers, but one day of onset.
        entered = ~np.isnan(dates.study_days(seen)) | ~np.isnan(dates.starts(seen).date)
        alike = seen.subjects().codes[rows].astype(np.int64)
        for name in filter(seen.holds, (*telling, *others)):
            values = seen.categories(name)
            codes = values.codes[rows]
            if name == "AESEQ" and not blind:
                codes = np.where(entered[rows], 0, codes)
            alike = pd.factorize(alike * len(values.categories) + codes)[0]
            repeated = np.bincount(alike)[alike] > 1
            rows, alike = rows[repeated], alike[repeated]
            if not len(rows):
                return
        subjects = count(len(set(seen.subjects()[rows])), "subject")
        doubt(
            dataset,
            telling[0],
            "events",
            reading="A record that repeats another counts as a further event.",
            evidence=f"There are copies, alike in all but a sequence number or a query: "
            f"{count(len(rows) - len(set(alike)))} of {subjects}.",
            otherwise="Remove the copies from the dataset",
        )


def doubt_episodes(dataset: Dataset) -> None:
    """Some forms open a new record whenever an event's severity changes, and a drug that
    has several classes has a record for each.
    """
    if not (column := next(filter(dataset.shows, _EPISODES), None)):
        return
    seen = dataset.aside()
    keys = {"episode": seen.categories(column), "term": events.first_stated(seen, events.TERMS)}
    records = pd.DataFrame(keys).assign(subject=seen.subjects()).query("episode != ''")
    if further := int(records.duplicated().sum()):
        doubt(
            dataset,
            column,
            "events",
            reading="Each record of one episode counts as an event.",
            evidence=f"By {column}, an earlier episode goes on in {count(further)}.",
            otherwise="Keep one record of each episode with `where`",
        )
