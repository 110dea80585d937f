"""The effect on QTc that a linear mixed model predicts at each dose's concentration."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis import ecgs
from pkreport.analysis.facets import split_facets
from pkreport.analysis.query import OTHER_PARAM
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.config.base import Column, Many
from pkreport.config.figure import BlqRule, ChartOptions, ValueOptions
from pkreport.kinds.concentration_qtc.after import fit_checks
from pkreport.kinds.concentration_qtc.before import assumption_checks
from pkreport.kinds.concentration_qtc.effect import effect_sheet, fit_effect, parameter_sheet
from pkreport.layout.sheet import Kind, Sheet
from pkreport.stats.qtc import Random
from pkreport.trial import arms, ecg
from pkreport.trial.results import param_codes


class Options(ValueOptions, ChartOptions):
    unused = ("pools", "drop_after_blq")

    y: Column | None = None
    """The change from baseline: by default CHG."""
    blq: BlqRule = "zero"
    """What a concentration below the limit of quantification counts as."""
    concentration: Column | None = None
    """The ECGs' column of concentrations. Without one, they are paired with samples."""
    concentrations: ecgs.Samples | None = None
    """Where the concentrations are: by default ADPC."""
    random: Random = "unstructured"
    """Each subject's effects: a correlated intercept and slope, independent ones, or no slope."""
    df: Literal["containment", "satterthwaite", "kenward_roger"] = "kenward_roger"
    """The degrees of freedom."""
    estimation: Literal["reml", "ml"] = "reml"
    """How the model is fitted."""
    confidence: float = Field(90, ge=50, lt=100)
    """The level of confidence intervals, in percent."""
    at: Many[Annotated[float, Field(ge=0)]] = ()
    """Further concentrations at which the effect is predicted."""
    checks: bool = True
    """Adds the plots that check the model, before and after it is fitted."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    codes = options.params or tuple(filter(None, [ecg.find_code(scope.dataset(), "qtcf")]))
    if not codes and len(set(param_codes(scope.dataset()).categories)) > 1:
        raise scope.error("params", f"found no QTcF in {options.data}. Give its PARAMCD here.")
    records = _with_concentrations(ecgs.select_ecgs(scope, codes, options.y), options)
    rates = _heart_rates(scope) if options.checks else None
    for facet in split_facets(records, by_timepoint=False):
        effect = fit_effect(facet)
        yield effect_sheet(effect)
        yield parameter_sheet(effect)
        if options.checks:
            yield assumption_checks(effect, rates)
        if options.checks and effect.fit.model.converged:
            yield fit_checks(effect)


def _with_concentrations(records: Slice, options: Options) -> Slice:
    own = None if options.concentrations else arms.own_column(records.dataset, ecg.CONCENTRATION)
    if column := options.concentration or own:
        return ecgs.add_own_concentrations(records, column)
    return ecgs.add_paired_concentrations(records, options.concentrations or ecgs.Samples())


def _heart_rates(scope: Scope) -> pd.DataFrame | None:
    """The `rate` and its `change` at each sitting, from heart rate or else from RR."""
    rate, interval = (ecg.find_code(scope.dataset(), measure) for measure in ("rate", "rr"))
    if (code := rate or interval) is None:
        return None
    records = ecgs.select_ecgs(scope, (code,))
    records.drop(np.ones(len(records.frame), bool), OTHER_PARAM, footnote=False).account()
    frame = records.frame.astype({"subject": "str", "time": "str"})
    now, before = frame["y"] + frame["baseline"], frame["baseline"]
    if rate is None:
        now, before = 60_000 / now, 60_000 / before
    return (
        frame.assign(rate=now, change=now - before).groupby(ecgs.SITTING)[["rate", "change"]].mean()
    )


KIND = Kind(Options, build, "Concentration and QTc", "ECG", reveals_arm=True)
