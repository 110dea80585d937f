"""A row for each antibody sample, from any layout: a record per sample, ADAB, or SDTM IS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.query import select_records
from pkreport.analysis.repeats import times_taken
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import constant
from pkreport.config.ada import SampleKeys
from pkreport.derivations.ada_doubts import warn_of_where
from pkreport.derivations.ada_records import NEGATIVE, POSITIVE, AssayRecords, Test, read_records
from pkreport.errors import suggest
from pkreport.trial import standard
from pkreport.wording import listed

OTHER_PARAMETER = "another parameter"
_SAMPLE_ROLES = ("titer", "result", "screen")
_HIGHEST_LOG = 15


@dataclass(frozen=True)
class Assay:
    """The tests that together give a sample's result and titer. The first lends its PARAMCD."""

    tests: tuple[Test, ...]
    target: str

    @property
    def lead(self) -> Test:
        return self.tests[0]


def select_samples(scope: Scope, subject_level: bool = False, **changes: Any) -> Slice:
    """Samples that have a result. `changes` replace options, as for `select_records`.

    Adds `result` (positive, negative or other), `titer` (a reciprocal dilution), `weak` with its
    `limit`, `when`, `assay` (its name) and `neutralizing`; `param` is the assay's code. For
    `subject_level` statuses, a neutralizing assay goes with the binding one, and so do the
    sponsor's records about subjects, which have the status that they give in `flag`.
    """
    records = select_records(scope, params=(), **changes)
    reading = read_records(records)
    assays = _choose_assays(records, reading, subject_level)
    records = _keep_assays(records, reading, assays, subject_level)
    records = _merge_tests(records, reading)
    records = _scale_titers(records)
    if assays:
        warn_of_where(records, reading, assays[0].lead.neutralizing)
    blank = (records.frame["result"] == "") & (records.frame["flag"] != "")
    records = records.drop(blank, "no status", footnote=False)
    records = records.drop(records.frame["result"] == "", "no result")
    scope.notes.append(" ".join(_describe(records, reading, assay) for assay in assays))
    return records


def _choose_assays(records: Slice, reading: AssayRecords, subject_level: bool) -> list[Assay]:
    """Those that `params` names, else all; each is completed with the tests that it lacks."""
    scope, wanted = records.scope, records.scope.options.params  # type: ignore[attr-defined]
    codes = dict.fromkeys(test.code for test in reading.tests if test.code)
    for code in wanted:
        if code not in codes:
            scope.warn(f"{records.dataset.name} has no parameter {code}{suggest(code, codes)}")
    in_play = [reading.tests[at] for at in np.unique(reading.frame["test"][records.frame.index])]
    tests = [test for test in in_play if test.role in _SAMPLE_ROLES]
    named = [test for test in in_play if test.code in wanted] if wanted else in_play
    if named and not set(named) & set(tests):
        message = (
            f"{records.dataset.name} does not show a titer or a result for each sample in what is "
            "selected. Name their parameters in `params`, or their columns in `y` and `result`."
        )
        raise scope.error("params" if codes else "result", message)
    assays = []
    for neutralizing in (False, True):
        kind = [test for test in tests if test.neutralizing == neutralizing]
        for target in _targets(tests):
            family = [test for test in kind if not target or test.target.upper() == target]
            assays += _family_assays(records, family, target, wanted)
    chosen = [assay for assay in assays if set(assay.tests) & set(named)]
    binding = [assay for assay in chosen if not assay.lead.neutralizing]
    if subject_level and binding:
        targets = [assay.target for assay in binding]
        return binding + [a for a in assays if a.lead.neutralizing and a.target in targets]
    titrated = [assay for assay in chosen if assay.lead.role == "titer" and assay not in binding]
    return chosen if wanted or not binding else binding + titrated


def _targets(tests: Sequence[Test]) -> list[str]:
    """What sets assays apart, or [""] where all antibodies are against one thing."""
    targets = sorted({test.target.upper() for test in tests})
    return targets if len(targets) > 1 and all(targets) else [""]


