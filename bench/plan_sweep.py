#!/usr/bin/env python3
"""Runs each command at seeded sizes from its whole range, and holds it against its own plan.

A job misses if it takes more than one second and three times its planned time, or more than 30 MB
and 1.25 times its planned memory. Jobs that plan more than --longest seconds are drawn again. The
status is 1 after a miss.
"""

import argparse
import json
import random
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from timing import BIN, SCRATCH, run_once

FACTOR = 3
MEMORY_FACTOR = 1.25
LEAST_SECONDS = 1
LEAST_MEGABYTES = 30
generator = random.Random()


def size(low: float, high: float) -> int:
    """Each magnitude is as likely as any other."""
    return int(0.5 + low * (high / low) ** generator.random())


def problem(most_items: float, least_items: float = 1) -> str:
    n = size(least_items, most_items)
    empty = generator.choice([0, 1, size(1, n), size(1, 30 * n), size(1, 1e18)])
    return f"-m {min(n + empty, 10**18)} -n {n}"


def crowded(most_items: float, least_items: float) -> str:
    """Draws a table that is full or nearly so, where one cluster holds much of it."""
    n = size(least_items, most_items)
    empty = generator.choice([0, 1, size(1, n**0.5), size(n**0.5, 30 * n**0.5)])
    return f"-m {n + empty} -n {n}"


def loaded(bucket: int, most_cells: float) -> str:
    """Draws a table of whole buckets, at a load that a hash table might have."""
    cells = bucket * size(100, most_cells / bucket)
    return f"-m {cells} --load {generator.choice([0.1, 0.5, 0.9, 0.99])}"


def with_buckets(most_cells: float) -> str:
    bucket = size(1, 500)
    return f"{loaded(bucket, most_cells)} --bucket {bucket}"


def one_of(*choices: str) -> str:
    return generator.choice(choices)


def made(name: str, command: str) -> str:
    run_once(f"rm -rf {name}; {command}")
    return name


def hashes() -> str:
    count = size(1e3, 3e6)
    width = generator.choice([4, 8, 32])
    path = Path(SCRATCH.name, "hashes")
    with path.open("w") as file:
        for _ in range(count):
            print(generator.randbytes(width).hex(), file=file)
    empty = generator.choice([0, size(1, count), size(count / 3, 100 * count)])
    return f"check hashes -m {count + empty} --alpha 1e-9"


def sequence() -> str:
    n = size(1e3, 1e6)
    with Path(SCRATCH.name, "sequence").open("w") as file:
        for i in range(n):
            print(max(1, i + 1 - generator.randrange(3)), file=file)
    return "biject --parking @sequence"


def graph_count() -> str:
    v = size(10, 1e7)
    pairs = v * (v - 1) // 2
    edges = generator.choice([v + size(1, 200), size(v, pairs), pairs - size(1, v - 2)])
    return f"graphs --vertices {v} --edges {edges}"


def table_job() -> str:
    return f"exact {problem(220, 30)} --quiet --device cpu"


