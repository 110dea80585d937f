"""What every format's reader hands over: columns as the file stores them."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pkreport.parse.dates import iso_text
from pkreport.parse.numbers import Floats, Mask, shortest_text

ValueType = Literal["text", "number", "date", "datetime", "time"]
# Besides the types: "untyped" is a CSV's text or a sheet's cells, "string" is text that could
# hold numbers for want of a better type, and "timestamp" is a datetime that could be a date.
Stored = ValueType | Literal["untyped", "string", "timestamp", "boolean"]

_SPACES = str.maketrans("\u00a0\u202f", "  ", "\0\u200b\ufeff")
_SAS_FORMATS: dict[ValueType, str] = {
    "datetime": r"DATETIME|DATEAMPM|MDYAMPM|[BE]8601(D[TNXZ]|LX)|IS8601D[TNZ]|NLDATM.*|EURDFDT"
    r"|DT(DATE|MONYY|WKDATX|YEAR|YYQC)",
    "date": r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|([BE]|IS)8601DA|MONYY|YYMON"
    r"|(WEEK|WORD)DAT[EX]|JULIAN|NLDATE.*|EURDF(DD|DE|MY|WDX|WKX)|MINGUO|NENGO",
    "time": r"TIME|TIMEAMPM|TOD|HHMM|MMSS|([BE]|IS)8601(T[MXZ]|LZ)|NLTIM.*",
}


@dataclass(frozen=True)
class Texts:
    """A text column as its distinct values and each row's position among them.

    Clinical columns repeat a few values many times, so all work is done on `values`.
    """

    values: pd.Series
    codes: NDArray[Any]
    exact: Mask | None = None
    """Which values the file stored as numbers, so that no decimal comma applies to them."""

    @classmethod
    def of(cls, values: Any, codes: NDArray[Any], exact: Mask | None = None) -> Texts:
        """Tidies the values, and drops those that no row holds."""
        used = np.zeros(len(values), dtype=bool)
        used[codes] = True
        texts = pd.Series(values, dtype="str")[used].fillna("").reset_index(drop=True)
        renumbered = (np.cumsum(used) - 1).astype(np.min_scalar_type(len(texts)))
        return cls(_tidy(texts), renumbered[codes], None if exact is None else exact[used])

    @classmethod
    def from_cells(cls, cells: Iterable[object]) -> Texts:
        """Python values of any mixture of types, as a sheet or an object column holds them."""
        # The type is part of the key because True equals 1.
        seen: dict[tuple[type, object], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
        exact = np.array(
            [issubclass(kind, float | np.floating | Decimal) for kind, _ in seen], bool
        )
        return cls.of([cell_text(cell) for _, cell in seen], np.array(codes, np.int64), exact)

    def spread(self, values: pd.Series) -> pd.Series:
        """One text for each distinct value, repeated over the rows."""
        return pd.Series(pa.array(values, pa.large_string()).take(self.codes), dtype="str")

    def categories(self, values: pd.Series) -> pd.Series:
        """The same as sorted categories, which take a byte or two a row."""
        places, names = pd.factorize(values, sort=True)
        codes = places.astype(np.min_scalar_type(-len(names) - 1))[self.codes]
        return pd.Series(pd.Categorical.from_codes(codes, names, validate=False))

    def rows(self, chosen: Mask) -> list[int]:
        """The positions of the rows that hold one of the `chosen` values."""
        return np.flatnonzero(chosen[self.codes]).tolist()


def _tidy(texts: pd.Series) -> pd.Series:
    """Trims, and spells alike what looks alike: composed accents, and plain spaces."""
    unusual = texts.str.contains(r"[^\x01-\x7f]")
    if unusual.any():
        tidied = [unicodedata.normalize("NFC", text).translate(_SPACES) for text in texts[unusual]]
        texts[unusual] = tidied
    return texts.str.strip()


Cells = Texts | Floats
"""Numbers, dates and times are SAS numbers, and booleans are 1 and 0."""


@dataclass(frozen=True)
class Field:
    name: str
    stored: Stored
    label: str = ""
    heading: str = ""
    """The name in the file's own letter case, where `name` has lost that."""


@dataclass(frozen=True)
class StoredTable:
    fields: Sequence[Field]
    rows: int
    load: Callable[[Sequence[int]], Iterable[Cells]]
    """Reads the columns at these positions."""
    label: str = ""
    by_row: bool = False
    """Whether each `load` passes over the whole file."""
    decimal: str | None = None
    """The decimal mark, where the format fixes it."""
    doubt_point: bool = False
    """Whether the file gives reason to think that 1.234 may mean 1234."""


def held(columns: Sequence[Cells]) -> Callable[[Sequence[int]], Iterable[Cells]]:
    """`StoredTable.load` for a format that has to be read whole."""
    return lambda positions: [columns[position] for position in positions]


def sas_format_type(display_format: str | None) -> ValueType:
    """What a number with this SAS format is: DATE9. makes it a date."""
    name = (display_format or "").strip().upper().rstrip("0123456789.")
    return next(
        (found for found, form in _SAS_FORMATS.items() if re.fullmatch(form, name)), "number"
    )


def cell_text(cell: object) -> str:
    """One Python value as a text file would hold it."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return shortest_text(float(str(cell)))
    if isinstance(cell, dt.timedelta):
        return iso_text(np.array([cell.total_seconds()]), "time")[0]
    if isinstance(cell, dt.date | dt.time):
        return cell.isoformat()
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def expanded(column: pd.Series) -> pd.Series:
    """Categories as plain text; any other column as it is."""
    if column.dtype != "category":
        return column
    text = pa.array(column.cat.categories, pa.large_string()).take(column.cat.codes.to_numpy())
    return pd.Series(text, column.index, dtype="str")
