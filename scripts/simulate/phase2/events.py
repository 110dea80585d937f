"""Adverse events, in step with antibodies and laboratory values, and the medicines taken."""

from datetime import datetime

from scripts.simulate.events import Event, Risk, common_event_rows, event_row
from scripts.simulate.phase2.design import STRENGTH, WEEKS, Patient
from scripts.simulate.subjects import DAY, Row, midnight, pick, stream

RISKS = (
    Risk("Upper respiratory tract infection", 8, 0.12, 0.42),
    Risk("Nasopharyngitis", 6, 0.2, 0.24),
    Risk("Urinary tract infection", 7, 0.07, 0.1),
    Risk("Bronchitis", 12, 0.04, 0.08),
    Risk("Herpes zoster", 18, 0.005, 0.06),
    Risk("Headache", 2, 0.18, 0.26),
    Risk("Dizziness", 2, 0.05, 0.07),
    Risk("Nausea", 3, 0.08, 0.18),
    Risk("Diarrhoea", 3, 0.09, 0.11),
    Risk("Abdominal pain", 3, 0.04, 0.05),
    Risk("Fatigue", 14, 0.08, 0.11),
    Risk("Arthralgia", 14, 0.18, 0.06),
    Risk("Back pain", 10, 0.07, 0.06),
    Risk("Cough", 9, 0.06, 0.07),
    Risk("Rash", 10, 0.03, 0.22),
    Risk("Pruritus", 7, 0.02, 0.09),
    Risk("Hypertension", 150, 0.03, 0.07),
)
BEFORE_TREATMENT = (Risk("Headache", 2, 0.05, 0.05), Risk("Back pain", 5, 0.04, 0.04))
# Medicine, indication, and the share of patients who take it throughout.
BACKGROUND = (
    ("METHOTREXATE", "Rheumatoid arthritis", 1.0),
    ("FOLIC ACID", "Prophylaxis", 0.92),
    ("PREDNISONE", "Rheumatoid arthritis", 0.4),
    ("NAPROXEN", "Rheumatoid arthritis", 0.3),
    ("OMEPRAZOLE", "Prophylaxis", 0.25),
    ("LEVOTHYROXINE", "Hypothyroidism", 0.1),
)
REMEDIES = {
    "Anaphylactic reaction": "EPINEPHRINE",
    "Arthralgia": "IBUPROFEN",
    "Back pain": "IBUPROFEN",
    "Bronchitis": "AZITHROMYCIN",
    "Headache": "PARACETAMOL",
    "Herpes zoster": "VALACICLOVIR",
    "Hypercholesterolaemia": "ATORVASTATIN",
    "Hypertension": "AMLODIPINE",
    "Infusion related reaction": "DIPHENHYDRAMINE",
    "Pneumonia": "CEFTRIAXONE",
    "Rash": "HYDROCORTISONE",
    "Rheumatoid arthritis": "METHYLPREDNISOLONE",
    "Urinary tract infection": "NITROFURANTOIN",
}


def adverse_event_rows(patient: Patient, titers: dict[int, int], labs: list[Row]) -> list[Row]:
    rng = stream(patient.id, "events")
    rows = common_event_rows(rng, patient, BEFORE_TREATMENT, 0, (-14, 0))
    rows += common_event_rows(rng, patient, RISKS, STRENGTH[patient.dose], (0, 7 * WEEKS[-1]))
    events = _laboratory_events(labs)
    for dose in patient.doses:
        chance = 0.2 if titers[int(dose.number)] >= 320 else 0.012 if patient.dose else 0.004
        if rng.random() < chance and dose.number != patient.story.week:
            severity = pick(rng, {"MILD": 60, "MODERATE": 40})
            events.append((Event("Infusion related reaction", 0, severity, True), dose.at))
    if patient.incident:
        events.append(patient.incident)
    return rows + [event_row(patient, event, at) for event, at in events]


def _laboratory_events(labs: list[Row]) -> list[tuple[Event, datetime]]:
    """The first marked value after baseline is reported, and lasts until one is not marked."""
    marked = {
        ("NEUT", "Neutropenia"): lambda value: value < 1.5,
        ("CHOL", "Hypercholesterolaemia"): lambda value: value > 6.9,
    }
    events = []
    for (code, term), is_marked in marked.items():
        results = sorted(
            (r["ADT"], r["AVAL"]) for r in labs if r["PARAMCD"] == code and r["AVISITN"]
        )
        start = next((day for day, value in results if is_marked(value)), None)
        if start:
            normal = (day for day, value in results if day > start and not is_marked(value))
            days = (next(normal, datetime.max) - start).days
            events.append((Event(term, min(days, 365), related=True), start))
    return events


def medication_rows(patient: Patient, events: list[Row]) -> list[Row]:
    rng = stream(patient.id, "medications")
    # Methotrexate can harm the liver too, so it is stopped when an injury is found.
    injury = next((e["ASTDT"] for e in events if e["AEDECOD"] == "Drug-induced liver injury"), None)
    courses = [
        (
            name,
            indication,
            midnight(patient.first_dose) - rng.randint(90, 900) * DAY,
            injury if name == "METHOTREXATE" else None,
        )
        for name, indication, share in BACKGROUND
        if rng.random() < share
    ]
    courses += [
        (REMEDIES[event["AEDECOD"]], event["AEDECOD"], event["ASTDT"], event["AENDT"])
        for event in events
        if event["AEDECOD"] in REMEDIES and (event["AESEV"] != "MILD" or rng.random() < 0.6)
    ]
    return [
        {"USUBJID": patient.id, "CMTRT": name, "CMDECOD": name, "CMINDC": indication}
        | {"ASTDT": start, "AENDT": end}
        for name, indication, start, end in courses
    ]
