"""Each treatment's ratio of geometric means to the reference."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import pandas as pd

from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.kinds.pk_parameters.models import CONFIDENCE, Modelled, as_results, describe_unfit
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.stats.comparisons import CONFOUNDED, Comparison, compare_treatments
from pkreport.wording import count

_MEANS = "Geometric LS mean"
_COLUMNS = (
    Column("Parameter", "left"),
    Column("Test / reference", "left"),
    Column("n test"),
    Column("n reference"),
    Column("Test", span=_MEANS),
    Column("Reference", span=_MEANS),
    Column("Ratio"),
    Column("Lower", span="90% CI"),
    Column("Upper", span="90% CI"),
)


def ratio_sheet(facet: Facet, reference: str, modelled: Iterable[Modelled]) -> Sheet:
    own = facet.records.options.stat_formats
    rows, results, notes, cells, unfit = [], [], [], list[Cell](), 0
    for param, visit, heading, values in modelled:
        unfit += int((values["y"] <= 0).sum())
        paired = _is_paired(facet, values, visit)
        if paired:
            alone = ~values["subject"].where(values["y"] > 0).duplicated(keep=False)
            notes.append(_describe_unpaired(values["subject"][alone].nunique(), heading))
        for test in (name for name in facet.groups if name != reference):
            if not (values["series"] == test).any():
                continue
            found, effects = _compare(values, test, reference, paired)
            keys = {"param": param, "visit": visit, "group": facet.groups[test].value}
            counts = {"n_test": found.n_test, "n_reference": found.n_reference}
            means = {"lsmean_test": found.test_mean, "lsmean_reference": found.reference_mean}
            ratios = {"ratio": found.ratio, "ratio_low": found.low, "ratio_high": found.high}
            numbers = pd.concat(
                [
                    as_results(counts | means, Formats(own=own), **keys),
                    as_results(ratios, Formats(3, own=own), **keys),
                ]
            )
            label = f"{facet.groups[test].label} / {facet.groups[reference].label}"
            links = (None, None, *[len(cells)] * len(numbers))
            rows.append(Row((heading, label, *numbers["text"]), links))
            results.append(numbers)
            cells.append(facet.records.cell(heading, values.index.to_numpy()))
            notes.append(
                "Ratios of geometric least-squares (LS) means and their 90% CIs are from an "
                f"analysis of variance of the logs, with {effects}."
            )
    return Sheet(
        facet.title("ratios of geometric means to {}", facet.groups[reference].label),
        [Table(_COLUMNS, tuple(rows), stub=2)],
        pd.concat(results) if results else None,
        notes=[*notes, describe_unfit(unfit, "being zero or less")],
        cells=cells,
        facet=facet,
        label="Ratios",
    )


def _is_paired(facet: Facet, values: pd.DataFrame, visit: str) -> bool:
    """The design chooses the model. One subject who returns makes no crossover."""
    if not is_within_subject(facet.records, values):
        return False
    if (values.groupby("subject")["series"].nunique() > 1).any():
        return True
    if values["period"].nunique() > 1 or facet.frame["period"].nunique() > 1:
        facet.records.scope.warn(
            f"Subjects cross over, but none has two treatments at {visit}, so its ratios "
            "compare different subjects. To compare periods, give their visits one name, "
            "and define APERIOD, in `columns`."
        )
    return False


def _compare(
    values: pd.DataFrame, test: str, reference: str, paired: bool
) -> tuple[Comparison, str]:
    """Also the model's effects, in words."""
    records = values[["subject", "period"]].assign(treatment=values["series"], value=values["y"])
    records = records.astype({"subject": "str", "treatment": "str"})
    compare = partial(
        compare_treatments,
        test=test,
        reference=reference,
        confidence=CONFIDENCE,
        other_treatments=True,
    )
    if not paired:
        records["subject"] = records.groupby(["subject", "period"]).ngroup()
        found = compare(records, model="parallel")
        return found, "treatment as the only effect"
    in_order = records.sort_values("period").groupby("subject")["treatment"]
    records["sequence"] = in_order.transform(" ".join)
    found = compare(records, model="fixed")
    if records["period"].nunique() > 1 and CONFOUNDED not in found.troubles:
        return found, "fixed subject, period and treatment effects"
    records = records.drop(columns=["period", "sequence"])
    found = compare(records, model="fixed")
    return found, "fixed subject and treatment effects; period cannot be told from treatment"


def _describe_unpaired(number: int, heading: str) -> str:
    text = f"Not in the ratio of {heading}, having only one value: {count(number, 'subject')}."
    return text if number else ""
