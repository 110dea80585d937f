"""From samples and profiles to parameters: the way into this package."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.config.nca import BlqSettings
from pkreport.noncompartmental import sparse, urine
from pkreport.noncompartmental.plasma import compute_parameters
from pkreport.noncompartmental.ratios import Terms, compute_ratios
from pkreport.noncompartmental.rules import Rules
from pkreport.noncompartmental.samples import SAME_TIME, prepare_samples
from pkreport.noncompartmental.units import convert_values

SAMPLE_COLUMNS: Mapping[str, object] = {
    "blq": False,
    "lloq": np.nan,
    "nominal": np.nan,
    "predose": False,
    "may_fit": True,
    "start": np.nan,
    "volume": np.nan,
}
"""The optional columns of samples, and their defaults.

`nominal` is the planned time, `predose` marks the sample meant to precede the dose, and `may_fit`
allows a sample into the terminal slope. A collection of urine lasts from `start` until `time`.
"""

PROFILE_COLUMNS: Mapping[str, object] = {
    "route": "extravascular",
    "dose": np.nan,
    "duration": np.nan,
    "tau": np.nan,
    "steady": False,
    "by_hand": False,
    "metabolite": False,
    "urine": False,
    "collected_to": np.nan,
    "conc_unit": "",
    "time_unit": "",
    "dose_unit": "",
    "volume_unit": "",
    "molar_mass": np.nan,
}
"""The columns of profiles, all optional, and their defaults.

With `by_hand`, the slope goes through every sample that `may_fit`. `collected_to` asks for the
area from the dose to that time, for the renal clearance.
"""

_CELLS = 40_000
"""The most points in one batch: few enough for the processor's cache, whatever the study's size."""


@dataclass(frozen=True)
class Analysis:
    """`values` has a row for each profile and parameter.

    Its columns are `profile`, `code`, `start` and `end` (of a partial value), `value`, `unit`,
    `reason` (why the value is missing) and `flag` (why it is not to be summarised).

    `samples` has the caller's rows by profile and time, with `time` and `conc` as they counted,
    why any was `unused`, and whether it is `in_fit`. `points` are the same, or in a sparse design
    the means.
    """

    values: pd.DataFrame
    samples: pd.DataFrame
    points: pd.DataFrame

    def with_ratios(self, pairs: pd.DataFrame, terms: Terms, unit: str = "") -> Analysis:
        """The same analysis with further values; see `ratios.compute_ratios`."""
        if pairs.empty:
            return self
        plain = self.values.drop(columns=["numerator", "denominator"])
        ratios = compute_ratios(plain, pairs, terms).assign(unit=unit)
        return replace(self, values=pd.concat([self.values, ratios], ignore_index=True))

    def behind(self, rows: np.ndarray) -> pd.DataFrame:
        """The samples behind these rows of `values`: pairs of a `value` and a `sample`'s label."""
        asked = pd.DataFrame({"value": rows, "term": rows})
        terms = [asked.assign(term=self.values[side].to_numpy()[rows]) for side in _SIDES]
        asked = pd.concat([asked, *terms]).query("term >= 0")
        basis = self.values.loc[asked["term"], ["profile", "first", "last", "fitted"]]
        used = self.samples.loc[self.samples["unused"] == "", ["profile", "time", "in_fit"]]
        pairs = basis.assign(value=asked["value"].to_numpy()).merge(
            used.reset_index(names="sample"), on="profile"
        )
        within = pairs["time"].between(pairs["first"] - SAME_TIME, pairs["last"] + SAME_TIME)
        pairs = pairs.loc[within | (pairs["fitted"] & pairs["in_fit"]), ["value", "sample"]]
        return pairs.drop_duplicates().sort_values(["value", "sample"], ignore_index=True)


_SIDES = ("numerator", "denominator")


