"""Columns that nothing used, although they could change a number.

Sponsors have conventions that no list foresees, but their columns come in families. One of a
family is a doubt only if it tells apart records that a figure pooled, and says something that the
columns which were used do not.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, is_number, present, recode
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.parse.doses import is_placebo
from pkreport.trial import dates, ranges, units
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.design import study_design
from pkreport.trial.doubts import column_doubt, definition, is_reviewed
from pkreport.trial.flags import NO, fold, is_yes
from pkreport.trial.grades import signed_grade
from pkreport.trial.placing import record_periods
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.roles import role_of

_EXCLUDING = re.compile(
    r"\w*(EXCL|OUTLIER|IGNORE|INVALID|REJECT|VOMIT|EMESIS|HA?EMOLY)\w*"
    r"|\w+(EXC|EX|X)(FL|FN|RS|RSN)|\w+XF|(PK|PP|NCA)\w*(X|SUM)\d?(F|FL|FN|R|RS|RSN|RSNN)"
    r"|(AE|CM|MH|LB|VS|EG|IS)?_?((DEL|DUP)_?(FL|FLAG)|(DELETED?|DUPLICATE|INACTIVE)_?(FL|FLAG)?)"
)
_INCLUDING = re.compile(r"ANL\d*FL|(PPROT|PP|PK|EVAL|SAF|FAS|ITT)RFL|(INCL|EVAL|VALID|USE)\w*FL")
_PK_SETS = re.compile(r"PK(POP|SET|AS|EVAL|C|P|CS|PS|\d+)?FL")
_CRITERIA = re.compile(r"CRIT\d+FL")
_IMPUTING = re.compile(r"\w*IMP(UT\w*|FL?|FN)|AVALI?MP|(A|AST|AEN)DTF")
_UNITS = re.compile(r"UNITS?|(CONC|DV|RES|RESULT|AVAL)_?(U|UNITS?)")
_FURTHER_LIMIT = re.compile(r"(A\d|ANR\d|\w*REF|NR)(LO|HI)")
_COPIED = re.compile(
    r"AE?(REL|ACN|SER|SEV|TOXGR)|AE(OUT|DECOD)|(TRTEM|ABL)FL|AVAL|BASE|P?CHG|DOSEA|ALLOQ|ANR(LO|HI)"
)
_ENDING = re.compile(r"_?\d+(?=(FL)?$)|(?<=^AE(ACN|REL))(?!OTH|DEV|NST|PRT|PRC|GR)[A-Z]{2,3}$")
"""What tells a copy from its original: a number, or the initials of a second drug."""
_WORST_GRADE = re.compile(
    r"(AE?)?_?((MAX|MX|WORST|WST)_?(AE)?(TOX|TOXGR|GR|GRD|GRADE|SEV)|(TOX|TOXGR|GR|SEV)_?(MAX|MX))"
)
_STRUCTURE = re.compile(
    r"A?(PERIOD|PHASE|SPER)C?|EPOCH|(STUDY|SUB)?(PART|STAGE|COHORT)|(SUB)?STUDY(ID)?|BASETYPE"
)
_CONDITIONS = re.compile(r"(PC|EX)?(FAST(ED|ING)?|FED|FOOD|ROUTE)(FL)?|FORM(ULATION)?|EXDOSFRM")
_AROUND_TREATMENT = re.compile(
    r"screen|follow|base ?line|\bpre|\bpost|run.?in|wash.?out|end of|unsched", re.IGNORECASE
)
_OF_RELATIVES = re.compile(r"\bfamily\b", re.IGNORECASE)
_ARMS = ("TRTA", "TRT01A", "ACTARM", "TRTP", "TRT01P", "ARM")
_PK_ROLES = ("concentrations", "parameters")


@dataclass(frozen=True)
class _Pooled:
    """The records behind a figure's numbers, and the columns that it used."""

    dataset: Dataset
    rows: np.ndarray
    """The place of each record. One that lies in several cells is here as often."""
    cells: np.ndarray
    used: Collection[str]
    seeks_worst: bool

    @cached_property
    def is_pk(self) -> bool:
        return role_of(self.dataset) in _PK_ROLES

    def text(self, name: str) -> pd.Categorical:
        return self.dataset.categories(name)[self.rows]

    def varies(self, values: pd.Categorical, *within: np.ndarray) -> bool:
        """Whether two different values, neither blank, share a cell or the given keys."""
        keys = dict(enumerate(within or [self.cells]))
        pairs = pd.DataFrame(keys).assign(value=values.codes)[np.asarray(values != "")]
        return bool(pairs.drop_duplicates().duplicated(list(keys)).any())

    def splits(self, marked: np.ndarray) -> bool:
        """Whether a cell holds both marked and unmarked records."""
        share = np.bincount(self.cells, marked) / np.maximum(np.bincount(self.cells), 1)
        return bool(((share > 0) & (share < 1)).any())

    def is_told(self, name: str, marked: np.ndarray) -> bool:
        """Whether a flag that was used marks just the same records of the dataset."""
        flags = (one for one in self.used if re.search(r"(FL|F|FN)$", one) and one != name)
        sets = (is_yes(self.dataset.categories(one)) for one in flags if self.dataset.has(one))
        return any((one == marked).all() or (one != marked).all() for one in sets)


