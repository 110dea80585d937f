"""Plasma simulastat and its parameters. A meal slows its absorption, and raises it by a third."""

from math import log

import numpy as np

from scripts.simulate.crossover.design import DOSE, FED, WASHOUT, Period, Volunteer
from scripts.simulate.kinetics import (
    Input,
    Sample,
    assay,
    compute_amounts,
    sample_columns,
    significant,
)
from scripts.simulate.phase1.nca import PARAMETERS, compute_auc
from scripts.simulate.phase1.pk import LLOQ, PARENT
from scripts.simulate.subjects import HOUR, MINUTE, Row, stream

HOURS = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 12, 16, 24, 36, 48, 72)
FOOD_EFFECT = 1.33


def draw_samples(volunteer: Volunteer, period: Period) -> list[Sample]:
    rng = stream(volunteer.subject.id, "sampling", str(period.number))
    samples = []
    for hour in HOURS:
        late = round(rng.gauss(0.5, min(0.8 + 0.25 * hour, 10))) if hour else -rng.randint(5, 25)
        at = period.dose.at + hour * HOUR + late * MINUTE
        samples.append(Sample(period.dose, f"{hour:g} h postdose" if hour else "Predose", hour, at))
    return samples


def concentration_rows(volunteer: Volunteer, period: Period, samples: list[Sample]) -> list[Row]:
    """The washout is so long that nothing of the first dose is left at the second."""
    subject, fed = volunteer.subject, period.treatment == FED
    own, rng = stream(subject.id, "pk"), stream(subject.id, "pk", str(period.number))
    size = subject.profile["WEIGHTBL"] / 70
    clearance = 21 * size**0.75 * own.lognormvariate(0, 0.22)  # L/h
    central = 135 * size * own.lognormvariate(0, 0.18)  # L
    absorbed = (0.75 if fed else 1.3) * rng.lognormvariate(0, 0.3)  # per hour
    rates = np.array(
        [[-absorbed, 0, 0], [absorbed, -clearance / central - 0.07, 0.12], [0, 0.07, -0.12]]
    )
    tablet = Input(
        start=rng.uniform(0.3, 0.9) if fed else rng.uniform(0.08, 0.3),
        duration=(1.2 if fed else 0.6) * rng.lognormvariate(0, 0.3),
        amount=DOSE * (FOOD_EFFECT if fed else 1) * rng.lognormvariate(0, 0.12),
    )
    hours = [(sample.at - period.dose.at) / HOUR for sample in samples]
    amounts = compute_amounts(lambda _: rates, [tablet], hours)
    return [
        sample_columns(subject, sample, (period.number - 1) * WASHOUT / HOUR)
        | {"PARCAT1": "PLASMA", "PARAMCD": PARENT, "PARAM": "Simulastat Concentration (ng/mL)"}
        | {"PARAMN": 1, "AVALU": "ng/mL"}
        | assay(rng, 1000 * amount[1] / central, LLOQ, error=0.08)
        for sample, amount in zip(samples, amounts, strict=True)
    ]


def parameter_rows(profile: list[Row]) -> list[Row]:
    """BLQ is zero before the peak and left out after it. The predose sample is at time zero."""
    measured = [(max(row["ARRLT"], 0), np.nan_to_num(row["AVAL"])) for row in profile]
    tmax, cmax = max(measured, key=lambda point: point[1])
    points = [(time, level) for time, level in measured if level or time < tmax]
    times, levels = zip(*points[-4:], strict=True)
    slope, area = -np.polyfit(times, np.log(levels), 1)[0], compute_auc(points)
    values = {"CMAX": cmax, "TMAX": tmax, "AUCLST": area, "AUCIFO": area + levels[-1] / slope}
    values["LAMZHL"] = log(2) / slope
    keys = {name: profile[0][name] for name in ("USUBJID", "DOSEA", "DOSEU", "AVISIT", "AVISITN")}
    return [
        keys
        | {"PPCAT": "Simulastat", "PPSPEC": "PLASMA", "PARAMCD": code, "PARAMN": number}
        | {"PARAM": f"{name} ({unit})", "AVAL": significant(value, 4), "AVALU": unit}
        for number, (code, value) in enumerate(values.items(), 1)
        for name, unit in [PARAMETERS[code]]
    ]
