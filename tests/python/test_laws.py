"""The methods of scipy.stats, on every kind of distribution."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction

import linprobe as lp
import numpy as np
import pytest
from scipy import stats


@pytest.fixture(params=["exact", "stored", "without counts", "dist", "simulated"])
def law(request, tmp_path):
    if request.param == "simulated":
        return lp.simulate(12, 9, trials=10_000, seed=1)
    if request.param in ("exact", "dist"):
        return getattr(lp, request.param)(12, 9)
    lp.write_exact(tmp_path / "t.h5", 12, 9, no_counts=request.param == "without counts")
    return lp.load(tmp_path / "t.h5")


def reference_of(law):
    table = law if isinstance(law, lp.Simulation) else lp.exact(12, 9)
    return stats.rv_discrete(values=(table.displacements, table.probabilities))


def test_methods_mean_what_they_mean_in_scipy(law):
    reference = reference_of(law)
    points = [[-np.inf, -1, -0.5, 0], [2.5, 7, 20, 99]]
    for method in "pmf", "cdf", "sf", "logpmf", "logcdf", "logsf":
        expected = getattr(reference, method)(points)
        np.testing.assert_allclose(getattr(law, method)(points), expected, atol=1e-10)
    chances = [-1, 0, 0.001, 0.5, 0.99, 1, 2, np.nan]
    np.testing.assert_array_equal(law.ppf(chances), reference.ppf(chances))
    np.testing.assert_array_equal(law.isf(chances), reference.isf(chances))
    assert (law.median(), law.interval(0.8)) == (reference.median(), reference.interval(0.8))
    assert law.support() == reference.support()
    assert law.stats("mvsk") == pytest.approx(reference.stats(moments="mvsk"), rel=2e-4)
    assert law.stats("m") == pytest.approx(reference.mean())
    assert [law.moment(k) for k in range(4)] == pytest.approx(
        [reference.moment(k) for k in range(4)]
    )
    assert law.entropy() == pytest.approx(reference.entropy())
    d = np.arange(3, 10)
    part = (reference.pmf(d) * np.sqrt(d)).sum()
    assert law.expect(np.sqrt, lb=2.5, ub=9) == pytest.approx(part)
    assert law.expect(np.sqrt, 3, 9, conditional=True) == pytest.approx(
        part / reference.pmf(d).sum()
    )
    assert isinstance(law.cdf(3), float) and law.ppf(law.cdf(5)) == law.isf(law.sf(5)) == 5
    assert pickle.loads(pickle.dumps(law)) == law


def test_random_values_follow_the_law(law):
    values = law.rvs((100, 200), random_state=1)
    assert (
        values.shape == (100, 200)
        and (values == law.rvs((100, 200), np.random.default_rng(1))).all()
    )
    expected = 20_000 * np.append(law.pmf(range(18)), law.sf(17))
    assert stats.chisquare(np.bincount(values.ravel().clip(max=18)), expected).pvalue > 1e-3
    assert isinstance(law.rvs(random_state=np.random.RandomState(1)), int)


@pytest.mark.parametrize("compute", [lp.dist, lp.limit_law])
def test_a_wide_law_is_summed_in_blocks(compute):
    wide = compute(1e12, load=0.5)
    normal = stats.norm(wide.mean(), wide.std())
    assert wide.entropy() == pytest.approx(normal.entropy(), abs=1e-5)
    assert wide.expect(lambda d: (d - wide.mean()) ** 2) == pytest.approx(wide.var(), rel=1e-5)
    assert stats.kstest(wide.rvs(5000, 2), normal.cdf).pvalue > 1e-3


def test_logarithms_are_right_where_doubles_are_0(tmp_path):
    table = lp.exact(1e18, 30)
    table.save(tmp_path / "t.h5")
    for law in table, lp.load(tmp_path / "t.h5"):
        assert law.sf(434) == 0  # All thirty items have one hash.
        assert [law.logsf(434), law.logpmf(435)] == pytest.approx(
            [-29 * math.log(1e18)] * 2, rel=1e-14
        )
        assert law.logcdf(0) == pytest.approx(-435e-18, rel=1e-10, abs=0)


def test_limit_laws():
    gaussian = lp.limit_law(1e6, load=0.5)
    normal = stats.norm(gaussian.mean(), gaussian.std())
    assert gaussian.cdf(251_000) == pytest.approx(normal.cdf(251_000))
    poisson = lp.limit_law(1e6, 2000)
    assert poisson.pmf(3) == pytest.approx(stats.poisson(2).pmf(3))
    assert poisson.stats("mvsk") == pytest.approx(stats.poisson(2).stats("mvsk"), rel=1e-6)
    airy = lp.limit_law(200, 200)
    assert airy.sf(np.arange(0, 9000, 50)).sum() * 50 - 25 == pytest.approx(airy.mean())
    assert airy.rvs(10_000, 1).mean() == pytest.approx(airy.mean(), rel=0.01)
    assert poisson.expect(lambda d: math.exp(-d)) == pytest.approx(math.exp(2 / math.e - 2))
    assert gaussian.isf(1e-17) == math.ceil(normal.isf(1e-17))


def test_a_stored_table_reads_what_is_asked_for(tmp_path, samples):
    table = lp.parking(25)
    stored = lp.load(samples / "exact-v1.h5")
    assert isinstance(stored, lp.ExactTable) and stored == table == stored
    assert (stored.total, stored.var()) == (table.total, table.var())
    for index in 0, -1, 256, slice(250, 270), slice(None, None, -50), slice(5, 2):
        assert stored.counts[index] == table.counts[index]
    stored.save(tmp_path / "t.csv")
    assert lp.load(tmp_path / "t.csv") == table
    table.save(tmp_path / "small.h5", no_counts=True)
    assert lp.load(tmp_path / "small.h5").mean() == Fraction(table.mean())
    with pytest.raises(lp.InputError, match="without its counts"):
        lp.load(tmp_path / "small.h5").counts[0]


def test_a_type_checker_sees_floats_and_arrays(tmp_path):
    (tmp_path / "use.py").write_text(
        "import linprobe\nlaw = linprobe.dist(9, 5)\n"
        "reveal_type(law.cdf(3))\nreveal_type(law.logsf([3]))\nreveal_type(linprobe.graphs(3, 2))\n"
    )
    command = [sys.executable, "-m", "mypy", "use.py"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    number, array, count = printed.replace("builtins.", "").splitlines()[:3]
    assert '"float"' in number and "ndarray" in array and '"int"' in count
