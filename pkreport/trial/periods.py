"""The table of subjects and periods, from which every part of a design is read."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import combine, distinct_rows, each, is_number
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.parse.dates import DAY
from pkreport.trial import arms, dates, standard
from pkreport.trial.dataset import Dataset, StudyData
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.matching import STUDY
from pkreport.trial.schemes import Order, is_untreated, stated_dose, whole_order
from pkreport.wording import count, listed

PERIOD_COLUMNS = (
    *("subject", "period", "study", "part", "cohort", "sequence", "treatment", "planned"),
    *("dose", "start", "start_by", "end"),
)
_KEY = ["subject", "period"]
_ENROLMENT = ["study", "part", "cohort", "sequence"]
_PK = ("concentrations", "parameters")
_UNSURE = ("events", "medications", "history", "disposition", "subjects", "")
"""Datasets that hold only some of a period's subjects, and so cannot say who was in it."""


def subject_periods(data: StudyData, planned: bool = False) -> pd.DataFrame:
    """A row for each subject and each period in which the subject was treated. Do not change it.

    A subject who was never treated has one row, with a blank `treatment`. With `planned` the rows
    are those of the periods that were planned instead. `dose` is the amount in the treatment's
    name. Times are SAS seconds: the period began between `start` and `start_by`, and `end` is the
    first instant after it, where ADSL states one. In a blinded build all treatments are blank.
    """
    return data.remember(("subject periods", planned), lambda inner: _taken(inner, planned))


def orders_of(table: pd.DataFrame, column: str = "treatment") -> dict[str, Order]:
    """Each treated subject's treatments, period by period."""
    orders: dict[str, Order] = {}
    for subject, name in zip(table["subject"].tolist(), table[column].tolist(), strict=True):
        if not is_untreated(name):
            orders[subject] = (*orders.get(subject, ()), name)
    return orders


def _taken(data: StudyData, planned: bool) -> pd.DataFrame:
    table = data.remember(("all periods",), lambda inner: inner.recall("periods", _all_periods))
    given = table["planned" if planned else "treatment"] != ""
    if not given.any():
        return table
    never = ~table["subject"].isin(table["subject"][given]) & ~table["subject"].duplicated()
    return table[given | never].reset_index(drop=True)


def _all_periods(data: StudyData) -> pd.DataFrame:
    roster = data.subject_level()
    if roster and not any(map(roster.shows, standard.SUBJECT)):
        roster = None
    table = _from_roster(roster) if roster else _empty()
    if not (table["period"] > 1).any():
        table = _with_records(data, table, roster)
    elif roster:
        _doubt_unseen(data, roster, table)
    table = table[table["subject"] != ""].drop_duplicates(_KEY).sort_values(_KEY)
    table = table.assign(
        period=table["period"].astype(int),
        dose=each(table["treatment"], stated_dose).astype(float),
        sequence=_sequences(table),
    )
    return table[list(PERIOD_COLUMNS)].reset_index(drop=True)


def _empty() -> pd.DataFrame:
    numbers = ("period", "dose", "start", "start_by", "end")
    kinds = {name: float if name in numbers else "str" for name in PERIOD_COLUMNS}
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


def _frame(**columns: object) -> pd.DataFrame:
    frame = pd.DataFrame(columns)
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), "str"))


def _enrolments(dataset: Dataset) -> dict[str, pd.Categorical]:
    return {
        "subject": dataset.subjects(),
        "study": arms.glanced(dataset, STUDY),
        "part": arms.find_parts(dataset)[1],
        "cohort": arms.glanced(dataset, arms.COHORT),
        "sequence": arms.texts(dataset, arms.own_column(dataset, arms.SEQUENCE)),
    }


def _from_roster(roster: Dataset) -> pd.DataFrame:
    given = arms.treatment_columns(roster)
    actual = arms.by_period(given) or dict(enumerate(given[:1], 1))
    plans = arms.planned_columns(roster) or list(filter(roster.holds, ["ARM"]))
    planned = arms.by_period(plans) or dict(enumerate(plans[:1], 1))
    enrolments, frames = _enrolments(roster), []
    for period in sorted({1, *actual, *planned}):
        frame = _frame(
            **enrolments,
            period=period,
            treatment=arms.texts(roster, actual.get(period)),
            planned=arms.texts(roster, planned.get(period) or actual.get(period)),
            **_span(roster, period, several=len(actual) > 1),
        )
        if period > 1 and period in actual:
            frame["treatment"] = frame["treatment"].mask(each(frame["treatment"], is_untreated), "")
            frame["treatment"] = frame["treatment"].mask(_left_before(roster, period, frame), "")
            _doubt_undosed(roster, period, frame)
        frame = frame.drop_duplicates("subject")
        used = (frame["treatment"] != "") | (frame["planned"] != "")
        frames.append(frame if period == 1 else frame[used])
    table = pd.concat(frames, ignore_index=True)
    if plans == ["ARM"] and len(actual) > 1:  # ARM then names the sequence, and no treatment.
        table["planned"] = table["treatment"]
    return table


