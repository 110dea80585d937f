"""The bundled data are what the simulator makes, and hold together as a trial's would."""

from functools import cache
from math import exp

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scripts.simulate.files import DATA, simulate_tables
from scripts.simulate.kinetics import Input, compute_amounts
from scripts.simulate.phase1.nca import compute_auc

PHASE1, PHASE2, EARLIER = FOLDERS = ("phase1/adam", "phase2/adam", "phase2/earlier")
FILES = sorted(p.relative_to(DATA).as_posix() for p in DATA.glob("*/*/*.parquet"))


@cache
def read(folder, name):
    return pq.read_table(DATA / folder / f"{name}.parquet").to_pandas(date_as_object=False)


def values(folder, name, code, column="AVAL"):
    return read(folder, name).query(f"PARAMCD == '{code}'").set_index("USUBJID")[column]


def test_the_committed_files_are_what_the_script_makes():
    made = simulate_tables()
    assert sorted(made) == FILES
    for name, table in made.items():
        committed = pq.read_table(DATA / name)
        assert committed.schema == table.schema, name
        assert [f.metadata for f in committed.schema] == [f.metadata for f in table.schema], name
        pd.testing.assert_frame_equal(committed.to_pandas(), table.to_pandas(), rtol=1e-9, obj=name)


def test_the_files_are_small_enough_to_ship():
    assert sum((DATA / name).stat().st_size for name in FILES) < 1_500_000


def test_an_infusion_follows_the_one_compartment_formula():
    k, rate = 0.1, 50
    during, after = compute_amounts(lambda _: np.array([[-k]]), [Input(0, 2, 100)], [1, 12])
    assert during[0] == pytest.approx(rate / k * (1 - exp(-k)))
    assert after[0] == pytest.approx(rate / k * (1 - exp(-2 * k)) * exp(-10 * k))


def test_the_area_is_exact_for_a_straight_rise_and_an_exponential_fall():
    curve = [(0, 0), (2, 10), (7, 10 * exp(-1))]
    assert compute_auc(curve) == pytest.approx(10 + 50 * (1 - exp(-1)))


@pytest.mark.parametrize("name", FILES)
def test_names_labels_and_dates_are_as_adam_requires(name):
    for field in pq.read_schema(DATA / name):
        assert len(field.name) <= 8
        assert 0 < len(field.metadata[b"label"]) <= 40
        assert (field.type == pa.date32()) == field.name.endswith("DT")


@pytest.mark.parametrize("name", [name for name in FILES if "adsl" not in name])
def test_records_lie_within_their_subjects_time_on_study(name):
    folder, file = name.rsplit("/", 1)
    records = read(folder, file.removesuffix(".parquet"))
    adsl = read(folder, "adsl").set_index("USUBJID").loc[records["USUBJID"]].reset_index()
    taken = adsl["TRT01A"]
    if "APERIOD" in records:
        taken = taken.where(records["APERIOD"] == 1, adsl["TRT02A"])
    assert records["TRTA"].equals(taken)
    for date, day in (("ADT", "ADY"), ("ASTDT", "ASTDY"), ("AENDT", "AENDY")):
        if date in records:
            assert not (records[date] > adsl["EOSDT"].fillna(adsl["DCUTDT"])).any()
            elapsed = (records[date] - adsl["TRTSDT"]).dt.days.dropna()
            assert list(records[day].dropna()) == [n + 1 if n >= 0 else n for n in elapsed]


@pytest.mark.parametrize("folder", FOLDERS)
def test_treatment_dates_are_those_of_the_doses(folder):
    doses = read(folder, "adex").groupby("USUBJID")["ASTDT"]
    adsl = read(folder, "adsl").query("SAFFL == 'Y'").set_index("USUBJID")
    assert doses.min().to_dict() == adsl["TRTSDT"].to_dict()
    assert doses.max().to_dict() == adsl["TRTEDT"].to_dict()


