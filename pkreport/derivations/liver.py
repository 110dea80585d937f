"""The liver tests among a dataset's parameters, and each subject's peaks."""

from __future__ import annotations

import re
from collections.abc import Mapping

import pandas as pd

# Each test's codes, and failing those the start of its name.
_TESTS = {
    "ALT": (r"ALT|ALAT|SGPT|GPT", r"alanine (amino ?transferase|transaminase)|alt\b"),
    "AST": (r"AST|ASAT|SGOT|GOT", r"aspartate (amino ?transferase|transaminase)|ast\b"),
    "bilirubin": (
        r"T?BILI?|BILI?T(OT)?|TOTBILI?|TBL",
        r"(total )?bilirubin(?!.*(direct|conjug|urine))",
    ),
    "ALP": (r"ALP|ALKP(H|HOS)?|AP", r"alkaline phosphatase(?!.*(bone|iso))|alp\b"),
}
NOT_ON_X = ("bilirubin", "ALP")
"""Any other test is an aminotransferase."""

_DERIVED = re.compile(r"change|ratio|elevated|ULN|[<>]", re.IGNORECASE)


def find_liver_tests(names: Mapping[str, str]) -> dict[str, str]:
    """Given each parameter's code and name, the code of each test that is among them."""
    found = {}
    for test, (codes, words) in _TESTS.items():
        coded = [code for code in names if re.fullmatch(codes, code, re.IGNORECASE)]
        named = [
            code
            for code, name in names.items()
            if re.match(words, name, re.IGNORECASE) and not _DERIVED.search(name)
        ]
        if coded or named:
            found[test] = (coded or named)[0]
    return found


def derive_peaks(rows: pd.DataFrame) -> pd.DataFrame:
    """Each subject's highest aminotransferase `x` and bilirubin `y`, under each series.

    `rows` have `test`, `multiple`, `bound` and `day`. `row` is the index of a peak's record;
    bilirubin's columns end in `_y` and ALP's in `_alp`. `gap` counts the days from x to y.
    Of equal values, the earliest is the peak.
    """
    ordered = rows[["series", "subject", "test", "multiple", "bound", "day"]].rename_axis("row")
    ordered = ordered.sort_values(["multiple", "day", "test"], ascending=[False, True, True])
    key, tests = ["series", "subject"], ordered["test"]
    x, y, alp = (
        ordered[chosen].reset_index().drop_duplicates(key).set_index(key)
        for chosen in (~tests.isin(NOT_ON_X), tests == "bilirubin", tests == "ALP")
    )
    peaks = x.join(y.add_suffix("_y")).join(alp.add_suffix("_alp")).sort_index().reset_index()
    first, second = (peaks[name] - (peaks[name] > 0) for name in ("day", "day_y"))  # No day 0.
    return peaks.rename(columns={"multiple": "x", "multiple_y": "y"}).assign(gap=second - first)
