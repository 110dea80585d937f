"""What each file of a folder is, and which of several with one role is used."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import Any

from pkreport.config.yaml_file import read_yaml
from pkreport.errors import InputError, LeftOut, Problem
from pkreport.init.draft import READING, Draft
from pkreport.init.sheets import add_sheet, is_sheet
from pkreport.reading.discover import FORMATS, ending, find_datasets
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.roles import ANTIBODY_COLUMNS, Role, is_table, reveals_arm, role_of
from pkreport.wording import listed

_PAPERWORK = re.compile(r"SPEC|DEFINE|METADATA|CODELIST|ISSUE|REPORT|TRACKER")


def open_folder(folder: Path, blind: bool, subjects: bool) -> Draft:
    """Every dataset opened. One that cannot be is an error, since a report would lack it."""
    found = find_datasets(folder)
    files = {name: paths[0] for name, paths in found.found.items()}
    draft = Draft(
        folder, files, blind, subjects, _reading(folder / READING), unused=dict(found.ignored)
    )
    store, problems = draft.so_far().store, list[Problem]()
    for name, paths in found.found.items():
        try:
            source = store.source(name)
            source.read(filter(source.columns.__contains__, standard.SUBJECT))
        except LeftOut as reason:
            draft.hide(name, str(reason))
            continue
        except InputError as error:
            if FORMATS[ending(paths[0])] == "workbook" and _PAPERWORK.search(name):
                draft.hide(name, "It is a workbook that holds no dataset.")
            else:
                problems += error.problems
        if len(paths) > 1:
            both = listed(path.relative_to(folder).as_posix() for path in paths)
            problems.append(Problem(f"{both} each hold {name}. Keep one of them in the folder."))
    if problems:
        raise InputError(*problems)
    return draft


def find_roles(draft: Draft, wanted: Collection[str]) -> None:
    """Fills `draft.roles`. ADaM goes before SDTM, and both before any other table."""
    _name_subject_level(draft)
    ranked: dict[Role, list[tuple[int, str]]] = defaultdict(list)
    for name in list(draft.files):
        dataset = draft.dataset(name)
        if is_sheet(dataset):
            if draft.blind:
                draft.hide(name, "Its data reveal the arm.")
            else:
                ranked["concentrations"].append((2, add_sheet(draft, name)))
            continue
        role = role_of(dataset)
        identified = is_table(dataset.source.columns) or any(map(dataset.holds, standard.SUBJECT))
        if not dataset.rows and role != "events":
            draft.leave(name, "It has no records.")
        elif role not in wanted or not identified:
            draft.leave(name, _why_not(dataset, role))
        elif draft.blind and (reveals_arm(role) or role == "other"):
            draft.hide(name, "Its data may reveal the arm.")
        else:
            ranked[role].append((_rank(dataset), name))
            if role == "concentrations" and _holds(dataset, ANTIBODY_COLUMNS):
                ranked["antibodies"].append((1, name))
    for role, entries in ranked.items():
        best = min(entries)[0]
        draft.roles[role] = [name for rank, name in entries if rank == best or role == "other"]
    used = {name for names in draft.roles.values() for name in names}
    for role, entries in ranked.items():
        for name in (name for _, name in entries if name not in used):
            draft.leave(name, f"{listed(draft.roles[role])} is used in its place.")
            draft.keys.get("derive", {}).pop(name.lower(), None)
    # The largest goes first, so that an extract such as ADLBHY adds only what is new.
    draft.roles["laboratory"].sort(key=lambda name: -draft.dataset(name).rows)


def _reading(file: Path) -> dict[str, Any]:
    """What the datasets' files leave open must be settled before any can be looked at."""
    node = read_yaml(file).child("reading") if file.is_file() else None
    return node.plain() if node else {}


def _name_subject_level(draft: Draft) -> None:
    """Only a dataset named ADSL or DM lends its columns to the others."""
    if "ADSL" in draft.files:
        return
    for name in sorted(draft.files.keys() - {"DM"}):
        dataset = draft.dataset(name)
        subject = next(filter(dataset.holds, standard.SUBJECT), None)
        role = role_of(dataset)
        shaped = all(map(dataset.holds, ("AGE", "SEX"))) and not role and "DM" not in draft.files
        if subject and (role == "subjects" or shaped) and dataset.values(subject).is_unique:
            draft.files["ADSL"], draft.opened["ADSL"] = draft.files.pop(name), dataset.source
            del draft.opened[name]
            return


def _holds(dataset: Dataset, pattern: str) -> bool:
    """The names of columns tell nothing of the arms, so a blinded build may see them all."""
    return any(re.fullmatch(pattern, column) for column in dataset.source.columns)


def _rank(dataset: Dataset) -> int:
    if is_table(dataset.source.columns):
        return 2
    analysed = re.search(r"(^|_)AD(?!A(\b|_))", dataset.name) or _holds(dataset, r"AVALC?|TRTEMFL")
    return 0 if analysed else 1


def _why_not(dataset: Dataset, role: str) -> str:
    if role == "doses":
        return "Doses appear only in subject profiles, and in the table of doses taken."
    if not any(map(dataset.holds, standard.SUBJECT)):
        return "It has neither USUBJID nor SUBJID, nor the columns ID, TIME and DV."
    if dataset.holds("PARAMCD") and not dataset.holds("AVAL"):
        return "It has parameters, but no AVAL. Define that in `columns`."
    return "It holds no concentrations, antibodies, adverse events or values by visit."
