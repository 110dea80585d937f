"""`thresholds`: the subjects past each cut, in the cut's own unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pkreport.columns import each, present
from pkreport.kinds.table.counts import share_form, without_change
from pkreport.kinds.table.source import Lacking, Source
from pkreport.kinds.table.tally import Batch, Counter, Line, Tally, Unused, tally_lines
from pkreport.parse.categories import is_grade
from pkreport.parse.cuts import Cut, parse_cut
from pkreport.stats.rounding import above, at_least
from pkreport.trial import grades, meanings, ranges, units
from pkreport.trial.dataset import ColumnError
from pkreport.trial.magnitudes import doubt_unstated_units
from pkreport.trial.meanings.changes import CHANGES, change_to
from pkreport.trial.results import TEXTS, param_codes, read_results, result_column
from pkreport.wording import count, listed

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_UNLIMITED = 0.05
_FIGURES = 4
"""Those of a value that was converted by a factor of the study file."""
_BOUNDED = (
    "A result beyond a limit of measurement counts for the cuts that it is certain to pass, unless "
    "the data give it a number of its own."
)


def is_within(values: np.ndarray, cut: Cut) -> np.ndarray:
    """In decimal arithmetic. A missing value is past no cut.

    >>> is_within(np.array([0.1 + 0.2, 0.4, np.nan]), parse_cut(">0.3")).tolist()
    [False, True, False]
    """
    over = (at_least if cut.holds_low else above)(values, cut.low)
    return over & (at_least if cut.holds_high else above)(np.full(len(values), cut.high), values)


def as_bands(cuts: Sequence[Cut]) -> list[Cut]:
    """Each cut ends where the next in its direction begins.

    >>> [(cut.low, cut.high) for cut in as_bands([parse_cut(">30"), parse_cut(">60")])]
    [(30.0, 60.0), (60.0, inf)]
    """
    bands = []
    for cut in cuts:
        alike = [one for one in cuts if one.direction == cut.direction]
        higher = [one for one in alike if (one.low, -one.holds_low) > (cut.low, -cut.holds_low)]
        lower = [one for one in alike if (one.high, one.holds_high) < (cut.high, cut.holds_high)]
        if cut.direction > 0 and higher:
            end = min(higher, key=lambda one: (one.low, -one.holds_low))
            cut = replace(cut, high=end.low, holds_high=not end.holds_low)
        elif cut.direction < 0 and lower:
            end = max(lower, key=lambda one: (one.high, one.holds_high))
            cut = replace(cut, low=end.high, holds_low=not end.holds_high)
        bands.append(cut)
    return bands


def prepare_thresholds(source: Source, selected: np.ndarray) -> Counter:
    block, column = source.block, str(source.block.thresholds)
    cuts = [parse_cut(text) for text in block.cuts]
    cuts, scale = _on_one_scale(source, cuts)
    if not scale.multiple_of and source.has_result_unit(str(source.block.thresholds)):
        doubt_unstated_units(source.dataset)
    value, side = _read_values(source, column)
    directions = {cut.direction for cut in cuts} - {0}
    if column in CHANGES:
        value, side = _with_least_changes(source, column, value, directions)
    notes, unused = [_BOUNDED] if side[selected].any() else [], []
    if scale.multiple_of:
        limit = _read_limit(source, scale.multiple_of)
        unused.append(_unlimited(source, selected & ~np.isnan(value), limit, scale.multiple_of))
        value = value / limit
    elif scale.unit:
        value, factors = _converted(source, value, scale.unit, selected & ~np.isnan(value))
        notes += factors
    else:
        _refuse_mixed_units(source, selected & ~np.isnan(value))
    if meanings.is_change(column) and source.dataset.holds(result_column(source.dataset)):
        unused.append(without_change(source, selected & np.isnan(value)))
    banded = block.bands or not all(cut.direction for cut in cuts)
    take = ("min" if directions == {-1} else "max") if banded else None
    guesses = banded and not block.take and len(directions) != 1
    if banded and is_grade(column) and min(_ends(cuts)) >= 0:
        take, guesses = "max", False
    suffix = f" {block.unit}" if block.unit else ""
    labels = [text if _has_scale(parse_cut(text)) else text + suffix for text in block.cuts]
    if block.bands:
        cuts = as_bands(cuts)
        pairs = zip(cuts, labels, strict=True)
        labels = [label if cut.direction else _band_text(cut, scale) for cut, label in pairs]
    lines = [
        Line((text,), _worded(label), place)
        for place, (text, label) in enumerate(zip(block.cuts, labels, strict=True))
    ]

    floor = -np.inf if column in CHANGES else 0  # No result is below it.

    def tally(batch: Batch) -> Tally:
        bounded = side[batch.rows]
        within = np.array([is_within(batch.value, cut) for cut in cuts])
        certain = np.array(
            [
                (bounded == 0) | (bounded == cut.direction) | ((bounded < 0) & (cut.low <= floor))
                for cut in cuts
            ]
        )
        if banded and (lost := within.any(axis=0) & ~(within & certain).any(axis=0)).any():
            _warn_of_no_band(source, batch.rows[lost])
        places, chosen = np.nonzero(within & certain)
        return tally_lines(lines, places, batch[chosen], source.options.confidence)

    heading = source.label(column) if block.label is None else block.label
    return Counter(
        tally,
        share_form(source),
        value,
        column,
        heading,
        scale=(scale.unit and _factor(source, "days", scale.unit)) or 1.0,
        needs_value=True,
        take=take,
        guesses=guesses,
        notes=notes,
        unused=unused,
    )


def _warn_of_no_band(source: Source, rows: np.ndarray) -> None:
    subjects = count(len(present(source.dataset.subjects()[rows])), "subject")
    text = f"In no band, since their result is only known to be beyond a limit: {subjects}."
    source.records.scope.notes.append(text)
    source.records.scope.warn(
        f"Block {source.block.id}: {text} Use cumulative cuts, or give them a number in `columns`.",
        source.records.sample(np.unique(rows), *filter(source.dataset.holds, TEXTS)),
    )


def _ends(cuts: Sequence[Cut]) -> list[float]:
    return [end for cut in cuts for end in (cut.low, cut.high) if np.isfinite(end)]


def _band_text(cut: Cut, scale: Cut) -> str:
    unit = f"x {scale.multiple_of}" if scale.multiple_of else scale.unit
    low, high = (">=" if cut.holds_low else ">"), ("<=" if cut.holds_high else "<")
    return f"{low}{cut.low:.10g} to {high}{cut.high:.10g} {unit}".strip()


def _worded(cut: str) -> str:
    cut = re.sub(r"(?<=\d) (?=10[\^*])", " × ", cut)
    cut = re.sub(r"(?<=× 10)[\^*]+(\d+)", lambda found: found[1].translate(_RAISED), cut)
    return cut.replace(">=", "≥").replace("<=", "≤").replace(" x ", " × ")


def _has_scale(cut: Cut) -> bool:
    return bool(cut.unit or cut.multiple_of)


def _on_one_scale(source: Source, cuts: list[Cut]) -> tuple[list[Cut], Cut]:
    """The cuts in the unit of the first that has one, which those that state none share."""
    if source.block.unit:
        try:
            own = parse_cut(f">0 {source.block.unit}")
        except ValueError:
            raise source.error("unit", "this is no unit. Write one such as mg/dL.") from None
        cuts = [
            cut if _has_scale(cut) else replace(cut, unit=own.unit, multiple_of=own.multiple_of)
            for cut in cuts
        ]
    scale, scaled = next(filter(_has_scale, cuts), cuts[0]), []
    for cut in cuts:
        factor = _factor(source, cut.unit, scale.unit) if cut.unit else 1.0
        if factor is None or (_has_scale(cut) and cut.multiple_of != scale.multiple_of):
            message = "its cuts are in units that do not convert. Give each unit its own block."
            raise source.error("cuts", message)
        scaled.append(replace(cut, low=cut.low * factor, high=cut.high * factor))
    return scaled, scale


def _factor(source: Source, unit: str, target: str) -> float | None:
    if (exact := units.factor(unit, target)) is not None:
        return exact
    for other, worth in source.block.convert.items():
        if (step := units.factor(unit, other)) is not None:
            return step * worth
    days = units.days_in(unit), units.days_in(target)
    return days[0] / days[1] if days[0] and days[1] else None


def _read_values(source: Source, column: str) -> tuple[np.ndarray, np.ndarray]:
    """Also 1 for a result that is only known to be above its value, and -1 for one below."""
    dataset = source.dataset
    if is_grade(column):
        return _read_grades(source, column), np.zeros(dataset.rows)
    if column not in (meanings.VALUE, result_column(dataset)):
        return source.numbers(column, "thresholds"), np.zeros(dataset.rows)
    with source.at("thresholds"):
        results = read_results(dataset, result_column(dataset))
    if results.unreadable.any():
        source.numbers(result_column(dataset), "thresholds")
    bounded = np.isnan(results.value) | (results.value == results.bound)
    side = np.where(bounded & ~np.isnan(results.bound), 1.0 * results.above - results.below, 0)
    return np.where(side != 0, results.beyond, results.value), side


def _with_least_changes(
    source: Source, column: str, value: np.ndarray, directions: set[int]
) -> tuple[np.ndarray, np.ndarray]:
    """From 70 to `<15` is a fall of at least 78%, which passes any lower cut on falls."""
    dataset, side = source.dataset, np.zeros(len(value))
    with suppress(ColumnError):  # With no result or no baseline, no change is known.
        results = read_results(dataset, result_column(dataset))
        side = CHANGES[column][0] * (1.0 * results.above - results.below)
        side *= np.isnan(value) & np.isnan(results.value) & np.isin(side, list(directions))
        if side.any():
            value = np.where(side != 0, change_to(dataset, column, results.beyond), value)
    return value, side * ~np.isnan(value)


def _read_grades(source: Source, column: str) -> np.ndarray:
    source.text(column, "thresholds")
    if blanks := grades.ungraded_values(source.dataset, column):
        source.records.scope.notes.append(f"A grade of {listed(blanks)} counts as missing.")
    with source.at("thresholds"):
        return grades.grade_numbers(source.dataset, column)


def _read_limit(source: Source, name: str) -> np.ndarray:
    if name == "baseline":
        limit = source.numbers(meanings.BASELINE, "cuts")
    else:
        with source.at("cuts"):
            normal = ranges.normal_range(source.dataset)
        limit = normal.high if name == "ULN" else normal.low
    if source.dataset.rows and np.isnan(limit).all():
        message = f"{source.dataset.name} gives no {name}. Define ANRLO and ANRHI in `columns`."
        raise source.error("cuts", message, sort=Lacking)
    if not source.has_result_unit(str(source.block.thresholds)):
        message = f"only a result has a multiple of the {name}. Drop `x {name}` from the cuts."
        raise source.error("cuts", message)
    return np.where(limit > 0, limit, np.nan)


def _unlimited(source: Source, used: np.ndarray, limit: np.ndarray, name: str) -> Unused:
    """A value without its limit is past no cut, and puts nobody among those with a value."""
    lost, block = used & np.isnan(limit), source.block

    def describe(rows: np.ndarray) -> str:
        subjects = count(len(present(source.dataset.subjects()[rows])), "subject")
        values = count(len(rows), "value")
        return f"{block.label or block.id}: not used, having no {name}: {values} of {subjects}."

    if name != "baseline" and lost.sum() > _MOST_UNLIMITED * used.sum():
        text = describe(np.flatnonzero(lost))
        source.records.scope.warn(f"{text} Define ANRLO and ANRHI for them in `columns`.")
    return Unused(lost, describe)


def _converted(
    source: Source, value: np.ndarray, target: str, used: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    column, stated = str(source.block.thresholds), source.units(str(source.block.thresholds))
    factors = {unit: _factor(source, unit, target) for unit in present(stated[used]) if unit}
    if foreign := [unit for unit, factor in factors.items() if factor is None]:
        message = (
            f"its cuts are in {target}, and {column} is in {listed(foreign)}, which does not "
            f"convert exactly. Give the cuts in {foreign[0]}, or say what one of those is in "
            f"{target}, as in `convert: {{{foreign[0]}: 1.5}}`."
        )
        raise source.error("cuts", message, sort=Lacking)
    if "" in present(stated[used]) and not factors:
        message = (
            f"{source.dataset.name} states no unit for {column}, and the cuts are in {target}."
        )
        if source.is_optional:
            raise source.error("cuts", message, sort=Lacking)
        source.records.scope.warn(
            f"Block {source.block.id}: {message} It is taken to be in {target}. To say so, "
            "define its unit in `columns`, or give the cuts none."
        )
    unstated = next(iter(factors.values())) if len(factors) == 1 else np.nan if factors else 1.0
    scales = each(stated, lambda unit: factors.get(unit, np.nan) if unit else unstated)
    notes = [
        f"{source.block.label or source.block.id}: 1 {unit} is taken as {factor:.6g} {target}."
        if source.block.convert
        else f"A {target.removesuffix('s')} is taken as {1 / factor:.6g} {unit}."
        for unit, factor in factors.items()
        if factor and units.factor(unit, target) is None and factor != 1
    ]
    value = units.scaled(value, scales.astype(float))
    # Data in SI units were often rounded from the cut's own, and must come back to the same side.
    inexact = each(stated, lambda unit: bool(unit) and _is_inexact(source, unit, target)) & used
    value[inexact] = [float(f"{one:.{_FIGURES}g}") for one in value[inexact].tolist()]
    return value, notes


def _is_inexact(source: Source, unit: str, target: str) -> bool:
    return bool(source.block.convert) and _factor(source, unit, target) not in (
        1,
        units.factor(unit, target),
    )


def _refuse_mixed_units(source: Source, used: np.ndarray) -> None:
    stated, params = source.units(str(source.block.thresholds))[used], param_codes(source.dataset)
    if len(set(present(stated)) - {""}) < 2:
        return
    for param in present(params[used]):
        found = list(filter(None, present(stated[np.asarray(params[used] == param)])))
        if len(found) > 1:
            message = (
                f"{param or source.block.thresholds} comes in {listed(found)}, and the cuts state "
                f"no unit. Give theirs, as in `unit: {found[0]}`."
            )
            raise source.error("cuts", message)
