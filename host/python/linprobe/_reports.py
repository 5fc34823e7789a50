"""Moments and hash tests, from the library's structs or from saved JSON."""

from __future__ import annotations

import math
from dataclasses import MISSING, asdict, dataclass, field, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any

from . import _core
from ._arguments import PathLike
from ._formulas import WrightFunction as WrightFunction  # Pickles of version 1.0 look for it here.
from ._numbers import Number, brief, from_library, parse_fraction, save_report, whole


@dataclass(frozen=True, repr=False)
class Moments:
    """The moments are Fractions if exact, and else Decimals. Entry k of a list has the order k."""

    cells: int
    items: int
    mean: Number
    variance: Number
    skewness: Decimal | None
    kurtosis: Number | None
    raw: list[Number]
    central: list[Number]
    factorial: list[Number]
    cumulants: list[Number]
    successful_mean: Number | None
    successful_variance: Number | None
    unsuccessful_mean: Number

    @staticmethod
    def from_struct(result: _core.Moments) -> Moments:
        problem = result.request.problem
        values = (from_library(getattr(result, f.name)) for f in fields(Moments)[2:])
        return Moments(problem.cells, problem.items, *values)

    @staticmethod
    def from_report(report: dict[str, Any]) -> Moments:
        def convert(name: str, value: Any) -> Any:
            if isinstance(value, list):
                return [convert(name, entry) for entry in value]
            if value is None:
                return None
            if name in ("cells", "items"):
                return int(value)
            is_exact = report["exact"] and name != "skewness"
            return parse_fraction(value) if is_exact else Decimal(value)

        return Moments(**{f.name: convert(f.name, report[f.name]) for f in fields(Moments)})

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        problem = {"cells": whole(self.cells), "items": whole(self.items)}
        request = {"order": len(self.raw) - 1, "exact": isinstance(self.mean, Fraction)}
        save_report(path, "moments", vars(self) | problem | request)

    def __repr__(self) -> str:
        return (
            f"<Moments of {self.items} items in {self.cells} cells, to order {len(self.raw) - 1}: "
            f"mean {brief(self.mean)}, variance {brief(self.variance)}>"
        )


@dataclass(frozen=True, repr=False)
class HashCheck:
    """`p_value` is P(d >= displacement) for random hashes, or a bound on it if `p_is_bound`.

    `probe_lengths` has pairs of a search's probes and the number of items that take so many. The
    p-values of the two maxima are None where they are not known. A file of version 1.0 has none of
    these.
    """

    cells: int
    items: int
    bits: int
    displacement: int
    expected: float
    standard_deviation: float
    z_score: float
    p_value: float
    p_is_bound: bool
    successful_probes: float
    unsuccessful_probes: float
    longest_cluster: int
    repeated: int
    rejected: bool
    too_even: bool
    verdict: str
    remarks: list[str]
    expected_successful_probes: float = math.nan
    expected_unsuccessful_probes: float = math.nan
    alpha: float = 1e-4
    base: int = field(default=10, compare=False)
    layout: str = field(default="", compare=False)
    notation: str = field(default="", compare=False)
    policy: str = "fcfs"
    largest_displacement: int | None = None
    probe_lengths: list[list[int]] = field(default_factory=list)
    largest_displacement_p_value: float | None = None
    longest_cluster_p_value: float | None = None

    @staticmethod
    def from_struct(result: _core.HashCheck, policy: str) -> HashCheck:
        values: dict[str, Any] = {
            f.name: getattr(result if hasattr(result, f.name) else result.request, f.name)
            for f in fields(HashCheck)
            if f.name != "policy"
        }
        for name in "largest_displacement_p_value", "longest_cluster_p_value":
            values[name] = None if math.isnan(values[name]) else values[name]
        values["remarks"] = [_core.in_python_names(remark) for remark in result.remarks]
        return HashCheck(policy=policy, **values)

    @staticmethod
    def from_report(report: dict[str, Any]) -> HashCheck:
        values: dict[str, Any] = {
            f.name: int(report[f.name]) if f.type == "int" else report[f.name]
            for f in fields(HashCheck)
            if f.name in report or f.default is f.default_factory is MISSING
        }
        return HashCheck(**values)

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        large = {name: whole(getattr(self, name)) for name in ("cells", "displacement")}
        save_report(path, "check", asdict(self) | large)

    def __repr__(self) -> str:
        verdict = "rejected" if self.rejected else "passed"
        p = f"p {'<=' if self.p_is_bound else '='} {self.p_value:.3g}"
        return f"<HashCheck of {self.items} items in {self.cells} cells: {verdict}, {p}>"
