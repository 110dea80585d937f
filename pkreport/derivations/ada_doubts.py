"""Warnings about antibody samples: their titers' scale, odd results, and harmful filters."""

from __future__ import annotations

import numpy as np

from pkreport.analysis.slice import Slice
from pkreport.derivations.ada_records import NEGATIVE, RESULT_COLUMNS, AssayRecords
from pkreport.expr import parse
from pkreport.wording import count, listed


def may_be_logs(records: Slice) -> bool:
    titers = records.frame["titer"].dropna()
    return records.options.titer_scale is None and len(titers) > 0 and bool((titers < 10).all())


def warn_of_titers(records: Slice) -> None:
    frame, scope = records.frame, records.scope
    if may_be_logs(records):
        scope.warn(
            f"All titers in {records.dataset.name} are below 10. If they are logarithms, set "
            "`titer_scale: log10`; if not, `titer_scale: dilution`."
        )
    if (odd := (frame["result"] == NEGATIVE) & frame["titer"].notna()).any():
        text = f"{records.dataset.name} gives a titer for {count(odd.sum(), 'negative sample')}."
        scope.warn(text, records.sample(frame.index[odd]))
    if (unclear := (frame["result"] == "other") & (frame["flag"] == "")).any():
        scope.warn(
            f"{records.dataset.name} has {count(unclear.sum(), 'sample')} whose result is neither "
            "positive nor negative. Such a sample counts as tested, and not as positive.",
            records.sample(frame.index[unclear], *RESULT_COLUMNS[:2]),
        )


def warn_of_where(records: Slice, reading: AssayRecords, neutralizing: bool) -> None:
    """A filter that is meant for titers also takes negative or weak samples out of the counts."""
    if not records.options.where:
        return
    tests = [
        at
        for at, test in enumerate(reading.tests)
        if test.role in ("titer", "result") and test.neutralizing == neutralizing
    ]
    gone = reading.frame.iloc[records.ledger.reasons().get("filtered out", np.array([], dtype=int))]
    gone = gone[gone["test"].isin(tests)]
    silent = not any(reading.tests[at].result_column for at in tests)
    negative = (gone["result"] == NEGATIVE) | (silent & ~(gone["titer"] > 0) & ~gone["undone"])
    read = set(parse(records.options.where).columns)
    sources = {reading.titer_column, *(reading.tests[at].result_column for at in tests)}
    kept = records.frame[records.frame["role"] != "flag"]
    lost = []
    if negative.any() and not (kept["result"] == NEGATIVE).any():
        lost.append("the negative samples")
    elif negative.any() and read & sources:
        lost.append("some negative samples")
    if (gone["weak"] & ~negative).any() and read & {"DTYPE", *sources} and not kept["weak"].any():
        lost.append("the positive samples that were too weak to titrate")
    if lost:
        records.scope.warn(
            f"`where` removes {listed(lost)} of {records.dataset.name}, so counts and percentages "
            "leave them out. Remove that condition: titers are selected without it."
        )
