"""Predose concentrations, each with the antibody result of the same subject and visit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.sampling import is_predose
from pkreport.analysis.schedule import timepoint_column
from pkreport.analysis.slice import Slice
from pkreport.columns import combine, constant, each, present, recode
from pkreport.model.output import USED
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard
from pkreport.trial.matching import find_record
from pkreport.wording import count, listed

_POSTDOSE = re.compile(r"post.?(dose|inf)|end of inf|\beoi\b|\bpeak\b", re.I)


def drop_postdose(records: Slice) -> Slice:
    """For a record that holds both: only those that are said to follow the dose are left out."""
    texts = _timepoints(records)
    later = each(texts, lambda t: bool(_POSTDOSE.search(t)) or (parse_timepoint(t).high or 0) > 0)
    return records.drop(later & ~is_predose(records, texts), "not predose", footnote=False)


def keep_predose(records: Slice) -> Slice:
    """Predose samples, and those of which the data do not say; but no copies and no doses."""
    dataset, texts = records.dataset, _timepoints(records)
    doses = each(records.frame["param"], lambda code: code.upper() == "DOSE")
    unsaid = np.asarray(texts == "")
    if dataset.has("NRRLT"):
        unsaid &= records.numbers("NRRLT").isna().to_numpy()
    predose = is_predose(records, texts) | unsaid
    records = records.drop(doses, "another parameter", footnote=False)
    records = records.drop(~predose[~doses], "not predose", footnote=False)
    if dataset.holds(standard.DERIVATION):
        kinds = records.categories(standard.DERIVATION)
        keys = [records.frame[name] for name in ("subject", "param", "visit")]
        keys += [
            records.values(name) for name in filter(dataset.holds, (*standard.SPECIMEN, "NFRLT"))
        ]
        original = pd.Series(kinds == "", records.frame.index)
        beside = ~original & original.groupby(keys, dropna=False).transform("any")
        records = records.drop(beside | each(kinds, lambda kind: "COPY" in kind.upper()), "a copy")
    return records


def _refuse_several_times(records: Slice) -> None:
    """Two planned samples at one visit are no repeats, and either may go with the result."""
    nominal = list(filter(records.dataset.has, ("NFRLT", "NRRLT")))
    keys = [records.frame[name] for name in ("subject", "param", "unlike", "visit")]
    for name in nominal or filter(None, [timepoint_column(records)]):
        times = records.values(name)
        times = times.round(9) if name.endswith("RLT") else times.mask(times == "")
        if (several := times.groupby(keys).transform("nunique") > 1).any():
            rows = records.frame[several].sort_values(["subject", "visit"], kind="stable").index
            message = (
                f"{records.dataset.name} has several predose records for one subject and visit, at "
                f"different nominal times ({name}). Select one here, or name a finer `visit`."
            )
            raise records.scope.error(records.key("where"), message, records.show(rows, name))


def match_results(
    found: Sequence[Slice], results: Slice, assays: Sequence[pd.DataFrame]
) -> tuple[list[Slice], Slice]:
    """Each assay's concentrations, with the row of each one's result as `partner`; and the results.

    Records without a match, on either side, are dropped and counted.
    """
    places = [
        find_record(_keys(records.frame), _keys(rows))[0]
        for records, rows in zip(found, assays, strict=True)
    ]
    if assays and all((at < 0).all() for at in places):
        _refuse_no_match(found[0], results)
    paired = []
    for records, rows, at in zip(found, assays, places, strict=True):
        records = records.drop(at < 0, "no ADA result at that visit")
        _refuse_several_times(records)
        paired.append(records.assign(partner=rows.index[at[at >= 0]]))
    matched = [row for records in paired for row in records.frame["partner"]]
    return paired, results.drop(
        ~results.frame.index.isin(matched), "no concentration at that visit"
    )


def take_from_results(records: Slice, results: Slice, named: bool) -> Slice:
    """Each concentration with the slot, status, arm and panel of its result.

    With `named`, its panel also tells the assay.
    """
    frame = records.frame
    theirs = results.frame.loc[frame["partner"]]
    for name in ("visit", "sampled", "status", "series", "panel"):
        frame[name] = theirs[name].array
    if named:
        assay = combine([theirs["param"].array, theirs["unlike"].array])[0]
        frame["unlike"] = combine([frame["unlike"].array, assay])[0]
    return records.with_frame(
        frame, visits=results.visits, groups=results.groups, panel_labels=results.panel_labels
    )


def account_for_results(
    results: Slice, found: Sequence[Slice], partners: Sequence[pd.Series]
) -> None:
    """A result shares the fate of its concentration. A footnote counts those that had none."""
    unused = Counter[str]()
    for (_, _, reason), size in results.ledger.left_out.items():
        unused[reason] += size
    fates: dict[str, list[int]] = {}
    for records, rows in zip(found, partners, strict=True):
        for reason, places in records.ledger.reasons().items():
            fates.setdefault(reason, []).extend(rows[rows.index.isin(places)])
    used = fates.pop(USED, [])
    for reason, lost in fates.items():
        index = results.frame.index
        results = results.drop(index.isin(lost) & ~index.isin(used), reason, footnote=False)
    results.account()
    if found:
        reasons = "; ".join(f"{count(size)}, {reason}" for reason, size in unused.items())
        name = results.dataset.name
        results.scope.notes.append(
            f"Predose records of {found[0].dataset.name} are matched to {name} by subject and "
            f"visit.{f' Not used in {name}: {reasons}.' if reasons else ''}"
        )


def _keys(frame: pd.DataFrame) -> list[pd.Categorical]:
    visits = recode(frame["visit"], lambda name: " ".join(name.casefold().split()))
    return [pd.Categorical(frame["subject"]), visits]


def _refuse_no_match(concentrations: Slice, results: Slice) -> None:
    sides = (
        f"{side.dataset.name}: {listed(present(side.frame['visit']), 40) or 'none'}"
        for side in (results, concentrations)
    )
    message = (
        f"no predose record of {concentrations.dataset.name} has the subject and visit of a result "
        f"in {results.dataset.name}. Name a column with the same visits here, or define one in "
        "`columns`. The visits are:"
    )
    raise results.scope.error(concentrations.key("visit"), message, "\n".join(sides))


def _timepoints(records: Slice) -> pd.Categorical:
    column = timepoint_column(records)
    return records.categories(column) if column else constant("", len(records.frame))
