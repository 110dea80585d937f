"""Runs a derivation that a plug-in adds."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pkreport.columns import as_text, is_number
from pkreport.config.derivations import PluggedOptions
from pkreport.config.plugins import load_plugin, own_error
from pkreport.derivations.deriving import SettingError, at
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.derived import Derived
from pkreport.trial.results import param_codes


def derive(dataset: Dataset, options: PluggedOptions) -> Derived:
    """Each derived row rests on the selected records of its subject."""
    loaded, plan = load_plugin("derivation", options.kind), dataset.study.plan
    loaded.check_allowed(plan.blind, plan.subjects)
    always = {"subject": dataset.subjects(), "param": param_codes(dataset)}
    named = {name: _column(dataset, name) for name in loaded.columns(options)}
    records = pd.DataFrame(always).astype("str").assign(**named)
    if options.where:
        with at("where"):
            records = records[dataset.matches(options.where)]
    try:
        rows = _checked(loaded.run(records.copy(), options), records)
    except (Exception, SystemExit) as error:
        raise SettingError("kind", f"{loaded} failed.", own_error(error)) from error
    owners = rows["subject"]
    sources = records[["subject"]].rename_axis("source").reset_index()

    def behind(chosen: np.ndarray) -> pd.DataFrame:
        asked = pd.DataFrame({"row": chosen, "subject": owners.to_numpy()[chosen]})
        return asked.merge(sources, on="subject")[["row", "source"]]

    ours = {"subject": dataset.subject_column(), "param": standard.PARAM_CODE[0]}
    rows = rows.rename(columns=lambda name: ours.get(name, name))
    return Derived(rows, behind, f"Made by {loaded}")


def _column(dataset: Dataset, name: str) -> pd.Series:
    """Numbers, dates as ISO text, or text. A blank is missing."""
    column = dataset.column(name)
    if is_number(column.values) and column.kind == "number":
        return column.values
    texts = as_text(column.values, column.kind)
    return texts.mask(texts == "")


def _checked(made: Any, records: pd.DataFrame) -> pd.DataFrame:
    """What the plug-in returned, as columns of numbers and of text like those of any dataset."""
    if not isinstance(made, pd.DataFrame):
        raise TypeError(f"it returned a {type(made).__name__}, not a DataFrame")
    made = made.reset_index(drop=all(name is None for name in made.index.names))
    made = made.rename(
        columns=lambda name: name if name in ("subject", "param") else str(name).upper()
    )
    if "subject" not in made or not made["subject"].isin(records["subject"]).all():
        raise ValueError("each row needs a `subject` that is among the records")
    if made.columns.has_duplicates:
        raise ValueError("two of its columns have one name")
    return made.apply(
        lambda values: (
            values.astype(float)
            if pd.api.types.is_numeric_dtype(values)
            else values.astype("str").fillna("")
        )
    )
