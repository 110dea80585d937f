"""A study's subject identifiers, and the columns that are made from them."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from pkreport.config.plan import Plan
from pkreport.errors import InputError, LeftOut
from pkreport.trial.dataset import StudyData
from pkreport.trial.secrets import Secrets
from pkreport.trial.standard import is_identifier


def study_secrets(data: StudyData) -> Secrets:
    """The arms of a blinded build, and the identifiers of one without subjects."""
    store = data.store
    if data.plan.subjects:
        return store.arms
    if "secrets" not in store.memo:
        names = _identifiers(StudyData(store))
        store.memo["secrets"] = replace(store.arms, identifiers=names, public="")
    return store.memo["secrets"]


def _identifiers(data: StudyData) -> frozenset[str]:
    """Every spelling of a subject in the datasets that the study uses and that can be read."""
    names: set[str] = set()
    for name in data.store.in_use:
        with suppress(InputError, LeftOut):
            dataset = data.dataset(name)
            columns = [*dataset.source.columns, *data.plan.file.columns.get(name, {})]
            named = [figure.subject for figure in data.plan.figures if figure.data == name]
            for column in [*filter(is_identifier, columns), *filter(None, named)]:
                if dataset.holds(column):
                    names.update(dataset.categories(column).categories)
                elif column in dataset.source.columns:  # Blinding hides it, but text may quote it.
                    names.update(dataset.source.read([column])[column].astype("str").unique())
    return frozenset(names - {""})


def derived_identifiers(plan: Plan) -> set[str]:
    """The columns that the study file makes from an identifier, at any remove."""
    inputs = [
        (name, set(re.findall(r"\w+", _unquoted(getattr(rule, "value", rule)).upper())))
        for rules in plan.file.columns.values()
        for name, rule in rules.items()
    ]
    found = {figure.subject for figure in plan.figures if figure.subject}
    while more := {
        name
        for name, words in inputs
        if name not in found and (words & found or any(map(is_identifier, words)))
    }:
        found |= more
    return found


def _unquoted(expression: object) -> str:
    return re.sub(r"""(["']).*?\1""", "", expression) if isinstance(expression, str) else ""
