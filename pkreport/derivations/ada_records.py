"""What each record of an antibody dataset says: its result, its titer, and the test it is from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import combine, constant, each, is_number
from pkreport.parse.titers import Titer, parse_result, parse_titer
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

POSITIVE, NEGATIVE = "positive", "negative"
RESULT_COLUMNS = ("AVALC", "ISSTRESC", "ADARES", "ADARSLT", "ADARESULT", "RESULT")

_TITER_COLUMNS = ("TITERN", "TITER", "TITRE", "ADATITER", "AVAL", "ISSTRESN", "ISSTRESC", "AVALC")
_SHARED_COLUMNS = ("AVAL", "ISSTRESN", "AVALC", "ISSTRESC")
_WEAK_TYPES = ("MRT", "MRD")
"""DTYPE of a positive sample that was given the least titer that can be reported."""
_NEUTRALIZING = re.compile(r"(?<!non.)neutrali[sz]|(?<![a-z])(ada)?nab(?!umab)")
_TARGET = re.compile(r"\banti[- ](?!drug|body|therapeutic)(\w[\w-]*)", re.I)
_PER_VISIT = re.compile(r"by visit|^(pbflag|tflag|adasttv)")
# The first that fits. The codes are those of admiral's ADAB template.
_FLAGS = {
    "": r"^(emerneg|trunaff|notrrel)|emergent\W+neg|\b(no|non|not)\b|onset|duration|date|time",
    "neutralizing": r"^nabstat",
    "persistent": r"^persada|persistent",
    "transient": r"^tranada|transient",
    "induced": r"^inducd|induced",
    "boosted": r"^enhanc|boosted|enhanced",
    "baseline_positive": r"^bflag|pos\w* at baseline|baseline pos",
    "emergent": r"^(emerpos|adastat)|emergent",
}


@dataclass(frozen=True)
class Test:
    """One parameter, or one tier of an SDTM test."""

    code: str
    name: str
    role: str
    """`titer`, `result`, `screen`, `flag` (a subject's status), or "" for anything else."""
    neutralizing: bool
    target: str
    """What the antibodies bind to, where the dataset has several such."""
    result_column: str
    """Empty where no column holds its results."""
    flag: str = ""


@dataclass(frozen=True)
class AssayRecords:
    """`frame` has a row for each record of the dataset, whatever is selected.

    Its columns are `test`, a place in `tests`; the `result` that the record states (positive,
    negative, other or ""); `titer`, as written; `weak`, with the `limit` that `<20` states;
    `undone`, for a record that says NOT DONE or the like; and `unclear`, for a result in words
    that settle nothing, such as INCONCLUSIVE.
    """

    frame: pd.DataFrame
    tests: tuple[Test, ...]
    titer_column: str


def read_records(records: Slice) -> AssayRecords:
    dataset = records.dataset
    column = str(records.options.y or next(filter(dataset.holds, _TITER_COLUMNS), ""))
    frame = _read_titers(dataset, column)
    keys, members = combine(
        [_text(dataset, *names) for names in (standard.PARAM_CODE, ["ISTSTOPO"], ["ISBDAGNT"])]
    )
    frame["test"], frame["unclear"] = keys.codes, False
    tests = []
    for place, (code, tier, agent) in enumerate(members):
        rows = np.flatnonzero(keys.codes == place)
        source = _read_results(records, frame, rows, column)
        name, words, target = _describe(dataset, rows, code, tier)
        flag = next((flag for flag, names in _FLAGS.items() if re.search(names, words)), "")
        if len(members) > 1 and _about_subjects(records, rows, bool(flag), words):
            role = "flag" if flag else ""
        else:
            role, flag = _role(words, frame.iloc[rows], column, bool(source)), ""
        if role in ("result", "flag") and not source:  # Coded as 0 and 1.
            codes = frame["titer"].iloc[rows].map({0: NEGATIVE, 1: POSITIVE})
            frame.loc[rows, "result"], source = codes.fillna(""), column
        neutralizing = bool(_NEUTRALIZING.search(words))
        tests.append(Test(code, name, role, neutralizing, agent or target, source, flag))
    return AssayRecords(frame, tuple(tests), column)


def _read_results(records: Slice, frame: pd.DataFrame, rows: np.ndarray, titers: str) -> str:
    """Fills one test's `result` from the first column that holds some, and names that column."""
    dataset, source = records.dataset, records.options.result
    held = filter(dataset.holds, RESULT_COLUMNS)
    source = source or next((n for n in held if has_results(dataset.categories(n)[rows])), "")
    if not source:
        return titers if (frame["result"].iloc[rows] == NEGATIVE).any() else ""
    texts = dataset.categories(source)[rows]
    frame.loc[rows, "result"] = each(texts, parse_result)
    frame.loc[rows, "weak"] |= each(texts, lambda text: parse_titer(text).weak)
    frame.loc[rows, "unclear"] = each(
        texts, lambda text: parse_result(text) == "other" and parse_titer(text) == Titer()
    )
    return str(source)


def _about_subjects(records: Slice, rows: np.ndarray, flag: bool, words: str) -> bool:
    """Whether a test stands at no visit, or is named like a status and has a record a subject."""
    dataset = records.dataset
    visits = _text(dataset, *filter(None, [records.options.visit, *standard.VISIT]))
    overall = each(visits, is_overall)
    if overall[rows].all() and not overall.all():
        return True
    if not flag or re.search(r"tit(er|re)|result|by visit", words):
        return False
    return not dataset.subjects(records.options.subject)[rows].duplicated().any()


def is_overall(visit: str) -> bool:
    """Records about a subject, rather than a sample, stand at no visit or at one like OVERALL."""
    return (
        re.fullmatch(r"\.?|(overall|summary|subject.level|all visits).*", visit, re.I) is not None
    )


def _read_titers(dataset: Dataset, column: str) -> pd.DataFrame:
    """A number in the column is the titer; else the text that stands for it may hold one."""
    blank = {"result": "", "titer": np.nan, "weak": False, "limit": np.nan, "undone": False}
    frame = pd.DataFrame(blank, pd.RangeIndex(dataset.rows))
    if column and is_number(values := dataset.values(column)):
        frame["titer"] = values
    for text in _titer_texts(dataset, column):
        weak = each(text, lambda one: parse_titer(one).weak)
        number = each(text, lambda one: parse_titer(one.lstrip("<≤= ")).value).astype(float)
        frame["titer"] = frame["titer"].fillna(pd.Series(np.where(weak, np.nan, number)))
        frame["limit"] = frame["limit"].fillna(pd.Series(np.where(weak, number, np.nan)))
        frame["weak"] |= weak
        frame["undone"] |= each(text, lambda one: bool(one.strip(".")) and not parse_result(one))
        if column not in _SHARED_COLUMNS or not is_number(dataset.values(column)):
            stated = np.where(np.isnan(number), each(text, parse_result), "")
            frame["result"] = frame["result"].where(frame["result"] != "", stated)
    frame["weak"] |= np.asarray(_text(dataset, "DTYPE").isin(_WEAK_TYPES))
    frame["undone"] |= np.asarray(_text(dataset, "ISSTAT") == "NOT DONE")
    return frame


def _titer_texts(dataset: Dataset, column: str) -> Iterator[pd.Categorical]:
    if not column:
        return
    own = dataset.column(column)
    if not is_number(own.values):
        yield dataset.categories(column)
    elif own.tokens is not None:
        yield pd.Categorical(own.tokens)
    beside = ("AVALC", "ISSTRESC") if column in _SHARED_COLUMNS else (column[:-1], f"{column}C")
    for name in filter(dataset.holds, beside):
        if not is_number(dataset.values(name)):
            yield dataset.categories(name)


def _text(dataset: Dataset, *names: str) -> pd.Categorical:
    name = next(filter(dataset.holds, names), None)
    return dataset.categories(name) if name else constant("", dataset.rows)


def has_results(texts: pd.Categorical) -> bool:
    """Words such as POSITIVE. A titer is no result, and a 0 or a 1 may be a concentration."""
    return any(
        parse_result(text) in (POSITIVE, NEGATIVE) and parse_titer(text) == Titer()
        for text in texts.unique()
    )


def _describe(dataset: Dataset, rows: np.ndarray, code: str, tier: str) -> tuple[str, str, str]:
    """A test's name; all the words that describe it, in lower case; and its antibodies' target."""
    name, category, unit = (
        max(_text(dataset, *names)[rows].unique())
        for names in (standard.PARAM_NAME, ["PARCAT1"], ["AVALU", "ISSTRESU"])
    )
    target = _TARGET.search(f"{category} {name}")
    words = " ".join((code, name, tier, category if _NEUTRALIZING.search(category.lower()) else ""))
    return name or code, f"{words} {'' if tier else unit}".lower(), target[1] if target else ""


def _role(words: str, rows: pd.DataFrame, column: str, stated: bool) -> str:
    """By a test's name where that tells, else by its numbers and any `stated` results."""
    measured = not rows["titer"].dropna().isin([0, 1]).all()
    if column and column not in _SHARED_COLUMNS:
        return "titer" if measured or not stated or rows["titer"].any() else "result"
    if _PER_VISIT.search(words) or "concentration" in words:
        return ""
    if re.search(r"tit(er|re)|quantif|dilution", words):
        return "titer"
    if re.search(r"screen|scrn|confirm", words):
        return ("result" if "confirm" in words else "screen") if stated else ""
    if measured or (rows["weak"].any() and "result" not in words):
        return "titer"
    return "result" if stated or "result" in words else ""


def holds_tests_alone(dataset: Dataset) -> bool:
    """In ADAB and IS, the value beside a result is a titer or a code, and no concentration."""
    codes = " ".join(_text(dataset, *standard.PARAM_CODE).categories).upper()
    coded = set(_text(dataset, standard.VALUE).categories) <= {"", "0", "1"}
    return (
        dataset.holds("ISTESTCD") or "TIT" in codes or "RESULT" in codes or (bool(codes) and coded)
    )
