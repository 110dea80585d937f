"""Samples gathered into profiles: one for each subject, analyte, specimen and dose."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.config.nca import NcaOptions
from pkreport.derivations.deriving import SettingError
from pkreport.derivations.nca.regimen import describe_regimens
from pkreport.derivations.nca.samples import Samples
from pkreport.errors import suggest
from pkreport.noncompartmental.curves import TROUGH_WINDOW
from pkreport.noncompartmental.values import both, say
from pkreport.trial import pk_records, units
from pkreport.trial.doubts import doubt
from pkreport.trial.pk_times import NEAR
from pkreport.wording import listed

ABOVE_LIMIT = "a result is above the limit of quantification"

_CURVE = ["subject", "code", "analyte", "specimen"]


def gather_profiles(samples: Samples, options: NcaOptions) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The samples, each with its source `row` and its `profile`; and the profiles.

    A profile has the columns of its first sample after the dose, and those that the analysis needs.
    A dose with no sample after it has no profile, but its trough may serve the dose before.
    """
    rows = _from_own_dose(samples, samples.rows.rename_axis("row").reset_index(), options)
    rows["dose_id"] = rows.groupby([*_CURVE, "occasion"]).ngroup()
    rows = _without_excluded(samples, _without_copies(rows))
    rows = rows.sort_values(["dose_id", "time", "row"], ignore_index=True)
    rows["later"] = rows["time"] > 0
    later_first = rows["dose_id"].iloc[np.argsort(~rows["later"], kind="stable")]
    leads = rows.loc[later_first.drop_duplicates().index]
    doses = describe_regimens(samples, rows, leads.set_index("dose_id").sort_index(), options)
    if options.sparse:
        keys = ["treatment", "period", "by", "dose", "named", "visit", "dosed", *_CURVE[1:]]
    else:
        rows, keys = _share_troughs(samples, rows, doses), ["subject", "occasion", *_CURVE[1:]]

    groups = doses.groupby(keys, dropna=False)
    doses = doses[groups["later"].transform("any")].assign(profile=groups.ngroup())
    doses["profile"] = pd.factorize(doses["profile"], sort=True)[0]
    rows = rows[rows["dose_id"].isin(doses.index)].reset_index(drop=True)
    rows["profile"] = rows["dose_id"].map(doses["profile"])
    profiles = doses.sort_values(["profile", "later"], ascending=[True, False], kind="stable")
    profiles = profiles.drop_duplicates("profile").set_index("profile").rename_axis(None)
    return rows, _completed(samples, rows, profiles, options)


def _from_own_dose(samples: Samples, rows: pd.DataFrame, options: NcaOptions) -> pd.DataFrame:
    """Where time runs on from the first dose, a later profile is taken to start at its own."""
    if not samples.timing.from_first:
        return rows
    rows = rows.assign(occasion=rows.groupby(["occasion", "steady"]).ngroup())
    times = rows["nominal"].fillna(rows["time"]).groupby(rows["occasion"])
    first, last = times.transform("min"), times.transform("max")
    late = (first >= last - first) & (first >= 12 * samples.timing.hour) & (first < last)
    if options.sparse or not late.any():
        return rows
    samples.doubt(
        "NCA times",
        "A profile whose samples all lie long after the first dose starts at its first sample.",
        "Time runs from the first dose, and nothing gives the times of the later doses.",
        "give the time since each dose in `time`",
    )
    origin = first.where(late, 0)
    return rows.assign(time=rows["time"] - origin, nominal=rows["nominal"] - origin, dosed=origin)


def _without_copies(rows: pd.DataFrame) -> pd.DataFrame:
    """A derived record gives way to its original."""
    if not rows["copy"].any():
        return rows
    when = rows["nominal"].fillna(rows["time"]).round(6)
    nearest = rows["copy"].groupby([rows["dose_id"], when], dropna=False).transform("min")
    return rows[rows["copy"] == nearest]


def _without_excluded(samples: Samples, rows: pd.DataFrame) -> pd.DataFrame:
    """Leaves `excluded` only where a whole profile is, whose parameters are then flagged."""
    marked = rows["excluded"] != ""
    if not marked.any():
        return rows
    whole = marked.groupby(rows["dose_id"]).transform("all")
    if whole.any():
        reading = "A profile whose samples are all excluded has parameters that are flagged."
        samples.note("exclusions", reading)
    if pk_records.is_left_out(samples.dataset) is None and (marked & ~whole).any():
        samples.note("exclusions", "A sample that is excluded from summaries is left out of NCA.")
        rows, whole = rows[whole | ~marked], whole[whole | ~marked]
    return rows.assign(excluded=rows["excluded"].astype("str").where(whole, ""))


