"""Titers that a spreadsheet took for times: 1:20 as 01:20, and 1:160 as 0.152777778 of a day."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.parse.dates import DAY, is_date, iso_text, time_seconds
from pkreport.parse.numbers import matches, number_text, parse_numbers
from pkreport.reading.file import DataFile, quoted
from pkreport.reading.table import Cells, Field, Texts

_TITER = re.compile(r"\w*TIT(ER|RE)[NC]?")
_RESULT = re.compile(r"AVALC?|IS(ORRES|STRES[CN])")
_ANTIBODY_DATASET = re.compile(r"(.*[\W_])?(AD)?(AB|ADA|NAB|IS|IMM?)(\d*|[\W_].*)")
_DILUTIONS = [2**i * 3**j * 5**k for i in range(21) for j in range(11) for k in range(8)]
# Such as 20-Jan or Jan-20, which is what becomes of 1/20.
_SHORT_DATE = r"[0-9]{1,2}[-. ]+JAN[A-Z]*|JAN[A-Z]*[-. ]+[0-9]{2}"


def may_hold_titers(file: DataFile, name: str) -> bool:
    named = _TITER.fullmatch(name) or (
        _RESULT.fullmatch(name) and _ANTIBODY_DATASET.fullmatch(file.dataset)
    )
    return bool(named) and file.settings.titers_as_times is not False


def restore_titers(file: DataFile, field: Field, cells: Cells) -> Texts | None:
    """The column with its titers as they were typed, or None if it shows no such damage."""
    column = cells if isinstance(cells, Texts) else _as_texts(cells, field)
    texts, name = column.values, field.name
    dated = texts[matches(texts, _SHORT_DATE + "|.*[0-9][-/.][0-9]+[-/.][0-9].*")]
    if _TITER.fullmatch(name) and (matches(dated, _SHORT_DATE) | is_date(dated)).any():
        raise file.error(
            f"holds dates ({quoted(dated)}), as a spreadsheet makes of titers such as 1/20. "
            "Format the column as text there, and enter the titers again.",
            name,
        )
    clock = matches(texts, r"(?:0[0-9]:[0-9]{2}|[0-9]+:[0-9]{2}:00)(?: ?[AP]M)?|1:[0-9]{2} ?AM")
    fraction = matches(texts, r"[0-9]+[.,][0-9]*[1-9][0-9]*")
    minutes = np.full(len(texts), np.nan)
    minutes[fraction] = parse_numbers(texts[fraction].str.replace(",", ".")) * DAY / 60
    minutes[clock] = time_seconds(texts[clock]) / 60
    dilutions = np.round(minutes) - 60
    exact = (abs(minutes - np.round(minutes)) < 0.002) & np.isin(dilutions, _DILUTIONS)
    damaged = exact | (clock & (dilutions > 0))
    # 2.5 may be a logarithm, so without a clock time it takes a recurring decimal to show damage.
    recurring = matches(texts, r"[0-9]+[.,][0-9]{6,}")
    if not (damaged & clock).any() and not (recurring.any() and exact[fraction].all()):
        return None
    restored = texts.copy()
    restored[damaged] = [f"1:{dilution:.0f}" for dilution in dilutions[damaged]]
    pairs = zip(texts[damaged][:3], restored[damaged], strict=False)
    file.note(
        "titers",
        f"Times and fractions of a day in {name} are read as titers that a spreadsheet changed.",
        ", ".join(f"{found} is read as {titer}" for found, titer in pairs) + ".",
        column=name,
        doubt=not file.settings.titers_as_times,
        titers_as_times=True,
    )
    return replace(column, values=restored)


def _as_texts(numbers: np.ndarray, field: Field) -> Texts:
    codes, found = pd.factorize(numbers, use_na_sentinel=False)
    plain = field.stored in ("number", "boolean")
    texts = number_text(found) if plain else iso_text(found, field.stored)
    return Texts.of(texts, codes, np.ones(len(found), dtype=bool))
