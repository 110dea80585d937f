"""The bundled phase 2 study, built as at its second data cut."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from pkreport.pipeline.options import Options, Summary
from pkreport.pipeline.run import Builder
from pkreport.resources import shipped

_PAGE = "phase2.qmd"


def build_demo(builder: Builder, out: Path, formats: frozenset[str]) -> tuple[Summary, Path]:
    """Also returns the study file of a copy of the example, which lies in `out`."""
    study = shipped("data") / "phase2"
    with tempfile.TemporaryDirectory(prefix="pkreport-") as name:
        previous = Path(name, "earlier")
        builder.build(study / "earlier.yml", previous, Options(frozenset({"data"})))
        summary = builder.build(study, out, Options(formats, previous=previous))
    # The copy is the user's: later builds carry it over, and a second demo leaves it alone.
    example = out / "example"
    if not example.exists():
        shutil.copytree(study, example, copy_function=shutil.copyfile)
        shutil.copyfile(shipped("reports") / _PAGE, example / _PAGE)
        text = (study / "study.yml").read_text("utf-8")
        (example / "study.yml").write_text(text.replace(f"../../reports/{_PAGE}", _PAGE), "utf-8")
    return summary, example / "study.yml"
