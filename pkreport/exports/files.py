"""The CSV files of a build: UTF-8, numbers at full precision, and no text that starts a formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pandas.api.types import is_numeric_dtype

from pkreport.columns import present, reorder
from pkreport.exports.transport import write_xpt
from pkreport.model.output import RESULT_COLUMNS, Output
from pkreport.model.reading import READING_COLUMNS, Reading
from pkreport.model.report import Records, Report, SubgroupReport

ROW = "_ROW"
"""The column of `records/` that holds the row's number in its source file."""
SHOWN = "records/shown"
"""Holds every record that the site can show, for a later build to compare itself with."""

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?$"
# Text that starts with an apostrophe gets one more too, so that reading it back is unambiguous.
_FORMULA = r"^'*[-=+@\t\r]"
_BATCH = 200_000
_LINES = 4_000
"""Few enough that their text stays in the processor's cache."""


def write_data(report: Report, folder: Path) -> None:
    """`results/`, `derived/` and `records/`."""
    results = [output.results for output in report.outputs]
    write_csv(
        pd.concat(results or [pd.DataFrame(columns=RESULT_COLUMNS)]), folder / "results/results.csv"
    )
    if report.subgroups:
        write_csv(subgroup_results(report.subgroups), folder / "results/subgroups.csv")
    write_csv(accounting(report.outputs), folder / "results/accounting.csv")
    write_csv(readings_table(report.readings), folder / "results/readings.csv")
    for output in report.outputs:
        if output.noun == "Figure" or len(output.points):
            write_csv(output.points, folder / f"results/{output.id}.points.csv")
    for derived in report.derived:
        path = folder / f"derived/{derived.name.lower()}.csv"
        write_csv(derived.rows, path)
        write_xpt(derived.rows, path.with_suffix(".xpt"), derived.label, derived.labels)
    for records in report.records:
        write_records(records, folder)


def write_records(records: Records, folder: Path) -> list[str]:
    """One dataset's files under `records/`. Returns their paths from `folder`."""
    name = records.dataset.lower()
    shown, used = f"{SHOWN}/{name}.parquet", f"records/{name}.csv"
    _keep_shown(records, folder / shown)
    if not len(rows := published(records)):
        return [shown]
    write_csv(rows.reset_index(names=ROW), folder / used)
    return [shown, used]


def _keep_shown(records: Records, path: Path) -> None:
    """A category that no row has would name a subject or a value that the build leaves out."""
    columns = {
        name: reorder(own, present(own)) if own.dtype == "category" else own
        for name, own in records.data.items()
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({name: pa.array(own) for name, own in columns.items()}), path)


def published(records: Records) -> pd.DataFrame:
    """What figures used, without what only subject profiles show."""
    if records.used is None:
        return records.data
    return records.data.loc[records.used, list(records.used_columns)]


def subgroup_results(subgroups: Iterable[SubgroupReport]) -> pd.DataFrame:
    """The columns of `results.csv`, after the subgroup's column and its value there."""
    columns = ["subgroup", "level", *RESULT_COLUMNS]
    parts = [
        output.results.assign(subgroup=one.subgroup.column, level=one.subgroup.value)[columns]
        for one in subgroups
        for output in one.outputs
    ]
    return pd.concat(parts) if parts else pd.DataFrame(columns=columns)


def accounting(outputs: Iterable[Output]) -> pd.DataFrame:
    rows = [
        (output.id, usage.dataset, reason, len(rows))
        for output in outputs
        for usage in output.usage
        for reason, rows in usage.reasons.items()
    ]
    return pd.DataFrame(rows, columns=["figure", "dataset", "reason", "rows"])


def readings_table(readings: Iterable[Reading]) -> pd.DataFrame:
    table = pd.DataFrame(map(attrgetter(*READING_COLUMNS), readings), columns=READING_COLUMNS)
    return table.assign(doubt=table["doubt"].map({True: "true", False: "false"}))


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(_header(frame.columns))
        for start in range(0, len(frame), _BATCH):
            file.writelines(_lines([column for _, column in frame[start : start + _BATCH].items()]))


def _header(names: pd.Index) -> bytes:
    codes, text = _cells(pd.Series(names))
    return (",".join(text.take(codes).to_pylist()) + "\n").encode()


def _lines(columns: Sequence[pd.Series]) -> Iterator[pa.Buffer]:
    """Each distinct cell is written once, with what follows it, and then copied to its places."""
    places = np.empty((len(columns), len(columns[0])), np.int32)
    cells: list[pa.Array] = []
    for at, column in enumerate(columns):
        codes, text = _cells(column)
        places[at] = codes + sum(map(len, cells))
        cells.append(pc.binary_join_element_wise(text, "", "," if at + 1 < len(columns) else "\n"))
    distinct = pa.concat_arrays(cells)
    for start in range(0, len(columns[0]), _LINES):
        chosen = places[:, start : start + _LINES].T.ravel()
        _, offsets, lines = distinct.take(chosen).buffers()
        yield lines[: np.frombuffer(offsets, np.int32)[len(chosen)]]


def restore_text(cells: pd.Series) -> pd.Series:
    """Text as it was before `write_csv` made it inert."""
    return cells.mask(cells.str.match(r"'+[-=+@\t\r]"), cells.str[1:])


def cell_text(column: pd.Series) -> pd.Series:
    """A column as text, as it reads back from a file."""
    codes, text = _distinct_text(column)
    return pd.Series(text.take(codes), column.index, dtype="str")


def _distinct_text(column: pd.Series) -> tuple[np.ndarray, pa.Array]:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    values = pd.Series(distinct)
    array = pa.chunked_array(pa.array(values if is_numeric_dtype(values) else values.astype("str")))
    return codes, pc.fill_null(pc.cast(array.combine_chunks(), pa.string()), "")


def _cells(column: pd.Series) -> tuple[np.ndarray, pa.Array]:
    codes, text = _distinct_text(column)
    if not is_numeric_dtype(column):
        risky = pc.and_not(
            pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _NUMBER)
        )
        text = pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
        text = pc.if_else(pc.match_substring_regex(text, '[",;\t\r\n]'), quoted, text)
    return codes, text
