"""What the names of treatments, and the orders in which subjects take them, say of a design."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import combinations
from typing import Literal

from pkreport.parse.doses import is_placebo, natural_key

Scheme = Literal["parallel", "crossover", "fixed", "extension"]
"""`extension` is any design whose periods are reported apart, a randomised withdrawal too."""
Order = tuple[str, ...]
"""One subject's treatments, period by period."""

_UNTREATED = re.compile(
    r"screen.*fail|scrnfail|not ?(assign|treated|randomi)|notassgn|nottrt", re.I
)
_AMOUNT = re.compile(
    r"(?<![\w.,])(\d+(?:\.\d+)?) ?((?:[mµμun]?g|mcg|i?u)\b(?: ?/ ?(?:kg|m\^?[2²]))?)", re.I
)
_TABLETS = re.compile(
    r"(?<![\w.,-])(?<!cohort )(?<!group )(?<!part )(?<!day )(\d\d?) ?[x×] ?(\d+(?:\.\d+)?)"
    r"(?= ?(?:[mµμun]?g|mcg)\b(?! ?(?:daily|a day|per day|/ ?d)))",
    re.I,
)
_COUNTS = ("one", "two", "three", "four", "five", "six")
_COUNT = rf"(?<![\w.,-])(?<!cohort )(?<!group )(?<!part )(?P<count>\d\d?|{'|'.join(_COUNTS)})"
_STRENGTH = r"(?<![\w.,])(?P<strength>\d+(?:\.\d+)?)[ -]?(?P<unit>[mµμun]?g|mcg)"
_FORMS = r"(?P<form>tab(?:let)?|cap(?:sule)?|sachet|puff|spray)s\b"
_COUNTED = tuple(
    re.compile(pattern, re.I)
    for pattern in (
        rf"(?:^|(?<=\bas )|(?=[a-z])){_COUNT} {_STRENGTH} {_FORMS}",
        rf"{_COUNT} {_FORMS} (?:of|[x×]) {_STRENGTH}\b",
        rf"{_STRENGTH} ?[x×] ?(?P<count>\d\d?) {_FORMS}",
    )
)
_MULTIPLIED = re.compile(r"g(?: \w+)? ?[x×] ?(?:[2-9]|\d\d)\b(?! ?[a-z])", re.I)
_TOGETHER = re.compile(r"[+&]|\b(?:and|plus|with|after)\b", re.I)
_NO_DRUG = re.compile(r"\b(?:food|meal|breakfast|water|fed|fast\w*|placebo)\b", re.I)
_REGIMEN = re.compile(
    r"\W*(q\d*[dhw]|[bt]id|od|(once |twice )?(daily|weekly))( (x|×|for) ?\d+ ?\w*)?\W*", re.I
)
_NORMAL = re.compile(r"(?<![a-z])(normal|healthy|(matched )?controls?|unimpaired)\b", re.I)
_REFERENCES = (
    (re.compile(r"\bref(erence)?\b|^(treatment )?r$", re.I), "Its name calls it the reference."),
    (re.compile(r"\balone\b", re.I), "It is the treatment that is given alone."),
    (
        re.compile(r"(?<!non.)\bfast(ed|ing)?\b(?!.(release|acting|dissol))", re.I),
        "It is the fasted treatment.",
    ),
    (_NORMAL, "It is the normal or control group."),
    (
        re.compile(r"^(standard.of.care|soc|usual care|(active )?comparator)$", re.I),
        "Its name calls it the comparator.",
    ),
)
_FEWEST_CONTINUING = 1 / 4
_MOST_OUT_OF_ORDER = 1 / 10


def is_untreated(name: str) -> bool:
    """Whether the name of an arm, such as Screen Failure, stands for no treatment."""
    return not name or _UNTREATED.search(name) is not None


def part_key(name: str) -> tuple[bool, object]:
    """Single doses come before multiple ones, whatever the alphabet says."""
    return name.upper() != "SAD", natural_key(name)


def is_normal(name: str) -> bool:
    return _NORMAL.search(name) is not None


