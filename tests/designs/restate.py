"""The same trial said in other ways, none of which may change a result."""

import numpy as np
import pandas as pd

_FLAGS = ("SAFFL", "TRTEMFL", "AESER", "ABLFL")


def shuffled(datasets, random):
    return {name: rows.sample(frac=1, random_state=random) for name, rows in datasets.items()}


def renamed(datasets, random):
    """Subjects get names that sort in another order."""
    subjects = datasets["adsl"]["USUBJID"]
    names = dict(zip(subjects, (f"p{n}" for n in random.permutation(len(subjects))), strict=True))
    return {
        name: rows.assign(USUBJID=rows["USUBJID"].map(names)) for name, rows in datasets.items()
    }


def respelled(datasets, random):
    def respell(flags):
        yes, no = [("Yes", "No"), ("y", "n"), ("1", "0")][random.integers(3)]
        return flags.replace({"Y": yes, "N": no})

    return {
        name: rows.assign(**{flag: respell(rows[flag]) for flag in _FLAGS if flag in rows})
        for name, rows in datasets.items()
    }


def with_datetimes(datasets, random):
    """Each date becomes a datetime at midnight, as many a program writes it."""
    return {
        name: rows.assign(**{c: pd.to_datetime(rows[c]) for c in rows if c.endswith("DT")})
        for name, rows in datasets.items()
    }


def in_other_units(datasets, random):
    """A fifth of the doses and times, and every limit of quantification."""
    datasets = dict(datasets)
    for name in ("adpc", "adpp"):
        rows = datasets[name].copy()
        some = random.random(len(rows)) < 0.2
        rows.loc[some, "DOSEA"] *= 1000
        rows.loc[some, "DOSEU"] = "µg"
        if name == "adpc":
            rows.loc[some, ["NFRLT", "NRRLT"]] *= 60
            rows.loc[some, ["FRLTU", "RRLTU"]] = "min"
            rows = rows.assign(PCLLOQ=rows.pop("ALLOQ") * 1000, PCSTRESU="pg/mL")
        datasets[name] = rows
    return datasets


def without_periods(datasets, random):
    """The records' dates are left to tell their period and treatment."""
    return {
        name: rows.drop(columns=["APERIOD", "TRTA", "TRTP"], errors="ignore")
        for name, rows in datasets.items()
    }


RESTATEMENTS = (shuffled, renamed, respelled, with_datetimes, in_other_units, without_periods)


def restated(datasets, seed, changes=RESTATEMENTS):
    random = np.random.default_rng(seed)
    for change in changes:
        datasets = change(datasets, random)
    return datasets
