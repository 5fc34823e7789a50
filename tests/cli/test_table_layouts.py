"""`verify` and `show` call a table wrong only if they are sure of its layout."""

import json
import os
import random
import subprocess
import textwrap
from pathlib import Path

import pytest

INPUTS = Path(__file__).resolve().parent.parent / "inputs"
SCALE = float(os.environ.get("LINPROBE_TEST_SCALE", "1"))
F3 = [6, 6, 3, 1]
F4 = [24, 36, 30, 20, 10, 4, 1]
F6 = [720, 1800, 2520, 2730, 2520, 2100, 1610, 1140, 750, 455, 252, 126, 56, 21, 6, 1]
PLAIN_FORM = "one count on each line"


def lines(items):
    return "".join(f"{item}\n" for item in items)


def show(linprobe, text):
    """Returns the status, and the counts or else the message."""
    (linprobe.folder / "table").write_text(text)
    command = linprobe.command("show table --format json")
    result = subprocess.run(command, cwd=linprobe.folder, capture_output=True, text=True)
    if result.returncode != 0:
        return result.returncode, result.stderr
    return 0, [int(count) for count in json.loads(result.stdout)["counts"]]


@pytest.mark.parametrize("name", ["pandas-table.csv", "thousands.txt", "maxima.txt"])
def test_forms_that_are_read(linprobe, name):
    assert "F_6" in linprobe(f"verify {INPUTS / name}")
    assert show(linprobe, (INPUTS / name).read_text()) == (0, F6)
    assert show(linprobe, (INPUTS / name).read_text().replace("455", "456"))[0] == 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pairs.txt", "several lists"),
        ("r-print-table.txt", "inside and outside brackets"),
        ("uniq-c.txt", "an index"),
    ],
)
def test_forms_that_are_refused_with_a_way_that_works(linprobe, name, cause):
    for command in "verify", "show":
        message = linprobe.error(f"{command} {INPUTS / name}")
        assert "not understood" in message and cause in message and PLAIN_FORM in message
    assert show(linprobe, lines(F6)) == (0, F6)


@pytest.mark.parametrize("title", ["{}-element Vector:", "# {} terms", "# length: {}"])
def test_a_stated_length_must_be_that_of_the_table(linprobe, title):
    assert show(linprobe, lines([title.format(16), *F6])) == (0, F6)
    status, message = show(linprobe, lines([title.format(17), *F6]))
    assert status == 2 and "states 17 counts, and has 16" in message


def random_counts(linprobe, generator):
    n = generator.randint(3, 11)
    m = n + generator.choice([1, 1, 2, 9, 100, 10**6])
    confined = generator.choice(["", "--confined"])
    return [int(count) for count in linprobe.json(f"exact -m {m} -n {n} {confined}")["counts"]]


def cut_off(generator, items):
    """Leaves out the middle or the end of a third of all lists, and marks the place."""
    if generator.random() < 2 / 3:
        return items
    start = generator.randrange(1, len(items) - 1)
    end = generator.choice([len(items), generator.randrange(start + 1, len(items))])
    mark = generator.choice(["...", "...", "…", "⋮", "<<5>>", f"... {end - start} more items"])
    return [*items[:start], mark, *items[end:]]


def as_columns(generator, counts):
    first, step = generator.choice([(0, 1), (0, 1), (1, 1), (27, 1), (0, 8)])
    index = generator.choice(["d", "displacement"]) if (first, step) == (0, 1) else "offset"
    columns = {index: range(first, first + step * len(counts), step), "count": counts}
    if generator.random() < 0.3:
        columns = {"": range(len(counts)), **columns}
    if generator.random() < 0.3:
        columns["share"] = [f"{1 / (3 + d):.4f}" for d in range(len(counts))]
    names = list(columns)
    if generator.random() < 0.3:
        generator.shuffle(names)
    separator = generator.choice([",", ",", " ", "\t", ";", " | ", ": ", " => ", ", "])
    rows = [separator.join(map(str, row)) for row in zip(*map(columns.get, names), strict=True)]
    rows = generator.choice([rows, rows, rows, rows[::-1]])
    header = generator.choice([[], [separator.join(names)]])
    footer = generator.choice([[], [], [], [f"({len(rows)} rows)"], [f"Total{separator}99"]])
    return lines([*header, *cut_off(generator, rows), *(footer if names[0] != "count" else [])])


def as_list(generator, counts):
    item = generator.choice(
        ["{1}"] * 8 + ["({0}, {1})", "[{1}, {0}]", "{0}: {1}", "{0} -> {1}", "{0} {1}", "[{1}]"]
    )
    items = cut_off(generator, [item.format(*pair) for pair in enumerate(counts)])
    if all(item.isdigit() for item in items):
        items = generator.choice([items, [len(counts), *items], [0, *items], [*items, 0, 0]])
    brackets = generator.choice(["{}", "{}", "[{}]", "{{{}}}", "c({})", "array([{}])"])
    text = brackets.format(generator.choice([", ", ", ", " ", "\n", "; "]).join(map(str, items)))
    return textwrap.fill(text, 60, break_long_words=False) if generator.random() < 0.2 else text


def as_labelled_lines(generator, counts):
    width = generator.randint(2, 9)
    label = generator.choice(["[{1}] ", "{0:07o} ", "{0}: ", "{1} ", "Columns {1} to {2}\n"])
    return lines(
        label.format(d, d + 1, d + width) + " ".join(counts[d : d + width])
        for d in range(0, len(counts), width)
    )


