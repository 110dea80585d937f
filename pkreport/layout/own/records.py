"""The records that a specification or a plug-in is given, and the options that select them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

import pandas as pd

from pkreport.analysis.categories import names_subjects, ordered_categories
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups, add_pools
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import as_text, is_number, present, recode, reorder
from pkreport.config.figure import ChartOptions, PanelOptions
from pkreport.trial import standard
from pkreport.trial.order import order_timepoints, order_visits

ALWAYS = ("subject", "group", "param")
"""The columns that all records have, whatever the dataset."""


class OwnOptions(PanelOptions, ChartOptions):
    """For outputs that the user's own specification or code draws."""

    unused = ("x_axis", "y_axis", "share_axes", "marker_size")


def own_facets(scope: Scope) -> Iterator[Facet]:
    """A panel for each parameter, without the records that are flagged out of summaries."""
    records = add_pools(add_groups(drop_excluded(select_records(scope))))
    return split_facets(records, by_timepoint=False)


def frame_of(facet: Facet, columns: Collection[str]) -> pd.DataFrame:
    """A panel's records. Text is ordered categories, and `group` is each arm's label."""
    rows = facet.frame
    labels = {series: group.label for series, group in facet.groups.items()}
    frame = {
        "subject": rows["subject"].astype("str").array,
        "group": _ordered(
            recode(rows["series"], lambda key: labels.get(key, key)), labels.values()
        ),
        "param": rows["param"].astype("str").array,
    }
    records = facet.records.with_frame(rows)
    return pd.DataFrame(frame | {name: column_of(records, name) for name in columns})


def column_of(records: Slice, name: str) -> pd.api.extensions.ExtensionArray:
    """Numbers, dates as ISO text, or text in the order that our own axes give it."""
    values, dataset = records.values(name), records.dataset
    kind = dataset.column(name).kind
    if is_number(values):
        return (values if kind == "number" else as_text(values, kind).mask(values.isna())).array
    texts = records.categories(name)
    names = list(filter(None, present(texts)))
    if name in standard.VISIT:
        return _ordered(texts, order_visits(dataset, name, names, records.frame.index).names)
    if name in standard.TIMEPOINT:
        return _ordered(texts, order_timepoints(dataset, name, names, records.frame.index))
    return _ordered(texts, filter(None, present(ordered_categories(records, name, missing="")[0])))


def _ordered(texts: pd.Categorical, order: Iterable[str]) -> pd.Categorical:
    """What is not in `order`, such as a blank, is missing."""
    return reorder(texts, dict.fromkeys(order)).as_ordered()


def count_records(facet: Facet) -> pd.DataFrame:
    """The results of a chart whose own numbers are unknown: what it was given."""
    sizes = [facet.frame.index.nunique(), facet.frame["subject"].nunique()]
    texts = [f"{size:,}" for size in sizes]
    return pd.DataFrame({"stat": ["n", "n_subjects"], "value": sizes, "text": texts})


def identifies(facet: Facet, columns: Collection[str]) -> bool:
    """Whether any of the dataset's columns names subjects."""
    records = facet.records.with_frame(facet.frame)
    return any(names_subjects(records, name) for name in columns)
