"""Serum simumab: two compartments, scaled by weight, with clearance raised by antibodies."""

from random import Random

import numpy as np

from scripts.simulate.kinetics import Input, Sample, assay, compute_amounts, sample_columns
from scripts.simulate.phase2.design import DOSING_WEEKS, INFUSION, Patient
from scripts.simulate.subjects import DAY, HOUR, MINUTE, Row, Visit, stream

LLOQ = 0.5  # µg/mL
WEEK_HOURS = 168
# Hours from the start of the infusion, by dosing week. Every dose has a predose sample too.
WINDOWS = {0: ((1, 4), (24, 72), (144, 192)), 12: ((1, 4),), 24: ((1, 4), (24, 72), (144, 192))}
ANALYTE = {
    "PARCAT1": "SERUM",
    "PARAMCD": "SIMUMAB",
    "PARAM": "Simumab Concentration (µg/mL)",
    "PARAMN": 1,
    "AVALU": "µg/mL",
}
NO_TIME = dict.fromkeys(("ADTM", "AFRLT", "ARRLT"))


def concentration_rows(patient: Patient, titers: dict[int, int]) -> list[Row]:
    """Placebo samples are not assayed."""
    if not patient.dose:
        return []
    rng = stream(patient.id, "pk")
    samples = [sample for dose in patient.doses for sample in _samples(rng, patient, dose)]
    levels = _concentrations(rng, patient, titers, [patient.hours(s.at) for s in samples])
    rows = []
    for sample, level in zip(samples, levels, strict=True):
        row = sample_columns(patient, sample, sample.dose.number * WEEK_HOURS) | ANALYTE
        row |= assay(rng, level, LLOQ, error=0.11) | _exclusion(patient, sample)
        rows.append(row | NO_TIME if sample.nominal and rng.random() < 0.035 else row)
    return rows


def _exclusion(patient: Patient, sample: Sample) -> Row:
    """After a missed dose, a trough is eight weeks old and would bias its summary."""
    previous = sample.dose.number - DOSING_WEEKS[1]
    missed = previous >= 0 and all(dose.number != previous for dose in patient.doses)
    if missed and not sample.nominal:
        return {"PKSUMXF": "Y", "PKSUMXRS": "Previous dose missed"}
    return {"PKSUMXF": "", "PKSUMXRS": ""}


def _samples(rng: Random, patient: Patient, dose: Visit) -> list[Sample]:
    arrival = next(visit.at for visit in patient.visits if visit.number == dose.number)
    samples = [Sample(dose, "Predose", 0, arrival)]
    for first, last in WINDOWS.get(int(dose.number), ()):
        late = rng.random() < 0.02
        hours = last * rng.uniform(1.02, 1.12) if late else rng.uniform(first, last)
        at = dose.at + round(60 * hours) * MINUTE
        # A return visit is made in clinic hours.
        while first * HOUR >= DAY and not late and not 7 <= at.hour < 18:
            at = dose.at + rng.randint(60 * first, 60 * last) * MINUTE
        if rng.random() > (0.06 if first * HOUR >= DAY else 0.015):
            samples.append(Sample(dose, f"{first} - {last} h postdose", (first + last) / 2, at))
    return samples


def _concentrations(
    rng: Random, patient: Patient, titers: dict[int, int], hours: list[float]
) -> list[float]:
    size = patient.profile["WEIGHTBL"] / 70
    clearance = 0.22 / 24 * size**0.75 * rng.lognormvariate(0, 0.24)  # L/h
    exchange = 0.55 / 24 * size**0.75
    central = 3.1 * size**0.7 * rng.lognormvariate(0, 0.15)  # L
    peripheral = 2.4 * size**0.7 * rng.lognormvariate(0, 0.2)

    def rates(hour: float) -> np.ndarray:
        # Over a dosing interval, the titer that acts is the one found at its end.
        titer = next(t for week, t in titers.items() if week * WEEK_HOURS >= hour)
        cleared = clearance * (1 + 11 * titer / (titer + 1400))
        return np.array(
            [
                [-(cleared + exchange) / central, exchange / peripheral],
                [exchange / central, -exchange / peripheral],
            ]
        )

    inputs = [Input(patient.hours(d.at), INFUSION / HOUR, patient.dose) for d in patient.doses]
    return [amounts[0] / central for amounts in compute_amounts(rates, inputs, hours)]
