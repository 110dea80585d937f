"""Bytes to text, for files that do not say how they are encoded or that cut values short."""

from __future__ import annotations

import codecs
import re
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pkreport.reading.arrow import distinct
from pkreport.reading.file import DataFile, rows_text
from pkreport.reading.table import Texts

# Gives each byte a character of its own, so that a library that decodes passes bytes through.
BYTES = "ISO-8859-1"
# Western text has accents here and there. Other scripts, misread, give runs of them.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
# First bytes of common UTF-8 characters. In Windows-1252 they are letters that end few words.
_LIKELY_CUT = b"\xc2\xc3\xc5\xce\xe2"


def decode_column(
    file: DataFile, name: str, values: pa.Array, codes: NDArray[Any], encoding: str | None
) -> Texts:
    """A column's distinct byte strings as text: in `encoding`, else UTF-8, else Windows-1252.

    Each value is judged by itself, so one bad value never changes how the others are read.
    """
    if encoding is None or codecs.lookup(encoding).name == "utf-8":
        try:
            return Texts.of(values.cast(pa.large_string()), codes)
        except pa.ArrowInvalid:
            pass
    raw = [value or b"" for value in values.to_pylist()]
    if encoding is None and any(not value.isascii() and _is_utf8(value) for value in raw):
        encoding = "utf-8"
    texts, faults = (
        zip(*(_decode(value, encoding) for value in raw), strict=True) if raw else ((), ())
    )
    for fault, message in _warnings(file).items():
        if rows := np.flatnonzero((np.array(faults, dtype=str) == fault)[codes]).tolist():
            file.warn(message.format(rows=rows_text(rows)), name)
    return Texts.of(list(texts), codes)


def decode_passed(file: DataFile, name: str, array: pa.ChunkedArray, encoding: str | None) -> Texts:
    """`decode_column` for text that a library has decoded as `BYTES`."""
    values, codes = distinct(array)
    raw = pa.array([(text or "").encode(BYTES) for text in values.to_pylist()], pa.binary())
    return decode_column(file, name, raw, codes, encoding)


def decode_label(raw: bytes, encoding: str | None) -> str:
    """A name or label as text. Labels are cut to length so often that it draws no warning."""
    return _decode(raw.rstrip(b" \0"), encoding)[0].strip()


def _warnings(file: DataFile) -> dict[str, str]:
    line = file.setting_line(encoding="shift_jis").replace("{", "{{").replace("}", "}}")
    return {
        "cut": "the text in {rows} ends in the middle of a character, which is left out.",
        "foreign": "the text in {rows} was read as Windows-1252 but does not look it. "
        f"If it is wrong, name the encoding, as in {line}",
    }


def _is_utf8(raw: bytes) -> bool:
    return raw.decode(errors="ignore").encode() == raw


def _decode(raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and its fault: "", "cut" or "foreign"."""
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    try:
        text, rest = decoder.decode(raw), decoder.getstate()[0]
    except UnicodeError:
        pass
    else:
        if not rest:
            return text, ""
        if encoding or not text.isascii() or len(rest) > 1 or rest in _LIKELY_CUT:
            return text, "cut"
    doubtful = encoding not in (None, "utf-8") or _NOT_WESTERN.search(raw)
    return raw.decode("cp1252", errors="replace"), "foreign" if doubtful else ""