@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize("name", ["adlb", "advs", "adeg"])
def test_baselines_changes_and_range_indicators(folder, name):
    data = read(folder, name)
    keys = ["USUBJID", "PARAMCD"]
    assert not data.duplicated([c for c in (*keys, "AVISIT", "ATPT") if c in data]).any()
    baseline = data.query("ABLFL == 'Y'")
    assert (baseline["ADY"] == 1).all()
    later = data.query("ABLFL != 'Y'").merge(baseline, on=keys, suffixes=("", "_0"))
    assert np.allclose(later["CHG"], later["AVAL"] - later["AVAL_0"])
    assert later["BNRIND"].equals(later["ANRIND_0"])
    assert (data["ANRIND"] == "HIGH").equals(data["AVAL"] > data["ANRHI"])
    assert (data["ANRIND"] == "LOW").equals(data["AVAL"] < data["ANRLO"])


@pytest.mark.parametrize("folder", FOLDERS)
def test_sample_times_agree_with_dose_times_and_blq_has_no_number(folder):
    doses = read(folder, "adex")[["USUBJID", "AVISIT", "ASTDTM"]]
    adpc = read(folder, "adpc").merge(doses, on=["USUBJID", "AVISIT"], how="left")
    hours = (adpc["ADTM"] - adpc["ASTDTM"]).dt.total_seconds() / 3600
    assert np.allclose(adpc["ARRLT"], hours, atol=0.001, equal_nan=True)
    assert (adpc["ATPT"] == "Predose").equals(adpc["ARRLT"] < 0)
    assert (adpc["PCSTRESC"] == "BLQ").equals(adpc["AVAL"].isna())
    assert not (adpc["AVAL"] < adpc["ALLOQ"]).any()
    assert adpc.query("NFRLT == 0")["AVAL"].isna().all()


def test_phase_2_has_the_blemishes_of_a_real_study():
    adpc, adae, adlb = (read(PHASE2, name) for name in ("adpc", "adae", "adlb"))
    assert adpc["ARRLT"].isna().sum() >= 3
    assert len(adpc.query("ATPT == '1 - 4 h postdose' and ARRLT > 4")) >= 2
    assert (adpc["PKSUMXF"] == "Y").sum() >= 3
    assert adae["AEDECOD"].isna().sum() == 1
    assert (adae["ASTDY"] < 1).any()
    assert (adae["TRTEMFL"] == "Y").equals(adae["ASTDY"] >= 1)
    assert adlb["AVISIT"].str.startswith("Unscheduled").any()
    assert adlb["BASE"].isna().any()
    assert {"<20", "NOT DONE"} <= set(values(PHASE2, "adab", "TITER1", "AVALC"))


@pytest.mark.parametrize("folder", [PHASE2, EARLIER])
def test_antibody_status_follows_from_the_samples(folder):
    adab = read(folder, "adab")
    status = adab.query("AVISIT == 'OVERALL'").pivot(
        index="USUBJID", columns="PARAMCD", values="AVAL"
    )
    assert set(status.index) == set(read(folder, "adsl").query("ADAFL == 'Y'")["USUBJID"])
    assert status.sum().min() >= 2
    samples = adab.query("PARAMCD == 'TITER1' and AVALC != 'NOT DONE'").groupby("USUBJID")
    for subject, flags in status.iterrows():
        rows = samples.get_group(subject)
        positive = rows[rows["AVALC"] != "NEGATIVE"]
        days, titers = list(positive["ADY"]), list(positive["AVAL"])
        induced = bool(days) and days[0] > 1
        boosted = 1 in days and any(titer >= 4 * titers[0] for titer in titers)
        lasting = induced and (days[-1] - days[0] >= 112 or days[-1] == rows["ADY"].max())
        assert list(flags[["INDUCD1", "ENHANC1", "ADASTAT1", "PERSADA1", "TRANADA1"]]) == [
            induced,
            boosted,
            induced or boosted,
            lasting,
            induced and not lasting,
        ], subject


def test_high_titers_lower_troughs_and_some_to_blq():
    titers = read(PHASE2, "adab").query("PARAMCD == 'TITER1'")[["USUBJID", "AVISIT", "AVALC"]]
    troughs = read(PHASE2, "adpc").query("ATPT == 'Predose' and AVISITN >= 8").merge(titers)
    per_mg = troughs["AVAL"].fillna(0) / troughs["DOSEA"]
    high = pd.to_numeric(troughs["AVALC"], errors="coerce") >= 640
    negative = troughs["AVALC"] == "NEGATIVE"
    assert per_mg[high].median() < per_mg[negative].median() / 5
    assert troughs["AVAL"][high].isna().sum() >= 5


