import json
import random
import subprocess
from fractions import Fraction
from itertools import groupby

import pytest


def check(linprobe, contents, options="-m 64", status=0):
    data = contents if isinstance(contents, bytes) else contents.encode()
    (linprobe.folder / "hashes").write_bytes(data)
    if status == 2:
        return linprobe.error(f"check hashes {options}")
    return json.loads(linprobe(f"check hashes {options} --format json", status=status))


def lines(values, form="{}"):
    return "".join(form.format(value) + "\n" for value in values)


def random_words(count, bits=64, seed=1):
    generator = random.Random(seed)
    return [generator.getrandbits(bits) for _ in range(count)]


def probe(cells, m):
    """Returns the displacement, the longest cluster, and the mean probes of a miss."""
    table, total = [False] * m, 0
    for cell in cells:
        moves = next(k for k in range(m) if not table[(cell + k) % m])
        table[(cell + moves) % m] = True
        total += moves
    longest = max(len(list(run)) for full, run in groupby(table * 2) if full)
    costs = [next((k + 1 for k in range(m) if not table[(i + k) % m]), m) for i in range(m)]
    return total, min(longest, m), pytest.approx(sum(costs) / m)


def figures(result):
    return result["displacement"], result["longest_cluster"], result["unsuccessful_probes"]


def test_figures_equal_real_probing(linprobe):
    generator = random.Random(2)
    for case in range(40):
        m = generator.randint(1, 12)
        values = [generator.randrange(30) for _ in range(generator.randint(1, m))]
        result = check(linprobe, lines(values), f"-m {m} --alpha 1e-30")
        assert figures(result) == probe([v % m for v in values], m), case
        assert result["repeated"] == len(values) - len(set(values))


@pytest.mark.parametrize("bits", [32, 64, 160])
def test_reductions(linprobe, bits):
    words = random_words(50, bits)
    signed = [word - (word >> (bits - 1) << bits) for word in words]
    for how, m, reduce in (
        ("mod", 61, lambda h: h % 61),
        ("mask", 64, lambda h: h & 63),
        ("high", 64, lambda h: h >> (bits - 6)),
        ("fastrange", 61, lambda h: h * 61 >> bits),
    ):
        for values in words, signed:
            result = check(linprobe, lines(values), f"-m {m} --reduce {how}")
            assert result["bits"] == bits and figures(result) == probe(map(reduce, words), m)


def test_the_p_value_is_the_exact_tail(linprobe):
    result = check(linprobe, lines(random_words(50)))
    counts = [int(count) for count in linprobe.json("exact -m 64 -n 50")["counts"]]
    tail = sum(counts[result["displacement"] :]) / 64**50
    assert result["p_value"] == pytest.approx(tail, abs=1e-7) and not result["p_is_bound"]
    assert result["expected"] == pytest.approx(sum(d * c for d, c in enumerate(counts)) / 64**50)
    assert check(linprobe, lines(random_words(50)), f"-m 64 --alpha {tail * 1.01}", 3)["rejected"]


@pytest.mark.slow
def test_p_values_are_uniform_on_random_input(linprobe):
    count = 120
    found = sorted(
        check(linprobe, lines(random_words(700, seed=seed)), "-m 1000 --alpha 1e-9")["p_value"]
        for seed in range(count)
    )
    distance = max(abs(p - (i + 0.5) / count) for i, p in enumerate(found))
    assert distance < 1.63 / count**0.5  # Kolmogorov's test at 1%.


