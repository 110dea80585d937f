"""What a blinded build may read.

Columns are allowed by name rather than forbidden by name: a cumulative dose, a PK flag or an
action taken reveals the arm as surely as TRTA does, and sponsors name those as they please.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import Any

from pkreport.config.plan import Plan
from pkreport.trial import standard
from pkreport.trial.signs import find_role, reveals_arm, role_by_name

# ADAE is no ADA dataset, nor ECG one of exposure, though their names start alike.
_REVEALING_DATASET = re.compile(
    r"(?!ADAE)(AD)?(PC|PP|PK|NCA|AB|ADA|IS|IM|EX|EC(?!G)|DA|DOS|CONC).{0,4}"
)
_SAFETY_DATASET = re.compile(r"(\w+_)?(AD)?(SL|DM|AE|LB|VS|EG|CM|MH).{0,4}")
_ARM_COLUMN = re.compile(rf"(?:{standard.TREATMENT.pattern})(CD)?|TRT(SEQ[AP]|GRP)?|TREATMENT")
_PLACEBO = re.compile(r"placebo|(?<![a-z])(pbo|vehicle|sham)(?![a-z])", re.IGNORECASE)
_REVEALING_COLUMN = re.compile(
    r"(PC|PP|IS|EX|EC)(TESTCD|TEST|STRESC|STRESN|SPEC|TPT|DOSE|TRT|LLOQ)"
    r"|ALLOQ|PKSUMXF|[NA][FR]RLT|DV|AMT|EVID|TITERN?"
)
_SAFE_COLUMN = re.compile(
    r"""
    STUDYID | U?SUBJID | SUBJECT | ID | SITEID | COUNTRY | REGION\dN? | DCUTDT
    | AGE | AGEU | AGEGR\dN? | SEXN? | RACEN? | ETHNICN? | (WEIGHT|HEIGHT|BMI)BL
    | (SAF|ITT|FAS|RAND|ENRL)FL | TRT[SE]DT | RANDDT | EOSDT | RFENDT | EO[ST]STT
    | DC[ST]REAS | DCDECOD | DTHFL | DTHDTC? | DTHADY | DTHCAUS | DTHCGR\d
    | TRTDURD? | RFPENDTC | LSTALVDT | [AB]TOXGR[LH]N? | (AE)?DLT(FL)? | EOTDT | SCRF(DT|FL)
    | PARAM(CD|N|TYP)? | PARCAT\d | AVAL[CU]? | BASEC? | P?CHG | DTYPE | BASETYPE
    | A?VISIT | AVISITN | VISITNUM | ATPTN? | APERIOD | APOS | POSITION | ADT | ADTM | ATM | ADY
    | ABLFL | ANL\d\dFL | ONTRTFL | ANR(LO|HI) | A1(LO|HI) | [AB]NRIND | [AB]TOXGRN? | R2ANR(LO|HI)
    | (LB|VS|EG)(TESTCD|TEST|CAT|SPEC|POS|STRES[CNU]|STNR(LO|HI)|NRIND|DTC|DY|TPT|TPTNUM)
    | TRTEMFL | AE(TERM|DECOD|BODSYS|SOC|SEV|TOXGR|SER|REL|OUT|SDTH|STDTC|ENDTC) | ASEVN? | AREL
    | A(ST|EN)(D[TY]|D?TM) | A(ST|EN)?(DT|TM)F | TRT[SE](DTM|TMF?) | RFX?(ST|EN)DTC | AE(ST|EN)DY
    | AE(OCCUR|YN) | ANYAE | AES(LIFE|HOSP|DISAB|CONG|MIE) | (LB|VS|EG)BLFL | CNSR | STARTDT
    """,
    re.VERBOSE,
)


def name_reveals_arm(dataset: str) -> bool:
    """Drug concentrations, antibodies and doses. Such a file is not even opened."""
    return bool(_REVEALING_DATASET.fullmatch(dataset)) or reveals_arm(role_by_name(dataset))


def is_safety_dataset(dataset: str) -> bool:
    """These may carry a dose or a time since the dose, which is hidden like any such column."""
    return _SAFETY_DATASET.fullmatch(dataset) is not None


def content_reveals_arm(dataset: str, columns: Collection[str], codes: Collection[str]) -> bool:
    """The same kinds of data under another name, known by their columns or their parameters."""
    role, _ = find_role(dataset, columns, codes)
    if is_safety_dataset(dataset):
        return role in ("parameters", "antibodies")
    return reveals_arm(role) or any(map(_REVEALING_COLUMN.fullmatch, columns))


def holds_arms(column: str) -> bool:
    return _ARM_COLUMN.fullmatch(column) is not None


def spelled_arms(plan: Plan) -> Iterator[str]:
    """The names of arms that the study file spells out."""
    for column in filter(standard.TREATMENT.match, plan.file.values):
        for value, style in plan.file.values[column].items():
            yield from (value, style.label or "", style.short or "")
    if plan.file.design:
        yield from plan.file.design.arm_names()
    for figure in plan.figures:
        yield getattr(figure, "reference", None) or ""
        for members in getattr(figure, "pools", {}).values():
            yield from members
    rules: list[Any] = [*plan.figures, *plan.file.populations.values(), *plan.file.exclude]
    for where in filter(None, (rule.where for rule in rules)):
        for test in re.split(r"(?i)\b(?:and|or)\b", where):
            if standard.TREATMENT.search(test.upper()):
                yield from (quoted for _, quoted in re.findall(r"""(["'])(.*?)\1""", test))


def names_placebo(text: str) -> bool:
    return _PLACEBO.search(text) is not None


def is_safe(column: str) -> bool:
    return _SAFE_COLUMN.fullmatch(column) is not None


def is_shown(plan: Plan, column: str) -> bool:
    """Whether a blinded build may read it. Nobody can declare a column of arms safe."""
    declared = column in plan.file.blinding.safe_columns and not holds_arms(column)
    return declared or is_safe(column)