def stated_dose(name: str) -> float:
    """The one amount in a treatment's name. Placebo has 0, and a combination has none.

    >>> [stated_dose(name) for name in ("Drug 2.5 mg QD", "Placebo", "A 2 mg + B 200 mg")]
    [2.5, 0.0, nan]
    >>> stated_dose("Drug 0,5 mg")
    0.5
    >>> names = ("2 x 25 mg tablets", "50 mg (2x25 mg)", "2 x 25 mg daily", "Cohort 2 x 25 mg")
    >>> [stated_dose(name) for name in names]
    [50.0, 50.0, 25.0, 25.0]
    >>> names = ("1,000 mg", "Two 50 mg tablets", "3 capsules of 5 mg", "ABC 12 50 mg tablets")
    >>> [stated_dose(name) for name in names]
    [1000.0, 100.0, 15.0, 50.0]
    """
    if name and is_placebo(name):
        return 0.0
    amounts = _amounts(name)
    return amounts[0][0] if len(amounts) == 1 else float("nan")


def stated_unit(name: str) -> str:
    amounts = _amounts(name)
    return amounts[0][1] if len(amounts) == 1 else ""


def is_same_drug(drug: str, analyte: str) -> bool:
    one, other = drug.strip().casefold(), analyte.strip().casefold()
    return bool(one and other) and (one in other or other in one)


def part_for(name: str, analyte: str) -> str:
    """Of a combination, the part that names the analyte. Otherwise the whole name.

    >>> part_for("Midazolam 2 mg + Rifampin 600 mg", "MIDAZOLAM")
    'Midazolam 2 mg'
    """
    parts = _drugs_in(name)
    own = [part for part in parts if is_same_drug(without_dose(part), without_dose(analyte))]
    return own[0] if len(parts) > 1 and len(own) == 1 else name


def is_dose_unclear(name: str) -> bool:
    """Whether the amount may be another drug's, or that of one of several tablets.

    >>> [is_dose_unclear(n) for n in ("A + B 5 mg", "5 mg x 3", "5 mg x 3 days", "5 mg with food")]
    [True, True, False, False]
    """
    return stated_dose(name) > 0 and (len(_drugs_in(name)) > 1 or bool(_MULTIPLIED.search(name)))


def _drugs_in(name: str) -> list[str]:
    parts = (part.strip() for part in _TOGETHER.split(name))
    return [part for part in parts if _amounts(part) or (part and not _NO_DRUG.search(part))]


def _amounts(name: str) -> list[tuple[float, str]]:
    """A total that is given beside its tablets counts once."""
    totalled, several = _totalled(name)
    amounts = [(float(number), unit) for number, unit in _AMOUNT.findall(totalled)]
    return list(dict.fromkeys(amounts)) if several and "+" not in name else amounts


def _totalled(name: str) -> tuple[str, bool]:
    """The name with plain numbers and its tablets multiplied out, and whether it had any."""
    unit = r"(?= ?(?:[mµμun]?g|mcg|i?u)\b)"
    grouped = rf"(?i)(?<![\w.,-])(?:[1-9]\d{{0,2}}(?:,\d{{3}})+|[1-9]\d?(?:\s000)+){unit}"
    name = re.sub(grouped, lambda found: re.sub(r"\D", "", found[0]), name)
    name = re.sub(rf"(?i)(?<![\d.,])(\d+),(\d\d?|(?<=\b0,)\d+){unit}", r"\1.\2", name)
    totalled = _TABLETS.sub(lambda n: f"{int(n[1]) * float(n[2]):.10g}", name)
    for pattern in _COUNTED:
        totalled = pattern.sub(_total, totalled)
    return totalled, totalled != name


def _total(found: re.Match[str]) -> str:
    word = found["count"].lower()
    number = int(word) if word.isdigit() else _COUNTS.index(word) + 1
    return f"{number * float(found['strength']):.10g} {found['unit']} {found['form']}"


def without_dose(name: str) -> str:
    """What is left to tell treatments apart, once the dose and the cohort's number are gone."""
    name = re.sub(r"\b((cohort|group|level|dl) ?\w?\d+\w?|part \w\b)", "", name, flags=re.I)
    name = re.sub(_FORMS, r"\g<form>", _AMOUNT.sub("", _totalled(name)[0]).casefold())
    return " ".join(re.findall(r"\w+", name))


def differ_only_in_dose(names: Collection[str]) -> bool:
    """
    >>> differ_only_in_dose(["Cohort 1: X 10 mg", "Cohort 2: X 30 mg"])
    True
    >>> differ_only_in_dose(["10 mg fasted", "30 mg fasted", "30 mg fed"])
    False
    """
    doses = {(stated_dose(name), stated_unit(name)) for name in names}
    dosed = all(dose > 0 for dose, _ in doses)
    return len(doses) > 1 and dosed and len(set(map(without_dose, names))) == 1


