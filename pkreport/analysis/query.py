"""The start of every query: the population, `where`, the parameters and the panels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.categories import Levels, ordered_categories, shown_levels
from pkreport.analysis.designed import declared_design, doubt_layout, periods_of
from pkreport.analysis.ledger import Ledger
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import combine, constant, reorder
from pkreport.config.library import find_standard
from pkreport.errors import suggest
from pkreport.expr import parse
from pkreport.trial import baselines, standard
from pkreport.trial.cover import Cover
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import study_design
from pkreport.trial.evidence import find_strangers
from pkreport.trial.exclusions import exclusion_reasons, exclusions
from pkreport.trial.flags import doubt_filter, doubt_spellings, fold
from pkreport.trial.levels import MISSING
from pkreport.trial.populations import population_label, population_subjects
from pkreport.trial.subgroups import subgroup_subjects
from pkreport.wording import count

DESELECTED = OUTSIDE, FILTERED, OTHER_PARAM = (
    "outside the population",
    "filtered out",
    "another parameter",
)
"""The reasons that are the user's own choice. Such rows are published nowhere."""


def select_records(
    scope: Scope, key: str = "", members: pd.Index | None = None, **changes: Any
) -> Slice:
    """The figure's records, with `subject`, `param` and `panel` filled in.

    A kind that reads a second dataset passes the options that differ, such as `data` and
    `where`, and the `key` under which they stand in the study file. `members` are the subjects
    who count where the figure names no population.
    """
    options = scope.options.model_copy(update=changes)
    dataset = scope.dataset(options.data, f"{key}.data" if key else "data")
    records = _keep_population(_every_record(scope, dataset, options, key), members)
    records = _keep_identified(_keep_params(_keep_where(records)))
    doubt_layout(records)
    return _add_panels(_keep_periods_baselines(records))


def _every_record(scope: Scope, dataset: Dataset, options: Any, key: str) -> Slice:
    with scope.at("subject" if options.subject else "data"):
        subjects = dataset.subjects(options.subject)
    blank = constant("", dataset.rows)
    others = dict.fromkeys(("param", "panel", "series", "visit", "timepoint"), blank)
    ledger = Ledger(dataset.name, len(scope.ledgers), np.zeros(dataset.rows, dtype=np.int16))
    scope.ledgers.append(None)
    frame = pd.DataFrame({"subject": subjects, **others})
    return Slice(scope, dataset, options, ledger, frame, prefix=key)


def drop_excluded(records: Slice) -> Slice:
    """For summaries: without the records that a flag or the study file keeps out of them."""
    for exclusion in exclusions(records.dataset):
        records = records.drop(exclusion.rows[records.frame.index], exclusion.reason)
    return records


def mark_excluded(records: Slice) -> Slice:
    """For figures of single records. Adds `excluded`: why each stays out of summaries, or blank."""
    records = records.assign(excluded=exclusion_reasons(records.dataset)[records.frame.index])
    return records.noting(_describe_excluded)


def _describe_excluded(rows: pd.DataFrame) -> str:
    number = rows.index[(rows["excluded"] != "") & rows["y"].notna()].nunique()
    return f"Open markers are excluded from summaries: {count(number)}." if number else ""


def warn_of_strangers(records: Slice) -> None:
    text, rows = find_strangers(records.dataset, records.frame["subject"])
    if text:
        records.scope.warn(text, records.sample(rows))


def _keep_population(records: Slice, members: pd.Index | None) -> Slice:
    scope, options = records.scope, records.options
    if options.population is not None:
        members, doubts = population_subjects(scope.data, options.population)
        for doubt in doubts:
            scope.warn(f"Population {options.population}: {doubt}")
    if scope.subgroup:
        among = subgroup_subjects(scope.data, scope.subgroup)
        members = among if members is None else members[members.isin(among)]
    if options.population is not None and members is not None:
        label, by = population_label(scope.data, options.population), getattr(options, "by", ())
        records = replace(records, cover=Cover(label, members, records.dataset, options.where, by))
    if members is None:
        return records
    outside = ~records.frame["subject"].isin(members)
    if outside.any():
        warn_of_strangers(records)
    return records.drop(outside, OUTSIDE, footnote=False)


