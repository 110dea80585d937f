"""Seeded simulations of the eight designs, as bare folders of ADaM datasets.

`simulate("crossover")` gives the datasets as frames, and `write_folder` saves them. Every record
has APERIOD, TRTA and dates that settle both, so that a test may take any of them away.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

FIRST_DOSE = pd.Timestamp("2024-03-04 08:00")
HOURS = (0, 1, 2, 4, 8, 24)
TERMS = {
    "Headache": "Nervous system disorders",
    "Dizziness": "Nervous system disorders",
    "Nausea": "Gastrointestinal disorders",
    "Rash": "Skin and subcutaneous tissue disorders",
}
TESTS = {
    # The name, the usual value, and the normal range.
    "adlb": {
        "ALT": ("Alanine Aminotransferase (U/L)", 27, 7, 40),
        "BILI": ("Bilirubin (umol/L)", 11, 3, 21),
    },
    "advs": {"SYSBP": ("Systolic Blood Pressure (mmHg)", 122, 90, 140)},
}
DAYS = {"Day -1": -1, "Day 2": 1, "Day 4": 3}
WEEKS = {"Baseline": 0, "Week 4": 28, "Week 12": 83}
CYCLES = {"Baseline": -1, "Cycle 1 Day 8": 7, "Cycle 2 Day 1": 21, "Cycle 3 Day 1": 42}


@dataclass(frozen=True)
class Stay:
    """One subject's period."""

    treatment: str
    dose: float
    visits: dict = field(default_factory=lambda: DAYS)
    """Each visit's days since the period's first dose. The first visit is the baseline."""
    length: int = 7
    exposure: float = 1.0
    """The true AUC per unit of dose, against the reference's."""
    baseline: str = ""
    profiles: tuple = (("Day 1", 0, None),)
    """For each PK profile: its visit, its day, and the dose if it has changed."""


def _subjects(number, *stays, **columns):
    return [(stays, columns)] * number


def _parallel(study="SIM-PAR", sizes=(6, 6, 6)):
    arms = (("Placebo", 0), ("Drug 10 mg", 10), ("Drug 30 mg", 30))
    return [
        subject
        for size, (name, dose) in zip(sizes, arms, strict=True)
        for subject in _subjects(size, Stay(name, dose, WEEKS, 84), STUDYID=study)
    ]


def _crossover(**columns):
    def stay(name, period):
        visits = {f"Period {period} {visit}": day for visit, day in DAYS.items()}
        profiles = ((f"Period {period} Day 1", 0, None),)
        exposure = 1.4 if name == "Fed" else 1.0
        return Stay(name, 50, visits, 7, exposure, f"PERIOD {period}", profiles)

    return [
        *_subjects(5, stay("Fasted", 1), stay("Fed", 2), TRTSEQP="Fasted-Fed", **columns),
        *_subjects(6, stay("Fed", 1), stay("Fasted", 2), TRTSEQP="Fed-Fasted", **columns),
        *_subjects(1, stay("Fasted", 1), TRTSEQP="Fasted-Fed", TRT02P="Fed", **columns),
    ]


def _fixed_sequence():
    stays = (
        Stay("Midazolam 2 mg", 2, {"Day -1": -1, "Day 2": 1}, 3),
        Stay("Drug 200 mg", 0, {"Day 7": 3}, 6, profiles=()),
        Stay(
            "Midazolam 2 mg + Drug 200 mg",
            2,
            {"Day 11": 1},
            4,
            3.0,
            profiles=(("Day 10", 0, None),),
        ),
    )
    return [*_subjects(9, *stays), *_subjects(1, *stays[:2], TRT03P=stays[2].treatment)]


def _parts():
    def cohort(part, number, dose, **keys):
        columns = {"PART": part, "COHORT": f"Cohort {number}"}
        return [
            *_subjects(3, Stay(f"Drug {dose} mg", dose, **keys), **columns),
            *_subjects(1, Stay("Placebo", 0, **keys), **columns),
        ]

    week = {"visits": {"Day -1": -1, "Day 7": 6, "Day 10": 9}, "length": 14}
    returner = (
        Stay("Drug 10 mg", 10, length=28, baseline="PERIOD 1"),
        Stay("Drug 100 mg", 100, baseline="PERIOD 2"),
    )
    return [
        *cohort("Part A", 1, 10, baseline="PERIOD 1"),
        *cohort("Part A", 2, 30, baseline="PERIOD 1"),
        *cohort("Part A", 3, 100, baseline="PERIOD 1"),
        *_subjects(1, *returner, PART="Part A", COHORT="Cohort 1"),
        *cohort("Part B", 4, 30, baseline="PERIOD 1", **week),
        *cohort("Part B", 5, 60, baseline="PERIOD 1", **week),
    ]


def _extension():
    def blind(name, dose):
        return Stay(name, dose, WEEKS, 84, baseline="DOUBLE-BLIND")

    visits = {"Extension baseline": 0, "Week 16": 28, "Week 24": 83}
    later = Stay("Drug 30 mg", 30, visits, 84, baseline="OPEN-LABEL", profiles=())
    return [
        *_subjects(6, blind("Placebo", 0), later),
        *_subjects(2, blind("Placebo", 0)),
        *_subjects(7, blind("Drug 30 mg", 30), later),
        *_subjects(1, blind("Drug 30 mg", 30)),
    ]


