"""A review of the datasets that figures use, whatever those figures select from them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.blq import before_first_dose
from pkreport.analysis.query import select_records, warn_of_strangers
from pkreport.analysis.sampling import derive_windows
from pkreport.analysis.schedule import numbers_of, visit_kind, visit_style
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import read_units
from pkreport.analysis.values import add_values
from pkreport.columns import each, present
from pkreport.config.figure import ValueOptions
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.model.output import Finding
from pkreport.parse.visits import order_key
from pkreport.privacy.anonymous import redactor
from pkreport.trial import standard
from pkreport.trial.catalog import Store
from pkreport.trial.dataset import StudyData
from pkreport.trial.populations import population_subjects
from pkreport.wording import count, listed

_SAMPLE_ROWS = 20
_APART = (
    *standard.SPECIMEN,
    *standard.ANALYTE,
    *standard.TIMEPOINT,
    *("PARCAT1", "DTYPE", "APERIOD", "ATPTREF", "NFRLT", "BASETYPE"),
)


def review_study(store: Store) -> tuple[Finding, ...]:
    """A finding is a warning only where no setting could have taken care of it."""
    plan = store.plan
    findings = [Finding("Data", text, warning=True) for text in _review_settings(StudyData(store))]
    for name in dict.fromkeys(figure.data for figure in plan.figures):
        first = next(figure for figure in plan.figures if figure.data == name)
        own: dict[str, Any] = {
            key: getattr(first, key, None) for key in ("subject", "visit", "timepoint")
        }
        scope = Scope(store, ValueOptions.model_construct(id="", kind="", data=name, **own))
        # A figure that needs what is wrong here stops, and says so.
        with suppress(InputError, LeftOut):
            records = select_records(scope)
            for check in (warn_of_strangers, _units, _visits, _repeats, _concentrations):
                with suppress(InputError, LeftOut):
                    check(records)
        findings += scope.findings
    if not plan.subjects:
        names = [*standard.SUBJECT_DATASETS, *(figure.data for figure in plan.figures)]
        redact = redactor(StudyData(store), names)
        findings = [replace(one, text=redact(one.text), evidence=None) for one in findings]
    return tuple(dict.fromkeys(findings))


def _review_settings(data: StudyData) -> Iterator[str]:
    """Keys that no figure needs would otherwise hide their mistakes."""
    file, names = data.plan.file, data.store.names
    if data.plan.blind:
        return
    named = {key: list(getattr(file, key)) for key in ("columns", "reading", "keys")}
    for key, given in (named | {"exclude": [rule.data for rule in file.exclude]}).items():
        for name in [name for name in given if name not in names]:
            yield f"`{key}` is not applied, as {data.store.absent(name)}"
    used = {figure.data for figure in data.plan.figures}.union(standard.SUBJECT_DATASETS)
    datasets = [data.dataset(name) for name in names if name in used]
    for dataset in datasets:
        for column in file.columns.get(dataset.name, ()):
            dataset.column(column)
    for name in file.populations:
        try:
            population_subjects(data, name)
        except InputError as error:
            if all(figure.population != name for figure in data.plan.figures):
                yield f"Population {name} cannot be counted: {error.problems[0].message}"
    for column, styles in file.values.items() if data.plan.subjects else ():
        family = standard.TREATMENT.fullmatch(column)
        held = {
            value
            for dataset in datasets
            for name in [
                column,
                *(filter(standard.TREATMENT.fullmatch, dataset.source.columns) if family else ()),
            ]
            if dataset.holds(name)
            for value in dataset.categories(name).categories
        }
        for value in [value for value in styles if held and value not in held]:
            hint = suggest(value, sorted(held))
            yield f"`values` names {value}, which {column} never holds{hint}"


def _find(records: Slice, text: str, rows: pd.Index, *columns: str, warning: bool = False) -> None:
    evidence = records.sample(rows, *columns, most=_SAMPLE_ROWS)
    text = f"{records.dataset.name}: {text}"
    if warning:
        records.scope.warn(text, evidence)
    else:
        records.scope.find("Data", text, evidence)


def _visit_names(records: Slice) -> pd.Categorical | None:
    column = records.options.visit or next(filter(records.dataset.holds, standard.VISIT), None)
    return records.categories(column) if column and records.dataset.has("AVAL") else None


def _planned(records: Slice, visits: pd.Categorical) -> np.ndarray:
    return each(
        visits, lambda name: name not in ("", ".") and visit_kind(records, name) != "unscheduled"
    )


def _units(records: Slice) -> None:
    kinds = {
        name: records.categories(name) for name in filter(records.dataset.holds, standard.SPECIMEN)
    }
    rows = records.frame[["param"]].assign(**kinds, unit=read_units(records))
    rows = rows[rows["unit"] != ""].drop_duplicates()
    mixed = rows[rows.duplicated(["param", *kinds], keep=False)].sort_values("param")
    if len(mixed):
        text = f"mixed units in {listed(filter(None, present(mixed['param']))) or 'AVAL'}."
        _find(records, text, mixed.index, "AVAL", *standard.UNIT)


def _visits(records: Slice) -> None:
    if (visits := _visit_names(records)) is None:
        return
    column = records.options.visit or str(records.dataset.first(standard.VISIT))
    names = present(visits[_planned(records, visits)])
    numbers = numbers_of(records, column, names)
    unknown = [
        name
        for name in names
        if name not in numbers and not order_key(name) and visit_style(records, name).order is None
    ]
    if unknown and len(names) > 1:
        text = (
            f"no number or name gives the order of the visit {listed(unknown)}. Set it in `visits`."
        )
        _find(records, text, records.frame.index[visits.isin(unknown)], column)


def _repeats(records: Slice) -> None:
    dataset, visits = records.dataset, _visit_names(records)
    if visits is None and not (dataset.holds("NFRLT") and dataset.has("AVAL")):
        return
    apart = filter(dataset.holds, [*_APART, *filter(None, [records.options.timepoint])])
    keys = records.frame[["subject", "param"]].assign(**{n: records.categories(n) for n in apart})
    if visits is not None:
        keys = keys.assign(visit=visits)[_planned(records, visits)]
    if len(repeated := keys[keys.duplicated(keep=False)]):
        text = (
            f"{count(len(repeated))} of {count(repeated['subject'].nunique(), 'subject')} are "
            "repeats, sharing a parameter, visit and timepoint."
        )
        _find(records, text, repeated.sort_values(list(keys), kind="stable").index, "AVAL")


def _concentrations(records: Slice) -> None:
    dataset = records.dataset
    if not any(map(dataset.holds, ("NFRLT", "AFRLT", "ARRLT", "PCTPT", "PCSTRESC"))):
        return
    if (
        not any(map(dataset.holds, ("PCSTRESC", "ALLOQ", "PCLLOQ", "DV")))
        and "PC" not in dataset.name
        and "PK" not in dataset.name
    ):
        return
    records = records.drop(records.frame["param"] == "DOSE", "a dose")
    if dataset.holds("DTYPE"):
        records = records.drop(records.categories("DTYPE") != "", "derived")
    records = add_values(records)
    frame = records.frame
    if (
        early := before_first_dose(records)
        & (frame["y"] > 0)
        & ~frame["blq"]
        & ~(frame["y"] < frame["lloq"])
    ).any():
        subjects = records.scope.name_subjects(present(frame["subject"][early]))
        text = f"a predose concentration before the first dose in {subjects}."
        _find(records, text, frame.index[early], "AVAL", warning=True)
    timepoint = records.options.timepoint or dataset.first(standard.TIMEPOINT)
    if timepoint and dataset.has("ARRLT"):
        records = records.assign(timepoint=records.categories(timepoint))
        figures = (one for one in records.scope.plan.figures if one.data == dataset.name)
        windows = {
            text: ends for one in figures for text, ends in getattr(one, "windows", {}).items()
        }
        if (outside := derive_windows(records, windows, "ARRLT")["outside"]).any():
            text = f"{count(outside.sum(), 'sample')} drawn outside the window."
            _find(records, text, frame.index[outside], timepoint, "ARRLT")
