"""The means of tables with buckets, against brute force, binomial sums and each other."""

import csv
import io
import itertools
import os
import random
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", 1))
KEYS = "mean", "successful_mean", "unsuccessful_mean"


def brute_force(m, b, n):
    buckets, moves, reads = m // b, 0, 0
    for hashes in itertools.product(range(buckets), repeat=n):
        held = [0] * buckets
        for at in hashes:
            while held[at] == b:
                at, moves = (at + 1) % buckets, moves + 1
            held[at] += 1
        for start in range(buckets):
            with_room = (k + 1 for k in range(buckets) if held[(start + k) % buckets] < b)
            reads += next(with_room, buckets)
    mean = Fraction(moves, buckets**n)
    return [mean, 1 + mean / n if n else None, Fraction(reads, buckets ** (n + 1))]


@pytest.mark.parametrize(("m", "b"), [(1, 1), (4, 1), (3, 3), (6, 2), (8, 2), (9, 3), (12, 6)])
def test_fractions_equal_brute_force(linprobe, m, b):
    for n in range(m + 1):
        result = linprobe.json(f"moments -m {m} -n {n} --bucket {b} --exact")
        assert [result[key] and Fraction(result[key]) for key in KEYS] == brute_force(m, b, n)


@pytest.mark.parametrize(
    ("m", "b", "n", "hit", "miss"),
    [
        (1024, 8, 922, "1.40311406", "5.8138492"),
        (2**20, 2, 943718, "3.14667539", "25.585577"),
        (2**20, 16, 917504, "1.13407226", "2.7398645"),
    ],
)
def test_large_tables_equal_plain_binomial_sums(linprobe, m, b, n, hit, miss):
    job = f"moments -m {m} -n {n} --bucket {b} --digits"
    assert linprobe.json(f"{job} 9")["successful_mean"] == hit
    assert linprobe.json(f"{job} 8")["unsuccessful_mean"] == miss
    lengths = np.arange(1, min(m // b, 10_000))
    filled = stats.binom.sf(b * lengths - 1, n, lengths * b / m)
    found = float(linprobe.json(f"{job} 15")["unsuccessful_mean"])
    assert found == pytest.approx(1 + filled.sum(), rel=1e-9)


@pytest.mark.parametrize("case", range(max(1, round(20 * SCALE))))
def test_decimals_are_the_rounded_fractions(linprobe, case):
    generator = random.Random(case)
    b = generator.choice([2, 3, 8, 50])
    n = b * generator.randint(700 // b, 1000 // b) - generator.choice([0, 0, 1])
    m = b * (-(-n // b) + generator.choice([0, 1, 10, 300, 10**9]))
    job, digits = f"moments -m {m} -n {n} --bucket {b}", generator.choice([1, 7, 20, 90])
    decimals, fractions = linprobe.json(f"{job} --digits {digits}"), linprobe.json(f"{job} --exact")
    for key in KEYS:
        top, _, bottom = fractions[key].partition("/")
        rounded = Context(digits, "ROUND_HALF_UP").divide(Decimal(top), Decimal(bottom or 1))
        assert Decimal(decimals[key]) == rounded, (job, key)


def test_a_tie_between_two_roundings_is_settled(linprobe):
    """With one cell left in two buckets, a miss reads 1.5 buckets."""
    job = "moments -m 10000 -n 9999 --bucket 5000 --digits 1"
    assert linprobe.json(job)["unsuccessful_mean"] == "2"


def test_huge_tables(linprobe):
    plain = linprobe.json("moments -m 1e18 --load 1")
    in_buckets = linprobe.json("moments -m 1e18 --load 1 --bucket 1")
    assert [in_buckets[key] for key in KEYS] == [plain[key] for key in KEYS]
    # Only a bucket that gets all three items overflows, and there are 5e17 buckets.
    assert Decimal(linprobe.json("moments -m 1e18 -n 3 --bucket 2")["mean"]) == Decimal("4e-36")
    for n, b in (10**18, 10**18), (10**17, 10**17), (10**16, 10**17):
        result = linprobe.json(f"moments -m 1e18 -n {n} --bucket {b}")
        assert [Decimal(result[key]) for key in KEYS] == [0, 1, 1]


def test_the_formats_agree(linprobe):
    job = "moments -m 6 -n 5 --bucket 2 --exact --order 1"
    result = linprobe.json(job)
    (row,) = csv.DictReader(io.StringIO(linprobe(f"{job} --format csv")))
    assert row == {key: str(result[key]) for key in ("bucket", *KEYS)}
    assert row["successful_mean"] == "484/405"
    assert [line.split()[-1] for line in linprobe(job).splitlines()[1:]] == [row[k] for k in KEYS]
    assert linprobe.json("moments -m 2^30 --load 0.99 --bucket 8 --plan")["seconds"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 7 -n 3 --bucket 2", "multiple of --bucket"),
        ("-m 4 -n 3 --bucket 8", "multiple of --bucket"),
        ("-m 6 -n 3 --bucket 0", "--bucket is 0"),
        ("-m 6 -n 7 --bucket 2", "do not fit"),
        ("-m 6 -n 3 --bucket 2 --confined", "--confined"),
        ("--bucket 2 --formula", "--formula"),
        ("-m 6 -n 3 --bucket 2 --order 2", "only the means"),
        ("-m 6 -n 3 --bucket 2 --digits 0", "digits"),
        ("-m 6 -n 3 --bucket 2 --format latex", "json"),
        ("-m 2^20 --load 0.9 --bucket 2 --exact", "leave out --exact"),
        ("-m 2^40 --load 1 --bucket 8", "steps"),
        ("-m 1e18 -n 1e17 --bucket 1e16", "1e-300000000"),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error("moments " + arguments)
