"""Rules that no reference value tests, on curves whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from pkreport.config.nca import AcceptanceSettings, BlqSettings
from pkreport.noncompartmental import plasma, slope, urine
from pkreport.noncompartmental.analysis import analyse, analyse_sparse
from pkreport.noncompartmental.codes import OWN_CODES, PARAMETERS
from pkreport.noncompartmental.rules import Rules
from pkreport.noncompartmental.samples import RepeatedTimeError
from pkreport.noncompartmental.units import UnitsError

K, V, DOSE = 0.2, 50.0, 1000.0
TIMES = np.array([0.5, 1, 2, 4, 8, 12, 24])
BOLUS = DOSE / V * np.exp(-K * TIMES)


def run(time, conc, samples=None, profile=None, **rules):
    """One profile's values by code. A NaN among the concentrations is BLQ."""
    conc = np.array(conc, dtype=float)
    columns = {"time": np.array(time, dtype=float), "conc": conc, "blq": np.isnan(conc)}
    rows = pd.DataFrame({"profile": 0, **columns, "lloq": 1.0, **(samples or {})})
    found = analyse(rows, pd.DataFrame([{"dose": DOSE, **(profile or {})}]), Rules(**rules))
    values = found.values
    pairs = found.behind(values.index.to_numpy())
    behind = pairs.groupby("value")["sample"].agg(list)
    return values.assign(behind=behind).drop_duplicates("code", keep="last").set_index("code")


def check(found, **expected):
    assert found["value"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-9)


def test_codes_are_cdiscs_and_names_are_phoenixs(shared):
    known = pd.read_csv(shared / "data/pk-reference/nca/parameters.csv", index_col="parameter")
    assert set(PARAMETERS) - set(known.index) == OWN_CODES
    named = {code: p.phoenix for code, p in PARAMETERS.items() if p.phoenix and code in known.index}
    assert named == known["winnonlin"][list(named)].to_dict()


@pytest.mark.parametrize("auc", ["linear_up_log_down", "linear_log"])
def test_a_bolus_into_one_compartment_gives_back_its_constants(auc):
    found = run(TIMES, BOLUS, profile={"route": "bolus"}, auc=auc, intervals=((3, 30),))
    partial = DOSE / V / K * (np.exp(-3 * K) - np.exp(-30 * K))
    check(found, C0=DOSE / V, CLO=K * V, VZO=V, VSSO=V, MRTIBIFO=1 / K, AUCINT=partial)


def test_a_bolus_at_steady_state_gives_back_its_constants():
    index = 1 / (1 - np.exp(-12 * K))
    found = run(TIMES, BOLUS * index, profile={"route": "bolus", "tau": 12.0, "steady": True})
    check(found, AUCTAU=DOSE / V / K, CLTAU=K * V, AILAMZ=index, MRTIBIFO=1 / K, VSSO=V)


@pytest.mark.parametrize("tau", [np.nan, 12.0])
def test_an_infusions_residence_time_is_less_half_its_length(tau):
    def single(t):
        return DOSE / 2 / K / V * (1 - np.exp(-K * np.minimum(t, 2))) * np.exp(-K * (t - 2).clip(0))

    time = np.r_[np.linspace(0, 2, 201), 4, 8, 12]
    conc = single(time) + (sum(single(time + n * tau) for n in range(1, 30)) if tau > 0 else 0)
    profile = {"route": "infusion", "duration": 2.0, "tau": tau, "steady": tau > 0}
    found = run(time, conc, profile=profile)["value"]
    assert (found["MRTICIFO"], found["VSSO"]) == pytest.approx((1 / K, V), rel=1e-5)


def test_samples_during_an_infusion_stay_out_of_the_slope():
    found = run(TIMES, BOLUS, profile={"route": "infusion", "duration": 4.0})
    check(found, LAMZLL=4, LAMZNPT=4)


