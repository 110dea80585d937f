"""Plasma simulastat and its metabolite M1, after a tablet that dissolves and is then absorbed."""

from random import Random

import numpy as np

from scripts.simulate.kinetics import Input, Sample, assay, compute_amounts, sample_columns
from scripts.simulate.phase1.design import LAST_DOSING_DAY
from scripts.simulate.subjects import MINUTE, Row, Subject, Visit, stream

LLOQ = 0.5  # ng/mL
PARENT = "SIMULA"
ANALYTES = {PARENT: "Simulastat", "M1": "Metabolite M1"}
PROFILE = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24)
# Hours after the dose, by day. Day 2's predose sample is Day 1's at 24 hours.
SCHEDULE = {1: PROFILE, 2: (), LAST_DOSING_DAY: (*PROFILE, 36, 48, 72)}


def draw_samples(subject: Subject) -> list[Sample]:
    rng = stream(subject.id, "sampling")
    return [
        Sample(dose, f"{hour:g} h postdose" if hour else "Predose", hour, at)
        for dose in subject.doses
        for hour in SCHEDULE.get(int(dose.number), (0,))
        for at in [dose.at + _minutes(rng, dose, hour) * MINUTE]
    ]


def _minutes(rng: Random, dose: Visit, hour: float) -> int:
    """When a sample was really drawn. One that is due with a dose comes just before it."""
    if not hour:
        return -rng.randint(5, 25)
    if hour == 24 and dose.number < LAST_DOSING_DAY:
        return 24 * 60 - rng.randint(3, 12)
    delay = rng.randint(8, 20) if hour >= 2 and rng.random() < 0.03 else 0
    return round(60 * hour + delay + rng.gauss(0.5, min(0.8 + 0.25 * hour, 10)))


def concentration_rows(subject: Subject, samples: list[Sample]) -> list[Row]:
    """Placebo samples are not assayed."""
    if not subject.dose:
        return []
    rng = stream(subject.id, "pk")
    levels = _concentrations(rng, subject, [subject.hours(sample.at) for sample in samples])
    return [
        sample_columns(subject, sample, 24 * (sample.dose.number - 1))
        | {"PARCAT1": "PLASMA", "PARAMCD": code, "PARAM": f"{name} Concentration (ng/mL)"}
        | {"PARAMN": index + 1, "AVALU": "ng/mL"}
        | assay(rng, level[index], LLOQ, error=0.08)
        for index, (code, name) in enumerate(ANALYTES.items())
        for sample, level in zip(samples, levels, strict=True)
    ]


def _concentrations(rng: Random, subject: Subject, hours: list[float]) -> list[tuple[float, float]]:
    """Parent and metabolite in ng/mL. The compartments: gut, central, peripheral, metabolite."""
    size = subject.profile["WEIGHTBL"] / 70
    clearance = 21 * size**0.75 * rng.lognormvariate(0, 0.22)  # L/h
    central = 135 * size * rng.lognormvariate(0, 0.18)  # L
    metabolite_volume = 110 * size * rng.lognormvariate(0, 0.18)
    absorbed = 1.3 * rng.lognormvariate(0, 0.4)  # rate constants, per hour
    cleared, out, back = clearance / central, 0.07, 0.12
    excreted = 0.11 * rng.lognormvariate(0, 0.18)
    rates = np.array(
        [
            [-absorbed, 0, 0, 0],
            [absorbed, -cleared - out, back, 0],
            [0, out, -back, 0],
            [0, 0.25 * cleared, 0, -excreted],
        ]
    )
    # Solubility limits the higher doses a little, so exposure is just short of proportional.
    available = subject.dose * (subject.dose / 50) ** -0.03 * rng.lognormvariate(0, 0.12)
    inputs = [
        Input(
            start=subject.hours(dose.at) + rng.uniform(0.08, 0.3),
            duration=0.6 * rng.lognormvariate(0, 0.4),
            amount=available * rng.lognormvariate(0, 0.08),
        )
        for dose in subject.doses
    ]
    return [
        (1000 * amounts[1] / central, 1000 * amounts[3] / metabolite_volume)
        for amounts in compute_amounts(lambda _: rates, inputs, hours)
    ]
