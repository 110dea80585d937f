"""What the code of a PK parameter says of it."""

from __future__ import annotations

import re

PEAK = "CMAX"
AREA_TO_LAST = ("AUCLST", "AUCLAST", "AUCT")
AREA_TO_INFINITY = ("AUCIFO", "AUCIFP", "AUCINF")

_TIME = re.compile(r"T(MAX|MIN|LAG|LA?ST).*", re.IGNORECASE)
_EXPOSURE = re.compile(
    r"(CMAX|CMIN|CAVG?|CTROUGH|CTAU|AUC(?!P|_?%))(?!.*(D|PE|SE|DF)$).*", re.IGNORECASE
)
_COMPARED = re.compile(r"CMAX|TMAX|AUC(LST|LAST|T|IFO|INF|TAU|INT.*)?", re.IGNORECASE)


def is_time(code: str) -> bool:
    """Times such as Tmax take only the values of the sampling times, so they have no mean."""
    return _TIME.fullmatch(code) is not None


def is_exposure(code: str) -> bool:
    """Whether it should rise in proportion to the dose.

    >>> [is_exposure(code) for code in ("CMAX", "AUCIFO", "AUCPEO", "CMAXD", "CLFO")]
    [True, True, False, False, False]
    """
    return _EXPOSURE.fullmatch(code) is not None


def is_logarithm(code: str) -> bool:
    """
    >>> [is_logarithm(code) for code in ("LNCMAX", "LOG_AUCT", "LAUCLST", "LAMZ", "CMAX")]
    [True, True, True, False, False]
    """
    return re.match(r"(LN|LOG(10)?|L)_?(CMAX|CMIN|AUC)", code, re.IGNORECASE) is not None


def is_area(code: str) -> bool:
    return code.upper().startswith("AUC")


def is_usually_compared(code: str) -> bool:
    return _COMPARED.fullmatch(code) is not None