def _escalation():
    def stay(dose, later=None):
        profiles = (("Cycle 1 Day 1", 0, None), ("Cycle 2 Day 1", 21, later))
        return Stay(f"Drug {dose} mg", dose, CYCLES, 63, profiles=profiles)

    return [
        *_subjects(2, stay(100)),
        *_subjects(2, stay(100, later=200)),
        *_subjects(4, stay(200)),
        *_subjects(5, stay(400)),
        *_subjects(1, stay(400, later=200)),
    ]


def _special_population():
    groups = {"Normal": 1.0, "Moderate": 1.6, "Severe": 2.5}
    return [
        subject
        for place, (name, exposure) in enumerate(groups.items(), 1)
        for subject in _subjects(
            5, Stay("Drug 50 mg", 50, exposure=exposure), RENALGR=name, RENALGRN=place
        )
    ]


DESIGNS = {
    "parallel": _parallel,
    "crossover": _crossover,
    "fixed-sequence": _fixed_sequence,
    "parts": _parts,
    "extension": _extension,
    "escalation": _escalation,
    "special-population": _special_population,
    "several-studies": lambda: [*_parallel("SIM-A", (3, 4, 7)), *_parallel("SIM-B", (8, 3, 2))],
}
COMBINED = {"parts-with-crossover": lambda: [*_parts(), *_crossover(PART="Part C")]}


def simulate(design, seed=1):
    """The datasets of one of DESIGNS or COMBINED, by their names in lower case."""
    rows = {name: [] for name in ("adsl", "adae", "adlb", "advs", "adpc", "adpp", "adex", "adab")}
    for number, (stays, columns) in enumerate((DESIGNS | COMBINED)[design]()):
        random = np.random.default_rng([seed, number])
        study = columns.get("STUDYID", "SIM-1")
        subject = {"STUDYID": study, "USUBJID": f"{study}-{number + 1:03}"}
        first = FIRST_DOSE + pd.Timedelta(days=int(random.integers(0, 20)))
        starts = [
            first + pd.Timedelta(days=sum(s.length for s in stays[:n])) for n in range(len(stays))
        ]
        rows["adsl"].append(subject | _describe(random, stays, starts) | columns)
        clearance, usual = random.lognormal(0, 0.25), random.lognormal(0, 0.12)
        for period, (stay, start) in enumerate(zip(stays, starts, strict=True), 1):
            keys = subject | {"APERIOD": period, "TRTA": stay.treatment, "TRTP": stay.treatment}
            found = {
                "adae": _events(random, stay, start, first, graded=design == "escalation"),
                "adex": _doses(stay, start, first),
                "adab": _antibodies(random, stay, start, first) if design == "parallel" else [],
            }
            for name, tests in TESTS.items():
                found[name] = _findings(random, tests, stay, start, first, usual)
            found["adpc"], found["adpp"] = _kinetics(random, stay, start, first, clearance)
            for name, records in found.items():
                rows[name] += [keys | record for record in records]
    frames = {name: pd.DataFrame(records) for name, records in rows.items() if records}
    for name in TESTS:
        frames[name] = _with_baselines(frames[name])
    return frames


def write_folder(folder, datasets):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in datasets.items():
        rows.to_parquet(folder / f"{name}.parquet")
    return folder


def _day(moment, first):
    days = (moment.normalize() - first.normalize()).days
    return days + (days >= 0)


def _describe(random, stays, starts):
    end = starts[-1] + pd.Timedelta(days=stays[-1].length)
    row = {"AGE": int(random.integers(20, 70)), "SEX": random.choice(["F", "M"]).item()}
    row |= {"SAFFL": "Y", "TRTSDT": starts[0].date(), "TRTSDTM": starts[0], "TRTEDT": end.date()}
    for period, (stay, start) in enumerate(zip(stays, starts, strict=True), 1):
        row |= {f"TRT{period:02}P": stay.treatment, f"TRT{period:02}A": stay.treatment}
        row |= {f"TR{period:02}SDT": start.date(), f"TR{period:02}SDTM": start}
    return row


def _events(random, stay, start, first, graded):
    rows = []
    for term, organ in TERMS.items():
        if random.random() < (0.15 if stay.treatment == "Placebo" else 0.3):
            onset = start + pd.Timedelta(hours=int(random.integers(2, 24 * (stay.length - 1))))
            grade = int(random.choice([1, 1, 1, 2, 2, 3]))
            severity = (
                {"AETOXGR": str(grade)}
                if graded
                else {"AESEV": ("MILD", "MODERATE", "SEVERE")[grade - 1]}
            )
            rows.append(
                {"AETERM": term.upper(), "AEDECOD": term, "AEBODSYS": organ, "TRTEMFL": "Y"}
                | {"ASTDT": onset.date(), "ASTDTM": onset, "ASTDY": _day(onset, first)}
                | {"AESER": "Y" if grade == 3 and random.random() < 0.5 else "N", **severity}
                | {"AEREL": random.choice(["RELATED", "NOT RELATED"]).item()}
            )
    return rows


