"""One value for each subject: their highest, lowest, first or last, or their mean or sum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.kinds.table.source import Source
from pkreport.kinds.table.tally import Batch
from pkreport.stats.counting import highest_within
from pkreport.trial import meanings
from pkreport.trial.meanings.analysed import is_average
from pkreport.trial.results import param_codes

_OWN_AVERAGE = "Where a derived record holds the average of replicates, they count at its value."


def average_replicates(source: Source, batch: Batch) -> Batch:
    occasions = source.numbers(meanings.OCCASION, "average").astype(np.int64)
    return _merged(batch, batch.member * len(occasions) + occasions[batch.rows], mean=True)


def with_own_averages(source: Source, values: np.ndarray) -> np.ndarray:
    """Each replicate with the value of the dataset's own average, which BASE and CHG go by."""
    dataset = source.dataset
    if not (stated := is_average(dataset) & ~np.isnan(values)).any():
        return values
    occasions = source.numbers(meanings.OCCASION, "average")
    keys = [dataset.subjects().codes, param_codes(dataset).codes, occasions]
    offered = pd.Series(values).where(stated).groupby(keys)
    own = offered.transform("max").where(offered.transform("nunique") == 1).to_numpy()
    source.records.scope.notes.append(_OWN_AVERAGE)
    return np.where(np.isnan(own), values, own)


def take_one(source: Source, batch: Batch, take: str) -> tuple[Batch, np.ndarray]:
    """Also the rows of records that tie for first or last, and differ. The highest is taken."""
    unsettled = np.zeros(0, dtype=np.int64)
    if take in ("mean", "sum"):
        return _merged(batch, batch.member, mean=take == "mean"), unsettled
    if take in ("first", "last"):
        order = source.numbers(meanings.ORDER, "take")[batch.rows] * (1 if take == "last" else -1)
        order = highest_within(batch.item, np.nan_to_num(order, nan=-np.inf))
        batch = batch[order == highest_within(batch.member, order)]
        unsettled = batch.rows[batch.value != highest_within(batch.member, batch.value)]
    value = -batch.value if take == "min" else batch.value
    batch = batch[value == highest_within(batch.member, value)]
    return batch[batch.item == highest_within(batch.member, batch.item)], unsettled


def note_blanks_passed(source: Source, batch: Batch, take: str) -> None:
    """An ongoing first episode has no duration, so the first duration is that of the second."""
    blank = np.isnan(batch.value)
    if np.isin(batch.member[blank], batch.member[~blank]).any():
        source.records.scope.notes.append(
            f"A record without a value is passed over, even if it is the subject's {take}."
        )


def undated_rivals(source: Source, batch: Batch, taken: Batch) -> np.ndarray:
    """The rows that were passed over only for want of a date, and have another value."""
    undated = np.isnan(source.numbers(meanings.ORDER, "take"))
    chosen = np.full(batch.member.max(initial=-1) + 1, np.nan)
    dated = taken[~undated[taken.rows]]
    chosen[dated.member] = dated.value
    rival = chosen[batch.member]
    return batch.rows[undated[batch.rows] & ~np.isnan(rival) & (batch.value != rival)]


def _merged(batch: Batch, keys: np.ndarray, mean: bool) -> Batch:
    """Each record with the mean or the sum of the values that share its key."""
    _, item = np.unique(keys, return_inverse=True)
    weights = 1 / np.bincount(batch.item)[batch.item]  # A value that is a mean counts once.
    total = np.bincount(item, batch.value * weights)
    value = total / np.bincount(item, weights) if mean else total
    return replace(batch, value=value[item], item=item)
