"""The liver tests among a dataset's parameters."""

from __future__ import annotations

import re
from collections.abc import Mapping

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
