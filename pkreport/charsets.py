"""The encoding of bytes that do not state one, as charset-normalizer finds it."""

from __future__ import annotations

import math

from charset_normalizer import from_bytes

# In order of preference. Unlimited, the library takes µg/mL for Big5.
NARROW = ["utf_8", "cp1252"]
# Only for text with zero bytes, since any other even run of bytes, such as µg/L, passes for UTF-16.
WIDE = ["utf_32", "utf_16", "utf_16_le", "utf_16_be"]


def encoding_of(raw: bytes, whole_file: bool = False) -> str:
    """The encoding of one value, or of a text file that starts with these bytes.

    >>> encoding_of(b"\\xb5g/L"), encoding_of("±".encode()), encoding_of(b"I\\0D\\0", True)
    ('cp1252', 'utf_8', 'utf_16_le')
    """
    wide = whole_file and b"\0" in raw
    found = from_bytes(raw, cp_isolation=NARROW + WIDE if wide else NARROW, threshold=math.inf)
    ranked = [match.encoding for match in found]
    return next(iter(ranked if wide else sorted(ranked, key=NARROW.index)), "utf_8")
