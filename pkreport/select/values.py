"""The analysed value of each record, with the rules for results beyond the limits."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pkreport.config.figure import LoggedColumn
from pkreport.expr import parse
from pkreport.parse.results import classify_results, is_token
from pkreport.parse.visits import is_pretreatment, states_order
from pkreport.parse.windows import parse_timepoint
from pkreport.select import standard
from pkreport.select.selection import Selection
from pkreport.select.text import count, each, is_number
from pkreport.select.visits import timepoint_column

BELOW_LIMIT = "excluded as below the limit of quantification"
_RESULT = re.compile(r"AVAL\w*|\w*(STRES|ORRES|CONC|TITER|RESULT)\w*|DV")
_COUNTS_AS = {"zero": "0", "half_lloq": "half the LLOQ", "lloq": "the LLOQ"}


def add_values(records: Selection, mark: Callable[[pd.DataFrame], pd.Series] | None = None) -> None:
    """Adds `y`, the flags `blq` and `alq`, and `lloq`; drops the records that have no result.

    A result beyond a limit may have no number: it stays, with `y` missing, to be counted.
    `mark` has the last word on which rows are BLQ, given their `y` and what their text says.
    """
    column = value_column(records)
    frame = records.frame
    frame["y"], texts = _read(records, column)
    frame["y"] = frame["y"].mask(_not_taken(records, column))
    frame["blq"], frame["alq"], frame["lloq"] = _beyond_limits(records, column, texts)
    if _is_converted(records, column):
        frame["lloq"] = _converted_limit(records, column)
    if mark is not None:
        frame["blq"] = mark(frame)
    records.drop(frame["y"].isna() & ~frame["blq"] & ~frame["alq"], "no value")
    if records.options.drop_after_blq:
        _drop_after_blq(records)
    _apply_rule(records)
    if isinstance(column, LoggedColumn):
        records.drop(records.frame["y"] <= 0, "no logarithm, being zero or less")
        records.frame["y"] = np.log(records.frame["y"])
    records.describers += [partial(_describe_blq, records), _describe_alq]


def value_column(records: Selection) -> str:
    return records.options.y or "AVAL"


def _read(records: Selection, column: str) -> tuple[pd.Series, pd.Categorical | None]:
    """The numbers, and the text that stood among them."""
    values = records.values(column, "y")
    if is_number(values):
        tokens = records.dataset.column(column).tokens
        return values, None if tokens is None else pd.Categorical(tokens.iloc[values.index])
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    wrong = ~np.isfinite(numbers) & ~values.isin(["", ".", "NA"]) & ~is_token(values)
    if wrong.any():
        message = f"{column} in {records.dataset.name} holds text. Name a column of numbers."
        raise records.scope.error(
            records.key("y"), message, records.show(values.index[wrong], column)
        )
    return numbers, pd.Categorical(values)


def _not_taken(records: Selection, column: str) -> np.ndarray:
    """Zeros that only fill the place of a sample whose result is NS, NOT DONE or the like."""
    zero = (records.frame["y"] == 0).to_numpy()
    if column not in ("AVAL", "PCSTRESN") or not records.dataset.holds("PCSTRESC"):
        return np.zeros_like(zero)
    text = records.categories("PCSTRESC")
    kinds = classify_results(pd.Series(text.categories, dtype="str"))["kind"]
    return zero & (kinds == "missing").to_numpy()[text.codes]


def _beyond_limits(
    records: Selection, column: str, texts: pd.Categorical | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    dataset, size = records.dataset, len(records.frame)
    sources = {} if texts is None else {column: texts}
    if _is_result(records, column):
        for name in filter(dataset.holds, standard.RESULT_TEXT):
            sources.setdefault(name, records.categories(name))
    below, above, limit = np.zeros(size, bool), np.zeros(size, bool), np.full(size, np.nan)
    for name, text in sources.items():
        found = classify_results(pd.Series(text.categories, dtype="str"))
        blq, alq = ((found["kind"] == kind).to_numpy()[text.codes] for kind in ("blq", "alq"))
        stated = found["limit"].to_numpy()[text.codes]
        if name == "AVALCAT1" and _are_classes(records.frame["y"], stated):
            blq, alq = blq & np.isnan(stated), alq & np.isnan(stated)
        limit = np.where(np.isnan(limit) & blq, stated, limit)
        below, above = below | blq, above | alq
    for name in filter(dataset.has, standard.LLOQ):
        limit = np.where(np.isnan(limit), records.numbers(name), limit)
    return below, above & ~below, np.where(np.isnan(limit), records.options.lloq or np.nan, limit)


def _is_result(records: Selection, column: str) -> bool:
    """Whether a text such as BLQ speaks of this column, and not a time or a QTc beside it."""
    dataset = records.dataset
    if column in standard.CHANGES or not dataset.holds(column):
        return False
    if _RESULT.fullmatch(column) or not dataset.holds("AVAL"):
        return True
    rule = records.scope.plan.file.columns.get(dataset.name, {}).get(column)
    return isinstance(rule, str) and any(map(_RESULT.fullmatch, parse(rule).columns))


def _is_converted(records: Selection, column: str) -> bool:
    """Whether the study file computes the value, as to change its unit."""
    rule = records.scope.plan.file.columns.get(records.dataset.name, {}).get(column)
    return isinstance(rule, str) and re.search(r"[*/]|\blog\w*\s*\(", rule, re.I) is not None


def _converted_limit(records: Selection, column: str) -> pd.Series | float:
    """A limit in the data is in the old unit, so only one from the study file can serve."""
    defined = records.scope.plan.file.columns[records.dataset.name]
    if name := next((name for name in standard.LLOQ if name in defined), None):
        return records.numbers(name).fillna(records.options.lloq or np.nan)
    needed = {"half_lloq", "lloq"} & set(_rules(records)) and records.frame["blq"].any()
    if needed and not records.options.lloq:
        message = (
            f"{column} is computed in `columns`, so the data's limit of quantification may be "
            "in another unit. Define ALLOQ there too, or set `lloq`."
        )
        raise records.scope.error(records.key("blq"), message)
    return records.options.lloq or np.nan


def _are_classes(values: pd.Series, stated: np.ndarray) -> bool:
    """`<=450` is a class if its values are measured; a limit if they are the usual stand-ins."""
    share = (values / stated).dropna().round(3)
    return not share.isin([0, 0.5, 0.707, 1]).all()


def _rules(records: Selection) -> tuple[str, str]:
    """The rule in general, and before the first dose."""
    rule = records.options.blq
    return rule, records.options.blq_predose or ("zero" if rule in ("half_lloq", "lloq") else rule)


def _apply_rule(records: Selection) -> None:
    rule, predose_rule = _rules(records)
    frame = records.frame
    early = before_first_dose(records) if rule != predose_rule else np.zeros(len(frame), bool)
    for chosen, rows in ((rule, frame["blq"] & ~early), (predose_rule, frame["blq"] & early)):
        if chosen in ("half_lloq", "lloq") and (unknown := rows & frame["lloq"].isna()).any():
            message = (
                f"{chosen} needs the limit of quantification, which {count(unknown.sum())} of "
                f"{records.dataset.name} do not give. Set `lloq`, or define ALLOQ in `columns`."
            )
            raise records.scope.error(
                records.key("blq"), message, records.show(frame.index[unknown])
            )
        if chosen == "exclude":
            records.set_aside(rows, BELOW_LIMIT)
        if chosen != "as_is":
            values = {"zero": 0.0, "half_lloq": frame["lloq"] / 2, "lloq": frame["lloq"]}
            frame["y"] = frame["y"].mask(rows, values.get(chosen, np.nan))


def before_first_dose(records: Selection) -> np.ndarray:
    """By the time from the first dose; else the predose records of a subject's first visit."""
    dataset, time = records.dataset, pd.Series(np.nan, records.frame.index)
    for name in filter(dataset.has, ("NFRLT", "AFRLT")):
        time = time.fillna(records.numbers(name))
    early = np.ones(len(time), bool)
    if column := timepoint_column(records):
        early = each(
            records.categories(column), lambda text: not text or parse_timepoint(text).predose
        )
    if number := dataset.first(("AVISITN", "VISITNUM", "ADY")):
        visit = records.numbers(number)
        dosed = visit.where(~early).min()
        early &= (visit <= (visit.min() if np.isnan(dosed) else dosed)).to_numpy()
    elif column is None:
        early[:] = False
    if visits := records.options.visit or dataset.first(standard.VISIT):
        early &= ~each(records.categories(visits), _is_on_treatment)
    return np.where(time.notna(), time <= 0, early)


