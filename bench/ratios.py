#!/usr/bin/env python3
"""Times whole processes side by side, and prints each speed target beside what was measured."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from math import log2
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build/bin"
SCRATCH = tempfile.TemporaryDirectory(prefix="linprobe-bench-")
REPEAT_SECONDS = 20.0
MOST_REPEATS = 3


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float


_runs: dict[str, Run] = {}


def run_once(command: str) -> Run:
    path = os.pathsep.join([str(BIN), str(Path(sys.executable).parent), os.environ["PATH"]])
    start = time.perf_counter()
    process = subprocess.Popen(
        ["bash", "-c", command],
        cwd=SCRATCH.name,
        env=os.environ | {"PATH": path, "BENCH": str(ROOT / "bench")},
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"failed: {command}")
    return Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def run(command: str) -> Run:
    """The fastest of up to three runs; a long command runs once."""
    if command not in _runs:
        runs = [run_once(command)]
        while len(runs) < MOST_REPEATS and sum(r.seconds for r in runs) < REPEAT_SECONDS:
            runs.append(run_once(command))
        best = _runs[command] = min(runs, key=lambda r: r.seconds)
        print(f"{best.seconds:9.2f} s {best.megabytes:7.0f} MB  {command}", file=sys.stderr)
    return _runs[command]


def ours(arguments: str) -> Run:
    return run(f"linprobe {arguments} --device cpu --quiet")


def table(arguments: str) -> float:
    return ours(f"{arguments} -o table.txt").seconds


def shifted(n: int) -> float:
    return run(f"flint_baseline {n} > baseline.txt").seconds


def report(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    target = verdict = ""
    if least is not None:
        target, verdict = f">= {least:g}", "met" if value >= least else "MISSED"
    if most is not None:
        target, verdict = f"<= {most:g}", "met" if value <= most else "MISSED"
    print(f"| {what} | {value:.4g} | {target} | {verdict} |", flush=True)


def exact() -> None:
    for n, target in (300, 10), (400, 15):
        ratio = shifted(n) / table(f"parking -n {n}")
        report(f"`parking -n {n}`: times as fast as the shifted recurrence", ratio, least=target)
    for n, limit in (300, 2.5), (400, 2.5), (500, 3):
        ratio = table(f"exact -m {2 * n} -n {n}") / table(f"parking -n {n}")
        report(f"`exact -m {2 * n} -n {n}`: time over `parking`'s", ratio, most=limit)


def large() -> None:
    big = ours("parking -n 1000 -o table.txt")
    ours("verify table.txt")
    ratio = big.seconds / shifted(400)
    report("`parking -n 1000`: time over the shifted recurrence's at n = 400", ratio, most=2.5)
    report("`parking -n 1000`: peak memory, MB", big.megabytes, most=1500)
    growth = log2(big.seconds / table("parking -n 500"))
    report("Exponent of the growth from n = 500 to 1000", growth, most=4.6)


GROUPS: dict[str, Callable[[], None]] = {group.__name__: group for group in (exact, large)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; by default all")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := set(names) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    print("| Figure | Measured | Target | |\n|---|---|---|---|")
    for name in names:
        GROUPS[name]()


if __name__ == "__main__":
    main()
