"""Jobs that cannot finish are refused before any work, and long ones say that they are long."""

import fcntl
import os
import pty
import re
import resource
import select
import struct
import subprocess
import termios
from math import log10

import pytest


@pytest.mark.parametrize(
    "job",
    [
        "moments -m 1e6 -n 1e6 --order 10 --exact --memory 200M",
        "wright -k 200 --memory 64M",
        "graphs --vertices 300 --memory 64M",
        "graphs --vertices 900 --edges 9000 --memory 64M",
        "graphs --vertices 1e7 --edges 10000005 --memory 64M",
        "parking -n 1000 --at 2 --memory 30M",
        "check numbers -m 2^30 --memory 24M",
        "biject --parking @numbers --memory 64M",
        "biject --parking 1,1,1,1,1,1,6 --all-graphs --memory 20M",
        "simulate -m 600 -n 300 --trials 1e13 --compare --memory 32M",
    ],
)
def test_every_command_keeps_to_its_memory(linprobe, job):
    (linprobe.folder / "numbers").write_text("1\n" * 3_000_000)
    assert "of memory" in linprobe.error(job)


@pytest.mark.hardware
def test_the_output_and_the_work_folder_must_fit_their_disk_together(linprobe):
    disk = os.statvfs(linprobe.folder)
    free = disk.f_bavail * disk.f_frsize
    # A work folder takes half as much as its output, so each fits alone.
    n = min(range(300, 10_001), key=lambda n: abs(0.49 * n**3 * log10(0.5 * n) - 0.85 * free))
    if n == 10_000:
        pytest.skip("no table fills this disk")
    message = linprobe.error(f"parking -n {n} --work work -o table.txt")
    assert "and the work folder need" in message and os.listdir(linprobe.folder) == []


def test_plans_know_the_sizes_on_disk(linprobe):
    plan = linprobe.json("parking -n 150 -o table.json --plan")
    linprobe("parking -n 150 --work work -o table.json")
    parts = sum(path.stat().st_size for path in (linprobe.folder / "work").iterdir())
    assert plan["work_bytes"] == pytest.approx(parts, rel=0.01)
    assert plan["output_bytes"] == pytest.approx(
        (linprobe.folder / "table.json").stat().st_size, rel=0.03
    )


def test_a_plan_has_the_primes_and_the_assembly_apart(linprobe):
    job = "parking -n 150 -o table.txt --plan"
    plan = linprobe.json(job)
    assert 0 < plan["assembly_seconds"] < plan["seconds"]
    assert plan["primes_seconds"] == pytest.approx(plan["seconds"] - plan["assembly_seconds"])
    assert re.search(r"for the primes +about .*\n +for the assembly +about", linprobe(job))
    assert "assembly_seconds" not in linprobe.json(f"{job} --work work --shard 0/2")


def test_the_plan_of_check_has_the_p_value_of_a_full_table(linprobe):
    (linprobe.folder / "hashes").write_text("".join(f"{k * k}\n" for k in range(50_000)))
    full, roomy = (linprobe.json(f"check hashes -m {m} --plan") for m in (50_000, 10**6))
    assert "50000 values" in full["method"] and full["seconds"] > 2 * roomy["seconds"]


def test_a_comparison_is_planned_and_can_be_added_later(linprobe):
    job = "simulate -m 200 -n 100 --trials 1e5 --seed 1"
    plain, compared = (linprobe.json(f"{job} --plan {more}") for more in ("", "--compare"))
    assert "exact table" in compared["method"] and "exact table" not in plain["method"]
    linprobe(f"{job} --work work")
    resumed = linprobe.run(f"{job} --work work --compare")
    assert "resuming" in resumed.stderr and resumed.stdout == linprobe(f"{job} --compare")


def test_a_comparison_without_a_degree_of_freedom_gives_no_p_value(linprobe):
    job = "simulate -m 9 -n 5 --trials 12 --compare"
    assert "no test is possible" in linprobe(job)
    assert linprobe.json(job)["fit"]["p_value"] is None


@pytest.mark.slow
def test_exhausted_memory_in_flint_is_an_error(linprobe):
    """Plans go by what a job touches, which is less than the address space that it maps."""

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (size, size))

    outcomes = set()
    for size in range(40 << 20, 400 << 20, 12 << 20):  # noqa: B007
        command = linprobe.command("graphs --vertices 70 --threads 1 --device cpu -o out")
        result = subprocess.run(command, cwd=linprobe.folder, capture_output=True, preexec_fn=limit)
        assert result.returncode >= 0 and not result.stdout, result.stderr
        outcomes.add(result.returncode)
        if result.returncode == 0:
            break
    assert 0 in outcomes and len(outcomes) > 1


@pytest.mark.parametrize(
    "job",
    [
        "parking -n 8000 --work work --shard 0/500",
        "simulate -m 1e12 --load 0.4 --trials 1 --seed 1",
        "dist -m 3e6 -n 3e6 --threads 1",
    ],
)
@pytest.mark.slow
def test_a_long_job_says_so_at_its_start(linprobe, job):
    with linprobe.start(f"{job} --device cpu") as process:
        line = process.stderr.readline()
        process.kill()
    assert re.search(r"will take about [\d.]+ (s|min|h|days)", line)


@pytest.mark.parametrize(
    "job",
    [
        "simulate -m 1e11 --load 0.9 --trials 1",
        "moments -m 1e6 -n 1e6 --exact",
        "graphs --vertices 3e6 --edges 3000005",
    ],
)
@pytest.mark.slow
def test_the_bar_moves_inside_a_unit_and_fits_a_narrow_terminal(linprobe, job):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 36, 0, 0))
    drawn = ""
    with subprocess.Popen(
        linprobe.command(job), stdout=subprocess.DEVNULL, stderr=theirs
    ) as process:
        while len(set(re.findall(r"[\d.]+%", drawn))) < 3 and process.poll() is None:
            if select.select([ours], [], [], 1)[0]:
                drawn += os.read(ours, 1000).decode()
        process.kill()
    os.close(ours)
    os.close(theirs)
    bars = re.findall(r"\r([^\r\n]*%[^\r\n]*)\033\[K", drawn)
    assert len(set(bars)) >= 3 and max(map(len, bars)) < 36
