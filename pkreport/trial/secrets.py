"""The names that a guarded build must not print, and their removal from text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pkreport.trial.standard import is_identifier

WITHHELD = "[withheld]"

_WORD = re.compile(r"[^\W_]+")
_NOUN = r"(?:subj(?:ect)?|pat(?:ient)?|participant|pt)"
_WORD_OR_NOUN = re.compile(rf"(?i){_NOUN}(?=\d)|{_WORD.pattern}")
_NUMBER_AT_END = re.compile(r"\d{4,}$")
_MOST_WORDS = 8
_DISTINCTIVE = 6
"""A name this long is recognised inside a word, and an identifier without its hyphens."""
_QUOTED = re.compile(r"""(["'])([0-9]+)\1""")
_AFTER_NOUN = re.compile(rf"(?i)\b{_NOUN}s?([\W_]|\d|nos?\b|and\b|or\b)*$")
_NAMED = re.compile(rf"(?i)\b{_NOUN}[ .#:]*(?:no[ .]*)?$")
_UNIT = r"(?:[mµμunpk]?g|mcg|m?l|i?u)"
_BEFORE_QUANTITY = re.compile(r"(?i)(?:[=<>≤≥±]|\b(?:day|week|hour|row|line)s?) ?$|\d[.,]$")
_AFTER_QUANTITY = re.compile(rf"(?i)\.\d| ?(?:%|(?:{_UNIT}|h(?!/o)|hrs?|hours|min|days)\b)")
_DOSE = rf"\d+(?:[.,]\d+)?[ _-]?{_UNIT}(?:/\w+)?"
_PLACEBO = ("placebo", "pbo")
# These name no arm by themselves, and data need them: an arm High Dose must not hide a HIGH result.
_ORDINARY = frozenset(
    """active acid alone and any arm assigned best both capsule capsules care chloride cohort
    combination control controls cream daily day days dosage dose doses drug dummy escalation
    expansion extension failure fasted fasting fed female first followed food formulation function
    group healthy hepatic high impaired impairment infusion injection intravenous label line low
    male matched matching meal medium mid middle mild moderate multiple none normal not observation
    once only open oral other part patch patients period phase plus randomised randomized reference
    renal screen screening second sequence severe single solution standard study subcutaneous
    subjects suspension tablet tablets test the then therapy total treated treatment twice
    unplanned volunteers week weekly weeks with without calcium magnesium potassium sodium
    left right blind blinded double masked data used figure table listing
    scrnfail notassgn notrt""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Secrets:
    arms: frozenset[str] = frozenset()
    identifiers: frozenset[str] = frozenset()
    public: str = ""
    """How every identifier starts. A study is often named for its drug, which tells no arm."""

    @classmethod
    def of(cls, arms: Iterable[str] | None, identifiers: Iterable[str] = ()) -> Secrets:
        """`arms` is None where they may be named."""
        return cls(frozenset(() if arms is None else (*arms, *_PLACEBO)), frozenset(identifiers))

    def strike(self, text: str, numbers: bool = True) -> str:
        """The text without them. `numbers` is false where any number in it is a statistic.

        An arm is known by its whole name, by its unusual words and by its dose:

        >>> Secrets.of(["Zorvex High Dose", "Zorvex 30 mg"]).strike("High fever on zorvex 30mg")
        'High fever on [withheld]'

        An identifier is known by its ending too. A number could as well be a count or a dose, so
        it must stand in a sentence, and one of up to three digits in a sentence about subjects:

        >>> Secrets.of(None, ["ST-77-4103", "12"]).strike("4103 had 12 samples of 4103 mL")
        '[withheld] had 12 samples of 4103 mL'
        """
        if self.arms:
            text = self._arm_pattern.sub(lambda found: found["public"] or WITHHELD, text)
        return self._without_identifiers(text, numbers) if self.identifiers else text

    def is_identifier(self, text: str) -> bool:
        return text.casefold() in self._spellings

    @cached_property
    def _arm_pattern(self) -> re.Pattern[str]:
        forms, inner, amounts = set(), set(), set()
        for name in self.arms:
            words = _WORD.findall(re.sub(r"(?i)" + _DOSE, " ", name).casefold())
            unusual = [word for word in words if len(word) > 3 and word not in _ORDINARY]
            unusual = [word for word in unusual if not word.isdecimal()]
            doses = re.findall(_DOSE, name, re.IGNORECASE)
            codes = re.findall(r"[A-Za-z]{2,5}-\d{2,}", name)
            # High and A are words like any other, but High Dose and Arm A are names.
            whole = [name] if len(words) > 1 or doses or name in _PLACEBO else []
            if not unusual and {"screen", "not"} & set(words):  # Screen Failure is no arm.
                continue
            forms |= {_loosely(part) for part in (*whole, *unusual, *doses, *codes)}
            inner |= {word for word in unusual if word.isalpha() and len(word) >= _DISTINCTIVE}
            amounts |= {_loosely(re.sub(r"[^\d.,].*", "", dose)) for dose in doses}
        one = _any_of(forms)
        # Names that follow each other become one mark, so that its length tells nothing.
        rest = rf"(?:[ _/+-]*(?:{one}|{_any_of(amounts)}(?!\d)))*"
        run = rf"{one}{rest}(?![^\W\d_])"
        joined = rf"{_any_of(inner)}(?:s\b)?(?:{rest}(?![^\W\d_]))?"
        start = re.escape(self.public) or "(?!)"
        public = rf"(?P<public>^{start}$|{start}[-_/.]\w)"
        return re.compile(rf"(?i)(?<![^\W_])(?:{public}|{run})|{joined}")

    @cached_property
    def _spellings(self) -> frozenset[str]:
        names = {name.casefold() for name in self.identifiers}
        endings = [name[word.start() :] for name in names for word in _WORD.finditer(name)]
        endings += [number for name in names for number in _NUMBER_AT_END.findall(name)]
        joined = {"".join(_WORD.findall(end)) for end in endings}
        endings += [end for end in joined if len(end) >= _DISTINCTIVE]
        return frozenset(names | {end for end in endings if len(end) > 2 and not end.isalpha()})

    def _without_identifiers(self, text: str, numbers: bool) -> str:
        words = list(_WORD_OR_NOUN.finditer(text))
        pieces: list[str] = []
        done = 0
        for at, first in enumerate(words):
            start = first.start()
            ends = (last.end() for last in reversed(words[at : at + _MOST_WORDS]))
            end = next((end for end in ends if self.is_identifier(text[start:end])), None)
            if end is None or start < done:
                continue
            found = text[start:end]
            plain = found.isdecimal() or (found.isalpha() and len(found) <= 3)
            in_list = bool(pieces) and text[done:start] == "," and len(found) > 3
            if not plain or (numbers and (in_list or _is_subject(text, start, end))):
                pieces += [text[done:start], WITHHELD]
                done = end
        struck = "".join([*pieces, text[done:]])
        return _QUOTED.sub(
            lambda found: WITHHELD if self.is_identifier(found[2]) else found[0], struck
        )


def _any_of(forms: Iterable[str]) -> str:
    """A pattern that tries the longest first."""
    return f"(?:{'|'.join(sorted(forms, key=lambda form: (-len(form), form))) or '(?!)'})"


def _loosely(name: str) -> str:
    """A pattern for a name, however its words and numbers are joined."""
    return r"[\W_]{0,3}".join(re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def _is_subject(text: str, start: int, end: int) -> bool:
    """Whether a number or a short word that is also an identifier stands for the subject here."""
    before, words = text[max(start - 200, 0) : start], _WORD.findall(text.upper())
    if end - start > 3 and _NAMED.search(before):
        return True
    if _AFTER_QUANTITY.match(text, end) or re.search(r"\d\.$", before):
        return False
    if _AFTER_NOUN.search(before) or any(is_identifier(w) and w != "SUBJECT" for w in words):
        return True
    in_sentence = any(len(word) > 2 and word.isalpha() for word in words)
    return end - start > 3 and in_sentence and not _BEFORE_QUANTITY.search(before)
