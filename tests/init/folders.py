"""Small made-up folders of datasets, and what a bare build makes of them."""

from itertools import product

import pandas as pd

from pkreport.init import propose_study

SUBJECTS = ["A1", "A2", "A3", "B1", "B2", "B3"]


def adsl(**columns):
    arms = ["Placebo"] * 3 + ["Drug 10 mg"] * 3
    usual = {"USUBJID": SUBJECTS, "TRT01A": arms, "SAFFL": "Y", "AGE": range(40, 46), "SEX": "F"}
    return pd.DataFrame(usual | columns)


def by_visit(visits=("Baseline", "Week 2", "Week 4", "Week 8"), params=("SYSBP",), **columns):
    """AVAL is 100, plus 10 for each visit and 1 for each subject before this one."""
    rows = [
        {"USUBJID": subject, "PARAMCD": param, "AVISIT": visit, "AVAL": 100.0 + 10 * at + place}
        | {"ADY": 1 + 14 * at, "ABLFL": "" if at else "Y"}
        for param, (place, subject), (at, visit) in product(
            params, enumerate(SUBJECTS), enumerate(visits)
        )
    ]
    return pd.DataFrame(rows).assign(**columns)


def samples(times=(0, 1, 2, 4, 8), **columns):
    """AVAL is the time, plus 1 for each subject before this one."""
    rows = [
        {"USUBJID": subject, "PARAMCD": "DRUG", "NFRLT": time, "AVAL": float(time + place)}
        for (place, subject), time in product(enumerate(SUBJECTS), times)
    ]
    return pd.DataFrame(rows).assign(**columns)


def save(folder, **datasets):
    folder.mkdir(exist_ok=True)
    for name, rows in datasets.items():
        rows = pd.concat(rows) if isinstance(rows, list) else rows
        rows.to_csv(folder / f"{name}.csv", index=False)
    return folder


def bare(folder, only=(), **datasets):
    return propose_study(save(folder, **datasets), only=only).study


def ids(study):
    return [figure.id for figure in study.plan.figures]
