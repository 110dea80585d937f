"""From a folder to its study file: figures are proposed for each dataset, and then tried."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pkreport.config.packs import REVIEW
from pkreport.config.plan import Plan
from pkreport.config.writing import as_yaml
from pkreport.disk import write_whole
from pkreport.errors import NO_RECORDS, InputError, LeftOut, Problem
from pkreport.init.chapters import lay_out
from pkreport.init.draft import FILE, READING, Draft, Figure
from pkreport.init.offer import Offer
from pkreport.init.offers import OFFERS, PREPARATIONS
from pkreport.init.packs import apply_pack
from pkreport.init.sheets import skeleton
from pkreport.init.survey import find_roles, open_folder
from pkreport.init.text import Doubt, Noted, bare, comment, write_yaml
from pkreport.model.output import Output
from pkreport.model.reading import Reading
from pkreport.reading.discover import find_datasets
from pkreport.study import Study

_HEADING = (
    "Written by `pkreport init` from what the datasets hold. Each choice has its reason above it: "
    "check them against the analysis plan."
)
_SETTING = (
    f"To give that setting, save it as {READING} in the folder of datasets, and run this again."
)
_TOPICS = {
    "random": "model",
    "where": "records",
    "blq": "BLQ",
    "repeats": "repeats",
    "titer_scale": "titers",
}
_TOPICS |= dict.fromkeys(("group", "by", "visit", "timepoint", "interval"), "layout")
_TOPICS |= dict.fromkeys(("dose", "reference"), "models")
_REMOVAL = "Every dataset in the folder must be sound. Mend that file, or move it elsewhere."


class _NothingUsable(InputError):
    draft: Draft


Trying = Callable[[Study, Sequence[str]], Mapping[str, Callable[[], Output]]]
"""Starts on these figures, and gives for each a function that waits for its output."""


def try_in_turn(study: Study, ids: Sequence[str]) -> dict[str, Callable[[], Output]]:
    return {id: partial(study.output, id) for id in ids}


@dataclass(frozen=True)
class Proposal:
    study: Study
    _draft: Draft

    def text(self, home: Path) -> str:
        """The study file, for the folder `home`."""
        draft = self._draft
        data: Any = _path_from(home, draft.folder)
        if draft.files.keys() - find_datasets(draft.folder).found.keys():
            data = {name.lower(): _path_from(home, path) for name, path in draft.files.items()}
        unused = [
            line
            for name, reason in self.study.plan.unused
            for line in comment(f"{name}: {reason}", hanging="  ")
        ]
        ending = "\n".join(["", "# Not used", *unused, ""]) if unused else ""
        return "\n".join([*comment(_HEADING), draft.text(draft.figures, data) + ending])


def propose_study(
    folder: Path,
    *,
    only: Collection[str] = (),
    blind: bool = False,
    subjects: bool = True,
    pack: str = REVIEW,
    trying: Trying = try_in_turn,
) -> Proposal:
    """Raises InputError if a dataset cannot be read, or if no figure can be made."""
    try:
        draft = open_folder(folder.resolve(), blind, subjects)
        offers = _add_figures(draft)
        if pack != REVIEW:
            apply_pack(draft, pack, offers)
        outputs = _try_figures(draft, only, trying)
    except InputError as error:
        remedy = _SETTING if "reading:" in str(error) else _REMOVAL
        raise InputError(*error.problems, remedy) from None
    if not draft.figures or not (outputs or only):
        raise _nothing_usable(folder, draft)
    if lacking := [id for id in only if id in draft.unused]:
        raise InputError(
            *(Problem(f"{id} is left out: {draft.unused[id]}", key="--only") for id in lacking)
        )
    unused = () if only else tuple(draft.unused.items())
    inputs = tuple(filter(Path.is_file, [draft.folder / READING]))
    # One reason may stand in several figures, beside other conditions.
    given = list(_readings(_narrowed(draft, outputs) if only else draft))
    readings = {(one.dataset, one.reading): one for one in reversed(given)}
    plan = draft.plan(draft.figures, only)
    plan = replace(plan, unused=unused, inputs=inputs, readings=tuple(reversed(readings.values())))
    study = Study(plan, draft.opened)
    study.tried = outputs
    return Proposal(study, draft)


def write_study_file(folder: Path, file: Path, pack: str = REVIEW) -> Plan:
    """Never replaces a file."""
    if not folder.is_dir():
        raise InputError(f"{folder} is no folder. Give the folder that holds the datasets.")
    if file.exists():
        raise InputError(f"{file} exists already. Name a new file with --out.")
    if file.suffix.lower() not in (".yml", ".yaml"):
        raise InputError(f"{file} is no name for a study file. End it with .yml.")
    try:
        proposal = propose_study(folder, pack=pack)
        plan, text = proposal.study.plan, proposal.text(file.parent)
    except _NothingUsable as failure:
        draft = failure.draft
        if not (mapping := skeleton(draft)):
            raise
        unknown = (
            "Every figure",
            f"The columns' meaning is not known. Fill it in, in {file.name}.",
        )
        start = write_yaml([{"version": 1, "data": _path_from(file.parent, draft.folder)}])
        plan, text = replace(draft.plan(), unused=(unknown,)), start + mapping
    try:
        write_whole(file, text.encode())
    except OSError as error:
        raise InputError(
            f"{file} cannot be written: {error.strerror}. Try another --out."
        ) from None
    return plan


def _add_figures(draft: Draft) -> list[Offer]:
    """Returns each dataset in each chapter, to which a pack may add more."""
    find_roles(draft, [role for role, _ in OFFERS])
    for role, prepare in PREPARATIONS:
        for name in list(draft.roles[role]):
            try:
                prepare(draft, name)
            except (InputError, LeftOut) as error:
                draft.leave(name, _reason(draft, error))
                draft.columns.pop(name, None)
                draft.roles[role].remove(name)
    design, chapters = lay_out(draft)
    offers: list[Offer] = []
    for chapter in chapters:
        found: dict[str, Any] = {}
        offers += (
            Offer(draft, name, role, design, chapter, found)
            for role, names in draft.roles.items()
            for name in names
        )
        for role, add in OFFERS:
            for name in draft.roles[role]:
                try:
                    add(Offer(draft, name, role, design, chapter, found))
                except (InputError, LeftOut) as error:
                    file = ", ".join(filter(None, (draft.file_name(name), chapter.label)))
                    draft.unused[file] = _reason(draft, error)
    return offers


def _narrowed(draft: Draft, outputs: Mapping[str, Output]) -> Draft:
    """With only these outputs' figures, and the columns and derivations of what they read."""
    read = {name for output in outputs.values() for name in output.sources}
    derive = {}
    for name, keys in reversed(draft.keys.get("derive", {}).items()):
        if name.upper() in read:
            derive[name] = keys
            read.add(keys["data"].upper())
    narrow = copy(draft)
    narrow.figures = [figure for figure in draft.figures if figure.id in outputs]
    narrow.columns = {name: own for name, own in draft.columns.items() if name in read}
    narrow.keys = draft.keys | {"derive": dict(reversed(derive.items()))}
    return narrow


