"""Each treatment's exposure as a ratio to the reference's, with its interval and its limits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.parameters import describe_doses, find_reference, modelled, select_parameters
from pkreport.analysis.scope import Scope
from pkreport.kinds.pk_comparison.checks import apply_checks
from pkreport.kinds.pk_comparison.fits import Fitted, fit_comparison
from pkreport.kinds.pk_comparison.forest import forest_chart
from pkreport.kinds.pk_comparison.options import Options
from pkreport.kinds.pk_comparison.tables import comparison_tables
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Block
from pkreport.stats.comparisons import Model
from pkreport.trial import standard
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.exposures import is_exposure, is_usually_compared
from pkreport.trial.levels import levels_of
from pkreport.trial.schemes import stated_dose
from pkreport.trial.supplied import SAME_DOSE, dose_column
from pkreport.wording import listed


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    design = study_design(scope.data)
    dataset = scope.dataset()
    column = next(filter(dataset.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME)), None)
    codes = levels_of(dataset, [column]) if column else {}
    records = select_parameters(
        scope,
        within=None if options.model is None else options.model not in ("parallel", "welch"),
        params=options.params or tuple(filter(is_usually_compared, codes)),
        group=(design.groups,) if options.group is None and design.special else options.group,
    )
    records = apply_checks(records)
    named = find_reference(records, options.reference)
    panels = [(facet, _fits(facet, named)) for facet in split_facets(records, by_param=False)]
    panels = [(facet, fits) for facet, fits in panels if fits]
    if len(records.frame) and not panels:
        message = "no panel holds both the reference and another group. Check `where` and `by`."
        raise scope.error("reference", message)
    if len(panels) > 1:
        yield from _overview(panels)
    for facet, fits in panels:
        _find_outside(facet, fits)
        yield _sheet(facet, fits, drawn=len(panels) == 1)


def _fits(facet: Facet, named: str | None) -> list[Fitted]:
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    if len(arms) < 2:
        return []
    scope, options = facet.records.scope, facet.records.options
    reference = named or study_design(scope.data).reference(arms)
    if reference is None:
        message = f"nothing tells which of {listed(arms)} is the reference. Name it here."
        raise scope.error("reference", message)
    if reference not in arms:
        return []
    within = is_within_subject(facet.records, facet.frame)
    usual: Model = "replicate" if options.scaling == "fda" else "fixed" if within else "welch"
    if not within and not options.model:
        _doubt_unpaired(facet)
    measures = list(modelled(facet))
    if any(is_exposure(measure.param) for measure in measures):
        _doubt_doses(facet, reference)
    return [
        fit_comparison(facet, measure, test, reference, options.model or usual)
        for test in arms
        if test != reference
        for measure in measures
        if (measure.rows["series"] == test).any()
    ]


def _doubt_unpaired(facet: Facet) -> None:
    treatments = facet.frame.groupby("subject", observed=True)["series"].nunique()
    if (treatments > 1).mean() > 0.5:
        facet.records.scope.warn(
            "Most subjects have several of these treatments, but the design is no crossover and no "
            "fixed sequence, so the ratios compare them as separate groups. To compare within "
            "subjects, set `model: fixed`. To keep this, set `model: welch`."
        )


def _doubt_doses(facet: Facet, reference: str) -> None:
    """A group with an impaired organ often takes a lower dose, which its name does not show."""
    dataset, frame = facet.records.dataset, facet.frame
    if (column := dose_column(dataset)) is None:
        return
    doses = dataset.values(column)[frame.index].groupby(frame["series"]).median()
    usual = doses.get(reference, float("nan"))
    others = [
        f"{facet.groups[series].label} has {dose:g}"
        for series, dose in doses.items()
        if dose > 0 and usual > 0 and max(dose / usual, usual / dose) > SAME_DOSE
        if not stated_dose(str(series)) > 0
    ]
    if others:
        doubt(
            dataset,
            column,
            "PK comparison",
            reading="The ratios compare different doses, and are not adjusted for that.",
            evidence=f"By {column}, {listed(others)}, and the reference has {usual:g}.",
            otherwise="Compare parameters per dose, such as CMAXD, in `params`",
        )


def _find_outside(facet: Facet, fits: list[Fitted]) -> None:
    """The study's conclusion belongs on its front page."""
    level = f"{facet.records.options.confidence:g}% CI"
    outside = [one for one in fits if one.passes is False and one.sound]
    for contrast in dict.fromkeys(one.contrast for one in outside):
        ratios = "; ".join(
            f"{one.measure.heading} {one.numbers['ratio']}% ({one.numbers.interval('ratio')})"
            for one in outside
            if one.contrast == contrast
        )
        name = ", ".join(filter(None, (contrast, facet.panel)))
        facet.records.scope.find("PK", f"{name}, ratios ({level}) not within the limits: {ratios}.")


def _sheet(facet: Facet, fits: list[Fitted], drawn: bool) -> Sheet:
    blocks: list[Block] = [*comparison_tables(fits)]
    chart, points = forest_chart(fits, linked=True) if drawn else (None, None)
    if chart:
        blocks.append(chart)
    return Sheet(
        facet.title("comparison of PK parameters with {}", facet.groups[fits[0].reference].label),
        blocks,
        pd.concat(one.numbers.results() for one in fits),
        points,
        notes=[*(note for one in fits for note in one.notes), describe_doses(facet)],
        cells=[facet.records.cell(one.label, one.rows.index.to_numpy()) for one in fits],
        facet=facet,
    )


def _overview(panels: list[tuple[Facet, list[Fitted]]]) -> Iterator[Sheet]:
    """One forest plot of all analytes, parts or other panels."""
    fits = [one for _, own in panels for one in own]
    chart, points = forest_chart(fits, linked=False)
    if chart:
        notes = [note for one in fits if one.is_ratio for note in one.notes]
        notes += [describe_doses(facet) for facet, _ in panels]
        whole = replace(panels[0][0], panel="", detail="", by={}, notes=())
        title = "Ratios of geometric least-squares means"
        yield Sheet(title, [chart], None, points, notes, facet=whole, label="Forest plot")


KIND = Kind(Options, build, "PK comparison", "Pharmacokinetics", "Table", reveals_arm=True)
