"""Each subject's stay in study days: on treatment, in the study, and how it ended."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.trial import dates
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import fold

LAST_SEEN = ("EOSDT", "RFENDT", "RFPENDTC", "RFENDTC", "LSTALVDT", "DCUTDT")
_DEATH = ("DTHDT", "DTHDTC")


def subject_stays(roster: Dataset) -> pd.DataFrame:
    """For each row of ADSL or DM: the days `last_dose`, `last_seen` and `death`, and `status`.

    The status is `ongoing` or `discontinued` where the data say so, and otherwise blank.
    """
    first = dates.first_dose(roster).date

    def day(*names: str) -> np.ndarray:
        return dates.compute_study_day(dates.read_moments(roster, *names).date, first)

    status = np.full(roster.rows, "", dtype=object)
    if roster.shows("EOSSTT"):
        words = {fold(word): word for word in ("ongoing", "discontinued")}
        status = each(roster.categories("EOSSTT"), lambda text: words.get(fold(text), ""))
    seen = pd.DataFrame({name: day(name) for name in LAST_SEEN if roster.shows(name)})
    return pd.DataFrame(
        {
            "dosed": ~np.isnan(first),
            "last_dose": day(*filter(roster.shows, dates.LAST_DOSE)),
            "last_seen": seen.bfill(axis=1).iloc[:, 0] if len(seen.columns) else np.nan,
            "death": day(*filter(roster.shows, _DEATH)),
            "status": status,
        }
    )