def _readings(draft: Draft) -> Iterator[Reading]:
    """Each reason that the study file would give, as a reading. A study file settles the doubts."""
    yield from draft.readings
    places = [(name, {"columns": {name.lower(): own}}) for name, own in draft.columns.items()]
    places += [(figure.keys["data"].upper(), figure.keys) for figure in draft.figures]
    places += [(one["data"].upper(), one) for one in draft.keys.get("derive", {}).values()]
    places.append(("", {"populations": draft.populations}))
    for dataset, keys in places:
        for key, setting in _noted_in(keys):
            for why in setting.why:
                line = as_yaml({key: setting.value}, one_line=True)
                if doubt := isinstance(why, Doubt):
                    line = f"write a study file with `pkreport init`, and keep or change `{key}`."
                yield Reading(dataset, _TOPICS.get(key, "columns"), str(why), "", line, doubt)


def _noted_in(keys: Mapping[str, Any]) -> Iterator[tuple[str, Noted]]:
    for key, setting in keys.items():
        if isinstance(setting, Noted) and setting.value and not isinstance(setting.value, dict):
            yield key, setting
        elif isinstance(setting, dict):
            yield from _noted_in(setting)


def _try_figures(draft: Draft, only: Collection[str], trying: Trying) -> dict[str, Output]:
    """Keeps the figures that build and show something, and returns their outputs."""
    ids = [figure.id for figure in draft.figures if not only or figure.id in only]
    started, outputs, kept = trying(draft.study(draft.plan(draft.figures)), ids), {}, []
    for figure in draft.figures:
        try:
            if figure.id in started:
                figure, outputs[figure.id] = _mended(draft, figure, started[figure.id], trying)
            kept.append(figure)
        except (InputError, LeftOut) as error:
            if isinstance(error, LeftOut) and "requires" in figure.keys:
                kept.append(figure)  # Each build says what it needs, until a data cut brings that.
            else:
                draft.unused[figure.id] = _reason(draft, error)
    draft.figures = kept
    return outputs


