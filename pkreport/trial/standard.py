"""CDISC's names for the columns that pkreport finds by itself, each list in order of preference."""

from __future__ import annotations

import re
from collections.abc import Collection

SUBJECT_DATASETS = ("ADSL", "DM")
SUBJECT = ("USUBJID", "SUBJID")
PARAM_CODE = ("PARAMCD", "PCTESTCD", "PPTESTCD", "ISTESTCD", "LBTESTCD", "VSTESTCD", "EGTESTCD")
PARAM_NAME = ("PARAM", "PCTEST", "PPTEST", "ISTEST", "LBTEST", "VSTEST", "EGTEST")
VISIT = ("AVISIT", "VISIT")
TIMEPOINT = ("ATPT", "PCTPT")
FOR_ANALYSIS = "ANL01FL"
TIME_ORDER = ("ATPTN", "PCTPTNUM", "NRRLT")
UNIT = ("AVALU", "PCSTRESU", "PPSTRESU", "ISSTRESU", "LBSTRESU", "VSSTRESU", "EGSTRESU")
SPECIMEN = ("PCSPEC", "PPSPEC", "LBSPEC", "ISSPEC", "SPECIMEN")
QUALIFIER = ("PARQUAL", "RSEVAL", "TREVAL", "RSEVALID", "TREVALID")
"""Whose assessment a result is, or of which drug."""
POSITION = ("VSPOS", "EGPOS", "APOS", "POSITION")
ANALYTE = ("ANALYTE", "PCTESTCD", "PPCAT")
LAB_CATEGORY = "LBCAT"
TEST_CATEGORY = (LAB_CATEGORY, "PARCAT1")
PARAM_INTERVAL = ("PPSTINT", "PPENINT")
VISIT_NUMBERS = ("AVISITN", "VISITNUM")
CLOCK = ("ATM", "ATPTN")
"""Numbers that order the records of one visit."""
CHANGES = ("CHG", "PCHG", "BASE")
ORGAN_CLASS = ("AEBODSYS", "AESOC")
TERM = ("AEDECOD", "AETERM")
ORDER_IN_TIME = ("AFRLT", "NFRLT", "ADY", "AVISITN", "VISITNUM", "ATPTN")
"""Numbers that rise with time, for records that have no date."""
SAMPLING_SIGNS = ("PCSTRESC", "PCTPT", "ALLOQ", "ARRLT")
"""A dataset with any of these holds concentrations."""

CONCENTRATIONS = "ADPC"
VALUE, BASELINE_VALUE, CHANGE, PERCENT_CHANGE = "AVAL", "BASE", "CHG", "PCHG"
DERIVATION = "DTYPE"
PERIOD = "APERIOD"
FIRST_PLANNED = "TRT01P"
PARAM_CATEGORY = "PARCAT1"
PLANNED_DAY = "VISITDY"
SEX = "SEX"
ONSET_DAY = "ASTDY"
ACTUAL_SINCE_DOSE = "ARRLT"
DOSING_INTERVAL = "ATPTREF"

TREATMENT = re.compile(r"TRT(\d\d)?[AP]|(ACT)?ARM")
_IDENTIFIER = re.compile(r"(U?SUBJ(ECT)?|PAT(IENT)?|RAND|SCRN?)_?(ID|NO|NUM)|SUBJ(ECT)?|ID|PT")
_USUAL = re.compile(
    r"TRTA|TRT01A|PARAM|AVISIT|ATPT|[NA]FRLT|ADT|ADY|AVAL[CU]?|PCSTRESC|CHG|ANRIND|DTYPE|PKSUMXF"
    r"|AE(DECOD|SEV|SER|REL|ACN|OUT)|(CM|EX)(TRT|DOSE|DOSU)|A(ST|EN)DT"
)
_USUAL_OF_SUBJECTS = re.compile(r"TRT\d\dA|AGE|SEX|RACE|TRT[SE]DT|EOSSTT|DCSREAS|DCDECOD")
_COLUMN_NAME = re.compile(
    r"\w{2,}(FL|DTC|DTM|TESTCD|STRES[CNU]|DECOD|BODSYS|TOXGR\w?|NRIND|RLT|SUMXF)"
    r"|(AE(?!SI\b)|TRT|DTH|ANR)[A-Z\d]{1,6}|EO[ST](DT|STT)|A(ST|EN)?D[TY]|U?SUBJID"
    r"|AVAL[CU]?|AVISITN?|ATPTN?|APERIOD|PARAM(CD)?|DTYPE|BASETYPE|P?CHG|CNSR|ALLOQ|DOSE[AP]"
)