def analyse(samples: pd.DataFrame, profiles: pd.DataFrame, rules: Rules) -> Analysis:
    """Every parameter that each profile's route and samples allow.

    `samples` has `profile` (a position in `profiles`), `time` since the dose and `conc`, and any
    of `SAMPLE_COLUMNS`. `profiles` has any of `PROFILE_COLUMNS`.

    >>> samples = pd.DataFrame({"profile": 0, "time": [1.0, 2, 3, 4], "conc": [8.0, 4, 2, 1]})
    >>> found = analyse(samples, pd.DataFrame({"route": ["bolus"], "dose": [32.0]}), Rules())
    >>> found.values.set_index("code").loc[["C0", "LAMZHL", "VZO"], "value"].round(9).tolist()
    [16.0, 1.0, 2.0]
    """
    samples, profiles = _filled(samples, SAMPLE_COLUMNS), _filled(profiles, PROFILE_COLUMNS)
    in_urine = profiles["urine"].to_numpy()[samples["profile"]]
    if in_urine.any():
        samples = pd.concat([samples[~in_urine], urine.as_rates(samples[in_urine])])
    values, prepared = _compute(samples, profiles, rules)
    if in_urine.any():
        of_rates = profiles["urine"].to_numpy()[values["profile"]]
        collections = prepared[profiles["urine"].to_numpy()[prepared["profile"]]]
        recovered = urine.compute_recovery(collections, profiles)
        values = pd.concat([values[~of_rates], urine.name_rates(values[of_rates]), recovered])
    return Analysis(_finished(values, profiles), prepared, prepared)


def analyse_sparse(samples: pd.DataFrame, profiles: pd.DataFrame, rules: Rules) -> Analysis:
    """The parameters of each profile's means by time, with the standard errors of its areas.

    `samples` also has `subject`. Areas are linear, because only then are they sums of the means.
    """
    samples, profiles = _filled(samples, SAMPLE_COLUMNS), _filled(profiles, PROFILE_COLUMNS)
    means, rows = sparse.average(samples)
    linear = replace(rules, auc="linear", blq=BlqSettings(between="zero"))
    values, points = _compute(means, profiles, linear)
    fates = points[["profile", "unused", "in_fit"]].assign(
        counted=points["time"], time=means["time"]
    )
    rows = rows.join(fates.set_index(["profile", "time"]), on=["profile", "time"])
    rows = rows.assign(time=rows["counted"]).sort_values(["profile", "time"], kind="stable")
    errors = sparse.compute_errors(values, rows[rows["unused"] == ""])
    return Analysis(_finished(pd.concat([values, errors]), profiles), rows, points)


def _filled(frame: pd.DataFrame, defaults: Mapping[str, object]) -> pd.DataFrame:
    return frame.assign(**{name: value for name, value in defaults.items() if name not in frame})


def _compute(
    samples: pd.DataFrame, profiles: pd.DataFrame, rules: Rules
) -> tuple[pd.DataFrame, pd.DataFrame]:
    # The rate of excretion starts at zero and rises, however the dose was given.
    profiles = profiles.reset_index(drop=True)
    profiles["route"] = profiles["route"].mask(profiles["urine"], "extravascular")
    profiles["steady"] &= ~profiles["urine"]
    prepared = prepare_samples(samples, (profiles["route"] == "bolus").to_numpy(), rules.blq)
    used = np.flatnonzero(prepared["unused"] == "")
    counts = np.bincount(prepared["profile"].to_numpy()[used], minlength=len(profiles))
    starts = np.cumsum(counts) - counts
    parts, in_fit = [], np.zeros(len(prepared), bool)
    for batch in _batches(counts):
        sizes = counts[batch]
        rows = used[
            np.repeat(starts[batch] - np.cumsum(sizes) + sizes, sizes) + np.arange(sum(sizes))
        ]
        part, in_fit[rows] = compute_parameters(prepared.iloc[rows], profiles.iloc[batch], rules)
        parts.append(part)
    return pd.concat(parts, ignore_index=True), prepared.assign(in_fit=in_fit)


def _batches(counts: np.ndarray) -> Iterator[np.ndarray]:
    """Profiles of like length together, so that one long profile does not pad all the others."""
    widths = 2 ** np.ceil(np.log2(np.maximum(counts, 32))).astype(int)
    for width in np.unique(widths):
        members, size = np.flatnonzero(widths == width), max(2 * _CELLS // width, 1)
        yield from (members[start : start + size] for start in range(0, len(members), size))


def _finished(values: pd.DataFrame, profiles: pd.DataFrame) -> pd.DataFrame:
    converted = convert_values(values.reset_index(drop=True), profiles)
    return converted.assign(numerator=-1, denominator=-1)
