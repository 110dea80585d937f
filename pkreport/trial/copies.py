"""Events that stand twice in their dataset, as after a merge on too few keys."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.errors import InputError, LeftOut
from pkreport.trial import events
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.once import once
from pkreport.wording import count

_TELLING = ("AESEQ", "ASTDTM", "ASTDT", "AESTDTC", "ASTDY", "AESTDY")
"""Without a value in one of these, two like records may well be two events."""


@once
def doubt_copies(dataset: Dataset) -> None:
    with suppress(InputError, LeftOut):
        seen = dataset.aside()
        if not (telling := list(filter(seen.holds, _TELLING))):
            return
        if dataset.study.plan.blind and "AESEQ" not in telling:
            return  # What blinding hides may tell the records apart.
        told = np.any([seen.categories(name) != "" for name in telling], axis=0)
        rows = np.flatnonzero(told & events.occurred(seen))
        # ADaM numbers its rows after any merge, so only the source's own number tells them apart.
        ignored = ("ASEQ",) if "AESEQ" in telling else ()
        others = (name for name in seen.source.columns if name not in (*telling, *ignored))
        alike = seen.subjects().codes[rows].astype(np.int64)
        for name in filter(seen.holds, (*telling, *others)):
            values = seen.categories(name)
            alike = pd.factorize(alike * len(values.categories) + values.codes[rows])[0]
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
            evidence=f"There are copies, alike in every column: "
            f"{count(len(rows) - len(set(alike)))} of {subjects}.",
            otherwise="Remove the copies from the dataset",
        )
