"""The mean and variance of the two maxima, against sums of every tail and against simulations."""

import os
import random
from decimal import Decimal
from fractions import Fraction

import pytest

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", 1))
POLICIES = pytest.mark.parametrize("policy", ["fcfs", "robin-hood"])
MAXIMA = "largest_displacement", "longest_cluster"


def assert_digits_are_right(text, truth, least_digits, slack=0):
    """The last digit may be off by one."""
    _, digits, exponent = Decimal(text).as_tuple()
    assert abs(Fraction(text) - truth) <= Fraction(10) ** exponent + slack * truth, float(truth)
    assert len(digits) >= least_digits or Fraction(text) == truth


def assert_moments_are_sums_of_tails(linprobe, job, last, least_digits):
    laws = linprobe.json(f"{job} --at {','.join(map(str, range(1, last + 2)))}")
    for law in (laws[name] for name in MAXIMA):
        tails = [(k, Fraction(p)) for k, p in law["tail"]]
        assert tails[-1][1] < 1e-15
        mean = sum(p for _, p in tails)
        variance = sum((2 * k - 1) * p for k, p in tails) - mean**2
        # The tails are rounded to nine digits, which leaves the sums about as many.
        assert_digits_are_right(law["mean"], mean, least_digits, 1e-9)
        assert_digits_are_right(law["variance"], variance, least_digits, 5e-9)


@POLICIES
@pytest.mark.parametrize(
    ("m", "n"), [(33, 33), (41, 40), (92, 90), (120, 100), (900, 70), (10**9, 40), (10**18, 35)]
)
def test_decimals_have_the_digits_of_the_fractions(linprobe, m, n, policy):
    job = f"probes -m {m} -n {n} --policy {policy} --at 1"
    decimals, fractions = linprobe.json(job), linprobe.json(f"{job} --exact")
    for name in MAXIMA:
        for key in "mean", "variance":
            assert_digits_are_right(decimals[name][key], Fraction(fractions[name][key]), 7)


@POLICIES
@pytest.mark.parametrize(
    ("problem", "last"), [("-m 1024 -n 682", 400), ("-m 2^30 --load 0.75", 1500)]
)
def test_a_smooth_law_gives_six_digits(linprobe, problem, last, policy):
    assert_moments_are_sums_of_tails(linprobe, f"probes {problem} --policy {policy}", last, 6)


@pytest.mark.parametrize("case", range(max(1, round(6 * SCALE))))
@pytest.mark.slow
def test_a_crowded_table_has_only_right_digits(linprobe, case):
    generator = random.Random(case)
    n = generator.randint(1001, 2500)
    m, policy = n + int(300 ** generator.random()) - 1, ["fcfs", "robin-hood"][case % 2]
    assert_moments_are_sums_of_tails(linprobe, f"probes -m {m} -n {n} --policy {policy}", n, 4)


@POLICIES
@pytest.mark.parametrize("problem", ["-m 1024 -n 682", "-m 600 -n 595"])
def test_simulated_maxima_agree(linprobe, problem, policy):
    trials = 40_000
    laws = linprobe.json(f"probes {problem} --policy {policy}")
    job = f"simulate {problem} --policy {policy} --details --trials {trials} --seed 1"
    samples = linprobe.json(job)["detail_statistics"]
    for name in MAXIMA:
        mean, variance = float(laws[name]["mean"]), float(laws[name]["variance"])
        assert samples[name]["mean"] == pytest.approx(mean, abs=5 * (variance / trials) ** 0.5)
        assert samples[name]["variance"] == pytest.approx(variance, rel=0.06)


def test_the_text_has_no_more_digits_than_the_json(linprobe):
    job = "probes -m 1e18 -n 1e10"
    variances = [linprobe.json(job)[name]["variance"] for name in MAXIMA]
    (row,) = (line.split() for line in linprobe(job).splitlines() if "variance" in line)
    assert [float(row[2]), float(row[4])] == [float(text) for text in variances]
    assert all(len(Decimal(text).as_tuple().digits) < 6 for text in variances)


@pytest.mark.parametrize("job", ["-m 2^30 --load 0.96", "-m 300 -n 201 --exact"])
def test_a_request_for_one_slow_tail_goes_without_them(linprobe, job):
    result = linprobe.run(f"probes {job} --at 1 --format json")
    assert result.stdout.count('"mean"') == 3 and "leave out --at" in result.stderr


def test_csv_does_not_ask_for_them(linprobe):
    assert linprobe.run("probes -m 2^30 --load 0.96 --at 1 --format csv").stderr == ""
