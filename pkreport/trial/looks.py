"""The palette. Series differ in marker and dash too, for colour-blind readers and grey print."""

from __future__ import annotations

from dataclasses import replace

from PIL.ImageColor import getrgb

from pkreport.model.plot import Look

_ACTIVE = (
    Look("#2195db", "square"),
    Look("#8f2800", "triangle-up", (8, 2, 2, 2)),
    Look("#1b2f8a", "diamond", (1.5, 2.5)),
    Look("#c78400", "triangle-down", (10, 4)),
    Look("#006041", "cross", (8, 2, 2, 2, 2, 2)),
    Look("#af88a2", "triangle-right", (14, 3, 4, 3)),
    Look("#4a1230", "triangle-left", (2, 6)),
)
# Groups that are no arms start elsewhere in the palette, so as not to be taken for the first arms.
_CATEGORY_COLORS = (4, 3, 2, 5, 6, 0, 1)
_TINTS = (0.22, 0.36, 0.12, 0.45)

PLACEBO = Look("#686d72", "circle", (4, 3))
UNKNOWN = Look("#8a929b", "cross", (1.5, 2.5))
POOLED = Look("#14568f", "circle")


def control(place: int) -> Look:
    return replace(PLACEBO, marker=_ACTIVE[-place % len(_ACTIVE)].marker) if place else PLACEBO


def arm(place: int) -> Look:
    """Past the end of the palette, its colours return with other markers."""
    turn, at = divmod(place, len(_ACTIVE))
    return replace(_ACTIVE[(at + turn) % len(_ACTIVE)], color=_ACTIVE[at].color)


def category(place: int) -> Look:
    return replace(arm(place), color=_ACTIVE[_CATEGORY_COLORS[place % len(_ACTIVE)]].color)


def pool(place: int) -> Look:
    return tinted(replace(arm(len(_ACTIVE) - 1 + place), color="#1c2229"), place + 3)


def tinted(look: Look, place: int) -> Look:
    """With a box fill that sets neighbours apart in grey. At place 0 it stays white."""
    share = _TINTS[(place - 1) % len(_TINTS)] if place else 0
    channels = (round(255 + share * (value - 255)) for value in getrgb(look.color)[:3])
    return replace(look, fill="#" + "".join(f"{value:02x}" for value in channels))
