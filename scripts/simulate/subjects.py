"""A simulated subject: who they are, and when they were seen and dosed."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from random import Random
from typing import Any

SEED = 5  # gives arms that are alike at baseline
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
MINUTE = timedelta(minutes=1)

Row = dict[str, Any]


def stream(*names: str) -> Random:
    """Random numbers for one purpose, so that changing one dataset leaves the others alone."""
    return Random("/".join((str(SEED), *names)))


def pick(rng: Random, weights: dict[Any, float]) -> Any:
    return rng.choices(list(weights), list(weights.values()))[0]


def midnight(moment: datetime) -> datetime:
    return datetime.combine(moment.date(), time())


@dataclass(frozen=True)
class Visit:
    name: str
    number: float
    at: datetime

    def columns(self) -> Row:
        return {"AVISIT": self.name, "AVISITN": self.number, "ADT": midnight(self.at)}


@dataclass
class Subject:
    """The whole course of one subject's study, before any data cut is applied."""

    id: str
    profile: Row  # ADSL's site and demographic columns
    arm: str
    dose: int  # mg; 0 is placebo
    visits: list[Visit] = field(default_factory=list)  # for safety, starting with baseline
    doses: list[Visit] = field(default_factory=list)
    left_for: str = ""  # the reason for leaving early
    end: datetime = datetime.max

    @property
    def first_dose(self) -> datetime:
        return self.doses[0].at

    def days(self, moment: datetime) -> float:
        """Days since the first dose."""
        return (moment - self.first_dose) / DAY

    def hours(self, moment: datetime) -> float:
        """Hours since the first dose."""
        return (moment - self.first_dose) / HOUR


def draw_body(rng: Random, sex: str, race: str, bmi: float) -> Row:
    """Sex and race, with a height and weight that suit them and are near the given BMI."""
    asian = race == "ASIAN"
    height = round(rng.gauss((176 if sex == "M" else 163) - 5 * asian, 6.5))
    weight = round(bmi * (0.88 if asian else 1) * (height / 100) ** 2, 1)
    return {
        "SEX": sex,
        "RACE": race,
        "HEIGHTBL": height,
        "WEIGHTBL": weight,
        "BMIBL": round(weight / (height / 100) ** 2, 1),
    }
