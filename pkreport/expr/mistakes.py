"""Says what is wrong with an expression's text, and how to mend it."""

from __future__ import annotations

import re
from itertools import pairwise

from lark import UnexpectedInput

from pkreport.expr.constants import literal
from pkreport.expr.tree import MistakeAt, Node, shorten

_QUOTES = "\"'“”„‘’"
_NEARBY = 80
# Habits from other languages and slips of the hand: what precedes the place where reading
# stopped, what stands there, and the remedy. The first that fits is given.
_HINTS = (
    (r"", r"%in%", 'write in, as in PARAMCD in ("ALT", "AST").'),
    (r"", r"&\w|%\w+\(", "macro variables and macro calls are not resolved; write the value."),
    (r"", r"%", 'a pattern goes in quotes, as in like "A%"; for a remainder use mod(X, 2).'),
    (r"", r"!", "to negate a test write not (...)."),
    (r"\^", r"[\d(]", "^ means not; for a power write **."),
    (r"=", r"\*", "sounds-like (=*) is not supported; use like or contains."),
    (r"/", r"\*", "this comment is not closed; end it with */."),
    (r"\d", r",\d", "write numbers with a decimal point and no separators, as in 1234.5."),
    (r"\bin", r"", 'in takes a list in parentheses, as in PARAMCD in ("ALT", "AST").'),
    (r"\bin ?[(\[]([^()]*[^()\s])?", r"[^\W\d]", 'text in a list needs quotes: in ("A", "B").'),
    (r"\bis( not)?", r"", "is goes with missing or null; to compare, write = or ne."),
    (r"\bbetween\b((?!\band\b).)*", r"", "write between as X between 1 and 5."),
    (r"\b(and|or)", r"[<>=]", "name the column again, as in X > 1 and X < 5."),
    (r"(=|\bne) ?\(.*", r",", 'to compare with several values write in ("A", "B").'),
    (r"\b(in)?put ?\([^(),]*,?", r"[\w)\"']", "a format ends in a dot, as in input(X, best.)."),
    (r"^if\b.*", r"", "write a choice as case when ... then ... else ... end."),
    (r"", r"`", 'text goes in "quotes", and a column with blanks in its name is "My name"n.'),
)
_BARE_VALUE = re.compile(r"(?:=|\b(?:eq|ne|contains|like)\b) ?(\w[\w .+/-]*)$", re.I)
_VALUE_END = re.compile(r"$|\s+(and|or|then)\b|[)&|;]", re.I)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}")


def explain_syntax(text: str, error: UnexpectedInput) -> MistakeAt:
    """The mistake behind a parser's error."""
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        return MistakeAt(len(text.rstrip()), _unfinished(text, getattr(error, "expected", set())))
    at = error.pos_in_stream or 0
    before = re.sub(r"\s+", " ", text[max(0, at - _NEARBY) : at])
    rest = text[at : at + _NEARBY]
    if rest[0] in _QUOTES and token is None:
        return MistakeAt(at, 'this quote is not closed; text goes between two straight quotes (").')
    found = f"unexpected {shorten(token or rest[0])!r}"
    for left, right, remedy in _HINTS:
        if re.match(right, rest, re.I) and re.search(f"(?:{left}) ?$", before, re.I):
            return MistakeAt(at, f"{found}: {remedy}")
    return MistakeAt(at, f"{found}: {_general_remedy(before, rest)}")


def _general_remedy(before: str, rest: str) -> str:
    if rest[0] == ")":
        return "a value is missing before it, or it closes no parenthesis."
    start = _BARE_VALUE.search(before)
    value = start[1] + _VALUE_END.split(rest)[0] if start else ""
    if value and rest[0].isalnum() and not re.search(f"[=<>({_QUOTES}]", value):
        return f"if {shorten(value)} is text, it needs quotes: {literal(shorten(value))}."
    return 'write tests such as SEX = "F" or AGE >= 65, and join them with and or or.'


def _unfinished(text: str, accepted: set[str]) -> str:
    if "END" in accepted:
        return "case is not closed; add end."
    if accepted & {"RPAR", "RSQB"}:
        return "a parenthesis is not closed; add )."
    if accepted & {"THEN", "WHEN"}:
        return "case is not complete; write case when ... then ... else ... end."
    if "AND" in accepted:
        return "between needs both ends, as in X between 1 and 5."
    return f"the expression stops after {shorten(text.split()[-1])!r}; add what should follow."


def refuse_traps(text: str, tree: Node) -> None:
    """Refuses what can be read, but would select other rows than its writer meant."""

    def source(node: Node) -> str:
        return shorten(text[node.start : node.end])

    for node in tree.walk():
        if node.kind == "not" and _is_ambiguous(node):
            raise MistakeAt(
                node.start,
                "SAS reads this not differently in WHERE and in IF; "
                f"write not ({source(node.args[0])}).",
            )
        if node.kind == "compare" and any(arg.kind == "join" for arg in node.args[1:-1]):
            raise MistakeAt(node.args[1].start, "|| joins text; between two tests write or.")
        if node.kind == "arithmetic" and _ISO_DATE.fullmatch(source(node)):
            raise MistakeAt(
                node.start,
                f'{source(node)} would be arithmetic; write a date like "01JAN2021"d.',
            )
        if node.kind == "or":
            for test, value in pairwise(node.args):
                if test.kind == "compare" and value.kind == "constant":
                    column, first = source(test.args[0]), source(test.args[-1])
                    raise MistakeAt(
                        value.start,
                        f"{source(value)} is compared with nothing; "
                        f"for several values write {column} in ({first}, {source(value)}).",
                    )


def _is_ambiguous(negation: Node) -> bool:
    """Whether this is `not x = 1`, which the DATA step reads as `(not x) = 1`."""
    inner = negation.args[0]
    is_prefix = negation.value
    return is_prefix and not inner.parenthesized and inner.kind in ("compare", "in", "arithmetic")
