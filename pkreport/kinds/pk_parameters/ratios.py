"""Each treatment's ratio of geometric means to the reference."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import pandas as pd

from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet
from pkreport.analysis.parameters import Modelled, describe_doses, describe_unfit, model_records
from pkreport.columns import present
from pkreport.layout.estimates import Estimates, fixed, significant
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.stats.comparisons import Model, compare_treatments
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


def ratio_sheet(facet: Facet, reference: str, measures: Iterable[Modelled]) -> Sheet:
    rows, results, notes, cells, unfit = [], [], list[str](), list[Cell](), 0
    arms = facet.frame.groupby("param", observed=True)["series"].unique()
    compared = [facet.frame[:0]]
    for param, visit, heading, values in measures:
        if reference not in arms[param] or len(arms[param]) < 2:
            continue  # Such as CL/F, where the reference is intravenous.
        compared.append(values)
        unfit += int((values["y"] <= 0).sum())
        paired = _is_paired(facet, values, visit)
        records = model_records(facet.records, values, paired)
        notes += _describe_model(records, paired, heading)
        for test in (name for name in present(values["series"]) if name != reference):
            model: Model = "fixed" if paired else "parallel"
            found = compare_treatments(records, test, reference, model=model, other_treatments=True)
            line = Estimates(param=param, visit=visit, group=facet.groups[test].value)
            line.add(fixed(0), n_test=found.n_test, n_reference=found.n_reference)
            line.add(
                significant(3), lsmean_test=found.test_mean, lsmean_reference=found.reference_mean
            )
            line.add(fixed(3), ratio=found.ratio, ratio_low=found.low, ratio_high=found.high)
            results.append(line.results())
            label = f"{facet.groups[test].label} / {facet.groups[reference].label}"
            links = (None, None, *[len(cells)] * len(line.values))
            rows.append(Row((heading, label, *results[-1]["text"]), links))
            cells.append(facet.records.cell(heading, values.index.to_numpy()))
            notes += [f"{heading}, {label}: {trouble.text}" for trouble in found.troubles]
    return Sheet(
        facet.title("ratios of geometric means to {}", facet.groups[reference].label),
        [Table(_COLUMNS, tuple(rows), stub=2)],
        pd.concat(results) if results else None,
        notes=[*notes, describe_doses(facet), describe_unfit(unfit, "being zero or less")],
        cells=cells,
        facet=facet.noting_only(pd.concat(compared)),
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


def _describe_model(records: pd.DataFrame, paired: bool, heading: str) -> Iterator[str]:
    if not paired:
        effects = "treatment as the only effect"
    elif "period" in records:
        effects = "fixed subject, period and treatment effects"
    else:
        effects = "fixed subject and treatment effects; period cannot be told from treatment"
    yield (
        "Ratios of geometric least-squares (LS) means and their 90% CIs are from an analysis of "
        f"variance of the logs, with {effects}."
    )
    alone = (records["subject"][records["value"] > 0].value_counts() == 1).sum()
    if paired and alone:
        yield f"Not in the ratio of {heading}, having only one value: {count(alone, 'subject')}."
