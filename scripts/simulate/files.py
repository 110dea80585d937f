"""The simulated datasets as labelled, typed Parquet files."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from scripts.simulate.crossover.study import simulate_crossover
from scripts.simulate.labels import DATASET_LABELS, LABELS
from scripts.simulate.phase1.study import simulate_phase1
from scripts.simulate.phase2.study import simulate_phase2

DATA = Path(__file__).parents[2] / "data"


def simulate_tables() -> dict[str, pa.Table]:
    """Every dataset, by its path under data/."""
    current, earlier = simulate_phase2()
    folders = {"phase1/adam": simulate_phase1(), "phase2/adam": current, "phase2/earlier": earlier}
    folders["crossover/adam"] = simulate_crossover()
    return {
        f"{folder}/{name}.parquet": _table(frame, DATASET_LABELS[name])
        for folder, datasets in folders.items()
        for name, frame in datasets.items()
    }


def write_table(table: pa.Table, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, path, compression="zstd", compression_level=15)


def _table(frame: pd.DataFrame, label: str) -> pa.Table:
    """Columns come in the order of LABELS, and one that has no label is an error."""
    columns = {name: _array(frame[name]) for name in sorted(frame, key=list(LABELS).index)}
    fields = [
        pa.field(name, array.type, metadata={"label": LABELS[name]})
        for name, array in columns.items()
    ]
    return pa.table(list(columns.values()), schema=pa.schema(fields, metadata={"label": label}))


def _array(column: pd.Series) -> pa.Array:
    if column.name.endswith("DTM"):
        return pa.array(pd.to_datetime(column)).cast(pa.timestamp("ms"))
    if column.name.endswith("DT"):
        return pa.array(pd.to_datetime(column)).cast(pa.date32())
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column.astype(float))
    return pa.array(column.mask(column == "").astype(object), pa.string(), from_pandas=True)
