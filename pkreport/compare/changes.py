"""What has changed since an earlier build: subjects, records, statistics, and new points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pkreport.analysis.scope import as_table
from pkreport.compare.differences import compare_records, differ
from pkreport.errors import InputError
from pkreport.exports.files import cell_text, published
from pkreport.exports.stored import StoredBuild, open_build
from pkreport.model.changes import Changes
from pkreport.model.output import RESULT_KEYS, Output, Panel, Table
from pkreport.model.plot import Chart
from pkreport.model.report import Records, Report
from pkreport.review.published import record_keys
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.wording import listed

NEW, CHANGED, REMOVED = "New", "Changed", "Removed"


@dataclass(frozen=True)
class _Compared:
    dataset: str
    listing: pd.DataFrame
    """A row for each record that differs: Subject, Change, its keys, and Values."""
    rows: np.ndarray
    """The source rows of the new and the changed."""
    subjects: tuple[set[str], set[str]]
    """Then and now."""
    note: str


def with_changes(report: Report, data: StudyData, previous: Path) -> Report:
    old = open_build(previous)
    if bool(old.manifest.get("blind")) != report.blind:
        state = "blinded and this one is not" if not report.blind else "not blinded and this one is"
        raise InputError(f"The --previous build is {state}. Compare builds that are alike.")
    current = {one.dataset: one for one in report.records if len(published(one))}
    both = [name for name in current if name in old.datasets()]
    compared = [_compare(data.dataset(name), old.records(name), current[name]) for name in both]
    notes = [one.note for one in compared]
    if not compared:
        notes = ["One of the builds holds no records, so only statistics are compared."]
    elif apart := sorted(set(current).symmetric_difference(old.datasets())):
        notes.append(f"Only one of the builds holds {listed(apart)}, which is not compared.")

    subjects, moved = _subjects(compared), _moved(old, report, notes)
    tables = {"Subjects": subjects} | {f"Records of {one.dataset}": one.listing for one in compared}
    counts = [
        *_counts(subjects, "subjects"),
        *_counts(pd.concat(list(tables.values())[1:] or [subjects]), "records"),
    ]
    changes = Changes(
        previous=_name(old),
        counts=(*(counts if compared else ()), ("Statistics that moved", f"{len(moved):,}")),
        tables=tuple(_tables(tables | {"Statistics": moved})),
        notes=tuple(notes),
    )
    newcomers = set(subjects["Subject"][subjects["Change"] == NEW])
    rows = {one.dataset: one.rows for one in compared}
    outputs = tuple(_marked(output, rows, newcomers) for output in report.outputs)
    return replace(report, changes=changes, outputs=outputs)


def _name(old: StoredBuild) -> str:
    cut = old.manifest.get("data_cut")
    return f"the data cut of {cut}" if cut else "the previous build"


def _tables(frames: dict[str, pd.DataFrame]) -> Iterator[Table]:
    yield from filter(None, (as_table(rows, title) for title, rows in frames.items() if len(rows)))


def _counts(listing: pd.DataFrame, noun: str) -> list[tuple[str, str]]:
    return [
        (f"{kind} {noun}", f"{(listing['Change'] == kind).sum():,}")
        for kind in (NEW, CHANGED, REMOVED)
    ]


def _compare(dataset: Dataset, old: pd.DataFrame, records: Records) -> _Compared:
    new = published(records).apply(cell_text)
    old = old.rename(columns={old.columns[1]: records.subject})
    keys = [
        records.subject,
        *(n for n in record_keys(dataset) if n in old and n != records.subject),
    ]
    # Sequence numbers change between cuts, and ADSL's columns are compared in ADSL.
    values = [
        n for n in new if n in old and n not in keys and dataset.holds(n) and not n.endswith("SEQ")
    ]
    found = compare_records(old[keys + values], new[keys + values], keys)
    before, after = old.iloc[found.before], new.iloc[found.after]
    edits = (
        "; ".join(
            f"{name}: {a or 'missing'} → {b or 'missing'}"
            for name, a, b in zip(values, was, now, strict=True)
            if a != b
        )
        for was, now in zip(before[values].to_numpy(), after[values].to_numpy(), strict=True)
    )
    parts = [
        _listed(after, keys, CHANGED, list(edits)),
        _listed(
            old.iloc[found.removed], keys, REMOVED, _described(old.iloc[found.removed], values)
        ),
        _listed(new.iloc[found.added], keys, NEW, _described(new.iloc[found.added], values)),
    ]
    return _Compared(
        dataset.name,
        pd.concat(parts),
        new.index.to_numpy()[np.append(found.added, found.after).astype(int)],
        (set(old[records.subject]), set(new[records.subject])),
        f"Records of {dataset.name} are matched by {listed(keys)}.",
    )


def _described(rows: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    first = [name for name in ("AVAL", "AVALC", "AESEV", "AESER", "ADT", "ADY") if name in columns]
    shown = (first or list(columns))[:4]
    return [
        "; ".join(f"{name}: {value}" for name, value in zip(shown, row, strict=True) if value)
        for row in rows[shown].to_numpy()
    ]


def _listed(
    rows: pd.DataFrame, keys: Sequence[str], change: str, values: list[str]
) -> pd.DataFrame:
    listing = rows[list(keys)].rename(columns={keys[0]: "Subject"}).assign(Values=values)
    listing.insert(1, "Change", change)
    return listing


def _subjects(compared: Sequence[_Compared]) -> pd.DataFrame:
    """A subject has changed when their subject-level record has."""
    then, now = (set().union(*(one.subjects[side] for one in compared)) for side in (0, 1))
    rosters = (one.listing for one in compared if one.dataset in standard.SUBJECT_DATASETS)
    changed = {name for rows in rosters for name in rows["Subject"][rows["Change"] == CHANGED]}
    kinds = {NEW: now - then, CHANGED: changed, REMOVED: then - now}
    rows = [(name, kind) for kind, names in kinds.items() for name in sorted(names)]
    return pd.DataFrame(rows, columns=["Subject", "Change"])


def _moved(old: StoredBuild, report: Report, notes: list[str]) -> pd.DataFrame:
    before, ids = old.results(), [output.id for output in report.outputs]
    known = old.manifest.get("figures", {})
    if apart := [id for id in ids if id not in known]:
        notes.append(f"The previous build has no {listed(apart)}.")
    if altered := [
        out.id for out in report.outputs if known.get(out.id, out.settings) != out.settings
    ]:
        notes.append(f"The settings of {listed(altered)} differ too, which may move statistics.")
    now = [output.results for output in report.outputs if output.id in known] or [before[:0]]
    after = pd.concat(now).assign(place=lambda rows: range(len(rows)))
    both = after.merge(
        before[before["figure"].isin(ids)],
        "outer",
        on=RESULT_KEYS,
        suffixes=("", "_old"),
        indicator=True,
    )
    both = both[differ(both["value"], both["value_old"])].sort_values("place", kind="stable")
    keys = [key for key in RESULT_KEYS if (both[key] != "").any()]
    # Another build's figure may have been split by subject, so its own cells are not named.
    both = both if report.subjects else both[both["_merge"] != "right_only"]
    texts = {"Before": both["text_old"].fillna(""), "Now": both["text"].fillna("")}
    hidden = texts["Before"] == texts["Now"]
    for name, column in (("Before", "value_old"), ("Now", "value")):
        texts[name] = texts[name].mask(hidden, both[column].map("{:.8g}".format))
    return both[keys].rename(columns=str.capitalize).assign(**texts)


def _marked(output: Output, rows: dict[str, np.ndarray], newcomers: set[str]) -> Output:
    """Points that know their `row` are new with their record, and others with their subject."""

    def mark(points: pd.DataFrame, dataset: str) -> pd.DataFrame:
        if "subject" not in points or "line" in points:
            return points
        new = points["subject"].isin(newcomers)
        if "row" in points:
            new |= points["row"].isin(rows.get(dataset, ()))
        return points.assign(new=new) if new.any() else points

    def mark_panel(panel: Panel) -> Panel:
        dataset = panel.cells[0].dataset if panel.cells else output.settings["data"]
        blocks = (
            block.with_data(partial(mark, dataset=dataset)) if isinstance(block, Chart) else block
            for block in panel.blocks
        )
        return replace(panel, blocks=tuple(blocks))

    return replace(output, panels=tuple(map(mark_panel, output.panels)))
