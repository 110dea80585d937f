"""One dataset in one chapter of the report, as a function that offers outputs sees it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from pkreport.analysis.planned_arms import is_as_planned
from pkreport.init.chapters import Chapter
from pkreport.init.draft import Draft, Figure, Where, flagged, one_of
from pkreport.init.text import bare
from pkreport.kinds import OPTIONS
from pkreport.trial.arms import texts
from pkreport.trial.baselines import baseline_flag
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import SEQUENCE, Design
from pkreport.trial.populations import population_subjects
from pkreport.trial.roles import Role

_BY_VISIT = ("laboratory", "vitals", "ecg", "other")


@dataclass(frozen=True)
class Offer:
    draft: Draft
    name: str
    """The dataset's."""
    role: Role
    design: Design
    chapter: Chapter
    found: dict[str, Any]
    """What an earlier offer in this chapter has left for later ones."""

    @property
    def dataset(self) -> Dataset:
        return self.draft.dataset(self.name)

    @property
    def arm(self) -> str | None:
        """The column that holds each record's group, for keys such as `by`."""
        if self.draft.blind or not self.design.treatments:
            return None
        return self.chapter.group or self.design.groups or "TRTA"

    @property
    def revisited(self) -> bool:
        """Whether some subject's records here are of several periods."""
        return self.chapter.within or self.chapter.returners

    def add(self, id: str, kind: str, **keys: Any) -> Figure:
        """Adds a figure of the dataset, with the chapter's section, groups and ending to its id.

        `needs` holds columns that only it needs, and `otherwise` the keys to try if it fails.
        """
        chapter, takes = self.chapter, OPTIONS[kind].model_fields.keys() - OPTIONS[kind].unused
        if chapter.section:
            keys["section"] = chapter.section
        if "group" in takes and not bare(keys.get("group")):
            keys["group"] = chapter.group
        return self.draft.add(id + chapter.ending, kind, self.name, **keys)

    def leave(self, id: str, reason: str) -> None:
        """Lists an output that was considered and cannot be made."""
        self.draft.unused[id + self.chapter.ending] = reason

    def subjects(self, *wanted: str) -> tuple[str | None, Where]:
        """The `population` and `where` that select the chapter's records.

        The population is the first of these, or else the safety set, that has any of the records.
        """
        dataset, populations = self.dataset, self.draft.populations
        where = self.draft.conditions.get(self.name, Where()) + self._period(dataset)
        if self.role == "survival" and is_as_planned(dataset):
            return self.narrowed(None), where
        for key in filter(populations.__contains__, (*wanted, "safety")):
            members = population_subjects(dataset.study, key)[0]
            if not dataset.rows or dataset.subjects().isin(members).any():
                return self.narrowed(key), where
        if (flag := flagged(dataset, "SAFFL")) and not dataset.matches(flag).all():
            where = where.also(flag, "With no population, each record's own flag decides.")
        if self.draft.roles["subjects"]:
            return self.narrowed(None), where
        return None, where + Where([(self.chapter.subjects, "")] if self.chapter.part else [])

    def narrowed(self, key: str | None) -> str | None:
        """The chapter's own population, which gives its figures their N and their subtitle."""
        chapter, populations = self.chapter, self.draft.populations
        if not chapter.label:
            return key
        whole = populations[key] if key else {"label": "All Subjects", "where": ""}
        clauses = filter(None, (bare(whole["where"]), chapter.subjects))
        narrowed = f"{key or 'all'}{chapter.ending or '-first-period'}"
        populations[narrowed] = {
            "label": f"{whole['label']}, {chapter.label}",
            "where": Where((clause, "") for clause in clauses).setting(),
        }
        return narrowed

    def _period(self, dataset: Dataset) -> Where:
        period = self.chapter.period
        if period is None:
            return Where()
        if self.role == "antibodies" and period.number > 1:
            return Where(
                [(f"APERIOD <= {period.number}", "Antibodies are followed from the start.")]
            )
        clause = f"APERIOD = {period.number}"
        if self.role not in _BY_VISIT:
            return Where([(clause, "")])
        types = texts(dataset, "BASETYPE" if dataset.holds("BASETYPE") else None)
        if period.baseline and period.baseline in types.categories:
            where = Where([(one_of("BASETYPE", [period.baseline]), "")])
        else:
            where = Where()
        flag, why = baseline_flag(dataset), ""
        if (
            period.number > 1
            and flag
            and not dataset.matches(f"{clause} and {flagged(dataset, flag)}").any()
        ):
            clause = f"{clause} or {flagged(dataset, flag)}"
            why = "A later period has no baseline of its own, so its changes are from the first."
        return where.also(clause, why)

    def over_whole_study(self) -> Offer:
        """For what is judged over all of a subject's periods, such as antibody status."""
        chapter = self.chapter
        if chapter.within or (chapter.period and chapter.period.number > 1):
            return replace(self, chapter=replace(chapter, group=SEQUENCE))
        return self