def as_two_rows(generator, counts):
    rows = [" ".join(map(str, range(len(counts)))), " ".join(counts)]
    generator.shuffle(rows)
    return generator.choice(["{}\n{}", "[[{}]\n [{}]]", "[{}; {}]"]).format(*rows)


def as_polynomial(generator, counts):
    term = generator.choice(["{1}*x^{0}", "{1} x^{0}", "{1}*q**{0}", "{1}x^{{{0}}}"])
    terms = [term.format(*pair) for pair in enumerate(counts)]
    terms = generator.choice([terms, terms[::-1], generator.sample(terms, len(terms))])
    return generator.choice([" + ", "+", " +\n"]).join(cut_off(generator, terms))


LAYOUTS = [as_columns, as_list, as_labelled_lines, as_two_rows, as_polynomial]
PROMPTS = ["%4 = ", "Out[2]= ", "(%o3) ", "F := ", "ans =\n\n", "sage: F(6)\n", "F: ", "> f\n"]


def decorated(generator, layout, counts):
    mark = generator.choice([""] * 8 + [",", ",", " ", ".", "'"])
    text = layout(generator, [f"{count:,}".replace(",", mark) for count in counts])
    lengths = [f"{len(counts)}-element Vector{{Int64}}:\n", f"{len(counts)}\n", "n = 6\n"]
    return generator.choice([""] * 12 + PROMPTS + lengths) + text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_right_table_in_any_decoration_is_read_or_refused(linprobe, layout):
    generator = random.Random(layout.__name__)
    for _ in range(round(4 * SCALE)):
        counts = random_counts(linprobe, generator)
        for _ in range(10):
            text = decorated(generator, layout, counts)
            status, found = show(linprobe, text)
            assert status == 2 or found == counts, text


SURE_LAYOUTS = {
    "column": lambda rows: lines(count for _, count in rows),
    "list": lambda rows: str([count for _, count in rows]),
    "blanks": lambda rows: " ".join(str(count) for _, count in rows),
    "bfile": lambda rows: lines(f"{d + 1} {count}" for d, count in rows),
    "pandas": lambda rows: lines([",d,count", *(f"{d},{d},{count}" for d, count in rows)]),
    "polynomial": lambda rows: " + ".join(f"{count}*x^{d}" for d, count in rows[::-1]),
}


def damaged(generator, counts):
    """Yields the rows with one count changed, two exchanged, one lost or repeated, and a cut."""
    rows = list(enumerate(counts))
    d, other = generator.sample(range(1, len(rows)), 2)
    yield [*rows[:d], (d, counts[d] + generator.randint(1, 2 * counts[d])), *rows[d + 1 :]]
    if counts[d] != counts[other]:
        yield [(i, counts[{d: other, other: d}.get(i, i)]) for i in range(len(rows))]
    yield rows[:d] + rows[d + 1 :]
    yield rows[: d + 1] + rows[d:]
    yield rows[: max(d, 3)]


@pytest.mark.parametrize("name", SURE_LAYOUTS)
def test_a_damaged_table_in_a_sure_layout_is_wrong(linprobe, name):
    generator = random.Random(name)
    for _ in range(round(4 * SCALE)):
        for rows in damaged(generator, random_counts(linprobe, generator)):
            text = SURE_LAYOUTS[name](rows)
            assert show(linprobe, text)[0] == 3, text


def test_rows_in_another_order_are_not_damage_but_an_exchange_is(linprobe):
    rows = [f"{d} {count}" for d, count in enumerate(F6)]
    assert show(linprobe, lines(rows[::-1]))[0] == 2
    assert show(linprobe, lines(["d count", *sorted(rows)]))[0] == 2
    rows[4], rows[9] = rows[9], rows[4]
    assert show(linprobe, lines(rows))[0] == 3


def test_a_line_among_own_rows_is_damage_but_one_after_them_is_not(linprobe):
    rows = linprobe("parking -n 6 --format csv").splitlines()
    assert show(linprobe, lines([*rows[:5], "?", *rows[5:]]))[0] == 3
    assert show(linprobe, lines([*rows, "Total,16807"]))[0] == 2


@pytest.mark.parametrize("form", ["csv", "bfile"])
def test_own_rows_that_run_together_are_damage(linprobe, form):
    text = linprobe(f"parking -n 6 --format {form}")
    assert show(linprobe, text.replace("\n9", "9"))[0] == 3


@pytest.mark.parametrize("footer", ["16807", "16 16807 1"])
def test_a_footer_under_right_rows_is_not_understood(linprobe, footer):
    rows = [f"{d} {count}" for d, count in enumerate(F6)]
    assert show(linprobe, lines([*rows, footer]))[0] == 2


def test_a_title_leaves_a_right_table_sure(linprobe):
    text = lines(["# probe length 3", "Table 1", *F6])
    assert show(linprobe, text) == (0, F6)
    assert "it is the table of 6 items" in linprobe.error("verify table -m 9 -n 6", 3)


@pytest.mark.parametrize(
    "text",
    [
        str([*F3, *F4]),
        str([*F3, *F4, 120, 240, 270, 240, 180, 120, 70, 35, 15, 5, 1]),
        "(2) [72, 9]",
        lines(["displacement,count", *(f"{d},{count}" for d, count in enumerate(F6, 1))]),
        lines(f"{d} {count}" for d, count in enumerate([*F6, 0, 0])),
    ],
    ids=["two_tables", "three_tables", "length_in_parentheses", "displacements_from_1", "padded"],
)
def test_right_counts_that_could_pass_for_a_damaged_table(linprobe, text):
    status, message = show(linprobe, text)
    assert status == 2 and "not understood" in message
