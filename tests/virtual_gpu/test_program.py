"""The program with --device cuda, as a user runs it: on the virtual GPU, and on a real one."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

TABLES = [
    "parking -n 50",
    "exact -m 100 -n 40",
    "exact -m 36 -n 36",
    "parking -n 33 --up-to",
]
# Each takes another kernel.
SIMULATIONS = [
    "-m 64 -n 48 --trials 5000",
    "-m 1e4 -n 20 --trials 5000",
    "-m 1000 -n 1000 --trials 300",
    "-m 2^14 --load 0.9 --trials 20",
    "-m 1e4 -n 100 --trials 300",
    "-m 1e5 -n 1000 --trials 40",
    "-m 300001 -n 3e5 --trials 3",
    "-m 1e18 -n 1e4 --trials 5",
    "-m 50 -n 40 --trials 2000 --details --policy robin-hood",
    "-m 1024 -n 921 --trials 20 --details --policy lcfs",
    "-m 40000 -n 30000 --trials 2 --details",
    "-m 40000 -n 30000 --trials 2 --details --engine stream",
]
SMALL_TABLE = "exact -m 1e18 -n 12 --format csv"
SMALL_SIMULATION = "simulate -m 20 -n 15 --trials 3000 --seed 1 --details --format json"
# One unit each, so that the order of events does not depend on two streams' threads.
JOBS = pytest.mark.parametrize(
    "job", ["exact -m 9 -n 8", SMALL_SIMULATION], ids=["table", "simulation"]
)


class Virtual:
    def __init__(self, linprobe):
        self.folder = linprobe.folder
        self.path = Path(linprobe.path).with_name("linprobe-virtual")
        self.costs = None

    def run(self, arguments, devices="", prefix=()):
        cost_file = self.folder / "costs.json"
        cost_file.unlink(missing_ok=True)
        result = subprocess.run(
            [*prefix, self.path, *arguments.split()],
            cwd=self.folder,
            env=os.environ | {"VIRTUAL_GPU_DEVICES": devices, "VIRTUAL_GPU_COST": str(cost_file)},
            capture_output=True,
            text=True,
            timeout=300,
        )
        if "the virtual GPU lacks" in result.stderr or "undefined symbol" in result.stderr:
            pytest.skip(result.stderr)
        assert "virtual GPU: " not in result.stderr
        self.costs = json.loads(cost_file.read_text()) if cost_file.exists() else None
        return result

    def __call__(self, arguments, devices=""):
        result = self.run(arguments, devices)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def count(self, key):
        return [device[key] for device in self.costs["devices"]]


@pytest.fixture
def virtual(linprobe):
    program = Virtual(linprobe)
    if not program.path.exists():
        pytest.skip("this build has no CUDA")
    return program


@pytest.fixture(
    params=[
        "sm=75",
        "sm=86 pools=0, sm=90 processors=1",
        pytest.param(None, marks=pytest.mark.hardware),
    ],
    ids=["one", "two", "real"],
)
def on_gpus(request, linprobe, virtual):
    if request.param is not None:
        return lambda job: virtual(f"{job} --device cuda", request.param)
    if not linprobe.json("info")["gpus"]:
        pytest.skip("needs a physical GPU")
    return lambda job: linprobe(f"{job} --device cuda")


@pytest.mark.parametrize("job", TABLES)
def test_tables_equal_the_cpus(linprobe, on_gpus, job):
    assert on_gpus(f"{job} --format csv") == linprobe(f"{job} --format csv --device cpu")


@pytest.mark.parametrize("job", SIMULATIONS)
def test_simulations_equal_the_cpus(linprobe, on_gpus, job):
    job = f"simulate {job} --seed 3 --format json"
    assert on_gpus(job) == linprobe(f"{job} --device cpu")


def test_two_devices_both_work(linprobe, virtual):
    virtual("parking -n 3 --device cuda")
    (after_one_unit,) = virtual.count("copies")
    for job in "exact -m 1e18 -n 40", "simulate -m 20 -n 15 --trials 4e5 --seed 1 --details":
        job += " --format json"
        assert virtual(f"{job} --device cuda", ",") == linprobe(f"{job} --device cpu")
        assert [copies >= after_one_unit for copies in virtual.count("copies")] == [True, True]


def test_selftest_runs_every_kernel(virtual):
    assert virtual("selftest --device cuda") == "cuda:0 (virtual GPU): passed\n"
    ours = [kernel for kernel in virtual.costs["kernels"] if "linprobe::" in kernel["name"]]
    assert len(ours) > 30 and [kernel["name"] for kernel in ours if not kernel["launches"]] == []


def test_a_large_job_tests_and_times_its_own_kernel(virtual):
    plan = json.loads(virtual("parking -n 1100 --plan --device cuda --format json", "processors=1"))
    assert "cuda:0" in plan["devices"] and plan["seconds"] > 0
    (kernel,) = [k for k in virtual.costs["kernels"] if "logarithm_points<64>" in k["name"]]
    assert kernel["blocks"] > 3 * 512  # Its test points, and at least three timed samples.


def test_more_units_allocate_nothing_more(virtual):
    counts = []
    for trials in "4e5", "8e5":  # Units of one size.
        virtual(f"simulate -m 20 -n 15 --trials {trials} --seed 1 --engine literal --device cuda")
        counts.append(virtual.costs["devices"][0])
    assert counts[1]["launches"] > counts[0]["launches"]
    for key in "allocations", "synchronizations":
        assert counts[1][key] == counts[0][key]


def events_of_the_job(virtual, job, key):
    """The numbers of the job's last four launches, copies or allocations."""
    virtual(f"{job} --device cuda")
    (end,) = virtual.count(key)
    return range(end - 3, end + 1)


