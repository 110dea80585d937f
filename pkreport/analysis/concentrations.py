"""Concentrations at nominal times, as profiles and tables share them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.cells import CONCENTRATION, Cells, summarize_cells
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats, is_count
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, mark_excluded, select_records
from pkreport.analysis.sample_times import derive_times
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.columns import constant
from pkreport.config.base import Column
from pkreport.config.figure import LoggedColumn, SummaryOptions
from pkreport.trial.dosing import sampling_runs
from pkreport.trial.pk_records import is_volume
from pkreport.trial.units import column_units, common_unit, convert


class ConcentrationOptions(SummaryOptions):
    """For kinds that set concentrations against time."""

    time: Column | None = None
    """The time: by default NFRLT, or AFRLT for individuals; with `interval`, NRRLT or ARRLT."""
    interval: Column | None = None
    """A column such as ATPTREF that names the dosing interval. Time runs from the last dose."""
    per_dose: Column | None = None
    """A dose column by which concentrations are divided."""
    suppress: bool = False
    """Hides statistics where over a third, or over half, of the results are BLQ."""


def select_concentrations(
    scope: Scope,
    options: ConcentrationOptions,
    individual: bool = False,
    nominal: bool = False,
    **changes: Any,
) -> tuple[Slice, str]:
    """Records with `time` and `category`, their repeats not yet settled; and the time's column.

    Individuals stand at their actual times, unless `nominal`.
    """
    records = select_records(scope, **changes)
    records, time = derive_times(
        records, options.time, options.interval, individual and not nominal
    )
    records = add_values(records)
    if individual:
        runs = sampling_runs(records.dataset, time)[records.frame.index]
        records = mark_excluded(records.assign(run=runs))
    else:
        records = drop_excluded(records)
    if options.per_dose:
        records = add_doses(records, options.per_dose, "per_dose", "divisor")
        dose = records.frame["divisor"]
        records = records.drop(~(dose > 0), "no dose")
        y, dose = records.frame["y"], dose[dose > 0]
        records = records.assign(
            y=y - np.log(dose) if isinstance(options.y, LoggedColumn) else y / dose
        )
        records = records.assign(lloq=np.nan)
    records = add_groups(records)
    records = split_unlike(records)
    return records, time


def add_doses(records: Slice, column: str, key: str, name: str = "dose") -> Slice:
    """Adds the doses under `name`, all in one unit, and that `dose_unit`."""
    doses, dataset = records.numbers(column, key), records.dataset
    with records.scope.at(records.key(key)):
        unit = common_unit(dataset, column, doses.index[doses > 0])  # Placebo's may be any.
    doses = doses.mask(doses > 0, convert(doses, column_units(dataset, column)[doses.index], unit))
    return records.assign(**{name: doses}, dose_unit=constant(unit, len(doses)))


def dose_unit(rows: pd.DataFrame) -> str:
    return rows["dose_unit"].cat.categories[0]


def concentration_label(facet: Facet, options: ConcentrationOptions) -> str:
    volumes = is_volume(facet.records.dataset)[facet.frame.index]
    label = facet.quantity("Volume" if len(volumes) and volumes.all() else "Concentration")
    if not options.per_dose:
        return label
    return f"{label} per {dose_unit(facet.frame) or 'unit'} of dose"


def summarize_concentrations(
    facet: Facet, keys: Sequence[str], stats: Iterable[str], options: ConcentrationOptions
) -> tuple[Cells, str]:
    """Three significant figures, with the suppression rules applied; and their footnote."""
    cells = summarize_cells(
        facet, keys, [*CONCENTRATION, *stats], Formats(own=options.stat_formats)
    )
    cells.table["time"] = cells.rows.groupby("cell")["time"].first()
    return cells, _suppress(cells) if options.suppress else ""


def _suppress(cells: Cells) -> str:
    table = cells.table
    below, results = (
        table["n_blq"],
        pd.Series(np.bincount(cells.rows["cell"], minlength=len(table))),
    )
    over_third, over_half = 3 * below > results, 2 * below > results
    for stat in cells.stats:
        if stat == "median":
            table[stat] = table[stat].mask(over_half)
        elif stat == "geomean":
            table[stat] = table[stat].mask(over_half | (over_third & (table["time"] <= 0)))
        elif stat == "n_outliers" or not (stat == "max" or is_count(stat)):
            table[stat] = table[stat].mask(over_third)
    return (
        "Where over one third of the results are BLQ, only the median, the maximum and, after "
        "dosing, the geometric mean are given; where over half are, only the maximum."
    )
