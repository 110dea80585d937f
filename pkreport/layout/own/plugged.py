"""A plug-in as a kind like ours."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.scope import Scope
from pkreport.config.plugins import Loaded, load_plugin, own_error
from pkreport.layout.own.blocks import as_table, describe_computing
from pkreport.layout.own.records import OwnOptions, count_records, frame_of, own_facets
from pkreport.layout.own.spec import SpecError, as_chart, in_house_order, refuse_addresses
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Block
from pkreport.richtext import mark_up


@cache
def plugged_kind(name: str) -> Kind:
    loaded = load_plugin("kind", name)
    return Kind(loaded.options(OwnOptions), partial(_build, loaded), mark_up(loaded.plugin.title))


def _build(loaded: Loaded, scope: Scope, options: OwnOptions) -> Iterator[Sheet]:
    loaded.check_allowed(scope.plan.blind, scope.plan.subjects)
    for facet in own_facets(scope):
        records = frame_of(facet, loaded.columns(options))
        try:
            yield _sheet(loaded, facet, records, loaded.run(records.copy(), options))
        except SpecError as error:
            raise scope.error("kind", f"{loaded} made a chart that fails.", str(error)) from error
        except (Exception, SystemExit) as error:
            raise scope.error("kind", f"{loaded} failed.", own_error(error)) from error


def _sheet(loaded: Loaded, facet: Facet, records: pd.DataFrame, made: Any) -> Sheet:
    import altair as alt

    blocks: list[Block] = []
    results, notes = [], [mark_up(note) for note in loaded.plugin.footnotes]
    looks = {group.label: group.look for group in facet.groups.values()}
    for item in made if isinstance(made, list | tuple) else [made]:
        if isinstance(item, pd.DataFrame):
            table, numbers = as_table(item)
            blocks.append(table)
            results.append(numbers)
        elif isinstance(item, alt.TopLevelMixin):
            # Without the theme and the limit on rows that suit a notebook.
            with alt.theme.enable("none"), alt.data_transformers.enable("default", max_rows=None):
                spec = item.to_dict()
            refuse_addresses(spec)
            blocks.append(as_chart(in_house_order(spec, records, looks)))
            notes.append(describe_computing(spec))
        else:
            raise TypeError(f"it returned a {type(item).__name__}, not a chart or a DataFrame")
    title = mark_up(loaded.plugin.title)
    return Sheet(
        ", ".join(filter(None, (f"{facet.name}: {title}" if facet.name else title, facet.detail))),
        blocks,
        pd.concat(results, ignore_index=True) if results else count_records(facet),
        notes=[*notes, f"Made by {loaded}."],
        facet=facet,
    )
