"""Tests the checksums and locks of HDF5 files, and tables that were saved without counts."""

import csv
import fcntl
import io
import itertools
import os
import random
import shutil
import subprocess
from decimal import Decimal
from fractions import Fraction

import h5py
import pytest

JOB = "exact -m 70 -n 60"
SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", "1"))


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))[1:]


def with_locking(setting):
    return {"env": os.environ | {"HDF5_USE_FILE_LOCKING": setting}}


@pytest.mark.parametrize("setting", ["TRUE", "BEST_EFFORT", "FALSE"])
def test_a_table_is_written_and_read_under_any_locking(linprobe, setting):
    linprobe(f"{JOB} -o t.h5", **with_locking(setting))
    linprobe("show t.h5 -o copy.h5", **with_locking(setting))
    assert linprobe.json("verify copy.h5", **with_locking(setting))["counts"] == 1771
    assert sorted(os.listdir(linprobe.folder)) == ["copy.h5", "t.h5"]


def test_a_locked_file_is_not_called_damaged(linprobe):
    linprobe(f"{JOB} -o t.h5")
    with (linprobe.folder / "t.h5").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert "cannot lock t.h5" in linprobe.error("verify t.h5", 1, **with_locking("TRUE"))


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_file_that_h5py_has_open_is_read(linprobe, mode):
    linprobe(f"{JOB} -o t.h5")
    with h5py.File(linprobe.folder / "t.h5", mode):
        assert linprobe.json("verify t.h5")["counts"] == 1771


def test_the_half_written_file_of_a_dead_run_is_removed_and_that_of_a_living_one_is_not(linprobe):
    names = [".linprobe-partial-a", ".linprobe-partial-b"]
    for name in names:
        (linprobe.folder / name).touch()
    with (linprobe.folder / names[0]).open() as living:
        fcntl.flock(living, fcntl.LOCK_EX)
        linprobe("parking -n 3 -o t.h5")
    assert sorted(os.listdir(linprobe.folder)) == [names[0], "t.h5"]


def test_a_replaced_file_keeps_its_permissions(linprobe):
    (linprobe.folder / "t.h5").touch(0o600)
    linprobe("parking -n 3 -o t.h5")
    assert (linprobe.folder / "t.h5").stat().st_mode & 0o777 == 0o600


def test_the_samples_hold_their_tables(linprobe, samples):
    expected = linprobe("parking -n 25 --format csv")
    for name in "exact-v1.h5", "exact-v1-checksums.h5":
        assert linprobe(f"show {samples / name} --format csv") == expected
    for name in "exact-v1-no-counts.h5", "exact-v1-checksums-no-counts.h5":
        found = rows_of(linprobe(f"show {samples / name} --format csv"))
        tails = [float(row[4]) for row in rows_of(expected)]
        assert [float(row[3]) for row in found] == pytest.approx(tails, rel=1e-11, abs=0)


def test_a_file_records_no_time(linprobe):
    linprobe("parking -n 9 --up-to -o t.h5")
    with h5py.File(linprobe.folder / "t.h5") as file:
        for name in "/", "rows", "rows/3", "rows/3/limbs":
            assert h5py.h5g.get_objinfo(file.id, name.encode()).mtime == 0


@pytest.mark.parametrize("options", ["", "--no-counts"])
def test_a_damaged_byte_gives_an_error_or_the_same_answer(linprobe, options):
    """With LINPROBE_TEST_SCALE=200, every byte of the file is tried."""
    linprobe(f"exact -m 12 -n 9 {options} -o t.h5")
    path = linprobe.folder / "t.h5"
    intact = path.read_bytes()
    command = "show t.h5 --format csv"
    expected = linprobe(command)
    generator = random.Random(1)
    statuses = set()
    for place in generator.sample(range(len(intact)), min(int(50 * SCALE), len(intact))):
        damaged = bytearray(intact)
        damaged[place] ^= generator.choice([1 << generator.randrange(8), 255])
        path.write_bytes(damaged)
        result = subprocess.run(
            linprobe.command(command), cwd=path.parent, capture_output=True, text=True, timeout=60
        )
        # Without the first six bytes of its signature, the file is not recognised as HDF5.
        refusal = (2 if place < 6 else 3, "")
        assert (result.returncode, result.stdout) in [(0, expected), refusal], place
        statuses.add(result.returncode)
    assert {0, 3} <= statuses


def test_h5py_sees_a_flipped_bit_too(linprobe):
    linprobe(f"{JOB} -o t.h5")
    path = linprobe.folder / "t.h5"
    with h5py.File(path) as file:
        places = {name: file[name].id.get_chunk_info(0).byte_offset for name in file}
    data = bytearray(path.read_bytes())
    for place in places.values():
        data[place + 8] ^= 1
    path.write_bytes(data)
    assert len(places) == 6
    with h5py.File(path) as file:
        for name in places:
            with pytest.raises(OSError, match="read"):
                file[name][0]


