"""Laboratory values, vital signs and ECGs. Simumab acts as an anti-cytokine antibody might."""

from dataclasses import replace
from math import exp

from scripts.simulate import findings
from scripts.simulate.findings import Measure, finding_rows
from scripts.simulate.phase2.design import STRENGTH, Patient
from scripts.simulate.subjects import DAY, Row, Subject, Visit, stream

LABS = (
    *findings.CHEMISTRY,
    Measure("CHOL", "Cholesterol", "mmol/L", 2, 4.7, 0.15, 0.06, (3.0, 6.2)),
    Measure("CRP", "C-Reactive Protein", "mg/L", 1, 13, 0.6, 0.35, (0, 5)),
    *findings.HAEMATOLOGY,
)
LIVER_TESTS = ("ALT", "AST", "ALP", "BILI")
WEIGHT = Measure("WEIGHT", "Weight", "kg", 1, 0, 0, 0, (None, None))  # starts from ADSL's weight
# At the top dose: the ratio to the untreated value, and the days that it takes to set in.
EFFECTS = {
    "ALT": (1.55, 30),
    "AST": (1.3, 30),
    "BILI": (1.15, 30),
    "CHOL": (1.13, 25),
    "CRP": (0.14, 12),
    "HGB": (1.05, 60),
    "NEUT": (0.62, 12),
    "PLAT": (0.82, 20),
    "SYSBP": (1.03, 40),
    "DIABP": (1.02, 40),
}
RETEST_DAYS = (3, 7, 14, 21)


def _drug_effect(subject: Subject, measure: Measure, visit: Visit, value: float) -> float:
    """Builds up from the first dose, and fades from four weeks after the last."""
    ratio, onset = EFFECTS.get(measure.code, (1, 1))
    day = max(0, subject.days(visit.at))
    lapsed = max(0, day - subject.days(subject.doses[-1].at) - 28)
    sensitivity = stream(subject.id, "sensitivity").lognormvariate(0, 0.38)
    share = (1 - exp(-day / onset)) * exp(-lapsed / 35) * STRENGTH[subject.dose] * sensitivity
    return value * ratio**share


def _liver_rise(patient: Patient, measure: Measure, visit: Visit) -> float:
    """Enzymes peak three days after the visit that finds them raised; bilirubin lags behind."""
    if not (patient.story.liver and patient.incident):
        return 0
    lags = measure.code == "BILI" and "ALT" in patient.story.liver
    days = (visit.at - patient.incident[1]) / DAY - (7 if lags else 3)
    shape = exp(-((days / 11) ** 2)) if days < 0 else exp(-days / 13)
    upper_limit = measure.limits_for(patient)[1] or 0
    return patient.story.liver.get(measure.code, 0) * upper_limit * shape


def lab_rows(patient: Patient) -> list[Row]:
    def effect(subject: Subject, measure: Measure, visit: Visit, value: float) -> float:
        return _drug_effect(subject, measure, visit, value) + _liver_rise(patient, measure, visit)

    rng = stream(patient.id, "clotted samples")
    retests = _retests(patient)
    rows = finding_rows(patient, LABS, patient.visits + retests, effect)
    clotted = {visit.name for visit in patient.visits if rng.random() < 0.02}
    clotted.update(patient.story.clotted)
    liver_only = {visit.name for visit in retests if patient.story.liver}
    for row in rows:
        row["PARCAT1"] = findings.lab_category(row["PARAMCD"])
    return [
        row
        for row in rows
        if not (row["AVISIT"] in clotted and row["PARCAT1"] == "HEMATOLOGY")
        and (row["AVISIT"] not in liver_only or row["PARAMCD"] in LIVER_TESTS)
    ]


def _retests(patient: Patient) -> list[Visit]:
    """A liver finding is followed closely; a few other patients have one panel repeated."""
    rng = stream(patient.id, "retests")
    after, days = rng.choice(patient.visits[:-1]), [7] if rng.random() < 0.08 else []
    if patient.story.liver:
        after = next(visit for visit in patient.visits if visit.number == patient.story.week)
        days = list(RETEST_DAYS)
    return [
        Visit(f"Unscheduled {after.number}.{n}", after.number + n / 10, after.at + day * DAY)
        for n, day in enumerate(days, 1)
    ]


def vital_rows(patient: Patient) -> list[Row]:
    """Patients are older than healthy volunteers, and their blood pressure is higher."""
    rise = 1 + 0.0025 * (patient.profile["AGE"] - 45)
    measures = tuple(
        replace(m, typical=m.typical * rise) if m.code == "SYSBP" else m for m in findings.VITALS
    )
    rows = finding_rows(patient, measures, patient.visits, _drug_effect)
    rng, weight = stream(patient.id, "weight"), patient.profile["WEIGHTBL"]
    for visit in patient.visits:
        rows.append(WEIGHT.columns(patient, len(measures) + 1, weight) | visit.columns())
        weight += rng.gauss(0.15 * STRENGTH[patient.dose], 0.6)
    return rows


def ecg_rows(patient: Patient) -> list[Row]:
    """An antibody is too large to block the heart's ion channels, so QTcF does not move."""
    visits = [visit for visit in patient.visits if visit.number in (0, 4, 12, 24, 32, 99)]
    return findings.ecg_rows(patient, [(visit.columns(), 0) for visit in visits])
