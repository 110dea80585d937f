"""One parameter of one treatment against the reference: a ratio, or for a time a shift."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.parameters import Modelled, describe_unfit, model_records
from pkreport.analysis.troubles import report_troubles
from pkreport.layout.estimates import Estimates, fixed, freedom, percent, significant
from pkreport.stats import shifts
from pkreport.stats.comparisons import CONFOUNDED, Comparison, Model, compare_treatments, is_within
from pkreport.stats.mixed import Trouble
from pkreport.stats.scaling import FDA_THRESHOLD, NOT_REPLICATED, expand_limits, scale_to_reference
from pkreport.trial.exposures import is_area, is_time
from pkreport.wording import count

_FEWEST_SUBJECTS = 12
_DF = {
    "containment": "containment",
    "satterthwaite": "Satterthwaite's",
    "kenward_roger": "Kenward and Roger's",
}


@dataclass(frozen=True)
class Fitted:
    facet: Facet
    measure: Modelled
    test: str
    reference: str
    rows: pd.DataFrame
    """The panel's rows that went into it."""
    numbers: Estimates
    notes: tuple[str, ...]
    limits: tuple[float, float] = (np.nan, np.nan)
    """As fractions. They are missing for a shift, and where FDA's criterion stands for them."""
    passes: bool | None = None
    sound: bool = True

    @property
    def is_ratio(self) -> bool:
        return "ratio" in self.numbers.values

    @property
    def contrast(self) -> str:
        test, reference = (self.facet.groups[name].label for name in (self.test, self.reference))
        return f"{test} {'/' if self.is_ratio else '−'} {reference}"

    @property
    def label(self) -> str:
        return f"{self.measure.heading}, {self.contrast}"


def fit_comparison(
    facet: Facet, measure: Modelled, test: str, reference: str, model: Model
) -> Fitted:
    options, rows = facet.records.options, measure.rows
    timed, within = is_time(measure.param), model not in ("parallel", "welch")
    if options.pairwise or timed or model in ("welch", "replicate"):
        rows = rows[rows["series"].isin([test, reference])]
    records = model_records(facet.records, rows, within)
    numbers = Estimates(param=measure.param, visit=measure.visit, group=facet.groups[test].value)
    if timed:
        note = _add_shift(numbers, records, test, reference, within, options.confidence / 100)
        return Fitted(facet, measure, test, reference, rows, numbers, (note,))

    found = compare_treatments(
        records,
        test,
        reference,
        model=model,
        df=options.df,
        confidence=options.confidence / 100,
        other_treatments=True,
    )
    _add_ratio(numbers, found)
    limits = (options.limits[0] / 100, options.limits[1] / 100)
    judged = _Judged(limits, is_within(found.low, found.high, limits))
    if options.scaling == "ema":
        judged = _by_ema(numbers, records, reference, found, widens=not is_area(measure.param))
    elif options.scaling == "fda":
        judged = _by_fda(numbers, records, test, reference, judged, options.confidence / 100)
    troubles = (*found.troubles, *judged.troubles)
    contrast = f"{facet.groups[test].label} / {facet.groups[reference].label}"
    what = f"{measure.heading}, {contrast}"
    remedy = "Choose another `model`"
    if CONFOUNDED in troubles:
        remedy = "Give each record's APERIOD in `columns`, or choose another `model`"
    notes = (
        *_describe_model(facet, records, model, dropped=len(rows) < len(measure.rows)),
        _describe_alone(facet, rows, records, what, contrast) if model == "fixed" else "",
        judged.note,
        describe_unfit(int((rows["y"] <= 0).sum()), "being zero or less"),
        report_troubles(facet.records, what, troubles, remedy),
    )
    if "period" in records and found.n_both < _FEWEST_SUBJECTS:
        text = f"{what}: {count(found.n_both, 'subject')} took both. ICH M13A asks for 12."
        facet.records.scope.find("Data", text)
    passes = judged.passes if np.isfinite(found.low) else None
    return Fitted(
        facet, measure, test, reference, rows, numbers, notes, judged.limits, passes, not troubles
    )


@dataclass(frozen=True)
class _Judged:
    limits: tuple[float, float]
    passes: bool
    note: str = ""
    troubles: tuple[Trouble, ...] = ()


def _add_ratio(numbers: Estimates, found: Comparison) -> None:
    numbers.add(fixed(0), n_test=found.n_test, n_reference=found.n_reference)
    numbers.add(significant(4), lsmean_test=found.test_mean, lsmean_reference=found.reference_mean)
    numbers.add(percent, ratio=found.ratio, ratio_low=found.low, ratio_high=found.high)
    numbers.add(freedom, df=found.df)
    spreads = {"cv": found.cv, "cv_test": found.cv_test, "cv_reference": found.cv_reference}
    numbers.add(fixed(1), **{stat: value for stat, value in spreads.items() if np.isfinite(value)})


def _by_ema(
    numbers: Estimates, records: pd.DataFrame, reference: str, found: Comparison, widens: bool
) -> _Judged:
    expanded = expand_limits(records, reference)
    limits = (expanded.low, expanded.high) if widens else (0.8, 1.25)
    numbers.add(fixed(1), cv_reference=expanded.cv_reference)
    numbers.add(percent, limit_low=limits[0], limit_high=limits[1])
    note = (
        "EMA's limits widen where the reference's CV within subjects is over 30%, and no further "
        "after 50%; the ratio itself must lie in 80.00 to 125.00. Those of an AUC never widen."
    )
    passes = is_within(found.low, found.high, limits) and is_within(found.ratio, found.ratio)
    return _Judged(limits, passes, note, expanded.troubles)


