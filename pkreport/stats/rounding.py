"""Rounding, printing and comparing doubles as the decimal numbers that they stand for.

Halves go away from zero, as with SAS's ROUND, and so do values that miss a half only by the
noise of floating point: 2.675 is stored just below 2.675, and still prints as 2.68.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

NOT_CALCULABLE = "NC"

# Parsed from text, because a computed power of ten can miss the nearest double.
_MOST_DECIMALS = 308
_UNITS = np.array([float(f"1e{-d}") for d in range(-_MOST_DECIMALS, _MOST_DECIMALS + 1)])


def round_to(values: ArrayLike, unit: ArrayLike) -> np.ndarray:
    """The nearest multiples of `unit`; NaN where the unit is missing or not positive.

    >>> round_to([2.675, -0.004], 0.01).tolist()
    [2.68, 0.0]
    """
    numbers = np.asarray(values, dtype=float)
    units = np.asarray(unit, dtype=float)
    usable = np.isfinite(units) & (units > 0)
    units = np.where(usable, units, 1.0)
    # 3 × 0.1 is not the double 0.3, but 3 × 1 / 10 is.
    distinct, index = np.unique(units, return_inverse=True)
    ratios = [Fraction(str(each)).as_integer_ratio() for each in distinct]
    top, bottom = np.array(ratios, dtype=float).reshape(-1, 2).T
    counts = _count_units(numbers, units)
    rounded = np.where(np.abs(counts) < 2**52, counts * top[index] / bottom[index], numbers)
    return np.where(usable, rounded + 0.0, np.nan)


def format_fixed(values: ArrayLike, decimals: int) -> list[str]:
    """Each value with `decimals` digits after the point; `NC` where it is not finite.

    >>> format_fixed([(40.9 + 41.8) / 2, -0.04, float("nan")], 1)
    ['41.4', '0.0', 'NC']
    """
    numbers = np.asarray(values, dtype=float).ravel()
    counts = _count_units(numbers, _UNITS[decimals + _MOST_DECIMALS])
    return _write(counts, np.full(len(counts), decimals))


def format_percent(values: ArrayLike, decimals: int = 1) -> list[str]:
    """As `format_fixed`, but 0.0 and 100.0 are kept for none and all.

    >>> format_percent([0, 0.04, 0.05, 99.96, 100])
    ['0.0', '<0.1', '0.1', '>99.9', '100.0']
    """
    numbers = np.asarray(values, dtype=float).ravel()
    unit = _UNITS[decimals + _MOST_DECIMALS]
    none, everyone, least, most = format_fixed([0, 100, unit, 100 - unit], decimals)
    edges = {none: f"<{least}", everyone: f">{most}"}
    between = (above(numbers, 0) & above(100, numbers)).tolist()
    pairs = zip(format_fixed(numbers, decimals), between, strict=True)
    return [edges.get(text, text) if some else text for text, some in pairs]


def format_p(values: ArrayLike, decimals: int = 4) -> list[str]:
    """
    >>> format_p([0.03125, 0.00009])
    ['0.0313', '<0.0001']
    """
    numbers = np.asarray(values, dtype=float).ravel()
    unit = _UNITS[decimals + _MOST_DECIMALS]
    texts = format_fixed(np.maximum(numbers, unit), decimals)
    return [f"<{text}" if p < unit else text for text, p in zip(texts, numbers, strict=True)]


def format_significant(values: ArrayLike, figures: int) -> list[str]:
    """Each value to `figures` significant figures, with no exponent. Zero has none, and is `0`.

    >>> format_significant([0.001235, 12350, 9.995, 0], 3)
    ['0.00124', '12400', '10.0', '0']
    """
    numbers = np.asarray(values, dtype=float).ravel()
    size = np.abs(np.where(np.isfinite(numbers) & (numbers != 0), numbers, 1.0))
    decimals = np.minimum(figures - 1 - np.floor(np.log10(size)).astype(int), _MOST_DECIMALS)
    counts = _count_units(numbers, _UNITS[decimals + _MOST_DECIMALS])
    carried = np.abs(counts) >= 10.0**figures
    decimals = np.where(counts == 0, 0, decimals - carried)
    return _write(np.where(carried, counts / 10, counts), decimals)


def count_decimals(values: ArrayLike, most: int = 6) -> int:
    """The decimals to which the data were evidently recorded, up to `most`.

    That is the fewest that hold 95% of the values, so a few results converted from another unit
    do not decide it. Values that need more than `most` have no say unless they are the majority.
    Nor have zeros, which often stand in for results below a limit.
    """
    sizes = np.abs(np.asarray(values, dtype=float).ravel())
    sizes = sizes[np.isfinite(sizes)]
    pending = sizes[sizes > 1e-14 * sizes.max(initial=0)]
    held = np.zeros(most + 1, dtype=int)
    for decimals in range(most + 1):
        scaled = pending * 10.0**decimals
        # Wide enough for data that once passed through single precision.
        fits = np.abs(scaled - np.rint(scaled)) <= np.minimum(1e-7 * scaled, 0.01)
        held[decimals:] += np.count_nonzero(fits)
        pending = pending[~fits]
    if len(pending) > held[-1]:
        return most
    return int(np.argmax(held >= 0.95 * held[-1]))


def at_least(values: ArrayLike, threshold: ArrayLike) -> np.ndarray:
    """`values >= threshold` in decimal arithmetic: 2.3 − 1.7 is at least 0.6. NaN is False."""
    return np.asarray(np.greater_equal(values, threshold) | _is_on(values, threshold))


def above(values: ArrayLike, threshold: ArrayLike) -> np.ndarray:
    """`values > threshold` in decimal arithmetic: 0.1 + 0.2 is not above 0.3. NaN is False."""
    return np.asarray(np.greater(values, threshold) & ~_is_on(values, threshold))


def zero_noise(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Zero for values that are only what doubles leave when numbers of size `scale` cancel.

    The mean of 0.1, 0.2 and −0.3 would otherwise print as 0.0000000000000000185 to 3 figures.
    """
    return np.where(np.abs(values) < 1e-11 * np.abs(scale), 0.0, values)


def _is_on(values: ArrayLike, threshold: ArrayLike) -> np.ndarray:
    """Whether only noise parts the two. Zero has no size to measure noise by, so its is fixed."""
    limits = np.asarray(threshold, dtype=float)
    noise = np.where(limits == 0, 1e-13, 0.0)
    return np.isclose(np.asarray(values, dtype=float), limits, rtol=1e-11, atol=noise)


def _count_units(numbers: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The signed whole number of units nearest to each number.

    SAS does not publish its tolerance for near-halves. This one, and dividing by the unit rather
    than multiplying by its inverse, are fitted to results that SAS users have published.
    """
    with np.errstate(over="ignore"):
        steps = np.abs(numbers) / units
    nearest = np.floor(steps + 0.5 + np.minimum(1e-12 * steps, 1e-6))
    return np.copysign(np.where(steps < 2**52, nearest, steps), numbers)


def _write(counts: np.ndarray, decimals: np.ndarray) -> list[str]:
    """Print whole numbers of units, placing the point by text so that nothing rounds twice."""
    texts = []
    rows = zip(counts.tolist(), decimals.tolist(), np.isfinite(counts).tolist(), strict=True)
    for count, places, finite in rows:
        if not finite:
            texts.append(NOT_CALCULABLE)
        elif places <= 0:
            texts.append(str(int(count) * 10**-places))
        else:
            digits = str(int(abs(count))).zfill(places + 1)
            texts.append(f"{'-' if count < 0 else ''}{digits[:-places]}.{digits[-places:]}")
    return texts