@dataclass(frozen=True)
class _Doubt:
    evidence: str
    otherwise: str


def unused_columns(
    data: StudyData,
    name: str,
    cells: Sequence[np.ndarray],
    used: Collection[str],
    seeks_worst: bool,
) -> Iterator[Reading]:
    """For one figure: `cells` are the rows, from 0, that each of its numbers pools.

    A figure that `seeks_worst` values wants every record, whatever an analysis flag says.
    What is looked at here does not count as used, so it is not noted on `data`.
    """
    if not any(map(len, cells)):
        return
    dataset = StudyData(data.store).dataset(name)
    places = np.repeat(np.arange(len(cells)), [len(rows) for rows in cells])
    pooled = _Pooled(dataset, np.concatenate(cells), places, used, seeks_worst)
    roster = dataset.study.subject_level()
    lent = [
        column
        for column in (roster.source.columns if roster else ())
        if _STRUCTURE.fullmatch(column) or _PK_SETS.fullmatch(column)
    ]
    for column in dict.fromkeys([*dataset.source.columns, *lent]):
        if column in used or not dataset.has(column):
            continue
        # A column that cannot be read is no figure's concern until one asks for it.
        with suppress(InputError, LeftOut):
            found = next(filter(None, (family(pooled, column) for family in _FAMILIES)), None)
            if found:
                # A subject's column is one doubt, however many datasets it divides.
                shared = column in lent and not is_reviewed(dataset, column)
                reading = column_doubt(
                    roster if roster and shared else dataset,
                    column,
                    "unused column",
                    reading=f"Nothing uses {column}.",
                    evidence=found.evidence,
                    otherwise=found.otherwise,
                )
                yield replace(reading, unused=column, unused_in=name)


def _stated(values: pd.Categorical) -> np.ndarray:
    """Where a flag is set, or a reason is given."""
    return each(values, lambda text: fold(text) not in ("", *NO))


def _exclusion(pooled: _Pooled, name: str) -> _Doubt | None:
    criterion = _CRITERIA.fullmatch(name) and role_of(pooled.dataset) == "parameters"
    if not (_EXCLUDING.fullmatch(name) or criterion):
        return None
    values = pooled.dataset.categories(name)
    marked = _stated(values)
    if not marked[pooled.rows].any() or marked[pooled.rows].all():
        return None
    flag = next((text for text in sorted(present(values[marked])) if len(text) < 5), None)
    test = f"not missing({name})" if flag is None else f"{name} = {_literal(pooled, name, flag)}"
    entry = f"{{data: {pooled.dataset.name.lower()}, where: {test}, reason: {name}}}"
    return _Doubt(
        "It looks like a reason to leave records out, and marks some that are summarised.",
        f"leave them out with `exclude: [{entry}]`",
    )


