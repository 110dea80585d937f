"""Profiles that would pull a group's exposure down without a word."""

import pandas as pd
import pytest

from pkreport.plan import open_study
from tests.helpers import notes, warnings
from tests.packs.first_in_human import simulate

NEVER_TOOK = "never took their group's dose"


def outputs(folder, frames):
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    study = open_study(folder, only=["pk-profiles", "pk-parameters"])
    return study.output("pk-profiles"), study.output("pk-parameters")


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("taken", [50, 0, 300])
def test_a_subject_who_took_another_dose_is_named(tmp_path, taken, named):
    frames = simulate()
    frames["ex"].loc[frames["ex"]["USUBJID"] == "FIH-101-3002", "EXDOSE"] = taken
    if not named:
        cohorts = {
            f"Simulor {dose} mg": f"Cohort {at}" for at, dose in enumerate((10, 30, 100, 300))
        }
        frames["dm"] = frames["dm"].replace(cohorts)
    for output in outputs(tmp_path, frames):
        assert f"1 subject (FIH-101-3002) {NEVER_TOOK}" in warnings(output)


def test_the_sheet_may_be_the_one_that_tells(tmp_path):
    frames = simulate()
    del frames["ex"]
    frames["bioanalysis"].loc[frames["bioanalysis"]["Subject"] == "3002", "Dose (mg)"] = 50
    assert f"(FIH-101-3002) {NEVER_TOOK}" in warnings(outputs(tmp_path, frames)[1])


@pytest.mark.parametrize("factors", [[1], [2], [0.55, 0.7, 0.8, 0.95, 1.1, 1.3]])
def test_planned_daily_and_weighed_doses_draw_no_doubt(tmp_path, factors):
    frames = simulate()
    frames["ex"]["EXDOSE"] *= (factors * 24)[:24]
    assert not any(NEVER_TOOK in warnings(output) for output in outputs(tmp_path, frames))


def test_a_dose_in_another_unit_is_the_same_dose(tmp_path):
    frames = simulate()
    frames["ex"].loc[frames["ex"]["EXDOSE"] == 10, ["EXDOSE", "EXDOSU"]] = 10_000, "ug"
    assert not any(NEVER_TOOK in warnings(output) for output in outputs(tmp_path, frames))


def test_one_who_was_never_titrated_up_took_the_dose_that_all_began_with(tmp_path):
    frames = simulate()
    frames["dm"] = frames["dm"].replace(r"Simulor (\d+) mg", r"Level \1", regex=True)
    later = frames["ex"].query("USUBJID != 'FIH-101-3002'").assign(EXSTDTC="2025-12-01T08:00")
    frames["ex"] = pd.concat([frames["ex"], later.assign(EXDOSE=2 * later["EXDOSE"])])
    assert not any(NEVER_TOOK in warnings(output) for output in outputs(tmp_path, frames))


def test_a_peak_above_the_limit_warns_that_exposure_is_understated(tmp_path):
    frames = simulate()
    sheet = frames["bioanalysis"]
    peak = (sheet["Subject"] == "4001") & (sheet["Nominal Time"] == "2 h")
    sheet.loc[peak, "Concentration (ng/mL)"] = ">1000"
    profiles, parameters = outputs(tmp_path, frames)
    assert "understate exposure. That concerns 1 subject (FIH-101-4001)" in warnings(parameters)
    assert "ALQ: 1 result, with no number, so counted in n ALQ and not in n." in notes(profiles)


@pytest.mark.parametrize(("pending", "warned"), [(["12 h", "24 h", "48 h"], True), ([], False)])
def test_a_cohort_whose_late_results_are_all_pending_is_named(tmp_path, pending, warned):
    frames = simulate()
    sheet = frames["bioanalysis"]
    late = (sheet["Dose (mg)"] == 300) & sheet["Nominal Time"].isin(pending)
    sheet.loc[late, "Concentration (ng/mL)"] = "Pending"
    said = warnings(outputs(tmp_path, frames)[1])
    assert ("The results of Simulor 300 mg end by half the time" in said) == warned
