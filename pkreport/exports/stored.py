"""An earlier build, read back from its folder."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pkreport.errors import InputError, Problem
from pkreport.exports.files import restore_text
from pkreport.exports.manifest import FORMAT
from pkreport.model.output import RESULT_COLUMNS


@dataclass(frozen=True)
class StoredBuild:
    folder: Path
    manifest: dict[str, Any]

    def results(self) -> pd.DataFrame:
        table = self._read("results/results.csv")
        values = pd.to_numeric(table.get("value", pd.Series()), errors="coerce")
        if tuple(table.columns) != RESULT_COLUMNS or (values.isna() & (table["value"] != "")).any():
            raise self.damaged("results/results.csv")
        return table.assign(value=table["value"].replace("", "nan").astype(float))

    def datasets(self) -> list[str]:
        """Those whose records it published."""
        paths = (Path(name) for name in self.manifest.get("files", ()))
        return [path.stem.upper() for path in paths if path.parent.name == "records"]

    def records(self, dataset: str) -> pd.DataFrame:
        """As text. The first column is the source row's number and the second the subject."""
        return self._read(f"records/{dataset.lower()}.csv")

    def _read(self, name: str) -> pd.DataFrame:
        try:
            table = pd.read_csv(self.folder / name, dtype="str", na_filter=False, encoding="utf-8")
        except (OSError, ValueError):
            raise self.damaged(name) from None
        return table.apply(restore_text) if len(table) else table

    def damaged(self, name: str) -> InputError:
        message = "is missing, or was changed after it was built. Restore it, or build it again."
        return InputError(Problem(message, f"{self.folder.name}/{name}"))


def open_build(folder: Path) -> StoredBuild:
    try:
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        later = manifest["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        message = (
            f"{folder} is no build of one study: give the folder that holds its manifest.json."
        )
        raise InputError(message) from None
    if later:
        raise InputError(f"{folder} was built by a later pkreport. Upgrade this one to read it.")
    return StoredBuild(folder, manifest)
