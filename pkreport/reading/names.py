"""What a column's name says about its content, by the conventions of CDISC and NONMEM."""

from __future__ import annotations

import re
from collections.abc import Container

from pkreport.reading.table import ValueType

_IDENTIFIER = re.compile(
    r"(U?SUBJ|SUBJECT|PAT|PATIENT|PT|SITE|STUDY|INV|POOL|RAND|SCR|SAMPLE)[ _.]?(ID|NO|NUM|NUMBER)"
    r"|ID|SUBJ|SUBJECT|PATIENT|SITE|[A-Z]{2}(SP|REF|GRP|LNK)ID"
)
_FLAG = re.compile(r"\w{2,}FL|\w*FLAG\d*|DTYPE|(PKSUM|NCA)XF|\w+(DTF|TMF)")
_WITHOUT_NA = re.compile(r"DC[ST]REASP?|DTHCAUS|AE?SEV|AE?TOXGR|TRT(\d\d|SEQ)?[AP]|(ACT)?ARM")
_CERTAIN: dict[ValueType, re.Pattern[str]] = {
    "text": re.compile(
        r"AVALC|BASEC|\w*(DTC|STRESC|STRESU|STNRC|ORRES|ORRESU|ORNRLO|ORNRHI|TESTCD|TPT)"
        r"|\w+(CAT\d*|GR\d+)|PARAM|PARAMCD|AVALU|A?VISIT|(ACT)?ARM(CD)?|TRT(\d\d)?[AP]|DOMAIN"
    ),
    "number": re.compile(
        r"AVAL|BASE|P?CHG|R2(BASE|A\dLO|A\dHI|ANRLO|ANRHI)|A(NR|\d)(LO|HI)|[AN][FRP]RLT|APERIOD"
        r"|\w*(STRESN|STNRLO|STNRHI|LLOQ|ULOQ|TPTNUM)|VISITNUM|(AVISIT|ATPT|PARAM|TITER)N"
        r"|TRT(\d\d)?[AP]N|(A|AST|AEN|VISIT)DY|AGE|DV|EVID|MDV|CENS|AMT|CNSR"
    ),
    "datetime": re.compile(r"\w+DTM"),
    "date": re.compile(r"\w+DT"),
    "time": re.compile(r"(A|AST|AEN|TRT[SE]|(TR|AP)\d\d[SE]|PCRFT|FANL)TM"),
}
_USUALLY_NUMBER = re.compile(
    r"\w*(?<!AC)(?<!IO)(?<!AI)(?<!ME)(?<!SO)N|\w*(DY|SEQ|NUM|DOSE[AP]?|DURD?|BL)"
    r"|\w\w(LLT|PT|HLT|HLGT|SOC|BDSY)CD|CONC|TIME|TAD|WEIGHT|HEIGHT|BMI"
)


def is_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(name) is not None


def is_flag(name: str) -> bool:
    """Whether this is DTYPE or a flag, in which `NA` and `.` mean missing."""
    return _FLAG.fullmatch(name) is not None


def has_no_na(name: str) -> bool:
    """Whether `NA` and `.` can only mean missing: in an arm, a reason, a cause or a severity."""
    return _WITHOUT_NA.fullmatch(name) is not None


def named_type(name: str, others: Container[str] = ()) -> ValueType | None:
    """The type that a standard name fixes. RACEN is a number if RACE is among the `others`."""
    if is_identifier(name) or is_flag(name):
        return "text"
    if name.endswith("N") and name[:-1] + ("L" if name.endswith("FN") else "") in others:
        return "number"
    return next((found for found, pattern in _CERTAIN.items() if pattern.fullmatch(name)), None)


def usual_type(name: str) -> ValueType:
    """The type of an empty column whose name fixes none."""
    return "number" if _USUALLY_NUMBER.fullmatch(name) else "text"
