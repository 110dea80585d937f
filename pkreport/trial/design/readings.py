"""What a reader is told of how the design was read."""

from __future__ import annotations

from collections.abc import Iterable

from pkreport.model.reading import Reading
from pkreport.trial.design.model import Design, as_line
from pkreport.wording import count

_MANY_RETURNERS = 4
"""So many may be a crossover within the study, as a food-effect cohort is."""


def describe_readings(design: Design, why: str) -> Iterable[Reading]:
    if not design.treatments:
        return
    subjects = count(sum(len(part.subjects) for part in design.all_parts), "subject")
    evidence = f"{subjects} had a treatment, in {count(len(design.periods), 'period')}."
    yield Reading("", "design", design.sentence, evidence, design.lines)
    if design.compare and design.scheme != "extension" and not design.is_declared("compare"):
        yield Reading(
            "",
            "reference",
            f"Ratios and differences are against {design.compare}.",
            why or "No name marks a reference, so the first was taken.",
            as_line({"design": {"compare": design.compare}}),
            doubt=not why,
        )
    if design.special and not design.is_declared("groups"):
        yield Reading(
            "",
            "groups",
            f"Subjects are grouped by {design.groups}.",
            "All have one treatment, and that column varies.",
            as_line({"design": {"groups": design.groups}}),
        )
    if returners := design.returners:
        yield Reading(
            "",
            "periods",
            "A subject who returns for another period is a new enrolment, and makes no crossover.",
            f"Of {subjects}, {len(returners):,} returned. If that was rescue or an extension, "
            "name the periods in the design instead, and they are reported apart.",
            "design: {periods: parallel}",
            doubt=not design.is_declared("periods")
            and any(len(part.returners) >= _MANY_RETURNERS for part in design.all_parts),
        )
    if wrong := design.not_as_assigned:
        yield Reading(
            "",
            "treatment",
            "Subjects count under the treatment that they took.",
            f"{count(len(wrong), 'subject')} took another than the planned one.",
        )
