"""What has changed since an earlier build: subjects, records, statistics, and new points."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pkreport.compare.differences import differ
from pkreport.compare.earlier import Earlier, as_texts, read_earlier
from pkreport.compare.leading import LIVER_RULE, find_leading
from pkreport.compare.records import CHANGED, NEW, REMOVED, Compared, compare_dataset
from pkreport.errors import InputError
from pkreport.exports.files import published
from pkreport.exports.stored import StoredBuild, open_build
from pkreport.model.changes import Changes
from pkreport.model.output import RESULT_KEYS, Column, Output, Panel, Row, Table
from pkreport.model.plot import Chart
from pkreport.model.profile import Profiles
from pkreport.model.report import Report
from pkreport.parse.dates import iso_seconds
from pkreport.trial import course, standard
from pkreport.trial.dataset import StudyData
from pkreport.wording import count, listed

log = logging.getLogger(__name__)


def with_changes(report: Report, data: StudyData, previous: Path) -> Report:
    old = open_build(previous)
    if bool(old.manifest.get("blind")) != report.blind:
        state = "blinded and this one is not" if not report.blind else "not blinded and this one is"
        raise InputError(f"The --previous build is {state}. Compare builds that are alike.")
    _warn_if_later(old, report)
    earlier = read_earlier(old) if report.records else Earlier({}, complete=True)
    compared = []
    for records in report.records:
        rows = records.data if earlier.complete else published(records)
        if records.dataset in earlier.records:
            then, dataset = earlier.records[records.dataset], data.dataset(records.dataset)
            compared.append(compare_dataset(dataset, then, as_texts(rows), records))
    leading = find_leading(compared)
    gaps = list(_gaps(report, earlier, compared))
    if compared and (unknown := [title for title in course.TURNS if title not in leading]):
        gaps.append(f"The records compared do not tell of {listed(unknown).lower()}.")
    gaps += _unseen_subjects(report, data)
    if report.subgroups:
        gaps.append("The statistics of subgroups.")
    notes = [
        f"Records of {one.dataset.name} are matched by {listed(one.keys)}." for one in compared
    ]
    if course.LIVER in leading:
        notes.append(LIVER_RULE)

    subjects, moved = _subjects(compared), _moved(old, report, gaps)
    tables, start = [_table("Subjects", subjects)], 0
    for one in compared:
        listing = one.listing.set_axis(start + np.arange(len(one.listing)))
        tables.append(_table(f"Records of {one.dataset.name}", listing, opens=True))
        start += len(listing)
    counts = []
    if compared:
        counts += _counts(subjects, "subjects")
        counts += _counts(
            pd.concat([one.listing["Change"].to_frame() for one in compared]), "records"
        )
    changes = Changes(
        previous=_name(old),
        counts=(*counts, ("Statistics that moved", f"{len(moved):,}")),
        tables=tuple(table for table in (*tables, _table("Statistics", moved)) if table.rows),
        notes=tuple(notes),
        leading=tuple(_table(title, rows, opens=True) for title, rows in leading.items()),
        gaps=tuple(gaps),
        versions=tuple(one.versions for one in compared),
    )
    newcomers = set(subjects["Subject"][subjects["Change"] == NEW])
    rows_now = {one.dataset.name: one.rows for one in compared}
    return replace(
        report,
        changes=changes,
        outputs=tuple(_marked(output, rows_now, newcomers) for output in report.outputs),
        subgroups=tuple(
            replace(own, outputs=tuple(_marked(one, rows_now, newcomers) for one in own.outputs))
            for own in report.subgroups
        ),
        profiles=report.profiles and _marked_profiles(report.profiles, compared),
    )


def _warn_if_later(old: StoredBuild, report: Report) -> None:
    cuts = pd.Series([old.manifest.get("data_cut") or "", report.overview.data_cut], dtype="str")
    then, now = iso_seconds(cuts)
    if then > now:
        log.warning(
            "The --previous build is of a later data cut (%s) than this one (%s), so what is new "
            "reads backwards. Name the earlier build.",
            *cuts,
        )


def _gaps(report: Report, earlier: Earlier, compared: Sequence[Compared]) -> Iterator[str]:
    if not compared:
        yield "One of the builds holds no records, so only statistics are compared."
        return
    current = {one.dataset: one for one in report.records}
    if added := [name for name in current if name not in earlier.records]:
        yield f"The previous build holds no records of {listed(added)}."
    if dropped := [name for name in earlier.records if name not in current]:
        yield f"This build holds no records of {listed(dropped)}."
    for one in compared:
        name = one.dataset.name
        records = current[name]
        unused = len(records.data) - len(published(records))
        if unused and not earlier.complete:
            yield (
                f"{count(unused)} of {name} that no figure uses, such as those of unscheduled "
                "visits: the previous build kept only what its figures used."
            )
        held = records.data.columns if not earlier.complete else ()
        not_kept = [*one.not_kept, *(c for c in held if c not in published(records))]
        for columns, reason in (
            (not_kept, "of which the previous build kept no values"),
            (one.not_used, "which the data still have, but only the previous build used"),
            (one.gone, "which the previous build used, and the data no longer have"),
        ):
            if columns:
                yield f"In {name}, {listed(columns, 12)}, {reason}."


def _unseen_subjects(report: Report, data: StudyData) -> Iterator[str]:
    roster = data.subject_level()
    for records in report.records:
        if roster and records.dataset == roster.name and len(records.data) < roster.rows:
            unseen = count(roster.rows - len(records.data), "subject")
            yield f"{unseen} in no output. A subject is new when an output first includes them."


def _name(old: StoredBuild) -> str:
    cut = old.manifest.get("data_cut")
    return f"the data cut of {cut}" if cut else "the previous build"


def _table(title: str, frame: pd.DataFrame, opens: bool = False) -> Table:
    """If it `opens`, the index holds each record's place in `Changes.versions`."""
    subjects = frame["Subject"] if "Subject" in frame else [""] * len(frame)
    unlinked = (None,) * (frame.shape[1] - 1)
    rows = (
        Row(tuple(values), (*unlinked, place) if opens else (), subject=subject)
        for place, subject, values in zip(
            frame.index.tolist(), subjects, frame.astype("str").to_numpy().tolist(), strict=True
        )
    )
    columns = tuple(Column(name, "left") for name in frame)
    return Table(columns, tuple(rows), title, interactive=True)


