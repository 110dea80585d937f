"""Linear compartment models, solved exactly, and the assay that measures them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from random import Random

import numpy as np
from scipy.linalg import expm

from scripts.simulate.subjects import HOUR, Row, Subject, Visit, midnight


@dataclass(frozen=True)
class Input:
    """Drug that enters the first compartment at a constant rate; hours and mg."""

    start: float
    duration: float
    amount: float


@dataclass(frozen=True)
class Sample:
    """A blood draw, timed from the dose of its visit."""

    dose: Visit
    timepoint: str
    nominal: float  # hours after that dose
    at: datetime


def compute_amounts(
    rates: Callable[[float], np.ndarray], inputs: list[Input], times: list[float]
) -> list[np.ndarray]:
    """The amount in each compartment at each time.

    `rates(t)` is the matrix K of dA/dt = K A, held constant between neighbouring events.
    """
    edges = sorted({*times, *(t for i in inputs for t in (i.start, i.start + i.duration))})
    size = len(rates(0))
    # A last state that stays at 1 feeds the input, so one matrix exponential makes each step.
    states = {edges[0]: np.append(np.zeros(size), 1)}
    system = np.zeros((size + 1, size + 1))
    for start, end in pairwise(edges):
        middle = (start + end) / 2
        system[:size, :size] = rates(middle)
        system[0, size] = sum(
            i.amount / i.duration for i in inputs if 0 < middle - i.start < i.duration
        )
        states[end] = expm(system * (end - start)) @ states[start]
    return [states[t][:size] for t in times]


def significant(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def assay(rng: Random, concentration: float, lloq: float, error: float) -> Row:
    """A result to three figures. Below the limit it has no number: the analysis chooses one."""
    value = significant(concentration * rng.lognormvariate(0, error))
    if value < lloq:
        return {"AVAL": np.nan, "PCSTRESC": "BLQ", "ALLOQ": lloq}
    return {"AVAL": value, "PCSTRESC": f"{value:g}", "ALLOQ": lloq}


def sample_columns(subject: Subject, sample: Sample, nominal_dose_hour: float) -> Row:
    """The dose and timing columns of an ADPC record."""
    return {
        "USUBJID": subject.id,
        "DOSEA": subject.dose,
        "DOSEU": "mg",
        "AVISIT": sample.dose.name,
        "AVISITN": sample.dose.number,
        "ATPT": sample.timepoint,
        "ATPTN": sample.nominal,
        "ATPTREF": sample.dose.name,
        "ADT": midnight(sample.at),
        "ADTM": sample.at,
        "NFRLT": nominal_dose_hour + sample.nominal,
        "AFRLT": round(subject.hours(sample.at), 3),
        "FRLTU": "h",
        "NRRLT": sample.nominal,
        "ARRLT": round((sample.at - sample.dose.at) / HOUR, 3),
        "RRLTU": "h",
    }
