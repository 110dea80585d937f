"""Signs of harm that a slip in the data keeps out of every count."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.trial import events, standard
from pkreport.trial.arms import own_column, texts
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.ranges import normal_range
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.units import record_units
from pkreport.wording import count, listed

_FAR = 1.5
"""The factor by which a result must pass the widest of its test's ranges."""


def doubt_related_before_dose(dataset: Dataset) -> None:
    """A drug causes nothing before it is given, so the date or the causality is wrong.

    Where a flag says which events are emergent, someone has judged that already.
    """
    seen = dataset.aside()
    emergent, related = events.emergence(seen), events.judge_events(seen, "related")
    if emergent is None or related is None or emergent.rule.startswith(events.EMERGENT_FLAGS):
        return
    if not (rows := related.rows & ~emergent.rows & events.occurred(seen)).any():
        return
    doubt(
        dataset,
        related.evidence[0].columns[0],
        "emergence",
        reading="An event that is dated before the first dose is not counted, whatever its cause.",
        evidence=f"That leaves out {count(int(rows.sum()), 'event')} judged related to treatment, "
        f"in {name_subjects(dataset.study.plan, seen.subjects()[rows])}.",
        otherwise="Correct the date, or define TRTEMFL in `columns`",
    )


def doubt_unranged(dataset: Dataset, unjudged: pd.Index) -> None:
    """Of those rows, the results with no range that lie far outside their test's other ranges.

    A derived record, such as a count that was calculated from a share, was never given one.
    """
    seen = dataset.aside()
    limits, column = normal_range(seen), result_column(seen)
    value, codes = read_results(seen, column).value, param_codes(seen)
    tests = pd.DataFrame({"low": limits.low, "high": limits.high}).groupby(
        [codes.codes, record_units(seen).codes]
    )
    far = value > _FAR * tests["high"].transform("max").where(lambda high: high > 0)
    far |= _FAR * value < tests["low"].transform("min").where(lambda low: low > 0)
    far &= texts(seen, own_column(seen, [standard.DERIVATION])) == ""
    rows = unjudged[(far.to_numpy() & np.isnan(limits.low) & np.isnan(limits.high))[unjudged]]
    if len(rows):
        doubt(
            dataset,
            column,
            "normal range",
            reading="A result with no normal range is not counted as abnormal or past a multiple.",
            evidence=f"But {listed(sorted(set(codes[rows])))} lay far outside the other records' "
            f"ranges in {name_subjects(dataset.study.plan, seen.subjects()[rows])}.",
            otherwise="Give those records their range in the data or in `columns`",
        )
