"""What each file of a folder is, by its name and by its columns."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from pkreport.config.yaml_file import read_yaml
from pkreport.errors import InputError, LeftOut, Problem
from pkreport.init.draft import READING, Draft
from pkreport.init.tables import is_table
from pkreport.reading.discover import FORMATS, ending, find_datasets
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.wording import listed

# For each role: its name, with or without AD; its columns; its parameters, of which two must show.
_SIGNS = {
    "parameters": (r"PP(?!K)|PKP(?!D)", r"PPTESTCD", r"CMAX|TMAX|AUC.*"),
    "antibodies": (
        r"(AB|ADA|IS|IMM?|NAB)(?![A-Z])",
        r"ISTESTCD",
        r"ADA(?!S(?!TAT)).*|NAB.*|TIT(ER|RE).*",
    ),
    "concentrations": (r"PC|PK|NCA|CONC", r"PC(TESTCD|STRESC|TPT)|[NA][FR]RLT|PKSUMXF", ""),
    "laboratory": (r"LB|LAB", r"LBTESTCD", r"ALT|AST|BILI|CREAT|HGB|PLAT|WBC|GLUC|SODIUM"),
    "vitals": (r"VS|VIT", r"VSTESTCD", r"SYSBP|DIABP|SBP|DBP|PULSE|TEMP"),
    "ecg": (r"EC?G(?!FR)", r"EGTESTCD", r"QT.*|PR(AG)?|QRS.*"),
    "other": (r"PD|QS|EFF", "", ""),
}
_ADA_COLUMNS = r"TIT(ERN?|RE)|ADA(TITER|RES|RSLT|RESULT)"
_VALUES = rf"AVALC?|(PC|PP|IS|LB|VS|EG)STRES[CN]|{_ADA_COLUMNS}"
_DOSES_AND_MEDICATIONS = r"(AD)?(EX|CM)"
_REVEALING = ("concentrations", "parameters", "antibodies", "other")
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


def find_roles(draft: Draft) -> dict[str, list[str]]:
    """The datasets of each role. ADaM goes before SDTM, and both before any other table."""
    _name_subject_level(draft)
    ranked: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name in list(draft.files):
        dataset = draft.dataset(name)
        if not dataset.rows:
            draft.leave(name, "It has no records.")
        elif not (role := _role(dataset)):
            draft.leave(name, _why_not(dataset))
        elif draft.blind and role in _REVEALING:
            draft.hide(name, "Its data may reveal the arm.")
        else:
            ranked[role].append((_rank(dataset), name))
            if role == "concentrations" and _holds(dataset, _ADA_COLUMNS):
                ranked["antibodies"].append((1, name))
    roles: dict[str, list[str]] = defaultdict(list)
    for role, entries in ranked.items():
        best = min(entries)[0]
        roles[role] = [name for rank, name in entries if rank == best or role == "other"]
    used = {name for names in roles.values() for name in names}
    for role, entries in ranked.items():
        for name in (name for _, name in entries if name not in used):
            draft.leave(name, f"{listed(roles[role])} is used in its place.")
    return roles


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
        described = all(map(dataset.holds, ("AGE", "SEX"))) and not _holds(dataset, _VALUES)
        shaped = described and "DM" not in draft.files and not _holds(dataset, r"AE[A-Z]+")
        if subject and (name.startswith("ADSL") or shaped) and dataset.values(subject).is_unique:
            draft.files["ADSL"], draft.opened["ADSL"] = draft.files.pop(name), dataset.source
            del draft.opened[name]
            return


def _holds(dataset: Dataset, pattern: str) -> bool:
    """The names of columns tell nothing of the arms, so a blinded build may see them all."""
    return any(re.fullmatch(pattern, column) for column in dataset.source.columns)


def _role(dataset: Dataset) -> str:
    name = dataset.name
    if name in standard.SUBJECT_DATASETS:
        return "subjects"
    if is_table(dataset):
        return "concentrations"
    if not any(map(dataset.holds, standard.SUBJECT)) or re.fullmatch(_DOSES_AND_MEDICATIONS, name):
        return ""
    if not _holds(dataset, _VALUES):
        return "events" if _holds(dataset, r"AEDECOD|AETERM") else ""
    codes = dataset.categories("PARAMCD").categories if dataset.holds("PARAMCD") else ()
    named, shaped, coded = [], [], []
    for role, (start, columns, params) in _SIGNS.items():
        named += [role] * bool(re.match(f"AD({start})|({start})(?![A-Z])", name))
        shaped += [role] * _holds(dataset, columns)
        coded += [role] * (sum(bool(code and re.fullmatch(params, code)) for code in codes) > 1)
    if "parameters" in coded and "concentrations" in named:  # ADPK may hold either.
        return "parameters"
    shaped += ["antibodies"] * _holds(dataset, _ADA_COLUMNS)
    by_visit = dataset.holds("AVAL") and any(map(dataset.holds, standard.VISIT))
    return [*named, *shaped, *coded, "other" if by_visit else ""][0]


def _rank(dataset: Dataset) -> int:
    if is_table(dataset):
        return 2
    analysed = re.match(r"AD(?!A(\b|_))", dataset.name) or _holds(dataset, r"AVALC?|TRTEMFL")
    return 0 if analysed else 1


def _why_not(dataset: Dataset) -> str:
    if re.fullmatch(_DOSES_AND_MEDICATIONS, dataset.name):
        return "Doses and medications appear only in subject profiles."
    if not any(map(dataset.holds, standard.SUBJECT)):
        return "It has neither USUBJID nor SUBJID, nor the columns ID, TIME and DV."
    if dataset.holds("PARAMCD") and not dataset.holds("AVAL"):
        return "It has parameters, but no AVAL. Define that in `columns`."
    return "It holds no concentrations, antibodies, adverse events or values by visit."
