"""Draws curves with matplotlib, which is imported only when it is needed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Range: TypeAlias = tuple[float, float]

MOST_BINS = 80
DOTS = {"linestyle": "none", "marker": "o", "markersize": 3.5, "zorder": 3}
# A logarithmic axis holds doubles. Below this, exponents go on a linear one instead.
LEAST_EXPONENT = -250
EXPONENT_AXIS = "linprobe-exponents"


class Curve:
    """Heights are given by their logarithms in base 10, since they may be far below any double."""

    def __init__(self, x: ArrayLike, exponents: ArrayLike):
        self.x = np.asarray(x, dtype=np.float64)
        self.exponents = np.where(np.isfinite(exponents), exponents, np.nan)

    def within(self, limits: Range | None) -> Curve:
        low, high = limits or (-math.inf, math.inf)
        kept = (low <= self.x) & (self.x <= high)
        return Curve(self.x[kept], self.exponents[kept])


def log10_of(number: Fraction | Decimal) -> float:
    if number <= 0:
        return -math.inf
    if isinstance(number, Decimal):
        return float(number.log10())
    return math.log10(number.numerator) - math.log10(number.denominator)


def binned(values: Sequence[int], counts: Sequence[int], step: int, limits: Range | None) -> Curve:
    """Bins values that are `step` apart. A height is the chance of one value, as in a law."""
    trials, (least, most) = sum(counts), limits or (-math.inf, math.inf)
    shown = [(d, count) for d, count in zip(values, counts, strict=True) if least <= d <= most]
    if not shown:
        return Curve([], [])
    low, high = shown[0][0], shown[-1][0]
    width = step * math.ceil((high - low + 1) / step / min(MOST_BINS, math.isqrt(trials)))
    mass = np.bincount([(d - low) // width for d, _ in shown], [c / trials for _, c in shown])
    filled = np.flatnonzero(mass)
    return Curve(low + (width - 1) / 2 + filled * float(width), np.log10(mass[filled] / width))


def is_logarithmic(ax: Axes) -> bool:
    return ax.get_yscale() == "log" or ax.yaxis.get_gid() == EXPONENT_AXIS


def _switch_to_exponents(ax: Axes) -> None:
    from matplotlib.ticker import MaxNLocator

    ax.set_yscale("linear")
    for line in ax.lines:
        line.set_ydata(np.log10(np.asarray(line.get_ydata(), dtype=np.float64)))
    ax.yaxis.set_gid(EXPONENT_AXIS)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(lambda exponent, _: f"$10^{{{exponent:.0f}}}$")
    ax.relim()


def draw(ax: Axes, curve: Curve, log: bool, look: dict[str, Any]) -> Axes:
    has_exponents = ax.yaxis.get_gid() == EXPONENT_AXIS
    if log and not has_exponents and (curve.exponents < LEAST_EXPONENT).any():
        _switch_to_exponents(ax)
        has_exponents = True
    ax.plot(curve.x, curve.exponents if has_exponents else 10**curve.exponents, **look)
    if log and not has_exponents:
        ax.set_yscale("log")
    ax.set(xlabel="total displacement d", ylabel="probability")
    ax.grid(visible=True, alpha=0.25)
    ax.legend()
    return ax


def new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(7.5, 4.2), layout="constrained").add_subplot()
