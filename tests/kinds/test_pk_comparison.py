from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pkreport.config.document import DocumentSettings
from pkreport.documents.pagination import paginate
from pkreport.errors import InputError
from pkreport.model.output import Table
from pkreport.model.plot import Points, Reference
from tests.helpers import notes, reasons, stat, warnings


def crossover(subjects=14, seed=1, ratio=1.0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {"USUBJID": f"S{at:02}", "APERIOD": period, "TRTA": name, "PARAMCD": code, "AVALU": unit}
        | {"AVAL": size * level * random.lognormal(0, 0.1) * (ratio if name == "Fed" else 1)}
        for at, level in enumerate(random.lognormal(0, 0.3, subjects))
        for period, name in enumerate(("Fed", "Fasted")[:: 1 if at % 2 else -1], 1)
        for code, size, unit in (("CMAX", 100, "ng/mL"), ("AUCLST", 900, "h*ng/mL"))
    )


def printed(output):
    table = next(block for block in output.panels[0].blocks if isinstance(block, Table))
    return [row.values for row in table.rows]


def test_the_design_gives_the_model_and_the_reference_which_the_table_names(figure):
    output = figure("pk_comparison", {"adpp": crossover(ratio=1.5)}, title="Food")
    assert printed(output)[0][0] == "Fed / Fasted"
    assert {row[-2:] for row in printed(output)[1:]} == {("80.00 to 125.00", "No")}
    assert stat(output, "df") == [12, 12]
    assert "fixed subject, period and treatment" in notes(output)
    assert not warnings(output)
    (finding,) = output.findings
    assert finding.text.startswith("Fed / Fasted, ratios (90% CI) not within the limits: ")


def test_a_fixed_sequence_is_a_paired_t_test(figure):
    adpp = crossover().query("PARAMCD == 'CMAX'")
    adpp = adpp.assign(APERIOD=1 + (adpp["TRTA"] == "Fed"))
    logs = np.log(adpp.pivot(index="USUBJID", columns="TRTA", values="AVAL"))
    expected = stats.ttest_rel(logs["Fed"], logs["Fasted"]).confidence_interval(0.9)
    output = figure("pk_comparison", {"adpp": adpp})
    assert stat(output, "ratio_low") + stat(output, "ratio_high") == pytest.approx(np.exp(expected))


def test_m13a_checks_are_findings_and_exclude_only_if_asked(figure):
    adpp = crossover()
    adpp.loc[(adpp["USUBJID"] == "S03") & (adpp["APERIOD"] == 1), "AVAL"] /= 100
    adpc = adpp.query("PARAMCD == 'CMAX'").assign(PARAMCD="DRUG", AVALU="ug/mL", AVAL=0.0, NRRLT=0)
    adpc = pd.concat([adpc, adpc.assign(NRRLT=1, AVAL=0.1)]).assign(
        NFRLT=lambda rows: rows["NRRLT"]
    )
    carried = (adpc["USUBJID"] == "S05") & (adpc["APERIOD"] == 2) & (adpc["NRRLT"] == 0)
    data = {"adpp": adpp, "adpc": adpc.assign(AVAL=adpc["AVAL"].mask(carried, 0.05))}
    kept = figure("pk_comparison", data)
    checks = [found for found in kept.findings if found.topic == "Data"]
    assert [found.evidence.rows[0].subject for found in checks] == ["S05", "S03"]
    assert stat(kept, "n_test") == [14, 14]
    dropped = figure("pk_comparison", data, drop=["predose", "low_exposure"])
    assert stat(dropped, "n_test") == [12, 12]
    assert len(reasons(dropped)["used"]) == len(adpp) - 4
    with pytest.raises(InputError, match="no predose sample could be matched"):
        figure("pk_comparison", {"adpp": adpp, "adpc": adpc.assign(AVALU="nmol/L")}, drop="predose")


def test_a_fit_that_cannot_be_made_says_so_on_the_page_and_as_a_doubt(figure):
    output = figure("pk_comparison", {"adpp": crossover()}, params="CMAX", scaling="ema")
    assert "Too few subjects took the reference twice" in warnings(output)
    assert "†" in printed(output)[1][-1]
    assert "† " in notes(output)


def test_an_impaired_group_draws_a_warning_only_if_its_dose_differs(figure):
    adsl = pd.DataFrame({"USUBJID": list("ABCDEF"), "ARM": ["Normal", "Severe"] * 3})
    adsl = adsl.assign(TRT01A="Drug")
    adpp = adsl[["USUBJID"]].assign(PARAMCD="CMAX", AVAL=[5, 6, 7, 9, 8, 7], DOSEA=100)
    assert not warnings(figure("pk_comparison", {"adpp": adpp, "adsl": adsl}))
    halved = figure("pk_comparison", {"adpp": adpp.assign(DOSEA=[100, 50] * 3), "adsl": adsl})
    assert "Severe has 50, and the reference has 100" in warnings(halved)


def test_period_serves_for_aperiod(figure):
    adpp = crossover().rename(columns={"APERIOD": "PERIOD"})[:-2]
    assert stat(figure("pk_comparison", {"adpp": adpp}), "df") == [11, 11]


