"""A table's capacity for a probe limit, and its spill area, against brute force."""

import csv
import functools
import io
import itertools
import os
import random
from collections import Counter
from fractions import Fraction

import pytest

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", 1))
POLICIES = pytest.mark.parametrize("policy", ["fcfs", "robin-hood"])


@functools.cache
def largest_displacements(m, n, policy):
    """Counts the hash sequences by their largest displacement, which is -1 without items."""
    counts = Counter()
    for hashes in itertools.product(range(m), repeat=n):
        moves = [-1] * m
        for cell in hashes:
            moved = 0
            while moves[cell] >= 0:
                if policy == "robin-hood" and moved > moves[cell]:
                    moved, moves[cell] = moves[cell], moved
                cell, moved = (cell + 1) % m, moved + 1
            moves[cell] = moved
        counts[max(moves)] += 1
    return counts


def chance_of_reaching(m, n, policy, limit):
    counts = largest_displacements(m, n, policy)
    return Fraction(sum(count for d, count in counts.items() if d >= limit), m**n)


@POLICIES
@pytest.mark.parametrize("m", [1, 2, 4, 6])
def test_capacity_equals_brute_force_at_and_beside_every_tie(linprobe, m, policy):
    for limit in range(m + 2):
        chances = [chance_of_reaching(m, n, policy, limit) for n in range(m + 1)]
        below = {p - Fraction(1, 10**40) for p in chances if 0 < p < 1}
        for i, level in enumerate(sorted({0, Fraction(1, 2), 1, *chances, *below})):
            job = f"probes -m {m} --policy {policy} --limit {limit} --chance {level}"
            result = linprobe.json(job + " --exact" * (i % 2))
            n = max(n for n, p in enumerate(chances) if p <= level)
            assert (result["items"], result["items_at_most"], result["load"]) == (n, n, n / m), job
            texts = result["chance_at_items"], result["chance_at_next"]
            found = [Fraction(text) for text in texts if text is not None]
            expected = chances[n : n + 2]
            assert found == (expected if i % 2 else pytest.approx(expected, rel=1e-8)), job


@pytest.mark.parametrize("case", range(max(1, round(16 * SCALE))))
def test_the_tails_of_large_tables_pass_the_chance_at_the_capacity(linprobe, case):
    generator = random.Random(case)
    m, limit = int(2 ** generator.uniform(7, 32)), int(2 ** generator.uniform(0, 6.5))
    chance = Fraction(3, 10 ** generator.choice([1, 2, 6, 15, 80]))
    table = f"probes -m {m} --policy {['fcfs', 'robin-hood'][case % 2]}"
    result = linprobe.json(f"{table} --limit {limit} --chance {chance}")
    n = result["items"]
    assert result["items_at_most"] <= n + 1
    for items, key, side in (n, "chance_at_items", -1), (n + 1, "chance_at_next", 1):
        if items <= m:
            laws = linprobe.json(f"{table} -n {items} --at {limit}")
            ((_, tail),) = laws["largest_displacement"]["tail"]
            assert result[key] == tail and side * (Fraction(tail) / chance - 1) > -1e-8


@pytest.mark.parametrize(
    ("arguments", "items"),
    [
        ("-m 365 --limit 1 --chance 0.5", 22),  # This is the birthday problem.
        ("-m 1e18 --limit 1 --chance 1e-18", 2),
        ("-m 2000 --limit 1999 --chance 1/2000", 2000),
        ("-m 2000 --limit 1999 --chance 1/2001", 1999),
        ("-m 2^40 --limit 100 --chance 0", 100),
        ("-m 2^40 --limit 2^39 --chance 0", 2**39),
        ("-m 2^40 --limit 100 --chance 1", 2**40),
        ("-m 2^40 --limit 2^41 --chance 1e-9", 2**40),
        ("-m 2^40 --limit 0 --chance 0.5", 0),
    ],
)
def test_known_capacities(linprobe, arguments, items):
    result = linprobe.json(f"probes {arguments}")
    assert result["items"] == result["items_at_most"] == items


def test_a_capacity_that_rounding_hides_is_a_range(linprobe):
    job = "probes -m 1e18 --limit 100 --chance 1e-6"
    result = linprobe.json(job)
    least, greatest = int(result["items"]), int(result["items_at_most"])
    assert least < greatest < least * (1 + 1e-10)
    assert f"({least} to {greatest})" in linprobe(job)


def test_the_formats_agree(linprobe):
    job = "probes -m 2^20 --limit 64 --chance 1% --policy robin-hood"
    result = linprobe.json(job)
    (row,) = csv.DictReader(io.StringIO(linprobe(f"{job} --format csv")))
    assert row == {key: str(result[key]) for key in row}
    assert {row["items"], row["chance_at_items"], row["chance_at_next"]} < set(
        linprobe(job).split()
    )
    assert linprobe.json(f"{job} --plan")["seconds"] > 0
    assert "<1e-100" in linprobe("probes -m 2^30 --limit 100 --chance 0")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 9 --limit 3", "go together"),
        ("-m 9 -n 4 --chance 0.1", "go together"),
        ("-m 9 -n 4 --limit 3 --chance 0.1", "leave out -n"),
        ("-m 9 --load 0.5 --limit 3 --chance 0.1", "--load"),
        ("-m 9 --limit 3 --chance 0.1 --at 2", "not both"),
        ("-m 9 --limit 3 --chance 0.1 --policy lcfs", "simulate"),
        ("-m 9 --limit 3 --chance 1.5", "--chance goes from"),
        ("-m 9 --limit 3 --chance=-0.5", "--chance goes from"),
        ("-m 9 --limit 3 --chance 1e-91", "from 1e-90"),
        ("-m 9 --limit 3 --chance 1-1e-10", "to 1-1e-9"),
        ("-m 9 --limit 3 --chance 0.1 --format bfile", "json"),
        ("-m 0 --limit 3 --chance 0.1", "one cell"),
        ("-m 5000 --limit 30 --chance 0.1 --exact", "leave out --exact"),
        ("-m 2^30 --limit 1073741800 --chance 0.1", "0.991"),
        pytest.param(
            "-m 2^30 --limit 9000 --chance 0.1 --policy robin-hood", "0.991", marks=pytest.mark.slow
        ),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error("probes " + arguments)


@pytest.mark.parametrize(("m", "n"), [(5, 4), (5, 5), (9, 4), (6, 6), (3, 1)])
def test_the_spill_area_is_three_less_than_an_early_stop(linprobe, m, n):
    """This is the recipe of docs/sizing.md, against a table that does not wrap round."""
    spills = Counter()
    for hashes in itertools.product(range(m), repeat=n):
        taken = set()
        for cell in hashes:
            taken.add(next(c for c in itertools.count(cell) if c not in taken))
        spills[sum(cell >= m for cell in taken)] += 1
    overflows = [Fraction(sum(c for k, c in spills.items() if k > s), m**n) for s in range(n)]
    points = ",".join(str(s + 3) for s in range(n))
    job = f"probes -m {m} -n {n} --policy robin-hood --exact --at {points} --quantiles 0.5,0.9,0.99"
    law = linprobe.json(job)["early_stop_probes"]
    assert [Fraction(p) for _, p in law["tail"]] == overflows
    for level, k in law["quantiles"]:
        assert max(k - 2, 0) == next(s for s, p in enumerate(overflows) if 1 - p >= Fraction(level))
    assert (m, n) != (5, 4) or overflows[1] == Fraction(28, 625)