def test_a_chunk_of_zero_bytes_is_found_although_its_checksum_holds(linprobe):
    linprobe(f"{JOB} --no-counts -o t.h5")
    with h5py.File(linprobe.folder / "t.h5") as file:
        chunk = file["log10_tail"].id.get_chunk_info(0)
    with (linprobe.folder / "t.h5").open("r+b") as file:
        file.seek(chunk.byte_offset)
        file.write(bytes(chunk.size))
    assert "damaged" in linprobe.error("show t.h5 --at 9", 3)


@pytest.mark.parametrize(
    "job",
    [
        *(JOB, "parking -n 0", "parking -n 12 --up-to", "exact -m 20 -n 20"),
        *("exact -m 1e18 -n 100", "exact -m 50 -n 20 --confined"),
    ],
)
def test_every_digit_shown_from_a_file_without_counts_is_right(linprobe, job):
    linprobe(f"{job} --no-counts -o t.h5")
    assert linprobe.json("verify t.h5")["counts"] == 0
    assert "no counts" in linprobe("verify t.h5")
    expected = rows_of(linprobe(f"{job} --no-counts --format csv"))
    found = rows_of(linprobe("show t.h5 --format csv"))
    assert len(found) == len(expected)
    for shown, true in zip(itertools.chain(*found), itertools.chain(*expected), strict=True):
        exponent = Decimal(true).adjusted()
        digits = 12 if exponent >= -100 else 11 if exponent >= -1000 else 10
        assert len(Decimal(shown).as_tuple().digits) <= digits
        assert abs(Decimal(shown) - Decimal(true)) <= Decimal("0.53").scaleb(exponent + 1 - digits)


def test_a_file_without_counts_goes_to_every_format(linprobe):
    linprobe(f"{JOB} --no-counts -o t.h5")
    rows = rows_of(linprobe("show t.h5 --format csv"))
    points = linprobe.json("show t.h5")["points"]
    assert [point["cdf"] for point in points] == [float(row[2]) for row in rows]
    lines = linprobe("show t.h5 --format bfile").splitlines()[1:]
    assert [line.split() for line in lines] == [row[:2] for row in rows]
    assert linprobe("show t.h5").split("Verified")[0] == linprobe(JOB).split("Verified")[0]
    assert "one pass" in linprobe.json("show t.h5 --at 5 --plan")["method"]
    linprobe("show t.h5 -o copy.h5")
    assert (linprobe.folder / "copy.h5").read_bytes() == (linprobe.folder / "t.h5").read_bytes()
    found = rows_of(linprobe("show t.h5 --at 1770,0,1771 --format csv"))
    assert found == [rows[1770], rows[0], ["1771", "0", "1", "0"]]


def test_quantiles_of_a_file_without_counts(linprobe):
    linprobe(f"{JOB} --no-counts -o t.h5")
    through = list(itertools.accumulate(map(int, linprobe.json(JOB)["counts"])))
    levels = ["0", "1e-60", "1e-9", "0.5", "0.99", "0." + "9" * 70, "1"]
    expected = [sum(part < Fraction(p) * 70**60 for part in through) for p in levels]
    found = linprobe.json(f"show t.h5 --quantiles {','.join(levels)}")
    assert [entry[1:] for entry in found["quantile_ranges"]] == [[d, d] for d in expected]
    tie = f"show t.h5 --quantiles {through[256]}/{70**60}"
    assert linprobe.json(tie)["quantile_ranges"][0][1:] == [256, 256]


def test_a_tie_that_only_the_counts_of_a_large_table_can_decide_gives_a_range(linprobe):
    linprobe("exact -m 1024 -n 260 -o counts.h5")
    linprobe("show counts.h5 --no-counts -o t.h5")
    below = sum(int(row[1]) for row in rows_of(linprobe("show counts.h5 --at 0,1,2 --format csv")))
    tie = f"show t.h5 --quantiles {below}/{1024**260}"
    assert linprobe.json(tie)["quantile_ranges"][0][1:] == [2, 3]
    assert "2 to 3" in linprobe(tie)


@pytest.mark.parametrize("name", ["probability", "cdf", "tail"])
def test_a_changed_logarithm_is_found_without_counts_or_checksums(linprobe, samples, name):
    path = shutil.copy(samples / "exact-v1-no-counts.h5", linprobe.folder / "t.h5")
    with h5py.File(path, "r+") as file:
        file[f"log10_{name}"][40] -= 1e-10
    assert "row 4" in linprobe.error("verify t.h5", 3)
    assert "wrong" in linprobe.error("show t.h5 --at 9", 3)


def test_probabilities_are_held_against_the_stated_problem(linprobe):
    linprobe(f"{JOB} --no-counts -o t.h5")
    with h5py.File(linprobe.folder / "t.h5", "r+") as file:
        file.attrs["cells"] = 71
    assert "(5.4)" in linprobe.error("verify t.h5", 3)
