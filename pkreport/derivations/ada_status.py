"""Each subject's antibody status: the sponsor's where there is one, else derived from samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from pkreport.analysis.query import drop_excluded
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import each, present
from pkreport.config.ada import Status, StatusKeys, StatusLookUp, StatusOptions
from pkreport.derivations.ada_days import derive_days
from pkreport.derivations.ada_doubts import may_be_logs
from pkreport.derivations.ada_records import NEGATIVE, POSITIVE
from pkreport.derivations.ada_samples import select_samples
from pkreport.errors import InputError
from pkreport.model.note import Note
from pkreport.parse.titers import parse_result
from pkreport.stats.rounding import above
from pkreport.trial.dataset import ColumnError, StudyData
from pkreport.wording import count, listed

STATUSES: tuple[Status, ...] = get_args(Status)
_NEUTRALIZING_COLUMNS = ("NABRES", "NABRSLT", "NABRESULT", "NAB")


@dataclass(frozen=True)
class Statuses:
    """`table` is indexed by subject. It has a flag for each of `STATUSES`, and further:

    `baseline_tested`, `evaluable`, `ever_positive`, `onset` (the day of the first sample that
    makes the subject emergent) and `peak` (the highest titer after baseline).
    """

    table: pd.DataFrame
    derived: pd.DataFrame
    """The same flags as the samples alone give them."""
    given: dict[str, str]
    """For the statuses that the sponsor gives, where they were found."""
    assayed: bool
    """Whether anything is known of neutralizing antibodies."""


def select_histories(scope: Scope) -> Slice:
    """Every sample, scheduled or not, as `derive_days` leaves it, and with its `nab` result."""
    records = select_samples(scope, subject_level=True)
    records = drop_excluded(records)
    records = derive_days(records)
    frame, options = records.frame, records.options
    frame["nab"] = frame["result"].where(frame["neutralizing"] & (frame["flag"] == ""), "")
    frame["binding"] = (frame["flag"] == "") & (
        ~frame["neutralizing"] | frame["neutralizing"].groupby(frame["param"]).transform("all")
    )
    held = filter(records.dataset.holds, _NEUTRALIZING_COLUMNS)
    if column := options.neutralizing or next(held, None):
        frame["nab"] = each(records.categories(column), parse_result)
    return records.with_frame(frame)


def whole_histories(histories: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """All that one panel's subjects have in its assay: a status must not depend on the panels."""
    same = (histories[["param", "unlike"]] == rows[["param", "unlike"]].iloc[0]).all(axis=1)
    return histories[same & histories["subject"].isin(present(rows["subject"]))]


def derive_statuses(records: Slice, rows: pd.DataFrame) -> Statuses:
    """Of the subjects in `rows`, which are one assay's from `select_histories`."""
    options = records.options
    rows = rows[~rows.index.duplicated()].astype({"subject": "str"}).sort_values("order")
    table = _from_samples(rows, options)
    derived = _complete(table, {})
    stated, given = _from_sponsor(records, rows)
    table = _complete(table, stated)
    table["evaluable"] |= table[[*STATUSES[1:]]].any(axis=1)
    table["baseline_tested"] |= table["baseline_positive"]
    table[["onset", "peak"]] = table[["onset", "peak"]].where(table["emergent"], axis=0)
    assayed = bool((rows["nab"] != "").any()) or "neutralizing" in given
    return Statuses(table, derived, given, assayed)


def _from_samples(rows: pd.DataFrame, options: StatusKeys) -> pd.DataFrame:
    samples = rows[rows["binding"]]
    subjects = pd.Index(sorted(rows["subject"].unique()), dtype="str")
    first = samples[samples["baseline"]].set_index("subject").reindex(subjects)
    later = samples[samples["later"]]
    positive = later[later["result"] == POSITIVE]
    started = first["result"] == POSITIVE

    # A weak sample's titer is below its limit, so that many times the limit is a sure rise.
    lowest = samples[["titer", "limit"]].min().min()
    base = first["titer"].fillna(first["limit"].fillna(lowest).where(first["weak"].eq(True)))
    rise = np.log10(positive["titer"] / base[positive["subject"]].to_numpy())
    risen = rise.notna() & ~above(least_rise(options), rise)
    emerging = positive[risen | ~positive["subject"].isin(subjects[started])]
    days = positive.groupby("subject")["day"].agg(["min", "max"]).reindex(subjects)
    last = later.groupby("subject")["result"].last().reindex(subjects)
    span = days["max"] - days["min"]
    columns = {
        "baseline_tested": first["result"].notna(),
        "baseline_positive": started,
        "evaluable": subjects.isin(later["subject"]),
        "ever_positive": subjects.isin(samples["subject"][samples["result"] == POSITIVE]),
        "induced": subjects.isin(emerging["subject"]) & ~started,
        "boosted": subjects.isin(emerging["subject"]) & started,
        "lasting": (last == POSITIVE) | (span.notna() & ~above(7 * options.persistent_weeks, span)),
        "nab": subjects.isin(rows["subject"][rows["later"] & (rows["nab"] == POSITIVE)]),
        "onset": emerging.drop_duplicates("subject").set_index("subject")["day"],
        "peak": positive.groupby("subject")["titer"].max(),
    }
    return pd.DataFrame(columns, subjects)


