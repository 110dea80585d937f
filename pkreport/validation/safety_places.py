"""Where each published safety number stands in the results of our study files."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

Place = tuple[str, dict[str, Any]]
"""A study's letter followed by the ids of its figures, and keys of their results.

C is CDISC's pilot, V is pharmaverse and T is a set of ten subjects. The key `scale` is a factor.
"""

_YEAR = 365.25
_QUARTILES = {"25": "q1", "50": "median", "75": "q3"}
_ENDS = {"estimate": "", "ci_low": "_low", "ci_high": "_high"}


def _joined(*parts: str) -> str:
    return " | ".join(filter(None, parts))


def _qt_band(row: Any) -> Place:
    """Any band has the denominator."""
    lowest = {"AVAL": "<=450", "CHG": "<=30"}[row.key2]
    low = row.key3[1:].partition(",")[0]
    cut = lowest if low in ("", "-inf") else f">{low}"
    name = _joined("AVAL", cut) if row.key2 == "AVAL" else f"CHG{cut}"
    return "V qt", {"visit": row.key1, "category": name}


def _worst_grade(row: Any) -> Place:
    cut = f"{row.key3} to {row.key3}.5" if row.key3 else ">=1"
    return "V adlb", {"param": row.key1, "category": f"worst {row.key2 or 'HIGH'} | {cut}"}


def _grade_shift(row: Any) -> Place:
    """The denominator of a baseline grade is that of the grades under it."""
    category = _joined(f"shift {row.table.rpartition('_')[2]}", row.key2, row.key3 or "0")
    return "V adlb", {"param": row.key1, "category": category}


def _duration(row: Any) -> Place:
    if row.stat in ("person_years", "sum"):
        scale = _YEAR if row.stat == "sum" else 1
        return "V subjects", {"category": "exposure", "stat": "person_years", "scale": scale}
    return "V subjects", {"category": "duration"}


def _at_time(row: Any) -> Place:
    stat = "se" if row.stat == "se" else "survival" + _ENDS[row.stat]
    figure = "C reversed" if row.table == "km_reversed" else f"C {row.key1}"
    return figure, {"timepoint": row.key2, "stat": stat}


def _rate(row: Any) -> Place:
    stats = {"n_events": ("n_events", 1), "time": ("person_years", _YEAR)}
    stat, scale = stats.get(row.stat) or ("rate" + _ENDS[row.stat], 1 / _YEAR)
    return "C rate", {"stat": stat, "scale": scale}


def _ten_subjects(row: Any) -> Place:
    if row.key1 == "time":
        return "T ten", {"timepoint": row.key2, "stat": "survival" + _ENDS[row.stat]}
    return "T ten", {"stat": _QUARTILES[row.key2] + _ENDS[row.stat]}


def _category(figure: str, *parts: str) -> Callable[[Any], Place]:
    """For tables whose row is a category made of the reference's keys."""
    return lambda row: (figure, {"category": _joined(*(p.format(**row._asdict()) for p in parts))})


def _by_param(figure: str, name: str) -> Callable[[Any], Place]:
    return lambda row: (figure, {"param": row.key1, "category": name.format(**row._asdict())})


PLACES: dict[str, Callable[[Any], Place]] = {
    "populations": _category("C subjects", "{key1}", "{key2}"),
    "disposition": _category("C subjects", "disposition", "{key1}", "{key2}"),
    "dose": _category("C subjects", "{key1} {key2}"),
    "duration": _duration,
    "duration_at_least": _category("V subjects", "at least", ">={key1} months"),
    "deaths": lambda row: _category(
        "V subjects" if row.key1 == "DTHFL" else "V actual", "{key1}", "{key2}"
    )(row),
    "serious_events": _category("C events", "serious", "{key1}", "{key2}"),
    "related_overview": _category("C events", "{key1}"),
    "serious_criteria": _category("V actual", "{key1}"),
    "severity_any": _category("V actual", "severity", "{key1}"),
    "severity_by_term": _category("V actual", "worst", "{key1}", "{key2}", "{key3}"),
    "related_by_term": _category("V planned", "related", "{key1}", "{key2}"),
    "special_interest": _category("V actual", "vascular", "{key1}", "{key2}"),
    "subgroups": _category("V planned", "{key1}", "{key2}"),
    "medications": _category("V medications", "drug", "{key1}", "{key2}"),
    "lab_range": _by_param("C adlbc adlbh", "range | {key2}"),
    "vitals_abnormal": _by_param("V advs", "{key2}"),
    "ecg_abnormal": _by_param("V adeg", "{key2}"),
    "ecg_abnormal_new": _by_param("V adeg", "new {key2}"),
    "lab_abnormal_new": _by_param("V adlb", "new {key2}"),
    "lab_worst_grade": _worst_grade,
    "lab_grade_shift_high": _grade_shift,
    "lab_grade_shift_low": _grade_shift,
    "lab_grade_new": _by_param("V new-grades", "{key2} {key3}"),
    "qt_by_visit": _qt_band,
    "vitals_threshold": _category("V pressure", "{key2}", "{key3}"),
    "km_at_risk": lambda row: ("C linear", {"timepoint": row.key1, "stat": "n_at_risk"}),
    "km_counts": lambda row: ("C log-by-sex" if row.key1 else "C log", {"panel": row.key1}),
    "km_quantiles": lambda row: (
        "C log-by-sex" if row.key3 else f"C {row.key1}",
        {"panel": row.key3, "stat": _QUARTILES[row.key2] + _ENDS[row.stat]},
    ),
    "km_landmark": _at_time,
    "km_reversed": _at_time,
    "km_logrank": lambda row: ("C log", {"stat": f"logrank_{row.stat}"}),
    "km_ten_subjects": _ten_subjects,
    "rate": _rate,
}
