"""Parameters as rows: each value with its reason or flag, and the samples that it rests on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

NOT_DEFINED = "the formula has no value for this profile"


def say(condition: ArrayLike, text: str) -> np.ndarray:
    """`text` for the profiles where `condition` holds, and "" for the others."""
    return np.array(["", text], dtype=object)[np.asarray(condition, dtype=int)]


def either(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The first text, or the second where the first is blank."""
    return np.where(first == "", second, first)


def both(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The two texts as a list, without saying anything twice."""
    joined = either(first, second)
    for place in np.flatnonzero((first != "") & (second != "") & (first != second)):
        parts = f"{first[place]}; {second[place]}".split("; ")
        joined[place] = "; ".join(dict.fromkeys(parts))
    return joined


@dataclass(frozen=True)
class Basis:
    """What a value rests on, for each profile. `a & b` is the basis of a value made from both.

    The samples are those from the time `first` to the time `last`, and the points of the terminal
    slope if `fitted`. A `reason` makes the value missing, and a `flag` keeps it out of summaries.
    """

    first: np.ndarray
    last: np.ndarray
    fitted: np.ndarray
    reason: np.ndarray
    flag: np.ndarray

    @classmethod
    def of(cls, first: np.ndarray, last: np.ndarray) -> Basis:
        blank = np.full(len(first), "", dtype=object)
        return cls(first, last, np.zeros(len(first), bool), blank, blank)

    def __and__(self, other: Basis) -> Basis:
        return Basis(
            first=np.fmin(self.first, other.first),
            last=np.fmax(self.last, other.last),
            fitted=self.fitted | other.fitted,
            reason=either(self.reason, other.reason),
            flag=both(self.flag, other.flag),
        )

    def unless(self, condition: ArrayLike, reason: str) -> Basis:
        reasons = either(self.reason, say(condition, reason))
        return Basis(self.first, self.last, self.fitted, reasons, self.flag)

    def flagged(self, flag: np.ndarray) -> Basis:
        return Basis(self.first, self.last, self.fitted, self.reason, both(self.flag, flag))


class Values:
    """Gathers the parameters of some profiles, one code at a time."""

    def __init__(self, profiles: pd.Index) -> None:
        self._profiles = profiles.to_numpy()
        self._parts: list[dict[str, np.ndarray]] = []

    def add(
        self,
        code: str,
        value: np.ndarray,
        basis: Basis,
        *,
        where: ArrayLike = True,
        start: ArrayLike = np.nan,
        end: ArrayLike = np.nan,
    ) -> None:
        """A row for each profile `where` the parameter applies; `start` and `end` are its span."""
        size = len(self._profiles)
        rows = np.flatnonzero(np.broadcast_to(where, size))
        value, reason = np.asarray(value, dtype=float)[rows], basis.reason[rows]
        explained = reason != ""
        missing = explained | ~np.isfinite(value)
        reason[missing & ~explained] = NOT_DEFINED
        self._parts.append(
            {
                "profile": self._profiles[rows],
                "code": np.array([code], dtype=object).repeat(len(rows)),
                "start": np.broadcast_to(start, size)[rows].astype(float),
                "end": np.broadcast_to(end, size)[rows].astype(float),
                "value": np.where(missing, np.nan, value),
                "reason": reason,
                "flag": np.where(missing, "", basis.flag[rows]),
                "first": basis.first[rows],
                "last": basis.last[rows],
                "fitted": basis.fitted[rows],
            }
        )

    def frame(self) -> pd.DataFrame:
        columns = {name: np.concatenate([p[name] for p in self._parts]) for name in self._parts[0]}
        # Text stays as objects: its few distinct values are cheaper to copy so.
        series = {
            name: pd.Series(one, dtype=one.dtype, copy=False) for name, one in columns.items()
        }
        return pd.DataFrame(series, copy=False)