COMMANDS: dict[str, Callable[[], str]] = {
    "exact": lambda: f"exact {problem(1e4, 30)} -o {one_of('t.csv', 't.txt', 't.json.gz')}",
    "up-to": lambda: f"parking -n {size(20, 1000)} --up-to -o t.txt",
    "at": lambda: f"parking -n {size(30, 1e4)} --at {one_of('-1', '2', '2/3', '1000/7')}",
    "simulate": lambda: f"simulate {problem(5e11)} --trials {size(1, 1e9)} -o s.json",
    "details": lambda: (
        f"simulate {problem(4e9)} --trials {size(1, 1e8)} --details --policy "
        + one_of("fcfs", "lcfs", "robin-hood", "fcfs --engine stream", "fcfs --engine literal")
    ),
    "full-details": lambda: (
        f"simulate {crowded(1e8, 1e5)} --trials {size(1, 100)} --details"
        f" --policy {one_of('fcfs', 'lcfs', 'robin-hood')}"
        f" --engine {one_of('fast', 'stream', 'literal')} {one_of('', '-o s.json')}"
    ),
    "full-simulate": lambda: f"simulate {crowded(1e10, 1e3)} --trials {size(1, 1e7)} -o s.json",
    "counts": lambda: f"simulate {loaded(1, 1e10)} --trials {size(1, 1e9)} --engine counts",
    "buckets": lambda: f"simulate {with_buckets(1e9)} --trials {size(1, 1e7)} -o s.json",
    "bucket-moments": lambda: f"moments {with_buckets(1e15)}",
    "capacity": lambda: (
        f"probes -m {size(10, 1e18)} --limit {size(2, 500)} --chance 1e-{size(1, 20)}"
        f" --policy {one_of('fcfs', 'robin-hood')}"
    ),
    "probes": lambda: f"probes {problem(1e18)} --policy {one_of('fcfs', 'robin-hood')}",
    "exact-probes": lambda: f"probes {problem(1000, 30)} --exact",
    "connection": lambda: f"graphs --vertices {size(100, 5e4)} -p 0.01",
    "compare": lambda: f"simulate {problem(1e7, 30)} --trials 100 --compare",
    "dist": lambda: f"dist {problem(1e18)} -o d.json",
    "moments": lambda: f"moments {problem(1e18)} --order {size(1, 100)} --digits {size(1, 1000)}",
    "exact-moments": lambda: f"moments {problem(1e7, 30)} --order {size(1, 100)} --exact",
    "wright": lambda: f"wright -k {size(20, 200)}",
    "graph-row": lambda: f"graphs --vertices {size(30, 400)} -o g.txt",
    "graph-count": graph_count,
    "check": hashes,
    "biject": sequence,
    "verify": lambda: "verify " + made("v.csv", f"linprobe {table_job()} -o v.csv"),
    "show": lambda: "show -o s.h5 " + made("v.csv", f"linprobe {table_job()} -o v.csv"),
    "show-hdf5": lambda: (
        f"show -o {one_of('s.json', 's.csv', 's.h5')} "
        + made("v.h5", f"linprobe {table_job()} {one_of('', '--no-counts')} -o v.h5")
    ),
    "merge": lambda: "merge -o t.csv " + made("w", f"linprobe {table_job()} --work w --shard 0/1"),
}


def draw(command: str, longest: float) -> tuple[str, dict[str, float]]:
    """Returns the costliest of a few admitted jobs, since a small one cannot miss its plan."""
    found: list[tuple[str, dict[str, float]]] = []
    reads_a_file = command in ("check", "biject", "verify", "show", "show-hdf5", "merge")
    while len(found) < (1 if reads_a_file else 3):
        job = COMMANDS[command]() + " --device cpu --quiet"
        words = [str(BIN / "linprobe"), *job.split(), "--plan", "--format", "json"]
        planned = subprocess.run(words, cwd=SCRATCH.name, capture_output=True)
        if planned.returncode == 0 and json.loads(planned.stdout)["seconds"] <= longest:
            found.append((job, json.loads(planned.stdout)))
    return max(found, key=lambda entry: entry[1]["seconds"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", help=f"any of {', '.join(COMMANDS)}")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--jobs", type=int, default=6, help="for each command")
    parser.add_argument("--longest", type=float, default=5)
    parser.add_argument("--memory-only", action="store_true", help="for a busy machine")
    arguments = parser.parse_args()
    misses = 0
    for command in arguments.commands or COMMANDS:
        generator.seed(arguments.seed + command)
        for _ in range(arguments.jobs):
            job, plan = draw(command, arguments.longest)
            seconds = max(FACTOR * plan["seconds"], LEAST_SECONDS)
            megabytes = max(MEMORY_FACTOR * plan["memory_bytes"] / 1e6, LEAST_MEGABYTES)
            used = run_once(f"timeout {3 * seconds:.1f} linprobe {job} || (($? == 124))")
            is_late = used.seconds > seconds and not arguments.memory_only
            missed = is_late or used.megabytes > megabytes
            misses += missed
            print(
                f"{'MISS' if missed else '':4} {used.seconds:6.2f} s of {plan['seconds']:5.2f}",
                f"{used.megabytes:5.0f} MB of {plan['memory_bytes'] / 1e6:5.0f}  {job}",
                flush=True,
            )
    print(f"{misses} misses")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
