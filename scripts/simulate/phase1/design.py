"""Five cohorts of six on simulastat and two on placebo, dosed each morning for a week."""

from datetime import datetime
from random import Random

from scripts.simulate.subjects import (
    DAY,
    HOUR,
    MINUTE,
    Row,
    Subject,
    Visit,
    draw_body,
    pick,
    stream,
)

STUDY = "SIM-101"
OPENED = datetime(2022, 2, 8)
CUT = datetime(2022, 7, 15)
DOSES = (5, 15, 50, 150, 400)
LAST_DOSING_DAY = 7
SAFETY_DAYS = (2, 4, 7, 10, 14)
# By cohort and place among those on simulastat: why they left, and the day of their last dose.
WITHDRAWALS = {(2, 3): ("WITHDRAWAL BY SUBJECT", 4), (5, 1): ("ADVERSE EVENT", 5)}


def enrol() -> list[Subject]:
    rng = stream(STUDY, "enrolment")
    subjects = []
    for cohort, level in enumerate(DOSES, 1):
        doses = rng.sample([level] * 6 + [0] * 2, 8)
        for place, dose in enumerate(doses):
            profile = _profile(rng, cohort, place)
            arm = f"Simulastat {dose} mg QD" if dose else "Placebo"
            subject = Subject(f"{STUDY}-{profile['SUBJID']}", profile, arm, dose)
            key = (cohort, doses[:place].count(level))
            subject.left_for, last = WITHDRAWALS.get(key if dose else (0, 0), ("", LAST_DOSING_DAY))
            # Volunteers are dosed five minutes apart, so that their samples can be drawn in turn.
            _attend(subject, OPENED + 28 * (cohort - 1) * DAY + 8 * HOUR + 5 * place * MINUTE, last)
            subjects.append(subject)
    return subjects


def _profile(rng: Random, cohort: int, place: int) -> Row:
    sex = pick(rng, {"M": 60, "F": 40})
    race = pick(rng, {"WHITE": 62, "BLACK OR AFRICAN AMERICAN": 28, "ASIAN": 10})
    return {
        "SUBJID": f"{cohort}{place + 1:03}",
        "SITEID": "001",
        "COUNTRY": "USA",
        "COHORT": f"Cohort {cohort}",
        "AGE": round(rng.triangular(19, 55, 30)),
        "AGEU": "YEARS",
        "ETHNIC": pick(rng, {"HISPANIC OR LATINO": 20, "NOT HISPANIC OR LATINO": 80}),
        **draw_body(rng, sex, race, bmi=rng.triangular(21, 30, 25)),
    }


def _attend(subject: Subject, start: datetime, last_dosing_day: int) -> None:
    def visit(day: int, at: datetime) -> Visit:
        return Visit(f"Day {day}", day, at + (day - 1) * DAY)

    early = start - HOUR
    subject.doses = [visit(day, start) for day in range(1, last_dosing_day + 1)]
    days = [day for day in SAFETY_DAYS if not subject.left_for or day <= last_dosing_day]
    subject.visits = [Visit("Baseline", 0, early), *(visit(day, early) for day in days)]
    if subject.left_for:
        subject.visits.append(Visit("End of Treatment", 99, early + (last_dosing_day + 1) * DAY))
    subject.end = subject.visits[-1].at + 4 * HOUR
