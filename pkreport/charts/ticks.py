"""Fit a number axis to its values: the ends, the ticks, and which ticks most deserve a label."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from pkreport.model.plot import NumberAxis

END, MAJOR, MINOR = 0, 1, 2
# Between two powers of ten, 2 and 5 are labelled first, then 3, then 7, then the others.
_DIGIT_RANKS = {1: MAJOR, 2: MINOR, 5: MINOR, 3: MINOR + 1, 7: MINOR + 2}
_STEPS = {
    "hours": (0.25, 0.5, 1, 2, 4, 6, 12, 24, 48, 72, 168, 336, 504, 672, 1008, 1344, 2016, 4032),
    "days": (1, 2, 7, 14, 28, 56, 84, 168, 364),
}
_SLACK = 1e-9
_MOST_TICKS = 120


@dataclass(frozen=True)
class Tick:
    value: float
    label: str
    rank: int
    """`END`, `MAJOR`, or `MINOR` and above: the order in which labels claim room."""


@dataclass(frozen=True)
class Span:
    """A fitted number axis."""

    low: float
    high: float
    ticks: tuple[Tick, ...]
    log: bool = False
    title: str = ""
    strip: str = ""
    """Names the strip for values that a log axis cannot hold; empty when there are none."""
    chosen: bool = False
    """The ticks are the user's, so they may be unevenly spaced and need not reach the ends."""


def fit(axis: NumberAxis, least: float, most: float, intervals: int = 8) -> Span:
    """The axis for values from `least` to `most`, which are NaN when there are none.

    On a log axis they are the extremes of the positive values.
    """
    log = axis.scale != "linear"
    # A bound of zero suits the linear view of a chart, and cannot bind its log view.
    low, high = (
        None if log and end is not None and end <= 0 else end for end in (axis.min, axis.max)
    )
    wanted = [value for value in axis.ticks if value > 0 or not log]
    if wanted:
        values = [value for value in (least, most, *wanted) if not math.isnan(value)]
        least, most = _extent(min(values), max(values), low, high, log, whole=False)
        shown = {*wanted, *(end for end in (low, high) if end is not None)}
        chosen = (Tick(v, _label(v), MAJOR) for v in sorted(shown) if least <= v <= most)
        return Span(least, most, tuple(chosen), log, chosen=True)
    least, most = _extent(least, most, low, high, log, whole=axis.unit == "count")
    if axis.scale == "log_decades":
        first = math.floor(math.log10(least) + _SLACK)
        last = max(first + 1, math.ceil(math.log10(most) - _SLACK))
        ticks = _log_ticks(float(f"1e{first}"), float(f"1e{last}"), decades=True)
    elif log and most / least >= 3:
        ticks = _log_ticks(least, most, decades=False)
    else:
        ticks = _even_ticks(least, most, axis, intervals)
    if low is None and not log and ticks[0].value / (3 if axis.unit else 6) < least < 0:
        # A sample just before the dose, or an error bar just past zero, earns no whole step.
        return _bounded(ticks[1:], least, high, log, mark_low=False)
    return _bounded(ticks, low, high, log)


def label_of(value: float, span: Span) -> str:
    """A value as the axis prints it."""
    return next((tick.label for tick in span.ticks if tick.value == value), _label(value))


def _extent(
    least: float, most: float, low: float | None, high: float | None, log: bool, whole: bool
) -> tuple[float, float]:
    """The range to enclose, within the user's bounds and never empty."""
    if math.isnan(least):
        least, most = (1.0, 10.0) if log else (0.0, 1.0)
    least = low if low is not None else min(least, math.inf if high is None else high)
    most = high if high is not None else max(most, least)
    if most - least > _SLACK * max(abs(least), abs(most)):
        return least, most
    if log:
        return least / 2 if low is None else least, most * 2 if high is None or low else most
    room = 1.0 if whole or least == 0 else abs(least) / 10
    if low is not None or (least == 0 and high is None):
        return least, least + room
    return least - room, most + (room if high is None else 0)


def _bounded(
    ticks: list[Tick], low: float | None, high: float | None, log: bool, mark_low: bool = True
) -> Span:
    """End the axis at the user's bounds, which become ticks, else at the outer ticks."""
    low = ticks[0].value if low is None else low
    high = ticks[-1].value if high is None or high <= low else high
    labels = {tick.value: tick.label for tick in ticks}
    first, last = (Tick(end, labels.get(end, _label(end)), END) for end in (low, high))
    inner = [tick for tick in ticks if low < tick.value < high]
    return Span(low, high, (*([first] if mark_low else []), *inner, last), log)


def _log_ticks(least: float, most: float, decades: bool) -> list[Tick]:
    """The ticks at digits times powers of ten that enclose `least` and `most`."""
    first, last = math.floor(math.log10(least)) - 1, math.ceil(math.log10(most)) + 1
    spanned = math.log10(most) - math.log10(least)
    digits = range(1, 10) if spanned <= 6 else (1, 2, 5) if spanned <= 10 else (1,)
    ticks = []
    for exponent in range(first, last + 1):
        for digit in digits:
            value = float(f"{digit}e{exponent}")
            label = "" if decades and digit > 1 else _label(value)
            ticks.append(Tick(value, label, _DIGIT_RANKS.get(digit, MINOR + 3)))
    start = max(i for i, tick in enumerate(ticks) if tick.value <= least * (1 + _SLACK))
    stop = min(i for i, tick in enumerate(ticks) if tick.value >= most * (1 - _SLACK))
    return ticks[start : stop + 1]


def _even_ticks(least: float, most: float, axis: NumberAxis, intervals: int) -> list[Tick]:
    log = axis.scale != "linear"
    if axis.step and not log:
        step = axis.step * math.ceil((most - least) / axis.step / _MOST_TICKS)
    else:
        steps = _steps((most - least) / intervals, "" if log else axis.unit)
        step = next(s for s in steps if len(_multiples(least, most, s)) <= intervals + 1)
    # A step that the user chose counts from the user's minimum.
    origin = axis.min if axis.step and axis.min is not None and not log else 0.0
    multiples = _multiples(least - origin, most - origin, step)
    values = [float(f"{origin + k * step:.14g}") + 0.0 for k in multiples]
    decimals = 0 if axis.unit else max(len(_label(value).partition(".")[2]) for value in values)
    return [
        Tick(value, _label(value, decimals), MINOR if log and math.log10(value) % 1 else MAJOR)
        for value in values
    ]


def _multiples(least: float, most: float, step: float) -> range:
    return range(math.floor(least / step + _SLACK), math.ceil(most / step - _SLACK) + 1)


def _steps(rough: float, unit: str) -> Iterator[float]:
    """Round steps in rising order, from about `rough`."""
    natural = _STEPS.get(unit, ())
    if natural and rough > natural[0] / 2:
        yield from natural
    for exponent in count(math.floor(math.log10(rough))):
        if exponent >= 0 or unit != "count":
            yield from (float(f"{digit}e{exponent}") for digit in (1, 2, 5))


def _label(value: float, decimals: int = 0) -> str:
    """A tick's value in full, with at least so many decimals."""
    if value and not 1e-6 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.11e}".split("e")
        text = f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    else:
        places = 12 - math.floor(math.log10(abs(value))) if value else 1
        whole, fraction = f"{value:.{places}f}".split(".")
        text = f"{whole}.{fraction.rstrip('0').ljust(decimals, '0')}".rstrip(".")
    return text.replace("-", "−")
