"""The keys and forms by which counts and summaries go through `pivot.tabulate`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.cells import Cells
from pkreport.analysis.counts import Counts
from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.config.shell import ShellOptions, stats_in
from pkreport.config.statistics import LABELS, percentile_of
from pkreport.errors import LeftOut
from pkreport.layout.fields import Field, Form, apply_formats, each_stat
from pkreport.layout.pivot import Heading, Key, group_key, named
from pkreport.model.output import Table
from pkreport.parse.doses import natural_key
from pkreport.trial.exclusions import is_excluded
from pkreport.wording import count

EXCLUDED = "† Left out of summaries."
VALUE = Form([Field("{value}", "")], ("value",), plain=True, fixed=True)
"""That of one subject's result."""


def counted_groups(counts: Counts) -> Key:
    """Each with its N."""
    return group_key(counts.facet.groups.values(), counts.text["denominator"][0])


def series_key(facet: Facet, title: str = "Group") -> Key:
    """For results with `series`. Where all subjects are one group, it needs no heading."""
    labels = {series: series and group.label for series, group in facet.groups.items()}
    headings = {
        series: Heading(labels[series], group.value, size if series else "")
        for (series, group), size in zip(facet.groups.items(), sizes_if_asked(facet), strict=True)
    }
    return Key("group", title, dict(headings.items()), "series")


def sizes_if_asked(facet: Facet) -> list[str]:
    """Where the rows give their own n, the groups get an N only if `group_heading` is set."""
    scope = facet.records.scope
    if "group_heading" not in scope.options.model_fields_set:
        return [""] * len(facet.groups)
    scope.notes.append("A group's N is the number of its subjects who have a record in this table.")
    sizes = facet.frame.groupby("series")["subject"].nunique()
    return [str(sizes.get(series, 0)) for series in facet.groups]


def summary_stats(shown: Sequence[str], options: ShellOptions) -> list[str]:
    """Those to compute: the ones shown, and the ones that `cells` names."""
    named_ones = (s for s in stats_in(options.cells) if s in LABELS or percentile_of(s) is not None)
    return list(dict.fromkeys([*shown, *named_ones]))


def summary_form(cells: Cells, shown: Sequence[str]) -> Form:
    labels = {stat: cells.formats.label(stat) for stat in cells.stats}
    return each_stat(cells.with_own_n(shown), cells.stats, **labels)


def summary_results(cells: Cells) -> pd.DataFrame:
    """With the digits of the study file, and with `series` and `cell`."""
    results = cells.results()
    results = results.assign(
        cell=results.index, series=cells.table["series"].to_numpy()[results.index]
    )
    return apply_formats(results, cells.facet.records.options, cells.facet.param)


def individual_results(facet: Facet, keys: Sequence[str]) -> pd.DataFrame:
    """Each subject's `y` as the statistic `value`, under `keys`. A repeat follows in its cell."""
    if not facet.records.scope.plan.subjects:
        raise LeftOut("It is about single subjects.")
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    rows = facet.frame[facet.frame["series"].isin(arms)].sort_values("y", kind="stable")
    keys = list(dict.fromkeys(["series", "subject", "param", *keys]))
    results = rows[keys].astype("str").assign(stat="value", value=rows["y"])
    results["text"] = Formats().text("y", rows["y"])
    text = apply_formats(results, facet.records.options)["text"]
    text = text.mask(rows["blq"], "BLQ").mask(rows["alq"], "ALQ")
    results["text"] = text + np.where(is_excluded(facet.records.dataset)[rows.index], "†", "")
    return results.groupby([*keys, "stat"])["text"].agg("; ".join).reset_index().assign(cell=-1)


def describe_individuals(table: Table) -> list[str]:
    """The footnotes for the marks and gaps in the subjects' rows."""
    texts = {text for row in table.rows if row.subject for text in row.values[table.stub :]}
    return [
        EXCLUDED if any("†" in text for text in texts) else "",
        "A subject's cell is blank where there is no result." if "" in texts else "",
    ]


def describe_shared_subjects(facet: Facet) -> str:
    """Why the groups' n add up to more than N, as in a crossover or after a change of dose."""
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    pairs = facet.frame.loc[facet.frame["series"].isin(arms), ["subject", "series"]]
    subjects = pairs.drop_duplicates()["subject"]
    shared = subjects[subjects.duplicated()].nunique()
    if shared and is_within_subject(facet.records, facet.frame):
        return "A subject counts under each treatment received."
    return f"Counted in more than one group: {count(shared, 'subject')}." if shared else ""


def subject_key(results: pd.DataFrame) -> Key:
    """The statistics, which are of no subject, come last."""
    subjects = sorted(set(results["subject"]) - {""}, key=natural_key)
    headings = {name: Heading(name, subject=name) for name in subjects}
    return Key("subject", "Subject", {**headings, **named([("", "")])})
