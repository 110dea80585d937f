"""Differences in risk between the groups of a panel, as far as the design allows them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.analysis.counts import Counts
from pkreport.analysis.designed import declared_design, doubt_design, is_within_subject
from pkreport.analysis.facets import Facet
from pkreport.columns import reorder
from pkreport.errors import suggest
from pkreport.stats.proportions import risk_difference, stratified_risk_difference
from pkreport.trial.design import study_design
from pkreport.trial.levels import MISSING
from pkreport.wording import count

DIFFERENCE = ("risk_difference", "ci_low", "ci_high")


@dataclass(frozen=True)
class Contrast:
    """Series of one panel. Both fields are empty where nothing is compared."""

    reference: str = ""
    compared: tuple[str, ...] = ()


def choose_contrast(facet: Facet, name: str | None) -> Contrast:
    """Against the group that is named, else the design's reference.

    The others are the other arms, and the pools that share no subject with the reference. Where
    the same subjects take each treatment, an interval for independent groups would be wrong.
    """
    subjects, scope = _subjects(facet), facet.records.scope
    reference = _reference(facet, name)
    if reference is None or reference not in facet.groups:
        return Contrast()
    theirs = subjects["subject"].isin(subjects["subject"][subjects["series"] == reference])
    overlapping = set(subjects["series"][theirs])
    compared = tuple(
        series
        for series, group in facet.groups.items()
        if series not in (reference, MISSING) and not (group.pooled and series in overlapping)
    )
    if name is None and overlapping & set(compared) and is_within_subject(facet.records, subjects):
        if declared_design(scope):
            return Contrast()
        doubt_design(scope, "Risk differences take the treatments' subjects as independent.")
    return Contrast(reference, compared) if compared else Contrast()


def add_differences(counts: Counts, reference: str) -> Counts:
    """Every group's percentage less that of the reference, with its confidence interval."""
    level = counts.facet.records.options.confidence / 100
    at = [list(counts.facet.groups).index(reference)]
    if is_stratified(counts.facet):
        n, sizes = _by_stratum(counts)
        found = stratified_risk_difference(n, sizes, n[:, at], sizes[:, at], level)
    else:
        n, sizes = counts.values["n"], counts.values["denominator"]
        found = risk_difference(n, sizes, n[:, at], sizes[:, at], level)
    points = {stat: 100 * values for stat, values in zip(DIFFERENCE, found, strict=True)}
    return replace(counts, values={**counts.values, **points})


def describe_differences(facet: Facet, reference: str, of_some: bool = False) -> str:
    """`of_some` says that rows have denominators of their own, which may miss a stratum."""
    less = f"A risk difference is a group's percentage less that of {facet.groups[reference].label}"
    if is_stratified(facet):
        column = study_design(facet.records.scope.data).strata
        strata = "study" if column == "STUDYID" else f"value of {column}"
        less += f" within each {strata}, averaged with Mantel–Haenszel weights"
        held = _subjects(facet).groupby("series", observed=True)["stratum"].agg(frozenset)
        if of_some or held.nunique() > 1:
            less += f". A {strata} that lacks either group is left out of their difference"
        if blank := _subjects(facet).query("stratum == ''")["subject"].nunique():
            less += (
                f". Those with no {column} are a stratum of their own: {count(blank, 'subject')}"
            )
    return (
        f"{less}. Its Miettinen–Nurminen interval takes the groups as independent, and is not "
        "adjusted for the number of comparisons."
    )


def is_stratified(facet: Facet) -> bool:
    subjects = _subjects(facet)
    return "stratum" in subjects and subjects["stratum"].nunique() > 1


def _subjects(facet: Facet) -> pd.DataFrame:
    return facet.frame if facet.subjects is None else facet.subjects


def _reference(facet: Facet, name: str | None) -> str | None:
    scope = facet.records.scope
    groups = {series: group for series, group in facet.records.groups.items() if series}
    if scope.plan.blind or not groups or (name or "").lower() == "none":
        return None
    if name is not None:
        for spelling in ("value", "label", "short"):
            for series, group in groups.items():
                if getattr(group, spelling) == name:
                    return series
        raise scope.error("reference", f"{name} is no group{suggest(name, groups)}")
    placebos = [series for series, group in facet.groups.items() if group.placebo]
    if (design := declared_design(scope)) is None:
        return placebos[0] if placebos else max(groups, key=lambda series: groups[series].placebo)
    periods = _subjects(facet).get("in_period", pd.Series()).unique()
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    found = design.reference(arms, periods[0] if len(periods) == 1 else None)
    undeclared = design.scheme != "extension" and not design.is_declared("compare")
    return found or (placebos[0] if placebos and undeclared else None)


def _by_stratum(counts: Counts) -> tuple[np.ndarray, np.ndarray]:
    """The subjects with an event, by line, group and stratum; and all subjects likewise."""
    facet, members = counts.facet, counts.members
    assert members is not None
    subjects = _subjects(facet)
    strata, names = pd.factorize(subjects["stratum"], sort=True)
    sizes = np.zeros((1, len(facet.groups), len(names)), dtype=int)
    np.add.at(sizes[0], (reorder(subjects["series"], facet.groups).codes, strata), 1)
    homes = dict(zip(subjects["subject"].tolist(), strata, strict=True))
    n = np.zeros((counts.values["n"].size, len(names)), dtype=int)
    own = members["subject"].astype("str").map(homes).to_numpy(np.intp)
    np.add.at(n, (members["cell"].to_numpy(), own), 1)
    return n.reshape(*counts.values["n"].shape, len(names)), sizes