def test_a_parameter_that_is_a_logarithm_draws_a_warning(figure):
    adpp = crossover().query("PARAMCD == 'CMAX'").assign(PARAMCD="LNCMAX")
    output = figure("pk_comparison", {"adpp": adpp}, params="LNCMAX")
    assert "LNCMAX seems to hold logarithms" in warnings(output)


def test_the_reference_is_in_doubt_only_if_neither_a_name_nor_the_figure_gives_it(figure):
    adpp = crossover().replace({"Fed": "Capsule", "Fasted": "Tablet"})
    assert "No name marks a reference" in warnings(figure("pk_comparison", {"adpp": adpp}))
    assert not warnings(figure("pk_comparison", {"adpp": adpp}, reference="Tablet"))
    fasting = figure("pk_comparison", {"adpp": adpp.replace({"Tablet": "Fasting"})})
    assert printed(fasting)[0][0] == "Capsule / Fasting" and not warnings(fasting)


def test_proportionality_reads_doses_in_any_unit_and_fits_only_exposures(figure):
    doses = {"Drug 500 mcg": 0.5, "Drug 2 x 25 mg": 50, "Drug 1,000 mg": 1000}
    adpp = pd.DataFrame(
        {"USUBJID": f"{dose}-{size}", "TRTA": name, "PARAMCD": code, "PPSPEC": specimen}
        | {"AVAL": size * dose**0.8}
        for name, dose in doses.items()
        for size in (1, 2)
        for code, specimen in (("CMAX", "PLASMA"), ("LAMZHL", "PLASMA"), ("RENALCL", "URINE"))
    )
    output = figure("pk_parameters", {"adpp": adpp}, dose="DOSEA")
    assert stat(output, "slope") == pytest.approx([0.8])
    assert "0.5 to 1000 mg" in str([panel.blocks for panel in output.panels])


def test_parameters_come_in_the_order_of_their_table(figure):
    adpp = crossover().assign(PARAMN=lambda rows: 1 + (rows["PARAMCD"] != "CMAX"))
    output = figure("pk_comparison", {"adpp": adpp})
    assert output.results["param"].unique().tolist() == ["CMAX", "AUCLST"]


def replicate():
    """Only Cmax is highly variable."""
    random = np.random.default_rng(2)
    return pd.DataFrame(
        {"USUBJID": f"S{at:02}", "APERIOD": period, "TRTA": name, "PARAMCD": code}
        | {"AVAL": 100 * random.lognormal(0, spread)}
        for at in range(16)
        for period, name in enumerate(("Test", "Reference")[:: 1 if at % 2 else -1] * 2, 1)
        for code, spread in (("CMAX", 0.9), ("AUCLST", 0.1))
    )


@pytest.mark.parametrize(
    ("scaling", "ticks"), [("ema", [69.84, 80, 125, 143.19]), ("fda", [80, 125])]
)
def test_no_band_stands_behind_a_ratio_with_scaled_limits(figure, scaling, ticks):
    output = figure("pk_comparison", {"adpp": replicate()}, scaling=scaling)
    drawn = output.panels[0].blocks[-1].plots[0].marks
    assert [mark for mark in drawn if isinstance(mark, Reference)] == [Reference(100, axis="x")]
    limits = next(mark.data for mark in drawn if isinstance(mark, Points))
    assert sorted(limits["x"]) == pytest.approx(ticks, abs=0.01)


def test_a_parameter_of_one_treatment_has_no_ratio_and_no_warning(figure):
    adpp = crossover()
    own = adpp.query("PARAMCD == 'CMAX'").assign(
        PARAMCD=lambda rows: rows["TRTA"].map({"Fed": "CLFO", "Fasted": "CLO"})
    )
    output = figure("pk_parameters", {"adpp": pd.concat([adpp, own])}, reference="Fasted")
    assert set(output.results.query("stat == 'ratio'")["param"]) == {"CMAX", "AUCLST"}
    assert not warnings(output)


def test_one_dose_is_a_footnote_beside_a_fit_and_a_warning_without_one(figure):
    adpp = crossover().assign(DOSEA=lambda rows: np.where(rows["TRTA"] == "Fed", 20, 10))
    output = figure("pk_parameters", {"adpp": adpp.query("DOSEA == 10")}, dose="DOSEA")
    assert "two doses of DOSEA. Check `where`" in warnings(output)
    adpp = adpp.query("DOSEA == 10 or PARAMCD == 'CMAX'")
    output = figure("pk_parameters", {"adpp": adpp}, dose="DOSEA")
    assert "Not fitted, having fewer than two doses: AUCLST" in notes(output, 1)
    assert not warnings(output)


def test_a_comparison_is_one_table_though_its_plot_takes_another_page(figure):
    adpp = crossover(6).query("PARAMCD == 'CMAX'")
    adpp = pd.concat(adpp.assign(PARAMCD=f"P{at}") for at in range(14))
    output = figure("pk_comparison", {"adpp": adpp}, params=list(adpp["PARAMCD"].unique()))
    pages = paginate(replace(output, number="1"), DocumentSettings(), exported=False).pages
    titles = [page.titles[0].text for page in pages]
    assert titles == [titles[0], f"{titles[0]} (continued)"]
    assert titles[0].startswith("Table 1 ")