def least_rise(options: StatusKeys) -> float:
    """In log10. Logarithms are reported to two decimals, so that 4-fold is then 0.60."""
    rise = float(np.log10(options.boost_fold))
    return round(rise, 2) if options.titer_scale == "log10" else rise


def _complete(table: pd.DataFrame, stated: dict[str, pd.Series]) -> pd.DataFrame:
    """Each status follows from those before it, unless it is `stated` for that subject."""
    table = table.copy()

    def settle(status: str, derived: pd.Series) -> None:
        table[status] = derived
        if status in stated:
            table.loc[stated[status].index, status] = stated[status]

    for status in ("baseline_positive", "induced", "boosted"):
        settle(status, table[status])
    settle("emergent", table["induced"] | table["boosted"])
    settle("persistent", table["induced"] & table["lasting"])
    settle("transient", table["induced"] & ~table["persistent"])
    settle("neutralizing", table["emergent"] & table["nab"])
    return table


def _from_sponsor(
    records: Slice, rows: pd.DataFrame
) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """Flags by subject for each status that the dataset or `flags` gives, and their source."""
    stated, given = {}, {}
    flagged = rows[(rows["flag"] != "") & rows["result"].isin([POSITIVE, NEGATIVE])]
    for status, mine in flagged.groupby("flag"):
        # EMERPOS says what it means, while ADASTAT may count any positive sample.
        code = min(mine["code"].unique(), key=lambda code: (code.startswith("ADASTAT"), code))
        mine = mine[mine["code"] == code]
        stated[status] = (mine["result"] == POSITIVE).groupby(mine["subject"]).any()
        given[status] = code
    subjects = pd.Index(rows["subject"].unique())
    for status, where in records.options.flags.items():
        with records.scope.at(f"flags.{status}"):
            chosen = records.dataset.matches(where)
        members = records.dataset.subjects(records.options.subject)[chosen]
        stated[status] = pd.Series(subjects.isin(members), subjects)
        given[status] = where
    return stated, {status: given[status] for status in STATUSES if status in given}


def describe_rules(options: StatusKeys, statuses: Statuses) -> list[str]:
    """Footnotes: whose each status is, and the rule of each that was derived."""
    logs = f" ({least_rise(options):.2f} in log10)" * (options.titer_scale == "log10")
    rules = {
        "induced": "negative or missing at baseline, and positive later",
        "boosted": f"positive at baseline, and a later titer at least {options.boost_fold:g}-fold "
        f"higher{logs}",
        "emergent": "induced or boosted",
        "persistent": f"induced, with the first and last positives {options.persistent_weeks:g} "
        "weeks or more apart or the last sample positive",
        "transient": "induced, and not persistent",
    }
    if statuses.assayed:
        rules["neutralizing"] = "emergent, with a positive neutralizing assay after baseline"
    own = [
        f"{name.capitalize()}: {rule}."
        for name, rule in rules.items()
        if name not in statuses.given
    ]
    notes = [" ".join(["Evaluable: has a result after baseline.", *own])]
    if statuses.given:
        sources = (f"{name.replace('_', ' ')} ({code})" for name, code in statuses.given.items())
        names = listed(name.replace("_", " ") for name in statuses.given)
        opening = "As the sponsor gives them"
        notes.append(Note(f"{opening}: {listed(sources)}.", f"{opening}: {names}."))
    if differing := len(disagreements(statuses)["Subject"].unique()):
        notes.append(
            f"For {count(differing, 'subject')} the samples would give another status (boosted at "
            f"{options.boost_fold:g}-fold{logs}, persistent at {options.persistent_weeks:g} weeks)."
        )
    return notes


def disagreements(statuses: Statuses) -> pd.DataFrame:
    """A row for each subject and status on which the sponsor and the samples differ."""
    given, derived = (table[list(statuses.given)] for table in (statuses.table, statuses.derived))
    subjects, names = np.nonzero((given != derived).to_numpy())
    said = given.to_numpy()[subjects, names].astype(bool)
    return pd.DataFrame(
        {
            "Subject": given.index[subjects],
            "Status": [name.replace("_", " ") for name in given.columns[names]],
            "Sponsor": np.where(said, "yes", "no"),
            "From the samples": np.where(said, "no", "yes"),
        }
    )


def look_up_status(study: StudyData, rule: StatusLookUp) -> pd.Series:
    """POSITIVE or NEGATIVE by subject, for those of whom it is known."""
    keys = {name: value for name, value in rule if name != "ada_status"}
    scope = Scope(study.store, StatusOptions.model_construct(id="status", kind="", **keys))
    scope.data = study
    try:
        scope.check_columns()
        records = select_histories(scope)
        table = derive_statuses(records, records.frame).table
    except InputError as error:
        first = error.problems[0]
        if not first.key.startswith("figures[status]"):
            raise
        raise ColumnError(f"{first.message}\n{first.detail}".rstrip()) from None
    if len(records.frame[["param", "unlike"]].drop_duplicates()) > 1:
        raise ColumnError(f"{rule.data} has several assays. Select one with `params` or `where`.")
    if may_be_logs(records):
        raise ColumnError("all titers are below 10. Set `titer_scale` to log10 or to dilution.")
    known = table["baseline_tested" if rule.ada_status == "baseline_positive" else "evaluable"]
    return table[rule.ada_status][known].map({True: "POSITIVE", False: "NEGATIVE"})
