"""Times whole processes, in a scratch folder and with the programs of build/bin on the path."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build/bin"
SCRATCH = tempfile.TemporaryDirectory(prefix="linprobe-bench-")
REPEAT_SECONDS = 10.0
MOST_REPEATS = 3


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    megabytes: float


_fastest: dict[str, Run] = {}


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


def cpu_seconds(command: str) -> tuple[float, float]:
    """Returns the CPU time of a program in all, and on its busiest thread.

    The threads are sampled every 10 ms, and the main thread once more after it has ended.
    """
    path = os.pathsep.join([str(BIN), os.environ["PATH"]])
    process = subprocess.Popen(command.split(), cwd=SCRATCH.name, env=os.environ | {"PATH": path})
    busiest = 0.0
    has_ended = False
    while not has_ended:
        time.sleep(0.01)
        has_ended = bool(os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT))
        for thread in os.listdir(f"/proc/{process.pid}/task"):
            with contextlib.suppress(OSError):
                times = Path(f"/proc/{process.pid}/task/{thread}/schedstat").read_text()
                busiest = max(busiest, int(times.split()[0]) / 1e9)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"failed: {command}")
    return usage.ru_utime + usage.ru_stime, busiest


def fastest(command: str) -> Run:
    """Returns the fastest of up to three runs. A long command runs only once."""
    if command not in _fastest:
        runs = [run_once(command)]
        while len(runs) < MOST_REPEATS and sum(run.seconds for run in runs) < REPEAT_SECONDS:
            runs.append(run_once(command))
        _fastest[command] = min(runs)
    return _fastest[command]


def in_turns(*commands: str) -> list[Run]:
    """Returns the fastest of three runs of each command. Taking turns evens out a drift."""
    rounds = [[run_once(command) for command in commands] for _ in range(MOST_REPEATS)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def saved(name: str) -> Any:
    """Returns what a command has written to a JSON file."""
    return json.loads(Path(SCRATCH.name, name).read_text())
