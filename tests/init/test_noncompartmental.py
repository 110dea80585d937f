"""Folders that have concentrations and no PK parameters: sheets, SDTM and a modeller's table."""

import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.init import write_study_file
from pkreport.plan import load_plan, open_study
from pkreport.review.readings import gather_readings
from pkreport.study import Study
from pkreport.trial.dataset import StudyData

TIMES = {"Predose": 0, "30 min": 0.5, "1 h": 1, "2 h": 2, "4 h": 4, "8 h": 8, "24 h": 24}


def long_sheet():
    """Each concentration is its subject's Cmax at 1 h, and halves every 4 h from then on."""
    rows = [
        (1001 + number, dose, label, dose * (1 + number / 10) * min(time, 0.5 ** ((time - 1) / 4)))
        for number, dose in enumerate([10, 10, 10, 30, 30, 30])
        for label, time in TIMES.items()
    ]
    sheet = pd.DataFrame(rows, columns=["Subject", "Dose (mg)", "Nominal Time", "Conc (ng/mL)"])
    return sheet.replace({"Conc (ng/mL)": {0: "BLQ<(0.0500)"}})


def by_times():
    wide = long_sheet().pivot(index=["Subject", "Dose (mg)"], columns="Nominal Time")
    return wide.droplevel(0, axis=1)[list(TIMES)].reset_index().assign(Units="ng/mL")


def by_subjects():
    wide = long_sheet().pivot(index="Nominal Time", columns="Subject", values="Conc (ng/mL)")
    return wide.loc[list(TIMES)].set_axis(list(TIMES.values())).reset_index(names="Time (h)")


def sdtm():
    sheet = long_sheet()
    subjects, hours = "X-" + sheet["Subject"].astype(str), sheet["Nominal Time"].map(TIMES)
    drawn = pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta(hours.replace(0, -0.2), "h")
    pc = {"USUBJID": subjects, "PCTESTCD": "DRUG", "PCSTRESC": sheet["Conc (ng/mL)"]}
    pc |= {"PCSTRESU": "ng/mL", "PCELTM": hours.map("PT{:g}H".format)}
    pc |= {"VISIT": np.where(hours < 24, "DAY 1", "DAY 2"), "PCDTC": drawn.dt.strftime("%FT%H:%M")}
    ex = {"USUBJID": subjects, "EXTRT": "DRUG", "EXDOSE": sheet["Dose (mg)"], "EXDOSU": "mg"}
    ex |= {"EXROUTE": "ORAL", "EXSTDTC": "2024-03-01T08:00"}
    return {"pc": pd.DataFrame(pc), "ex": pd.DataFrame(ex).drop_duplicates()}


def nonmem():
    sheet = long_sheet().set_axis(["ID", "AMT", "TIME", "DV"], axis=1)
    doses = sheet["TIME"] == "Predose"
    sheet = sheet.assign(TIME=sheet["TIME"].map(TIMES), EVID=doses.astype(int))
    return sheet.assign(AMT=sheet["AMT"].where(doses), DV=sheet["DV"].mask(doses))


def write(folder, tables):
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.mark.parametrize(
    ("tables", "clearance"),
    [
        ({"results": long_sheet()}, "L/h"),
        ({"results": by_times()}, "L/h"),
        ({"results": by_subjects()}, ""),
        (sdtm(), "L/h"),
        ({"pk": nonmem()}, ""),
    ],
    ids=["long", "times", "subjects", "sdtm", "nonmem"],
)
def test_a_bare_folder_gets_its_parameters(tmp_path, tables, clearance):
    study = open_study(write(tmp_path, tables), only=["pk-parameters", "nca-review"])
    adpp = StudyData(study.store).derived("ADPP").rows.set_index("PARAMCD")
    assert adpp["AVAL"]["CMAX"].tolist() == pytest.approx([10, 11, 12, 39, 42, 45])
    assert adpp["AVAL"]["LAMZHL"].tolist() == pytest.approx([4] * 6)
    assert set(adpp["AVALU"]["CLFO"]) == {clearance}
    topics = {reading.topic for reading in study.output("pk-parameters").readings}
    assert topics >= {"NCA route", "NCA dose", "NCA times"}


