"""Closed forms: Wright's functions and the moments' formulas, as text and for SymPy."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from ._arguments import PathLike
from ._numbers import parse_fraction, save_report


@dataclass(frozen=True, repr=False)
class WrightFunction:
    """`w` is the text of W_k of (4.1), written in the tree function T.

    `f` is the text of the coefficient of w^k in (4.4). Wright's constants `b` and `c` start at W_2.
    """

    k: int
    w: str
    f: str
    b: list[Fraction]
    c: list[Fraction]
    asymptotic: Decimal
    _parts: dict[str, Any] = field(default_factory=dict, compare=False)

    @staticmethod
    def from_report(report: dict[str, Any]) -> WrightFunction:
        b, c = ([parse_fraction(text) for text in report[name]] for name in "bc")
        w, f, asymptotic = report["W"], report["f"], Decimal(report["asymptotic"])
        return WrightFunction(report["k"], w["text"], f["text"], b, c, asymptotic, {"W": w, "f": f})

    def to_sympy(self, which: Literal["w", "f"] = "w") -> Any:
        """Returns a SymPy expression for `w` in the symbol T, or `f` in the symbol t.

        >>> linprobe.wright(1).to_sympy("f")
        t**2/(2*(1 - t)**2)
        """
        import sympy

        parts, t = (
            self._parts[{"w": "W", "f": "f"}[which]],
            sympy.Symbol("T" if which == "w" else "t"),
        )
        numerator = sympy.Add(*(int(term) * t**i for i, term in enumerate(parts["numerator"])))
        ratio = t ** parts["power"] * numerator / (1 - t) ** parts["pole"] / int(parts["divisor"])
        return ratio - sympy.Rational(parts["logarithm"]) * sympy.log(1 - t)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        parts = {"W": {"text": self.w}, "f": {"text": self.f}} | self._parts
        constants = {"b": self.b, "c": self.c, "asymptotic": self.asymptotic}
        save_report(path, "wright", {"k": self.k} | parts | constants)

    def __repr__(self) -> str:
        return f"<WrightFunction W_{self.k}>"


class MomentFormula(dict[str, Any]):
    """A falling factorial moment of the displacement, for `shift` <= n < m; 0 for smaller n.

    With s = `shift`, it is `factor` n (n-1) ... (n-s+1) / m^(s-1) times the sum over r of
    Q_r(m, n - s) and the polynomial in m - n whose coefficients are `terms[r]`. It is also a dict
    of the command's JSON.
    """

    def __init__(self, report: dict[str, Any]):
        super().__init__(report)
        self.order: int = report["order"]
        self.text: str = report["text"]
        self.shift: int = report["shift"]
        self.factor = parse_fraction(report["factor"])
        self.terms = [[int(text) for text in term] for term in report["terms"]]

    def to_sympy(self, *, sums: bool = False) -> Any:
        """Returns a SymPy expression in the symbols m and n.

        sums: write each Q(r, m, n) as its sum (5.2). By default Q is an undefined function.

        >>> linprobe.moment_formula(1).to_sympy()
        n*(n - 1)*Q(0, m, n - 2)/(2*m)
        >>> linprobe.moment_formula(1).to_sympy(sums=True).subs({"m": 8, "n": 4}).doit()
        123/128
        """
        import sympy

        (m, n), j = sympy.symbols("m n"), sympy.Dummy("j", integer=True)
        items = n - self.shift

        def q(r: int) -> Any:
            if not sums:
                return sympy.Function("Q")(r, m, items)
            return sympy.Sum(sympy.binomial(r + j, j) * sympy.ff(items, j) / m**j, (j, 0, items))

        factors = (
            sympy.Add(*(c * (m - n) ** i for i, c in enumerate(term))) for term in self.terms
        )
        total = sympy.Add(*(factor * q(r) for r, factor in enumerate(factors)))
        falling = (n - i for i in range(self.shift))
        return sympy.Mul(sympy.Rational(self.factor), *falling, total) / m ** (self.shift - 1)

    def save(self, path: PathLike) -> None:
        """Writes the JSON that the command would."""
        save_report(path, "formula", self)

    def __repr__(self) -> str:
        return f"<MomentFormula of order {self.order}>"
