"""A planned study with its datasets open: each figure's output, and the report of them all."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pkreport.analysis.scope import Scope
from pkreport.assembly import build_output
from pkreport.compare.changes import with_changes
from pkreport.config.figure import FigureOptions
from pkreport.config.plan import Plan
from pkreport.config.specification import borrowed_id
from pkreport.derivations.ada_status import look_up_status
from pkreport.derivations.deriving import derive_dataset
from pkreport.errors import InputError, LeftOut
from pkreport.exports.manifest import describe_build
from pkreport.kinds import find_kind
from pkreport.layout.own.blocks import with_source
from pkreport.model.output import Finding, Output
from pkreport.model.report import Records, Report
from pkreport.model.subgroup import Subgroup
from pkreport.numbering import number_outputs
from pkreport.privacy.gate import Gate
from pkreport.reading.source import Source
from pkreport.review.checks import review_study
from pkreport.review.derived import gather_derived
from pkreport.review.overview import describe_study
from pkreport.review.profiles import gather_profiles
from pkreport.review.published import gather_records, used_rows
from pkreport.review.readings import as_warnings, gather_readings, without_repeated_warnings
from pkreport.review.subgroups import SubgroupOutputs, gather_subgroup, named_for
from pkreport.trial.catalog import Rules, Store
from pkreport.trial.dataset import StudyData
from pkreport.trial.enrolments import identify
from pkreport.trial.look_ups import look_up
from pkreport.trial.meanings import supply
from pkreport.trial.periods import subject_periods
from pkreport.trial.subgroups import find_subgroups

_RULES = Rules(
    identify=identify,
    look_up=look_up,
    find_status=look_up_status,
    supply=supply,
    derive=derive_dataset,
)


def _title(figure: FigureOptions) -> str:
    name = figure.title or figure.name or find_kind(figure.kind).name
    return f"{figure.number or ''} {name}".strip()


class Study:
    def __init__(self, plan: Plan, given: Mapping[str, Source] | None = None) -> None:
        """`given` holds datasets that are in memory rather than in files."""
        self.plan = plan
        self.tried: dict[str, Output] = {}
        """The outputs that were computed as the figures of a bare folder were proposed."""
        self.store = Store(plan, _RULES, given)
        self.gate = Gate.of(StudyData(self.store))
        """All that leaves a study passes it: outputs, findings, the report, and errors."""

    def output(self, id: str, subgroup: Subgroup | None = None) -> Output:
        """Raises InputError, or LeftOut where blinding or the want of subjects omits the figure."""
        if subgroup is None and id in self.tried:
            return self.tried[id]
        options = self.plan.figure(id)
        scope = Scope(self.store, options, subgroup)
        if source := borrowed_id(options):
            scope.borrowed = self.output(source, subgroup)
        with self.gate.errors():
            output = build_output(find_kind(options.kind), scope)
            if any(map(self.gate.stops, output.sources)):
                raise LeftOut("The name of its dataset cannot be shown.")
            output = with_source(output, scope.borrowed) if scope.borrowed else output
            return self.gate(named_for(output, subgroup) if subgroup else output)

    def design_sources(self) -> list[str]:
        """The datasets that tell the periods. When one joins them, any figure may change."""
        data = StudyData(self.store)
        with suppress(InputError, LeftOut):  # The figures that need the periods will say why.
            subject_periods(data)
        return sorted({name for name, _ in data.consulted})

    def subgroups(self) -> tuple[Subgroup, ...]:
        with self.gate.errors():
            return find_subgroups(StudyData(self.store))[0]

    def review(self) -> tuple[Finding, ...]:
        """Doubts about the data as a whole, whatever the figures select."""
        with self.gate.errors():
            return self.gate(review_study(self.store))

    def arrange(self, outputs: Sequence[Output]) -> tuple[Output, ...]:
        """Numbered and in order, as the report has them."""
        return without_repeated_warnings(number_outputs(self.store, outputs))

    def report(
        self,
        outputs: Sequence[Output],
        left_out: Sequence[tuple[str, str]] = (),
        formats: Collection[str] = (),
        previous: Path | None = None,
        subgroups: Sequence[SubgroupOutputs] = (),
    ) -> Report:
        """`outputs` come from `output`, and so have passed the gate."""
        with self.gate.errors():
            report = self._report(outputs, left_out, formats, previous, subgroups)
            return replace(self.gate(replace(report, outputs=())), outputs=report.outputs)

    def _report(
        self,
        outputs: Sequence[Output],
        left_out: Sequence[tuple[str, str]],
        formats: Collection[str],
        previous: Path | None,
        subgroups: Sequence[SubgroupOutputs],
    ) -> Report:
        plan, data = self.plan, StudyData(self.store)
        outputs = self.arrange(outputs)
        whole = StudyData(self.store)
        said = {one.text for output in outputs for one in output.findings if one.warning}
        unsaid = [one for one in self.review() if one.text not in said]
        overview = describe_study(whole, outputs, unsaid)
        deriving = StudyData(self.store)
        derived = gather_derived(deriving, outputs)
        whole.readings |= deriving.readings
        data.consulted |= deriving.consulted
        withheld = find_subgroups(whole)[1]
        readings = gather_readings(whole, outputs)
        overview = replace(overview, findings=(*as_warnings(readings), *overview.findings))
        profiles, records = None, tuple[Records, ...]()
        if plan.subjects:
            used, subjects = used_rows(StudyData(self.store), outputs)
            # Whatever the formats, a later build is compared with all that a site would show.
            if subjects:
                profiles = gather_profiles(data, outputs, overview, subjects)
            records = gather_records(data, outputs, used, profiles)
        planned = [figure.id for figure in plan.figures]
        report = Report(
            overview=overview,
            outputs=outputs,
            document=plan.file.document,
            records=records,
            derived=derived,
            readings=readings,
            profiles=profiles,
            manifest=describe_build(data, outputs, overview.data_cut),
            formats=frozenset(formats),
            left_out=(*left_out, *withheld, *plan.unused),
            titles={id: _title(plan.figure(id)) for id in planned if id in dict(left_out)},
            blind=plan.blind,
            subjects=plan.subjects,
            subgroups=tuple(gather_subgroup(whole, own, overview, outputs) for own in subgroups),
        )
        return with_changes(report, data, previous) if previous else report
