"""Parquet, a column at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from pkreport.reading.arrow import stored_as, to_column
from pkreport.reading.file import DataFile
from pkreport.reading.table import Cells, Field, StoredTable


def read(file: DataFile) -> StoredTable:
    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
        schema, metadata = parquet.schema_arrow, parquet.metadata
    # pandas stores an unnamed index as a column.
    kept = [item for item in schema if not re.fullmatch(r"__index_level_\d+__", item.name)]
    fields = [Field(item.name, stored_as(item.name, item.type), _label(item)) for item in kept]
    strings = {item.name for item in kept if item.type in (pa.string(), pa.large_string())}

    def load(positions: Sequence[int]) -> Iterator[Cells]:
        for field in (fields[position] for position in positions):
            # Closed before the column is handed on, since closing checks that it has not changed.
            with file.open() as stream:
                parquet = pq.ParquetFile(
                    stream,
                    metadata=metadata,
                    read_dictionary=strings & {field.name},
                    page_checksum_verification=True,
                )
                array = parquet.read([field.name], use_threads=False).column(field.name)
            if len(array) != metadata.num_rows:
                raise ValueError(f"{field.name} has {len(array)} of {metadata.num_rows} rows")
            yield to_column(array, field.stored)

    return StoredTable(fields, metadata.num_rows, load, _label(schema))


def _label(item: pa.Field | pa.Schema) -> str:
    return (item.metadata or {}).get(b"label", b"").decode(errors="replace")
