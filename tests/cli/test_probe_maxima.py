"""The maxima of tables too large for fractions, against plain convolutions of positive terms."""

import os
import random

import numpy as np
import pytest
from scipy import stats

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", 1))


def bad_shares(figure, policy, n, t):
    """Returns, for each length of a cluster, the chance that its figure reaches t."""
    k = np.arange(n + 1)
    if figure == "longest_cluster":
        return (k >= t).astype(float)
    whole, bad = stats.poisson.pmf(k, k + 1) / (k + 1), np.zeros(n + 1)
    if policy == "fcfs":
        for i in range(t + 1, n + 1):  # The last item joins clusters of j - 1 and i - j.
            j, left, right = k[1 : i + 1], slice(0, i), slice(i - 1, None, -1)
            fails = np.maximum(j - t, 0) * whole[left] + np.minimum(j, t) * bad[left]
            passes = np.minimum(j, t) * (whole[left] - bad[left])
            bad[i] = (fails @ whole[right] + passes @ bad[right]) / i
        return bad / whole
    steps, height = stats.poisson.pmf(np.arange(60), 1), t + 8 * int(n**0.5) + 60
    low, high = np.eye(1, height)[0], np.zeros(height)
    for i in range(n + 1):  # Count the walks of the carry, before and after they reach t.
        bad[i] = high[0] * steps[0]
        low, high = (np.convolve(walks, steps)[1 : height + 1] for walks in (low, high))
        high[t:] += low[t:]
        low[t:] = 0
    return bad / whole


def convolved_tail(m, n, shares):
    k = np.arange(n + 1)
    every = stats.poisson.pmf(k, (k + 1) * n / m) / (k + 1)
    one = every, every * shares

    def join(a, b):  # A pair counts all tables, and those with a bad cluster.
        bad = np.convolve(a[1], b[0]) + np.convolve(a[0] - a[1], b[1])
        return np.convolve(a[0], b[0])[: n + 1], bad[: n + 1]

    power = one
    for bit in bin(m - n)[3:]:
        power = join(power, power)
        power = join(power, one) if bit == "1" else power
    return power[1][n] / power[0][n]


@pytest.mark.parametrize("case", range(max(1, round(12 * SCALE))))
@pytest.mark.slow
def test_maxima_equal_plain_convolutions(linprobe, case):
    generator = random.Random(case)
    n = int(200 * 12 ** generator.random())
    m, policy = n + int((3 * n) ** generator.random()), ["fcfs", "robin-hood"][case % 2]
    job = f"probes -m {m} -n {n} --policy {policy}"
    bounds = linprobe.json(f"{job} --quantiles 1e-6,0.3,0.999,1-1e-12,1-1e-22")
    for figure in "largest_displacement", "longest_cluster":
        points = ",".join(str(max(k, 1)) for _, k in bounds[figure]["quantiles"])
        for t, tail in linprobe.json(f"{job} --at {points}")[figure]["tail"]:
            expected = convolved_tail(m, n, bad_shares(figure, policy, n, t))
            assert float(tail) == pytest.approx(expected, rel=7e-9, abs=0), (job, figure, t)
