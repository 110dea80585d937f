"""Chosen subjects' profiles, as an output that is printed like any other."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from pkreport.model.output import Block, Column, Output, Panel, Row, Table
from pkreport.model.plot import (
    Chart,
    Intervals,
    Key,
    Look,
    Mark,
    NumberAxis,
    Plot,
    Points,
    Slot,
    SlotAxis,
)
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.report import Report

_EARLIEST_DAY = -60
_LOOKS = {"": Look("#59626c", marker_size=0.8), "flag": Look("#8f2800", "diamond")}
_LEGEND = (Key("Record", _LOOKS[""]), Key("Abnormal or serious", _LOOKS["flag"]))
_NOTES = (
    "A bar runs from start to end, or to the subject's last day if it has no end. "
    "What began before the first visit is drawn from that visit.",
    "Of laboratory values, vital signs and ECG, only parameters with an abnormal value are shown.",
)


def chosen_subjects(report: Report) -> tuple[list[str], list[str]]:
    """The subjects that `document.profiles` names, and its entries that name nothing."""
    known = report.profiles.subjects.index if report.profiles else pd.Index([])
    outputs = {output.id: output for output in report.outputs}
    chosen, unknown = set(), []
    for name in report.document.profiles:
        if name in outputs:
            blocks = (block for panel in outputs[name].panels for block in panel.blocks)
            chosen |= {row.subject for one in blocks if isinstance(one, Table) for row in one.rows}
        elif name in known:
            chosen.add(name)
        elif name not in dict(report.left_out):
            unknown.append(name)
    return [subject for subject in known if subject in chosen], unknown


def profile_output(report: Report) -> Output | None:
    subjects, _ = chosen_subjects(report)
    if not (subjects and (profiles := report.profiles)):
        return None
    own = [dict(_rows_of(lanes, subjects)) for lanes in profiles.lanes]
    panels = tuple(_panel(subject, profiles, [o.get(subject) for o in own]) for subject in subjects)
    return Output(
        id="#profiles",
        kind="profiles",
        section="Subject profiles",
        name="Subject profiles",
        noun="Listing",
        number="",
        subtitle="",
        panels=panels,
        results=pd.DataFrame(),
        points=pd.DataFrame(),
        usage=(),
        sources=tuple(lanes.dataset for lanes in profiles.lanes),
    )


def _rows_of(lanes: Lanes, subjects: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each subject's records by day. Of routine measurements, the lanes with a flag."""
    data = lanes.data[lanes.data["subject"].isin(subjects)]
    data = data.assign(**{name: data.get(name, "") for name in ("flag", "about")})
    data = data.astype(dict.fromkeys(("subject", "lane", "text", "flag", "about"), "str"))
    for subject, rows in data.sort_values("day", kind="stable").groupby("subject"):
        if lanes.draw == "values" and not lanes.log:
            rows = rows[rows["lane"].isin(rows["lane"][rows["flag"] != ""])]
        if len(rows):
            yield subject, rows


def _panel(subject: str, profiles: Profiles, found: list[pd.DataFrame | None]) -> Panel:
    facts = profiles.subjects.loc[subject]
    parts = [
        (lanes, rows) for lanes, rows in zip(profiles.lanes, found, strict=True) if rows is not None
    ]
    drawn = [(lanes, rows) for lanes, rows in parts if not lanes.log and rows["day"].notna().any()]
    blocks: list[Block] = [_timeline(drawn)] if drawn else []
    blocks.append(_records(parts))
    about = " ".join(f"{label}: {value}." for label, value in facts.items() if value)
    notes = (*profiles.footnotes, *_NOTES)
    title = f"Profile of subject {subject}"
    return Panel(subject, subject, title, tuple(blocks), footnotes=notes, subtitle=about)


def _timeline(parts: list[tuple[Lanes, pd.DataFrame]]) -> Chart:
    last = max(pd.concat([rows["day"], rows.get("end")]).fillna(0).max() for _, rows in parts)
    # A medication may have begun decades before the study.
    visits = [rows["day"].min() for lanes, rows in parts if lanes.draw != "spans"]
    first = max(min(visits, default=0), _EARLIEST_DAY)
    slots: list[Slot] = []
    marks: list[Mark] = []
    for lanes, rows in parts:
        rows = rows.dropna(subset="day")
        rows = rows.assign(day=rows["day"].clip(lower=first))
        places = {lane: len(slots) + at for at, lane in enumerate(rows["lane"].unique(), 1)}
        slots += (Slot(place, lane, band=lanes.title) for lane, place in places.items())
        series = rows["flag"].where(rows["flag"] == "", "flag")
        placed = pd.DataFrame({"x": rows["day"], "y": rows["lane"].map(places), "series": series})
        if lanes.draw == "spans":
            bars = placed.assign(
                low=rows["day"], high=rows["end"].fillna(last).clip(lower=first)
            ).drop(columns="x")
            marks.append(Intervals(bars, along="x", caps=()))
        marks.append(Points(placed.sort_values("series", kind="stable"), role="flag"))
    plot = Plot(NumberAxis("Study day", unit="days"), SlotAxis(tuple(slots)), tuple(marks), _LOOKS)
    return Chart((plot,), _LEGEND, switch="none", font_size=8)


def _records(parts: list[tuple[Lanes, pd.DataFrame]]) -> Table:
    rows = []
    for lanes, records in parts:
        rows.append(Row((lanes.title,), heading=True))
        for lane, own in records.groupby("lane", sort=False):
            told = "; ".join(dict.fromkeys(_told(record, lanes) for _, record in own.iterrows()))
            rows.append(Row((f"{lane}. {told}.",), indent=1))
    return Table((Column("Records, by study day", "left"),), tuple(rows))


def _told(record: pd.Series, lanes: Lanes) -> str:
    """Such as `Day 15: 129 (High)`, or `Day 3 to 9: Severe`."""
    day = "No date" if pd.isna(record["day"]) else f"Day {record['day'] // 1:.0f}"
    if lanes.draw == "spans" and not pd.isna(record["day"]):
        day += ", no end" if pd.isna(record["end"]) else f" to {record['end'] // 1:.0f}"
    if lanes.log and record["about"]:
        day += f", {record['about']}"
    flag = record["flag"] if record["flag"].lower() not in record["text"].lower() else ""
    value = " ".join(filter(None, (record["text"], flag and f"({flag})")))
    return f"{day}: {value}" if value else day
