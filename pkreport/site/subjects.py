"""Source records and subject profiles, cut into shards so that a page loads only what it shows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from pkreport.model.profile import Profiles
from pkreport.model.report import Records
from pkreport.site.packing import DATA, data_script, folder_name, marker_svg, pack_column

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

# About a third of a megabyte a file, and some 450 files for seven million rows.
SHARD_ROWS = 16_384


def record_files(records: Records) -> dict[str, bytes]:
    """One dataset's records. A record's shard follows from its source row number."""
    data = records.data.sort_index()
    numbers = data.index.to_numpy(dtype=np.int64)
    folder = f"{DATA}/records/{folder_name(records.dataset)}"
    files, shards = {}, []
    for shard, part in _runs(numbers // SHARD_ROWS):
        shards.append(shard)
        piece = data.iloc[part]
        steps = piece.index.to_series().diff().fillna(numbers[part][0]).astype("int64")
        files[f"{folder}/{shard}.js"] = data_script(
            {
                "rows": {"counts": [len(piece)], "steps": pack_column(steps)},
                "columns": [pack_column(piece[name]) for name in data.columns],
            }
        )
    files[f"{folder}/index.js"] = data_script(
        {
            "columns": [
                {"name": name, "label": records.labels.get(name, ""), "numeric": kind.kind in "fi"}
                for name, kind in data.dtypes.items()
            ],
            "subject": records.subject,
            "leading": records.leading,
            "shardRows": SHARD_ROWS,
            "shards": shards,
        }
    )
    return files


def profile_files(profiles: Profiles) -> dict[str, bytes]:
    """The list of subjects, and their lanes. A subject's shard follows from its place in it."""
    subjects = profiles.subjects
    rows = sum(len(lanes.data) for lanes in profiles.lanes)
    per_shard = max(1, SHARD_ROWS * len(subjects) // max(rows, 1))
    shards: list[list[Any]] = [
        [None] * len(profiles.lanes) for _ in range(0, len(subjects), per_shard)
    ]
    for number, lanes in enumerate(profiles.lanes):
        data = _by_place(lanes.data, subjects.index)
        for shard, part in _runs(data["subject"].to_numpy() // per_shard):
            piece = data.iloc[part]
            shards[shard][number] = {name: pack_column(piece[name]) for name in data.columns}
    index = {
        "subjects": subjects.index.tolist(),
        "facts": [{"label": name, **pack_column(subjects[name])} for name in subjects.columns],
        "arm": profiles.arm,
        "arms": [{"label": arm.label, "marker": marker_svg(arm.look)} for arm in profiles.arms],
        "lanes": [
            {name: getattr(lanes, name) for name in ("title", "dataset", "draw", "log", "note")}
            for lanes in profiles.lanes
        ],
        "perShard": per_shard,
    }
    contents = {"index": index, **{f"{number}": shard for number, shard in enumerate(shards)}}
    return {f"{DATA}/subjects/{name}.js": data_script(value) for name, value in contents.items()}


def _by_place(data: pd.DataFrame, subjects: pd.Index) -> pd.DataFrame:
    """The records of listed subjects, in the list's order, each with its subject's place."""
    codes, found = data["subject"].factorize()
    places = subjects.get_indexer(found)[codes]
    order = np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]
    return data.assign(subject=places).take(order)


def _runs(ascending: NDArray[np.int64]) -> Iterator[tuple[int, slice]]:
    """Each distinct value, with the stretch that holds it."""
    starts = np.flatnonzero(np.diff(ascending, prepend=-1)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(ascending)], strict=False):
        yield int(ascending[start]), slice(start, stop)
