import csv
import io
import itertools
import json
import math
import re
from collections import Counter

import numpy as np
import pytest
from scipy import stats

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


@pytest.mark.parametrize("policy", ["fcfs", "lcfs", "robin-hood"])
def test_details_are_those_of_the_first_release_and_of_plain_probing(linprobe, samples, policy):
    saved = json.loads((samples / f"details-v1-{policy}.json").read_text())
    job = (
        "simulate -m {cells} -n {items} --trials {trials} --seed {seed} --policy {policy} --details"
    )
    result = linprobe.json(job.format(**saved))
    assert result == linprobe.json(job.format(**saved) + " --engine literal")
    result["details"] = {name: result["details"][name] for name in saved["details"]}
    assert {key: result[key] for key in saved} == saved


def chi_square_p(histogram, tail):
    """Cells of the test run between points of the tail, and each expects 20 values or more."""
    total = sum(count for _, count in histogram)
    edges = [(0, 1.0)]
    for k, p in ((k, float(p)) for k, p in tail):
        if min(p, edges[-1][1] - p) * total >= 20:
            edges.append((k, p))
    statistic = 0
    for (low, p), (end, q) in itertools.pairwise([*edges, (math.inf, 0)]):
        seen = sum(count for value, count in histogram if low <= value < end)
        statistic += (seen - total * (p - q)) ** 2 / (total * (p - q))
    assert len(edges) > 3
    return stats.chi2.sf(statistic, len(edges) - 1)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("-m 300 -n 250 --policy fcfs", "--trials 1e5"),
        ("-m 300 -n 295 --policy robin-hood", "--trials 1e5"),
        ("-m 40000 -n 30000 --policy fcfs", "--trials 2000 --engine stream"),
        ("-m 40000 -n 39500 --policy fcfs", "--trials 1000"),
        ("-m 40000 -n 36000 --policy robin-hood", "--trials 2000"),
    ],
)
@pytest.mark.slow
def test_the_maxima_pass_a_chi_square_test(linprobe, problem, options):
    details = linprobe.json(f"simulate {problem} {options} --seed 18 --details")["details"]
    laws = linprobe.json(f"probes {problem}")
    for name in "largest_displacement", "longest_cluster":
        assert chi_square_p(details[name], laws[name]["tail"]) > 1e-3, name


@pytest.mark.parametrize("policy", ["fcfs", "robin-hood"])
@pytest.mark.slow
def test_single_figures_pass_a_chi_square_test(linprobe, policy):
    """The values of one table depend on each other, so the test is on the means of batches."""
    problem = f"-m 200 -n 160 --policy {policy}"
    job = f"simulate {problem} --details --trials 2000 --seed "
    batches = [linprobe.json(f"{job}{seed}")["details"] for seed in range(40)]
    laws = linprobe.json(f"probes {problem} --at 2,3,5,9")
    for name in set(batches[0]) - {"largest_displacement", "longest_cluster"}:
        points, truth = np.array(laws[name]["tail"], dtype=float).T
        histograms = (np.array(batch[name]).T for batch in batches)
        tails = np.array([[c[v >= k].sum() / c.sum() for k in points] for v, c in histograms])
        varying = tails.std(axis=0) > 1e-9
        excess = tails.mean(axis=0) - truth
        assert np.abs(excess[~varying]).sum() < 1e-9
        excess, free = excess[varying], varying.sum()
        hotelling = 40 * excess @ np.linalg.solve(np.cov(tails[:, varying].T), excess)
        assert stats.f.sf(hotelling * (40 - free) / (39 * free), free, 40 - free) > 1e-3, name


def test_each_figure_stands_beside_its_true_law(linprobe):
    problem = "-m 2^20 --load 0.8 --policy robin-hood"
    result = linprobe.json(f"simulate {problem} --trials 5 --seed 1 --details")
    laws = linprobe.json(f"probes {problem} --quantiles 0.5,0.99,0.999")
    assert set(result["detail_statistics"]) == set(result["details"])
    for name, figure in result["detail_statistics"].items():
        values, counts = np.array(result["details"][name]).T
        assert figure["variance"] == pytest.approx(np.cov(values, fweights=counts, ddof=0))
        assert figure["exact_quantiles"] == [k for _, k in laws[name]["quantiles"]]
        if name not in ("largest_displacement", "longest_cluster"):
            assert figure["exact_variance"] == pytest.approx(float(laws[name]["variance"]))
            assert figure["mean"] == pytest.approx(figure["exact_mean"], rel=0.02)
    text = linprobe(f"simulate {problem} --trials 5 --seed 1 --details")
    assert re.search(
        r"unsuccessful probes +1[23]\.\d.*\n.*\n +early-stop miss probes +3\.[34]", text
    )


@pytest.mark.slow
def test_large_details_take_little_memory(linprobe):
    for option in "--policy robin-hood", "--engine stream":
        assert (
            linprobe.peak_bytes(f"simulate -m 2^26 --load 0.9 --trials 1 --details {option}") < 60e6
        )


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
        ("-m 1e10 -n 9e9 --trials 1 --details", "--engine stream"),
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
            is_dense = int(result["cells"]) <= 32 * result["items"]
            assert (result.get("counts_items_per_second", 0) > 0) == is_dense
