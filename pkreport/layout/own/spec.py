"""A user's Vega-Lite specification: what it may not do, what it reads, and our order for it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pkreport.model.plot import Chart, Look

Spec = dict[str, Any]

_ROWS = ("values", "datasets")
"""Keys under which a specification holds data rather than instructions."""
_ADDRESS = re.compile(r"://|\burl\s*\(\s*['\"]?\s*[^#'\"\s]", re.IGNORECASE)
_OUTWARD = re.compile(r"<image\b|<[^>]*(?:href=|url\((?!#))", re.IGNORECASE)
_DATUM = re.compile(r"""datum(?:\.(\w+)|\[\s*['"]([^'"]+)['"]\s*\])""")
_PAINTED = ("color", "fill", "stroke")
_SORTED = (
    "x",
    "y",
    "xOffset",
    "yOffset",
    "row",
    "column",
    "facet",
    "shape",
    "strokeDash",
    *_PAINTED,
)
_COMPUTING = {
    "aggregate",
    "joinaggregate",
    "window",
    "regression",
    "loess",
    "density",
    "quantile",
    "bin",
}
_COMPUTING_MARKS = ("boxplot", "errorbar", "errorband")
_NAMING = {
    "pivot",
    "fold",
    "flatten",
    "lookup",
    "density",
    "quantile",
    "regression",
    "sequence",
    *_ROWS,
}
"""What makes fields whose names cannot be read from the specification."""
_REFUSED = (
    "It names a file or an address, at {}. A specification draws only the data that it is given."
)


class SpecError(Exception):
    """What is wrong with a specification, in words for its author."""


def entries(value: Any, path: str = "") -> Iterator[tuple[str, str, Any]]:
    """Each key of a specification, with its path and its value. An item has its list's key."""
    for key, found in value.items() if isinstance(value, dict) else ():
        for item in found if isinstance(found, list) and key not in _ROWS else [found]:
            yield f"{path}{key}", key, item
            if key not in _ROWS:
                yield from entries(item, f"{path}{key}.")


def refuse_addresses(spec: Spec) -> None:
    """The address of the schema is never opened, so it may stay."""
    for path, key, value in entries(spec):
        image = key in ("mark", "type") and value == "image"
        written = isinstance(value, str) and key != "$schema" and _ADDRESS.search(value)
        if key in ("url", "href") or image or written:
            raise SpecError(_REFUSED.format(path))


def names_in(spec: Spec) -> set[str]:
    """Whatever may be the name of a column: each text, and each field of `datum` in one."""
    texts = {value for _, key, value in entries(spec) if isinstance(value, str) and key != "title"}
    return texts | {"".join(found) for text in texts for found in _DATUM.findall(text)}


def fields_in(spec: Spec) -> set[str]:
    """The columns that it certainly needs. Vega would draw nothing for a wrong one, and not say."""
    found = list(entries(spec))
    if any(
        key in _NAMING and not path.endswith(("axis.values", "legend.values"))
        for path, key, _ in found
    ):
        return set()
    texts = [(path, key, value) for path, key, value in found if isinstance(value, str)]
    fields = {value for _, key, value in texts if key in ("field", "groupby")}
    tests = (
        value
        for path, key, value in texts
        if key in ("filter", "calculate") and "transform" in path
    )
    fields |= {"".join(name) for text in tests for name in _DATUM.findall(text)}
    made = {value for _, key, value in texts if key == "as"}
    return {name for name in fields - made if name != "*" and name.removesuffix("_end") not in made}


def computes(spec: Spec) -> bool:
    """Whether Vega works out a statistic."""
    return any(
        (key in _COMPUTING and value) or (key in ("mark", "type") and value in _COMPUTING_MARKS)
        for _, key, value in entries(spec)
    )


def with_rows(spec: Spec, rows: pd.DataFrame) -> Spec:
    records = json.loads(rows.to_json(orient="records", double_precision=15))
    return {**spec, "data": {"values": records}}


def in_house_order(spec: Spec, rows: pd.DataFrame, looks: Mapping[str, Look]) -> Spec:
    """Arms and visits get our order, and arms our colours, wherever the author has not chosen.

    `looks` are by the values of the column `group`.
    """
    spec = json.loads(json.dumps(spec))
    for _, channel, encoded in list(entries(spec)):
        if channel not in _SORTED or not isinstance(encoded, dict) or "condition" in encoded:
            continue
        column = rows.get(encoded.get("field")) if isinstance(encoded.get("field"), str) else None
        if column is None or not isinstance(column.dtype, pd.CategoricalDtype):
            continue
        order = list(column.cat.categories)
        if encoded.get("type", "nominal") in ("nominal", "ordinal") and "aggregate" not in encoded:
            if "sort" not in encoded and channel in _PAINTED:
                encoded.setdefault("type", "nominal")  # Our order would make it a ramp of one hue.
            encoded.setdefault("sort", order)
        if channel in _PAINTED and "scale" not in encoded and looks and set(order) <= set(looks):
            encoded["scale"] = {"domain": order, "range": [looks[name].color for name in order]}
    return spec


def as_chart(spec: Spec) -> Chart:
    """Draws it once, so that what Vega finds wrong is known before any page is made."""
    import vl_convert

    refuse_addresses(spec)
    spec = {key: value for key, value in spec.items() if key not in ("$schema", "usermeta")}
    try:
        svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    except ValueError as error:
        lines = (line.strip() for line in str(error).splitlines()[1:] or [str(error)])
        raise SpecError(" ".join(line for line in lines if not line.startswith("at "))) from None
    if _OUTWARD.search(svg):
        raise SpecError(_REFUSED.format("a mark that takes it from the data"))
    return Chart((), switch="none", spec=spec)
