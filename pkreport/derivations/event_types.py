"""The sorts of adverse event that an overview counts, told from CDISC's columns and terms."""

from __future__ import annotations

import re
from dataclasses import dataclass

_YES, _NO = "y|yes|1|true", "n|no|0|false|"


@dataclass(frozen=True)
class Reading:
    """How one column tells a sort of event. A value that fits neither pattern is not understood."""

    columns: tuple[str, ...]
    """Its names, in order of preference."""
    yes: str
    no: str

    def judge(self, value: str) -> bool | None:
        text = " ".join(value.casefold().replace("-", " ").split())
        if re.fullmatch(self.yes, text):
            return True
        return False if re.fullmatch(self.no, text) else None

    @property
    def is_flag(self) -> bool:
        """A flag may be blank throughout and still say something: that no event is of this sort."""
        return self.yes == _YES


@dataclass(frozen=True)
class EventType:
    label: str
    readings: tuple[Reading, ...]
    """An event is of this sort if any of them says so."""


EVENT_TYPES = {
    "serious": EventType("Serious", (Reading(("AESER", "ASER"), _YES, _NO),)),
    "severe": EventType(
        "Severe",
        (
            Reading(
                ("ASEV", "AESEV", "ATOXGR", "AETOXGR"),
                r"severe|life threatening|fatal|death|(grade ?)?[345]\b.*",
                r"mild|moderate|(grade ?)?[012]\b.*",
            ),
        ),
    ),
    "related": EventType(
        "Related to treatment",
        (
            Reading(
                ("AREL", "AEREL"),
                "y|yes|related|suspected|reasonable possibility"
                "|(possibl[ey]|probabl[ey]|definite(ly)?|(very )?likely|certain(ly)?)( related)?",
                r"n|no|none|unrelated|(unlikely|remote|doubtful).*|no (reasonable|relat|causal).*"
                r"|(\w+ )?not (\w+ )?(related|suspected|likely|applicable).*",
            ),
        ),
    ),
    "fatal": EventType(
        "Fatal",
        (
            Reading(("AESDTH",), _YES, _NO),
            Reading(
                ("AEOUT",),
                r"((result\w+ in|led to|subject|patient) )?(fatal|death|died)\b.*",
                r"|.*(recover|resolv|ongoing|continu|persist|sequel|improv|stable|unknown).*",
            ),
        ),
    ),
    "ended treatment": EventType(
        "Ended treatment",
        (
            Reading(
                ("AEACN", "AACN"),
                r"((study )?(drug|treatment) )?(permanently )?(withdrawn|discontinued)"
                r"( permanently)?",
                r"none|no action.*|unknown|not applicable|n/?a|"
                r"|.*(not changed|unchanged|increased|reduced|interrupted|delayed)",
            ),
        ),
    ),
}
"""By the name that each has in the results."""
