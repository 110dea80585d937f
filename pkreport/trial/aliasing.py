"""Pharmacokinetic records under aliases, without whatever could tell whose they are.

As with blinding, columns are allowed by name. No date, actual time, study day, site, size or other
trait of a subject is among them, and nor is any free text such as a reason for an exclusion.
"""

from __future__ import annotations

import base64
import hmac
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

from pkreport.columns import each, recode
from pkreport.expr import parse
from pkreport.parse.visits import parse_visit
from pkreport.trial import standard
from pkreport.trial.column import Column
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.exclusions import is_excluded
from pkreport.trial.results import param_codes
from pkreport.trial.roles import role_of
from pkreport.trial.secrets import Secrets

NOMINAL = {"AFRLT": "NFRLT", "ARRLT": "NRRLT"}
"""The planned time that stands in for each actual one, which would give away a visit's day."""

_GROUPS = r"TRT(\d\d)?[AP]N?|(ACT)?ARM(CD)?|TRTSEQ[AP]N?|PART|COHORT|APERIODC?|STUDYID"
_OF_GROUPS = re.compile(_GROUPS)
_OF_RECORDS = re.compile(
    _GROUPS
    + r"""
    | PARAM(CD|N)? | PARCAT\d | ANALYTE | AVAL[CU]? | AVALCAT1 | A?LLOQ | DTYPE | ANL\d\dFL | ABLFL
    | (PC|PP)(TESTCD|TEST|CAT|SPEC|STRES[CNU]|LLOQ|TPT|TPTNUM|TPTREF|ELTM|STINT|ENINT)
    | A?VISIT | AVISITN | VISITNUM | PERVISIT | ATPTN? | ATPTREF | N[FR]RLT | [FR]RLTU
    """,
    re.VERBOSE,
)
_SETS = re.compile(r"(PK|PP|PC|SAF|ITT|FAS|RAND|ENRL)\w*FL")
_DOSED = re.compile(r"not missing\((RFX?STDTC|TRTSDT)\)", re.IGNORECASE)
"""Says what SAFFL would, and nothing of the date."""
_SUPPLIED = ("APERIOD", "APERIODC", "TRTA", "TRTSEQP", "PART", "PERVISIT")
_DOSES = ("DOSEA", "DOSEP", "DOSE", "DOSEU", "DOSEGR")
_MOST_LEVELS = 12
_SAMPLE_TIMES = ("TLST", "LAMZLL", "LAMZUL")
"""Parameters that are the actual times of late samples."""

Alias = Callable[[str], str]


def alias_of(key: bytes, subject: str) -> str:
    """The same for a subject in every data cut, and not to be worked out without the key.

    >>> alias_of(b"a secret of some length", "101-004")
    'PK-WEXDEAAK'
    """
    code = base64.b32encode(hmac.digest(key, subject.encode(), "sha256"))
    return f"PK-{code[:8].decode()}"


def tells_only_of_groups(where: str | None) -> bool:
    """Whether a population's condition says no more of a subject than their set and group."""
    where = _DOSED.sub("1", where or "")
    names = (name.rpartition(".")[2] for name in (parse(where).columns if where else ()))
    return all(_OF_RECORDS.fullmatch(name) or _SETS.fullmatch(name) for name in names)


def names_subjects(where: str | None) -> bool:
    return any(map(standard.is_identifier, parse(where).columns if where else ()))


def aliased_roster(roster: Dataset, alias: Alias, sets: dict[str, Collection[str]]) -> pd.DataFrame:
    """Each subject's groups, and for each of `sets` a flag of that name."""
    names = [name for name in _names(roster) if _OF_GROUPS.fullmatch(name)]
    table = _table(roster, names, alias)
    for flag, members in sets.items():
        table[flag] = np.where(roster.subjects().isin(list(members)), "Y", "N")
    return _in_no_telling_order(table)


def aliased_records(dataset: Dataset, subject: str | None, alias: Alias) -> pd.DataFrame:
    """Concentrations or parameters, less the unscheduled samples, which safety data may share."""
    table = _table(dataset, _allowed(dataset), alias, subject)
    for name, column in _table(dataset, _DOSES, alias, subject).drop(columns="USUBJID").items():
        if _is_planned(column, table):
            table[name] = column
    flag = "PPSUMXF" if role_of(dataset) == "parameters" else "PKSUMXF"
    table[flag] = np.where(is_excluded(dataset), "Y", "")
    hidden = np.asarray(param_codes(dataset).isin(_SAMPLE_TIMES))
    if visit := dataset.first(standard.VISIT):
        kinds = each(dataset.categories(visit), lambda name: name and parse_visit(name).kind)
        hidden |= kinds == "unscheduled"
    return _in_no_telling_order(table[~hidden])


def _is_planned(doses: pd.Series, table: pd.DataFrame) -> bool:
    """Whether doses are a group's, and so do not follow each subject's weight or tolerance."""
    if "TRTA" in table and table["TRTA"].nunique() > 1:
        return not (doses.groupby(table["TRTA"]).nunique() > 1).any()
    return doses.nunique() <= max(1, min(_MOST_LEVELS, table["USUBJID"].nunique() / 3))


def _names(dataset: Dataset) -> list[str]:
    defined = dataset.study.plan.file.columns.get(dataset.name, {})
    return list(dict.fromkeys([*dataset.source.columns, *defined]))


def _allowed(dataset: Dataset) -> list[str]:
    """The known columns, and any that the study file computes from those alone."""
    names = [name for name in (*_names(dataset), *_SUPPLIED) if _OF_RECORDS.fullmatch(name)]
    for name, rule in dataset.study.plan.file.columns.get(dataset.name, {}).items():
        if isinstance(rule, str) and set(parse(rule).columns) <= set(names):
            names.append(name)
    return list(dict.fromkeys(names))


def _table(
    dataset: Dataset, names: Collection[str], alias: Alias, subject: str | None = None
) -> pd.DataFrame:
    subjects = recode(dataset.subjects(subject), lambda name: name and alias(name))
    table = pd.DataFrame({"USUBJID": subjects.astype("str")})
    strike = cache(_identifiers(dataset, subject).strike)
    for name in names:
        with suppress(ColumnError):
            column = dataset.column(name)
            worded = column.tokens is not None and (column.tokens != "").any()
            # Among numbers, a result such as BLQ is kept as its text.
            values = _as_written(column) if worded else column.values
            is_text = worded or column.kind == "text"
            table[name] = values.astype("str").map(strike) if is_text else values
    return table


def _identifiers(dataset: Dataset, subject: str | None) -> Secrets:
    """Text may name a subject, as in the result `Swapped with 4102`."""
    names = set(dataset.subjects(subject).categories)
    for holder in filter(None, (dataset, dataset.study.subject_level())):
        for column in filter(standard.is_identifier, _names(holder)):
            names.update(holder.categories(column).categories)
    return Secrets.of(None, names - {""})


def _as_written(column: Column) -> pd.Series:
    numbers = column.values.map(lambda value: "" if np.isnan(value) else repr(float(value)))
    return numbers.astype("str").where(column.tokens == "", column.tokens)


def _in_no_telling_order(table: pd.DataFrame) -> pd.DataFrame:
    """By alias. A subject's own records keep their order, which the statistics may need."""
    return table.sort_values("USUBJID", kind="stable", ignore_index=True)
