"""The page of changes since an earlier build, and its data."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

from pkreport.model.changes import Changes, Versions
from pkreport.model.output import Table
from pkreport.model.report import Report
from pkreport.site.packing import pack_column, pack_table, publishable


def change_context(report: Report) -> dict[str, Any]:
    """What the page's template and script need."""
    versions = report.changes.versions if report.changes else ()
    starts = accumulate((len(one.now) for one in versions), initial=0)
    return {**_tables(report), "config": {"versions": list(starts)}}


def change_data(report: Report) -> dict[str, Any]:
    """The contents of data files, by name."""
    tables = _tables(report)
    named = {f"changes/{number}": table for number, table in enumerate(tables["tables"])}
    named |= {f"changes/leading-{n}": one for n, one in enumerate(tables["leading"]) if one.rows}
    contents = {
        name: pack_table(table, subjects=report.subjects, cells=True)
        for name, table in named.items()
    }
    versions = report.changes.versions if report.changes and report.subjects else ()
    return contents | {
        f"changes/versions-{number}": _pack_versions(one)
        for number, one in enumerate(versions)
        if len(one.now)
    }


def _tables(report: Report) -> dict[str, list[Table]]:
    changes = report.changes or Changes("", (), ())
    return {
        name: [table for table in tables if publishable(table, subjects=report.subjects)]
        for name, tables in (("leading", changes.leading), ("tables", changes.tables))
    }


def _pack_versions(versions: Versions) -> dict[str, Any]:
    columns = [
        {
            "name": name,
            "label": versions.labels.get(name, ""),
            "before": pack_column(versions.before[name]),
            "now": pack_column(versions.now[name]),
        }
        for name in versions.now.columns
    ]
    return {"dataset": versions.dataset, "columns": columns}
