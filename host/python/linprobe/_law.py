"""What every distribution of the total displacement offers: the methods of scipy.stats."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import PathLike, Size, exact_level, size
from ._plot import Curve, Range, draw, is_logarithmic, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Real: TypeAlias = float | Fraction | np.integer[Any] | np.floating[Any]
Level: TypeAlias = Real | Decimal | str
Reals: TypeAlias = Sequence[Any] | NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"

CURVE_POINTS = 600
# On a linear scale, a plot leaves out this much of each tail.
LINEAR_TAIL = 1e-4
# A float holds every whole number up to this.
MOST_EXACT_FLOAT = 2**53


def _plain(number: Any) -> Any:
    """NumPy's integers wrap around and compare as floats, so they become Python's."""
    return int(number) if isinstance(number, np.integer) else number


def _elementwise(function: Callable[[Any], float], points: Level | Reals) -> Any:
    """Returns a float for a number, and an array of floats for an array.

    If a float would round one of the results, they stay ints, in an array of objects.
    """
    given = np.asarray(points, dtype=object)
    values = [math.nan if x != x else function(_plain(x)) for x in given.ravel().tolist()]
    is_large = any(isinstance(value, int) and value > MOST_EXACT_FLOAT for value in values)
    return np.array(values, dtype=object if is_large else np.float64).reshape(given.shape)[()]


def _at_point(function: Callable[[int], float], points: Real | Reals, elsewhere: float) -> Any:
    return _elementwise(
        lambda x: function(int(x)) if 0 <= x < 2**64 and x % 1 == 0 else elsewhere, points
    )


def _at_floor(
    function: Callable[[int], float], points: Real | Reals, below: float, above: float
) -> Any:
    return _elementwise(
        lambda x: function(int(x)) if 0 <= x < 2**64 - 1 else above if x > 0 else below, points
    )


def log_of(chance: float) -> float:
    return math.log(chance) if chance > 0 else -math.inf


class Quantile(NamedTuple):
    """The quantile is from `least` to `greatest`. `value` is the best estimate, if there is one."""

    value: int | None
    least: int
    greatest: int

    @staticmethod
    def from_struct(found: _core.Quantile) -> Quantile:
        return Quantile(found.value, found.least, found.greatest)


@dataclass
class Blocks:
    """Holds ranges of displacements with their probabilities. A narrow law has single values."""

    starts: NDArray[Any]
    widths: NDArray[Any]
    masses: Floats


class Law(ABC):
    """Methods take a number or an array, and mean what they do in scipy.stats.

    >>> law = linprobe.exact(8, 4)
    >>> print(law.pmf(0), law.sf([0, 3]), law.interval(0.9))
    0.41015625 [0.58984375 0.02929688] (0.0, 3.0)
    """

    cells: int
    items: int

    @overload
    def pmf(self, d: Real) -> float: ...
    @overload
    def pmf(self, d: Reals) -> Floats: ...
    def pmf(self, d: Real | Reals) -> Any:
        """Returns P(displacement = d)."""
        return _at_point(self._pmf, d, 0)

    @overload
    def cdf(self, d: Real) -> float: ...
    @overload
    def cdf(self, d: Reals) -> Floats: ...
    def cdf(self, d: Real | Reals) -> Any:
        """Returns P(displacement <= d)."""
        return _at_floor(self._cdf, d, 0, 1)

    @overload
    def sf(self, d: Real) -> float: ...
    @overload
    def sf(self, d: Reals) -> Floats: ...
    def sf(self, d: Real | Reals) -> Any:
        """Returns P(displacement > d)."""
        return _at_floor(self._sf, d, 1, 0)

    @overload
    def logpmf(self, d: Real) -> float: ...
    @overload
    def logpmf(self, d: Reals) -> Floats: ...
    def logpmf(self, d: Real | Reals) -> Any:
        """Returns ln pmf(d). An exact table's logarithms are right also where pmf(d) underflows."""
        return _at_point(self._logpmf, d, -math.inf)

    @overload
    def logcdf(self, d: Real) -> float: ...
    @overload
    def logcdf(self, d: Reals) -> Floats: ...
    def logcdf(self, d: Real | Reals) -> Any:
        """Returns ln cdf(d)."""
        return _at_floor(self._logcdf, d, -math.inf, 0)

    @overload
    def logsf(self, d: Real) -> float: ...
    @overload
    def logsf(self, d: Reals) -> Floats: ...
    def logsf(self, d: Real | Reals) -> Any:
        """Returns ln sf(d)."""
        return _at_floor(self._logsf, d, 0, -math.inf)

    @overload
    def ppf(self, q: Level) -> float: ...
    @overload
    def ppf(self, q: Reals) -> Floats: ...
    def ppf(self, q: Level | Reals) -> Any:
        """Returns the least d with cdf(d) >= q. As in scipy.stats, ppf(0) is one below the support.

        q: a Fraction, a Decimal or a string such as "1-1e-30" is taken exactly, and a float as its
            shortest digits. A float that cdf(d) returns for a single d gives that d.

        A result past 2^53 is an int. Where a law's error leaves a tie open, the result is the best
        estimate, and `quantile_range` says how far off it can be.
        """
        return _elementwise(lambda p: self._invert(p, upper=False), q)

    @overload
    def isf(self, q: Level) -> float: ...
    @overload
    def isf(self, q: Reals) -> Floats: ...
    def isf(self, q: Level | Reals) -> Any:
        """Returns the least d with sf(d) <= q. It reads q as `ppf` does."""
        return _elementwise(lambda p: self._invert(p, upper=True), q)

    def quantile_range(self, q: Level) -> tuple[int, int]:
        """Returns the least and the greatest value that the law's error allows for the quantile q.

        They are equal unless a tie could not be decided. q must be between 0 and 1.
        """
        if q != q or not 0 < (p := exact_level(q)) < 1:
            raise _core.InputError(
                f"there is no range for the quantile {q}; give one inside (0, 1)"
            )
        return self._quantile(p)[1:]

    def median(self) -> float:
        """Returns ppf(0.5)."""
        return self.ppf(0.5)

    def interval(self, confidence: Level | Reals) -> tuple[Any, Any]:
        """Returns the ends of a central range that has at least the probability `confidence`."""

        def end(level: Any, side: int) -> Any:
            if level in (-math.inf, math.inf) or not 0 <= (exact := exact_level(level)) <= 1:
                raise ValueError("confidence must be from 0 to 1")
            return self._invert((1 + side * exact) / 2, upper=False)

        low = _elementwise(lambda level: end(level, -1), confidence)
        high = _elementwise(lambda level: end(level, 1), confidence)
        return tuple(x.item() if isinstance(x, np.generic) else x for x in (low, high))

    def support(self) -> tuple[int, Any]:
        """Returns the least and the greatest displacement. A limit law's greatest is math.inf."""
        return 0, math.comb(self.items, 2)

    @abstractmethod
    def mean(self) -> float | Fraction:
        """Returns the mean, which is a Fraction for an exact table."""

    @abstractmethod
    def var(self) -> float | Fraction:
        """Returns the variance, which is a Fraction for an exact table."""

    def std(self) -> float:
        """Returns the standard deviation, which is the square root of var()."""
        return math.sqrt(self.var())

    def moment(self, order: Size) -> float | Fraction:
        """Returns the mean of d**order, for a whole order. An exact table gives a Fraction."""
        return self._moment(size(order, "order"))

    def stats(self, moments: str = "mv") -> Any:
        """Returns the mean (m), variance (v), skewness (s) or excess kurtosis (k), as named."""
        if not moments or set(moments) - set("mvsk"):
            raise ValueError(f"moments is {moments!r}; give some of the letters mvsk")
        shape = (
            self._shape() if set(moments) & set("sk") and self.var() > 0 else (math.nan, math.nan)
        )
        values = dict(zip("mvsk", (float(self.mean()), float(self.var()), *shape), strict=True))
        chosen = tuple(value for letter, value in values.items() if letter in moments)
        return chosen if len(chosen) > 1 else chosen[0]

    def expect(
        self,
        func: Callable[[Any], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> float:
        """Returns the mean of func(d). A law without counts is summed in at most 20,000 blocks.

        func: a function of a displacement, or of an array of them. By default it is d itself.
        lb, ub: the sum takes only the displacements from lb to ub.
        conditional: divide by the probability of that range.
        """
        blocks = self._all_blocks
        if lb is not None or ub is not None:
            low, high = self._known_range()
            first = low if lb is None else math.ceil(min(max(low, _plain(lb)), high + 1))
            last = high if ub is None else math.floor(max(min(high, _plain(ub)), -1))
            blocks = self._blocks(first, last)
        centres = blocks.starts + (blocks.widths - 1) / 2
        try:
            values = func(centres) if func else centres
        except (TypeError, ValueError):  # It takes only numbers.
            values = np.array([func(d) for d in centres] if func else [])
        total, mass = float(np.sum(blocks.masses * values)), float(blocks.masses.sum())
        return total / (mass or math.nan) if conditional else total

    def entropy(self) -> float:
        """Returns the entropy in nats."""
        masses, widths = self._all_blocks.masses, self._all_blocks.widths
        return float(np.sum(masses * (np.log(widths) - np.log(masses))))

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> int: ...
    @overload
    def rvs(self, size: int | tuple[int, ...], random_state: Seed = None) -> NDArray[np.int64]: ...
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Draws random displacements.

        size: the shape of an array of them; by default there is one.
        random_state: a seed, or a generator of NumPy's.
        """
        is_legacy = isinstance(random_state, np.random.RandomState)
        source: Any = random_state if is_legacy else np.random.default_rng(random_state)
        blocks = self._all_blocks
        through = np.cumsum(blocks.masses)
        chosen = np.searchsorted(through, source.random(size) * through[-1])
        offsets = np.asarray(source.random(size) * blocks.widths[chosen]).astype(
            blocks.starts.dtype
        )
        values = blocks.starts[chosen] + offsets
        return int(values) if size is None else values

    def plot(
        self, ax: Axes | None = None, *, log: bool = False, range: Range | None = None, **style: Any
    ) -> Axes:
        """Draws the probabilities, and returns the axes.

        ax: the axes of an earlier plot, to draw over it.
        log: use a logarithmic scale, and show as much of the tails as is known.
        range: the least and the greatest displacement to show.
        style: keywords for matplotlib's `plot`.
        """
        ax = ax or new_axes()
        log = log or is_logarithmic(ax)
        curve = self._curve(log, range)
        label = f"{self._name()} (m = {self.cells:,}, n = {self.items:,})"
        return draw(ax, curve, log, self._look(curve) | {"label": label} | style)

    @abstractmethod
    def save(self, path: PathLike) -> None:
        """Writes the law to a file, from which `linprobe.load` gives it back."""

    def _curve(self, log: bool, limits: Range | None) -> Curve:
        low, high = self._known_range()
        if limits is not None:
            low, high = math.ceil(max(low, limits[0])), math.floor(min(high, limits[1]))
            if low > high:
                return Curve([], [])
        elif not log:
            low, high = max(low, int(self.ppf(LINEAR_TAIL))), min(high, int(self.isf(LINEAR_TAIL)))
        points = np.linspace(low, max(high, low + 1), CURVE_POINTS)
        if log and limits is None:  # The bulk is a small part of a long tail.
            bulk = np.linspace(low, float(self.isf(LINEAR_TAIL)), CURVE_POINTS // 3)
            points = np.concatenate([points, bulk])
        points = np.unique(points.round())
        return Curve(points, self._trusted_logpmf(points) / math.log(10)).within(limits)

    def _trusted_logpmf(self, points: Floats) -> Floats:
        return self.logpmf(points)

    def _look(self, curve: Curve) -> dict[str, Any]:
        return {"marker": "s"} if len(curve.x) < 40 else {}

    def _known_range(self) -> tuple[int, int]:
        """Returns the range outside which the probabilities are lost in the law's own error."""
        return self.support()

    @property
    def _most_blocks(self) -> int:
        return 20_000

    @cached_property
    def _all_blocks(self) -> Blocks:
        return self._blocks(0, 2**64)

    def _blocks(self, low: int, high: int) -> Blocks:
        known = self._known_range()
        low, end = max(low, known[0]), min(high, known[1]) + 1
        count = min(max(end - low, 0), self._most_blocks)
        edges = [low + (end - low) * i // max(count, 1) for i in range(count + 1)]
        masses = np.diff(self.cdf([edge - 1 for edge in edges]))
        array = np.array(edges, dtype=np.int64 if end < 2**63 else np.uint64)
        kept = masses > 0
        return Blocks(array[:-1][kept], np.diff(array)[kept], masses[kept])

    def _moment(self, order: int) -> float | Fraction:
        return self.expect(lambda d: d**order)

    def _shape(self) -> tuple[float, float]:
        """Returns the skewness and the excess kurtosis."""
        mean = self.expect()

        def central(order: int) -> float:
            return self.expect(lambda d: (d - mean) ** order)

        return central(3) / central(2) ** 1.5, central(4) / central(2) ** 2 - 3

    @abstractmethod
    def _name(self) -> str: ...

    @abstractmethod
    def _identity(self) -> tuple[Any, ...]: ...

    @abstractmethod
    def _pmf(self, d: int) -> float: ...

    @abstractmethod
    def _cdf(self, d: int) -> float: ...

    @abstractmethod
    def _sf(self, d: int) -> float: ...

    def _logpmf(self, d: int) -> float:
        return log_of(self._pmf(d))

    def _logcdf(self, d: int) -> float:
        return math.log1p(-rest) if (rest := self._sf(d)) < 0.5 else log_of(self._cdf(d))

    def _logsf(self, d: int) -> float:
        return math.log1p(-rest) if (rest := self._cdf(d)) < 0.5 else log_of(self._sf(d))

    @abstractmethod
    def _quantile(self, p: Fraction) -> Quantile:
        """Asks the library for the least d with P(displacement <= d) >= p, where 0 < p < 1."""

    def _value_before(self, d: int) -> int:
        """Returns the greatest displacement below d that the law can take."""
        return d - 1

    def _invert(self, q: Any, upper: bool) -> Any:
        """Returns ppf(q), or isf(q) if `upper` is set."""
        if q in (-math.inf, math.inf):
            return math.nan
        p = 1 - exact_level(q) if upper else exact_level(q)
        low, high = self.support()
        if not 0 < p < 1:
            return low - 1 if p == 0 else high if p == 1 else math.nan
        d, least, greatest = self._quantile(p)
        if d is None:
            raise _core.InputError(
                f"the quantile is within the error of 0 or 1; it is from {least} to {greatest}"
            )
        # A float that came from cdf() or sf() may have been rounded to the far side of its tie.
        chance = self._sf if upper else self._cdf
        if isinstance(q, float) and d > low and chance(d - 1) == q != chance(d):
            tied = self._value_before(d)
            return tied if tied == low or chance(tied - 1) != q else d
        return d

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Law) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.cells, self.items))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.items} items in {self.cells} cells>"
