"""Reads the files in tests/inputs, each of which is in a form that a common tool writes."""

from pathlib import Path

import pytest

INPUTS = Path(__file__).resolve().parents[1] / "inputs"


def check(linprobe, name, options):
    return linprobe.json(f"check {INPUTS / name} {options} --alpha 1e-300")


@pytest.mark.parametrize(
    ("name", "options", "items", "displacement"),
    [
        ("pandas-series.csv", "-m 32 --skip 1", 16, 12),
        ("one-line.txt", "-m 64", 12, 66),
        ("binary.txt", "-m 32", 24, 53),
        ("negative.txt", "-m 113 --reduce floormod", 40, 0),
        ("hex48.txt", "-m 32 --reduce high", 24, 16),
        ("comma-in-first-name.txt", "-m 16", 12, 16),
        ("comma-in-first-name.txt", "-m 16 --column 1", 12, 16),
        ("blank-in-first-key.txt", "-m 16 --column -1", 12, 13),
        ("md5sum.txt", "-m 16", 12, 16),
        ("md5sum-tag.txt", "-m 16", 12, 16),
        ("xxhsum.txt", "-m 16", 12, 3),
        ("array.json", "-m 16", 12, 3),
        ("savetxt.txt", "-m 16", 12, 13),
        ("array.npy", "-m 512", 300, 187),
        ("raw-u64.bin", "-m 512 --raw u64", 300, 187),
        ("uuid.txt", "-m 16", 12, 16),
        ("base64.txt", "-m 16", 12, 16),
        ("psql.txt", "-m 16", 12, 13),
    ],
)
def test_hash_files(linprobe, name, options, items, displacement):
    result = check(linprobe, name, options)
    assert (result["items"], result["displacement"]) == (items, displacement)


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("through-doubles.txt", "-m 32", "went through doubles"),
        ("blank-in-first-key.txt", "-m 16 --column 2", "--column -1"),
        ("blank-in-first-key.txt", "-m 16", "--column -1"),
        ("one-line.txt", "-m 64 --column 1", "leave out --column"),
        ("raw-u64.bin", "-m 512", "--raw u64"),
        ("array.npy", "-m 512 --raw u64", "leave out --raw"),
    ],
)
def test_refusals_name_the_way_out(linprobe, name, options, advice):
    assert advice in linprobe.error(f"check {INPUTS / name} {options}")


def test_remarks_and_the_report(linprobe):
    assert "--skip 1" in check(linprobe, "pandas-series.csv", "-m 32")["remarks"][0]
    assert "--reduce floormod" in str(check(linprobe, "negative.txt", "-m 113")["remarks"])
    assert check(linprobe, "hex48.txt", "-m 32 --reduce high")["bits"] == 48
    assert "doubles" in str(check(linprobe, "through-doubles.txt", "-m 32 --base 10")["remarks"])
    report = linprobe(f"check {INPUTS / 'md5sum-tag.txt'} -m 16")
    assert "read as hexadecimal" in report and "tagged checksums" in report


@pytest.mark.parametrize(
    "name", ["row-from-1.txt", "pari-vector.txt", "pari-polynomial.txt", "own-text.out"]
)
def test_forms_of_f3(linprobe, name):
    for options in "", "-m 4 -n 3 --confined", "-n 3":
        assert "F_3" in linprobe(f"verify {INPUTS / name} {options}")
    for options in "-m 4 -n 3", "-m 5 -n 4 --confined", "-n 4", "-m 5":
        assert "3 items in 4 cells, confined" in linprobe.error(
            f"verify {INPUTS / name} {options}", 3
        )


def test_a_cut_triangle_and_a_row_of_graphs(linprobe):
    message = linprobe.error(f"verify {INPUTS / 'triangle-prefix.txt'}", 3)
    assert "F_0 to F_2 are right" in message and "F_3 stops after 2 terms" in message
    assert "connected graphs on 4 vertices" in linprobe(f"verify {INPUTS / 'graphs.csv'}")


def test_objects_for_biject(linprobe):
    assert "2 lists" in linprobe.error(f"biject --parking @{INPUTS / 'two-sequences.txt'}")
    assert linprobe.json(f"biject --parking @{INPUTS / 'r-print.txt'}")["parking"] == [1, 1, 2]
    triangle = [[[0, 1], [0, 2], [1, 2]]]
    assert linprobe.json(f"biject --graph @{INPUTS / 'sage-edges.txt'}")["graphs"] == triangle
