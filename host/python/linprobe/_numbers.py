"""Exact numbers between the library, Python and JSON, past Python's limit on digits."""

from __future__ import annotations

import json
import os
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _core
from ._arguments import PathLike

Number: TypeAlias = Fraction | Decimal


def coprime_fraction(numerator: int, denominator: int) -> Fraction:
    """Makes a Fraction without a gcd, which takes Python minutes at the sizes of exact moments."""
    unchecked: Any = Fraction
    if sys.version_info < (3, 12):
        return Fraction(unchecked(numerator, denominator, _normalize=False))
    return Fraction(getattr(unchecked, "_from_coprime_ints", Fraction)(numerator, denominator))


def parse_fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return coprime_fraction(_core.parse_integer(numerator), _core.parse_integer(denominator or "1"))


def from_library(value: Any) -> Any:
    """Converts a `_core.Number`, a list of them, or None, to Python's own types."""
    if isinstance(value, list):
        return [from_library(entry) for entry in value]
    if value is None:
        return None
    exact = value.exact
    return Decimal(value.text) if exact is None else coprime_fraction(*exact)


def whole(number: int) -> int | str:
    """Returns a number past 2^53 as a string, since readers of JSON would round it."""
    return number if number <= 2**53 else str(number)


def number_text(number: Number) -> str:
    if isinstance(number, Decimal):
        return str(number).lower()
    top, bottom = _core.integer_text(number.numerator), _core.integer_text(number.denominator)
    return top if bottom == "1" else f"{top}/{bottom}"


def brief(number: Number) -> str:
    """Spells a number with six digits, however long its numerator and denominator are."""
    return f"{number if isinstance(number, Decimal) else number.numerator / number.denominator:.6g}"


def save_report(path: PathLike, kind: str, fields: dict[str, Any]) -> None:
    """Writes a result as JSON. Fractions and Decimals become strings, as in docs/formats.md."""
    report = {"format": f"linprobe-{kind}", "version": 1} | fields
    _core.publish(os.fspath(path), json.dumps(report, default=number_text) + "\n")
