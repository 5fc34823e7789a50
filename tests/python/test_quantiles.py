"""Every law's quantiles against exact fractions: at ties, beside them, and near 0 and 1."""

import math
import os
import random
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

import linprobe as lp
import mpmath
import numpy as np
import pytest
from scipy import stats

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", 1))
SEEDS = pytest.mark.parametrize("seed", range(max(1, round(6 * SCALE))))
TINY = Fraction(1, 10**30)


def hard_levels(cdf, generator, count=4):
    """Returns values of the CDF, levels just beside them, and levels within 1e-30 of 0 and 1."""
    inner = [p for p in cdf if 0 < p < 1]
    ties = inner[:1] + inner[-1:] + generator.sample(inner, min(count, len(inner)))
    beside = [
        p + side * min(p, 1 - p) / 10**digits
        for p in ties
        for side in (-1, 1)
        for digits in (11, 40)
    ]
    return [*ties, *beside, TINY, 1 - TINY, TINY / 10**20, 1 - TINY / 10**20]


def cdf_of(table):
    return [Fraction(through, table.total) for through in accumulate(table.counts)]


def random_problem(generator, most_items):
    n = generator.randint(2, most_items)
    return n + generator.choice([0, 1, 2, n, 10**3, 10**17]), n


@SEEDS
def test_the_laws_of_the_total_displacement(linprobe, tmp_path, seed):
    generator = random.Random(seed)
    m, n = random_problem(generator, 45)
    table = lp.exact(m, n)
    table.save(tmp_path / "t.csv")
    table.save(tmp_path / "t.h5")
    table.save(tmp_path / "bare.h5", no_counts=True)
    cdf = cdf_of(table)
    levels = hard_levels(cdf, generator)
    expected = [bisect_left(cdf, p) for p in levels]
    for law in table, lp.dist(m, n), *(lp.load(tmp_path / name) for name in ("t.h5", "bare.h5")):
        assert law.ppf(levels).tolist() == expected, law
        assert law.isf([1 - p for p in levels]).tolist() == expected, law
        assert [law.quantile_range(p) for p in levels] == [(d, d) for d in expected], law
    for job in "show t.csv", "show t.h5", f"dist -m {m} -n {n}":
        found = linprobe.json(f"{job} --quantiles {','.join(map(str, levels))}")
        assert [d for _, d in found["quantiles"]] == expected, job
        assert [Fraction(p) for p in found["quantile_levels"]] == levels


def test_a_tie_that_cannot_be_decided_gives_a_range(tmp_path):
    table = lp.exact(200, 170)
    table.save(tmp_path / "bare.h5", no_counts=True)
    bare, law, cdf = lp.load(tmp_path / "bare.h5"), lp.dist(200, 170), cdf_of(table)
    for p in hard_levels(cdf, random.Random(1)):
        d = bisect_left(cdf, p)
        least, greatest = law.quantile_range(p)
        assert least <= d <= greatest
        least, greatest = bare.quantile_range(p)
        assert least <= d <= greatest <= least + 1
    assert bare.quantile_range(cdf[500]) == law.quantile_range(cdf[500]) == (500, 501)
    assert bare.quantile_range(1 - TINY) == (bisect_left(cdf, 1 - TINY),) * 2
    assert law.isf(TINY) == bare.isf(TINY)
    with pytest.raises(lp.InputError, match="within the error"):
        lp.dist(4e9, 2e9).isf(TINY)


@SEEDS
def test_a_simulation(seed):
    generator = random.Random(seed)
    sample = lp.simulate(300, 290, trials=100 * generator.randint(1, 9), seed=seed, details=True)
    values, cdf = sample.displacements.tolist(), cdf_of(sample)
    levels = hard_levels(cdf, generator)
    assert sample.ppf(levels).tolist() == [values[bisect_left(cdf, p)] for p in levels]
    assert sample.ppf(sample.cdf(values)).tolist() == values
    for p, d in sample.report["quantiles"]:
        assert d == values[bisect_left(cdf, Fraction(str(p)))]
    for name, figure in sample.report["detail_statistics"].items():
        seen = [value for value, count in sample.report["details"][name] for _ in range(count)]
        ranks = [math.ceil(Fraction(p, 1000) * len(seen)) for p in (500, 990, 999)]
        assert figure["quantiles"] == [seen[rank - 1] for rank in ranks]


