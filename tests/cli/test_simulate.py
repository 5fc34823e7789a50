import csv
import io
import itertools
import json
import re
from collections import Counter

import pytest

LOADED = "simulate -m 100 -n 90 --trials 20000 --seed 1"


def mean_of(pairs):
    return sum(int(v) * int(c) for v, c in pairs) / sum(int(c) for _, c in pairs)


def test_statistics_are_those_of_the_histogram(linprobe):
    result = linprobe.json(LOADED)
    sample = [d for d, count in result["histogram"] for _ in range(count)]
    assert (result["trials"], result["seed"], result["bin_width"]) == (len(sample), 1, 1)
    mean = sum(sample) / 20000
    m2, m3, m4 = (sum((d - mean) ** k for d in sample) / 20000 for k in (2, 3, 4))
    term = q0 = 1.0
    for k in range(89):
        term *= (89 - k) / 100
        q0 += term
    expected = {
        "mean": mean,
        "variance": m2 * 20000 / 19999,
        "standard_error": (m2 / 19999) ** 0.5,
        "skewness": m3 / m2**1.5,
        "kurtosis": m4 / m2**2,
        "successful_probes": 1 + mean / 90,
        "exact_mean": 45 * (q0 - 1),
        "z_score": (mean - 45 * (q0 - 1)) / (result["exact_variance"] / 20000) ** 0.5,
    }
    assert {key: result[key] for key in expected} == pytest.approx(expected, rel=1e-9)
    assert dict(result["quantiles"])[0.5] == sample[9999]
    rows = list(csv.DictReader(io.StringIO(linprobe(LOADED + " --format csv"))))
    assert [[int(r["displacement"]), int(r["count"])] for r in rows] == result["histogram"]
    assert (rows[0]["tail"], rows[-1]["cdf"]) == ("1", "1")


@pytest.mark.parametrize(
    "job", ["-m 1000 -n 900 --trials 90001", "-m 3e6 -n 3e6 --trials 2", "-m 1e9 -n 1e5 --trials 9"]
)
@pytest.mark.slow
def test_a_seed_fixes_the_result(linprobe, job):
    expected = linprobe.json(f"simulate {job} --seed 2 --threads 1")
    for name in linprobe.json("info")["instruction_sets"][:2]:
        assert linprobe.json(f"simulate {job} --seed 2 --threads 3 --simd {name}") == expected
    assert linprobe.json(f"simulate {job} --seed 3")["histogram"] != expected["histogram"]


def test_seeds_give_what_they_gave_in_the_first_release(linprobe, samples):
    for path in sorted(samples.glob("simulate-v1-*.json")):
        saved = json.loads(path.read_text())
        job = "-m {cells} -n {items} --trials {trials} --seed {seed}".format(**saved)
        assert linprobe.json(f"simulate {job}")["histogram"] == saved["histogram"]
    assert path


def test_a_drawn_seed_is_reported(linprobe):
    job = "simulate -m 100 -n 90 --trials 500 --format csv --quiet"
    first = linprobe.run(job)
    seed = re.search(r"seed is (\d+)", first.stderr)[1]
    assert linprobe(f"{job} --seed {seed}") == first.stdout != linprobe(job)


def test_wide_results_are_binned(linprobe):
    result = linprobe.json("simulate -m 1e5 -n 1e5 --trials 50 --seed 4")
    width = result["bin_width"]
    assert 5e5 < (result["maximum"] - result["minimum"]) / width < 1e6
    assert all(d % width == 0 for d, _ in result["histogram"])


def test_details_follow_the_laws_of_all_sequences(linprobe):
    clusters, searches, largest = Counter(), Counter(), Counter()
    for hashes in itertools.product(range(6), repeat=4):
        table, moves = [False] * 6, []
        for home in hashes:
            moves.append(next(k for k in range(6) if not table[(home + k) % 6]))
            table[(home + moves[-1]) % 6] = True
        costs = [1 + next(k for k in range(6) if not table[(i + k) % 6]) for i in range(6)]
        largest[max(moves)] += 1
        searches.update(costs)
        clusters.update(costs[i] - 1 for i in range(6) if table[i] and not table[i - 1])
    details = linprobe.json("simulate -m 6 -n 4 --trials 129600 --seed 5 --details")["details"]
    for name, law in (
        ("cluster_length", clusters),
        ("unsuccessful_probes", searches),
        ("largest_displacement", largest),
    ):
        assert dict(details[name]) == pytest.approx({k: 100 * v for k, v in law.items()}, rel=0.05)


def test_policies_share_totals_and_differ_in_single_items(linprobe):
    fast = linprobe.json(LOADED)
    worst = {}
    for policy in "fcfs", "lcfs", "robin-hood":
        result = linprobe.json(f"{LOADED} --details --policy {policy}")
        assert result["histogram"] == fast["histogram"]
        assert 90 * mean_of(result["details"]["item_displacement"]) == pytest.approx(fast["mean"])
        worst[policy] = mean_of(result["details"]["largest_displacement"])
    assert worst["robin-hood"] < worst["lcfs"] < worst["fcfs"]
    assert "cluster length" in linprobe(f"{LOADED} --details")


def test_extreme_shapes(linprobe):
    assert linprobe.json("simulate -m 1 -n 0 --trials 3")["histogram"] == [[0, 3]]
    sparse = linprobe.json("simulate -m 1e18 -n 5 --trials 100 --details")
    assert sparse["details"]["unsuccessful_probes"][0] == [1, str(100 * (10**18 - 5))]
    assert "exact mean" in linprobe("simulate -m 1e7 --load 0.9 --trials 1")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m 5 -n 6 --trials 1", "do not fit"),
        ("-m 5 -n 3", "--trials"),
        ("-m 5 -n 3 --trials 0", "1 to 10^15"),
        ("-m 5 -n 3 --trials 1 --seed -1", "negative"),
        ("-m 5 -n 3 --trials 1 --policy random", "robin-hood"),
        ("-m 5 -n 3 --trials 1 --details --format csv", "json"),
        ("-m 1e18 -n 1e17 --trials 1", "limit"),
        ("-m 2e9 -n 1e9 --trials 1 --details --memory 1G", "memory"),
        ("-m 5 -n 3 --trials 1e15 -o missing/x.csv", "No such file"),
    ],
)
def test_bad_input(linprobe, arguments, cause):
    assert cause in linprobe.error("simulate " + arguments)


@pytest.mark.slow
def test_bench_reports_each_back_end(linprobe):
    report = linprobe.json("bench --seconds 0.1 --device cpu")
    assert {r["backend"] for r in report["results"]} == {
        f"cpu {name}" for name in report["instruction_sets"]
    }
    for result in report["results"]:
        if result["job"] == "exact":
            assert result["butterflies_per_second"] > result["points_per_second"] > 0
        else:
            assert result["items_per_second"] > result["trials_per_second"] > 0
