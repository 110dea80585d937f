"""Results that are words rather than numbers: `BLQ`, `<0.05`, `>500`, `NOT DONE`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.parse.numbers import (
    AmbiguousError,
    Floats,
    Mask,
    decimal_mark,
    is_number,
    matches,
    parse_numbers,
)

_BELOW = r"BLQ|BLOQ|BQL|BLLOQ|LTR|BELOW (?:THE )?(?:L?LOQ|(?:LOWER )?LIMIT OF QUANTI[A-Z]+)"
_ABOVE = r"ALQ|ALOQ|AQL|AULOQ|ABOVE (?:THE )?(?:ULOQ|(?:UPPER )?LIMIT OF QUANTI[A-Z]+)"
_UNIT = r"(?: *[a-zµμ]{1,5}/[a-zµμ]{1,3})?"
_AMOUNT = rf"[-+]?[.,]?[0-9](?:[0-9.,]*[0-9])?(?:e[-+]?[0-9]+)?{_UNIT}"


def _beyond(signs: str, words: str, limits: str) -> str:
    """A word or a sign with a limit, or both, as in `BLQ<(0.05)` and `<LLOQ (0.05 ng/mL)`."""
    sign = rf"[{signs}]=? *"
    named = rf"(?:{sign})?(?:{words})|{sign}(?:{limits})"
    return rf"(?:{named})(?:[ :(]*(?:{sign})?\(?{_AMOUNT}\)?)?|{sign}\(?{_AMOUNT}\)?"


_KINDS = {
    "blq": _beyond("<≤", _BELOW, "L?LOQ|LLQ|LOD"),
    "alq": _beyond(">≥", _ABOVE, "ULOQ|ULQ"),
    "missing": r"N\.?[SDRC]\.?|NOT (?:DONE|REPORTED|REPORTABLE|COLLECTED|CALCULATED)"
    r"|NOT (?:ANALY[SZ]ED|AVAILABLE)|NO (?:SAMPLE|RESULT)|QNS|MISSING|(?:RESULT )?PENDING"
    r"|CANCELL?ED|INSUFFICIENT SAMPLE",
}
_ANTIBODY = (
    r"(?:[<>≤≥]=? *)?1 *: *[0-9][0-9.,]*"
    r"|(?:NEG|POS|NEGATIVE|POSITIVE)(?: (?:TITER|TITRE|SCREEN|CONFIRMATION|IMMUNODEPLETION))?"
)


def classify_results(texts: pd.Series) -> pd.DataFrame:
    """What each result says, in the columns `kind` and `limit`, on the index of `texts`.

    `kind` is "blq", "alq", "missing" (no sample, not done) or "" (anything else, blanks too).
    `limit` is the number in `<0.05` or `>500`, and NaN where there is none, or where it could be
    read in two ways (`>1,000`) and no other value shows the decimal mark.
    """
    codes, found = pd.factorize(texts, use_na_sentinel=False)
    distinct = pd.Series(found, dtype="str").fillna("").str.strip()
    kinds = np.select([matches(distinct, pattern) for pattern in _KINDS.values()], [*_KINDS], "")
    columns = {"kind": pd.array(kinds, dtype="str").take(codes), "limit": _limits(distinct)[codes]}
    return pd.DataFrame(columns, index=texts.index)


def is_token(texts: pd.Series) -> Mask:
    """Which texts may stand for a number: a limit, a result not taken, or an antibody result."""
    return matches(texts, "|".join([*_KINDS.values(), _ANTIBODY]))


def limit_texts(texts: pd.Series) -> pd.Series:
    """The number that each result beyond a limit holds, as written; "" for any other text."""
    beyond = matches(texts, f"{_KINDS['blq']}|{_KINDS['alq']}")
    return texts.where(beyond, "").str.replace(r"^[^-+.,0-9]+|[^0-9]+$", "", regex=True)


def _limits(texts: pd.Series) -> Floats:
    limits = limit_texts(texts)
    point, comma = parse_numbers(limits, "."), parse_numbers(limits, ",")
    try:
        mark = decimal_mark(texts.where(is_number(texts), limits))
    except AmbiguousError:
        return np.where(matches(limits, ".*,.*"), np.nan, point)
    first, second = (point, comma) if mark == "." else (comma, point)
    return np.where(np.isnan(first), second, first)