def _left_before(roster: Dataset, period: int, frame: pd.DataFrame) -> np.ndarray:
    """Some sponsors fill TRT02A from the sequence, even for a subject who left in period 1.

    Such a subject has no start of the period, where others do, and no dose after an earlier one.
    """
    named = (frame["treatment"] != "").to_numpy()
    undated = named & frame["start"].isna().to_numpy()
    if not undated.any() or (undated == named).all():
        return np.zeros(roster.rows, dtype=bool)
    names = [
        f"TR{p:02}{end}DT{time}" for p in range(1, period) for end in "SE" for time in ("M", "")
    ]
    days = [dates.read_moments(roster, name).date for name in names if roster.holds(name)]
    earlier = np.fmax.reduce([dates.first_dose(roster).date, *days])
    left = undated & (dates.last_dose(roster).date <= earlier)
    column = f"TRT{period:02}A"
    if left.any():
        reading = f"A subject with no dose in period {period} is not counted in it."
        evidence = (
            f"{column} is filled for {count(int(left.sum()), 'subject')} with no start of that "
            "period, whose last dose lies in an earlier one."
        )
        roster.study.note(Reading(roster.name, "periods", reading, evidence))
    if (unsure := undated & ~left).any():
        dosed = f"case when not missing(TR{period:02}SDT) then {column} end"
        doubt(
            roster,
            column,
            "periods",
            reading=f"Every subject with a {column} is counted in period {period}.",
            evidence=f"The period has no start for {count(int(unsure.sum()), 'subject')}, who may "
            "have left before it.",
            otherwise=f"blank it for them, as in {definition(roster, column, dosed)}",
        )
    return left


def _doubt_undosed(roster: Dataset, period: int, frame: pd.DataFrame) -> None:
    """A subject may enter a period, or have its dates from the schedule, and take no dose in it.

    Where that holds for most, TRTEDT ends only an earlier period, or this one has no doses.
    """
    last, start = dates.last_dose(roster), frame["start"].to_numpy()
    judged = (frame["treatment"] != "").to_numpy() & last.known & ~np.isnan(start)
    undosed = int((judged & (last.stop <= start)).sum())
    if 0 < undosed < judged.sum() / 2:
        column = f"TRT{period:02}A"
        doubt(
            roster,
            column,
            "periods",
            reading=f"Every subject with a {column} is counted in period {period}.",
            evidence=f"It began after the last dose of {count(undosed, 'subject')}.",
            otherwise=f"blank {column} in `columns` for those who were not treated in it",
        )


def _doubt_unseen(data: StudyData, roster: Dataset, table: pd.DataFrame) -> None:
    """Where no date starts a period, only the records can show that a subject left before it."""
    treated = table[table["treatment"] != ""]
    begun = treated["period"][treated["start"].notna()]
    undated = treated[(treated["period"] > 1) & ~treated["period"].isin(begun)]
    if undated.empty:
        return
    last = undated["subject"].map(_last_recorded(data)).astype(float)
    seen = (last >= undated["period"]).groupby([undated["period"], undated["treatment"]])
    unseen = undated[(last < undated["period"]) & (seen.transform("mean") >= 0.5)]
    for period in sorted(set(unseen["period"])):
        column, number = f"TRT{period:02}A", int((unseen["period"] == period).sum())
        doubt(
            roster,
            column,
            "periods",
            reading=f"Every subject with a {column} is counted in period {period}.",
            evidence="No date starts that period, and the records of "
            f"{count(number, 'subject')} end before it.",
            otherwise=f"blank {column} in `columns` for those who were not treated in it",
        )


def _last_recorded(data: StudyData) -> pd.Series:
    """The last period in which each subject was dosed or measured, where records number theirs."""
    found = [pd.Series(dtype=float)]
    for name in data.store.names:
        with suppress(InputError, LeftOut):
            dataset = data.aside().dataset(name)
            if arms.role_by_layout(dataset) not in _UNSURE:
                subjects = np.asarray(dataset.subjects(), str)
                found.append(pd.Series(np.asarray(arms.stated_periods(dataset), float), subjects))
    return pd.concat(found).groupby(level=0).max()


