"""From records to profiles: times, doses, routes, steady state and ratios."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pkreport
from pkreport.errors import InputError

K, V = np.log(2) / 4, 50.0
TIMES = np.array([0.5, 1, 2, 4, 8, 12, 24])
INDEX = 1 / (1 - np.exp(-24 * K))
STEADY = {"route": "bolus", "tau": 24, "steady_state": True}


def bolus(time, dose=100.0):
    """In ng/mL, of a dose in mg."""
    return 1000 * dose / V * np.exp(-K * np.asarray(time))


def profile(time=TIMES, scale=1.0, **columns):
    rows = {"USUBJID": "A", "ARRLT": time, "AVAL": scale * bolus(time), "AVALU": "ng/mL"}
    return pd.DataFrame(rows | {"DOSEA": 100.0, "DOSEU": "mg"} | columns)


def nca(*frames, doubts=(), **keys):
    """The parameters. Each of `doubts` is part of one warning, and there is no other."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = pkreport.nca(pd.concat(frames, ignore_index=True), **keys)
    texts = [str(warning.message) for warning in caught]
    assert len(texts) == len(doubts) and all(part in " ".join(texts) for part in doubts), texts
    return found


def values(found, code):
    return found["AVAL"][found["PARAMCD"] == code].tolist()


def near(*numbers):
    return pytest.approx(list(numbers), rel=1e-9)


def test_scaling_dose_time_and_units_and_shuffling_rows_change_only_what_they_should():
    random = np.random.default_rng(7)
    rows = pd.concat(profile(USUBJID=f"S{number}", RRLTU="h") for number in range(20))
    rows["AVAL"] *= random.lognormal(0, 0.3, len(rows)) * (1 - np.exp(-2 * rows["ARRLT"]))
    keys = {"route": "extravascular", "intervals": [0, 30]}
    first = nca(rows, **keys)
    pd.testing.assert_frame_equal(nca(rows.sample(frac=1, random_state=1), **keys), first)

    def ratios(changed, **more):
        second = nca(rows.assign(**changed), **keys | more)
        assert second["PPSUMRSN"].tolist() == first["PPSUMRSN"].tolist()
        found = (second["AVAL"] / first["AVAL"]).groupby(first["PARAMCD"])
        shown = ["CMAX", "AUCINT", "AUCIFOD", "LAMZHL", "CLFO", "VZFO"]
        assert found.min()[shown].tolist() == near(*found.max()[shown])
        return found.max()[shown].tolist()

    assert ratios({"DOSEA": 300.0}) == near(1, 1, 1 / 3, 1, 3, 3)
    assert ratios({"DOSEA": 0.1, "DOSEU": "g"}) == near(1, 1, 1000, 1, 1, 1)
    assert ratios({"AVAL": rows["AVAL"] / 1000, "AVALU": "µg/mL"}) == near(
        1e-3, 1e-3, 1e-3, 1, 1, 1
    )
    minutes = {"ARRLT": rows["ARRLT"] * 60, "RRLTU": "min"}
    assert ratios(minutes, intervals=[0, 1800]) == near(1, 60, 60, 60, 1, 1)


def test_accumulation_and_stationarity():
    days = profile(ATPTREF="Day 1"), profile(scale=INDEX, ATPTREF="Day 7")
    found = nca(*days, route="bolus", tau=24, steady_state='ATPTREF = "Day 7"')
    for code in ("ARAUC", "ARCMAX", "ARCTROUG", "AILAMZ"):
        assert values(found, code) == near(INDEX)
    assert values(found, "SRAUC") == near(1)
    assert values(found, "CLO") + values(found, "CLTAU") == near(K * V, K * V)
    assert found["AVISIT"].unique().tolist() == ["Day 1", "Day 7"]


def test_later_doses_are_taken_as_steady_state_with_a_doubt_and_the_name_gives_the_interval():
    days = profile(ATPTREF="Day 1"), profile(scale=INDEX, ATPTREF="Day 10")
    rows = pd.concat(days).assign(TRTA="Drug 100 mg IV bolus QD").drop(columns=["DOSEA", "DOSEU"])
    assert values(nca(rows, doubts=["1 profile to be at steady"]), "CLTAU") == near(K * V)


