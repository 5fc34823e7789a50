"""Tests saved tables: HDF5, look-ups, conversions, and tables without their counts."""

import csv
import io
import itertools
import math
import shutil
from fractions import Fraction

import h5py
import pytest

JOB = "exact -m 70 -n 60"
ENDINGS = ["csv", "json", "txt", "h5", "csv.gz", "text"]


def counts_in(group):
    limbs, offsets = group["limbs"][:].tolist(), group["offsets"][:].tolist()
    return [
        sum(limb * 10 ** (9 * i) for i, limb in enumerate(limbs[start:end]))
        for start, end in itertools.pairwise(offsets)
    ]


def counts_of(linprobe, job):
    return [int(count) for count in linprobe.json(job)["counts"]]


@pytest.mark.parametrize("job", [JOB, "parking -n 0", "parking -n 1", "exact -m 1e18 -n 40"])
def test_h5py_alone_reads_a_table(linprobe, job):
    linprobe(f"{job} -o t.h5")
    stated, counts = linprobe.json(job), counts_of(linprobe, job)
    total = sum(counts)
    with h5py.File(linprobe.folder / "t.h5") as file:
        assert (file.attrs["format"], file.attrs["version"]) == ("linprobe-exact", 1)
        for name in "cells", "items", "confined":
            assert file.attrs[name] == int(stated[name])
        assert counts_in(file) == counts
        through = list(itertools.accumulate(counts))
        tails = [total - sum_ + count for sum_, count in zip(through, counts, strict=True)]
        for name, parts in ("probability", counts), ("cdf", through), ("tail", tails):
            expected = [math.log10(part) - math.log10(total) for part in parts]
            assert file[f"log10_{name}"][:] == pytest.approx(expected, abs=1e-11)


def test_all_rows_in_hdf5(linprobe):
    linprobe("parking -n 30 --up-to -o t.h5")
    with h5py.File(linprobe.folder / "t.h5") as file:
        assert counts_in(file["rows/3"]) == [6, 6, 3, 1]
        assert counts_in(file) == counts_of(linprobe, "parking -n 30")
    assert linprobe.json("verify t.h5")["up_to"]


def test_the_stored_sample_still_opens(linprobe, samples):
    assert counts_of(linprobe, f"show {samples}/exact-v1.h5") == counts_of(
        linprobe, "parking -n 25"
    )
    linprobe(f"verify {samples}/exact-v1.h5")


@pytest.mark.parametrize("job", [JOB, "parking -n 12 --up-to"])
def test_show_gives_what_the_job_gave(linprobe, job):
    forms = "--format text", "--format csv", "--format json", "--format bfile", "--no-counts"
    expected = {form: linprobe(f"{job} {form}") for form in forms}
    for ending in ENDINGS:
        linprobe(f"{job} -o t.{ending}")
        assert {form: linprobe(f"show t.{ending} {form}") for form in forms} == expected
        linprobe(f"show t.{ending} -o again.h5")
        assert linprobe("show again.h5 --format csv") == expected["--format csv"]


def test_a_table_that_fits_many_problems_is_told_its_own(linprobe):
    linprobe("exact -m 9 -n 0 -o t.csv")
    assert "-m and -n" in linprobe.error("show t.csv")
    assert linprobe("show t.csv -m 9 -n 0") == linprobe("exact -m 9 -n 0")


@pytest.mark.parametrize("ending", ENDINGS)
def test_rows_and_quantiles(linprobe, ending):
    linprobe(f"{JOB} -o t.{ending}")
    header, *rows = linprobe(f"{JOB} --format csv").splitlines()
    wanted = [1770, 0, 255, 256, 257, 1000]
    found = linprobe(f"show t.{ending} --at {','.join(map(str, wanted))},1771 --format csv")
    assert found.splitlines() == [header, *(rows[d] for d in wanted), "1771,0,0,1,0"]

    through = list(itertools.accumulate(counts_of(linprobe, JOB)))
    levels = ["0", "1e-60", "0.5", f"{through[256]}/{70**60}", "0." + "9" * 70, "1"]
    expected = [sum(part < Fraction(p) * 70**60 for part in through) for p in levels]
    quantiles = linprobe.json(f"show t.{ending} --quantiles {','.join(levels)}")["quantiles"]
    assert [d for _, d in quantiles] == expected


