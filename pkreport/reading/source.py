"""An open dataset, whose columns are read when first asked for and then kept."""

from __future__ import annotations

import importlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import astuple, dataclass, replace
from functools import cache
from pathlib import Path

import pandas as pd

from pkreport import limits
from pkreport.config.reading import ReadingSettings
from pkreport.errors import InputError, Problem, suggest
from pkreport.model.reading import Reading
from pkreport.reading.arrow import frame_table
from pkreport.reading.convert import Converter
from pkreport.reading.define import Definition, find_definition
from pkreport.reading.discover import FORMATS, REMEDIES, ending
from pkreport.reading.file import DataFile
from pkreport.reading.table import Cells, StoredTable, Texts, ValueType, expanded
from pkreport.reading.titers import may_hold_titers, restore_titers
from pkreport.reading.value_types import decide_type


@dataclass(frozen=True)
class ColumnInfo:
    label: str
    kind: ValueType


class _Columns(Mapping[str, ColumnInfo]):
    """A dataset's columns. Each one's type is decided when it is first asked for."""

    def __init__(self, names: Mapping[str, int], describe: Callable[[str], ColumnInfo]) -> None:
        self._names, self._describe = names, cache(describe)

    def __getitem__(self, name: str) -> ColumnInfo:
        return self._describe(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Source:
    """One dataset. Text is trimmed, with "" for missing; everything else is a SAS number."""

    def __init__(self, file: DataFile, table: StoredTable, definition: Definition) -> None:
        self.file = file.path.name
        self.label = table.label or definition.label
        self.rows = table.rows
        self._file, self._table, self._definition = file, table, definition
        self._fields = [replace(field, name=field.name.strip().upper()) for field in table.fields]
        self._positions = {field.name: position for position, field in enumerate(self._fields)}
        self.headings = {f.name.strip().upper(): f.heading or f.name.strip() for f in table.fields}
        """Each column's name as the file spells it."""
        self._series: dict[str, pd.Series] = {}
        self._tokens: dict[str, Texts | None] = {}
        self._expected: list[str] = []
        self._loaded: dict[str, Cells] = {}
        self._check_names()
        self.columns = _Columns(self._positions, self._describe)

    @property
    def readings(self) -> list[Reading]:
        """The choices made in reading the file, and the columns that have been read so far."""
        return self.readings_of(self._series)

    def readings_of(self, names: Iterable[str]) -> list[Reading]:
        """The choices that the file and these columns rest on, whatever else has been read."""
        wanted = {"", *self.compact(names)}
        found = (reading for reading, column in self._file.readings.items() if column in wanted)
        return sorted(found, key=astuple)

    def expect(self, names: Iterable[str]) -> None:
        """Says which columns may be asked for, so that one pass over the file serves them all."""
        if self._table.by_row:
            self._expected += [name.upper() for name in names if name.upper() in self._positions]

    def read(self, names: Iterable[str]) -> pd.DataFrame:
        """These columns, a row for each source row. Reports the problems of all at once."""
        series = {name: expanded(column) for name, column in self.compact(names).items()}
        return pd.DataFrame(series, index=pd.RangeIndex(self.rows), copy=False)

    def compact(self, names: Iterable[str]) -> dict[str, pd.Series]:
        """The same columns as they are kept, in which text may be sorted categories."""
        wanted = list(dict.fromkeys(name.upper() for name in names))
        self._require(wanted)
        new = [name for name in wanted if name not in self._series]
        problems: list[Problem] = []
        for name in self._loading(new):
            try:
                self._keep(name)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return {name: self._series[name] for name in wanted}

    def tokens(self, name: str) -> pd.Series | None:
        """The text (`BLQ`, `<0.05`, `1:160`) that stood in a numeric column, with "" elsewhere.

        None if the column held no such text.
        """
        self.compact([name])
        tokens = self._tokens.get(name.upper())
        return None if tokens is None else tokens.spread(tokens.values)

    def _describe(self, name: str) -> ColumnInfo:
        position = self._positions[name]
        field, definition = self._fields[position], self._definition
        if may_hold_titers(self._file, name) and (
            restored := restore_titers(self._file, field, self._stored(name))
        ):
            field = self._fields[position] = replace(field, stored="untyped")
            self._loaded[name] = restored
        content = map(self._stored, [name])
        defined = definition.types.get(name)
        value_type = decide_type(field, self._positions, self._file.settings, defined, content)
        return ColumnInfo(field.label.strip() or definition.labels.get(name, ""), value_type)

    def _stored(self, name: str) -> Cells:
        return self._loaded[next(self._loading([name]))]

    def _loading(self, names: list[str]) -> Iterator[str]:
        """Gives each name once its column is loaded. The expected ones are loaded with them."""
        absent = [name for name in names if name not in self._loaded]
        yield from (name for name in names if name not in absent)
        if absent:
            later = sorted({*self._expected} - {*names, *self._series, *self._loaded})
            columns = self._load([self._positions[name] for name in later + absent])
            self._loaded.update(zip(later, columns, strict=False))
            for name in absent:
                self._loaded[name] = next(columns)
                yield name

    def _load(self, positions: list[int]) -> Iterator[Cells]:
        with self._file.reading():
            yield from self._table.load(positions)

    def _keep(self, name: str) -> None:
        value_type = self.columns[name].kind
        column = self._loaded[name]
        converter = Converter(self._file, self._table, self._fields[self._positions[name]])
        if value_type == "text":
            self._series[name] = converter.text(column)
        else:
            values, self._tokens[name] = converter.numbers(column, value_type)
            self._series[name] = pd.Series(values, copy=False)
        del self._loaded[name]

    def _require(self, names: Iterable[str], context: str = "") -> None:
        if unknown := [name for name in names if name not in self._positions]:
            messages = (f"has no column {n}{context}{suggest(n, self._positions)}" for n in unknown)
            raise InputError(*(Problem(message, file=self.file) for message in messages))

    def _check_names(self) -> None:
        if len(self._fields) > limits.COLUMNS:
            raise self._file.error(f"has more than the limit of {limits.COLUMNS:,} columns.")
        counts = Counter(field.name for field in self._fields)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise self._file.error(
                f"has more than one column named {', '.join(twice[:5])} (letter case is ignored). "
                "Rename or remove one."
            )
        settings = self._file.settings
        self._require((*settings.text, *settings.number), ", which `reading` names")


def open_dataset(path: Path, name: str, settings: ReadingSettings | None = None) -> Source:
    """Opens the file of the dataset `name`, in the format that its ending names."""
    file = DataFile(path, name.upper(), settings or ReadingSettings())
    if (end := ending(path)) not in FORMATS:
        remedy = REMEDIES.get(end, "use XPT, sas7bdat, Dataset-JSON, Parquet, CSV, xlsx or RDS")
        raise file.error(f"is in a format that is not read; {remedy}.")
    # Imported by name, so that a build loads only the libraries that its files need.
    reader = importlib.import_module(f"pkreport.reading.formats.{FORMATS[end]}")
    with file.reading():
        file.check(FORMATS[end])
        table = reader.read(file)
    complete = table.label and all(f.label and f.stored != "untyped" for f in table.fields)
    return Source(file, table, Definition() if complete else find_definition(file))


def from_frame(frame: pd.DataFrame, name: str, labels: Mapping[str, str] | None = None) -> Source:
    """A pandas frame as a dataset. Named index levels count as columns."""
    file = DataFile(Path(name.upper()), name.upper(), ReadingSettings())
    return Source(file, frame_table(frame), Definition(labels=dict(labels or {})))
