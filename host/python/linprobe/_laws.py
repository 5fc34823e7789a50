"""The four kinds of distribution: exact, simulated, in floating point, and in the limit."""

from __future__ import annotations

import math
import operator
import os
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Options, PathLike, Size, TableFormat, destination, settings, size
from ._law import Blocks, Floats, Law, Quantile
from ._numbers import save_report, whole
from ._plot import DOTS, Curve, Range, binned
from ._reports import Moments

if TYPE_CHECKING:
    from typing_extensions import Unpack


def true_moments(law: Law, order: int, exact: bool) -> Moments:
    with settings({}) as run:
        return Moments.from_struct(
            _core.moments(law.cells, law.items, max(order, 1), exact, 20, run)
        )


def true_shape(law: Law) -> tuple[float, float]:
    moments = true_moments(law, 4, False)
    # The kurtosis of a large table is 3 to many digits, so its excess comes from the cumulant.
    return float(moments.skewness or 0), float(moments.cumulants[4]) / float(moments.variance) ** 2


class _Counted(Law):
    """A law given by a count for each displacement. Ratios of integers are rounded only once."""

    _values: Sequence[int]
    counts: list[int]
    total: int

    @cached_property
    def _below(self) -> list[int]:
        return list(accumulate(self.counts, initial=0))

    @property
    def displacements(self) -> NDArray[np.int64]:
        """This array has the displacement of each count."""
        return np.array(self._values, dtype=np.int64)

    @cached_property
    def probabilities(self) -> Floats:
        """This array has the probability of each count. Those below 5e-324 are 0."""
        return np.array([count / self.total for count in self.counts])

    def support(self) -> tuple[int, int]:
        return self._values[0], self._values[-1]

    def _blocks(self, low: int, high: int) -> Blocks:
        rows = slice(bisect_left(self._values, low), bisect_right(self._values, high))
        d, masses = self.displacements[rows], self.probabilities[rows]
        return Blocks(d[masses > 0], np.ones_like(d[masses > 0]), masses[masses > 0])

    def _quantile(self, p: Fraction) -> Quantile:
        wanted = _core.count_at_quantile(p.as_integer_ratio(), self.total)
        d = self._values[bisect_left(self._below, wanted) - 1]
        return Quantile(d, d, d)

    def _value_before(self, d: int) -> int:
        return self._values[bisect_left(self._values, d) - 1]

    def _count_at(self, d: int) -> int:
        i = bisect_left(self._values, d)
        return self.counts[i] if i < len(self._values) and self._values[i] == d else 0

    def _count_through(self, d: int) -> int:
        return self._below[bisect_right(self._values, d)]

    def _log_share(self, part: int) -> float:
        if 2 * part > self.total:
            return math.log1p((part - self.total) / self.total)
        shift = self.total.bit_length() - part.bit_length()
        return math.log((part << shift) / self.total) - shift * math.log(2) if part else -math.inf

    def _pmf(self, d: int) -> float:
        return self._count_at(d) / self.total

    def _cdf(self, d: int) -> float:
        return self._count_through(d) / self.total

    def _sf(self, d: int) -> float:
        return (self.total - self._count_through(d)) / self.total

    def _logpmf(self, d: int) -> float:
        return self._log_share(self._count_at(d))

    def _logcdf(self, d: int) -> float:
        return self._log_share(self._count_through(d))

    def _logsf(self, d: int) -> float:
        return self._log_share(self.total - self._count_through(d))


