"""`check` reads a file whole or refuses it, and gives only advice that it has tried."""

import collections
import gzip
import io
import json
import pickle
import random
import struct
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest

INPUTS = Path(__file__).resolve().parents[1] / "inputs"
VALUES = random.Random(29).sample(range(2**32), 41)
SHORT = [1000 + value % 60000 for value in VALUES]
WORDS = struct.pack("<41I", *VALUES)
BYTES = [list(value.to_bytes(4, "big")) for value in VALUES]


def lines(texts):
    return "".join(f"{text}\n" for text in texts)


def rows(form, values=VALUES):
    """Writes a line for each value v, with its index i and its digest h."""
    return lines(form.format(v=v, i=i, h=f"{v:08x}") for i, v in enumerate(values))


def refusal_of_text(linprobe, text, options=""):
    return linprobe.error(f"check - -m 509 {options}", input=text)


def assert_reads(linprobe, text, values, options=""):
    """The text must give the same figures as the plain form of the values."""
    command = "check - -m 509 --alpha 1e-300"
    found = linprobe.json(f"{command} {options}", input=text)
    plain = linprobe.json(command, input=lines(values))
    assert found["items"] == len(values) and found["probe_lengths"] == plain["probe_lengths"]


@pytest.mark.parametrize(
    ("name", "options", "items", "displacement"),
    [
        ("word-map.json", "-m 64", 16, 120),
        ("node-map.txt", "-m 64", 40, 780),
        ("go-map.txt", "-m 64", 40, 17),
        ("node-uint32array.txt", "-m 64", 40, 20),
        ("r-list.txt", "-m 256", 40, 3),
        ("polars-print.txt", "-m 64", 40, 17),
        ("julia-print.txt", "-m 64", 40, 17),
        ("java-map.txt", "-m 64", 40, 20),
        ("prefixed.sum", "-m 16 --column 3", 12, 9),
        ("records.lock", "-m 8", 6, 4),
        ("records_with_list.lock", "-m 8", 6, 4),
        ("records_with_list.lock", "-m 64", 6, 1),
    ],
)
def test_printouts_that_are_read(linprobe, name, options, items, displacement):
    result = linprobe.json(f"check {INPUTS / name} {options} --alpha 1e-300")
    assert (result["items"], result["displacement"]) == (items, displacement)


@pytest.mark.parametrize(
    ("name", "options", "cause", "option"),
    [
        ("od-x4.txt", "-m 4096", "offsets", "--raw"),
        ("od-x4.txt", "-m 4096 --all-fields", "offsets", "--raw"),
        ("hexdump.txt", "-m 1024", "offsets", "--raw"),
        ("hexdump.txt", "-m 1024 --column 1", "offsets", "--raw"),
        ("r-max-print.txt", "-m 1024", "cut short", None),
        ("hashes.tar.gz", "-m 8192", "tar archive", None),
        ("hashes.tar.gz", "-m 8192 --raw u64", "tar archive", None),
        ("byte_rows.h", "-m 1024", "single bytes", None),
        ("prefixed.sum", "-m 16", "--column 3 to read 12 values", "--column"),
        ("mixed.json", "-m 8 --column integrity", "'sha512-AiJ4", None),
        ("mixed.json", "-m 8 --column integrity", "'sha1-Z8Me", None),
    ],
)
def test_printouts_that_are_refused(linprobe, name, options, cause, option):
    message = linprobe.error(f"check {INPUTS / name} {options}").replace(str(INPUTS), "")
    assert cause in message
    assert [word for word in message.split() if "--" in word] == ([option] if option else [])


Record = collections.namedtuple("Record", "key hash")
READ = {
    "named_tuples": str([Record(f"k{i}", v) for i, v in enumerate(VALUES)]),
    "hash_of_the_file": json.dumps({"hash": "ab12cd34", "values": VALUES}),
    "stated_count": json.dumps({"seed": 12345678901, "count": 41, "values": VALUES}, indent=1),
    "go_slice": "[]uint32{" + ", ".join(map(hex, VALUES)) + "}",
    "julia_vector": "41-element Vector{UInt32}:\n" + rows(" 0x{h}"),
    "decimal_results": rows("hash(w{i}) = {v}"),
    "go_array": "var h = [...]uint32{" + ", ".join(map(str, VALUES)) + "}",
    "section_of_pairs": "[hashes]\n" + rows("w{i} = {v}"),
    "deque": str(collections.deque(VALUES, 999)),
    "chosen_sample": "# first 41 of 50000 rows\n" + lines(VALUES),
    "length_before_records": json.dumps([41, [{"hash": v} for v in VALUES]]),
    "title_with_numbers": "Hashes of run 20240101, seed 1234567890\n" + lines(VALUES),
    "two_results": "h\n--\n" + lines([*VALUES[:2], "(2 rows)", *VALUES[2:], "(39 rows)"]),
}


