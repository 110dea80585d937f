"""Specimens, analytes, units and baselines are never pooled: each gets a panel of its own."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import (
    blank_unless,
    combine,
    constant,
    distinct_rows,
    group_numbers,
    is_repeat,
    present,
    recode,
    varies_within,
)
from pkreport.config.figure import LaterOptions
from pkreport.model.reading import Reading
from pkreport.parse.visits import split_period
from pkreport.trial import baselines, standard, units
from pkreport.trial.arms import role_by_layout
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import fold
from pkreport.trial.liver import is_not_blood
from pkreport.trial.pk_records import is_metabolite
from pkreport.trial.placing import record_periods
from pkreport.trial.results import definitions
from pkreport.wording import count, listed

_DRUG = ("PARCAT2", "PARCAT3", "EXTRT", "ECTRT")


def unify_units(records: Slice, columns: Sequence[str]) -> Slice:
    """Adds `unit`, and the `scale` that turns each record's result into it.

    Of a parameter's units, those that convert exactly give way to the commonest. That is so only
    if the analysed `columns` are results, changes or the like, whose relation to the unit is known.
    """
    dataset, frame = records.dataset, records.frame
    frame["unit"], frame["scale"] = units.record_units(dataset)[frame.index], 1.0
    known = (units.is_in_result_unit(name) or name == standard.PERCENT_CHANGE for name in columns)
    if not all(known) or set(columns) & definitions(dataset).keys():
        return records.with_frame(frame)
    if len(distinct_rows(frame[["param", "unit"]])) == frame["param"].nunique():
        return records.with_frame(frame)
    names = filter(dataset.holds, (*standard.PARAM_NAME, *standard.SPECIMEN, *standard.ANALYTE))
    keys = [frame["param"].array, *map(records.categories, names)]
    targets = np.array(frame["unit"], dtype=object)
    for key, places in frame.groupby(combine(keys)[0]).indices.items():
        stated = units.commonest_first(frame["unit"].iloc[places])
        stated.sort(key=lambda unit: f"({unit})" not in key)  # A name's own unit stays true.
        for unit in stated[1:]:
            target = next(one for one in stated if units.factor(unit, one) is not None)
            targets[places[targets[places] == unit]] = target
    sources, frame["unit"] = frame["unit"].array, pd.Categorical(targets)
    frame["scale"] = units.convert(frame["scale"], sources, frame["unit"].array)
    changed = pd.Series(sources, frame.index)[np.asarray(sources) != targets]
    if len(changed):
        reading = "Where a parameter has several units, those that convert exactly are made one."
        dataset.study.note(Reading(dataset.name, "units", reading))
    return records.with_frame(frame).noting(partial(_describe_converted, changed))


def _describe_converted(sources: pd.Series, rows: pd.DataFrame) -> str:
    mine = sources[sources.index.isin(rows.index)]
    text = f"Converted from {listed(present(mine))}: {count(len(mine), 'result')}."
    return text if len(mine) else ""


def split_unlike(records: Slice, across_params: bool = False) -> Slice:
    """Adds `unit`, and `unlike`, which names what a panel must be split by.

    `across_params` is for a table of several parameters, which holds one specimen and analyte.
    """
    if "unit" not in records.frame:
        records = records.assign(unit=units.record_units(records.dataset)[records.frame.index])
    records, holds = split_sources(records, across_params), records.dataset.holds
    for column, word in zip(standard.PARAM_INTERVAL, ("from", "to"), strict=True):
        if holds(column):  # AUCINT has any interval.
            ends = recode(records.categories(column), partial(_worded, word))
            records = _split(records, ends, across_params=False)
    for column in filter(holds, standard.POSITION):
        records = _split_positions(records, records.categories(column))
    records, mixed = _split_mixed(records, records.frame["unit"].array, across_params=False)
    if mixed:
        rows = records.frame[records.frame["param"].isin(mixed)].drop_duplicates(["param", "unit"])
        records.scope.warn(
            f"{listed(filter(None, mixed)) or records.dataset.name} comes in several units "
            f"({listed(filter(None, present(rows['unit'])))}), each shown in its own panel. "
            "They do not convert exactly, or PARAM names them: to pool them, convert AVAL and "
            "AVALU in `columns`.",
            records.sample(rows.index, *standard.UNIT),
        )
    records = _split_names(records)
    if records.overlaid:
        records = _split(records, records.frame["unit"].array, across_params=True)
    return _split_baselines(records)


def split_sources(records: Slice, across_params: bool = False) -> Slice:
    """Adds `unlike`, for a parameter's several specimens, analytes, categories or assessors."""
    records = records.assign(unlike=constant("", len(records.frame)))
    holds = records.dataset.holds
    for column in filter(holds, standard.SPECIMEN):
        records = _split(records, records.categories(column), across_params or records.overlaid)
    for column in filter(holds, standard.ANALYTE):
        analytes = records.categories(column)
        parents_first = sorted(analytes.categories, key=is_metabolite)
        records = _split(records, analytes.reorder_categories(parents_first), across_params)
    for column in filter(holds, (standard.PARAM_CATEGORY, *standard.QUALIFIER)):
        records = _split(records, records.categories(column), across_params=False)
    if role_by_layout(records.dataset) == "doses":
        for column in filter(holds, _DRUG):
            records = _split_drugs(records, records.categories(column))
    if holds(standard.LAB_CATEGORY) and not any(present(records.frame["unlike"])):
        # SDTM gives a test of urine the code of the same test of blood.
        fluids = recode(records.categories(standard.LAB_CATEGORY), _fluid)
        records = _split(records, fluids, across_params=False)
    return records


