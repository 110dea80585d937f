"""A laboratory's sheet of concentrations, which becomes an ADPC by an entry of `derive`."""

from __future__ import annotations

from typing import Any

from pkreport.derivations.sheet_columns import KEYS, find_columns
from pkreport.init.draft import Draft
from pkreport.init.text import Doubt, noted
from pkreport.trial import roles, standard
from pkreport.trial.dataset import Dataset
from pkreport.wording import listed

_NEEDED = ("subject", "nominal_time", "concentration")
_WIDE = {"times": "Each time has a column.", "subjects": "Each subject has a column."}
_NONMEM = {"DV", "LIDV", "EVID", "AMT", "MDV"}


def free_name(draft: Draft, wanted: str) -> str:
    """A name for a derived dataset that no other has."""
    taken = {*draft.files, *(name.upper() for name in draft.keys.get("derive", {}))}
    names = (wanted, *(f"{wanted}{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)


def is_sheet(dataset: Dataset) -> bool:
    """Whether its headings give a subject, a time and a result, and follow no standard."""
    columns = dataset.source.columns
    standardised = {standard.VALUE, *standard.PARAM_CODE, *_NONMEM} & set(columns)
    if standardised or (roles.is_table(columns) and all(name.isidentifier() for name in columns)):
        return False
    found, wide = find_columns(dataset)
    timed = found.keys() & {"nominal_time", "actual_time"}
    return bool(wide or (timed and found.keys() >= {"subject", "concentration"}))


def add_sheet(draft: Draft, name: str) -> str:
    """Adds the entry, and gives the name of the dataset that it makes."""
    dataset = draft.dataset(name)
    found, wide = find_columns(dataset)
    entry: dict[str, Any] = {"kind": "lab_sheet", "data": name.lower()}
    entry["wide"] = noted(wide, _WIDE.get(wide or "", ""))
    for key in (key for key in KEYS if key in found):
        first, *others = (dataset.source.headings[column] for column in found[key])
        if key == "concentration":
            entry[key] = [first, *others] if others else first
        elif others:
            why = Doubt(f"{first} is taken as the sheet's {key}, and not {listed(others)}.")
            entry[key] = noted(first, why)
        else:
            entry[key] = first
    made = free_name(draft, standard.CONCENTRATIONS)
    draft.keys.setdefault("derive", {})[made.lower()] = entry
    return made


def skeleton(draft: Draft) -> str:
    """A study file to fill in, for a folder whose tables may be sheets with unknown headings."""
    datasets = [draft.dataset(name) for name in draft.files]
    tables = [one for one in datasets if one.rows > 1 and len(one.source.columns) > 2]
    tables = [one for one in tables if roles.role_of(one) in ("", "concentrations")]
    if not tables:
        return ""
    dataset = max(tables, key=lambda one: len(find_columns(one)[0]))
    found, headings = find_columns(dataset)[0], dataset.source.headings
    mapping = {key: headings[found[key][0]] if key in found else "" for key in (*_NEEDED, "dose")}
    lines = [f"#   {' '.join(heading.split())}" for heading in headings.values()]
    lines += [
        "derive:",
        "  adpc:",
        "    kind: lab_sheet",
        f"    data: {_quoted(dataset.name.lower())}",
    ]
    lines += [
        f"    {key}: {_quoted(text) if text else '# Fill in.'}" for key, text in mapping.items()
    ]
    return _SKELETON.format(file=draft.file_name(dataset.name), mapping="\n".join(lines))


def _quoted(text: str) -> str:
    return "'" + " ".join(text.replace("'", "''").split()) + "'"


_SKELETON = """
# pkreport could not tell what the columns of {file} mean. If it holds concentrations,
# name their columns below. If each time or each subject has a column, add `wide: times` or
# `wide: subjects`, and list those columns under `concentration`. The file has these columns:
{mapping}
  adpp:
    kind: nca
    data: adpc

figures:
  - {{id: pk-profiles, kind: pk_profile, data: adpc, blq: zero}}
  - {{id: pk-parameters, kind: pk_parameters, data: adpp, params: [CMAX, TMAX, AUCLST, LAMZHL]}}
  - {{id: nca-review, kind: nca_review, data: adpp}}
"""
