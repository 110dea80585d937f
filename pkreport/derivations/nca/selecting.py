"""The condition that singles out a profile, as an entry of `slopes` needs it."""

from __future__ import annotations

import pandas as pd

from pkreport.columns import is_number
from pkreport.derivations.nca import Working
from pkreport.expr import literal
from pkreport.trial import dates, roles, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.pk_times import REFERENCE

_TELLING = (
    *(*standard.PARAM_CODE, *standard.ANALYTE, *standard.SPECIMEN, standard.PARAM_CATEGORY),
    *(standard.PERIOD, *REFERENCE, "TRTA", *standard.VISIT),
)
_CLOCKS = (*roles.TABLE_NOMINAL, *roles.TABLE_TIME, *dates.STARTS)


def profile_conditions(dataset: Dataset, working: Working) -> pd.Series:
    """For each profile, a `where` that its first sample meets and no other profile's does.

    It has only the columns that it needs, and times only where nothing else will do.
    """
    profiles, samples = working.profiles, working.analysis.samples
    own = samples["occasion"] == profiles["occasion"].to_numpy()[samples["profile"]]
    samples = samples[own | bool(working.options.sparse)]

    def confusions(names: list[str]) -> int:
        keys = pd.DataFrame(
            {name: dataset.categories(name).codes for name in names}, range(dataset.rows)
        )
        key = keys.assign(all=0).groupby(["all", *names]).ngroup().to_numpy()
        sharing = samples["profile"].groupby(key[samples["row"]]).nunique()
        return int(sharing[key[profiles["row"]]].sum()) - len(profiles)

    names = [] if working.options.sparse else [working.subject]
    left = confusions(names)
    for name in dict.fromkeys(filter(dataset.holds, (*working.options.by, *_TELLING, *_CLOCKS))):
        if left and name not in names and (fewer := confusions([*names, name])) < left:
            names, left = [*names, name], fewer

    def test(name: str) -> list[str]:
        values = dataset.values(name).iloc[profiles["row"]]
        spelled = name if name.isidentifier() else f"{literal(name)}n"
        numeric = is_number(values)
        return [
            f"{spelled} = {'.' if numeric and pd.isna(one) else literal(one)}" for one in values
        ]

    tests = zip(*map(test, names), strict=True)
    return pd.Series([" and ".join(parts) for parts in tests] or "1 = 1", profiles.index)
