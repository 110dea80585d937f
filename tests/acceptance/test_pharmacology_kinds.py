"""What holds of every kind, for those that need rich concentrations, urine or ECGs."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pkreport.api.frames import open_frames
from pkreport.errors import LeftOut
from pkreport.study import Study
from tests.acceptance.made_up import KINDS_WITH_OWN_DATA

OWN_KEYS = {
    "pk_escalation": {"params": "CMAX"},
    "pk_comparison": {"params": "CMAX", "reference": "Drug 10 mg", "model": "welch"},
    "concentration_qtc": {"data": "adeg", "concentration": "CONC", "random": "intercept"},
}


def datasets():
    random = np.random.default_rng(1)
    adsl = pd.DataFrame({"USUBJID": [f"ZQ-{n:04}" for n in range(8)], "DOSEA": [10, 30] * 4})
    adsl = adsl.assign(TRT01A=adsl["DOSEA"].map("Drug {} mg".format), DOSEU="mg")
    rows = adsl.merge(pd.DataFrame({"NRRLT": [0.5, 1, 2, 4, 8, 12]}), how="cross")
    level = rows["DOSEA"] * (np.exp(-0.3 * rows["NRRLT"]) - np.exp(-2 * rows["NRRLT"]))
    rows = rows.drop(columns="TRT01A").assign(ATPT=rows["NRRLT"].map("{:g} h".format))
    plasma = rows.assign(AVAL=level * random.lognormal(0, 0.1, len(rows)), PCSPEC="PLASMA")
    urine = plasma.query("NRRLT in (4, 12)").assign(PCSPEC="URINE", VOLUME=300, VOLUMEU="mL")
    urine["ATPT"] = urine["NRRLT"].map({4: "0-4 h", 12: "4-12 h"})
    change = level / 3 + random.normal(0, 5, 8).repeat(6) + random.normal(0, 2, len(rows))
    adeg = rows.assign(
        PARAMCD="QTCF", CONC=level, CHG=change, BASE=random.normal(400, 9, 8).repeat(6)
    )
    adeg = adeg.drop(columns="NRRLT").assign(AVAL=adeg["BASE"] + change, AVISIT="Day 1")
    return {"adsl": adsl, "adpc": pd.concat([plasma, urine]).assign(AVALU="ng/mL"), "adeg": adeg}


@cache
def study(shuffled=False, **switches):
    data = {
        n: rows.sample(frac=1, random_state=0) if shuffled else rows
        for n, rows in datasets().items()
    }
    figures = [
        {"id": kind, "kind": kind, "data": "adpp", **OWN_KEYS.get(kind, {})}
        for kind in KINDS_WITH_OWN_DATA
    ]
    keys = {"derive": {"adpp": {"kind": "nca", "data": "adpc"}}, "figures": figures}
    opened = open_frames(data, keys)
    return Study(replace(opened.plan, **switches), opened.store.opened)


@pytest.mark.parametrize("kind", KINDS_WITH_OWN_DATA)
def test_order_accounting_and_guarded_builds(kind):
    output = study().output(kind)
    assert output.results["value"].notna().any()
    pd.testing.assert_frame_equal(output.results, study(shuffled=True).output(kind).results)
    for usage in output.usage:
        rows = np.sort(np.concatenate(list(usage.reasons.values())))
        assert rows.tolist() == list(range(1, len(rows) + 1))

    with pytest.raises(LeftOut):
        study(blind=True).output(kind)
    if kind == "nca_review":
        with pytest.raises(LeftOut):
            study(subjects=False).output(kind)
    else:
        assert b"ZQ-0" not in pickle.dumps(study(subjects=False).output(kind))
