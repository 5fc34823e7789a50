"""`dist` with a relative error: every row with --all, and single rows and quantiles far out."""

import csv
import gzip
import io
import json
import re
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from math import comb, log10

import h5py
import pytest

COLUMNS = "probability", "cdf", "tail"


def true_rows(linprobe, m, n):
    counts = [int(count) for count in linprobe.json(f"exact -m {m} -n {n}")["counts"]]
    total = m**n
    return [
        [Fraction(part, total) for part in (count, through, total - through + count)]
        for count, through in zip(counts, accumulate(counts), strict=True)
    ]


def log10_of(fraction):
    return log10(fraction.numerator) - log10(fraction.denominator)


def is_near(logarithm, truth):
    return abs(logarithm - log10_of(truth)) <= 1e-9 / 2.3026


@pytest.mark.parametrize(("m", "n"), [(1, 0), (7, 1), (40, 40), (41, 40), (80, 40), (10**12, 30)])
def test_every_printed_row_is_within_the_stated_error(linprobe, m, n):
    header, *rows = csv.reader(io.StringIO(linprobe(f"dist -m {m} -n {n} --all")))
    assert header == ["displacement", *COLUMNS]
    for d, (row, truth) in enumerate(zip(rows, true_rows(linprobe, m, n), strict=True)):
        assert row[0] == str(d)
        for text, value in zip(row[1:], truth, strict=True):
            assert re.fullmatch(r"\d\.\d{9}e(0|-\d+)", text)
            assert abs(Fraction(Decimal(text)) / value - 1) <= 1e-9


def test_h5py_reads_the_whole_law_and_threads_do_not_change_it(linprobe):
    for threads in 1, 3:
        linprobe(f"dist -m 150 -n 140 --all -o {threads}.h5 --threads {threads}")
    assert (linprobe.folder / "1.h5").read_bytes() == (linprobe.folder / "3.h5").read_bytes()
    linprobe("exact -m 150 -n 140 --no-counts -o exact.h5")
    with (
        h5py.File(linprobe.folder / "1.h5") as law,
        h5py.File(linprobe.folder / "exact.h5") as exact,
    ):
        assert law.attrs["relative_error"] == 1e-9 and law.attrs["cells"] == 150
        assert set(law) == set(exact)
        for name in law:
            assert abs(law[name][:] - exact[name][:]).max() < 1e-9 / 2.3026


@pytest.mark.parametrize("name", ["law.h5", "law.csv", "law.csv.gz"])
@pytest.mark.parametrize("m", [60, 2**50, 10**18])
def test_show_and_verify_read_the_whole_law(linprobe, name, m):
    linprobe(f"dist -m {m} -n 25 --all -o {name}")
    assert int(linprobe.json(f"verify {name}")["cells"]) == m
    assert linprobe(f"show {name} --format csv") == linprobe(f"dist -m {m} -n 25 --all")
    query = "--quantiles 0.5,1-1e-25"
    linprobe(f"exact -m {m} -n 25 -o exact.h5")
    found, expected = (linprobe.json(f"show {path} {query}") for path in (name, "exact.h5"))
    assert found["quantiles"] == expected["quantiles"]


def test_the_samples_hold_their_law(linprobe, samples):
    truth = true_rows(linprobe, 20, 12)
    for name in "dist-all-v1.h5", "dist-all-v1.csv":
        rows = list(csv.reader(io.StringIO(linprobe(f"show {samples / name} --format csv"))))[1:]
        assert [float(row[3]) for row in rows] == pytest.approx(
            [float(row[2]) for row in truth], rel=1e-9, abs=0
        )


def test_cells_that_are_assumed_come_with_a_remark(linprobe):
    linprobe(f"dist -m {2**40 + 1} -n 5 --all -o law.csv")
    assert f"{2**40} is assumed" in linprobe.run("verify law.csv").stderr


def test_the_csv_of_single_rows_is_not_taken_for_a_damaged_whole_law(linprobe):
    linprobe("dist -m 40 -n 40 --at 0,700 -o rows.csv")
    assert "no 'count' column" in linprobe.error("verify rows.csv")


