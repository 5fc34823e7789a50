"""One function for each command."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import (
    Options,
    PathLike,
    Policy,
    Ratio,
    Size,
    TableFormat,
    destination,
    problem,
    settings,
    size,
)
from ._formulas import MomentFormula, WrightFunction
from ._help import documented
from ._laws import Distribution, ExactTable, LimitLaw, Simulation
from ._numbers import Number, coprime_fraction, from_library
from ._probe_laws import ProbeLaws
from ._reports import HashCheck, Moments
from ._sizing import BucketMoments, Capacity

if TYPE_CHECKING:
    from typing_extensions import Unpack


@documented
def exact(
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    confined: bool = False,
    **options: Unpack[Options],
) -> ExactTable:
    """Counts the hash sequences with each total displacement, which is D_{m,n}(x), and checks it.

    >>> linprobe.exact(8, 4).counts
    [1680, 1440, 600, 256, 80, 32, 8]
    """
    with settings(options) as run:
        return ExactTable.from_struct(
            _core.exact(*problem(cells, items, load), bool(confined), run)
        )


@documented
def parking(items: Size, **options: Unpack[Options]) -> ExactTable:
    """Computes the coefficients of F_n(x), which also count labelled trees by inversions.

    items: the number of cars, which is also the number of places.

    >>> linprobe.parking(3).counts
    [6, 6, 3, 1]
    """
    return exact(size(items, "items") + 1, items, confined=True, **options)


@documented
def write_exact(
    path: PathLike,
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    confined: bool = False,
    format: TableFormat | None = None,
    no_counts: bool = False,
    **options: Unpack[Options],
) -> None:
    """Streams a table into a file, without holding its integers in memory.

    path: its ending picks the format: .csv, .json, .txt (a b-file) or .h5.
    format: overrules the ending.
    no_counts: write only the probabilities, which make a far smaller file.

    >>> linprobe.write_exact("table.h5", 100, 60)
    """
    with settings(options) as run:
        _core.write_exact(
            *problem(cells, items, load), bool(confined), destination(path, format, no_counts), run
        )


@documented
def parking_value(items: Size, x: Ratio, **options: Unpack[Options]) -> Fraction:
    """Returns the exact value of the parking polynomial F_n at x.

    x: an integer or a fraction.

    >>> linprobe.parking_value(10, -1)
    Fraction(50521, 1)
    """
    with settings(options) as run:
        return coprime_fraction(*_core.parking_value(size(items, "items"), str(x), run))


@documented
def simulate(
    cells: Size,
    items: Size | None = None,
    *,
    trials: Size,
    load: Ratio | None = None,
    seed: Size | None = None,
    engine: Literal["fast", "counts", "literal", "stream"] = "fast",
    policy: Policy = "fcfs",
    details: bool = False,
    compare: bool = False,
    bucket: Size | None = None,
    **options: Unpack[Options],
) -> Simulation:
    """Fills random tables. A seed gives the command's histogram, on every device.

    trials: the number of tables.
    seed: by default one is drawn, and kept in the result.
    engine: "fast"; "counts", which is quicker in a well-filled table but gives a seed another
        histogram; "literal", a plain probing loop; or "stream", for the details of huge tables.
    details: add histograms of single items and clusters to `report`. Only they depend on policy.
    compare: add a chi-square test against the true distribution to `report`.
    bucket: the table probes this many cells at a time. Everything is then counted in buckets, and
        `report` has the simulated and the exact cost of a hit and of a miss.

    >>> linprobe.simulate(4, 2, trials=100, seed=1).support()
    (0, 1)
    """
    m, n = problem(cells, items, load)
    key = None if seed is None else size(seed, "seed")
    with settings(options) as run:
        count = size(trials, "trials")
        extras = bool(details), bool(compare), None if bucket is None else size(bucket, "bucket")
        result = _core.simulate(m, n, count, key, engine, policy, *extras, run)
    return Simulation(json.loads(result))


@overload
def moments(
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    order: Size | None = None,
    exact: bool = False,
    digits: Size = 20,
    bucket: None = None,
    **options: Unpack[Options],
) -> Moments: ...
@overload
def moments(
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    order: Size | None = None,
    exact: bool = False,
    digits: Size = 20,
    bucket: Size,
    **options: Unpack[Options],
) -> BucketMoments: ...
@documented
def moments(
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    order: Size | None = None,
    exact: bool = False,
    digits: Size = 20,
    bucket: Size | None = None,
    **options: Unpack[Options],
) -> Moments | BucketMoments:
    """Computes the moments of the total displacement by (5.1), without building the table.

    order: the highest order, up to 100. It is 4 by default.
    bucket: the table probes this many cells at a time. Only the means are then known.

    >>> linprobe.moments(8, 4, exact=True).mean
    Fraction(123, 128)
    >>> linprobe.moments(6, 5, bucket=2, exact=True).successful_mean
    Fraction(484, 405)
    """
    m, n = problem(cells, items, load)
    form = bool(exact), size(digits, "digits")
    with settings(options) as run:
        if bucket is None:
            highest = 4 if order is None else size(order, "order")
            return Moments.from_struct(_core.moments(m, n, highest, *form, run))
        if order is not None and size(order, "order") > 1:
            raise _core.InputError("with `bucket` only the means are known; leave out `order`")
        means = _core.bucket_moments(m, n, size(bucket, "bucket"), *form, run)
    return BucketMoments.from_report(json.loads(means))


@documented
def moment_formula(order: Size) -> MomentFormula:
    """Returns the formula for a falling factorial moment of the displacement, for all m and n.

    order: from 1 to 40.

    >>> linprobe.moment_formula(2).shift
    3
    """
    return MomentFormula(json.loads(_core.moment_formula(size(order, "order"))))


@documented
def probes(
    cells: Size,
    items: Size | None = None,
    *,
    load: Ratio | None = None,
    policy: Literal["fcfs", "robin-hood"] = "fcfs",
    at: Iterable[Size] = (),
    quantiles: Iterable[Ratio] = (),
    exact: bool = False,
    **options: Unpack[Options],
) -> ProbeLaws:
    """Computes the laws of one item, one miss and one cluster, and of a table's worst ones.

    policy: "fcfs", where a resident keeps its cell, or "robin-hood".
    at: the values k at which to give P(value >= k). By default they are a grid, down to 1e-20.
    quantiles: levels such as 0.99 or "1-1e-9". If both lists are empty, six usual ones are taken.

    >>> laws = linprobe.probes(2**30, load=0.9, policy="robin-hood", at=[256], quantiles=["1-1e-9"])
    >>> print(f"{laws.largest_displacement.tail[256]:.3g}")
    1.75e-16
    >>> laws.largest_displacement.quantile("1-1e-9")
    180
    """
    m, n = problem(cells, items, load)
    points, levels = [size(k, "at") for k in at], [str(p) for p in quantiles]
    with settings(options) as run:
        laws = _core.probes(m, n, policy, points, levels, bool(exact), run)
    return ProbeLaws.from_report(json.loads(laws))


@documented
def capacity(
    cells: Size,
    *,
    limit: Size,
    chance: Ratio,
    policy: Literal["fcfs", "robin-hood"] = "fcfs",
    exact: bool = False,
    **options: Unpack[Options],
) -> Capacity:
    """Finds the most items for which some displacement reaches `limit` with at most that chance.

    limit: the displacement that no item should reach.
    chance: from 1e-90 to 1 - 1e-9, or 0 or 1.
    policy: "fcfs", where a resident keeps its cell, or "robin-hood".

    >>> linprobe.capacity(2**20, limit=64, chance=0.01, policy="robin-hood").items
    933675
    """
    m, k = size(cells, "cells"), size(limit, "limit")
    with settings(options) as run:
        result = _core.capacity(m, k, str(chance), policy, bool(exact), run)
    return Capacity.from_report(json.loads(result))


@documented
def q_function(r: Size, cells: Size, items: Size, **options: Unpack[Options]) -> Fraction:
    """Returns the exact value of Q_r(m, n) of equation (5.2).

    r: its index, from 0.

    >>> linprobe.q_function(0, 8, 3)
    Fraction(379, 256)
    """
    with settings(options) as run:
        return coprime_fraction(*_core.q(size(r, "r"), *problem(cells, items, None), run))


@overload
def graphs(vertices: Size, edges: None = None, **options: Unpack[Options]) -> list[int]: ...
@overload
def graphs(vertices: Size, edges: Size, **options: Unpack[Options]) -> int: ...
@documented
def graphs(
    vertices: Size, edges: Size | None = None, **options: Unpack[Options]
) -> list[int] | int:
    """Counts the connected labelled graphs with this many edges.

    edges: without it, the result is a list, indexed by the edges from 0 to C(vertices, 2).

    >>> linprobe.graphs(4)
    [0, 0, 0, 16, 15, 6, 1]
    """
    with settings(options) as run:
        if edges is None:
            return _core.graph_row(size(vertices, "vertices"), run)
        return _core.graph_count(size(vertices, "vertices"), size(edges, "edges"), run)


@documented
def all_graphs(vertices: Size, **options: Unpack[Options]) -> int:
    """Counts the connected labelled graphs with any number of edges.

    >>> linprobe.all_graphs(5)
    728
    """
    with settings(options) as run:
        return _core.graph_total(size(vertices, "vertices"), run)


@documented
def connection_probability(
    vertices: Size, p: Ratio, *, exact: bool = False, digits: Size = 20, **options: Unpack[Options]
) -> Number:
    """Returns the chance that a random graph is connected.

    p: the chance of each edge.

    >>> linprobe.connection_probability(10, 0.3, digits=16)
    Decimal('0.6489659344500162')
    """
    with settings(options) as run:
        count, places = size(vertices, "vertices"), size(digits, "digits")
        chance: Number = from_library(_core.connection(count, str(p), bool(exact), places, run))
    return chance


@documented
def wright(k: Size, **options: Unpack[Options]) -> WrightFunction:
    """Returns W_k, the coefficient of w^k in f(w, t), and Wright's constants.

    k: the independent cycles of the graphs that it counts, up to 200.

    >>> linprobe.wright(2).w
    'T**4*(6 - T)/(24*(1 - T)**3)'
    """
    with settings(options) as run:
        return WrightFunction.from_report(json.loads(_core.wright(size(k, "k"), run)))


@documented
def dist(
    cells: Size, items: Size | None = None, *, load: Ratio | None = None, **options: Unpack[Options]
) -> Distribution:
    """Computes the law of the total displacement in floating point, for tables beyond `exact`.

    >>> print(linprobe.dist(1024, load=0.5).median())
    251.0
    """
    with settings(options) as run:
        return Distribution(_core.dist(*problem(cells, items, load), run))


@documented
def limit_law(cells: Size, items: Size | None = None, *, load: Ratio | None = None) -> LimitLaw:
    """Returns the asymptotic law that applies, which only approximates the table's own law.

    >>> linprobe.limit_law(1e6, load=0.5).name
    'Gaussian'
    """
    return LimitLaw(*problem(cells, items, load))


def _words(hashes: Iterable[SupportsIndex]) -> tuple[NDArray[np.uint64], bool]:
    """Returns the hashes as 64-bit two's complements, and whether any value is negative."""
    if isinstance(hashes, np.ndarray) and hashes.dtype.kind in "iu":
        return hashes.ravel().astype(np.uint64), bool((hashes < 0).any())
    values = [operator.index(value) for value in hashes]
    signed = min(values, default=0) < 0
    try:
        return np.array(values, dtype=np.int64 if signed else np.uint64).view(np.uint64), signed
    except OverflowError:
        raise _core.InputError("the hashes do not fit 64 bits; cut them, or use a file") from None


