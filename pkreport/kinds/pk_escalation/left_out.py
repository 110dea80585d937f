"""What the predictions do not rest on, though a committee must know of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from pkreport.analysis.concentrations import dose_unit
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.parameters import headings_of, select_parameters
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.derivations.nca.profiles import ABOVE_LIMIT
from pkreport.layout.marks import exact_text
from pkreport.parse.doses import is_placebo
from pkreport.stats.rounding import format_significant
from pkreport.trial.design import study_design
from pkreport.trial.exclusions import BY_STUDY_FILE, exclusion_reasons
from pkreport.trial.exposures import AREA_TO_INFINITY, AREA_TO_LAST
from pkreport.trial.periods import subject_periods
from pkreport.trial.results import param_codes
from pkreport.trial.schemes import differ_only_in_dose, stated_dose
from pkreport.wording import count, listed

_COLUMNS = ["panel", "param", "visit", "subject", "dose", "y", "why", "passed"]
_AT_LEAST = "no value, but AUClast alone is this much"
_WHOLE_AREAS = (*AREA_TO_INFINITY, "AUCTAU")
"""Where a profile is too short to give one of these, its area to the last sample is less."""


def whose(facet: Facet) -> str:
    """Opens a finding about one panel of several, as `Part A: ` does."""
    return f"{facet.detail}: " if facet.detail else ""


def find_beyond(scope: Scope, dose: str, limits: Mapping[str, float]) -> pd.DataFrame:
    """The exposures above their limits that no summary counts, with `why` and what they `passed`.

    The slowest eliminator has the highest area, and is the likeliest to have it flagged or missing.
    """
    if not limits:
        return pd.DataFrame(columns=_COLUMNS)
    held = param_codes(scope.dataset()).categories
    params = tuple(dict.fromkeys([*limits, *(code for code in AREA_TO_LAST[:2] if code in held)]))
    aside = Scope(scope.data.store, scope.options, scope.subgroup)  # They still count as unused.
    records = select_parameters(aside, dose=dose, individual=True, params=params)
    records = records.assign(why=exclusion_reasons(records.dataset)[records.frame.index])
    _report_unmeasured(scope, records.frame[records.frame["param"].isin(list(limits))])
    found = [
        rows[_COLUMNS]
        for facet in split_facets(records, by_param=False)
        for rows in _beyond(facet, limits)
    ]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=_COLUMNS)


def _report_unmeasured(scope: Scope, rows: pd.DataFrame) -> None:
    subjects = rows["subject"][rows["why"].astype("str").str.contains(ABOVE_LIMIT, regex=False)]
    if len(subjects):
        scope.find(
            "Safety",
            f"A limit of exposure may have been passed in {scope.name_subjects(subjects)}, whose "
            "highest concentrations are above the range of the assay.",
        )


def _beyond(facet: Facet, limits: Mapping[str, float]) -> Iterator[pd.DataFrame]:
    rows = facet.frame[facet.frame["y"].notna() & (facet.frame["dose"] > 0)]
    rows = rows.astype(dict.fromkeys(("param", "visit", "subject", "why"), "str"))
    rows = rows[~rows.index.duplicated()]
    profile = rows.groupby(["subject", "visit", "period"]).ngroup()
    heading = headings_of(facet)
    for param, limit in limits.items():
        own = rows["param"] == param
        parts = [rows[own & (rows["why"] != "")]]
        if param in _WHOLE_AREAS:
            lacking = rows["param"].isin(AREA_TO_LAST[:2]) & ~profile.isin(profile[own])
            if param == "AUCTAU":  # After a dose with no interval, sampling may run for longer.
                lacking &= rows["visit"].isin(rows["visit"][own])
            parts.append(rows[lacking].assign(why=_AT_LEAST))
        above = pd.concat(parts)
        above = above[above["y"] > limit]
        if len(above):
            known = param in facet.names_with_units()
            passed = [
                f"{whose(facet)}{heading(param, visit) if known else param} "
                f"passed its limit of {exact_text([limit])[0]} at "
                f"{exact_text([dose])[0]} {dose_unit(facet.frame)}".rstrip()
                for visit, dose in zip(above["visit"], above["dose"], strict=True)
            ]
            yield above.assign(panel=facet.panel, param=param, passed=passed)


def report_beyond(scope: Scope, beyond: pd.DataFrame) -> None:
    for passed, rows in beyond.groupby("passed", sort=False):
        highest = rows.loc[rows["y"].idxmax()]
        value = format_significant([highest["y"]], 3)[0]
        bound = " by AUClast alone" if highest["why"] == _AT_LEAST else ""
        scope.find(
            "Safety",
            f"{passed} in {scope.name_subjects(rows['subject'])} left out of the summaries, "
            f"reaching {value}{bound}.",
        )


def describe_excluded(records: Slice) -> list[str]:
    """Footnotes on whom the study file keeps out of the predictions, and why."""
    subjects = records.dataset.subjects()
    return [
        f"Subjects {reason}: {listed(present(subjects[rows]))}."
        for reason, rows in records.ledger.reasons().items()
        if BY_STUDY_FILE.fullmatch(reason) and len(rows) and records.scope.plan.subjects
    ]


def describe_absent(records: Slice) -> list[str]:
    """Footnotes on the active treatments that are not shown. A higher dose is a finding too."""
    scope, drawn = records.scope, present(records.frame["subject"])
    table, measured = subject_periods(scope.data), present(records.dataset.subjects())
    shown = set(table["treatment"][table["subject"].isin(drawn)])
    parts = (one for one in study_design(scope.data).all_parts if one.subjects & set(drawn))
    absent: dict[str, list[str]] = {}
    for name in dict.fromkeys(name for part in parts for name in part.treatments):
        if is_placebo(name) or name in shown:
            continue
        subjects = table["subject"][table["treatment"] == name].drop_duplicates()
        size, pending = count(len(subjects), "subject"), not subjects.isin(measured).any()
        words = "With no PK parameters" if pending else "Not shown or modelled"
        absent.setdefault(words, []).append(f"{name} ({size})")
        steps = [stated_dose(one) for one in shown if differ_only_in_dose([name, one])]
        if pending and steps and stated_dose(name) > max(steps):
            scope.find("PK", f"{name}, with {size}, is above every dose that has PK parameters.")
    notes = [f"{words}: {listed(names, 4)}." for words, names in absent.items()]
    dosed = table["treatment"].isin([name for name in shown if name and not is_placebo(name)])
    if len(lacking := table["subject"][dosed & ~table["subject"].isin(measured)]):
        notes.append(
            f"In a group that is shown, but with no PK parameters: {scope.name_subjects(lacking)}."
        )
    return notes
