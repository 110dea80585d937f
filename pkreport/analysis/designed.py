"""What the study's design makes of a figure that does not say otherwise."""

from __future__ import annotations

from typing import Any

import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.expr import parse
from pkreport.model.reading import Reading
from pkreport.trial import arms, cover, standard
from pkreport.trial.design import SEQUENCE, Design, study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.periods import subject_periods
from pkreport.trial.placing import outlasts_period, record_periods, spans_study
from pkreport.trial.populations import population_subjects
from pkreport.wording import count


def declared_design(scope: Scope) -> Design | None:
    """The design, where the study file has the key. Without it, figures keep their layout."""
    return study_design(scope.data) if scope.plan.file.design is not None else None


def designed_options(scope: Scope) -> Any:
    """The figure's options, with a panel for each part, and each period that is reported apart.

    A figure that names them itself, or says `by: none`, stays as it is.
    """
    options: Any = scope.options
    design = declared_design(scope)
    if design is None or "group" not in type(options).model_fields:
        return options
    if "by" in options.model_fields_set and not options.by:
        return options
    further = [name for name in _kept_apart(design) if not _is_named(options, name)]
    if standard.PERIOD in further and spans_study(scope.dataset()):
        further.remove(standard.PERIOD)
    return options.model_copy(update={"by": (*further, *options.by)})


def by_sequence(scope: Scope) -> Any:
    """The figure's options for what belongs to no one period, such as a medical history.

    Where subjects take several treatments by design, the groups are their sequences. If the
    figure also covers a part that has none, they are the first treatments.
    """
    options: Any = scope.options
    first_planned = options.standard and options.group == (standard.FIRST_PLANNED,)
    if scope.plan.blind or not (options.group is None or first_planned):
        return options
    design = study_design(scope.data)
    parts = design.all_parts
    if len(parts) > 1 and options.population:
        members = population_subjects(scope.data, options.population)[0]
        parts = tuple(part for part in parts if not part.subjects.isdisjoint(members))
    crossed = any(part.scheme in ("crossover", "fixed") for part in parts)
    if not crossed or design.groups or _is_named(options, standard.PERIOD):
        return options
    table = subject_periods(scope.data)
    unsequenced = set(table["part"]) - set(table["part"][table["sequence"] != ""])
    roster = scope.data.subject_level()
    if roster and any(part.treatments and part.name in unsequenced for part in parts):
        scope.notes.append("A subject who took several treatments stands under the first.")
        first = options.group or tuple(arms.treatment_columns(roster)[:1])
        return options.model_copy(update={"group": first})
    return options.model_copy(update={"group": (SEQUENCE,)})


def periods_of(records: Slice) -> pd.Series:
    """The number of each row's period, or NaN."""
    frame = records.frame
    if "in_period" in frame:  # ADSL, with a row for each period.
        return frame["in_period"].astype(float)
    return pd.Series(record_periods(records.dataset).period[frame.index], frame.index)


def note_later_periods(scope: Scope, rows: pd.Index) -> None:
    """A time to an event may run on past the period, and the treatment, in which it began."""
    dataset = scope.dataset()
    if not (later := int(outlasts_period(dataset)[rows].sum())):
        return
    evidence = f"In {count(later)} it runs on into a later period."
    scope.notes.append(f"A time counts whole in the period in which it began. {evidence}")
    if _is_named(scope.options, standard.PERIOD):
        doubt(
            dataset,
            standard.VALUE,
            "periods",
            reading="A time to an event is shown whole under the period in which it began.",
            evidence=evidence,
            otherwise="Report the whole study with `by: none` and no condition on APERIOD, or "
            "censor `time` and `event` at the end of the period",
        )


def is_within_subject(records: Slice, rows: pd.DataFrame) -> bool:
    """Whether these rows' subjects take several treatments by design."""
    scheme = study_design(records.scope.data).scheme_of(present(rows["subject"]))
    return scheme in ("crossover", "fixed")


def doubt_layout(records: Slice) -> None:
    """Where a study file has no `design`, and one would have laid these records out otherwise."""
    scope, options = records.scope, records.scope.options
    if scope.plan.file.design is not None or scope.plan.blind or records.frame.empty:
        return
    if not options.kind or "group" not in type(options).model_fields:  # It pools nothing.
        return
    design, subjects = study_design(scope.data), set(present(records.frame["subject"]))
    parts = [part for part in design.all_parts if not part.subjects.isdisjoint(subjects)]
    if design.parts and len(parts) > 1 and not _is_named(options, design.parts):
        doubt_design(scope, f"The values of {design.parts} are pooled.")
    by_first = any(arms.by_period(getattr(options, "group", None) or ()))
    pools_periods = design.scheme == "extension" and not _is_named(options, standard.PERIOD)
    subject_level = records.dataset.name in standard.SUBJECT_DATASETS
    if pools_periods and not by_first and (subject_level or periods_of(records).nunique() > 1):
        doubt_design(scope, "The periods are pooled.")
    ungrouped = all(getattr(one, "group", None) is None for one in (options, records.options))
    if design.special and ungrouped and not _is_named(options, str(design.groups)):
        doubt_design(scope, f"The values of {design.groups} are pooled.")


def doubt_design(scope: Scope, what: str) -> None:
    design = study_design(scope.data)
    evidence = f"The data show {design.sentence[0].lower()}{design.sentence[1:]}"
    scope.data.note(Reading("", "design", what, evidence, design.lines, doubt=True))


def _kept_apart(design: Design) -> list[str]:
    columns = [design.parts] if design.parts else []
    return [*columns, standard.PERIOD] if design.scheme == "extension" else columns


def _is_named(options: Any, column: str) -> bool:
    named = [*getattr(options, "by", ()), *(getattr(options, "group", None) or ())]
    named += parse(options.where).columns if options.where else ()
    return any(name in named for name in (cover.PERIODS if column in cover.PERIODS else [column]))
