"""Enrolment, randomisation and attendance."""

from dataclasses import dataclass, field
from datetime import datetime
from random import Random

import numpy as np

from scripts.simulate.events import Event
from scripts.simulate.phase2.stories import STORIES, Story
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

STUDY = "SIM-201"
OPENED = datetime(2023, 3, 6)
ARMS = {0: "Placebo", 150: "Simumab 150 mg Q4W", 450: "Simumab 450 mg Q4W"}
STRENGTH = {0: 0.0, 150: 0.5, 450: 1.0}  # each dose's share of the top dose's effects
WEEKS = (0, 2, 4, 8, 12, 16, 20, 24, 32)
DOSING_WEEKS = (0, 4, 8, 12, 16, 20, 24)
INFUSION = 30 * MINUTE
SITES = {
    "101": ("USA", "North America"),
    "102": ("USA", "North America"),
    "103": ("USA", "North America"),
    "111": ("CAN", "North America"),
    "201": ("POL", "Europe"),
    "202": ("POL", "Europe"),
    "211": ("DEU", "Europe"),
    "221": ("ESP", "Europe"),
    "301": ("JPN", "Asia-Pacific"),
    "302": ("JPN", "Asia-Pacific"),
    "311": ("KOR", "Asia-Pacific"),
}
RACES: dict[str, dict[str, float]] = {
    "North America": {"WHITE": 72, "BLACK OR AFRICAN AMERICAN": 22, "ASIAN": 6},
    "Europe": {"WHITE": 97, "BLACK OR AFRICAN AMERICAN": 3},
    "Asia-Pacific": {"ASIAN": 1},
}


@dataclass
class Patient(Subject):
    story: Story = field(default_factory=Story)
    incident: tuple[Event, datetime] | None = None  # the story's event, and when it began


def enrol() -> tuple[list[Patient], list[Row]]:
    """120 patients randomised in blocks of six, and ADSL's rows for the screen failures."""
    rng = stream(STUDY, "enrolment")
    doses = [dose for _ in range(20) for dose in rng.sample(2 * list(ARMS), 6)]
    screened = dict.fromkeys(SITES, 0)
    patients, failures = [], []
    for index, dose in enumerate(doses):
        # Sites open slowly, and recruitment tails off.
        day = np.interp(index, (0, 10, 100, 114, 119), (0, 70, 340, 458, 505))
        start = _weekday(OPENED + round(day) * DAY)
        if index % 15 == 7:
            failures.append(_screen_failure(_screen(rng, screened), start))
        profile = _screen(rng, screened)
        story = STORIES.get((dose, doses[:index].count(dose)), Story())
        patient = Patient(profile["USUBJID"], profile, ARMS[dose], dose, story=story)
        _attend(patient, start)
        patients.append(patient)
    return patients, failures


def _screen(rng: Random, screened: dict[str, int]) -> Row:
    site = rng.choice(list(SITES))
    screened[site] += 1
    country, region = SITES[site]
    age = round(rng.triangular(24, 79, 58))
    hispanic = rng.random() < {"USA": 0.22, "ESP": 0.3}.get(country, 0)
    sex, race = pick(rng, {"F": 68, "M": 32}), pick(rng, RACES[region])
    return {
        "USUBJID": f"{STUDY}-{site}{screened[site]:03}",
        "SUBJID": f"{site}{screened[site]:03}",
        "SITEID": site,
        "COUNTRY": country,
        "REGION1": region,
        "AGE": age,
        "AGEU": "YEARS",
        "AGEGR1": "<65" if age < 65 else ">=65",
        "AGEGR1N": 1 if age < 65 else 2,
        "ETHNIC": "HISPANIC OR LATINO" if hispanic else "NOT HISPANIC OR LATINO",
        **draw_body(rng, sex, race, bmi=rng.triangular(21, 39, 25)),
    }


def _screen_failure(profile: Row, consent: datetime) -> Row:
    no_baseline = dict.fromkeys(("WEIGHTBL", "HEIGHTBL", "BMIBL"))
    arms = dict.fromkeys(("ARM", "ACTARM"), "Screen Failure")
    return profile | no_baseline | arms | {"ITTFL": "N", "SAFFL": "N", "RFICDT": consent}


def _weekday(day: datetime) -> datetime:
    return day + {5: -1, 6: 1}.get(day.weekday(), 0) * DAY


def _attend(patient: Patient, start: datetime) -> None:
    """Visits fall within a few days of plan. A missed visit is a missed dose as well."""
    rng = stream(patient.id, "visits")
    story = patient.story
    for week in WEEKS:
        if story.left_for and week > story.week:
            break
        if week not in (0, story.week, WEEKS[-1]) and rng.random() < 0.025:
            continue
        slip = round(rng.gauss(0, 1.2)) if week else 0
        at = _weekday(start + (7 * week + slip) * DAY) + rng.randint(8 * 60, 10 * 60) * MINUTE
        patient.visits.append(Visit(f"Week {week}" if week else "Baseline", week, at))
        if week in DOSING_WEEKS:
            dosed = at + rng.randint(15, 75) * MINUTE
            patient.doses.append(Visit(f"Week {week}" if week else "Day 1", week, dosed))
        if story.event and week == story.week:
            patient.incident = story.event, at + story.delay * DAY
    _leave(patient)


def _leave(patient: Patient) -> None:
    story, last = patient.story, patient.visits[-1].at
    patient.left_for = story.left_for
    patient.end = last + 8 * HOUR
    if story.left_for == "DEATH":
        patient.end += story.delay * DAY
    elif story.left_for not in ("", "LOST TO FOLLOW-UP"):
        at = last + (49 if story.liver else 21) * DAY
        patient.visits.append(Visit("End of Treatment", 99, at))
        patient.end = at + 8 * HOUR
