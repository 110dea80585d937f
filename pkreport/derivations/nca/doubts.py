"""What an analysis says of itself: the rules that it followed, and profiles that look misread."""

from __future__ import annotations

import pandas as pd

from pkreport.config.nca import NcaOptions
from pkreport.derivations.nca.gaps import find_gapped
from pkreport.derivations.nca.profiles import ABOVE_LIMIT
from pkreport.derivations.nca.samples import Samples
from pkreport.model.reading import Reading
from pkreport.noncompartmental.analysis import Analysis
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.pk_doubts import name_profiles
from pkreport.wording import count, listed

_AREAS = {
    "linear_up_log_down": "linear trapezoids on the way up, and log ones on the way down",
    "linear": "linear trapezoids",
    "linear_log": "linear trapezoids up to the peak, and log ones after it",
}
_STANDS_AS = {"zero": "0", "half_lloq": "half the LLOQ", "exclude": "missing"}
_SECOND_PEAK = 3.0
"""A profile that falls by this factor and rises by it again has probably had another dose."""
_PART_OF_SCHEDULE = 0.7
"""In a sparse design, nobody is sampled at more than this share of the group's times."""
_ALIKE = ["treatment", "period", "named", "visit", "analyte", "specimen"]
_STILL_HIGH = 0.1
"""The share of its peak above which a profile has not nearly ended."""
_CUT_SHORT = 0.5
"""The share of the others' time before which a profile's sampling has stopped early."""


def describe_rules(options: NcaOptions) -> str:
    """How areas are computed, and what BLQ results count as."""
    blq = options.blq
    if options.sparse:
        return (
            "Parameters are those of the mean profile, with linear trapezoids. BLQ results count "
            "as 0, and so does a mean of which over half are BLQ."
        )
    rule = (
        f"{_STANDS_AS[blq.before]} before the first quantified one, {_STANDS_AS[blq.between]} "
        f"between two, and {_STANDS_AS[blq.after]} after the last"
    )
    rest = f"; but as {_STANDS_AS[blq.rest]} after the first of a run" if blq.rest else ""
    return f"Areas use {_AREAS[options.auc]}. BLQ results count as {rule}{rest}."


def describe_limits(options: NcaOptions) -> str:
    limits = options.acceptance
    wordings = (
        (limits.r2adj, "its slope has an adjusted R² below {:g}"),
        (limits.r2, "its slope has an R² below {:g}"),
        (limits.span, "its slope spans under {:g} half-lives"),
        (limits.extrapolated, "over {:g}% of its area is extrapolated"),
    )
    said = ", or if ".join(words.format(limit) for limit, words in wordings if limit is not None)
    return f"A value is flagged, and stays out of summaries, if {said}." if said else ""


def note_rules(dataset: Dataset, options: NcaOptions) -> None:
    for text, keys in (
        (describe_rules(options), "`auc` and `blq`"),
        (describe_limits(options), "`acceptance`"),
    ):
        if text:
            setting = f"{keys} in its entry of `derive`."
            dataset.study.note(Reading(dataset.name, "NCA rules", text, setting=setting))


def note_shapes(
    samples: Samples, analysis: Analysis, profiles: pd.DataFrame, options: NcaOptions
) -> None:
    """Signs that a profile holds more than one dose."""
    points = analysis.points
    points = points[(points["unused"] == "") & (points["conc"] > 0) & ~points["blq"]]
    points = points[~profiles["urine"].to_numpy()[points["profile"]]]
    conc, profile = points["conc"], points["profile"]
    peak = conc.groupby(profile).cummax()
    low = conc.where(conc * _SECOND_PEAK < peak).groupby(profile).cummin().groupby(profile).ffill()
    again = profile[(conc > _SECOND_PEAK * low) & (conc * _SECOND_PEAK > peak)].nunique()
    if again > profile.nunique() / 4 and not options.time:
        samples.doubt(
            "NCA times",
            "NCA takes each profile to follow one dose.",
            f"But in {count(again, 'profile')} the concentration falls and then rises again.",
            "give the time since each dose in `time`, and the column that names the dose in `by`",
        )
    tau = profiles["tau"].mask(profiles["steady"]).to_numpy()[profile]
    waited = points["time"] <= profiles["next_dose"].to_numpy()[profile]
    if not options.tau and (beyond := profile[(points["time"] > 1.25 * tau) & ~waited].nunique()):
        lengths = listed(f"{length:g}" for length in profiles["tau"].dropna().unique())
        samples.doubt(
            "NCA dose",
            "NCA takes it that no further dose was given during a first dose's profile.",
            f"But {count(beyond, 'profile')} run on past the dosing interval of {lengths}.",
            "leave the later samples out with `where`; or, if the second dose waited, give `tau`",
        )


def doubt_later_doses(samples: Samples, rows: pd.DataFrame) -> None:
    """Doses with a date and no time place no sample, yet show one that follows a later dose."""
    if (doses := samples.timing.doses) is None:
        return
    table, day = doses.table.astype({"subject": "str"}), 24 * samples.timing.hour
    by_subject = table.groupby("subject")
    table = table.assign(given=table["at"] - by_subject["at"].transform("min"))
    alone = by_subject["drug"].transform("nunique") == 1
    table = table[alone & ~table["timed"] & (table["amount"] > 0)]
    last = rows[rows["conc"] > 0].sort_values("time").drop_duplicates("dose_id", keep="last")
    pairs = last.astype({"subject": "str"}).merge(table[["subject", "given"]], on="subject")
    since = pairs["given"] - (pairs["first"] - pairs["time"])
    if len(late := pairs["row"][(since >= day) & (since + day <= pairs["time"])].unique()):
        doubt(
            samples.dataset,
            samples.concentration,
            "NCA dose",
            reading="A profile holds samples that were drawn after a later dose, so its Cmax, "
            "Tmax and areas are not those of one dose.",
            evidence=f"That is by {doses.source}, in {name_profiles(samples.dataset, late)}.",
            otherwise="Leave the later samples out with `where` in its entry of `derive`",
        )


