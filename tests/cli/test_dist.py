import csv
import io
from fractions import Fraction
from itertools import accumulate
from math import ceil, exp, factorial, pi, sqrt
from statistics import NormalDist

import pytest


def error_of(printed, truth):
    """A bound that holds has no error."""
    if isinstance(printed, str) and printed.startswith("<"):
        return 0 if truth < float(printed[1:]) else 1
    assert 0 <= float(printed) <= 1
    return abs(float(printed) - truth)


@pytest.mark.parametrize(
    ("m", "n"),
    [
        *[(1, 0), (1, 1), (2, 2), (3, 2), (10, 3), (20, 20), (41, 39), (66, 65), (70, 66)],
        *[(140, 140), (102, 100), (110, 100), (160, 130), (1000, 100), (10**6, 90), (10**18, 40)],
    ],
)
def test_agrees_with_the_exact_table_within_its_estimate(linprobe, m, n):
    counts = [int(count) for count in linprobe.json(f"exact -m {m} -n {n}")["counts"]]
    through = list(accumulate(counts))
    law = linprobe.json(f"dist -m {m} -n {n} --points 100000")
    assert law["error"] < 1e-11
    mean = sum(d * count for d, count in enumerate(counts)) / m**n
    assert law["mean"] == pytest.approx(mean, rel=1e-15)
    for point in law["points"]:
        d = point["displacement"]
        assert error_of(point["cdf"], through[d] / m**n) <= law["error"]
        assert error_of(point["tail"], (m**n - through[d] + counts[d]) / m**n) <= law["error"]
        assert error_of(point["probability"], counts[d] / m**n) <= law["probability_error"]
    for p, d in law["quantiles"]:
        assert d == next(i for i, part in enumerate(through) if part / m**n >= p)


LARGE = [
    "-m 2^20 --load 0.9",
    "-m 6000 -n 6000",
    "-m 3004 -n 3000",
    "-m 4200 -n 4000",
    "-m 1e12 --load 0.5",
    "-m 1e18 -n 3e9",
]


@pytest.mark.parametrize("problem", LARGE)
@pytest.mark.slow
def test_four_moments_agree_with_the_theory(linprobe, problem):
    law = linprobe.json(f"dist {problem} --points 3000")
    exact = linprobe.json(f"moments {problem}")
    points = law["points"]
    # The series has far fewer harmonics than the grid has points, so the grid's sums are exact.
    step = int(points[1]["displacement"]) - int(points[0]["displacement"])
    scaled = [
        ((int(p["displacement"]) - law["mean"]) / sqrt(law["variance"]), step * p["probability"])
        for p in points
        if not isinstance(p["probability"], str)
    ]
    expected = [1, 0, 1, float(exact["skewness"]), float(exact["kurtosis"])]
    for k, value in enumerate(expected):
        assert sum(z**k * mass for z, mass in scaled) == pytest.approx(value, abs=10.0 ** (k - 8))


@pytest.mark.parametrize("problem", ["-m 20000 --load 0.8", "-m 3000 -n 3000", "-m 1e7 -n 5000"])
@pytest.mark.slow
def test_quantiles_agree_with_the_simulation(linprobe, problem):
    sample = linprobe.json(f"simulate {problem} --trials 10000 --seed 1 --compare")
    assert sample["fit"]["against"] == "dist" and sample["fit"]["p_value"] > 1e-3
    at = ",".join(str(d) for _, d in sample["quantiles"])
    points = linprobe.json(f"dist {problem} --at {at}")["points"]
    for (p, _), point in zip(sample["quantiles"], points, strict=True):
        slack = 4 * sqrt(p * (1 - p) / 10000)
        assert point["cdf"] > p - slack and 1 - point["tail"] < p + slack


def test_tails_out_of_reach_are_bounds_and_the_grid_is_readable(linprobe):
    job = "dist -m 4e9 -n 2e9 --at 0,2e9,2e18"
    zero, far, impossible = linprobe.json(job)["points"]
    assert zero["cdf"].startswith("<") and zero["tail"] == 1
    assert far["tail"].startswith("<") and impossible["tail"] == 0
    result = linprobe.run(job + " --format csv")
    rows = list(csv.reader(io.StringIO(result.stdout)))
    assert rows[:2] == [["displacement", "probability", "cdf", "tail"], ["0", "0", "0", "1"]]
    assert rows[2] == ["2000000000", "0", "1", "0"] and "written as 0" in result.stderr
    assert len(linprobe("dist -m 2^20 --load 0.9").splitlines()) < 50


