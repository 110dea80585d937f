"""Timepoints whose names number the replicates of one measurement."""

from __future__ import annotations

import re
from collections.abc import Iterable

_WORD = r"(?:ecg|triplicate|duplicate|replicate|rep|reading|measurement|tracing)"
_NUMBERED = re.compile(
    rf"(?:(?:\b{_WORD}\W*)+(?:no\.? ?)?|#)(\d)(?: ?(?:of|/) ?\d)?[)\]]?$"
    rf"|\b(\d)(?:st|nd|rd|th) {_WORD}[)\]]?$",
    re.IGNORECASE,
)
_TRIPLICATE = 3


def without_replicates(names: Iterable[str]) -> dict[str, str]:
    """Each timepoint less its replicate's number. Numbers that run past 3 are those of a series.

    >>> list(without_replicates(["2 h ECG 1", "2 h (Triplicate 2)", "2 h, 3rd reading"]).values())
    ['2 h', '2 h', '2 h']
    >>> list(without_replicates(["ECG 2 h", "Hour 2", "ECG 1", "ECG 4"]).values())
    ['ECG 2 h', 'Hour 2', 'ECG 1', 'ECG 4']
    """
    found = {name: _NUMBERED.search(name) for name in names}
    if any(one and int(one[1] or one[2]) > _TRIPLICATE for one in found.values()):
        return {name: name for name in found}
    return {
        name: name[: one.start()].rstrip(" ,;:-([") if one else name for name, one in found.items()
    }
