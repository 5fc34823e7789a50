import csv
import io
import json
import os
import resource
import signal
import subprocess
from fractions import Fraction
from math import comb, factorial

import pytest


def times(a, b):
    product = [0] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            product[i + j] += x * y
    return product


def plus(a, b):
    longer, shorter = (a, b) if len(a) >= len(b) else (b, a)
    return [x + (shorter[i] if i < len(shorter) else 0) for i, x in enumerate(longer)]


def literal_table(m, n):
    """Computes D_{m,n} by (2.1) and (1.3), with whole polynomials."""
    parking = [[1]]
    for j in range(1, n + 1):
        parking.append([0])
        for k in range(1, j + 1):
            term = times([comb(j - 1, k - 1)] * k, times(parking[k - 1], parking[j - k]))
            parking[j] = plus(parking[j], term)
    power = parking
    for _ in range(m - n - 1):
        previous, power = power, [[0] for _ in parking]
        for j in range(n + 1):
            for k in range(j + 1):
                power[j] = plus(power[j], times([comb(j, k)], times(parking[k], previous[j - k])))
    return [count * m // (m - n) for count in power[n]]


def data_lines(text):
    return [line.split() for line in text.splitlines() if not line.startswith("#")]


def test_all_formats_hold_the_literal_table(linprobe):
    counts = literal_table(22, 17)
    saved = linprobe.json("exact -m 22 -n 17")
    assert (saved["cells"], saved["items"], saved["total"]) == (22, 17, str(22**17))
    assert saved["counts"] == [str(count) for count in counts]
    rows = [[str(d), str(count)] for d, count in enumerate(counts)]
    assert data_lines(linprobe("exact -m 22 -n 17 --format bfile")) == rows
    linprobe("exact -m 22 -n 17 -o whole")
    assert data_lines((linprobe.folder / "whole").read_text())[-len(rows) :] == rows
    mean = sum(d * count for d, count in enumerate(counts)) / 22**17
    assert f"{mean:.10g}" in linprobe("exact -m 22 -n 17")


def test_csv_probabilities_are_rounded_correctly_however_small(linprobe):
    rows = list(csv.DictReader(io.StringIO(linprobe("exact -m 1e18 -n 70 --format csv"))))
    assert list(rows[0]) == ["displacement", "count", "probability", "cdf", "tail"]
    total, below = 10 ** (18 * 70), 0
    for d, row in enumerate(rows):
        count = int(row["count"])
        assert int(row["displacement"]) == d
        for name, part in ("probability", count), ("cdf", below + count), ("tail", total - below):
            rounded = round(part, 17 - len(str(part)))
            assert Fraction(row[name]) * total in (rounded, rounded + 10 ** (len(str(part)) - 17))
            assert abs(Fraction(row[name]) * total - part) * 2 <= 10 ** (len(str(part)) - 17)
        below += count
    assert rows[-1]["probability"] == "1e-1242"


def test_parking_rows_have_the_published_hash(linprobe, published):
    rows = data_lines(linprobe("parking -n 49 --up-to --format bfile"))
    assert [int(index) for index, _ in rows] == list(range(1, 19651))
    for name in "A052121", "A052121-b":
        published(name, lambda i: rows[i - 1][1])


@pytest.mark.slow
def test_threads_and_instruction_sets_change_nothing(linprobe):
    expected = linprobe("parking -n 90 --format csv --threads 1")
    assert expected.splitlines()[1].startswith(f"0,{factorial(90)},")
    for name in linprobe.json("info")["instruction_sets"]:
        assert linprobe(f"parking -n 90 --format csv --threads 5 --simd {name}") == expected


def test_the_ending_picks_the_format(linprobe):
    for name, start in ("a.csv", "displacement,"), ("a.JSON", "{"), ("a.txt", "# linprobe"):
        assert linprobe(f"exact -m 2^4 --load 0.5 -o {name}") == ""
        assert (linprobe.folder / name).read_text().startswith(start)
    assert sorted(os.listdir(linprobe.folder)) == ["a.JSON", "a.csv", "a.txt"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("exact -m 5 -n 6", "do not fit"),
        ("exact -m 5 -n 5 --confined", "less than m"),
        ("exact -m 0 -n 0", "at least one cell"),
        ("exact -m 5 -n -1", "negative"),
        ("exact -m 5.5 -n 1", "fractional"),
        ("exact -m 1e30 -n 1", "too large"),
        ("exact -m 2e18 -n 1", "10^18"),
        ("exact -m 5", "-n"),
        ("exact -m 5 -n 2 --load 0.5", "not both"),
        ("exact -m 5 --load 1.5", "from 0 to 1"),
        ("exact -m 1e9 -n 1e6", "linprobe dist"),
        ("parking -n 18446744073709551615", "limit"),
        ("parking -n 2000 --memory 1G", "--work"),
        ("parking -n 900 -o missing/table.csv", "No such file"),
        ("parking -n 900 -o .", "folder"),
        ("parking -n 900 --format xml", "xml"),
        ("parking -n 900 --format dot", "dot"),
        ("parking -n 900 --device gpu", "cuda"),
        ("parking -n 900 --threads 0", "at least 1"),
        ("parking -n 900 --simd mmx", "portable"),
        ("parking -n 900 --frobnicate", "frobnicate"),
        ("--quiet", "no command"),
    ],
)
def test_bad_input_is_refused_with_the_cause(linprobe, arguments, cause):
    assert cause in linprobe.error(arguments)
    assert os.listdir(linprobe.folder) == []


