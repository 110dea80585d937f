"""Cases whose answers follow from a formula, and which need no data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt

import pandas as pd

import pkreport
from pkreport.validation.check import Check

_T_95_WITH_2_DF = 0.9 / sqrt(2 * 0.95 * 0.05)
"""The quantile p of Student's t with 2 degrees of freedom is (2p − 1) / √(2p(1 − p))."""


def checks() -> Iterator[Check]:
    for case in (_summary, _bolus, _trapezoids, _paired_ratio, _survival, _incidence):
        yield from case()


def _held(rule: str, found: Mapping[str, float], **expected: float) -> Iterator[Check]:
    for name, value in expected.items():
        yield Check(rule, "Worked out from the formula", name, value, found.get(name), 1e-9 * value)


def _stats(results: pd.DataFrame) -> dict[str, float]:
    return dict(zip(results["stat"], results["value"], strict=True))


def _parameters(adpp: pd.DataFrame) -> dict[str, float]:
    return dict(zip(adpp["PARAMCD"], adpp["AVAL"], strict=True))


def _summary() -> Iterator[Check]:
    rows = pd.DataFrame({"USUBJID": list("abcdefgh"), "AVAL": range(1, 9)})
    rows = rows.assign(PARAMCD="X", AVISIT="Week 1", TRTA="A")
    found = _stats(pkreport.box_by_visit(rows).results)
    rule = (
        "The numbers 1 to 8: SD divides by n − 1, and a quartile between two values is their mean"
    )
    return _held(rule, found, n=8, mean=4.5, sd=sqrt(6), q1=2.5, median=4.5, q3=6.5)


def _bolus() -> Iterator[Check]:
    times = [0.5, 1, 2, 4, 8, 12, 24]
    rows = pd.DataFrame({"USUBJID": "a", "ARRLT": times, "AVAL": [20 * exp(-t / 5) for t in times]})
    found = _parameters(pkreport.nca(rows, route="bolus", dose=1000, auc="linear_up_log_down"))
    rule = "A bolus of 1000 into one compartment of volume 50, which empties at a rate of 0.2"
    return _held(rule, found, C0=20, LAMZ=0.2, LAMZHL=5 * log(2), AUCIFO=100, CLO=10, VZO=50)


def _trapezoids() -> Iterator[Check]:
    rows = pd.DataFrame({"USUBJID": "a", "ARRLT": [0, 1, 2, 4, 6], "AVAL": [0, 8, 4, 1, 0.25]})
    found = _parameters(pkreport.nca(rows, route="extravascular", dose=1, auc="linear"))
    rule = "Linear trapezoids under 0, 8, 4, 1 and 0.25, at 0, 1, 2, 4 and 6 hours"
    return _held(rule, found, CMAX=8, TMAX=1, AUCLST=4 + 6 + 5 + 1.25, LAMZHL=1)


def _paired_ratio() -> Iterator[Check]:
    rows = pd.DataFrame({"USUBJID": list("abcabc"), "AVAL": [10, 20, 30, 10, 40, 120]})
    rows = rows.assign(PARAMCD="CMAX", APERIOD=[1, 1, 1, 2, 2, 2], TRTA=list("RRRTTT"))
    found = _stats(pkreport.pk_comparison(rows, reference="R").results)
    half = exp(_T_95_WITH_2_DF * log(2) / sqrt(3))
    rule = "Three subjects in one sequence, with ratios of 1, 2 and 4: a paired 90% interval"
    return _held(rule, found, ratio=2, ratio_low=2 / half, ratio_high=2 * half, df=2)


def _survival() -> Iterator[Check]:
    rows = pd.DataFrame({"USUBJID": list("abcde"), "AVAL": range(1, 6), "CNSR": [0, 1, 0, 0, 1]})
    results = pkreport.kaplan_meier(rows.assign(TRTA="A"), times=[3]).results
    found = _stats(results[results["timepoint"].isin(["", "3"])])
    share = 4 / 5 * 2 / 3
    rule = "Kaplan-Meier at day 3, after events on days 1 and 3 and a loss on day 2, of 5 subjects"
    return _held(rule, found, survival=share, se=share * sqrt(1 / 20 + 1 / 6), median=4)


def _incidence() -> Iterator[Check]:
    adsl = pd.DataFrame({"USUBJID": list("abcdefgh"), "TRT01A": "A", "SAFFL": "Y"})
    rows = pd.DataFrame({"USUBJID": list("aabcd"), "TRTEMFL": [*"YYYY", ""]})
    rows = rows.assign(AEBODSYS="Nerves", AEDECOD="Headache")
    results = pkreport.ae_incidence(rows, adsl=adsl).results
    found = _stats(results[results["param"] == "Headache"])
    rule = "Four emergent events in 3 of 8 subjects, and one that is not: a subject counts once"
    return _held(rule, found, n=3, percent=37.5)
