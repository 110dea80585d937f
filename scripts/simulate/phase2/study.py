"""The study's datasets at two data cuts, both taken from one simulated history."""

from collections import defaultdict
from datetime import datetime

import pandas as pd

from scripts.simulate import adam
from scripts.simulate.events import STILL_OPEN
from scripts.simulate.phase2 import antibodies, events, pk, safety
from scripts.simulate.phase2.design import INFUSION, STUDY, Patient, enrol
from scripts.simulate.subjects import DAY, Row, midnight

CUT = datetime(2024, 9, 13)
EARLIER_CUT = datetime(2024, 6, 14)

Datasets = dict[str, pd.DataFrame]


def simulate_phase2() -> tuple[Datasets, Datasets]:
    """The current cut and the earlier one."""
    patients, failures = enrol()
    history = _collect(patients)
    current = {name: _known_by(frame, CUT) for name, frame in history.items()}
    earlier = {name: _known_by(frame, EARLIER_CUT) for name, frame in history.items()}
    return (
        _derive(current, _adsl(patients, failures, CUT)),
        _derive(_before_cleaning(earlier), _adsl(patients, failures, EARLIER_CUT)),
    )


def _collect(patients: list[Patient]) -> Datasets:
    rows: dict[str, list[Row]] = defaultdict(list)
    for patient in patients:
        titers = antibodies.draw_titers(patient)
        labs = safety.lab_rows(patient)
        adverse = events.adverse_event_rows(patient, titers, labs)
        rows["adex"] += adam.exposure_rows(patient, "SIMUMAB", "INTRAVENOUS", INFUSION)
        rows["adpc"] += pk.concentration_rows(patient, titers)
        rows["adab"] += antibodies.sample_rows(patient, titers)
        rows["adlb"] += labs
        rows["advs"] += safety.vital_rows(patient)
        rows["adeg"] += safety.ecg_rows(patient)
        rows["adae"] += adverse
        rows["adcm"] += events.medication_rows(patient, adverse)
    return {name: pd.DataFrame(records) for name, records in rows.items()}


def _known_by(records: pd.DataFrame, cut: datetime) -> pd.DataFrame:
    """Later records are absent, and what ended later is still going on."""
    known = records[records["ADT" if "ADT" in records else "ASTDT"] <= cut].reset_index(drop=True)
    if "AEOUT" in known:
        known["AEOUT"] = known["AEOUT"].mask(known["AENDT"] > cut, STILL_OPEN)
    if "AENDT" in known:
        known["AENDT"] = known["AENDT"].mask(known["AENDT"] > cut)
    return known


def _before_cleaning(records: Datasets) -> Datasets:
    """Put in the entry errors that data management has since found and mended."""
    adlb, advs, adae = (records[name].copy() for name in ("adlb", "advs", "adae"))

    def last(frame: pd.DataFrame, condition: str) -> int:
        return frame.query(condition).index[-1]

    adlb.loc[last(adlb, "PARAMCD == 'CREAT' and AVISITN == 8"), "AVAL"] *= 10
    advs.loc[last(advs, "PARAMCD == 'SYSBP' and AVISITN == 12"), "AVAL"] += 60
    pounds = last(advs, "PARAMCD == 'WEIGHT' and AVISITN == 4")
    advs.loc[pounds, "AVAL"] = round(advs.loc[pounds, "AVAL"] * 2.2046, 1)
    adae.loc[last(adae, "AEDECOD == 'Rash' and AESEV == 'MODERATE'"), "AESEV"] = "MILD"
    twice = adae.loc[[last(adae, "AEDECOD == 'Nasopharyngitis'")]]
    twice = twice.assign(ASTDT=twice["ASTDT"] - DAY)
    misfiled = adlb.loc[[last(adlb, "PARAMCD == 'PLAT' and AVISITN == 16")]]
    misfiled = misfiled.assign(
        AVISIT="Unscheduled 16.9", AVISITN=16.9, ADT=misfiled["ADT"] - DAY, AVAL=96
    )
    return records | {
        "adlb": pd.concat([adlb, misfiled]),
        "advs": advs,
        "adae": pd.concat([adae, twice]),
    }


def _adsl(patients: list[Patient], failures: list[Row], cut: datetime) -> pd.DataFrame:
    rows = [adam.adsl_row(p, cut) for p in patients if midnight(p.first_dose) <= cut]
    rows += [row for row in failures if row["RFICDT"] <= cut]
    adsl = pd.DataFrame(rows).assign(STUDYID=STUDY, DCUTDT=cut)
    return adsl.sort_values("USUBJID", ignore_index=True)


def _derive(records: Datasets, adsl: pd.DataFrame) -> Datasets:
    adpc = adam.derive_common(records["adpc"], adsl, ["NFRLT"])
    adab = antibodies.derive_adab(records["adab"], adsl)
    quantified = adpc.loc[adpc["AVAL"].notna(), "USUBJID"]
    evaluable = adab.loc[adab["AVISIT"] == "OVERALL", "USUBJID"]
    return {
        "adsl": adsl.assign(
            PKFL=adam.flag(adsl["USUBJID"].isin(quantified), "N"),
            ADAFL=adam.flag(adsl["USUBJID"].isin(evaluable), "N"),
        ),
        "adex": adam.derive_common(records["adex"], adsl, ["ASTDT"], "EXSEQ"),
        "adpc": adpc,
        "adab": adab,
        **{name: adam.derive_findings(records[name], adsl) for name in ("adlb", "advs", "adeg")},
        "adae": adam.derive_adae(records["adae"], adsl),
        "adcm": adam.derive_common(records["adcm"], adsl, ["CMTRT", "ASTDT"], "CMSEQ"),
    }