class ExactTable(_Counted):
    """`counts[d]` hash sequences, out of `total`, have the displacement d."""

    def __init__(self, cells: int, items: int, confined: bool, total: int, counts: list[int]):
        self.cells, self.items, self.total = map(operator.index, (cells, items, total))
        self.confined = bool(confined)
        # Sums and powers of NumPy's integers would wrap around.
        is_held = isinstance(counts, list | tuple | np.ndarray)
        self.counts = list(map(operator.index, counts)) if is_held else counts
        self._values = range(len(counts))

    @staticmethod
    def from_struct(table: _core.ExactTable) -> ExactTable:
        problem = table.problem
        return ExactTable(problem.cells, problem.items, problem.confined, table.total, table.counts)

    def save(
        self,
        path: PathLike,
        format: TableFormat | None = None,
        *,
        no_counts: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """Checks the table and writes it, as the command would.

        path: its ending picks the format: .csv, .json, .txt (a b-file) or .h5.
        format: overrules the ending.
        no_counts: write only the probabilities.
        options: as for `linprobe.exact`.
        """
        with settings(options) as run:
            table = self.cells, self.items, bool(self.confined), self.total, list(self.counts)
            _core.write_table(*table, destination(path, format, no_counts), run)

    def moment(self, order: Size) -> Fraction:
        return self._moment(size(order, "order"))

    def _moment(self, order: int) -> Fraction:
        return Fraction(sum(d**order * count for d, count in enumerate(self.counts)), self.total)

    def mean(self) -> Fraction:
        return self.moment(1)

    def var(self) -> Fraction:
        return self.moment(2) - self.moment(1) ** 2

    def _shape(self) -> tuple[float, float]:
        return true_shape(self)

    def _name(self) -> str:
        return "exact"

    def _identity(self) -> tuple[Any, ...]:
        return "exact", self.cells, self.items, self.confined, self.counts


class Simulation(_Counted):
    """This is the law of a sample. With `bin_width` above 1, a bin stands at its first value.

    `report` has every field of the command's JSON, such as "z_score", "fit" and "details".
    """

    def __init__(self, report: dict[str, Any]):
        self.report = report
        self.cells, self.items = int(report["cells"]), int(report["items"])
        self.trials = self.total = int(report["trials"])
        self.seed, self.bin_width = int(report["seed"]), int(report["bin_width"])
        self.bucket = int(report.get("bucket", 1))
        self._values = [int(d) for d, _ in report["histogram"]]
        self.counts = [int(count) for _, count in report["histogram"]]
        if sum(self.counts) != self.trials or self._values != sorted(set(self._values)):
            raise _core.CheckError("the histogram does not hold each trial once, in order")

    @property
    def histogram(self) -> dict[int, int]:
        """This maps each displacement to the number of trials that had it."""
        return dict(zip(self._values, self.counts, strict=True))

    def mean(self) -> float:
        return float(self.report["mean"])

    def var(self) -> float:
        """Returns the unbiased estimate of the variance, or NaN for a single trial."""
        return math.nan if self.report["variance"] is None else float(self.report["variance"])

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        save_report(path, "simulate", self.report)

    def _curve(self, log: bool, limits: Range | None) -> Curve:
        return binned(self._values, self.counts, self.bin_width, limits)

    def _look(self, curve: Curve) -> dict[str, Any]:
        return DOTS

    def _name(self) -> str:
        return f"{self.trials:,} trials"

    def _identity(self) -> tuple[Any, ...]:
        return "simulation", self.report


class Distribution(Law):
    """This law is in floating point. A value below `error` says only that the truth is small.

    `logpmf`, `logcdf`, `logsf`, `ppf` and `isf` go further. They tilt the law to reach any tail,
    with a relative error of 1e-9 for up to 10,000 items.

    >>> print(round(linprobe.dist(1001, 1000).logpmf(300_000), 6))
    -620.585332
    """

    def __init__(self, series: _core.Series):
        self._series = series
        self._tails = _core.Tails(series)
        state = series.state()
        self.cells, self.items, self._mean, self._variance = state[:4]
        self.error: float = state[4]
        self.probability_error: float = state[5]
        self._window = state[6], state[7]

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._variance

    def moment(self, order: Size) -> float:
        return self._moment(size(order, "order"))

    def _moment(self, order: int) -> float:
        return float(true_moments(self, order, False).raw[order])

    def limit(self) -> LimitLaw:
        """Returns the asymptotic law that applies to this table."""
        return LimitLaw(self.cells, self.items)

    def distance_from_limit(self) -> float:
        """Returns the largest difference between this law's CDF and that of `limit()`."""
        return self._series.distance()

    def save(self, path: PathLike) -> None:
        """Writes the law as JSON, which keeps the whole series."""
        self._series.write(os.fspath(path), "json")

    def save_all(
        self, path: PathLike, format: TableFormat | None = None, **options: Unpack[Options]
    ) -> None:
        """Writes every displacement's probability, CDF and tail, as `linprobe dist --all` does.

        path: its ending picks the format, which is .csv or .h5.
        format: overrules the ending.
        options: as for `linprobe.exact`.
        """
        with settings(options) as run:
            _core.write_whole_dist(self.cells, self.items, destination(path, format, False), run)

    def _shape(self) -> tuple[float, float]:
        return true_shape(self)

    def _known_range(self) -> tuple[int, int]:
        low, high = self._window
        window = range(low, high)
        first = bisect_left(window, True, key=lambda d: self._cdf(d) > self.error)
        last = bisect_left(window, True, first, key=lambda d: self._sf(d) <= self.error)
        return low + first, low + last

    def _trusted_logpmf(self, points: Floats) -> Floats:
        values = self.pmf(points)
        return np.log(np.where(values > 2 * self.probability_error, values, np.nan))

    def _name(self) -> str:
        return "floating point"

    def _identity(self) -> tuple[Any, ...]:
        # A file rounds the errors, so only the window and the harmonics are compared.
        return "series", self.cells, self.items, self._series.state()[6:]

    def _pmf(self, d: int) -> float:
        return self._series.probability(d)

    def _cdf(self, d: int) -> float:
        return self._series.cdf(d)

    def _sf(self, d: int) -> float:
        return self._series.tail(d + 1)

    def _logarithm(self, d: int, column: int, from_series: Callable[[], float]) -> float:
        with settings({}) as run:
            row = self._tails.row(d, run)
        return from_series() if row is None else row[column] * math.log(10)

    def _logpmf(self, d: int) -> float:
        return self._logarithm(d, 0, lambda: Law._logpmf(self, d))

    def _logcdf(self, d: int) -> float:
        if self._sf(d) < 0.5:
            return math.log1p(-math.exp(self._logsf(d)))
        return self._logarithm(d, 1, lambda: Law._logcdf(self, d))

    def _logsf(self, d: int) -> float:
        if self._sf(d) >= 0.5:
            return math.log1p(-math.exp(self._logcdf(d)))
        return self._logarithm(d + 1, 2, lambda: Law._logsf(self, d))

    def _quantile(self, p: Fraction) -> Quantile:
        with settings({}) as run:
            return Quantile.from_struct(self._tails.quantile(p.as_integer_ratio(), run))

    def __reduce__(self) -> tuple[Any, ...]:
        return _distribution_from_state, self._series.state()


def _distribution_from_state(*state: Any) -> Distribution:
    return Distribution(_core.Series(*state))


class LimitLaw(Law):
    """The area-Airy, Gaussian or Poisson approximation, rounded up to whole displacements.

    Its moments are the closed forms of the law before rounding. Its probabilities keep their
    digits in both tails, but the area-Airy law's upper tail is 0 below about 1e-100.
    """

    def __init__(self, cells: int, items: int):
        self.cells, self.items = operator.index(cells), operator.index(items)
        self.name, self._mean, self._variance = self._law.name(), self._law.mean, self._law.variance

    @property
    def _law(self) -> _core.LimitLaw:
        return _core.limit_law(self.cells, self.items)

    @property
    def _most_blocks(self) -> int:
        # Each value of the area-Airy law's CDF takes milliseconds.
        return 500 if self._law.kind == _core.LimitKind.area_airy else super()._most_blocks

    def support(self) -> tuple[int, Any]:
        return 0, math.inf if self.items else 0

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._variance

    def save(self, path: PathLike) -> None:
        """Writes the problem and the law's parameters as JSON."""
        problem = {"cells": whole(self.cells), "items": whole(self.items)}
        save_report(
            path,
            "limit",
            problem | {"name": self.name, "mean": self._mean, "variance": self._variance},
        )

    def _pmf(self, d: int) -> float:
        return _core.limit_chance(self.cells, self.items, d, d)

    def _cdf(self, d: int) -> float:
        return _core.limit_chance(self.cells, self.items, 0, d)

    def _sf(self, d: int) -> float:
        return _core.limit_chance(self.cells, self.items, d + 1, None)

    def _quantile(self, p: Fraction) -> Quantile:
        return Quantile.from_struct(
            _core.limit_quantile(self.cells, self.items, p.as_integer_ratio())
        )

    def _moment(self, order: int) -> float:
        return self._law.moment(order)

    def _shape(self) -> tuple[float, float]:
        return self._law.skewness(), self._law.excess_kurtosis()

    def _known_range(self) -> tuple[int, int]:
        """Sums and plots leave out 1e-11 of each tail."""
        edge = Fraction(1, 10**11)
        return self._quantile(edge).least, self._quantile(1 - edge).greatest

    def _look(self, curve: Curve) -> dict[str, Any]:
        return super()._look(curve) | {"linestyle": "--"}

    def _name(self) -> str:
        return f"{self.name} limit"

    def _identity(self) -> tuple[Any, ...]:
        return "limit", self.cells, self.items
