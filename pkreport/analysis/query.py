"""The start of every selection: the population, `where`, the parameters and the panels."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.levels import MISSING, ordered_categories
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Selection
from pkreport.columns import combine, each, present, reorder
from pkreport.errors import InputError, LeftOut, suggest
from pkreport.expr import parse
from pkreport.trial import standard
from pkreport.trial.dataset import ColumnError
from pkreport.trial.identifiers import strike, study_identifiers
from pkreport.trial.populations import population_label, population_subjects
from pkreport.wording import count

DESELECTED = OUTSIDE, FILTERED, OTHER_PARAM = (
    "outside the population",
    "filtered out",
    "another parameter",
)
"""The reasons that are the user's own choice. Such rows are published nowhere."""


def select_records(
    scope: Scope, key: str = "", members: pd.Index | None = None, **changes: Any
) -> Selection:
    """The figure's records, with `subject`, `param` and `panel` filled in.

    A kind that reads a second dataset passes the options that differ, such as `data` and
    `where`, and the `key` under which they stand in the study file. `members` are the subjects
    who count where the figure names no population.
    """
    options = scope.options.model_copy(update=changes)
    dataset = scope.dataset(options.data, f"{key}.data" if key else "data")
    records = Selection(scope, dataset, options, key)
    _keep_population(records, members)
    _keep_where(records)
    _keep_params(records)
    _keep_identified(records)
    _add_panels(records)
    return records


def drop_excluded(records: Selection) -> None:
    """For summaries: records with PKSUMXF = Y, and those that the study file excludes."""
    plan, name = records.scope.plan, records.dataset.name
    if records.dataset.holds("PKSUMXF"):
        flagged = each(records.categories("PKSUMXF"), lambda flag: flag.upper() in ("Y", "1"))
        records.drop(flagged, "excluded by PKSUMXF")
    for place, rule in enumerate(plan.file.exclude):
        if rule.data == name:
            try:
                mask = records.dataset.matches(rule.where)
            except ColumnError as error:
                raise InputError(plan.problem(["exclude", place, "where"], str(error))) from None
            if not mask.any():
                records.scope.warn(f"Entry {place + 1} of `exclude` matches no record of {name}.")
            reason = "by the study file" if plan.blind else f"({rule.reason.rstrip('.')})"
            records.drop(mask[records.frame.index], f"excluded {reason}")


def warn_of_strangers(records: Selection) -> None:
    """Subjects whom ADSL lacks are in no population, and have no arm."""
    if (roster := records.scope.data.subject_level()) is None:
        return
    subjects = records.frame["subject"]
    if strangers := set(present(subjects)) - {"", *roster.subjects().categories}:
        named = records.scope.name_subjects(strangers)
        text = f"{records.dataset.name} has {named} missing from {roster.name}."
        records.scope.warn(text, records.sample(subjects.index[subjects.isin(strangers)]))


def _keep_population(records: Selection, members: pd.Index | None) -> None:
    scope, name = records.scope, records.options.population
    if name is not None:
        members, doubts = population_subjects(scope.data, name)
        for doubt in doubts:
            scope.warn(f"Population {name}: {doubt}")
        scope.subtitle = f"{population_label(scope.data, name)} (N = {len(members):,})"
    if members is None:
        return
    outside = ~records.frame["subject"].isin(members)
    if outside.any():
        warn_of_strangers(records)
    records.drop(outside, OUTSIDE, footnote=False)


def _keep_where(records: Selection) -> None:
    if where := records.options.where:
        mask = records.matches(where)
        for doubt in parse(where).unmatched(records.dataset.inputs(where)):
            records.scope.warn(doubt)
        records.drop(~mask, FILTERED, footnote=False)
        records.scope.notes.append(f"Records: {records.dataset.name} where {where}.")


def _keep_params(records: Selection) -> None:
    if "params" not in type(records.options).model_fields:
        return
    wanted, name = records.options.params, records.dataset.name
    column = next(filter(records.dataset.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME)), None)
    if column is None:
        if wanted:
            message = f"{name} has no column PARAMCD. Remove `params`, or define it in `columns`."
            raise records.scope.error(records.key("params"), message)
        return
    codes = records.categories(column)
    if wanted:
        for code in wanted:
            if code not in codes.categories:
                hint = suggest(code, filter(None, codes.categories))
                records.scope.warn(f"{name} has no parameter {code}{hint}")
        records.drop(~np.asarray(codes.isin(wanted)), OTHER_PARAM, footnote=False)
        records.frame["param"] = reorder(codes[codes.isin(wanted)], wanted)
    else:
        records.frame["param"] = ordered_categories(records, column, missing="")[0]


def _keep_identified(records: Selection) -> None:
    if (nameless := records.frame["subject"] == "").any():
        text = f"{records.dataset.name} has {count(nameless.sum())} with no subject, left out."
        records.scope.warn(text, records.sample(records.frame.index[nameless]))
        records.drop(nameless, "no subject")


def _add_panels(records: Selection) -> None:
    columns = getattr(records.options, "by", ())
    if not columns:
        return
    parts, levels = zip(*(shown_levels(records, name, "by") for name in columns), strict=True)
    records.frame["panel"], members = combine(parts)
    for panel, values in zip(records.frame["panel"].cat.categories, members, strict=True):
        labels = (
            _panel_label(name, value, known[value].label)
            for name, value, known in zip(columns, values, levels, strict=True)
        )
        records.panel_labels[panel] = ", ".join(labels)


def _panel_label(column: str, value: str, label: str) -> str:
    """A value such as F, NA or 2 means little without its column."""
    terse = label == value and (len(value) <= 3 or value == MISSING)
    return f"{column} {label}" if terse else label


def shown_levels(
    records: Selection, column: str, key: str
) -> tuple[pd.Categorical, dict[str, Any]]:
    """`ordered_categories` of a column whose values will be printed."""
    if not records.scope.plan.subjects and names_subjects(records, column):
        raise LeftOut("It is about single subjects.")
    return ordered_categories(records, column, key)


def names_subjects(records: Selection, column: str) -> bool:
    """Whether a column is an identifier, or holds the identifiers under another name."""
    if standard.is_identifier(column) or column == records.options.subject:
        return True
    known = study_identifiers(records.scope.data, [records.dataset.name])
    if any(strike(known, value) != value for value in present(records.categories(column))):
        return True
    pairs = zip(records.categories(column)[:200], records.frame["subject"][:200], strict=True)
    named = [subject in value for value, subject in pairs if value]
    return bool(named) and all(named)
