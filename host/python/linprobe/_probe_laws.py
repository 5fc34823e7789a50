"""The laws of single searches."""

from __future__ import annotations

from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _core
from ._arguments import PathLike, exact_level
from ._numbers import Number, brief, parse_fraction, save_report, whole
from ._plot import Curve, Range, draw, log10_of, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class ProbeLaw:
    """`tail[k]` is P(value >= k), and `quantiles[p]` the least k with P(value <= k) >= p.

    The two maxima have None for their mean and variance if `at` or `quantiles` was given for a
    table whose tails are slow. `greatest` is the greatest value that is possible.
    `quantile_ranges` has (p, least k, greatest k) for each quantile that is only a best estimate,
    because its tie could not be decided.
    """

    tail: dict[int, Number]
    quantiles: dict[Fraction, int]
    mean: Number | None
    variance: Number | None
    greatest: int
    quantile_ranges: tuple[tuple[Fraction, int, int], ...] = ()

    @staticmethod
    def from_report(report: dict[str, Any], exact: bool) -> ProbeLaw:
        number = parse_fraction if exact else Decimal
        tail: dict[int, Number] = {int(k): number(chance) for k, chance in report["tail"]}
        quantiles = {Fraction(p): int(k) for p, k in report["quantiles"]}
        mean, variance = (
            number(report[key]) if key in report else None for key in ("mean", "variance")
        )
        ranges = tuple(
            (Fraction(p), int(a), int(b)) for p, a, b in report.get("quantile_ranges", ())
        )
        return ProbeLaw(tail, quantiles, mean, variance, int(report["greatest"]), ranges)

    def quantile(self, p: float | Fraction | str) -> int:
        """Returns the quantile at a level that was asked for, such as 0.99 or "1-1e-9"."""
        level = exact_level(p)
        if level not in self.quantiles:
            raise _core.InputError(f"the quantile {p} was not computed; give it in `quantiles`")
        return self.quantiles[level]

    def quantile_range(self, p: float | Fraction | str) -> tuple[int, int]:
        """Returns the ends of that quantile's range, which differ only at an open tie."""
        ranges = {level: (least, greatest) for level, least, greatest in self.quantile_ranges}
        return ranges.get(exact_level(p), (self.quantile(p), self.quantile(p)))

    def _report(self) -> dict[str, Any]:
        moments = {} if self.mean is None else {"mean": self.mean, "variance": self.variance}
        ranges = {"quantile_ranges": self.quantile_ranges} if self.quantile_ranges else {}
        return (
            moments
            | ranges
            | {
                "greatest": whole(self.greatest),
                "quantiles": [[p, whole(k)] for p, k in self.quantiles.items()],
                "tail": [[whole(k), chance] for k, chance in self.tail.items()],
            }
        )

    def __repr__(self) -> str:
        mean = "" if self.mean is None else f", mean {brief(self.mean)}"
        return f"<ProbeLaw at {len(self.tail)} points{mean}>"


@dataclass(frozen=True, repr=False)
class ProbeLaws:
    """Holds a law for each figure. Its numbers are Fractions if `exact`, and else Decimals."""

    cells: int
    items: int
    policy: str
    exact: bool
    item_displacement: ProbeLaw
    largest_displacement: ProbeLaw
    cluster_length: ProbeLaw
    longest_cluster: ProbeLaw
    unsuccessful_probes: ProbeLaw
    early_stop_probes: ProbeLaw | None = None

    @staticmethod
    def from_report(report: dict[str, Any]) -> ProbeLaws:
        names = [f.name for f in fields(ProbeLaws)[4:] if f.name in report]
        laws = {name: ProbeLaw.from_report(report[name], report["exact"]) for name in names}
        return ProbeLaws(
            int(report["cells"]), int(report["items"]), report["policy"], report["exact"], **laws
        )

    @property
    def laws(self) -> dict[str, ProbeLaw]:
        return {name: law for name, law in vars(self).items() if isinstance(law, ProbeLaw)}

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        request = {
            "cells": whole(self.cells),
            "items": whole(self.items),
            "policy": self.policy,
            "exact": self.exact,
        }
        save_report(
            path, "probes", request | {name: law._report() for name, law in self.laws.items()}
        )

    def plot(self, ax: Axes | None = None, *, range: Range | None = None, **style: Any) -> Axes:
        """Draws every tail, on logarithmic scales.

        ax: the axes of an earlier plot of such laws, to draw over it.
        range: the least and the greatest k to show.
        style: keywords for matplotlib's `plot`.
        """
        ax = ax or new_axes()
        style = {"linestyle": "--" if ax.lines else "-"} | style
        ax.set_prop_cycle(None)
        for name, law in self.laws.items():
            points = sorted(k for k in law.tail if k > 0)
            curve = Curve(points, [log10_of(law.tail[k]) for k in points])
            label = f"{name.replace('_', ' ')} ({self.policy})"
            draw(ax, curve.within(range), True, {"label": label} | style)
        ax.set(xscale="log", xlabel="k", ylabel="P(value >= k)")
        return ax

    def __repr__(self) -> str:
        return f"<ProbeLaws of {self.items} items in {self.cells} cells, under {self.policy}>"