def _split_drugs(records: Slice, drugs: pd.Categorical) -> Slice:
    """Each arm may have a drug of its own, but the amounts of two drugs in one arm never mix."""
    frame = records.frame
    stated = frame.assign(drug=drugs)[np.asarray(drugs != "")]
    mixed = varies_within(stated["drug"], [stated[key] for key in ("param", "series", "unlike")])
    chosen = frame["param"].isin(stated["param"][mixed]).to_numpy()
    return _split(records, blank_unless(chosen, drugs), across_params=False)


def _fluid(category: str) -> str:
    return category if is_not_blood(category) else category and "blood"


def _split_baselines(records: Slice) -> Slice:
    """Changes from two baselines never share a line or a cell.

    They are of one kind, and may be pooled, where each is from its own period's baseline in a
    design without an extension, or where subjects differ in how one baseline was found.
    """
    frame, dataset = records.frame, records.dataset
    options = records.options
    changes = getattr(options, "y", None) in standard.CHANGES or isinstance(options, LaterOptions)
    if "x_blq" in frame:  # Pairs of values, whose first is by default the baseline.
        changes |= options.x in (None, *standard.CHANGES)
    periods = record_periods(dataset).period
    kinds = baselines.baseline_kinds(dataset, periods)[frame.index]
    if not changes and len(present(kinds)) < 2:
        return records
    line = ["param", "panel", "unlike", "series", "timepoint"]
    rows = frame[["subject", *line[:-1]]].assign(
        timepoint=_texts(records, "timepoint", standard.TIMEPOINT),
        visit=recode(_texts(records, "visit", standard.VISIT), lambda name: split_period(name)[1]),
        period=np.nan_to_num(periods[frame.index]),
        kind=kinds,
    )
    if not any(present(kinds)):
        _doubt_baselines(records, rows, line)
        return records
    rows = rows[rows["kind"] != ""]

    def several(rows: pd.DataFrame, *keys: str) -> pd.Series:
        return varies_within(rows["kind"], [rows[key] for key in (*line, *keys)])

    mixed = several(rows, "subject", "period", "visit")  # A record is there once for each.
    if changes:
        later = rows[~baselines.is_baseline(dataset)[rows.index]]
        lines = [later[key] for key in line]
        apart = several(later, "subject", "period")
        at_a_visit = several(later, "visit").groupby(group_numbers(lines)).transform("any")
        apart |= several(later, "period") & ~at_a_visit
        design = study_design(dataset.study)
        if design.scheme_of(present(later["subject"])) in ("extension", "parallel"):
            # A subject who returns starts afresh, as in a first period.
            period = later["period"].mask(later["subject"].isin(design.returners))
            apart |= several(later) & varies_within(period, lines)
        mixed |= apart.reindex(rows.index, fill_value=False)
    chosen = frame["param"].isin(rows["param"][mixed]).to_numpy()
    return _split(records, blank_unless(chosen, kinds), across_params=False)