def _family_assays(
    records: Slice, family: list[Test], target: str, wanted: Sequence[str]
) -> list[Assay]:
    """A titer goes with the results beside it, where only one reading of them is possible."""
    titers, results, screens = (
        [test for test in tests if test.code in wanted] or tests
        for tests in ([test for test in family if test.role == role] for role in _SAMPLE_ROLES)
    )
    if len(results) > 1:  # An interpreted result outranks the assay's own.
        final = [test for test in results if "RESULT" in f"{test.code} {test.name}".upper()]
        results = results if results[0].code in wanted else final or results
    if len(titers) <= 1 and len(results) <= 1:
        return [Assay((*titers, *results, *screens), target)] if family else []
    leads = titers if len(titers) > 1 or not results else [*titers, *results]
    if all(test.result_column for test in leads) or not results:
        return [Assay((test,), target) for test in leads]
    message = (
        f"{records.dataset.name} does not tell which of "
        f"{listed(test.code for test in (*titers, *results))} belong to one assay. "
        "Name one titer and one result here, and make a figure for each assay."
    )
    raise records.scope.error("params", message)


def _keep_assays(
    records: Slice, reading: AssayRecords, assays: list[Assay], subject_level: bool
) -> Slice:
    mains = [assay for assay in assays if not (subject_level and assay.lead.neutralizing)] or assays
    homes: dict[Test, Assay] = {}
    for assay in assays:
        home = assay if assay in mains else next(a for a in mains if a.target == assay.target)
        homes |= dict.fromkeys(assay.tests, home)
    for test in reading.tests if subject_level and not records.options.derive else ():
        fitting = [assay for assay in mains if assay.target in ("", test.target.upper())]
        if test.role == "flag" and len(fitting) == 1 and _flag_fits(test, fitting[0]):
            homes[test] = fitting[0]
    kept = [at for at, test in enumerate(reading.tests) if test in homes]
    records = records.with_frame(records.frame.join(reading.frame))
    records = records.drop(~records.frame["test"].isin(kept), OTHER_PARAMETER, footnote=False)

    def by_test(values: dict[Test, Any], order: Sequence[str] = ()) -> Any:
        found = np.array([values.get(test, "") for test in reading.tests], dtype=object)
        found = found[records.frame["test"]]
        return pd.Categorical(found, list(dict.fromkeys(order))) if order else found

    codes = [assay.lead.code for assay in mains] or [""]
    return records.assign(
        param=by_test({test: home.lead.code for test, home in homes.items()}, codes),
        unlike=pd.Categorical(by_test({test: home.target for test, home in homes.items()})),
        assay=by_test({test: home.lead.name * (len(mains) > 1) for test, home in homes.items()}),
        code=by_test({test: test.code for test in homes}),
        role=by_test({test: test.role for test in homes}),
        flag=by_test({test: test.flag for test in homes}),
        neutralizing=by_test({test: test.neutralizing for test in homes}).astype(bool),
        silent=by_test(
            {t: not any(one.result_column for one in a.tests) for a in assays for t in a.tests}
        ).astype(bool),
    )


def _flag_fits(test: Test, assay: Assay) -> bool:
    return test.flag == "neutralizing" or test.neutralizing == assay.lead.neutralizing


