"""Subjects with any, serious, severe, related and fatal events, and events that ended treatment."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.counts import EVENTS, count_subjects
from pkreport.analysis.events import (
    COUNTING,
    EventOptions,
    describe_none,
    event_noun,
    select_events,
    split_events,
)
from pkreport.analysis.facets import Facet
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import select_subjects
from pkreport.config.base import Where
from pkreport.config.shell import ShellOptions
from pkreport.expr import parse
from pkreport.layout.fields import WITH_EVENTS, apply_formats
from pkreport.layout.pivot import Heading, Key, check_cells, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import counted_groups
from pkreport.model.note import Note
from pkreport.trial import endings, standard
from pkreport.trial.copies import doubt_episodes
from pkreport.trial.dates import imputed_parts
from pkreport.trial.events import (
    DESCRIPTION,
    SORTS,
    Evidence,
    contradictions,
    doubt_contradiction,
    doubt_unclear,
    judge_events,
)
from pkreport.trial.flags import doubt_filter
from pkreport.wording import count, listed


class Options(ShellOptions, EventOptions):
    rows: dict[str, Where] = Field(default_factory=dict)
    """Further rows, each with its condition. A name such as `related` redefines that row."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    check_cells(scope, EVENTS)
    subjects = select_subjects(scope, safety=True, total=options.total)
    events = select_events(subjects, options.emergent)
    doubt_episodes(events.dataset)
    chosen = _choose_rows(events, options)
    for name in ("fatal", "serious"):
        if name in chosen:
            _report(events, name, chosen[name])
    _report_other_deaths(subjects, events.frame["subject"][chosen.get("fatal", [])])
    for facet, sizes in split_events(events, subjects):
        yield _sheet(facet, sizes, chosen)


def _choose_rows(events: Slice, options: Options) -> dict[str, pd.Index]:
    """The events in each row of the table. Footnotes say how each row was told, or why not."""
    own = {_row_name(events, name, where): where for name, where in options.rows.items()}
    if "any" in own:
        raise events.scope.error("rows.any", "is the first row. Narrow it with `where`.")
    chosen, rules, absent = {"any": events.frame.index}, [], []
    finals: list[str] = []
    for name in dict.fromkeys([*SORTS, *own]):
        if name in own:
            mask, rule = events.matches(own[name], f"rows.{name}"), own[name]
            for text in parse(rule).unmatched(events.dataset.inputs(rule)):
                events.scope.warn(text)
            doubt_filter(events.dataset, rule)
        elif verdict := judge_events(events.dataset, name):
            mask = verdict.rows[events.frame.index]
            rule = ", or ".join(_describe(events, name, one) for one in verdict.evidence)
            rule += _describe_contradictions(events, name)
            finals.append(_in_clinical_words(events, name, verdict.evidence))
        else:
            absent.append(f"{_label(name).lower()} ({SORTS[name].usual})")
            continue
        chosen[name] = events.frame.index[mask]
        rules.append(f"{_label(name)}: {rule}.")
    events.scope.notes.append(Note(" ".join(rules), " ".join(filter(None, finals))))
    if absent:
        state = "absent, empty or blinded" if events.scope.plan.blind else "absent or empty"
        events.scope.notes.append(Note(f"Left out, since the column is {state}: {listed(absent)}."))
    return chosen


def _row_name(events: Slice, name: str, where: str) -> str:
    if name.lower() in SORTS:
        return name.lower()
    return where if events.scope.plan.blind else name  # A user's own words may name an arm.


def _describe_contradictions(events: Slice, name: str) -> str:
    """The column that the row goes by is followed, but not in silence."""
    for found in contradictions(events.dataset):
        rows = events.frame.index[found.rows[events.frame.index]]
        if found.sort != name or rows.empty:
            continue
        others = found.columns[1:]
        text = f"{count(len(rows), 'event')} {found.text}"
        evidence = events.sample(rows, standard.TERM[0], *found.columns, most=len(rows))
        events.scope.find("Safety", f"{text}.", evidence)
        doubt_contradiction(events.dataset, found)
        return f"; {text} ({listed(others)}), and so did not count"
    return ""