def test_a_full_disk_is_an_error(linprobe):
    assert "No space" in linprobe.error("parking -n 20 -o /dev/full", 1)
    with open("/dev/full", "w") as full:
        for arguments in "parking -n 20", "info", "--help":
            assert "No space" in linprobe.error(arguments, 1, stdout=full)


def test_a_failed_write_keeps_the_old_file(linprobe):
    old = linprobe.folder / "table.csv"
    old.write_text("old")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    assert "table.csv" in linprobe.error("parking -n 40 -o table.csv", 1, preexec_fn=limit)
    assert os.listdir(linprobe.folder) == ["table.csv"] and old.read_text() == "old"


def test_a_closed_pipe_ends_the_program_quietly(linprobe):
    process = linprobe.start("parking -n 80 --format csv --device cpu", stdout=subprocess.PIPE)
    process.stdout.close()
    assert process.stderr.read() == "" and process.wait() == -signal.SIGPIPE


@pytest.mark.hardware
def test_without_a_gpu_auto_explains_and_cuda_fails(linprobe):
    obstacle = linprobe.json("info")["gpu_obstacle"]
    if not obstacle:
        pytest.skip("this machine has a GPU")
    assert obstacle in linprobe.run("parking -n 3").stderr
    assert linprobe.run("parking -n 3 --quiet").stderr == ""
    assert obstacle in linprobe.error("parking -n 3 --device cuda", 1)
    assert obstacle in linprobe.error("selftest --device cuda:0", 1)


def test_selftest_covers_each_instruction_set(linprobe):
    passed = [r["backend"] for r in linprobe.json("selftest")["results"] if r["passed"]]
    assert {f"cpu {name}" for name in linprobe.json("info")["instruction_sets"]} <= set(passed)


def test_a_plan_predicts_the_size_and_writes_nothing(linprobe):
    plan = json.loads(linprobe("exact -m 300 -n 120 -o table.json --plan --format json"))
    assert os.listdir(linprobe.folder) == []
    linprobe("exact -m 300 -n 120 -o table.json")
    assert 0.5 < plan["output_bytes"] / (linprobe.folder / "table.json").stat().st_size < 2
    assert "primes" in linprobe("parking -n 8192 --plan")