def test_a_metabolites_ratio_is_of_moles_and_it_has_no_clearance():
    both = profile(PARAMCD="P"), profile(scale=0.1, PARAMCD="M")
    keys = {"route": "bolus", "metabolites": {"M": "P"}}
    found = nca(*both, **keys, molecular_weight={"P": 500, "M": 250})
    assert values(found, "RACMAX") + values(found, "RAAUCIFO") == near(0.2, 0.2)
    assert found["PPCAT"][found["PARAMCD"] == "CLO"].tolist() == ["P"]
    assert np.isnan(values(nca(*both, **keys), "RACMAX")).all()


def test_the_dose_of_one_analyte_gives_no_other_a_clearance_unawares():
    found = nca(profile(PARAMCD="DRUG"), profile(scale=0.1, PARAMCD="M1"), route="bolus")
    assert values(found, "CLO") == near(K * V)
    unnamed = profile(PARAMCD="ABC123"), profile(scale=0.1, PARAMCD="ABC456")
    nca(*unnamed, route="bolus", doubts=["each of ABC123 and ABC456"])
    nca(unnamed[0], unnamed[1].assign(DOSEA=10.0), route="bolus")


@pytest.mark.parametrize(
    ("name", "dose", "doubts"),
    [
        ("Rifampin 600 mg + Midazolam 100 mg", 100, []),
        ("Midazolam + Rifampin 600 mg", np.nan, []),
        ("Midazolam 100 mg with food", 100, []),
        ("Two 50 mg tablets", 100, []),
        ("Midazolam 25 mg x 4 capsules", 100, []),
        ("Midazolam 1,000 mg", 1000, []),
        ("Midazolam 50 mg x 2", 50, ["one of several tablets"]),
        ("MDZ + RIF 600 mg", 600, ["another drug's"]),
    ],
)
def test_a_treatments_name_gives_the_analytes_own_dose(name, dose, doubts):
    rows = profile(TRTA=name, PARAMCD="MIDAZOLAM").drop(columns=["DOSEA", "DOSEU"])
    found = values(nca(rows, route="bolus", doubts=doubts), "CLO")
    assert found == pytest.approx([K * V * dose / 100], nan_ok=True)


def clock(hours):
    moments = pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta(hours, "h")
    return moments.strftime("%Y-%m-%dT%H:%M")


def samples_and_doses(**doses):
    pc = {"USUBJID": "A", "PCTESTCD": "DRUG", "PCDTC": clock(TIMES), "PCSTRESN": bolus(TIMES)}
    pc |= {"PCSTRESU": "ng/mL", "PCTPT": [f"{time:g} h" for time in TIMES]}
    ex = {"USUBJID": "A", "EXTRT": "Drug", "EXDOSU": "mg", "EXSTDTC": clock(0)}
    return pd.DataFrame(pc), pd.DataFrame(ex | doses)


@pytest.mark.parametrize("amounts", [[50, 50], [25, 75]])
def test_a_dose_in_several_records_is_their_sum(amounts):
    pc, ex = samples_and_doses(EXDOSE=amounts)
    assert values(nca(pc, ex=ex, route="bolus", doubts=["adds up"]), "CLO") == near(K * V)


@pytest.mark.parametrize("restart", [0.5, 0.75])
def test_an_infusion_in_two_stretches_is_one_dose(restart):
    starts = np.array([0, restart])
    keys = {"EXSTDTC": clock(starts), "EXENDTC": clock(starts + 0.5), "EXROUTE": "INTRAVENOUS"}
    pc, ex = samples_and_doses(EXDOSE=[50, 50], **keys)
    whole = ex[:1].assign(EXDOSE=100, EXENDTC=ex["EXENDTC"][1])
    found = nca(pc, ex=ex, doubts=["several stretches"])
    pd.testing.assert_frame_equal(found, nca(pc, ex=whole))
    assert values(found, "TLST") == near(24)
    rows = pd.DataFrame({"TIME": TIMES + 0.01, "DV": bolus(TIMES), "EVID": 0})
    doses = pd.DataFrame({"TIME": starts, "AMT": 50, "RATE": 100, "EVID": 1})
    found = nca(doses.assign(ID=1), rows.assign(ID=1), doubts=["several stretches"])
    assert set(found["DOSEA"]) == {100}


