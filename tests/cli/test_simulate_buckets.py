"""`simulate --bucket`, against all hash sequences and against the exact law of the counts."""

import itertools
import json
import math
import shutil
from collections import Counter

import pytest
from scipy import stats


def fill(hashes, buckets, width):
    """Returns each item's displacement, and the buckets that a miss reads from each start."""
    held, moves = [0] * buckets, []
    for home in hashes:
        moves.append(next(k for k in range(buckets) if held[(home + k) % buckets] < width))
        held[(home + moves[-1]) % buckets] += 1
    misses = [
        next((k + 1 for k in range(buckets) if held[(start + k) % buckets] < width), buckets)
        for start in range(buckets)
    ]
    return moves, misses


def law_by_sequences(buckets, width, items):
    sequences = itertools.product(range(buckets), repeat=items)
    return Counter(sum(fill(hashes, buckets, width)[0]) for hashes in sequences)


def law_by_multisets(buckets, width, items):
    """The total does not depend on the order, so each multiset of hashes is inserted once."""
    law = Counter()
    for hashes in itertools.combinations_with_replacement(range(buckets), items):
        orders = math.factorial(items) // math.prod(map(math.factorial, Counter(hashes).values()))
        law[sum(fill(hashes, buckets, width)[0])] += orders
    return law


def p_value(histogram, law):
    """Values that are expected fewer than ten times are joined with the rarest of the others."""
    seen = {int(value): int(count) for value, count in histogram}
    assert set(seen) <= set(law)
    scale = sum(seen.values()) / sum(law.values())
    common = [value for value, weight in law.most_common() if weight * scale >= 10][:-1]
    observed = [seen.get(value, 0) for value in common]
    expected = [law[value] * scale for value in common]
    rest = [sum(seen.values()) - sum(counts) for counts in (observed, expected)]
    assert common
    return stats.chisquare([*observed, rest[0]], [*expected, rest[1]]).pvalue


@pytest.mark.parametrize(
    ("buckets", "width", "items", "exact_law"),
    [
        (3, 2, 5, law_by_sequences),
        (4, 2, 7, law_by_sequences),
        (3, 3, 9, law_by_sequences),
        (5, 4, 18, law_by_multisets),
        (4, 8, 32, law_by_multisets),
        (2, 150, 295, law_by_multisets),
    ],
)
def test_the_totals_pass_a_chi_square_test(linprobe, buckets, width, items, exact_law):
    job = f"simulate -m {buckets * width} -n {items} --bucket {width} --trials 1e5 --seed 1"
    result = linprobe.json(job)
    law = exact_law(buckets, width, items)
    assert p_value(result["histogram"], law) > 1e-3
    mean = sum(d * weight for d, weight in law.items()) / buckets**items
    assert (result["bucket"], result["cells"]) == (width, buckets * width)
    assert result["exact_mean"] == pytest.approx(mean, rel=1e-11)
    assert result["exact_variance"] is None


def test_the_details_follow_the_laws_of_all_sequences(linprobe):
    tables = [fill(hashes, 4, 2) for hashes in itertools.product(range(4), repeat=6)]
    result = linprobe.json("simulate -m 8 -n 6 --bucket 2 --trials 1e5 --seed 2 --details")
    details = result["details"]
    assert p_value(details["largest_displacement"], Counter(max(t[0]) for t in tables)) > 1e-3
    for key, part in ("item_displacement", 0), ("unsuccessful_probes", 1):
        law = Counter(value for table in tables for value in table[part])
        seen = {int(value): int(count) / 1e5 for value, count in details[key]}
        assert seen == pytest.approx({v: weight / 4**6 for v, weight in law.items()}, abs=0.02)
        mean = sum(v * weight for v, weight in law.items()) / sum(law.values())
        assert result["detail_statistics"][key]["exact_mean"] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("job", "hit", "miss"),
    [
        ("-m 6 -n 5 --bucket 2 --trials 1e5", 484 / 405, 2),
        ("-m 1024 -n 922 --bucket 8 --trials 1e5", 1.40311406, 5.8138492),
        ("-m 2^20 -n 943718 --bucket 2 --trials 100", 3.14667539, 25.585577),
        ("-m 2^20 -n 917504 --bucket 16 --trials 100", 1.13407226, 2.7398645),
    ],
)
def test_a_hit_and_a_miss_stand_beside_their_exact_means(linprobe, job, hit, miss):
    result = linprobe.json(f"simulate {job} --seed 3")
    for key, exact in ("successful_probes", hit), ("unsuccessful_probes", miss):
        assert result["exact_" + key] == pytest.approx(exact, rel=1e-7)
        assert result[key] == pytest.approx(exact, rel=0.01)
    assert abs(result["z_score"]) < 4
    text = linprobe(f"simulate {job} --seed 3")
    assert f"{result['exact_successful_probes']:.10g}" in text
    assert f"{result['exact_unsuccessful_probes']:.10g}" in text