def _inclusion(pooled: _Pooled, name: str) -> _Doubt | None:
    if not (_INCLUDING.fullmatch(name) or (_PK_SETS.fullmatch(name) and pooled.is_pk)):
        return None
    values = pooled.dataset.categories(name)
    marked = is_yes(values)
    # Each numbered flag serves an analysis of its own, and the one that is wanted has been chosen.
    chosen = name.startswith("ANL") and any(one.startswith("ANL") for one in pooled.used)
    if chosen or not pooled.splits(marked[pooled.rows]) or pooled.is_told(name, marked):
        return None
    # One that marks few singles out records, such as each subject's worst.
    if name.startswith("ANL") and (pooled.seeks_worst or marked[pooled.rows].mean() < 1 / 3):
        return None
    flag = _literal(pooled, name, min(present(values[marked])))
    return _Doubt(
        "It looks like a choice of the records to analyse, and others are summarised with them.",
        f"keep only those with `where: {name} = {flag}`",
    )


def _literal(pooled: _Pooled, name: str, value: str) -> str:
    return value if is_number(pooled.dataset.column(name).stored) else f'"{value}"'


def _imputation(pooled: _Pooled, name: str) -> _Doubt | None:
    if not _IMPUTING.fullmatch(name):
        return None
    # A medication's days only tell whether it was concomitant, which is what they are imputed for.
    timed = f"{name[:-2]}Y" in pooled.used and role_of(pooled.dataset) != "medications"
    if name.endswith("DTF") and not timed:
        return None
    if not _stated(pooled.text(name)).any():
        return None
    return _Doubt(
        "It marks imputed values, which are used like measured ones.",
        f"leave them out with a `where` on {name}",
    )


def _unit(pooled: _Pooled, name: str) -> _Doubt | None:
    dataset = pooled.dataset
    if not re.search(r"(U|UNITS?)$", name):
        return None
    measures = [one for one in pooled.used if name in units.unit_columns(one)]
    if not measures and not _UNITS.fullmatch(name):
        return None
    params = param_codes(dataset).codes[pooled.rows]
    known = units.record_units(dataset).codes[pooled.rows]
    if not pooled.varies(recode(pooled.text(name), units.spelling), params, known):
        return None
    if not measures:
        return _Doubt(
            "It gives several units for results that are pooled.",
            f"make it the results' unit with {definition(dataset, 'AVALU', name)}",
        )
    return _Doubt(
        f"It gives several units for {min(measures)}, whose numbers are taken as they are.",
        f"convert {min(measures)} in `columns`, and define {name} there as the one unit",
    )


def _second_range(pooled: _Pooled, name: str) -> _Doubt | None:
    dataset, found = pooled.dataset, _FURTHER_LIMIT.fullmatch(name)
    low, high = (f"{found[1]}{end}" for end in ("LO", "HI")) if found else ("", "")
    # One doubt speaks for both ends.
    if not found or (name == low and dataset.holds(high)):
        return None
    normal = ranges.normal_range(dataset)
    if not set(normal.columns) & set(pooled.used):
        return None
    results = read_results(dataset, result_column(dataset))[pooled.rows]
    taken = ranges.classify(results, normal[pooled.rows])
    other = ranges.classify(results, ranges.read_range(dataset, low, high)[pooled.rows])
    differing = ~np.isnan(other) & (taken != other)
    if indicator := ranges.indicator_column(dataset):
        differing &= ranges.classify_indicators(pooled.text(indicator)) != taken
    if not differing.any():
        return None
    return _Doubt(
        f"It is a further limit, by which some records fall in another class than by "
        f"{' and '.join(normal.columns)}.",
        f"judge by it with {definition(dataset, f'ANR{found[2]}', name)}",
    )


def _numbered_copy(pooled: _Pooled, name: str) -> _Doubt | None:
    dataset, original = pooled.dataset, _ENDING.sub("", name)
    if original == name or not _COPIED.fullmatch(original) or _marks_period(pooled, name):
        return None
    if dataset.holds(original):
        theirs = pooled.text(original) if original in pooled.used else None
    else:
        wanted = original.endswith("FL") or {"AESER", "AESEV", "AETOXGR"} & set(pooled.used)
        theirs = constant("", len(pooled.rows)) if wanted else None
    mine = pooled.text(name)
    if theirs is None or not (_stated(mine) & (each(mine, fold) != each(theirs, fold))).any():
        return None
    return _Doubt(
        f"It looks like another {original}, and says something else of some records.",
        f"use it with {definition(dataset, original, name)}",
    )


