"""Each profile of an NCA on a log axis, with its terminal slope, extrapolated area and flags."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.query import select_records
from pkreport.analysis.scope import Scope
from pkreport.config.figure import ChartOptions, Columns
from pkreport.derivations.nca import Working
from pkreport.derivations.nca.doubts import describe_limits, describe_rules
from pkreport.kinds.nca_review.plots import LEGEND, draw_profile, point_rows
from pkreport.kinds.nca_review.profiles import describe_profiles, tabulate_profiles
from pkreport.layout.estimates import Estimates, fixed
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.plot import Chart
from pkreport.wording import count

_ON_A_PAGE = 12
_CAPTION = (
    "Each plot gives the half-life (t½), the adjusted R² and, after a single dose, the percentage "
    "of the area that is extrapolated. Zeros are not drawn."
)


class Options(ChartOptions):
    by: Columns = ()
    """Columns whose values each get pages of their own, as each analyte and specimen does."""
    flagged_only: bool = False
    """Shows only the profiles that are flagged, have no slope, or have one that was chosen."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope)
    derived = scope.data.derived(options.data) if options.data in scope.plan.file.derive else None
    if derived is None or not isinstance(working := derived.working, Working):
        message = (
            f"{options.data} is no NCA of this study file. Name an entry of `derive` that has "
            "`kind: nca`."
        )
        raise scope.error("data", message)
    profiles = describe_profiles(scope, working)
    owners = working.values["profile"].to_numpy()[records.frame.index]
    parents_first = profiles.sort_values(["metabolite", "urine", "curve"])["curve"].unique()
    curves = pd.Categorical(profiles["curve"], parents_first)
    records = records.assign(profile=owners, unlike=curves[owners])
    shown = profiles.loc[owners]
    records = records.drop(~shown["drawn"], "of a profile with no quantified result")
    if options.flagged_only:
        plain = ~profiles.loc[records.frame["profile"], "attention"]
        records = records.drop(plain, "of a profile that needs no review", footnote=False)
    for facet in split_facets(records, by_param=False):
        mine = profiles.loc[facet.frame["profile"].unique()].sort_index()
        yield from _pages(facet, working, mine.sort_values("rank", kind="stable"), options)


def _pages(
    facet: Facet, working: Working, profiles: pd.DataFrame, options: Options
) -> Iterator[Sheet]:
    points = working.analysis.points
    points = points[points["profile"].isin(profiles.index) & (points["unused"] == "")]
    curves = dict(list(points.groupby("profile")))
    rules = [describe_rules(working.options), describe_limits(working.options)]
    flagged = int((profiles["problem"] != "").sum())
    order = f"Flagged or without a slope, and shown first: {count(flagged, 'profile')}."
    counts = Estimates()
    counts.add(fixed(0), n_profiles=len(profiles), n_flagged=flagged)
    starts = range(0, len(profiles), _ON_A_PAGE)
    for number, start in enumerate(starts, 1):
        page = profiles[start : start + _ON_A_PAGE]
        floor = points["conc"][points["profile"].isin(page.index) & (points["conc"] > 0)].min() / 3
        rows = page.itertuples()
        plots = tuple(draw_profile(row, curves[row.Index], floor, options) for row in rows)
        chosen = page[page["why"] != ""].groupby("why", sort=False)["name"].agg("; ".join)
        notes = [f"Slope chosen by hand ({why}): {names}." for why, names in chosen.items()]
        label = f"page {number} of {len(starts)}" if len(starts) > 1 else ""
        yield Sheet(
            ", ".join(filter(None, (facet.title("terminal slopes"), label))),
            [Chart(plots, LEGEND, columns=min(len(plots), 4), switch="none")],
            results=counts.results() if number == 1 else None,
            points=point_rows(page, curves),
            notes=[_CAPTION, order if flagged else "", *notes, *rules],
            details=[tabulate_profiles(page)],
            facet=facet,
            label=label,
        )


KIND = Kind(Options, build, "NCA review", "Pharmacokinetics", reveals_arm=True, lists_subjects=True)