def _doses(stay, start, first):
    days = [(day, dose or stay.dose) for _, day, dose in stay.profiles] or [(0, stay.dose)]
    return [
        {"EXTRT": stay.treatment, "EXDOSE": float(dose), "EXDOSU": "mg", "EXROUTE": "ORAL"}
        | {"ASTDTM": (moment := start + pd.Timedelta(days=day)), "ASTDT": moment.date()}
        | {"AENDT": moment.date(), "ASTDY": _day(moment, first), "AENDY": _day(moment, first)}
        for day, dose in days
    ]


def _visits(stay, start, first):
    for place, (visit, days) in enumerate(stay.visits.items()):
        moment = start + pd.Timedelta(days=days, minutes=-30)
        opens = place == 0 and days <= 0
        yield (
            opens,
            {
                "AVISIT": visit,
                "AVISITN": (moment - first).days + 2,
                "ADT": moment.date(),
                "ADTM": moment,
                "ADY": _day(moment, first),
                "ABLFL": "Y" if opens else "",
            },
        )


def _findings(random, tests, stay, start, first, usual):
    rows = []
    for code, (name, value, low, high) in tests.items():
        for opens, visit in _visits(stay, start, first):
            effect = 1 if opens or stay.treatment == "Placebo" else 1.25 if code == "ALT" else 1.03
            spread = 0.04 if code == "SYSBP" else 0.2
            result = round(value * usual ** (5 * spread) * effect * random.lognormal(0, spread), 1)
            rows.append(
                {
                    "PARAMCD": code,
                    "PARAM": name,
                    **visit,
                    "AVAL": result,
                    "ANRLO": low,
                    "ANRHI": high,
                }
                | ({"BASETYPE": stay.baseline} if stay.baseline else {})
            )
    return rows


def _with_baselines(rows):
    keys = [rows[name] for name in ("USUBJID", "PARAMCD", "BASETYPE") if name in rows]
    base = rows["AVAL"].where(rows["ABLFL"] == "Y").groupby(keys).transform("first")
    return rows.assign(BASE=base, CHG=(rows["AVAL"] - base).where(rows["ABLFL"] != "Y").round(1))


def _antibodies(random, stay, start, first):
    reacts = stay.dose > 0 and random.random() < 0.4
    return [
        {"PARAMCD": code, "PARAM": name, **visit, **result}
        for opens, visit in _visits(stay, start, first)
        for positive in [reacts and not opens]
        for code, name, result in (
            ("ADA", "Anti-drug antibody", {"AVALC": "POSITIVE" if positive else "NEGATIVE"}),
            ("ADATITER", "Titer", {"AVAL": 20.0 * 2 ** int(random.integers(0, 5))}),
        )
        if code == "ADA" or positive
    ]


def _kinetics(random, stay, start, first, clearance):
    samples, parameters, limit = [], [], 0.05
    for visit, day, changed in stay.profiles if stay.dose else ():
        dose, dosed = float(changed or stay.dose), start + pd.Timedelta(days=day)
        since = (dosed - first) / pd.Timedelta(hours=1)
        size = 8 * dose * stay.exposure / clearance * random.lognormal(0, 0.12)
        hours = np.array(HOURS, dtype=float)
        values = size * (np.exp(-0.12 * hours) - np.exp(-1.1 * hours))
        values = np.round(values * random.lognormal(0, 0.06, len(hours)), 3)
        keys = {"AVISIT": visit, "AVISITN": int(since / 24) + 2, "DOSEA": dose, "DOSEU": "mg"}
        for hour, value in zip(HOURS, values.tolist(), strict=True):
            moment = dosed + pd.Timedelta(hours=hour or -0.25)
            samples.append(
                keys
                | {"PARAMCD": "DRUG", "PARAM": "Plasma concentration (ng/mL)", "ATPTREF": visit}
                | {"ATPT": f"{hour} h postdose" if hour else "Predose", "ATPTN": hour}
                | {"ADT": moment.date(), "ADTM": moment, "ADY": _day(moment, first)}
                | {"NFRLT": since + hour, "NRRLT": float(hour), "FRLTU": "h", "RRLTU": "h"}
                | {"AVAL": value if value >= limit else 0.0, "AVALU": "ng/mL", "ALLOQ": limit}
                | {"PCSTRESC": str(value) if value >= limit else "BLQ"}
            )
        for code, name, unit, value in (
            ("CMAX", "Max Conc", "ng/mL", values.max()),
            ("AUCLST", "AUC to Last Nonzero Conc", "h*ng/mL", np.trapezoid(values, hours)),
            ("TMAX", "Time of CMAX", "h", hours[values.argmax()]),
        ):
            parameters.append(
                keys
                | {"PARAMCD": code, "PARAM": f"{name} ({unit})", "ADT": dosed.date()}
                | {"AVAL": round(float(value), 3), "AVALU": unit}
            )
    return samples, parameters
