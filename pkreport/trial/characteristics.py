"""The columns that describe a subject, and how they left the study."""

from __future__ import annotations

AGE, AGE_UNIT = ("AAGE", "AGE"), "AGEU"

# Each is the first of its columns that the dataset has.
CHARACTERISTICS = {
    AGE: "Age",
    ("AGEGR1",): "Age group",
    ("SEX",): "Sex",
    ("RACE",): "Race",
    ("ETHNIC",): "Ethnicity",
    ("REGION1",): "Region",
    ("WEIGHTBL", "WEIGHT"): "Weight",
    ("HEIGHTBL", "HEIGHT"): "Height",
    ("BMIBL", "BMI"): "BMI",
}
DISPOSITION = {
    ("EOTSTT",): "Status at the end of treatment",
    ("DCTREAS",): "Reason for stopping treatment",
    ("EOSSTT", "DCDECOD"): "Status at the end of the study",
    ("DCSREAS",): "Reason for leaving the study",
    ("DTHFL",): "Died",
}
NAMES = {name: text for names, text in (CHARACTERISTICS | DISPOSITION).items() for name in names}


def is_flag(column: str) -> bool:
    return column.endswith("FL")


def blank_is_none(column: str) -> bool:
    """A blank flag, reason or cause means that none applies. Any other blank is unknown."""
    return column.endswith(("FL", "REAS", "REASCD", "CAUS"))