def _span(roster: Dataset, period: int, several: bool) -> dict[str, np.ndarray]:
    """Only APxxEDT ends a period: a treatment goes on acting after its last dose, TRxxEDT."""
    if not several:
        return dict.fromkeys(("start", "start_by", "end"), np.full(roster.rows, np.nan))
    begins = [f"{prefix}{period:02}S{unit}" for prefix in ("AP", "TR") for unit in ("DTM", "DT")]
    start = dates.read_moments(roster, *begins, *(dates.FIRST_DOSE if period == 1 else ()))
    end = dates.read_moments(roster, f"AP{period:02}EDTM", f"AP{period:02}EDT")
    return {"start": start.start, "start_by": start.stop, "end": end.stop}


def _with_records(data: StudyData, table: pd.DataFrame, roster: Dataset | None) -> pd.DataFrame:
    """Where no subject-level dataset gives several periods, the records themselves may."""
    sources = [name for name in data.store.names if _tells_periods(data, name, roster is not None)]
    if not sources:
        return table
    found = [_from_records(data.dataset(name), roster is not None) for name in sources]
    recorded = pd.concat(found, ignore_index=True)
    if (recorded["period"] > 1).any() and not data.plan.blind:
        reading = f"Each subject's periods are read from the records of {listed(sources)}."
        evidence = f"{roster.name} gives only one treatment for each subject." if roster else ""
        data.note(Reading("", "periods", reading, evidence))
    # Doses go first, since they know when a period began. Otherwise the most usual name wins.
    recorded["votes"] = recorded.groupby([*_KEY, "treatment"])["subject"].transform("size")
    began = recorded.groupby(_KEY)[["start", "start_by"]].min()
    recorded = recorded.assign(blank=recorded["treatment"] == "")
    recorded = recorded.sort_values(["blank", "rank", "votes", "treatment"], ascending=[1, 1, 0, 1])
    recorded = recorded.drop_duplicates(_KEY).drop(columns=["start", "start_by"])
    recorded = recorded.join(began, on=_KEY).assign(end=np.nan)
    if roster is None:
        return recorded
    known = table.set_index("subject")
    recorded = recorded[recorded["subject"].isin(known.index)]
    if not set(known["treatment"]) & set(recorded["treatment"]) - {""}:  # Arms name sequences.
        named = known["sequence"].mask(known["sequence"] == "", known["planned"])
        known = known.assign(
            sequence=named if named.nunique() > 1 else "", treatment="", planned=""
        )
    recorded = recorded.drop(columns=_ENROLMENT).join(known[_ENROLMENT], on="subject")
    return pd.concat([recorded, known.reset_index()], ignore_index=True)


def _tells_periods(data: StudyData, name: str, listed_elsewhere: bool) -> bool:
    """Looked at aside, so that a figure does not come to rest on a dataset that says nothing."""
    with suppress(InputError, LeftOut):
        dataset = data.aside().dataset(name)
        role = arms.role_by_layout(dataset)
        if name in standard.SUBJECT_DATASETS or (listed_elsewhere and role in _UNSURE):
            return False
        if not listed_elsewhere:
            known = role or dataset.shows(standard.PERIOD)
            return bool(known and dataset.rows and len(_from_records(dataset, False)))
        numbered = dataset.shows(standard.PERIOD) or role in (*_PK, "doses")
        if not numbered or not (data.plan.blind or _treatments(dataset) is not None):
            return False
        rows = _from_records(dataset, True)
        several = rows["treatment" if not data.plan.blind else "period"].groupby(rows["subject"])
        return bool((several.nunique() > 1).any())
    return False


def _treatments(dataset: Dataset) -> pd.Categorical | None:
    if column := arms.own_column(dataset, ("TRTA", "TRTP")):
        return dataset.categories(column)
    if not dataset.shows("EXTRT"):
        return None
    words = [dataset.categories("EXTRT")]
    if dataset.shows("EXDOSE") and is_number(doses := dataset.values("EXDOSE")):
        units = arms.texts(dataset, arms.own_column(dataset, ["EXDOSU"]))
        amounts = np.char.add(np.asarray(dataset.categories("EXDOSE"), str), " ")
        words.append(pd.Categorical(np.where(doses > 0, amounts + np.asarray(units, str), "")))
    if dataset.shows("EXFAST"):
        states = {"Y": "fasted", "N": "fed"}
        words.append(
            pd.Categorical(each(dataset.categories("EXFAST"), lambda f: states.get(f, "")))
        )
    joined, members = combine(words)
    names = [" ".join(" ".join(member).split()) for member in members]
    return pd.Categorical(np.array(names)[joined.codes])


