"""The packs: study files that ship with pkreport, each for one sort of reader."""

from __future__ import annotations

from pathlib import Path

from pkreport.resources import shipped

REVIEW = "review"
PACKS = (REVIEW, "escalation", "monitoring", "report")


def pack_file(name: str) -> Path:
    return shipped("templates") / "packs" / f"{name}.yml"
