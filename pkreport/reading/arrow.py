"""Arrow arrays and pandas frames as columns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import types

from pkreport.parse.dates import DAY, UNIX_EPOCH_DAY
from pkreport.parse.numbers import Floats
from pkreport.reading import names
from pkreport.reading.table import Cells, Field, Stored, StoredTable, Texts, cell_text, held

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def stored_as(name: str, kind: pa.DataType) -> Stored:
    """What a column of this Arrow type holds."""
    if types.is_dictionary(kind):
        return stored_as(name, kind.value_type)
    if types.is_null(kind):
        return "untyped"
    if types.is_boolean(kind):
        return "boolean"
    if types.is_integer(kind) and names.is_identifier(name.strip().upper()):
        return "text"  # A double would round a long identifier.
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        return "number"
    if types.is_date(kind):
        return "date"
    if types.is_timestamp(kind):
        return "timestamp"
    return "time" if types.is_time(kind) or types.is_duration(kind) else "string"


def to_column(array: pa.ChunkedArray, stored: Stored) -> Cells:
    if stored not in ("text", "string", "untyped"):
        return _numbers(
            array.cast(array.type.value_type) if types.is_dictionary(array.type) else array
        )
    if types.is_nested(array.type) or isinstance(array.type, pa.BaseExtensionType):
        return Texts.from_cells(map(cell_text, array.to_pylist()))
    values, codes = distinct(array)
    return Texts.of(values.cast(pa.large_string()), codes)


def distinct(array: pa.ChunkedArray) -> tuple[pa.Array, NDArray[Any]]:
    """An array's distinct values, followed by a null, and each row's position among them."""
    if types.is_null(array.type) or not len(array):
        return pa.nulls(1, pa.binary()), np.zeros(len(array), dtype=np.uint8)
    encoded = array.dictionary_encode().unify_dictionaries()
    values = encoded.chunk(0).dictionary
    indices = pa.chunked_array([chunk.indices for chunk in encoded.chunks]).cast(pa.int32())
    codes = indices.fill_null(len(values)).to_numpy()
    return pa.concat_arrays([values, pa.nulls(1, values.type)]), codes


def _numbers(array: pa.ChunkedArray) -> Floats:
    kind = array.type
    if types.is_date(kind):
        return _numbers(array.cast(pa.date32(), safe=False).cast(pa.int32())) + UNIX_EPOCH_DAY
    if types.is_timestamp(kind) and kind.tz not in (None, "UTC"):
        # The clock time where it was taken, as SAS would hold it.
        return _numbers(pa.chunked_array([array.to_pandas().dt.tz_localize(None)]))
    if types.is_temporal(kind):
        ticks = array.cast(pa.int32() if kind.bit_width == 32 else pa.int64()).cast(pa.int64())
        whole, part = np.divmod(ticks.fill_null(0).to_numpy(), _PER_SECOND[kind.unit])
        start = UNIX_EPOCH_DAY * DAY if types.is_timestamp(kind) else 0
        seconds = whole + start + part / _PER_SECOND[kind.unit]
        return np.where(pc.is_null(ticks).to_numpy(), np.nan, seconds)
    if types.is_decimal(kind) or types.is_float32(kind):
        array = array.cast(pa.string())  # By way of text, 2.4 stays 2.4 and not 2.4000000953674316.
    return np.require(array.cast(pa.float64(), safe=False).to_numpy(), requirements="W")


def frame_table(frame: pd.DataFrame) -> StoredTable:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    pairs = [_from_series(str(name), series) for name, series in frame.items()]
    return StoredTable(
        [field for field, _ in pairs], len(frame), held([column for _, column in pairs])
    )


def _from_series(name: str, series: pd.Series) -> tuple[Field, Cells]:
    identifier = names.is_identifier(name.strip().upper())
    if series.isna().all() and series.dtype in (np.float64, object) and not identifier:
        # pandas makes an empty column float, whatever it was meant to hold.
        return Field(name, "untyped"), Texts.of([""], np.zeros(len(series), dtype=np.uint8))
    if series.dtype == np.float64:
        return Field(name, "number"), series.to_numpy(copy=True)
    try:
        array = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        return Field(name, "untyped"), Texts.from_cells(series)
    if types.is_temporal(array.type) and pd.api.types.infer_dtype(series).startswith("mixed"):
        return Field(name, "untyped"), Texts.from_cells(series)  # Arrow made times of its numbers.
    stored = stored_as(name, array.type)
    chunks = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    return Field(name, stored), to_column(chunks, stored)
