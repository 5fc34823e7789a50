"""An exact table that stays in its HDF5 file."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from . import _core
from ._arguments import Options, PathLike, TableFormat, destination, settings
from ._law import Floats, Quantile
from ._laws import ExactTable, true_moments

if TYPE_CHECKING:
    from typing_extensions import Unpack

PROBABILITY, CDF, TAIL = range(3)
ROWS_AT_A_TIME = 1024
MOST_MOMENT_ORDER = 100


class _StoredCounts(Sequence[int]):
    """Reads counts when they are asked for, and checks them against the file's partial sums."""

    def __init__(self, table: _core.StoredTable):
        self._table = table

    def __len__(self) -> int:
        return math.comb(self._table.problem().items, 2) + 1

    def __getitem__(self, index: Any) -> Any:
        rows = range(len(self))[index]
        if isinstance(rows, int):
            return self._table.counts(rows, 1)[0]
        return (
            self._table.counts(rows.start, len(rows)) if rows.step == 1 else [self[d] for d in rows]
        )

    def __iter__(self) -> Iterator[int]:
        for first in range(0, len(self), ROWS_AT_A_TIME):
            yield from self[first : first + ROWS_AT_A_TIME]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        if len(self) != len(other):
            return False
        if isinstance(other, _StoredCounts) and not (
            self._table.has_counts() or other._table.has_counts()
        ):
            return True
        return self._table.has_counts() and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"<{len(self)} counts in a file>"


class StoredTable(ExactTable):
    """This table stays in its file, and `counts` is a sequence that reads from there.

    Its probabilities come from the file's logarithms, and have about twelve digits. If the file was
    written without counts, everything but `counts` still works. `relative_error` is 0, except for
    the result of `dist --all`.
    """

    def __init__(self, path: str, index: int, tables: list[_core.StoredTable] | None = None):
        with settings({}) as run:
            tables = tables or _core.open_stored(path, run)
        self._path, self._index, self._is_alone = os.path.abspath(path), index, len(tables) == 1
        self._table = tables[index]
        self.relative_error: float = self._table.relative_error()
        problem = self._table.problem()
        m, n = problem.cells, problem.items
        total = (m - n) * m**n // m if problem.confined else m**n
        super().__init__(m, n, problem.confined, total, cast(list[int], _StoredCounts(self._table)))

    @cached_property
    def probabilities(self) -> Floats:
        """This array has the probability of each count. Those below 5e-324 are 0."""
        exponents = self._table.logarithms(PROBABILITY, 0, len(self.counts))
        return np.asarray(np.power(10.0, exponents), dtype=np.float64)

    def _moment(self, order: int) -> Fraction:
        if order > MOST_MOMENT_ORDER:
            return super()._moment(order)
        return cast(Fraction, true_moments(self, order, True).raw[order])

    def save(
        self,
        path: PathLike,
        format: TableFormat | None = None,
        *,
        no_counts: bool = False,
        **options: Unpack[Options],
    ) -> None:
        if not self._is_alone:
            return super().save(path, format, no_counts=no_counts, **options)
        with settings(options) as run:
            _core.convert_table(self._path, destination(path, format, no_counts), run)

    def _name(self) -> str:
        if self.relative_error:
            return "floating point"
        return "exact" if self._table.has_counts() else "exact, unverified"

    def _stored(self, column: int, d: int, past_the_end: float) -> float:
        if d >= len(self._values):
            return past_the_end
        return math.log(10) * self._table.logarithms(column, d, 1)[0]

    def _logpmf(self, d: int) -> float:
        return self._stored(PROBABILITY, d, -math.inf)

    def _logcdf(self, d: int) -> float:
        return self._stored(CDF, d, 0)

    def _logsf(self, d: int) -> float:
        return self._stored(TAIL, d + 1, -math.inf)

    def _pmf(self, d: int) -> float:
        return math.exp(self._logpmf(d))

    def _cdf(self, d: int) -> float:
        return math.exp(self._logcdf(d))

    def _sf(self, d: int) -> float:
        return math.exp(self._logsf(d))

    def _quantile(self, p: Fraction) -> Quantile:
        return Quantile.from_struct(self._table.quantile(p.as_integer_ratio()))

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredTable, (self._path, self._index)
