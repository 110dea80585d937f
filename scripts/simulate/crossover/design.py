"""Eighteen volunteers take a tablet fasted and one after a meal, a week apart, in either order."""

from dataclasses import dataclass
from datetime import datetime

from scripts.simulate.subjects import (
    DAY,
    HOUR,
    MINUTE,
    Subject,
    Visit,
    draw_body,
    pick,
    stream,
)

STUDY = "SIM-102"
OPENED = datetime(2022, 9, 6, 8)
CUT = datetime(2022, 10, 14)
DOSE = 150
FASTED, FED = TREATMENTS = ("Fasted", "Fed")
WASHOUT = 7 * DAY
SAFETY_DAYS = (-1, 2, 4)
SEQUENCES = [(FASTED, FED)] * 10 + [(FED, FASTED)] * 8
WITHDRAWN = 6
"""The place of the volunteer who does not return for the second period."""


@dataclass(frozen=True)
class Period:
    number: int
    treatment: str
    dose: Visit
    visits: list[Visit]


@dataclass(frozen=True)
class Volunteer:
    subject: Subject
    sequence: tuple[str, str]
    periods: list[Period]


def enrol() -> list[Volunteer]:
    rng = stream(STUDY, "enrolment")
    volunteers = []
    for place, sequence in enumerate(rng.sample(SEQUENCES, len(SEQUENCES))):
        sex = pick(rng, {"M": 55, "F": 45})
        race = pick(rng, {"WHITE": 62, "BLACK OR AFRICAN AMERICAN": 28, "ASIAN": 10})
        profile = {
            "SUBJID": f"{101 + place}",
            "SITEID": "001",
            "COUNTRY": "USA",
            "AGE": round(rng.triangular(19, 55, 30)),
            "AGEU": "YEARS",
            **draw_body(rng, sex, race, bmi=rng.triangular(21, 30, 25)),
        }
        subject = Subject(f"{STUDY}-{profile['SUBJID']}", profile, "-".join(sequence), DOSE)
        subject.left_for = "WITHDRAWAL BY SUBJECT" if place == WITHDRAWN else ""
        taken = sequence[:1] if subject.left_for else sequence
        start = OPENED + 3 * place * MINUTE
        periods = [_period(number, name, start) for number, name in enumerate(taken, 1)]
        subject.doses = [period.dose for period in periods]
        subject.visits = [visit for period in periods for visit in period.visits]
        subject.end = subject.visits[-1].at + 4 * HOUR
        volunteers.append(Volunteer(subject, sequence, periods))
    return volunteers


def _period(number: int, treatment: str, first_dose: datetime) -> Period:
    start = first_dose + (number - 1) * WASHOUT

    def visit(day: int, at: datetime) -> Visit:
        return Visit(f"Period {number} Day {day}", 100 * number + day, at + (day - (day > 0)) * DAY)

    visits = [visit(day, start + HOUR) for day in SAFETY_DAYS]
    return Period(number, treatment, visit(1, start), visits)
