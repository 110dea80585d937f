"""The statistics that a figure can show, and how each is labelled and rounded."""

from __future__ import annotations

import re
from typing import Annotated

from pydantic import AfterValidator, Field, WithJsonSchema

from pkreport.config.base import Label, Settings
from pkreport.errors import suggest

LABELS = {
    "n": "n",
    "n_subjects": "Subjects",
    "n_blq": "n BLQ",
    "n_alq": "n ALQ",
    "mean": "Mean",
    "sd": "SD",
    "se": "SE",
    "cv": "CV%",
    "ci_low": "Lower 95% CI",
    "ci_high": "Upper 95% CI",
    "median": "Median",
    "q1": "Q1",
    "q3": "Q3",
    "min": "Min",
    "max": "Max",
    "whisker_low": "Lower whisker",
    "whisker_high": "Upper whisker",
    "n_outliers": "Outliers",
    "geomean": "GeoMean",
    "geosd": "GeoSD",
    "geocv": "GeoCV%",
    "geo_ci_low": "GeoMean lower 95% CI",
    "geo_ci_high": "GeoMean upper 95% CI",
    "n_geomean": "n GeoMean",
}
_PERCENTILE = r"p\d{1,2}(\.\d{1,3})?"


def percentile_of(stat: str) -> float | None:
    """The 5 of `p5`."""
    return float(stat[1:]) if re.fullmatch(_PERCENTILE, stat) else None


def _statistic(text: str) -> str:
    name = text.strip().lower()
    if (percent := percentile_of(name)) is not None:
        return f"p{percent:g}"
    if name not in LABELS:
        raise ValueError(f"{text} is no statistic{suggest(name, [*LABELS, 'p5', 'p95'])}")
    return name


_SPELLINGS = [{"enum": list(LABELS)}, {"type": "string", "pattern": f"^{_PERCENTILE}$"}]
Statistic = Annotated[str, AfterValidator(_statistic), WithJsonSchema({"anyOf": _SPELLINGS})]


class StatFormat(Settings):
    label: Label | None = None
    """What the statistic is called."""
    decimals: int | None = Field(None, ge=0, le=10)
    """Digits after the point."""
    significant: int | None = Field(None, ge=1, le=12)
    """Significant figures, where `decimals` is not set."""
