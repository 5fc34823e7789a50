#!/usr/bin/env python3
"""The two ways to F_n that a user would try first. Usage: peers.py flint|pari N > table.txt"""

import subprocess
import sys
from math import comb

# The series logarithm of (2.17).
PARI = """
default(debugmem, 0);
default(parisizemax, 16 * 10^9);
n = {n};
c = polcoef(log(sum(k = 0, n + 1, x^binomial(k, 2) * z^k / k!) + O(z^(n + 2))), n + 1, z);
f = Vecrev(c * (n + 1)! / (x - 1)^n);
for(d = 1, #f, print(d - 1, " ", f[d]));
"""


def by_python_flint(n: int) -> None:
    """Recurrence (2.1), with FLINT 3's polynomial products."""
    import flint

    rows = [flint.fmpz_poly([1])]
    slopes = []
    for j in range(1, n + 1):
        slopes.append(flint.fmpz_poly([1] * j) * rows[-1])
        terms = (comb(j - 1, k) * slopes[k] * rows[j - 1 - k] for k in range(j))
        rows.append(sum(terms, flint.fmpz_poly()))
    for d, count in enumerate(rows[n].coeffs()):
        print(d, count)


def by_pari(n: int) -> None:
    # PARI ranks variables by their first use, and z must outrank x.
    script = 'z = varhigher("z");\n' + PARI.format(n=n)
    subprocess.run(["gp", "-q", "-f"], input=script, text=True, check=True)


if __name__ == "__main__":
    {"flint": by_python_flint, "pari": by_pari}[sys.argv[1]](int(sys.argv[2]))
