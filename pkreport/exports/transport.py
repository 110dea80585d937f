"""A dataset as a SAS transport file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

_TIMESTAMP = re.compile(rb"\d\d[A-Z]{3}\d\d(?::\d\d){3}")
_HEADER_BYTES = 7 * 80


def write_xpt(frame: pd.DataFrame, path: Path, label: str, labels: Mapping[str, str]) -> None:
    """Version 5, which regulators take, unless a name or a text is too long for it; then 8."""
    import pyreadstat

    names = _sas_names([path.stem])[0], *_sas_names(list(frame.columns))
    texts = (frame[name].drop_duplicates() for name in frame.select_dtypes("str"))
    longest = max((len(text.encode()) for column in texts for text in column), default=0)
    pyreadstat.write_xport(
        frame.set_axis(names[1:], axis="columns"),
        path,
        file_label=_cut(label),
        column_labels=[_cut(labels.get(name, "")) or None for name in frame.columns],
        table_name=names[0],
        file_format_version=5 if max(map(len, names)) <= 8 and longest <= 200 else 8,
    )
    # The header holds the time of writing, and equal input must give equal bytes.
    with path.open("r+b") as file:
        header = _TIMESTAMP.sub(b"01JAN60:00:00:00", file.read(_HEADER_BYTES))
        file.seek(0)
        file.write(header)


def _sas_names(names: list[str]) -> list[str]:
    """
    >>> _sas_names(["AVAL", "Dose (mg)", "DOSE [MG]", "2ND"])
    ['AVAL', 'DOSE_MG', 'DOSE_MG_', '_2ND']
    """
    made: list[str] = []
    for name in names:
        plain = re.sub(r"^(?=\d|$)", "_", "_".join(re.findall(r"[A-Z0-9_]+", name.upper())))[:28]
        while plain in made:
            plain += "_"
        made.append(plain)
    return made


def _cut(label: str) -> str:
    return label.encode()[:40].decode(errors="ignore")