def _by_fda(
    numbers: Estimates,
    records: pd.DataFrame,
    test: str,
    reference: str,
    unscaled: _Judged,
    confidence: float,
) -> _Judged:
    if "sequence" not in records:
        return _Judged(unscaled.limits, unscaled.passes, troubles=(NOT_REPLICATED,))
    scaled = scale_to_reference(records, test, reference, confidence)
    numbers.add(fixed(1), cv_reference=scaled.cv_reference)
    numbers.add(fixed(3), sd_reference=scaled.s_reference)
    numbers.add(fixed(4), scaled_bound=scaled.bound)
    numbers.add(fixed(0), n_scaled=scaled.n)
    numbers.add(percent, scaled=scaled.ratio, scaled_low=scaled.low, scaled_high=scaled.high)
    numbers.add(freedom, scaled_df=scaled.df)
    note = (
        f"FDA's scaled criterion applies where the reference's SD within subjects is "
        f"{FDA_THRESHOLD} or more. It is met if its upper bound is at most 0 and the ratio among "
        "subjects with every period lies in 80.00 to 125.00."
    )
    if not scaled.applies:
        return _Judged(unscaled.limits, unscaled.passes, note, scaled.troubles)
    return _Judged((np.nan, np.nan), scaled.passes, note, scaled.troubles)


def _add_shift(
    numbers: Estimates,
    records: pd.DataFrame,
    test: str,
    reference: str,
    within: bool,
    confidence: float,
) -> str:
    """Returns the footnote. A treatment that a subject took twice counts by its median."""
    times = records.groupby(["subject", "treatment"])["value"].median().unstack()
    times = times.reindex(columns=[test, reference])
    times = times.dropna() if within else times
    tested, referred = times[test].dropna(), times[reference].dropna()
    how, differences = "between subjects", tested - referred
    if not within:
        shift = shifts.shift_of_groups(tested, referred, confidence)
    elif (first := _took_test_first(records, test, times.index)) is not None:
        how = "within subjects, free of the periods' effect"
        shift = shifts.shift_in_crossover(differences[first], differences[~first], confidence)
    else:
        how, shift = "within subjects", shifts.shift_of_pairs(differences, confidence)
    numbers.add(fixed(0), n_test=len(tested), n_reference=len(referred))
    numbers.add(significant(3), median_test=tested.median(), median_reference=referred.median())
    numbers.add(fixed(2), shift=shift.shift, shift_low=shift.low, shift_high=shift.high)
    limits = "exact" if shift.exact else "approximate"
    return (
        f"A shift is Hodges and Lehmann's estimate of the difference {how}, with {limits} limits."
    )


def _took_test_first(records: pd.DataFrame, test: str, subjects: pd.Index) -> pd.Series | None:
    """For each of these subjects, in a crossover of two periods and both orders. Else None."""
    if "period" not in records or records["period"].nunique() != 2:
        return None
    ordered = records.sort_values("period").drop_duplicates("subject").set_index("subject")
    first = ordered["treatment"][subjects] == test
    return first if first.nunique() == 2 else None


def _describe_model(
    facet: Facet, records: pd.DataFrame, model: Model, dropped: bool
) -> Iterator[str]:
    periods = "period" in records
    method = facet.records.options.df or ("containment" if model == "mixed" else "satterthwaite")
    subjects = "subject, period and treatment" if periods else "subject and treatment"
    random = "fixed sequence, period and treatment effects" if periods else "a treatment effect"
    freedoms = f"by REML, with {_DF[method]} degrees of freedom"
    models = {
        "parallel": "a t test with pooled variance. The CV is between subjects",
        "welch": "Welch's t test, with a variance for each group. CVs are between subjects",
        "fixed": f"an analysis of variance with fixed {subjects} effects. "
        "The CV is within subjects",
        "mixed": f"a model with {random} and a random subject, {freedoms}. "
        "The CV is within subjects",
        "replicate": f"FDA's model, with {random} and variances between and within subjects for "
        f"each treatment, {freedoms}. CVs are within subjects",
    }
    yield f"Ratios of geometric least-squares (LS) means are from the logs, by {models[model]}."
    if dropped:
        yield "Each comparison is fitted to its two treatments alone."


def _describe_alone(
    facet: Facet, rows: pd.DataFrame, records: pd.DataFrame, what: str, contrast: str
) -> str:
    """Those who missed a treatment lack every parameter, and one footnote then serves for all."""
    alone = (records["subject"][records["value"] > 0].value_counts() == 1).sum()
    taken = facet.frame[facet.frame["series"].isin(rows["series"].unique())]
    missed = (taken.drop_duplicates(["subject", "series"])["subject"].value_counts() == 1).sum()
    which = f"ratios of {contrast}" if alone == missed else f"ratio of {what}"
    text = f"Left out of n and of the {which}: {count(alone, 'subject')} with only one value."
    return text if alone else ""