def _worst_grade(pooled: _Pooled, name: str) -> _Doubt | None:
    """Some forms take the grade at onset, and the worst that the event reached in another field."""
    if not _WORST_GRADE.fullmatch(name):
        return None
    used = [one for one in ("ATOXGR", "AETOXGR", "ASEV", "AESEV") if one in pooled.used]
    if not used or role_of(pooled.dataset) != "events":
        return None
    dataset = pooled.dataset
    worst, taken = (
        each(dataset.categories(one), signed_grade).astype(float) for one in (name, used[0])
    )
    # A subject's or a term's worst grade, copied to each event, is that of one of their records.
    highest = pd.Series(taken).groupby(dataset.subjects().codes).transform("max").to_numpy()
    if not (worst > highest).any():
        return None
    return _Doubt(
        f"It looks like an event's worst grade, and is above any {used[0]} of some subjects.",
        f"use it with {definition(dataset, used[0], name)}",
    )


def _marks_period(pooled: _Pooled, name: str) -> bool:
    """TRTEM02FL says nothing new if it marks just the events that were counted in period 2."""
    if not (found := re.fullmatch(r"TRTEM(\d+)FL", name)):
        return False
    dataset = pooled.dataset
    marked, within = (
        is_yes(dataset.categories(name)),
        record_periods(dataset).period == int(found[1]),
    )
    earlier = dates.starts(dataset).before(dates.first_dose(dataset)) | (
        dates.study_days(dataset) < 1
    )
    return bool((marked == within)[pooled.rows].all() and not (marked & (earlier | ~within)).any())


def _structure(pooled: _Pooled, name: str) -> _Doubt | None:
    dataset = pooled.dataset
    if not (_STRUCTURE.fullmatch(name) or (_CONDITIONS.fullmatch(name) and pooled.is_pk)):
        return None
    values = recode(pooled.text(name), lambda text: "" if _AROUND_TREATMENT.search(text) else text)
    if len(set(present(values)) - {""}) < 2:
        return None
    # Placebo is pooled over cohorts by custom, and a total pools the arms on purpose.
    column = dataset.first(_ARMS)
    arms = pooled.text(column) if column else constant("", len(values))
    design = study_design(dataset.study)
    subjects = dataset.subjects()[pooled.rows]
    # So does the design: a crossover's periods, the strata, and a returner with a new cohort.
    within = "PERIOD" in name and design.scheme_of(present(subjects)) in ("crossover", "fixed")
    if within or (name == design.strata and design.declared):
        return None
    pools = each(arms, is_placebo) | subjects.isin(design.returners)
    values = pd.Categorical(np.where(pools, "", values))
    known = [one for one in pooled.used if _STRUCTURE.fullmatch(one) and dataset.has(one)]
    keys = [pooled.cells, arms.codes, *(pooled.text(one).codes for one in known)]
    if re.fullmatch(r"A?PHASEC?|EPOCH", name):  # One that only names the periods adds nothing.
        keys.append(np.nan_to_num(record_periods(dataset).period[pooled.rows]))
    if not pooled.varies(values, *keys):
        return None
    return _Doubt(
        "It differs among records of one treatment that are pooled.",
        f"keep them apart with `by: {name}`",
    )


def _family_history(pooled: _Pooled, name: str) -> _Doubt | None:
    if name not in ("MHCAT", "MHSCAT"):
        return None
    if not (found := sorted(filter(_OF_RELATIVES.search, present(pooled.text(name))))):
        return None
    return _Doubt(
        "It marks family history, which is counted as the subjects' own.",
        f'leave that out with `where: {name} ne "{found[0]}"`',
    )


_FAMILIES: tuple[Callable[[_Pooled, str], _Doubt | None], ...] = (
    _exclusion,
    _inclusion,
    _imputation,
    _unit,
    _second_range,
    _numbered_copy,
    _worst_grade,
    _structure,
    _family_history,
)
