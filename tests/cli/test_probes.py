"""The laws of single searches, against brute force and against each other."""

import csv
import io
import itertools
import random
from collections import Counter, defaultdict
from fractions import Fraction

import pytest

POLICIES = pytest.mark.parametrize("policy", ["fcfs", "robin-hood"])
MAXIMA = "largest_displacement", "longest_cluster"


def laws_in(result):
    return {name: law for name, law in result.items() if isinstance(law, dict)}


def brute_force(m, n, policy):
    counts = defaultdict(Counter)
    for hashes in itertools.product(range(m), repeat=n):
        moves = [None] * m
        for cell in hashes:
            moved = 0
            while moves[cell] is not None:
                if policy == "robin-hood" and moved > moves[cell]:
                    moved, moves[cell] = moves[cell], moved
                cell, moved = (cell + 1) % m, moved + 1
            moves[cell] = moved
        ring = moves * 3
        runs = [ring[i:].index(None) if n < m else m - 1 for i in range(m)]
        starts = [i for i in range(m) if runs[i] and moves[i - 1] is None]
        clusters = [n] if n in (0, m) else [runs[i] for i in starts]
        displacements = [d for d in moves if d is not None] or [0]
        counts["item_displacement"].update(displacements)
        counts["largest_displacement"][max(displacements)] += 1
        counts["cluster_length"].update(clusters)
        counts["longest_cluster"][max(clusters)] += 1
        counts["unsuccessful_probes"].update(run + 1 for run in runs)
        for i in range(m if policy == "robin-hood" else 0):
            passed = next(k for k, d in enumerate(ring[i:]) if d is None or d < k)
            counts["early_stop_probes"][passed + 1] += 1
    return counts


@POLICIES
@pytest.mark.parametrize(
    ("m", "n"), [(1, 0), (1, 1), (2, 2), (4, 0), (3, 1), (5, 5), (6, 5), (7, 5), (9, 4), (30, 2)]
)
def test_every_law_equals_brute_force(linprobe, m, n, policy):
    job = f"probes -m {m} -n {n} --policy {policy} --quantiles 0.1,0.5,3/4,0.99,1"
    counts = brute_force(m, n, policy)
    for exact in True, False:
        laws = laws_in(linprobe.json(job + " --exact" * exact))
        assert set(laws) == set(counts)
        for name, law in laws.items():
            chances = {k: Fraction(c, counts[name].total()) for k, c in counts[name].items()}
            tails = [sum(p for v, p in chances.items() if v >= k) for k in range(max(chances) + 2)]
            mean = sum(k * p for k, p in chances.items())
            variance = sum((k - mean) ** 2 * p for k, p in chances.items())
            expected = [*tails, mean, variance]
            found = [p for _, p in law["tail"]] + [law["mean"], law["variance"]]
            found = [Fraction(text) for text in found]
            assert found == (expected if exact else pytest.approx(expected, rel=1e-8)), name
            for p, k in law["quantiles"]:
                assert 1 - tails[k + 1] >= Fraction(p) > 1 - tails[k], (name, p)


def assert_decimals_equal_fractions(linprobe, m, n, policy, points):
    job = f"probes -m {m} -n {n} --policy {policy} --at {','.join(map(str, points))}"
    job += " --quantiles 0.01,0.5,1-1e-9,1-1e-25"
    decimals = laws_in(linprobe.json(job))
    for name, law in laws_in(linprobe.json(f"{job} --exact")).items():
        assert [k for _, k in decimals[name]["quantiles"]] == [k for _, k in law["quantiles"]]
        for (k, text), (_, fraction) in zip(decimals[name]["tail"], law["tail"], strict=True):
            truth = float(Fraction(fraction))
            expected = pytest.approx(truth, rel=6e-9 if name in MAXIMA else 7e-12, abs=0)
            assert float(text) == (expected if truth >= 1e-100 else 0), (job, name, k)
        for key in () if name in MAXIMA else ("mean", "variance"):
            truth = Fraction(law[key])
            assert abs(Fraction(decimals[name][key]) - truth) <= truth / 10**19


@POLICIES
@pytest.mark.parametrize("m", [120, 121, 122, 130, 200, 2000, 10**9])
def test_decimals_equal_fractions(linprobe, m, policy):
    points = [1, 2, 3, 5, 8, 12, 20, 30, 45, 59, 60, 61, 90, 119, 120]
    assert_decimals_equal_fractions(linprobe, m, 120, policy, points)