_NUMBERS = {
    "VISIT": ("VISITNUM",),
    "AVISIT": ("AVISITN", "VISITNUM"),
    "PARAMCD": ("PARAMN",),
    "ATPT": TIME_ORDER,
    "PCTPT": TIME_ORDER,
}

_ALIKE = (
    r"AVAL|(PC|PP|IS|LB|VS|EG|QS)STRESN|DV|CONC",
    r"AVALC|(PC|PP|IS|LB|VS|EG|QS)(STRESC|ORRES)",
    r"AVALU|(PC|PP|IS|LB|VS|EG|QS)STRESU",
    r"PARAMCD|\w\wTESTCD",
    r"PARAM|\w\wTEST",
    r"A?VISIT",
    r"AVISITN|VISITNUM",
    r"ATPT|\w\wTPT",
    r"TRT(01)?A|ACTARM",
    r"TRT(01)?P|ARM",
    r"TRT(01)?[AP]|(ACT)?ARM",
    r"AEBODSYS|AESOC",
    r"AEDECOD|AETERM",
    r"AE?SEV",
    r"AE?REL",
    r"A(E?TOXGR)N?|LBTOXGR",
    r"ADY|(PC|IS|LB|VS|EG)DY",
    r"ADTM?|(PC|IS|LB|VS|EG)DTC",
    r"ASTDTM?|(AE|CM|EX)STDTC",
    r"AENDTM?|(AE|CM|EX)ENDTC",
    r"N[FR]RLT|NOMTIME|PCTPTNUM",
    r"A[FR]RLT|TIME",
    r"ANRLO|A1LO|LBSTNRLO",
    r"ANRHI|A1HI|LBSTNRHI",
    r"ANRIND|LBNRIND",
    r"ABLFL|\w\w(BLFL|LOBXFL)",
    r"DCSREAS|DCDECOD|DCREASCD",
    r"TRTSDTM?|RFX?STDTC",
    r"DOSE[AP]?|EXDOSE|AMT",
    r"U?SUBJID|SUBJECT|ID",
)
"""Columns that hold one idea under the names of different standards, the closest first."""


def stand_ins(wanted: str, columns: Collection[str]) -> list[str]:
    """The columns that hold what an absent one would.

    >>> stand_ins("TRTA", ["ARM", "ACTARM"]), stand_ins("AVAL", ["LBTEST", "LBSTRESN"])
    (['ACTARM'], ['LBSTRESN'])
    """
    patterns = (pattern for pattern in _ALIKE if re.fullmatch(pattern, wanted))
    found = ([name for name in columns if re.fullmatch(pattern, name)] for pattern in patterns)
    return next(filter(None, found), [])


def companions(column: str) -> tuple[str, ...]:
    """The numeric columns that may give the order of a text column's values."""
    return _NUMBERS.get(column, (f"{column}N", f"{column}NUM"))


def is_column_name(word: str) -> bool:
    """Whether a word in capitals is spelled like a column of ADaM or SDTM.

    >>> [is_column_name(word) for word in ("SAFFL", "AEACN", "TRT01A", "ALT", "REML", "EXCLUDED")]
    [True, True, True, False, False, False]
    """
    return _COLUMN_NAME.fullmatch(word) is not None


def is_visit(column: str) -> bool:
    return column in (*VISIT, *VISIT_NUMBERS, "PERVISIT")


def is_identifier(column: str) -> bool:
    return _IDENTIFIER.fullmatch(column) is not None


def usual_columns(dataset: str, columns: list[str]) -> list[str]:
    """Those of a dataset's columns that a listing of it usually shows."""
    usual = _USUAL_OF_SUBJECTS if dataset in SUBJECT_DATASETS else _USUAL
    known = list(filter(usual.fullmatch, columns))
    return [name for name in known if name != "TRT01A" or "TRTA" not in known]
