"""Every result compares, saves, loads and prints briefly; and formulas go to SymPy."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import linprobe as lp
import pytest
import sympy

RESULTS = {
    "exact -m 30 -n {}": lambda n: lp.exact(30, n),
    "simulate -m 30 -n {} --trials 99 --seed 1 --details --policy robin-hood": lambda n: (
        lp.simulate(30, n, trials=99, seed=1, details=True, policy="robin-hood")
    ),
    "dist -m 30 -n {}": lambda n: lp.dist(30, n),
    "moments -m 1e18 -n {}": lambda n: lp.moments(1e18, n),
    "moments -m 512 -n 46{} --exact": lambda n: lp.moments(512, f"46{n}", exact=True),
    "moments --formula --order {}": lp.moment_formula,
    "wright -k {}": lp.wright,
    "probes -m 30 -n {}": lambda n: lp.probes(30, n),
    "probes -m 30 -n {} --exact --policy robin-hood": lambda n: lp.probes(
        30, n, exact=True, policy="robin-hood"
    ),
    "moments -m 1e18 -n {} --bucket 2": lambda n: lp.moments(1e18, n, bucket=2),
    "moments -m 6 -n {} --bucket 3 --exact": lambda n: lp.moments(6, n, bucket=3, exact=True),
    "probes -m 1e18 --limit {} --chance 1e-9": lambda k: lp.capacity(1e18, limit=k, chance=1e-9),
    "probes -m 30 --limit {} --chance 2/3 --exact --policy robin-hood": lambda k: lp.capacity(
        30, limit=k, chance=Fraction(2, 3), exact=True, policy="robin-hood"
    ),
    "limit": lambda n: lp.limit_law(30, n),
    "check": lambda n: lp.check(range(n), 30, policy="lcfs"),
}


@pytest.mark.parametrize("job", RESULTS)
def test_a_result_compares_saves_and_prints(linprobe, tmp_path, job):
    result = RESULTS[job](5)
    assert result == RESULTS[job](5) != RESULTS[job](6)
    assert result != 5 and len(repr(result)) < 120
    assert pickle.loads(pickle.dumps(result)) == result
    result.save(tmp_path / "saved.json")
    assert lp.load(tmp_path / "saved.json") == result
    if "{}" in job:
        linprobe(f"{job.format(5)} -o command.json")
        assert lp.load(tmp_path / "command.json") == result
        saved, written = (
            json.loads((tmp_path / f"{n}.json").read_text()) for n in ("saved", "command")
        )
        assert saved.keys() == written.keys()


def test_stored_probe_laws_still_load(samples):
    """The sample has no moments for the two maxima."""
    laws = lp.probes(7, 4, policy="robin-hood", exact=True)
    maxima = {
        name: replace(laws.laws[name], mean=None, variance=None)
        for name in ("largest_displacement", "longest_cluster")
    }
    assert lp.load(samples / "probes-v1.json") == replace(laws, **maxima)


def test_stored_capacities_and_bucket_means_still_load(samples):
    assert lp.load(samples / "capacity-v1.json") == lp.capacity(365, limit=1, chance=0.5)
    assert lp.load(samples / "buckets-v1.json") == lp.moments(6, 5, bucket=2, exact=True)


def test_buckets_have_only_means():
    assert lp.moments(6, 0, bucket=2, order=1).successful_mean is None
    with pytest.raises(lp.InputError, match="only the means"):
        lp.moments(6, 5, bucket=2, order=2)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_a_formula_in_sympy_gives_the_moment(order):
    formula, (m, n) = lp.moment_formula(order), sympy.symbols("m n")
    expected = lp.moments(11, 8, order=order, exact=True).factorial[order]
    assert formula.to_sympy(sums=True).subs({m: 11, n: 8}).doit() == expected
    q = sympy.Function("Q")
    pasted = sympy.sympify(formula.text, {"Q": q})
    assert sympy.expand(pasted - formula.to_sympy()) == 0
    values = pasted.subs({m: 11, n: 8}).replace(
        q, lambda *a: sympy.Rational(lp.q_function(*map(int, a)))
    )
    assert values == expected


@pytest.mark.parametrize("k", [0, 1, 2, 4])
def test_wrights_function_in_sympy_counts_graphs(k):
    function, z = lp.wright(k), sympy.Symbol("z")
    assert sympy.simplify(function.to_sympy("f") - sympy.sympify(function.f)) == 0
    in_t = sympy.series(function.to_sympy(), sympy.Symbol("T"), 0, 7).removeO()
    tree = sum(sympy.Rational(v ** (v - 1), sympy.factorial(v)) * z**v for v in range(1, 7))
    coefficient = sympy.expand(in_t.subs("T", tree)).coeff(z, 6)
    assert coefficient * 720 == lp.graphs(6, 5 + k)


def test_totals_and_chances_of_graphs():
    assert lp.all_graphs(30) == sum(lp.graphs(30))
    assert lp.connection_probability(30, Fraction(1, 2), exact=True) * 2**435 == lp.all_graphs(30)
