import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Chart
from tests.charts.measure import chart_faults
from tests.helpers import notes, stat, warnings

TIMES = {"Predose": 0, "1 h": 1, "2 h": 2, "4 h": 4, "8 h": 8}


def trial(seed=3, slope=0.02):
    """Placebo and two doses, in parallel, with three ECGs at each time."""
    random, ecgs, samples = np.random.default_rng(seed), [], []
    for at in range(24):
        dose, base, level = (0, 100, 400)[at % 3], random.normal(400, 12), random.normal(0, 4)
        keys = {"USUBJID": f"S{at}", "TRTA": f"Drug {dose} mg" if dose else "Placebo"}
        for name, hours in TIMES.items():
            conc = dose * hours * np.exp(-hours / 2) * random.lognormal(0, 0.2)
            when = keys | {"AVISIT": "Day 1", "ATPT": name}
            if dose:
                samples.append(
                    when | {"PARAMCD": "DRUG", "AVAL": conc, "AVALU": "ng/mL", "NRRLT": hours}
                )
            for change in level + slope * conc + random.normal(0, 6, 3):
                flags = {"BASE": base, "ABLFL": "" if hours else "Y", "MEASURED": conc}
                ecgs.append(when | flags | {"PARAMCD": "QTCF", "AVAL": base + change * bool(hours)})
            ecgs.append(ecgs[-1] | {"PARAMCD": "HR", "BASE": 60, "AVAL": random.normal(60, 3)})
    return pd.DataFrame(ecgs), pd.DataFrame(samples)


def test_pairing_with_samples_equals_a_column_and_averages_replicates(figure):
    adeg, adpc = trial()
    keys = {"random": "intercept", "at": [5000]}
    paired = figure("concentration_qtc", {"adeg": adeg, "adpc": adpc[::-1]}, **keys)
    own = figure(
        "concentration_qtc", {"adeg": adeg}, concentration="MEASURED", checks=False, **keys
    )
    for name in ("slope", "concentration", "ddqtc_high"):
        assert stat(paired, name) == pytest.approx(stat(own, name))
    assert stat(paired, "slope_low")[0] < 0.02 < stat(paired, "slope_high")[0]
    peaks = adpc[adpc["TRTA"] == "Drug 400 mg"].groupby("USUBJID")["AVAL"].max()
    assert stat(paired, "concentration")[1] == pytest.approx(np.exp(np.log(peaks).mean()))
    assert "96 ECGs of 24 subjects" in notes(paired)
    assert paired.panels[0].blocks[1].rows[-1].values[3].endswith("‡")
    assert not warnings(paired)
    charts = [
        block for panel in paired.panels for block in panel.blocks if isinstance(block, Chart)
    ]
    assert [len(chart.plots) for chart in charts] == [1, 6, 6]
    assert chart_faults(charts[0]) == []


def test_a_fit_on_a_boundary_is_marked_and_a_doubt(figure):
    adeg, _ = trial(slope=0)
    means = adeg.groupby(["USUBJID", "PARAMCD"])["AVAL"].transform("mean")
    adeg = adeg.assign(AVAL=adeg["AVAL"] - means + adeg["BASE"])
    output = figure("concentration_qtc", {"adeg": adeg}, concentration="MEASURED", checks=False)
    assert "QTc model is not sound" in warnings(output)
    assert output.panels[0].blocks[-1].rows[0].values[3].endswith("†")


def test_unclear_concentrations_stop_the_figure(figure):
    adeg, adpc = trial()
    with pytest.raises(InputError, match="holds DRUG and MET"):
        figure(
            "concentration_qtc",
            {"adeg": adeg, "adpc": pd.concat([adpc, adpc.assign(PARAMCD="MET")])},
        )
    with pytest.raises(InputError, match="no ECG of ADEG on the drug has a concentration"):
        figure("concentration_qtc", {"adeg": adeg, "adpc": adpc.assign(ATPT="3 h")})


def test_named_replicates_an_unflagged_baseline_and_urine_change_nothing(figure):
    adeg, adpc = trial()
    keys = {"random": "intercept", "checks": False}
    plain = figure("concentration_qtc", {"adeg": adeg, "adpc": adpc}, **keys)
    number = adeg.groupby(["USUBJID", "PARAMCD", "ATPT"]).cumcount() + 1
    adeg = adeg.assign(ATPT=adeg["ATPT"] + " - ECG " + number.astype(str)).drop(columns="ABLFL")
    adpc = pd.concat([adpc.assign(PCSPEC="PLASMA"), adpc.assign(PCSPEC="URINE", AVAL=9e4)])
    awkward = figure("concentration_qtc", {"adeg": adeg, "adpc": adpc}, **keys)
    assert "96 ECGs of 24 subjects" in notes(awkward)
    assert stat(awkward, "ddqtc_high") == pytest.approx(stat(plain, "ddqtc_high"))


def test_other_units_and_ecgs_before_dosing_change_no_slope(figure):
    adeg = trial()[0].assign(MEASUREDU="ng/mL")
    keys = {"concentration": "MEASURED", "random": "intercept", "checks": False}
    expected = stat(figure("concentration_qtc", {"adeg": adeg}, **keys), "slope")
    high = adeg["TRTA"] == "Drug 400 mg"
    adeg.loc[high, "MEASURED"] /= 1000
    adeg.loc[high, "MEASUREDU"] = "ug/mL"
    early = adeg.query("ATPT == '2 h'").assign(AVISIT="Day -1", MEASURED=0.0)
    found = figure("concentration_qtc", {"adeg": pd.concat([adeg, early])}, **keys)
    assert stat(found, "slope") == pytest.approx(expected)


def test_an_average_beside_its_replicates_stands_for_them(figure):
    adeg = trial()[0].query("PARAMCD == 'QTCF'")
    means = adeg.groupby([name for name in adeg if name != "AVAL"], as_index=False).mean()
    both = pd.concat([adeg.assign(DTYPE=""), means.assign(DTYPE="AVERAGE")])
    keys = {"concentration": "MEASURED", "random": "intercept", "checks": False}
    plain, mixed = (figure("concentration_qtc", {"adeg": rows}, **keys) for rows in (adeg, both))
    assert stat(mixed, "ddqtc_high") == pytest.approx(stat(plain, "ddqtc_high"))


def test_the_next_mornings_ecg_stays_on_its_doses_line(figure):
    adeg = trial()[0].replace({"ATPT": {"8 h": "24 h"}})
    adeg["AVISIT"] = np.where(adeg["ATPT"] == "24 h", "Day 2", "Day 1")
    found = figure(
        "concentration_qtc", {"adeg": adeg}, concentration="MEASURED", random="intercept"
    )
    (checks,) = (panel for panel in found.panels if "before the model" in panel.title)
    lines = checks.blocks[0].plots[0].marks[0]
    assert set(lines.data["line"]) == {"Day 1"}
