"""The checks that ICH M13A asks of a crossover. Each is a finding, and excludes only if asked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.designed import periods_of
from pkreport.analysis.groups import add_groups
from pkreport.analysis.predose import find_predose
from pkreport.analysis.query import OTHER_PARAM, select_records
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.layout.marks import exact_text
from pkreport.stats.rounding import above
from pkreport.trial import exposures, standard
from pkreport.trial.results import param_codes
from pkreport.wording import count

_PROFILE = ["subject", "period", "unlike"]


def apply_checks(records: Slice) -> Slice:
    """Without the periods that fail a check which `drop` names."""
    options = records.options
    if not options.drop and not (records.frame.groupby("subject")["period"].nunique() > 1).any():
        return records
    profiles = _select_profiles(records)
    _check_coverage(profiles)
    for name, rows, words in (
        ("predose", _carried_over(profiles), "a predose concentration over 5% of Cmax"),
        (
            "low_exposure",
            _barely_exposed(profiles),
            "an AUC under 5% of the others' geometric mean",
        ),
    ):
        if rows.empty:
            continue
        fate = "left out" if name in options.drop else "kept"
        text = f"ICH M13A: {count(len(rows), 'profile')} with {words}, {fate}."
        records.scope.find("Data", text, _evidence(profiles, rows))
        records.scope.notes.append(text)
        if name in options.drop:
            failed = _keys(records.frame).isin(_keys(rows))
            records = records.drop(failed, f"in a period with {words}", footnote=False)
    return records


def _select_profiles(records: Slice) -> Slice:
    """Cmax and the areas, whatever is compared, and even those that are kept out of summaries."""
    held = param_codes(records.dataset).categories
    wanted = (exposures.PEAK, *exposures.AREA_TO_LAST, *exposures.AREA_TO_INFINITY)
    codes = tuple(code for code in wanted if code in held)
    profiles = select_records(records.scope, params=codes, y=None, group=records.options.group)
    profiles = profiles.drop(~profiles.frame["param"].isin(codes), OTHER_PARAM, footnote=False)
    profiles = split_unlike(add_groups(add_values(profiles)), across_params=True)
    profiles.drop(np.ones(len(profiles.frame), bool), OTHER_PARAM, footnote=False).account()
    return profiles.assign(period=periods_of(profiles).fillna(0))


def _keys(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[_PROFILE].astype("str"))


def _values(profiles: Slice, codes: tuple[str, ...]) -> pd.DataFrame:
    """The rows of the first of these parameters that there is. Of a period's several, the least."""
    frame = profiles.frame
    code = next((code for code in codes if (frame["param"] == code).any()), None)
    return frame[frame["param"] == code].sort_values("y").drop_duplicates(_PROFILE)


def _carried_over(profiles: Slice) -> pd.DataFrame:
    scope, options = profiles.scope, profiles.options
    peaks, name = _values(profiles, (exposures.PEAK,)), options.concentrations
    predose = None
    if len(peaks) and (name or standard.CONCENTRATIONS in scope.data.store.names):
        samples = scope.dataset(name or standard.CONCENTRATIONS, "concentrations")
        predose = find_predose(profiles, peaks, samples)
    if predose is None or predose.isna().all():
        if "predose" in options.drop:
            message = (
                "no predose sample could be matched to a Cmax by subject, period, analyte and "
                "unit. Name their dataset in `concentrations`, or remove `predose`."
            )
            raise scope.error("drop", message)
        scope.notes.append("Predose concentrations were not checked, as none could be matched.")
        return peaks[:0]
    shares = 100 * predose / peaks["y"]
    return peaks.assign(share=shares)[above(shares, 5)]


def _barely_exposed(profiles: Slice) -> pd.DataFrame:
    """Each area against the geometric mean of its treatment's areas in other subjects."""
    areas = _values(profiles, exposures.AREA_TO_LAST)
    logs = np.log(areas["y"].where(areas["y"] > 0))
    product = [areas[name] for name in ("panel", "unlike", "series")]
    every, own = logs.groupby(product), logs.groupby([*product, areas["subject"]])
    others = every.transform("count") - own.transform("count")
    usual = np.exp((every.transform("sum") - own.transform("sum")) / others.where(others > 0))
    shares = 100 * areas["y"] / usual
    return areas.assign(share=shares)[above(5, shares)]


def _check_coverage(profiles: Slice) -> None:
    last, whole = (
        _values(profiles, codes) for codes in (exposures.AREA_TO_LAST, exposures.AREA_TO_INFINITY)
    )
    totals = pd.Series(whole["y"].to_numpy(), _keys(whole)).reindex(_keys(last)).to_numpy()
    rows = last.assign(share=100 * last["y"] / totals).dropna(subset="share")
    short = rows[above(80, rows["share"])]
    if 5 * len(short) > len(rows):
        text = (
            f"ICH M13A: the samples cover under 80% of the AUC to infinity in {len(short):,} of "
            f"{count(len(rows), 'profile')}, which is over a fifth. None is left out for that."
        )
        profiles.scope.find("Data", text, _evidence(profiles, short))
        profiles.scope.notes.append(text)


def _evidence(profiles: Slice, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values(_PROFILE)
    return pd.DataFrame(
        {
            "Subject": list(rows["subject"]),
            "Period": exact_text(rows["period"]),
            "Group": [profiles.groups[series].label for series in rows["series"]],
            "Percent": exact_text(rows["share"], 3),
        }
    )
