"""SDTM's supplemental qualifiers: columns of a domain that stand as rows of SUPPAE or the like."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import recode
from pkreport.errors import InputError, LeftOut
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.matching import find_record

_COLUMNS = ("QNAM", "QVAL", "IDVAR", "IDVARVAL")


def find_qualifier(
    dataset: Dataset, domain: str, names: Iterable[str]
) -> tuple[str, pd.Categorical] | None:
    """The first of these qualifiers that the domain's supplement has, and each record's value."""
    wanted = list(names)
    for source in (name for name in dataset.study.store.names if name.endswith(f"SUPP{domain}")):
        with suppress(LeftOut):
            supplement = dataset.study.dataset(source)
            if not all(map(supplement.holds, _COLUMNS)):
                _doubt_unread(dataset, source, wanted[0])
                continue
            held = supplement.categories("QNAM").categories
            if name := next(filter(held.__contains__, wanted), None):
                return f"{name} in {source}", _values(dataset, supplement, name)
    return None


def _values(dataset: Dataset, supplement: Dataset, name: str) -> pd.Categorical:
    """A row is of the subject's records whose column IDVAR, such as AESEQ, holds IDVARVAL."""
    found = np.full(dataset.rows, "", dtype=object)
    named = np.asarray(supplement.categories("QNAM") == name)
    keys, values = supplement.categories("IDVAR"), np.asarray(supplement.categories("QVAL"))
    for key in keys[named].unique():
        chosen = np.flatnonzero(named & np.asarray(keys == key))
        mine, theirs = [dataset.subjects()], [supplement.subjects()[chosen]]
        if key and not dataset.holds(key):
            raise InputError(
                f"{supplement.name} gives {name} by {key}, which {dataset.name} lacks. "
                f"Add {key} to {dataset.name}, or define {name} in `columns`."
            )
        if key:
            mine.append(recode(dataset.categories(key), _plain))
            theirs.append(recode(supplement.categories("IDVARVAL"), _plain)[chosen])
        rows, _ = find_record(mine, theirs)
        found = np.where(rows >= 0, values[chosen][rows], found)
    return pd.Categorical(pd.array(found, dtype="str"))


def _plain(identifier: str) -> str:
    """
    >>> [_plain(text) for text in ("7", "007", "7.0", "A7")]
    ['7', '7', '7', 'A7']
    """
    with suppress(ValueError):
        return f"{float(identifier):.15g}"
    return identifier


def _doubt_unread(dataset: Dataset, source: str, name: str) -> None:
    blind = dataset.study.plan.blind
    doubt(
        dataset,
        name,
        "supplements",
        reading=f"{source} is not searched for {name}.",
        evidence="Blinding hides its columns." if blind else "It lacks the standard columns.",
        otherwise=f"list {', '.join(_COLUMNS)} under `blinding.safe_columns`"
        if blind
        else f"give it the columns {', '.join(_COLUMNS)}",
    )
