"""Anti-drug antibodies: each patient's titers, the samples, and the status derived from them."""

from random import Random

import pandas as pd

from scripts.simulate.adam import derive_common, flag
from scripts.simulate.phase2.design import DOSING_WEEKS, WEEKS, Patient
from scripts.simulate.subjects import Row, pick, stream

SAMPLED_WEEKS = (*DOSING_WEEKS, WEEKS[-1])
LEAST_DILUTION = 20
BINDING, NEUTRALIZING = "Anti-Simumab Antibody", "Anti-Simumab Neutralizing Antibody"
PARAMETERS = {
    "RESULT1": ("ADA Result", BINDING),
    "TITER1": ("ADA Titer", BINDING),
    "RESULT2": ("Neutralizing Antibody Result", NEUTRALIZING),
    "ADASTAT1": ("Treatment-Emergent ADA Status", BINDING),
    "BFLAG1": ("ADA Positive at Baseline", BINDING),
    "INDUCD1": ("Treatment-Induced ADA", BINDING),
    "ENHANC1": ("Treatment-Boosted ADA", BINDING),
    "PERSADA1": ("Persistent ADA", BINDING),
    "TRANADA1": ("Transient ADA", BINDING),
    "NABSTAT1": ("Neutralizing Antibody Status", NEUTRALIZING),
}
CODES = {"POSITIVE": 1, "Y": 1, "NEGATIVE": 0, "N": 0}
# As with many antibodies, the lower dose is the more immunogenic.
COURSES: dict[int, dict[str, float]] = {
    0: {"none": 92, "pre-existing": 5, "transient": 3},
    150: {"none": 55, "pre-existing": 4, "boosted": 6, "transient": 12, "persistent": 23},
    450: {"none": 68, "pre-existing": 4, "boosted": 4, "transient": 10, "persistent": 14},
}


def draw_titers(patient: Patient) -> dict[int, int]:
    """The true titer in each sampled week; 0 is negative, and 10 too weak to titrate."""
    rng = stream(patient.id, "antibodies")
    course = patient.story.antibodies or pick(rng, COURSES[patient.dose])
    steps = _doublings(rng, course)
    return {
        week: 0 if step is None else round(LEAST_DILUTION * 2.0**step)
        for week, step in zip(SAMPLED_WEEKS, steps, strict=True)
    }


def _doublings(rng: Random, course: str) -> list[int | None]:
    """Twofold dilutions beyond the least one, for each sample."""
    samples = range(len(SAMPLED_WEEKS))
    onset, plateau = rng.choice((1, 1, 2, 2, 3)), rng.uniform(3.5, 8)
    baseline = rng.choice((0, 1, 1, 2))

    def rise(sample: int, start: int) -> int:
        share = 1 - 0.55 ** (sample - onset + 1)
        return max(start, round(start + (plateau - start) * share + rng.gauss(0, 0.5)))

    if course == "persistent":
        return [rise(i, -1) if i >= onset else None for i in samples]
    if course == "boosted":
        return [rise(i, baseline) if i >= onset else baseline for i in samples]
    if course == "transient":
        last = onset + rng.choice((0, 1, 1, 2))
        return [rng.choice((-1, -1, 0, 1, 2)) if onset <= i <= last else None for i in samples]
    if course == "pre-existing":
        return [rng.choice((baseline, baseline - 1, None)) if i else baseline for i in samples]
    return [None for _ in samples]


def sample_rows(patient: Patient, titers: dict[int, int]) -> list[Row]:
    """Tiered testing: only a positive sample goes on to the neutralizing assay."""
    rng = stream(patient.id, "antibody assay")
    neutralizes_from = rng.choice((320, 640, 640, 1280))
    rows = []
    for visit in patient.visits:
        if visit.number not in titers:
            continue
        titer = titers[int(visit.number)]
        if rng.random() < 0.012:
            results = dict.fromkeys(("RESULT1", "TITER1"), "NOT DONE")
        elif not titer:
            results = dict.fromkeys(("RESULT1", "TITER1"), "NEGATIVE")
        else:
            results = {
                "RESULT1": "POSITIVE",
                "TITER1": str(titer) if titer >= LEAST_DILUTION else f"<{LEAST_DILUTION}",
                "RESULT2": _result(titer >= neutralizes_from),
            }
        # The baseline visit takes the name that it has in ADPC, so that samples can be matched.
        name = visit.name if visit.number else "Day 1"
        timing = visit.columns() | {"USUBJID": patient.id, "AVISIT": name, "ADTM": visit.at}
        rows += [timing | {"PARAMCD": code, "AVALC": text} for code, text in results.items()]
    return rows


def _result(positive: bool) -> str:
    return "POSITIVE" if positive else "NEGATIVE"


def derive_adab(samples: pd.DataFrame, adsl: pd.DataFrame) -> pd.DataFrame:
    """The samples, and a status at OVERALL for each patient with a result after baseline."""
    wide = samples.pivot(index=["USUBJID", "ADT", "AVISITN"], columns="PARAMCD", values="AVALC")
    wide = wide[wide["RESULT1"] != "NOT DONE"].reset_index()
    wide["TITER1"] = pd.to_numeric(wide["TITER1"], errors="coerce")
    statuses = [
        {"USUBJID": subject, "AVISIT": "OVERALL", "AVISITN": 999, "PARAMCD": code, "AVALC": text}
        for subject, results in wide.groupby("USUBJID")
        if results["AVISITN"].max() > 0
        for code, text in _status(results).items()
    ]
    frame = pd.concat([samples, pd.DataFrame(statuses)], ignore_index=True)
    code, is_titer = frame["PARAMCD"], frame["PARAMCD"] == "TITER1"
    titer = pd.to_numeric(frame["AVALC"], errors="coerce")
    frame = frame.assign(
        PARAM=code.map(lambda c: PARAMETERS[c][0]),
        PARCAT1=code.map(lambda c: PARAMETERS[c][1]),
        PARAMN=code.map(list(PARAMETERS).index) + 1,
        AVAL=titer.where(is_titer, frame["AVALC"].map(CODES)),
        ABLFL=flag((frame["AVISITN"] == 0) & (frame["AVALC"] != "NOT DONE")),
    )
    return derive_common(frame, adsl, ["PARAMN", "AVISITN"])


def _status(results: pd.DataFrame) -> dict[str, str]:
    """One patient's status, from their results in order of date."""
    positive = results["RESULT1"] == "POSITIVE"
    baseline = results[positive & (results["AVISITN"] == 0)]
    later = results[positive & (results["AVISITN"] > 0)]
    induced = baseline.empty and not later.empty
    boosted = later["TITER1"].max() >= 4 * baseline["TITER1"].max()
    persistent = induced and (
        positive.iloc[-1] or (later["ADT"].max() - later["ADT"].min()).days >= 16 * 7
    )
    flags = {
        "BFLAG1": not baseline.empty,
        "INDUCD1": induced,
        "ENHANC1": boosted,
        "PERSADA1": persistent,
        "TRANADA1": induced and not persistent,
    }
    return {code: "Y" if holds else "N" for code, holds in flags.items()} | {
        "ADASTAT1": _result(induced or boosted),
        "NABSTAT1": _result((later["RESULT2"] == "POSITIVE").any()),
    }
