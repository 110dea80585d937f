"""The study's safety data, and its datasets."""

from collections import defaultdict
from datetime import timedelta
from math import isnan, sqrt

import pandas as pd

from scripts.simulate import adam, findings
from scripts.simulate.events import Event, Risk, common_event_rows, event_row
from scripts.simulate.kinetics import Sample
from scripts.simulate.phase1 import nca, pk
from scripts.simulate.phase1.design import CUT, DOSES, LAST_DOSING_DAY, STUDY, enrol
from scripts.simulate.subjects import Row, Subject, midnight, stream

LABS = findings.CHEMISTRY + findings.HAEMATOLOGY
ECG_HOURS = (0, 1, 2, 4, 8, 24)
QTCF_SLOPE = 0.003  # ms per ng/mL of simulastat
RISKS = (
    Risk("Headache", 1, 0.15, 0.55),
    Risk("Nausea", 1, 0.04, 0.8),
    Risk("Dizziness", 1, 0.05, 0.35),
    Risk("Diarrhoea", 1, 0.05, 0.3),
    Risk("Somnolence", 1, 0.04, 0.2),
    Risk("Catheter site pain", 2, 0.12, 0.12),
    Risk("Back pain", 2, 0.05, 0.05),
    Risk("Oropharyngeal pain", 3, 0.04, 0.04),
    Risk("Palpitations", 0, 0.02, 0.04),
)
VOMITING = Event("Vomiting", 1, "MODERATE", related=True, action="DRUG WITHDRAWN")


def simulate_phase1() -> dict[str, pd.DataFrame]:
    subjects = enrol()
    adsl = pd.DataFrame([adam.adsl_row(subject, CUT) for subject in subjects])
    adsl = adsl.assign(STUDYID=STUDY, PKFL=adam.flag(adsl["TRT01AN"] > 0, "N"))
    records = _collect(subjects)
    records["adlb"]["PARCAT1"] = records["adlb"]["PARAMCD"].map(findings.lab_category)
    adpc = adam.derive_common(records["adpc"], adsl, ["PARAMN", "NFRLT"])
    parameters = pd.DataFrame(nca.parameter_rows(adpc))
    return {
        "adsl": adsl,
        "adex": adam.derive_common(records["adex"], adsl, ["ASTDT"], "EXSEQ"),
        "adpc": adpc,
        "adpp": adam.derive_common(parameters, adsl, ["PPCAT", "AVISITN", "PARAMN"]),
        **{name: adam.derive_findings(records[name], adsl) for name in ("adlb", "advs", "adeg")},
        "adae": adam.derive_adae(records["adae"], adsl),
    }


def _collect(subjects: list[Subject]) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[Row]] = defaultdict(list)
    for subject in subjects:
        samples = pk.draw_samples(subject)
        concentrations = pk.concentration_rows(subject, samples)
        rows["adex"] += adam.exposure_rows(subject, "SIMULASTAT", "ORAL", timedelta())
        rows["adpc"] += concentrations
        rows["adlb"] += findings.finding_rows(subject, LABS, subject.visits, None)
        rows["advs"] += findings.finding_rows(subject, findings.VITALS, subject.visits, None)
        rows["adeg"] += _ecg_rows(subject, samples, concentrations)
        rows["adae"] += _event_rows(subject)
    return {name: pd.DataFrame(records) for name, records in rows.items()}


def _ecg_rows(subject: Subject, samples: list[Sample], concentrations: list[Row]) -> list[Row]:
    """Tracings taken with PK samples. CONC is zero on placebo and below the limit."""
    measured = {
        row["ADTM"]: row["AVAL"]
        for row in concentrations
        if row["PARAMCD"] == pk.PARENT and not isnan(row["AVAL"])
    }
    tracings = []
    for sample in samples:
        if sample.dose.number in (1, LAST_DOSING_DAY) and sample.nominal in ECG_HOURS:
            baseline = sample.at < subject.first_dose
            level = measured.get(sample.at, 0)
            columns = {
                "AVISIT": "Baseline" if baseline else sample.dose.name,
                "AVISITN": 0 if baseline else sample.dose.number,
                "ATPT": sample.timepoint,
                "ATPTN": sample.nominal,
                "ADT": midnight(sample.at),
                "ADTM": sample.at,
                "CONC": level,
            }
            tracings.append((columns, QTCF_SLOPE * level))
    return findings.ecg_rows(subject, tracings)


def _event_rows(subject: Subject) -> list[Row]:
    strength = sqrt(subject.dose / DOSES[-1])
    rng = stream(subject.id, "events")
    rows = common_event_rows(rng, subject, RISKS, strength, (0, LAST_DOSING_DAY + 1))
    if subject.left_for == "ADVERSE EVENT":
        rows.append(event_row(subject, VOMITING, subject.doses[-1].at))
    return rows
