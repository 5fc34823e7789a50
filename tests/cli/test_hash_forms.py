"""Writes random hashes in every form that `check` reads, and reads them back."""

import base64
import gzip
import hashlib
import io
import json
import random
import subprocess
import uuid

import numpy as np
import pytest

CELLS = 211


def lines(texts):
    return "".join(f"{text}\n" for text in texts)


def each(form):
    """Writes a line for each value v, with its index i, its key k and its digest h."""
    return lambda vs, bits: lines(
        form.format(v=v, i=i, k=f'key {i}, "x"' if i % 5 == 0 else f"w{i}", h=f"{v:0{bits // 4}x}")
        for i, v in enumerate(vs)
    )


def wrapped(texts, width, indent=""):
    return ",\n".join(indent + ", ".join(texts[i : i + width]) for i in range(0, len(texts), width))


def encoded(encode, padding="="):
    return lambda vs, bits: lines(
        encode(v.to_bytes(bits // 8, "big")).decode().replace("=", padding) for v in vs
    )


def saved(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def framed(vs, bar, rule):
    return lines([rule, f"{bar} id {bar} hash {bar}", rule]) + lines(
        [*(f"{bar} {7 * i:2} {bar} {v:>20} {bar}" for i, v in enumerate(vs)), rule]
    )


ANY_WIDTH = {
    "decimal": each("{v}"),
    "md5sum": each("{h}  {k}"),
    "binary_mode": each("{h} *{k}"),
    "escaped_names": each("\\{h}  a\\nb{i}"),
    "numbered_names": each("{h}  {i}"),
    "tagged": each("SHA256 ({k}) = (x) = {h}"),
    "openssl": each("SHA2-256({k})= {h}"),
    "ls_tree": each("100644 blob {h}\t{k}"),
    "ls_files": each("100644 {h} 0\t{k}"),
    "show_ref": each("{h} refs/heads/b{i}"),
    "log": each("commit {h} (tag: v{i})\nAuthor: A <a@example.org>\n\n    commit {i}\n"),
    "docker": each("sha256:{h}"),
    "bytea": each(" \\x{h}"),
    "literals": each("{v:#b}"),
    "zeros_and_ones": each("{v:b}"),
    "thousands": each("{v:,}"),
    "quoted_thousands": each('"{v:,}"'),
    "underscores": each("{v:_}"),
    "index_column": each("{i},{v}"),
    "pandas_series": lambda vs, bits: ",0\n" + each("{i},{v}")(vs, bits),
    "printed_series": lambda vs, bits: each("{i:<4} {v:>30}")(vs, bits) + "dtype: object\n",
    "json": lambda vs, bits: json.dumps(vs),
    "indented_json": lambda vs, bits: json.dumps({"seed": 1, "hashes": vs}, indent=2),
    "json_strings": lambda vs, bits: json.dumps([f"{v:x}" for v in vs]),
    "json_map": lambda vs, bits: json.dumps({f"key {i}": v for i, v in enumerate(vs)}),
    "json_records": lambda vs, bits: json.dumps([{"id": i, "hash": v} for i, v in enumerate(vs)]),
    "json_lines": each('{{"key": "w{i}", "h": {v}}}'),
    "python_list": lambda vs, bits: f"hashes = {vs}",
    "python_hex": lambda vs, bits: str([hex(v) for v in vs]),
    "python_tuple": lambda vs, bits: f"# hashes\n{tuple(vs)}\n",
    "rust": lambda vs, bits: f"const H: [u64; 9] = [{wrapped([f'{v:_}u64' for v in vs], 3)}];",
    "rust_debug": lambda vs, bits: "[\n" + lines(f"    {v:#x}," for v in vs) + "]\n",
    "c": lambda vs, bits: (
        "/* mine */\nstatic const uint64_t h[] = {\n"
        + wrapped([f"{v:#x}ULL" for v in vs], 4, "  ")
        + "\n};\n"
    ),
    "c_body": lambda vs, bits: wrapped([f"{v}u" for v in vs], 4),
    "r": lambda vs, bits: lines(
        f"[{i + 1}] " + " ".join(map(str, vs[i : i + 4])) for i in range(0, len(vs), 4)
    ),
    "one_line": lambda vs, bits: " ".join(map(str, vs)),
    "psql": lambda vs, bits: " ?column?\n-----\n" + each(" {v}")(vs, bits) + f"({len(vs)} rows)\n",
    "mysql": lambda vs, bits: framed(vs, "|", "+----+---+") + f"{len(vs)} rows in set (0.00 sec)\n",
    "box": lambda vs, bits: framed(vs, "│", "├────┼───┤"),
    "base64": encoded(base64.b64encode),
    "url_base64": encoded(base64.urlsafe_b64encode, ""),
    "gzip": lambda vs, bits: (
        gzip.compress(lines(vs[:5]).encode()) + gzip.compress(lines(vs[5:]).encode())
    ),
}
UP_TO_64_BITS = {
    "numpy_repr": lambda vs, bits: repr(np.array(vs, dtype=np.uint64)),
    "numpy_str": lambda vs, bits: str(np.array(vs, dtype=np.uint64)),
    "numpy_scalars": lambda vs, bits: str(list(np.array(vs, dtype=np.uint64))),
    "npy": lambda vs, bits: saved(np.array(vs, dtype=np.uint64)),
    "big_endian_npy": lambda vs, bits: gzip.compress(saved(np.array(vs, dtype=">u8")[:, None])),
}
ONLY_32_BITS = {
    "savetxt": each("{v:.18e}"),
    "java_doubles": lambda vs, bits: lines(np.format_float_scientific(v).upper() for v in vs),
    "floats": each("{v:f}"),
    "float_npy": lambda vs, bits: saved(np.array(vs, dtype=np.float64)),
    "cksum": each("{v} 1{i} {k}"),
}
ONLY_128_BITS = {
    "uuid": lambda vs, bits: lines(uuid.UUID(int=v) for v in vs),
    "guid": lambda vs, bits: lines(f"{{{str(uuid.UUID(int=v)).upper()}}}" for v in vs),
}
FORMS = [
    *((name, form, (32, 64, 128, 256)) for name, form in ANY_WIDTH.items()),
    *((name, form, (32, 64)) for name, form in UP_TO_64_BITS.items()),
    *((name, form, (32,)) for name, form in ONLY_32_BITS.items()),
    *((name, form, (128,)) for name, form in ONLY_128_BITS.items()),
]


def figures(values):
    """Returns the number of items, and their displacement by real probing."""
    table, total = [False] * CELLS, 0
    for value in values:
        moves = next(k for k in range(CELLS) if not table[(value + k) % CELLS])
        table[(value + moves) % CELLS] = True
        total += moves
    return len(values), total


def check(linprobe, contents, options="", status=0):
    data = contents if isinstance(contents, bytes) else contents.encode()
    (linprobe.folder / "hashes").write_bytes(data)
    command = f"check hashes -m {CELLS} --alpha 1e-300 {options}"
    if status != 0:
        return linprobe.error(command, status)
    result = linprobe.json(command)
    return result["items"], result["displacement"]


def random_values(seed, bits, count=150):
    generator = random.Random(seed)
    return [generator.getrandbits(bits) for _ in range(count + generator.randrange(40))]


@pytest.mark.parametrize(("name", "form", "widths"), FORMS, ids=[name for name, *_ in FORMS])
def test_random_values_come_back(linprobe, name, form, widths):
    for bits in widths:
        values = random_values(f"{name} {bits}", bits)
        assert check(linprobe, form(values, bits)) == figures(values), bits


def test_the_output_of_real_tools(linprobe):
    names = ["a, b.txt", "back\\slash", "line\nbreak", "(1) = 2", *map(str, range(60))]
    for name in names:
        (linprobe.folder / name).write_text(name)
    values = [int(hashlib.sha256(name.encode()).hexdigest(), 16) for name in names]
    for options in [], ["--binary"], ["--tag"]:
        listing = subprocess.check_output(["sha256sum", *options, *names], cwd=linprobe.folder)
        assert check(linprobe, listing) == figures(values)


def test_base64_that_starts_like_a_comment_or_a_sign(linprobe):
    values = [2**128 - 1 - 5, 0xF8 << 120, *random_values(1, 128), 2**128 - 77]
    for encode in base64.b64encode, base64.urlsafe_b64encode:
        assert check(linprobe, encoded(encode)(values, 128)) == figures(values)


def test_signed_values_and_raw_words(linprobe):
    values = [value - 2**31 for value in random_values(2, 32)]
    words = np.array(values, dtype="<i4")
    assert check(linprobe, saved(words), "--reduce floormod") == figures(values)
    assert check(linprobe, lines(v << 70 for v in values), "--reduce floormod") == figures(
        [v << 70 for v in values]
    )
    assert check(linprobe, words.tobytes(), "--raw u32") == figures([v % 2**32 for v in values])
    assert "cut short" in check(linprobe, words.tobytes()[:-1], "--raw u32", 2)


VALUES = random_values(3, 64, 120)[:120]
PAIRS = list(zip(VALUES[::2], VALUES[1::2], strict=True))


@pytest.mark.parametrize(
    ("contents", "advice", "values"),
    [
        (lines(f"{a} {b}" for a, b in PAIRS), "--all-fields", VALUES),
        (lines(f"{a:016x}  {b:016x}" for a, b in PAIRS), "--all-fields", VALUES),
        (str(PAIRS), "--all-fields", VALUES),
        (saved(np.array(PAIRS, dtype=np.uint64)), "--all-fields", VALUES),
        (lines(f"{7 * i},{v}" for i, v in enumerate(VALUES)), "--column 2", VALUES),
        (str([(7 * i, v) for i, v in enumerate(VALUES)]), "--column 2", VALUES),
        (lines(json.dumps({"n": i, "h": v}) for i, v in enumerate(VALUES)), "--column h", VALUES),
        (lines(f"{'a ' * (i % 3)}k {v}" for i, v in enumerate(VALUES)), "--column -1", VALUES),
        (lines(f"{v % 64:b}" for v in VALUES), "--base 2", [v % 64 for v in VALUES]),
    ],
    ids=range(9),
)
def test_where_two_readings_remain_the_advice_settles_it(linprobe, contents, advice, values):
    assert advice in check(linprobe, contents, status=2)
    assert check(linprobe, contents, advice) == figures(values)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (lines(int(float(v)) for v in VALUES), "went through doubles"),
        (lines(f"{np.format_float_positional(float(v), trim='-')}" for v in VALUES), "doubles"),
        (lines(f"{v:.18e}" for v in VALUES), "doubles"),
        (lines(v % 2**32 if v % 2 else f"{v % 2**32:.6g}" for v in VALUES), "rounded"),
        (saved(np.array(VALUES, dtype=np.float64)), "doubles"),
        (str(np.arange(5000)), "not printed"),
        (json.dumps(VALUES)[:-30], "cut short"),
        (saved(np.array(VALUES, dtype=np.uint64))[:-3], "cut short"),
        (saved(np.array(["a", "b"])), "integers"),
        (gzip.compress(lines(VALUES).encode())[:-9], "cut short"),
        (gzip.compress(gzip.compress(b"5\n")), "gzip inside gzip"),
        ("h\n--\n5\n6\n(3 rows)\n", "3 rows"),
        ("[" * 65 + "1" + "]" * 65, "limit of 64"),
    ],
    ids=range(13),
)
def test_damage_is_named(linprobe, contents, cause):
    assert cause in check(linprobe, contents, status=2)


def test_a_weak_hash_with_zeros_at_its_end_is_not_taken_for_doubles(linprobe):
    values = [value >> 11 << 11 for value in VALUES]
    assert check(linprobe, lines(values)) == figures(values)


@pytest.mark.slow
def test_a_compressed_file_may_not_unpack_without_limit(linprobe):
    (linprobe.folder / "zeros.gz").write_bytes(gzip.compress(b"#\n" * 2**23) * 70)
    assert "past the limit of 1 GiB" in linprobe.error("verify zeros.gz")
