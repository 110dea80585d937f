"""An open dataset, whose columns are read when first asked for and then kept."""

from __future__ import annotations

import importlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pkreport import limits
from pkreport.config.reading import ReadingSettings
from pkreport.errors import InputError, Problem, suggest
from pkreport.reading.arrow import frame_table
from pkreport.reading.convert import Converter
from pkreport.reading.define import Definition, find_definition
from pkreport.reading.discover import FORMATS, REMEDIES, ending
from pkreport.reading.file import DataFile
from pkreport.reading.kinds import decide_kind
from pkreport.reading.table import Column, Kind, Table, Texts, expanded


@dataclass(frozen=True)
class ColumnInfo:
    label: str
    kind: Kind


class Source:
    """One dataset. Text is trimmed, with "" for missing; everything else is a SAS number.

    `warnings` grows as columns are read.
    """

    def __init__(self, file: DataFile, table: Table, definition: Definition) -> None:
        self.file = file.path.name
        self.label = table.label or definition.label
        self.rows = table.rows
        self.warnings = file.warnings
        self._file, self._table = file, table
        self._fields = [replace(field, name=field.name.strip().upper()) for field in table.fields]
        self._positions = {field.name: position for position, field in enumerate(self._fields)}
        self._series: dict[str, pd.Series] = {}
        self._tokens: dict[str, Texts | None] = {}
        self._expected: list[str] = []
        self._loaded: dict[str, Column] = {}
        self._check_names()
        self.columns = {
            field.name: ColumnInfo(
                field.label.strip() or definition.labels.get(field.name, ""),
                decide_kind(
                    field,
                    self._positions,
                    file.settings,
                    definition.kinds.get(field.name),
                    self._load([position]),
                ),
            )
            for position, field in enumerate(self._fields)
        }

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
        for name, column in self._columns(new):
            try:
                self._keep(name, column)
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

    def _columns(self, names: list[str]) -> Iterator[tuple[str, Column]]:
        """These columns as stored. The expected ones are loaded with them, and wait unconverted."""
        absent = [name for name in names if name not in self._loaded]
        yield from ((name, self._loaded.pop(name)) for name in names if name not in absent)
        if absent:
            later = sorted({*self._expected} - {*names, *self._series, *self._loaded})
            columns = self._load([self._positions[name] for name in later + absent])
            self._loaded.update(zip(later, columns, strict=False))
            yield from zip(absent, columns, strict=True)

    def _load(self, positions: list[int]) -> Iterator[Column]:
        with self._file.reading():
            yield from self._table.load(positions)

    def _keep(self, name: str, column: Column) -> None:
        converter = Converter(self._file, self._table, self._fields[self._positions[name]])
        if (kind := self.columns[name].kind) == "text":
            self._series[name] = converter.text(column)
        else:
            values, self._tokens[name] = converter.numbers(column, kind)
            self._series[name] = pd.Series(values, copy=False)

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


def from_frame(frame: pd.DataFrame, name: str) -> Source:
    """A pandas frame as a dataset. Named index levels count as columns."""
    file = DataFile(Path(name.upper()), name.upper(), ReadingSettings())
    return Source(file, frame_table(frame), Definition())
