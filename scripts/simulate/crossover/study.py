"""The study's safety data, and its datasets."""

from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from math import isnan

import pandas as pd

from scripts.simulate import adam, findings
from scripts.simulate.crossover import pk
from scripts.simulate.crossover.design import CUT, FED, STUDY, TREATMENTS, Volunteer, enrol
from scripts.simulate.events import Risk, common_event_rows
from scripts.simulate.phase1.study import ECG_HOURS, QTCF_SLOPE
from scripts.simulate.subjects import Row, stream

LABS = findings.CHEMISTRY
RISKS = (
    Risk("Headache", 1, 0.25, 0.3),
    Risk("Nausea", 1, 0.3, 0.1),
    Risk("Dizziness", 1, 0.08, 0.15),
    Risk("Somnolence", 1, 0.05, 0.1),
    Risk("Catheter site pain", 2, 0.1, 0.1),
)
"""The two rates are those when fasted and when fed."""


def simulate_crossover() -> dict[str, pd.DataFrame]:
    volunteers = enrol()
    adsl = pd.DataFrame(map(_adsl_row, volunteers)).assign(STUDYID=STUDY, PKFL="Y")
    rows: dict[str, list[Row]] = defaultdict(list)
    for volunteer in volunteers:
        for name, records in _collect(volunteer).items():
            rows[name] += records
    records = {name: pd.DataFrame(found) for name, found in rows.items()}
    records["adlb"]["PARCAT1"] = records["adlb"]["PARAMCD"].map(findings.lab_category)
    datasets = {
        "adex": adam.derive_common(records["adex"], adsl, ["ASTDT"], "EXSEQ"),
        "adpc": adam.derive_common(records["adpc"], adsl, ["NFRLT"]),
        "adpp": adam.derive_common(records["adpp"], adsl, ["AVISITN", "PARAMN"]),
        **{name: _derive_findings(records[name], adsl) for name in ("adlb", "advs", "adeg")},
        "adae": adam.derive_adae(records["adae"], adsl),
    }
    return {"adsl": adsl} | {name: _by_period(rows, adsl) for name, rows in datasets.items()}


def _adsl_row(volunteer: Volunteer) -> Row:
    row = adam.adsl_row(volunteer.subject, CUT) | {"TRTSEQP": volunteer.subject.arm}
    for number, name in enumerate(volunteer.sequence, 1):
        row |= {f"TRT{number:02}P": name, f"TRT{number:02}PN": TREATMENTS.index(name) + 1}
    for period in volunteer.periods:
        number, name = f"{period.number:02}", period.treatment
        row |= {f"TRT{number}A": name, f"TRT{number}AN": TREATMENTS.index(name) + 1}
        row[f"TR{number}SDTM"] = period.dose.at
    return row


def _collect(volunteer: Volunteer) -> dict[str, list[Row]]:
    subject = volunteer.subject
    rows: dict[str, list[Row]] = defaultdict(list)
    tracings = []
    for period in volunteer.periods:
        samples = pk.draw_samples(volunteer, period)
        profile = pk.concentration_rows(volunteer, period, samples)
        rows["adpc"] += profile
        rows["adpp"] += pk.parameter_rows(profile)
        for row in (row for row in profile if row["NRRLT"] in ECG_HOURS):
            level = 0 if isnan(row["AVAL"]) else row["AVAL"]
            names = ("AVISIT", "AVISITN", "ATPT", "ATPTN", "ADT", "ADTM")
            columns = {name: row[name] for name in names} | {"CONC": level}
            tracings.append((columns, QTCF_SLOPE * level))
        rng = stream(subject.id, "events", str(period.number))
        stay = replace(subject, doses=[period.dose])
        events = common_event_rows(rng, stay, RISKS, period.treatment == FED, (0, 3))
        rows["adae"] += [event | {"AVISITN": period.dose.number} for event in events]
    rows["adex"] = adam.exposure_rows(subject, "SIMULASTAT", "ORAL", timedelta())
    rows["adlb"] = findings.finding_rows(subject, LABS, subject.visits, None)
    rows["advs"] = findings.finding_rows(subject, findings.VITALS[:3], subject.visits, None)
    rows["adeg"] = findings.ecg_rows(subject, tracings)
    return rows


def _derive_findings(records: pd.DataFrame, adsl: pd.DataFrame) -> pd.DataFrame:
    """Each period has its own baseline: Day -1, or for an ECG the tracing before the dose."""
    periods = []
    for number, rows in records.groupby(records["AVISITN"].add(1) // 100):
        opens = rows["ATPTN"] == 0 if "ATPTN" in rows else rows["AVISIT"].str.endswith("Day -1")
        named = rows.assign(NAME=rows["AVISIT"], AVISIT=rows["AVISIT"].mask(opens, "Baseline"))
        derived = adam.derive_findings(named, adsl)
        periods.append(derived.assign(AVISIT=derived.pop("NAME"), BASETYPE=f"PERIOD {number}"))
    order = [name for name in ("USUBJID", "PARAMN", "AVISITN", "ATPTN") if name in records]
    frame = pd.concat(periods).sort_values(order, ignore_index=True)
    return frame.assign(ASEQ=frame.groupby("USUBJID").cumcount() + 1)


def _by_period(records: pd.DataFrame, adsl: pd.DataFrame) -> pd.DataFrame:
    """Each record with its period, and with that period's treatments."""
    frame = records.assign(APERIOD=(records["AVISITN"] + 1) // 100)
    subjects = adsl.set_index("USUBJID").loc[frame["USUBJID"]].reset_index()
    for ending in ("P", "PN", "A", "AN"):
        first, second = subjects[f"TRT01{ending}"], subjects[f"TRT02{ending}"]
        frame[f"TRT{ending}"] = first.where(frame["APERIOD"] == 1, second)
    return frame if "AVISIT" in frame else frame.drop(columns="AVISITN")