def _counts(listing: pd.DataFrame, noun: str) -> list[tuple[str, str]]:
    return [
        (f"{kind} {noun}", f"{(listing['Change'] == kind).sum():,}")
        for kind in (NEW, CHANGED, REMOVED)
    ]


def _subjects(compared: Sequence[Compared]) -> pd.DataFrame:
    """A subject has changed when their subject-level record has."""
    then, now = (set().union(*(one.subjects[side] for one in compared)) for side in (0, 1))
    rosters = (one.listing for one in compared if one.dataset.name in standard.SUBJECT_DATASETS)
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
        out.id for out in report.outputs if _differ(known.get(out.id, out.settings), out.settings)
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


def _differ(old: object, new: object) -> bool:
    """A key that only one version of pkreport has is no difference.

    >>> _differ({"y_axis": {"min": 0}}, {"y_axis": {"min": 0, "ticks": []}, "legend": "top"})
    False
    >>> _differ({"y_axis": {"min": 0}}, {"y_axis": {"min": 1}})
    True
    """
    if isinstance(old, dict) and isinstance(new, dict) and old and new:
        shared = old.keys() & new.keys()
        return not shared or any(_differ(old[key], new[key]) for key in shared)
    return old != new


def _marked(output: Output, rows: dict[str, np.ndarray], newcomers: set[str]) -> Output:
    """A point is new with its subject, or with its record: its `row`, and any `row_y`."""
    if "data" not in output.settings:  # It is under aliases, which a mark would tie to subjects.
        return output

    def mark(points: pd.DataFrame, dataset: str) -> pd.DataFrame:
        if "subject" not in points or "line" in points:
            return points
        new = points["subject"].isin(newcomers)
        for name in points.columns.intersection(["row", "row_y"]):
            new |= points[name].isin(rows.get(dataset, ()))
        return points.assign(new=new) if new.any() else points

    def mark_panel(panel: Panel) -> Panel:
        dataset = panel.cells[0].dataset if panel.cells else output.settings["data"]
        blocks = (
            block.with_data(partial(mark, dataset=dataset)) if isinstance(block, Chart) else block
            for block in panel.blocks
        )
        return replace(panel, blocks=tuple(blocks))

    return replace(output, panels=tuple(map(mark_panel, output.panels)))


def _marked_profiles(profiles: Profiles, compared: Sequence[Compared]) -> Profiles:
    """Each record with what has changed in it, and each subject with a tally."""
    if not compared:
        return profiles
    said = {}
    for one in compared:
        change, values = one.listing["Change"], one.listing["Values"]
        words = change.where(change != CHANGED, CHANGED + ": " + values.astype("str"))
        said[one.dataset.name] = words.set_axis(one.rows)[one.rows > 0]
    lanes = tuple(
        replace(own, data=own.data.assign(change=own.data["row"].map(said[own.dataset]).fillna("")))
        if len(said.get(own.dataset, ()))
        else own
        for own in profiles.lanes
    )
    listings = pd.concat([one.listing[["Subject", "Change"]] for one in compared])
    tallies = {
        subject: ", ".join(
            f"{size:,} {kind.lower()}" for kind, size in sorted(Counter(own).items())
        )
        for subject, own in listings.groupby("Subject")["Change"]
    }
    tally = [tallies.get(subject, "") for subject in profiles.subjects.index]
    subjects = profiles.subjects.assign(**{"Records since the last cut": tally})
    return replace(profiles, lanes=lanes, subjects=subjects)
