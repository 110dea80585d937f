"""A subgroup's outputs, put together as the whole study's are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pkreport.model.output import Finding, Output, Panel
from pkreport.model.report import Overview, SubgroupReport
from pkreport.model.subgroup import Subgroup
from pkreport.review.overview import describe_some
from pkreport.trial.dataset import StudyData
from pkreport.trial.subgroups import subgroup_subjects


@dataclass(frozen=True)
class SubgroupOutputs:
    subgroup: Subgroup
    outputs: Sequence[Output]
    left_out: Sequence[tuple[str, str]] = ()
    """The ids of the others, each with the reason."""


def named_for(output: Output, subgroup: Subgroup) -> Output:
    """With the subgroup in every subtitle, so that no saved picture can pass for the whole."""

    def named(subtitle: str) -> str:
        return " · ".join(filter(None, (subtitle, subgroup.name)))

    panels = (replace(p, subtitle=named(output.subtitle_of(p))) for p in output.panels)
    return replace(output, subtitle=named(output.subtitle), panels=tuple(panels))


def _beside(own: Output, whole: Output) -> Output:
    """A doubt that arises in the subgroup alone is in no list of readings, so its page says it."""
    doubts = (one for one in own.readings if one.doubt and one not in whole.readings)
    findings = (Finding("Data", one.warning, warning=True, figure=own.id) for one in doubts)
    return replace(own, number=whole.number, findings=(*own.findings, *findings))


def gather_subgroup(
    data: StudyData, own: SubgroupOutputs, overview: Overview, whole: Sequence[Output]
) -> SubgroupReport:
    """Each of the `whole` study's outputs keeps its number, and one that is left out says why."""
    subgroup, reasons = own.subgroup, dict(own.left_out)
    computed = {output.id: output for output in own.outputs}

    def counterpart(output: Output) -> Output:
        if output.id in computed:
            return _beside(computed[output.id], output)
        note = f"This cannot be computed for the subgroup. {reasons.get(output.id, '')}".strip()
        absent = replace(
            output,
            subtitle="",
            panels=(Panel("", output.name, output.name, (), footnotes=(note,)),),
            results=output.results[:0],
            points=output.points[:0],
            usage=(),
            findings=(),
        )
        return named_for(absent, subgroup)

    members = subgroup_subjects(data, subgroup)
    return SubgroupReport(
        subgroup=subgroup,
        size=len(members),
        members=tuple(members) if data.plan.subjects else (),
        overview=describe_some(data, overview, members),
        outputs=tuple(map(counterpart, whole)),
        left_out=tuple(own.left_out),
    )