def find_scheme(orders: Sequence[Order]) -> Scheme:
    """The design that these subjects' orders of treatment show.

    >>> find_scheme([("T", "R"), ("R", "T"), ("T",)])
    'crossover'
    >>> find_scheme([("A", "A + B"), ("A", "A + B")])
    'fixed'
    >>> find_scheme([("Placebo", "Drug"), ("Drug", "Drug"), ("Drug",)])
    'extension'
    >>> find_scheme([("10 mg", "100 mg"), ("10 mg",), ("30 mg",), ("100 mg",)])
    'parallel'
    """
    continuing = [order for order in orders if len(order) > 1]
    if all(len(set(order)) == 1 for order in continuing):
        return "parallel"
    if 2 * len(continuing) <= len(orders):
        return "extension" if _rolls_over(orders, continuing) else "parallel"
    if _follow_one_order(continuing):
        return "extension" if _rolls_over(orders, continuing) else "fixed"
    steps = {pair for order in set(continuing) for pair in combinations(order, 2)}
    if any(first != second and (second, first) in steps for first, second in steps):
        return "crossover"
    return "extension"


def _rolls_over(orders: Sequence[Order], continuing: Sequence[Order]) -> bool:
    """Whether placebo ends and its subjects go on to the drug, as only a few may have so far."""
    firsts = Counter(order[0] for order in orders)
    switched = [order for order in continuing if is_placebo(order[0])]
    on_placebo = sum(number for name, number in firsts.items() if is_placebo(name))
    return (
        len(switched) >= max(2, _FEWEST_CONTINUING * on_placebo)
        and on_placebo < len(orders)
        and not any(is_placebo(order[1]) for order in continuing)
        and len({order[1] for order in switched}) <= 2
    )


def _follow_one_order(orders: Sequence[Order]) -> bool:
    """Cohorts that share no treatment may each have their own. A few dosing errors are let pass."""
    planned: list[Order] = []
    strays = 0
    counts = Counter(orders)
    for order in sorted(counts, key=lambda one: (-counts[one] * len(one), one)):
        if any(_is_within(order, other) for other in planned):
            continue
        shorter = [other for other in planned if _is_within(other, order)]
        others = [other for other in planned if other not in shorter]
        if any(set(order) & set(other) for other in others):
            strays += counts[order]
        else:
            planned = [*others, order]
    return strays < _MOST_OUT_OF_ORDER * len(orders)


def _is_within(order: Order, longer: Order) -> bool:
    rest = iter(longer)
    return all(name in rest for name in order)


def whole_order(order: Order, orders: Collection[Order]) -> Order:
    """The order that a subject who left early was following, if only one starts that way.

    >>> whole_order(("T",), [("T", "R"), ("R", "T"), ("T",)])
    ('T', 'R')
    """
    alike = [other for other in orders if order and other[: len(order)] == order]
    longest = max(alike, key=len, default=order)
    return longest if all(longest[: len(other)] == other for other in alike) else order


def find_reference(names: Sequence[str]) -> tuple[str | None, str]:
    """The one of these groups that the others are compared with, and the reason.

    >>> find_reference(["Fed", "Fasted"])[0]
    'Fasted'
    >>> find_reference(["Midazolam 2 mg", "Drug 200 mg", "Midazolam 2 mg + Drug 200 mg"])[0]
    'Midazolam 2 mg'
    >>> find_reference(["Drug 10 mg", "Standard of care"])[0]
    'Standard of care'
    >>> find_reference(["Drug 10 mg", "Drug 100 mg"])[0] is None
    True
    >>> find_reference(["Drug 10 mg", "Drug 10 mg QD", "Drug 10 mg (BID x 7 days)"])[0] is None
    True
    """
    names = [name for name in names if not is_untreated(name)]
    if len(names) < 2:
        return None, ""
    if len(placebos := list(filter(is_placebo, names))) == 1:
        return placebos[0], "It is the placebo."
    narrowed, reason = names, ""
    for pattern, why in _REFERENCES:
        if found := list(filter(pattern.search, narrowed)):
            narrowed, reason = found, reason or why
    if len(narrowed) == 1:
        return narrowed[0], reason
    for name in names:
        inside = re.compile(rf"(?<![\w.]){re.escape(name)}(?![\w.])", re.I)
        added = (inside.sub("", other) for other in names if other != name and inside.search(other))
        if not is_placebo(name) and not all(map(_REGIMEN.fullmatch, added)):
            return name, "Its name is part of another treatment's."
    return None, ""
