"""Actual times, however a sheet or EX writes them."""

import pandas as pd
import pytest

import pkreport
from pkreport.plan import load_plan
from pkreport.study import Study
from pkreport.trial.dataset import StudyData

DOSED = pd.Timestamp("2024-03-14 08:00")
NOMINAL, ACTUAL = [0, 1, 2, 8, 24], pd.Series([-0.25, 1.25, 2, 8, 23.5])
DRAWN = DOSED + pd.to_timedelta(ACTUAL, "h")
CLOCK = DRAWN.dt.strftime("%H:%M")
RESULTS = [0, 80, 40, 20, 10]
EX = {"USUBJID": ["1"], "EXDOSE": 10, "EXDOSU": "mg", "EXSTDTC": "2024-03-14T08:00"}


def analysed(write_study, columns, **others):
    sheet = {"Subject": 1, "Nominal Time (h)": NOMINAL, "Conc (ng/mL)": RESULTS} | columns
    sheet = pd.DataFrame({name: cells for name, cells in sheet.items() if cells is not None})
    keys = "derive: {adpc: {kind: lab_sheet, data: sheet}, adpp: {kind: nca, data: adpc}}"
    data = StudyData(Study(load_plan(write_study(keys, sheet=sheet.astype(str), **others))).store)
    adpp = data.derived("ADPP").rows.set_index("PARAMCD")
    doubts = [one.reading for one in data.readings if one.doubt and one.topic == "sheet"]
    return adpp, doubts


@pytest.mark.parametrize(
    "columns",
    [
        {"Actual Time": CLOCK, "Dose Time": "08:00"},
        {"Collection Date": DRAWN.dt.strftime("%d-%b-%Y"), "Collection Time": CLOCK},
        {"Sample Date/Time": DRAWN.dt.strftime("%d%b%Y %H:%M")},
        {"Time Deviation (min)": [-15, 15, 0, 0, -30]},
        {"Actual Time": ["0:00", "1:15", "2:00", "8:00", "23:30"]},
        {
            "Nominal Time (h)": None,
            "Hour Nominal": [0, 1, 2, 8, 23],
            "Minute Nominal": [0, 15, 0, 0, 30],
        },
    ],
    ids=["clocks", "two columns", "one column", "deviation", "elapsed", "hours and minutes"],
)
def test_times_since_the_dose(write_study, columns):
    adpp, doubts = analysed(write_study, columns, ex=pd.DataFrame(EX))
    assert adpp["AVAL"][["TMAX", "TLST"]].tolist() == pytest.approx([1.25, 23.5])
    assert not doubts


@pytest.mark.parametrize(
    ("columns", "said"),
    [({"Actual Time": CLOCK}, "no actual time"), ({"Actual Time": ACTUAL * 60}, "own dose")],
)
def test_times_that_cannot_be_right_or_used_draw_a_warning(write_study, columns, said):
    (doubt,) = analysed(write_study, columns)[1]
    assert said in doubt


@pytest.mark.parametrize(("results", "last"), [([8, 4, 2], 48), ([8, 12, 11], 24)])
def test_hours_that_start_again_each_day_run_on_while_the_drug_falls(write_study, results, last):
    columns = {"Nominal Time (h)": [0, 1, 2, 8, 0, 12, 0], "Day": [1, 1, 1, 1, 2, 2, 3]}
    adpp, doubts = analysed(write_study, columns | {"Conc (ng/mL)": [0, 80, 40, 20, *results]})
    assert adpp["AVAL"][["TLST"]].iloc[0] == last
    assert ["run on" in doubt for doubt in doubts] == [True] * (last == 48)


def test_a_period_may_be_a_roman_numeral(write_study):
    sheet = pd.DataFrame({"Subject": "1", "Period": ["I", "II"], "Time": "1 h", "Conc": 5})
    plan = load_plan(write_study("derive: {adpc: {kind: lab_sheet, data: sheet}}", sheet=sheet))
    assert StudyData(Study(plan).store).derived("ADPC").rows["APERIOD"].tolist() == [1, 2]


def two_days(last_dose):
    days = [
        pd.DataFrame(
            {"USUBJID": "1", "VISIT": f"Day {day}", "NRRLT": NOMINAL, "AVAL": RESULTS}
        ).assign(PCDTC=(DRAWN + pd.Timedelta(days=day - 1)).dt.strftime("%FT%H:%M"))
        for day in (1, 7)
    ]
    ex = pd.DataFrame(EX | {"EXROUTE": "ORAL", "EXDOSFRQ": "QD", "EXENDTC": last_dose})
    found = pkreport.nca(pd.concat(days, ignore_index=True), ex=ex, steady_state=False)
    return found.query("PARAMCD == 'TMAX'")["AVAL"].tolist()


def test_the_end_of_a_record_of_daily_doses_is_the_last_dose():
    assert two_days("2024-03-20T08:30") == pytest.approx([1.25, 0.75])
    with pytest.warns(UserWarning, match="nominal times throughout 1 profile"):
        assert two_days("2024-03-20") == pytest.approx([1.25, 1])


def test_headings_name_columns_and_units():
    frame = pd.DataFrame({"Time (min)": [60, 120, 180], "Conc (ng/mL)": [400, 200, 100]})
    found = pkreport.nca(
        frame.assign(**{"ID": 1, "Dose (mg)": 8}),
        time="Time (min)",
        concentration="Conc (ng/mL)",
        dose="Dose (mg)",
        route="bolus",
    ).set_index("PARAMCD")
    assert found["AVAL"][["LAMZHL", "VZO"]].tolist() == pytest.approx([60, 10])
    assert found["AVALU"][["LAMZHL", "VZO"]].tolist() == ["min", "L"]


def test_a_column_may_hold_the_doses_unit_or_the_mark_of_blq(write_study):
    plain = analysed(write_study, {"Dose (mg)": 100, "Conc (ng/mL)": [0, 80, 40, 20, "BLQ"]})[0]
    marked = {"Conc (ng/mL)": [1, 80, 40, 20, 1], "Flag": ["BLQ", "", "", "Diluted", "BLQ"]}
    found = analysed(write_study, marked | {"Dose": 0.1, "Dose Unit": "g"})[0]
    assert found["AVAL"]["TLST"] == 8 and found["AVAL"]["AUCLST"] == plain["AVAL"]["AUCLST"]
    assert found["DOSEU"]["CMAX"] == "g"


def test_a_sheets_actual_times_say_when_its_infusions_ended(write_study):
    names = ["Predose", "End of infusion", "1 h post EOI", "7 h post EOI", "23 h post EOI"]
    actual = [-0.25, 1.05, 2, 8, ""]
    columns = {"Nominal Time (h)": None, "Timepoint": names, "Actual Time (h)": actual}
    adpp, doubts = analysed(write_study, columns)
    assert adpp["AVAL"]["TLST"] == 24 and not doubts
