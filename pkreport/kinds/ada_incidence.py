"""How many subjects of each arm have antibodies, of which sort, from when, and how strong."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups, add_pools
from pkreport.analysis.scope import Scope, as_table
from pkreport.columns import present
from pkreport.config.ada import StatusOptions
from pkreport.config.shell import ShellOptions
from pkreport.derivations.ada_doubts import warn_of_titers
from pkreport.derivations.ada_status import (
    Statuses,
    derive_statuses,
    describe_rules,
    disagreements,
    select_histories,
    whole_histories,
)
from pkreport.layout.fields import COUNTS, apply_formats, each_stat
from pkreport.layout.fields import Field as CellField
from pkreport.layout.pivot import Heading, Key, check_cells, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Cell, Table
from pkreport.stats.rounding import format_fixed, format_percent
from pkreport.stats.summary import summarize
from pkreport.wording import count


class Options(ShellOptions, StatusOptions):
    zero_percent: bool = True
    """Prints a count of none with its percentage."""
    percentile_definition: int = Field(5, ge=1, le=5)
    """SAS's PCTLDEF."""


@dataclass(frozen=True)
class Line:
    """The subjects who are `category`, out of those who are `among`; or else a measure."""

    category: str
    label: str
    among: str = ""
    indent: int = 0


_LINES = (
    Line(
        "baseline_positive",
        "Positive at baseline, of those with a baseline result",
        "baseline_tested",
    ),
    Line("evaluable", "Evaluable, of those with any result", "tested"),
    Line("emergent", "Treatment-emergent, of the evaluable", "evaluable"),
    Line("induced", "Induced, of the evaluable who were not positive at baseline", "naive", 1),
    Line("persistent", "Persistent, of the induced", "induced", 2),
    Line("transient", "Transient, of the induced", "induced", 2),
    Line("boosted", "Boosted, of the evaluable who were positive at baseline", "primed", 1),
    Line("neutralizing", "Neutralizing, of the evaluable", "evaluable"),
    Line("onset", "Onset in treatment-emergent subjects (study day)"),
    Line("peak", "Highest titer of treatment-emergent subjects"),
)
_STATS = {"n": "n", "median": "Median", "min": "Minimum", "max": "Maximum"}
_FORMS = (
    replace(COUNTS, fields=[CellField("{n}/{denominator} ({percent}%)")]),
    each_stat(list(_STATS), _STATS, **_STATS),
)


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    check_cells(scope, (stat for form in _FORMS for stat in form.stats))
    records = select_histories(scope)
    warn_of_titers(records)
    records = add_groups(records)
    records = add_pools(records)
    parts = [replace(facet, name=facet.frame["assay"].iloc[0]) for facet in split_facets(records)]
    for facet in parts:
        statuses = derive_statuses(records, whole_histories(records.frame, facet.frame))
        _raise_finding(facet, statuses, facet.key if len(parts) > 1 else "")
        yield _sheet(facet, statuses, options)


def _sheet(facet: Facet, statuses: Statuses, options: Options) -> Sheet:
    table = statuses.table
    table = table.assign(
        tested=table["evaluable"] | table["baseline_tested"],
        naive=table["evaluable"] & ~table["baseline_positive"],
        primed=table["evaluable"] & table["baseline_positive"],
    )
    arms = {
        series: facet.frame["subject"][facet.frame["series"] == series] for series in facet.groups
    }
    numbers, cells = list[tuple[object, ...]](), list[Cell]()
    for line in (line for line in _LINES if line.category != "neutralizing" or statuses.assayed):
        for series, subjects in arms.items():
            group, mine = facet.groups[series], table[table.index.isin(present(subjects))]
            values, counted = _share(mine, line) if line.among else _measure(mine, line, options)
            place = (group.value, line.category, int(not line.among), len(cells))
            numbers += [(*place, stat, value, _text(stat, value)) for stat, value in values.items()]
            behind = subjects.index[subjects.isin(counted)].to_numpy()
            cells.append(facet.records.cell(f"{group.label}, {line.label}", behind))
    columns = ["group", "category", "form", "cell", "stat", "value", "text"]
    results = apply_formats(pd.DataFrame(numbers, columns=columns), options, facet.param)
    differing = disagreements(statuses)
    details = [as_table(differing, "Sponsor's status and samples")] if len(differing) else []
    return Sheet(
        ", ".join(filter(None, ("Incidence of anti-drug antibodies", facet.label))),
        [_table(facet, results)],
        results,
        notes=[*describe_rules(options, statuses), _describe_undated(facet)],
        details=list(filter(None, details)),
        cells=cells,
        facet=facet,
    )


