"""Each subject's baseline value of one parameter, taken from another dataset."""

from __future__ import annotations

from typing import Any, Literal

import pandas as pd

from pkreport.analysis.facets import param_names
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike, unify_units
from pkreport.analysis.values import value_column
from pkreport.columns import present
from pkreport.config.base import Name, Settings, Where
from pkreport.trial.baselines import FLAGS, is_baseline
from pkreport.trial.units import scaled
from pkreport.wording import count, listed


class Baseline(Settings):
    data: Name
    """The dataset, such as ADLB."""
    param: str
    """The PARAMCD."""
    where: Where | None = None
    """Narrows the records with ABLFL = Y, or stands in for that flag in a dataset without it."""
    repeats: Literal["error", "first", "last", "mean"] = "error"
    """What to do with several baseline records of one subject."""


def derive_baselines(subjects: Slice, baseline: Baseline) -> tuple[Slice, str]:
    """Adds `x`, and drops the subjects who have none. Also returns the parameter in words."""
    scope = subjects.scope
    own: dict[str, Any] = {"params": (baseline.param,), "by": (), "pools": {}, "subject": None}
    members = pd.Index(present(subjects.frame["subject"]))
    values = select_records(scope, "baseline", members, y=None, **own, **dict(baseline))
    if any(map(values.dataset.holds, FLAGS)):
        values = values.drop(~is_baseline(values.dataset)[values.frame.index], "not the baseline")
    elif not baseline.where:
        message = f"{baseline.data} has no ABLFL. Say here which records are the baseline."
        raise scope.error("baseline.where", message)
    column = value_column(values)
    values = unify_units(values, [column])
    values = values.assign(y=scaled(values.numbers(column), values.frame["scale"].to_numpy()))
    values = values.drop(values.frame["y"].isna(), "no value")
    values = drop_excluded(values)
    values = split_unlike(values)
    if len(unlike := present(values.frame["unlike"])) > 1:
        message = f"{baseline.param} comes as {listed(unlike)}, which are never pooled. Choose one."
        raise scope.error("baseline.where", message)
    values = settle_repeats(values, [])
    values.account()
    scope.notes += [describe(values.frame) for describe in values.notes]

    found = values.frame["y"].set_axis(values.frame["subject"].astype("str"))
    subjects = subjects.assign(x=found.reindex(subjects.frame["subject"].astype("str")).to_numpy())
    lacking = subjects.frame[subjects.frame["x"].isna()]
    subjects = subjects.noting(lambda rows: _describe_lacking(lacking, rows))
    subjects = subjects.drop(subjects.frame["x"].isna(), "no baseline value", footnote=False)
    name = param_names(values).get(baseline.param, baseline.param)
    unit = next(filter(None, present(values.frame["unit"])), "")
    return subjects, name if unit.casefold() in name.casefold() else f"{name} ({unit})"


def _describe_lacking(lacking: pd.DataFrame, rows: pd.DataFrame) -> str:
    number = lacking["subject"][lacking["panel"] == rows["panel"].iloc[0]].nunique()
    return f"Not drawn: {count(number, 'subject')} without a baseline value." if number else ""
