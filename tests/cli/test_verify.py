import json
import re

import pytest

FORMATS = ["csv", "json", "bfile"]


def verify(linprobe, contents, options="", status=0):
    data = contents if isinstance(contents, bytes) else contents.encode()
    (linprobe.folder / "table").write_bytes(data)
    if status == 0:
        return linprobe(f"verify table {options}")
    return linprobe.error(f"verify table {options}", status)


SAVED_AS = {
    "plain": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16be_unmarked": lambda text: text.encode("utf-16-be"),
    "blank_lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "comments": lambda text: "# mine\n" + text + "# checked\n",
    "no_last_newline": lambda text: text.rstrip("\n"),
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("change", SAVED_AS)
def test_tables_verify_however_they_were_saved(linprobe, form, change):
    table = linprobe(f"exact -m 40 -n 20 --format {form}")
    assert "20 items in 40 cells" in verify(linprobe, SAVED_AS[change](table))


def test_spreadsheet_dialects(linprobe):
    lines = linprobe("exact -m 9 -n 6 --confined --format csv").splitlines()
    semicolons = [line.replace(",", ";").replace(".", ",") for line in lines]
    quoted = [",".join(f'"{field}"' for field in line.split(",")) for line in lines]
    for rows in ["sep=;", "My table;;", ";;;;", *semicolons], quoted:
        assert "6 items in 9 cells, confined" in verify(linprobe, "\n".join(rows))


@pytest.mark.parametrize("form", FORMATS)
def test_rows_up_to_n_verify(linprobe, form):
    table = linprobe(f"parking -n 8 --up-to --format {form}")
    assert "F_0 to F_8" in verify(linprobe, table)
    assert "sum" in verify(linprobe, table.replace("2730", "2731"), status=3)


@pytest.mark.parametrize("form", FORMATS)
def test_wrong_counts_are_caught(linprobe, form):
    table = linprobe(f"exact -m 40 -n 20 --format {form}")
    a, b = linprobe.json("exact -m 40 -n 20")["counts"][5:7]
    assert "sum" in verify(linprobe, table.replace(a, str(int(a) + 1)), status=3)
    swapped = table.replace(a, "@").replace(b, a).replace("@", b)
    assert "random point" in verify(linprobe, swapped, status=3)
    assert "41 cells" in verify(linprobe, table, "-m 41 -n 20", status=3)


@pytest.mark.parametrize("form", FORMATS)
def test_a_cut_file_is_named(linprobe, form):
    table = linprobe(f"exact -m 40 -n 20 --format {form}")
    for end in (
        table.index("\n") + 1,
        len(table) // 2,
        table.rindex("\n", 0, -30) + 1,
        len(table) - 3,
    ):
        assert "cut short" in verify(linprobe, table[:end], status=3)
        assert "cut short" in verify(linprobe, table[:end], "-m 40 -n 20", status=3)


def test_rounding_by_a_spreadsheet_is_named(linprobe):
    table = linprobe("exact -m 40 -n 20 --format csv")
    long_count = r"(?<=,)\d{16,}(?=,)"
    scientific = re.sub(long_count, lambda count: f"{int(count[0]):.5E}", table)
    assert re.search("line 2.*rounded", verify(linprobe, scientific, status=3))
    zeros = re.sub(long_count, lambda count: count[0][:15].ljust(len(count[0]), "0"), table)
    assert "rounded" in verify(linprobe, zeros, status=3)


def test_json_may_be_rewritten_by_other_programs(linprobe):
    table = linprobe.json("exact -m 40 -n 20")
    table["counts"] = [int(count) for count in table["counts"]]
    assert "Verified" in verify(linprobe, json.dumps(table, sort_keys=True, indent=2))
    assert "total" in verify(linprobe, json.dumps(table | {"total": "5"}), status=3)
    assert "newer" in verify(linprobe, json.dumps(table | {"version": 2}), status=2)


def test_what_is_no_table_is_bad_input(linprobe):
    assert "empty" in verify(linprobe, "", status=2)
    assert "no counts" in verify(linprobe, "hello\n", status=2)
    assert "workbook" in verify(linprobe, b"PK\3\4...", status=2)
    assert "No such file" in linprobe.error("verify absent.csv")


def test_stored_tables_of_each_version_still_verify(linprobe, samples):
    files = sorted(samples.glob("exact-v*"))
    assert len(files) >= 6
    for path in files:
        assert "Verified" in linprobe(["verify", str(path)])


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ("1, 1, 2, 1, 6, 6, 3, 1, 24, 36", "is incomplete"),
        ("[[1], [1], [2, 1], [6, 6, 3], [24, 36, 30, 20, 10, 4, 1]]", "is incomplete"),
        ("1, 1, 2, 1, 6, 6, 3, 2, 24, 36", "is wrong"),
    ],
)
def test_a_triangle_that_stops_early_is_told_from_a_wrong_one(linprobe, counts, verdict):
    (linprobe.folder / "t.txt").write_text(counts)
    assert f"t.txt {verdict}" in linprobe.error("verify t.txt", 3)