def test_clustered_and_too_even_hashes(linprobe):
    equal = check(linprobe, "7\n" * 100_000, "-m 1e18", 3)
    assert (equal["displacement"], equal["repeated"]) == (100_000 * 99_999 // 2, 99_999)
    assert equal["p_is_bound"] and 0 < equal["p_value"] < 1e-100 and "FAIL" in equal["verdict"]
    counted = check(linprobe, lines(range(900)), "-m 1024")
    assert counted["too_even"] and "more even" in counted["verdict"]
    assert "PASS" in linprobe("check - -m 5", input="3\n")


WORDS = random_words(50)
SAVED_AS = {
    "hex": (lines(WORDS, "{:016x}"), ""),
    "padded": (lines(WORDS, "{:>22} "), ""),
    "upper_hex": (lines(WORDS, "0X{:X}"), ""),
    "quoted": (lines(WORDS, ' "{}" '), ""),
    "title_and_header": ("My hashes, run 2\n\nhash\n" + lines(WORDS), ""),
    "comments": ("# mine\n" + lines(WORDS, "{} # note") + "// end\n", ""),
    "windows": (lines(WORDS).replace("\n", "\r\n").encode("utf-8-sig"), ""),
    "utf16": (lines(WORDS).encode("utf-16"), ""),
    "trailing_commas": (lines(WORDS, "{},,"), ""),
    "csv_by_name": ("Title\nkey,Digest\n" + lines(WORDS, '"a, b",{}'), "--column digest"),
    "csv_by_default": ("key,hash\n" + lines(WORDS, "5,{}"), ""),
    "semicolons": ("sep=;\nkey;value\n" + lines(WORDS, "1,5;{}"), "--column 2"),
    "tsv": (lines(WORDS, "some key\t{:#x}"), "--column 2"),
    "checksums": (lines(WORDS, "{:016x}  my file.txt"), "--column 1"),
    "keys_like_comments": ("key,hash\n" + lines(WORDS, "#tag,{}"), "--column hash"),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_files_as_people_save_them(linprobe, name):
    contents, options = SAVED_AS[name]
    result = check(linprobe, contents, f"-m 61 {options}")
    assert result["items"] == 50 and figures(result) == probe([w % 61 for w in WORDS], 61)


def test_the_base_is_decided_for_the_whole_file(linprobe):
    assert check(linprobe, "10\n1a\n20\n", "-m 16")["displacement"] == 1
    assert check(linprobe, "10\n20\n", "-m 16")["displacement"] == 0
    assert check(linprobe, "10\n20\n", "-m 16 --base 16")["displacement"] == 1
    remarks = " ".join(check(linprobe, "hashes\n\n# x\n5\n")["remarks"])
    assert "line 1" in remarks and "2 blank or comment lines" in remarks


@pytest.mark.parametrize(
    ("contents", "options", "causes"),
    [
        ("5\n1.23E+18\n", "", ["line 2", "rounded"]),
        ("1,23E+18\n", "", ["line 1", "rounded"]),
        (lines(w // 10**5 * 10**5 for w in WORDS), "", ["line 1", "rounded"]),
        ("5\n\nfive\n", "", ["line 3", "'five'"]),
        ("hash\n5\n6\nseven\n8\n", "", ["line 4", "'seven'"]),
        ("5\n#N/A\n", "", ["line 2", "#N/A"]),
        ("12x4\n5\n", "", ["line 1", "12x4"]),
        ("5\n2.5\n", "", ["line 2", "whole number"]),
        (lines(WORDS) + "123e45\n", "", ["line 51", "--base 16"]),
        ("5\nff\n", "--base 10", ["line 2", "not decimal"]),
        (lines(range(65)), "", ["line 65", "more items"]),
        ("# x\n5\n\n300\n", "--bits 8", ["line 4", "9 bits"]),
        ("1,2\n3,4\n", "", ["line 1", "--column"]),
        ("k,h\na,1\nb,2,3\n", "--column h", ["line 3", "3 fields"]),
        ("k,h\na,1\nb,\n", "--column h", ["line 3"]),
        ("k,h\na,1\nb,-5\nc,9\nTotal,5\n", "--column h", ["line 5", "total"]),
        ('k,h\n"a\nb",1\n', "--column h", ["line 2", "quote"]),
        ("k,h\na,1\n", "--column other", ["other"]),
        ("", "", ["no hash values"]),
        ("5\n", "--alpha 2", ["between 0 and 1"]),
    ],
)
def test_bad_files_name_the_line_and_the_cause(linprobe, contents, options, causes):
    message = check(linprobe, contents, f"-m 64 {options}", 2)
    assert all(cause in message for cause in causes)


def test_masks_need_a_power_of_two(linprobe):
    assert "power of two" in check(linprobe, "5\n", "-m 63 --reduce mask", 2)


def probe_lengths(cells, m, policy):
    table = [0] * m
    for cell in cells:
        moving = 1
        while table[cell]:
            if policy == "lcfs" or (policy == "robin-hood" and moving > table[cell]):
                moving, table[cell] = table[cell], moving
            cell, moving = (cell + 1) % m, moving + 1
        table[cell] = moving
    return [[length, table.count(length)] for length in sorted(set(table) - {0})]


@pytest.mark.parametrize("policy", ["fcfs", "lcfs", "robin-hood"])
def test_single_items_equal_real_probing(linprobe, policy):
    generator = random.Random(18)
    for case in range(15):
        m = generator.randint(1, 200)
        n = m if case % 3 == 0 else generator.randint(1, m)
        values = [m * 999 - generator.randrange(generator.choice([9, 900])) for _ in range(n)]
        (linprobe.folder / "hashes").write_text(lines(values))
        command = linprobe.command(f"check hashes -m {m} --policy {policy} --format json --base 10")
        result = json.loads(
            subprocess.run(command, cwd=linprobe.folder, capture_output=True).stdout
        )
        assert result["probe_lengths"] == probe_lengths([v % m for v in values], m, policy), case
        assert result["largest_displacement"] == result["probe_lengths"][-1][0] - 1


def test_the_maxima_have_p_values_and_change_no_verdict(linprobe):
    words = lines(random_words(50))
    for policy in "fcfs", "robin-hood":
        result = check(linprobe, words, f"-m 64 --policy {policy}")
        for name in "largest_displacement", "longest_cluster":
            laws = linprobe.json(
                f"probes -m 64 -n 50 --policy {policy} --exact --at {result[name]}"
            )
            assert result[f"{name}_p_value"] == pytest.approx(
                float(Fraction(laws[name]["tail"][0][1]))
            )
    assert check(linprobe, words, "-m 64 --policy lcfs")["largest_displacement_p_value"] is None
    counters = check(linprobe, lines(range(1000, 1500)), "-m 4096")
    assert counters["longest_cluster_p_value"] == 1e-30 and not counters["rejected"]
