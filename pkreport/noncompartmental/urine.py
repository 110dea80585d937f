"""Urine: the amounts recovered, and the excretion rates analysed like concentrations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.noncompartmental.plasma import NO_DOSE
from pkreport.noncompartmental.samples import BEFORE_DOSE
from pkreport.noncompartmental.values import Basis, Values

MISSING_COLLECTION = "a collection is missing"

LONGEST_GAP = 0.05
"""The pause between two collections, as a share of the later one, that loses no urine."""

_OF_RATES = {
    "CMAX": "ERMAX",
    "TMAX": "ERTMAX",
    "CLST": "ERLST",
    "TLST": "ERTLST",
    "CLSTP": "ERLSTP",
    **{f"AUC{end}": f"AURC{end}" for end in ("LST", "LSTD", "ALL", "IFO", "IFP", "PEO", "PEP")},
    **{code: code for code in ("TLAG", "NSAMPLES", "R2", "R2ADJ", "CORRXY")},
    **{f"LAMZ{end}": f"LAMZ{end}" for end in ("", "HL", "NPT", "LL", "UL", "SPN", "ICPT")},
}


def as_rates(samples: pd.DataFrame) -> pd.DataFrame:
    """Collections from `start` to `time` as rates at their midpoints, with `amount` and `end`.

    A BLQ result, or a collection with no urine, is an amount of zero.
    """
    start, end = samples["start"], samples["time"]
    amount = (samples["conc"].mask(samples["blq"], 0.0) * samples["volume"]).mask(
        samples["volume"] == 0, 0.0
    )
    return samples.assign(
        time=(start + end) / 2,
        conc=amount / (end - start).where(end > start),
        amount=amount,
        end=end,
        blq=False,
        predose=False,
    )


def name_rates(values: pd.DataFrame) -> pd.DataFrame:
    """The parameters of rates that were analysed as concentrations, under their own codes."""
    kept = values[values["code"].isin(list(_OF_RATES))]
    return kept.assign(code=kept["code"].map(_OF_RATES))


def compute_recovery(samples: pd.DataFrame, profiles: pd.DataFrame) -> pd.DataFrame:
    """The amount and the percentage recovered by the end of each collection, and the volume.

    `samples` are prepared rates. A missing collection makes every later sum missing.
    """
    rows = samples[samples["time"].notna() & ~(samples["time"] <= 0)]
    rows = rows[rows["unused"] != BEFORE_DOSE]
    by_profile = rows.groupby("profile")
    pause = rows["start"] - by_profile["end"].shift(fill_value=0.0)
    lost = (pause > LONGEST_GAP * (rows["end"] - rows["start"])) | rows["amount"].isna()
    broken = lost.groupby(rows["profile"]).cummax().to_numpy()
    zero, owner = np.zeros(len(rows)), profiles.loc[rows["profile"]]
    basis = Basis.of(zero, rows["time"].to_numpy()).unless(broken, MISSING_COLLECTION)
    end = rows["nominal"].fillna(rows["end"]).to_numpy()
    amount, dose = by_profile["amount"].cumsum().to_numpy(), owner["dose"].to_numpy()

    values = Values(pd.Index(rows["profile"]))
    values.add("RCAMINT", amount, basis, start=0, end=end)
    share = 100 * amount / np.where(dose > 0, dose, np.nan)
    of_dose, dosed = basis.unless(~(dose > 0), NO_DOSE), ~owner["metabolite"].to_numpy()
    values.add("RCPCINT", share, of_dose, where=dosed, start=0, end=end)
    is_last = ~rows["profile"].duplicated(keep="last").to_numpy()
    values.add("VOLPK", by_profile["volume"].cumsum().to_numpy(), basis, where=is_last)
    return values.frame()
