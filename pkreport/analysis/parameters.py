"""PK parameters, selected to be summarised or modelled."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from pkreport.analysis.concentrations import add_doses
from pkreport.analysis.designed import is_within_subject, periods_of
from pkreport.analysis.facets import Facet
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.schedule import add_any_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.columns import constant, present, recode
from pkreport.errors import suggest
from pkreport.parse.visits import split_period
from pkreport.trial.design import SEQUENCE
from pkreport.trial.exposures import is_exposure, is_logarithm
from pkreport.trial.pk_surprises import doubt_placebo
from pkreport.trial.supplied import differ_in_dose
from pkreport.wording import count


def _around_100(limits: tuple[float, float]) -> tuple[float, float]:
    if not 10 <= limits[0] < 100 < limits[1]:
        raise ValueError("should be two percentages on either side of 100, such as [80, 125].")
    return limits


Limits = Annotated[tuple[float, float], AfterValidator(_around_100)]


class Modelled(NamedTuple):
    """The rows of one parameter at one visit."""

    param: str
    visit: str
    heading: str
    rows: pd.DataFrame


def select_parameters(
    scope: Scope,
    dose: str | None = None,
    within: bool | None = None,
    individual: bool = False,
    **changes: Any,
) -> Slice:
    """A value for each subject, parameter, visit and `period`; with `dose`, from that column.

    `within` says whether subjects take several treatments, which by default the design tells.
    With `individual`, excluded records and repeats stay.
    """
    records = add_values(select_records(scope, **changes))
    if records.dataset.name not in scope.plan.file.derive:  # NCA has looked at the samples.
        doubt_placebo(records.dataset)
    records = records if individual else drop_excluded(records)
    records = split_unlike(add_any_visits(add_groups(records)), across_params=True)
    within = is_within_subject(records, records.frame) if within is None else within
    records = _add_periods(records, within)
    if dose:
        records = add_doses(records, dose, "dose")
    if individual:
        return records
    return settle_repeats(records, ["visit", "period"] if within else ["visit"])


def _add_periods(records: Slice, by_design: bool) -> Slice:
    """Where subjects cross over, the periods are compared, not parted."""
    frame, cell = records.frame, ["subject", "param", "panel", "unlike"]
    visits, known = frame["visit"].array, dict(records.visits)
    frame["period"] = periods_of(records).fillna(0)
    crossed = (frame.groupby(cell)["series"].nunique() > 1).any()
    if crossed and (frame.groupby([*cell, "series"])["visit"].nunique() == 1).all():
        frame["visit"] = constant("", len(frame))
    elif by_design:
        sole = (frame.groupby("period")["visit"].nunique() == 1).all()
        frame["visit"] = recode(visits, lambda name: "" if sole else split_period(name)[1])
        for name, visit in records.visits.items():
            within = split_period(name)[1]
            known.setdefault(within, replace(visit, label=within))
    return records.with_frame(frame, visits=known)


def find_reference(records: Slice, name: str | None) -> str | None:
    if name is None or records.frame.empty:
        return None
    groups = {series: group for series, group in records.groups.items() if not group.pooled}
    for series, group in groups.items():
        if name in (group.value, group.label):
            return series
    hint = suggest(name, [group.value for group in groups.values()])
    raise records.scope.error("reference", f"no selected record has the arm {name}{hint}")


def headings_of(facet: Facet) -> Callable[[str, str], str]:
    """Words a parameter with its unit, and with its visit where the panel has several."""
    names, several = facet.names_with_units(), len(present(facet.frame["visit"])) > 1

    def heading(param: str, visit: str) -> str:
        label = facet.records.visits[visit].label if several else ""
        return ", ".join(filter(None, (names[param], label)))

    return heading


def modelled(facet: Facet) -> Iterator[Modelled]:
    """The rows of each parameter and visit, without those of pools."""
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    rows = facet.frame[facet.frame["series"].isin(arms) & facet.frame["y"].notna()]
    heading = headings_of(facet)
    for (param, visit), mine in rows.groupby(["param", "visit"]):
        if is_logarithm(str(param)):
            facet.records.scope.warn(
                f"{param} seems to hold logarithms, and the model takes their logarithms again. "
                "Select the parameter on its own scale with `params`."
            )
        yield Modelled(param, visit, heading(param, visit), mine)


def describe_doses(facet: Facet) -> str:
    """A footnote for ratios of exposure, where the groups took different doses."""
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    frame = facet.frame[facet.frame["series"].isin(arms)]
    series = frame["series"][frame["param"].isin(filter(is_exposure, present(frame["param"])))]
    text = "The groups' doses differ, and the ratios of exposure are not divided by the dose."
    return text if differ_in_dose(facet.records.dataset, series) else ""


def model_records(records: Slice, rows: pd.DataFrame, within: bool) -> pd.DataFrame:
    """As `stats.comparisons` takes them. Between subjects, one who returns is a new enrolment.

    Where everyone takes the treatments in one order, period cannot be told from treatment, and
    there is no column of periods or sequences.
    """
    found = pd.DataFrame(
        {
            "subject": rows["subject"].astype("str"),
            "treatment": rows["series"].astype("str"),
            "value": rows["y"],
        }
    )
    if not within:
        return found.assign(subject=rows.groupby(["subject", "period"]).ngroup())
    if not (rows.groupby("period")["series"].nunique() > 1).any() or rows["period"].nunique() < 2:
        return found
    sequences = records.categories(SEQUENCE, rows=rows)
    return found.assign(period=rows["period"], sequence=np.asarray(sequences))


def describe_unfit(number: int, why: str) -> str:
    return f"Left out of the model, {why}: {count(number, 'value')}." if number else ""
