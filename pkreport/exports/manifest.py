"""What a build was made from: its files, by checksum, and its settings."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pkreport.model.output import Output
from pkreport.provenance import input_file
from pkreport.trial.dataset import StudyData

# The version of the layout of results/, records/ and the manifest, for builds that read this one.
FORMAT = 1


def describe_build(data: StudyData, outputs: Sequence[Output], data_cut: str) -> dict[str, Any]:
    """A blinded build gives neither checksums, which follow the arms, nor the study's settings."""
    plan = data.plan
    manifest: dict[str, Any] = {"format": FORMAT, "blind": plan.blind, "subjects": plan.subjects}
    manifest |= {"data_cut": data_cut} if data_cut else {}
    if not plan.blind:
        read = {name for output in outputs for name in output.sources} | {
            name for name, column in data.consulted if column
        }
        manifest["inputs"] = [
            *(
                {"dataset": name, **_file(plan.datasets[name]), "rows": data.dataset(name).rows}
                for name in sorted(read & plan.datasets.keys() - plan.file.derive.keys())
            ),
            *({"dataset": "", **_file(path), "rows": None} for path in plan.inputs),
        ]
        if derived := sorted(read & plan.file.derive.keys()):
            manifest["derived"] = [
                {"dataset": name, "rows": data.dataset(name).rows} for name in derived
            ]
        settings = plan.file.model_dump(mode="json", by_alias=True, exclude={"data", "version"})
        manifest["settings"] = {key: value for key, value in settings.items() if value}
    return manifest | {"figures": {output.id: output.settings for output in outputs}}


def _file(path: Path) -> dict[str, str]:
    return {"file": path.name, "sha256": input_file(path).sha256}
