"""Which results are abnormal: by the user's rule, a range indicator, or the record's limits."""

from __future__ import annotations

import numpy as np

from pkreport.analysis.facets import Facet
from pkreport.columns import present
from pkreport.layout.normal_range import has_limits, read_limits
from pkreport.model.note import Note
from pkreport.trial import ranges
from pkreport.trial.results import Results, read_results, result_column
from pkreport.wording import count


def find_abnormal(facet: Facet, rule: str | None, drawn: bool) -> tuple[np.ndarray | None, str]:
    """A flag for each of the panel's rows, or None where nothing tells; and the footnote.

    Where the limits are `drawn`, the footnote counts the records at odds with them.
    """
    outside, limited, limits = _outside_limits(facet)
    flags, words = _flagged(facet, rule)
    if flags is None:
        if limited.any():
            lacking = facet.frame.index[~limited].nunique()
            rest = f" Without limits, and so not abnormal: {count(lacking)}." if lacking else ""
            return outside, f"Abnormal: the value lies outside its record's {limits}.{rest}"
        return None, (
            "Abnormal results cannot be counted, as these records have no range indicator and "
            "no limits. `abnormal` can give a rule."
        )
    # A mean of repeats stands for all of them.
    merged = facet.records.ledger.merged
    flags[merged.index[flags[merged.to_numpy()]]] = True
    flags = flags[facet.frame.index]
    final = f"Abnormal: {'by the rule for this figure' if rule else 'as the laboratory flags it'}."
    if not drawn:
        return flags, Note(f"Abnormal: {words}.", final)
    differing = facet.frame.index[limited & (flags != outside)].nunique()
    if not differing:
        return flags, Note(f"Abnormal: {words}. No record disagrees with its {limits}.", final)
    where = f"in {count(differing)}."
    text = f"Abnormal: {words}. This disagrees with the {limits} {where}"
    return flags, Note(text, f"{final} This disagrees with the normal range {where}")


def _flagged(facet: Facet, rule: str | None) -> tuple[np.ndarray | None, str]:
    """For every row of the dataset. An indicator that is blank throughout the panel is none."""
    records = facet.records
    if rule:
        with records.scope.at("abnormal"):
            return records.dataset.matches(rule).copy(), " ".join(rule.split())
    for name in filter(records.dataset.holds, ranges.AS_REPORTED):
        if any(present(records.categories(name, rows=facet.frame))):
            flags = ranges.says_abnormal(records.dataset.categories(name))
            return flags, f"{name} is present and neither N nor NORMAL"
    return None, ""


def _outside_limits(facet: Facet) -> tuple[np.ndarray, np.ndarray, str]:
    """Which rows lie outside their own limits, which have any, and the limits in words.

    Limits apply to the result, so a change from baseline is judged by its record's AVAL.
    """
    dataset, frame = facet.records.dataset, facet.frame
    if has_limits(facet) or not dataset.has(result_column(dataset)):
        results, limits = Results.of(frame["y"]), read_limits(facet)
    else:
        results = read_results(dataset, result_column(dataset))[frame.index]
        limits = ranges.normal_range(dataset)[frame.index]
    places = ranges.classify(results, limits)
    limited = ~np.isnan(places)
    return limited & (places != ranges.NORMAL), limited, f"limits ({', '.join(limits.columns)})"