def _doubt_baselines(records: Slice, rows: pd.DataFrame, line: list[str]) -> None:
    if (values := baselines.baseline_values(records.dataset)) is None:
        return
    rows = rows.assign(value=values[rows.index]).dropna(subset="value")
    key = [*line, "subject", "period"]
    if varies_within(rows["value"], [rows[name] for name in key]).any():
        doubt(
            records.dataset,
            standard.BASELINE_VALUE,
            "baselines",
            reading="A subject's changes are shown together, whichever baseline they are from.",
            evidence="BASE differs among one subject's records of a parameter.",
            otherwise="define BASETYPE in `columns`, which gives each baseline a panel",
        )


def _texts(records: Slice, key: str, usual: tuple[str, ...]) -> pd.Categorical:
    column = getattr(records.options, key, None) or records.dataset.first(usual)
    return records.categories(column, key) if column else constant("", len(records.frame))


def _worded(word: str, time: str) -> str:
    return time and f"{word} {time}"


def _split_positions(records: Slice, positions: pd.Categorical) -> Slice:
    """Lying and standing at one time are two measurements; either of them alone is just one."""
    frame = records.frame
    cells = frame[["subject", "param", "panel", "series", "unlike"]].assign(
        visit=_texts(records, "visit", standard.VISIT),
        timepoint=_texts(records, "timepoint", standard.TIMEPOINT),
    )
    stated = cells.assign(position=_one_spelling(positions))[np.asarray(positions != "")]
    stated = distinct_rows(stated)
    several = frame["param"].isin(stated["param"][is_repeat(stated, cells)]).to_numpy()
    return _split(records, blank_unless(several, positions), across_params=False)


def _split_names(records: Slice) -> Slice:
    """A code should stand for one name, unless the study file has made it stand for several."""
    defined = records.scope.plan.file.columns.get(records.dataset.name, {})
    if not records.dataset.holds("PARAM") or {"PARAMCD", "AVAL", "AVALU"} & defined.keys():
        return records
    records, mixed = _split_mixed(records, records.categories("PARAM"), across_params=False)
    if mixed:
        rows = records.frame.assign(name=records.categories("PARAM"))
        rows = rows[rows["param"].isin(mixed)].drop_duplicates(["param", "name"])
        records.scope.warn(
            f"{listed(code or 'A blank PARAMCD' for code in mixed)} has several names in PARAM, "
            "each shown in its own panel. To pool them, define PARAM in `columns`.",
            records.sample(rows.index, "PARAM"),
        )
    return records


def _split(records: Slice, values: pd.Categorical, across_params: bool) -> Slice:
    return _split_mixed(records, values, across_params)[0]


def _split_mixed(
    records: Slice, values: pd.Categorical, across_params: bool
) -> tuple[Slice, list[str]]:
    """Splits the parameters that have several values, and returns them. Blanks join a sole one."""
    frame, values = records.frame, _one_spelling(values)
    stated = np.asarray(values != "")
    if len(present(values[stated])) < 2:
        return records, []
    owners = group_numbers(
        frame[key] for key in (["unlike"] if across_params else ["unlike", "param"])
    )
    pairs = pd.unique(owners[stated] * len(values.categories) + values.codes[stated])
    mixed = (np.bincount(pairs // len(values.categories), minlength=owners.max() + 1) > 1)[owners]
    if mixed.any():
        names = pd.Series(recode(values, lambda name: name or "not stated")).cat.add_categories("")
        frame["unlike"], _ = combine([frame["unlike"].array, names.where(mixed, "").array])
    return records.with_frame(frame), present(frame["param"][mixed])


def _one_spelling(values: pd.Categorical) -> pd.Categorical:
    """`Plasma` and `PLASMA` are one specimen."""
    spellings: dict[str, str] = {}
    folded = {name: fold(name) for name in values.categories}
    for name in present(values):
        spellings.setdefault(folded[name], name)
    return recode(values, lambda name: spellings.get(folded[name], name))
