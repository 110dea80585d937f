"""The records that an earlier build could show, from wherever that build kept them."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import PurePosixPath

import pandas as pd

from pkreport.exports.files import SHOWN, cell_text
from pkreport.exports.stored import StoredBuild
from pkreport.site.packing import DATA, unpack_column


@dataclass(frozen=True)
class Earlier:
    records: dict[str, pd.DataFrame]
    """By dataset, as text. The first column is the subject."""
    complete: bool
    """False when they are only the rows and columns that figures used."""


def read_earlier(build: StoredBuild) -> Earlier:
    """Builds that kept no copy of their own have the same records in their site, if any."""
    paths = [PurePosixPath(name) for name in build.manifest.get("files", ())]
    if kept := [path for path in paths if str(path.parent) == SHOWN]:
        return Earlier({path.stem.upper(): _kept(build, path) for path in kept}, complete=True)
    if indexes := [path for path in paths if path.match(f"{DATA}/records/ds-*/index.js")]:
        found = {path.parent.name.removeprefix("ds-"): _in_site(build, path) for path in indexes}
        return Earlier(found, complete=True)
    used = {name: build.records(name).iloc[:, 1:] for name in build.datasets()}
    return Earlier(used, complete=False)


def as_texts(records: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: cell_text(column) for name, column in records.items()})


def _kept(build: StoredBuild, path: PurePosixPath) -> pd.DataFrame:
    try:
        return as_texts(pd.read_parquet(build.folder / path))
    except (OSError, ValueError):
        raise build.damaged(str(path)) from None


def _in_site(build: StoredBuild, index_path: PurePosixPath) -> pd.DataFrame:
    def received(path: PurePosixPath) -> dict:
        try:
            script = (build.folder / path).read_text(encoding="utf-8")
            return json.loads(script.strip().removeprefix("pk.receive(").removesuffix(");"))
        except (OSError, ValueError):
            raise build.damaged(str(path)) from None

    index = received(index_path)
    names = [column["name"] for column in index["columns"]]
    shards = (received(index_path.with_stem(str(shard)))["columns"] for shard in index["shards"])
    parts = [
        as_texts(pd.DataFrame(dict(zip(names, map(unpack_column, columns), strict=True))))
        for columns in shards
    ]
    return (
        pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=names, dtype="str")
    )