@pytest.mark.parametrize("name", READ)
def test_numbers_that_belong_to_a_known_part(linprobe, name):
    assert_reads(linprobe, READ[name], VALUES)


@pytest.mark.parametrize("factor", [1, 8, 64, 2**30, 2654435769])
def test_a_list_of_weak_hashes_is_not_taken_for_an_index(linprobe, factor):
    values = [k * factor % 2**32 for k in range(150)]
    assert_reads(linprobe, str([5, *values[1:]]), [5, *values[1:]])
    for text in str(values), " ".join(map(str, values)), rows("{i},{v}", values):
        assert_reads(linprobe, text, values)


def test_comments_and_keys_are_no_rivals_of_a_few_short_values(linprobe):
    assert_reads(linprobe, "key,hash\n1,5\n", [5])
    assert_reads(linprobe, "# seed 123456789\n5 # of 234567891\n7 # of 345678912\n", [5, 7])


def test_a_header_vouches_for_hashes_that_rise_or_are_short_beside_longer_keys(linprobe):
    text = "pointer,hash\n" + lines(f"{2**46 + 1024 * i},{2**20 + i}" for i in range(41))
    assert_reads(linprobe, text, range(2**20, 2**20 + 41))
    text = "hash key\n" + lines(f"{short} {v}" for short, v in zip(SHORT, VALUES, strict=True))
    assert_reads(linprobe, text, SHORT)


def test_a_wrapped_weak_hash_may_be_zero_at_regular_intervals(linprobe):
    values = [k % 4 << 30 for k in range(41)]
    text = lines(" ".join(map(str, values[i : i + 7])) for i in range(0, 41, 7))
    assert_reads(linprobe, text, values)


def test_names_of_two_words_or_of_one_letter_shift_nothing(linprobe):
    text = "Input key   Hash   Slot\n" + rows("w{i}   {v}   {i}")
    assert_reads(linprobe, text, VALUES, "--column hash")
    text = "a,b\n" + lines(f"{a},{b}" for a, b in zip(VALUES[::2], VALUES[1::2], strict=False))
    assert_reads(linprobe, text, VALUES[:40], "--all-fields")


@pytest.mark.parametrize(
    ("values", "remark"),
    [
        ([0, *SHORT], "the name that pandas gives"),
        ([*(100 + v % 100 for v in VALUES), 41], "may be a count"),
        ([x for pair in enumerate(VALUES, 1000) for x in pair], "one in every 2 numbers rises"),
        (range(41), None),
        (sorted([7, *VALUES], reverse=True), None),
        (VALUES, None),
    ],
    ids=range(6),
)
def test_the_plain_form_is_read_and_a_doubt_is_a_remark(linprobe, values, remark):
    result = linprobe.json("check - -m 509 --alpha 1e-300", input=lines(values))
    assert result["items"] == len(values)
    assert remark in result["remarks"][0] if remark else not result["remarks"]