@JOBS
@pytest.mark.parametrize(
    ("fault", "key", "cause"),
    [
        ("fail", "launches", "launch failure"),
        ("starve", "allocations", "out of memory"),
        ("flip", "copies", ""),
    ],
)
def test_a_fault_in_mid_job_is_a_clear_error(virtual, job, fault, key, cause):
    events = events_of_the_job(virtual, job, key)
    for event in events if fault == "flip" else events[1:2]:
        result = virtual.run(f"{job} --device cuda -o result", f"{fault}={event}")
        assert result.returncode == 1 and not (virtual.folder / "result").exists()
        assert "cuda:0" in result.stderr and cause in result.stderr


def test_no_flipped_bit_reaches_a_histogram(linprobe, virtual):
    for shape in "-m 64 -n 48 --trials 500", "-m 5000 -n 5000 --trials 4":
        job = f"simulate {shape} --seed 1 --format json"
        for event in events_of_the_job(virtual, job, "copies")[-2:]:
            result = virtual.run(f"{job} --device cuda", f"flip={event}")
            assert result.returncode == 1 and "disagrees with the sum" in result.stderr


def test_another_device_takes_over_from_a_lost_one(linprobe, virtual):
    job = "exact -m 1e18 -n 30 --format csv"
    virtual("parking -n 3 --device cuda")
    result = virtual.run(f"{job} --device cuda", f"fail={virtual.count('launches')[0] + 20},")
    assert "cuda:0 (virtual GPU) failed on unit" in result.stderr
    assert result.returncode == 0 and result.stdout == linprobe(job)


@pytest.mark.parametrize(
    ("device", "cause"),
    [
        ("flip=2", "known-answer test"),
        ("fail=3", "launch failure"),
        ("starve=1", "out of memory"),
        ("memory=100K", "device memory"),
        ("sm=61", "no code for its architecture, sm_61"),
    ],
)
def test_a_bad_device_is_refused_or_left_for_the_cpu(linprobe, virtual, device, cause):
    refused = virtual.run(f"{SMALL_TABLE} --device cuda", device)
    assert refused.returncode == 1 and cause in refused.stderr and not refused.stdout
    fallen_back = virtual.run(SMALL_TABLE, device)
    assert cause in fallen_back.stderr and fallen_back.stdout == linprobe(SMALL_TABLE)


