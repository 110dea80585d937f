"""The pharmacokinetic outputs of a blinded build, under aliases.

They are computed in a study of their own, whose datasets are copies in memory that hold nothing by
which a subject could be known. So no kind has anything to leak.
"""

from __future__ import annotations

import logging
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from pkreport.config.figure import FigureOptions
from pkreport.config.packs import REVIEW
from pkreport.config.plan import Plan
from pkreport.config.prose import reworded
from pkreport.config.study_file import Population
from pkreport.errors import InputError, LeftOut, Problem
from pkreport.model.output import Finding, Output, Table
from pkreport.model.plot import Chart
from pkreport.model.report import Report
from pkreport.pipeline.checksums import pickle_digest
from pkreport.pipeline.options import Options
from pkreport.pipeline.outputs import Computed
from pkreport.plan import open_study
from pkreport.provenance import input_file
from pkreport.reading.source import from_frame
from pkreport.study import Study
from pkreport.trial import aliasing, standard
from pkreport.trial.dataset import StudyData
from pkreport.trial.populations import population_subjects
from pkreport.trial.roles import role_of
from pkreport.trial.secrets import Secrets
from pkreport.trial.supplied import mixes_doses
from pkreport.wording import count

log = logging.getLogger(__name__)

_SHORTEST_KEY = 16
_NOTE = "Subjects go by aliases, which are not their identifiers elsewhere in this report."
_CHANGED = "Subjects who changed dose stay in their first group, so that none can be told by that."
_TELLING = "It needs a column that could tell whose the concentrations are."


def add_aliased(computed: Computed, source: Path, options: Options, out: Path) -> None:
    """Adds them to the outputs of a blinded build, in place of its notes that they are left out."""
    assert options.aliases
    if options.aliases.resolve().is_relative_to(out):
        raise _refusal("the key would be published with the report. Keep it outside the output.")
    key, made = read_key(options.aliases)
    if made:
        log.warning("A new key was made for the aliases. Keep its file, or they will change.")
    try:
        found = dict(aliased_outputs(open_study(source, pack=options.pack), key))
        if not found and options.pack != REVIEW:  # Such as `monitoring`, which holds no PK.
            found = dict(aliased_outputs(open_study(source), key))
    except InputError:
        raise _refusal(
            "the pharmacokinetic data cannot be read, and the reason might reveal an arm. "
            "Someone who is not blinded can find it with `pkreport check`."
        ) from None
    if not found:
        raise _refusal(
            "there is no figure of concentrations or PK parameters to show under aliases. "
            "Add one to the study file, as `pkreport init` writes it, or build without this flag."
        )
    found = {id: one for id, one in found.items() if id in options.only or not options.only}
    computed.left_out = [(id, why) for id, why in computed.left_out if id not in found]
    for id, output in found.items():
        if isinstance(output, str):
            computed.left_out.append((id, output))
            continue
        if options.pack != REVIEW:  # As the pack's own outputs do.
            output = replace(output, settings=output.settings | {"number_panels": True})
        computed.outputs.append(output)
        computed.keys[id] = pickle_digest(output)


def as_aliased(report: Report) -> Report:
    """The blinded study knows nothing of these outputs, and says that their files are in none."""
    readings = (
        replace(
            one, reading=one.reading.replace("in no output.", "in no output, unless under aliases.")
        )
        for one in report.readings
    )
    return replace(report, readings=tuple(readings), manifest={**report.manifest, "aliases": True})


def _warning(output: Output, text: str) -> Output:
    return replace(output, findings=(*output.findings, Finding("Data", text, True, output.id)))


def read_key(file: Path) -> tuple[bytes, bool]:
    """The secret in `file`, and whether the file had to be made."""
    try:
        if made := not file.exists():
            file.touch(mode=0o600, exist_ok=False)
            file.write_text(f"{secrets.token_hex(32)}\n", encoding="ascii")
        key = input_file(file).read_bytes().removeprefix(b"\xef\xbb\xbf").strip()
    except OSError as error:
        raise _refusal(f"{file} cannot be used: {error.strerror}.") from None
    if len(key) < _SHORTEST_KEY:
        raise _refusal(
            f"the key in {file.name} is short enough to guess. Write {_SHORTEST_KEY} or more "
            "random characters in it, or name a file that does not exist, and one is made."
        )
    return key, made


