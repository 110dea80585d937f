"""Which records count: flags, derived rows and repeats are judged by what they do in the data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pkreport.columns import combine, group_numbers, is_repeat, present, varies_within
from pkreport.errors import LeftOut
from pkreport.expr import literal
from pkreport.init.draft import Where, filled, flagged, one_of
from pkreport.init.offer import Offer
from pkreport.init.text import Doubt, noted
from pkreport.trial import dates, standard
from pkreport.trial.arms import texts
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.populations import population_subjects
from pkreport.trial.results import param_codes, result_column
from pkreport.trial.units import record_units
from pkreport.wording import listed

SERIES = ["subject", "param", "unlike", "series"]
"""What kinds keep apart by themselves."""

_UNLIKE = (
    *standard.SPECIMEN,
    *standard.ANALYTE,
    *standard.POSITION,
    *standard.PARAM_INTERVAL,
    standard.PARAM_CATEGORY,
    "PARAM",
)
# A flag that marks a worst value reaches about one visit in each series.
_MOST_VISITS = 0.8
_NOT_OBSERVED = re.compile(r"OCF|^[LWB]C$|MIN|MAX|WORST|BEST|PHANTOM|IMPUT", re.IGNORECASE)


@dataclass
class Choice:
    """A figure's keys, and in `rows` the records that they leave. Each rule narrows it."""

    offer: Offer
    dataset: Dataset
    population: str | None
    where: Where
    rows: pd.DataFrame
    keys: dict[str, Any] = field(default_factory=dict)

    def settings(self, where: Where | None = None) -> dict[str, Any]:
        return {
            "population": self.population,
            "where": (where or self.where).setting(),
            **self.keys,
        }

    def matches(self, clause: str) -> pd.Series:
        return pd.Series(self.dataset.matches(clause)[self.rows.index], self.rows.index)

    def keep(self, clause: str, why: str) -> None:
        """Adds the condition, unless it would change nothing or leave nothing."""
        kept = self.matches(clause)
        if kept.any() and not kept.all():
            self.where, self.rows = self.where.also(clause, why), self.rows[kept]

    def text(self, column: str | None) -> pd.Series:
        """A column of those rows as text, which is blank if the dataset lacks it."""
        try:
            values = texts(self.dataset, column)
        except (ColumnError, LeftOut):
            values = texts(self.dataset, None)
        return pd.Series(values[self.rows.index], self.rows.index)

    def held(self, *columns: str) -> str | None:
        return filled(self.dataset, *columns)

    def cells(self, cell: Sequence[str], *columns: str | None) -> pd.DataFrame:
        """Each row's working columns `cell`, and these columns of the dataset."""
        return self.rows[list(cell)].assign(**{name: self.text(name) for name in columns if name})

    def repeats(self, cell: Sequence[str], *columns: str | None) -> pd.Series:
        """The rows that agree with another in all of those."""
        return pd.Series(is_repeat(self.cells(cell, *columns), keep=False), self.rows.index)


def choose_records(offer: Offer, *populations: str, group: str | None = None) -> Choice:
    """The offer's records, in the first of these populations that has any of them."""
    population, where = offer.subjects(*populations)
    dataset = offer.dataset
    unlike = [dataset.categories(name) for name in filter(dataset.holds, _UNLIKE)]
    rows = pd.DataFrame(
        {"subject": dataset.subjects(), "param": param_codes(dataset)}
        | {"unlike": combine([record_units(dataset), *unlike])[0]}
    )
    chosen = dataset.matches(where.setting().value or "1 = 1")
    if population:
        chosen = chosen & rows["subject"].isin(population_subjects(dataset.study, population)[0])
    choice = Choice(offer, dataset, population, where, rows[chosen])
    choice.rows = choice.rows.assign(series=choice.text(group or offer.arm))
    return choice


def choose_flagged(choice: Choice, baseline: str = "", unplanned: Sequence[str] = ()) -> None:
    """ANL01FL, if it marks most visits. `baseline` and `unplanned` select records that stay."""
    if not (flag := flagged(choice.dataset, "ANL01FL")):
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
    cells = pd.Series(group_numbers(choice.rows[name] for name in cell), choice.rows.index)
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
        return int(varies_within(types, [keys[name] for name in keys]).sum())

    if shared(timepoint, result_column(choice.dataset)) < shared(timepoint) / 2:
        choice.rows = choice.rows.assign(
            unlike=combine([choice.rows["unlike"].array, types.array])[0]
        )
        return
    cells = pd.Series(group_numbers(choice.rows[name] for name in cell), choice.rows.index)
    reach = cells.groupby(types).nunique()
    if reach.max() == cells.nunique() and not choice.repeats(cell, timepoint, "BASETYPE").any():
        whole = [str(name) for name in reach.index[reach == reach.max()]]
        chosen = next((name for name in whole if "LAST" in name.upper()), whole[0])
        why = Doubt(f"Records are repeated for each BASETYPE: {listed(present(types))}.")
        choice.keep(f"BASETYPE = {literal(chosen)}", why)


def settle_repeats(choice: Choice, cell: Sequence[str], *columns: str | None) -> None:
    """Says what to do where a subject still has several records in a cell."""
    if choice.offer.chapter.returners:  # Each return is a new enrolment.
        columns = (*columns, "APERIOD")
    repeated = choice.repeats(cell, *columns)
    if not repeated.any():
        return

    def agree_in(column: str) -> bool:
        keys = choice.cells(cell, *columns)[repeated]
        both = keys.assign(compared=choice.text(column))
        return len(keys.drop_duplicates()) == len(both.drop_duplicates())

    day = choice.held("ADT", "ADY", *dates.STARTS)
    if agree_in(result_column(choice.dataset)):
        rule = noted("first", "Some records are there more than once, with equal values.")
    elif day is None or agree_in(day):
        rule = noted("mean", Doubt("Replicates are averaged. Or choose first, last or all."))
    else:
        rule = noted(
            "last",
            Doubt(
                "Of a subject's tests at one visit, the last counts. Or choose first, mean or all."
            ),
        )
    choice.keys["repeats"] = rule