def test_a_v100_works_with_cuda_12_and_is_told_so_with_a_later_one(linprobe, virtual):
    result = virtual.run(f"{SMALL_TABLE} --device cuda", "sm=70")
    if "CUDA 12." in linprobe("info"):
        assert result.stdout == linprobe(SMALL_TABLE), result.stderr
    else:
        assert result.returncode == 1 and "rebuild with CUDA 12" in result.stderr


def test_a_job_that_fits_only_one_stream_runs_on_one(linprobe, virtual):
    job = "parking -n 100 --up-to --work work --shard 0/99 --device cuda"
    virtual(job, "memory=3M")
    assert virtual.count("peak_bytes")[0] > 3 << 19
    linprobe(job.replace("work work", "work cpu").replace("cuda", "cpu"))
    on_gpu, on_cpu = (virtual.folder / name / "unit-000000.part" for name in ("work", "cpu"))
    assert on_gpu.read_bytes() == on_cpu.read_bytes()
    assert "cpu" in virtual("parking -n 2000 --plan", "memory=16M")


def test_bench_gives_the_share_of_the_peak(virtual):
    report = json.loads(virtual("bench --device cuda --seconds 0.1 --format json", "processors=1"))
    tables = [entry for entry in report["results"] if entry["job"] == "exact"]
    peak = 64e9  # Of one multiprocessor at the virtual GPU's nominal gigahertz.
    for entry, name in zip(tables, ["logarithm_points<32>", "power_points<64>"], strict=True):
        (kernel,) = [k for k in virtual.costs["kernels"] if name in k["name"]]
        counts = kernel["by_instruction"]
        products = sum(counts[key] for key in counts if key.startswith(("mul", "mad")))
        claimed = entry["share_of_peak"] * peak / entry["points_per_second"]
        assert 0.75 < claimed / (32 * products / kernel["blocks"]) < 1.1


@pytest.fixture
def two_ranks(virtual, mpirun_command, tmp_path):
    """Runs a job on two ranks, each with its own CUDA_VISIBLE_DEVICES and its own costs."""

    def run(job, devices, visible):
        script = tmp_path / "rank.sh"
        script.write_text(
            f"lists=({' '.join(visible)})\nrank=$OMPI_COMM_WORLD_RANK\n"
            'CUDA_VISIBLE_DEVICES=${lists[rank]} VIRTUAL_GPU_COST=rank$rank.json exec "$@"\n'
        )
        prefix = [*mpirun_command, "-np", "2", shutil.which("bash"), script]
        return virtual.run(f"{job} --device cuda", devices, prefix)

    return run


@pytest.mark.parametrize(
    ("visible", "used"),
    [
        (["0,1", "2,3"], [[True, True], [True, True]]),
        (["0,1", "0,1"], [[True, False], [False, True]]),
    ],
    ids=["own", "shared"],
)
def test_ranks_use_every_gpu_once(linprobe, virtual, two_ranks, visible, used):
    result = two_ranks(SMALL_TABLE, ",,,", visible)
    assert result.stdout == linprobe(SMALL_TABLE), result.stderr
    costs = [json.loads((virtual.folder / f"rank{rank}.json").read_text()) for rank in (0, 1)]
    assert [[device["launches"] > 0 for device in rank["devices"]] for rank in costs] == used


def test_two_ranks_on_one_gpu_halve_its_memory(virtual, two_ranks):
    job = "parking -n 4000 --work work"
    assert "may use 57 MiB" in virtual.run(f"{job} --device cuda", "memory=64M").stderr
    assert "may use 28 MiB" in two_ranks(job, "memory=64M", ["0", "0"]).stderr