def test_the_first_of_two_peaks_is_tmax():
    check(run([1, 2, 3, 4], [2, 5, 5, 1]), TMAX=2)


def test_a_rising_fit_is_discarded_before_the_fits_are_ranked():
    assert run([1, 2, 3, 4, 5, 6], [99, 60, 20, 1, 2, 4])["value"]["LAMZ"] > 0


def test_an_area_past_the_last_sample_is_logarithmic_even_under_the_linear_rule():
    found = run(TIMES, BOLUS, auc="linear", intervals=((24, 48),))
    check(found, AUCINT=BOLUS[-1] / K * (1 - np.exp(-24 * K)))


def test_a_trailing_zero_is_interpolated_to_and_the_curve_stays_there():
    time, conc = [1, 2, 3, 4, 8], [16, 8, 4, 2, np.nan]
    check(run(time, conc, auc="linear", intervals=((4, 6),)), AUCINT=3)
    check(run(time, conc, auc="linear", intervals=((4, 72),)), AUCINT=4)


def test_blq_is_by_default_zero_before_and_after_and_dropped_between():
    time, conc = [0, 1, 2, 3, 4, 5], [np.nan, np.nan, 4, np.nan, 2, np.nan]
    check(run(time, conc, auc="linear"), TLAG=1, AUCLST=2 + 6, AUCALL=2 + 6 + 1)
    check(run(time, conc, auc="linear", blq=BlqSettings(between="zero")), AUCLST=2 + 2 + 1)


def test_half_limits_count_for_the_area_and_not_for_the_slope():
    found = run([1, 2, 3, 4, 9], [16, 8, 4, 2, np.nan], blq=BlqSettings(after="half_lloq"))
    check(found, LAMZHL=1, LAMZUL=4, CLST=0.5)


def test_only_the_predose_sample_moves_to_time_zero_and_never_before_a_bolus():
    time, conc, first = [-0.5, 1, 2], [3, 8, 4], {"predose": [True, False, False]}
    check(run(time, conc, first, auc="linear"), AUCLST=5.5 + 6)
    check(run(time, conc, auc="linear"), AUCLST=4 + 6)
    check(run(time, conc, first, {"route": "bolus"}), C0=16)
    check(run([0, 1, 2], [np.nan, 8, 4], profile={"route": "bolus"}), C0=16)


def test_a_trough_drawn_late_serves_but_the_area_ends_on_time():
    steady = {"tau": 12.0, "steady": True}
    found = run([0, 2, 12.5], [3, 12.5, 2], {"nominal": [0, 2, 12.0]}, steady, auc="linear")
    check(found, CTROUGH=2, CMIN=2, CTAU=2.5, AUCTAU=15.5 + 75)
    assert run([0, 2, 16], [3, 12, 2], profile=steady)["reason"]["CTROUGH"] == plasma.NO_TROUGH


@pytest.mark.parametrize(
    ("conc", "profile", "code", "reason"),
    [
        ([np.nan] * 4, {}, "CMAX", plasma.ALL_BLQ),
        ([1, 9, 4, 2], {}, "AUCIFO", slope.TOO_FEW),
        ([9, 2, 2, 2], {}, "LAMZHL", slope.NOT_FALLING),
        ([9, 4, 2, 1], {"dose": np.nan}, "CLFO", plasma.NO_DOSE),
        ([9, 4, 2, 1], {"route": "infusion"}, "VSSO", plasma.NO_DURATION),
        ([9, 4, 2, 1], {"steady": True}, "AUCTAU", plasma.NO_TAU),
    ],
)
def test_what_cannot_be_had_is_missing_with_its_reason(conc, profile, code, reason):
    found = run([1, 2, 3, 4], conc, profile=profile)
    assert found["reason"][code] == reason
    assert (found["value"].isna() == (found["reason"] != "")).all()


def test_two_values_at_one_time_are_refused_with_their_rows():
    with pytest.raises(RepeatedTimeError) as caught:
        run([0.1, 0.1 + 0.2, 0.3, 1], [1, 2, 3, 4])
    assert sorted(caught.value.rows) == [1, 2]