@pytest.mark.parametrize("n", [130, 200, 255, 295])
def test_decimals_equal_fractions_whatever_the_length_of_the_circle(linprobe, n):
    assert_decimals_equal_fractions(linprobe, n + 5, n, "robin-hood", [n // 5, n // 3])


@POLICIES
@pytest.mark.parametrize(("m", "n"), [(40, 40), (61, 60), (70, 60), (100, 100), (500, 45)])
def test_decimals_equal_fractions_to_the_end_of_the_support(linprobe, m, n, policy):
    assert_decimals_equal_fractions(linprobe, m, n, policy, range(n // 3, n + 1))


def test_decimals_equal_fractions_for_random_tables(linprobe):
    generator = random.Random(18)
    for _ in range(15):
        n = generator.randint(2, 70)
        m = n + int(10 ** generator.uniform(-0.5, generator.choice([2, 17])))
        points = generator.choices(range(n + 2), k=8) + [1, 2, 3]
        policy = generator.choice(["fcfs", "robin-hood"])
        assert_decimals_equal_fractions(linprobe, m, n, policy, points)


@POLICIES
@pytest.mark.parametrize("problem", ["-m 2^30 --load 0.8", "-m 5000 -n 5000", "-m 1e18 -n 1e9"])
def test_means_are_those_of_the_moments(linprobe, problem, policy):
    laws = linprobe.json(f"probes {problem} --policy {policy} --at 1")
    moments = linprobe.json(f"moments {problem} --order 1")
    per_item = Fraction(moments["mean"]) / int(moments["items"])
    assert abs(Fraction(laws["item_displacement"]["mean"]) / per_item - 1) < 1e-18
    assert Fraction(laws["unsuccessful_probes"]["mean"]) == Fraction(moments["unsuccessful_mean"])


@POLICIES
def test_the_tails_of_a_large_table_sum_to_its_closed_forms(linprobe, policy):
    points = ",".join(map(str, range(1, 300)))
    laws = laws_in(linprobe.json(f"probes -m 1e12 --load 0.5 --policy {policy} --at {points}"))
    for name, law in laws.items():
        if name not in MAXIMA:
            mean = sum(float(p) for _, p in law["tail"])
            square = sum((2 * k - 1) * float(p) for k, p in law["tail"])
            expected = [float(law["mean"]), float(law["variance"])]
            assert [mean, square - mean**2] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "figure", "expected"),
    [
        ("-m 2^30 --load 0.9 --quantiles 0.1", "unsuccessful_probes", [2]),
        ("-m 3e9 -n 3 --quantiles 1-1e-9", "cluster_length", [2]),
        ("-m 1000002 -n 1e6 --policy robin-hood --quantiles 1e-4", "longest_cluster", [531272]),
        # A miss ends at once with the chance 1 - load, and a first-come item is at home with the
        # chance 1 - (n - 1)/2m. With one empty cell, the probes of a miss are uniform.
        (f"-m 1e9 --load 0.9 --quantiles 0.1,0.1{'0' * 50}1", "unsuccessful_probes", [1, 2]),
        (f"-m 1e9 -n 500000001 --quantiles 0.75,0.75{'0' * 50}1", "item_displacement", [0, 1]),
        (f"-m 2000 -n 1999 --quantiles 0.5,0.5{'0' * 50}1", "unsuccessful_probes", [1000, 1001]),
        ("-m 2000 -n 2000 --quantiles 1999/2000", "largest_displacement", [1998]),
    ],
)
def test_near_ties_of_large_tables_are_decided(linprobe, arguments, figure, expected):
    law = linprobe.json(f"probes {arguments} --at 1")[figure]
    assert [k for _, k in law["quantiles"]] == expected and "quantile_ranges" not in law


def test_a_million_equal_terms_keep_twelve_digits(linprobe):
    laws = linprobe.json("probes -m 1000001 -n 1e6 --policy robin-hood --at 10")
    assert laws["unsuccessful_probes"]["tail"] == [[10, "0.999991000009"]]


def test_the_formats_agree(linprobe):
    job = "probes -m 1000 --load 0.8 --policy robin-hood"
    laws = laws_in(linprobe.json(job))
    rows = list(csv.DictReader(io.StringIO(linprobe(f"{job} --format csv"))))
    for name, law in laws.items():
        assert [[int(row["k"]), row[name]] for row in rows if row[name]] == law["tail"]
        assert (
            all(float(p) > 1e-20 for _, p in law["tail"][:-1]) and float(law["tail"][-1][1]) < 1e-15
        )
    (bounds,) = (line for line in linprobe(job).splitlines() if "1 - 1e-09" in line)
    assert bounds.split()[3:] == [
        str(dict(law["quantiles"])["0.999999999"]) for law in laws.values()
    ]
    assert "<1e-100" in linprobe(f"{job} --at 700")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 5 -n 6", "do not fit"),
        ("-m 5 -n 3 --policy lcfs", "simulate"),
        ("-m 5 -n 3 --quantiles 0", "from 1e-60"),
        ("-m 5 -n 3 --format bfile", "json"),
        ("-m 1e9 --load 0.999", "limit"),
        ("-m 5000 -n 4000 --exact", "--exact"),
        ("-m 1e6 -n 999990 --memory 50M", "memory"),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error("probes " + arguments)
