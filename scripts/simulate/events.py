"""Adverse events: their terms and organ classes, and the records of one event."""

from dataclasses import dataclass
from datetime import datetime
from random import Random

from scripts.simulate.subjects import DAY, Row, Subject, midnight, pick

TERMS_BY_CLASS = {
    "Blood and lymphatic system disorders": ("Neutropenia",),
    "Cardiac disorders": ("Myocardial infarction", "Palpitations"),
    "Gastrointestinal disorders": ("Nausea", "Diarrhoea", "Vomiting", "Abdominal pain"),
    "General disorders and administration site conditions": ("Fatigue", "Catheter site pain"),
    "Hepatobiliary disorders": ("Drug-induced liver injury", "Hyperbilirubinaemia"),
    "Immune system disorders": ("Anaphylactic reaction",),
    "Infections and infestations": (
        "Upper respiratory tract infection",
        "Nasopharyngitis",
        "Urinary tract infection",
        "Bronchitis",
        "Herpes zoster",
        "Pneumonia",
    ),
    "Injury, poisoning and procedural complications": ("Infusion related reaction", "Hip fracture"),
    "Investigations": ("Alanine aminotransferase increased",),
    "Metabolism and nutrition disorders": ("Hypercholesterolaemia",),
    "Musculoskeletal and connective tissue disorders": (
        "Rheumatoid arthritis",
        "Arthralgia",
        "Back pain",
    ),
    "Nervous system disorders": ("Headache", "Dizziness", "Somnolence"),
    "Respiratory, thoracic and mediastinal disorders": ("Cough", "Oropharyngeal pain"),
    "Skin and subcutaneous tissue disorders": ("Rash", "Pruritus"),
    "Vascular disorders": ("Hypertension",),
}
CLASSES = {term: name for name, terms in TERMS_BY_CLASS.items() for term in terms}
VERBATIM = {
    "Nasopharyngitis": "COMMON COLD",
    "Rheumatoid arthritis": "RHEUMATOID ARTHRITIS FLARE",
    "Alanine aminotransferase increased": "ELEVATED ALT",
    "Somnolence": "DROWSINESS",
    "Oropharyngeal pain": "SORE THROAT",
}
STILL_OPEN = "NOT RECOVERED/NOT RESOLVED"


@dataclass(frozen=True)
class Event:
    """What happened. A term that is in no organ class has not been coded yet."""

    term: str
    days: int
    severity: str = "MILD"
    related: bool = False
    serious: bool = False
    action: str = "DOSE NOT CHANGED"
    fatal: bool = False


@dataclass(frozen=True)
class Risk:
    """A common event, and how many of them to expect in a subject who completes the study."""

    term: str
    days: int
    on_placebo: float
    on_top_dose: float


def event_row(subject: Subject, event: Event, at: datetime) -> Row:
    start = midnight(at)
    end = start + event.days * DAY
    ended = end <= subject.end
    on_treatment = midnight(subject.first_dose) <= start <= subject.doses[-1].at
    outcome = "FATAL" if event.fatal else "RECOVERED/RESOLVED"
    unchanged = event.action == "DOSE NOT CHANGED"
    return {
        "USUBJID": subject.id,
        "AETERM": VERBATIM.get(event.term, event.term.upper()),
        "AEDECOD": event.term if event.term in CLASSES else "",
        "AEBODSYS": CLASSES.get(event.term, ""),
        "AESEV": event.severity,
        "AESER": "Y" if event.serious else "N",
        "AEREL": "RELATED" if event.related else "NOT RELATED",
        "AEACN": "NOT APPLICABLE" if unchanged and not on_treatment else event.action,
        "AEOUT": outcome if ended else STILL_OPEN,
        "AESDTH": "Y" if event.fatal else "N",
        "ASTDT": start,
        "AENDT": end if ended else None,
    }


def common_event_rows(
    rng: Random, subject: Subject, risks: tuple[Risk, ...], strength: float, days: tuple[int, int]
) -> list[Row]:
    """Events at a constant hazard over `days`, counted from the first dose.

    `strength` runs from 0 on placebo to 1 on the top dose, and acts once treatment has begun.
    """
    first, last = days
    frailty = rng.gammavariate(2, 0.5)  # some subjects report far more than others
    rows = []
    for risk in risks:
        excess = (risk.on_top_dose - risk.on_placebo) * (strength if first >= 0 else 0)
        hazard = frailty * (risk.on_placebo + excess) / (last - first)
        day = first + rng.expovariate(hazard)
        while day < last and (at := midnight(subject.first_dose) + day * DAY) < subject.end:
            # Investigators are blind, so they judge by the term and never by the arm.
            suspicion = 0.6 if risk.on_top_dose > 1.5 * risk.on_placebo else 0.1
            event = Event(
                risk.term,
                days=round(risk.days * rng.lognormvariate(0, 0.5)),
                severity=pick(rng, {"MILD": 72, "MODERATE": 28}),
                related=day >= 0 and rng.random() < suspicion,
            )
            rows.append(event_row(subject, event, at))
            day += event.days + 2 + rng.expovariate(hazard)
    return rows
