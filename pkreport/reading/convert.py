"""A column as the file stores it, turned into trimmed text or SAS numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pkreport.config.reading import ReadingSettings
from pkreport.missing import special_missing
from pkreport.parse import dates
from pkreport.parse.dates import DAY, SPREADSHEET_EPOCH_DAY
from pkreport.parse.numbers import (
    BLANK,
    SPECIAL_MISSING,
    AmbiguousError,
    Floats,
    Mask,
    decimal_mark,
    is_number,
    matches,
    number_text,
    parse_numbers,
)
from pkreport.parse.results import is_token, limit_texts
from pkreport.reading import names
from pkreport.reading.file import DataFile, quoted, rows_text
from pkreport.reading.table import Cells, Field, StoredTable, Texts, ValueType

BOOLEAN = "TRUE|FALSE"
_INFINITE = "[-+]?INF(?:INITY)?"
# As a SAS date this is in 2051 and as a spreadsheet's in 1991, so it parts the two in any trial.
_FIRST_SERIAL = 33_239
_LAST_SERIAL = 80_000


def is_blank(values: pd.Series, settings: ReadingSettings) -> Mask:
    """Which texts spell a missing number or date."""
    return matches(values, BLANK) | values.isin(settings.missing).to_numpy()


@dataclass(frozen=True)
class Converter:
    """Converts one column of a table, and names the column in what it has to report."""

    file: DataFile
    table: StoredTable
    field: Field

    def text(self, column: Cells) -> pd.Series:
        """As categories where the file held text."""
        name, stored = self.field.name, self.field.stored
        if not isinstance(column, Texts):
            if stored == "boolean":
                return number_text(column).replace({"1": "Y", "0": "N"})
            if stored == "number":
                return number_text(column)
            whole_days = stored == "timestamp" and not np.nansum(column % DAY)
            if whole_days:
                return dates.iso_text(column / DAY, "date")
            return dates.iso_text(column, "datetime" if stored == "timestamp" else stored)
        values = column.values
        if name in self.file.settings.text:
            return column.categories(values)
        if (explicit := matches(values, "<MISSING>")).any():
            self._note("missing values", f"<Missing> in {name} is read as missing.", text=[name])
            values = values.mask(explicit, "")
        if names.is_flag(name):
            values = values.mask(values.isin(["NA", "."]), "")
            values = values.mask(matches(values, "TRUE"), "Y").mask(matches(values, "FALSE"), "N")
        elif names.has_no_na(name) and stored == "untyped":
            values = values.mask(values.isin(["NA", "."]), "")
        elif names.is_identifier(name) and matches(values, "|[0-9]+[.,]0").all():
            values = values.str[:-2]
        elif name.endswith("DTC"):
            values = self._partial_dates(self._iso_again(values) if stored == "untyped" else values)
        return column.categories(values)

    def numbers(self, column: Cells, value_type: ValueType) -> tuple[Floats, Texts | None]:
        """The SAS numbers, and the known tokens that stood in place of some."""
        if not isinstance(column, Texts):
            if self.field.stored == "timestamp" and value_type == "date":
                column = column / DAY
            if self.file.settings.missing:
                codes = parse_numbers(pd.Series(self.file.settings.missing, dtype="str"))
                column = np.where(np.isin(column, codes), np.nan, column)
            if (infinite := np.isinf(column)).any():
                self._note_infinite(np.flatnonzero(infinite).tolist())
                column = np.where(infinite, np.nan, column)
            return column, None
        blank = is_blank(column.values, self.file.settings)
        texts = column.values.mask(blank, "")
        tokens = None
        if value_type == "number":
            values, tokens = self._plain_numbers(texts, column.exact)
            if (infinite := matches(column.values, _INFINITE)).any():
                self._note_infinite(column.rows(infinite))
            blank |= infinite | (tokens != "").to_numpy()
        else:
            values = self._moments(texts, value_type)
        if (unread := np.isnan(values) & ~blank).any():
            raise self._unreadable(column, unread, value_type)
        special = matches(column.values, SPECIAL_MISSING)
        values[special] = [special_missing(text[1]) for text in column.values[special]]
        has_tokens = tokens is not None and (tokens != "").any()
        return values[column.codes], Texts(tokens, column.codes) if has_tokens else None

    def _plain_numbers(self, texts: pd.Series, exact: Mask | None) -> tuple[Floats, pd.Series]:
        if matches(texts, f"|{BOOLEAN}").all():
            truth = np.where(texts == "", np.nan, matches(texts, "TRUE"))
            return truth, pd.Series("", index=texts.index, dtype="str")
        typed = np.zeros(len(texts), dtype=bool) if exact is None else exact
        tokens = texts.where(is_token(texts), "")
        limits = limit_texts(tokens)
        mark = self._decimal_mark(texts.where(is_number(texts), limits)[~typed])
        values = parse_numbers(texts, mark)
        if not (self.table.decimal or self.file.settings.decimal):
            written = texts[~typed & ~np.isnan(values)]
            if len(marked := written[matches(written, ".*,.*")]):
                word = "a comma" if mark == "," else "a point, and commas separate thousands"
                reading = f"The decimal mark of {self.field.name} is {word}."
                self._note("decimal mark", reading, f"It holds {quoted(marked)}.", decimal=mark)
        values[typed] = parse_numbers(texts[typed])
        # Only here is the decimal mark known, so `<0,05` is handed on as `<0.05`.
        rewritten = matches(limits, ".*,.*" if mark == "." else ".*[.,].*") & is_number(
            limits, mark
        )
        plain = number_text(parse_numbers(limits[rewritten], mark))
        for position, number in zip(np.flatnonzero(rewritten), plain, strict=True):
            tokens[position] = tokens[position].replace(limits[position], number)
        return values, tokens

    def _decimal_mark(self, texts: pd.Series) -> str:
        try:
            fixed = self.table.decimal or self.file.settings.decimal
            return fixed or decimal_mark(texts, self.table.doubt_point)
        except AmbiguousError as doubt:
            message = (
                "a number is ambiguous: its mark may be a decimal mark or may separate thousands, "
                'and no other value shows which. Name the decimal mark, "," or ".":'
            )
            raise self._error(message, [doubt.text], decimal=",") from None

    def _moments(self, texts: pd.Series, value_type: ValueType) -> Floats:
        """Dates, datetimes or times, whether written out or given as numbers."""
        if value_type == "time":
            values = dates.time_seconds(texts)
        else:
            values = dates.iso_seconds(self._as_iso(texts)) / (DAY if value_type == "date" else 1)
        counted = np.isnan(values) & is_number(texts)
        if value_type != "time" and not np.isnan(values).all():
            counted &= ~matches(texts, "[0-9]{1,4}")  # Among written dates, 2021 is a year.
        if counted.any():
            counts = parse_numbers(texts[counted], self._decimal_mark(texts[counted]))
            values[counted] = self._from_counts(counts, value_type)
        return values

    def _from_counts(self, counts: Floats, value_type: ValueType) -> Floats:
        origin: str | None = "sas" if self.table.decimal else self.file.settings.date_numbers
        if origin is None:
            origin = self._origin(counts, value_type)
            whose = "SAS" if origin == "sas" else "a spreadsheet"
            reading = f"Plain numbers in {self.field.name} count {value_type}s as {whose} does."
            evidence = f"The largest is {counts.max():.10g}."
            self._note("dates", reading, evidence, date_numbers=origin)
        if origin == "sas":
            return (
                np.where(abs(counts) < _LAST_SERIAL, counts, np.nan)
                if value_type == "date"
                else counts
            )
        days = counts if value_type == "time" else counts + SPREADSHEET_EPOCH_DAY
        days = np.where(counts < _LAST_SERIAL, days, np.nan)
        # A spreadsheet writes too few digits of a day to give fractions of a second.
        return np.floor(days) if value_type == "date" else np.round(days * DAY)

    def _origin(self, counts: Floats, value_type: ValueType) -> str:
        """Whether numbers that stand for dates or times are SAS's or a spreadsheet's."""
        if value_type == "time":
            return "spreadsheet" if counts.max() < 1 else "sas"
        if counts.min() > 0 and _FIRST_SERIAL <= counts.max() < _LAST_SERIAL:
            return "spreadsheet"
        if (
            value_type == "date"
            and counts.min() > 0
            and self.field.name.startswith(("BRTH", "BIRTH"))
        ):
            message = (
                "a date is ambiguous: it may count days from 1960, as SAS does, or from 1900. "
                'Say "sas" or "spreadsheet":'
            )
            raise self._error(message, [f"{counts[0]:.0f}"], date_numbers="sas")
        return "sas"

    def _as_iso(self, texts: pd.Series) -> pd.Series:
        try:
            iso = dates.dates_as_iso(texts, self.file.settings.date_order)
        except AmbiguousError as doubt:
            message = (
                "a date is ambiguous: the day or the month may come first, and the other values "
                'do not show which. Say "dmy" or "mdy":'
            )
            raise self._error(message, [doubt.text], date_order="dmy") from None
        open_order = matches(texts, r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.].*") & (iso != "").to_numpy()
        if open_order.any() and not self.file.settings.date_order:
            written = texts[open_order]
            day_first = (dates.dates_as_iso(written, "dmy") == iso[open_order]).all()
            order, first = ("dmy", "day") if day_first else ("mdy", "month")
            reading = f"Dates in {self.field.name} have the {first} first."
            example = f"{written.iloc[0]} is read as {iso[open_order].iloc[0]}."
            self._note("dates", reading, example, date_order=order)
        return iso

    def _iso_again(self, values: pd.Series) -> pd.Series:
        """--DTC text as it was before a spreadsheet rewrote its dates."""
        values = values.mask(values.isin(["NA", "."]), "")
        changed = ~matches(values, r"|[0-9]{4}(?:-[-0-9]*(?:T.*)?)?")
        iso = self._as_iso(values[changed])
        serial = matches(values[changed], r"[3-7][0-9]{4}(?:[.,][0-9]+)?")
        days = parse_numbers(values[changed][serial].str.replace(",", ".")) + SPREADSHEET_EPOCH_DAY
        moments = dates.iso_text(np.round(days * DAY), "datetime")
        iso[serial] = moments.str.removesuffix("T00:00:00").to_numpy()
        return iso[iso != ""].reindex(values.index).fillna(values)

    def _partial_dates(self, values: pd.Series) -> pd.Series:
        """--DTC text with `UN-MAR-2021` as `2021-03`. Any other date that is not ISO is a doubt."""
        odd = values[~matches(values, r"[^0-9]*|(?:[0-9]{4}|-)(?:-[-0-9]*(?:[T /].*)?)?")]
        iso = odd.map(dates.partial_as_iso)
        unread = odd[iso == ""]
        if len(unread := unread[np.isnan(dates.iso_seconds(unread))]):
            self._note(
                "dates",
                f"Text in {self.field.name} that is not an ISO 8601 date counts as no date.",
                f"One such is {unread.iloc[0]}.",
                doubt=True,
                text=[self.field.name],
            )
        read = iso[iso != ""]
        return values.mask(values.index.isin(read.index), read) if len(read) else values

    def _note_infinite(self, rows: list[int]) -> None:
        self._note(
            "missing values",
            f"Infinite values in {self.field.name} are read as missing.",
            f"They are in {rows_text(rows)}.",
            doubt="inf" not in map(str.lower, self.file.settings.missing),
            missing=["Inf"],
        )

    def _unreadable(self, column: Texts, unread: Mask, value_type: ValueType) -> Exception:
        rows = column.rows(unread)
        message = (
            f"text that is not a {value_type} in {rows_text(rows)}. Correct the data, or read the "
            f"column as text with `text: [{self.field.name}]`. If it means missing, say so:"
        )
        samples = list(dict.fromkeys(column.values[column.codes[row]][:40] for row in rows[:5]))
        return self._error(message, samples, missing=samples)

    def _note(self, topic: str, reading: str, evidence: str = "", **more: Any) -> None:
        self.file.note(topic, reading, evidence, column=self.field.name, **more)

    def _error(self, message: str, sample: list[str], **setting: Any) -> Exception:
        return self.file.error(message, self.field.name, sample=sample, **setting)
