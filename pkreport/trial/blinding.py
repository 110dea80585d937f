"""What a blinded build may read.

Columns are allowed by name rather than forbidden by name: a cumulative dose, a PK flag or an
action taken reveals the arm as surely as TRTA does, and sponsors name those as they please.
"""

from __future__ import annotations

import re
from collections.abc import Collection

# ADAE is no ADA dataset, nor ECG one of exposure, though their names start alike.
_REVEALING_DATASET = re.compile(
    r"(?!ADAE)(AD)?(PC|PP|PK|NCA|AB|ADA|IS|IM|EX|EC(?!G)|DA|DOS|CONC).{0,4}"
)
# These may carry a dose or a time since the dose, which is hidden like any other such column.
_SAFETY_DATASET = re.compile(r"(AD)?(SL|DM|AE|LB|VS|EG|CM|MH).{0,4}")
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
    | DC[ST]REAS | DCDECOD | DTHFL | DTHDT
    | PARAM(CD|N|TYP)? | PARCAT\d | AVAL[CU]? | BASEC? | P?CHG | DTYPE | BASETYPE
    | A?VISIT | AVISITN | VISITNUM | ATPTN? | APERIOD | APOS | POSITION | ADT | ADTM | ATM | ADY
    | ABLFL | ANL\d\dFL | ONTRTFL | ANR(LO|HI) | A1(LO|HI) | [AB]NRIND | [AB]TOXGRN? | R2ANR(LO|HI)
    | (LB|VS|EG)(TESTCD|TEST|CAT|SPEC|POS|STRES[CNU]|STNR(LO|HI)|NRIND|DTC|DY|TPT|TPTNUM)
    | TRTEMFL | AE(TERM|DECOD|BODSYS|SOC|SEV|TOXGR|SER|REL|OUT|SDTH|STDTC|ENDTC) | ASEVN? | AREL
    | A(ST|EN)D[TY]
    """,
    re.VERBOSE,
)


def name_reveals_arm(dataset: str) -> bool:
    """Drug concentrations, antibodies and doses. Such a file is not even opened."""
    return _REVEALING_DATASET.fullmatch(dataset) is not None


def is_safety_dataset(dataset: str) -> bool:
    return _SAFETY_DATASET.fullmatch(dataset) is not None


def layout_reveals_arm(dataset: str, columns: Collection[str]) -> bool:
    """The same kinds of data under another name."""
    return not is_safety_dataset(dataset) and any(map(_REVEALING_COLUMN.fullmatch, columns))


def names_placebo(text: str) -> bool:
    return _PLACEBO.search(text) is not None


def is_safe(column: str) -> bool:
    return _SAFE_COLUMN.fullmatch(column) is not None
