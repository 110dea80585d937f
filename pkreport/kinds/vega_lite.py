"""Your own Vega-Lite specification, over selected records or another output's results."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, Self

import pandas as pd
from pydantic import model_validator

from pkreport.analysis.scope import Scope
from pkreport.config.base import Name
from pkreport.config.specification import Specification
from pkreport.errors import LeftOut, suggest
from pkreport.layout.own import spec as specs
from pkreport.layout.own.blocks import describe_computing
from pkreport.layout.own.records import (
    ALWAYS,
    OwnOptions,
    count_records,
    frame_of,
    identifies,
    own_facets,
)
from pkreport.layout.own.spec import Spec, SpecError
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import RESULT_KEYS, Output
from pkreport.model.plot import Chart, Look


class Options(OwnOptions):
    data: Name = ""
    """The dataset whose records are drawn."""
    results: str = ""
    """The id of the output whose results are drawn instead."""
    spec: Specification
    """The specification without its data, or the path of a JSON file that holds it."""

    @model_validator(mode="after")
    def _has_rows(self) -> Self:
        if not (self.data or self.results):
            raise ValueError("needs `data`, a dataset, or `results`, the id of another output.")
        return self


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    spec = json.loads(options.spec)
    try:
        specs.refuse_addresses(spec)
        if "data" in spec:
            raise SpecError("It has `data` of its own. Remove that key: pkreport gives the rows.")
        spec = _without_prose(spec) if scope.plan.blind else spec
        if scope.borrowed:
            yield from _over_results(scope.borrowed, spec, options)
        else:
            yield from _over_records(scope, spec)
    except SpecError as error:
        raise scope.error("spec", "the specification cannot be drawn.", str(error)) from None


def _over_records(scope: Scope, spec: Spec) -> Iterator[Sheet]:
    dataset, names = scope.dataset(), specs.names_in(spec)
    needed = specs.fields_in(spec) - set(ALWAYS)
    if wrong := sorted(name for name in needed if name != name.upper()):
        known = [*ALWAYS, *filter(dataset.holds, dataset.source.columns)]
        raise SpecError(f"The records have no field {wrong[0]}{suggest(wrong[0], known)}")
    # Only the columns that it names are read, so blinding and the accounting see just those.
    columns = sorted(needed | {name for name in names if name.isupper() and dataset.has(name)})
    with scope.at("spec"):
        for name in columns:
            dataset.column(name)
    for facet in own_facets(scope):
        if not scope.plan.subjects and ("subject" in names or identifies(facet, columns)):
            raise LeftOut("It is about single subjects.")
        rows = frame_of(facet, columns)
        rows = rows.drop(columns=[] if "subject" in names else ["subject"])
        chart = _chart(spec, rows, {group.label: group.look for group in facet.groups.values()})
        title = facet.label or f"Chart of {dataset.name}"
        yield Sheet(
            title, [chart], count_records(facet), notes=[describe_computing(spec)], facet=facet
        )


def _over_results(source: Output, spec: Spec, options: Options) -> Iterator[Sheet]:
    results = source.results.drop(columns="figure")
    if wrong := sorted(specs.fields_in(spec) - set(results.columns)):
        raise SpecError(f"Results have no field {wrong[0]}{suggest(wrong[0], results.columns)}")
    charts = (b for panel in source.panels for b in panel.blocks if isinstance(b, Chart))
    looks = {name: look for c in charts for plot in c.plots for name, look in plot.looks.items()}
    looks = {name.rstrip("\t"): look for name, look in looks.items()}
    names = {panel.param: panel.label for panel in reversed(source.panels)}
    params = list(dict.fromkeys(results["param"]))
    # Where `param` is no panel of the other output, as for terms, it stays a field of one chart.
    apart = set(params) <= set(names) and len(params) > 1
    if wrong := [param for param in options.params if param not in params]:
        raise SpecError(f"{source.id} has no results of {wrong[0]}{suggest(wrong[0], params)}")
    chosen = list(options.params) or params
    for shown in [[param] for param in chosen] if apart else [chosen]:
        rows = results[results["param"].isin(shown)]
        ordered = {key: pd.Categorical(rows[key], rows[key].unique()) for key in RESULT_KEYS[1:]}
        label = shown[0] if apart else ""
        yield Sheet(
            f"{source.name}: {label}" if label else source.name,
            [_chart(spec, rows.assign(**ordered), looks)],
            notes=[
                f"Drawn from the results of {source.name}, whose footnotes apply.",
                describe_computing(spec),
            ],
            label=label,
        )


def _chart(spec: Spec, rows: pd.DataFrame, looks: Mapping[str, Look]) -> Chart:
    return specs.as_chart(specs.with_rows(specs.in_house_order(spec, rows, looks), rows))


def _without_prose(value: Any, key: str = "") -> Any:
    """As a blinded build takes it. The arms' names are never read, so any text might hold one."""
    if isinstance(value, list):
        return [_without_prose(item, key) for item in value]
    if not isinstance(value, dict):
        return value
    texts = [value.get("text") if key == "mark" else None, value.get("labelExpr")]
    texts += [value.get(name) for name in ("value", "datum") if key in ("text", "tooltip")]
    texts += [value.get(name) for name in ("values", "domain", "datum", "datasets")]
    quoted = any(mark in str(value.get("calculate", "")) for mark in "'\"")
    if quoted or any(isinstance(leaf, str) for leaf in _leaves(texts)):
        raise LeftOut("Its specification holds text of its own, which might name an arm.")
    kept = {name: item for name, item in value.items() if name != "description"}
    return {
        name: _without_prose(item, name)
        for name, item in kept.items()
        if name != "title" or item is None
    }


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield value


KIND = Kind(Options, build, "Chart")
