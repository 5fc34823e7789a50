"""Tests how Python reads HDF5 files that are damaged, or that h5py has open too."""

import os
import random

import h5py
import linprobe as lp
import pytest

SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", "1"))


def everything_in(path, no_counts):
    table = lp.load(path)
    values = range(37)
    return (
        (table.cells, table.items, table.confined),
        [list(function(values)) for function in (table.logpmf, table.logcdf, table.logsf)],
        None if no_counts else list(table.counts),
    )


@pytest.mark.parametrize("no_counts", [False, True])
def test_a_damaged_byte_gives_an_error_or_the_same_law(tmp_path, no_counts):
    """With LINPROBE_TEST_SCALE=200, every byte of the file is tried."""
    lp.write_exact(tmp_path / "t.h5", 12, 9, no_counts=no_counts)
    intact = (tmp_path / "t.h5").read_bytes()
    expected = everything_in(tmp_path / "t.h5", no_counts)
    generator = random.Random(2)
    refusals = 0
    for place in generator.sample(range(len(intact)), min(int(200 * SCALE), len(intact))):
        damaged = bytearray(intact)
        damaged[place] ^= generator.choice([1 << generator.randrange(8), 255])
        path = tmp_path / f"{place}.h5"
        path.write_bytes(damaged)
        # Without the first six bytes of its signature, the file is not recognised as HDF5.
        refusal = lp.InputError if place < 6 else lp.CheckError
        try:
            assert everything_in(path, no_counts) == expected, place
        except refusal:
            refusals += 1
        path.unlink()
    assert refusals > 0


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_h5py_and_linprobe_open_one_file_in_either_order(tmp_path, mode):
    """This is at stake where both use the same HDF5 library, as they do under conda."""
    lp.parking(3).save(tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5", mode):
        table = lp.load(tmp_path / "t.h5")
        assert list(table.counts) == [6, 6, 3, 1]
    with h5py.File(tmp_path / "t.h5", mode) as file:
        assert (file.attrs["items"], table.counts[2]) == (3, 3)