@pytest.mark.parametrize("second", [0.25, 6])
def test_a_second_dose_in_a_profile_is_a_doubt(second):
    pc, ex = samples_and_doses(EXDOSE=[50, 50], EXSTDTC=clock([0, second]))
    nca(pc, ex=ex, route="bolus", steady_state=False, doubts=["one dose for each profile"])


def test_subsets_that_take_turns_are_not_analysed_alone_unawares():
    turns = [profile(TIMES[n % 2 :: 2], USUBJID=f"S{n}", NRRLT=TIMES[n % 2 :: 2]) for n in range(4)]
    nca(*turns, route="bolus", doubts=["looks sparse"])
    nca(*turns, route="bolus", sparse=False)
    nca(*turns, profile(NRRLT=TIMES), route="bolus")
    late = [profile(NRRLT=TIMES + n / 100, USUBJID=f"S{n}") for n in range(4)]
    nca(*late, route="bolus")


def test_a_daily_dose_gives_a_clearance():
    rows = profile(DOSEU="mg/kg/day")
    assert values(nca(rows, **STEADY | {"steady_state": False}), "CLO") == near(K * V)
    nca(rows, route="bolus", doubts=["all at once"])


def test_a_dosing_row_that_states_steady_state_leaves_no_doubt():
    doses = pd.DataFrame([{"TIME": 0, "EVID": 1, "AMT": 100, "II": 24, "SS": 1}])
    samples = pd.DataFrame({"TIME": np.r_[0, TIMES], "DV": INDEX * bolus(np.r_[24, TIMES])})
    found = nca(doses.assign(ID=1), samples.assign(ID=1, EVID=0), route="bolus")
    assert values(found, "CLTAU") == near(K * V / 1000)


def test_another_drugs_dose_is_not_taken_unawares():
    pc, ex = samples_and_doses(EXDOSE=[100, 200], EXTRT=["Drug", "Other"], EXSTDTC=clock([0, 1]))
    assert values(nca(pc, ex=ex, route="bolus"), "CLO") == near(K * V)
    doubts = ["several drugs together", "result before the dose"]
    nca(pc.assign(PCTESTCD="XY1"), ex=ex, route="bolus", doubts=doubts)


@pytest.mark.parametrize("referred", [False, True])
def test_times_from_the_end_of_an_infusion_stay_in_its_profile(referred):
    pc, ex = samples_and_doses(EXDOSE=[100], EXENDTC=clock(1), EXROUTE="INTRAVENOUS")
    pc["PCTPT"] = ["30 min", "End of infusion", *(f"{t - 1:g} h post EOI" for t in TIMES[2:])]
    pc["VISIT"] = ["Day 1"] * 6 + ["Day 2"]
    pc = pd.concat([pc, pc[-1:].assign(PCTPT="24 h post EOI", PCDTC=clock(25), PCSTRESN=bolus(25))])
    pc = pc[pc["PCTPT"] != "23 h post EOI"]
    if referred:
        pc["PCTPTREF"] = ["Start of infusion"] + ["End of infusion"] * 6
        pc["PCRFTDTC"] = clock([0] + [1] * 6)
    found = nca(pc, ex=ex)
    assert values(found, "TLST") + values(found, "LAMZHL") == near(25, 4)


def test_bioavailability():
    time = np.r_[0, TIMES]
    periods = (
        profile(APERIOD=1, TRTA="Injection", ROUTE="INTRAVENOUS BOLUS"),
        profile(time, 0.8, APERIOD=2, TRTA="Solution", ROUTE="ORAL", DOSEA=200.0),
        profile(time, 0.6, APERIOD=3, TRTA="Tablet", ROUTE="ORAL", DOSEA=200.0),
    )
    found = nca(*periods, reference="Solution", steady_state=False)
    assert values(found, "FABS") + values(found, "FREL") == near(40, 30, 75)


def test_renal_clearance_is_of_the_same_interval():
    ends = np.array([0, 6, 12, 24.0])
    excreted = -np.diff(bolus(ends)) / K * 2 * 1000  # ng, at a renal clearance of 2 L/h
    urine = profile(ends[1:], PCSPEC="URINE", ATPT=["0-6 h", "6-12 h", "12-24 h"])
    urine = urine.assign(AVAL=excreted / 500, VOLUME=0.5, VOLUMEU="L")
    found = nca(profile(PCSPEC="PLASMA"), urine, route="bolus")
    assert values(found, "RENALCL") == near(2)
    assert values(found, "RCPCINT") == near(*excreted.cumsum() / 1e6)