def doubt_incomplete(
    samples: Samples, rows: pd.DataFrame, analysis: Analysis, profiles: pd.DataFrame
) -> None:
    """Of summarised profiles that stop early or have a gap. Each is named once."""
    short = _doubt_cut_short(samples, analysis, profiles)
    _doubt_short_groups(samples, analysis, profiles)
    gapped = profiles.loc[find_gapped(rows, profiles.groupby(_ALIKE, dropna=False).ngroup())]
    if len(firsts := gapped["row"][(gapped["flag"] == "") & ~gapped.index.isin(short)]):
        doubt(
            samples.dataset,
            samples.concentration,
            "NCA sampling",
            reading="A profile with a gap counts like a whole one, so its Cmax and areas may be "
            "too low.",
            evidence="Results are missing at the peak, or several in a row, in "
            f"{name_profiles(samples.dataset, firsts.to_numpy())}.",
            otherwise="Wait for those results, or leave the profiles out with `exclude`",
        )


def _doubt_short_groups(samples: Samples, analysis: Analysis, profiles: pd.DataFrame) -> None:
    """At an escalation meeting, the late samples of the whole newest cohort are often pending."""
    points = analysis.points[analysis.points["conc"].notna() | analysis.points["blq"]]
    last = points.sort_values("time").drop_duplicates("profile", keep="last").set_index("profile")
    left = last["conc"].mask(last["blq"], 0) / points.groupby("profile")["conc"].max()
    own = profiles.assign(end=last["time"], left=left)
    own = own[own["tau"].isna() & ~own["urine"] & (own["left"] >= 0)]
    ends = own.groupby(_ALIKE, dropna=False)[["end", "left"]].median().reset_index()
    longest = ends.groupby(_ALIKE[1:], dropna=False)["end"].transform("max")
    short = ends[(ends["end"] <= _CUT_SHORT * longest) & (ends["left"] > _STILL_HIGH)]
    if len(short):
        doubt(
            samples.dataset,
            samples.concentration,
            "NCA sampling",
            reading="AUClast is compared between groups, though some were sampled for a far "
            "shorter time, which understates their exposure.",
            evidence=f"The results of {listed(short['treatment'].unique())} end by half the time "
            "of another group's, while concentrations are still high.",
            otherwise="Wait for the later results, or compare an area that all the groups cover",
        )


def _doubt_cut_short(samples: Samples, analysis: Analysis, profiles: pd.DataFrame) -> pd.Index:
    """Such a profile's AUClast is right by definition, yet understates its group's exposure."""
    points = analysis.points[analysis.points["conc"].notna() | analysis.points["blq"]]
    last = points.sort_values("time").drop_duplicates("profile", keep="last").set_index("profile")
    last = last[points.groupby("profile").size().reindex(last.index) > 2]
    own = profiles.iloc[last.index].set_axis(last.index)
    alike = own.groupby([*_ALIKE, "steady"], dropna=False).ngroup()
    usual = last["time"].groupby(alike).transform("median")
    short = (last["time"] < _CUT_SHORT * usual) & (last["conc"] > 0) & ~last["blq"]
    if len(rows := own["row"][short & ~own["urine"] & (own["flag"] == "")]):
        doubt(
            samples.dataset,
            samples.concentration,
            "NCA sampling",
            reading="A profile whose sampling stopped early counts in AUClast like a whole one.",
            evidence=f"In {name_profiles(samples.dataset, rows.to_numpy())} the last sample is "
            "quantified, and was taken before half the time of the group's usual last one.",
            otherwise="Leave such profiles out with `exclude`",
        )
    return rows.index


def doubt_above_limit(samples: Samples, profiles: pd.DataFrame) -> None:
    """Those are the highest exposures, so the summaries of the rest are too low."""
    if len(subjects := profiles["subject"][profiles["flag"] == ABOVE_LIMIT]):
        doubt(
            samples.dataset,
            samples.concentration,
            "NCA sampling",
            reading="A profile with a result above the limit of quantification is left out of "
            "summaries and predictions, which then understate exposure.",
            evidence=f"That concerns {name_subjects(samples.dataset.study.plan, subjects)}.",
            otherwise="Wait for the results of the diluted samples",
        )


def doubt_sparse(
    samples: Samples, rows: pd.DataFrame, profiles: pd.DataFrame, options: NcaOptions
) -> None:
    """Subsets of a group that take turns to be sampled have one profile between them."""
    if options.sparse is not None:
        return
    planned = rows[(rows["nominal"] > 0) & ~rows["urine"]].drop_duplicates(["profile", "nominal"])
    group = planned["profile"].map(profiles.groupby(_ALIKE, dropna=False).ngroup())
    drawn = planned.groupby("profile")["nominal"].transform("size")
    share = drawn.groupby(group).transform("max") / planned["nominal"].groupby(group).transform(
        "nunique"
    )
    partial = planned.assign(group=group)[share <= _PART_OF_SCHEDULE]
    # Actual times in a column of planned ones differ too, but hardly two subjects share them all.
    schedules = partial.groupby(["group", "profile"])["nominal"].agg(frozenset).reset_index()
    if schedules.duplicated(["group", "nominal"], keep=False).sum() > len(profiles) / 2:
        samples.doubt(
            "NCA design",
            "NCA analyses each subject alone, so Cmax and the areas cover different times.",
            "The design looks sparse: subsets of each group were sampled at different times.",
            "set `sparse: true` to analyse each group's mean profile, or `sparse: false`",
        )
