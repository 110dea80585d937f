"""The manual's examples, taken from its pages and made into studies that can be built."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from pkreport.config.study_file import StudyFile

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"

_STUDY_KEYS = {*StudyFile.model_fields, "extends", "defaults", "figures"}
_ANY_FIGURE = {"id": "example", "kind": "box_by_visit", "data": "adlb", "params": "ALT"}


def code_blocks(page: Path, language: str) -> list[str]:
    fenced = re.findall(r"^(`{3,})(\w*).*?\n(.*?)^\1$", page.read_text("utf-8"), re.M | re.S)
    return [text for _, name, text in fenced if name == language]


def study_keys(example: str) -> dict[str, Any]:
    """An example may hold the study's keys, a list of figures, or keys of any one figure."""
    keys = yaml.safe_load(example)
    if isinstance(keys, list):
        return {"figures": keys}
    study = {key: value for key, value in keys.items() if key in _STUDY_KEYS}
    if loose := {key: value for key, value in keys.items() if key not in _STUDY_KEYS}:
        study["figures"] = [_ANY_FIGURE | loose]
    return study


def write_example(example: str, folder: Path) -> Path:
    """Lays an example over data/phase2 without its figures, or over the study that it names."""
    named = re.match(r"# (data/\w+)", example)
    home = ROOT / (named[1] if named else "data/phase2")
    bundled = yaml.safe_load((home / "study.yml").read_text("utf-8"))
    base = {key: value for key, value in bundled.items() if key not in ("figures", "pages")}
    own = study_keys(example) | {"extends": "bundled.yml", "data": str(home / "adam")}
    for name, keys in (("bundled.yml", base), ("study.yml", own)):
        (folder / name).write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return folder / "study.yml"
