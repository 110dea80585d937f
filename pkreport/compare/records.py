"""One dataset's records against those of an earlier build."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.compare.differences import compare_records
from pkreport.model.changes import Versions
from pkreport.model.report import Records
from pkreport.review.published import record_keys, source_name
from pkreport.trial import standard
from pkreport.trial.course import LABELS
from pkreport.trial.dataset import Dataset

NEW, CHANGED, REMOVED = "New", "Changed", "Removed"
_MOST_DESCRIBED = 4
_LONG = re.compile(r"-?\d+\.\d{9,}")


@dataclass(frozen=True)
class Compared:
    dataset: Dataset
    keys: list[str]
    listing: pd.DataFrame
    """A row for each record that differs: Subject, Change, its keys, and Values."""
    versions: Versions
    """In the order of `listing`."""
    rows: np.ndarray
    """The source row of each, counted from 1; 0 for one that was removed."""
    subjects: tuple[set[str], set[str]]
    """Then and now."""
    not_kept: list[str]
    """The columns that only this build uses. The earlier data may have had them too."""
    not_used: list[str]
    """Those that only the earlier build used, though the data still have them."""
    gone: list[str]
    """Those that the earlier build used, and that the data no longer have."""

    def differs_in(self, columns: Sequence[str]) -> np.ndarray:
        """Which of the records are new, or have changed in one of these columns."""
        known = [name for name in columns if name in self.versions.now]
        edited = (self.versions.before[known] != self.versions.now[known]).any(axis=1)
        change = self.listing["Change"]
        return ((change == NEW) | ((change == CHANGED) & edited)).to_numpy()


def compare_dataset(
    dataset: Dataset, old: pd.DataFrame, new: pd.DataFrame, records: Records
) -> Compared:
    """Both frames hold text. `new` is indexed by source row, and has columns of `records`."""
    subject = records.subject
    old = old.rename(columns={old.columns[0]: subject})
    if old.empty:
        old = new.iloc[:0]
    keys = [subject, *(name for name in record_keys(dataset) if name in old and name != subject)]

    def counts(name: str) -> bool:
        # Sequence numbers and the cut's date always change. ADSL's columns are compared in ADSL.
        own = dataset.holds(name) or name in map(source_name, dataset.source.columns)
        return own and name not in keys and not name.endswith(("SEQ", "DCUTDT"))

    values = [name for name in new if name in old and counts(name)]
    first = [name for name in records.leading if name in values]
    values = list(dict.fromkeys([*first, *values]))
    only_new, only_old = new.columns.difference(old.columns), old.columns.difference(new.columns)
    old, new = old[keys + values], new[keys + values]
    coded, verbatim = standard.TERM
    reported = [verbatim if name == coded and verbatim in values else name for name in keys]
    found = compare_records(old, new, keys, reported)

    sizes = {CHANGED: len(found.after), REMOVED: len(found.removed), NEW: len(found.added)}
    change = np.repeat(list(sizes), list(sizes.values()))
    before = _taken(old, [found.before, found.removed, np.full(sizes[NEW], -1)])
    places = [found.after, np.full(sizes[REMOVED], -1), found.added]
    now = _taken(new, places)
    whole = now.where(pd.Series(change != REMOVED), before, axis=0)
    listing = whole[keys].rename(columns={subject: "Subject"})
    listing.insert(1, "Change", change)
    listing["Values"] = describe_records(listing["Change"], before[values], now[values])
    if reported != keys:
        recoded = (change == CHANGED) & (before[coded] != now[coded])
        sides = (side[recoded][[coded, *values]] for side in (before, now))
        listing.loc[recoded, "Values"] = describe_records(listing["Change"][recoded], *sides)
    return Compared(
        dataset=dataset,
        keys=keys,
        listing=listing,
        versions=Versions(dataset.name, before, now, _labels(records)),
        rows=np.append(new.index, 0)[np.concatenate(places).astype(int)],
        subjects=(set(old[subject]), set(new[subject])),
        not_kept=list(filter(counts, only_new)),
        not_used=list(filter(counts, only_old)),
        gone=[name for name in only_old if name.isidentifier() and not dataset.has(name)],
    )


def _labels(records: Records) -> dict[str, str]:
    usual = {name: LABELS[name] for name in records.data if name in LABELS}
    return records.labels | {name: records.labels.get(name) or text for name, text in usual.items()}


def _taken(rows: pd.DataFrame, places: Sequence[np.ndarray]) -> pd.DataFrame:
    """The rows at these places, and a blank one for each -1."""
    chosen = rows.reset_index(drop=True).reindex(np.concatenate(places).astype(int), fill_value="")
    return chosen.reset_index(drop=True)


def describe_records(changes: pd.Series, before: pd.DataFrame, now: pd.DataFrame) -> list[str]:
    sides = zip(changes, before.to_numpy(), now.to_numpy(), strict=True)
    return [_describe(list(now), *side) for side in sides]


def _describe(names: Sequence[str], change: str, before: Sequence[str], now: Sequence[str]) -> str:
    """What changed, or the first values of a record that is new or removed.

    >>> _describe(["AVAL", "ADY", "AVALC"], CHANGED, ["80", "9", ""], ["800", "9", "High"])
    'AVAL: 80 → 800; AVALC: missing → High'
    """
    columns = ((name, *_shortened(a, b)) for name, a, b in zip(names, before, now, strict=True))
    if change == CHANGED:
        return "; ".join(
            f"{name}: {a or 'missing'} → {b or 'missing'}" for name, a, b in columns if a != b
        )
    return "; ".join([f"{name}: {a or b}" for name, a, b in columns if a or b][:_MOST_DESCRIBED])


def _shortened(before: str, now: str) -> tuple[str, str]:
    """A computed number's last digits are left off, unless the change is in them.

    >>> _shortened("344.20627075615596", "348.25"), _shortened("0.30000000000000004", "0.3")
    (('344.20627', '348.25'), ('0.30000000000000004', '0.3'))
    """
    a, b = (f"{float(text):.8g}" if _LONG.fullmatch(text) else text for text in (before, now))
    return (before, now) if a == b else (a, b)
