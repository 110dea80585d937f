"""Several records of one subject in one cell: split, chosen among, averaged or refused."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pkreport.analysis.groups import add_pools
from pkreport.analysis.schedule import ordered_timepoints, timepoint_column
from pkreport.analysis.slice import Slice
from pkreport.columns import each, group_numbers, present
from pkreport.config.figure import Repeats
from pkreport.expr import literal
from pkreport.trial import dates, standard
from pkreport.trial.results import result_column
from pkreport.wording import count, listed

REPEAT = "a repeat"
_IDENTITY = ("subject", "enrolment", "param", "panel", "unlike", "series")


def settle_repeats(
    records: Slice, cell: Sequence[str], default: Repeats = "error", sample: Sequence[str] = ()
) -> Slice:
    """Leaves each subject one row in each `cell`, unless `repeats` is `all`; then adds the pools.

    `cell` names working columns, beyond the parameter, the panel and the series. Where a cell
    may hold several samples, the columns `sample` tell them apart, and so a copy from a repeat.
    """
    rule, key = records.options.repeats or default, _key(records, cell)
    if records.frame.duplicated(key).any():
        refuse_copies(records, [*cell, *sample])
        if rule == "error":
            _refuse_repeats(records, key)
        elif rule == "mean":
            records = _average(records, key)
        elif rule == "all":
            records = records.noting(partial(_describe_all, key))
        else:
            records = _keep_one(records, key, rule)
    records = describe_derived(records)
    records = add_pools(records)
    if rule != "all" and records.options.pools and records.frame.duplicated(key).any():
        records = records.with_frame(_means(records.frame, key))
        records.scope.notes.append("A subject who is in a pool twice counts once, by their mean.")
    return records


def keep_repeats(records: Slice, cell: Sequence[str]) -> Slice:
    """For kinds in which every record is a point: refuses only copies, then adds the pools."""
    refuse_copies(records, cell)
    records = describe_derived(records)
    return add_pools(records)


def split_timepoints(records: Slice) -> Slice:
    """Fills `timepoint` for parameters whose repeats at a visit it explains: each gets a panel."""
    timepoints = ordered_timepoints(records)
    if timepoints is None or timepoint_column(records) == records.options.visit:
        return records
    frame, key = records.frame, _key(records, ["visit"])
    timed = frame.assign(timepoint=timepoints)
    split = np.full(len(frame), records.options.timepoint is not None)
    if records.options.repeats in (None, "error") and (repeated := frame.duplicated(key)).any():
        refuse_copies(records, ["visit"])
        split |= frame["param"].isin(
            frame["param"][repeated & ~timed.duplicated([*key, "timepoint"])]
        )
    values = pd.Series(timepoints, frame.index)
    if "" not in values.cat.categories:
        values = values.cat.add_categories("")
    records = records.assign(timepoint=values.where(split, ""))
    return records.noting(partial(_describe_timepoints, values[~split]))


def times_taken(records: Slice) -> np.ndarray:
    """When each row was taken, in seconds: as early as its date and time allow."""
    return dates.starts(records.dataset).start[records.frame.index]


def _key(records: Slice, cell: Sequence[str]) -> list[str]:
    return [*(name for name in _IDENTITY if name in records.frame), *cell]


def refuse_copies(records: Slice, cell: Sequence[str]) -> None:
    """A derived record beside its original counts one sample twice, whatever `repeats` says."""
    if not records.dataset.holds(standard.DERIVATION):
        return
    frame = records.frame.assign(dtype=records.categories(standard.DERIVATION))
    cells = frame.groupby(_key(records, cell), dropna=False).ngroup()
    original = frame["dtype"] == ""
    copies = ~original & cells.isin(cells[original])
    if not copies.any():
        return
    kinds = present(frame["dtype"][copies])
    kinds += [kind for kind in present(frame["dtype"]) if "COPY" in kind and kind not in kinds]
    only = set(present(frame["dtype"][~original])) <= set(kinds)
    clause = "missing(DTYPE)" if only else f"DTYPE not in ({', '.join(map(literal, kinds))})"
    where = f"({records.options.where}) and {clause}" if records.options.where else clause
    message = (
        f"{records.dataset.name} has derived records (DTYPE {listed(kinds)}) beside their "
        f"originals, and both are selected. To keep the originals, add {clause}:"
    )
    rows = frame.index[cells == cells[copies].iloc[0]]
    shown = records.show(rows, _shown(records))
    raise records.scope.error(records.key("where"), message, f"where: {_plain(where)}\n{shown}")


def _shown(records: Slice) -> str:
    return records.options.y or result_column(records.dataset)


def _plain(text: str) -> str:
    """As YAML that can be pasted."""
    line = " ".join(text.split("\n"))
    return "'" + line.replace("'", "''") + "'" if ": " in line or " #" in line else line


def _refuse_repeats(records: Slice, key: list[str]) -> None:
    repeated = records.frame[records.frame.duplicated(key, keep=False)]
    subjects = count(repeated["subject"].nunique(), "subject")
    message = (
        f"{records.dataset.name} has repeated records in a cell for {subjects}. "
        "Narrow `where`, or set `repeats` to all, first, last or mean."
    )
    if records.dataset.holds("APERIOD"):
        periods = records.frame[key].assign(period=records.categories("APERIOD"))
        message += "" if periods.duplicated().any() else " `by: APERIOD` would keep them apart."
    rows = repeated.sort_values(key, kind="stable").index
    raise records.scope.error(records.key("repeats"), message, records.show(rows, _shown(records)))


def _keep_one(records: Slice, key: list[str], rule: str) -> Slice:
    """An undated record gives way to a dated one; between equals, the order of rows decides."""
    undated = -np.inf if rule == "last" else np.inf
    days = dates.study_days(records.dataset)[records.frame.index]
    times = [np.where(np.isnan(time), undated, time) for time in (times_taken(records), days)]
    ordered = records.frame.iloc[np.lexsort([records.frame.index, *reversed(times)])]
    spare = ordered.duplicated(key, keep=rule).reindex(records.frame.index)
    which = "most recent" if rule == "last" else "earliest"
    records.scope.notes.append(f"Of a subject's repeated records, the {which} is used.")
    _warn_of_undated(records, key, spare.to_numpy(), np.isinf(times[0]) & np.isinf(times[1]), which)
    return records.drop(spare, REPEAT)


def _warn_of_undated(
    records: Slice, key: list[str], spare: np.ndarray, undated: np.ndarray, which: str
) -> None:
    """Of records that were passed over only for want of a date, and have another value."""
    frame = records.frame
    if "y" not in frame or not (spare & undated).any():
        return
    cells = group_numbers(frame[name] for name in key)
    dated = pd.Series(~spare & ~undated).groupby(cells).transform("any").to_numpy()
    taken = frame["y"].where(~spare).groupby(cells).transform("first")
    rivals = spare & undated & dated & (frame["y"].notna() & (frame["y"] != taken)).to_numpy()
    if rivals.any():
        records.scope.warn(
            f"{records.dataset.name} has repeated records with no date, so they are not taken as "
            f"the {which}, though they may be. Give them a study day in `columns`, or leave them "
            "out with `where`.",
            records.sample(frame.index[rivals], _shown(records)),
        )


def _average(records: Slice, key: list[str]) -> Slice:
    frame = records.frame
    rows = frame.index.to_series()
    heads = rows.groupby([frame[name] for name in key], dropna=False).transform("first")
    merged = pd.Series(rows[heads != rows].to_numpy(), heads[heads != rows].to_numpy())
    records = records.with_frame(_means(frame, key), ledger=replace(records.ledger, merged=merged))
    return records.noting(partial(_describe_means, merged))


def _means(frame: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """A mean is beyond a limit only if all of its results are."""
    cells = frame.groupby(key, dropna=False)
    flags = {name: cells[name].transform("all").array for name in ("blq", "alq") if name in frame}
    return frame.assign(y=cells["y"].transform("mean").array, **flags)[~frame.duplicated(key).array]


def _describe_means(merged: pd.Series, rows: pd.DataFrame) -> str:
    others = merged[merged.index.isin(rows.index)]
    if others.empty:
        return ""
    means = others.index.nunique()
    records = count(len(others) + means)
    return f"A subject's repeated records are averaged: {records} give {count(means, 'mean')}."


def _describe_all(key: list[str], rows: pd.DataFrame) -> str:
    """Names the first cell with repeats, which shows how far n overstates the subjects.

    One whose values are all equal, as changes are at baseline, has no error bar and comes last.
    """
    rows = rows[rows["y"].notna()]
    cell = [name for name in key if name not in ("subject", "enrolment")]
    cells = rows.groupby(cell, dropna=False)
    sizes = cells["subject"].agg(["size", "nunique"])
    sizes["varies"] = cells["y"].min() < cells["y"].max()
    sizes = sizes[sizes["size"] > sizes["nunique"]].reset_index()
    if sizes.empty:
        return ""
    first = sizes.loc[sizes["varies"].idxmax()]
    place = ", ".join(filter(None, (str(first[name]) for name in cell if name != "unlike")))
    return (
        f"Every record counts, so n counts records and not subjects ({place}: "
        f"{count(first['size'])} from {count(first['nunique'], 'subject')}). A subject's records "
        "are not independent, so error bars and intervals may be too short."
    )


def _describe_timepoints(timepoints: pd.Series, rows: pd.DataFrame) -> str:
    names = [name for name in present(timepoints[timepoints.index.isin(rows.index)]) if name]
    if len(names) > 1:
        return f"Timepoints are pooled: {listed(names, 4)}."
    return f"Timepoint: {names[0]}." if names else ""


def describe_derived(records: Slice, used: np.ndarray | bool = True) -> Slice:
    if not records.dataset.holds(standard.DERIVATION):
        return records
    kinds = pd.Series(records.categories(standard.DERIVATION), records.frame.index)
    derived = kinds[each(kinds, bool) & used]

    def describe(rows: pd.DataFrame) -> str:
        mine = derived[derived.index.isin(rows.index)]
        text = f"Includes {count(len(mine), 'derived record')} (DTYPE {listed(present(mine))})."
        return text if len(mine) else ""

    return records.noting(describe)