def aliased_outputs(study: Study, key: bytes) -> Iterator[tuple[str, Output | str]]:
    """For each figure of concentrations or parameters: its output, or why it is left out.

    `study` is not blinded.
    """
    data, alias = StudyData(study.store), cache(partial(aliasing.alias_of, key))
    figures = [figure for figure in study.plan.figures if _is_pk(data, figure)]
    populations = study.plan.file.populations
    used = [name for name in populations if any(name == one.population for one in figures)]
    flags = {
        name: f"SET{at}FL"
        for at, name in enumerate(used)
        if aliasing.tells_only_of_groups(populations[name].where)
    }
    tables = {
        name: aliasing.aliased_records(data.dataset(name), subject, alias)
        for name, subject in {figure.data: figure.subject for figure in figures}.items()
    }
    if roster := data.subject_level():
        sets = {flag: population_subjects(data, name)[0] for name, flag in flags.items()}
        tables["ADSL"] = aliasing.aliased_roster(roster, alias, sets)
    sources = {name: from_frame(table, name) for name, table in tables.items()}
    real = {one for name in tables if name in study.store.known for one in _subjects(data, name)}
    strike = Secrets.of(None, real).strike
    apart = Study(reworded(_plan_apart(study.plan, figures, flags), strike), sources)
    for figure in figures:
        if strike(figure.id) != figure.id:
            yield figure.id, "Its id names a subject, whose concentrations it might give away."
            continue
        try:
            outside = figure.population and figure.population not in flags
            if outside or aliasing.names_subjects(figure.where):
                raise LeftOut(_TELLING)
            output = _detached(apart.output(figure.id))
        except (InputError, LeftOut):
            yield figure.id, _TELLING
            continue
        # The copies no longer show what was doubtful in the data, and a doubt may quote them.
        readings = (*study.plan.readings, *study.output(figure.id).readings)
        if doubts := {one for one in readings if one.doubt and one.dataset == figure.data}:
            drawn = count(len(doubts), "doubt")
            text = f"Reading {figure.data} drew {drawn}, which `pkreport check` lists."
            output = _warning(output, text)
        if mixes_doses(data.dataset(figure.data)):
            panels = (replace(one, footnotes=(*one.footnotes, _CHANGED)) for one in output.panels)
            output = _warning(replace(output, panels=tuple(panels)), _CHANGED)
        yield figure.id, output


def _subjects(data: StudyData, name: str) -> list[str]:
    dataset = data.dataset(name)
    columns = filter(dataset.holds, standard.SUBJECT)
    return [one for column in columns for one in dataset.categories(column).categories]


def _is_pk(data: StudyData, figure: FigureOptions) -> bool:
    with suppress(InputError):  # A pack may name a dataset that the study lacks.
        return role_of(data.dataset(figure.data)) in ("concentrations", "parameters")
    return False


def _plan_apart(plan: Plan, figures: list[FigureOptions], flags: dict[str, str]) -> Plan:
    """With no file to open, and none of the keys that the copies have already taken in."""
    if not plan.file.blinding.safe_titles:  # A footnote may tell what befell a subject.
        figures = [figure.model_copy(update={"footnotes": ()}) for figure in figures]
    populations = {
        name: Population(label=plan.file.populations[name].label, where=f'{flag} = "Y"')
        for name, flag in flags.items()
    }
    changes = {
        "columns": {},
        "reading": {},
        "derive": {},
        "exclude": (),
        "populations": populations,
    }
    return replace(
        plan,
        file=plan.file.model_copy(update=changes),
        figures=tuple(map(_in_planned_time, figures)),
        datasets={},
        doubled={},
        data_folder=None,
    )


def _in_planned_time(figure: FigureOptions) -> FigureOptions:
    changes: dict[str, object] = {"subject": None}
    if (time := getattr(figure, "time", None)) in aliasing.NOMINAL:
        changes["time"] = type(time)(aliasing.NOMINAL[time])
    return figure.model_copy(update=changes)


def _detached(output: Output) -> Output:
    """Without its ties to records, which the build does not publish."""
    panels = (
        replace(
            panel,
            blocks=tuple(
                block.without("cell", "row") if isinstance(block, Chart) else _unlinked(block)
                for block in panel.blocks
            ),
            details=tuple(map(_unlinked, panel.details)),
            footnotes=(*panel.footnotes[:1], _NOTE, *panel.footnotes[1:]),
            cells=(),
        )
        for panel in output.panels
    )
    settings = {
        name: output.settings[name] for name in ("id", "kind", "footnotes", "number_panels")
    }
    return replace(
        output,
        panels=tuple(panels),
        findings=tuple(replace(finding, evidence=None) for finding in output.findings),
        usage=(),
        sources=(),
        consulted=(),
        readings=(),
        settings=settings,
    )


def _unlinked(table: Table) -> Table:
    return replace(table, rows=tuple(replace(row, cells=(), subject="") for row in table.rows))


def _refusal(message: str) -> InputError:
    return InputError(Problem(message, key="--aliases"))
