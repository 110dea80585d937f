"""What results below the limit of quantification count as, and the footnotes that say so."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.trial import dosing
from pkreport.wording import count

BELOW_LIMIT = "excluded as below the limit of quantification"
_COUNTS_AS = {"zero": "0", "half_lloq": "half the LLOQ", "lloq": "the LLOQ"}


def blq_rules(records: Slice) -> tuple[str, str]:
    """The rule in general, and before the first dose of a period."""
    rule = records.options.blq
    return rule, records.options.blq_predose or ("zero" if rule in ("half_lloq", "lloq") else rule)


def apply_blq_rule(records: Slice, counted: bool = True) -> Slice:
    """Where no n BLQ has `counted` the excluded results, a footnote does."""
    rule, predose_rule = blq_rules(records)
    frame = records.frame
    early = _before_dosing(records) if rule != predose_rule else np.zeros(len(frame), bool)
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
            records = records.set_aside(rows, BELOW_LIMIT, footnote=not counted)
        if chosen != "as_is":
            values = {"zero": 0.0, "half_lloq": frame["lloq"] / 2, "lloq": frame["lloq"]}
            records = records.assign(y=records.frame["y"].mask(rows, values.get(chosen, np.nan)))
    return records


def _before_dosing(records: Slice) -> np.ndarray:
    dataset, options = records.dataset, records.options
    subjects = dataset.subjects(options.subject)
    with records.scope.at(records.key("data")):
        early = dosing.before_periods_dose(dataset, subjects, options.visit, options.timepoint)
    return early[records.frame.index]


def drop_after_blq(records: Slice) -> Slice:
    dataset = records.dataset
    if (time := dataset.first((*dosing.SINCE_FIRST, *dosing.SINCE_LAST))) is None:
        message = f"{dataset.name} has no time such as NFRLT. Define one in `columns`."
        raise records.scope.error(records.key("drop_after_blq"), message)
    keys = records.frame[["subject", "param"]].join(dosing.profile_keys(dataset))
    frame = records.frame.assign(
        time=records.numbers(time), profile=keys.groupby(list(keys)).ngroup()
    )
    frame = frame[frame["time"].notna()].sort_values(["profile", "time"], kind="stable")
    profile, measured = frame["profile"], frame["y"].mask(frame["blq"])
    peaked = (measured == measured.groupby(profile).transform("max")).groupby(profile).cummax()
    low = frame["blq"] & peaked
    ended = (low & low.groupby(profile).shift(fill_value=False)).groupby(profile).cummax()
    after = ended.groupby(profile).shift(fill_value=False)
    return records.drop(records.frame.index.isin(frame.index[after]), "following two BLQ results")


def describe_blq(rules: tuple[str, str], rows: pd.DataFrame) -> str:
    below = rows[rows["blq"]]
    if below.empty:
        return ""
    rule, predose_rule = rules
    text = f"BLQ: {count(len(below), 'result')}, {_treatment(rule, below)}"
    if predose_rule != rule:
        text += f"; before the first dose, {_treatment(predose_rule, below[:0])}"
    return f"{text}."


def _treatment(rule: str, below: pd.DataFrame) -> str:
    if rule != "as_is":
        return f"counted as {_COUNTS_AS[rule]}" if rule in _COUNTS_AS else "excluded"
    return _as_recorded(below, "BLQ")


def _as_recorded(rows: pd.DataFrame, sort: str) -> str:
    blank = int(rows["y"].isna().sum())
    if blank and blank == len(rows):
        return f"with no number, so counted in n {sort} and not in n"
    return "used as recorded" + (
        f"; {blank:,} with no number count in n {sort} and not in n" if blank else ""
    )


def describe_alq(rows: pd.DataFrame) -> str:
    above = rows[rows["alq"]]
    if above.empty:
        return ""
    return f"ALQ: {count(len(above), 'result')}, {_as_recorded(above, 'ALQ')}."