def test_the_day_of_a_sample_is_not_taken_for_the_day_of_a_dose(write_study):
    first = long_sheet().assign(Day=lambda rows: np.where(rows["Nominal Time"] == "24 h", 2, 1))
    keys = "derive: {adpc: {kind: lab_sheet, data: sheet}}"
    sheet = pd.concat([first, first.assign(Day=first["Day"] + 6)]).astype(str)
    adpc = StudyData(Study(load_plan(write_study(keys, sheet=sheet))).store).derived("ADPC").rows
    last = adpc[adpc["ATPT"] == "24 h"][["AVISIT", "ATPTREF", "NFRLT"]].drop_duplicates()
    assert last.to_numpy().tolist() == [["Day 2", "Day 1", 24], ["Day 8", "Day 7", 168]]
    assert adpc[["TRTA", "AVALC", "ALLOQ"]].iloc[0].tolist() == ["10 mg", "BLQ", 0.05]


def test_unknown_headings_give_a_study_file_to_fill_in(tmp_path):
    write(
        tmp_path, {"results": long_sheet().set_axis(["Proband", "Dosis", "Zeit", "Wert"], axis=1)}
    )
    write_study_file(tmp_path, file := tmp_path / "study.yml")
    with pytest.raises(
        InputError, match=r"concentration: is required.*Proband, Dosis, Zeit and Wert"
    ):
        Study(load_plan(file)).output("pk-parameters")
    text = file.read_text()
    for heading in ("Proband", "Zeit", "Wert"):
        text = text.replace("# Fill in.", heading, 1)
    file.write_text(text)
    results = Study(load_plan(file)).output("pk-parameters").results
    assert results.query("param == 'CMAX' and stat == 'max'")["value"].tolist() == [45]


def test_two_values_at_one_time_stop_a_sheet_and_are_a_doubt_in_sdtm(tmp_path):
    sheet = pd.concat([long_sheet(), long_sheet()[2:3].assign(**{"Conc (ng/mL)": 7})])
    with pytest.raises(InputError, match=r"results.csv.*two values at one time(.|\n)*1001"):
        open_study(write(tmp_path, {"results": sheet}), only=["pk-parameters"])
    (tmp_path / "results.csv").unlink()
    tables = sdtm()
    tables["pc"] = pd.concat([tables["pc"], tables["pc"][2:3].assign(PCSTRESC=7)])
    plan = open_study(write(tmp_path, tables), only=["pk-table"]).plan
    assert any(one.doubt and "rows 3 and 43" in one.evidence for one in plan.readings)


def test_individual_profiles_from_sdtm_are_at_actual_times(tmp_path):
    tables = sdtm()
    tables["pc"].loc[2, "PCDTC"] = "2024-03-01T09:15"
    tables["pc"].loc[3, "PCDTC"] = "2024-03-01"
    study = open_study(write(tmp_path, tables), only=["pk-individuals"])
    points = study.output("pk-individuals").points.query("subject == 'X-1001' and x > 0")
    assert sorted(points["x"]) == pytest.approx([0.5, 1.25, 2, 4, 8, 24])


def monthly_sheet():
    """After each dose, the next sample is a day later. The level falls by 1 a day."""
    rows = [
        (subject, "150 mg SC Q4W", dosed + day, day, top - day if day else trough)
        for subject in (1, 2, 3)
        for dosed, trough, top in ((1, 0, 30), (85, 12, 40))
        for day in (0, 1, 3, 7, 14, 28)
    ]
    columns = ["Subject", "Treatment", "Study Day", "Time post dose (days)", "Conc (ug/mL)"]
    return pd.DataFrame(rows, columns=columns)


def test_a_dose_whose_first_sample_is_days_later_keeps_its_day_and_its_predose(write_study):
    derive = {"adpc": {"kind": "lab_sheet", "data": "sheet"}}
    derive["adpp"] = {"kind": "nca", "data": "adpc", "auc": "linear"}
    study = Study(load_plan(write_study({"derive": derive}, sheet=monthly_sheet().astype(str))))
    areas = StudyData(study.store).derived("ADPP").rows.query("PARAMCD == 'AUCTAU'")
    assert areas["AVISIT"].tolist() == ["Day 1", "Day 85"] * 3
    in_days = [29 / 2 + 27 * (29 + 2) / 2, (12 + 39) / 2 + 27 * (39 + 12) / 2]
    assert (areas["AVAL"] / 24).tolist() == pytest.approx(in_days * 3)


def test_a_bare_table_has_no_area_to_infinity_at_steady_state(tmp_path):
    study = open_study(write(tmp_path, {"results": monthly_sheet()}), only=["pk-parameters"])
    visits = study.output("pk-parameters").results.groupby("param")["visit"].agg(set)
    assert (visits["AUCIFO"], visits["AUCTAU"]) == ({"Day 1"}, {"Day 1", "Day 85"})