def _describe(events: Slice, name: str, evidence: Evidence) -> str:
    """The values that count, and those that could not be judged."""
    column, counted = ", else ".join(evidence.columns), " or ".join(evidence.counted)
    if len(evidence.columns) > 1:
        column += ","
    rule = f"{column} is {counted}" if counted else f"{column} marks none"
    values = evidence.values[events.frame.index]
    unclear = [value for value in evidence.unclear if value in values]
    if any(unclear):
        doubt_unclear(events.dataset, name, evidence)
    if unclear:
        which = listed(value or "no value" for value in unclear)
        rule += f" (not counted: {count(values.isin(unclear).sum(), 'event')} with {which})"
    return rule


def _in_clinical_words(events: Slice, name: str, evidence: Sequence[Evidence]) -> str:
    """Which judgements count as related, and how many events could not be judged."""
    index, said = events.frame.index, []
    if name == "related" and (counted := [value for one in evidence for value in one.counted]):
        said.append(f"causality recorded as {' or '.join(counted).lower()}")
    if unclear := max(int(one.values[index].isin(one.unclear).sum()) for one in evidence):
        said.append(f"not counted where that was not stated ({count(unclear, 'event')})")
    return f"{_label(name)}: {'; '.join(said)}." if said else ""


def _label(name: str) -> str:
    return SORTS[name].label if name in SORTS else name


def _report(events: Slice, name: str, index: pd.Index) -> None:
    rows = events.frame.loc[index].sort_values("subject", kind="stable")
    imputed = imputed_parts(events.dataset, standard.ONSET_DAY)[rows.index]
    if rows.empty:
        return
    term, verbatim = standard.TERM
    coded = events.dataset.holds(term) and "" not in events.categories(term, rows=rows)
    columns = DESCRIPTION if coded else (verbatim, *DESCRIPTION)
    evidence = events.dataset.sample(rows.index.to_numpy(), columns, len(rows))
    evidence = evidence.drop(columns="Row")
    if any(imputed):
        evidence["Imputed in the onset"] = list(imputed)
    if list(events.groups) != [""]:
        evidence.insert(0, "Group", [events.groups[series].label for series in rows["series"]])
    evidence.insert(0, "Subject", list(rows["subject"]))
    subjects = count(rows["subject"].nunique(), "subject")
    text = f"{subjects} had {count(len(rows), f'{name} {event_noun(events)}')}."
    events.scope.find("Safety", text, evidence)


def _report_other_deaths(subjects: Slice, fatal: pd.Series) -> None:
    """A death may follow the treatment-emergent period, or be recorded as no event."""
    dead, signs = endings.died(subjects.dataset)
    last = MemberPeriods(subjects.dataset, subjects.frame).final
    died = subjects.frame["subject"][dead[subjects.frame.index] & last].drop_duplicates()
    if len(others := died[~died.isin(set(fatal))]):
        subjects.scope.find(
            "Safety",
            f"{count(len(others), 'subject')} died ({', or '.join(signs)}) with no fatal event "
            "counted here.",
            subjects.sample(others.index, *endings.DEATH_DETAILS, most=len(others)),
        )


def _sheet(facet: Facet, sizes: np.ndarray, chosen: Mapping[str, pd.Index]) -> Sheet:
    frame, noun = facet.frame, event_noun(facet.records)
    members = (frame[frame.index.isin(index)] for index in chosen.values())
    rows = pd.concat(member.assign(line=line) for line, member in enumerate(members))
    counts = count_subjects(facet, rows, len(chosen), sizes)
    labels = [f"Any {noun}", *map(_label, list(chosen)[1:])]
    scope = facet.records.scope
    results = apply_formats(counts.results(EVENTS, category=list(chosen)), facet.records.options)
    pairs = zip(chosen, labels, strict=True)
    headings = {name: Heading(label, name, indent=int(name != "any")) for name, label in pairs}
    keys = [counted_groups(counts), Key("category", "", dict(headings.items()))]
    return Sheet(
        facet.title(f"overview of {noun}s"),
        [tabulate(scope, results, keys, [WITH_EVENTS], ["group", "stat"], stub="Subjects with")],
        results,
        notes=[describe_none(facet), COUNTING],
        cells=counts.cells(labels),
        facet=facet,
    )


KIND = Kind(Options, build, "Event overview", "Adverse events", "Table")