def cornish_fisher(linprobe, problem, p):
    """The real d at which the CDF, taken half a step on, is p. It is accurate to 1/m."""
    found = linprobe.json(f"moments {problem} --digits 40")
    z, skew, excess = (
        NormalDist().inv_cdf(p),
        float(found["skewness"]),
        float(found["kurtosis"]) - 3,
    )
    z += (z**2 - 1) * skew / 6 + (z**3 - 3 * z) * excess / 24 - (2 * z**3 - 5 * z) * skew**2 / 36
    return Fraction(found["mean"]) + Fraction(z * sqrt(float(found["variance"])) - 0.5)


@pytest.mark.parametrize(
    ("problem", "p"), [("-m 1e12 --load 0.9", 1e-6), ("-m 1e18 --load 0.9", 0.5)]
)
def test_quantiles_of_huge_tables_have_every_digit(linprobe, problem, p):
    law = linprobe.json(f"dist {problem} --quantiles {p}")
    ((_, least, greatest),) = law["quantile_ranges"]
    expected = ceil(cornish_fisher(linprobe, problem, p))
    assert int(law["quantiles"][0][1]) == expected and int(least) <= expected <= int(greatest)


def test_a_quantile_that_the_error_hides_costs_no_other(linprobe):
    job = "dist -m 4e9 -n 2e9 --quantiles 1e-30,0.5"
    law = linprobe.json(job)
    (_, least, greatest), (_, median, same) = law["quantile_ranges"]
    assert law["quantiles"] == [[0.5, median]] and least == 0 < greatest < median == same
    assert f"0 to {greatest}" in linprobe(job) and f" {median}\n" in linprobe(job)


def test_a_level_beside_1_is_not_rounded_to_1(linprobe):
    law = linprobe.json("dist -m 100 -n 80 --quantiles 1-1e-17")
    assert law["quantile_ranges"] == [[1.0, 1427, 1427]]
    assert law["quantile_levels"] == ["0.99999999999999999"]
    law = linprobe.json("dist -m 4e9 -n 2e9 --quantiles 1-1e-50")
    ((_, least, greatest),) = law["quantile_ranges"]
    assert 1e9 < least < int(greatest) == 10**9 * (2 * 10**9 - 1)


def test_the_limit_law_of_a_huge_table_tells_neighbours_apart(linprobe):
    mean = 25 * 10**16
    law = linprobe.json(f"dist -m 1e18 --load 0.5 --limit --at {mean},{mean + 1}")
    step = 1 / sqrt(2 * pi * law["limit"]["variance"])
    assert [point["limit_cdf"] for point in law["points"]] == pytest.approx(
        [0.5, 0.5 + step], abs=2e-16
    )
    assert law["limit"]["distance"] < 3e-9


@pytest.mark.slow
def test_threads_change_nothing(linprobe):
    job = "dist -m 3000 -n 2900"
    assert linprobe.json(f"{job} --threads 1") == linprobe.json(f"{job} --threads 5")


@pytest.mark.slow
def test_each_limit_law_comes_closer_as_the_table_grows(linprobe):
    for name, small, large in (
        ("area-Airy", "-m 100 -n 100", "-m 10000 -n 10000"),
        ("Gaussian", "-m 1e4 --load 0.5", "-m 1e6 --load 0.5"),
        ("Poisson", "-m 1e4 -n 200", "-m 1e6 -n 2000"),
    ):
        far, near = (linprobe.json(f"dist {size} --limit")["limit"] for size in (small, large))
        assert far["law"] == near["law"] == name
        assert 8 < far["distance"] / near["distance"] < 12
    assert linprobe.json("dist -m 200 -n 200 --limit")["limit"]["mean"] == 1000 * sqrt(pi)
    point = linprobe.json("dist -m 1e6 -n 2000 --limit --at 3")["points"][0]
    assert point["limit_cdf"] == pytest.approx(sum(2**k / factorial(k) for k in range(4)) * exp(-2))
    assert point["limit_cdf"] != pytest.approx(point["cdf"], abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 5 -n 6", "do not fit"),
        ("-m 9 -n 6 --at -1", "negative"),
        ("-m 9 -n 6 --quantiles 95", "from 0 to 1"),
        ("-m 4e9 -n 2e9 --quantiles 1e-30 --format csv --quiet", "within the error"),
        ("-m 1e9 -n 1e9", "simulate"),
        ("-m 1e6 -n 1e6 --memory 100M", "memory"),
        ("-m 1e18 --load 0.99", "1.8e19"),
        ("-m 1e18 --load 0.999", "1.8e19"),
        ("-m 1e6 -n 1e6 --limit --format csv", "json"),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error("dist " + arguments)