def _share(subjects: pd.DataFrame, line: Line) -> tuple[dict[str, float], pd.Index]:
    """One whom the sponsor gives a status is in its denominator, whatever the samples show."""
    counted = subjects.index[subjects[line.category]]
    n, total = len(counted), (subjects[line.among] | subjects[line.category]).sum()
    return {"n": n, "denominator": total, "percent": 100 * n / total if total else np.nan}, counted


def _measure(
    subjects: pd.DataFrame, line: Line, options: Options
) -> tuple[dict[str, float], pd.Index]:
    values = subjects[line.category].dropna()
    cells = np.zeros(len(values), dtype=int)
    summary = summarize(values.to_numpy(), cells, 1, definition=options.percentile_definition)
    return {stat: summary.table[stat][0] for stat in _STATS}, values.index


def _text(stat: str, value: float) -> str:
    """Whole days and titers have no decimals."""
    if stat == "percent":
        return format_percent([value])[0]
    whole = stat != "median" and round(value, 9) % 1 == 0
    return format_fixed([value], 0 if whole else 1)[0]


def _table(facet: Facet, results: pd.DataFrame) -> Table:
    """A share takes one row, and a measure a heading with a row for each statistic."""
    groups = {
        one.value: Heading(one.label, one.value, look=one.look) for one in facet.groups.values()
    }
    lines = {
        line.category: Heading(line.label, line.category, indent=line.indent) for line in _LINES
    }
    keys = [Key("group", "Group", dict(groups.items())), Key("category", "", dict(lines.items()))]
    scope, stub = facet.records.scope, "Subjects, n/N (%)"
    return tabulate(scope, results, keys, _FORMS, ["group"], stub=stub, align="center")


def _describe_undated(facet: Facet) -> str:
    rows = facet.frame[
        facet.frame["binding"] & facet.frame["later"] & ~facet.frame.index.duplicated()
    ]
    undated = (rows["day"].isna() & (rows["result"] == "positive")).sum()
    text = f"{count(undated, 'positive sample')} with no date or day: not in onset or duration."
    return text if undated else ""


def _raise_finding(facet: Facet, statuses: Statuses, panel: str) -> None:
    table = statuses.table
    emergent = table[table["emergent"]]
    if emergent.empty:
        return
    arms = facet.frame.drop_duplicates("subject").set_index("subject")["series"]
    evidence = {
        "Subject": emergent.index,
        "Group": [facet.groups[arms[subject]].label for subject in emergent.index],
        "Status": [
            ", ".join(
                name
                for name in ("induced", "boosted", "persistent", "transient", "neutralizing")
                if flags[name]
            )
            for _, flags in emergent.iterrows()
        ],
        "Onset (day)": format_fixed(emergent["onset"], 0),
        "Highest titer": format_fixed(emergent["peak"], 0),
    }
    neutralizing = emergent["neutralizing"].sum()
    text = (
        f"Treatment-emergent antibodies in {len(emergent):,} of "
        f"{count(table['evaluable'].sum(), 'evaluable subject')}"
        f"{f', neutralizing in {neutralizing:,}' if neutralizing else ''}"
        f"{f' ({facet.label})' if facet.label else ''}."
    )
    facet.records.scope.find("ADA", text, pd.DataFrame(evidence), panel)


KIND = Kind(Options, build, "ADA incidence", "Immunogenicity", "Table", reveals_arm=True)