REFUSED = {
    "short_counter": (str(collections.Counter(SHORT)), "index or a count"),
    "offsets_of_records": (rows('{{"name": "x", "at": {v}}}', range(640, 999, 8)), "an index"),
    "size_of_the_hash": ("digest,hash_bits\n" + rows("{h},32"), "index or a count"),
    "short_count": (lines([*SHORT, 41]), "number of the other values"),
    "padded_count": (rows("{v:>12} ", [*VALUES, 41]), "number of the other values"),
    "mongo_shell": (rows('{{ "hash" : {v} }}') + 'Type "it" for more\n', "cut short"),
    "footer": (lines([*VALUES, "Process finished with exit code 0"]), "6 fields"),
    "times": (lines(f"{1718000000 + i * i} {v}" for i, v in enumerate(SHORT)), "2 fields"),
    "latest_first": (lines(f"{1718000000 - i * i} {v}" for i, v in enumerate(SHORT)), "2 fields"),
    "count_after_counters": (lines([*range(10**8, 10**8 + 2000), 2000]), "number of the other"),
    "two_bases": (rows("{v} 0x{h}"), "2 fields"),
    "numbered_columns": (lines(",".join(map(str, row)) for row in (range(41), SHORT)), "41 fields"),
    "pairs_that_both_count": (str([(i, i) for i in range(1, 42)]), "in order"),
    "stated_in_a_key": (json.dumps({"count": 600, "hashes": VALUES}), "length of 600"),
    "stated_in_a_type": (f"uint32_t h[40] = {{{str(VALUES)[1:-1]}}};", "length of 40"),
    "tibble": ("# A tibble: 600 × 1\n" + rows("{i} {v}") + "# ℹ 559 more rows\n", "cut short"),
    "data_table": ("  hash\n" + rows("{i}: {v}") + " ---\n600: 123456789\n", "not printed"),
    "listing": (rows("{h}  w{i}") + "# ... 559 more lines\n", "cut short"),
    "r_with_a_gap": ("[1] 123456789 234567891\n[7] 345678912\n", "position 3"),
    "after_a_prompt": (">>> " + lines(VALUES), "numbers like the hashes"),
    "count_at_the_end": (lines([*VALUES, 41]), "number of the other values"),
    "flat_pairs": (rows("{i} {v} ").replace("\n", ""), "constant step"),
    "map_to_positions": (str({v: i for i, v in enumerate(VALUES)}), "index or a count"),
    "counter": (str(collections.Counter(VALUES)), "index or a count"),
    "title_over_an_index": ("Hash table\n" + rows("{i} {v}"), "index or a count"),
    "no_hashes": (json.dumps([{"id": i, "key": "x"} for i in range(9)]), "index or a count"),
    "key_and_colon": (rows("key{i}:{v}", [v + 10**9 for v in VALUES]), "key and a decimal"),
    "bytes_under_a_key": (json.dumps([{"hash": row} for row in BYTES]), "single bytes"),
    "flat_bytes": ("{" + ", ".join(f"{byte:#04x}" for byte in WORDS) + "}", "single bytes"),
    "empty_cell": (rows("w{i},17,{v}") + "w41,17,\n", "3 fields"),
    "missing_hash": (rows("w{i} {v}") + "41\n", "2 fields"),
    "key_and_hash": ("key,value\n" + lines(f"{v // 2},{v}" for v in VALUES), "several fields"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_broken_rule_is_named_and_gets_no_advice(linprobe, name):
    text, cause = REFUSED[name]
    message = refusal_of_text(linprobe, text)
    assert cause in message and " to read " not in message


@pytest.mark.parametrize("options", ["", "-tx4", "-Ad -tu4", "-Ax -tx4 -w4", "-An -tx1", "-j16"])
def test_dumps_are_refused(linprobe, options):
    dump = subprocess.check_output(["od", *options.split()], input=WORDS).decode()
    message = refusal_of_text(linprobe, dump)
    assert ("offset" in message or "single bytes" in message) and " to read " not in message


def test_a_short_dump_from_the_middle_of_a_file_is_refused(linprobe):
    dump = subprocess.check_output(["od", "-j4096", "-tx4"], input=bytes(4096) + WORDS[:20])
    assert "offsets" in refusal_of_text(linprobe, dump.decode())


def test_advice_quotes_a_name_that_a_shell_would_change(linprobe):
    text = rows('{{"id": {i}, "h": {{"$numberLong": "{v}"}}}}')
    assert "give --column '$numberLong' to read 41 values" in refusal_of_text(linprobe, text)


def test_advice_says_what_it_gives_or_shows_the_plain_form(linprobe):
    assert "give --skip 1 to read 41 values" in refusal_of_text(linprobe, lines([41, *VALUES]))
    assert "give --column 2 to read 41 values" in refusal_of_text(linprobe, rows("{i}. {v}", SHORT))
    assert "leave out --column to read 41 values" in refusal_of_text(
        linprobe, str(VALUES), "--column h"
    )
    assert "41 values, for which you must raise -m" in linprobe.error(
        "check - -m 8", input=rows("w{i} {v}")
    )
    assert "one value on each line, with a pipe such as awk -F',' '{print $N}'" in refusal_of_text(
        linprobe, rows("{i},{v},{v}")
    )


def refusal(linprobe, data, command="check file -m 509"):
    (linprobe.folder / "file").write_bytes(data)
    return linprobe.error(command)


def test_advice_on_binary_files_is_tried_too(linprobe):
    message = refusal(linprobe, WORDS)
    assert "--raw u32 to read 41 values" in message and "u64" not in message
    for data in WORDS[:-1], lines(VALUES).encode()[:399] + b"\0":
        assert "--raw" not in refusal(linprobe, data)
    for array in np.array(list(enumerate(VALUES))), np.array(BYTES, dtype=np.uint8):
        file = io.BytesIO()
        np.save(file, array)
        assert "--all-fields" not in refusal(linprobe, file.getvalue())


def tar(form):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=form) as archive:
        archive.addfile(tarfile.TarInfo("hashes.txt"))
    return file.getvalue()


FOREIGN = [
    (tar(tarfile.GNU_FORMAT), "tar archive"),
    (gzip.compress(tar(tarfile.PAX_FORMAT)), "tar archive"),
    (b"PK\3\4" + WORDS, "zip archive"),
    (b"PAR1\x15\x04" + WORDS + b"PAR1", "Parquet"),
    (b"ARROW1\0\0" + WORDS, "Feather"),
    (b"SQLite format 3\0" + WORDS, "SQLite"),
    *((pickle.dumps(VALUES, protocol), "pickle") for protocol in range(6)),
]


@pytest.mark.parametrize(("data", "kind"), FOREIGN, ids=[kind for _, kind in FOREIGN])
def test_every_reader_names_a_foreign_format(linprobe, data, kind):
    for command in "check file -m 509", "check file -m 509 --raw u32", "verify file", "show file":
        assert kind in refusal(linprobe, data, command)
