"""The signs of what a dataset is. They need only names, so blinding can ask before it is open.

Each sign counts for a role, and the role with the most wins. A name outweighs one column, so a
stray column changes nothing. Two columns, or two known parameters, outweigh a name.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from pkreport.trial import standard
from pkreport.wording import listed

Role = Literal[
    "subjects",
    "parameters",
    "antibodies",
    "concentrations",
    "laboratory",
    "vitals",
    "ecg",
    "events",
    "doses",
    "medications",
    "history",
    "disposition",
    "survival",
    "other",
    "",
]
"""`other` is anything else that is measured at visits, and a blank is not known at all."""


@dataclass(frozen=True)
class _Signs:
    words: str
    """What such a dataset holds."""
    section: str
    name: str
    """Its name, with or without AD before it."""
    columns: str = ""
    codes: str = ""
    measured: bool = True
    """Whether its records are results, so that it must have a column of them."""


ANTIBODY_COLUMNS = r"TIT(ERN?|RE)|ADA(TITER|RES|RSLT|RESULT)"
_SIGNS: dict[Role, _Signs] = {
    "parameters": _Signs(
        "PK parameters",
        "Pharmacokinetics",
        r"PP(?!K)|PKP(?!D)",
        r"PP(TESTCD|TEST|STRES[CN]|CAT|SUMXF|SUMFL)",
        r"CMAX|TMAX|AUC.*|LAMZ.*",
    ),
    "antibodies": _Signs(
        "antibody results",
        "Immunogenicity",
        r"(AB|ADA|IS|IMM?|NAB)(?![A-Z])",
        rf"IS(TESTCD|TEST|STRES[CN]|BDAGNT)|{ANTIBODY_COLUMNS}",
        r"ADA(?!S(?!TAT|CR)|LIM|GRA|VO).*|NAB(?!.?PAC).*|TIT(ER|RE).*",
    ),
    "concentrations": _Signs(
        "drug concentrations",
        "Pharmacokinetics",
        r"PC|P?PK|NCA|CONC",
        r"PC(TESTCD|TEST|STRES[CN]|TPT|LLOQ)|PKSUM(XF|1F)",
    ),
    "laboratory": _Signs(
        "laboratory results",
        "Laboratory",
        r"LB|LAB",
        r"LB(TESTCD|TEST|STRES[CN])",
        r"ALT|AST|BILI|CREAT|HGB|PLAT|WBC|GLUC|SODIUM",
    ),
    "vitals": _Signs(
        "vital signs",
        "Vital signs",
        r"VS|VIT",
        r"VS(TESTCD|TEST|STRES[CN])",
        r"SYSBP|DIABP|SBP|DBP|PULSE|TEMP",
    ),
    "ecg": _Signs(
        "ECG results", "ECG", r"EC?G(?!FR)", r"EG(TESTCD|TEST|STRES[CN])", r"QT.*|PR(AG)?|QRS.*"
    ),
    "events": _Signs(
        "adverse events",
        "Adverse events",
        r"AE(?!TTE)",
        r"AE(DECOD|TERM|BODSYS|SER|SEV)",
        measured=False,
    ),
    "doses": _Signs(
        "doses", "Subjects", r"EX|EC(?![A-Z])", r"E[XC](TRT|STDTC|DOSE)", measured=False
    ),
    "medications": _Signs("medications", "Subjects", r"CM", r"CM(TRT|DECOD)", measured=False),
    "history": _Signs("medical history", "Subjects", r"MH", r"MH(TERM|DECOD)", measured=False),
    "disposition": _Signs("disposition", "Subjects", r"DS", r"DS(TERM|DECOD)", measured=False),
    "survival": _Signs("times to events", "Other", r"\w*TTE", r"CNSR|STARTDT|EVNTDESC"),
    "subjects": _Signs("subjects", "Subjects", r"(SL|DM)(?![A-Z])", measured=False),
    "other": _Signs("values by visit", "Other", r"PD|QS|EFF"),
}
_RESULTS = rf"AVALC?|(PC|PP|IS|LB|VS|EG)STRES[CN]|{ANTIBODY_COLUMNS}"
_RELATIVE_TIMES = r"[NA][FR]RLT"
_NAME, _COLUMN, _CODES = 1.5, 1.0, 2.0

TABLE_SUBJECT = ("USUBJID", "SUBJID", "ID", "#ID", "SUBJECT", "SUBJ")
TABLE_VALUE = ("LIDV", "DV", "CONC", "CONCENTRATION")
TABLE_TIME = ("AFRLT", "TIME", "TAFD", "ATIME")
TABLE_NOMINAL = ("NFRLT", "NOMTIME", "NTIME", "NOMT", "NT", "TNOM", "NTIM", "NOM_TIME", "NTAFD")


def is_table(columns: Collection[str]) -> bool:
    """Whether these are a pharmacometrician's ID, TIME and DV. ADPPK has them beside ADaM's."""
    needed = (TABLE_SUBJECT, TABLE_VALUE, (*TABLE_TIME, *TABLE_NOMINAL))
    complete = all(any(name in columns for name in names) for names in needed)
    return complete and ("EVID" in columns or "AVAL" not in columns)


def role_by_name(name: str) -> Role:
    """A study's prefix changes nothing.

    >>> [role_by_name(name) for name in ("ADLBC", "ABC101_ADAB", "PC_FINAL", "ABC101")]
    ['laboratory', 'antibodies', 'concentrations', '']
    """
    words = re.split(r"[\W_]+", name.upper())
    for pattern in ("AD({})", "({})(?![A-Z])"):
        for word in words:
            for role, signs in _SIGNS.items():
                if re.match(pattern.format(signs.name), word):
                    return role
    return ""


def find_role(name: str, columns: Collection[str], codes: Collection[str] = ()) -> tuple[Role, str]:
    """The role of a dataset with these columns and parameter codes, and the evidence for it.

    >>> find_role("ADPC", ["AVAL", "NFRLT"], ["ADATITER", "ADARES"])
    ('antibodies', 'It has the parameters ADARES and ADATITER.')
    """
    if name in standard.SUBJECT_DATASETS:
        return "subjects", "Its name says so."
    named, measured = role_by_name(name), bool(_matching(_RESULTS, columns))
    found: list[tuple[float, Role, str]] = []
    for role, signs in _SIGNS.items():
        own, known = _matching(signs.columns, columns), _matching(signs.codes, codes)
        score = _NAME * (role == named) + _COLUMN * len(own) + _CODES * (len(known) > 1)
        score += len(known) / max(len(codes), 1)
        # Results may carry the dose or the event that they belong to.
        if not signs.measured and measured and role != named:
            score = min(score, _COLUMN / 4)
        if score and (measured or not signs.measured or role == named):
            found.append((score, role, _evidence(own, known)))
    if is_table(columns) and named not in ("ecg", "vitals", "laboratory"):
        return "concentrations", "It has a subject, a time and a concentration in each row."
    score, role, evidence = max(found, key=lambda one: one[0], default=(0, "", ""))
    if score >= _COLUMN:
        return role, evidence
    if measured and (times := _matching(_RELATIVE_TIMES, columns)):
        return "concentrations", f"It has results at {times[0]}, and no sign of anything else."
    if "AVAL" in columns and any(visit in columns for visit in standard.VISIT):
        return "other", "It has AVAL at visits."
    return "", ""


def _matching(pattern: str, names: Collection[str]) -> list[str]:
    matches = re.compile(pattern).fullmatch
    return sorted(name for name in names if pattern and matches(name.upper()))


def _evidence(columns: list[str], codes: list[str]) -> str:
    if len(codes) > 1:
        return f"It has the parameters {listed(codes, 4)}."
    return f"It has {listed([*columns, *codes], 4)}." if columns or codes else "Its name says so."


def section_of(role: Role) -> str:
    """The part of a report in which figures of such a dataset stand."""
    return _SIGNS[role].section if role else "Other"


def reveals_arm(role: Role) -> bool:
    return role in ("concentrations", "parameters", "antibodies", "doses")


def describe_role(role: Role) -> str:
    return _SIGNS[role].words