def two_routes(*arms):
    """Three subjects to each dose and route. A dose under the skin gives half the exposure."""
    rows = [
        (10 * arm + one, dose, route, time, dose * (1 + one / 10) * share * 0.5 ** (time / 4))
        for arm, (dose, route) in enumerate(arms)
        for share in [0.5 if route == "SC" else 1]
        for one in (1, 2, 3)
        for time in (1, 2, 4, 8, 24)
    ]
    return pd.DataFrame(rows, columns=["ID", "DOSE", "ROUTE", "TIME", "DV"])


def as_sheet(rows):
    return rows.set_axis(["Subject", "Dose (mg)", "Route", "Time (h)", "Conc (ng/mL)"], axis=1)


@pytest.mark.parametrize(("form", "name"), [(pd.DataFrame, "Dose {} {}"), (as_sheet, "{} mg {}")])
def test_routes_share_neither_a_mean_nor_a_power_model(tmp_path, form, name):
    arms = [(10, "IV"), (30, "IV"), (30, "SC")]
    study = open_study(write(tmp_path, {"pk": form(two_routes(*arms))}))
    means = study.output("pk-table").results.query("timepoint == '4' and stat == 'mean'")
    expected = dict(zip((name.format(*arm) for arm in arms), [6, 18, 9], strict=True))
    assert dict(zip(means["group"], means["value"], strict=True)) == pytest.approx(expected)
    slopes = study.output("pk-proportionality").results.query("param == 'CMAX' and stat == 'slope'")
    assert slopes["value"].tolist() == pytest.approx([1])


def test_routes_at_different_doses_are_compared_per_dose(tmp_path):
    rows = as_sheet(two_routes((10, "IV"), (40, "SC")))
    rows["Subject"] %= 10
    rows["Period"] = 1 + ((rows["Route"] == "IV") ^ (rows["Subject"] == 2))
    study = open_study(write(tmp_path, {"pk": rows}))
    compared, table = study.output("pk-comparison"), study.output("pk-parameters")
    ratios = compared.results.query("stat == 'ratio'").set_index("param")["value"]
    assert ratios["CMAXD"] == pytest.approx(0.5)
    assert "CMAX" not in ratios
    assert "not divided by the dose" not in str([one.footnotes for one in compared.panels])
    assert "not divided by the dose" in str([one.footnotes for one in table.panels])


def test_the_area_to_infinity_is_not_compared_at_steady_state(tmp_path):
    one = long_sheet().assign(**{"Dose (mg)": 10})
    rows = pd.concat(
        one.assign(
            Day=day,
            Treatment=f"10 mg QD {meal}",
            Period=1 + (one["Subject"] + number) % 2,
        ).replace({"BLQ<(0.0500)": 0.2} if day > 1 else {})
        for number, meal in enumerate(["fasted", "fed"])
        for day in (1, 7)
    )
    results = open_study(write(tmp_path, {"pk": rows})).output("pk-comparison").results
    assert set(results.query("param == 'AUCIFO'")["visit"]) == {"Day 1"}
    assert set(results.query("param == 'AUCTAU'")["visit"]) == {"Day 1", "Day 7"}


def test_a_sheet_gives_the_length_of_an_infusion(tmp_path):
    rows = long_sheet().assign(Route="IV", **{"Infusion Duration (min)": 60})
    study = open_study(write(tmp_path, {"pk": rows}), only=["pk-parameters"])
    values = StudyData(study.store).derived("ADPP").rows.groupby("PARAMCD")["AVAL"].first()
    assert values["MRTICIFO"] == pytest.approx(values["AUMCIFO"] / values["AUCIFO"] - 0.5)


def test_nca_does_not_silence_the_doubt_of_a_mean_that_pools_routes(tmp_path):
    rows = two_routes((30, "IV"), (30, "SC"))
    rows = rows.set_axis(["USUBJID", "DOSEA", "ROUTE", "NRRLT", "AVAL"], axis=1)
    study = open_study(write(tmp_path, {"adpc": rows.assign(TRTA="Drug", PARAMCD="DRUG")}))
    outputs = [study.output(name) for name in ("pk-table", "pk-parameters", "nca-review")]
    readings = gather_readings(StudyData(study.store), outputs)
    assert {one.dataset for one in readings if one.unused == "ROUTE"} == {"ADPC", "ADPP"}