def test_a_slope_by_hand_names_nominal_times():
    rows = profile(TIMES + 0.03, NRRLT=TIMES)
    rows.loc[5, "AVAL"] *= 3
    choice = {"where": 'USUBJID = "A"', "from": 2, "to": 24, "exclude": 12}
    found = nca(rows, route="bolus", slopes=[choice])
    assert values(found, "LAMZHL") + values(found, "LAMZNPT") == near(4, 4)
    nca(rows, route="bolus", slopes=[choice | {"where": "ARRLT > 99"}], doubts=["matches no"])
    with pytest.raises(InputError, match=r"slopes\[0\].exclude: no sample was due or drawn at 13"):
        nca(rows, slopes=[choice | {"exclude": 13}])


def test_dosing_rows_give_doses_times_and_the_interval():
    samples = pd.DataFrame({"TIME": np.r_[TIMES, 480, 480 + TIMES], "EVID": 0, "CMT": 1})
    samples["DV"] = np.r_[bolus(TIMES), INDEX * bolus(np.r_[24, TIMES])]
    doses = pd.DataFrame([{"TIME": 0, "EVID": 1, "CMT": 1, "AMT": 100, "II": 24, "ADDL": 20}])
    rows = pd.concat([doses, samples]).assign(ID=1)
    found = nca(rows, route="bolus", doubts=["steady state"])
    assert values(found, "CLO") + values(found, "CLTAU") == near(K * V / 1000, K * V / 1000)
    assert values(found, "CTROUGH") == near(bolus(24), INDEX * bolus(24))
    assert found["AVISIT"].unique().tolist() == ["Day 1", "Day 21"]


def test_sdtm_takes_actual_times_and_the_infusion_from_ex():
    time = np.array([-0.25, 1, 2.1, 4, 8.5, 24.25])
    drawn = pd.Timestamp("2024-03-01 08:30") + pd.to_timedelta(time, "h")
    pc = pd.DataFrame(
        {"USUBJID": "A", "PCTESTCD": "DRUG", "PCDTC": drawn.strftime("%Y-%m-%dT%H:%M")}
    )
    pc["PCELTM"] = ["-PT15M", "PT1H", "PT2H", "PT4H", "PT8H", "P1D"]
    pc = pc.assign(VISIT=["Day 1"] * 5 + ["Day 2"], PCSTRESN=np.r_[0, bolus(time[1:])])
    ex = {"USUBJID": "A", "EXTRT": "Drug", "EXDOSE": 100, "EXDOSU": "mg", "EXROUTE": "INTRAVENOUS"}
    ex |= {"EXSTDTC": "2024-03-01T08:30", "EXENDTC": "2024-03-01T09:30"}
    found = nca(pc.assign(PCSTRESU="ng/mL"), ex=pd.DataFrame([ex]))
    assert values(found, "TLST") + values(found, "LAMZHL") == near(24.25, 4)
    assert found[["ROUTE", "DOSEA", "DOSEU"]].iloc[0].tolist() == ["INFUSION", 100, "mg"]


def test_one_trough_closes_an_interval_and_opens_the_next():
    time = np.array([0, 2, 12, 24, 26, 36, 48.0])
    rows = pd.DataFrame({"USUBJID": "A", "NFRLT": time, "AVAL": [0, 9, 4, 2, 11, 5, 3.0]})
    keys = {"route": "extravascular", "auc": "linear", "tau": 24, "steady_state": "NFRLT > 24"}
    for trough in (0, 24):
        found = nca(rows.assign(NRRLT=[0, 2, 12, trough, 2, 12, 24]), **keys)
        assert values(found, "AUCTAU") == near(9 + 65 + 36, 13 + 80 + 48)


