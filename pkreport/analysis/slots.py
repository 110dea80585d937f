"""The places that records take in a figure: their group, and their visit."""

from __future__ import annotations

from dataclasses import dataclass, field

from pkreport.model.plot import Look
from pkreport.parse.visits import VisitName
from pkreport.trial import looks
from pkreport.trial.levels import Level


@dataclass(frozen=True)
class Group:
    value: str
    """As the results spell it."""
    label: str
    short: str
    look: Look
    placebo: bool = False
    param: str = ""
    """Where parameters are overlaid, the one that this series shows."""
    pooled: bool = False
    parts: tuple[tuple[str, Level], ...] = field(default=(), compare=False)
    """The value and level in each column of `group`, but PARAMCD."""


EVERYONE = Group("", "All subjects", "All", looks.tinted(looks.POOLED, 1))


@dataclass(frozen=True)
class Visit:
    label: str
    timed: bool
    """False for End of Treatment and the like, which no line joins to the rest."""
    number: float | None
    name: VisitName
