"""A fault in a clean simulated trial either changes no number or draws a warning."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

SIZE = 12
START = pd.Timestamp("2021-01-04")
TESTS = {
    "adlb": {"ALT": ("U/L", 30, 0.4)},
    "advs": {"TEMP": ("C", 37, 0.01), "WEIGHT": ("kg", 75, 0.05)},
}


def on_day(days):
    return (START + pd.to_timedelta(np.asarray(days) - 1, "D")).strftime("%Y-%m-%d")


@cache
def trial():
    """The first four subjects stop early, and the first two of those die."""
    random, place = np.random.default_rng(14), np.arange(SIZE)
    names = [f"s{number:02}" for number in place]
    days, age = random.integers(70, 140, SIZE), 30 + 5 * place
    weight, height = random.normal(75, 6, SIZE), random.normal(170, 6, SIZE)
    dead, stopped = place < 2, place < 4
    subjects = {"USUBJID": names, "SAFFL": "Y", "TRT01A": "Drug", "SITEID": place // 4}
    subjects |= {"AGE": age, "AGEU": "YEARS", "AGEGR1": np.where(age < 65, "<65", ">=65")}
    subjects |= {"WEIGHTBL": weight, "HEIGHTBL": height, "BMIBL": 1e4 * weight / height**2}
    subjects |= {"TRTSDT": on_day([1])[0], "TRTEDT": on_day(days), "EOSDT": on_day(days + 9)}
    subjects |= {"TRTDURD": days, "EOTSTT": np.where(stopped, "DISCONTINUED", "COMPLETED")}
    subjects |= {
        "DCTREAS": np.where(stopped, "ADVERSE EVENT", ""),
        "DTHFL": np.where(dead, "Y", ""),
    }
    subjects |= {"EOSSTT": subjects["EOTSTT"], "DTHCAUS": np.where(dead, "Sepsis", "")}
    onset = random.integers(2, 60, SIZE)
    events = {"USUBJID": names, "AESEQ": 1, "AEDECOD": "Rash", "AEBODSYS": "Skin", "TRTEMFL": "Y"}
    events |= {"ASTDT": on_day(onset), "AENDT": on_day(onset + 2), "AESEV": "SEVERE", "AETOXGR": 3}
    events |= {"AESER": "Y", "AEOUT": np.where(dead, "FATAL", "RECOVERED"), "AEREL": "POSSIBLE"}
    events |= {"AEACN": "DRUG WITHDRAWN", "CQ01NAM": np.where(stopped, "", "Skin reactions")}
    times = {"USUBJID": names, "PARAMCD": "PFS", "STARTDT": subjects["TRTSDT"], "ADT": on_day(days)}
    times |= {"AVAL": days, "CNSR": 1 - stopped, "EVNTDESC": np.where(stopped, "PD", "Censored")}
    drugs = {"USUBJID": names[:4], "CMTRT": "Aspirin", "ASTDT": on_day([-30] * 4)}
    drugs |= {"AENDT": on_day([-9, -9, 9, 9]), "AENDY": [-10, -10, 9, 9]}
    found = {"adsl": subjects, "adae": events, "adtte": times, "adcm": drugs}
    for dataset, tests in TESTS.items():
        found[dataset] = [
            {"USUBJID": name, "PARAMCD": code, "AVALU": unit, "AVISIT": f"Day {day}", "ADY": day}
            | {"ADT": on_day([day])[0], "ABLFL": "Y" * (day == 1), "AVAL": value}
            | {"AVALC": str(value), "BASE": values[0], "ANRLO": usual / 2, "ANRHI": usual * 1.2}
            | {"ATOXGR": int(value > usual * 1.2), "BTOXGR": int(values[0] > usual * 1.2)}
            for name in names
            for code, (unit, usual, spread) in tests.items()
            for values in [(usual * random.lognormal(0, spread, 3)).round(1)]
            for day, value in zip((1, 15, 57), values, strict=True)
        ]
    return {name: pd.DataFrame(rows) for name, rows in found.items()}


def put(where, **columns):
    def change(rows):
        chosen = rows.eval(where, engine="python")
        new = rows.assign(**columns)
        return rows.assign(**{name: new[name].where(chosen, rows[name]) for name in columns})

    return change


def add(**columns):
    return lambda rows: pd.concat([rows, pd.DataFrame([{"USUBJID": "s09"} | columns])])


def times(factor, *names):
    return {name: lambda rows, name=name: rows[name] * factor for name in names}


FEW, ONE = "USUBJID < 's04'", "USUBJID == 's05'"
LATER = f"{FEW} and ADY == 15"
WARNED = [
    ("liver", "adlb", put(ONE, ABLFL=""), "its result is BASE"),
    ("medications", "adcm", lambda rows: rows.drop(columns=["AENDT", "AENDY"]), "when one ended"),
    ("liver", "adlb", put(LATER, USUBJID=""), "USUBJID is blank"),
    ("liver", "adlb", lambda rows: put(FEW, PARAMCD="ALT2")(rows.assign(PARAM="ALT")), "codes"),
    ("time-to-event", "adtte", put(ONE, PARAMCD=""), "PARAMCD is blank"),
    (
        "abnormal-values",
        "adlb",
        lambda rows: rows.assign(ANRLO=np.nan, ANRIND="LOW"),
        "ANRIND says",
    ),
    ("duration", "adsl", put(ONE, **times(3, "TRTDURD")), "does not fit the days"),
    ("duration", "adsl", put("AGE > 0", TRTDURD=lambda rows: rows["TRTDURD"] // 7), "not fit"),
    ("incidence-rates", "adsl", put(ONE, EOSDT="2099-12-31"), "over 30 years"),
    ("medications", "adsl", put(ONE, TRTEDT="2022-06-01"), "months after EOSDT"),
    ("time-to-stopping", "adsl", put(FEW, EOTSTT="COMPLETED"), "DCTREAS gives a reason"),
    ("deaths", "adsl", put(FEW, DTHFL="", DTHCAUS=""), "ADSL tells of no death"),
    ("demographics", "adsl", put(ONE, **times(1 / 2.54, "HEIGHTBL")), "do not give BMIBL"),
    ("demographics", "adsl", put(FEW, **times(2.2, "WEIGHTBL", "BMIBL")), "twice or half"),
    ("demographics", "adsl", put(ONE, AGE=-99), "code for unknown"),
    ("demographics", "adsl", put(ONE, AGEU="MONTHS"), "Age is left out"),
    ("demographics", "adsl", put("AGE > 80", AGEGR1="<65"), "those of another group"),
    ("events", "adae", put(ONE, TRTEMFL="N"), "first began during treatment"),
    ("events", "adae", put(ONE, ASTDT="2020-05", AENDT="2020-06"), "ended before the first"),
    ("events", "adae", put(ONE, AEBODSYS="Immune"), "more than one class"),
    ("events", "adae", put(ONE, USUBJID=""), "a term but no subject"),
    ("events", "adae", lambda rows: pd.concat([rows, rows[:1].assign(AESEQ=2)]), "copies"),
    ("events-by-grade", "adae", put(ONE, AETOXGR=1), "from AESEV"),
    ("related-events", "adae", lambda rows: rows.assign(AEREL=[1, 2] * 6), "AEREL is 1 and 2"),
    ("medications", "adcm", add(), "nothing to report"),
    ("by-visit", "adlb", put(FEW, **times(2, "BASE")), "flagged as baseline"),
    ("by-visit", "adlb", put(LATER, BASE=np.nan), "it is blank, though"),
    ("by-visit", "adlb", put(LATER, **times(2, "AVAL")), "AVALC gives another"),
    ("by-visit", "adlb", put(LATER, AVAL=0, AVALC="NOT DONE"), "there was no result"),
    ("liver", "adlb", put(LATER, AVAL=999, AVALC="999"), "as 999 does"),
    ("liver", "adlb", put(LATER, ADY=-15), "before the first dose and the other"),
    ("liver", "adlb", put(FEW, ANRLO=36, ANRHI=15), "below ANRLO"),
    ("liver", "adlb", put(FEW, ABLFL=lambda rows: np.where(rows["ADY"] == 15, "Y", "")), "ABLFL"),
    ("by-visit", "advs", put(f"{LATER} and AVALU == 'C'", AVAL=98.6, AVALC=""), "another unit"),
    ("by-visit", "advs", put(f"{LATER} and AVALU == 'kg'", AVAL=170, AVALC=""), "twice or half"),
    ("time-to-event", "adtte", put(ONE, **times(1 / 7, "AVAL")), "STARTDT to ADT"),
    ("time-to-event", "adtte", put("USUBJID == 's00'", CNSR=1), "that of an event"),
]
HARMLESS = [
    ("abnormal-values", "adlb", put("USUBJID > 's00' and ADY == 1", ABLFL="", AVISIT="Baseline")),
    ("grade-shift", "adlb", put(LATER, BTOXGR=np.nan)),
    ("deaths", "adsl", put(FEW, DTHFL="")),
    ("disposition", "adsl", put("DCTREAS == ''", DCTREAS="Not applicable")),
    ("time-to-stopping", "adsl", put(FEW, EOTSTT="")),
    ("time-to-stopping", "adsl", put(FEW, EOTSTT="", DCTREAS="")),
    ("related-events", "adae", put(FEW, AEREL="3=Possible")),
    ("events-ending-treatment", "adae", put(FEW, AEACN="IMP stopped")),
    ("special-interest", "adae", put(FEW, CQ01NAM="N")),
    ("medications", "adcm", put(FEW, AENDT="")),
    ("medications", "adcm", add(CMTRT="None")),
]


@pytest.fixture
def compute(write_study):
    def compute(name, dataset, change=lambda rows: rows, study=None, **keys):
        data = {"data": dataset} if dataset in TESTS else {}
        figures = {"figures": [{"standard": name, **data, **keys}], **(study or {})}
        path = write_study(figures, **trial() | {dataset: change(trial()[dataset])})
        return Study(load_plan(path)).output(name)

    return compute


def test_the_trial_draws_no_warning(write_study):
    names = sorted({(case[0], case[1] if case[1] in TESTS else "") for case in WARNED + HARMLESS})
    figures = [
        {"standard": name, "id": name + data, **({"data": data} if data else {})}
        for name, data in names
    ]
    study = Study(load_plan(write_study({"figures": figures}, **trial())))
    assert [warnings(study.output(one["id"])) for one in figures] == [""] * len(figures)


@pytest.mark.parametrize(("name", "dataset", "change", "said"), WARNED)
def test_a_fault_that_would_change_a_number_draws_a_warning(compute, name, dataset, change, said):
    assert said in warnings(compute(name, dataset, change))


@pytest.mark.parametrize(("name", "dataset", "change"), HARMLESS)
def test_another_way_to_say_the_same_changes_no_number(compute, name, dataset, change):
    output = compute(name, dataset, change)
    assert output.results.equals(compute(name, dataset).results)
    assert not warnings(output)


def test_a_conflict_names_its_subjects_and_ends_with_review_or_with_its_records(compute):
    fault = ("liver", "adlb", put(f"{ONE} and ADY == 15", AVAL=999, AVALC=""))
    assert "For 1 record of 1 subject (s05)" in warnings(compute(*fault))
    assert not warnings(compute(*fault, study={"reviewed": {"adlb": ["AVAL"]}}))
    assert not warnings(compute(*fault, where="AVAL ne 999"))


def test_a_change_that_its_record_denies_concerns_only_a_figure_of_changes(figure):
    adlb = trial()["adlb"].assign(CHG=lambda rows: rows["BASE"] - rows["AVAL"], TRTA="Drug")
    assert "not AVAL less BASE" in warnings(figure("box_by_visit", {"adlb": adlb}, y="CHG"))
    assert not warnings(figure("box_by_visit", {"adlb": adlb}))


def test_a_summary_by_visit_tells_of_results_beyond_a_limit(compute):
    output = compute("by-visit", "adlb", put(LATER, AVAL=np.nan, AVALC=">500"))
    assert "beyond a limit and without a number: 4 records" in notes(output)


def test_a_result_beyond_a_limit_has_no_rise_and_is_counted(figure):
    adeg = table("""
        USUBJID,PARAMCD,AVAL,AVALC,CHG
        s00,QTCF,470,470,70
        s01,QTCF,,>500,
    """)
    rows = [{"thresholds": "CHG", "cuts": ">60", "of": "with_value"}]
    output = figure("table", {"adeg": adeg, "adsl": trial()["adsl"]}, rows=rows)
    assert (stat(output, "n"), stat(output, "denominator")) == ([1], [1])
    assert "No change is known for 1 result beyond a limit." in notes(output)


@pytest.mark.parametrize(("undated", "warned"), [(30, True), (20, False)])
def test_a_repeat_that_loses_for_want_of_a_date_warns(figure, undated, warned):
    adlb = table(f"""
        USUBJID,TRTA,PARAMCD,AVISIT,ADY,AVAL
        a,Drug,ALT,Week 1,8,20
        a,Drug,ALT,Week 1,,{undated}
    """)
    output = figure("box_by_visit", {"adlb": adlb}, repeats="last")
    assert (stat(output, "mean"), "no date" in warnings(output)) == ([20], warned)


def test_the_table_of_doses_has_cycles(compute):
    output = compute("dose", "adsl", lambda rows: rows.assign(NCYCLES=[2, 4] * 6))
    assert stat(output, "mean", category="cycles") == [3]


@pytest.mark.parametrize(("undated", "warned"), [(30, True), (20, False)])
def test_a_look_up_that_passes_over_an_undated_record_warns(figure, undated, warned):
    adlb = table(f"USUBJID,ADY,AVAL\ns00,8,20\ns00,,{undated}")
    study = {"columns": {"adsl": {"LAST": {"data": "adlb", "value": "AVAL", "take": "last"}}}}
    data = {"adsl": trial()["adsl"], "adlb": adlb}
    output = figure("table", data, study, rows=[{"summary": "LAST"}])
    assert (stat(output, "mean"), "no date" in warnings(output)) == ([20], warned)


@pytest.mark.parametrize("flag", [{"DTHFL": ["Y", *[""] * 11]}, {"DTHFL": ""}, {}])
def test_demographics_counts_the_deaths_that_the_table_of_deaths_does(figure, flag):
    adsl = trial()["adsl"].drop(columns=["DTHFL", "DTHCAUS"]).assign(**flag)
    adsl["DTHDT"] = adsl["EOSDT"].where(adsl.index < 2, "")
    output = figure("demographics", {"adsl": adsl}, total=False)
    assert stat(output, "n", param="DTHFL") == [2]
    assert "a date in DTHDT" in notes(output)


def test_a_flag_that_the_study_file_defines_is_its_own_rule(compute):
    study = {"columns": {"adae": {"TRTEMFL": f'ifc({ONE.replace("==", "=")}, "N", "Y")'}}}
    assert not warnings(compute("events", "adae", study=study))


def test_the_last_known_date_is_offered_for_subjects_who_are_ongoing(compute):
    ongoing = ("incidence-rates", "adsl", put(ONE, EOSSTT="ONGOING", EOSDT=""))
    last = trial()["adsl"].query(f"not ({ONE})")["EOSDT"].max()
    assert f"""{{DCUTDT: '"{last}"'}}""" in warnings(compute(*ongoing))
    settled = compute(*ongoing, study={"columns": {"adsl": {"DCUTDT": f'"{last}"'}}})
    assert not warnings(settled)
    assert stat(settled, "n", category="ae") == [SIZE]


@pytest.mark.parametrize("column", ["CMCLAS", "ATC2"])
@pytest.mark.parametrize(("other", "warned"), [("", True), ("Antithrombotics", False)])
def test_a_drug_may_have_several_classes_but_not_a_blank_one(compute, column, other, warned):
    classes = {column: ["Analgesics"] * 3 + [other]}
    said = warnings(compute("medications", "adcm", lambda rows: rows.assign(**classes)))
    assert (f"{column} is blank is counted apart" in said, bool(said)) == (warned, warned)


@pytest.mark.parametrize(
    ("factor", "unit", "warned"),
    [(2.2, "kg", True), (2.2, "", True), (2.2, "lb", False), (1.5, "kg", False)],
)
def test_weights_that_are_all_in_pounds_warn(figure, factor, unit, warned):
    adsl, advs = trial()["adsl"], trial()["advs"].query("PARAMCD == 'WEIGHT'")
    heavy = {
        "adsl": adsl.assign(WEIGHTBLU=unit, **times(factor, "WEIGHTBL")),
        "advs": advs.assign(AVALU=unit, AVALC="", **times(factor, "AVAL")),
    }
    for name, column in (("adsl", "WEIGHTBL"), ("advs", "AVAL")):
        rows = [{"summary": column, "take": "max"}]
        said = warnings(figure("table", {name: heavy[name]} | heavy, rows=rows))
        assert ("suggests pounds" in said, bool(said)) == (warned, warned)


@pytest.mark.parametrize(
    ("stated", "dcutdt", "warned"),
    [
        ("", "2021-02-28", True),
        ("", "2021-03-01", False),
        ("2021-02-28", None, True),
        ("28 February 2021", None, True),
        ("2021-02", None, False),
        ("Interim 1", None, False),
        ("01/03/2021", None, False),
        ("2021-02-28", "2021-03-01", False),
    ],
)
def test_records_after_the_data_cut_warn(figure, stated, dcutdt, warned):
    adsl = trial()["adsl"].assign(**{"DCUTDT": dcutdt} if dcutdt else {})
    study = {"study": {"data_cut": stated}}
    for name, records, block in (
        ("adlb", trial()["adlb"], {"thresholds": "AVAL", "cuts": ">40"}),
        ("advs", trial()["advs"], {"levels": "AVISIT"}),
        ("adae", trial()["adae"].assign(ASTDT="2021-03-01", AENDT=""), {"count": "trial.emergent"}),
    ):
        said = warnings(figure("table", {name: records, "adsl": adsl}, study, rows=[block]))
        assert said.count("is after DCUTDT, or else") == warned


def test_the_end_of_the_study_is_no_reason_for_leaving_it(compute):
    def reasons(usual):
        return lambda rows: rows.assign(DCSREAS=rows["DCTREAS"].replace("", usual))

    output = compute("disposition", "adsl", reasons("END OF STUDY"))
    assert output.results.equals(compute("disposition", "adsl", reasons("")).results)
    assert not warnings(output)