def test_copies_give_way_and_exclusions_reach_the_parameters():
    rows = profile(NRRLT=TIMES, DTYPE="", PKSUMXF="")
    copy = rows[-1:].assign(DTYPE="HALFLLOQ", AVAL=0.5)
    spoiled = rows.assign(USUBJID="B", AVAL=rows["AVAL"].mask(TIMES == 2, 1e5))
    spoiled["PKSUMXF"] = np.where(TIMES == 2, "Y", "")
    found = nca(rows, copy, spoiled, rows.assign(USUBJID="C", PKSUMXF="Y"), route="bolus")
    assert values(found, "CLO") == near(K * V, K * V, K * V)
    assert found["PPSUMXF"][found["PARAMCD"] == "CMAX"].tolist() == ["", "", "Y"]


@pytest.mark.parametrize(
    ("rows", "keys", "doubt"),
    [
        (profile(), {}, "highest at their first sample"),
        (profile(DOSEU=""), {"route": "bolus"}, "The dose has no unit"),
        (profile(np.r_[0, TIMES]), {"route": "oral"}, "quantified result before the dose"),
        (profile(), {"route": "bolus", "steady_state": True}, "Nothing gives the dosing interval"),
        (profile(np.r_[TIMES[1:], np.nan], AVAL=bolus(TIMES)), {"route": "bolus"}, "with no time"),
        (profile(AVAL=[9, 5, 1, 9, 5, 2, 1.0]), {"route": "bolus"}, "falls and then rises again"),
        (profile(TIMES + 144).rename(columns={"ARRLT": "AFRLT"}), STEADY, "long after"),
    ],
)
def test_a_guess_that_could_change_a_number_is_a_doubt(rows, keys, doubt):
    nca(rows, doubts=[doubt], **keys)


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (profile([1.0, 2, 2, 4]), {}, r"two values at one time(.|\n)*\n +2 +A.*\n +3 +A"),
        (profile(AVALU="nmol/L"), {}, "dose in mg and concentrations in nmol/L.*molecular_weight"),
        (profile(AVALU=["nM"] + ["ng/mL"] * 6), {}, "do not convert into each other"),
        (profile(), {"route": "bolos"}, "did you mean bolus"),
        (profile(), {"dose": "DOSEX"}, "dose: DATA has no column DOSEX"),
        (profile(), {"aucs": "linear"}, "unknown key; did you mean auc"),
        (profile().drop(columns="ARRLT"), {}, "time: DATA has no time since the dose"),
    ],
)
def test_what_cannot_be_read_stops_with_the_remedy(rows, keys, message):
    with pytest.raises(InputError, match=message):
        pkreport.nca(rows, **keys)


def test_a_treatments_name_gives_the_length_of_its_infusion():
    found = nca(profile(TRTA="100 mg IV over 30 min", RRLTU="h"))
    moment, area = values(found, "AUMCIFO")[0], values(found, "AUCIFO")[0]
    assert values(found, "MRTICIFO") == near(moment / area - 0.25)


@pytest.mark.parametrize(("second", "doubts"), [(48, []), (None, ["run on past"])])
def test_a_first_profile_may_outlast_the_interval_if_the_second_dose_waited(second, doubts):
    starts = [0, *(range(second, 97, 12) if second else [96])]
    doses = pd.DataFrame({"TIME": starts, "EVID": 1, "AMT": 100})
    samples = pd.DataFrame({"TIME": np.r_[TIMES, 96 + TIMES], "DV": np.tile(bolus(TIMES), 2)})
    rows = pd.concat([doses, samples.assign(EVID=0)]).assign(ID=1, TRTA="Drug BID")
    found = nca(rows, doubts=["steady state", *doubts], route="bolus")
    assert values(found, "LAMZHL") == near(4, 4)


@pytest.mark.parametrize(
    ("place", "actual", "doubts"),
    [
        (6, 0.1, ["due at 24 and is at 0.1"]),  # Dated a day early.
        (3, 28.0, ["due at 4 and is at 28", "names the dose in `by`"]),  # Dated a day late.
        (0, 0.9, []),  # Late, but in order.
    ],
)
def test_a_sample_that_its_actual_time_puts_out_of_order_is_doubted(place, actual, doubts):
    rows = profile(NRRLT=TIMES)
    rows.loc[place, "ARRLT"] = actual
    nca(rows, profile(USUBJID="B", NRRLT=TIMES), route="bolus", doubts=doubts)
