"""Results that are not distributions, built from the JSON that the library writes."""

from __future__ import annotations

import sys
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _core

Number: TypeAlias = Fraction | Decimal


def coprime_fraction(numerator: int, denominator: int) -> Fraction:
    """Skips the gcd, which takes Python minutes at the sizes of exact moments."""
    unchecked: Any = Fraction
    if sys.version_info < (3, 12):
        return Fraction(unchecked(numerator, denominator, _normalize=False))
    return Fraction(getattr(unchecked, "_from_coprime_ints", Fraction)(numerator, denominator))


def parse_fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return coprime_fraction(_core.parse_integer(numerator), _core.parse_integer(denominator or "1"))


@dataclass(frozen=True)
class Moments:
    """Fractions if exact, and else Decimals. Lists are indexed by order, from 0."""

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


@dataclass(frozen=True)
class HashCheck:
    """`p_value` is P(d >= displacement) for random hashes, or a bound on it if `p_is_bound`."""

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

    @staticmethod
    def from_report(report: dict[str, Any]) -> HashCheck:
        values: dict[str, Any] = {
            f.name: int(report[f.name]) if f.type == "int" else report[f.name]
            for f in fields(HashCheck)
        }
        return HashCheck(**values)


@dataclass(frozen=True)
class WrightFunction:
    """`w` (in T) and `f` (in t) are text for SymPy or Sage. `b` and `c` start at W_2."""

    k: int
    w: str
    f: str
    b: list[Fraction]
    c: list[Fraction]
    asymptotic: Decimal

    @staticmethod
    def from_report(report: dict[str, Any]) -> WrightFunction:
        b, c = ([parse_fraction(text) for text in report[name]] for name in "bc")
        w, f = report["W"]["text"], report["f"]["text"]
        return WrightFunction(report["k"], w, f, b, c, Decimal(report["asymptotic"]))
