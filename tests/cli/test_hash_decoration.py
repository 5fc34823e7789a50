"""Wraps random hashes in random decoration. `check` must read them right or refuse the file, and
whatever option it suggests must read them right too."""

import json
import os
import random
import re
import subprocess
from collections import Counter

import pytest

CELLS = 509
CASES = int(60 * float(os.environ.get("LINPROBE_TEST_SCALE", "1")))
ADVICE = re.compile(r"(?:; |, or )give (--.+?) to read (\d+) value")

PROMPTS = [">>> hashes", "In [3]: show(h)", "$ ./hash keys.txt", "Hash values", "> h", "# mine"]
LENGTHS = ["# {n} hashes", "({n} rows)", "# length: {n}", "// count = {n}"]
MARKS = [
    *("...", "…", "⋮", "# ...", "[...]", "... {k} more items", "# ℹ {k} more rows"),
    *("<{k} more>", "({k} rows omitted)", "// {k} more lines", "[output truncated]"),
    ' [ reached getOption("max.print") -- omitted {k} entries ]',
]
LISTS = [
    *("[{}]", "{{{}}}", "({})", "c({})", "array([{}], dtype=uint64)", "UInt64[{}]", "vec![{}]"),
    *("BigUint64Array({n}) [{}]", "Set({n}) {{{}}}", "uint64_t h[{n}] = {{{}}};", "List({})"),
    *('{{"count": {n}, "values": [{}]}}', '{{"seed": 7, "hashes": [{}]}}', "Out[4]: [{}]"),
    *("const H: [u64; {n}] = [{}];", "[]uint64{{{}}}", "[{n}, [{}]]", "[{}] {n}", "{n}: [{}]"),
]
ENTRIES = [
    *("{v}", "{v}", "{v}", "({i}, {v})", "[{v}, {i}]", "{i}, {v}", "{{{i} {v}}}", "Some({v})"),
    *('{{"id": {i}, "hash": {v}}}', '{{"key": "{w}", "h": {v}, "size": {s}}}', "P({i}, {v})"),
    *("P({s}, {v})", "Item(key='{w}', hash={v})", "Item({i}, h={v})", "[{i}] = {v}", "{w} -> {v}"),
    *('"{w}": {v}', "{w}:{v}", "{w}={v}", "'{w}' => {v}", "{i}: {v}", "E {{ n: {i}, h: {v} }}"),
]
ROWS = [
    *("{v}", "{v}", "{i} {v}", "{i},{v}", "{v}\t{i}", "{i}: {v}", "{i}) {v}", "[{i}] {v}"),
    *("{w} {v}", "{w},{s},{v}", "{i};{w};{v}", "{w} = {v}", "{w}={v}", "{w}:{v}", "h({w}) = {v}"),
    *("| {i} | {v} |", "{v}  {w}.txt", "{i:08x}  {v}", "{s} {v} {w}", "- {v}", "[1] {v}"),
    *("id: {i}\nhash: {v}", "size = {s}\nhash = {v}", '{{"n": {i}, "h": {v}}}', "[{i}] => {v}"),
]
OFFSETS = ["", "", "[{p}] ", "{o:07o} ", "{o:08x}: ", "{o:06x} ", "{p} ", "{o}: ", "{p}, "]


def chunks(texts, width):
    return [texts[i : i + width] for i in range(0, len(texts), width)]


def filled(form, texts, generator):
    """Gives each value v an index i, a word w and a size s."""
    first, step = generator.choice([(0, 1), (1, 1), (0, 8), (1000, 10)])
    words = [f"key{i}" for i in range(len(texts))]
    words[generator.randrange(len(words))] = generator.choice(["hash", "word", "value"])
    return [
        form.format(v=v, i=first + step * i, w=words[i], s=generator.randrange(5000))
        for i, v in enumerate(texts)
    ]


def as_list(texts, total, generator):
    """Returns the lines, and whether they state the length."""
    form = generator.choice(LISTS)
    entries = filled(generator.choice(ENTRIES), texts, generator)
    rows = [", ".join(row) for row in chunks(entries, generator.choice([1, 4, 999]))]
    return form.format(",\n ".join(rows), n=total).split("\n"), "{n}" in form


def as_table(texts, total, generator):
    return filled(generator.choice(ROWS), texts, generator), False


def as_wrapped(texts, total, generator):
    form, width = generator.choice(OFFSETS), generator.choice([2, 3, 4, 8])
    separator = ", " if "," in form else " "
    return [
        form.format(p=1 + width * row, o=8 * width * row) + separator.join(values)
        for row, values in enumerate(chunks(texts, width))
    ], False


def decorated(generator):
    """Returns a text and its values. Those are None if the text shows that some are missing."""
    bits, spelling = generator.choice([(32, "{}"), (64, "{}"), (64, "{:#x}"), (64, "{:016x}")])
    values = [generator.getrandbits(bits) for _ in range(generator.randint(24, 200))]
    missing = generator.choice([0, 0, 0, generator.randint(1, 900)])
    total = len(values) + missing
    texts = [spelling.format(value) for value in values]
    lines, is_stated = generator.choice([as_list, as_table, as_wrapped])(texts, total, generator)
    if generator.random() < 0.3:
        length = generator.choice([*LENGTHS, "{n}-element Vector:"]).format(n=total)
        lines.insert(0 if length.endswith(":") else generator.choice([0, len(lines)]), length)
    elif missing and not is_stated:
        place = generator.choice([len(lines), generator.randint(1, len(lines))])
        lines.insert(place, generator.choice(MARKS).format(k=missing))
    elif not missing and generator.random() < 0.1:
        lines.insert(generator.choice([0, len(lines)]), str(total))
    if generator.random() < 0.1:
        lines[0] = generator.choice([">>> ", "Out[1]: ", "hashes: "]) + lines[0]
    if generator.random() < 0.3:
        lines.insert(0, generator.choice(PROMPTS))
    return "\n".join(lines) + "\n", None if missing else values


def figures(values):
    """Returns the number of items, and their displacement by real probing."""
    taken, total = set(), 0
    for value in values:
        moves = next(k for k in range(CELLS) if (value + k) % CELLS not in taken)
        taken.add((value + moves) % CELLS)
        total += moves
    return len(values), total


def check(linprobe, text, options=""):
    """Returns the figures, or the message of a refusal. The text comes through a pipe."""
    command = linprobe.command(f"check - -m {CELLS} --policy lcfs --format json {options}")
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    assert result.returncode in (0, 2, 3), (text, result.stderr)
    if result.returncode == 2:
        return result.stderr
    report = json.loads(result.stdout)
    return report["items"], report["displacement"]


def outcome(linprobe, text, values):
    result = check(linprobe, text)
    if not isinstance(result, str):
        assert values and result == figures(values), text
        return "read"
    advice = ADVICE.findall(result)
    assert len(advice) == result.count(" to read "), result
    for option, count in advice:
        assert values and int(count) == len(values), (text, result)
        assert check(linprobe, text, option) == figures(values), (text, result)
    return "advised" if advice else "refused"


@pytest.mark.parametrize("seed", range(5))
def test_the_result_is_right_or_a_refusal_also_after_the_advice(linprobe, seed):
    generator = random.Random(seed)
    seen = Counter(outcome(linprobe, *decorated(generator)) for _ in range(CASES))
    # Refusing every file would also be safe.
    assert seen["read"] > CASES / 20 and seen["advised"] > CASES / 20, seen