@pytest.mark.parametrize(
    "job",
    [
        "-m 1024 -n 922 --bucket 8 --trials 999",
        "-m 3e5 -n 3e5 --bucket 3 --trials 3",
        "-m 2^20 --load 0.99 --bucket 128 --trials 2",
        "-m 1e9 -n 1e5 --bucket 2 --trials 3",
        "-m 1e9 -n 1e5 --bucket 1 --trials 3",
    ],
)
def test_engines_and_threads_agree(linprobe, job):
    expected = linprobe.json(f"simulate {job} --seed 4 --threads 1")
    for engine in "fast", "stream", "literal":
        found = linprobe.json(f"simulate {job} --seed 4 --threads 3 --engine {engine}")
        assert found == expected | {"engine": engine}


def test_buckets_of_one_cell_are_plain_probing(linprobe):
    job = "simulate -m 40000 -n 36000 --trials 50 --seed 5"
    plain, detailed = linprobe.json(job), linprobe.json(job + " --details")["detail_statistics"]
    result = linprobe.json(job + " --bucket 1")
    assert {key: result[key] for key in plain} == plain
    assert result["unsuccessful_probes"] == pytest.approx(detailed["unsuccessful_probes"]["mean"])


def test_a_stored_job_is_merged_and_keeps_its_histogram(linprobe, samples):
    saved = json.loads((samples / "simulated-buckets-v1.json").read_text())
    shutil.copytree(samples / "work-v1-buckets", linprobe.folder / "job")
    job = "simulate -m {cells} -n {items} --trials {trials} --seed {seed}".format(**saved)
    for result in linprobe.json("merge job"), linprobe.json(f"{job} --bucket {saved['bucket']}"):
        for key in "bucket", "histogram", "unsuccessful_probes":
            assert result[key] == saved[key]
    assert "another job" in linprobe.error(f"{job} --bucket 2 --work job")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 10 -n 5 --bucket 4", "multiple of --bucket"),
        ("-m 10 -n 5 --bucket 0", "--bucket is 0"),
        ("-m 10 -n 5 --bucket 2 --compare", "leave out --compare"),
        ("-m 10 -n 5 --bucket 2 --details --policy lcfs", "--policy fcfs"),
        ("-m 10 -n 5 --bucket 2 --details --engine stream", "--engine fast"),
        ("-m 10 -n 5 --bucket 2 --engine counts", "--engine fast"),
        ("-m 1e10 -n 9e9 --bucket 1000", "'linprobe moments' with --bucket"),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error(f"simulate {arguments} --trials 1")


@pytest.mark.parametrize(
    "command",
    ["exact -m 8 -n 4 --bucket 2", "dist -m 8 -n 4 --bucket=2", "probes -m 8 -n 4 --bucket 2"],
)
def test_commands_without_buckets_point_to_those_with_them(linprobe, command):
    message = linprobe.error(command)
    assert f"'{command.split()[0]}' has no buckets" in message
    assert "simulate --bucket" in message
    assert "moments --bucket" in message
