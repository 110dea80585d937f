"""A column's bytes as text, and the readings that go with it."""

from __future__ import annotations

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pkreport.charsets import encoding_of
from pkreport.reading.arrow import distinct
from pkreport.reading.file import DataFile, quoted
from pkreport.reading.table import Texts

# Gives each byte a character of its own, so that a library that decodes passes bytes through.
BYTES = "ISO-8859-1"
# Western text has accents here and there. Other scripts, misread, give runs of them.
_MISREAD = re.compile(r"[^\x00-\x7f\xa0]{4}")


def decode_column(
    file: DataFile, name: str, values: pa.Array, codes: NDArray[Any], encoding: str | None
) -> Texts:
    """A column's distinct byte strings as text.

    Each value is judged by itself, so one bad value never changes how the others are read.
    """
    raw = values.cast(pa.large_binary()).fill_null(b"")
    if not pc.any(pc.match_substring_regex(raw, r"[\x1b\x80-\xff]")).as_py():
        return Texts.of(raw.cast(pa.large_string()), codes)
    name = name.strip().upper()
    texts: list[str] = []
    samples: dict[str, list[str]] = {}
    for value in raw.to_pylist():
        used = encoding or ("ascii" if value.isascii() else encoding_of(value))
        texts.append(text := value.decode(used, errors="replace"))
        samples.setdefault("damaged" if "\ufffd" in text else used, []).append(text)
    if "damaged" in samples:
        reading = f"Some text in {name} is cut short or damaged, and loses those characters."
        evidence = f"It reads {quoted(samples['damaged'])}."
        file.note("encoding", reading, evidence, column=name, doubt=True)
    if not encoding and (western := samples.get("cp1252")):
        odd = western if "utf_8" in samples else list(filter(_MISREAD.search, western))
        file.note(
            "encoding",
            f"Text in {name} that is not UTF-8 is read as Windows-1252.",
            f"It reads {quoted(odd or western)}."
            + (" It may have another encoding." if odd else ""),
            column=name,
            doubt=bool(odd),
            encoding="utf-8" if "utf_8" in samples else "windows-1252",
        )
    return Texts.of([text.rstrip("\ufffd") for text in texts], codes)


def decode_passed(file: DataFile, name: str, array: pa.ChunkedArray, encoding: str | None) -> Texts:
    """`decode_column` for text that a library has decoded as `BYTES`."""
    values, codes = distinct(array)
    if pc.all(pc.string_is_ascii(values.cast(pa.large_string()))).as_py() is False:
        values = pa.array([(text or "").encode(BYTES) for text in values.to_pylist()], pa.binary())
    return decode_column(file, name, values, codes, encoding)


def decode_label(raw: bytes, encoding: str | None) -> str:
    """A name or label as text."""
    raw = raw.rstrip(b" \0")
    used = encoding or ("ascii" if raw.isascii() else encoding_of(raw))
    return raw.decode(used, errors="ignore").strip()
