"""A simulated single ascending dose study before ADaM exists: a laboratory's sheet, DM, EX, AE."""

import numpy as np
import pandas as pd

DOSES = (10, 30, 100, 300)
HOURS = (0, 0.5, 1, 2, 4, 8, 12, 24, 48)
TERMS = {
    "Headache": "Nervous system disorders",
    "Dizziness": "Nervous system disorders",
    "Nausea": "Gastrointestinal disorders",
    "Rash": "Skin and subcutaneous tissue disorders",
    "Fatigue": "General disorders and administration site conditions",
}


def simulate(seed=1, size=6):
    """Each cohort has `size` subjects, of whom the last has placebo."""
    random = np.random.default_rng(seed)
    dm, ex, ae, samples = [], [], [], []
    for cohort, planned in enumerate(DOSES, 1):
        for place in range(1, size + 1):
            number, dose = f"{cohort}0{place:02d}", planned if place < size else 0
            subject = {"STUDYID": "FIH-101", "USUBJID": f"FIH-101-{number}"}
            dosed = pd.Timestamp("2025-01-06") + pd.Timedelta(days=28 * cohort + place)
            arm = f"Simulor {dose} mg" if dose else "Placebo"
            dm.append(
                subject
                | {"SUBJID": number, "ARM": arm, "ACTARM": arm, "SEX": "FM"[place % 2]}
                | {"AGE": int(random.integers(20, 55)), "RACE": ("WHITE", "ASIAN")[place % 3 == 0]}
                | dict.fromkeys(("RFSTDTC", "RFXSTDTC", "RFXENDTC"), _day(dosed, 0))
                | {"RFENDTC": _day(dosed, 14), "DTHFL": ""}
            )
            given = {"EXTRT": "SIMULOR" if dose else "PLACEBO", "EXDOSE": dose, "EXDOSU": "mg"}
            ex.append(subject | given | {"EXROUTE": "ORAL", "EXSTDTC": f"{_day(dosed, 0)}T08:00"})
            ae += (subject | event for event in _events(random, dosed, dose, place))
            samples += _samples(random, number, dose) if dose else []
    frames = {"dm": dm, "ex": ex, "ae": ae, "bioanalysis": samples}
    return {name: pd.DataFrame(rows) for name, rows in frames.items()}


def write_folder(folder, **settings):
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in simulate(**settings).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


def _day(start, days):
    return (start + pd.Timedelta(days=int(days))).strftime("%Y-%m-%d")


def _events(random, dosed, dose, place):
    terms = random.choice(list(TERMS), min(random.poisson(0.5 + dose / 250), 3), replace=False)
    limiting = dose == DOSES[-1] and place == 2
    for term in ["Rash"] if limiting else terms:
        onset = random.integers(0, 8)
        yield {
            "AETERM": term.upper(),
            "AEDECOD": term,
            "AEBODSYS": TERMS[term],
            "AESTDTC": _day(dosed, onset),
            "AEENDTC": _day(dosed, onset + 2),
            "AETOXGR": 3 if limiting else int(random.choice([1, 1, 2])),
            "AESER": "N",
            "AEREL": "RELATED" if limiting or random.random() < 0.5 else "NOT RELATED",
            "AEOUT": "RECOVERED/RESOLVED",
            "AEDLTFL": "Y" if limiting else "N",
        }


def _samples(random, subject, dose):
    height, rate = dose * 4 * random.lognormal(0, 0.25), 0.09 * random.lognormal(0, 0.15)
    for hour in HOURS:
        value = height * (np.exp(-rate * hour) - np.exp(-1.3 * hour)) * random.lognormal(0, 0.06)
        yield {
            "Subject": subject,
            "Dose (mg)": dose,
            "Nominal Time": f"{hour:g} h" if hour else "Predose",
            "Concentration (ng/mL)": f"{value:.3g}" if value >= 0.5 else "BLQ<(0.500)",
        }
