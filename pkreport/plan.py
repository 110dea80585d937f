"""From a path that a user gave to a plan whose files are found and whose settings are sound."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from pkreport.analysis.scope import Scope
from pkreport.config.extends import read_extended
from pkreport.config.find import find_study_file, is_bare
from pkreport.config.load import Draft, draft_plan
from pkreport.config.packs import REVIEW
from pkreport.config.plan import Plan
from pkreport.config.prose import renamed
from pkreport.config.yaml_file import Node
from pkreport.errors import InputError, LeftOut, Problem
from pkreport.init.proposal import Trying, propose_study, try_in_turn
from pkreport.kinds import OPTIONS, find_kind
from pkreport.privacy.blinded import blinded_plan
from pkreport.privacy.gate import Gate
from pkreport.reading.discover import ending, find_datasets
from pkreport.study import Study
from pkreport.trial.blinding import name_reveals_arm, spelled_arms


def load_plan(
    path: Path, *, only: Collection[str] = (), blind: bool = False, subjects: bool = True
) -> Plan:
    """`path` is a study file, a folder that holds one, or a bare folder of datasets.

    One InputError holds all the mistakes in the file, and what the data show wrong besides.
    """
    if is_bare(path):
        return open_study(path, only=only, blind=blind, subjects=subjects).plan
    with Gate.before_the_data(blind=blind, subjects=subjects).errors():
        tree, path, inputs = _read(path)
        draft = draft_plan(tree, path, OPTIONS, only)
    problems = list(draft.problems)
    pages = () if only or blind or not subjects else draft.plan.file.pages
    plan = replace(draft.plan, inputs=inputs, pages=pages, blind=blind, subjects=subjects)
    plan = replace(plan, arms=tuple(spelled_arms(plan)) if blind else ())
    try:
        plan = _with_datasets(plan)
    except InputError as error:
        problems += error.problems
    else:
        problems += _data_problems(replace(draft, plan=plan)) if problems else ()
    if problems:
        with Study(plan).gate.errors():
            raise InputError(*problems)
    return _guarded(plan)


def open_study(
    path: Path,
    *,
    only: Collection[str] = (),
    blind: bool = False,
    subjects: bool = True,
    pack: str = REVIEW,
    trying: Trying = try_in_turn,
) -> Study:
    """The study of `load_plan`. A bare folder's keeps the outputs by which its plan was tried."""
    if not is_bare(path):
        if pack != REVIEW:
            raise InputError(
                f"--for {pack} is for a bare folder of datasets. A study file inherits that pack "
                f"with the line `extends: {pack}`."
            )
        return Study(load_plan(path, only=only, blind=blind, subjects=subjects))
    with Gate.before_the_data(blind=blind, subjects=subjects).errors():
        study = propose_study(
            path, only=only, blind=blind, subjects=subjects, pack=pack, trying=trying
        ).study
    return study if subjects and not blind else Study(_guarded(study.plan))


def _guarded(plan: Plan) -> Plan:
    gate = Study(plan).gate
    if plan.blind:
        return blinded_plan(plan, find_kind, gate.stops)
    return plan if plan.subjects else renamed(plan, gate.stops)


def _read(path: Path) -> tuple[Node, Path, tuple[Path, ...]]:
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a study file, or a folder of datasets.")
    if path.is_dir():
        path = find_study_file(path) or path
    elif ending(path) not in (".yml", ".yaml", ".txt", ".json", ""):
        raise InputError(
            f"{path.name} is no study file. Give a .yml file, or the folder of datasets."
        )
    tree, inputs = read_extended(path)
    return tree, path.resolve(), inputs


def _with_datasets(plan: Plan) -> Plan:
    home = plan.path if plan.path.is_dir() else plan.path.parent
    if isinstance(plan.file.data, dict):
        paths = {name: _find(home, text) for name, text in plan.file.data.items()}
        paths = {n: path for n, path in paths.items() if not (plan.blind and name_reveals_arm(n))}
        if lacking := [name for name, path in paths.items() if not path.is_file()]:
            message = "{} is no file; give its path from the study file's folder."
            raise InputError(
                *(
                    plan.problem(["data", name.lower()], message.format(plan.file.data[name]))
                    for name in lacking
                )
            )
        return replace(plan, datasets=paths)
    folder = _find(home, plan.file.data)
    if not folder.is_dir():
        message = f"{plan.file.data} is no folder; give its path from the study file's folder."
        raise InputError(plan.problem(["data"], message))
    found = find_datasets(folder).found
    return replace(
        plan,
        data_folder=folder,
        datasets={name: files[0] for name, files in found.items() if len(files) == 1},
        doubled={
            name: tuple(file.relative_to(folder).as_posix() for file in files)
            for name, files in found.items()
            if len(files) > 1
        },
    )


def _find(home: Path, text: str) -> Path:
    """A path as written on any system: with either slash, and in any letter case."""
    path = home / text.replace("\\", "/")
    if path.exists() or path == path.parent:
        return path
    parent = _find(home, str(path.parent))
    alike = [entry for entry in parent.glob("*") if entry.name.lower() == path.name.lower()]
    return alike[0] if len(alike) == 1 else path


def _data_problems(draft: Draft) -> Iterator[Problem]:
    study = Study(draft.plan)
    for figure in draft.plan.figures:
        try:
            if figure.id in draft.sound and figure.population in (
                None,
                *draft.plan.file.populations,
            ):
                study.output(figure.id)
            else:
                Scope(study.store, figure).check_columns()
        except InputError as error:
            yield from error.problems
        except LeftOut:
            continue