def _is_on_treatment(visit: str) -> bool:
    """Cycle 2 or Week 4 is, even as the first visit selected. Dosing may start in Week 1."""
    first_week = re.fullmatch(r"(?i)w(ee)?k ?0?1", visit)
    return states_order(visit) and not is_pretreatment(visit) and not first_week


def _drop_after_blq(records: Selection) -> None:
    dataset = records.dataset
    if (time := dataset.first(("NFRLT", "AFRLT", "NRRLT", "ARRLT"))) is None:
        message = f"{dataset.name} has no time such as NFRLT. Define one in `columns`."
        raise records.scope.error(records.key("drop_after_blq"), message)
    apart = ("APERIOD", "TRTA", "ATPTREF", *standard.SPECIMEN, *standard.ANALYTE)
    names = filter(dataset.holds, apart)
    keys = records.frame[["subject", "param"]].assign(**{n: records.categories(n) for n in names})
    if dataset.has("NFRLT") and dataset.has("NRRLT"):  # Each dose starts a profile of its own.
        keys["dose"] = (records.numbers("NFRLT") - records.numbers("NRRLT")).round(6).fillna(0)
    frame = records.frame.assign(
        time=records.numbers(time), profile=keys.groupby(list(keys)).ngroup()
    )
    frame = frame[frame["time"].notna()].sort_values(["profile", "time"], kind="stable")
    profile, measured = frame["profile"], frame["y"].mask(frame["blq"])
    peaked = (measured == measured.groupby(profile).transform("max")).groupby(profile).cummax()
    low = frame["blq"] & peaked
    ended = (low & low.groupby(profile).shift(fill_value=False)).groupby(profile).cummax()
    after = ended.groupby(profile).shift(fill_value=False)
    records.drop(records.frame.index.isin(frame.index[after]), "following two BLQ results")


def _describe_blq(records: Selection, rows: pd.DataFrame) -> str:
    below = rows[rows["blq"]]
    if below.empty:
        return ""
    rule, predose_rule = _rules(records)
    text = f"BLQ: {count(len(below), 'result')}, {_treatment(rule, below)}"
    if predose_rule != rule:
        text += f"; before the first dose, {_treatment(predose_rule, below[:0])}"
    return f"{text}."


def _treatment(rule: str, below: pd.DataFrame) -> str:
    if rule != "as_is":
        return f"counted as {_COUNTS_AS[rule]}" if rule in _COUNTS_AS else "excluded"
    blank = int(below["y"].isna().sum())
    if blank and blank == len(below):
        return "with no number, so counted in n BLQ and not in n"
    return "used as recorded" + (
        f"; {blank:,} with no number count in n BLQ and not in n" if blank else ""
    )


def _describe_alq(rows: pd.DataFrame) -> str:
    above = rows[rows["alq"]]
    if above.empty:
        return ""
    blank = int(above["y"].isna().sum())
    lacking = f"; {blank:,} with no number count in n ALQ and not in n" if blank else ""
    return f"ALQ: {count(len(above), 'result')}, used as recorded{lacking}."
