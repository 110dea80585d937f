"""Laboratory values, vital signs and ECGs: a subject's own level, drifting, plus any effect."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import exp, sqrt
from random import Random

from scripts.simulate.subjects import Row, Subject, Visit, stream

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Measure:
    """A parameter. `between` and `within` are SDs of its logarithm, among and in subjects."""

    code: str
    name: str
    unit: str
    decimals: int
    typical: float
    between: float
    within: float
    limits: Limits
    male_ratio: float = 1
    male_limits: Limits | None = None

    def limits_for(self, subject: Subject) -> Limits:
        return self.male_limits if self.male_limits and _is_male(subject) else self.limits

    def columns(self, subject: Subject, number: int, value: float) -> Row:
        low, high = self.limits_for(subject)
        return {
            "USUBJID": subject.id,
            "PARAMCD": self.code,
            "PARAM": f"{self.name} ({self.unit})",
            "PARAMN": number,
            "AVAL": round(value, self.decimals),
            "AVALU": self.unit,
            "ANRLO": low,
            "ANRHI": high,
        }

    def draw(self, subject: Subject) -> Iterator[float]:
        """Successive values off treatment. Screening keeps out the most extreme subjects."""
        rng = stream(subject.id, self.code)
        level = self.typical * exp(self.between * max(-2.2, min(2.2, rng.gauss(0, 1))))
        level *= self.male_ratio if _is_male(subject) else 1
        return (level * exp(self.within * z) for z in drift(rng))


ALT = Measure("ALT", "Alanine Aminotransferase", "U/L", 0, 17, 0.32, 0.22, (6, 34), 1.3, (6, 43))
AST = Measure("AST", "Aspartate Aminotransferase", "U/L", 0, 20, 0.17, 0.13, (9, 34), 1.1, (11, 36))
CHEMISTRY = (
    ALT,
    AST,
    Measure("ALP", "Alkaline Phosphatase", "U/L", 0, 74, 0.22, 0.07, (35, 120)),
    Measure("BILI", "Bilirubin", "µmol/L", 1, 8, 0.3, 0.2, (3, 21), 1.2),
    Measure("CREAT", "Creatinine", "µmol/L", 0, 65, 0.14, 0.06, (44, 88), 1.27, (59, 110)),
)
HAEMATOLOGY = (
    Measure("HGB", "Hemoglobin", "g/L", 0, 131, 0.065, 0.028, (116, 160), 1.12, (130, 175)),
    Measure("NEUT", "Neutrophils", "10^9/L", 2, 4.2, 0.25, 0.17, (1.8, 7.7)),
    Measure("PLAT", "Platelets", "10^9/L", 0, 275, 0.19, 0.08, (150, 400)),
)
VITALS = (
    Measure("SYSBP", "Systolic Blood Pressure", "mmHg", 0, 120, 0.07, 0.05, (90, 140), 1.03),
    Measure("DIABP", "Diastolic Blood Pressure", "mmHg", 0, 75, 0.075, 0.06, (60, 90), 1.02),
    Measure("PULSE", "Pulse Rate", "beats/min", 0, 71, 0.1, 0.07, (50, 100)),
    Measure("TEMP", "Temperature", "C", 1, 36.6, 0.005, 0.006, (36, 37.5)),
)
HR = Measure("HR", "Heart Rate", "beats/min", 0, 68, 0.1, 0.06, (50, 100))
QTCF = Measure("QTCF", "QTcF Interval", "ms", 0, 414, 0.035, 0.013, (350, 470), 0.975, (350, 450))
QT = Measure("QT", "QT Interval", "ms", 0, 0, 0, 0, (None, None))  # computed, never drawn
PR = Measure("PR", "PR Interval", "ms", 0, 158, 0.11, 0.035, (120, 200))
QRS = Measure("QRS", "QRS Duration", "ms", 0, 89, 0.08, 0.03, (70, 110), 1.06)

# Gives the value on treatment, from the value that the subject would have had without it.
Effect = Callable[[Subject, Measure, Visit, float], float]


def _is_male(subject: Subject) -> bool:
    return subject.profile["SEX"] == "M"


def drift(rng: Random, memory: float = 0.4) -> Iterator[float]:
    """Standard normal deviates, each correlated with the one before."""
    z = rng.gauss(0, 1)
    while True:
        yield z
        z = memory * z + rng.gauss(0, sqrt(1 - memory**2))


def finding_rows(
    subject: Subject, measures: tuple[Measure, ...], visits: list[Visit], effect: Effect | None
) -> list[Row]:
    rows = []
    for number, measure in enumerate(measures, 1):
        for visit, untreated in zip(visits, measure.draw(subject), strict=False):
            value = effect(subject, measure, visit, untreated) if effect else untreated
            rows.append(measure.columns(subject, number, value) | visit.columns())
    return rows


def lab_category(code: str) -> str:
    return "HEMATOLOGY" if code in {m.code for m in HAEMATOLOGY} else "CHEMISTRY"


def ecg_rows(subject: Subject, tracings: list[tuple[Row, float]]) -> list[Row]:
    """The intervals of each tracing, given as its own columns and the ms that it adds to QTcF."""
    rows = []
    draws = [measure.draw(subject) for measure in (HR, QTCF, PR, QRS)]
    for (columns, prolonged), rate, qtcf, pr, qrs in zip(tracings, *draws, strict=False):
        # Fridericia's correction holds between the rounded values that are reported.
        factor = (60 / round(rate)) ** (1 / 3)
        qt = round((qtcf + prolonged) * factor)
        values = {QTCF: qt / factor, QT: qt, HR: rate, PR: pr, QRS: qrs}
        for number, (measure, value) in enumerate(values.items(), 1):
            rows.append(measure.columns(subject, number, value) | columns)
    return rows
