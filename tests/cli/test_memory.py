"""A job that is admitted stays within its --memory, and its plan says what it needs."""

import json
import os
import random

import pytest

# The sanitizers' own memory would be all that these tests measure.
pytestmark = pytest.mark.slow

NEARLY_FULL = "simulate -m 3000001 -n 3e6 --trials 1 --seed 1 --details"


def planned_bytes(linprobe, job):
    return json.loads(linprobe(f"{job} --plan --format json"))["memory_bytes"]


def expect_plan_to_hold(linprobe, job):
    """The plan must cover the peak without being far above it, and be what admission goes by."""
    job += " --device cpu --threads 2 --quiet"
    planned = planned_bytes(linprobe, job)
    assert planned / 2.5 < linprobe.peak_bytes(f"{job} --memory {planned + 2**20}") <= planned
    assert "of memory" in linprobe.error(f"{job} --memory {int(0.6 * planned)}")


def test_one_long_cluster_takes_no_memory_under_robin_hood(linprobe):
    job = "simulate -m 10000001 -n 1e7 --trials 1 --seed 1 --details --policy robin-hood"
    job += " --device cpu --threads 2"
    assert linprobe.peak_bytes(f"{job} --memory 48M") < planned_bytes(linprobe, job) < 32e6


def test_every_length_of_a_miss_is_written_without_being_held(linprobe):
    job = "simulate -m 1000001 -n 1e6 --trials 3 --details --policy robin-hood -o s.json"
    expect_plan_to_hold(linprobe, job)
    result = json.loads((linprobe.folder / "s.json").read_text())
    # Each table has one empty cell, so each cost from 1 to m has exactly one starting cell.
    assert result["details"]["unsuccessful_probes"] == [[k, 3] for k in range(1, 1_000_002)]
    statistics = result["detail_statistics"]["unsuccessful_probes"]
    assert (statistics["mean"], statistics["variance"]) == (500_001, (1_000_001**2 - 1) / 12)
    assert statistics["quantiles"] == [500_001, 990_001, 999_001]


@pytest.mark.parametrize(
    "job",
    [
        f"{NEARLY_FULL} --policy fcfs -o s.json",
        f"{NEARLY_FULL} --policy fcfs --engine stream",
        f"{NEARLY_FULL} --policy robin-hood --engine stream",
        "simulate -m 1e6 -n 1e6 --trials 1 --seed 1 --details --policy lcfs --engine stream",
        "simulate -m 2002000 -n 2e6 --trials 4 --seed 1 --details --engine stream",
        "simulate -m 3e5 -n 3e5 --trials 2 --seed 1 --details --engine literal",
    ],
)
def test_full_and_nearly_full_simulations(linprobe, job):
    expect_plan_to_hold(linprobe, job)


def test_saved_tables(linprobe):
    linprobe("parking -n 150 -o t.h5")
    assert "of memory" in linprobe.error("show t.h5 -o t.json --memory 16M")
    for job in "show t.h5 -o t.json", "show t.h5 -o t.csv", "show t.h5 --at 5", "verify t.h5":
        expect_plan_to_hold(linprobe, job)
    expect_plan_to_hold(linprobe, "show t.csv -o again.json")


@pytest.mark.parametrize(
    ("form", "text_of"),
    [
        ("lines", lambda values: "".join(f"{value}\n" for value in values)),
        ("a list", lambda values: str(values)),
        ("rows", lambda values: "".join(f"{i},{value}\n" for i, value in enumerate(values))),
        ("digests", lambda values: "".join(f"{value**3:032x}\n" for value in values)),
    ],
)
def test_check_plans_what_its_values_need(linprobe, form, text_of):
    generator = random.Random(1)
    values = [generator.getrandbits(40) for _ in range(600_000)]
    (linprobe.folder / "hashes").write_text(text_of(values))
    expect_plan_to_hold(linprobe, "check hashes -m 2000003")


@pytest.mark.parametrize(
    ("kind", "entry"), [("parking", "1\n"), ("parking", "{1},"), ("graph", "{0} {1}\n")]
)
def test_biject_plans_by_its_numbers_and_not_by_their_digits(linprobe, kind, entry):
    (linprobe.folder / "object").write_text("".join(entry.format(i, i + 1) for i in range(300_000)))
    expect_plan_to_hold(linprobe, f"biject --{kind} @object -o found.json")


def test_check_keeps_to_its_memory_when_all_hashes_are_equal(linprobe):
    (linprobe.folder / "hashes").write_text("7\n" * 500_000)
    assert "cluster so much" in linprobe.error("check hashes -m 1e6 --memory 64M -o c.json")


def test_check_refuses_before_it_reads_what_it_cannot_place(linprobe):
    path = linprobe.folder / "hashes"
    path.write_text("".join(f"{k}\n" for k in range(3_000_000)) + "no number!\n")
    assert planned_bytes(linprobe, "check hashes -m 4e6") == pytest.approx(142e6, rel=0.15)
    assert "of memory" in linprobe.error("check hashes -m 4e6 --memory 100M")
    os.truncate(path, path.stat().st_size - len("no number!\n"))
    assert planned_bytes(linprobe, "check hashes -m 3e6") >= 141e6
