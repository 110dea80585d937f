"""A user's DataFrame as a table with results, and the footnote that a user's chart needs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.layout.own.spec import Spec, computes
from pkreport.model.output import Column, Output, Row, Table
from pkreport.stats.rounding import format_fixed, format_significant

_MOST_DECIMALS = 3


def describe_computing(spec: Spec) -> str:
    if not computes(spec):
        return ""
    return "Vega-Lite computes the statistics in this chart, by its own definitions."


def as_table(frame: pd.DataFrame) -> tuple[Table, pd.DataFrame]:
    """The table, and a result for each number in it.

    A named index becomes the first columns. Columns of text name a row's results: `group`,
    `visit` and `timepoint` under those keys, and the others together as `category`.
    """
    named = any(name is not None for name in frame.index.names)
    frame = frame.reset_index(drop=not named and _is_number(frame.index.to_series()))
    heads = [name if isinstance(name, tuple) else ("", name) for name in frame.columns]
    heads = [("", span) if label == "" else (span, label) for span, *_, label in heads]
    columns = [frame.iloc[:, at] for at in range(len(heads))]
    numeric = [_is_number(column) for column in columns]
    texts = [
        _numbers(column) if number else column.astype("str").fillna("").tolist()
        for column, number in zip(columns, numeric, strict=True)
    ]
    labels = [str(label) for _, label in heads]
    subjects = texts[labels.index("subject")] if "subject" in labels else [""] * len(frame)
    table = Table(
        tuple(
            Column(
                label.capitalize() if label in ("subject", "group") else label,
                "decimal" if number else "left",
                str(span),
            )
            for (span, _), label, number in zip(heads, labels, numeric, strict=True)
        ),
        tuple(Row(tuple(row), subject=who) for *row, who in zip(*texts, subjects, strict=True)),
        stub=max(1, numeric.index(True)) if any(numeric) else 1,
    )
    words = {
        label: text
        for label, text, number in zip(labels, texts, numeric, strict=True)
        if not number
    }
    keys = _result_keys(words, len(frame))
    results = [
        keys.assign(
            stat=" ".join(filter(None, map(str, head))),
            value=column.to_numpy(dtype=float, na_value=np.nan),
            text=text,
        )
        for head, column, text, number in zip(heads, columns, texts, numeric, strict=True)
        if number
    ]
    return table, pd.concat(results, ignore_index=True) if results else keys[:0]


def _result_keys(words: dict[str, list[str]], length: int) -> pd.DataFrame:
    """Rows that their text does not tell apart are numbered."""
    own = {key: words[key] for key in ("group", "visit", "timepoint") if key in words}
    others = [text for label, text in words.items() if label not in own]
    names = [", ".join(filter(None, row)) for row in zip(*others, strict=True)] or [""] * length
    keys = pd.DataFrame(own | {"category": names})
    if keys.duplicated().any():
        keys["category"] = [f"{name} row {at}".strip() for at, name in enumerate(names, 1)]
    return keys


def _is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _numbers(column: pd.Series) -> list[str]:
    """As they are if they have been rounded to three decimals or fewer; else to three figures."""
    values = column.to_numpy(dtype=float, na_value=np.nan)
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(values.round(decimals), values, rtol=1e-12, atol=0, equal_nan=True):
            return format_fixed(values, decimals)
    return format_significant(values, 3)


def with_source(output: Output, source: Output) -> Output:
    """An output that draws the results of `source` rests on the same subjects and records."""
    return replace(
        output,
        subtitle=f"{output.subtitle}\n{source.subtitle}".strip(),
        usage=source.usage,
        sources=tuple(dict.fromkeys((*source.sources, *output.sources))),
        consulted=tuple(dict.fromkeys((*source.consulted, *output.consulted))),
    )