def test_a_csv_whose_cells_are_in_doubt_is_refused_unless_they_are_given(linprobe):
    problem = "-m 123456789012345 -n 12"
    linprobe(f"dist {problem} --all -o law.csv")
    assert "give -m and -n" in linprobe.error("verify law.csv")
    assert linprobe.json(f"verify law.csv {problem}")["cells"] == 123456789012345


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: lines[:-1],
        lambda lines: lines[:57],  # So many rows would be those of 11 items.
        lambda lines: [*lines[:20], *lines[21:]],
        lambda lines: [*lines[:-1], lines[-1][:-3]],
        lambda lines: [*lines[:40], lines[40].replace("e-", "e-1", 1), *lines[41:]],
    ],
)
def test_a_damaged_csv_is_called_wrong(linprobe, damage):
    lines = linprobe("dist -m 20 -n 12 --all").splitlines(keepends=True)
    (linprobe.folder / "law.csv.gz").write_bytes(gzip.compress("".join(damage(lines)).encode()))
    assert "law.csv.gz" in linprobe.error("show law.csv.gz --at 3", 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-m 20000 -n 10001", "limited to 10000 items"),
        ("-m 20 -n 12 --at 3", "does not go with --at"),
        ("-m 20 -n 12 -o law.json", "csv or hdf5"),
        ("-m 20 -n 12 --format hdf5", "only to a plain file"),
        ("-m 9000 -n 8000 --memory 20M", "of memory"),
    ],
)
def test_the_whole_law_refuses_what_it_cannot_do(linprobe, options, cause):
    assert cause in linprobe.error(f"dist --all {options}")
    assert not list(linprobe.folder.iterdir())


@pytest.mark.parametrize(("m", "n"), [(130, 130), (133, 130), (400, 130), (10**15, 60)])
def test_single_rows_and_quantiles_reach_both_ends(linprobe, m, n):
    truth = true_rows(linprobe, m, n)
    last = len(truth) - 1
    at = [0, 1, 40, n, 5 * n, last // 2, last - 1, last]
    law = linprobe.json(
        f"dist -m {m} -n {n} --at {','.join(map(str, at))} --quantiles 1e-50,1-1e-50"
    )
    assert law["relative_error"] <= 1e-9
    for point in law["points"]:
        for name, value in zip(COLUMNS, truth[point["displacement"]], strict=True):
            assert is_near(point[f"log10_{name}"], value)
    level = Fraction(1, 10**50)
    expected = [next(d for d, row in enumerate(truth) if row[1] >= p) for p in (level, 1 - level)]
    assert [found[1:] for found in law["quantile_ranges"]] == [[d, d] for d in expected]


def test_json_gives_no_probability_as_0_that_is_not(linprobe):
    last, impossible = linprobe.json("dist -m 1000 -n 200 --at 19900,19901")["points"]
    assert last["probability"] == "<1e-300" and last["log10_probability"] == pytest.approx(-597)
    assert impossible["probability"] == 0 and impossible["log10_probability"] is None


@pytest.mark.slow
def test_the_ends_of_a_table_past_the_exact_ones_are_their_closed_forms(linprobe):
    """The j-th count from the top of F_n is C(n + j - 1, j), and there are (n + 1)^(n-1) in all."""
    n = 12_000
    at = ",".join(str(comb(n, 2) - j) for j in (0, 3, 5000))
    law = linprobe.json(f"dist -m {n + 1} -n {n} --at {at}")
    assert law["relative_error"] == 2e-9
    for point in law["points"]:
        j = comb(n, 2) - point["displacement"]
        expected = log10(comb(n + j - 1, j)) - (n - 1) * log10(n + 1)
        assert point["log10_probability"] == pytest.approx(expected, abs=2e-9 / 2.3026, rel=0)


def test_a_row_out_of_reach_keeps_its_bound_with_a_remark(linprobe):
    result = linprobe.run("dist -m 1e12 --load 0.5 --at 5,250000000000 --format json")
    far, near = json.loads(result.stdout)["points"]
    assert far["log10_tail"] is None and far["probability"].startswith("<")
    assert near["log10_cdf"] == pytest.approx(log10(0.5), abs=1e-3)
    assert "only an absolute error, because the table has more than 1e9 items" in result.stderr


def test_a_long_exact_table_points_to_the_quicker_way(linprobe):
    with linprobe.start("parking -n 3000 --device cpu --work work --shard 0/2") as process:
        remark = process.stderr.readline()
        process.kill()
    assert "this will take about" in remark and "dist --all" in remark
