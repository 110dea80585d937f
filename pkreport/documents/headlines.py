"""The main result of an output in one sentence, whose numbers are the texts of its results."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from pkreport.model.output import Output, Panel, Table
from pkreport.wording import count

if TYPE_CHECKING:
    import pandas as pd

_EXPOSURES = {"CMAX": "Cmax", "AUCTAU": "AUCtau", "AUCIFO": "AUCinf", "AUCLST": "AUClast"}
_UNIT = re.compile(r" \((?:[^()]|\([^()]*\))*\)(?=, )")
_MOST_GROUPS = 4
"""With more, a sentence gives the first and the last."""


def _by_group(rows: pd.DataFrame, pattern: str) -> str:
    """Such as `Placebo 3 of 10; Active 5 of 12`. Empty if a group has several cells."""
    if rows.empty or rows.duplicated(["group", "stat"]).any():
        return ""
    texts = [
        pattern.format_map(dict(zip(own["stat"], own["text"], strict=True), group=group)).strip()
        for group, own in rows.groupby("group", sort=False, observed=True)
    ]
    return "; ".join(texts)


_SHARE = "{group} {n} of {denominator} ({percent}%)"


def shares(rows: pd.DataFrame) -> str:
    counted = rows[rows["stat"].isin(["n", "denominator", "percent"])]
    empty = counted["group"][(counted["stat"] == "denominator") & (counted["value"] == 0)]
    return _by_group(counted[~counted["group"].isin(empty)], _SHARE)


def shares_of_cases(rows: pd.DataFrame) -> str:
    """Among many groups, those in which it happened are not to be lost among the others."""
    sizes = rows[rows["stat"] == "n"]
    spared = sizes["group"][sizes["value"] == 0]
    if len(sizes) <= _MOST_GROUPS or len(spared) < 2 or not shares(rows):
        return shares(rows)
    return f"{shares(rows[~rows['group'].isin(spared)])}; none in the other groups"


def _any_event(output: Output) -> str:
    rows = output.results
    told = "" if output.settings.get("where") else shares(rows[rows["category"] == "any"])
    emergent = "treatment-emergent " if "emergent" in output.panels[0].title else ""
    return f"Any {emergent}adverse event: {told}." if told else ""


def _leading_term(output: Output) -> str:
    """The term whose incidence differs most from the control's, else the commonest."""
    rows = output.results
    if output.kind == "table" and len(rows):
        rows = rows.assign(param=rows["category"].str.partition(" | ")[2])
        printed = {row.values[0] for table in _tables(output) for row in table.rows}
        rows = rows[rows["param"].isin(printed)]  # The results also hold the rarer terms.
    terms = rows[rows["param"] != ""]
    if output.settings.get("where") or output.settings.get("by") or terms.empty:
        return ""
    differences = terms[terms["stat"] == "risk_difference"].dropna(subset="value")
    if len(differences) and differences["value"].max() > 0:
        scores, words = differences["value"].round(9), "most in excess of control"
    else:
        counts = terms[terms["stat"] == "n"]
        scores = counts.groupby(["param", "panel"], observed=True)["value"].transform("sum")
        words = "in most subjects"
    lead = terms.loc[scores.idxmax()]
    tied = terms["param"][scores.index[scores == scores.max()]].nunique() - 1
    tie = f" (tied with {count(tied, 'other term')})" if tied else ""
    told = shares(terms[(terms["param"] == lead["param"]) & (terms["panel"] == lead["panel"])])
    return f"Adverse event {words}, {lead['param']}{tie}: {told}." if told else ""


def _tables(output: Output) -> list[Table]:
    return [block for panel in output.panels for block in panel.blocks if isinstance(block, Table)]


