#!/usr/bin/env python3
"""Counts the PTX warp instructions of the GPU's jobs, and bounds their cycles. No GPU is needed.

These are counts from the virtual GPU, not timings. The whole run takes about three minutes.
"""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tables import add_row, main, target

VIRTUAL_GPU = Path(__file__).resolve().parent.parent / "scripts/virtual-gpu.sh"
PRIMES = [("parking -n 300", 8e7), ("exact -m 1024 -n 300", None), ("parking -n 1000", 2.5e9)]
# A warp's low product of 32 bits takes one slot of the integer multiplier, and a high or a wide
# one takes two. A multiprocessor of sm_80, sm_86 or sm_90 has two slots in each cycle.
MULTIPLIER_SLOTS = {"lo": 1, "hi": 2, "wide": 2}
SLOTS_PER_CYCLE = 2
# A row has a job, its point kernel, and the target for the slots of one point.
POINTS = [
    ("parking -n 1000", "logarithm_points<32>", None),
    ("exact -m 2000 -n 1000", "power_points<64>", 16_200),
    ("parking -n 4096", "logarithm_points<128>", 22_900),
    ("parking -n 10000", "logarithm_points<512>", None),
]
# A row has the cells, the items, the trials and the target for one trial.
TRIALS = [
    (64, 48, 100_000, None),
    (1024, 921, 10_000, 1400),
    (1000, 900, 10_000, None),
    (2**14, 14_745, 1000, 15_000),
    (2**26, 60_397_978, 1, None),
    (10**18, 10**6, 4, None),
]
COUNTED_TRIALS = [
    (1024, 921, 10_000, 650),
    (1000, 900, 10_000, None),
    (2**14, 14_745, 1000, None),
    (2**26, 60_397_978, 1, None),
]
# A row has the cells, the items and the trials.
DETAILS = [(1024, 921, 400), (8192, 7373, 40), (2**20, 943_718, 1)]


def costs(job: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [str(VIRTUAL_GPU), "--cost", "costs.json", *job.split(), "--device", "cuda", "--quiet"],
            cwd=folder,
            env=os.environ | {"VIRTUAL_GPU_DEVICES": "sm=86 processors=1"},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return json.loads(Path(folder, "costs.json").read_text())


def report(job: str, work: str, count: float, most: float | None = None) -> None:
    header = "Job | Work | Warp instructions | Target"
    add_row(header, f"`{job}`", work, count, target(count, most=most))


def instructions() -> None:
    def beyond(opening: str) -> Callable[[str], float]:
        """Every job opens with a known-answer test, which the least job of a kind counts alone."""
        known_answers = costs(opening)["warp_instructions"]
        return lambda job: float(costs(job)["warp_instructions"] - known_answers)

    count = beyond("parking -n 1")
    for job, most in PRIMES:
        report(job, "one prime", count(f"{job} --work work --shard 0/9999"), most)
    for engine, rows in ("", TRIALS), (" --engine counts", COUNTED_TRIALS):
        count = beyond(f"simulate -m 1 -n 0 --trials 1{engine}")
        for cells, items, trials, most in rows:
            job = f"simulate -m {cells} -n {items}{engine}"
            report(job, "one trial", count(f"{job} --trials {trials} --seed 1") / trials, most)
    count = beyond("simulate -m 1 -n 0 --trials 1 --details")
    for cells, items, trials in DETAILS:
        for policy in "fcfs", "lcfs", "robin-hood":
            job = f"simulate -m {cells} -n {items} --details --policy {policy}"
            report(job, "one item", count(f"{job} --trials {trials} --seed 1") / trials / items)


def points() -> None:
    for job, name, most in POINTS:
        (kernel,) = (k for k in costs(f"{job} --plan")["kernels"] if name in k["name"])
        slots = sum(
            MULTIPLIER_SLOTS[product[1]] * count
            for instruction, count in kernel["by_instruction"].items()
            if (product := re.fullmatch(r"m(?:ul|ad)\.(lo|hi|wide)\.[su]32", instruction))
        )
        figures = kernel["warp_instructions"], slots, slots / SLOTS_PER_CYCLE
        header = "A point of | Warp instructions | Multiplier slots | Lower bound on its cycles"
        each = [figure / kernel["blocks"] for figure in figures]
        add_row(f"{header} | Target for the slots", f"`{job}`", *each, target(each[1], most=most))


if __name__ == "__main__":
    main(__doc__, [instructions, points])