def is_told_by_rules(scope: Scope, where: str) -> bool:
    """Whether it is a standard output's own condition, which its footnotes put in words."""
    name = scope.options.standard
    return bool(name) and where == find_standard(str(name)).figure.plain().get("where")


def _keep_where(records: Slice) -> Slice:
    if where := records.options.where:
        mask = records.matches(where)
        for doubt in parse(where).unmatched(records.dataset.inputs(where)):
            records.scope.warn(doubt)
        doubt_filter(records.dataset, where)
        records = records.drop(~mask, FILTERED, footnote=False)
        if not is_told_by_rules(records.scope, where):
            records.scope.notes.append(f"Records: {records.dataset.name} where {where}.")
    return records


def _keep_params(records: Slice) -> Slice:
    if "params" not in type(records.options).model_fields:
        return records
    wanted, name = records.options.params, records.dataset.name
    column = next(filter(records.dataset.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME)), None)
    if column is None:
        if wanted:
            message = f"{name} has no column PARAMCD. Remove `params`, or define it in `columns`."
            raise records.scope.error(records.key("params"), message)
        return records
    codes = records.categories(column)
    if wanted:
        alike = (code for code in codes.categories if fold(code) in map(fold, wanted))
        doubt_spellings(records.dataset, column, alike)
        for code in wanted:
            if code not in codes.categories:
                hint = suggest(code, filter(None, codes.categories))
                records.scope.warn(f"{name} has no parameter {code}{hint}")
        records = records.drop(~np.asarray(codes.isin(wanted)), OTHER_PARAM, footnote=False)
        records = records.assign(param=reorder(codes[codes.isin(wanted)], wanted))
    else:
        records = records.assign(param=ordered_categories(records, column, missing="")[0])
    return records


def _keep_identified(records: Slice) -> Slice:
    if (nameless := records.frame["subject"] == "").any():
        text = f"{records.dataset.name} has {count(nameless.sum())} with no subject, left out."
        records.scope.warn(text, records.sample(records.frame.index[nameless]))
        records = records.drop(nameless, "no subject")
    return records


def _add_panels(records: Slice) -> Slice:
    columns = getattr(records.options, "by", ())
    return with_panels(records, {name: shown_levels(records, name, "by") for name in columns})


def _panel_label(records: Slice, column: str, value: str, label: str) -> str:
    """A value such as F, NA or 2 means little without its column."""
    if column == standard.PERIOD and label == value and value.isdecimal():
        period = study_design(records.scope.data).period(int(value))
        return period.label if period else f"Period {value}"
    short = len(value) <= 3 and not standard.TREATMENT.fullmatch(column)
    terse = label == value and (short or value == MISSING)
    return f"{'Part' if column == 'PART' else column} {label}" if terse else label


def with_panels(records: Slice, columns: Mapping[str, Levels]) -> Slice:
    """Fills `panel`, given each row's value in each of the columns that divide the figure."""
    if not columns:
        return records
    panels, members = combine([values for values, _ in columns.values()])
    labels, values = {}, {}
    for panel, member in zip(panels.categories, members, strict=True):
        own = dict(zip(columns, member, strict=True))
        words = (
            _panel_label(records, n, value, columns[n][1][value].label) for n, value in own.items()
        )
        labels[panel] = ", ".join(words)
        values[panel] = {name: "" if value == MISSING else value for name, value in own.items()}
    return replace(records.assign(panel=panels), panel_labels=labels, panel_values=values)


def _keep_periods_baselines(records: Slice) -> Slice:
    """Where the design names a period's BASETYPE, its records with another are only copies."""
    design, dataset = declared_design(records.scope), records.dataset
    if design is None or not dataset.holds(baselines.KIND):
        return records
    for period in (period for period in design.periods if period.baseline):
        kinds = records.categories(baselines.KIND)
        if period.baseline not in kinds.categories:  # This dataset has baselines of its own.
            continue
        other = (periods_of(records) == period.number) & ~kinds.isin(["", period.baseline])
        records = records.drop(other, "of another period's baseline", footnote=False)
    return records