def _merge_tests(records: Slice, reading: AssayRecords) -> Slice:
    """Leaves one record of each sample, the titer's if there is one, with the sample's result.

    A stated result outranks what a titer implies, and both outrank a screening test. Where no
    column holds results, a record without a titer is a negative sample. A titer such as `<20`
    does not settle an unclear result, since many laboratories give it to every negative sample.
    """
    frame = records.frame
    titrated = frame["role"] == "titer"
    lowest = -np.inf if records.options.titer_scale == "log10" else 0
    blank = ~titrated | ((frame["titer"] <= 0) & (frame["result"] == NEGATIVE))
    frame["titer"] = frame["titer"].mask(blank | (frame["titer"] <= lowest))
    frame["weak"] &= titrated
    stated_positive = frame["result"] == POSITIVE
    own = frame["result"].mask(
        (frame["titer"].notna() | frame["weak"]) & ~_settled(frame), POSITIVE
    )
    zero = titrated & (reading.frame["titer"][frame.index] == 0) & frame["titer"].isna()
    own = own.mask(zero & (own == "other"), NEGATIVE)
    frame["result"] = own.mask((own == "") & (frame["silent"] | zero) & ~frame["undone"], NEGATIVE)
    frame["when"] = times_taken(records)

    samples = _number_samples(records.with_frame(frame))
    unclear = frame["unclear"].groupby(samples).transform("any")
    overruled = unclear & frame["weak"] & (frame["result"] == POSITIVE)
    frame["result"] = frame["result"].mask(overruled & ~stated_positive, "other")
    frame["result"] = _weigh_screens(frame, samples)
    rank = frame["role"].map({"result": 0, "titer": 1, "screen": 3}) + 2 * ~_settled(frame)
    stated = frame["result"][frame["result"] != ""]
    stated = stated.iloc[np.argsort(rank[stated.index].to_numpy(), kind="stable")]
    frame["result"] = stated.groupby(samples).first().reindex(samples, fill_value="").array
    frame["weak"] &= frame["result"] == POSITIVE
    lead = frame["role"].map({"titer": 0, "result": 1}).fillna(2).groupby(samples).idxmin()
    return records.with_frame(frame).drop(~frame.index.isin(lead), OTHER_PARAMETER, footnote=False)


def _weigh_screens(frame: pd.DataFrame, samples: pd.Series) -> pd.Series:
    """`<20` overturns no negative screen, and a positive one awaits any confirmatory test."""
    screens = frame["role"] == "screen"
    cleared = (screens & (frame["result"] == NEGATIVE)).groupby(samples).transform("any")
    assay = [frame[name] for name in ("param", "unlike", "neutralizing")]
    tiered = (frame["role"] == "result").groupby(assay).transform("any")
    results = frame["result"].mask(frame["weak"] & cleared, NEGATIVE)
    return results.mask(screens & tiered & (results == POSITIVE), "other")


def _settled(frame: pd.DataFrame) -> pd.Series:
    return frame["result"].isin([POSITIVE, NEGATIVE])


def _number_samples(records: Slice) -> pd.Series:
    """Records of different tests are one sample if subject, visit, timepoint and time agree."""
    frame, dataset = records.frame, records.dataset
    names = (records.options.visit or dataset.first(standard.VISIT), dataset.first(["ATPT"]))
    keys: list[Any] = [frame[name] for name in ("subject", "param", "unlike", "neutralizing")]
    keys += [records.categories(name) if name else constant("", len(frame)) for name in names]
    keys += [frame["when"], frame["test"].where(frame["role"] == "flag")]
    place = frame.groupby(keys, dropna=False).ngroup()
    repeat = frame.groupby([place, frame["test"]]).cumcount(ascending=False)
    return frame.groupby([place, repeat]).ngroup()


def _scale_titers(records: Slice) -> Slice:
    if records.options.titer_scale != "log10":
        return records
    frame = records.frame
    if (high := frame["titer"] > _HIGHEST_LOG).any():
        message = f"titers reach {frame['titer'].max():g}, so they are no logarithms. Remove it."
        raise records.scope.error("titer_scale", message, records.show(frame.index[high]))
    frame[["titer", "limit"]] = 10 ** frame[["titer", "limit"]].clip(upper=_HIGHEST_LOG)
    return records.with_frame(frame)


def _describe(records: Slice, reading: AssayRecords, assay: Assay) -> str:
    def source(column: str, test: Test) -> str:
        return f"{column} of {test.code}" if test.code else column

    stating = [test for test in assay.tests if test.result_column]
    stating.sort(key=lambda test: test.role != "result")
    results = ", else ".join(dict.fromkeys(source(test.result_column, test) for test in stating))
    parts = [f"results from {results}" if stating else "a record with no titer is negative"]
    if assay.lead.role == "titer" and isinstance(records.scope.options, SampleKeys):
        logs = ", converted from log10" if records.options.titer_scale == "log10" else ""
        parts.insert(0, f"titers from {source(reading.titer_column, assay.lead)}{logs}")
    kind = "NAb" if assay.lead.neutralizing else "ADA"
    return f"{kind}{f' to {assay.target}' if assay.target else ''}: {'; '.join(parts)}."