@SEEDS
def test_the_laws_of_single_searches(seed):
    generator = random.Random(seed)
    (m, n), policy = random_problem(generator, 25), ["fcfs", "robin-hood"][seed % 2]
    for name, law in lp.probes(m, n, policy=policy, exact=True).laws.items():
        cdf = [1 - law.tail[k + 1] for k in range(law.greatest + 1)]
        levels = [p for p in hard_levels(cdf, generator) if min(p, 1 - p) >= TINY**2]
        found = lp.probes(m, n, policy=policy, quantiles=levels).laws[name]
        assert found.quantiles == {p: bisect_left(cdf, p) for p in levels}, name
        assert found.quantile_ranges == ()


def test_an_open_tie_of_a_maximum_is_saved_as_a_range(linprobe, tmp_path):
    laws = lp.probes(3000, 2000, quantiles=[TINY, 0.5])
    law = laws.longest_cluster
    least, greatest = law.quantile_range(TINY)
    assert least < greatest < law.quantile(0.5) == law.quantile_range(0.5)[0]
    laws.save(tmp_path / "saved.json")
    linprobe("probes -m 3000 -n 2000 --quantiles 1e-30,0.5 -o command.json")
    assert lp.load(tmp_path / "saved.json") == lp.load(tmp_path / "command.json") == laws
    assert f"({least} to {greatest})" in linprobe("probes -m 3000 -n 2000 --quantiles 1e-30")


def limit_cdf(name, m, n, d):
    """Computes the limit law's CDF with mpmath, from the parameters in the manual."""
    m, n = mpmath.mpf(m), mpmath.mpf(n)
    if name == "Poisson":
        mean = n * n / (2 * m)
        return mpmath.fsum(mpmath.exp(-mean) * mean**k / mpmath.factorial(k) for k in range(d + 1))
    if name == "Gaussian":
        a = n / m
        variance = n * (6 * a - 6 * a**2 + 4 * a**3 - a**4) / (12 * (1 - a) ** 4)
        return mpmath.ncdf(d, n * a / (2 * (1 - a)), mpmath.sqrt(variance))
    area, total = d / n**1.5, 0
    for k in range(1, 1000):
        v = -2 * mpmath.airyaizero(k) ** 3 / (27 * area**2)
        total += mpmath.cbrt(v * v) * mpmath.exp(-v) * mpmath.hyperu("1/6", "4/3", v)
        if mpmath.exp(-v) < total * 1e-50:
            return mpmath.sqrt(6) / area * total


@pytest.mark.parametrize(
    ("m", "n"), [(10**6, 5000), (10**6, 5 * 10**5), (10**18, 5 * 10**17), (10**4, 10**4)]
)
def test_the_limit_laws(m, n):
    law = lp.limit_law(m, n)
    with mpmath.workdps(55):
        for p in TINY, Fraction(3, 10), 1 - TINY:
            d, level = int(law.ppf(p)), mpmath.mpf(p.numerator) / p.denominator
            through = limit_cdf(law.name, m, n, d)
            assert limit_cdf(law.name, m, n, d - 1) < level <= through
            assert [law.cdf(d), law.sf(d)] == pytest.approx(
                [float(through), float(1 - through)], rel=1e-14, abs=0
            )
            tie, nudge = Fraction(str(through)), Fraction(1, 10**45)
            if p > TINY:
                assert [law.ppf(tie - nudge), law.ppf(tie + nudge)] == [d, d + 1]


@pytest.mark.parametrize(
    ("m", "n"), [(10**3, 3), (10**9, 10**6), (10**12, 10**8), (10**18, 10**12)]
)
def test_a_poisson_law_keeps_both_tails_at_any_mean(m, n):
    law, reference = lp.limit_law(m, n), stats.poisson(n * n / (2 * m))
    points = np.floor(law.mean() + law.std() * np.array([-20, -3, -0.01, 0, 0.01, 3, 20]))
    for name in "pmf", "cdf", "sf":
        expected = getattr(reference, name)(points)
        assert getattr(law, name)(points) == pytest.approx(expected, rel=1e-7, abs=0), name
    for p in 1e-9, 0.5, 0.99:
        assert law.quantile_range(p) == (reference.ppf(p),) * 2
    assert (law.cdf(2**64 - 2), law.sf(2**64 - 2)) == (1, 0)