def _exposure(output: Output) -> str:
    """Geometric means of the peak and one area, from the first analyte's fullest profile.

    Of several that are as full, the last is taken, which is the nearest to steady state.
    """
    rows = output.results
    means = rows[(rows["stat"] == "geomean") & rows["value"].notna()]
    found = [code for code in _EXPOSURES if (means["param"] == code).any()]
    texts = []
    for code in found[:2]:
        own = means[means["param"] == code]
        own = own[own["panel"] == own["panel"].iloc[0]]
        place = ["panel", "visit", "timepoint", "category"]
        sizes = own.groupby(place, observed=True)["value"].transform("size")
        first = own[sizes == sizes.max()].iloc[-1]
        own = own[(own[place] == first[place]).all(axis=1)]
        own = own if len(own) <= _MOST_GROUPS else own.iloc[[0, -1]]
        told = rows[rows["stat"].isin(["geomean", "n"])].merge(own[["param", "group", *place]])
        pattern = "{geomean} ({group}, n = {n})" if first["group"] else "{geomean} (n = {n})"
        values = _by_group(told, pattern)
        where = ", ".join(filter(None, first[place]))
        name = _EXPOSURES[code] + _unit(output, first)
        texts += [f"{name}{f', {where}' if where else ''}: {values}."] if values else []
    return f"Geometric mean {' Geometric mean '.join(texts)}" if texts else ""


def _unit(output: Output, statistic: pd.Series) -> str:
    """The unit, in brackets, in the label of a statistic's cell in the first panel."""
    rows, place = output.results, ["panel", "param", "visit", "group"]
    cells = rows[place][rows["stat"] == "n"][: len(output.panels[0].cells)]
    for cell, own in zip(
        output.panels[0].cells, (cells == statistic[place]).all(axis=1), strict=False
    ):
        if own and (unit := _UNIT.search(cell.label)):
            return unit[0]
    return ""


def _highest_prediction(output: Output) -> tuple[pd.DataFrame, Panel] | None:
    """The power model's results for the first parameter, on the day when it is highest."""
    rows = output.results
    rows = rows[(rows["category"] == "power") & rows["value"].notna()]
    if rows.empty or not {"geomean", "pi_low", "pi_high"} <= set(rows["stat"]):
        return None
    place = ["param", "panel", "visit"]
    means = rows[rows["stat"] == "geomean"]
    means = means[(means[place[:2]] == means.iloc[0][place[:2]]).all(axis=1)]
    top = means.iloc[means["value"].argmax()]
    days = output.results[place].drop_duplicates()  # Each has a panel, in this order.
    panel = output.panels[(days == top[place]).all(axis=1).argmax()]
    return rows[(rows[place] == top[place]).all(axis=1)], panel


def _next_dose(output: Output) -> str:
    if (found := _highest_prediction(output)) is None:
        return ""
    own, panel = found
    share = (
        ", up to {percent_of_limit}% of the limit" if "percent_of_limit" in set(own["stat"]) else ""
    )
    interval = f"prediction interval {{pi_low}} to {{pi_high}}{share}"
    told = _by_group(own, f"{{geomean}} at {{group}} ({interval})")
    limited = (output.results["stat"] == "percent_of_limit").any()
    limit = "" if limited else " No limit of exposure is stated."
    return f"{panel.label}: the power model predicts {told}.{limit}" if told else ""


def described_panel(output: Output) -> str:
    """The key of the panel that an output's sentence is about. Empty for the first."""
    found = _highest_prediction(output) if output.kind == "pk_escalation" else None
    return found[1].key if found else ""


def _laboratory(output: Output) -> str:
    rows = output.results
    first = rows[(rows["stat"] == "rank") & (rows["value"] == 1)]
    if first.empty:
        return ""
    place = ["param", "panel", "timepoint", "category"]
    own = rows[(rows[place] == first.iloc[0][place]).all(axis=1)]
    if not own["value"][own["stat"] == "n"].any():
        return "No subject had a new abnormal laboratory value."
    # The first row of the table behind the figure names that parameter in words.
    name = output.panels[0].details[0].rows[0].values[0].rpartition(", ")[0]
    which = "differ most between groups" if own["group"].nunique() > 2 else "are commonest"
    direction = first["category"].iloc[0]
    return f"New abnormal laboratory values {which} for {direction} {name}: {shares(own)}."


DESCRIBERS: dict[str, Callable[[Output], str]] = {
    "pk_parameters": _exposure,
    "pk_escalation": _next_dose,
    "ae_overview": _any_event,
    "events-overview": _any_event,
    "ae_incidence": _leading_term,
    "common-events": _leading_term,
    "lab_overview": _laboratory,
}
"""By kind, or by the name of a standard output."""
OF_EACH_PART = ("pk_parameters", "pk_escalation", "ae_overview", "events-overview")
"""These are told for each population that has one, such as each part of a study."""