def test_the_liver_signal_rises_with_dose_and_its_cases_are_reported():
    later = read(PHASE2, "adlb").query("ADY > 1").eval("RATIO = AVAL / ANRHI")
    assert later.query("PARAMCD == 'ALT'").groupby("TRTAN")["CHG"].mean().is_monotonic_increasing
    peaks = later.pivot_table("RATIO", "USUBJID", "PARAMCD", "max")
    cases = peaks.query("ALT >= 3 and BILI >= 2 and ALP < 2")
    reported = read(PHASE2, "adae").query("AEDECOD == 'Drug-induced liver injury'")
    assert list(cases.index) == list(reported["USUBJID"])
    assert list(reported["TRTAN"]) == [450, 450]


@pytest.mark.parametrize("folder", [PHASE1, PHASE2])
def test_withdrawals_and_deaths_match_the_events(folder):
    adsl, adae = read(folder, "adsl"), read(folder, "adae")
    stopped = adae.query("AEACN == 'DRUG WITHDRAWN'")["USUBJID"]
    assert list(stopped) == list(adsl.query("DCSREAS == 'ADVERSE EVENT'")["USUBJID"])
    fatal = adae.query("AESDTH == 'Y' and AEOUT == 'FATAL'")[["USUBJID", "AENDT"]]
    deaths = adsl.query("DTHFL == 'Y'")[["USUBJID", "DTHDT"]]
    assert fatal.to_numpy().tolist() == deaths.to_numpy().tolist()
    assert len(deaths) == (folder == PHASE2)


@pytest.mark.parametrize(
    ("name", "column", "changed", "removed"),
    [("adlb", "AVAL", 1, 1), ("advs", "AVAL", 2, 0), ("adae", "AESEV", 1, 1)],
)
def test_the_earlier_cut_differs_by_a_few_corrections(name, column, changed, removed):
    keys = ["USUBJID", *(["AETERM", "ASTDT"] if name == "adae" else ["PARAMCD", "AVISIT"])]
    both = read(EARLIER, name).merge(read(PHASE2, name), on=keys, suffixes=("", "_NOW"))
    assert len(read(EARLIER, name)) - len(both) == removed
    assert (both[column] != both[f"{column}_NOW"]).sum() == changed
    sequence = "AESEQ" if name == "adae" else "ASEQ"
    assert (both[sequence] != both[f"{sequence}_NOW"]).any()


def test_a_few_subjects_enrol_between_the_cuts():
    before, now = (set(read(folder, "adsl")["USUBJID"]) for folder in (EARLIER, PHASE2))
    assert before < now
    assert 3 <= len(now - before) <= 8


def test_phase_1_parameters_describe_its_profiles_and_are_near_dose_proportional():
    profiles = read(PHASE1, "adpc").query("PARAMCD == 'SIMULA' and AVISIT == 'Day 1'")
    adpp = read(PHASE1, "adpp").query("PPCAT == 'Simulastat' and AVISIT == 'Day 1'")
    wide = adpp.pivot(index="USUBJID", columns="PARAMCD", values="AVAL")
    for subject, rows in profiles.groupby("USUBJID"):
        area = np.trapezoid(rows["AVAL"].fillna(0), rows["ARRLT"].clip(lower=0))
        assert wide.loc[subject, "CMAX"] == rows["AVAL"].max()
        assert wide.loc[subject, "AUCLST"] == pytest.approx(area, rel=0.04)
    doses = profiles.groupby("USUBJID")["DOSEA"].first()
    assert 0.9 < np.polyfit(np.log(doses), np.log(wide["AUCTAU"]), 1)[0] < 1.1


def test_qtcf_rises_slightly_with_the_matching_concentration():
    qtcf = read(PHASE1, "adeg").query("PARAMCD == 'QTCF' and ABLFL != 'Y'")
    assert 0.001 < np.polyfit(qtcf["CONC"], qtcf["CHG"], 1)[0] < 0.006
    parent = read(PHASE1, "adpc").query("PARAMCD == 'SIMULA'")
    matched = qtcf.merge(parent, on=["USUBJID", "AVISIT", "ATPT"], suffixes=("", "_PK"))
    assert len(matched) == (qtcf["TRTAN"] > 0).sum()
    assert matched["CONC"].equals(matched["AVAL_PK"].fillna(0))