def test_no_counts_leaves_the_other_columns(linprobe):
    whole = list(csv.reader(io.StringIO(linprobe(f"{JOB} --format csv"))))
    small = list(csv.reader(io.StringIO(linprobe(f"{JOB} --format csv --no-counts"))))
    assert small == [[row[0], *row[2:]] for row in whole]
    points = linprobe.json(f"{JOB} --no-counts")["points"]
    assert [point["tail"] for point in points] == [float(row[3]) for row in small[1:]]
    for name in "t.csv", "t.json", "t.txt":
        linprobe(f"{JOB} --no-counts -o {name}")
        assert "count" in linprobe.error(f"verify {name}")
        assert "count" in linprobe.error(f"show {name}")


@pytest.mark.parametrize(
    ("dataset", "index", "seen_by_look_up"),
    [("limbs", 5, True), ("offsets", 9, True), ("partial_sums", (1, 0), True)]
    + [(f"log10_{name}", 700, False) for name in ("probability", "cdf", "tail")],
)
def test_a_changed_number_is_found(linprobe, dataset, index, seen_by_look_up):
    linprobe(f"{JOB} -o t.h5")
    with h5py.File(linprobe.folder / "t.h5", "r+") as file:
        file[dataset][index] += 1
    assert "t.h5 is" in linprobe.error("verify t.h5", 3)
    linprobe.run("show t.h5 --at 9", 3 if seen_by_look_up else 0)


def test_a_look_up_holds_the_counts_against_the_stated_problem(linprobe):
    linprobe(f"{JOB} -o t.h5")
    with h5py.File(linprobe.folder / "t.h5", "r+") as file:
        file.attrs["cells"] = 71
    assert "wrong" in linprobe.error("show t.h5 --at 9", 3)


@pytest.mark.parametrize(("compression", "status"), [("gzip", 0), ("lzf", 2)])
def test_a_table_that_h5py_has_compressed(linprobe, compression, status):
    linprobe(f"{JOB} -o t.h5")
    with h5py.File(linprobe.folder / "t.h5", "r+") as file:
        file.create_dataset("limbs", data=file.pop("limbs")[:], compression=compression)
    assert ("filter" in linprobe.run("verify t.h5", status).stderr) == (status == 2)


def test_a_wrong_table_is_not_converted(linprobe):
    (linprobe.folder / "t.txt").write_text("0 6\n1 5\n2 4\n3 1\n")
    assert "wrong" in linprobe.error("show t.txt -o t.h5", 3)
    assert "wrong" in linprobe.error("show t.txt --at 1", 3)
    assert not (linprobe.folder / "t.h5").exists()


def test_bad_input(linprobe):
    linprobe(f"{JOB} -o t.h5")
    data = (linprobe.folder / "t.h5").read_bytes()
    (linprobe.folder / "cut.h5").write_bytes(data[: len(data) // 2])
    assert "cut short" in linprobe.error("show cut.h5", 3)
    with h5py.File(linprobe.folder / "other.h5", "w") as file:
        file["x"] = [1]
    assert "no table" in linprobe.error("show other.h5")
    with h5py.File(shutil.copy(linprobe.folder / "t.h5", linprobe.folder / "new.h5"), "r+") as file:
        file.attrs["version"] = 2
    assert "newer" in linprobe.error("verify new.h5")
    assert "plain file" in linprobe.error(f"{JOB} --format hdf5")
    assert "quantile" in linprobe.error("show t.h5 --quantiles 2")
    assert "not of" in linprobe.error("verify t.h5 -m 71", 3)
    assert "hdf5" in linprobe.error("simulate -m 9 -n 3 --trials 5 -o s.h5")