def test_quantiles_that_were_once_rounded(linprobe, tmp_path):
    table = lp.exact(100, 80)
    table.save(tmp_path / "t.h5")
    assert table.ppf(1 - TINY) == lp.load(tmp_path / "t.h5").ppf(1 - TINY) == 1984
    assert table.ppf("1-1e-30") == table.isf(Decimal("1e-30")) == table.isf(1e-30) == 1984
    assert table.interval(1 - 2 * TINY)[1] == 1984
    assert lp.exact(10, 3).ppf(Fraction(72, 100)) == 0
    assert lp.exact(10, 2).ppf(0.9) == lp.dist(10, 2).ppf(0.9) == 0
    huge = lp.dist(10**18, 5 * 10**17)
    ((_, d),) = linprobe.json("dist -m 1e18 -n 5e17 --quantiles 0.3")["quantiles"]
    assert int(float(d)) != int(d) == huge.ppf(0.3) == huge.ppf([0.3])[0] == huge.interval(0.4)[0]


def test_numpy_integers_do_not_wrap_around(tmp_path):
    table = lp.exact(12, 10)
    table.save(tmp_path / "t.h5")
    rebuilt = lp.ExactTable(*np.array([12, 10]), False, np.int64(12**10), np.array(table.counts))
    for law in table, rebuilt, lp.load(tmp_path / "t.h5"):
        assert law.moment(np.int64(7)) == lp.moments(12, 10, order=7, exact=True).raw[7]
    limit = lp.LimitLaw(np.int64(10**18), np.int64(5 * 10**17))
    limit.save(tmp_path / "limit.json")
    assert limit.cdf(np.int64(25 * 10**16 + 1)) == limit.cdf(25 * 10**16 + 1) > 0.5


@pytest.mark.parametrize("order", [-1, 1.5])
def test_an_order_is_a_whole_number_from_0(order):
    sample = lp.simulate(9, 5, trials=9)
    for law in lp.dist(100, 80), lp.exact(9, 5), lp.limit_law(9, 5), sample:
        with pytest.raises(lp.InputError, match="order"):
            law.moment(order)


def test_limit_laws_have_the_moments_of_their_closed_forms():
    airy, root = lp.limit_law(200, 200), math.sqrt(math.pi)
    moments = [1, root, 10 / 3, 15 * root / 4, 884 / 63]
    assert [airy.moment(k) / 1000**k for k in range(5)] == pytest.approx(moments, rel=1e-14)
    assert airy.stats("sk") == pytest.approx((0.700567, 0.560395), abs=5e-7)
    gaussian = lp.limit_law(1e6, load=0.5)
    normal = stats.norm(gaussian.mean(), gaussian.std())
    for law, reference in (gaussian, normal), (lp.limit_law(10, 1), stats.poisson(0.05)):
        assert law.stats("mvsk") == pytest.approx(reference.stats("mvsk"), rel=1e-13)
        assert law.moment(4) == pytest.approx(reference.moment(4), rel=1e-13)


@pytest.mark.parametrize(("m", "n"), [(1, 0), (1, 1), (2, 1), (2, 2), (10, 1), (9, 5)])
def test_the_limit_law_of_a_tiny_table_is_a_law(m, n):
    law = lp.limit_law(m, n)
    values = law.rvs(20000, 3)
    assert values.mean() == pytest.approx(law.expect(), abs=0.05)
    assert law.expect(lambda d: d**0) == pytest.approx(1) and law.entropy() >= 0
    assert law.support()[0] <= values.min() and values.max() <= law.support()[1]
    assert law.stats("mvsk")[:2] == (law.mean(), law.var())


def test_the_excess_kurtosis_of_a_huge_table_keeps_its_digits():
    expected = float(lp.moments(1e18, load=0.5, digits=40).kurtosis - 3)
    assert lp.dist(1e18, load=0.5).stats("k") == pytest.approx(expected, rel=1e-13, abs=0)
