"""The `reading` key: what a dataset's file leaves open."""

from __future__ import annotations

from typing import Literal

from pydantic import ConfigDict, Field, field_validator

from pkreport.config.base import Many, Settings


class ReadingSettings(Settings):
    """How to read one dataset. Needed only when a message asks for it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a value such as 1,234 could be read both ways."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Whether 03/04/2021 has the day or the month first."""
    date_numbers: Literal["sas", "spreadsheet"] | None = None
    """Whether dates written as plain numbers count from 1960 (SAS) or from 1900."""
    encoding: str | None = None
    """The text encoding, such as shift_jis. UTF-8, UTF-16 and Windows-1252 need no setting."""
    separator: str | None = None
    """The character between the values of a text file, or `tab` or `space`."""
    header_row: int | None = Field(default=None, ge=1)
    """The line or sheet row that holds the column names, counted from 1."""
    skip_notes: bool | None = None
    """Whether rows that look like units, a total or notes are left out, or kept as records."""
    multiline: bool | None = None
    """Whether a quoted value in a text file may go on in the next line."""
    titers_as_times: bool | None = None
    """Whether a spreadsheet has turned titers into times, such as 1:20 into 01:20."""
    sheet: str | None = None
    """The sheet of a workbook. By default the one named as the dataset, or the only one."""
    member: str | None = None
    """The dataset to take from an XPT, R or Dataset-JSON 1.0 file that holds several."""
    text: Many[str] = ()
    """Columns to read as text, whatever they hold."""
    number: Many[str] = ()
    """Columns to read as numbers, whatever their names."""
    missing: Many[str] = ()
    """Further spellings of a missing number or date, such as -99."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name} is no known encoding; try utf-8 or windows-1252") from None
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        if given is None:
            return None
        mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
            raise ValueError("give one ASCII character other than a quote, or tab or space")
        return mark

    @field_validator("text", "number")
    @classmethod
    def _upper_case(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name.strip().upper() for name in names)