def _share_troughs(samples: Samples, rows: pd.DataFrame, doses: pd.DataFrame) -> pd.DataFrame:
    """One sample may close a dosing interval and open the next. It is lent to the one without."""
    if doses["occasion"].nunique() == doses["subject"].nunique():
        return rows
    hour = samples.timing.hour
    order = doses[~doses["urine"]].reset_index().sort_values([*_CURVE, "occasion"])
    following = order.groupby([*_CURVE, "period"], dropna=False)[["dose_id", "dosed"]].shift(-1)
    pairs = order[["dose_id", "tau"]].assign(next=following["dose_id"])
    pairs["gap"] = following["dosed"] - order["dosed"]
    pairs["window"] = (TROUGH_WINDOW * pairs["gap"]).clip(upper=NEAR * hour)
    pairs = pairs[pairs["gap"] > 0].astype({"next": int})
    if pairs.empty:
        return rows
    measured = rows[rows["conc"].notna() | rows["blq"]]
    times = measured.groupby("dose_id")["time"]
    closed = pairs["dose_id"].map(times.max()) >= pairs["gap"] - pairs["window"]
    adjacent = (pairs["gap"] - pairs["tau"]).abs() <= TROUGH_WINDOW * pairs["tau"]

    opening = measured[(measured["time"] <= 0) & (measured["predose"] | (measured["time"] == 0))]
    opening = opening.drop_duplicates("dose_id", keep="last").rename(columns={"dose_id": "next"})
    back = opening.merge(pairs[adjacent & ~closed], on="next")
    back = back.assign(time=back["time"] + back["gap"], nominal=back["tau"], predose=False)

    forth = measured.merge(pairs[~pairs["next"].isin(opening["next"])], on="dose_id")
    early = forth["gap"] - forth["time"]
    due = np.isclose(forth["nominal"], forth["gap"]) | (early >= 0)
    forth = forth[due & (early.abs() <= forth["window"])].drop_duplicates("dose_id", keep="last")
    forth = forth.assign(dose_id=forth["next"], time=0.0, nominal=0.0, predose=True)

    lent = pd.concat([back, forth])[rows.columns]
    lent = lent[lent["dose_id"].map(doses["later"]).astype(bool)]
    if len(lent):
        reading = "A sample just before a dose both closes one dosing interval and opens the next."
        samples.note("NCA times", reading)
    return pd.concat([rows, lent], ignore_index=True)


def _completed(
    samples: Samples, rows: pd.DataFrame, profiles: pd.DataFrame, options: NcaOptions
) -> pd.DataFrame:
    def by_analyte(given: dict[str, object]) -> pd.Series:
        code, name = (profiles[key].astype("str").map(given) for key in ("code", "analyte"))
        return code.where(code.notna(), name)

    profiles = profiles.astype(dict.fromkeys([*_CURVE, "treatment", "excluded", "by"], "str"))
    names = dict(profiles[["code", "analyte"]].drop_duplicates().to_numpy())
    parents = {key: names.get(parent, parent) for key, parent in options.metabolites.items()}
    weights = by_analyte(dict(options.molecular_weight)).astype(float)
    if not any(names.values()) and len(options.molecular_weight) == 1:
        weights[:] = next(iter(options.molecular_weight.values()))
    above = (rows["above"] & rows["conc"].isna()).groupby(rows["profile"]).any()
    stated = samples.timing.unit or ("h" if (profiles["conc_unit"] != "").any() else "")
    profiles = profiles.assign(
        parent=by_analyte(dict(parents)).astype("str").fillna(""),
        molar_mass=weights,
        time_unit=units.spelling(stated),
        flag=both(profiles["excluded"].to_numpy(dtype=object), say(above, ABOVE_LIMIT)),
    )
    profiles["metabolite"] = profiles["parent"] != ""
    if not options.metabolites and len(names) > 1:
        profiles["metabolite"] = _find_metabolites(samples, profiles, options)
    if profiles["urine"].any():
        ends = rows[rows["urine"]].groupby(["occasion", "analyte"])["nominal"].max()
        collected = profiles.join(ends.rename("until"), on=["occasion", "analyte"])["until"]
        profiles["collected_to"] = collected.mask(profiles["urine"])
    _check(samples, profiles, options)
    return profiles


def _find_metabolites(samples: Samples, profiles: pd.DataFrame, options: NcaOptions) -> pd.Series:
    """One dose is seldom that of two analytes, and would give the other a false clearance."""
    dosed = profiles[profiles["dose"] > 0]
    shared = dosed.groupby(["subject", "occasion", "dose"])["analyte"].transform("nunique") > 1
    dosed = dosed[shared]
    named = pd.Series(False, dosed.index)
    for key in ("code", "analyte"):
        named |= each(dosed[key], pk_records.is_metabolite).astype(bool)
    found = [] if named.all() else list(dosed["analyte"][named].unique())
    if found:
        reading = f"NCA gives no clearance or volume for {listed(found)}."
        evidence = "The name is that of a metabolite, and the dose is another analyte's too."
        samples.note("NCA dose", reading, evidence, "`metabolites` in its entry of `derive`.")
    others = [name for name in dosed["analyte"].unique() if name not in found]
    if len(others) > 1 and not options.dose:
        doubt(
            samples.dataset,
            "DOSEA",
            "NCA dose",
            reading=f"NCA takes one dose to be that of each of {listed(others)}.",
            evidence="If one is a metabolite, its clearance and volume mean nothing.",
            otherwise="name each metabolite's parent under `metabolites` in its entry of `derive`",
        )
    return profiles["analyte"].isin(found)


def _check(samples: Samples, profiles: pd.DataFrame, options: NcaOptions) -> None:
    treatments = list(filter(None, profiles["treatment"].unique()))
    if options.reference is not None and options.reference not in treatments:
        hint = suggest(options.reference, treatments)
        raise SettingError("reference", f"no sample has the treatment {options.reference}{hint}")
    related = (profiles["parent"] != "") | profiles["analyte"].isin(
        {*profiles["parent"].unique()} - {""}
    )
    weighed = profiles[related & profiles["molar_mass"].isna()].drop_duplicates("analyte")
    for name, unit in zip(weighed["analyte"], weighed["conc_unit"], strict=True):
        if unit and units.factor(unit, "ng/mL"):
            setting = "`molecular_weight` gives them."
            reading = f"Metabolite ratios are missing, as {name} has no molecular weight."
            samples.note("NCA", reading, "They are ratios of moles.", setting)