def test_a_flag_reaches_what_depends_on_the_value_and_nothing_else():
    def flagged(found):
        return set(found.index[found["flag"] != ""]) & {
            "CMAX",
            "AUCLST",
            "LAMZHL",
            "CLFO",
            "AUCINT",
        }

    assert flagged(run(TIMES[:5], BOLUS[:5])) == {"CLFO"}
    assert flagged(run(TIMES[:5], BOLUS[:5], profile={"tau": 8.0, "steady": True})) == set()
    strict = AcceptanceSettings(span=5, extrapolated=None)
    barely, well = (
        run(TIMES[:5], BOLUS[:5], limits=strict, intervals=((0, t),)) for t in (8.1, 12)
    )
    assert flagged(barely) == {"LAMZHL", "CLFO"}
    assert flagged(well) == {"LAMZHL", "CLFO", "AUCINT"}


def test_each_value_leads_back_to_its_samples():
    found = run([1, 2, 3, 4, 5, 6], [5, 90, 8, 4, 2, np.nan], intervals=((1.5, 2.5),))["behind"]
    assert found[["CMAX", "LAMZ", "AUCINT"]].tolist() == [[1], [2, 3, 4], [0, 1, 2]]
    assert (found["AUCIFO"], found["AUCALL"]) == ([0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 5])


@pytest.mark.parametrize(
    ("units", "value", "unit"),
    [
        ({"conc_unit": "ng/mL", "dose_unit": "mg"}, 1000, "L/h"),
        ({"conc_unit": "µg/ml", "dose_unit": "mg/kg", "time_unit": "day"}, 1 / 24, "L/h/kg"),
        ({"conc_unit": "nM", "dose_unit": "mg", "molar_mass": 500.0}, 2000, "L/h"),
        ({"conc_unit": "ng/mL"}, 1, "dose unit/(h*ng/mL)"),
        ({"time_unit": ""}, 1, ""),
    ],
)
def test_clearance_is_converted_where_the_units_are_stated(units, value, unit):
    found = run(TIMES, BOLUS, profile={"route": "bolus", "time_unit": "h", **units}).loc["CLO"]
    assert (found["value"], found["unit"]) == (pytest.approx(K * V * value), unit)


def test_mass_and_moles_are_never_guessed_at():
    with pytest.raises(UnitsError):
        run(TIMES, BOLUS, profile={"conc_unit": "nM", "dose_unit": "mg", "time_unit": "h"})


def test_a_missing_collection_of_urine_makes_later_sums_missing():
    def recovered(start):
        collections = {"start": start, "volume": [100.0, 200, 300]}
        units = {"conc_unit": "ug/mL", "volume_unit": "mL", "dose_unit": "mg", "dose": 20.0}
        return run([4, 8, 24], [20, 10, np.nan], collections, {"urine": True, **units})

    check(recovered([0.0, 4, 8]), RCAMINT=4, RCPCINT=20, VOLPK=600, ERMAX=0.5)
    assert recovered([0.0, 4, 12])["reason"]["RCAMINT"] == urine.MISSING_COLLECTION


def test_a_sparse_design_in_which_every_animal_has_every_time_gives_the_ordinary_error():
    conc = np.random.default_rng(1).uniform(1, 9, (5, 3))
    rows = pd.DataFrame({"subject": np.arange(5).repeat(3), "time": [1.0, 2, 6] * 5})
    found = analyse_sparse(rows.assign(profile=0, conc=conc.ravel()), pd.DataFrame([{}]), Rules())
    areas = np.trapezoid(np.c_[np.zeros(5), conc], [0, 1, 2, 6])
    error = areas.std(ddof=1) / 5**0.5
    check(found.values.set_index("code"), AUCALL=areas.mean(), AUCALLSE=error, AUCALLDF=4)
