"""Parameters that hold one profile of a subject against another."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pkreport.noncompartmental.values import both

Terms = Mapping[str, tuple[str, str]]
"""For the code of each ratio, the codes above and below the line."""

ACCUMULATION: Terms = {
    "ARAUC": ("AUCTAU", "AUCTAU"),
    "ARCMAX": ("CMAX", "CMAX"),
    "ARCTROUG": ("CTROUGH", "CTROUGH"),
    "SRAUC": ("AUCTAU", "AUCIFO"),
}
ACCUMULATION_PER_DOSE: Terms = {"ARAUCD": ("AUCTAUD", "AUCTAUD"), "ARCMAXD": ("CMAXD", "CMAXD")}
METABOLITE: Terms = {f"RA{code}": (code, code) for code in ("CMAX", "AUCLST", "AUCTAU")}
METABOLITE_SINGLE_DOSE: Terms = {"RAAUCIFO": ("AUCIFO", "AUCIFO")}
ABSOLUTE: Terms = {"FABS": ("AUCIFOD", "AUCIFOD")}
RELATIVE: Terms = {"FREL": ("AUCIFOD", "AUCIFOD")}
RELATIVE_AT_STEADY_STATE: Terms = {"FREL": ("AUCTAUD", "AUCTAUD")}
RENAL: Terms = {"RENALCL": ("RCAMINT", "AUCINT")}

NOT_RECONCILED = "the units of the two profiles cannot be reconciled"

_SPAN = ["start", "end"]


def compute_ratios(values: pd.DataFrame, pairs: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    """Rows like those of `values`, with the labels of the two in `numerator` and `denominator`.

    Each of `pairs` has a `profile`, the one that it is held `against`, and a `factor` that
    reconciles their units. Partial values are held against those of the same span. A ratio is
    missing or flagged if either of its terms is.
    """
    made = []
    for code, (upper, lower) in terms.items():
        above = values[values["code"] == upper].reset_index(names="numerator")
        above = above.merge(pairs[["profile", "against", "factor"]], on="profile")
        below = values.loc[values["code"] == lower, ["profile", *_SPAN, "value", "reason", "flag"]]
        below = below.rename(columns={"profile": "against"}).reset_index(names="denominator")
        rows = above.merge(below, on=["against", *_SPAN], suffixes=("", "_below"))
        reason = rows["reason"].mask(
            (rows["reason"] == "") & (rows["reason_below"] != ""),
            f"no {lower} to divide by: " + rows["reason_below"],
        )
        reason = reason.mask((reason == "") & (rows["value_below"] == 0), f"{lower} is zero")
        reason = reason.mask(rows["factor"].isna(), NOT_RECONCILED)
        flags = (rows[name].to_numpy(dtype=object) for name in ("flag", "flag_below"))
        made.append(
            rows[["profile", *_SPAN, "numerator", "denominator"]].assign(
                code=code,
                value=(rows["factor"] * rows["value"] / rows["value_below"]).where(reason == ""),
                reason=reason,
                flag=np.where(reason == "", both(*flags), ""),
                fitted=False,
            )
        )
    return pd.concat(made, ignore_index=True)
