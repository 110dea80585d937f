"""A fit that cannot be trusted says so, on the page and as a doubt."""

from __future__ import annotations

from collections.abc import Iterable

from pkreport.analysis.slice import Slice
from pkreport.analysis.values import value_column
from pkreport.stats.mixed import Trouble
from pkreport.trial.doubts import doubt

UNSOUND = "†"
"""Follows each estimate of such a fit."""


def report_troubles(records: Slice, what: str, troubles: Iterable[Trouble], remedy: str) -> str:
    """Notes the doubt, and returns the footnote. `what` names the fit, as `Cmax, Fed / Fasted`."""
    text = " ".join(dict.fromkeys(trouble.text for trouble in troubles))
    if not text:
        return ""
    doubt(
        records.dataset,
        value_column(records),
        "model",
        reading=f"The fit of {what} is not sound.",
        evidence=text,
        otherwise=remedy,
    )
    return f"{UNSOUND} {what}: {text}"
