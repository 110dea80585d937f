"""The keys of a shell that changed nothing, which are most likely misspelled."""

from __future__ import annotations

from collections.abc import Sequence

from pkreport.analysis.scope import Scope
from pkreport.config.shell import LabelOptions, ShellOptions
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Table
from pkreport.wording import listed


def warn_of_unmatched(scope: Scope, sheets: Sequence[Sheet]) -> None:
    """A standard output or a pack labels what not every study has, and blinding hides some."""
    options = scope.options
    if not isinstance(options, LabelOptions) or options.standard or scope.plan.blind:
        return
    if options.requires and getattr(options, "optional", False):
        return
    tables = [
        one for sheet in sheets for one in (*sheet.blocks, *sheet.details) if isinstance(one, Table)
    ]
    if not tables or not (
        options.labels or options.spans or getattr(options, "param_formats", None)
    ):
        return
    headings = {f"{one.span}\n{one.label}" for table in tables for one in table.columns}
    names = {name for table in tables for row in table.rows for name in row.values[: table.stub]}
    printed = "\n".join(headings | names)
    unmatched = {
        "labels": [name for name, label in options.labels.items() if label not in printed],
        "spans": [span for span in options.spans if span not in printed],
    }
    if isinstance(options, ShellOptions):
        known = {sheet.facet.param for sheet in sheets if sheet.facet}
        for results in (sheet.results for sheet in sheets if sheet.results is not None):
            known.update(
                *(results[key].unique() for key in ("param", "category") if key in results)
            )
        unmatched["param_formats"] = [name for name in options.param_formats if name not in known]
    for key, strays in unmatched.items():
        if strays:
            scope.warn(
                f"In `{key}`, nothing in the table matches {listed(strays)}. Mend or remove it."
            )