def _mended(
    draft: Draft, figure: Figure, wait: Callable[[], Output], trying: Trying
) -> tuple[Figure, Output]:
    try:
        output = wait()
    except InputError as error:
        if figure.otherwise is None:
            raise
        key = next(iter(figure.otherwise))
        draft.unused[f"{figure.id} with {key} {bare(figure.keys[key])}"] = _reason(draft, error)
        simpler = Figure(figure.keys | figure.otherwise)
        started = trying(draft.study(draft.plan([simpler])), [simpler.id])
        return _mended(draft, simpler, started[simpler.id], trying)
    if not any(panel.blocks for panel in output.panels):
        raise LeftOut(NO_RECORDS)
    for keys in figure.simpler if _is_unsound(output) else ():
        simpler = replace(figure, keys=figure.keys | keys)
        tried = trying(draft.study(draft.plan([simpler])), [simpler.id])[simpler.id]()
        if not _is_unsound(tried):
            return simpler, tried
    return figure, output


def _is_unsound(output: Output) -> bool:
    return any(reading.doubt and reading.topic == "model" for reading in output.readings)


def _reason(draft: Draft, error: InputError | LeftOut) -> str:
    """Why something cannot be used. A fault in a file is no such reason, and is raised again."""
    if isinstance(error, LeftOut):
        return str(error)
    if faults := [problem for problem in error.problems if problem.file not in (FILE, "")]:
        raise InputError(*faults)
    if draft.blind or not draft.subjects:  # A message may name an arm or a subject.
        return "It does not build from these data; `pkreport init` says why."
    message = re.sub(r"^block \S+: ", "", error.problems[0].message)  # The user wrote no block.
    return f"{message[0].upper()}{message[1:].rstrip(':.')}."


def _nothing_usable(folder: Path, draft: Draft) -> InputError:
    reasons = "\n".join(f"{name}: {reason}" for name, reason in draft.unused.items())
    message = (
        f"{folder} holds no study.yml, and no dataset that a figure can be made from. Give a "
        "folder of ADaM or SDTM datasets (XPT, sas7bdat, Dataset-JSON, Parquet, CSV, xlsx or RDS), "
        "or write a study file that maps your columns with `columns`."
    )
    failure = _NothingUsable(Problem(message, detail=reasons))
    failure.draft = draft
    return failure


def _path_from(home: Path, path: Path) -> str:
    with suppress(ValueError):  # On Windows no relative path leads to another drive.
        path = Path(os.path.relpath(path, home.resolve()))
    return path.as_posix()
