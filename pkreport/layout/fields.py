"""Results into the text of cells: the digits of each number, and the patterns that join them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pkreport.analysis.formats import is_count
from pkreport.config.shell import TABLE_LABELS, CellFormat, Digits, ShellOptions
from pkreport.config.statistics import LABELS, StatFormat
from pkreport.parse.patterns import Pattern, parse_pattern
from pkreport.stats.rounding import NOT_CALCULABLE, format_fixed, format_percent, format_significant

_UNITLESS = ("percent", "cv", "geocv", "geosd")


@dataclass(frozen=True)
class Field:
    """One printed cell of a set of statistics, such as `Mean (SD)`."""

    pattern: str
    label: str | None = None
    """By default the pattern, filled with the statistics' labels."""


@dataclass(frozen=True)
class Form:
    """How one sort of row prints: a count, say, or a summary."""

    fields: Sequence[Field]
    stats: Collection[str]
    """Those that a pattern of the study file may name."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The kind's own words for statistics."""
    plain: bool = False
    """Whether a lone field needs no label, as a count needs none beside its category."""
    fixed: bool = False
    """Whether the table's `cells` pass it by."""
    difference: str = ""
    """The pattern of a comparison with the reference."""


SHARE = Field("{n} ({percent})")
COUNTS = Form([SHARE], ("n", "denominator", "percent"), plain=True)
WITH_EVENTS = Form([SHARE, Field("{n_events}")], (*COUNTS.stats, "n_events"), plain=True)
RISK_DIFFERENCE = "{risk_difference} ({ci_low}, {ci_high})"


def each_stat(shown: Sequence[str], stats: Collection[str], **labels: str) -> Form:
    """The form of a summary, with a field for each statistic that is `shown`."""
    return Form([Field(f"{{{stat}}}") for stat in shown], stats, labels)


def as_fields(cells: Sequence[CellFormat]) -> list[Field]:
    return [Field(cell.pattern, cell.label) for cell in cells]


def choose_fields(forms: Sequence[Form], cells: Sequence[CellFormat]) -> list[Form]:
    """The forms, each with the study file's patterns that suit it in place of its own.

    A pattern that suits several sorts, as `{n}` does, goes with the pattern after it.
    """
    chosen: list[list[Field]] = [[] for _ in forms]
    later: list[int] = []
    for one in reversed(as_fields(cells)):
        names = set(parse_pattern(one.pattern).names)
        suited = [at for at, form in enumerate(forms) if names <= set(form.stats)]
        suited = [at for at in suited if not forms[at].fixed]
        if len({frozenset(forms[at].stats) for at in suited}) > 1:
            plain = [at for at in suited if forms[at].plain and "percent" in names]
            suited = plain or [at for at in suited if at in later] or suited
        for at in suited:
            chosen[at].insert(0, one)
        later = suited
    pairs = zip(forms, chosen, strict=True)
    return [replace(form, fields=own) if own else form for form, own in pairs]


def stat_label(stat: str, form: Form, options: ShellOptions) -> str:
    own = options.stat_formats.get(stat, StatFormat()).label
    usual = form.labels.get(stat) or LABELS.get(stat) or TABLE_LABELS.get(stat) or stat.upper()
    return options.labels.get(stat, usual) if own is None else own


def field_label(one: Field, form: Form, options: ShellOptions) -> str:
    label = one.label
    if label is None:
        pattern = parse_pattern(one.pattern)
        words = {name: stat_label(name, form, options) for name in pattern.names}
        label = pattern.fill(words).replace("%%", "%")
    return options.labels.get(label, label)


class CellWriter:
    """Fills one pattern, many times over."""

    def __init__(self, pattern: str, zero_percent: bool) -> None:
        self.whole: Pattern = parse_pattern(pattern)
        self.bare, self.zero_percent = self.whole.without("percent"), zero_percent

    def __call__(self, texts: Mapping[str, str]) -> str | None:
        """None where the cell has none of the pattern's statistics, and blank where they are."""
        pattern = self.whole
        if texts.get("percent") == NOT_CALCULABLE or (
            texts.get("n") == "0" and not self.zero_percent
        ):
            pattern = self.bare
        given = set(map(texts.get, pattern.names))
        if all(given):
            return NOT_CALCULABLE if given == {NOT_CALCULABLE} else pattern.fill(texts)
        if not any(given):
            return "" if pattern.names[0] in texts else None
        return pattern.fill({name: texts.get(name) or NOT_CALCULABLE for name in pattern.names})


def format_digits(stat: str, values: np.ndarray, digits: Digits | StatFormat) -> list[str]:
    if digits.decimals is None:
        return format_significant(values, digits.significant or 3)
    return (format_percent if stat == "percent" else format_fixed)(values, digits.decimals)


def apply_formats(results: pd.DataFrame, options: ShellOptions, param: str = "") -> pd.DataFrame:
    """The results with the digits that the study file sets, so that they read as the table does.

    A key of `param_formats` is a value of `param` or `category`. `param` is the panel's own.
    """
    rules: list[tuple[str | None, str, Digits | StatFormat]] = [
        (None, stat, digits) for stat, digits in options.stat_formats.items()
    ]
    for name, stats in options.param_formats.items():
        rules += [(name, stat, stats[stat]) for stat in sorted(stats, key=lambda s: s != "all")]
    rules = [rule for rule in rules if rule[2].decimals is not None or rule[2].significant]
    if not rules or results.empty:
        return results
    text, values = results["text"].to_numpy(dtype=object, copy=True), results["value"].to_numpy()
    for owner, wanted, digits in rules:
        mine = np.isfinite(values)
        if owner not in (None, param):
            keys = results[[key for key in ("param", "category") if key in results]]
            mine &= (keys == owner).any(axis=1).to_numpy()
        for stat in results["stat"].unique():
            if wanted == stat or (wanted == "all" and not is_count(stat) and stat not in _UNITLESS):
                rows = mine & (results["stat"] == stat).to_numpy()
                text[rows] = format_digits(stat, values[rows], digits)
    return results.assign(text=text)
