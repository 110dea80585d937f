"""A review of the datasets that figures use, whatever those figures select from them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.scope import as_table
from pkreport.columns import distinct_rows, each, group_numbers, is_repeat, present
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.model.output import Finding
from pkreport.review.vomiting import review_vomiting
from pkreport.trial import standard
from pkreport.trial.catalog import Store
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.dosing import SINCE_FIRST, before_first_dose
from pkreport.trial.evidence import find_strangers, name_subjects, sample_records
from pkreport.trial.flags import is_yes
from pkreport.trial.meanings.analysed import is_average
from pkreport.trial.order import order_visits, visit_kind
from pkreport.trial.populations import population_subjects
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.roles import role_of
from pkreport.trial.sampling import find_windows
from pkreport.trial.units import record_units
from pkreport.wording import count, listed

_SAMPLE_ROWS = 20
_KEYS = {"subject", "visit", "timepoint", "params", "where", "windows"}
"""What the review takes from the figures."""
_APART = (
    *standard.SPECIMEN,
    *standard.ANALYTE,
    *standard.TIMEPOINT,
    *standard.POSITION,
    *("EGREPNUM", "VSREPNUM", "PARCAT1", "DTYPE", "APERIOD", "ATPTREF", "NFRLT", "BASETYPE"),
)


def review_study(store: Store) -> tuple[Finding, ...]:
    """A finding is a warning only where no setting could have taken care of it."""
    plan = store.plan
    findings = [Finding("Data", text, warning=True) for text in _review_settings(StudyData(store))]
    names = tuple(dict.fromkeys(figure.data for figure in plan.figures))
    for name in names:
        figures = [one.model_dump(include=_KEYS) for one in plan.figures if one.data == name]
        review = partial(_review_dataset, name, figures)
        findings += StudyData(store).recall(("review", name, repr(figures)), review)
    vomiting = partial(review_vomiting, names)
    findings += StudyData(store).recall(("vomiting", names, store.names), vomiting)
    return tuple(dict.fromkeys(findings))


@dataclass(frozen=True)
class _Records:
    """A whole dataset, with its columns as the first figure of it names them."""

    dataset: Dataset
    figures: Sequence[Mapping[str, Any]]

    def named(self, key: str) -> str | None:
        return self.figures[0].get(key)

    @cached_property
    def frame(self) -> pd.DataFrame:
        subjects = self.dataset.subjects(self.named("subject"))
        return pd.DataFrame({"subject": subjects, "param": param_codes(self.dataset)})

    @cached_property
    def visit_column(self) -> str | None:
        if not self.dataset.has(standard.VALUE):
            return None
        return self.named("visit") or next(filter(self.dataset.holds, standard.VISIT), None)

    def at_planned_visit(self, column: str) -> np.ndarray:
        file = self.dataset.study.plan.file
        return each(
            self.dataset.categories(column),
            lambda name: name not in ("", ".") and visit_kind(file, name) != "unscheduled",
        )

    def finding(self, text: str, rows: pd.Index, *columns: str, warning: bool = False) -> Finding:
        sample = sample_records(self.dataset, rows, columns, self.named("subject"), _SAMPLE_ROWS)
        return Finding("Data", text, warning, evidence=as_table(sample))


def _review_dataset(
    name: str, figures: Sequence[Mapping[str, Any]], data: StudyData
) -> list[Finding]:
    findings: list[Finding] = []
    # A figure that needs what is wrong here stops, and says so.
    with suppress(InputError, LeftOut):
        records = _Records(data.dataset(name), figures)
        for check in (_strangers, _units, _visits, _repeats, _concentrations):
            with suppress(InputError, LeftOut):
                findings += check(records)
    return findings


def _review_settings(data: StudyData) -> Iterator[str]:
    """Keys that no figure needs would otherwise hide their mistakes."""
    file, names = data.plan.file, data.store.known
    if data.plan.blind:
        return
    named = {key: list(getattr(file, key)) for key in ("columns", "reading", "keys")}
    for key, given in (named | {"exclude": [rule.data for rule in file.exclude]}).items():
        for name in [name for name in given if name not in names]:
            yield f"`{key}` is not applied, as {data.store.absent(name)}"
    used = {figure.data for figure in data.plan.figures}.union(standard.SUBJECT_DATASETS)
    datasets = []
    for name in filter(used.__contains__, names):
        with suppress(LeftOut):  # A plug-in's, which this build may not run.
            datasets.append(data.dataset(name))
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


def _strangers(records: _Records) -> Iterator[Finding]:
    text, rows = find_strangers(records.dataset, records.frame["subject"])
    if text:
        yield records.finding(text, rows, warning=True)


def _units(records: _Records) -> Iterator[Finding]:
    dataset = records.dataset
    kinds = {name: dataset.categories(name) for name in filter(dataset.holds, standard.SPECIMEN)}
    rows = records.frame[["param"]].assign(**kinds, unit=record_units(dataset))
    rows = distinct_rows(rows[rows["unit"] != ""])
    mixed = rows[rows.duplicated(["param", *kinds], keep=False)].sort_values("param")
    if len(mixed):
        params = listed(filter(None, present(mixed["param"]))) or standard.VALUE
        text = f"{dataset.name}: mixed units in {params}."
        yield records.finding(text, mixed.index, standard.VALUE, *standard.UNIT)


def _visits(records: _Records) -> Iterator[Finding]:
    if (column := records.visit_column) is None:
        return
    dataset, visits = records.dataset, records.dataset.categories(column)
    names = present(visits[records.at_planned_visit(column)])
    if unknown := order_visits(dataset, column, names).unknown:
        text = (
            f"{dataset.name}: no number or name gives the order of the visit {listed(unknown)}. "
            "Set it in `visits`."
        )
        yield records.finding(text, records.frame.index[visits.isin(unknown)], column)


def _repeats(records: _Records) -> Iterator[Finding]:
    dataset, column = records.dataset, records.visit_column
    if column is None and not (dataset.holds(SINCE_FIRST[0]) and dataset.has(standard.VALUE)):
        return
    apart = filter(dataset.holds, [*_APART, *filter(None, [records.named("timepoint")])])
    keys = records.frame.assign(**{name: dataset.categories(name) for name in apart})
    if column:
        keys = keys.assign(visit=dataset.categories(column))[records.at_planned_visit(column)]
    keys = keys[~keys["param"].isin(records.frame["param"][is_average(dataset)])]  # Replicates.
    if dataset.shows(standard.FOR_ANALYSIS):  # It settles which record of a window counts.
        marked = pd.Series(is_yes(dataset.glance(standard.FOR_ANALYSIS)))[keys.index]
        keys = keys[
            marked | ~marked.groupby(group_numbers(keys[name] for name in keys)).transform("any")
        ]
    if len(repeated := keys[is_repeat(keys, keep=False)]):
        text = (
            f"{dataset.name}: {count(len(repeated))} of "
            f"{count(repeated['subject'].nunique(), 'subject')} are repeats, sharing a parameter, "
            "visit and timepoint."
        )
        rows = repeated.sort_values(list(keys), kind="stable").index
        yield records.finding(text, rows, standard.VALUE)


def _samples(records: _Records) -> np.ndarray:
    """The measurements that some figure takes for concentrations. A table may hold others too."""
    dataset, params = records.dataset, records.frame["param"]
    chosen = np.zeros(dataset.rows, bool)
    for figure in records.figures:
        wanted = params.isin(figure.get("params") or params.cat.categories).to_numpy()
        chosen |= wanted & dataset.matches(where) if (where := figure.get("where")) else wanted
    if dataset.holds(standard.DERIVATION):
        chosen &= dataset.categories(standard.DERIVATION) == ""
    return chosen & (params != "DOSE").to_numpy()


def _concentrations(records: _Records) -> Iterator[Finding]:
    dataset, frame = records.dataset, records.frame
    if role_of(dataset) != "concentrations":
        return
    column, samples = result_column(dataset), _samples(records)
    results = read_results(dataset, column)
    timepoint = records.named("timepoint") or dataset.first(standard.TIMEPOINT)
    measured = samples & (results.value > 0) & ~results.below & ~(results.value < results.lloq)
    if (early := measured & before_first_dose(dataset, records.named("visit"), timepoint)).any():
        subjects = name_subjects(dataset.study.plan, present(frame["subject"][early]))
        text = f"{dataset.name}: a predose concentration before the first dose in {subjects}."
        yield records.finding(text, frame.index[early], column, warning=True)
    if timepoint and dataset.has(actual := standard.ACTUAL_SINCE_DOSE):
        windows = {
            text: ends
            for figure in records.figures
            for text, ends in figure.get("windows", {}).items()
        }
        taken = samples & (~np.isnan(results.value) | results.below | results.above)
        timepoints = pd.Series(dataset.categories(timepoint))[taken]
        if (outside := find_windows(dataset, timepoints, windows, actual)["outside"]).any():
            text = f"{dataset.name}: {count(outside.sum(), 'sample')} drawn outside the window."
            yield records.finding(text, outside.index[outside], timepoint, actual)
