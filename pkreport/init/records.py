"""Which records count: flags, derived rows and repeats are judged by what they do in the data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import combine, present
from pkreport.expr import literal
from pkreport.init.draft import Where, filled, one_of
from pkreport.init.subjects import flagged
from pkreport.init.text import noted
from pkreport.trial import dates, standard
from pkreport.wording import listed

SERIES = ["subject", "param", "unlike", "series"]
"""What kinds keep apart by themselves."""

# A flag that marks a worst value reaches about one visit in each series.
_MOST_VISITS = 0.8
_NOT_OBSERVED = re.compile(r"OCF|^[LWB]C$|MIN|MAX|WORST|BEST|PHANTOM|IMPUT", re.IGNORECASE)


@dataclass
class Choice:
    """A figure's keys, and in `rows` the records that they leave. Each rule narrows it."""

    records: Slice
    where: Where
    rows: pd.DataFrame
    keys: dict[str, Any] = field(default_factory=dict)

    def settings(self, where: Where | None = None) -> dict[str, Any]:
        population = self.records.options.population
        return {"population": population, "where": (where or self.where).setting(), **self.keys}

    def matches(self, clause: str) -> pd.Series:
        return pd.Series(self.records.dataset.matches(clause)[self.rows.index], self.rows.index)

    def keep(self, clause: str, why: str) -> None:
        """Adds the condition, unless it would change nothing or leave nothing."""
        kept = self.matches(clause)
        if kept.any() and not kept.all():
            self.where, self.rows = self.where.also(clause, why), self.rows[kept]

    def text(self, column: str | None) -> pd.Series:
        """A column of those rows as text, which is blank if the dataset lacks it."""
        if column is None or not self.records.dataset.has(column):
            return pd.Series("", self.rows.index, dtype="category")
        return pd.Series(self.records.categories(column, rows=self.rows), self.rows.index)

    def held(self, *columns: str) -> str | None:
        return filled(self.records.dataset, *columns)

    def cells(self, cell: Sequence[str], *columns: str | None) -> pd.DataFrame:
        """Each row's working columns `cell`, and these columns of the dataset."""
        return self.rows[list(cell)].assign(**{name: self.text(name) for name in columns if name})

    def repeats(self, cell: Sequence[str], *columns: str | None) -> pd.Series:
        """The rows that agree with another in all of those."""
        return self.cells(cell, *columns).duplicated(keep=False)

    @property
    def crossed(self) -> bool:
        """Whether some subject has records under several treatments."""
        return bool((self.rows.groupby("subject")["series"].nunique() > 1).any())


def choose_flagged(choice: Choice, baseline: str = "", unplanned: Sequence[str] = ()) -> None:
    """ANL01FL, if it marks most visits. `baseline` and `unplanned` select records that stay."""
    if not (flag := flagged(choice.records.dataset, "ANL01FL")):
        return
    rows, marked = choice.rows, choice.matches(flag)
    early = choice.matches(baseline) if baseline else marked & False
    later = rows.assign(marked=marked)[~rows["visit"].isin(rows["visit"][early])]
    if not later.groupby([*SERIES, "visit"])["marked"].any().mean() >= _MOST_VISITS:
        return
    if (marked | early).all():
        return
    kept, why = [flag], "ANL01FL marks the records to analyse."
    if (early & ~marked).any():
        kept, why = [*kept, baseline], f"{why} Baselines lack it."
    reached = present(rows["param"][marked])
    if passed := [code for code in present(later["param"]) if code not in reached]:
        kept, why = [*kept, one_of("PARAMCD", passed)], f"{why} Some parameters never have it."
    if unplanned:
        kept, why = [*kept, *unplanned], f"{why} Unplanned records stay, for subject profiles."
    choice.keep(" or ".join(kept), why)


def choose_originals(choice: Choice, cell: Sequence[str], averages: bool = False) -> None:
    """Leaves out derived rows that stand beside an original, and imputed ones.

    Those that replace their original stay. With `averages`, so do the means of replicates, in
    place of the replicates.
    """
    if not choice.held("DTYPE"):
        return
    kinds = choice.text("DTYPE")
    cells = choice.rows.groupby(list(cell), dropna=False).ngroup()
    beside = present(kinds[(kinds != "") & cells.isin(cells[kinds == ""])])
    means = [kind for kind in beside if re.search("AVERAGE|MEAN|AVG", kind, re.IGNORECASE)]
    replicated = choice.repeats(cell, "DTYPE", choice.held(*standard.TIMEPOINT))[kinds == ""].any()
    if averages and means and replicated and cells.isin(cells[kinds.isin(means)]).all():
        choice.keep(one_of("DTYPE", means), "Each mean stands for its replicates.")
        return
    added = [kind for kind in present(kinds) if kind in beside or _NOT_OBSERVED.search(kind)]
    if not added:
        return
    every = set(added) == set(filter(None, present(kinds)))
    clause = "missing(DTYPE)" if every else one_of("DTYPE", added, negated=True)
    params = choice.rows["param"]
    observed = present(params[~kinds.isin(added)])
    if derived := [code for code in present(params[kinds.isin(beside)]) if code not in observed]:
        clause += f" or {one_of('PARAMCD', derived)}"
    choice.keep(clause, f"Rows with DTYPE {listed(added)} only repeat or stand in for others.")


def choose_baseline_type(choice: Choice, cell: Sequence[str]) -> None:
    """One definition of baseline where each repeats the records; a panel for each where not."""
    timepoint = choice.held(*standard.TIMEPOINT)
    if not choice.held("BASETYPE") or not choice.repeats(cell, timepoint).any():
        return
    types = choice.text("BASETYPE")

    def shared(*columns: str | None) -> int:
        keys = choice.cells(cell, *columns)
        groups = keys.groupby(list(keys), dropna=False).ngroup()
        return int((types.groupby(groups).transform("nunique") > 1).sum())

    if shared(timepoint, "AVAL") < shared(timepoint) / 2:
        choice.keys["by"] = noted("BASETYPE", "Each BASETYPE has measurements of its own.")
        choice.rows = choice.rows.assign(
            unlike=combine([choice.rows["unlike"].array, types.array])[0]
        )
        return
    cells = choice.rows.groupby(list(cell), dropna=False).ngroup()
    reach = cells.groupby(types).nunique()
    if reach.max() == cells.nunique() and not choice.repeats(cell, timepoint, "BASETYPE").any():
        whole = [str(name) for name in reach.index[reach == reach.max()]]
        chosen = next((name for name in whole if "LAST" in name.upper()), whole[0])
        why = f"Records are repeated for each BASETYPE: {listed(present(types))}."
        choice.keep(f"BASETYPE = {literal(chosen)}", why)


def settle_repeats(choice: Choice, cell: Sequence[str], *columns: str | None) -> None:
    """Says what to do where a subject still has several records in a cell."""
    repeated = choice.repeats(cell, *columns)
    if not repeated.any():
        return

    def agree_in(column: str) -> bool:
        keys = choice.cells(cell, *columns)[repeated]
        both = keys.assign(compared=choice.text(column))
        return len(keys.drop_duplicates()) == len(both.drop_duplicates())

    day = choice.held("ADT", "ADY", *dates.STARTS)
    if agree_in("AVAL"):
        rule = noted("first", "Some records are there more than once, with equal values.")
    elif day is None or agree_in(day):
        rule = noted("mean", "Some subjects have replicates. Or choose first, last or all.")
    else:
        rule = noted("last", "Some subjects were tested again. Or choose first, mean or all.")
    choice.keys["repeats"] = rule