@documented
def check(
    hashes: PathLike | Iterable[SupportsIndex],
    cells: Size,
    *,
    reduce: Literal["mod", "mask", "high", "fastrange", "floormod"] = "mod",
    bits: Size = 0,
    alpha: float = 1e-4,
    column: str | int = "",
    base: Literal[0, 2, 10, 16] = 0,
    skip: Size = 0,
    raw: Literal["u32", "u64"] | None = None,
    all_fields: bool = False,
    policy: Policy = "fcfs",
    **options: Unpack[Options],
) -> HashCheck:
    """Tests hash values, given as integers or as a file, against the random model.

    hashes: integers of up to 64 bits, or the path of a file of them in any usual form.
    reduce: the map from hash to cell: "mod", "mask" (low bits), "high", "fastrange" or "floormod".
    bits: the hash's width; by default as written, or the least of 32 and 64 that fits.
    alpha: the result is `rejected` if its p-value is below this.
    column: the column of a file's table, as a name, a number from 1, or -1 for the last.
    base: the base of a file's digits; by default it is decided for the whole file.
    skip: lines to leave out at the file's start.
    raw: the file holds little-endian binary words, "u32" or "u64".
    all_fields: every field of every row is a hash.

    >>> linprobe.check(range(0, 64_000, 128), 1024).rejected
    True
    """
    m, width = size(cells, "cells"), size(bits, "bits")
    with settings(options) as run:
        if isinstance(hashes, str | os.PathLike):
            form = str(column), base, size(skip, "skip"), raw or "", bool(all_fields)
            result = _core.check_file(
                os.fspath(hashes), m, reduce, width, alpha, *form, policy, run
            )
        else:
            result = _core.check_words(*_words(hashes), m, reduce, width, alpha, policy, run)
    return HashCheck.from_struct(result, policy)
