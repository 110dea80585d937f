"""ADaM derivations that the studies share: collected records in, analysis datasets out."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from scripts.simulate.subjects import DAY, Row, Subject, midnight, stream

# The ADSL columns that every other dataset carries, and their names there.
CARRIED = {
    "STUDYID": "STUDYID",
    "USUBJID": "USUBJID",
    "SAFFL": "SAFFL",
    "TRTSDT": "TRTSDT",
    "TRT01P": "TRTP",
    "TRT01PN": "TRTPN",
    "TRT01A": "TRTA",
    "TRT01AN": "TRTAN",
}


def flag(condition: pd.Series, otherwise: str = "") -> np.ndarray:
    return np.where(condition, "Y", otherwise)


def adsl_row(subject: Subject, cut: datetime) -> Row:
    """What is known of a treated subject at the data cut."""
    start, end = midnight(subject.first_dose), midnight(subject.end)
    row = {
        "USUBJID": subject.id,
        **subject.profile,
        **dict.fromkeys(("ARM", "ACTARM", "TRT01P", "TRT01A"), subject.arm),
        **dict.fromkeys(("TRT01PN", "TRT01AN"), subject.dose),
        "ITTFL": "Y",
        "SAFFL": "Y",
        "RFICDT": start - stream(subject.id, "consent").choice((14, 15, 21, 22, 27)) * DAY,
        "RANDDT": start,
        "TRTSDT": start,
        "TRTEDT": max(midnight(d.at) for d in subject.doses if midnight(d.at) <= cut),
        "DCUTDT": cut,
    }
    if end > cut:
        return row | {"EOSSTT": "ONGOING"}
    died = subject.left_for == "DEATH"
    return row | {
        "EOSSTT": "DISCONTINUED" if subject.left_for else "COMPLETED",
        "EOSDT": end,
        "DCSREAS": subject.left_for,
        "DTHFL": "Y" if died else "",
        "DTHDT": end if died else None,
    }


def exposure_rows(subject: Subject, drug: str, route: str, duration: timedelta) -> list[Row]:
    return [
        {
            "USUBJID": subject.id,
            "AVISIT": dose.name,
            "AVISITN": dose.number,
            "EXTRT": drug if subject.dose else "PLACEBO",
            "EXDOSE": subject.dose,
            "EXDOSU": "mg",
            "EXROUTE": route,
            "ASTDT": midnight(dose.at),
            "ASTDTM": dose.at,
            "AENDT": midnight(dose.at + duration),
            "AENDTM": dose.at + duration,
        }
        for dose in subject.doses
    ]


def derive_common(
    records: pd.DataFrame, adsl: pd.DataFrame, order: list[str], sequence: str = "ASEQ"
) -> pd.DataFrame:
    """Add treatments, study days (there is no day 0) and sequence numbers in the given order."""
    frame = records.merge(adsl[list(CARRIED)].rename(columns=CARRIED), on="USUBJID")
    for date, day in {"ADT": "ADY", "ASTDT": "ASTDY", "AENDT": "AENDY"}.items():
        if date in frame:
            elapsed = (frame[date] - frame["TRTSDT"]).dt.days
            frame[day] = elapsed + (elapsed >= 0)
    frame = frame.sort_values(["USUBJID", *order], ignore_index=True)
    frame[sequence] = frame.groupby("USUBJID").cumcount() + 1
    return frame


def derive_findings(records: pd.DataFrame, adsl: pd.DataFrame) -> pd.DataFrame:
    """ADLB, ADVS or ADEG: baseline, change after baseline, and range indicators."""
    order = [name for name in ("PARAMN", "ADT", "ATPTN") if name in records]
    frame = derive_common(records, adsl, order)
    value = frame["AVAL"]
    frame["ANRIND"] = np.select(
        [value < frame["ANRLO"], value > frame["ANRHI"], frame["ANRHI"].notna()],
        ["LOW", "HIGH", "NORMAL"],
        "",
    )
    is_baseline = frame["AVISIT"] == "Baseline"
    keys = ["USUBJID", "PARAMCD"]
    baseline = frame.loc[is_baseline, keys].assign(BASE=value, BNRIND=frame["ANRIND"])
    frame = frame.merge(baseline, on=keys, how="left", validate="many_to_one")
    change = (value - frame["BASE"]).mask(is_baseline)
    return frame.assign(
        ABLFL=flag(is_baseline), CHG=change.round(6), PCHG=(100 * change / frame["BASE"]).round(1)
    )


def derive_adae(records: pd.DataFrame, adsl: pd.DataFrame) -> pd.DataFrame:
    """An event is treatment-emergent if it starts on or after the day of the first dose."""
    frame = derive_common(records, adsl, ["AETERM", "ASTDT"], "AESEQ")
    return frame.assign(TRTEMFL=flag(frame["ASTDT"] >= frame["TRTSDT"]))
