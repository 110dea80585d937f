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
_NOT_BLOOD = re.compile(r"urin|fa?ec[ae]|stool|\bcsf\b|fluid|saliva|ascit", re.IGNORECASE)


def is_not_blood(specimen: str) -> bool:
    """
    >>> is_not_blood("URINALYSIS"), is_not_blood("Serum")
    (True, False)
    """
    return bool(_NOT_BLOOD.search(specimen))


def find_liver_codes(names: Mapping[str, str]) -> dict[str, list[str]]:
    """Given each parameter's code and name, the codes of each test that is among them.

    Pooled studies may each have their own code for a test, as ALT and SGPT are.
    """
    found = {}
    for test, (codes, words) in _TESTS.items():
        coded = [code for code in names if re.fullmatch(codes, code, re.IGNORECASE)]
        named = [
            code
            for code, name in names.items()
            if re.match(words, name, re.IGNORECASE) and not _DERIVED.search(name)
        ]
        if coded or named:
            first, *others = coded or named
            found[test] = [first, *(code for code in others if coded and code in named)]
    return found


def find_liver_tests(names: Mapping[str, str]) -> dict[str, str]:
    """The first code of each test."""
    return {test: codes[0] for test, codes in find_liver_codes(names).items()}