def _from_records(dataset: Dataset, listed_elsewhere: bool) -> pd.DataFrame:
    """A row for each subject and period that the dataset has records of."""
    key = ("recorded periods", listed_elsewhere)
    return dataset.remember(key, lambda own: _recorded(own, listed_elsewhere))


def _recorded(dataset: Dataset, listed_elsewhere: bool) -> pd.DataFrame:
    role, treatments = arms.role_by_layout(dataset), _treatments(dataset)
    if treatments is None and not listed_elsewhere:
        treatments = arms.texts(dataset, next(iter(arms.treatment_columns(dataset)), None))
    dosed = dates.starts(dataset) if role == "doses" else dates.Moments.unknown(dataset.rows)
    rows = pd.DataFrame(
        _enrolments(dataset)
        | {
            "period": arms.stated_periods(dataset),
            "treatment": arms.texts(dataset, None) if treatments is None else treatments,
            "start": dosed.start,
            "start_by": dosed.stop,
        },
        copy=False,
    )
    if rows["period"].isna().all():
        unnumbered = role in _PK or not listed_elsewhere
        rows["period"] = _periods_by_treatment(dataset, rows) if unnumbered else 1.0
    rows = distinct_rows(rows, [*_KEY, "treatment", "start"])
    rows = rows[rows["period"] >= 1].sort_values("start", kind="stable")
    rows = _frame(**dict(rows.drop_duplicates([*_KEY, "treatment"]).items()))
    if role == "doses" and not arms.own_column(dataset, ("TRTA", "TRTP")):
        rows = _combined(rows)
    elif rows.duplicated(_KEY).any():  # A dose that changes within a period starts no other.
        rows = rows.assign(dose=each(rows["treatment"], stated_dose), blank=rows["treatment"] == "")
        rows = rows.sort_values(["blank", "dose", "treatment"]).drop_duplicates(_KEY)
    rank = 2 if role == "doses" and not arms.own_column(dataset, ("TRTA", "TRTP")) else 1
    return rows.assign(planned=rows["treatment"], rank=rank)


def _combined(doses: pd.DataFrame) -> pd.DataFrame:
    """Drugs that are given in one period make one treatment."""
    names = doses.sort_values("treatment").groupby(_KEY)["treatment"].agg(" + ".join)
    return doses.drop_duplicates(_KEY).drop(columns="treatment").join(names, on=_KEY)


def _periods_by_treatment(dataset: Dataset, rows: pd.DataFrame) -> pd.Series:
    """Where no period is given and most subjects change treatment, each is a period."""
    pairs = distinct_rows(rows[["subject", "treatment"]])
    if not (pairs[pairs["treatment"] != ""].groupby("subject").size() > 1).mean() > 0.5:
        return pd.Series(1.0, rows.index)
    named = rows[rows["treatment"] != ""]
    moments = dates.starts(dataset).start
    for name in filter(dataset.shows, ("AFRLT", "NFRLT", "ADY", "AVISITN", "VISITNUM")):
        if np.isnan(moments).all() and is_number(values := dataset.values(name)):
            moments = values.to_numpy()
    first = named.assign(at=moments[named.index]).groupby(["subject", "treatment"])["at"].min()
    numbers = first.fillna(np.inf).groupby("subject").rank(method="first")
    if arms.role_by_layout(dataset) == "doses" and not np.isnan(dates.starts(dataset).start).any():
        numbers = (first // DAY).groupby("subject").rank(method="dense")  # Drugs given together.
    return rows.join(numbers.rename("number"), on=["subject", "treatment"])["number"]


def _sequences(table: pd.DataFrame) -> pd.Series:
    """TRTSEQP where there is one, and else the subject's treatments in their order."""
    if (table["sequence"] != "").any():
        return table["sequence"]
    orders = orders_of(table) | orders_of(table, "planned")
    part_of = dict(zip(table["subject"].tolist(), table["part"].tolist(), strict=True))
    parts: dict[str, list[Order]] = {}
    for subject, order in orders.items():
        parts.setdefault(part_of[subject], []).append(order)
    names = {}
    for part, all_orders in parts.items():
        distinct = set(all_orders)
        by_design = 2 * sum(len(order) > 1 for order in all_orders) > len(all_orders)
        for order in distinct:
            names[part, order] = " / ".join(whole_order(order, distinct) if by_design else order)
    found = {subject: names[part_of[subject], order] for subject, order in orders.items()}
    return table["subject"].map(lambda subject: found.get(subject, "")).astype("str")
